"""The left-censored Weibull likelihood, fitted to one sample, to resamples or to a region.

Temperature is standardised to u, and the unknowns are theta = (c0, c1, k0, k1), with
ln(scale) = c0 + c1 u and shape = k0 + k1 u. With the exponential link, ln(shape) = k0 + k1 u.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from tenaxlib._numerics.newton import Optimum, Slopes, maximise
from tenaxlib._numerics.quadrature import Mixture
from tenaxlib.errors.checks import Floats, Ints

Link = Literal["linear", "exponential"]
# Where the entries of the gradient and the Hessian stand among the sums of `_derivatives`.
_GRADIENT = np.array([0, 1, 3, 4])
_HESSIAN = np.array([[6, 7, 9, 10], [7, 8, 10, 11], [9, 10, 12, 13], [10, 11, 13, 14]])

_NODES = 40  # on which `fit_resamples` sums the censored events
_UNIT_NODES = chebyshev.chebpts1(_NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_UNIT_NODES, _NODES - 1))
_INTERPOLATION_ERROR = 1e-7  # in the log-likelihood of one censored event
_BLOCK = 40_000  # resamples x events handled together: small enough to stay in the CPU's cache

DEGREES_PER_U = 10.0  # °C, in every `Tail`, so that the slopes of a region can be equal
_RECORD = 0  # the row of a `Tail`'s year counts that is not resampled
_ALL = slice(None)


class Likelihood:
    """Of heavy events, whose depths count, and light ones, which only lie below a threshold."""

    def __init__(self, heavy_depth: Floats, heavy_u: Floats, light_u: Floats, link: Link) -> None:
        self.link = link
        self._log_depth = np.log(heavy_depth)
        self._heavy = np.array([np.ones_like(heavy_u), heavy_u, heavy_u**2])
        self._light = np.array([np.ones_like(light_u), light_u, light_u**2])

    def slopes(
        self, theta: Floats, log_threshold: Floats, heavy_weights: Any = 1, light_weights: Any = 1
    ) -> Slopes:
        """The log-likelihood with its gradient and Hessian. A weight counts an event so often."""
        heavy, heavy_sums = self._derivatives(theta, self._log_depth, heavy_weights, censored=False)
        light, light_sums = self._derivatives(theta, log_threshold, light_weights, censored=True)
        sums = heavy_sums + light_sums
        return heavy + light, sums[..., _GRADIENT], sums[..., _HESSIAN]

    @np.errstate(all="ignore")
    def log_chance_below(self, theta: Floats, log_threshold: Floats) -> Floats:
        """ln W at the threshold, for each light event."""
        kappa, d = self._terms(theta, log_threshold, self._light)
        return np.log(-np.expm1(-np.exp(kappa * d)))

    def _terms(self, theta: Floats, log_depth: Floats, powers: Floats) -> tuple[Floats, Floats]:
        """The shape, and ln(depth / scale), for each event."""
        kappa = theta[..., 2:] @ powers[:2]
        if self.link == "exponential":
            kappa = np.exp(kappa)
        return kappa, log_depth - theta[..., :2] @ powers[:2]

    def _derivatives(
        self, theta: Floats, log_depth: Floats, w: Any, censored: bool
    ) -> tuple[Floats, Floats]:
        """The log-likelihood, and the sums of five derivatives times 1, u and u squared."""
        powers = self._light if censored else self._heavy
        kappa, d = self._terms(theta, log_depth, powers)
        s = kappa * d
        # first and second are the weighted derivatives with respect to s = shape * ln(x / scale).
        if censored:
            z = np.exp(np.minimum(s, 6.0))  # beyond this W is 1 to 170 digits
            below = -np.expm1(-z)
            ratio = z / below - z
            value = w * np.log(below)
            first = w * ratio
            second = first * (1 - z - ratio)
        else:
            second = -w * np.exp(np.minimum(s, 200.0))
            first = w + second
            value = w * (s - log_depth) + second
        # by_c is the derivative with respect to ln(scale), and by_k with respect to k0 + k1 u.
        # A heavy event's density also has the shape as a factor, which adds ln(shape).
        by_c = -kappa * first
        by_cc = kappa * kappa * second
        mixed = first + s * second
        if self.link == "exponential":
            by_k = s * first
            by_ck = -kappa * mixed
            by_kk = s * mixed
            if not censored:
                value += w * (theta[..., 2:] @ powers[:2])
                by_k += w
        else:
            by_k = d * first
            by_ck = -mixed
            by_kk = d * d * second
            if not censored:
                # A shape at or below zero is infinitely bad, unless the event has no weight.
                positive = np.where(w > 0, kappa, 1.0) if (kappa <= 0).any() else kappa
                barrier = w / positive
                value += w * np.log(positive)
                by_k += barrier
                by_kk -= barrier / positive
        sums = [each @ powers.T for each in (by_c, by_k, by_cc, by_ck, by_kk)]
        return value.sum(axis=-1), np.concatenate(sums, axis=-1)


def _with_prior(slopes: Callable[..., Slopes], prior_sd: float) -> Callable[..., Slopes]:
    """Add the log-density of a normal prior on k1. The prior's mean goes before the other data."""

    def posterior(theta: Floats, prior_mean: Floats, *data: Floats) -> Slopes:
        value, gradient, hessian = slopes(theta, *data)
        score = (theta[..., 3] - prior_mean[..., 0]) / prior_sd
        gradient[..., 3] -= score / prior_sd
        hessian[..., 3, 3] -= 1 / prior_sd**2
        return value - score**2 / 2, gradient, hessian

    return posterior


