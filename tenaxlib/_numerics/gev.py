"""The GEV's likelihood and L-moments, and the kappa distribution that extends it.

Hosking and Wallis simulate their regions from the kappa distribution, whose quantile is
location + scale (1 - ((1 - F^h) / h)^k) / k. With h = 0 it is the GEV, with h = 1 the generalized
Pareto and with h = -1 the generalized logistic distribution.

A sample, or its parameters, lie on the last axis.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from tenaxlib._numerics.newton import best_optimum
from tenaxlib.errors import FitError
from tenaxlib.errors.checks import Floats

# Below -1 the likelihood has no maximum, and from 1 on the distribution has no mean.
XI_LIMIT = 1.0
# This turns the first four probability-weighted moments into L-moments.
_PWM_TO_L = np.array([[1, 0, 0, 0], [-1, 2, 0, 0], [1, -6, 6, 0], [-1, 12, -30, 20]])
_NEAR_ZERO = 1e-5  # the kappa distribution's formulas are 0 / 0 at k = 0 and at h = 0


def to_gumbel(z: ArrayLike, xi: ArrayLike) -> Floats:
    """y = -ln(-ln G) at z = (x - location) / scale. It is infinite beyond the GEV's end point."""
    with np.errstate(divide="ignore", invalid="ignore"):
        y = np.log1p(np.maximum(np.multiply(xi, z), -1)) / xi
    return np.where(np.abs(xi) < 1e-100, z, y)


def from_gumbel(y: ArrayLike, xi: ArrayLike) -> Floats:
    """The inverse of `to_gumbel`: z = (exp(xi y) - 1) / xi."""
    return y * special.exprel(np.multiply(xi, y))


def log_density(x: ArrayLike, location: ArrayLike, scale: ArrayLike, xi: ArrayLike) -> Floats:
    """The log of the density, broadcast. Minus infinity outside the support or if scale <= 0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        y = to_gumbel(np.subtract(x, location) / scale, xi)
        value = -np.log(scale) - np.add(1, xi) * y - np.exp(-y)
    return np.where(np.isfinite(y) & np.greater(scale, 0), value, -np.inf)


def sample_l_moments(x: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The mean l1, L-scale l2 and L-skewness t3. t3 is NaN if all, or all but one, are equal."""
    l1, l2, l3 = scipy.stats.lmoment(x, order=[1, 2, 3], axis=-1, standardize=False)
    t3 = l3 / np.where(np.ptp(np.asarray(x), axis=-1) > 0, l2, np.nan)
    return l1, l2, np.where(np.abs(t3) < 1 - 1e-9, t3, np.nan)


def match_l_moments(l1: ArrayLike, l2: ArrayLike, t3: ArrayLike) -> Floats:
    """The location, scale and xi of the GEV that has these L-moments. Needs -1 < t3 < 1."""
    xi = np.where(np.isnan(t3), np.nan, XI_LIMIT - 32)
    step = 32.0
    for _ in range(56):  # bisection, since t3 grows with xi
        step /= 2
        above = np.less(t3, 2 * from_gumbel(np.log(3), xi) / from_gumbel(np.log(2), xi) - 3)
        xi = xi + np.where(above, -step, step)
    gamma = special.gamma(1 - xi)
    scale = l2 / (gamma * from_gumbel(np.log(2), xi))
    flat = np.abs(xi) < 1e-8
    mean = np.where(flat, np.euler_gamma, (gamma - 1) / np.where(flat, 1, xi))
    return np.stack([l1 - scale * mean, scale, xi], axis=-1)


def gumbel_moments(x: Floats) -> tuple[Floats, Floats]:
    """The location and scale of a Gumbel distribution with the sample's moments."""
    scale = x.std(axis=-1, keepdims=True) * np.sqrt(6) / np.pi
    return x.mean(axis=-1, keepdims=True) - np.euler_gamma * scale, scale


def _log_prior(xi: Floats) -> Floats:
    """Martins and Stedinger's prior, up to a constant: xi + 0.5 is Beta(9, 6)."""
    return special.xlogy(8, (0.5 + xi).clip(0)) + special.xlogy(5, (0.5 - xi).clip(0))


