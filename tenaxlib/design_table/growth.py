"""Steps 1 and 2, for one duration: each gauge's index, and the region's growth curve.

    ln depth(gauge, period) = ln index(gauge) + mean over gauges of ln(level(period) / index)

The index is the mean of a gauge's heaviest events, which even a short record knows well. The return
levels are TENAX's, with one b for all the gauges under the prior of `Tenax.fit`. They are SMEV's
where there is no temperature.

An axis called "replicate" holds the record itself, at position `RECORD`, and then the bootstrap's
replicates. Durations are in seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tenaxlib._numerics.resampling import draw_counts, normal_scores
from tenaxlib._numerics.weibull import DEGREES_PER_U, Tail, fit_shared_slope
from tenaxlib.analysis.depths import interpolated, sliding_factor
from tenaxlib.design_table.gauges import Gauge
from tenaxlib.errors import FitWarning, warn
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.events.sample import year_positions
from tenaxlib.models.base import attempt
from tenaxlib.models.buckets import spread_ties
from tenaxlib.models.magnitude_fit import PRIOR_SD
from tenaxlib.models.smev import weibull_line

RECORD = 0
_INDEX_EVENTS = 2  # for each year
_TAIL_EVENTS = 4  # for each year, at least; a tenth of a desert's storms would be too few
_FEWEST_TO_SHRINK = 4  # fewer gauges cannot tell the noise from a true scatter
_OUTLIER = 1.5  # standard errors; the further a gauge lies beyond these, the less it is shrunk
_TRUSTED_YEARS = 20  # with temperature: at so many, TENAX has half a say at gauges without one


@dataclass(frozen=True, eq=False)
class YearDraws:
    """The years of a region, and how often each counts: `counts` is by replicate and year."""

    years: Ints
    counts: Ints


def draw_years(years: Ints, replicates: int, seed: int) -> YearDraws:
    """Every year counts once in the record, and as often as it is drawn in a replicate."""
    once = np.ones(len(years), dtype=int)
    return YearDraws(years, np.vstack([once, draw_counts(len(years), replicates, seed)]))


def noise_scores(length: int, stream: int) -> Floats:
    """Standard normal noise along an axis of replicates, and none for the record."""
    return np.append(0, normal_scores(length - 1, stream))


class Sample:
    """One gauge's ordinary events of one duration, sorted by depth, with their years redrawn."""

    def __init__(
        self, gauge: Gauge, duration: int, draws: YearDraws, temperature: Floats | None = None
    ) -> None:
        events = gauge.events[duration]
        depth = spread_ties(events.depth, events.resolution)
        order = np.argsort(depth)
        self.name = gauge.name
        self.years = len(events.years)
        self.depth = depth[order]
        # Each event's year, as a column of `counts`.
        self.year = np.searchsorted(draws.years, events.years)[year_positions(events)][order]

        # A replicate may draw next to none of a short record's years. It then keeps them all.
        is_observed = np.isin(draws.years, events.years)
        too_few = np.count_nonzero(draws.counts[:, is_observed], axis=1) < 2
        self.counts = np.where(too_few[:, None], is_observed, draws.counts * is_observed)
        storms = self.counts @ np.bincount(self.year, minlength=len(draws.years))
        self.n: Floats = storms / self.counts.sum(axis=1)

        self.censoring_quantile = float(np.clip(1 - _TAIL_EVENTS / events.n, 0.5, 0.9))
        self.tail = None
        self.years_with_temperature = 0.0
        if temperature is not None:
            temperature = temperature[order]
            known = np.isfinite(temperature)
            threshold = float(np.quantile(self.depth, self.censoring_quantile))
            self.years_with_temperature = self.years * known.mean()
            self.tail = Tail(
                self.depth[known], temperature[known], self.year[known], threshold, self.counts
            )

    def mean_of_heaviest(self, values: Floats, per_year: int) -> Floats:
        """The mean of `values` over the heaviest events, so many for each year, by replicate."""
        candidates = 6 * per_year * self.years  # no replicate reaches further down
        times_drawn = self.counts[:, self.year[::-1][:candidates]]
        wanted = per_year * self.counts.sum(axis=1, keepdims=True)
        taken_so_far = np.minimum(times_drawn.cumsum(axis=1), wanted)
        weights = np.diff(taken_so_far, axis=1, prepend=0)
        return weights @ values[::-1][:candidates] / weights.sum(axis=1)

    def log_index(self) -> Floats:
        """ln(index) by replicate."""
        return np.log(self.mean_of_heaviest(self.depth, _INDEX_EVENTS))

    def smev_log_levels(self, periods: Floats) -> Floats:
        """SMEV's ln(depth) by replicate and period, and NaN where the fit fails."""
        log_depths = np.log(self.depth)
        parameters = np.full((len(self.counts), 2), np.nan)
        for replicate, counts in enumerate(self.counts):
            drawn = log_depths.repeat(counts[self.year])
            none_hidden = np.zeros(len(drawn), dtype=bool)
            fit = attempt(weibull_line, drawn, self.censoring_quantile, none_hidden)
            if isinstance(fit, tuple):
                parameters[replicate] = fit
        scale, shape = parameters.T[:, :, None]
        return np.log(scale) + np.log(-np.log(event_chance(periods, self.n))) / shape


