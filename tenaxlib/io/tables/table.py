"""A table's cells, as text and as numbers, before they are given any meaning."""

import contextlib
import io
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tenaxlib.errors import InputError, caution, note
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.errors.text import agreeing, counted, option
from tenaxlib.io import options

# No depth or air temperature takes these values, in any unit but tenths.
CODES = (-99999, -9999.9, -9999, -7999, -6999, -999.99, -999.9, -999, -99.99, -99.9, -99)
_MARKS = (
    r"[-–—?*./x]+|#?n[./]?[adv]\.?|null|none|nil|m|missing|no ?data|\\n|k\.a\."
    r"|#+|#[\w/]+[!?]|[-+]?inf|err:\d+"  # a spreadsheet's errors, such as #DIV/0!
)
_TRACES = ("t", "tr", "trace")
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?) ?(?:mm|°c)?")
Marks = Collection[str | float]  # for a missing value


class NotARecord(InputError):
    """The file is something else, such as a station list. Inside an archive it is passed over."""


def altered(finding: str) -> InputError:
    """The error for a provider's file that is no longer as the provider wrote it."""
    return InputError(f"{finding} Use the file as it was downloaded.")


@dataclass(frozen=True)
class Table:
    """Named Arrow columns, and the lines of text above the header."""

    headers: Sequence[str]
    cells: Sequence[pa.Array]
    title: Sequence[str] = ()

    def find(self, name: str) -> str | None:
        """The header that equals `name`, if need be in another letter case or spacing."""
        if name in self.headers:
            return name
        return next((h for h in self.headers if _key(h) == _key(name)), None)

    def has(self, *names: str) -> bool:
        return all(self.find(name) is not None for name in names)

    def __getitem__(self, name: str) -> pa.Array:
        header = self.find(name)
        if header is None:
            raise altered(f"The column {name!r} is gone.")
        first, *others = (c for h, c in zip(self.headers, self.cells, strict=True) if h == header)
        if not all(first.equals(other) for other in others):
            raise InputError(f"Several columns are headed {header!r}. Rename all but one.")
        return first

    def labels(self, name: str) -> pd.Series:
        """A column of names, such as the stations."""
        return as_text(self[name]).to_pandas()

    def is_empty(self, name: str) -> Flags:
        cells = self[name]
        blank = pc.equal(as_text(cells), "") if pa.types.is_string(cells.type) else cells.is_null()
        return blank.to_numpy(zero_copy_only=False)

    def take(self, rows: Ints) -> "Table":
        return Table(self.headers, [column.take(rows) for column in self.cells], self.title)

    def matching(self, pattern: str) -> list[str]:
        """The headers that match a regular expression, in any letter case."""
        headers = dict.fromkeys(self.headers)
        return [header for header in headers if header and re.fullmatch(pattern, header, re.I)]

    def labels_like(self, pattern: str) -> pd.Series | None:
        """The text of the first column that matches, if one does."""
        found = self.matching(pattern)
        return as_text(self.cells[self.headers.index(found[0])]).to_pandas() if found else None


def _key(header: str) -> str:
    return re.sub(r"[\s_]", "", header).casefold()


def as_text(cells: pa.Array) -> pa.Array:
    """Trimmed text, with an empty string for an empty cell."""
    try:
        return pc.utf8_trim_whitespace(cells.cast(pa.string())).fill_null("")
    except pa.ArrowException:
        raise InputError(f"A column holds {cells.type}. Store numbers, text or stamps.") from None


def distinct(texts: pa.Array) -> tuple[list[str], Ints]:
    """The distinct texts in the order of the file, and which of them each row has."""
    encoded = pc.dictionary_encode(texts)
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def from_parquet(content: bytes) -> Table:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        options.require_rows(file.metadata.num_rows)
        options.require_bytes(8 * file.metadata.num_rows * file.metadata.num_columns)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        options.require_bytes(sum(group.total_byte_size for group in groups))
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"The Parquet file is damaged ({error}). Save it again.") from None
    if not table.num_rows:
        raise NotARecord("The table has no data rows. Check that the export is complete.")
    headers = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    return Table(headers, [column.combine_chunks() for column in table.columns])


