"""Find the separator, the header and the rows in text as people save it."""

import csv
import itertools
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tenaxlib.errors import DataWarning, InputError, warn
from tenaxlib.errors.text import agreeing, counted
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
    require_rows(text.count(b"\n"))
    text = _without_ruler(text)
    if b'"' in text:
        text = _TWO_LINES.sub(_on_one_line, text)
    raw = text[:1_000_000].split(b"\n", _SAMPLE)[:_SAMPLE]
    lines = [line[:50_000].decode(errors="ignore") for line in raw]
    split = {separator: [_fields(line, separator) for line in lines] for separator in _SEPARATORS}
    separator, first = _layout(split)
    rows = split[separator]
    header, start, names = _header(rows, first, options)
    if header and len(set(names)) < len(names):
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
    if header and len(set(names)) < len(names):
        names = _with_upper_line(names, title[-1], "", "\t")
    cells = [pa.array(column, pa.string()) for column in zip(*rows[start:], strict=True)]
    return _table(names, cells, title)


def _table(names: Row, cells: list[pa.Array], title: list[str]) -> Table:
    cells = _data_only(cells, names)
    for column in cells[len(names) :]:
        row = pc.index(pc.not_equal(as_text(column), ""), True).as_py()
        if row >= 0:
            raise _too_long([each[row].as_py() for each in cells])
    return Table(names, cells[: len(names)], title)


def _on_one_line(cell: re.Match[bytes]) -> bytes:
    return cell[0] if re.search(_SWALLOWED.encode(), cell[0]) else cell[0].replace(b"\n", b" ")


def plain_rows(lines: list[str]) -> list[Row]:
    """The rows that are not blank, for a small table whose first line shows its separator."""
    header = next((line for line in lines if line.strip()), "")
    separator = next((mark for mark in "\t;" if mark in header), ",")
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"It is no CSV file ({error}). Save it as one.") from None
    return [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]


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


def _is_dated(row: Row) -> bool:
    dated = [bool(DATE_LIKE.match(field)) for field in row]
    others = (field for field, date in zip(row, dated, strict=True) if not date)
    return any(dated) and any(_NUMBER.fullmatch(field) or not field for field in others)


def _is_numeric(row: Row) -> bool:
    return sum(bool(_NUMBER.fullmatch(field)) for field in row) > max(1, sum(map(bool, row)) / 2)


def _has_number(row: Row) -> bool:
    return len(row) > 1 and any(_NUMBER.fullmatch(field) for field in row[1:])


def _layout(split: dict[str, list[Row]]) -> tuple[str, int]:
    """Of the separators that split the lines, the best; and a line where the rows have begun."""
    tests: list[Callable[[Row], bool]] = [_is_dated, _is_numeric, _has_number]
    found = []
    for test, (separator, rows) in itertools.product(tests, split.items()):
        filled = [k for k, row in enumerate(rows) if any(row)]
        groups = itertools.groupby(filled, [test(row) for row in rows].__getitem__)
        runs = [list(run) for is_data, run in groups if is_data]
        if runs and not (separator == " " and re.search("[;|]", "".join(rows[runs[-1][0]]))):
            length = min(_RUN, max(map(len, runs)))
            found.append((length, separator, next(r[0] for r in runs if len(r) >= length)))
    if not found:
        raise NotARecord(
            "No data rows with a time and a value were found. Check that the export is complete, "
            "and that it looks like 'time,rain' above '2020-06-30 14:10,1.2'."
        )
    longest = max(length for length, *_ in found)
    _, separator, first = next(f for f in found if 2 * f[0] >= longest)
    return separator, first


