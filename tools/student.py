"""Write the chapters without solutions or outputs: python -m tools.student FOLDER"""

import argparse
import re
from pathlib import Path

import nbformat

from tools.course import chapter_numbers, read_chapter
from tools.folders import new_folder
from tools.plain import Home, standalone

_GATE = re.compile(r"^:{3,}\{solution-(start|end)\}.*\n(?::\w+:.*\n)*:{3,}$", re.MULTILINE)
_CHAPTER_LINK = re.compile(r"\]\(([\w-]+)\.ipynb(?:#[\w-]*)?\)")


def answer_cells() -> list[nbformat.NotebookNode]:
    return [
        nbformat.v4.new_code_cell("# Your code"),
        nbformat.v4.new_markdown_cell("*Double-click here, and write your answer in words.*"),
    ]


def without_solutions(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """A copy in which cells for the student's answer stand in place of each solution."""
    cells, inside = [], False
    for cell in notebook.cells:
        if cell.cell_type == "code":
            if not inside:
                cells.append(nbformat.v4.new_code_cell(cell.source, metadata=cell.metadata))
            continue
        for position, piece in enumerate(_GATE.split(cell.source)):
            if position % 2:  # the word that a gate captured
                if inside == (piece == "start"):
                    raise ValueError("solution-start and solution-end must take turns.")
                inside = not inside
                if not inside:
                    cells.extend(answer_cells())
            elif not inside and piece.strip():
                cells.append(nbformat.v4.new_markdown_cell(piece.strip()))
    if inside:
        raise ValueError("The last solution has no solution-end.")
    return nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata)


def file_name(chapter: str) -> str:
    return f"{chapter_numbers()[chapter]:02d}-{chapter}.ipynb"


def student_notebook(chapter: str) -> nbformat.NotebookNode:
    notebook = without_solutions(read_chapter(chapter))
    for cell in _markdown_cells(notebook):
        # `standalone` sends a link to the site, unless its address is in angle brackets.
        # The link loses its heading, since each viewer names headings in its own way.
        cell.source = _CHAPTER_LINK.sub(lambda link: f"](<{file_name(link[1])}>)", cell.source)
    notebook = standalone(notebook, Home.from_environment())
    _number_exercises(notebook, chapter_numbers()[chapter])
    return notebook


def _number_exercises(notebook: nbformat.NotebookNode, chapter: int) -> None:
    count = 0
    for cell in _markdown_cells(notebook):
        while "### Exercise. " in cell.source:
            count += 1
            heading = f"### Exercise {chapter}.{count}. "
            cell.source = cell.source.replace("### Exercise. ", heading, 1)


def _markdown_cells(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "markdown"]


def write(folder: Path) -> None:
    """Write the notebooks into `chapters` there. Each runs wherever the project is installed."""
    (folder / "chapters").mkdir(parents=True)
    for chapter in chapter_numbers():
        nbformat.write(student_notebook(chapter), folder / "chapters" / file_name(chapter))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.student", description=__doc__)
    parser.add_argument("folder", type=Path, help="it must not exist yet")
    target = parser.parse_args().folder
    with new_folder(target) as draft:
        write(draft)
    print(f"The student notebooks are in {target / 'chapters'}")
