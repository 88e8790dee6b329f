"""The simple allowances for climate change that agencies use (Section 1 of De Luca et al. 2024)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tenaxlib import _checks as check
from tenaxlib._checks import Floats, Ints
from tenaxlib.errors import FitError, InputError
from tenaxlib.events.sample import Events
from tenaxlib.models.base import AnnualMaximumModel


def flat_increase(model: AnnualMaximumModel, increase: float) -> AnnualMaximumModel:
    """`model` with every depth raised by the fraction `increase`: 0.2 for 20 %.

    Examples
    --------
    >>> future = tx.change.flat_increase(tx.Gev(location=10, scale=4, xi=0.1), 0.2)
    >>> future.return_level([10, 100]).round(1)
    array([24.1, 40. ])
    """
    return Scaled(model, 1 + _checked_fraction("increase", increase))


def per_degree(model: AnnualMaximumModel, warming: float, rate: float = 0.07) -> AnnualMaximumModel:
    """`model` with every depth raised by `rate`, compounded, for each °C of `warming`.

    Examples
    --------
    >>> future = tx.change.per_degree(tx.Gev(location=10, scale=4, xi=0.1), warming=3)
    >>> future.return_level([10, 100]).round(1)
    array([24.6, 40.9])
    """
    warming = check.number("warming", warming, above=-50, below=50)
    return Scaled(model, (1 + _checked_fraction("rate", rate)) ** warming)


@dataclass(frozen=True)
class Scaled(AnnualMaximumModel):
    """Another model with every depth multiplied by `factor`."""

    model: AnnualMaximumModel
    factor: float

    def __post_init__(self) -> None:
        require_model("model", self.model)
        check.number("factor", self.factor, above=0)
        object.__setattr__(self, "origin", self.model.origin)

    def _log_cdf(self, depths: Floats) -> Floats:
        return self.model.log_cdf(depths / self.factor)

    def _return_levels(self, periods: Floats) -> Floats:
        return self.factor * self.model.return_level(periods)

    @classmethod
    def return_levels_of(cls, models: Sequence[Self], periods: Floats) -> Floats:
        inner = [each.model for each in models]
        return np.array([[each.factor] for each in models]) * inner[0].return_levels_of(
            inner, periods
        )

    def parameter_values(self) -> dict[str, float]:
        own = self.model.parameters.to_dict()
        return own | {"factor": self.factor * own.get("factor", 1)}

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        for model in self.model.refit(events, counts):
            yield model if isinstance(model, FitError) else type(self)(model, self.factor)


def require_model(name: str, model: object) -> None:
    if not isinstance(model, AnnualMaximumModel):
        raise InputError(
            f"{name} is a {type(model).__name__}. Give a model of the annual maximum, such as a "
            "Tenax, Smev, Gev or Tcev."
        )


def _checked_fraction(name: str, value: float) -> float:
    if not -1 < check.number(name, value) <= 1:
        raise InputError(f"{name} is {value!r}. Give a fraction above -1 and up to 1: 0.2, not 20.")
    return float(value)
