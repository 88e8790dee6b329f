"""The sample of ordinary events that the models are fitted to, and its types of storm."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.errors.text import counted, spell, spell_years
from tenaxlib.events.years import checked_months, yearly_maxima
from tenaxlib.record.quality import resolution_of


class UndatedError(InputError):
    """What was asked for needs dates, which the events lack."""


class Events:
    """Ordinary events of one duration. `ordinary_events` makes them from a record.

    Parameters
    ----------
    table : pandas.DataFrame
        One row for each storm, with the columns `year`, `depth` (mm) and, for TENAX,
        `temperature` (°C; NaN where there is none). Other columns are kept. If one has the
        storms' `end` times, their `month` is added.
    years : iterable of int, optional
        The valid years, those without a storm included. The default is the years in `table`.
    duration : str or timedelta, optional
        The time over which each depth fell.
    coverage : pandas.DataFrame, optional
        Each year's steps and missing steps, as `ordinary_events` counts them.
    short_storms : int, optional
        How many storms `ordinary_events` dropped as too short.

    Examples
    --------
    >>> events = tx.Events(pd.DataFrame({"year": [2001, 2001, 2002], "depth": [1.5, 4.0, 2.5]}))
    >>> events.n, events.annual_maxima().to_dict()
    (1.5, {2001: 4.0, 2002: 2.5})
    """

    def __init__(
        self,
        table: pd.DataFrame,
        *,
        years: Iterable[int] | None = None,
        duration: check.Duration | None = None,
        coverage: pd.DataFrame | None = None,
        short_storms: int | None = None,
    ) -> None:
        if not isinstance(table, pd.DataFrame) or table.empty or {"year", "depth"} - set(table):
            raise InputError("Give a DataFrame with a row for each event and 'year' and 'depth'.")
        depth = check.floats("depth", table["depth"])
        year = check.floats("year", table["year"])
        if (depth <= 0).any():
            raise InputError("Some depths are zero or negative. Keep only the wet events.")
        self._years = np.unique(year if years is None else check.floats("years", list(years)))
        if (self._years % 1).any() or not np.isin(year, self._years).all():
            raise InputError("Each event's year must be a whole number that is listed in years.")
        self._depth = depth.copy()
        self._year = year.astype(np.int64)
        self._table = table.reset_index(drop=True)
        if "month" not in table and pd.api.types.is_datetime64_any_dtype(table.get("end")):
            after_year = table.columns.get_loc("year") + 1
            self._table.insert(after_year, "month", self._table["end"].dt.month)
        self._temperature = np.full(len(depth), np.nan)
        if "temperature" in table:
            temperature = table["temperature"].to_numpy()
            known = pd.notna(temperature)
            self._temperature[known] = check.floats("temperature", temperature[known])
        self._duration = None if duration is None else check.seconds("duration", duration)
        self._coverage = coverage
        self._short_storms = short_storms

    @property
    def table(self) -> pd.DataFrame:
        """A copy of the events, one row for each storm."""
        return self._table.assign(depth=self.depth, year=self.year)

    @property
    def depth(self) -> Floats:
        """Each event's depth in mm."""
        return self._depth.copy()

    @property
    def year(self) -> Ints:
        """Each event's year.

        :meta private:
        """
        return self._year.copy()

    @property
    def temperature(self) -> Floats:
        """Each event's temperature in °C; NaN where it has none."""
        return self._temperature.copy()

    @property
    def years(self) -> tuple[int, ...]:
        """The valid years."""
        return tuple(self._years.astype(int).tolist())

    @property
    def n(self) -> float:
        """The mean number of events in a valid year."""
        return len(self) / len(self._years)

    @property
    def duration(self) -> pd.Timedelta | None:
        """The time over which each depth fell, if it is known."""
        return None if self._duration is None else pd.Timedelta(seconds=self._duration)

    @property
    def coverage(self) -> pd.DataFrame | None:
        """Each year's `steps`, how many of them are `missing`, and whether it is `valid`.

        None when the events did not come straight from `ordinary_events`.
        """
        return None if self._coverage is None else self._coverage.copy()

    @property
    def short_storms(self) -> int | None:
        """How many storms were dropped as too short. None as for `coverage`."""
        return self._short_storms

    @property
    def total(self) -> float:
        """The rain of all the storms together, in mm.

        :meta private:
        """
        return float(self._table["total"].to_numpy().sum())

    @property
    def resolution(self) -> float:
        """The size in mm of the gauge's bucket, as the depths show it; 0 if they show none."""
        return resolution_of(self.depth)

    def annual_maxima(self) -> pd.Series:
        """Return the largest event of each valid year.

        Returns
        -------
        pandas.Series
            The depth in mm by year; 0 for a year without a storm.
        """
        maxima = yearly_maxima(self._year, self._depth, self._years)
        return pd.Series(maxima, pd.Index(self.years, name="year"), name="depth")

    def in_years(self, years: Iterable[int]) -> "Events":
        """Return the events of some of the valid years.

        Parameters
        ----------
        years : iterable of int
            The years to keep, all of them from `Events.years`.

        Returns
        -------
        Events
            The events of those years.
        """
        kept = list(years)
        unknown = sorted(set(kept) - set(self.years))
        if unknown:
            valid = spell_years(self.years)
            raise InputError(f"{unknown[0]} is no valid year. Choose from {valid}.")
        return Events(self.table[np.isin(self.year, kept)], years=kept, duration=self.duration)

    def __len__(self) -> int:
        return len(self._depth)

    def __repr__(self) -> str:
        length = "" if self._duration is None else f" of {spell(self._duration)}"
        return f"Events({len(self)} events{length} in {spell_years(self.years)}; n = {self.n:.1f})"


