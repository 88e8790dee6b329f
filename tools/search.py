"""A Sphinx extension that collects the text of each section, for _static/search.js."""

import html
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils import new_document
from sphinx import addnodes

_ENTRY = (nodes.section, addnodes.desc)  # a section, or one name in the API reference
_MARKUP = re.compile(r"<(script|style)\b.*?</\1>|<[^>]+>", re.DOTALL)
_TEX = re.compile(r"\\(?:text|mathrm|left|right)\b|\\[,;!]|[\\{}]")


def _is_left_out(node: nodes.Element) -> bool:
    is_heading = isinstance(node, nodes.title) and isinstance(node.parent, nodes.section)
    is_answer = "dropdown" in node["classes"]
    return is_heading or is_answer or isinstance(node, (*_ENTRY, nodes.Invisible))


def _pieces(parent: nodes.Element) -> Iterator[tuple[str, str]]:
    """The text that is an entry's own, in pieces marked as "prose" or "code"."""
    for node in parent.children:
        if isinstance(node, nodes.Text):
            yield "prose", node.astext()
        elif _is_left_out(node):
            continue
        elif isinstance(node, nodes.raw):
            yield "code", html.unescape(_MARKUP.sub(" ", node.astext())) + " "
        elif isinstance(node, nodes.math):
            yield "prose", _TEX.sub("", node.astext())
        elif isinstance(node, (nodes.FixedTextElement, addnodes.desc_signature)):
            yield "code", node.astext() + " "
        else:
            yield from _pieces(node)
            if not isinstance(node, nodes.Inline):
                yield "prose", " "


def sections(name: str, tree: nodes.document) -> Iterator[dict[str, str]]:
    """The entries of one page. Solutions and answers stay out, so that no excerpt reveals one."""
    page = ""
    for entry in tree.findall(lambda node: isinstance(node, _ENTRY)):
        first = entry.children[0]
        if isinstance(entry, addnodes.desc) and first["ids"]:
            anchor = heading = first["ids"][0]
        elif isinstance(first, nodes.title):
            anchor, heading = entry["ids"][0], first.astext()
        else:
            continue  # the untitled body of an exercise or a solution
        if not page:
            page, heading = heading, ""
        pieces = list(_pieces(entry))
        found = {"file": name, "anchor": anchor, "page": page, "heading": heading}
        for kind in ("prose", "code"):
            text = "".join(piece for its_kind, piece in pieces if its_kind == kind)
            found[kind] = " ".join(text.split())
        yield found


def _stored(app: Any, name: str) -> Path:
    """Each page's entries are kept, since a later build writes only the pages that changed."""
    return Path(app.doctreedir, f"{name}.sections.json")


def _skip_sphinx_index(app: Any) -> None:
    """The theme loads Sphinx's index on every page, so it must exist, but it needs no words."""
    index = app.builder.index_page
    app.builder.index_page = lambda name, tree, title: index(name, new_document(name), title)


def _collect(app: Any, name: str, template: str, context: Any, tree: nodes.document | None) -> None:
    if tree is not None:
        _stored(app, name).write_text(json.dumps(list(sections(name, tree))))


def _write(app: Any, error: Exception | None) -> None:
    if not error:
        pages = [json.loads(_stored(app, name).read_text()) for name in sorted(app.env.found_docs)]
        entries = json.dumps([entry for page in pages for entry in page])
        Path(app.outdir, "sections.js").write_text(f"searchSections({entries});")


def setup(app: Any) -> dict[str, bool]:
    app.connect("builder-inited", _skip_sphinx_index)
    app.connect("html-page-context", _collect)
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True}
