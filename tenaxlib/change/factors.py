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

PERIODS = (2, 5, 10, 20, 50, 100)  # 1 / (1 - F) at the paper's six probabilities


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
        factors = np.array([[each.factor] for each in models])
        return factors * inner[0].return_levels_of(inner, periods)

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


def change_factor(
    present: AnnualMaximumModel, future: AnnualMaximumModel, periods: ArrayLike = PERIODS
) -> Floats:
    """C(F): the future return level over the present one, at `periods` = 1 / (1 - F).

    Examples
    --------
    >>> present = tx.datasets.published_model()
    >>> tx.change.change_factor(present, present.shifted(delta_mu=1), [10, 100]).round(3)
    array([1.118, 1.118])
    """
    require_model("present", present)
    require_model("future", future)
    years = checked_periods(periods)
    levels = present.return_level(years)
    if np.any(levels <= 0):
        raise InputError("A present return level is 0 mm, so it has no factor. Use longer periods.")
    return future.return_level(years) / levels


@dataclass(frozen=True)
class GevChange:
    """A factor on the GEV's number of storms and one on its scale. The shape stays.

    Parameters
    ----------
    k, m : float
        On Lambda and theta of De Luca's Eq. 5. C(F) tends to `m` for the rarest depths.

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
    def fit(cls, present: Gev, factors: ArrayLike, *, periods: ArrayLike = PERIODS) -> Self:
        """The `k` and `m` at the minimum of Eq. 4c. The arguments are as for `TcevChange.fit`."""
        target, years = _checked_curve(factors, periods)
        change_factor(present, cls().apply(present), years)  # raises if a level is 0
        # C(F) = m + m ln(k) theta / x is a straight line in theta / x, and the line with the
        # least absolute gaps passes through two of the points.
        ratio = present.scale / present.return_level(years)
        pairs = np.argwhere(years[:, None] < years)
        lines = [np.polyfit(ratio[pair], target[pair], 1) for pair in pairs]
        if not lines:
            raise FitError("k and m cannot be told apart. Give factors at two or more periods.")
        slope, m = min(lines, key=lambda line: np.abs(np.polyval(line, ratio) / target - 1).sum())
        if m <= 0:
            raise FitError("The future depths would fall as the period grows. Check the factors.")
        return cls(math.exp(slope / m), float(m))

    def apply(self, present: Gev) -> Gev:
        """The future distribution."""
        if not isinstance(present, Gev):
            raise InputError(f"present is a {type(present).__name__}. Give a Gev.")
        location = present.location + present.scale * math.log(self.k)
        return Gev(self.m * location, self.m * present.scale, present.xi)


@dataclass(frozen=True)
class TcevChange:
    """A factor on each of the TCEV's four parameters.

    Parameters
    ----------
    k1, k2 : float
        On `lambda1` and `lambda2`, the numbers of ordinary and of outlier events.
    q, m : float
        On `theta1` and `theta2`, their mean depths. C(F) tends to `m` for the rarest depths.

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
        cls, present: Tcev, factors: ArrayLike, *, q: float, m: float, periods: ArrayLike = PERIODS
    ) -> Self:
        """The `k1` and `k2` at the global minimum of `misfit`, for the given `q` and `m`.

        Parameters
        ----------
        present : Tcev
        factors : array_like
            The change factor at each of `periods`: 1.15 for an increase of 15 %.
        q, m : float
        periods : array_like
            1 / (1 - F), in years. The default is the paper's 2, 5, 10, 20, 50 and 100.
        """
        scaled = cls(1, 1, q, m).apply(present)
        target, years = _checked_curve(factors, periods)
        if scaled.lambda2 == 0 or scaled.theta_star < 1 + 1e-9 or len(np.unique(years)) < 2:
            raise FitError(
                "k1 and k2 cannot be told apart. They need a TCEV with two distinct components "
                "(lambda2 > 0 and theta2 > theta1), and factors at two or more periods."
            )
        change_factor(present, present, years)  # raises if a level is 0
        k1, k2 = _search(scaled, target * present.return_level(years), -np.log1p(-1 / years))
        if min(k1, k2) < 1e-4:
            warn(
                FitWarning,
                f"The best fit removes the {'ordinary' if k1 < k2 else 'outlier'} component, so "
                "this curve does not suit these values of q and m. Check `misfit`.",
            )
        return cls(max(k1, 1e-12), k2, q, m)

    def apply(self, present: Tcev) -> Tcev:
        """The future distribution."""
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
        """The factor on the number of all events (Eq. 27)."""
        future = self.apply(present)
        return (future.lambda1 + future.lambda2) / (present.lambda1 + present.lambda2)

    def misfit(self, present: Tcev, factors: ArrayLike, periods: ArrayLike = PERIODS) -> float:
        """S of Eq. 4c: the sum of the absolute relative gaps between our C(F) and `factors`."""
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
        return 1 + int(self.m > self.q) + 2 * int(self.q > 1)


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
    along = np.linspace([0, 1], [1, 0], 200)[:, None] / np.maximum(lines, 1e-100)
    between = (along[::5, :, None] + along[::5, None]) / 2
    points = np.vstack([crossings, along.reshape(-1, 2), between.reshape(-1, 2)])
    points = points[(points >= 0).all(axis=1) & points.any(axis=1)]
    start = points[misfit(points).argmin()]
    best = optimize.minimize(
        misfit, start, method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-10}
    )
    return abs(float(best.x[0])), abs(float(best.x[1]))
