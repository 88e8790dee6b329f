"""Quality control: the one set of checks for a file, a Series and a grid's cell.

Each finding says what was seen and in which rows. `without_faults` takes as missing what can only
be a fault. What could be real is left to its caller, who refuses it with the remedies that fit.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from tenaxlib.errors import DataWarning, InputError, MissingDataWarning, warn
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.errors.text import counted, spell
from tenaxlib.record.stamps import JITTER, epoch_seconds, restarts, rows_before

# In °C, and wider than any air temperature on record.
COLDEST = -95.0
HOTTEST = 65.0
OUTSIDE = f"outside {COLDEST:g} to {HOTTEST:g} °C"
HOUR = 3600  # seconds
DAY = 24 * HOUR
YEAR = 365.25 * DAY
HIGH_CODES = (999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999, 1e20)  # for a missing value
BUCKETS = (0.1, 0.2, 0.25, 0.254, 0.5, 1.0, 2.54)  # mm
_WINDOWS = (72, 48, 24, 12, 6, 3, 2, 1, 1 / 2, 1 / 3, 1 / 4, 1 / 6, 1 / 12)  # hours, of moving sums
_LEAST_TOTAL = 100  # mm a year; rain in inches falls below this
_MOST_TOTAL = 3000  # and rates and tenths lie above this
_FEWEST_WET = 20  # steps; fewer say nothing about a gauge's habits


class NotDepthsError(InputError):
    """The values are something else than each step's own depth."""


class SuspectError(InputError):
    """The values may be a fault, or real: only the user can tell."""


@dataclass(frozen=True)
class Suspect:
    """What one check found, in words, and the stretches of rows that it is about."""

    kind: Literal["unit", "spike", "zeros", "drought", "sums", "values", "total", "moving"]
    finding: str
    first: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # the rows of each stretch
    last: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    setting: str = ""  # the value of the option that deals with it

    def blanked(self, series: pd.Series) -> pd.Series:
        """The series with these stretches missing."""
        values = series.to_numpy(copy=True)
        for first, last in zip(self.first, self.last, strict=True):
            values[first : last + 1] = np.nan
        return pd.Series(values, series.index, name=series.name)


def world_record(step: int) -> float:
    """A rough envelope of the heaviest falls ever gauged: 180 mm in 10 min, 1,900 mm in a day."""
    return 420 * (step / HOUR) ** 0.475


def is_impossible_temperature(series: pd.Series) -> Flags:
    values = series.to_numpy()
    return (values < COLDEST) | (values > HOTTEST)


def first_of(series: pd.Series, flags: Flags) -> str:
    """The first flagged value and its stamp, in words."""
    row = flags.argmax()
    return f"the first is {series.iloc[row]:g} at {series.index[row]}"


def refuse(series: pd.Series, flags: Flags, noun: str, remedy: str, where: str = "") -> None:
    """Raise an error that counts the flagged values and names the first, if there are any."""
    if flags.any():
        found = f"{counted(flags.sum(), noun)} {where}".strip()
        raise InputError(f"The {series.name} has {found}; {first_of(series, flags)}. {remedy}")


def cover_finding(who: str, covered: int, step: int) -> str:
    """What follows if a header or an attribute gives each value another time than the step."""
    effect = "they overlap" if covered > step else "the rain between them is left out"
    return (
        f"{who}: each value covers {spell(covered)}, but the values are {spell(step)} apart, so "
        f"{effect}."
    )


def require_cover(who: str, covered: int, step: int, remedy: str = "") -> None:
    """Refuse values that each cover another time than the step. Both are in seconds."""
    if covered != step:
        raise NotDepthsError(f"{cover_finding(who, covered, step)} {remedy}".strip())


