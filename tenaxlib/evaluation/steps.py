"""A record laid out on a regular grid of whole calendar years, on which the metrics count."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, MissingDataWarning, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.errors.text import spell
from tenaxlib.events.years import Calendar, is_valid
from tenaxlib.record.quality import HOUR
from tenaxlib.record.record import Record
from tenaxlib.record.stamps import epoch_seconds, from_epoch_seconds, lacking_stamps

WET = 0.1  # mm
RainSeries: TypeAlias = Record | pd.Series


class Steps:
    """A record summed to `step` seconds, a multiple of its own. A step is in the year of its end.

    Each step has a `depth` (mm; NaN where missing), an end `time` (seconds since 1970) and a
    `year`. `missing` is the share that each year lacks, at the record's own step.
    """

    def __init__(self, record: Record, step: int) -> None:
        record_step = step_of(record)
        parts = step // record_step  # of the record's steps in one of ours
        rain = record.rain
        ends = epoch_seconds(rain.index)
        phase = int(ends[0] % record_step)

        def step_number(times: Ints) -> Ints:
            """The step that holds each time. Step k ends at phase + k * step."""
            return -((phase - times) // step)  # a division that rounds up

        calendar = Calendar(1, None)
        first, last = calendar.year(phase + step * step_number(ends[[0, -1]]))
        years = np.arange(first, last + 1)
        starts = step_number(calendar.start(np.append(years, last + 1)))
        edges = starts - starts[0]  # year k has the steps from edges[k] up to edges[k + 1]

        known = rain.notna().to_numpy()
        positions = step_number(ends[known]) - starts[0]
        counts = np.bincount(positions, minlength=edges[-1])
        totals = np.bincount(positions, rain.to_numpy()[known], edges[-1]).round(6)

        # The days that a model's calendar does not have are no gaps.
        lacking = lacking_stamps(record.model_calendar, rain.index, record_step)
        expected = np.diff(edges) * parts - np.diff(np.searchsorted(step_number(lacking), starts))
        absent = expected - np.add.reduceat(counts, edges[:-1])

        # A record of whole years may run from 01:00 on one 1 January to 00:00 on another. It then
        # has no gap, and its last stamp makes no year, unless it tops the year before.
        starts_one_late = positions.size > 0 and positions[0] == 1
        if starts_one_late and last > first and positions[-1] == edges[-2]:
            absent[0] -= parts
            if totals[edges[-2]] <= totals[edges[-3] : edges[-2]].max():
                years = years[:-1]
                edges = edges[:-1]
        elif starts_one_late and ends[-1] + record_step in lacking:  # a model's year ends early
            absent[0] -= parts

        self.record = record
        self.step = step
        self.depth = np.where(counts, totals, np.nan)[: edges[-1]]
        self.time = phase + step * (starts[0] + np.arange(edges[-1]))
        self.year = np.repeat(years, np.diff(edges))
        self.missing = pd.Series((absent / expected)[: len(years)], years)
        self.valid_years = years[is_valid(self.missing, 1)]

    def sums(self, length: int) -> Floats:
        """The depth in the `length` seconds that end with each step. Missing steps add nothing."""
        if length % self.step:
            raise InputError(
                f"The duration {spell(length)} is not a multiple of the step, "
                f"{spell(self.step)}. Choose a multiple; parts of an hour need sliding=True."
            )
        count = length // self.step
        total = np.nancumsum(self.depth)
        total[count:] -= total[:-count].copy()
        total[np.isnan(self.depth)] = np.nan
        return total.round(6)  # so that equal depths compare equal

    def table(self, places: Ints, depths: Floats) -> pd.DataFrame:
        """The `year`, `depth` and `time` of the windows that end at `places`."""
        time = from_epoch_seconds(self.time[places], self.record.rain.index)
        return pd.DataFrame({"year": self.year[places], "depth": depths, "time": time})


def as_record(rain: RainSeries) -> Record:
    return rain if isinstance(rain, Record) else Record(rain)


def step_of(record: Record, sliding: bool = True) -> int:
    """The record's own step or, if not `sliding`, the fewest whole hours that its steps fill."""
    own = int(record.step.total_seconds())
    return own if sliding else int(np.lcm(own, HOUR))


def gaps_of(record: Record) -> tuple[int, int]:
    """How many steps are missing between the record's first and last stamp, and of how many."""
    rain = record.rain
    expected = (rain.index[-1] - rain.index[0]) // record.step + 1
    lacking = lacking_stamps(record.model_calendar, rain.index, step_of(record))
    expected -= np.sum(lacking < epoch_seconds(rain.index)[-1])
    return expected - rain.count(), expected


def warn_of_gaps(record: Record) -> None:
    absent, expected = gaps_of(record)
    if absent:
        message = f"{absent} of {expected} rain steps are missing. They count as dry."
        warn(MissingDataWarning, message)


def numeric_columns(table: pd.DataFrame, name: str, columns: list[str], source: str) -> Floats:
    """The named columns of a user's table, one in each row of the result."""
    if not isinstance(table, pd.DataFrame) or not set(columns) <= set(table.columns):
        raise InputError(f"{name} must be a table with the columns {', '.join(columns)}, {source}.")
    if table.empty:
        raise InputError(f"{name} has no rows. Give a longer record.")
    return check.floats(name, table[columns]).T
