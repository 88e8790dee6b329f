"""The temperature model: at which temperatures storms occur (Marra et al. 2024, Section 2.2).

    g(T) = 2 / (sigma Gamma(1/4)) exp(-((T - mu) / sigma)^4)        (Eq. 6)

This is the generalized normal density with beta = 4. The paper compares it with the normal one.
"""

import functools
import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyvander
from numpy.typing import ArrayLike

from tenaxlib._numerics.quadrature import two_sided_rule
from tenaxlib.errors import FitError, InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.models.temperature_base import FromScipy, checked_sample

BetaRule = Literal["free"] | float
_LEAST_BETA = 1.0
_MOST_BETA = 50.0
_NEGLIGIBLE = 45.0  # integrals stop where the density has fallen to exp(-45) of its peak


@dataclass(frozen=True)
class GeneralizedNormal(FromScipy):
    """The paper's temperature model. Eq. 6 has beta = 4.

    ``g(T) = beta / (2 sigma Gamma(1 / beta)) exp(-|(T - mu) / sigma|^beta)``

    Parameters
    ----------
    mu : float
        The mean, in °C.
    sigma : float
        The scale, in °C. For beta = 4 the standard deviation is 0.581 sigma.
    beta : float
        The shape, from 1 to 50. A larger beta gives a flatter top and thinner tails.

    Examples
    --------
    >>> round(tx.GeneralizedNormal(mu=9.8198, sigma=12.3587, beta=4).std(), 2)
    7.18
    """

    mu: float
    sigma: float
    beta: float = 4.0
    _family_name = "gennorm"

    def __post_init__(self) -> None:
        check.number("mu", self.mu)
        check.number("sigma", self.sigma, above=0)
        _check_beta(self.beta)

    @classmethod
    def fit(cls, temperatures: ArrayLike, beta: BetaRule = 4.0) -> Self:
        """Fit by maximum likelihood.

        Parameters
        ----------
        temperatures : array_like
            The events' temperatures in °C, at least 10 of them.
        beta : float or "free"
            The shape, from 1 to 50. "free" fits it too.

        Returns
        -------
        GeneralizedNormal
            The fitted model.

        Examples
        --------
        >>> temperatures = tx.GeneralizedNormal(mu=10, sigma=12).sample(5000)
        >>> round(tx.GeneralizedNormal.fit(temperatures).sigma)
        12
        """
        values = checked_sample(temperatures)
        if beta == "free":
            return cls._fit_beta(values)
        beta = _check_beta(beta)
        centre = float(values.mean())
        if beta == 4:
            mu, sigma = quartic_fit(polyvander(values - centre, 4).mean(axis=0))
            return cls(centre + float(mu), float(sigma), beta)

        def slope(mu: float) -> float:  # of sum |T - mu|^beta, which the best mu minimises
            return float(np.sign(mu - values) @ np.abs(mu - values) ** (beta - 1))

        best_mu = scipy.optimize.brentq(slope, values.min(), values.max(), xtol=1e-10)
        best_sigma = float(beta * np.mean(np.abs(values - best_mu) ** beta)) ** (1 / beta)
        return cls(best_mu, best_sigma, beta)

    @classmethod
    def _fit_beta(cls, values: Floats) -> Self:
        def loss(log_beta: float) -> float:  # minus the mean log-likelihood at this beta's best fit
            beta = math.exp(log_beta)
            return math.log(2 * cls.fit(values, beta).sigma) + math.lgamma(1 + 1 / beta) + 1 / beta

        bounds = np.log([_LEAST_BETA, _MOST_BETA])
        best = scipy.optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-7}).x
        if np.abs(best - bounds).min() < 1e-4:
            raise FitError(
                f"The fit of beta did not converge between {_LEAST_BETA:g} and {_MOST_BETA:g}. "
                "Fix beta, or choose another temperature model."
            )
        return cls.fit(values, math.exp(best))

    def mean(self) -> float:
        return self.mu

    # These two are written out, so that a return level need not wait a second for scipy.stats.
    def _logpdf(self, temperature: Floats) -> Floats:
        peak = self.beta / (2 * self.sigma * math.gamma(1 / self.beta))
        return math.log(peak) - np.abs((temperature - self.mu) / self.sigma) ** self.beta  # Eq. 6

    def _cdf(self, temperature: Floats) -> Floats:
        z = (temperature - self.mu) / self.sigma
        tail = scipy.special.gammaincc(1 / self.beta, np.abs(z) ** self.beta) / 2
        return np.where(z < 0, tail, 1 - tail)[()]

    def _nodes(self, count: int) -> tuple[Floats, Floats]:
        z, weights = _standard_nodes(self.beta, count)
        return self.mu + self.sigma * z, weights


@dataclass(frozen=True)
class Normal(FromScipy):
    """The normal, or Gaussian, density of the temperature.

    Parameters
    ----------
    mu : float
        The mean, in °C.
    sd : float
        The standard deviation, in °C.

    Examples
    --------
    >>> float(tx.Normal(mu=10, sd=7).cdf(10))
    0.5
    """

    mu: float
    sd: float
    _family_name = "norm"

    def __post_init__(self) -> None:
        check.number("mu", self.mu)
        check.number("sd", self.sd, above=0)

    @classmethod
    def fit(cls, temperatures: ArrayLike) -> Self:
        """Fit by maximum likelihood.

        Parameters
        ----------
        temperatures : array_like
            The events' temperatures in °C, at least 10 of them.

        Returns
        -------
        Normal
            The fitted model.
        """
        values = checked_sample(temperatures)
        return cls(float(values.mean()), float(values.std()))

    def mean(self) -> float:
        return self.mu

    def _nodes(self, count: int) -> tuple[Floats, Floats]:
        z, weights = _standard_nodes(2.0, count)
        return self.mu + math.sqrt(2) * self.sd * z, weights


def quartic_fit(moments: Floats) -> tuple[Floats, Floats]:
    """mu and sigma for beta = 4, from the means of T^0 to T^4 along the last axis.

    The best mu minimises the mean of (T - mu)^4, so it is the one real root of a cubic.
    """
    _, mean, raw2, raw3, raw4 = np.moveaxis(moments, -1, 0)
    # The central moments, and from them the root's distance from the mean.
    m2 = raw2 - mean**2
    m3 = raw3 - 3 * mean * raw2 + 2 * mean**3
    m4 = raw4 - 4 * mean * raw3 + 6 * mean**2 * raw2 - 3 * mean**4
    shift = 2 * np.sqrt(m2) * np.sinh(np.arcsinh(m3 / (2 * m2**1.5)) / 3)
    m4_about_mu = m4 - 4 * shift * m3 + 6 * shift**2 * m2 + shift**4
    return mean + shift, (4 * m4_about_mu) ** 0.25


def _check_beta(beta: object) -> float:
    if not isinstance(beta, str):
        value = check.number("beta", beta)
        if _LEAST_BETA <= value <= _MOST_BETA:
            return value
    limits = f"from {_LEAST_BETA:g} to {_MOST_BETA:g}"
    raise InputError(f"beta is {beta!r}. Give a number {limits}, or 'free' when fitting.")


@functools.lru_cache(maxsize=64)
def _standard_nodes(beta: float, count: int) -> tuple[Floats, Floats]:
    """The nodes and weights of the generalized normal with mu = 0 and sigma = 1."""
    x, w = two_sided_rule(count)
    z = x * _NEGLIGIBLE ** (1 / beta)
    weights = w * np.exp(-(np.abs(z) ** beta))
    return z, weights / weights.sum()
