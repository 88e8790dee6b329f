"""From a path to the files and sheets inside it. All text becomes UTF-8."""

import bz2
import contextlib
import copy
import datetime
import functools
import gzip
import io
import lzma
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import charset_normalizer
import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, caution, note
from tenaxlib.errors.checks import Flags, Floats
from tenaxlib.errors.text import counted, option
from tenaxlib.io import zones
from tenaxlib.io.options import DROP_SUSPECT, LINE, Options, require_bytes, require_rows
from tenaxlib.io.tables import delimited, times
from tenaxlib.io.tables.table import Marks, NotARecord, Table, from_parquet, numbers
from tenaxlib.record.units import plain

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_ZIP = (b"PK\x03", b"PK\x05")
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7z": lzma.open,
}
_WORKBOOK = {"[Content_Types].xml", "mimetype"}
_DEEPEST = 3
_LAST_ROW = 1_048_576  # of an xlsx sheet
_PARQUET = b"PAR1"
_EMPTY = "No data rows were found: the file is empty. Save or download it again."


@dataclass
class Source:
    """One file, one member of an archive or one sheet of a workbook."""

    name: str
    content: bytes
    options: Options
    siblings: list["Source"] = field(default_factory=list, repr=False)  # from the same path
    encoding: str | None = None
    rows: list[list[str]] | None = field(default=None, repr=False)  # of a sheet

    @functools.cached_property
    def text(self) -> bytes:
        """The content in UTF-8, with plain line ends. Providers know a sheet by this too."""
        if self.rows is not None:
            return "\n".join("\t".join(row) for row in self.rows).encode() + b"\n"
        text = _decoded(self.content, self.encoding).encode()
        text = re.sub(rb"\r(?!\n)", b"\n", text)  # old Macs end a line with \r alone
        text = text.replace(b"\r", b"")  # and Windows with \r\n
        text = text.rstrip(b"\x1a\0").replace(b"\0", b" ")  # loggers pad their files with these
        if not text or text.isspace():
            raise NotARecord(_EMPTY)
        if any(len(line) > LINE for line in text.split(b"\n", 300)[:300]):
            raise NotARecord("A line is longer than 1 MiB. Save one line for each time step.")
        return text

    @functools.cached_property
    def head(self) -> str:
        """The start of the text, for recognising a layout. Empty for Parquet."""
        return "" if self.content.startswith(_PARQUET) else self.text[:8000].decode(errors="ignore")

    @functools.cached_property
    def table(self) -> Table:
        if self.content.startswith(_PARQUET):
            return from_parquet(self.content)
        if self.rows is not None:
            return delimited.from_rows(self.rows, self.options)
        if re.match(r"(?i)\s*<(!doctype|html|table|\?xml|meta|head)", self.head):
            raise NotARecord("This is HTML or XML. Open it in a spreadsheet, and save it as xlsx.")
        return delimited.read(self.text, self.options)

    def has_columns(self, *names: str) -> bool:
        """Whether the table has these headers. Text that lacks the last one is never parsed."""
        name = re.compile(names[-1].lower().replace("_", ".?").encode())
        is_possible = self.content.startswith(_PARQUET) or name.search(self.text[:100_000].lower())
        return bool(is_possible) and self.table.has(*names)

    def numbers(self, header: str, documented: Marks = (), traces: bool = False) -> Floats:
        """A column of the table. `documented` lists the provider's marks for a missing value."""
        return numbers(self.table, header, self.options.marks, documented, traces)

    def stamps(self, clock: list[str], order: str | None = None) -> pd.DatetimeIndex:
        """The stamps in the columns `clock`, in UTC if they or their header state a zone."""
        if self.options.time_format:
            index = times.formatted(self.table, clock, self.options.time_format)
        else:
            index = times.read(self.table, clock, self.options.date_order or order)
        stated = re.search(r"\b(?:utc|gmt)\b(?: ?[+-][\d:]+)?", plain(" ".join(clock)))
        if stated and index.tz is None:
            return index.tz_localize(zones.named(stated[0])).tz_convert("UTC")
        return index

    def rewritten(self, text: bytes) -> "Source":
        """The same source with other text, such as its table without what surrounds it."""
        return replace(self, content=text, encoding="utf-8", rows=None)

    def with_table(self, table: Table) -> "Source":
        other = copy.copy(self)
        other.table = table
        return other

    def flagged(self, values: pd.Series, flags: Flags, why: str) -> pd.Series:
        """Keep or drop, as the user asks, the values that the provider itself doubts."""
        flags = values.notna().to_numpy() & np.asarray(flags)
        if not flags.any():
            return values
        finding = f"The provider marks {counted(flags.sum(), 'value')} as {why}."
        if self.options.drop_suspect:
            note(f"{finding} Such values were taken as missing.")
            return values.mask(flags)
        caution(f"{finding} Such values were kept; {DROP_SUSPECT} takes them as missing.")
        return values

    def release(self) -> None:
        """Free the text and the table, once they have been read."""
        for name in ("text", "table"):
            vars(self).pop(name, None)


