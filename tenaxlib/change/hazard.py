"""Hazard and return period while the climate changes (Eqs. 1 and 23 to 25, De Luca et al. 2024)."""

import dataclasses
import functools
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from tenaxlib.change.factors import Scaled, require_model
from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.models.base import AnnualMaximumModel, checked_periods


@dataclass(frozen=True)
class Evolution:
    """A climate whose parameters move in a straight line from `present` to `future`, and stay.

    Year 0 is `present`, and a structure's life starts with year 1.

    Parameters
    ----------
    present : model of the annual maximum
        The climate of year 0.
    future : model of the annual maximum
        A model of the same kind as `present`, or its `flat_increase` or `per_degree`.
    years : int
        The year in which `future` is reached. Over a life of 100 years, the paper's evolution E1
        is `years=100`, and E2 is `years=70`.

    Examples
    --------
    >>> present = tx.datasets.published_model()
    >>> path = tx.change.Evolution(present, present.shifted(delta_mu=2), years=100)
    >>> depth = present.return_level(100)
    >>> print(f"{path.stationary_hazard(depth, life=100):.2f} {path.hazard(depth, life=100):.2f}")
    0.63 0.84
    """

    present: AnnualMaximumModel
    future: AnnualMaximumModel
    years: int = 100

    def __post_init__(self) -> None:
        require_model("present", self.present)
        require_model("future", self.future)
        check.whole("years", self.years, least=1, most=10_000)
        _blend(self.present, self.future, 0.5)  # raises if there is no line between the two

    def at(self, year: float) -> AnnualMaximumModel:
        """Return the climate of one year.

        Parameters
        ----------
        year : float
            The number of years from the present.

        Returns
        -------
        model of the annual maximum
            The distribution of that year's maximum.
        """
        share = check.number("year", year) / self.years
        if 0 < share < 1:
            return _blend(self.present, self.future, share)
        return self.present if share <= 0 else self.future

    def hazard(
        self, depth: ArrayLike, life: int, *, include_year_zero: bool = False
    ) -> float | Floats:
        """Return the probability that a depth is exceeded during the design life (Eq. 23).

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.
        life : int
            The design life, in years. It covers the years 1 to `life`.
        include_year_zero : bool
            Also count year 0, as Eq. 23 does as printed. That is one year more than Eq. 24 counts.

        Returns
        -------
        float or numpy.ndarray
            The probability of at least one exceedance, for each depth.
        """
        life = check.whole("life", life, least=1)
        depths = check.floats("depth", depth)
        logs = self._log_cdfs(depths.ravel(), life)
        total = logs.sum(axis=0)
        if life > self.years:
            total += (life - self.years) * logs[-1]
        if include_year_zero:
            total += self.present.log_cdf(depths.ravel())
        return np.abs(np.expm1(total)).reshape(depths.shape)[()]

    def stationary_hazard(self, depth: ArrayLike, life: int) -> float | Floats:
        """Return the `hazard` that there would be if the present climate stayed (Eq. 24).

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.
        life : int
            The design life, in years.

        Returns
        -------
        float or numpy.ndarray
            The probability of at least one exceedance, for each depth.
        """
        return Evolution(self.present, self.present, 1).hazard(depth, life)

    def hazard_change(
        self, depth: ArrayLike, life: int, *, include_year_zero: bool = False
    ) -> float | Floats:
        """Return how much the change of climate adds to the hazard (Eq. 25).

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.
        life : int
            The design life, in years.
        include_year_zero : bool
            Whether `hazard` also counts year 0.

        Returns
        -------
        float or numpy.ndarray
            `hazard` minus `stationary_hazard`, for each depth.
        """
        changing = self.hazard(depth, life, include_year_zero=include_year_zero)
        return changing - self.stationary_hazard(depth, life)

    def return_period(self, depth: ArrayLike) -> float | Floats:
        """Return the time in which one year is expected to exceed a depth (Eq. 1).

        The last year counts in part, so a climate that does not change gives the usual period.

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.

        Returns
        -------
        float or numpy.ndarray
            The return period of each depth, in years.
        """
        depths = check.floats("depth", depth)
        risks = np.abs(np.expm1(self._log_cdfs(depths.ravel(), self.years)))
        expected = risks.cumsum(axis=0)
        # The year in which the expected count reaches 1, or else the year when the change ends.
        last = (expected[:-1] < 1).sum(axis=0)
        columns = np.arange(depths.size)
        with np.errstate(divide="ignore", over="ignore"):
            periods = last + 1 + (1 - expected[last, columns]) / risks[last, columns]
        return periods.reshape(depths.shape)[()]

    def return_level(self, period: ArrayLike) -> float | Floats:
        """Return the depth that one of the next `period` years is expected to exceed.

        Parameters
        ----------
        period : float or array_like
            The return period, in years.

        Returns
        -------
        float or numpy.ndarray
            The depth for each period, in mm.
        """
        return np.vectorize(self._return_level, otypes=[float])(checked_periods(period))[()]

    def _return_level(self, period: float) -> float:
        models = self._models[: math.ceil(period)]
        # The last model stands for all the years that are left, or for a part of one.
        weights = np.append(np.ones(len(models) - 1), period - len(models) + 1)

        def surplus(depth: float) -> float:
            risks = -np.expm1(self._log_cdfs(np.array([depth]), len(models))[:, 0])
            return float(risks @ weights - 1)

        levels = [model.return_level(period) for model in models]  # the answer lies among these
        if surplus(0.999 * min(levels)) <= 0:
            return min(levels)
        return optimize.brentq(surplus, 0.999 * min(levels), 1.001 * max(levels), rtol=1e-10)

    @functools.cached_property
    def _models(self) -> list[AnnualMaximumModel]:
        return [self.at(year) for year in range(1, self.years + 1)]

    def _log_cdfs(self, depths: Floats, life: int) -> Floats:
        """ln G with a row for each year from 1 to `life`, or to `years` if that comes first."""
        return np.array([model.log_cdf(depths) for model in self._models[:life]])


def _blend(start: Any, end: Any, share: float) -> Any:
    """The model, or the part of a model, whose numbers lie `share` of the way to `end`.

    A model is a dataclass whose fields are numbers or further parts, so this calls itself on each.
    """
    if isinstance(end, Scaled) and not isinstance(start, Scaled):
        start = Scaled(start, 1)
    if isinstance(start, Scaled) and not isinstance(end, Scaled):
        end = Scaled(end, 1)
    if start is end:
        return start
    if isinstance(start, numbers.Real) and isinstance(end, numbers.Real):
        return start if start == end else float(start) + share * (float(end) - float(start))
    if type(start) is type(end):
        if dataclasses.is_dataclass(start) and not isinstance(start, type):
            names = [field.name for field in dataclasses.fields(start) if field.init]
            parts = {key: _blend(getattr(start, key), getattr(end, key), share) for key in names}
            return dataclasses.replace(start, **parts)
        if isinstance(start, tuple) and len(start) == len(end):
            return tuple(_blend(a, b, share) for a, b in zip(start, end, strict=True))
        if isinstance(start, Mapping) and start.keys() == end.keys():
            return {key: _blend(part, end[key], share) for key, part in start.items()}
        if isinstance(start, str) and start == end:
            return start
    raise InputError(
        f"There is no straight line from {start!r} to {end!r}. Give two models of the same kind, "
        "or a model and its flat_increase."
    )
