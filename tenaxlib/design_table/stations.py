"""The checks on a design, which fill `Design.stations`, and the warnings that follow from them.

Do a gauge's depths fit its own annual maxima? Does its tail belong with the other gauges'?
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tenaxlib._numerics.gev import from_gumbel
from tenaxlib._numerics.resampling import resampled
from tenaxlib.analysis.depths import consistent, interpolated
from tenaxlib.design_table.durations import Curves
from tenaxlib.design_table.gauges import Gauge, fitted_durations
from tenaxlib.design_table.growth import RECORD, Sample, Site, YearDraws, draw_years
from tenaxlib.errors import (
    ExtrapolationWarning,
    FitWarning,
    IntervalWarning,
    ShortRecordWarning,
    warn,
)
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.errors.text import counted, spell_minutes
from tenaxlib.models.gev import estimate

TEST_PERIOD = 10  # years: rare enough to matter, and common enough to be counted
MOST_BENT = 0.03  # the share by which a depth may be moved for consistency without a warning
_YEARLY_CHANCE = -np.expm1(-1 / TEST_PERIOD)  # that a year's maximum exceeds that period's depth
_UNLIKELY = 0.02  # the chance, at one duration, below which a count speaks against the table
_SIGNIFICANCE = 0.05  # the share of sound regions in which some gauge may be named a stranger
_WIDEST_REACH = 2.5  # of an interval's upper end over its depth


def station_row(curves: Curves, site: Site, gauge: Gauge | None = None) -> dict[str, Any]:
    """The site's row of `Design.stations`, before the test of belonging."""
    durations, raw = curves.raw_log_depths(site)
    log_depths = consistent(raw[RECORD], durations)
    latitude, longitude = site.location or (np.nan, np.nan)
    row = {
        "station": site.name,
        "years": len(gauge.years) if gauge else 0,
        "has_temperature": bool(gauge and gauge.temperatures),
        "latitude": latitude,
        "longitude": longitude,
        "z": np.nan,
        "limit": np.nan,
        "belongs": True,
        "step": site.step / 60,
        "verdict": "no gauge",
        "verdict_minutes": np.nan,
        "exceeded": np.nan,
        "bent": np.expm1(np.abs(log_depths - raw[RECORD]).max()),
        "shrunk": np.expm1(np.mean(site.shrinkage)),
    }
    if gauge is None:
        return row

    tested = log_depths[:, curves.periods == TEST_PERIOD]
    depths = np.exp(interpolated(tested, durations, gauge.durations))
    exceeded = (gauge.maxima(curves.options.sliding) > depths).sum(axis=1)
    verdict, worst = _verdict(exceeded, len(gauge.years))
    row["verdict"] = verdict
    row["verdict_minutes"] = gauge.durations[worst] / 60
    row["exceeded"] = exceeded[worst]
    return row


def _verdict(exceeded: Ints, years: int) -> tuple[str, int]:
    """The verdict on the counts of exceedances by duration, and the position of the worst count."""
    expected = years * _YEARLY_CHANCE
    if _is_unlikely(exceeded.max(), years) and exceeded.max() > expected:
        return "too low", int(exceeded.argmax())
    if _is_unlikely(exceeded.min(), years) and exceeded.mean() < expected / 2:
        return "too high", int(exceeded.argmin())
    return "fits" if years >= TEST_PERIOD else "too short to tell", int(exceeded.argmax())


def _is_unlikely(exceeded: int, years: int) -> bool:
    """Whether a right depth would seldom be exceeded so often, or so rarely."""
    at_most = special.bdtr(exceeded, years, _YEARLY_CHANCE)
    at_least = special.bdtrc(exceeded - 1, years, _YEARLY_CHANCE)
    return min(at_most, at_least) < _UNLIKELY


def verdict_in_words(station: pd.Series) -> str:
    """The verdict in a row of `Design.stations`."""
    if station["verdict"] == "no gauge":
        return "There is no gauge at this place, so no maxima test its depths."
    years = station["years"]
    if station["verdict"] == "too short to tell":
        return f"With {counted(years, 'year')}, {station.name} is too short to test its depths."
    expected = years * _YEARLY_CHANCE
    count = (
        f"the {TEST_PERIOD}-year depth in {spell_minutes(station['verdict_minutes'])} was exceeded "
        f"in {station['exceeded']:.0f} of {years} years, where {expected:.2g} are expected"
    )
    if station["verdict"] == "fits":
        return f"The depths fit the maxima at {station.name}: at worst, {count}."
    if station["verdict"] == "too low":
        return (
            f"The Weibull curve is too low at {station.name}: by that curve, {count}. So the "
            "depths follow a GEV of the gauge's own maxima wherever that is higher."
        )
    return f"The depths look too high at {station.name}: {count}."


def gev_floor(curves: Curves, gauge: Gauge) -> Floats:
    """ln(depth) by a GEV of the gauge's own maxima, and NaN where there is no fit.

    It is by replicate, fitted duration from the gauge's step up, and period.
    """
    gumbel = np.log(curves.periods)  # -ln(-ln G), for a depth that storms exceed once in a period
    counts = draw_years(
        np.array(gauge.years), curves.options.replicates, curves.options.seed
    ).counts
    levels = []
    for maxima in gauge.maxima(curves.options.sliding):
        location, scale, xi = estimate(resampled(maxima, counts), "l-moments").T[:, :, None]
        levels.append(location + scale * from_gumbel(gumbel, xi))
    log_levels = np.log(np.stack(levels, axis=1).clip(min=0.01))
    measured = curves.durations[curves.durations >= gauge.step]
    return interpolated(log_levels, gauge.durations, measured)


