"""What every model of the annual maximum can do.

A model gives G(x), the chance that a year's largest depth is at most x. The return level of T
years is the depth at which G(x) = 1 - 1 / T. If a year has n independent events, each of which
stays below x with the chance F(x), then G(x) = F(x)^n.
"""

import contextlib
import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib.errors import FitError, InputError, ShortRecordWarning, quietly, text, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.errors.text import Summarised, counted, option, spell_years
from tenaxlib.events.sample import Events, require_events, same_events

_Result = TypeVar("_Result")
FEWEST_IN_TAIL = 10  # events at or above the threshold
SHORT_RECORD = 10  # years
PERIODS = (2, 5, 10, 20, 50, 100, 200)  # years; the usual return periods


@dataclass(frozen=True, eq=False)
class Origin:
    """How a fitted model came about, so that the bootstrap can do the same again."""

    events: Events | None  # None for a fit to a plain list of maxima
    choices: dict[str, Any] = field(default_factory=dict)  # the arguments of `fit`
    findings: Any = None  # what the fit found besides the parameters
    shifts: tuple[tuple[float, ...], ...] = ()  # the arguments of each `shifted` since
    unshifted: Any = None  # the model before any shift


class AnnualMaximumModel(Summarised, ABC):
    """A distribution of the year's largest depth, in mm.

    A subclass is a frozen dataclass of its parameters, with `_log_cdf`, `_return_levels` and
    `refit`. Members marked private serve the library, and are no part of the public interface.
    """

    # The fit behind this model; None for one built from parameters, or changed by `replace`.
    origin: Origin | None = None

    @property
    def parameters(self) -> pd.Series:
        """The parameters by name. Scales and locations are in mm, and temperatures in °C."""
        return pd.Series(self.parameter_values(), dtype=float)

    @overload
    def cdf(self, depth: float) -> float: ...
    @overload
    def cdf(self, depth: ArrayLike) -> Floats: ...
    def cdf(self, depth: ArrayLike) -> float | Floats:
        """Return G(x), the probability that a year's maximum does not exceed a depth.

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.

        Returns
        -------
        float or numpy.ndarray
            The probability, in the shape of `depth`.
        """
        return np.exp(self.log_cdf(depth))

    @overload
    def log_cdf(self, depth: float) -> float: ...
    @overload
    def log_cdf(self, depth: ArrayLike) -> Floats: ...
    def log_cdf(self, depth: ArrayLike) -> float | Floats:
        """Return ln G(x), which keeps its digits where G is nearly 1.

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.

        Returns
        -------
        float or numpy.ndarray
            The natural logarithm of `cdf`, in the shape of `depth`.
        """
        depths = check.floats("depth", depth)
        if (depths < 0).any():
            raise InputError(f"A depth of {depths.min():g} mm is negative. Give 0 or more.")
        # Indexing with () turns an array of no dimensions into a number, and leaves others alone.
        return self._log_cdf(depths.ravel()).reshape(depths.shape)[()]

    @overload
    def return_period(self, depth: float) -> float: ...
    @overload
    def return_period(self, depth: ArrayLike) -> Floats: ...
    def return_period(self, depth: ArrayLike) -> float | Floats:
        """Return 1 / (1 - G), the mean time between annual maxima that exceed a depth.

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.

        Returns
        -------
        float or numpy.ndarray
            The return period in years, in the shape of `depth`.

        Examples
        --------
        >>> model = tx.Smev(scale=0.8803, shape=0.6005, n=69.3)
        >>> round(model.return_period(19.8))
        10
        """
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / np.abs(np.expm1(self.log_cdf(depth)))

    @overload
    def return_level(self, period: float) -> float: ...
    @overload
    def return_level(self, period: ArrayLike) -> Floats: ...
    def return_level(self, period: ArrayLike) -> float | Floats:
        """Return the depth that a year's maximum exceeds with probability 1 / `period`.

        Parameters
        ----------
        period : float or array_like
            The return period in years, above 1.

        Returns
        -------
        float or numpy.ndarray
            The depth in mm: a number for a number, and an array for a list.

        Examples
        --------
        >>> model = tx.Smev(scale=0.8803, shape=0.6005, n=69.3)
        >>> model.return_level([10, 50]).round(1)
        array([19.8, 28.9])
        """
        periods = checked_periods(period)
        return self._return_levels(periods.ravel()).reshape(periods.shape)[()]

    def with_origin(self, origin: Origin | None) -> Self:
        """A copy that remembers this fit, or none.

        :meta private:
        """
        model = copy.copy(self)
        object.__setattr__(model, "origin", origin)
        return model

    def fitted_origin(self) -> Origin:
        """`origin`, for work that only a fitted model can do.

        :meta private:
        """
        if self.origin is None:
            raise InputError(
                f"This model was built from parameters. Use {type(self).__name__}.fit(events)."
            )
        return self.origin

    def is_fitted_to(self, events: Events) -> bool:
        """:meta private:"""
        fitted = self.origin.events if self.origin else None
        return fitted is not None and same_events(fitted, events)

    @abstractmethod
    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        """Repeat the fit for each row of `counts`, which says how often each year is drawn.

        :meta private:
        """

    @classmethod
    def return_levels_of(cls, models: Sequence[Self], periods: Floats) -> Floats:
        """Return levels with a row for each model. A subclass may have a faster way.

        :meta private:
        """
        return np.array([model.return_level(periods) for model in models])

    @classmethod
    def log_cdfs_of(cls, models: Sequence[Self], depths: Floats) -> Floats:
        """ln G with a row for each model, at that model's own row of depths.

        :meta private:
        """
        return np.array([model.log_cdf(row) for model, row in zip(models, depths, strict=True)])

    @abstractmethod
    def _log_cdf(self, depths: Floats) -> Floats: ...

    @abstractmethod
    def _return_levels(self, periods: Floats) -> Floats: ...

    def parameter_values(self) -> dict[str, float]:
        """`parameters` as a plain dictionary.

        :meta private:
        """
        return {name: value for name, value in vars(self).items() if name != "origin"}

    def _summary(self) -> tuple[str, dict[str, str]]:
        title = type(self).__name__
        events = self.origin.events if self.origin else None
        if events is not None:
            title += f", fitted to {len(events)} events in {spell_years(events.years)}"
        if self.origin and self.origin.shifts:
            title += " and shifted"
        rows = {name: f"{value:.4g}" for name, value in self.parameter_values().items()}
        for period in (10, 100):
            # A summary must print whatever the model; asking for the depth gives the reasons.
            with contextlib.suppress(FitError), quietly():
                rows[f"{period}-year depth"] = f"{self.return_level(period):.1f} mm"
        return title, rows