def _header(rows: list[Row], first: int, options: Options) -> tuple[int, int, Row]:
    """The header's line, the first line after it and its rows of units, and the names."""
    width = len(rows[first])
    above = [
        k
        for k in range(first - 1, -1, -1)
        if any(rows[k][1:]) and not any(map(DATE_LIKE.match, rows[k])) and not _is_numeric(rows[k])
    ][:4]
    if not above:
        start = next(
            k for k, row in enumerate(rows) if k == first or any(map(DATE_LIKE.match, row))
        )
        return start, start, [str(k + 1) for k in range(width)]

    def score(k: int) -> tuple[bool, int]:
        names = [name for name in rows[k] if columns.is_known(name, options)]
        return len(rows[k]) >= width - 1 and bool(names), len(names)

    header = max(above, key=score)  # the nearest on a tie
    names = [name.lstrip("#").strip() or name for name in rows[header]]
    start = header + 1
    while start < first and not any(
        _NUMBER.fullmatch(f) or DATE_LIKE.match(f) for f in rows[start]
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
    if len(tops) < len(names) or sum(map(bool, tops)) < 2:
        return names
    return [f"{top} {name}".strip() for top, name in zip(tops, names, strict=False)]


def _too_long(row: Row) -> InputError:
    return InputError(
        f"The row {' '.join(row)[:80]!r} has more fields than the header. Give each column a "
        "header, and use ';' between the fields if numbers have commas."
    )


def _cells(body: bytes, separator: str, width: int) -> list[pa.Array]:
    """Every column as text. Arrow needs rows of one length, so any others are mended first."""
    from pyarrow import csv as arrow_csv

    names = list(map(str, range(width)))
    odd: dict[str, Row] = {}

    def note(row: Any) -> str:
        odd[row.text] = _fields(row.text[:50_000], separator)
        return "skip"

    def parse(text: bytes) -> Any:
        try:
            return arrow_csv.read_csv(
                pa.BufferReader(text),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
                arrow_csv.ParseOptions(delimiter=separator, invalid_row_handler=note),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid as error:
            raise InputError(
                f"The rows cannot be split ({error}). Look for a stray quote."
            ) from None

    table = parse(body)
    if odd:
        if any("\n" in line for line in odd):
            raise InputError(_OPEN_QUOTE)
        lines = body.decode().rstrip().split("\n")
        table = parse("\n".join(_mended(lines, odd, separator, width)).encode() + b"\n")
    return [column.combine_chunks() for column in table.columns]


def _mended(lines: list[str], odd: dict[str, Row], separator: str, width: int) -> Row:
    """The lines, with the `odd` ones padded or cut to `width` fields."""
    data = {line for line, row in odd.items() if any(map(DATE_LIKE.match, row)) or _is_numeric(row)}
    data = {line for line in data if not line.startswith("#")}
    short = [line for line in lines if line in data and len(odd[line]) < width]
    if short == lines[-1:]:
        last = lines.pop()[:80]
        warn(
            DataWarning,
            f"The last row, {last!r}, is cut short and was left out. Is the file complete?",
        )
    elif short:
        warn(
            DataWarning,
            f"{counted(len(short), 'row', 'have')} fewer fields than the header, and their last "
            f"columns {agreeing(len(short), 'were')} taken as empty; the first is "
            f"{short[0][:80]!r}.",
        )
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
    keep, remarks = np.ones(len(cells[0]), bool), []
    for column in cells:  # judge by the first column that mostly has digits
        odd = pc.match_substring_regex(column, r"^\s*#|^\D*$")
        suspects = np.flatnonzero(odd.to_numpy(zero_copy_only=False))
        if len(suspects) < 0.75 * len(keep):
            break
    last = len(keep) - 1
    texts = zip(*(as_text(c.take(suspects[::-1])).to_pylist() for c in cells), strict=True)
    for k, row in zip(suspects[::-1], texts, strict=True):
        dated, numbers = any(map(DATE_LIKE.match, row)), any(map(_NUMBER.fullmatch, row))
        footer = k == last and len(suspects) < len(keep) and bool(row[0]) and not dated
        if row[0].startswith("#") or footer or not (dated or numbers):
            keep[k], last = False, last - (k == last)
            remarks.extend([" ".join(row).strip()] * any(row))
    _note_remarks(remarks[::-1])
    if not keep.any():
        raise NotARecord(f"No data rows follow {names}. Check that the export is complete.")
    return cells if keep.all() else [column.filter(pa.array(keep)) for column in cells]


def _note_remarks(lines: list[str]) -> None:
    if lines:
        warn(
            DataWarning,
            f"{counted(len(lines), 'line')} among the rows {agreeing(len(lines), 'are')} not data "
            f"and {agreeing(len(lines), 'were')} left out; the first is {lines[0][:80]!r}.",
        )
