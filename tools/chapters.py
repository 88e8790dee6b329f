"""A Sphinx extension that runs the chapters side by side, and hands Sphinx their results.

It also writes the notebooks that readers download, and the buttons that open them elsewhere.
"""

import atexit
import gc
import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from sphinx.errors import ExtensionError
from sphinx.util import logging

from studies.example import OBSERVED
from tools.execute import Cache, Kernel, content_of, content_under, digest
from tools.plain import ROOT, Home, standalone, with_values

PDF = "tenax-book.pdf"
_PDF_LINK = f'<p>The whole book is also <a href="../{PDF}">one PDF file</a>, for printing.</p>'
_log = logging.getLogger(__name__)


class Chapters:
    def __init__(self) -> None:
        self.home = Home.from_environment()
        self.notebooks: dict[str, nbformat.NotebookNode] = {}
        self.versions: dict[str, str] = {}

    def run(self, app: Any) -> None:
        # The whole library counts for every chapter, since some call it in another process.
        library = content_under(ROOT / "tenaxlib")
        watched = [(ROOT / name).resolve() for name in ("data", "studies", "chapters")]
        cache = Cache(Path(app.outdir).parent / "runs", digest(library, OBSERVED), watched)

        waiting = iter(sorted(ROOT.glob("chapters/*.ipynb")))

        def work() -> None:
            with Kernel(ROOT / "chapters", {}) as kernel:
                for path in waiting:
                    try:
                        notebook, was_run = cache.executed(path, kernel)
                    except Exception as error:
                        raise ExtensionError(f"{path.name} failed. {error}") from None
                    self.notebooks[f"chapters/{path.stem}"] = notebook
                    if was_run:
                        _log.info(f"Ran {path.name}")

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            for worker in [pool.submit(work) for _ in range(os.cpu_count() or 1)]:
                worker.result()

        for name, notebook in sorted(self.notebooks.items()):
            self.versions[name] = digest(nbformat.writes(notebook), self.home)
        for page in ROOT.glob("docs/api/*.md"):
            self.versions[f"docs/api/{page.stem}"] = library
        self._drop_old_pdf(Path(app.outdir))
        self.versions["chapters/index"] += str(Path(app.outdir, PDF).exists())

    def _drop_old_pdf(self, site: Path) -> None:
        others = [ROOT / "data/README.md", ROOT / "references.bib", *sorted(ROOT.glob("_*.yml"))]
        edition = digest(self.versions, content_under(ROOT / "docs"), *map(content_of, others))
        stamp = site.parent / "edition"
        if not stamp.exists() or stamp.read_text() != edition:
            (site / PDF).unlink(missing_ok=True)
            stamp.write_text(edition)

    def outdated(self, app: Any, env: Any, *_: set[str]) -> list[str]:
        """Sphinx goes by the dates of the sources, which say nothing of their results."""
        seen = getattr(env, "chapter_versions", {})
        env.chapter_versions = self.versions
        return [name for name, version in self.versions.items() if seen.get(name) != version]

    def read(self, app: Any, name: str, source: list[str]) -> None:
        if name in self.notebooks:
            notebook = with_values(self.notebooks[name])
            if name == app.config.root_doc and Path(app.outdir, PDF).exists():
                heading = "## Running the chapters\n"
                for cell in notebook.cells:
                    cell.source = cell.source.replace(heading, f"{heading}\n{_PDF_LINK}\n")
            source[0] = nbformat.writes(notebook)

    def add_buttons(self, app: Any, name: str, template: str, context: Any, tree: Any) -> None:
        if name in self.notebooks and (addresses := launch_addresses(name, self.home)):
            links = [{"type": "link", "text": text, "url": url} for text, url in addresses.items()]
            menu = {"type": "group", "icon": "fas fa-rocket", "tooltip": "Run this chapter"}
            context["header_buttons"].insert(0, menu | {"label": "launch", "buttons": links})

    def finish(self, app: Any, error: Exception | None) -> None:
        if error or app._warncount:  # noqa: SLF001
            # Otherwise the next build would skip the faulty page, and pass.
            Path(app.doctreedir, "environment.pickle").unlink(missing_ok=True)
            return
        for name, notebook in self.notebooks.items():
            download = Path(app.outdir, "_sources", f"{name}.ipynb")
            text = nbformat.writes(standalone(notebook, self.home))
            download.write_text(text, encoding="utf-8")
            # _static/navigate.js needs this copy when the book is opened from disk.
            download.with_suffix(".ipynb.js").write_text(f"saveNotebook({json.dumps(text)});")


def launch_addresses(page: str, home: Home) -> dict[str, str]:
    """Colab opens the plain notebooks, which the publishing workflow keeps on their own branch."""
    if not home.repository:
        return {}
    colab = f"https://colab.research.google.com/github/{home.repository}/blob/notebooks"
    binder = f"https://mybinder.org/v2/gh/{home.repository}/{home.revision}"
    return {"Binder": f"{binder}?labpath={page}.ipynb", "Colab": f"{colab}/{Path(page).name}.ipynb"}


def _write_on_all_cores(app: Any, env: Any) -> None:
    """Called once the pages are read. One of Jupyter Book's extensions forbids reading so."""
    app.parallel = os.cpu_count() or 1


def setup(app: Any) -> dict[str, bool]:
    # Sphinx builds and copies large trees. Python's usual search for garbage would walk them
    # again and again, and for two seconds more at the exit.
    gc.set_threshold(200_000, 30, 30)
    atexit.register(gc.freeze)
    chapters = Chapters()
    app.connect("builder-inited", chapters.run)
    app.connect("env-get-outdated", chapters.outdated)
    app.connect("source-read", chapters.read, priority=100)
    app.connect("env-updated", _write_on_all_cores)
    app.connect("html-page-context", chapters.add_buttons, priority=600)
    app.connect("build-finished", chapters.finish)
    return {"parallel_read_safe": True}
