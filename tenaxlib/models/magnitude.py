"""The magnitude model: how hard it rains at a given temperature (Marra et al. 2024, Section 2.1).

    W(x; T) = 1 - exp(-(x / lambda(T))^kappa(T))        (Eq. 3)
    lambda(T) = lambda0 exp(a T)                        (Eq. 4)
    kappa(T) = kappa0 + b T                             (Eq. 5)

W is the chance that an event at the temperature T (°C) has a depth of at most x (mm).
The Weibull tail of heavy rain goes back to Wilson and Toumi (2005).
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.weibull import Link
from tenaxlib.errors import FitError, InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import POSITIVE_SHAPE

PARAMETERS = ("lambda0", "a", "kappa0", "b")


def log_scale(lambda0: float | Floats, a: float | Floats, temperature: Floats) -> Floats:
    """Eq. 4: lambda(T) = lambda0 exp(a T), in logarithms."""
    return np.log(lambda0) + a * temperature


def shape(kappa0: float | Floats, b: float | Floats, temperature: Floats, link: Link) -> Floats:
    """Eq. 5: kappa(T) = kappa0 + b T. The exponential link has kappa0 exp(b T) instead."""
    if link == "exponential":
        return kappa0 * np.exp(b * temperature)
    return kappa0 + b * temperature


@dataclass(frozen=True)
class Magnitude:
    """A Weibull distribution of event depths whose parameters follow temperature (Eqs. 3 to 5).

    Parameters
    ----------
    lambda0 : float
        The scale at 0 °C, in mm.
    a : float
        The growth of the scale's logarithm, per °C.
    kappa0 : float
        The shape at 0 °C.
    b : float
        The change in the shape, or in its logarithm, per °C.
    link : {"linear", "exponential"}
        How the shape depends on temperature.

    Examples
    --------
    >>> magnitude = tx.Magnitude(lambda0=0.3131, a=0.1112, kappa0=0.8655, b=0.0)
    >>> magnitude.quantile(0.99, temperature=[10, 20]).round(1)
    array([ 5.6, 16.9])
    """

    lambda0: float
    a: float
    kappa0: float
    b: float = 0.0
    link: Link = "linear"

    def __post_init__(self) -> None:
        check.choice("link", self.link, ("linear", "exponential"))
        check.number("lambda0", self.lambda0, above=0)
        check.number("a", self.a)
        check.number("b", self.b)
        # A sloping shape need not be positive at 0 °C: at a warm site no event is that cold.
        sloping = self.link == "linear" and self.b != 0
        check.number("kappa0", self.kappa0, above=-math.inf if sloping else 0)

    @property
    def parameters(self) -> pd.Series:
        """lambda0 (mm), a (per °C), kappa0 and b (per °C), by name."""
        return pd.Series({name: getattr(self, name) for name in PARAMETERS})

    @property
    def scaling_rate(self) -> float:
        """exp(a) - 1: the relative growth of every depth per °C. It exists only if b is zero."""
        if self.b:
            raise InputError(
                "b is not zero, so the shape changes with temperature too, and exp(a) - 1 is not "
                "the rate at which the depths grow. Use the whole model's: model.scaling_rate."
            )
        return math.expm1(self.a)

    def scale(self, temperature: ArrayLike) -> Floats:
        """Return the Weibull scale lambda(T) (Eq. 4).

        Parameters
        ----------
        temperature : float or array_like
            The temperature, in °C.

        Returns
        -------
        numpy.ndarray
            The scale in mm, in the shape of `temperature`.
        """
        return np.exp(log_scale(self.lambda0, self.a, check.floats("temperature", temperature)))

    def shape(self, temperature: ArrayLike) -> Floats:
        """Return the Weibull shape kappa(T) (Eq. 5). Raises `FitError` where it is not positive.

        Parameters
        ----------
        temperature : float or array_like
            The temperature, in °C.

        Returns
        -------
        numpy.ndarray
            kappa at each temperature. It has no unit.
        """
        kappa = shape(self.kappa0, self.b, check.floats("temperature", temperature), self.link)
        if np.any(kappa <= 0):
            raise FitError(
                f"The Weibull shape reaches zero at {-self.kappa0 / self.b:.1f} °C, within the "
                f"temperatures at hand, and the model means nothing beyond. {POSITIVE_SHAPE}"
            )
        return kappa

    def cdf(self, depth: ArrayLike, temperature: ArrayLike) -> Floats:
        """Return W (Eq. 3), the probability that an event at a temperature does not exceed a depth.

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.
        temperature : float or array_like
            The temperature, in °C.

        Returns
        -------
        numpy.ndarray
            The probabilities. The two arguments are broadcast against each other.
        """
        depths = np.maximum(check.floats("depth", depth), 0)
        return -np.expm1(-((depths / self.scale(temperature)) ** self.shape(temperature)))  # Eq. 3

    def quantile(self, probability: ArrayLike, temperature: ArrayLike) -> Floats:
        """Return the depth that an event at a temperature stays below with a given probability.

        Parameters
        ----------
        probability : float or array_like
            From 0 to below 1.
        temperature : float or array_like
            The temperature, in °C.

        Returns
        -------
        numpy.ndarray
            The depths in mm. The two arguments are broadcast against each other.
        """
        p = check.floats("probability", probability)
        if ((p < 0) | (p >= 1)).any():
            raise InputError("probability must be from 0 to below 1. Give 0.99, not 99.")
        return self.scale(temperature) * (-np.log1p(-p)) ** (1 / self.shape(temperature))