def open_all(path: Path, options: Options) -> list[Source]:
    """A source for each file and each sheet that the path holds."""
    try:
        require_bytes(path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be opened ({error.strerror}). Check its path.") from None
    sources: list[Source] = []
    size = 0
    with unpacking():
        for name, file in members(path.name, io.BytesIO(content)):
            chunks = []
            # An archive need not declare its size truly, so it is counted as it is unpacked.
            for chunk in iter(functools.partial(file.read, 2**24), b""):
                chunks.append(chunk)
                size += len(chunk)
                require_bytes(size)
            member = b"".join(chunks)
            if not member.startswith(_ZIP):
                sources.append(Source(name, member, options, sources, options.encoding))
                continue
            for title, rows in _sheets(member, options.sheet).items():
                sheet = f"{name}, sheet {title}"
                sources.append(Source(sheet, b"", options, sources, rows=rows))
    if not sources:
        raise InputError(_EMPTY)
    return sources


def _decoded(content: bytes, encoding: str | None) -> str:
    if content.startswith(NETCDF):
        raise NotARecord("This is a NetCDF file. Daily model output is read by read_daily_model.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or a locked Excel workbook. Save it as xlsx or CSV.")
    remedy = f"Name its {option('encoding')}, or save the file as CSV in UTF-8."
    if encoding:
        try:
            return content.decode(encoding).removeprefix("\ufeff")
        except (UnicodeError, LookupError):
            raise InputError(f"The text cannot be read as {encoding}. {remedy}") from None
    text = charset_normalizer.from_bytes(content, cp_isolation=_ENCODINGS).best()
    if text is None:
        raise NotARecord(f"This is not a text, xlsx or Parquet file that we can read. {remedy}")
    return str(text)


# The files inside an archive, whatever its name.


def members(name: str, file: IO[bytes], depth: int = 0) -> Iterator[tuple[str, IO[bytes]]]:
    """Each file with its name. A workbook, or what is no archive, is its own only member."""
    if depth > _DEEPEST:
        raise InputError(f"Archives lie more than {_DEEPEST} deep in each other. Unpack them.")
    start = file.read(3)
    file.seek(0)
    if start in _COMPRESSED:
        yield from members(name, _COMPRESSED[start](file), depth + 1)
    elif start in _ZIP and not _WORKBOOK & set(zipfile.ZipFile(file).namelist()):
        archive = zipfile.ZipFile(file)
        for inner in archive.namelist():
            if not inner.endswith(("/", ".DS_Store")) and not inner.startswith("__MACOSX/"):
                yield from members(f"{name}, {inner}", archive.open(inner), depth + 1)
    else:
        file.seek(0)
        yield name, file


@contextlib.contextmanager
def unpacking() -> Iterator[None]:
    """Damage shows only while the members are read."""
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, OSError) as why:
        raise InputError(f"The archive cannot be unpacked ({why}). Download it again.") from None


# A workbook's sheets, as rows of cells.


def _sheets(content: bytes, wanted: str | None) -> dict[str, list[list[str]]]:
    """The rows of each sheet that is not empty, by its title."""
    import openpyxl

    file = io.BytesIO(content)
    require_bytes(sum(part.file_size for part in zipfile.ZipFile(file).infolist()))
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {s.title: _rows(s) for s in book.worksheets if wanted in (None, s.title)}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"The workbook cannot be read ({error}). Save it again.") from None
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
    require_rows(len(rows))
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
