"""Read a provider's table from a short description of it."""

import contextlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tenaxlib.errors import InputError, caution
from tenaxlib.errors.text import option
from tenaxlib.io.options import RAIN, ROLES
from tenaxlib.io.piece import Piece
from tenaxlib.io.providers import generic
from tenaxlib.io.tables import columns, times
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import NotARecord, Table
from tenaxlib.record import units
from tenaxlib.record.units import Unit


@dataclass(frozen=True)
class Layout:
    """Headers are regular expressions, which ignore case. Of alternatives, the first found wins.

    The user's options for columns and units overrule the description, and those for the stamps and
    the station set it aside altogether, so that the file is read as an ordinary table.
    """

    provider: str
    sign: str  # found near the start of the text, and in no other layout's
    time: tuple[str, ...]
    columns: Mapping[str, Mapping[str, str | None]]  # by role: each header with its unit, if fixed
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
        for role in ROLES:
            header = self._header(source, role)
            if header:
                unit = self._unit(source, header, role)
                values = source.numbers(header, self.missing, traces=role == RAIN)
                series = pd.Series(values, index, name=role)
                pieces.append(Piece(role, series, unit=unit, column=header, **facts))
        if not pieces:
            raise NotARecord(
                f"This {self.provider} file has no rain or temperature. Add them to it."
            )
        stations = table.labels_like(self.station)
        if stations is None or stations.nunique() == 1:
            return self._finished(source, pieces, head)
        result = []
        for rows in stations.groupby(stations).indices.values():
            part = source.with_table(Table(table.headers, [c.take(rows) for c in table.cells]))
            own = [replace(p, series=p.series.iloc[rows], location=None) for p in pieces]
            result += self._finished(part, own, head)
        return result

    def _header(self, source: Source, role: str) -> str | None:
        name = source.options.columns.get(role)
        if name:
            return columns.named(source.table, name)
        for pattern in self.columns.get(role, {}):
            alike = source.table.matching(pattern)
            if len(alike) > 1:
                choice = option(role + " column")
                caution(f"Of {alike}, the first was used. {choice} chooses.")
            if alike:
                return alike[0]
        return None

    def _unit(self, source: Source, header: str, role: str) -> Unit | None:
        for pattern, fixed in self.columns.get(role, {}).items():
            if fixed and header in source.table.matching(pattern):
                return units.chosen(source.options.unit(role) or fixed, role)
        return generic.unit_of(source, header, role)

    def _finished(self, source: Source, pieces: list[Piece], head: str) -> list[Piece]:
        station, name = (_fact(each, source.table, head) for each in (self.station, self.name))
        pieces = [replace(piece, station=station, station_name=name) for piece in pieces]
        return self.finish(source, pieces) if self.finish else pieces


def _fact(pattern: str, table: Table, head: str) -> str | None:
    header = table.matching(pattern)
    if header:
        return str(table[header[0]][0].as_py()).strip()
    found = re.search(pattern, head, re.I | re.M) if "(" in pattern else None
    return found[1].strip() if found else None
