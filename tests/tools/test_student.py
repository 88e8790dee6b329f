"""The notebooks that students get."""

import re
import subprocess
import sys

import nbformat
import pytest
from markdown_it import MarkdownIt

from tools import course, student
from tools.folders import new_folder
from tools.plain import ROOT

CHAPTERS = list(course.chapter_numbers())
md, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell


def text(notebook, kind):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    target = tmp_path_factory.mktemp("student") / "class"
    subprocess.run([sys.executable, "-m", "tools.student", target], cwd=ROOT, check=True)
    return target / "chapters"


def test_a_solution_is_cut_out_and_the_rest_is_kept():
    start = "Question\n\n:::{solution-start} one\n:class: dropdown\n:::\nSecret"
    cells = [code("a = 1"), md(start), code("secret = 2"), md("Secret\n:::{solution-end}\n:::\nOn")]
    result = student.without_solutions(nbformat.v4.new_notebook(cells=cells))
    first, question, for_code, for_words, last = result.cells
    assert [first.source, question.source, last.source] == ["a = 1", "Question", "On"]
    assert (for_code.cell_type, for_words.cell_type) == ("code", "markdown")
    with pytest.raises(ValueError, match="no solution-end"):
        student.without_solutions(nbformat.v4.new_notebook(cells=cells[:3]))


def test_the_files_sort_in_reading_order_and_the_front_page_leads_to_the_first(folder):
    names = sorted(path.name for path in folder.iterdir())
    assert len(names) == len(list(ROOT.glob("chapters/*.ipynb")))
    assert names[:3] == ["00-index.ipynb", "01-why-temperature.ipynb", "02-ordinary-events.ipynb"]
    assert names[1] in text(nbformat.read(folder / names[0], 4), "markdown")


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_notebook_keeps_its_exercises_links_and_folded_answers(folder, name):
    original = text(nbformat.read(ROOT / f"chapters/{name}.ipynb", 4), "markdown")
    copy = nbformat.read(folder / student.file_name(name), 4)
    prose = text(copy, "markdown")
    assert "**Solution" not in prose and ":::" not in prose
    assert not any(cell.get("outputs") for cell in copy.cells)

    count = original.count("{exercise}")
    numbers = [f"{CHAPTERS.index(name)}.{each}" for each in range(1, count + 1)]
    assert re.findall(r"### Exercise ([\d.]+)\. ", prose) == numbers
    assert text(copy, "code").count("# Your code") == prose.count("answer in words.*") == count

    html = MarkdownIt().render(prose)
    lesson = re.sub(r"\{solution-start\}.*?\{solution-end\}", "", original, flags=re.DOTALL)
    links = re.findall(r'href="(?!http)([^"]*)"', html)
    assert [link[3:] for link in links] == re.findall(r"\]\(([\w-]+\.ipynb)", lesson)
    assert all((folder / link).exists() for link in links)
    folded = lesson.count(":class: dropdown") + lesson.count("{dropdown}")
    assert html.count("<details>") == folded >= lesson.count("**Quick question.**")


def test_no_notebook_needs_a_name_from_a_solution(folder):
    undefined_names = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821"]
    subprocess.run([*undefined_names, folder], check=True)


def test_a_folder_that_exists_is_left_alone(tmp_path):
    (tmp_path / "work.txt").write_text("Mine")
    command = [sys.executable, "-m", "tools.student", tmp_path]
    result = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert result.returncode and b"may hold someone's work" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["work.txt"]


def test_a_failure_leaves_no_folder_behind(tmp_path):
    with pytest.raises(KeyError), new_folder(tmp_path / "class") as draft:
        (draft / "half.txt").touch()
        raise KeyError
    assert not (tmp_path / "class").exists()