class CensoredSample:
    """One sample of depths and temperatures, in the solver's units."""

    def __init__(self, depth: Floats, temperature: Floats, threshold: float, link: Link) -> None:
        heavy = depth >= threshold
        self.link = link
        self.threshold = threshold
        centre = float(temperature[heavy].mean())
        self.spread = float(temperature.std())
        self.depth = depth
        self.u = (temperature - centre) / self.spread
        self.heavy_depth = depth[heavy]
        self.heavy_u = self.u[heavy]
        self.light_u = self.u[~heavy]
        self._likelihood = Likelihood(self.heavy_depth, self.heavy_u, self.light_u, link)
        # This takes theta to (ln lambda0, a, kappa0 or its logarithm, b).
        self._matrix = np.diag([1, 1 / self.spread, 1, 1 / self.spread])
        self._matrix[[0, 2], [1, 3]] = -centre / self.spread

    def fit_with_b(self, b: float) -> Optimum:
        """The maximum of the likelihood with b held at this value."""
        optimum = self._climb(self.near_start(b), free=3)
        if np.isinf(optimum.height):
            return self._climb(self._safe_start(b), free=3)
        return optimum

    def fit_with_free_b(self, start: Optimum) -> Optimum:
        return self._climb(start.point, free=4)

    def fit_with_prior(self, start: Optimum, prior_mean: float, prior_sd: float) -> Optimum:
        """The mode of the posterior, for a normal prior on b. The height includes the prior."""
        posterior = _with_prior(self._likelihood.slopes, prior_sd * self.spread)
        mean = np.array([prior_mean * self.spread])
        return maximise(posterior, start.point, mean, np.log([self.threshold]))

    def _climb(self, start: Floats, free: int) -> Optimum:
        return maximise(self._likelihood.slopes, start, np.log([self.threshold]), free=free)

    def near_start(self, b: float) -> Floats:
        """A rough theta, from the chance exp(-z) that an event is heavy."""
        count = len(self.u)
        # Were the temperatures normal, the logarithm of that chance would have this slope in u.
        warmer = -self.light_u.sum() / count
        z = max(np.log(count / len(self.heavy_u)) - warmer**2 / 2, 0.1)  # at u = 0
        # Among the heavy events, shape * ln(depth / threshold) has the mean exp(z) E1(z).
        shape = np.exp(z) * special.exp1(z) / np.log(self.heavy_depth / self.threshold).mean()
        log_scale = np.log(self.threshold) - np.log(z) / shape
        return self._theta(log_scale, warmer / (z * shape), shape, b)

    def _safe_start(self, b: float) -> Floats:
        """An exponential tail. It needs more steps, but no odd sample can mislead it."""
        return self._theta(np.log((self.heavy_depth - self.threshold).mean()), 0.0, 1.0, b)

    def _theta(self, c0: float, c1: float, shape: float, b: float) -> Floats:
        """A start with this shape at u = 0."""
        slope = b * self.spread
        if self.link == "exponential":
            return np.array([c0, c1, np.log(shape), slope])
        # Raise the shape if b would make it negative.
        return np.array([c0, c1, max(shape, 0.2 - (slope * self.heavy_u).min()), slope])

    def parameters(self, theta: Floats) -> Floats:
        """lambda0, a, kappa0 and b along the last axis; NaN if the fit failed or ran off."""
        values = theta @ self._matrix.T
        logged = [0] if self.link == "linear" else [0, 2]
        values[~(np.abs(values[..., logged]) < 500).all(axis=-1)] = np.nan
        values[..., logged] = np.exp(values[..., logged])
        return values

    def standard_errors(self, optimum: Optimum) -> Floats:
        """Carry the inverse of the observed information over to the four parameters."""
        lambda0, _, kappa0, _ = self.parameters(optimum.point)
        from_logs = [lambda0, 1, 1 if self.link == "linear" else kappa0, 1]
        jacobian = (np.diag(from_logs) @ self._matrix)[:, : len(optimum.hessian)]
        return np.sqrt(np.diag(jacobian @ np.linalg.inv(-optimum.hessian) @ jacobian.T))