@np.errstate(all="ignore")
def most_likely(x: Floats, covariate: Floats | None = None, prior: bool = False) -> Floats:
    """The location, scale and xi of greatest likelihood, or NaN if there is no maximum.

    With a covariate of order 1, a fourth parameter a makes location and scale grow as
    exp(a * covariate). The climbs start from the L-moment fit, and from a Gumbel distribution,
    which allows every value that a sample may hold. With `prior`, the likelihood is multiplied
    by that of `_log_prior`.
    """

    def log_likelihood(p: Floats, x: Floats, origin: Floats, unit: Floats, u: Floats) -> Floats:
        # p holds the location and ln(scale) in units of the Gumbel fit, then xi, and then a.
        location = origin + unit * p[..., :1]
        scale = unit * np.exp(p[..., 1:2])
        growth = 1 if covariate is None else np.exp(p[..., 3:] * u)
        total = log_density(x, location * growth, scale * growth, p[..., 2:3]).sum(axis=-1)
        if prior:
            total += _log_prior(p[..., 2])
        return np.where(np.abs(p[..., 2]) < XI_LIMIT, total, -np.inf)

    origin, unit = gumbel_moments(x)
    location, scale, xi = np.split(match_l_moments(*sample_l_moments(x)), 3, axis=-1)
    first = [(location - origin) / unit, np.log(scale / unit), xi.clip(-0.9, 0.9)]
    starts = np.zeros((*x.shape[:-1], 2, 3 if covariate is None else 4))
    starts[..., 0, :3] = np.concatenate(first, axis=-1)
    u = np.zeros(1) if covariate is None else covariate
    best, _ = best_optimum(log_likelihood, starts, x, origin, unit, u)
    best[..., :1] = origin + unit * best[..., :1]
    best[..., 1:2] = unit * np.exp(best[..., 1:2])
    return np.where(np.isnan(xi), np.nan, best)


def _kappa_l_moments(k: float, h: float) -> Floats:
    """The kappa distribution's first four L-moments, for location 0 and scale 1."""
    k = k if abs(k) > _NEAR_ZERO else _NEAR_ZERO
    h = h if abs(h) > _NEAR_ZERO else _NEAR_ZERO
    r = np.arange(1, 5)
    log_g = np.log(r) - (1 + k) * np.log(abs(h))
    log_g += special.betaln(1 + k, r / h if h > 0 else -k - r / h)
    return _PWM_TO_L @ (-np.expm1(log_g) / (k * r))


def kappa_shapes(t3: float, t4: float) -> tuple[float, float]:
    """k and h for this L-skewness and L-kurtosis.

    Above the generalized logistic's L-kurtosis that distribution is used, as its authors advise.
    """
    if t4 >= (1 + 5 * t3**2) / 6:
        return -t3, -1.0

    def ratios(k: float, h: float) -> Floats:
        moments = _kappa_l_moments(k, h)
        return moments[2:] / moments[1]

    def k_at(h: float) -> float:
        """The k that gives the right L-skewness with this h."""
        most = min(-0.999 / h, 30) if h < 0 else 30
        return scipy.optimize.brentq(lambda k: ratios(k, h)[0] - t3, -0.999, most)

    try:
        top = next(h for h in (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 7) if ratios(k_at(h), h)[1] < t4)
        h = scipy.optimize.brentq(lambda h: ratios(k_at(h), h)[1] - t4, -1, top)
    except (ValueError, StopIteration):
        raise FitError(
            f"No kappa distribution has an L-skewness of {t3:.2f} and an L-kurtosis of {t4:.2f}. "
            "Check the maxima, or add gauges."
        ) from None
    return k_at(h), h


def kappa_quantile(probability: Floats, l_cv: float, k: float, h: float) -> Floats:
    """The quantiles of the kappa distribution with a mean of 1 and this L-CV."""
    l1, l2 = _kappa_l_moments(k, h)[:2]
    standard = -special.boxcox(-special.boxcox(probability, h), k)  # boxcox is (x^k - 1) / k
    return 1 + l_cv * (standard - l1) / l2
