"""Run a chapter, or reuse its last run if nothing that the run depended on has changed."""

import ast
import functools
import hashlib
import importlib.metadata
import json
import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import nbformat
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbformat import NotebookNode

EVAL = re.compile(r"\{eval\}`([^`]+)`")
# Run once in a kernel, to learn which files and folders each chapter reads.
_WATCH = """
import atexit, gc, sys, warnings
gc.set_threshold(100_000)  # as in chapters.py
atexit.register(gc.freeze)
sys.touched = set()
sys.first_filters = list(warnings.filters)
def listen(event, given, add=sys.touched.add):
    if event in ("open", "os.listdir", "os.scandir"):
        add(str(given[0]))
sys.addaudithook(listen)
"""
# Run before each chapter. Imported libraries stay, and `studies` must read its tables anew.
_FORGET = """
import sys, warnings
sys.touched.clear()
warnings.resetwarnings()
warnings.filters.extend(sys.first_filters)
for name in [name for name in sys.modules if name.split(".")[0] == "studies"]:
    del sys.modules[name]
get_ipython().reset()
import sys as _sys
"""
_TOUCHED = """[*_sys.touched, *(str(vars(module).get("__file__"))
    for module in [*_sys.modules.values()] if hasattr(module, "__dict__"))]"""


class Kernel(ExitStack):
    """Runs chapters one after another, since the imports take about as long as a chapter does.

    It starts on first use. The tests give each chapter a kernel of its own.
    """

    def __init__(self, folder: Path, variables: Mapping[str, str]) -> None:
        super().__init__()
        self.folder = folder
        self.variables = variables

    @functools.cached_property
    def client(self) -> NotebookClient:
        client = NotebookClient(
            nbformat.v4.new_notebook(),
            kernel_name="python3",
            timeout=600,
            extra_arguments=["--log-level=ERROR"],
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": str(self.folder)}},
        )
        self.enter_context(client.setup_kernel(env={**os.environ, **self.variables}))
        run_sync(client.kc.execute_interactive)(_WATCH, silent=True)
        return client

    def run(self, notebook: NotebookNode) -> list[Path]:
        """Fill in the outputs and the value of each {eval}. Return the paths that the run read."""
        client = self.client
        client.nb = notebook
        client.reset_execution_trackers()
        run_sync(client.kc.execute_interactive)(_FORGET, silent=True)
        for index, cell in enumerate(notebook.cells):
            if cell.cell_type == "code":
                client.execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
                continue
            cell.metadata.pop("user_expressions", None)
            for expression in EVAL.findall(cell.source):
                # This is the form in which JupyterLab shows the values.
                entry = {"expression": expression, "result": _evaluate(client, expression)}
                cell.metadata.setdefault("user_expressions", []).append(entry)
        listing = _evaluate(client, f"repr({_TOUCHED})")["data"]["text/plain"]
        return [self.folder / name for name in ast.literal_eval(ast.literal_eval(listing))]


def run(notebook: NotebookNode, folder: Path, variables: Mapping[str, str]) -> list[Path]:
    """Run one notebook in a new kernel."""
    with Kernel(folder, variables) as kernel:
        return kernel.run(notebook)


def _evaluate(client: NotebookClient, expression: str) -> dict:
    reply = run_sync(client.kc.execute_interactive)(
        "", silent=True, user_expressions={"value": expression}
    )
    result = reply["content"]["user_expressions"]["value"]
    if result["status"] != "ok":
        raise ValueError(f"{{eval}}`{expression}` failed: {result['evalue']}")
    return result


def digest(*texts: object) -> str:
    return hashlib.sha256(json.dumps(texts, default=str).encode()).hexdigest()


def content_of(path: Path) -> str:
    """A digest of a file's bytes, or of the names in a folder."""
    if path.is_dir():
        return digest(sorted(set(os.listdir(path)) - {"__pycache__"}))
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else "absent"


def content_under(folder: Path) -> str:
    paths = sorted(folder.rglob("*"))
    return digest([(path, content_of(path)) for path in paths if "__pycache__" not in path.parts])


@functools.cache
def _installed() -> list[str]:
    packages = importlib.metadata.distributions()
    return [sys.version, *sorted({f"{each.name} {each.version}" for each in packages})]


@dataclass(frozen=True)
class Cache:
    """The last run of each chapter.

    A run is reused only with the same code cells and {eval}s, the same installed packages, the
    same `context`, and the same content in each file that it read within the `watched` folders.
    """

    folder: Path
    context: str
    watched: Iterable[Path]

    def executed(self, path: Path, kernel: Kernel) -> tuple[NotebookNode, bool]:
        """The notebook with its results, and whether it had to be run."""
        notebook = nbformat.read(path, as_version=4)
        cells = [cell for cell in notebook.cells if _work(cell)]
        key = digest([_work(cell) for cell in cells], self.context, _installed())
        stored = self.folder / f"{path.stem}.json"
        last = json.loads(stored.read_bytes()) if stored.exists() else {"key": None}
        if last["key"] == key and last["read"] == self._contents(map(Path, last["read"])):
            for cell, earlier in zip(cells, nbformat.from_dict(last["cells"]), strict=True):
                _copy_results(earlier, cell)
            return notebook, False

        read = kernel.run(notebook)
        self.folder.mkdir(parents=True, exist_ok=True)
        draft = stored.with_suffix(".part")
        draft.write_text(json.dumps({"key": key, "read": self._contents(read), "cells": cells}))
        draft.replace(stored)
        return notebook, True

    def _contents(self, paths: Iterable[Path]) -> dict[str, str]:
        watched = tuple(self.watched)
        found = filter(None, (_within(str(path), watched) for path in paths))
        return {str(path): content_of(path) for path in found}


@functools.cache  # every chapter reads the same few thousand files of the libraries
def _within(name: str, folders: tuple[Path, ...]) -> Path | None:
    """The file's real path, if it lies in one of the folders."""
    path = Path(name).resolve()
    is_inside = any(map(path.is_relative_to, folders)) and "__pycache__" not in path.parts
    return path if is_inside else None


def _work(cell: NotebookNode) -> str | list[str]:
    return cell.source if cell.cell_type == "code" else EVAL.findall(cell.source)


def _copy_results(source: NotebookNode, target: NotebookNode) -> None:
    if target.cell_type == "code":
        target.update(outputs=source.outputs, execution_count=source.execution_count)
    else:
        target.metadata["user_expressions"] = source.metadata["user_expressions"]
