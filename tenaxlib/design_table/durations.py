"""Steps 3 and 4: join the durations into smooth curves, and borrow those below a site's step.

Durations are in seconds. A "slope" is d ln(depth) / d ln(duration).
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tenaxlib.analysis.depths import SLOPES, DepthOptions, consistent, sliding_factor, smoothed
from tenaxlib.design_table.gauges import Gauge, fitted_durations
from tenaxlib.design_table.growth import (
    RegionalTenax,
    Sample,
    Site,
    YearDraws,
    log_growth,
    noise_scores,
)
from tenaxlib.design_table.warming import log_factors
from tenaxlib.errors import InputError, TenaxWarning, collected, pass_on
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Floats, thread_count
from tenaxlib.errors.text import spell
from tenaxlib.events.durations import for_each, names

SLOPE_SCATTER = 0.08  # among neighbours, as on the Wupper
_RATIOS_ADVICE = "Give each duration's share of the depth in 1h, such as 10min=0.6 and 30min=0.85."
# Threads run together only while NumPy works on large arrays. Otherwise they wait for each other.
_FEWEST_REPLICATES_FOR_THREADS = 300


@dataclass(frozen=True, eq=False)
class Curves:
    """What the sites of a region share."""

    durations: Floats  # those that were fitted
    periods: Floats
    log_growth: Floats  # by replicate, duration and period
    log_factors: dict[str, Floats]  # likewise, for each form of warming
    all_durations: Floats  # the fitted ones and those of the user's ratios
    slopes: Floats  # between neighbours in `all_durations`, for a site to borrow
    options: DepthOptions
    b: pd.Series  # by minutes
    share_without_temperature: float  # of the growth curve, which rests on rain alone

    def raw_log_depths(self, site: Site) -> tuple[Floats, Floats]:
        """The durations from the site's step up, and ln(index times growth) at those."""
        is_measured = self.durations >= site.step
        durations = self.durations[is_measured]
        log_depths = site.log_index[:, is_measured, None] + self.log_growth[:, is_measured]
        if not self.options.sliding:
            log_depths -= np.log(sliding_factor(durations / site.step))[:, None]
        return durations, log_depths


# Step 3: fit each duration, smooth across them, and make a site's table consistent.


class _Task(NamedTuple):
    """One regional fit."""

    gauges: tuple[Gauge, ...]
    duration: int


class _Fit(NamedTuple):
    """ln of the "growth" and of each factor for warming, by replicate and period."""

    curves: dict[str, Floats]
    b: float
    warnings: list[TenaxWarning]


def smoothed_curves(
    gauges: list[Gauge],
    draws: YearDraws,
    periods: Floats,
    options: DepthOptions,
    progress: Callable[[float], object],
) -> tuple[dict[str, Floats], pd.Series]:
    """The curves of a `_Fit` by replicate, duration and period, and b by minutes.

    Only the fine gauges have the short durations. They tell how a curve changes from a longer
    duration, the anchor, to a shorter one. All the gauges tell where it starts at the anchor.
    """
    durations = fitted_durations(gauges)
    measured_by = {
        duration: tuple(gauge for gauge in gauges if duration in gauge.events)
        for duration in reversed(durations)
    }
    anchors = {}
    for duration, group in measured_by.items():
        longer = [each for each in durations if each > duration]
        shared = [each for each in longer if set(group) <= set(measured_by[each])]
        if shared:
            anchors[duration] = min(shared)
    tasks = [_Task(group, duration) for duration, group in measured_by.items()]
    tasks += [_Task(measured_by[duration], anchor) for duration, anchor in anchors.items()]
    fits = _fit_side_by_side(list(dict.fromkeys(tasks)), draws, periods, options, progress)

    joined: dict[int, dict[str, Floats]] = {}
    for duration, group in measured_by.items():
        here = fits[_Task(group, duration)].curves
        if duration in anchors:
            there = fits[_Task(group, anchors[duration])].curves
            start = joined[anchors[duration]]
            here = {form: start[form] + here.get(form, 0) - there.get(form, 0) for form in start}
        joined[duration] = here

    gauge_years = [sum(len(gauge.years) for gauge in measured_by[each]) for each in durations]
    curves = {}
    for form in set.intersection(*map(set, joined.values())):
        values = np.stack([joined[duration][form] for duration in durations], axis=1)
        curves[form] = smoothed(values, np.array(durations), np.array(gauge_years))
    b = [fits[_Task(measured_by[duration], duration)].b for duration in durations]
    return curves, pd.Series(b, pd.Index(np.array(durations) / 60, name="minutes"), name="b")


def _fit_side_by_side(
    tasks: list[_Task],
    draws: YearDraws,
    periods: Floats,
    options: DepthOptions,
    progress: Callable[[float], object],
) -> dict[_Task, _Fit]:
    """Fit in threads. Neither the numbers nor the warnings depend on how many there are."""
    threads = thread_count() if options.replicates >= _FEWEST_REPLICATES_FOR_THREADS else 1
    fits = {}
    with ThreadPoolExecutor(threads) as pool:
        results = pool.map(lambda task: _fit(task, draws, periods, options), tasks)
        for task, fit in zip(tasks, results, strict=True):
            fits[task] = fit
            progress(1 / len(tasks))

    # The caller does not hear the warnings of other threads, so they are issued here.
    def issue_warnings(duration: str) -> None:
        for task, fit in fits.items():
            if spell(task.duration) == duration:
                for warning in fit.warnings:
                    pass_on(warning)

    for_each(dict.fromkeys(spell(task.duration) for task in tasks), issue_warnings)
    return fits


