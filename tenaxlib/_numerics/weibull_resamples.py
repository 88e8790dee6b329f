"""Fit the censored Weibull likelihood to many resamples of the years at once.

A resample is a row of weights on the years, so no event is ever copied. Censored events enter
the likelihood only through a smooth function of their temperature, which is interpolated on a
few Chebyshev nodes. A resample for which that is not accurate, or on which Newton's method
fails from the full sample's solution, gets a theta of NaN.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from tenaxlib._checks import Floats, Ints
from tenaxlib._numerics.newton import Optimum, maximise
from tenaxlib._numerics.weibull import CensoredSample, Likelihood, with_prior

_NODES = 40
_INTERPOLATION_ERROR = 1e-7  # in the log-likelihood of one censored event
_BLOCK = 40_000  # resamples x events handled together: small enough to stay in the CPU's cache

_UNIT_NODES = chebyshev.chebpts1(_NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_UNIT_NODES, _NODES - 1))


def fit_resamples(
    sample: CensoredSample,
    year: Ints,
    counts: Ints,
    quantile: float,
    starts: list[Optimum],
    prior: tuple[Floats, float] | None,
) -> Iterator[tuple[list[Optimum], Floats]]:
    """For each block of rows of `counts`: the fits, and the number of uncensored events.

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
        top = int(np.count_nonzero(depth >= threshold.min()))
        weights = block[:, year[:top]] * (depth[:top] >= threshold[:, None])
        below = block @ yearly_shares - weights @ shares[:top]
        likelihood = Likelihood(depth[:top], u[:top], nodes, sample.link)
        log_threshold = np.log(threshold)[:, None]
        fits = []
        moved = np.zeros(4)  # the second fit is likely to move as the first one did
        for free, start in enumerate(starts, start=3):
            theta = start.point + moved
            if prior is None:
                fit = maximise(likelihood.slopes, theta, log_threshold, weights, below, free=free)
            else:
                means, prior_sd = prior
                posterior = with_prior(likelihood.slopes, prior_sd * sample.spread)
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
    top = min(int(1.5 * from_top.max()) + 1, len(depth))
    ranks = counts[:, year[:top]].cumsum(axis=1)
    if (ranks[:, -1] < from_top).any():
        ranks = counts[:, year].cumsum(axis=1)
    low, high = (
        depth[(ranks >= rank[:, None]).argmax(axis=1)]
        for rank in (from_top, np.maximum(from_top - 1, 1))
    )
    part = position % 1
    return np.where(part < 0.5, low + (high - low) * part, high - (high - low) * (1 - part))