def fit_resamples(
    sample: CensoredSample,
    year: Ints,
    counts: Ints,
    quantile: float,
    starts: list[Optimum],
    prior: tuple[Floats, float] | None,
) -> Iterator[tuple[list[Optimum], Floats]]:
    """Fit many resamples at once. Yields each block's fits and numbers of uncensored events.

    A resample is a row of `counts`, which weights the years, so no event is ever copied. Censored
    events enter the likelihood only through a smooth function of their temperature, which is
    interpolated on a few Chebyshev nodes. A resample for which that is not accurate, or on which
    Newton's method fails from the full sample's solution, gets a theta of NaN.

    `starts` holds the full sample's fit with b fixed, and then the one with b free, if it is
    wanted. The resamples get the same fits. With a `prior` on b, which is a mean for each row and
    a standard deviation, there is only the fit under that prior.
    """
    order = np.argsort(-sample.depth, kind="stable")
    depth = sample.depth[order]
    u = sample.u[order]
    year = year[order]
    middle = (u.max() + u.min()) / 2
    half = np.ptp(u) / 2
    nodes = middle + half * _UNIT_NODES
    # Each event is shared out among the nodes, and each year is the sum of its events.
    shares = chebyshev.chebvander((u - middle) / half, _NODES - 1) @ _TO_COEFFICIENTS
    yearly_shares = np.zeros((counts.shape[1], _NODES))
    np.add.at(yearly_shares, year, shares)
    sizes = counts @ np.bincount(year, minlength=counts.shape[1])

    rows = max(int(_BLOCK / ((1 - quantile) * len(depth) + _NODES)), 1)
    for first in range(0, len(counts), rows):
        block = counts[first : first + rows].astype(float)
        threshold = _thresholds(depth, year, block, sizes[first : first + rows], quantile)
        # The `top` events are heavy in some resample. The light ones are the years less the heavy.
        top = int(np.count_nonzero(depth >= threshold.min()))
        weights = block[:, year[:top]] * (depth[:top] >= threshold[:, None])
        below = block @ yearly_shares - weights @ shares[:top]
        likelihood = Likelihood(depth[:top], u[:top], nodes, sample.link)
        log_threshold = np.log(threshold)[:, None]
        fits = []
        moved = np.zeros(4)  # the second fit is likely to move as the first one did
        for free, start in enumerate(starts, start=3):  # three free parameters, and then four
            theta = start.point + moved
            if prior is None:
                fit = maximise(likelihood.slopes, theta, log_threshold, weights, below, free=free)
            else:
                means, prior_sd = prior
                posterior = _with_prior(likelihood.slopes, prior_sd * sample.spread)
                mean = sample.spread * means[first : first + rows, None]
                fit = maximise(posterior, theta, mean, log_threshold, weights, below)
            moved = fit.point - start.point
            # The last Chebyshev coefficients measure what the interpolation leaves out.
            last = likelihood.log_chance_below(fit.point, log_threshold) @ _TO_COEFFICIENTS[-3:].T
            accurate = np.abs(last).max(axis=1) < _INTERPOLATION_ERROR
            fit.point[~accurate] = np.nan
            fits.append(fit)
        yield fits, weights.sum(axis=1)


