"""Weighted sums of Weibull distributions and their inverse, and the nodes for such a sum."""

import functools
from typing import NamedTuple

import numpy as np
from scipy import special

from tenaxlib.errors.checks import Floats

_LOG_DEPTH_LIMIT = 50.0  # a level beyond exp(50) mm counts as unbounded


class Mixture(NamedTuple):
    """A weighted set of Weibull distributions on the last axis. Any other axes hold more sets."""

    log_scale: Floats
    shape: Floats
    weights: Floats

    def exceedance(self, log_depth: Floats) -> Floats:
        """1 - F(x) at each ln x."""
        above, _ = _sums(log_depth, *self)
        return np.where(above > 1e-280, above, 0.0)

    @np.errstate(all="ignore")
    def log_depth(self, exceedance: Floats, start: Floats | None = None) -> Floats:
        """ln x at which 1 - F(x) equals each `exceedance`.

        ln(-ln(1 - F)) is a straight line in ln x for one Weibull and nearly so for a mixture,
        so Newton's method needs few steps. A bracket catches it where the line bends.
        """
        target = np.log(-np.log(exceedance))
        if start is None:
            scale = (self.weights * self.log_scale).sum(axis=-1, keepdims=True)
            kappa = (self.weights * self.shape).sum(axis=-1, keepdims=True)
            start = scale + 0.5 + target / np.maximum(kappa, 0.2)
        limit = _LOG_DEPTH_LIMIT + 1
        y = start.clip(-limit, limit)
        low = np.full_like(y, -limit)
        high = np.full_like(y, limit)
        unsettled = np.ones(y.shape[:-1], dtype=bool)  # one flag for each set
        for _ in range(200):
            now = y[unsettled]
            above, density = _sums(now, *(each[unsettled] for each in self))
            hazard = -np.log(np.minimum(above, 1))
            deeper = above > exceedance[unsettled]
            low[unsettled] = np.where(deeper, now, low[unsettled])
            high[unsettled] = np.where(deeper, high[unsettled], now)
            newton = now + (target[unsettled] - np.log(hazard)) * hazard * above / density
            inside = (newton >= low[unsettled]) & (newton <= high[unsettled])
            y[unsettled] = np.where(inside, newton, (low[unsettled] + high[unsettled]) / 2)
            # A Newton step of 1e-5 leaves an error of about 1e-10.
            tolerance = np.where(inside, 1e-5, 1e-10)
            unsettled[unsettled] = (np.abs(y[unsettled] - now) > tolerance).any(axis=1)
            if not unsettled.any():
                break
        return y


def _sums(
    log_depth: Floats, log_scale: Floats, shape: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """1 - F(x), and minus its derivative with respect to ln x."""
    # z becomes (x / scale)^shape. The arrays are large in a bootstrap, so it is changed in place.
    z = log_depth[..., None] - log_scale[..., None, :]
    z *= shape[..., None, :]
    np.exp(np.minimum(z, 6.5, out=z), out=z)  # exp(-z) is 1e-289 from here on
    above = np.exp(-z)
    z *= above
    density = z @ (weights * shape)[..., None]
    return (above @ weights[..., None])[..., 0], density[..., 0]


def depth_from_log(log_depth: Floats) -> Floats:
    """The depth in mm, which is infinite where the search ran into its limit."""
    return np.where(log_depth > _LOG_DEPTH_LIMIT, np.inf, np.exp(log_depth))


@functools.cache
def two_sided_rule(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [-1, 0] and [0, 1], since a density may bend at 0."""
    x, w = special.roots_legendre(count // 2)
    return np.concatenate([x - 1, x + 1]) / 2, np.concatenate([w, w]) / 2
