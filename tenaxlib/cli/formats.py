"""The one way to write a table in each format: for a terminal, as CSV, and as JSON."""

import json
import math
from typing import Any

import pandas as pd

from tenaxlib.errors.text import aligned


def depth_lines(
    depths: pd.DataFrame, ends: tuple[pd.DataFrame, pd.DataFrame] | None = None, left: int = 1
) -> list[str]:
    """A table's lines for the terminal, with the `ends` of any intervals in brackets.

    The first `left` columns align to the left.
    """
    lines = [[str(depths.index.name), *depths.columns]]
    for row, label in enumerate(depths.index):
        cells = [_spelled(depth) for depth in depths.iloc[row]]
        if ends:
            intervals = zip(cells, ends[0].iloc[row], ends[1].iloc[row], strict=True)
            cells = [f"{cell} ({lower:.0f}-{upper:.0f})" for cell, lower, upper in intervals]
        lines.append([label, *cells])
    return aligned(lines, left)


def _spelled(depth: float | str) -> str:
    if isinstance(depth, str):
        return depth
    return f"{depth:.1f}" if math.isfinite(depth) else "unbounded"


def as_csv(table: pd.DataFrame, *, marked: bool = True) -> bytes:
    """A `marked` file has a byte-order mark, which tells a spreadsheet that the text is UTF-8.

    Files that other programs read go without it, and end their lines as the system does.
    """
    ending = "\r\n" if marked else None
    text = table.map(_as_text).to_csv(index=False, float_format="%.10g", lineterminator=ending)
    return text.encode("utf-8-sig" if marked else "utf-8", errors="backslashreplace")


def _as_text(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running a name such as =A1 as a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def as_json(result: dict[str, Any]) -> str:
    """What `--json` prints."""
    return json.dumps(result, indent=2, allow_nan=False)


def plain_rows(table: pd.DataFrame, whole: bool = True) -> list[dict[str, Any]]:
    """A dict for each row. What is not finite is None; with `whole`, 10.0 is written as 10."""
    rows = table.to_dict("records")
    return [{key: plain(value, whole) for key, value in row.items()} for row in rows]


def plain(value: Any, whole: bool = True) -> Any:
    """A value as JSON can hold it. See `plain_rows`."""
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return None
    return int(value) if whole and value % 1 == 0 else float(value)
