"""From a path to the files inside it: archives are unpacked, and all text becomes UTF-8."""

import bz2
import codecs
import copy
import csv
import datetime
import functools
import gzip
import io
import lzma
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib._checks import Flags, Floats
from tenaxlib._notes import Notes
from tenaxlib._text import counted, option
from tenaxlib._units import plain
from tenaxlib.errors import InputError
from tenaxlib.io import limits
from tenaxlib.io.options import DROP_SUSPECT, Options
from tenaxlib.io.tables import delimited, times, zones
from tenaxlib.io.tables.table import NotARecord, Table, from_parquet, numbers

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7z": lzma.open,
}
_MARKS = {  # UTF-32 comes first, since its mark begins like that of UTF-16
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_WINDOWS = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(128, 256)}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, OSError)
_DEEPEST = 3  # archives within archives
_LAST_ROW = 1_048_576  # of a sheet


@dataclass
class Source:
    """One file, one member of an archive or one sheet of a workbook."""

    name: str
    content: bytes
    options: Options
    notes: Notes
    siblings: list["Source"] = field(default_factory=list, repr=False)  # from the same path
    encoding: str | None = None

    @functools.cached_property
    def text(self) -> bytes:
        """The content in UTF-8, with plain line ends."""
        text = _utf8(self.content, self.encoding)
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text = text.rstrip(b"\x1a\0").replace(b"\0", b" ")  # loggers pad their files with these
        if not text or text.isspace():
            raise NotARecord(
                "No data rows were found: the file is empty. Save or download it again."
            )
        start = 0
        while len(text) - start > limits.LINE:
            start = text.rfind(b"\n", start, start + limits.LINE) + 1
            if not start:
                raise NotARecord(
                    f"A line is longer than the limit of {limits.LINE:,} bytes. Save the table "
                    "with one line for each time step."
                )
        return text

    @functools.cached_property
    def head(self) -> str:
        """The start of the text, for recognising a layout. Empty for Parquet."""
        return "" if self.content.startswith(b"PAR1") else self.text[:8000].decode(errors="ignore")

    @functools.cached_property
    def table(self) -> Table:
        if self.content.startswith(b"PAR1"):
            return from_parquet(self.content)
        return delimited.read(self.text, self.options, self.notes)

    def numbers(
        self, header: str, documented: Collection[str | float] = (), traces: bool = False
    ) -> Floats:
        """A column of the table. `documented` lists the provider's marks for a missing value."""
        return numbers(self.table, header, self.notes, self.options.marks, documented, traces)

    def stamps(self, clock: list[str], order: str | None = None) -> pd.DatetimeIndex:
        """The stamps in the columns `clock`, in UTC if they or their header state a zone."""
        index = times.read(self.table, clock, self.options.date_order or order, self.notes)
        stated = re.search(r"\b(?:utc|gmt)\b(?: ?[+-][\d:]+)?", plain(" ".join(clock)))
        if stated and index.tz is None:
            return index.tz_localize(zones.named(stated[0])).tz_convert("UTC")
        return index

    def rewritten(self, text: bytes) -> "Source":
        """The same source with other text, such as its table without what surrounds it."""
        return replace(self, content=text, encoding="utf-8")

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
            self.notes.add(f"{finding} Such values were taken as missing.")
            return values.mask(flags)
        self.notes.warn(f"{finding} Such values were kept; {DROP_SUSPECT} takes them as missing.")
        return values

    def release(self) -> None:
        """Free the text and the table, once they have been read."""
        for name in ("text", "table"):
            vars(self).pop(name, None)


def open_all(path: Path, options: Options, notes: Notes) -> list[Source]:
    try:
        limits.require_bytes(path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be opened ({error.strerror}). Check its path.") from None
    sources: list[Source] = []
    size = 0
    try:
        for name, member, encoding in _unpacked(path.name, content, options, 0):
            limits.require_bytes(size := size + len(member))
            sources.append(Source(name, member, options, notes.about(name), sources, encoding))
    except _DAMAGE as error:
        raise InputError(
            f"The archive cannot be unpacked ({error}). Download or unzip it again."
        ) from None
    if not sources:
        raise InputError("The archive is empty. Download it again.")
    return sources


def _unpacked(
    name: str, content: bytes, options: Options, depth: int
) -> Iterator[tuple[str, bytes, str | None]]:
    """The name, the bytes and the encoding, if it is known, of each file inside."""
    if depth > _DEEPEST:
        raise InputError(f"Archives lie more than {_DEEPEST} deep in each other. Unpack them.")
    if unpack := _PACKERS.get(content[:3]):
        with unpack(io.BytesIO(content)) as stream:  # measured first: its size is not declared
            while stream.read(2**24):
                limits.require_bytes(stream.tell())
            stream.seek(0)
            yield from _unpacked(name, stream.read(), options, depth + 1)
    elif content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.require_bytes(sum(member.file_size for member in archive.infolist()))
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                for title, text in _sheets(content, options.sheet):
                    yield f"{name}, sheet {title}", text, "utf-8"
                return
            for member in archive.infolist():
                hidden = member.filename.startswith("__MACOSX/") or ".DS_Store" in member.filename
                if not member.is_dir() and not hidden:
                    inner = f"{name}, {member.filename}"
                    yield from _unpacked(inner, archive.read(member), options, depth + 1)
    else:
        yield name, content, options.encoding


def _sheets(content: bytes, wanted: str | None) -> list[tuple[str, bytes]]:
    """The title and the tab-separated text of each sheet of a workbook that is not empty."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            texts = [(s.title, _tabbed(s)) for s in book.worksheets if wanted in (None, s.title)]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"The workbook cannot be read ({error}). Save it again as xlsx or CSV."
        ) from None
    if not texts:
        raise InputError(f"The sheets are {book.sheetnames}. Correct {option('sheet')}.")
    return [(title, text) for title, text in texts if text.strip()] or texts[:1]


def _tabbed(sheet: Any) -> bytes:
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
    width = max(map(len, rows), default=0)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(cells and cells + [""] * (width - len(cells)) for cells in rows)
    return text.getvalue().encode()


def _cell(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.date() <= datetime.date(1900, 1, 1):
        value = value - datetime.datetime(1899, 12, 31)  # how a sheet holds 24:00
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(str(value).split())


def _utf8(content: bytes, encoding: str | None) -> bytes:
    if content.startswith(NETCDF):
        raise NotARecord("This is a NetCDF file. Daily model output is read by read_daily_model.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or a locked Excel workbook. Save it as xlsx or CSV.")
    start = content[:2000]
    encoding = encoding or next((e for e, marks in _MARKS.items() if start.startswith(marks)), None)
    if not encoding and 4 * abs(start[::2].count(0) - start[1::2].count(0)) > len(start):
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    if encoding:
        try:
            content = content.decode(encoding).encode()
        except (UnicodeError, LookupError):
            raise InputError(
                f"The text cannot be read as {encoding}. Name its {option('encoding')}, or save "
                "the file as CSV in UTF-8."
            ) from None
    elif 50 * sum(0 < byte < 9 for byte in start) > len(start):
        raise NotARecord("This is not a text, xlsx or Parquet file. Save it as CSV in UTF-8.")
    elif not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError:  # take such bytes for Windows-1252; digits are alike in all
            text = content.decode(errors="surrogateescape")
            content = re.sub("[\udc80-\udcff]", lambda m: m[0].translate(_WINDOWS), text).encode()
    return content if content.isascii() else content.replace(codecs.BOM_UTF8, b"")
