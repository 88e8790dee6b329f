"""Turn a chapter into a notebook that reads well in any viewer and runs in any folder."""

import ast
import copy
import functools
import os
import posixpath
import re
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from pybtex.database import BibliographyData, parse_file

from tools.execute import EVAL

ROOT = Path(__file__).parents[1]
_DIRECTIVE = re.compile(
    r"^(:{3,})\{([\w-]+)\} ?([^\n]*)\n((?::[\w-]+:[^\n]*\n)*)(.*?)^\1$", re.MULTILINE | re.DOTALL
)
_LOCAL_LINK = re.compile(r"\[([^\[\]]+)\]\((?!https?:)([\w./-]+\.(?:ipynb|md|bib))(#[\w-]*)?\)")
_INSTALL = """import importlib.util
import subprocess
import sys

# On Colab this installs the book's library and tables. Elsewhere, install them yourself.
if importlib.util.find_spec("tenaxlib") is None:
    if "google.colab" not in sys.modules:
        raise ImportError('Install the project first: pip install "{package}"')
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "{package}"], check=True)
    importlib.invalidate_caches()"""
_CHECK = """import importlib.util

if importlib.util.find_spec("tenaxlib") is None:
    raise ImportError('Install the project first. In a copy of it, run: pip install ".{extra}"')"""


@dataclass(frozen=True)
class Home:
    """Where the book is published. The publishing workflow knows; a local build does not."""

    repository: str = ""  # owner/name on GitHub
    revision: str = "main"
    site: str = ""

    @classmethod
    def from_environment(cls) -> "Home":
        return cls(
            os.environ.get("TENAX_REPOSITORY", ""),
            os.environ.get("TENAX_REVISION") or "main",
            os.environ.get("TENAX_SITE", "").rstrip("/"),
        )


def with_values(notebook: NotebookNode) -> NotebookNode:
    """A copy in which each {eval} has given way to its stored value."""
    result = copy.deepcopy(notebook)
    for cell in result.cells:
        if cell.cell_type == "markdown":
            values = [_as_prose(each) for each in cell.metadata.pop("user_expressions", [])]
            pieces = EVAL.split(cell.source)
            pieces[1::2] = values  # this fails unless there is a value for each
            cell.source = "".join(pieces)
    return result


def _as_prose(stored: NotebookNode) -> str:
    text = stored["result"]["data"]["text/plain"]
    if text[0] in "'\"":
        text = ast.literal_eval(text)
    return re.sub(r"[\\`*_\[\]<>$|]", r"\\\g<0>", text)


def standalone(notebook: NotebookNode, home: Home) -> NotebookNode:
    """Plain Markdown with captions, after a cell that sees to the installation."""
    extra = "[grid]" if any("fit_grid" in cell.source for cell in notebook.cells) else ""
    package = f"tenaxlib{extra} @ git+https://github.com/{home.repository}@{home.revision}"
    first = _INSTALL.format(package=package) if home.repository else _CHECK.format(extra=extra)
    cells = [nbformat.v4.new_code_cell(first, metadata={"jupyter": {"source_hidden": True}})]
    for cell in with_values(notebook).cells:
        if cell.cell_type == "markdown":
            cell.source = _plain(cell.source, home)
        if cell.source:
            cells.append(cell)
        if caption := cell.metadata.get("mystnb", {}).get("figure", {}).get("caption"):
            cells.append(nbformat.v4.new_markdown_cell(f"**Figure.** {_plain(caption, home)}"))
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    return nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata)


def _plain(text: str, home: Home) -> str:
    text = _DIRECTIVE.sub(_as_markdown, text)
    text = re.sub(r"\{numref\}`[^`]+`", "the figure", text)
    text = re.sub(r"(^|[.?] )the figure", r"\1The figure", text, flags=re.MULTILINE)
    text = re.sub(r"\[([^\[\]]+)\]\(#[\w-]+\)", r"\1", text)  # viewers name headings differently
    return _LOCAL_LINK.sub(lambda link: _from_anywhere(*link.groups(""), home), text).strip()


def _as_markdown(directive: re.Match[str]) -> str:
    _, kind, title, options, body = directive.groups()
    if kind.startswith("solution"):
        return "**Solution.**\n" if kind == "solution-start" else ""
    if kind == "exercise":
        return f"### Exercise. {title}\n\n{body}"
    title = title or kind.capitalize()
    if kind == "dropdown" or "dropdown" in options:  # the blank lines let the body be Markdown
        summary = f"<summary><b>{title}</b> (click to show)</summary>"
        return f"<details>\n{summary}\n\n{body.strip()}\n\n</details>\n"
    lines = [f"**{title}**", "", *body.strip().splitlines()]
    return "".join(f"> {line}\n" for line in lines)


def _from_anywhere(words: str, target: str, anchor: str, home: Home) -> str:
    """A link that works outside the project, or its bare words if there is no address."""
    if target.endswith(".bib"):
        fields = _references().entries[anchor[1:]].fields
        address = f"https://doi.org/{fields['doi']}" if "doi" in fields else fields.get("url")
    else:
        page = posixpath.splitext(posixpath.normpath(f"chapters/{target}"))[0]
        address = home.site and f"{home.site}/{page}.html{anchor}"
    return f"[{words}]({address})" if address else words


@functools.cache
def _references() -> BibliographyData:
    return parse_file(ROOT / "references.bib")
