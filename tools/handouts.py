"""Write an assignment: a notebook for each student, and the keys and scheme for the lecturer."""

import inspect
import warnings
from pathlib import Path

import nbformat
import pandas as pd
from nbformat.v4 import new_code_cell, new_markdown_cell

import tenaxlib as tx
from tools.assignments import Assignment
from tools.plain import Home, standalone
from tools.student import answer_cells

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_IMPORTS = "import matplotlib.pyplot as plt\nimport numpy as np\n\nimport tenaxlib as tx"
_LOAD_EVENTS = 'events = tx.datasets.observed_events(gauge, "1h")\nevents'
_LOAD_NETWORK = """network = tx.datasets.observed_network("{network}")
hourly = {{name: {{"1h": events["1h"]}} for name, events in network.items()}}
hourly[gauge]"""
_HOW_TO_MARK = """\
The tasks add up to 100 points, and a pass needs 50. In each task, give half of the points for the
numbers and half for the reasoning in the table. Accept a number within 2 % of the key, or one that
is correctly rounded to two digits. Accept the end of a bootstrap interval within 5 %. A wrong
number costs points once, and not again in the tasks that use it."""


def notebook(assignment: Assignment, gauge: pd.Series) -> nbformat.NotebookNode:
    """What one student gets. `gauge` is a row of `observed_gauges`."""
    introduction = (
        f"# {assignment.title}\n\n"
        f"Your gauge is **{gauge['name']}** ({gauge['network']}). Use its hourly depths unless a "
        "task says otherwise. Give every number with its unit, and explain each result in words. "
        "Before you hand in this notebook, restart it and run it from the top.\n\n"
        f"*Credit for the data.* {gauge['credit']}. *Terms.* {gauge['terms']}."
    )
    load = _LOAD_EVENTS
    if assignment.needs_neighbours:
        load = _LOAD_NETWORK.format(network=gauge["network"])
    cells = [
        new_markdown_cell(introduction),
        new_code_cell(f'{_IMPORTS}\n\ngauge = "{gauge.name}"\n{load}'),
    ]
    for number, task in enumerate(assignment.tasks, 1):
        heading = f"## Task {number} ({task.points} points)"
        cells.append(new_markdown_cell(f"{heading}\n\n{task.question}"))
        cells.extend(answer_cells())
    draft = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
    return standalone(draft, Home.from_environment())


def key_table(assignment: Assignment, gauges: pd.DataFrame) -> pd.DataFrame:
    """A row of answers for each student."""
    rows = {}
    # The tasks ask about the warnings that students will meet, such as that of a short record.
    with warnings.catch_warnings(action="ignore", category=tx.TenaxWarning):
        for student, gauge in enumerate(gauges.index, 1):
            about = {"Gauge": gauge, "Name": gauges.at[gauge, "name"]}
            rows[student] = about | assignment.key(gauge)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Student")


def marking_scheme(assignment: Assignment) -> str:
    lines = [f"# Marking: {assignment.title}", "", _HOW_TO_MARK, ""]
    lines.append("| Task | Points | Question | Reasoning that earns full marks |")
    lines.append("|---|---|---|---|")
    for number, task in enumerate(assignment.tasks, 1):
        lines.append(f"| {number} | {task.points} | {task.question} | {task.full_marks} |")
    functions = [inspect.getsource(each) for each in [*assignment.helpers, assignment.key]]
    imports = "import functools\n\n" if assignment.helpers else ""
    imports += "import numpy as np\n\nimport tenaxlib as tx\n\nKey = dict[str, float | str]\n"
    code = "\n\n".join([imports, *functions])
    lines.extend(["", "## Worked solution", "", "This code computed `key.csv`.", ""])
    lines.append(f"```python\n{code}```\n")
    return "\n".join(lines)


def write(assignment: Assignment, gauges: pd.DataFrame, students: Path, lecturer: Path) -> None:
    """Write the notebooks into one folder, and everything that gives an answer into the other."""
    for student, (_, gauge) in enumerate(gauges.iterrows(), 1):
        nbformat.write(notebook(assignment, gauge), students / f"student-{student:02d}.ipynb")
    table = key_table(assignment, gauges)
    # Excel needs the mark at the start of "utf-8-sig" to read "°C" and "Görlitz".
    table.to_csv(lecturer / "key.csv", float_format="%.4g", encoding="utf-8-sig")
    (lecturer / "marking.md").write_text(marking_scheme(assignment), "utf-8")