def runs(flags: Flags) -> tuple[Ints, Ints]:
    """The first and the last position of each run of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2] - 1


def resolution_of(depths: Floats) -> float:
    """The size (mm) of the gauge's bucket: the largest of which most depths are multiples."""
    sample = depths[:: len(depths) // 5000 + 1]
    values, counts = np.unique(sample.round(4), return_counts=True)
    if len(values) < 4:
        return 0.0
    smallest_usual = values[np.argmax(counts >= counts.max() / 5)]
    sizes = np.array([*BUCKETS, smallest_usual])[:, None]
    slack = sizes / 50
    if values[0] == round(values[0], 1):  # hundredths of an inch are often rounded to 0.1 mm
        slack[(sizes == 0.254) | (sizes == 2.54)] = 0.0501
    tips = np.rint(sample / np.maximum(sizes, 1e-4))
    is_multiple = (tips > 0) & (np.abs(sample - sizes * tips) <= slack)
    return float(sizes[is_multiple.mean(axis=1) >= 0.8].max(initial=0.0))


class Rain:
    """Rain seen through its few wet and missing rows, which is all that storms and checks need.

    `rows` and `missing` are positions in `series`. `depth` (mm) and `time` (seconds) belong to
    `rows`, and `years` is the length of the record without its gaps.
    """

    def __init__(self, rain: pd.Series, step: int) -> None:
        values = rain.to_numpy()
        not_dry = np.flatnonzero(values != 0)
        is_missing = np.isnan(values[not_dry])
        self.series = rain
        self.index: pd.DatetimeIndex = rain.index
        self.step = step
        self.missing: Ints = not_dry[is_missing]
        self.rows: Ints = not_dry[~is_missing]
        self.depth: Floats = values[self.rows]
        self.time = epoch_seconds(rain.index, self.rows)
        self.years = (len(rain) - len(self.missing)) * step / YEAR

    def faults(self, max_dry: int | None = None) -> list[Suspect]:
        """What real rain never does."""
        found = []
        if len(self.rows) >= _FEWEST_WET or max_dry:
            found.append(self._dry_spells(max_dry, "zeros"))
        if len(self.rows) >= _FEWEST_WET:
            found += [self._codes(), self._stuck(), self._sums(), self._after_gaps()]
        return [suspect for suspect in found if suspect]

    def doubts(self) -> list[Suspect]:
        """What is more often a fault than real. A fault would distort these checks."""
        found = [self._spikes()]
        if len(self.rows) >= _FEWEST_WET:
            found = [self._unit(), *found, self._dry_spells(None, "drought")]
        return [suspect for suspect in found if suspect]

    def recounted(self) -> Suspect | None:
        """Whether the values count the same rain again, as running totals and moving sums do."""
        total = self._running_total()
        if total:
            return total
        window = self.window()
        if window:
            finding = f"The rain looks like moving sums over {spell(window)}, which overlap."
            return Suspect("moving", finding, setting=spell(window))
        return None

    def _running_total(self) -> Suspect | None:
        """Within a storm, depths fall as often as they rise. A total stands still or rises."""
        # Only missing rows, if any, lie between these wet rows and the next.
        follows = np.diff(self.rows - np.searchsorted(self.missing, self.rows)) == 1
        change = np.diff(self.depth)[follows]
        rises = np.sum(change > JITTER)
        falls = np.sum(change < -JITTER)
        # A model's drizzle adds less than the jitter in a step, so the bare signs count too.
        if rises < 3 or (falls >= 0.8 * rises and np.sum(change < 0) >= 0.8 * np.sum(change > 0)):
            return None
        mostly_still = len(change) - rises - falls > rises
        never_falls = self.series.dropna().is_monotonic_increasing
        is_total = never_falls and (mostly_still or rises >= 50)
        if rises >= 20 and not is_total:
            seldom_falls = falls < rises / (4 if mostly_still or rises >= 100 else 20)
            is_total = seldom_falls or (falls >= 5 and restarts(self.series).any())
        finding = f"The rain looks like a running total: it rises {rises} times and falls {falls}."
        return Suspect("total", finding) if is_total else None

    def window(self) -> int:
        """The seconds that each value covers, if the values are moving sums, and otherwise 0.

        A sum over n steps counts each drop n times. So no wet spell is shorter than n steps, and
        every nth value of a spell adds up to the same, whichever value one starts from.
        """
        wet = self.depth > 0.005  # mm; less is a model's noise
        if wet.sum() < _FEWEST_WET:
            return 0
        time = self.time[wet]
        opens = np.diff(time, prepend=time[0] - 2 * self.step) != self.step
        spell_of = np.cumsum(opens) - 1
        enough = np.searchsorted(spell_of, 500)  # more spells would tell nothing new
        depth = self.depth[wet][:enough]
        time = time[:enough]
        spell_of = spell_of[:enough]
        first = np.flatnonzero(opens[:enough])
        peak = np.maximum.reduceat(depth, first)
        lengths = np.diff(first, append=enough)
        telling = peak > np.minimum.reduceat(depth, first) + 0.15  # a flat spell fits any window
        if telling.sum() < 10:
            return 0
        shortest = np.quantile(lengths[peak > 0.15], 0.1)
        for hours in _WINDOWS:
            window = round(hours * HOUR)
            count = window // self.step
            if window % self.step or not 2 <= count <= shortest:
                continue
            # Totals that were spread evenly over their steps start by the clock. They are no sums.
            if np.ptp(time[first] % window) == 0:
                continue
            # A row of sums for each value that one can start from, and a column for each spell.
            place = time // self.step % count * len(first) + spell_of
            sums = np.bincount(place, depth, count * len(first)).reshape(count, -1)
            if np.median((np.ptp(sums, axis=0) / peak)[telling]) < 0.05:
                return window
        return 0

    def _first_of(self, flags: Flags) -> str:
        return first_of(self.series.iloc[self.rows], flags)

    def _missing_between(self, first: Ints, stop: Ints) -> Ints:
        """How many values are missing in the rows from each `first` to just before each `stop`."""
        return np.searchsorted(self.missing, stop) - np.searchsorted(self.missing, first)

    def _nth_largest(self, rank: int) -> float:
        rank = min(rank, len(self.depth))
        return float(np.partition(self.depth, -rank)[-rank])

    def _spikes(self) -> Suspect | None:
        """Depths beyond the world record, or far above all the others."""
        limit = world_record(self.step)
        odd = self.depth > limit
        what = "at or beyond world records for their step"
        if not odd.any() and len(self.depth) >= _FEWEST_WET and self.depth.max() > limit / 5:
            odd = self.depth > max(5 * self._nth_largest(10), limit / 5)
            what = "over five times the tenth largest"
        if not odd.any():
            return None
        finding = f"The rain has {counted(odd.sum(), 'value')} {what}; {self._first_of(odd)}."
        return Suspect("spike", finding, self.rows[odd], self.rows[odd])

    def _codes(self) -> Suspect | None:
        """Numbers such as 99.9 that stand for a missing value."""
        large = self.depth[self.depth > 90]
        for code in (99, 99.9, 99.99, *HIGH_CODES):
            # A real depth does not recur more often than all those near it together.
            hits = np.sum(large == code)
            if hits >= 3 and 2 * hits > np.sum(np.abs(large - code) < 5):
                odd = self.depth == code
                finding = (
                    f"The rain is exactly {code:g} in {hits} steps, like a code for 'missing'."
                )
                return Suspect("values", finding, self.rows[odd], self.rows[odd])
        return None

    def _dry_spells(self, max_dry: int | None, kind: Literal["zeros", "drought"]) -> Suspect | None:
        """Dry spells far longer than the gauge's own dry season, or than `max_dry` seconds.

        A drought may last 2.5 times as long as a usual year's longest spell. Twice that is zeros.
        """
        edges = np.concatenate([[-1], self.rows, [len(self.index)]])
        spells = np.flatnonzero(np.diff(edges) * self.step > min(DAY, max_dry or DAY))
        first = edges[spells] + 1
        last = edges[spells + 1] - 1
        lengths = (last - first + 1 - self._missing_between(first, last + 1)) * self.step
        limit = max_dry or 45 * DAY
        if not max_dry and (lengths > limit).any():
            dry = lengths > 0  # the other spells are wholly missing
            yearly = pd.Series(lengths[dry]).groupby(self.index[first[dry]].year.to_numpy()).max()
            limit = max(limit, int(2.5 * yearly.median())) if len(yearly) >= 3 else 90 * DAY
        if kind == "zeros" and not max_dry:
            limit *= 2
        long = lengths > limit
        if not long.any():
            return None
        worst = lengths.argmax()
        finding = (
            f"The rain is zero throughout {counted(long.sum(), 'long spell')}, "
            f"{lengths[long].sum() / DAY:.0f} days in all; the longest runs from "
            f"{self.index[first[worst]]} to {self.index[last[worst]]}. Gaps filled with zeros "
            "look like that."
        )
        return Suspect(kind, finding, first[long], last[long], f"{limit // DAY}D")

    def _stuck(self) -> Suspect | None:
        """Steady drizzle repeats the smallest depths for hours. Real rain repeats no others."""
        first, last = runs((self.depth[1:] == self.depth[:-1]) & (np.diff(self.rows) == 1))
        steps = last - first + 2
        depth = self.depth[first]
        length = steps * self.step
        heavy = (length >= 6 * HOUR) & (steps * depth >= 20) & (depth > 2 * self.depth.min())
        # A packed model file stores "dry" as a constant that is too small to measure.
        lasting = (steps >= 24) & (length >= 3 * DAY) & (depth >= BUCKETS[0])
        stuck = (steps >= 10) & (heavy | lasting)
        if not stuck.any():
            return None
        first = self.rows[first[stuck]]
        last = self.rows[last[stuck] + 1]
        finding = (
            f"The rain repeats the same value, like a stuck sensor, in "
            f"{counted(stuck.sum(), 'spell')}; the first is {depth[stuck][0]:g} mm in every step "
            f"from {self.index[first[0]]} to {self.index[last[0]]}."
        )
        return Suspect("values", finding, first, last)

    def _sums(self) -> Suspect | None:
        """Totals over a longer time, padded with zeros, give one step far too much rain."""
        gaps = np.diff(self.time)
        apart = np.flatnonzero(gaps > self.step)
        for hours, fewest in ((24, 8), (12, 10), (6, 12), (3, 15), (1, 40)):
            if hours * HOUR <= self.step:
                break
            in_step = np.zeros(len(gaps), dtype=bool)
            in_step[apart] = gaps[apart] % (hours * HOUR) == 0
            first, last = runs(in_step)
            # With few steps in the interval, showers at one time of day can keep in step for long.
            long = last - first >= max(fewest, 120 * self.step / (hours * HOUR))
            for run in np.flatnonzero(long):  # totals vary, as a daily drip of dew does not
                long[run] = len(np.unique(self.depth[first[run] : last[run] + 2])) > 3
            if long.any():
                first = self.rows[first[long]]
                last = self.rows[last[long] + 1]
                when = {24: "once a day", 1: "on the full hour"}.get(hours, f"every {hours} hours")
                finding = (
                    f"From {self.index[first[0]]} to {self.index[last[-1]]} there is rain only "
                    f"{when}, so these may be totals over {hours}h and not depths in "
                    f"{spell(self.step)}."
                )
                return Suspect("sums", finding, first, last, f"{hours}h")
        return None

    def _after_gaps(self) -> Suspect | None:
        """A gauge that was not read for a while reports all that it has caught in one step."""
        least = max(self._nth_largest(math.ceil(self.years)), 10.0)  # mm
        is_heavy = self.depth >= least
        odd = self._follows_a_gap(is_heavy)
        if not odd.any():
            return None
        # Where gaps are common, some of the heaviest rain follows one by chance.
        chance = self._follows_a_gap(~is_heavy).mean()
        if special.bdtrc(odd.sum() - 1, is_heavy.sum(), chance) > 0.05:
            return None
        finding = (
            f"The rain has {counted(odd.sum(), 'very large depth')} straight after a gap, which "
            f"may be the accumulated total over that gap; {self._first_of(odd)}."
        )
        return Suspect("values", finding, self.rows[odd], self.rows[odd])

    def _follows_a_gap(self, among: Flags) -> Flags:
        """Which of the wet steps `among` have no value in the two hours, or steps, before them."""
        rows = self.rows[among]
        reach = max(2 * HOUR // self.step, 2) * self.step
        first = rows_before(self.index, self.time[among] - reach)
        follows = np.zeros_like(among)
        follows[among] = (self._missing_between(first, rows) == rows - first) & (rows > 0)
        return follows

    def _unit(self) -> Suspect | None:
        """A wrong unit shows in the yearly total, or in the size of the bucket."""
        total = self.depth.clip(max=world_record(self.step)).sum() / self.years
        if self.years > 0.8 and not _LEAST_TOTAL <= total <= _MOST_TOTAL:
            doubt = "inches or cm" if total < _LEAST_TOTAL else "mm/h or tenths of a mm"
            return Suspect("unit", f"The rain adds up to {total:.0f} mm a year. Is it in {doubt}?")
        if self.step < HOUR and self.depth.min() > 0.3:
            size = resolution_of(self.depth)
            if size not in BUCKETS and round(size * self.step / HOUR, 3) in BUCKETS:
                return Suspect("unit", f"The rain comes in multiples of {size:g}. Is it in mm/h?")
        return None


def without_faults(rain: Rain, way_back: str, max_dry: int | None = None) -> Rain:
    """The rain, with its faults taken as missing. `way_back` names the option that keeps them."""
    faults = rain.faults(max_dry)
    series = rain.series
    for fault in faults:
        warn(
            MissingDataWarning,
            f"{fault.finding} These steps were taken as missing; {way_back} keeps them.",
        )
        series = fault.blanked(series)
    return Rain(series, rain.step) if faults else rain


def without_stuck_readings(series: pd.Series, unit_advice: str) -> pd.Series:
    """The temperatures, with any that stand still for days taken as missing.

    It also warns if a year or more of them do not look like °C.
    """
    values = series.to_numpy()
    if (series.index[-1] - series.index[0]).days > 365:
        warmest = np.fmax.reduce(values)
        if warmest < 5:
            warn(DataWarning, f"The {series.name} never reaches 5 °C. {unit_advice}")
        if warmest > 36 and np.nanmean(values) > 36:
            warn(DataWarning, f"The {series.name} averages over 36. Is it in °F? {unit_advice}")
    first, last = runs(values[1:] == values[:-1])
    last = last + 1
    length = epoch_seconds(series.index, last) - epoch_seconds(series.index, first)
    stuck = (last - first >= 5) & (length > 5 * DAY)
    if not stuck.any():
        return series
    first = first[stuck]
    last = last[stuck]
    value = f"{values[first[0]]:g}" if values[first[0]] else "zero"
    finding = (
        f"The {series.name} is exactly {value} for over five days on end, first from "
        f"{series.index[first[0]]}, as in a filled gap or from a stuck sensor "
        f"({np.sum(last - first + 1)} readings)."
    )
    warn(MissingDataWarning, f"{finding} Those were taken as missing.")
    return Suspect("values", finding, first, last).blanked(series)
