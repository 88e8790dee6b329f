"""One site's table: its own index times what the region shares. Durations are in seconds.

Below its step, a site borrows the fall of depth with duration from finer gauges or from ratios.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tenaxlib._numerics.resampling import normal_scores, spread_ends
from tenaxlib.analysis.depths import SLOPES, DepthOptions, consistent, interpolated, sliding_factor
from tenaxlib.design_table.warming import CLAUSIUS_CLAPEYRON, australian_factor
from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Floats
from tenaxlib.errors.text import spell
from tenaxlib.events.durations import names

# Rain alone cannot see that warm storms have the heavier tail. At 100 years that has cost 11 % in
# simulations, so the upper end is raised by (period / 2) to this power.
_UNSEEN_GROWTH = 0.03
SLOPE_SCATTER = 0.08  # of d ln(depth) / d ln(duration) among neighbours, as on the Wupper
_ADVICE = "Give each duration's share of the depth in 1h, such as 10min=0.6 and 30min=0.85."


@dataclass(frozen=True, eq=False)
class Site:
    """A gauge, or a place among gauges. `index` is ln(index) by row and duration of the ladder.

    The index is for sliding windows, and has no meaning at durations below the `step`. It
    includes the `shrinkage` towards the neighbours. Where the gauge's maxima show the curve to be
    too low, `floor` holds their GEV's ln(depth), by row, duration and period.
    """

    name: str
    index: Floats
    step: int
    years: int
    location: tuple[float, float] | None
    shrinkage: Floats | float = 0.0
    floor: Floats | None = None


@dataclass(frozen=True, eq=False)
class Curves:
    """What the sites of a region share. The arrays have the axes rows, durations and periods.

    `slopes` holds d ln(depth) / d ln(duration) between the `knots`, for a site to borrow.
    `b` is by duration, and `without_temperature` the share of the growth that rests on rain alone.
    """

    ladder: Floats
    periods: Floats
    growth: Floats
    factors: dict[str, Floats]
    knots: Floats
    slopes: Floats
    options: DepthOptions
    b: pd.Series
    without_temperature: float

    def unmended(self, site: Site) -> tuple[Floats, Floats]:
        """The durations from the site's step up, and its ln(depth) before it is made consistent."""
        own = self.ladder >= site.step
        log_depths = site.index[:, own, None] + self.growth[:, own]
        if not self.options.sliding:
            log_depths -= np.log(sliding_factor(self.ladder[own] / site.step))[:, None]
        return self.ladder[own], log_depths

    def present(self, site: Site) -> tuple[Floats, Floats]:
        """All the durations and today's ln(depth). Those below the site's step are borrowed."""
        own, log_depths = self.unmended(site)
        log_depths = consistent(log_depths, own)
        if site.floor is not None:
            log_depths = consistent(np.fmax(log_depths, site.floor), own)
        short = self.knots[self.knots < site.step]
        error = SLOPE_SCATTER * np.append(0, normal_scores(len(log_depths) - 1, stream=0))
        slopes = (self.slopes[:, : len(short)] + error[:, None, None]).clip(*SLOPES)
        rises = slopes * np.diff(np.log([*short, site.step]))[:, None]
        borrowed = log_depths[:, :1] - rises[:, ::-1].cumsum(axis=1)[:, ::-1]
        borrowed = np.maximum.accumulate(borrowed, axis=-1)
        return np.append(short, own), np.concatenate([borrowed, log_depths], axis=1)

    def table(self, site: Site, asked: Floats) -> pd.DataFrame:
        """The site's rows of a design table."""
        durations, present = self.present(site)

        def depths(log_depths: Floats) -> list[Floats]:
            lower, upper = spread_ends(
                log_depths[0], log_depths[1:], self.options.level, site.years
            )
            upper += _UNSEEN_GROWTH * self.without_temperature * np.log(self.periods / 2).clip(0)
            tables = log_depths[0], consistent(lower, durations), consistent(upper, durations)
            return [np.exp(interpolated(each, durations, asked)).ravel() for each in tables]

        def future(factor: Floats) -> list[Floats]:
            factor = interpolated(factor, self.ladder, durations)
            return depths(consistent(present[: len(factor)] + factor, durations))

        cells = pd.MultiIndex.from_product([[site.name], asked / 60, self.periods])
        table = cells.to_frame(index=False, name=["station", "minutes", "period"])
        depth, lower, upper = depths(present)
        nothing = [np.full(len(table), np.nan)] * 3
        projected = recommended = shared_b = dew_point = nothing
        degrees = np.nan
        shifts = self.options.shifts
        if shifts is not None:
            degrees = shifts["delta_mu"].median()
            rule = self.factors["rule"]
            recommended = future(np.maximum(self.factors["blend"], rule))
            if "dew_point" in self.factors:
                dew_point = future(self.factors["dew_point"][:1])
            if "shared_b" in self.factors:
                projected = gentle = future(self.factors["zero_b"])
                shared_b = steep = future(self.factors["shared_b"])
            else:
                # Rain alone cannot tell the rate, and short storms may grow at twice the rule's.
                gentle = future(rule)
                steep = future(2 * rule)
            if self.options.replicates:
                # A short record can hide a steep rate, which other places then have to tell of.
                elsewhere = future(self.factors["measured"])
                spanned = [*gentle, *recommended, *steep, *dew_point, *elsewhere]
                recommended[1:] = np.nanmin(spanned, axis=0), np.nanmax(spanned, axis=0)
        table = table.assign(
            depth=depth,
            lower=lower,
            upper=upper,
            projected=projected[0],
            projected_lower=projected[1],
            projected_upper=projected[2],
            seven_percent=depth * (1 + CLAUSIUS_CLAPEYRON) ** degrees,
            australian=depth * australian_factor(degrees, table["minutes"].to_numpy()),
            intensity=60 * depth / table["minutes"],
            recommended=recommended[0],
            recommended_lower=recommended[1],
            recommended_upper=recommended[2],
            projected_shared_b=shared_b[0],
            projected_dew_point=dew_point[0],
            borrowed=table["minutes"] < site.step / 60,
        )
        return table[table["period"].isin(self.options.periods)].reset_index(drop=True)


