"""The order of the chapters, and the weeks of the plans in docs/teaching.md."""

import functools
from dataclasses import dataclass

import nbformat
import yaml

from tools.plain import ROOT, with_values


@dataclass(frozen=True)
class Week:
    question: str
    chapters: list[str]
    assignment: str  # its name in tools/assignments.py


_BASICS = ["why-temperature", "ordinary-events", "theory", "primer-fitting", "primer-extremes"]
_WARMING = ["sensitivity", "hindcast", "projection"]
_METHODS = ["durations", "idf", "change-factors", "comparison", "contest"]

PLANS = {
    3: [
        Week("How do ordinary storms make extremes?", _BASICS, "storms"),
        Week("How rare is this storm?", ["aadorf", "return-levels", "hook"], "fit"),
        Week("What does warming do?", _WARMING, "warming"),
    ],
    4: [
        Week("How rare is this storm?", [*_BASICS, "aadorf", "return-levels"], "fit"),
        Week("What does warming do?", ["hook", *_WARMING, "elsewhere"], "warming"),
        Week("Which method should we use?", _METHODS, "methods"),
        Week("What should we build?", ["regions", "your-station", "capstone"], "design"),
    ],
}


@functools.cache
def chapter_numbers() -> dict[str, int]:
    """Each notebook's number. The front page is 0, and the lessons are numbered as on the site."""
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    pages = [contents["root"]]
    # The pages that the site does not number come last.
    for part in sorted(contents["parts"], key=lambda part: not part.get("numbered")):
        pages.extend(page["file"] for page in part["chapters"])
    names = [page.removeprefix("chapters/") for page in pages if page.startswith("chapters/")]
    return {name: number for number, name in enumerate(names)}


def read_chapter(name: str) -> nbformat.NotebookNode:
    """A chapter with its stored outputs, and with the computed numbers written into its prose."""
    notebook = nbformat.read(ROOT / "chapters" / f"{name}.ipynb", as_version=4)
    try:
        return with_values(notebook)
    except ValueError:
        remedy = f"python -m tools.refresh chapters/{name}.ipynb"
        raise SystemExit(f"The chapter {name} lacks some of its numbers. Run: {remedy}") from None
