"""Change factors: simple allowances, the GEV's and the TCEV's (De Luca et al. 2024)."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from tenaxlib._numerics.tcev import depth_of_count
from tenaxlib.errors import FitError, FitWarning, InputError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.sample import Events
from tenaxlib.models.base import AnnualMaximumModel, checked_periods
from tenaxlib.models.gev import Gev
from tenaxlib.models.tcev import Tcev

_PERIODS = (2, 5, 10, 20, 50, 100)  # 1 / (1 - F) at the paper's six probabilities


def flat_increase(model: AnnualMaximumModel, increase: float) -> AnnualMaximumModel:
    """Raise every depth of a model by the same fraction.

    Parameters
    ----------
    model : model of the annual maximum
        The present climate, such as a `Tenax` or a `Gev`.
    increase : float
        The fraction: 0.2 for 20 %.

    Returns
    -------
    model of the annual maximum
        The future climate. It has `return_level`, `return_period` and `cdf`.

    Examples
    --------
    >>> future = tx.change.flat_increase(tx.Gev(location=10, scale=4, xi=0.1), 0.2)
    >>> future.return_level([10, 100]).round(1)
    array([24.1, 40. ])
    """
    return Scaled(model, 1 + _checked_fraction("increase", increase))


def per_degree(model: AnnualMaximumModel, warming: float, rate: float = 0.07) -> AnnualMaximumModel:
    """Raise every depth of a model by a fixed rate for each degree of warming.

    Parameters
    ----------
    model : model of the annual maximum
        The present climate, such as a `Tenax` or a `Gev`.
    warming : float
        The rise in temperature, in °C.
    rate : float
        The growth per °C, which is compounded: 0.07 for 7 %.

    Returns
    -------
    model of the annual maximum
        The future climate. It has `return_level`, `return_period` and `cdf`.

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
        factors = np.array([[each.factor] for each in models])
        return factors * inner[0].return_levels_of(inner, periods)

    def parameter_values(self) -> dict[str, float]:
        own = self.model.parameters.to_dict()
        return own | {"factor": self.factor * own.get("factor", 1)}

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        for model in self.model.refit(events, counts):
            yield model if isinstance(model, FitError) else type(self)(model, self.factor)


def change_factor(
    present: AnnualMaximumModel, future: AnnualMaximumModel, periods: ArrayLike = _PERIODS
) -> Floats:
    """Return the change factor C(F): the future return level over the present one.

    Parameters
    ----------
    present : model of the annual maximum
        The present climate.
    future : model of the annual maximum
        The future climate. It may be a model of another kind.
    periods : array_like
        The return periods 1 / (1 - F), in years. The default is the paper's 2, 5, 10, 20, 50 and
        100.

    Returns
    -------
    numpy.ndarray
        The factor at each period: 1.15 for an increase of 15 %.

    Examples
    --------
    >>> present = tx.datasets.published_model()
    >>> tx.change.change_factor(present, present.shifted(delta_mu=1), [10, 100]).round(3)
    array([1.118, 1.118])
    """
    require_model("present", present)
    require_model("future", future)
    years = checked_periods(periods)
    levels = _present_levels(present, years)
    return future.return_level(years) / levels


@dataclass(frozen=True)
class GevChange:
    """A factor on the GEV's number of storms and one on its scale. The shape stays.

    Parameters
    ----------
    k : float
        The factor on the number of storms, which is Lambda in De Luca's Eq. 5.
    m : float
        The factor on the scale theta. C(F) tends to `m` for the rarest depths.

    Examples
    --------
    >>> present = tx.Gev.from_de_luca(lambda_=15, theta=8, b=-0.1)
    >>> curve = [1.106, 1.123, 1.134, 1.147, 1.166, 1.179]
    >>> future = tx.change.GevChange.fit(present, curve).apply(present)
    >>> tx.change.change_factor(present, future, [2, 100]).round(2)
    array([1.08, 1.17])
    """

    k: float = 1.0
    m: float = 1.0

    def __post_init__(self) -> None:
        check.number("k", self.k, above=0)
        check.number("m", self.m, above=0)

    @classmethod
    def fit(cls, present: Gev, factors: ArrayLike, *, periods: ArrayLike = _PERIODS) -> Self:
        """Find the `k` and `m` that best give a curve of change factors (Eq. 4c).

        Parameters
        ----------
        present : Gev
            The present climate.
        factors : array_like
            The change factor at each of `periods`: 1.15 for an increase of 15 %.
        periods : array_like
            1 / (1 - F), in years. The default is the paper's 2, 5, 10, 20, 50 and 100.

        Returns
        -------
        GevChange
            The change with the least sum of absolute relative gaps.
        """
        target, years = _checked_curve(factors, periods)
        cls().apply(present)  # refuses any model but a Gev
        # C(F) = m + m ln(k) theta / x is a straight line in theta / x, and the line with the
        # least absolute gaps passes through two of the points.
        ratio = present.scale / _present_levels(present, years)
        pairs = np.argwhere(years[:, None] < years)
        lines = [np.polyfit(ratio[pair], target[pair], 1) for pair in pairs]
        if not lines:
            raise FitError("k and m cannot be told apart. Give factors at two or more periods.")
        slope, m = min(lines, key=lambda line: np.abs(np.polyval(line, ratio) / target - 1).sum())
        if m <= 0:
            raise FitError("The future depths would fall as the period grows. Check the factors.")
        return cls(math.exp(slope / m), float(m))

    def apply(self, present: Gev) -> Gev:
        """Apply the change to a GEV.

        Parameters
        ----------
        present : Gev
            The present climate.

        Returns
        -------
        Gev
            The future climate.
        """
        if not isinstance(present, Gev):
            raise InputError(f"present is a {type(present).__name__}. Give a Gev.")
        location = present.location + present.scale * math.log(self.k)
        return Gev(self.m * location, self.m * present.scale, present.xi)


