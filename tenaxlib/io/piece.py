"""What the readers hand back: pieces of a gauge's record, and a model's runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.record.units import Unit, plain


@dataclass(frozen=True)
class Piece:
    """One variable of one station from one file, with its rows in the file's order."""

    role: str  # one of options.ROLES
    series: pd.Series
    provider: str | None = None
    station: str | None = None  # the identifier
    station_name: str | None = None
    stamp: str | None = None  # "end", "start" or "middle", if the file settles it
    unit: Unit | None = None  # if the file states it
    column: str | None = None  # the header, where options may choose another
    location: tuple[float, float] | None = None  # latitude and longitude
    step: int | None = None  # in seconds, if the layout fixes it
    wet_only: bool = False  # whether the dry steps have no rows
    passed_over: tuple[str, ...] = ()  # other columns that may hold a temperature
    calendar: str | None = None  # of a NetCDF file
    file: str = ""


@dataclass(frozen=True)
class Run:
    """One variable of one ensemble member from one file."""

    member: str | None
    role: str
    days: Ints  # as YYYYMMDD, which needs no calendar
    values: Floats
    unit: Unit | None
    file: str
    facts: dict[str, str] = field(default_factory=dict)  # all files must agree on these
    location: tuple[float, float] | None = None  # latitude and longitude

    @property
    def series(self) -> pd.Series:
        values = self.unit.convert(self.values, 86400) if self.unit else self.values
        return pd.Series(values, self.days, name=self.role)


def split(
    index: pd.DatetimeIndex,
    values: Mapping[str, Floats],
    stations: pd.Series | None = None,
    **facts: Any,
) -> list[Piece]:
    """A piece for each role and each station in a table. `facts` are fields of `Piece`."""
    whole = [Piece(role, pd.Series(v, index, name=role), **facts) for role, v in values.items()]
    if stations is None:
        return whole
    # A form may name its station in the first row alone, and spell the name in several ways.
    codes, spellings = stations.mask(stations == "").ffill().bfill().fillna("").factorize()
    alike = pd.Series([plain(name.lower()).strip(".") for name in spellings])
    codes = alike.factorize()[0][codes]
    names = spellings[~alike.duplicated()]
    return [
        replace(piece, series=piece.series.iloc[np.flatnonzero(codes == k)], station=name or None)
        for k, name in enumerate(names)
        for piece in whole
    ]
