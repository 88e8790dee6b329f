"""What the user said about the files, and the limits on their size.

An option that is None always means 'find out from the file'.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.io import zones
from tenaxlib.record import units
from tenaxlib.record.quality import YEAR
from tenaxlib.record.stamps import epoch_seconds

RAIN, TEMPERATURE, DEW_POINT = ROLES = ("rain", "temperature", "dew point")
_CHOICES = {
    "stamp": ("end", "start", "middle"),
    "date_order": ("dmy", "mdy", "ymd"),
    "dry_steps": ("zero", "absent", "empty"),
    "overlap": ("first", "last"),
}
_TEXT = ("_column", "_unit", "_zone", "_format")  # the endings of options that take text
EVERY_COLUMN = "*"  # as the rain column, for a table with a column for each gauge
DROP_SUSPECT = "drop_suspect=True (--drop-suspect)"
KEEP_SUSPECT = "keep_suspect=True (--keep-suspect)"

# Limits far above any real record, checked before the memory is spent.
ROWS = 60_000_000  # 114 years of one-minute values
YEARS = 1_500  # leaves room for a simulated millennium
BYTES = 2 * 1024**3  # of one file, unpacked
LINE = 2**20  # bytes


@dataclass(frozen=True)
class Options:
    """The keywords of `read_record`, which describes them."""

    time_column: str | None = None
    time_format: str | None = None
    station_column: str | None = None
    rain_column: str | None = None
    temperature_column: str | None = None
    dew_point_column: str | None = None
    step: check.Duration | None = None
    stamp: str | None = None
    rain_unit: str | None = None
    temperature_unit: str | None = None
    time_zone: str | None = None
    temperature_time_zone: str | None = None
    date_order: str | None = None
    missing_values: Sequence[str | float] | str | float = ()
    dry_steps: str | None = None
    cumulative: bool | None = None
    max_rain: float | None = None
    max_dry: check.Duration | None = None
    overlap: str | None = None
    station_id: str | int | None = None
    sheet: str | None = None
    encoding: str | None = None
    keep_suspect: bool = False
    drop_suspect: bool = False

    def __post_init__(self) -> None:
        if self.keep_suspect and self.drop_suspect:
            raise InputError(f"Give {KEEP_SUSPECT} or {DROP_SUSPECT}, and not both.")
        for name, value in vars(self).items():
            if value is None:
                continue
            if name in _CHOICES:
                check.choice(name, value, _CHOICES[name])
            elif name in ("step", "max_dry"):
                check.seconds(name, value)
            elif name == "max_rain":
                check.number(name, value, above=0)
            elif name.endswith(_TEXT) and not isinstance(value, str):
                raise InputError(f"{name} is {value!r}. Give it as text, in quotes.")
            elif name.endswith("_unit"):
                units.chosen(value, name.removesuffix("_unit"))
            elif name.endswith("_zone") and value:
                zones.named(value)

    @property
    def describes_the_table(self) -> bool:
        """Whether the user has said how to read the rows, which sets a provider's layout aside."""
        return bool(self.time_column or self.time_format or self.station_column)

    def unit(self, role: str) -> str | None:
        return self.rain_unit if role == RAIN else self.temperature_unit

    def wants(self, station: str) -> bool:
        """Whether `station_id` allows this station."""
        wanted = str(self.station_id).lstrip("0").lower()
        return self.station_id is None or station.lstrip("0").lower() == wanted

    @property
    def columns(self) -> dict[str, str]:
        """The headers that were named, by role."""
        names = self.rain_column, self.temperature_column, self.dew_point_column
        return {role: name for role, name in zip(ROLES, names, strict=True) if name is not None}

    @property
    def marks(self) -> list[str]:
        """The user's own marks for a missing value."""
        given = self.missing_values
        marks = [given] if isinstance(given, str | int | float) else given
        return [str(mark).strip().lower() for mark in marks]


def require_rows(rows: int) -> None:
    if rows > ROWS:
        remedy = "Look for a mistyped year, give one station only, or use a longer step."
        raise InputError(f"There would be {rows:,} rows, and the limit is {ROWS:,}. {remedy}")


def require_bytes(size: int) -> None:
    if size > BYTES:
        raise InputError(f"Unpacked, the file exceeds the limit of {BYTES:,} bytes. Split it.")


def require_span(index: pd.DatetimeIndex) -> None:
    time = epoch_seconds(index)
    if len(time) and time.max() - time.min() > YEARS * YEAR:
        raise InputError(
            f"The stamps run from {index[time.argmin()]} to {index[time.argmax()]}, and the "
            f"limit is {YEARS:,} years. Correct or remove the row with the stray year."
        )
