"""The two-component extreme value distribution (De Luca et al. 2024, Section 2.2).

    G(x) = exp(-lambda1 exp(-x / theta1) - lambda2 exp(-x / theta2))

Each term is the mean number of ordinary, or of outlier, events a year that exceed x.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics import tcev as numerics
from tenaxlib._numerics.resampling import resampled
from tenaxlib.errors import FitError, FitWarning, InputError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.sample import Events
from tenaxlib.models.base import AnnualMaximumModel, Origin, attempt
from tenaxlib.models.gev import checked_maxima, events_of

_FEWEST_IN_COMPONENT = 2.0  # annual maxima
_NEEDED_GAIN = -math.log(0.05)  # half the 95th percentile of chi-squared with 2 degrees of freedom


@dataclass(frozen=True)
class Tcev(AnnualMaximumModel):
    """The TCEV distribution: G(x) = exp(-lambda1 exp(-x / theta1) - lambda2 exp(-x / theta2)).

    Parameters
    ----------
    lambda1 : float
        The mean number of ordinary events a year.
    theta1 : float
        Their mean depth, in mm.
    lambda2 : float
        The mean number of outlier events a year. With 0 this is the Gumbel distribution.
    theta2 : float
        Their mean depth in mm, at least `theta1`.

    Examples
    --------
    >>> model = tx.Tcev(lambda1=15, theta1=8, lambda2=0.5, theta2=20)  # Table 1, 1 h
    >>> model.quantile([0.9, 0.99, 0.995]).round(), round(model.lambda_star, 3)
    (array([45., 80., 93.]), 0.169)
    """

    lambda1: float
    theta1: float
    lambda2: float
    theta2: float

    def __post_init__(self) -> None:
        for name in ("lambda1", "theta1", "theta2"):
            check.number(name, getattr(self, name), above=0)
        if check.number("lambda2", self.lambda2) < 0:
            raise InputError(f"lambda2 is {self.lambda2!r}. Give 0 or more events a year.")
        if self.theta2 < self.theta1:
            raise InputError(
                f"theta2 ({self.theta2:g}) is below theta1 ({self.theta1:g}), but the outliers "
                "are the larger events. Swap the two components."
            )

    @classmethod
    def from_regional(
        cls, lambda1: float, theta1: float, lambda_star: float, theta_star: float
    ) -> Self:
        """Return the TCEV with the parameters of Eq. 15. The starred ones alone set its skewness.

        Parameters
        ----------
        lambda1 : float
            The mean number of ordinary events a year.
        theta1 : float
            Their mean depth, in mm.
        lambda_star : float
            lambda2 / lambda1^(1 / theta_star), which is 0 or more.
        theta_star : float
            theta2 / theta1, which is 1 or more.

        Returns
        -------
        Tcev
            The distribution.
        """
        lambda_star, theta_star = _checked_regional(lambda_star, theta_star)
        lambda2 = lambda_star * check.number("lambda1", lambda1, above=0) ** (1 / theta_star)
        return cls(lambda1, theta1, lambda2, theta_star * check.number("theta1", theta1, above=0))

    @classmethod
    def fit(
        cls,
        maxima: Events | ArrayLike,
        *,
        lambda_star: float | None = None,
        theta_star: float | None = None,
    ) -> Self:
        """Fit to annual maxima by maximum likelihood.

        One gauge seldom pins down four parameters. A fit that does not comes with a warning,
        and `degenerate` gives the reason.

        Parameters
        ----------
        maxima : Events or array_like
            Events, of which each year's largest is used, or the maxima themselves in mm.
        lambda_star : float, optional
            The region's value, as from `regional_shape`. Give it together with `theta_star`.
        theta_star : float, optional
            The region's value. With both, only `lambda1` and `theta1` are fitted.

        Returns
        -------
        Tcev
            The fitted distribution.

        Examples
        --------
        >>> maxima = tx.Tcev(lambda1=15, theta1=8, lambda2=0.5, theta2=20).sample(50)
        >>> round(tx.Tcev.fit(maxima, lambda_star=0.169, theta_star=2.5).theta_star, 1)
        2.5
        """
        if (lambda_star is None) != (theta_star is None):
            raise InputError("Give both lambda_star and theta_star, or neither.")
        regional = None if theta_star is None else _checked_regional(lambda_star, theta_star)
        values = checked_maxima(maxima)
        parameters, gain = numerics.most_likely(values, regional)
        origin = Origin(events_of(maxima), {"regional": regional})
        model = cls._from_fit(values, parameters, gain, origin)
        if model.degenerate:
            warn(
                FitWarning,
                f"The TCEV fit is degenerate: {model.degenerate}. Fix lambda_star and theta_star "
                "at regional values, or use Gev.",
            )
        return model

    @staticmethod
    def regional_shape(gauges: Iterable[Events | ArrayLike]) -> dict[str, float]:
        """A region's `lambda_star` and `theta_star`, to pass on to `fit`.

        Each gauge's annual maxima are divided by their median, and one TCEV is fitted to them
        all. The search keeps `lambda_star` from 0.01 to 1 and `theta_star` from 1.2 to 6. Beyond
        that the outliers tend to become the rule, and the tail a Gumbel distribution's.

        Parameters
        ----------
        gauges : list
            Each gauge's Events or annual maxima, all of one duration.

        Returns
        -------
        dict
            `lambda_star` and `theta_star`, which have no unit.
        """
        if isinstance(gauges, Events | Mapping | pd.DataFrame):
            raise InputError("Give a list, with each gauge's Events or annual maxima as an item.")
        samples = [checked_maxima(gauge) for gauge in gauges]
        if not samples or min(map(np.median, samples)) == 0:
            raise InputError("Give one or more gauges, each with rain in most of its years.")
        pooled = np.concatenate([sample / np.median(sample) for sample in samples])
        lambda_star, theta_star = numerics.shape_with_rare_outliers(pooled)
        return {"lambda_star": lambda_star, "theta_star": theta_star}

    @property
    def degenerate(self) -> str | None:
        """Why the maxima did not identify two components; None if they did, or none were fitted."""
        return self.origin.findings if self.origin else None

    @property
    def theta_star(self) -> float:
        """theta2 / theta1: how much larger the outliers are than the ordinary events."""
        return self.theta2 / self.theta1

    @property
    def lambda_star(self) -> float:
        """lambda2 / lambda1^(1 / theta_star): how frequent the outliers are (Eq. 15)."""
        return self.lambda2 / self.lambda1 ** (1 / self.theta_star)

    @property
    def skewness(self) -> float:
        """The coefficient of skewness of Eq. 17; 1.14 for a Gumbel distribution."""
        # The depth is a smooth function of a Gumbel variable, so an even grid integrates it well.
        y = np.arange(-4, 60, 0.05)
        weights = 0.05 * np.exp(-y - np.exp(-y))
        x = numerics.depth_of_count(np.exp(-y), **self.parameter_values())
        x -= weights @ x
        return float(weights @ x**3 / (weights @ x**2) ** 1.5)

    def density(self, depth: ArrayLike) -> Floats:
        """Return the probability density of the annual maximum.

        Parameters
        ----------
        depth : float or array_like
            The depth, in mm.

        Returns
        -------
        numpy.ndarray
            The density per mm, in the shape of `depth`.
        """
        depths = check.floats("depth", depth)
        first, second = _counts(self, np.maximum(depths, 0))
        density = (first / self.theta1 + second / self.theta2) * np.exp(-first - second)
        return np.where(depths >= 0, density, 0.0)[()]

    def quantile(self, probability: ArrayLike) -> Floats:
        """Return the depth that a year's maximum stays below with a given probability.

        Parameters
        ----------
        probability : float or array_like
            Between 0 and 1.

        Returns
        -------
        numpy.ndarray
            The depths in mm, in the shape of `probability`.
        """
        p = check.floats("probability", probability)
        if ((p <= 0) | (p >= 1)).any():
            raise InputError("probability must lie between 0 and 1. Give 0.99, not 99.")
        return self._depth_exceeded(-np.log(p))

    def sample(self, years: int, seed: int = 0) -> Floats:
        """Draw random annual maxima.

        Parameters
        ----------
        years : int
            How many to draw.
        seed : int
            The seed of the random numbers.

        Returns
        -------
        numpy.ndarray
            The maxima in mm; 0 for a year without an event.
        """
        size = check.whole("years", years, least=1)
        return self._depth_exceeded(check.generator(seed).exponential(size=size))

    def _depth_exceeded(self, count: Floats) -> Floats:
        return np.maximum(numerics.depth_of_count(count, **self.parameter_values()), 0)

    def _log_cdf(self, depths: Floats) -> Floats:
        ordinary, outliers = _counts(self, depths)
        return -(ordinary + outliers)

    def _return_levels(self, periods: Floats) -> Floats:
        return self._depth_exceeded(-np.log1p(-1 / periods))

    @classmethod
    def _from_fit(cls, values: Floats, parameters: Floats, gain: Floats, origin: Origin) -> Self:
        """The model that `most_likely` found, with the reason why it is degenerate, if it is."""
        if not np.isfinite(parameters).all():
            raise FitError(
                "The TCEV fit did not converge: the annual maxima vary too little. Check the "
                "rain, or use a longer record."
            )
        model = cls(*parameters.tolist())
        doubt = None if origin.choices["regional"] else _degeneracy(model, values, float(gain))
        return model.with_origin(replace(origin, findings=doubt))

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        origin = Origin(None, self.fitted_origin().choices)
        samples = resampled(events.annual_maxima().to_numpy(), counts)
        parameters, gains = numerics.most_likely(samples, origin.choices["regional"])
        for found in zip(samples, parameters, gains, strict=True):
            yield attempt(self._from_fit, *found, origin)


def _counts(model: Tcev, depths: Floats) -> tuple[Floats, Floats]:
    """The ordinary and the outlier events a year that exceed each depth."""
    ordinary = model.lambda1 * np.exp(-depths / model.theta1)
    outliers = model.lambda2 * np.exp(-depths / model.theta2)
    return ordinary, outliers


def _degeneracy(model: Tcev, maxima: Floats, gain: float) -> str | None:
    """Why the maxima do not identify two components, or None if they do.

    `gain` is what the second component adds to the Gumbel distribution's log-likelihood.
    """
    if gain <= numerics.LEAST_GAIN:
        return "no second component was found, so this is a Gumbel distribution (lambda2 = 0)"
    # A maximum belongs to each component in proportion to that component's density.
    first, second = _counts(model, maxima)
    ordinary = np.sum(first / (first + second / model.theta_star))
    outliers = len(maxima) - ordinary
    if min(ordinary, outliers) < _FEWEST_IN_COMPONENT:
        name = "outlier" if outliers < ordinary else "ordinary"
        return f"the {name} component rests on fewer than {_FEWEST_IN_COMPONENT:g} annual maxima"
    if gain < _NEEDED_GAIN:
        return (
            f"the second component raises the log-likelihood by only {gain:.1f}, where "
            f"{_NEEDED_GAIN:.1f} would tell it from a single Gumbel distribution"
        )
    return None


def _checked_regional(lambda_star: float | None, theta_star: float | None) -> tuple[float, float]:
    """The two regional parameters as floats, if they lie in their ranges."""
    lambda_star = check.number("lambda_star", lambda_star)
    theta_star = check.number("theta_star", theta_star)
    pair = (lambda_star, theta_star)
    if lambda_star < 0 or theta_star < 1:
        raise InputError(f"(lambda_star, theta_star) is {pair}. They must be at least 0 and 1.")
    return pair