def _fit(task: _Task, draws: YearDraws, periods: Floats, options: DepthOptions) -> _Fit:
    """Steps 2 and 6 at one duration."""
    gauges, duration = task
    with collected() as warnings:
        samples = [
            Sample(gauge, duration, draws, gauge.temperatures.get(duration)) for gauge in gauges
        ]
        tenax = RegionalTenax(samples, periods, fit_b=True)
        curves = {"growth": log_growth(samples, tenax)}
        if options.shifts is not None:
            record_alone = YearDraws(draws.years, draws.counts[:1])
            dew_points = [
                Sample(gauge, duration, record_alone, gauge.dew_points[duration])
                for gauge in gauges
                if gauge.dew_points
            ]
            curves |= log_factors(tenax, dew_points, options.shifts, duration, options.replicates)
    return _Fit(curves, tenax.b, warnings)


def present_log_depths(curves: Curves, site: Site) -> tuple[Floats, Floats]:
    """All the durations, and the site's consistent ln(depth) by replicate, duration and period."""
    measured, log_depths = curves.raw_log_depths(site)
    log_depths = consistent(log_depths, measured)
    if site.gev_floor is not None:
        log_depths = consistent(np.fmax(log_depths, site.gev_floor), measured)
    shorter, borrowed = _borrowed_log_depths(curves, site.step, log_depths[:, :1])
    return np.append(shorter, measured), np.concatenate([borrowed, log_depths], axis=1)


# Step 4: below its step, a site borrows the fall of depth with duration.


def _borrowed_log_depths(curves: Curves, step: int, at_step: Floats) -> tuple[Floats, Floats]:
    """The durations below the `step`, and ln(depth) there, from ln(depth) at the step."""
    shorter = curves.all_durations[curves.all_durations < step]
    scatter = SLOPE_SCATTER * noise_scores(len(at_step), stream=0)
    slopes = (curves.slopes[:, : len(shorter)] + scatter[:, None, None]).clip(*SLOPES)
    falls = slopes * np.diff(np.log([*shorter, step]))[:, None]
    falls_from_step = falls[:, ::-1].cumsum(axis=1)[:, ::-1]
    rising_with_period = np.maximum.accumulate(at_step - falls_from_step, axis=-1)
    return shorter, rising_with_period


def slopes_to_borrow(
    sites: Sequence[Site], fitted: Floats, log_growth: Floats, ratios: dict[int, float]
) -> tuple[Floats, Floats]:
    """The fitted durations with the ratios', and the slopes by replicate, stretch and period.

    The slopes are the ratios' as far as those reach, and elsewhere the mean of the finer gauges'.
    """
    with_ratio = np.array(list(ratios))
    durations = np.union1d(fitted, with_ratio)
    replicates, _, periods = log_growth.shape
    slopes = np.zeros((replicates, len(durations) - 1, periods))
    for stretch, start in enumerate(durations[:-1]):
        if ratios and with_ratio[0] <= start < with_ratio[-1]:
            short = with_ratio[with_ratio <= start][-1]
            long = with_ratio[with_ratio > start][0]
            slopes[:, stretch] = np.log(ratios[long] / ratios[short]) / np.log(long / short)
        elif start < fitted[-1]:
            above = np.searchsorted(fitted, start, side="right")
            below = above - 1
            lenders = [site for site in sites if site.step <= start]
            rises = [site.log_index[:, above] - site.log_index[:, below] for site in lenders]
            index_rise = np.average(rises, axis=0, weights=[site.years for site in lenders])
            rise = index_rise[:, None] + log_growth[:, above] - log_growth[:, below]
            slopes[:, stretch] = rise / np.log(fitted[above] / fitted[below])
    return durations, slopes


def checked_ratios(given: Mapping[Duration, float] | None) -> dict[int, float]:
    """The ratios by rising duration, with the duration that they refer to."""
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"ratios must be a dict by duration. {_RATIOS_ADVICE}")
    names(given)  # refuses a duration that is given twice
    ratios = {}
    for name, ratio in given.items():
        duration = check.seconds("A ratio's duration", name)
        ratios[duration] = check.number(f"The ratio of {name}", ratio, above=0)
    if 1 not in ratios.values():
        if 3600 in ratios:
            raise InputError(
                "Say what the ratios refer to: give that duration the ratio 1, as 24h=1."
            )
        ratios[3600] = 1.0
    ratios = dict(sorted(ratios.items()))
    slopes = np.diff(np.log(list(ratios.values()))) / np.diff(np.log(list(ratios)))
    if len(ratios) < 2 or (slopes <= 0).any() or (slopes >= 1).any():
        listed = ", ".join(f"{spell(duration)}={ratio:g}" for duration, ratio in ratios.items())
        raise InputError(
            f"With the ratios {listed}, the depth does not rise with the duration, or the "
            f"intensity does not fall. {_RATIOS_ADVICE}"
        )
    return ratios
