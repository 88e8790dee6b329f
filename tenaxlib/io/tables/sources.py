"""From a path to the files and sheets inside it. All text becomes UTF-8."""

import copy
import functools
import io
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

import charset_normalizer
import numpy as np
import pandas as pd

from tenaxlib._checks import Flags, Floats
from tenaxlib._notes import Notes
from tenaxlib._text import counted, option
from tenaxlib._units import plain
from tenaxlib.errors import InputError
from tenaxlib.io import archives, limits
from tenaxlib.io.options import DROP_SUSPECT, Options
from tenaxlib.io.tables import delimited, sheets, times, zones
from tenaxlib.io.tables.table import NotARecord, Table, from_parquet, numbers

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]


@dataclass
class Source:
    """One file, one member of an archive or one sheet of a workbook."""

    name: str
    content: bytes
    options: Options
    notes: Notes
    siblings: list["Source"] = field(default_factory=list, repr=False)  # from the same path
    encoding: str | None = None
    rows: list[list[str]] | None = field(default=None, repr=False)  # of a sheet

    @functools.cached_property
    def text(self) -> bytes:
        """The content in UTF-8, with plain line ends. Providers know a sheet by this too."""
        if self.rows is not None:
            return "\n".join("\t".join(row) for row in self.rows).encode() + b"\n"
        text = _decoded(self.content, self.encoding).encode()
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text = text.rstrip(b"\x1a\0").replace(b"\0", b" ")  # loggers pad their files with these
        if not text or text.isspace():
            raise NotARecord(
                "No data rows were found: the file is empty. Save or download it again."
            )
        if any(len(line) > limits.LINE for line in text.split(b"\n", 300)[:300]):
            raise NotARecord(
                f"A line is longer than the limit of {limits.LINE:,} bytes. Save the table with "
                "one line for each time step."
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
        if self.rows is not None:
            return delimited.from_rows(self.rows, self.options, self.notes)
        if re.match(r"(?i)\s*<(!doctype|html|table|\?xml|meta|head)", self.head):
            raise NotARecord("This is HTML or XML. Open it in a spreadsheet, and save it as xlsx.")
        return delimited.read(self.text, self.options, self.notes)

    def numbers(
        self, header: str, documented: Collection[str | float] = (), traces: bool = False
    ) -> Floats:
        """A column of the table. `documented` lists the provider's marks for a missing value."""
        return numbers(self.table, header, self.notes, self.options.marks, documented, traces)

    def stamps(self, clock: list[str], order: str | None = None) -> pd.DatetimeIndex:
        """The stamps in the columns `clock`, in UTC if they or their header state a zone."""
        if self.options.time_format:
            index = times.formatted(self.table, clock, self.options.time_format)
        else:
            index = times.read(self.table, clock, self.options.date_order or order, self.notes)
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
    with archives.unpacking():
        for name, file in archives.members(path.name, io.BytesIO(content)):
            chunks = []
            while chunk := file.read(2**24):  # an archive need not declare its size truly
                chunks.append(chunk)
                size += len(chunk)
                limits.require_bytes(size)
            member = b"".join(chunks)
            if not member.startswith(archives.ZIP):
                about = notes.about(name)
                sources.append(Source(name, member, options, about, sources, options.encoding))
                continue
            for title, rows in sheets.read(member, options.sheet).items():
                sheet = f"{name}, sheet {title}"
                sources.append(Source(sheet, b"", options, notes.about(sheet), sources, rows=rows))
    if not sources:
        raise InputError("No data rows were found: the file is empty. Save or download it again.")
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
