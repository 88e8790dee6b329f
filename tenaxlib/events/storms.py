"""Storms, their peaks and their temperatures, from the wet steps alone. Times are in seconds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tenaxlib.errors import MissingDataWarning, NoOverlapError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.errors.text import agreeing, counted
from tenaxlib.events.years import Calendar
from tenaxlib.record.quality import Rain
from tenaxlib.record.stamps import commonest_spacing, epoch_seconds, rows_before

# Depths are summed as integers and rounded, so that 0.1 + 0.2 equals 0.3 wherever in the
# record it falls. It matters: many events sit exactly on the censoring threshold.
_UNITS_PER_MM = 1e12
DECIMALS = 8
_PAPER_STEP = 600  # the wet threshold is meant for steps of ten minutes or longer


@dataclass(frozen=True)
class Storms:
    """The rainy steps of a series of storms, laid end to end."""

    time: Ints
    depth: Floats
    sizes: Ints  # the number of those steps in each storm
    start: Ints  # each storm's first wet stamp
    end: Ints  # and its last

    @classmethod
    def split(cls, time: Ints, depth: Floats, dry_gap: int) -> "Storms":
        """Start a new storm wherever two wet stamps are more than `dry_gap` apart."""
        first = np.flatnonzero(np.diff(time, prepend=time[:1] - dry_gap - 1) > dry_gap)
        sizes = np.diff(first, append=len(time))
        return cls(time, depth, sizes, time[first], time[first + sizes - 1])

    def with_light_rain(self, time: Ints, depth: Floats, dry_gap: int) -> "Storms":
        """The same storms, each with all the rainy steps that are nearest to it.

        A step that is more than `dry_gap` from every storm belongs to none.
        """
        if len(time) == len(self.time) or not self:
            return self
        halfway = (self.end[:-1] + self.start[1:]) // 2
        storm = np.searchsorted(halfway, time)
        near = (time >= self.start[storm] - dry_gap) & (time <= self.end[storm] + dry_gap)
        return Storms(time[near], depth[near], np.bincount(storm[near]), self.start, self.end)

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def first(self) -> Ints:
        """The position of each storm's first step."""
        return np.cumsum(self.sizes) - self.sizes

    @property
    def total(self) -> Floats:
        """Each storm's rain, in mm."""
        return np.add.reduceat(self.depth, self.first).round(DECIMALS)

    def select(self, keep: Flags) -> "Storms":
        """The storms for which `keep` is True."""
        if keep.all():
            return self
        steps = np.repeat(keep, self.sizes)
        return Storms(
            self.time[steps], self.depth[steps], self.sizes[keep], self.start[keep], self.end[keep]
        )

    def peaks(self, duration: int, step: int, tie: str) -> tuple[Floats, Ints]:
        """Each storm's largest running sum over `duration`, and the stamp of its middle step."""
        steps = duration // step
        if tie == "first":
            depth, last = self.first_largest(duration, step)
            middle = last - (steps - 1) // 2 * step
        else:  # the last of equal windows is the first when time runs backwards
            depth, last = self._backwards().first_largest(duration, step)
            depth = depth[::-1]
            middle = -last[::-1] + steps // 2 * step
        return depth, np.clip(middle, self.start, self.end)

    def _backwards(self) -> "Storms":
        return Storms(
            -self.time[::-1], self.depth[::-1], self.sizes[::-1], -self.end[::-1], -self.start[::-1]
        )

    def first_largest(self, duration: int, step: int) -> tuple[Floats, Ints]:
        """Each storm's largest sum over `duration`, and the last stamp of the first such window.

        That window ends on a rainy step, so only those are tried.
        """
        first = self.first
        units = np.rint(self.depth * _UNITS_PER_MM)
        if duration > step:
            # The running total may wrap around; differences of it are exact all the same.
            total = np.concatenate([[0], units.astype(np.int64).cumsum()])
            # The first rainy step in each window.
            window_start = np.searchsorted(self.time, self.time - duration, side="right")
            # A window holds its own storm's rain only.
            window_start = np.maximum(window_start, np.repeat(first, self.sizes))
            units = total[1:] - total[window_start]
        sums = (units / _UNITS_PER_MM).round(DECIMALS)
        largest = np.maximum.reduceat(sums, first)
        peak_rows = np.flatnonzero(sums == np.repeat(largest, self.sizes))
        return largest, self.time[peak_rows[np.searchsorted(peak_rows, first)]]


