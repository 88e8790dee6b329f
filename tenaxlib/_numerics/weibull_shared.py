"""Censored Weibull fits of several samples that share one slope of the shape.

Each row of a sample's `weights` says how much each year counts. The threshold is the same in all
rows, and the covariate's own histogram stands in for its distribution. See `weibull.py` for theta.
"""

from collections.abc import Sequence

import numpy as np

from tenaxlib._checks import Floats, Ints
from tenaxlib._numerics.newton import maximise
from tenaxlib._numerics.quadrature import Mixture
from tenaxlib._numerics.weibull import Likelihood

UNIT = 10.0  # of the covariate; the same in all samples, so that their slopes can be equal
_IS_SLOPE = np.array([False, False, False, True])  # in theta

Rows = int | slice  # of the weights


class Tail:
    """One sample of depths, each with a covariate and the column of its year in `weights`."""

    def __init__(
        self, depth: Floats, covariate: Floats, year: Ints, threshold: float, weights: Ints
    ) -> None:
        heavy = depth >= threshold
        u = (covariate - covariate[heavy].mean()) / UNIT
        _, bins = np.unique(covariate.round(), return_inverse=True)
        self._nodes = np.bincount(bins, u) / np.bincount(bins)
        self._all = np.zeros((weights.shape[1], len(self._nodes)))  # events by year and bin
        self._light = np.zeros_like(self._all)
        np.add.at(self._all, (year, bins), 1)
        np.add.at(self._light, (year, bins), ~heavy)
        self._heavy_year = year[heavy]
        # With the exponential link the shape stays positive, however steep the slope.
        self._likelihood = Likelihood(depth[heavy], u[heavy], self._nodes, "exponential")
        self._log_threshold = np.log([threshold])
        self._weights = weights.astype(float)
        self._rough = np.array([np.log((depth[heavy] - threshold).mean()), 0.0, 0.0, 0.0])
        self.start = self.fit(self._rough, 0.0, rows=0)  # every other fit sets out from this one

    def _data(self, rows: Rows) -> tuple[Floats, Floats, Floats]:
        """The threshold, and the weights of the heavy and the light events."""
        weights = self._weights[rows]
        return self._log_threshold, weights[..., self._heavy_year], weights @ self._light

    def fit(self, start: Floats, slope: Floats | float, rows: Rows = slice(None)) -> Floats:
        """theta in each row, with its slope held fixed. NaN where the fit fails."""
        theta = np.where(np.isnan(start), self._rough, start)
        theta = np.where(_IS_SLOPE, np.expand_dims(slope, -1), theta)
        return maximise(self._likelihood.slopes, theta, *self._data(rows), free=3).point

    def pull(self, theta: Floats, rows: Rows) -> Floats:
        """The profile likelihood's gradient in the slope, and minus its curvature, by row."""
        _, gradient, hessian = self._likelihood.slopes(theta, *self._data(rows))
        follow = np.linalg.solve(hessian[..., :3, :3], hessian[..., :3, 3:])[..., 0]
        information = (follow * hessian[..., :3, 3]).sum(axis=-1) - hessian[..., 3, 3]
        return np.where(np.isnan(theta[..., 0]), 0.0, [gradient[..., 3], information])

    def log_depths(
        self,
        theta: Floats,
        chance: Floats,
        rows: Ints | slice = slice(None),
        shift: Floats | float = 0.0,
        stretch: Floats | float = 1.0,
    ) -> Floats:
        """ln of the depth that an event exceeds with each chance, if the covariate is changed."""
        theta = theta[rows]
        shares = self._weights[rows] @ self._all
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1)
        mean = shares @ self._nodes
        u = (mean + (self._nodes[:, None] - mean) * stretch + shift / UNIT).T
        log_scale = theta[:, :1] + theta[:, 1:2] * u
        shape = np.exp(theta[:, 2:3] + theta[:, 3:] * u)
        return Mixture(log_scale, shape, shares).log_depth(chance)


def fit_shared_slope(tails: Sequence[Tail], prior_means: Floats, prior_sd: float) -> list[Floats]:
    """Each sample's theta in each row, at the slope that suits all the samples best.

    The slope has a normal prior, with a mean for each row. The first row is solved by Newton's
    method. The others lie near it, and get one step with its curvature.
    """

    def refit(starts: list[Floats], slope: Floats | float, rows: Rows) -> list[Floats]:
        return [tail.fit(start, slope, rows) for tail, start in zip(tails, starts, strict=True)]

    def pull(thetas: list[Floats], slope: float, rows: Rows) -> tuple[Floats, Floats]:
        """The log-posterior's gradient in the slope, and minus its curvature."""
        pulls = [tail.pull(theta, rows) for tail, theta in zip(tails, thetas, strict=True)]
        gradient, information = np.sum(pulls, axis=0)
        gradient = gradient - (slope - prior_means[rows]) / prior_sd**2
        return gradient, np.maximum(information, 0) + 1 / prior_sd**2

    thetas = [tail.start for tail in tails]
    slope = 0.0
    for _ in range(30):
        thetas = refit(thetas, slope, 0)
        gradient, information = pull(thetas, slope, 0)
        step = float(np.clip(gradient / information, -0.3, 0.3))
        if abs(step) < 1e-6:
            break
        slope += step

    every = slice(None)
    thetas = refit(thetas, slope, every)
    gradient, _ = pull(thetas, slope, every)
    return refit(thetas, slope + gradient / information, every)
