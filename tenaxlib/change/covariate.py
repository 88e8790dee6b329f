"""A GEV whose location and scale follow the temperature of the year."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.resampling import resampled
from tenaxlib.errors import FitError, InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.sample import Events
from tenaxlib.models.base import AnnualMaximumModel, Origin, attempt
from tenaxlib.models.gev import Gev, checked_maxima, estimate, events_of, require_found


@dataclass(frozen=True)
class TemperatureGev(AnnualMaximumModel):
    """A GEV whose depths all grow as exp(a T), where T is the temperature of the year.

    Parameters
    ----------
    gev : Gev
        The distribution in the climate that this model describes.
    a : float
        The growth of the logarithms of location and scale, per °C.

    Examples
    --------
    >>> model = tx.change.TemperatureGev(tx.Gev(location=10, scale=4, xi=0.1), a=np.log(1.07))
    >>> round(float(model.shifted(2).return_level(100) / model.return_level(100)), 4)
    1.1449
    """

    gev: Gev
    a: float

    def __post_init__(self) -> None:
        if not isinstance(self.gev, Gev):
            raise InputError("gev must be a Gev. To fit a model use TemperatureGev.fit.")
        check.number("a", self.a)

    @classmethod
    def fit(cls, maxima: Events | ArrayLike, temperature: ArrayLike) -> Self:
        """Fit by maximum likelihood. The result describes a year of the mean `temperature`.

        Parameters
        ----------
        maxima : Events or array_like
            The annual maxima in mm, or the events that hold them.
        temperature : pandas.Series or array_like
            One value (°C) for each year, such as its mean temperature. A Series is matched to
            Events, or to a Series of maxima, by the years in its index.

        Returns
        -------
        TemperatureGev
            The fitted model.
        """
        values = checked_maxima(maxima)
        labelled = maxima.annual_maxima() if isinstance(maxima, Events) else maxima
        if isinstance(labelled, pd.Series) and isinstance(temperature, pd.Series):
            missing = labelled.index.difference(temperature.index).tolist()
            if missing:
                raise InputError(
                    f"temperature has no value for {len(missing)} of the years, such as "
                    f"{missing[0]}. Give a Series with the years as its index."
                )
            temperature = temperature.loc[labelled.index]
        yearly = check.floats("temperature", temperature).copy()
        if yearly.shape != values.shape:
            raise InputError(f"Give one temperature for each of the {len(values)} annual maxima.")
        spread = _spread(yearly)
        parameters = estimate(values, "mle", (yearly - yearly.mean()) / spread)
        model = cls._from_fit(values, yearly, parameters, spread)
        return model.with_origin(Origin(events_of(maxima), {"temperature": yearly}))

    @property
    def scaling_rate(self) -> float:
        """The relative growth of every return level per °C, which is exp(a) - 1."""
        return math.expm1(self.a)

    def shifted(self, warming: float) -> Self:
        """Return the same model in a warmer climate.

        Parameters
        ----------
        warming : float
            The rise in the temperature of the year, in °C.

        Returns
        -------
        TemperatureGev
            The model with every depth multiplied by exp(a * warming).
        """
        growth = math.exp(self.a * check.number("warming", warming))
        gev = self.gev
        model = type(self)(Gev(gev.location * growth, gev.scale * growth, gev.xi), self.a)
        if self.origin is None:
            return model
        return model.with_origin(replace(self.origin, shifts=(*self.origin.shifts, (warming,))))

    @classmethod
    def _from_fit(cls, values: Floats, yearly: Floats, parameters: Floats, spread: float) -> Self:
        if np.ptp(yearly) < 1e-6:
            raise FitError("All the years have the same temperature. Check it, or use Gev.")
        location, scale, xi, slope = require_found(parameters, values)
        return cls(Gev(location, scale, xi), slope / spread)

    def _log_cdf(self, depths: Floats) -> Floats:
        return self.gev.log_cdf(depths)

    def _return_levels(self, periods: Floats) -> Floats:
        return self.gev.return_level(periods)

    def parameter_values(self) -> dict[str, float]:
        return {**self.gev.parameters, "a": self.a}

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        origin = self.fitted_origin()
        samples = resampled(events.annual_maxima().to_numpy(), counts)
        yearly = origin.choices["temperature"]
        drawn = resampled(yearly, counts)
        spread = _spread(yearly)
        # Every replicate is referred to the mean temperature of the whole record.
        parameters = estimate(samples, "mle", (drawn - yearly.mean()) / spread)
        warming = float(np.sum(origin.shifts))
        for maxima, temperatures, fitted in zip(samples, drawn, parameters, strict=True):
            model = attempt(self._from_fit, maxima, temperatures, fitted, spread)
            yield model if isinstance(model, FitError) else model.shifted(warming)


def _spread(temperatures: Floats) -> float:
    """The unit of temperature (°C) in which the solver works."""
    return max(float(temperatures.std()), 1e-6)
