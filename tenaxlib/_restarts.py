"""Find the timetable on which a running total starts anew. Times are in seconds."""

import numpy as np
import pandas as pd

from tenaxlib._checks import Flags, Ints
from tenaxlib._stamps import epoch_seconds, month_starts, months_of

JITTER = 0.05  # mm; packing makes a model's running total waver by less than this
_HOUR = 3600
_TIMETABLES = ("year", "month", 168, 24, 12, 8, 6, 4, 3, 2, 1)  # the numbers are hours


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
    most = 0
    for timetable in _TIMETABLES if len(falls) >= 3 else ():
        punctual = _punctual(falls, timetable)
        if len(punctual) <= 0.8 * len(falls):
            continue
        due = _due(time, punctual, timetable)
        score = np.sum(due[rows] & fell) - np.sum(due[rows] & ~fell)
        if score > most and not due[rows].all():
            best = due
            most = score
    return best


def _phase(time: Ints, timetable: str | int) -> Ints:
    """How long after the start of its period each time comes."""
    if isinstance(timetable, int):
        return time % (timetable * _HOUR)
    # East of Greenwich, the month begins before it does in UTC.
    months = months_of(time + 24 * _HOUR, "standard")
    if timetable == "year":
        months = months - months % 12
    return time - month_starts(months, "standard")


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
