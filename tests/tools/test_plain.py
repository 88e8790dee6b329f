import re
import subprocess
import sys

import nbformat
import pytest
from markdown_it import MarkdownIt
from nbformat.v4 import new_markdown_cell, new_notebook

from tools.chapters import launch_addresses
from tools.plain import ROOT, Home, standalone

HOME = Home("owner/book", "abc", "https://example.org/book")
PAGES = sorted(ROOT.glob("chapters/*.ipynb"))


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_a_download_has_no_raw_markup_and_no_link_into_the_project(path):
    plain = standalone(nbformat.read(path, 4), Home())
    nbformat.validate(plain)
    prose = "\n".join(cell.source for cell in plain.cells if cell.cell_type == "markdown")
    assert re.findall(r":::|\{\w+\}`|^:\w+:|\]\((?!https?:).*?\)", prose, re.MULTILINE) == []
    assert "github.com" not in plain.cells[0].source


def test_values_directives_and_links():
    value = {"expression": "x", "result": {"data": {"text/plain": "'2 * 3'"}}}
    text = (
        ":::{admonition} Mind\n:class: tip\nIt is {eval}`x`.\n:::\n\n"
        "See [this](../docs/cli.md#fit) and [that](../references.bib#marra2024)."
    )
    notebook = new_notebook(cells=[new_markdown_cell(text, metadata={"user_expressions": [value]})])
    assert standalone(notebook, HOME).cells[1].source.splitlines() == [
        "> **Mind**",
        "> ",
        r"> It is 2 \* 3.",
        "",
        "",
        "See [this](https://example.org/book/docs/cli.html#fit) and "
        "[that](https://doi.org/10.5194/hess-28-375-2024).",
    ]


@pytest.mark.parametrize("opening", ["{admonition} Answer\n:class: dropdown", "{dropdown} Answer"])
def test_a_folded_answer_stays_folded(opening):
    text = f"Why?\n\n:::{opening}\nSince $b = 0$.\n:::\n\nOn."
    plain = standalone(new_notebook(cells=[new_markdown_cell(text)]), HOME).cells[1].source
    html = MarkdownIt().render(plain).replace("\n", "")
    summary = "<summary><b>Answer</b> (click to show)</summary>"
    assert html == f"<p>Why?</p><details>{summary}<p>Since $b = 0$.</p></details><p>On.</p>"


def test_the_first_cell_installs_on_colab_alone(monkeypatch):
    first = standalone(new_notebook(), HOME).cells[0].source
    calls = []
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    monkeypatch.setattr(subprocess, "run", lambda words, check: calls.append(words[-1]))
    with pytest.raises(ImportError, match="Install the project first"):
        exec(first)
    monkeypatch.setitem(sys.modules, "google.colab", sys)
    exec(first)
    assert calls == ["tenaxlib @ git+https://github.com/owner/book@abc"]


def test_buttons_need_an_address():
    assert launch_addresses("chapters/hook", Home()) == {}
    assert launch_addresses("chapters/hook", HOME) == {
        "Binder": "https://mybinder.org/v2/gh/owner/book/abc?labpath=chapters/hook.ipynb",
        "Colab": "https://colab.research.google.com/github/owner/book/blob/notebooks/hook.ipynb",
    }
