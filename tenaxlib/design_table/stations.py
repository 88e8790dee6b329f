"""Do a gauge's depths fit its maxima, does it belong with the others, and what must be said?"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tenaxlib._numerics.gev import from_gumbel
from tenaxlib._numerics.resampling import draw_counts, resampled
from tenaxlib.analysis.depths import consistent, interpolated
from tenaxlib.design_table.gauges import Gauge
from tenaxlib.design_table.growth import Sample
from tenaxlib.design_table.sites import Curves, Site
from tenaxlib.errors import (
    DataWarning,
    ExtrapolationWarning,
    FitError,
    FitWarning,
    IntervalWarning,
    ShortRecordWarning,
    warn,
)
from tenaxlib.errors.checks import Flags, Floats
from tenaxlib.errors.text import counted, spell_minutes
from tenaxlib.models.gev import estimate

PERIOD = 10  # years: rare enough to matter, and common enough to be counted
YEARLY_CHANCE = -np.expm1(-1 / PERIOD)  # that a year's maximum exceeds its depth
UNLIKELY = 0.02  # the chance, at one duration, below which a count speaks against the table
_SIGNIFICANCE = 0.05  # the share of sound regions in which some gauge may be named a stranger


def described(curves: Curves, site: Site, gauge: Gauge | None = None) -> dict[str, Any]:
    """The site's row, before the test of homogeneity."""
    durations, unmended = curves.unmended(site)
    mended = consistent(unmended[0], durations)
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
        "bent": np.expm1(np.abs(mended - unmended[0]).max()),
        "shrunk": np.expm1(np.mean(site.shrinkage)),
    }
    if gauge is None:
        return row

    # The verdict is that of the worst duration.
    own = gauge.durations
    depths = np.exp(interpolated(mended[:, curves.periods == PERIOD], durations, own))
    exceeded = (gauge.maxima(curves.options.sliding) > depths).sum(axis=1)
    years = len(gauge.years)
    verdict = "fits" if years >= PERIOD else "too short to tell"
    worst = exceeded.argmax()
    if chance_of(exceeded.max(), years) < UNLIKELY and exceeded.max() > years * YEARLY_CHANCE:
        verdict = "too low"
    elif (
        chance_of(exceeded.min(), years) < UNLIKELY and exceeded.mean() < years * YEARLY_CHANCE / 2
    ):
        verdict = "too high"
        worst = exceeded.argmin()
    row.update(verdict=verdict, verdict_minutes=own[worst] / 60, exceeded=exceeded[worst])
    return row


def chance_of(exceeded: int, years: int) -> float:
    """How likely a right depth is to be exceeded so often or more; or so seldom or less."""
    at_most = special.bdtr(exceeded, years, YEARLY_CHANCE)
    return float(min(at_most, special.bdtrc(exceeded - 1, years, YEARLY_CHANCE)))


def in_words(station: pd.Series) -> str:
    """The verdict in a row of `Design.stations`."""
    if station["verdict"] == "no gauge":
        return "There is no gauge at this place, so no maxima test its depths."
    years = station["years"]
    if station["verdict"] == "too short to tell":
        return f"With {counted(years, 'year')}, {station.name} is too short to test its depths."
    expected = years * YEARLY_CHANCE
    count = (
        f"the {PERIOD}-year depth in {spell_minutes(station['verdict_minutes'])} was exceeded in "
        f"{station['exceeded']:.0f} of {years} years, where {expected:.2g} are expected"
    )
    if station["verdict"] == "fits":
        return f"The depths fit the maxima at {station.name}: at worst, {count}."
    if station["verdict"] == "too low":
        return (
            f"The Weibull curve is too low at {station.name}: by that curve, {count}. So the "
            "depths follow a GEV of the gauge's own maxima wherever that is higher."
        )
    return f"The depths look too high at {station.name}: {count}."


def gev_floor(curves: Curves, gauge: Gauge, rows: int) -> Floats:
    """ln(depth) by a GEV of the gauge's own maxima, by row, duration from its step, and period.

    It is NaN where there is no fit.
    """
    gumbel = np.log(curves.periods)  # -ln(-ln G), for a depth that storms exceed once in a period
    years = len(gauge.years)
    counts = np.vstack(
        [np.ones(years, dtype=int), draw_counts(years, rows - 1, curves.options.seed)]
    )
    levels = []
    for maxima in gauge.maxima(curves.options.sliding):
        location, scale, xi = estimate(resampled(maxima, counts), "l-moments").T[:, :, None]
        levels.append(location + scale * from_gumbel(gumbel, xi))
    log_levels = np.log(np.stack(levels, axis=1).clip(min=0.01))
    return interpolated(log_levels, gauge.durations, curves.ladder[curves.ladder >= gauge.step])


def steepness(sample: Sample) -> Floats:
    """ln of how far the heaviest event a year stands above the heaviest six, in each row."""
    few, few_weights = sample.heaviest(1)
    many, many_weights = sample.heaviest(6)
    return np.log(few_weights @ np.log(few) - many_weights @ np.log(many))


def with_homogeneity(stations: pd.DataFrame, steepnesses: Floats) -> pd.DataFrame:
    """Do the gauges share one growth curve? Set the steepness of each one's tail against the rest.

    `steepnesses` has a row for each gauge: the record's value, and then the replicates'.
    """
    if len(stations) == 1:
        return stations
    years = stations["years"].to_numpy(dtype=float)
    other_years = years.sum() - years
    others = (years @ steepnesses - years[:, None] * steepnesses) / other_years[:, None]
    gaps = steepnesses - others
    # One gauge's replicates give only a rough variance. All of them give a good one, since it
    # falls with the years of the gauge and of the rest in a known way.
    size = 1 / years + 1 / other_years
    variance = np.nanvar(gaps[:, 1:], axis=1) * years / (years - 1) / size
    z = gaps[:, 0] / np.sqrt(np.average(variance, weights=years) * size)
    tests = len(stations) if len(stations) > 2 else 1
    freedom = (years - 1).sum() - (years.mean() - 1)
    limit = special.stdtrit(freedom, 1 - _SIGNIFICANCE / 2 / tests)
    return stations.assign(z=z, limit=limit, belongs=~(np.abs(z) > limit))


# What the user of a design should act on.

MOST_BENT = 0.03
_WIDEST_REACH = 2.5  # of an interval's upper end over its depth


def judge_failures(solved: Flags) -> None:
    """`solved` is about the record's own fit, and then each replicate's."""
    if not solved[0] or solved.mean() < 0.5:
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


def warn_of_skipped(skipped: dict[str, str]) -> None:
    for station, reason in skipped.items():
        warn(DataWarning, f"Skipped {station}: {reason}", [station])


def warn_of_region(stations: pd.DataFrame, warming: bool) -> None:
    """`stations` are those that share one curve."""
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
