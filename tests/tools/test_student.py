"""The notebooks that students get."""

import subprocess
import sys

import nbformat
import pytest

from tests.test_book import LESSONS, PAGES, ROOT, text
from tools import student


def test_a_solution_is_cut_out_and_the_rest_is_kept():
    md, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    start = "Question\n\n:::{solution-start} one\n:class: dropdown\n:::\nSecret"
    cells = [code("a = 1"), md(start), code("secret = 2"), md("Secret\n:::{solution-end}\n:::\nOn")]
    result = student.without_solutions(nbformat.v4.new_notebook(cells=cells))
    assert [cell.source for cell in result.cells] == ["a = 1", "Question", "# Your answer", "On"]
    with pytest.raises(ValueError, match="no solution-end"):
        student.without_solutions(nbformat.v4.new_notebook(cells=cells[:3]))


def test_student_notebooks_keep_the_exercises_and_need_nothing_from_a_solution(tmp_path):
    command = [sys.executable, "-m", "tools.student", tmp_path / "class"]
    subprocess.run(command, cwd=ROOT, check=True)
    for name in LESSONS:
        copy = nbformat.read(tmp_path / f"class/chapters/{name}.ipynb", 4)
        assert "**Solution" not in text(copy, "markdown")
        exercises = text(PAGES[name], "markdown").count("{exercise}")
        assert text(copy, "markdown").count("### Exercise") == exercises
        assert text(copy, "code").count("# Your answer") == exercises
    undefined_names = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821"]
    subprocess.run([*undefined_names, tmp_path], check=True)
    assert (
        b"may hold someone's work" in subprocess.run(command, cwd=ROOT, capture_output=True).stderr
    )