@dataclass(frozen=True)
class TcevChange:
    """A factor on each of the TCEV's four parameters.

    Parameters
    ----------
    k1 : float
        The factor on `lambda1`, the number of ordinary events.
    k2 : float
        The factor on `lambda2`, the number of outliers.
    q : float
        The factor on `theta1`, the mean depth of an ordinary event.
    m : float
        The factor on `theta2`, the mean depth of an outlier. C(F) tends to `m` for the rarest
        depths.

    Examples
    --------
    >>> present = tx.Tcev(lambda1=15, theta1=8, lambda2=0.5, theta2=16)
    >>> curve = [1.106, 1.123, 1.134, 1.147, 1.166, 1.179]
    >>> change = tx.change.TcevChange.fit(present, curve, q=1.106, m=1.186)
    >>> round(change.k1, 2), round(change.k2, 2), change.scenario
    (0.96, 1.18, 4)
    >>> change.apply(present).return_level([10, 100]).round(1)
    array([48.5, 80.6])
    """

    k1: float = 1.0
    k2: float = 1.0
    q: float = 1.0
    m: float = 1.0

    def __post_init__(self) -> None:
        for name in ("k1", "q", "m"):
            check.number(name, getattr(self, name), above=0)
        if check.number("k2", self.k2) < 0:
            raise InputError(f"k2 is {self.k2!r}. Give a factor of 0 or more.")

    @classmethod
    def fit(
        cls, present: Tcev, factors: ArrayLike, *, q: float, m: float, periods: ArrayLike = _PERIODS
    ) -> Self:
        """Find the `k1` and `k2` that best give a curve of change factors, for a given `q` and `m`.

        Parameters
        ----------
        present : Tcev
            The present climate.
        factors : array_like
            The change factor at each of `periods`: 1.15 for an increase of 15 %.
        q : float
            The factor on the mean depth of an ordinary event.
        m : float
            The factor on the mean depth of an outlier.
        periods : array_like
            1 / (1 - F), in years. The default is the paper's 2, 5, 10, 20, 50 and 100.

        Returns
        -------
        TcevChange
            The change at the global minimum of `misfit`.
        """
        scaled = cls(1, 1, q, m).apply(present)
        target, years = _checked_curve(factors, periods)
        if scaled.lambda2 == 0 or scaled.theta_star < 1 + 1e-9 or len(np.unique(years)) < 2:
            raise FitError(
                "k1 and k2 cannot be told apart. They need a TCEV with two distinct components "
                "(lambda2 > 0 and theta2 > theta1), and factors at two or more periods."
            )
        future_depths = target * _present_levels(present, years)
        k1, k2 = _search(scaled, future_depths, counts=-np.log1p(-1 / years))
        if min(k1, k2) < 1e-4:
            warn(
                FitWarning,
                f"The best fit removes the {'ordinary' if k1 < k2 else 'outlier'} component, so "
                "this curve does not suit these values of q and m. Check `misfit`.",
            )
        return cls(max(k1, 1e-12), k2, q, m)

    def apply(self, present: Tcev) -> Tcev:
        """Apply the change to a TCEV.

        Parameters
        ----------
        present : Tcev
            The present climate.

        Returns
        -------
        Tcev
            The future climate.
        """
        if not isinstance(present, Tcev):
            raise InputError(f"present is a {type(present).__name__}. Give a Tcev.")
        theta1 = self.q * present.theta1
        theta2 = self.m * present.theta2
        if theta2 < theta1:
            raise InputError(
                f"With q = {self.q:g} and m = {self.m:g} the ordinary events outgrow the "
                "outliers. Give a smaller q or a larger m."
            )
        return Tcev(self.k1 * present.lambda1, theta1, self.k2 * present.lambda2, theta2)

    def k_total(self, present: Tcev) -> float:
        """Return the factor on the number of all events (Eq. 27).

        Parameters
        ----------
        present : Tcev
            The present climate, which sets the shares of ordinary events and outliers.

        Returns
        -------
        float
            The future number of events a year over the present one.
        """
        future = self.apply(present)
        return (future.lambda1 + future.lambda2) / (present.lambda1 + present.lambda2)

    def misfit(self, present: Tcev, factors: ArrayLike, periods: ArrayLike = _PERIODS) -> float:
        """Measure how far this change lies from a curve of change factors.

        Parameters
        ----------
        present : Tcev
            The present climate.
        factors : array_like
            The change factor at each of `periods`: 1.15 for an increase of 15 %.
        periods : array_like
            1 / (1 - F), in years.

        Returns
        -------
        float
            S of Eq. 4c: the sum of the absolute relative gaps between this change's C(F) and
            `factors`.
        """
        target, years = _checked_curve(factors, periods)
        return float(np.abs(change_factor(present, self.apply(present), years) / target - 1).sum())

    @property
    def scenario(self) -> int | None:
        """Which of the paper's four scenarios (Figs. 8 to 11) this is; None for any other change.

        All four have fewer ordinary events and more outliers. In 1 no depth grows, in 2 only the
        outliers' does, in 3 both grow alike, and in 4 the outliers' grows more.
        """
        if not (self.k1 < 1 < self.k2 and 1 <= self.q <= self.m):
            return None
        if self.q == 1:
            return 1 if self.m == 1 else 2
        return 3 if self.m == self.q else 4


