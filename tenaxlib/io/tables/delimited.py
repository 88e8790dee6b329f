"""Find the separator, the header and the rows in text as people save it."""

import csv
import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from tenaxlib.errors import InputError, caution
from tenaxlib.errors.text import counted
from tenaxlib.io.options import Options, require_rows
from tenaxlib.io.tables import columns
from tenaxlib.io.tables.table import NotARecord, Table, as_text
from tenaxlib.io.tables.times import DATE_LIKE

_SEPARATORS = "\t;|, "  # in order of preference; the last stands for any run of spaces
_SAMPLE = 300  # lines in which the rows must start
_RUN = 8  # this many data-like lines in a row are not a title
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_SWALLOWED = r"\n.*(\d[-./]\w+[-./]\d|\d{8}|\d:\d\d)"  # a cell with a row's stamp on a later line
_TWO_LINES = re.compile(rb'(?<![^\n,;\t|])"[^"\n]+\n[^"]{1,500}"(?![^\n,;\t|])')  # in one cell
_OPEN_QUOTE = 'A quotation mark (") is left open and swallows the rows after it. Remove it.'
Row = list[str]


def read(text: bytes, options: Options) -> Table:
    """Find the layout in the first lines, and then let Arrow split all the rows."""
    require_rows(text.count(b"\n"))
    text = _without_ruler(text)
    if b'"' in text:  # the search is slow, and most files have no quotes
        text = _TWO_LINES.sub(_on_one_line, text)
    raw = text[:1_000_000].split(b"\n", _SAMPLE)[:_SAMPLE]
    lines = [line[:50_000].decode(errors="ignore") for line in raw]
    sample = "".join(lines) + " "  # the space is always tried, since it stands for tabs too
    separators = [each for each in _SEPARATORS if each in sample]
    split = {separator: [_fields(line, separator) for line in lines] for separator in separators}
    separator, first = _layout(split)
    rows = split[separator]
    header, start, names = _header(rows, first, options)
    if header:
        names = _with_upper_line(names, lines[header - 1], lines[header], separator)
    body = text[sum(len(line) + 1 for line in raw[:start]) :]
    if separator == " ":
        if len(rows[first]) == len(names) + 1 and ":" in rows[first][1]:
            names.insert(1, "clock")  # the space inside each stamp has split it in two
        body = re.sub(rb"(?m)^ +| +$", b"", re.sub(rb"[ \t]+", b" ", body))
    cells = _cells(body, separator, max(len(names), len(rows[first])))
    if b'"' in body and any(pc.any(pc.match_substring_regex(c, _SWALLOWED)).as_py() for c in cells):
        raise InputError(_OPEN_QUOTE)
    return _table(names, cells, lines[:header])


def from_rows(rows: list[Row], options: Options) -> Table:
    """A sheet, whose cells are apart already. All its rows have the same length."""
    if len(rows[0]) == 1:  # a CSV file that the spreadsheet has left in its first column
        return read("\n".join(cell for (cell,) in rows).encode(), options)
    _, first = _layout({"\t": rows[:_SAMPLE]})
    header, start, names = _header(rows, first, options)
    title = ["\t".join(row) for row in rows[:header]]
    if header:
        names = _with_upper_line(names, title[-1], "", "\t")
    cells = [pa.array(column, pa.string()) for column in zip(*rows[start:], strict=True)]
    return _table(names, cells, title)


def _table(names: Row, cells: list[pa.Array], title: list[str]) -> Table:
    """The rows of data. Columns beyond the last header must be empty."""
    cells = _data_only(cells, names)
    for column in cells[len(names) :]:
        row = pc.index(pc.not_equal(as_text(column), ""), True).as_py()
        if row >= 0:
            raise _too_long([each[row].as_py() for each in cells])
    return Table(names, cells[: len(names)], title)


def _on_one_line(cell: re.Match[bytes]) -> bytes:
    """Join the lines of a quoted cell, unless a later one is a row that the quote has swallowed."""
    return cell[0] if re.search(_SWALLOWED.encode(), cell[0]) else cell[0].replace(b"\n", b" ")


