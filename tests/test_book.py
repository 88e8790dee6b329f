"""The frame that every chapter keeps, and what nbval alone would let through."""

import re
from pathlib import Path

import nbformat
import pytest
import yaml

from tools import execute

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: nbformat.read(path, 4) for path in sorted(ROOT.glob("chapters/*.ipynb"))}
LESSONS = sorted(set(PAGES) - {"index", "rerun", "ledger", "explorers"})
CORE = [
    "why-temperature",
    "ordinary-events",
    "theory",
    "primer-fitting",
    "primer-extremes",
    "aadorf",
    "return-levels",
    "hook",
    "sensitivity",
    "hindcast",
    "projection",
]
CLOSING_SECTIONS = {"Summary", "Exercises", "What comes next", "Further reading"}
ENDS_WITH_A_QUICK_QUESTION = re.compile(
    r"^\*\*Quick question\.\*\* (?:.+\n)+\n"
    r":::\{admonition\} Answer\n:class: dropdown\n(?:(?!:::).+\n)+:::\s*\Z",
    re.MULTILINE,
)


def text(notebook, kind):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


def test_every_page_is_in_the_table_of_contents():
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
    chapters = [page for part in toc["parts"] for page in part["chapters"]]
    sections = [section for page in chapters for section in page.get("sections", [])]
    listed = {toc["root"]} | {page["file"] for page in chapters + sections}
    pages = [*ROOT.glob("chapters/*.ipynb"), *ROOT.glob("docs/**/*.md"), ROOT / "CHANGELOG.md"]
    assert listed == {path.relative_to(ROOT).with_suffix("").as_posix() for path in pages}


@pytest.mark.parametrize("name", PAGES)
def test_outputs_are_stored_from_one_run_from_top_to_bottom(name):
    counts = [cell.execution_count for cell in PAGES[name].cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1)), "run: make refresh"
    for cell in PAGES[name].cells:
        assert not any(tag.startswith("nbval") for tag in cell.metadata.get("tags", []))
        assert "NBVAL_" not in cell.source and "{cite" not in cell.source
        for output in cell.get("outputs", []):
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert not re.search(
                r"(Runtime|User|Future|Deprecation)Warning: ", output.get("text", "")
            )
            assert not re.search(
                r"\d+ rows x \d+ col", output.get("data", {}).get("text/plain", "")
            )
        stored = [entry["expression"] for entry in cell.metadata.get("user_expressions", [])]
        assert stored == execute.EVAL.findall(cell.source), "run: make refresh"


@pytest.mark.parametrize("name", PAGES)
def test_figures_have_a_caption_alternative_text_and_a_source(name):
    for cell in PAGES[name].cells:
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
            assert cell.metadata.mystnb.figure.caption and cell.metadata.mystnb.image.alt
            assert "book.show(" in cell.source


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_its_frame(name):
    prose = text(PAGES[name], "markdown")
    for part in ("**Goals.**", "**Prerequisites.**", "**Time.**", "## Summary", "## What comes"):
        assert part in prose
    assert 1100 <= len(prose.split()) <= 3300
    for kind in ("By hand", "In code", "In judgement"):
        assert f"{{exercise}} {kind}" in prose
    exercises = re.findall(r"\{exercise\}.*\n:label: (\S+)", prose)
    assert exercises == re.findall(r"\{solution-start\} (\S+)\n:class: dropdown", prose)


@pytest.mark.parametrize("name", CORE)
def test_each_section_of_a_core_chapter_ends_with_a_quick_question_and_a_folded_answer(name):
    sections = re.split(r"^## ", text(PAGES[name], "markdown"), flags=re.MULTILINE)[1:]
    without = {
        section.splitlines()[0]
        for section in sections
        if not ENDS_WITH_A_QUICK_QUESTION.search(section)
    }
    assert without - CLOSING_SECTIONS == set()


def test_the_lessons_stay_within_40_000_words():
    words = {name: len(text(PAGES[name], "markdown").split()) for name in LESSONS}
    assert sum(words.values()) <= 40_000, words