def event_chance(periods: Floats, n: Floats) -> Floats:
    """The chance that one of `n` events a year exceeds the depth of each period.

    A period is the mean time between the storms that exceed the depth, as in sewer standards.
    """
    return (1 / (periods * n[:, None])).clip(max=0.99)


def annual_period(periods: Floats) -> Floats:
    """The annual maximum's return period, for a depth that storms exceed once in each period."""
    return -1 / np.expm1(-1 / periods)


# Step 1: the index, and its shrinkage towards the region's mean.


@dataclass(frozen=True, eq=False)
class Site:
    """A gauge or a place among gauges, with the size of its storms.

    `log_index` is by replicate and fitted duration. It is for sliding windows, includes the
    `shrinkage`, and has no meaning at durations below the `step`. Where the gauge's maxima show
    the curve to be too low, `gev_floor` holds their GEV's ln(depth).
    """

    name: str
    log_index: Floats
    step: int
    years: int
    location: tuple[float, float] | None
    shrinkage: Floats | float = 0.0
    gev_floor: Floats | None = None


def gauged_sites(
    gauges: list[Gauge], durations: Floats, draws: YearDraws, fixed_draws: YearDraws
) -> list[Site]:
    """Each gauge with its shrunk index. The `fixed_draws` tell how noisy an index is."""
    moves = shrinkage(
        np.array([_log_index(gauge, durations, fixed_draws) for gauge in gauges]),
        years=np.array([len(gauge.years) for gauge in gauges]),
        is_measured=np.array([durations >= gauge.step for gauge in gauges]),
    )
    sites = []
    for gauge, move in zip(gauges, moves, strict=True):
        log_index = _log_index(gauge, durations, draws) + move
        sites.append(
            Site(gauge.name, log_index, gauge.step, len(gauge.years), gauge.location, move)
        )
    return sites


def _log_index(gauge: Gauge, durations: Floats, draws: YearDraws) -> Floats:
    """A gauge's ln(index) for sliding windows, by replicate and duration."""
    log_index = np.array([Sample(gauge, duration, draws).log_index() for duration in gauge.events])
    log_index += np.log(sliding_factor(gauge.durations / gauge.step))[:, None]
    return interpolated(log_index, gauge.durations, durations).T


def shrinkage(log_indices: Floats, years: Floats, is_measured: Flags) -> Floats:
    """What to add to each ln(index), by gauge and duration.

    Half of a short record can have much heavier storms than the other half, so neighbours' indices
    scatter even where the climate is the same. Of a gauge's gap to the region's mean, the share

        noise / (noise + true scatter)

    is taken away. Both are variances, and the true scatter is what the noise leaves unexplained.

    `log_indices` is by gauge, replicate and duration. A duration that too few gauges measure moves
    as the next longer one does, which keeps the ratio between the two.
    """
    moves = np.zeros(is_measured.shape)
    for duration in reversed(range(is_measured.shape[1])):
        taking_part = is_measured[:, duration]
        if taking_part.sum() >= _FEWEST_TO_SHRINK:
            move = _shrinkage_at_one_duration(
                log_indices[taking_part, :, duration], years[taking_part]
            )
            moves[taking_part, : duration + 1] = move[:, None]
    return moves


