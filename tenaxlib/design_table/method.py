"""`design`: from records to one table of depths, by the seven steps of docs/design.md.

First, `gauges.py` turns each record into its events by duration, and sets unsound data aside.
Gauges that lie far apart form regions of their own. `_design_region` then takes the steps.

1. The index of each gauge, shrunk towards the region's mean: `gauged_sites` in growth.py.
2. The growth curve of one duration: `log_growth` in growth.py.
3. Across the durations: `smoothed_curves` in durations.py smooths the growth, and
   `present_log_depths` makes a site's table consistent.
4. Borrowing, below a gauge's step: `slopes_to_borrow` and `_borrowed_log_depths` in durations.py.
5. A place without a gauge: `site_between` in places.py, which `Design.at` calls.
6. Warming: `log_factors` and `future_depths` in warming.py.
7. The intervals: `draw_years` in growth.py draws the bootstrap's replicates, which pass through all
   the steps beside the record. `site_table` in table.py turns their spread into intervals.

Last, `stations.py` tests each gauge against its own maxima and against the other gauges.
"""

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.resampling import fewest_replicates
from tenaxlib.analysis.depths import DepthOptions
from tenaxlib.analysis.projection import Shifts, checked_shifts
from tenaxlib.design_table.durations import (
    Curves,
    checked_ratios,
    slopes_to_borrow,
    smoothed_curves,
)
from tenaxlib.design_table.gauges import (
    Gauge,
    Source,
    by_station,
    fitted_durations,
    gauges_from,
    with_sound_thermometers,
    without_copies,
)
from tenaxlib.design_table.growth import RECORD, draw_years, gauged_sites, tenax_share
from tenaxlib.design_table.places import Positions, regions_of, with_positions
from tenaxlib.design_table.result import Design
from tenaxlib.design_table.stations import (
    TEST_PERIOD,
    gev_floor,
    station_row,
    warn_of_depths,
    warn_of_region,
    with_belonging,
)
from tenaxlib.design_table.table import site_table
from tenaxlib.errors import DataWarning, FitError, InputError, IntervalWarning, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Flags, Floats
from tenaxlib.errors.text import spell
from tenaxlib.events.durations import minutes, names
from tenaxlib.events.ordinary import check_conventions
from tenaxlib.record.record import Record

_PERIODS = (2, 5, 10, 20, 50, 100)
_FIXED_REPLICATES = 200  # behind the shrinkage and the test of belonging


