"""A workbook's sheets, as rows of cells."""

import datetime
import io
import warnings
import zipfile
from typing import Any

from tenaxlib._text import option
from tenaxlib.errors import InputError
from tenaxlib.io import limits

_LAST_ROW = 1_048_576


def read(content: bytes, wanted: str | None) -> dict[str, list[list[str]]]:
    """The rows of each sheet that is not empty, by its title."""
    import openpyxl

    file = io.BytesIO(content)
    limits.require_bytes(sum(part.file_size for part in zipfile.ZipFile(file).infolist()))
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {s.title: _rows(s) for s in book.worksheets if wanted in (None, s.title)}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"The workbook cannot be read ({error}). Save it again as xlsx or CSV."
        ) from None
    if not sheets:
        raise InputError(f"The sheets are {book.sheetnames}. Correct {option('sheet')}.")
    return {title: rows for title, rows in sheets.items() if any(map(any, rows))}


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs declare the wrong size
    rows = []
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_cell(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if number >= _LAST_ROW and (cells or number > _LAST_ROW):
            raise InputError(
                f"The sheet {sheet.title!r} is full to its last row, so the spreadsheet has "
                "probably cut the record short. Give the file that it was made from."
            )
        rows.append(cells)
    limits.require_rows(len(rows))
    width = max(map(len, rows), default=0)
    return [cells + [""] * (width - len(cells)) for cells in rows]


def _cell(value: Any) -> str:
    """People type dates and numbers as text too, so all cells are read by the same rules."""
    if isinstance(value, datetime.datetime) and value.date() <= datetime.date(1900, 1, 1):
        value = value - datetime.datetime(1899, 12, 31)  # how a sheet holds 24:00
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(str(value).split())
