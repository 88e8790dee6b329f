"""The folder that a lecturer gets, and the plans in docs/teaching.md."""

import base64
import re

import nbformat
import pandas as pd
import pptx
import pytest

from tools import course, teaching
from tools.assignments import ASSIGNMENTS
from tools.plain import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
GUIDE = (ROOT / "docs/teaching.md").read_text("utf-8")
WEEKS = list(enumerate(course.PLANS[4], 1))


def prose(chapter):
    cells = nbformat.read(ROOT / f"chapters/{chapter}.ipynb", 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def hours(chapters):
    minutes = 0
    for chapter in chapters:
        estimate = re.search(r"\*\*Time\.\*\*(.*)", prose(chapter))[1]
        minutes += sum(map(int, re.findall(r"\d+", estimate.replace("three hours", "180"))))
    return f"{minutes / 60:.1f}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    target = tmp_path_factory.mktemp("teaching") / "class"
    teaching.main([str(target), "--students", "2"])
    return target


@pytest.mark.parametrize(("number", "week"), WEEKS)
def test_a_deck_has_every_figure_and_question_of_its_lessons_with_notes(folder, number, week):
    _, *pages = pptx.Presentation(folder / f"lecturer/week-{number}/slides.pptx").slides
    shown = {shape.image.blob for page in pages for shape in list(page.shapes)[2:]}
    for chapter in week.chapters:
        for cell in course.read_chapter(chapter).cells:
            if "## Exercises" in cell.source or "{exercise}" in cell.source:
                break
            for output in cell.get("outputs", []):
                if "image/png" in output.get("data", {}):
                    assert base64.b64decode(output.data["image/png"]) in shown
    questions = sum(prose(chapter).count("**Quick question.**") for chapter in week.chapters)
    assert [page.shapes.title.text for page in pages].count("Quick question") == questions
    for page in pages:
        notes = page.notes_slide.notes_text_frame.text
        everything = "\n".join([notes, *(shape.text for shape in page.placeholders)])
        assert notes and not re.search(r":::|\{eval\}|\*\*|\]\(|\$|\\[a-z]", everything)


@pytest.mark.parametrize(("number", "week"), WEEKS)
def test_a_students_notebook_loads_the_gauge_of_their_key(folder, number, week):
    key = pd.read_csv(folder / f"lecturer/week-{number}/key.csv", dtype={"Gauge": str})
    assert key["Gauge"].nunique() == 2 and key.notna().all(axis=None)
    assert {label[0] for label in key.columns[3:]} >= set("1234")
    notebook = nbformat.read(folder / f"students/week-{number}/student-02.ipynb", 4)
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    assert names["gauge"] == key["Gauge"][1]
    assert not any(task.full_marks in str(notebook) for task in ASSIGNMENTS[week.assignment].tasks)

    scheme = (folder / f"lecturer/week-{number}/marking.md").read_text("utf-8")
    solution = {}
    exec(scheme.split("```")[1].removeprefix("python"), solution)
    answers = solution[week.assignment](names["gauge"])
    for label, answer in answers.items():
        assert key[label][1] == (answer if isinstance(answer, str) else float(f"{answer:.4g}"))


def test_students_get_only_notebooks(folder):
    files = [path for path in (folder / "students").rglob("*") if path.is_file()]
    assert {path.suffix for path in files} == {".ipynb"}


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_an_assignment_serves_as_many_students_as_the_guide_says(name):
    assignment = ASSIGNMENTS[name]
    gauges = assignment.gauges()
    assert sum(task.points for task in assignment.tasks) == 100
    assert re.search(rf"^\| {assignment.title} \|.*\| {len(gauges)} \|$", GUIDE, re.MULTILINE)
    assert list(gauges.index[:27]) == list(ASSIGNMENTS["fit"].gauges().index[:27])
    assert ("Franconia" in set(gauges["network"])) == (name not in ["fit", "warming"])
    assert not {"A865", "A858"} & set(gauges.index)  # too short, and often blocked


@pytest.mark.parametrize("students", ["0", "31"])
def test_a_class_that_cannot_be_served_is_refused(tmp_path, capsys, students):
    with pytest.raises(SystemExit):
        teaching.main([str(tmp_path / "class"), "--students", students])
    assert "from 1 to 30" in capsys.readouterr().err and not (tmp_path / "class").exists()


def test_a_folder_that_exists_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="may hold someone's work"):
        teaching.main([str(tmp_path)])


@pytest.mark.parametrize(("weeks", "heading"), [(3, "three-week"), (4, "four-week")])
def test_the_guides_plans_have_the_decks_chapters_and_their_hours(weeks, heading):
    section = GUIDE.split(f"## A {heading} ")[1].split("\n## ")[0]
    rows = [line.split(" | ")[1:] for line in section.splitlines() if re.match(r"\| \d", line)]
    for row, week in zip(rows, course.PLANS[weeks], strict=True):
        question, links, time, assignment = row
        assert re.findall(r"chapters/([\w-]+)\.ipynb", links) == week.chapters
        assert (question, time) == (week.question, hours(week.chapters))
        assert assignment == f"{ASSIGNMENTS[week.assignment].title} |"


def test_the_guides_extra_hours_and_exercises_are_those_of_the_chapters():
    assert f"primers take {hours(['primer-fitting', 'primer-extremes'])} hours" in GUIDE
    assert f"add {hours(['evaluation', 'evaluation-detective'])} hours" in GUIDE
    titles = re.findall(r"\{exercise\}[^:\n]*: (.*)", "".join(map(prose, course.chapter_numbers())))
    for title in re.findall(r'"([^"]+)"', GUIDE):
        assert title.lower() in map(str.lower, titles)