def _thresholds(depth: Floats, year: Ints, counts: Floats, sizes: Ints, quantile: float) -> Floats:
    """Each resample's `numpy.quantile`, from depths sorted with the largest first."""
    position = np.maximum(sizes - 1, 0) * quantile
    from_top = sizes - np.floor(position)  # the rank of the event just below the quantile
    # The largest events nearly always hold the quantile. If they do not, all are counted.
    top = min(int(1.5 * from_top.max()) + 1, len(depth))
    ranks = counts[:, year[:top]].cumsum(axis=1)
    if (ranks[:, -1] < from_top).any():
        ranks = counts[:, year].cumsum(axis=1)
    low = depth[(ranks >= from_top[:, None]).argmax(axis=1)]
    high = depth[(ranks >= np.maximum(from_top - 1, 1)[:, None]).argmax(axis=1)]
    part = position % 1
    # NumPy's own way to interpolate, so that an event on the threshold falls on the same side.
    return np.where(part < 0.5, low + (high - low) * part, high - (high - low) * (1 - part))


# The regional fit: several samples that share one slope of the shape, which is k1 in theta.
#
# Each row of `year_counts` says how often each year counts. Row 0 is the record itself, and the
# others are bootstrap replicates. The threshold is the same in all of them, and the histogram of
# the temperatures stands in for their distribution.


class Profile(NamedTuple):
    """How the best fit responds when the slope is changed and the other parameters follow."""

    gradient: Floats  # of the log-likelihood
    information: Floats  # minus the curvature of the log-likelihood
    drift: Floats  # the change in theta for a unit change in the slope


