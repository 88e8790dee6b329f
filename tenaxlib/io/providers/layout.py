"""Read a provider's table from a short description of it."""

import contextlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tenaxlib.errors import InputError, caution
from tenaxlib.errors.text import option
from tenaxlib.io.options import RAIN, ROLES
from tenaxlib.io.piece import Piece, split
from tenaxlib.io.providers import generic
from tenaxlib.io.tables import columns, times
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import NotARecord, Table
from tenaxlib.record import units
from tenaxlib.record.units import Unit

Headers = Mapping[str, str | None]  # each with its unit, if the layout fixes that


@dataclass(frozen=True)
class Layout:
    """Headers are regular expressions, which ignore case. Of alternatives, the first found wins.

    The user's options for columns and units overrule the description, and those for the stamps and
    the station set it aside altogether, so that the file is read as an ordinary table.
    """

    provider: str
    sign: str  # found near the start of the text, and in no other layout's
    time: tuple[str, ...]
    rain: Headers
    temperature: Headers = field(default_factory=dict)
    dew_point: Headers = field(default_factory=dict)
    station: str = ""  # a header, or a pattern with one group for the lines above the table
    name: str = ""
    location: tuple[str, str] = ("", "")
    stamp: str = "end"
    step: int | None = None  # in seconds, if the layout fixes it
    utc: bool = False
    missing: tuple[str | float, ...] = ()
    date_order: str | None = None
    text: Callable[[Source], Source] | None = None  # cuts the table out of the file
    finish: Callable[[Source, list[Piece]], list[Piece]] | None = None  # gets one station's rows

    def recognises(self, source: Source) -> bool:
        if source.options.describes_the_table:
            return False
        return bool(re.search(self.sign, source.head, re.I | re.M))

    def read(self, source: Source) -> list[Piece]:
        head = source.head
        source = self.text(source) if self.text else source
        table = source.table
        clock = [header for pattern in self.time for header in table.matching(pattern)[:1]]
        if not clock:
            raise InputError(f"This {self.provider} file has no time column. Download it again.")
        index = source.stamps(clock, self.date_order)
        index = times.utc(index) if self.utc else index
        facts: dict[str, Any] = {"provider": self.provider, "stamp": self.stamp, "step": self.step}
        with contextlib.suppress(ValueError):
            degrees = [_fact(pattern, table, head) or "" for pattern in self.location]
            facts["location"] = tuple(float(each.replace(",", ".")) for each in degrees)
        pieces = []
        for role, known in zip(ROLES, (self.rain, self.temperature, self.dew_point), strict=True):
            header = _header(source, role, known)
            if header:
                unit = _unit(source, header, role, known)
                values = source.numbers(header, self.missing, traces=role == RAIN)
                pieces += split(index, {role: values}, unit=unit, column=header, **facts)
        if not pieces:
            raise NotARecord(f"This {self.provider} file has no rain or temperature. Add them.")
        stations = table.labels_like(self.station)
        if stations is None or stations.nunique() == 1:
            return self._finished(source, pieces, head)
        result = []
        for rows in stations.groupby(stations).indices.values():
            part = source.with_table(table.take(rows))
            own = [replace(p, series=p.series.iloc[rows], location=None) for p in pieces]
            result += self._finished(part, own, head)
        return result

    def _finished(self, source: Source, pieces: list[Piece], head: str) -> list[Piece]:
        station, name = (_fact(each, source.table, head) for each in (self.station, self.name))
        pieces = [replace(piece, station=station, station_name=name) for piece in pieces]
        return self.finish(source, pieces) if self.finish else pieces


def _header(source: Source, role: str, known: Headers) -> str | None:
    if source.options.columns.get(role):
        return columns.named(source.table, source.options.columns[role])
    alike: list[str] = next(filter(None, map(source.table.matching, known)), [])
    if len(alike) > 1:
        caution(f"Of {alike}, the first was used. {option(role + ' column')} chooses.")
    return alike[0] if alike else None


def _unit(source: Source, header: str, role: str, known: Headers) -> Unit | None:
    for pattern, fixed in known.items():
        if fixed and header in source.table.matching(pattern):
            return units.chosen(source.options.unit(role) or fixed, role)
    return generic.unit_of(source, header, role)


def _fact(pattern: str, table: Table, head: str) -> str | None:
    """The first cell under a matching header, or else the pattern's group in the lines above."""
    header = table.matching(pattern)
    if header:
        return str(table[header[0]][0].as_py()).strip()
    found = re.search(pattern, head, re.I | re.M) if "(" in pattern else None
    return found[1].strip() if found else None