def plain_rows(lines: list[str]) -> list[Row]:
    """The rows of a small table, whose first line shows its separator.

    Blank rows are left out. Short rows are padded, since a spreadsheet may drop their empty cells.
    """
    header = next((line for line in lines if line.strip()), "")
    separator = next((mark for mark in "\t;" if mark in header), ",")
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"It is no CSV file ({error}). Save it as one.") from None
    rows = [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
    return [row + [""] * (len(rows[0]) - len(row)) for row in rows]


def _without_ruler(text: bytes) -> bytes:
    """Turn fixed-width columns, marked by a row of dashes under the header, into tabbed ones."""
    ruler = re.match(rb"[^\n]+\n(-+(?: -+){2,}) *\n", text[:50_000])
    if not ruler:
        return text
    starts = [dashes.start() for dashes in re.finditer(rb"-+", ruler[1])]
    spans = list(zip(starts, [*starts[1:], None], strict=True))
    header, _, *lines = text.split(b"\n")
    rows = (b"\t".join(line[a:b].strip() for a, b in spans) for line in (header, *lines))
    return b"\n".join(rows)


def _fields(line: str, separator: str) -> Row:
    line = " ".join(line.split()) if separator == " " else line
    fields = next(csv.reader([line.partition("\n")[0]], delimiter=separator, skipinitialspace=True))
    return [field.strip() for field in fields]


def _has_date(row: Sequence[str]) -> bool:
    return any(map(DATE_LIKE.match, row))


def _is_dated(row: Row) -> bool:
    """Whether a row has a date, and beside it a number or an empty cell."""
    others = [field for field in row if not DATE_LIKE.match(field)]
    return len(others) < len(row) and any(_NUMBER.fullmatch(f) or not f for f in others)


def _is_numeric(row: Row) -> bool:
    return sum(bool(_NUMBER.fullmatch(field)) for field in row) > max(1, sum(map(bool, row)) / 2)


def _is_data(row: Row) -> bool:
    return _has_date(row) or _is_numeric(row)


def _has_value(row: Row) -> bool:
    """Whether a number follows the first field."""
    return any(map(_NUMBER.fullmatch, row[1:]))


def _layout(split: dict[str, list[Row]]) -> tuple[str, int]:
    """Of the separators that split the lines, the best; and a line where the rows have begun.

    The best gives a run of lines that look like data, by the strictest test that finds one.
    """
    found = []
    for test, separator in itertools.product((_is_dated, _is_numeric, _has_value), split):
        rows = split[separator]
        is_data = {k: test(row) for k, row in enumerate(rows) if any(row)}
        runs = [list(run) for passed, run in itertools.groupby(is_data, is_data.get) if passed]
        if runs and not (separator == " " and re.search("[;|]", "".join(rows[runs[-1][0]]))):
            length = min(_RUN, max(map(len, runs)))
            found.append((length, separator, next(run[0] for run in runs if len(run) >= length)))
            if length == _RUN:  # no later run can be longer
                break
    if not found:
        raise NotARecord("No data rows, such as '2020-06-30 14:10,1.2', were found in the file.")
    longest = max(length for length, *_ in found)
    return next((separator, first) for length, separator, first in found if 2 * length >= longest)


def _header(rows: list[Row], first: int, options: Options) -> tuple[int, int, Row]:
    """The header's line, the first line after it and its rows of units, and the names."""
    width = len(rows[first])
    worded = [k for k in range(first) if any(rows[k][1:]) and not _is_data(rows[k])]
    if not worded:  # without a header, the columns are numbered
        start = next((k for k in range(first) if _has_date(rows[k])), first)
        return start, start, [str(k + 1) for k in range(width)]

    def score(k: int) -> tuple[bool, int]:
        names = [name for name in rows[k] if columns.is_known(name, options)]
        return len(rows[k]) >= width - 1 and bool(names), len(names)

    header = max(reversed(worded[-4:]), key=score)  # the nearest to the rows on a tie
    names = [name.lstrip("#").strip() or name for name in rows[header]]
    start = header + 1
    while start < first and not (
        _has_date(rows[start]) or any(map(_NUMBER.fullmatch, rows[start]))
    ):
        if any(rows[start][1:]) and len(rows[start]) == len(names):
            units = (unit.strip("#()[]- ") for unit in rows[start])
            names = [f"{n} ({unit})" if unit else n for n, unit in zip(names, units, strict=True)]
        start += 1
    while not names[-1] and len(names) > 1:
        names.pop()
    return header, start, names


def _with_upper_line(names: Row, upper: str, lower: str, separator: str) -> Row:
    """Names that repeat may be the second line of a header. Put the first line's words before."""
    tops = _fields(upper, separator)
    if separator == " ":  # each word belongs to the name that it stands above
        middles = np.array([sum(name.span()) for name in re.finditer(r"\S+", lower)])
        tops = [""] * len(middles)
        for word in re.finditer(r"\S+", upper):
            tops[np.abs(middles - sum(word.span())).argmin()] += " " + word[0]
    if len(set(names)) == len(names) or len(tops) < len(names) or sum(map(bool, tops)) < 2:
        return names
    return [f"{top} {name}".strip() for top, name in zip(tops, names, strict=False)]


def _too_long(row: Row) -> InputError:
    return InputError(
        f"The row {' '.join(row)[:80]!r} has more fields than the header. Give each column a "
        "header, and use ';' between the fields if numbers have commas."
    )


def _cells(body: bytes, separator: str, width: int) -> list[pa.Array]:
    """Every column as text. Arrow needs rows of one length, so any others are mended first."""
    names = list(map(str, range(width)))
    odd: dict[str, Row] = {}

    def set_aside(row: Any) -> str:
        odd[row.text] = _fields(row.text[:50_000], separator)
        return "skip"

    def parse(text: bytes) -> Any:
        try:
            return arrow_csv.read_csv(
                pa.BufferReader(text),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
                arrow_csv.ParseOptions(delimiter=separator, invalid_row_handler=set_aside),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid as error:
            raise InputError(f"The rows cannot be split ({error}). Check the quotes.") from None

    table = parse(body)
    if odd:
        if any("\n" in line for line in odd):
            raise InputError(_OPEN_QUOTE)
        lines = body.decode().rstrip().split("\n")
        table = parse("\n".join(_mended(lines, odd, separator, width)).encode() + b"\n")
    return [column.combine_chunks() for column in table.columns]


def _mended(lines: list[str], odd: dict[str, Row], separator: str, width: int) -> Row:
    """The lines, with the `odd` ones padded or cut to `width` fields."""
    data = {line for line, row in odd.items() if _is_data(row) and not line.startswith("#")}
    short = [line for line in lines if line in data and len(odd[line]) < width]
    if short == lines[-1:]:
        caution(f"The last row, {lines.pop()[:80]!r}, is cut short and was left out.")
    elif short:
        count = counted(len(short), "short row", "were")
        caution(f"{count} filled up with empty cells; the first is {short[0][:80]!r}.")
    _note_remarks([line for line in lines if any(odd.get(line, ())) and line not in data])
    mended = dict.fromkeys(odd, "")
    for line in data:
        if any(odd[line][width:]):
            raise _too_long(odd[line])
        fields = (odd[line] + [""] * width)[:width]
        mended[line] = separator.join('"' + field.replace('"', '""') + '"' for field in fields)
    return [mended.get(line, line) for line in lines]


def _data_only(cells: list[pa.Array], names: Row) -> list[pa.Array]:
    """Leave out blank rows, comments, repeated headers and a footer such as 'Total'."""
    keep = np.ones(len(cells[0]), bool)
    for column in cells:  # judge by the first column that mostly has digits
        odd = pc.match_substring_regex(column, r"^\s*#|^\D*$")
        suspects = np.flatnonzero(odd.to_numpy(zero_copy_only=False))
        if len(suspects) < 0.75 * len(keep):
            break
    remarks = []
    last = len(keep) - 1  # the last row that is kept so far, going up from the end
    texts = zip(*(as_text(c.take(suspects[::-1])).to_pylist() for c in cells), strict=True)
    for k, row in zip(suspects[::-1], texts, strict=True):
        is_footer = k == last and len(suspects) < len(keep) and bool(row[0])
        has_number = any(map(_NUMBER.fullmatch, row))
        if row[0].startswith("#") or (not _has_date(row) and (is_footer or not has_number)):
            keep[k] = False
            remarks.append(" ".join(row).strip())
            if k == last:
                last -= 1
    _note_remarks([line for line in reversed(remarks) if line])
    if not keep.any():
        raise NotARecord(f"No data rows follow {names}. Check that the export is complete.")
    return cells if keep.all() else [column.filter(pa.array(keep)) for column in cells]


def _note_remarks(lines: list[str]) -> None:
    if lines:
        count = counted(len(lines), "line", "were")
        caution(f"{count} left out as no data; the first is {lines[0][:80]!r}.")