class UndatedEvents(Events):
    """Events of which it is not known in which year each one fell. Only the `maxima` have years."""

    def __init__(self, table: pd.DataFrame, maxima: pd.Series, duration: check.Duration) -> None:
        # The year that the base class asks for is never given out.
        super().__init__(table.assign(year=maxima.index[0]), years=maxima.index, duration=duration)
        self._maxima = maxima

    @property
    def table(self) -> pd.DataFrame:
        return self._table.drop(columns="year")

    @property
    def year(self) -> Ints:
        raise UndatedError(
            "These digitised events have no dates, and this needs each event's year or month. Use "
            "Görlitz's events, or download Aadorf's series with 'tenax fetch aadorf'."
        )

    def annual_maxima(self) -> pd.Series:
        return self._maxima.copy()

    def __repr__(self) -> str:
        return super().__repr__().replace(" events", " digitised events")


def require_events(events: object) -> None:
    if not isinstance(events, Events):
        raise InputError(
            f"events is a {type(events).__name__}, not Events. Make them with "
            "ordinary_events(record), or with Events(table) from a table of years and depths."
        )


def year_positions(events: Events) -> Ints:
    """Where each event's year stands in `events.years`."""
    return np.searchsorted(events.years, events.year)


def years_with_temperature(events: Events) -> Ints:
    """The year positions that go with `with_temperature`."""
    return year_positions(events)[~np.isnan(events.temperature)]


def with_temperature(events: Events) -> tuple[Floats, Floats]:
    """The depth and temperature of the events that have a temperature."""
    require_events(events)
    temperature = events.temperature
    known = ~np.isnan(temperature)
    if not known.any():
        raise InputError(
            "The events have no temperatures, and TENAX needs them. Add a temperature file or "
            "series to the record, or fit Smev, which needs rain alone."
        )
    return events.depth[known], temperature[known]


def same_events(first: Events, second: Events) -> bool:
    """Whether two samples would give the same fits and the same resamples."""
    if isinstance(first, UndatedEvents) and isinstance(second, UndatedEvents):
        return first.table.equals(second.table)
    return (
        first.years == second.years
        and np.array_equal(first.depth, second.depth)
        and np.array_equal(first.temperature, second.temperature, equal_nan=True)
        and np.array_equal(year_positions(first), year_positions(second))
    )


def split_by_type(events: Events, by: str | Mapping[str, Iterable[int]]) -> dict[str, Events]:
    """Each type's events, by a column or by the month the storm ends in. All keep every year."""
    table = events.table.assign(year=events.year)
    if isinstance(by, Mapping):
        labels = _seasons(table, by)
        names = list(map(str, by))
    elif isinstance(by, str) and by in table:
        missing = table[by].isna().sum()
        if missing:
            raise InputError(f"{counted(missing, 'event', 'have')} no {by}. Give each a type.")
        labels = table[by].astype(str)
        names = sorted(labels.unique())
    else:
        raise InputError(
            f"by must be one of the events' columns ({', '.join(map(str, table))}), or the months "
            "of each season, such as {'summer': range(5, 11), 'winter': [11, 12, 1, 2, 3, 4]}."
        )
    empty = sorted(set(names) - set(labels))
    if empty:
        raise InputError(f"No storm falls in {', '.join(empty)}. Join it to another season.")
    return {
        name: Events(table[labels == name], years=events.years, duration=events.duration)
        for name in names
    }


def _seasons(table: pd.DataFrame, seasons: Mapping[str, Iterable[int]]) -> pd.Series:
    """The name of each event's season."""
    if "month" not in table:
        raise InputError(
            "The events have no 'month' or 'end' times to tell their season by. Make them with "
            "ordinary_events, or add a column of types and give its name."
        )
    season_of: dict[int, str] = {}
    for name, months in seasons.items():
        for month in set(checked_months(months)):
            if month in season_of:
                raise InputError(f"Month {month} is in two seasons. Give each month once.")
            season_of[month] = str(name)
    lost = sorted(set(table["month"]) - set(season_of))
    if lost:
        raise InputError(f"Storms end in the months {lost}, which no season holds. Add them.")
    return table["month"].map(season_of)
