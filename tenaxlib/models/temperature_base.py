"""What every model of the event temperatures can do."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from tenaxlib.errors import FitError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats


class TemperatureModel(ABC):
    """A probability density g(T) of the temperature, in °C, at which events occur."""

    def pdf(self, temperature: ArrayLike) -> Floats:
        """Return the probability density g(T).

        Parameters
        ----------
        temperature : float or array_like
            The temperature, in °C.

        Returns
        -------
        numpy.ndarray
            The density per °C, in the shape of `temperature`.
        """
        return np.exp(self.logpdf(temperature))

    def logpdf(self, temperature: ArrayLike) -> Floats:
        """Return the natural logarithm of the density.

        Parameters
        ----------
        temperature : float or array_like
            The temperature, in °C.

        Returns
        -------
        numpy.ndarray
            ln g(T), in the shape of `temperature`.
        """
        return self._logpdf(check.floats("temperature", temperature))

    def cdf(self, temperature: ArrayLike) -> Floats:
        """Return the share of events that are no warmer than a temperature.

        Parameters
        ----------
        temperature : float or array_like
            The temperature, in °C.

        Returns
        -------
        numpy.ndarray
            The shares from 0 to 1, in the shape of `temperature`.
        """
        return self._cdf(check.floats("temperature", temperature))

    @abstractmethod
    def mean(self) -> float:
        """The mean, in °C."""

    @abstractmethod
    def std(self) -> float:
        """The standard deviation, in °C."""

    def sample(self, size: int, seed: int | np.random.Generator = 0) -> Floats:
        """Draw random temperatures.

        Parameters
        ----------
        size : int
            How many to draw.
        seed : int or numpy.random.Generator
            The source of the random numbers.

        Returns
        -------
        numpy.ndarray
            The temperatures, in °C.
        """
        return self._draw(check.whole("size", size, least=1), check.generator(seed))

    def shifted(self, delta_mu: float = 0.0, sigma_factor: float = 1.0) -> Self:
        """Return the model in another climate.

        Parameters
        ----------
        delta_mu : float
            The change in the mean, in °C.
        sigma_factor : float
            The factor on the spread about the mean.

        Returns
        -------
        TemperatureModel
            A model of the same class.
        """
        factor = check.number("sigma_factor", sigma_factor, above=0)
        offset = check.number("delta_mu", delta_mu) + (1 - factor) * self.mean()
        return self._mapped(offset, factor)

    @property
    def parameters(self) -> pd.Series:
        """The parameters by name. Means and spreads are in °C."""
        return pd.Series(self.parameter_values(), dtype=float)

    def parameter_values(self) -> dict[str, float]:
        """:meta private:"""
        return dict(vars(self))

    def nodes(self, count: int) -> tuple[Floats, Floats]:
        """Temperatures and weights that turn an integral over g(T) into a sum.

        :meta private:
        """
        return self._nodes(count)

    @abstractmethod
    def _logpdf(self, temperature: Floats) -> Floats: ...

    @abstractmethod
    def _cdf(self, temperature: Floats) -> Floats: ...

    @abstractmethod
    def _draw(self, size: int, rng: np.random.Generator) -> Floats: ...

    @abstractmethod
    def _mapped(self, offset: float, factor: float) -> Self:
        """The distribution of offset + factor * T."""

    @abstractmethod
    def _nodes(self, count: int) -> tuple[Floats, Floats]:
        """The sum of weights * f(temperatures) must be the mean of f."""


def checked_sample(temperatures: ArrayLike) -> Floats:
    """The temperatures as an array, if there are enough to fit."""
    values = check.sample("temperatures", temperatures).ravel()
    if len(values) < 10 or np.ptp(values) < 1e-6:
        raise FitError(
            "A temperature model needs at least 10 temperatures that are not all equal. "
            "Check the temperature series, or use a longer record."
        )
    return values


class FromScipy(TemperatureModel):
    """One of SciPy's distributions. Its fields are a location, a scale and any shape, in order."""

    _family_name: ClassVar[str]

    @property
    def _family(self) -> Any:
        # scipy.stats takes most of a second to load, which a fit alone need not wait for.
        return getattr(scipy.stats, self._family_name)

    def mean(self) -> float:
        return float(self._family.mean(*self._arguments()))

    def std(self) -> float:
        return float(self._family.std(*self._arguments()))

    def _logpdf(self, temperature: Floats) -> Floats:
        return self._family.logpdf(temperature, *self._arguments())

    def _cdf(self, temperature: Floats) -> Floats:
        return self._family.cdf(temperature, *self._arguments())

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return self._family.rvs(*self._arguments(), size=size, random_state=rng)

    def _mapped(self, offset: float, factor: float) -> Self:
        location, scale, *shape = vars(self).values()
        return type(self)(*(offset + factor * location, factor * scale, *shape))

    def _arguments(self) -> tuple[float, ...]:
        """The fields in SciPy's order."""
        location, scale, *shape = vars(self).values()
        return *shape, location, scale