def design(
    records: Source | Mapping[Any, Source],
    durations: Iterable[Duration] | None = None,
    periods: ArrayLike = _PERIODS,
    *,
    warming: float | Shifts | None = None,
    positions: Positions | None = None,
    ratios: Mapping[Duration, float] | None = None,
    sliding: bool = True,
    replicates: int = 1000,
    level: float = 0.9,
    seed: int = 0,
    progress: Callable[[float], object] | None = None,
    **conventions: Any,
) -> Design:
    """A consistent table of design depths with intervals, for one gauge or for neighbours.

    Neighbours share one growth curve, and each keeps its own size of storm as far as that is more
    than chance. Gauges without temperature take part, and coarse gauges borrow their short
    durations from the fine ones. Gauges that lie over 300 km apart are designed apart.
    A gauge that cannot be fitted is skipped, with a warning.

    Parameters
    ----------
    records : Record, or dict of Record by station
        The gauges. In place of its Record, every gauge may be given as its events by duration, as
        from `events_by_duration`. The shortest of those durations then counts as its step.
    durations : list of str, optional
        Lengths of time such as "10min", from the finest step or ratio to 24 h. The default is the
        usual ones in that range.
    periods : array_like
        The mean number of years between the storms that exceed each depth: 0.5 is twice a year.
    warming : float, dict or pandas.DataFrame, optional
        The rise in the local mean temperature of wet days since the record, in °C. It may also
        be an ensemble of shifts, as for `project`.
    positions : dict or pandas.DataFrame, optional
        Each station's latitude and longitude in degrees, where its record does not give them.
    ratios : dict, optional
        A standard's depths as shares of the hour's, such as `{"10min": 0.6, "30min": 0.85}`, for
        the durations below a gauge's step. Give another duration the ratio 1 to refer to that.
    sliding : bool
        Raise the depths to those of windows that slide freely, as national tables do. With False
        they are for each gauge's fixed steps.
    replicates : int
        How many times the years are resampled for the intervals. With 0 there are no intervals.
    level : float
        The share of such intervals that should hold the true depth, between 0 and 1.
    seed : int
        The seed of the resampling. It affects the intervals, and not the depths.
    progress : callable, optional
        Called with the share of the fitting that was finished since the last call.
    **conventions
        Any option of `ordinary_events`.

    Returns
    -------
    Design
        Its `table` has the depths in mm, by station, duration and period.

    Examples
    --------
    >>> gauges = {seed: tx.datasets.simulate_record(years=15, seed=seed) for seed in (1, 2, 3)}
    >>> result = tx.design(gauges, ["10min", "1h"], [2, 100], warming=2, replicates=200)
    >>> list(result.table)[:7]
    ['station', 'minutes', 'period', 'depth', 'lower', 'upper', 'projected']
    """
    stations = by_station(records)
    from_records = all(isinstance(source, Record) for source in stations.values())
    if conventions and not from_records:
        raise InputError(f"The events are made already. Leave out {', '.join(conventions)}.")
    conventions = check_conventions(conventions)
    asked = 60 * minutes([] if durations is None else names(durations))
    ratio_by_duration = checked_ratios(ratios)
    shifts = None
    if isinstance(warming, pd.DataFrame | pd.Series | Mapping):
        shifts = checked_shifts(warming)
    elif warming is not None:
        shifts = checked_shifts({"delta_mu": check.number("warming", warming)})
    options = DepthOptions(
        periods=design_periods(periods).tolist(),
        shifts=shifts,
        replicates=replicates,
        level=level,
        seed=seed,
        sliding=sliding,
    )
    if replicates:
        check.whole("replicates", replicates, least=fewest_replicates(level))

    gauges, skipped = gauges_from(stations, conventions, with_dew_point=shifts is not None)
    if not gauges:
        reasons = " ".join(f"{name}: {reason}" for name, reason in list(skipped.items())[:3])
        raise FitError(f"No gauge can be fitted. {reasons}")
    gauges, copies = without_copies(with_positions(gauges, positions))
    skipped |= copies
    gauges = with_sound_thermometers(gauges)

    regions, wanted = _usable_regions(gauges, ratio_by_duration, asked, from_records, skipped)

    def advance(share: float) -> None:
        if progress:
            progress(share / len(regions))

    parts = [_design_region(each, wanted, ratio_by_duration, options, advance) for each in regions]
    result = Design.joined(parts, skipped)
    for name, reason in skipped.items():
        warn(DataWarning, f"Skipped {name}: {reason}", [name])
    for part in parts:
        warn_of_region(part.stations, warming=shifts is not None)
    warn_of_depths(result.stations, result.table)
    return result


def design_periods(periods: ArrayLike) -> Floats:
    """The return periods in years, checked and in rising order."""
    values = np.unique(check.floats("The return period", periods))
    if not len(values) or values[0] < 0.25:
        raise InputError("Give return periods of 0.25 years (four times a year) or more.")
    return values


def _design_region(
    gauges: list[Gauge],
    wanted: Floats,
    ratios: dict[int, float],
    options: DepthOptions,
    progress: Callable[[float], object],
) -> Design:
    """The design of gauges that share one growth curve, for the `wanted` durations in seconds."""
    durations = np.array(fitted_durations(gauges), dtype=float)
    periods = np.union1d(options.periods, [TEST_PERIOD])

    # Step 7 starts here: a replicate draws the same years at all the gauges.
    years = np.unique(np.concatenate([gauge.years for gauge in gauges]))
    draws = draw_years(years, options.replicates, options.seed)
    fixed_draws = draw_years(years, _FIXED_REPLICATES, seed=0)  # no depth may depend on the seed

    # Step 1: the index of each gauge.
    sites = gauged_sites(gauges, durations, draws, fixed_draws)

    # Steps 2, 3 and 6: the growth curve and the factors for warming, smoothed over the durations.
    shared, b = smoothed_curves(gauges, draws, periods, options, progress)
    solved = _solved_replicates(shared)
    sites = [replace(site, log_index=site.log_index[solved]) for site in sites]
    log_factors = {form: values[solved] for form, values in shared.items()}
    log_growth = log_factors.pop("growth")

    # Step 4: what coarse gauges borrow.
    all_durations, slopes = slopes_to_borrow(sites, durations, log_growth, ratios)

    gauge_years = sum(len(gauge.years) for gauge in gauges)
    with_temperature = sum(len(gauge.years) for gauge in gauges if gauge.temperatures)
    curves = Curves(
        durations,
        periods,
        log_growth,
        log_factors,
        all_durations,
        slopes,
        options,
        b,
        share_without_temperature=1 - tenax_share(with_temperature, gauge_years),
    )

    # The checks. A gauge whose maxima show the curve to be too low follows their GEV.
    rows = []
    for number, gauge in enumerate(gauges):
        rows.append(station_row(curves, sites[number], gauge))
        if rows[-1]["verdict"] == "too low":
            floor = gev_floor(curves, gauge)[solved]
            sites[number] = replace(sites[number], gev_floor=floor)
    stations = pd.DataFrame(rows).set_index("station")

    # Step 7 ends here, with the intervals.
    tables = [site_table(curves, site, wanted) for site in sites]
    return Design(
        table=pd.concat(tables, ignore_index=True),
        stations=with_belonging(stations, gauges, fixed_draws),
        skipped={},
        b=b,
        shifts=options.shifts,
        sliding=options.sliding,
        level=options.level,
        gauges=gauges,
        _curves={site.name: curves for site in sites},
        _sites={site.name: site for site in sites},
    )