def _shrinkage_at_one_duration(log_indices: Floats, years: Floats) -> Floats:
    # Storms that all the gauges share cancel in the gaps, and so do not count as noise.
    gaps = log_indices - np.average(log_indices, axis=0, weights=years)
    gap = gaps[:, RECORD]
    # One gauge's replicates give only a rough variance. The variance falls with the years in a
    # known way, so all the gauges together give a good one.
    rough_noise = gaps[:, 1:].var(axis=1) * years / (years - 1)
    relative_noise = 1 / years - 1 / years.sum()
    noise = relative_noise * np.average(rough_noise / relative_noise, weights=years)
    true_scatter = max(np.average(gap**2 - noise, weights=years), 0)
    with np.errstate(divide="ignore", invalid="ignore"):  # copies of one gauge have no noise
        share = noise / (noise + true_scatter)
        # The true scatter is itself an estimate, so Morris (1983) takes less from few gauges.
        share *= (len(years) - 3) / (len(years) - 1)
        # One gauge on a hill hardly shows in the scatter of many in the plain.
        share = np.minimum(share, _OUTLIER**2 * noise / gap**2)
    return -np.nan_to_num(share) * gap


# Step 2: the growth curve.


class RegionalTenax:
    """TENAX at each of the samples that have a temperature, with one b: the most probable, or 0.

    `thetas` holds each sample's parameters by replicate, and `log_levels` its ln(depth) by
    replicate and period.
    """

    def __init__(self, samples: Sequence[Sample], periods: Floats, fit_b: bool) -> None:
        self.samples = [sample for sample in samples if sample.tail]
        self.tails = [sample.tail for sample in samples if sample.tail]
        self.years = [sample.years_with_temperature for sample in self.samples]
        self.periods = periods
        if fit_b and self.tails:
            # The replicates vary the prior's mean, for the reason given in `refit_magnitudes`.
            prior_sd = DEGREES_PER_U * PRIOR_SD
            prior_means = prior_sd * noise_scores(len(samples[0].counts), stream=2)
            self.thetas = fit_shared_slope(self.tails, prior_means, prior_sd)
        else:
            self.thetas = [tail.fit_replicates(tail.theta_without_slope, 0) for tail in self.tails]
        self.log_levels = [
            tail.log_depths(theta, event_chance(periods, sample.n))
            for sample, tail, theta in zip(self.samples, self.tails, self.thetas, strict=True)
        ]

    @property
    def b(self) -> float:
        """The record's b in 1/°C, and NaN if no sample has a fit."""
        slopes = [theta[RECORD, 3] for theta in self.thetas]
        return next((slope / DEGREES_PER_U for slope in slopes if np.isfinite(slope)), np.nan)

    def mean(self, values: Sequence[Floats] | Floats) -> Floats:
        """The mean of one array for each sample, weighted by the years with a temperature."""
        return _regional_mean(values, self.samples, self.years)


def log_growth(samples: Sequence[Sample], tenax: RegionalTenax) -> Floats:
    """The growth curve: ln(depth / index) by replicate and period."""
    log_indices = np.array([sample.log_index() for sample in samples])[:, :, None]
    has_temperature = np.array([sample.tail is not None for sample in samples])
    if has_temperature.all():
        return tenax.mean(tenax.log_levels - log_indices)

    years = np.array([sample.years for sample in samples])
    smev = np.array([sample.smev_log_levels(tenax.periods) for sample in samples])
    smev_growth = _regional_mean(smev - log_indices, samples, years)
    if not has_temperature.any():
        return smev_growth
    excess = tenax.mean(tenax.log_levels - smev[has_temperature])
    return smev_growth + excess * tenax_share(years[has_temperature].sum(), years.sum())


def tenax_share(years_with_temperature: float, years: float) -> float:
    """How much of TENAX's excess over SMEV enters the growth curve, from 0 to 1.

    That excess is seen only where there is a thermometer. A few years of it are mostly noise, so
    the other gauges take it over only as far as it is known.
    """
    measured = years_with_temperature / years
    trust = years_with_temperature**3 / (years_with_temperature**3 + _TRUSTED_YEARS**3)
    return measured + (1 - measured) * trust


def _regional_mean(
    values: Sequence[Floats] | Floats, samples: Sequence[Sample], weights: Sequence[float] | Floats
) -> Floats:
    """The weighted mean over the gauges, without those whose fit failed."""
    for sample, value in zip(samples, values, strict=True):
        if np.isnan(value[RECORD]).any():
            warn(
                FitWarning,
                f"The fit of {sample.name} failed, so it has no say in what the gauges share. "
                "Check its rain and its temperature.",
            )
    mean = np.ma.average(np.ma.masked_invalid(values), axis=0, weights=weights)
    return np.ma.filled(mean, np.nan)