def require_model(name: str, model: object) -> None:
    if not isinstance(model, AnnualMaximumModel):
        raise InputError(
            f"{name} is a {type(model).__name__}. Give a model of the annual maximum, such as a "
            "Tenax, Smev, Gev or Tcev."
        )


def _checked_curve(factors: ArrayLike, periods: ArrayLike) -> tuple[Floats, Floats]:
    target = check.floats("factors", factors).ravel()
    years = checked_periods(periods).ravel()
    if len(target) != len(years):
        raise InputError(
            f"There are {len(target)} factors for {len(years)} periods. Give one for each."
        )
    if ((target <= 0) | (target >= 5)).any():
        raise InputError("factors must be ratios above 0 and below 5. Give 1.15, not 15 or 115.")
    return target, years


def _checked_fraction(name: str, value: float) -> float:
    if not -1 < check.number(name, value) <= 1:
        raise InputError(f"{name} is {value!r}. Give a fraction above -1 and up to 1: 0.2, not 20.")
    return float(value)


def _present_levels(present: AnnualMaximumModel, periods: Floats) -> Floats:
    levels = present.return_level(periods)
    if np.any(levels <= 0):
        raise InputError("A present return level is 0 mm, so it has no factor. Use longer periods.")
    return levels


def _search(model: Tcev, depths: Floats, counts: Floats) -> tuple[float, float]:
    """Minimise Eq. 4c: `counts` events a year should exceed `depths`.

    The count is linear in k1 and k2, so each term of Eq. 4c vanishes on a straight line in their
    plane. The sum has a crease along each line, and most often its minimum where two cross. So
    try every crossing, points along every line and a grid between, and polish the best.
    """

    def misfit(k: Floats) -> Floats:
        first = model.lambda1 * np.abs(k[..., :1])
        second = model.lambda2 * np.abs(k[..., 1:])
        levels = depth_of_count(counts, first, model.theta1, second, model.theta2)
        return np.abs(levels / depths - 1).sum(axis=-1)

    rates = np.exp(-depths[:, None] / [model.theta1, model.theta2]) * [model.lambda1, model.lambda2]
    lines = rates / counts[:, None]  # line i: lines[i] @ k = 1
    pairs = lines[np.array(list(itertools.combinations(range(len(lines)), 2)))]
    crossings = np.linalg.pinv(pairs) @ np.ones(2)
    # Each line is followed from where it meets one axis to where it meets the other.
    along = np.linspace([0, 1], [1, 0], 200)[:, None] / np.maximum(lines, 1e-100)
    between = (along[::5, :, None] + along[::5, None]) / 2
    points = np.vstack([crossings, along.reshape(-1, 2), between.reshape(-1, 2)])
    points = points[(points >= 0).all(axis=1) & points.any(axis=1)]
    start = points[misfit(points).argmin()]
    tolerances = {"xatol": 1e-6, "fatol": 1e-10}
    best = optimize.minimize(misfit, start, method="Nelder-Mead", options=tolerances)
    return abs(float(best.x[0])), abs(float(best.x[1]))
