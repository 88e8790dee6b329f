"""Each gauge's depths as its own index times the region's growth curve, for one duration.

    ln depth(gauge, period) = ln index(gauge) + mean over gauges of ln(level(period) / index)

The index is the mean of a gauge's heaviest events, two for each year, which even a short record
knows well. The levels are TENAX's, with one b for all the gauges under the prior of `Tenax.fit`.
They are SMEV's where there is no temperature.

Every array has a row for each set of year counts. The first row is the record as it is, and the
others are the bootstrap's replicates.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tenaxlib._numerics.resampling import normal_scores
from tenaxlib._numerics.weibull import UNIT, Tail, fit_shared_slope
from tenaxlib.errors import FitWarning, warn
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.sample import Events, year_positions
from tenaxlib.models.base import attempt
from tenaxlib.models.buckets import spread_ties
from tenaxlib.models.magnitude_fit import PRIOR_SD
from tenaxlib.models.smev import weibull_line

_INDEX_EVENTS = 2  # for each year
_TAIL_EVENTS = 4  # for each year, at least; a tenth of a desert's storms would be too few
_TRUSTED_YEARS = 20  # with temperature: at so many, TENAX has half a say at gauges without one


class Sample:
    """One gauge's events of one duration, with a column of `counts` for each year of the region."""

    def __init__(
        self,
        name: str,
        events: Events,
        years: Ints,
        counts: Ints,
        temperature: Floats | None = None,
    ) -> None:
        self.name = name
        depth = spread_ties(events.depth, events.resolution)
        order = np.argsort(depth)
        self.depth = depth[order]
        self.year = np.searchsorted(years, events.years)[year_positions(events)][order]
        self.years = len(events.years)
        own = np.isin(years, events.years)
        # A replicate may draw next to none of a short record's years. It then keeps them all.
        too_few = np.count_nonzero(counts[:, own], axis=1) < 2
        self.counts = np.where(too_few[:, None], own, counts * own)
        drawn = self.counts @ np.bincount(self.year, minlength=len(years))
        self.n: Floats = drawn / self.counts.sum(axis=1)
        self.quantile = float(np.clip(1 - _TAIL_EVENTS / events.n, 0.5, 0.9))
        threshold = float(np.quantile(self.depth, self.quantile))
        self.tail = None
        self.warm_years = 0.0  # how many years' worth of its storms have a temperature
        if temperature is not None:
            temperature = temperature[order]
            known = np.isfinite(temperature)
            self.warm_years = self.years * known.mean()
            self.tail = Tail(
                self.depth[known], temperature[known], self.year[known], threshold, self.counts
            )

    def heaviest(self, per_year: float) -> tuple[Floats, Floats]:
        """The largest depths, and weights that average over `per_year` of them for each year."""
        reach = int(6 * per_year * self.years)  # no replicate needs more than these
        counts = self.counts[:, self.year[::-1][:reach]]
        wanted = per_year * self.counts.sum(axis=1, keepdims=True)
        weights = np.diff(np.minimum(counts.cumsum(axis=1), wanted), axis=1, prepend=0)
        return self.depth[::-1][:reach], weights / weights.sum(axis=1, keepdims=True)

    def log_index(self) -> Floats:
        depths, weights = self.heaviest(_INDEX_EVENTS)
        return np.log(weights @ depths)

    def chance(self, periods: Floats, n: Floats) -> Floats:
        """The chance that one of `n` events a year exceeds the depth of each period.

        A period is the mean time between the storms that exceed the depth, as in sewer standards.
        """
        return (1 / (periods * n[:, None])).clip(max=0.99)

    def smev_log_levels(self, periods: Floats) -> Floats:
        log_depths = np.log(self.depth)
        lines = np.full((len(self.counts), 2), np.nan)
        for line, row in zip(lines, self.counts, strict=True):
            drawn = log_depths.repeat(row[self.year])
            found = attempt(weibull_line, drawn, self.quantile, np.zeros(len(drawn), dtype=bool))
            if isinstance(found, tuple):
                line[:] = found
        scale, shape = lines.T[:, :, None]
        return np.log(scale) + np.log(-np.log(self.chance(periods, self.n))) / shape


def annual_period(periods: Floats) -> Floats:
    """The annual maximum's return period, for a depth that storms exceed once in each period."""
    return -1 / np.expm1(-1 / periods)


def temperatures_say(years_with_temperature: float, years: float) -> float:
    """How much of what TENAX adds to SMEV enters the growth curve, from 0 to 1.

    That excess is seen only where there is a thermometer. A few years of it are mostly noise, so
    the other gauges take it over only as far as it is known.
    """
    share = years_with_temperature / years
    trust = years_with_temperature**3 / (years_with_temperature**3 + _TRUSTED_YEARS**3)
    return share + (1 - share) * trust


def regional_mean(
    values: Sequence[Floats] | Floats, samples: Sequence[Sample], warm: bool
) -> Floats:
    """The mean over the gauges, weighted by their years: those with a temperature, if `warm`."""
    for each, value in zip(samples, values, strict=True):
        if np.isnan(value[0]).any():
            warn(
                FitWarning,
                f"The fit of {each.name} failed, so it has no say in what the gauges share. Check "
                "its rain and its temperature.",
            )
    weights = [each.warm_years if warm else each.years for each in samples]
    return np.ma.filled(np.ma.average(np.ma.masked_invalid(values), 0, weights), np.nan)


class Pool:
    """Several gauges' samples of one duration. Those with a temperature are fitted with one b."""

    def __init__(self, samples: Sequence[Sample], periods: Floats) -> None:
        self.samples = samples
        self.periods = periods
        self.warm = [each for each in samples if each.tail]
        self.warm_years = sum(each.warm_years for each in samples)
        self.tails = [each.tail for each in samples if each.tail]

    @cached_property
    def thetas(self) -> list[Floats]:
        """Fitted on first use, since the dew point's pool needs only the fits with b = 0."""
        if not self.tails:
            return []
        # The replicates vary the prior's mean, for the reason given in `refit_magnitudes`.
        scores = np.append(0, normal_scores(len(self.samples[0].counts) - 1, stream=2))
        return fit_shared_slope(self.tails, UNIT * PRIOR_SD * scores, UNIT * PRIOR_SD)

    @cached_property
    def levels(self) -> list[Floats]:
        return self.log_levels(self.thetas)

    @property
    def b(self) -> float:
        """In 1/°C, and NaN without a temperature."""
        return float(np.fmax.reduce([np.nan, *(theta[0, 3] for theta in self.thetas)]) / UNIT)

    def log_levels(self, thetas: Sequence[Floats]) -> list[Floats]:
        """TENAX's ln(depth) at each gauge that has a temperature."""
        return [
            tail.log_depths(theta, each.chance(self.periods, each.n))
            for each, tail, theta in zip(self.warm, self.tails, thetas, strict=True)
        ]

    def log_growth(self) -> Floats:
        """ln(depth / index) for each row and period."""
        indices = [each.log_index()[:, None] for each in self.samples]
        if len(self.warm) == len(self.samples):
            return regional_mean(np.subtract(self.levels, indices), self.warm, warm=True)
        smev = np.array([each.smev_log_levels(self.periods) for each in self.samples])
        growth = regional_mean(smev - indices, self.samples, warm=False)
        if not self.warm:
            return growth

        is_warm = np.array([each in self.warm for each in self.samples])
        excess = regional_mean(self.levels - smev[is_warm], self.warm, warm=True)
        years = np.array([each.years for each in self.samples])
        return growth + excess * temperatures_say(years[is_warm].sum(), years.sum())