def _solved_replicates(curves: dict[str, Floats]) -> Flags:
    """Which replicates have an answer. The record and half of the replicates must have one."""
    log_future = curves["growth"] + curves.get("blend", 0)
    solved = np.isfinite(log_future.sum(axis=(1, 2)))
    if not solved[RECORD] or solved.mean() < 0.5:
        raise FitError(
            "The fit did not converge: the events do not pin its parameters down. Check the rain "
            "and the temperature, or add neighbouring gauges."
        )
    if solved.mean() < 0.98:
        warn(
            IntervalWarning,
            f"{np.sum(~solved)} of {len(solved) - 1} replicates failed and are left out, so the "
            "intervals may be too narrow. Add neighbouring gauges.",
        )
    return solved


def _usable_regions(
    gauges: list[Gauge],
    ratios: dict[int, float],
    asked: Floats,
    from_records: bool,
    skipped: dict[str, str],
) -> tuple[list[list[Gauge]], Floats]:
    """The groups of neighbours, and the durations in seconds that all of them can give.

    A group that cannot give the durations asked for is added to `skipped`, unless no group can.
    """
    regions = []
    durations = []
    refusals: dict[str, InputError] = {}
    for region in regions_of(gauges):
        try:
            durations.append(_table_durations(region, ratios, asked, from_records, skipped))
            regions.append(region)
        except InputError as error:
            refusals |= {gauge.name: error for gauge in region}
    if not regions:
        raise next(iter(refusals.values()))
    for name, refusal in refusals.items():
        skipped[name] = f"The other gauges are too far to help. {refusal}"
    return regions, functools.reduce(np.intersect1d, durations)


def _table_durations(
    gauges: list[Gauge],
    ratios: dict[int, float],
    asked: Floats,
    from_records: bool,
    skipped: dict[str, str],
) -> Floats:
    """The table's durations in seconds: those asked for, if they can be had, or the usual ones."""
    fitted = fitted_durations(gauges)
    step = fitted[0]
    longest = fitted[-1]
    if ratios and max(ratios) < step:
        raise InputError(
            f"The ratios end at {spell(max(ratios))}, and the rain comes in steps of "
            f"{spell(step)}. Give them as shares of the depth in {spell(step)}, and add "
            f"{spell(step)}=1."
        )
    if not len(asked):
        # The usual table starts at five minutes, even for a finer gauge.
        usual = [duration for duration in fitted if duration >= 300 or 300 not in fitted]
        return np.union1d(usual, [duration for duration in ratios if duration < longest])
    if asked[0] < min([step, *ratios]):
        lost = "".join(f" Skipped {name}: {why}" for name, why in list(skipped.items())[:3])
        raise InputError(
            f"The rain comes in steps of {spell(step)}, which cannot give the depth in "
            f"{spell(asked[0])}. Ask for longer durations, add a finer gauge, or give ratios "
            f"(--ratios) down to {spell(asked[0])}.{lost}"
        )
    if not from_records and asked[-1] > longest:
        raise InputError(f"The events end at {spell(longest)}. Ask for durations up to that.")
    # A step that does not divide an hour leaves the longest duration just short of the dry gap.
    too_long = longest + (step if 3600 % step else 1)
    if asked[-1] >= too_long:
        gap = spell(asked[-1])
        raise InputError(
            f"A storm ends after {spell(longest)} without rain, so the depth in {gap} would "
            f"be too low. Give dry_gap='{gap}' (--dry-gap {gap})."
        )
    return asked
