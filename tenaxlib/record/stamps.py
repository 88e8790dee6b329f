"""Time stamps: their conversion to seconds, their checks, and when a running total restarts."""

import numpy as np
import pandas as pd

from tenaxlib.errors import DataWarning, InputError, warn
from tenaxlib.errors.checks import Flags, Ints
from tenaxlib.errors.text import agreeing, counted, spell

_TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
MONTH_LENGTHS = {  # in the calendars of climate models
    "360_day": [30] * 12,
    "noleap": [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
    "all_leap": [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
}
RUN = 12  # so many equal spacings in a row are a step, and not gaps that happen to be alike
JITTER = 0.05  # mm; packing makes a model's running total waver by less than this
_HOUR = 3600
_BLOCK = 100_000  # stamps compared at a time
# How often a running total may start anew. The numbers are hours.
_TIMETABLES = ("year", "month", 168, 24, 12, 8, 6, 4, 3, 2, 1)


def epoch_seconds(index: pd.DatetimeIndex, rows: Ints | slice = slice(None)) -> Ints:
    """Seconds since 1970, whatever the index's unit; in UTC if it has a time zone."""
    ticks = index.asi8[rows]
    return ticks if index.unit == "s" else ticks // _TICKS[index.unit]


def first_and_last(index: pd.DatetimeIndex) -> Ints:
    """`epoch_seconds` of the two ends alone."""
    return epoch_seconds(index, np.array([0, -1]))


def months_of(times: Ints, calendar: str = "standard") -> Ints:
    """Months since January 1970, for times in seconds since then."""
    if calendar == "standard":
        return times.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    ends = 86400 * np.cumsum(MONTH_LENGTHS[calendar])
    years, rest = np.divmod(times, ends[-1])
    return 12 * years + np.searchsorted(ends, rest, side="right")


def month_starts(months: Ints, calendar: str = "standard") -> Ints:
    """The time at which each month starts."""
    if calendar == "standard":
        return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)
    starts = 86400 * np.cumsum([0, *MONTH_LENGTHS[calendar]])
    return months // 12 * starts[-1] + starts[months % 12]


def rows_before(index: pd.DatetimeIndex, times: Ints) -> Ints:
    """How many stamps precede each time, given in seconds."""
    first, last = first_and_last(index)
    times = times.clip(first, last + 1)  # others might not fit into the index's unit
    return np.searchsorted(index.asi8, times * _TICKS[index.unit])


def from_epoch_seconds(values: Ints, like: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Undo `epoch_seconds`. The result is in UTC if `like` has a time zone."""
    index = pd.DatetimeIndex(values.astype("datetime64[s]"))
    return index if like.tz is None else index.tz_localize("UTC")


def in_order(series: pd.Series, name: str) -> pd.Series:
    """Return the series with strictly rising stamps, merging rows that repeat exactly."""
    index = series.index
    ticks = index.asi8
    if index.hasnans:
        raise InputError(f"The {name} has rows without a time stamp. Fill them in or remove them.")
    if (ticks[1:] > ticks[:-1]).all():
        return series
    backwards = np.flatnonzero(ticks[1:] < ticks[:-1])
    if backwards.size:
        row = backwards[0]
        raise InputError(
            f"The {name} stamps are not sorted: {index[row + 1]} comes after {index[row]}. "
            "Sort the rows by time (series.sort_index()). If the clock was put back for "
            "daylight saving, convert the stamps to UTC instead, or read the file with its "
            "time_zone (--time-zone)."
        )
    repeats = np.flatnonzero(ticks[1:] == ticks[:-1]) + 1
    first = series.to_numpy()[repeats - 1]
    second = series.to_numpy()[repeats]
    clashes = np.flatnonzero((first != second) & ~(np.isnan(first) & np.isnan(second)))
    if clashes.size:
        k = clashes[0]
        raise InputError(
            f"The {name} has duplicate stamps with conflicting values ({clashes.size} in all): "
            f"{index[repeats[k]]} holds both {first[k]:g} and {second[k]:g}. Keep one row for "
            "each stamp. If the clock was put back for daylight saving, convert to UTC, or read "
            "the file with its time_zone (--time-zone)."
        )
    warn(
        DataWarning,
        f"{counted(repeats.size, f'{name} row', 'repeat')} another row exactly and "
        f"{agreeing(repeats.size, 'were')} counted once.",
    )
    return series[~index.duplicated()]


def _rows_before_other_gaps(index: pd.DatetimeIndex, gap: int) -> Ints:
    """The rows whose next stamp is not `gap` later. The gap is in the index's own unit."""
    # An array of all the gaps would be as large as the record, and slow to allocate.
    rows = []
    for first in range(0, len(index), _BLOCK):
        gaps = np.diff(index.asi8[first : first + _BLOCK + 1])
        rows.append(first + np.flatnonzero(gaps != gap))
    return np.concatenate(rows)


def commonest_spacing(index: pd.DatetimeIndex) -> int:
    """The commonest distance between neighbouring stamps, in seconds."""
    commonest = index.asi8[1] - index.asi8[0]
    # Sorting millions of gaps is slow, and needless if most of them equal the first.
    if 2 * len(_rows_before_other_gaps(index, commonest)) >= len(index) - 1:
        values, counts = np.unique(np.diff(index.asi8), return_counts=True)
        commonest = values[counts.argmax()]
    step, remainder = divmod(int(commonest), _TICKS[index.unit])
    if remainder:
        raise InputError(
            "The stamps are not a whole number of seconds apart. Round them to the gauge's "
            "step, for example with index.round('10min')."
        )
    return step


def require_grid(index: pd.DatetimeIndex, step: int) -> Ints:
    """Refuse stamps that are not a whole number of steps apart. Return the rows before gaps."""
    ticks = step * _TICKS[index.unit]
    rows = _rows_before_other_gaps(index, ticks)
    off = rows[(index.asi8[rows + 1] - index.asi8[rows]) % ticks != 0]
    if off.size:
        raise InputError(
            f"The rain's step is {spell(step)}, but {index[off[0]]} is followed by "
            f"{index[off[0] + 1]}. Correct that stamp or, if the step changes, sum the whole "
            "record to one step."
        )
    return rows


def require_one_step(rain: pd.Series, step: int, before_gaps: Ints) -> None:
    """Refuse a wet stretch at a longer step, whose sums would pass for depths in one step."""
    rows = before_gaps
    gaps = rain.index.asi8[rows + 1] - rain.index.asi8[rows]
    # A stretch is a run of neighbouring rows that are all followed by the same gap.
    starts = np.flatnonzero((np.diff(gaps, prepend=0) != 0) | (np.diff(rows, prepend=-2) != 1))
    lengths = np.diff(starts, append=len(rows))
    for start, length in zip(starts[lengths >= RUN], lengths[lengths >= RUN], strict=True):
        stretch = rain.iloc[rows[start] + 1 : rows[start] + length]
        if (stretch > 0).any() and (stretch == 0).any():
            raise InputError(
                f"The rain's step is {spell(step)}, but from {stretch.index[0]} to "
                f"{stretch.index[-1]} it is {spell(gaps[start] / _TICKS[rain.index.unit])}. Sum "
                "the whole record to the longer step, or leave that stretch out. If the steps "
                f"between are missing, add them with series.asfreq({spell(step)!r})."
            )


def lacking_stamps(calendar: str, index: pd.DatetimeIndex, step: int) -> Ints:
    """The real steps that are no gaps, since a model's calendar lacks them."""
    if calendar == "standard":
        return np.zeros(0, np.int64)
    first, last = first_and_last(index)
    ends = np.arange(first, last + 7 * 86400, step)  # to the end of the last real year
    new_year = month_starts(months_of(ends - 1) // 12 * 12)
    is_lacking = ends - new_year > 86400 * sum(MONTH_LENGTHS[calendar])
    return np.setdiff1d(ends[is_lacking], epoch_seconds(index))


def restarts(total: pd.Series) -> Flags:
    """The rows at which a running total starts anew by the clock, and so holds one step's rain.

    A restart in heavy rain shows no fall, so the falls only serve to find the timetable.
    """
    values = total.to_numpy()
    time = epoch_seconds(total.index)
    rows = np.flatnonzero((values[:-1] > JITTER) & ~np.isnan(values[1:])) + 1
    fell = values[rows] < values[rows - 1] - JITTER
    falls = time[rows[fell]]
    best = np.zeros(len(values), dtype=bool)
    best_score = 0
    if len(falls) < 3:
        return best
    for timetable in _TIMETABLES:
        punctual = _punctual(falls, timetable)
        if len(punctual) <= 0.8 * len(falls):
            continue
        due = _due(time, punctual, timetable)
        score = np.sum(due[rows] & fell) - np.sum(due[rows] & ~fell)
        if score > best_score and not due[rows].all():
            best = due
            best_score = score
    return best


def _phase(time: Ints, timetable: str | int) -> Ints:
    """How long after the start of its period each time comes."""
    if isinstance(timetable, int):
        return time % (timetable * _HOUR)
    # East of Greenwich, the month begins before it does in UTC.
    months = months_of(time + 24 * _HOUR)
    if timetable == "year":
        months = months - months % 12
    return time - month_starts(months)


def _punctual(falls: Ints, timetable: str | int) -> Ints:
    """The falls at the usual phase, or an hour from it, as daylight saving moves a local clock."""
    phases = _phase(falls, timetable)
    seen, counts = np.unique(phases, return_counts=True)
    apart = np.abs(phases - seen[counts.argmax()])
    is_punctual = apart == 0
    if isinstance(timetable, str):
        is_punctual |= apart == _HOUR
    elif timetable >= 6:  # in a shorter period, most falls would be punctual by chance
        is_punctual |= np.isin(apart, [_HOUR, (timetable - 1) * _HOUR])
    return falls[is_punctual]


def _due(time: Ints, punctual: Ints, timetable: str | int) -> Flags:
    """A restart is due at the phase of the falls before and after, if those two agree."""
    phase = _phase(time, timetable)
    seen = _phase(punctual, timetable)
    before = (np.searchsorted(punctual, time, side="right") - 1).clip(min=0)
    after = np.searchsorted(punctual, time).clip(max=len(punctual) - 1)
    return (phase == seen[before]) & (phase == seen[after])