class Tail:
    """The censored Weibull tail of one sample, in the record and in each replicate.

    Each event has a `depth`, a `temperature` and a `year`, which is its column in `year_counts`.
    """

    def __init__(
        self, depth: Floats, temperature: Floats, year: Ints, threshold: float, year_counts: Ints
    ) -> None:
        heavy = depth >= threshold
        u = (temperature - temperature[heavy].mean()) / DEGREES_PER_U
        # The events are counted by year and by whole degree.
        _, bins = np.unique(temperature.round(), return_inverse=True)
        self._bin_u = np.bincount(bins, u) / np.bincount(bins)
        self._all_events = np.zeros((year_counts.shape[1], len(self._bin_u)))
        self._light_events = np.zeros_like(self._all_events)
        np.add.at(self._all_events, (year, bins), 1)
        np.add.at(self._light_events, (year, bins), ~heavy)
        self._heavy_year = year[heavy]
        # With the exponential link the shape stays positive, however steep the slope.
        self._likelihood = Likelihood(depth[heavy], u[heavy], self._bin_u, "exponential")
        self._log_threshold = np.log([threshold])
        self._year_counts = year_counts.astype(float)
        mean_excess = (depth[heavy] - threshold).mean()
        self._exponential_tail = np.array([np.log(mean_excess), 0.0, 0.0, 0.0])
        self.theta_without_slope = self.fit(self._exponential_tail, 0.0, _RECORD)

    def _data(self, year_counts: Floats) -> tuple[Floats, Floats, Floats]:
        """The threshold, and the weights of the heavy and of the light events."""
        heavy = year_counts[..., self._heavy_year]
        return self._log_threshold, heavy, year_counts @ self._light_events

    def fit(self, start: Floats, slope: Floats | float, replicates: int | slice) -> Floats:
        """The best theta with this slope, for these rows of `year_counts`. NaN where it fails."""
        theta = np.where(np.isnan(start), self._exponential_tail, start)
        theta[..., 3] = slope
        data = self._data(self._year_counts[replicates])
        return maximise(self._likelihood.slopes, theta, *data, free=3).point

    def fit_replicates(self, theta: Floats, slope: float) -> Floats:
        """`fit` for every row of `year_counts`, given the record's own `theta` at this slope."""
        # A replicate's gradient is a weighted sum of the single years' gradients. So the first
        # Newton step costs next to nothing, which saves a third of the work.
        single_years = np.eye(self._year_counts.shape[1])
        _, gradients, hessians = self._likelihood.slopes(theta, *self._data(single_years))
        hessian = np.tensordot(self._year_counts[_RECORD], hessians, axes=1)
        yearly_steps = -np.linalg.solve(hessian[:3, :3], gradients[:, :3].T).T
        starts = np.tile(theta, (len(self._year_counts), 1))
        starts[:, :3] += (self._year_counts @ yearly_steps).clip(-1, 1)
        return self.fit(starts, slope, _ALL)

    def profile(self, theta: Floats, replicates: int | slice) -> Profile:
        """The profile at a result of `fit`. A failed fit says nothing about the slope."""
        data = self._data(self._year_counts[replicates])
        _, gradient, hessian = self._likelihood.slopes(theta, *data)
        drift = np.ones_like(theta)
        drift[..., :3] = -np.linalg.solve(hessian[..., :3, :3], hessian[..., :3, 3:])[..., 0]
        information = -(drift * hessian[..., 3]).sum(axis=-1)
        failed = np.isnan(theta[..., 0])
        return Profile(
            np.where(failed, 0, gradient[..., 3]), np.where(failed, 0, information), drift
        )

    def log_depths(
        self,
        theta: Floats,
        chance: Floats,
        replicates: Ints | slice = _ALL,
        shift: Floats | float = 0.0,
        stretch: Floats | float = 1.0,
        unshifted: Floats | None = None,
    ) -> Floats:
        """ln of the depth that one event exceeds with each `chance`, by replicate and chance.

        The temperatures are first stretched around their mean, and then shifted by so many °C.
        The answer for the `unshifted` temperatures, if it is known, shortens the search.
        """
        theta = theta[replicates]
        shares = self._year_counts[replicates] @ self._all_events
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1)
        mean = shares @ self._bin_u
        u = (mean + (self._bin_u[:, None] - mean) * stretch + shift / DEGREES_PER_U).T
        c0, c1, k0, k1 = theta.T[:, :, None]
        start = None
        if unshifted is not None:
            start = unshifted + c1 * np.expand_dims(shift, -1) / DEGREES_PER_U
        return Mixture(c0 + c1 * u, np.exp(k0 + k1 * u), shares).log_depth(chance, start)


def fit_shared_slope(tails: Sequence[Tail], prior_means: Floats, prior_sd: float) -> list[Floats]:
    """Each sample's theta by replicate, at the slope that suits all the samples best.

    The slope has a normal prior, with a mean for each replicate. The record's slope is found by
    Newton's method. The replicates' slopes lie near it, so one more step is enough for them.
    """

    def posterior(profiles: list[Profile], offset: Floats) -> tuple[Floats, Floats]:
        """The gradient and the information, at a slope that is `offset` from the prior's mean."""
        gradient = np.sum([profile.gradient for profile in profiles], axis=0)
        information = np.sum([profile.information for profile in profiles], axis=0)
        return gradient - offset / prior_sd**2, np.maximum(information, 0) + 1 / prior_sd**2

    thetas = {tail: tail.theta_without_slope for tail in tails}
    slope = 0.0
    for _ in range(30):
        thetas = {tail: tail.fit(thetas[tail], slope, _RECORD) for tail in tails}
        profiles = [tail.profile(thetas[tail], _RECORD) for tail in tails]
        gradient, information = posterior(profiles, slope - prior_means[_RECORD])
        step = float(np.clip(gradient / information, -0.3, 0.3))
        if abs(step) < 1e-6:
            break
        slope += step

    thetas = {tail: tail.fit_replicates(thetas[tail], slope) for tail in tails}
    profiles = [tail.profile(thetas[tail], _ALL) for tail in tails]
    gradients, _ = posterior(profiles, slope - prior_means)
    steps = gradients / information  # with the record's curvature
    fits = []
    for tail, profile in zip(tails, profiles, strict=True):
        starts = thetas[tail] + (profile.drift * steps[:, None]).clip(-1, 1)
        fits.append(tail.fit(starts, slope + steps, _ALL))
    return fits
