"""The one rule for years: which year a moment is in, which years count, and their maxima.

A step belongs to the year of its stamp, which marks its end. So the step stamped 1 January 00:00
is the first of the new year.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib.errors import InputError, MissingDataWarning, NoValidYearError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.errors.text import MORE_VALID_YEARS, agreeing, counted, spell_years
from tenaxlib.record.quality import Rain
from tenaxlib.record.stamps import first_and_last, month_starts, months_of, rows_before

MAX_MISSING = 0.1  # the share of its steps that a valid year may lack


def checked_months(season: Iterable[int] | None) -> list[int]:
    """The months of a season, from 1 to 12. None is the whole year."""
    if season is None:
        return list(range(1, 13))
    months = list(season) if isinstance(season, Iterable) else []
    if not months:
        raise InputError("season must list months, such as [5, 6, 7, 8, 9, 10].")
    return [check.whole("A month of season", month, least=1, most=12) for month in months]


class Calendar:
    """The month that starts the year, and the months of it that count."""

    def __init__(
        self, year_start: int, season: Iterable[int] | None, kind: str = "standard"
    ) -> None:
        self.kind = kind  # a climate model may have another calendar than the real one
        # Months are counted from 0 here, and from 1 in the arguments.
        self._first_month = check.whole("year_start", year_start, least=1, most=12) - 1
        self._in_season = np.isin(np.arange(1, 13), checked_months(season))  # for each month

    def year(self, times: Ints) -> Ints:
        """Each time's year, named after the calendar year in which it starts."""
        return 1970 + (months_of(times, self.kind) - self._first_month) // 12

    def start(self, years: Ints) -> Ints:
        """The time at which each year starts."""
        return month_starts((years - 1970) * 12 + self._first_month, self.kind)

    def within(self, times: Ints, years: Ints) -> Flags:
        """Whether each of the sorted times falls in one of the sorted years."""
        edges = self.start(np.column_stack([years, years + 1]).ravel())
        # The years' starts and ends cut the times into runs, outside and inside by turns.
        runs = np.diff(np.searchsorted(times, edges), prepend=0, append=len(times))
        return np.repeat(np.arange(len(runs)) % 2 == 1, runs)

    def in_season(self, times: Ints) -> Flags:
        if self._in_season.all():  # finding each time's month is slow
            return np.full(len(times), True)
        return self._in_season[months_of(times, self.kind) % 12]

    def coverage(self, rain: Rain, max_missing: float) -> pd.DataFrame:
        """Each year's `steps` in the season, how many are `missing`, and whether it is `valid`."""
        ends = first_and_last(rain.index)
        first, last = self.year(ends)
        months = np.arange((first - 1970) * 12, (last - 1969) * 12 + 1) + self._first_month
        edges = month_starts(months, self.kind)
        # The steps that each month would have in a record without gaps.
        expected = np.diff(np.ceil((edges - ends[0]) / rain.step).astype(np.int64))
        rows = rows_before(rain.index, edges)
        present = np.diff(rows - np.searchsorted(rain.missing, rows))
        in_season = self._in_season[months[:-1] % 12]
        steps = np.where(in_season, expected, 0).reshape(-1, 12).sum(axis=1)
        missing = np.where(in_season, expected - present, 0).reshape(-1, 12).sum(axis=1)
        valid = is_valid(missing, steps, max_missing)
        years = pd.RangeIndex(first, last + 1, name="year")
        return pd.DataFrame({"steps": steps, "missing": missing, "valid": valid}, years)


def is_valid(missing: Any, steps: Any, max_missing: float = MAX_MISSING) -> Any:
    """Whether each year lacks at most the share `max_missing` of its steps."""
    with np.errstate(invalid="ignore"):  # a season may be shorter than the record's step
        return missing / steps <= check.fraction("max_missing", max_missing)


def yearly_maxima(year: Ints, depth: Floats, years: ArrayLike, empty: float = 0.0) -> Floats:
    """The largest depth in each of the sorted `years`, or else `empty`. NaN is passed over."""
    maxima = np.full(np.size(years), empty)
    np.fmax.at(maxima, np.searchsorted(years, year), depth)
    return maxima


def largest_of_each_year(year: Ints, depth: Floats) -> Ints:
    """The position of each year's largest depth, and the first on a tie."""
    years, place = np.unique(year, return_inverse=True)
    rows = np.flatnonzero(depth == yearly_maxima(year, depth, years, empty=np.nan)[place])
    _, first = np.unique(year[rows], return_index=True)
    return rows[first]


def valid_years(coverage: pd.DataFrame, max_missing: float) -> Ints:
    """The years that count. It warns of those that do not, and of steps that count as dry."""
    valid = coverage["valid"].to_numpy()
    years = coverage.index.to_numpy()
    limit = f"more than {100 * max_missing:g} % of their rain steps"
    if not valid.any():
        share = coverage["missing"] / coverage["steps"]
        raise NoValidYearError(
            f"There is no valid year: all years lack {limit}. The best, {share.idxmin()}, lacks "
            f"{100 * share.min():.0f} %. {MORE_VALID_YEARS}"
        )
    if not valid.all():
        dropped = spell_years(years[~valid])
        warn(MissingDataWarning, f"Years dropped because they lack {limit}: {dropped}.")
    missing = coverage["missing"].to_numpy()[valid].sum()
    if missing:
        steps = f"{counted(missing, 'missing rain step')} in the valid years"
        warn(MissingDataWarning, f"{steps} {agreeing(missing, 'were')} counted as dry.")
    return years[valid]
