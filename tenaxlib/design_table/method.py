"""`design`: from records to one table of depths.

1. Take each gauge's ordinary events by duration (`gauges.py`), and screen them (`screening.py`).
   Gauges that lie far apart form regions of their own (`places.py`).
2. For each duration, find each gauge's index (`index.py`), the region's growth curve (`growth.py`)
   and its factors for a warmer climate (`warming.py`). Smooth those across durations (`shared.py`).
3. Multiply them into each site's table (`sites.py`), which is made consistent and borrows the
   durations below its step.
4. Do all that for the same resamples of the years at every gauge, to get the intervals.
5. Test each gauge against its own maxima and against the others (`stations.py`). A gauge whose
   maxima show the curve to be too low follows their GEV.
"""

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.resampling import draw_counts, fewest_replicates
from tenaxlib.analysis.depths import DepthOptions, interpolated, sliding_factor, smoothed
from tenaxlib.analysis.projection import Shifts, checked_shifts
from tenaxlib.design_table.gauges import (
    Gauge,
    Source,
    by_station,
    gauges_from,
    with_sound_thermometers,
    without_copies,
)
from tenaxlib.design_table.growth import Pool, Sample, temperatures_say
from tenaxlib.design_table.index import shrinkage
from tenaxlib.design_table.places import Positions, neighbourhoods, placed
from tenaxlib.design_table.result import Design
from tenaxlib.design_table.sites import Curves, Site, checked_ratios, slopes_to_borrow
from tenaxlib.design_table.stations import (
    PERIOD,
    described,
    gev_floor,
    judge_failures,
    steepness,
    warn_of_depths,
    warn_of_region,
    warn_of_skipped,
    with_homogeneity,
)
from tenaxlib.design_table.warming import log_factors
from tenaxlib.errors import FitError, InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Floats, Ints
from tenaxlib.errors.text import spell
from tenaxlib.events.durations import for_each, minutes, names
from tenaxlib.events.ordinary import check_conventions
from tenaxlib.record.record import Record

PERIODS = (2, 5, 10, 20, 50, 100)
_FOR_THE_NOISE = 200  # resamples behind the shrinkage and the test of homogeneity