def checked_periods(period: ArrayLike) -> Floats:
    """Return periods as an array, all of them above 1 year."""
    periods = check.floats("The return period", period)
    if (periods <= 1).any():
        raise InputError(
            f"A return period of {periods.min():g} has no return level: a year's maximum exceeds "
            "the level with probability 1 / period. Give periods greater than 1 year."
        )
    return periods


def event_exceedance(periods: Floats, n: float | Floats) -> Floats:
    """Invert G = F^n: the chance that one event exceeds the level of each return period."""
    return -np.expm1(np.log1p(-1 / periods) / n)


def annual_log_cdf(exceedance: Floats, n: float | Floats) -> Floats:
    """ln G for G = F^n, from the chance that one event exceeds each depth."""
    with np.errstate(divide="ignore"):
        return n * np.log1p(-np.minimum(exceedance, 1))


def checked_family(model: Any) -> Any:
    """A class of models, to be fitted."""
    if not (isinstance(model, type) and issubclass(model, AnnualMaximumModel)):
        raise InputError(f"The model is {model!r}. Give a class, such as tx.Smev or tx.Tenax.")
    return model


def shifted(model: AnnualMaximumModel, *changes: Any, **named: Any) -> AnnualMaximumModel:
    """The model in another climate, if it is one that can be shifted."""
    if not hasattr(model, "shifted"):
        raise InputError(
            f"{type(model).__name__} knows nothing of temperature, so it cannot be projected. "
            f"{text.FIT_TENAX}"
        )
    return model.shifted(*changes, **named)


def check_sample(events: Events) -> None:
    """Refuse anything but `Events`, and warn if they come from few years."""
    require_events(events)
    if len(events.years) < SHORT_RECORD:
        warn(ShortRecordWarning, short_record(len(events.years)))


def short_record(years: int) -> str:
    """The warning that a record has few years."""
    return (
        f"The record has only {counted(years, 'valid year')}. With fewer than {SHORT_RECORD}, "
        "return levels are rough and bootstrap intervals are too narrow."
    )


def require_tail(count: int, varied: bool) -> None:
    """Say why a tail of `count` events cannot be fitted, if they are too few or all equal."""
    if count < FEWEST_IN_TAIL:
        raise FitError(
            f"Too few events above the threshold: {count}, where the fit needs {FEWEST_IN_TAIL}. "
            f"Give a longer record, or use {text.LOWER_THRESHOLD}. If a fine gauge has lost its "
            f"light rain, lower {option('wet_threshold')}."
        )
    if not varied:
        raise FitError(
            "The events above the threshold all have the same depth, so the fit cannot "
            f"converge. Check the rain, or use {text.LOWER_THRESHOLD}."
        )


def attempt(fit: Callable[..., _Result], *arguments: Any) -> _Result | FitError:
    """The fit, or the reason why there is none: one replicate must not stop the others."""
    try:
        return fit(*arguments)
    except FitError as error:
        return error