def with_belonging(stations: pd.DataFrame, gauges: list[Gauge], draws: YearDraws) -> pd.DataFrame:
    """Do the gauges share one growth curve? Set each one's steepness of tail against the rest."""
    if len(gauges) == 1:
        return stations
    coarsest_step = max(gauge.step for gauge in gauges)
    common = np.array([each for each in fitted_durations(gauges) if each >= coarsest_step])
    steepness = np.array([_tail_steepness(gauge, common, draws) for gauge in gauges])
    years = stations["years"].to_numpy(dtype=float)
    other_years = years.sum() - years
    of_the_others = (years @ steepness - years[:, None] * steepness) / other_years[:, None]
    gaps = steepness - of_the_others
    # One gauge's replicates give only a rough variance. All the gauges give a good one, since the
    # variance falls with the years of the gauge and of the rest in a known way.
    rough_variance = np.nanvar(gaps[:, 1:], axis=1) * years / (years - 1)
    relative_variance = 1 / years + 1 / other_years
    variance = relative_variance * np.average(rough_variance / relative_variance, weights=years)
    z = gaps[:, RECORD] / np.sqrt(variance)
    tests = len(gauges) if len(gauges) > 2 else 1  # two gauges give the same test twice
    degrees_of_freedom = (years - 1).sum() - (years.mean() - 1)
    limit = special.stdtrit(degrees_of_freedom, 1 - _SIGNIFICANCE / 2 / tests)
    return stations.assign(z=z, limit=limit, belongs=~(np.abs(z) > limit))


def _tail_steepness(gauge: Gauge, durations: Floats, draws: YearDraws) -> Floats:
    """ln of how far the heaviest event a year stands above the heaviest six, by replicate.

    It is the mean over these `durations`.
    """
    steepness = []
    for duration in gauge.events:
        sample = Sample(gauge, duration, draws)
        log_depth = np.log(sample.depth)
        gap = sample.mean_of_heaviest(log_depth, 1) - sample.mean_of_heaviest(log_depth, 6)
        steepness.append(np.log(gap))
    return interpolated(np.array(steepness), gauge.durations, durations).mean(axis=0)


# The warnings.


def warn_of_region(stations: pd.DataFrame, warming: bool) -> None:
    """Warn of a lone gauge, a stranger or a lack of temperatures in one region."""
    if len(stations) == 1:
        warn(
            ShortRecordWarning,
            f"For {stations.index[0]}: The table rests on one record of "
            f"{counted(stations['years'].iloc[0], 'valid year')}. Add neighbouring gauges, with "
            "or without temperature, for firmer rare depths.",
            stations.index,
        )
    strangers = stations[~stations["belongs"]]
    if len(strangers) == len(stations) == 2:
        warn(
            FitWarning,
            f"{' and '.join(stations.index)} do not belong together: their rare storms grow at "
            "different rates. Check both records, and design each with other neighbours.",
        )
    elif len(strangers):
        # One stranger pulls the mean of the rest towards itself, so others may only seem odd.
        worst = strangers["z"].abs().idxmax()
        steeper = strangers["z"][worst] > 0
        warn(
            FitWarning,
            f"{worst} does not belong with the others: its rare storms grow "
            f"{'faster' if steeper else 'more slowly'} than theirs, so the shared curve may put "
            f"its depths too {'low' if steeper else 'high'}. Check its record, or run it apart.",
            [worst],
        )
    _warn_of_temperature(stations, warming)


def warn_of_depths(stations: pd.DataFrame, table: pd.DataFrame) -> None:
    """Warn of depths that were moved far for consistency, and of very wide intervals."""
    if stations["bent"].max() > MOST_BENT:
        warn(
            FitWarning,
            f"The durations at {stations['bent'].idxmax()} contradict each other, and its depths "
            f"were moved by up to {100 * stations['bent'].max():.0f} % to make them consistent. "
            "Its rare depths are doubtful: add neighbouring gauges.",
            [stations["bent"].idxmax()],
        )
    # A short record may not rule out a tail so heavy that no real rain has it.
    for station, rows in table.groupby("station", sort=False):
        today = rows["upper"] / rows["depth"]
        reach = np.fmax(today, rows["recommended_upper"] / rows["recommended"])
        if reach.max() > _WIDEST_REACH:
            worst = rows.loc[reach.idxmax()]
            warn(
                IntervalWarning,
                f"For {station}: The interval reaches {reach.max():.1f} times the "
                f"{worst['period']:g}-year depth in {spell_minutes(worst['minutes'])}. The records "
                "cannot bound so rare a depth, so do not design for the upper end. Add "
                "neighbouring gauges.",
                [station],
            )


def _warn_of_temperature(stations: pd.DataFrame, warming: bool) -> None:
    years = stations["years"][stations["has_temperature"]].sum()
    if not years:
        warn(
            ExtrapolationWarning,
            "No gauge has a temperature, so the rare depths may lie near the upper end of their "
            "intervals. Add temperatures for twenty years or more, at one gauge or over several.",
        )
    elif years < 10 and not stations["has_temperature"].all():
        projected = " The factor for warming rests on them alone." if warming else ""
        warn(
            ShortRecordWarning,
            f"Only {years} years have a temperature, which is too few to shape the rare depths."
            f"{projected} Add temperatures at more of the gauges.",
        )