def design(
    records: Source | Mapping[Any, Source],
    durations: Iterable[Duration] | None = None,
    periods: ArrayLike = PERIODS,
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
        In place of its Record, every gauge may be given as its events by duration, as from
        `events_by_duration`. The shortest of those durations then counts as its step.
    durations : list of str, optional
        Any from the finest step or ratio to 24 h. The default is the usual ones in that range.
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
    replicates, level, seed
        For the intervals. With no replicates there are none.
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
    if conventions and not isinstance(next(iter(stations.values())), Record):
        raise InputError(f"The events are made already. Leave out {', '.join(conventions)}.")
    conventions = check_conventions(conventions)
    asked = [] if durations is None else names(durations)
    shares = checked_ratios(ratios)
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
    gauges, copies = without_copies(placed(gauges, positions))
    gauges = with_sound_thermometers(gauges)
    from_records = isinstance(stations[gauges[0].name], Record)
    skipped |= copies
    regions, shown = _regions(gauges, shares, 60 * minutes(asked), from_records, skipped)
    advance = progress and (lambda share: progress(share / len(regions)))
    parts = [_design(region, shown, shares, options, advance) for region in regions]
    result = Design.joined(parts, skipped)
    warn_of_skipped(result.skipped)
    for part in parts:
        warn_of_region(part.stations, warming=shifts is not None)
    warn_of_depths(result.stations, result.table)
    return result


def design_periods(periods: ArrayLike) -> Floats:
    values = np.unique(check.floats("The return period", periods))
    if not len(values) or values[0] < 0.25:
        raise InputError("Give return periods of 0.25 years (four times a year) or more.")
    return values


def _regions(
    gauges: list[Gauge],
    ratios: dict[int, float],
    asked: Floats,
    from_records: bool,
    skipped: dict[str, str],
) -> tuple[list[list[Gauge]], Floats]:
    """The groups of neighbours, and the durations that all of them can give.

    A group that cannot give those asked for is added to `skipped`, unless none can.
    """
    regions = []
    durations = []
    refusals = []
    for region in neighbourhoods(gauges):
        try:
            durations.append(_shown(region, ratios, asked, from_records, skipped))
            regions.append(region)
        except InputError as error:
            refusals.append((region, error))
    if not regions:
        raise refusals[0][1]
    for region, refusal in refusals:
        skipped.update(
            {gauge.name: f"The other gauges are too far to help. {refusal}" for gauge in region}
        )
    return regions, functools.reduce(np.intersect1d, durations)


def _shown(
    gauges: list[Gauge],
    ratios: dict[int, float],
    asked: Floats,
    from_records: bool,
    skipped: dict[str, str],
) -> Floats:
    """The table's durations in seconds: those asked for, if they can be had, or the usual ones."""
    ladder = _ladder(gauges)
    step = spell(ladder[0])
    if ratios and max(ratios) < ladder[0]:
        raise InputError(
            f"The ratios end at {spell(max(ratios))}, and the rain comes in steps of {step}. Give "
            f"them as shares of the depth in {step}, and add {step}=1."
        )
    if not len(asked):
        usual = [length for length in ladder if length >= 300 or 300 not in ladder]
        return np.union1d(usual, [length for length in ratios if length < ladder[-1]])
    if asked[0] < min([ladder[0], *ratios]):
        lost = "".join(f" Skipped {name}: {why}" for name, why in list(skipped.items())[:3])
        raise InputError(
            f"The rain comes in steps of {step}, which cannot give the depth in "
            f"{spell(asked[0])}. Ask for longer durations, add a finer gauge, or give ratios "
            f"(--ratios) down to {spell(asked[0])}.{lost}"
        )
    # A step that does not divide the dry gap leaves the longest duration just short of it.
    if from_records and asked[-1] >= ladder[-1] + (ladder[0] if 3600 % ladder[0] else 1):
        longest = spell(asked[-1])
        raise InputError(
            f"A storm ends after {spell(ladder[-1])} without rain, so the depth in {longest} would "
            f"be too low. Give dry_gap='{longest}' (--dry-gap {longest})."
        )
    if not from_records and asked[-1] > ladder[-1]:
        raise InputError(f"The events end at {spell(ladder[-1])}. Ask for durations up to that.")
    return asked


def _ladder(gauges: list[Gauge]) -> list[int]:
    """The durations that are fitted: all that any gauge has."""
    return sorted({length for gauge in gauges for length in gauge.events})


def _design(
    gauges: list[Gauge],
    shown: Floats,
    ratios: dict[int, float],
    options: DepthOptions,
    progress: Callable[[float], object] | None,
) -> Design:
    """The design of gauges that share one curve."""
    periods = np.union1d(options.periods, [PERIOD])
    years = np.unique(np.concatenate([gauge.years for gauge in gauges]))
    counts = _year_counts(len(years), options.replicates, options.seed)

    shared, b = shared_curves(gauges, _ladder(gauges), years, counts, periods, options, progress)
    solved = np.isfinite((shared["growth"] + shared.get("blend", 0)).sum(axis=(1, 2)))
    judge_failures(solved)
    factors = {name: values[solved] for name, values in shared.items()}
    growth = factors.pop("growth")

    ladder = np.array(_ladder(gauges), dtype=float)
    lengths = np.array([len(gauge.years) for gauge in gauges])
    is_measured = np.array([ladder >= gauge.step for gauge in gauges])
    # These resamples are always the same, so that no depth depends on the seed.
    fixed = _year_counts(len(years), _FOR_THE_NOISE, seed=0)
    indices = np.array([_log_index(gauge, ladder, years, fixed) for gauge in gauges])
    sites = []
    for gauge, move in zip(gauges, shrinkage(indices, lengths, is_measured), strict=True):
        index = _log_index(gauge, ladder, years, counts)[solved] + move
        sites.append(Site(gauge.name, index, gauge.step, len(gauge.years), gauge.location, move))
    knots, slopes = slopes_to_borrow(sites, ladder, growth, ratios)
    has_temperature = [bool(gauge.temperatures) for gauge in gauges]
    curves = Curves(
        ladder,
        periods,
        growth,
        factors,
        knots,
        slopes,
        options,
        b=pd.Series(b, pd.Index(ladder / 60, name="minutes"), name="b"),
        without_temperature=1 - temperatures_say(lengths[has_temperature].sum(), lengths.sum()),
    )

    facts = [described(curves, site, gauge) for site, gauge in zip(sites, gauges, strict=True)]
    for number, gauge in enumerate(gauges):
        if facts[number]["verdict"] == "too low":
            floor = gev_floor(curves, gauge, len(counts))[solved]
            sites[number] = replace(sites[number], floor=floor)
    common = ladder[is_measured.all(axis=0)]
    steepnesses = [_steepness(gauge, common, years, fixed) for gauge in gauges]
    return Design(
        table=pd.concat([curves.table(site, shown) for site in sites], ignore_index=True),
        stations=with_homogeneity(pd.DataFrame(facts).set_index("station"), np.array(steepnesses)),
        skipped={},
        b=curves.b,
        shifts=options.shifts,
        sliding=options.sliding,
        level=options.level,
        gauges=gauges,
        _curves={site.name: curves for site in sites},
        _sites={site.name: site for site in sites},
    )


def _year_counts(years: int, replicates: int, seed: int) -> Ints:
    """How often each year counts: once in the first row, and as it is drawn in the others."""
    return np.vstack([np.ones(years, dtype=int), draw_counts(years, replicates, seed)])


def _log_index(gauge: Gauge, ladder: Floats, years: Ints, counts: Ints) -> Floats:
    """A gauge's ln(index) for sliding windows, by row and duration."""
    samples = [Sample(gauge.name, events, years, counts) for events in gauge.events.values()]
    index = np.array([sample.log_index() for sample in samples])
    index += np.log(sliding_factor(gauge.durations / gauge.step))[:, None]
    return interpolated(index, gauge.durations, ladder).T


def _steepness(gauge: Gauge, durations: Floats, years: Ints, counts: Ints) -> Floats:
    """The steepness of a gauge's tail in each row, as the mean over these durations."""
    samples = [Sample(gauge.name, events, years, counts) for events in gauge.events.values()]
    steep = np.array([steepness(sample) for sample in samples])
    return interpolated(steep, gauge.durations, durations).mean(axis=0)


# What a region's gauges share at each duration: the growth curve and the factors for warming.


def shared_curves(
    gauges: list[Gauge],
    ladder: list[int],
    years: Ints,
    counts: Ints,
    periods: Floats,
    options: DepthOptions,
    progress: Callable[[float], object] | None,
) -> tuple[dict[str, Floats], list[float]]:
    """ln of the `growth` and of each form's factor, by row, duration and period; and each b.

    Only the fine gauges have the short durations. They tell how a curve changes from a longer
    duration to a shorter one, and all the gauges tell where it starts from.
    """

    @functools.cache
    def fitted(group: tuple[Gauge, ...], length: int) -> tuple[dict[str, Floats], float]:
        air, dew = [], []
        for gauge in group:
            about = gauge.name, gauge.events[length], years
            air.append(Sample(*about, counts, gauge.temperatures.get(length)))
            if options.shifts is not None and gauge.dew_points:
                dew.append(Sample(*about, counts[:1], gauge.dew_points[length]))
        pool = Pool(air, periods)
        curves = {"growth": pool.log_growth()}
        if options.shifts is not None:
            curves |= log_factors(pool, Pool(dew, periods), options.shifts, length)
        return curves, pool.b

    def having(length: int) -> tuple[Gauge, ...]:
        return tuple(gauge for gauge in gauges if length in gauge.events)

    found: dict[int, dict[str, Floats]] = {}
    lengths = {spell(length): length for length in reversed(ladder)}

    def add(name: str) -> float:
        group = having(lengths[name])
        here, b = fitted(group, lengths[name])
        anchors = [longer for longer in found if set(group) <= set(having(longer))]
        if anchors:
            there, _ = fitted(group, min(anchors))
            start = found[min(anchors)]
            here = {key: start[key] + here.get(key, 0) - there.get(key, 0) for key in start}
        found[lengths[name]] = here
        if progress:
            progress(1 / len(ladder))
        return b

    slopes = list(for_each(lengths, add).values())[::-1]
    evidence = np.array([sum(len(gauge.years) for gauge in having(length)) for length in ladder])
    curves = {}
    for key in set.intersection(*map(set, found.values())):
        values = np.stack([found[length][key] for length in ladder], axis=1)
        curves[key] = smoothed(values, np.array(ladder), evidence)
    return curves, slopes
