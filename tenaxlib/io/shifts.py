"""A table of the changes in mu, sigma and n, as pandas writes it or a spreadsheet saves it."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, caution
from tenaxlib.io.options import Options
from tenaxlib.io.tables.delimited import plain_rows
from tenaxlib.io.tables.sources import open_all
from tenaxlib.record.units import plain

_MOST_BYTES = 1_000_000  # over ten thousand members
_MEMBER = r"|members?|models?|name|run"
_TOTAL = r"(grand |sub)?totals?|sum|summe|gesamt(ergebnis)?|ergebnis|somme|suma?|soma|totaal|totale"
_STATISTIC = r"((ensemble|multi-?model) )?(mean|average|median|min|max|st\.? ?d(ev)?)|mittelwert"


def read_shifts(path: Path) -> pd.DataFrame:
    """A row for each member. The column `member` is optional."""
    header, *rows = _rows(open_all(path, Options())[0].text)
    if any(any(row[len(header) :]) for row in rows):
        raise InputError("The rows have more fields than the header. Name every column.")
    table = pd.DataFrame(rows).iloc[:, : len(header)]
    table.columns = [_column_name(cell) for cell in header]
    table = table.loc[:, (table.columns != "member") | (table != "").any()]
    if table.columns.has_duplicates:
        raise InputError("Two columns have one name, or none. Keep one for each change.")
    if "member" in table:
        table = table.set_index("member")
    is_total = np.array([bool(re.fullmatch(_TOTAL, _label(name))) for name in table.index], bool)
    if is_total.any() and not is_total.all():
        caution(f"The row {table.index[is_total][0]!r} of {path} is no member, and was left out.")
        table = table[~is_total]
    shifts = table.map(_number)
    _question_summaries(shifts, path)
    return shifts


def _rows(content: bytes) -> list[list[str]]:
    if len(content) > _MOST_BYTES:
        raise InputError("It is far too large. Give a table with a row for each member.")
    lines = [line for line in content.decode().split("\n") if not line.startswith("sep=")]
    rows = plain_rows(lines)
    if len(rows) < 2:
        raise InputError("It is empty. Give a header, and a row for each member.")
    return rows


def _column_name(header: str) -> str:
    name = re.sub(r"[(\[](°? ?c|deg ?c|k|-)[)\]]$", "", header.lower()).strip()
    return "member" if re.fullmatch(_MEMBER, name) else re.sub("[ -]", "_", name)


def _label(name: object) -> str:
    return plain(str(name)).strip(" :")


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise InputError(f"The cell {cell!r} is no number. Give each as 2.1 or 0.95.") from None


def _question_summaries(shifts: pd.DataFrame, path: Path) -> None:
    """A row called 'median' may be meant as a member, so it stays."""
    if len(shifts) < 3:
        return
    rows = [name for name in shifts.index if re.fullmatch(_STATISTIC, _label(name))]
    others = shifts.iloc[:-1]
    is_sum = np.allclose(shifts.iloc[-1], others.sum(), rtol=1e-3)
    if is_sum and (len(others) > 2 or shifts.index[-1] == ""):
        rows.append(shifts.index[-1])
    if rows:
        finding = f"The row {rows[0]!r} of {path} looks like a summary of the others"
        caution(f"{finding}, and counts as a member. If it is none, delete it.")
