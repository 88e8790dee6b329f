"""A Sphinx extension that turns links into references.bib into citations.

A chapter writes [Marra et al. (2024)](../references.bib#marra2024), which reads well in
JupyterLab. On the site it becomes a citation. With no brackets round the year, as in
([Marra et al., 2024](../references.bib#marra2024)), it becomes one in parentheses.
"""

import re
from typing import Any

_LINK = r"\[[^\[\]]+\]\(\.\./references\.bib#(\w+)\)"
_EITHER = re.compile(rf"\({_LINK}\)|{_LINK}")


def _cite(match: re.Match[str]) -> str:
    return f"{{cite:p}}`{match[1]}`" if match[1] else f"{{cite:t}}`{match[2]}`"


def _rewrite(app: Any, name: str, source: list[str]) -> None:
    if name.startswith(("chapters/", "docs/glossary")):
        source[0] = _EITHER.sub(_cite, source[0])


def setup(app: Any) -> dict[str, bool]:
    app.connect("source-read", _rewrite)
    return {"parallel_read_safe": True}