def number(text: str) -> float:
    """A number with a decimal point or comma, and perhaps a unit after it; or else NaN."""
    found = _NUMBER.fullmatch(re.sub("^[−–] ?", "-", text))
    return float(found[1].replace(",", ".")) if found else np.nan


def numbers(
    table: Table,
    header: str,
    marks: Marks = (),
    documented: Marks = (),
    traces: bool = False,
    empty: float = np.nan,
) -> Floats:
    """A column as floats, with NaN for what is missing.

    Parameters
    ----------
    marks : collection
        Marks for a missing value, besides words such as 'NA'.
    documented : collection
        The provider's own marks. They are counted without a warning.
    traces : bool
        Whether 'T' or 'trace' stands for zero.
    empty : float
        What an empty cell stands for. If that is a number, so does a dash.
    """
    cells = table[header]
    marks = [*marks, *documented]
    marked: dict[str, int] = {}
    if pa.types.is_float64(cells.type) or pa.types.is_integer(cells.type):
        values = cells.cast(pa.float64(), safe=False).fill_null(empty).to_numpy()
    else:  # by way of text, float32's 0.69999999 becomes 0.7 again
        values, marked = _read_text(as_text(cells), header, marks, traces, empty)
    is_code = np.isin(values, [number(str(mark)) for mark in marks])
    marked |= Counter(f"{code:g}" for code in values[is_code])
    for mark, count in marked.items():
        say = note if mark in documented or number(mark) in documented else caution
        say(
            f"{counted(count, 'value')} of {header!r} {agreeing(count, 'are')} marked {mark!r} "
            f"and {agreeing(count, 'were')} taken as missing."
        )
    return np.where(is_code, np.nan, values)


def _read_text(
    cells: pa.Array, header: str, marks: Marks, traces: bool, empty: float
) -> tuple[Floats, dict[str, int]]:
    """The values, and how often each word for a missing value occurs."""
    spellings, rows = distinct(cells)
    with contextlib.suppress(ValueError):  # unless some cells hold words or decimal commas
        return np.array([float(text) if text else empty for text in spellings])[rows], {}
    texts = [spelling.lower().strip("\"' ") for spelling in spellings]
    _require_one_decimal_mark(texts, header)
    values = np.array([number(text) for text in texts])
    counts = np.bincount(rows)
    blanks = "" if np.isnan(empty) else "-–—"
    marked = {}
    for k in np.flatnonzero(np.isnan(values)):
        if not texts[k].strip(blanks) and texts[k] not in marks:
            values[k] = empty
        elif texts[k] in marks or re.fullmatch(_MARKS, texts[k]):
            marked[spellings[k]] = counts[k]
        elif traces and texts[k] in _TRACES:
            values[k] = 0
            note(f"{counted(counts[k], 'trace', 'were')} taken as dry, marked {spellings[k]!r}.")
        elif texts[k] != "nan":
            raise InputError(
                f"Column {header!r} holds {spellings[k]!r} in data row {(rows == k).argmax() + 1}. "
                f"Write numbers like 1.2, or name this mark with {option('missing_values')}."
            )
    return values[rows], marked


def _require_one_decimal_mark(texts: list[str], header: str) -> None:
    commas, points = ([t for t in texts if re.search(rf"\d[{mark}]\d", t)] for mark in ",.")
    grouped = [text for text in commas + points if re.fullmatch(r"-?[1-9]\d{0,2}[,.]\d{3}", text)]
    if commas and points and grouped:
        raise InputError(
            f"Column {header!r} has both decimal commas and points, so {grouped[0]!r} may be a "
            "number above 1000. Write every number like 1.2, with no mark between thousands."
        )