@dataclass(frozen=True)
class StormRules:
    """What makes a storm. See `ordinary_events`."""

    step: int
    wet_threshold: float
    dry_gap: int
    min_storm: int
    storm_year: str
    cut_storms: bool
    calendar: Calendar
    paper: bool

    def storms(self, time: Ints, depth: Floats) -> tuple[Storms, Storms]:
        """The season's storms among these rainy steps: those that count, and those too short."""
        if self.cut_storms:
            inside = self.calendar.in_season(time)
            time = time[inside]
            depth = depth[inside]
        wet = is_wet(time, depth, self.wet_threshold, self.paper)
        storms = Storms.split(time[wet], depth[wet], self.dry_gap)
        if not self.paper:
            storms = storms.with_light_rain(time, depth, self.dry_gap)
        in_season = self.calendar.in_season(self._dates(storms))
        long_enough = storms.end - storms.start + self.step >= self.min_storm
        return storms.select(in_season & long_enough), storms.select(in_season & ~long_enough)

    def year(self, storms: Storms) -> Ints:
        return self.calendar.year(self._dates(storms))

    def _dates(self, storms: Storms) -> Ints:
        """The stamps that decide the storms' years and seasons."""
        return storms.end if self.storm_year == "end" else storms.start


def rainy_steps(rain: Rain, calendar: Calendar, years: Ints) -> tuple[Ints, Floats]:
    """The time and depth of each step of the valid years that has any rain at all."""
    usable = calendar.within(rain.time, years)
    return rain.time[usable], rain.depth[usable]


def is_wet(time: Ints, depth: Floats, wet_threshold: float, paper: bool) -> Flags:
    """Whether each rainy step reaches the threshold.

    A gauge that logs every minute splits steady rain into steps that are all too light. So, except
    in the paper's method, a step is judged by the rain of the ten minutes that end with it.
    """
    # A depth that rounding has left a hair below the threshold is still wet.
    least = check.number("wet_threshold", wet_threshold, above=0) - 10.0**-DECIMALS
    wet = depth >= least
    if paper or wet.all():
        return wet
    total = np.append(0, depth.cumsum())
    window_start = np.searchsorted(time, time - _PAPER_STEP, side="right")
    return wet | (total[1:] - total[window_start] >= least)


def window_means(readings: pd.Series, ends: Ints, window: int, near: int | None) -> Floats:
    """The mean of the readings in [t - window, t], where t is the stamp nearest each end."""
    time = epoch_seconds(readings.index)
    values = readings.to_numpy()
    spacing = commonest_spacing(readings.index)
    after = rows_before(readings.index, ends).clip(1, len(time) - 1)
    nearest = np.where(ends - time[after - 1] <= time[after] - ends, after - 1, after)
    window_start = rows_before(readings.index, time[nearest] - window)
    absent = np.flatnonzero(np.isnan(values))
    lacking = np.searchsorted(absent, nearest + 1) - np.searchsorted(absent, window_start)
    counts = nearest + 1 - window_start - lacking
    values = np.append(values, 0)  # the last window may end after the last reading
    values[absent] = 0
    # reduceat sums between neighbouring bounds, so every other sum is that of a window.
    bounds = np.column_stack([window_start, nearest + 1]).ravel()
    sums = np.add.reduceat(values, bounds)[::2]
    reach = spacing if near is None else near
    known = (counts > 0) & (np.abs(time[nearest] - ends) <= reach)

    if not known.any():
        raise NoOverlapError(
            f"The {readings.name} ({readings.index[0]} to {readings.index[-1]}) has no readings "
            "that overlap the storms. Give readings for the same period as the rain."
        )
    if not known.all():
        warn(
            MissingDataWarning,
            f"{np.sum(~known)} of {len(ends)} events have no {readings.name}. They count towards "
            "the number of events a year, but stay out of the TENAX fit.",
        )
    partial = np.sum(known & (counts < window // spacing + 1))
    if partial:
        warn(
            MissingDataWarning,
            f"{counted(partial, 'event', 'lack')} some {readings.name} "
            f"readings in the window, and {agreeing(partial, 'take')} the mean of the others.",
        )
    return np.divide(sums, counts, out=np.full(len(ends), np.nan), where=known)
