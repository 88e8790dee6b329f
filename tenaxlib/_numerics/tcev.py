"""Maximum likelihood for the TCEV, and its return levels. A sample lies on the last axis.

The likelihood has no global maximum: it grows without limit as one component shrinks onto the
smallest value. So the fit is the best local maximum with theta* below `_MOST_THETA_STAR`.
"""

import math

import numpy as np
import scipy

from tenaxlib._numerics.gev import gumbel_moments
from tenaxlib._numerics.newton import best_optimum
from tenaxlib.errors.checks import Floats

_MOST_THETA_STAR = 20.0
LEAST_GAIN = 1e-4  # in log-likelihood; a second component that adds less has not been found

# Each component's location and ln(scale), in units of the sample's Gumbel fit: moderate
# outliers, large outliers, and a narrow component under the smaller maxima.
_STARTS = np.array([[-0.5, -0.45, -3.7, 0.75], [0.0, -0.3, -2.5, 1.0], [-0.25, -0.8, 0.0, -0.2]])


@np.errstate(all="ignore")
def most_likely(x: Floats, regional: tuple[float, float] | None) -> tuple[Floats, Floats]:
    """Lambda1, theta1, Lambda2 and theta2, which are not finite if there is no maximum.

    Also what a free second component adds to the log-likelihood of the Gumbel distribution, or
    zero if Lambda* and theta* are `regional`.
    """
    origin, unit = gumbel_moments(x)
    z = np.where(np.ptp(x, axis=-1, keepdims=True) > 0, (x - origin) / unit, np.nan)
    best, height = _with_fixed_shape(z, *(regional or (0.0, 1.0)))
    gain = np.zeros_like(height)
    if regional is None:
        free, top = _with_free_shape(z)
        gain = np.where(np.isfinite(height), top - height, 0.0)
        best = np.where(gain[..., None] > LEAST_GAIN, free, best)
    # Back from each component's location and ln(scale) to its theta and Lambda.
    theta = unit * np.exp(best[..., 1::2])
    counts = np.exp((origin + unit * best[..., ::2]) / theta)
    return np.stack([counts[..., 0], theta[..., 0], counts[..., 1], theta[..., 1]], axis=-1), gain


def shape_with_rare_outliers(sample: Floats) -> tuple[float, float]:
    """The most likely Lambda* from 0.01 to 1, and theta* from 1.2 to 6."""
    origin, unit = gumbel_moments(sample)
    z = (sample - origin) / unit

    def cost(p: Floats) -> float:
        return -float(_log_likelihood(z, _tied(p[:2], *np.exp(p[2:]))))

    bounds = [(-3, 1), (-2, 1), *np.log([(0.01, 1), (1.2, 6)])]
    starts = [[0, -0.3, *np.log(shape)] for shape in [(0.03, 3), (0.5, 2)]]
    searches = [scipy.optimize.minimize(cost, start, bounds=bounds, tol=1e-12) for start in starts]
    best = min(searches, key=lambda search: search.fun)
    lambda_star, theta_star = np.exp(best.x[2:])
    return float(lambda_star), float(theta_star)


def _log_likelihood(z: Floats, p: Floats) -> Floats:
    """For p as in `_STARTS`. `first` and `second` count the events a year that exceed z."""
    theta1 = np.exp(p[..., 1:2])
    theta2 = np.exp(p[..., 3:])
    first = np.exp((p[..., :1] - z) / theta1)
    second = np.exp((p[..., 2:3] - z) / theta2)
    return (np.log(first / theta1 + second / theta2) - (first + second)).sum(axis=-1)


def _tied(p: Floats, lambda_star: float, theta_star: float) -> Floats:
    """Both components from the ordinary one; Eq. 17 ties the outliers to it."""
    log_theta2 = p[..., 1:] + math.log(theta_star)
    location2 = p[..., :1] + np.exp(log_theta2) * np.log(lambda_star)
    return np.concatenate([p, location2, log_theta2], axis=-1)


def _with_fixed_shape(z: Floats, lambda_star: float, theta_star: float) -> tuple[Floats, Floats]:
    def log_likelihood(p: Floats, z: Floats) -> Floats:
        return _log_likelihood(z, _tied(p, lambda_star, theta_star))

    best, height = best_optimum(log_likelihood, np.zeros((1, 2)), z)
    return _tied(best, lambda_star, theta_star), height


def _with_free_shape(z: Floats) -> tuple[Floats, Floats]:
    def log_likelihood(p: Floats, z: Floats) -> Floats:
        allowed = np.abs(p[..., 3] - p[..., 1]) < math.log(_MOST_THETA_STAR)
        return np.where(allowed, _log_likelihood(z, p), -np.inf)

    best, height = best_optimum(log_likelihood, _STARTS, z)
    is_swapped = best[..., 1:2] > best[..., 3:]  # the outliers must have the larger scale
    return np.where(is_swapped, best[..., [2, 3, 0, 1]], best), height


def depth_of_count(
    count: Floats, lambda1: float | Floats, theta1: float, lambda2: float | Floats, theta2: float
) -> Floats:
    """The depth that `count` events a year exceed: G = exp(-count).

    The logarithm of the count is convex in the depth, so Newton's method climbs straight to the
    answer from the deeper of the two components' own answers.
    """
    with np.errstate(divide="ignore"):
        log1 = np.log(lambda1 / count)
        log2 = np.log(lambda2 / count)
    x = np.maximum(theta1 * log1, theta2 * log2)
    for _ in range(50):
        first = np.exp(log1 - x / theta1)
        second = np.exp(log2 - x / theta2)
        step = (first + second) * np.log(first + second) / (first / theta1 + second / theta2)
        x = x + step
        if (step < 1e-8 * theta1).all():
            break
    return x