def checked_ratios(ratios: Mapping[Duration, float] | None) -> dict[int, float]:
    """The ratios by rising duration in seconds, with the duration that they refer to."""
    if ratios is None:
        return {}
    if not isinstance(ratios, Mapping) or not ratios:
        raise InputError(f"ratios must be a dict by duration. {_ADVICE}")
    names(ratios)  # refuses a duration that is given twice
    found = {
        check.seconds("A ratio's duration", name): check.number(f"The ratio of {name}", x, above=0)
        for name, x in ratios.items()
    }
    if 1 not in found.values() and 3600 in found:
        raise InputError("Say what the ratios refer to: give that duration the ratio 1, as 24h=1.")
    if 1 not in found.values():
        found[3600] = 1.0
    found = dict(sorted(found.items()))
    slopes = np.diff(np.log(list(found.values()))) / np.diff(np.log(list(found)))
    if len(found) < 2 or (slopes <= 0).any() or (slopes >= 1).any():
        listed = ", ".join(f"{spell(length)}={ratio:g}" for length, ratio in found.items())
        raise InputError(
            f"With the ratios {listed}, the depth does not rise with the duration, or the "
            f"intensity does not fall. {_ADVICE}"
        )
    return found


def slopes_to_borrow(
    sites: Sequence[Site], ladder: Floats, growth: Floats, ratios: dict[int, float]
) -> tuple[Floats, Floats]:
    """Durations, and d ln(depth) / d ln(duration) between them by row, stretch and period.

    The slopes are the ratios' as far as those reach, and elsewhere the mean of the finer gauges'.
    """
    knots = np.union1d(ladder, list(ratios))
    slopes = np.zeros((len(growth), len(knots) - 1, growth.shape[2]))
    lengths = np.array(list(ratios))
    for stretch, start in enumerate(knots[:-1]):
        if ratios and lengths[0] <= start < lengths[-1]:
            short, long = lengths[lengths <= start][-1], lengths[lengths > start][0]
            slopes[:, stretch] = np.log(ratios[long] / ratios[short]) / np.log(long / short)
        elif start < ladder[-1]:
            rung = np.searchsorted(ladder, start, side="right") - 1
            lenders = [site for site in sites if site.step <= start]
            rises = [site.index[:, rung + 1] - site.index[:, rung] for site in lenders]
            rise = np.average(rises, axis=0, weights=[site.years for site in lenders])
            rise = rise[:, None] + growth[:, rung + 1] - growth[:, rung]
            slopes[:, stretch] = rise / np.log(ladder[rung + 1] / ladder[rung])
    return knots, slopes
