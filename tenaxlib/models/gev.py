"""The generalized extreme value distribution (De Luca et al. 2024, Section 2.1).

    G(x) = exp(-(1 + xi z)^(-1 / xi)),  where z = (x - location) / scale

With xi = 0 it is the Gumbel distribution, G(x) = exp(-exp(-z)).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tenaxlib._numerics import gev as numerics
from tenaxlib._numerics.resampling import resampled
from tenaxlib.errors import FitError, FitWarning, InputError, ShortRecordWarning, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.sample import Events
from tenaxlib.models.base import SHORT_RECORD, AnnualMaximumModel, Origin, attempt

_Method = Literal["l-moments", "mle", "prior"]
FEWEST_MAXIMA = 5
_ALIKE = (
    "All the annual maxima, or all but one, are equal, so they have no shape to fit. Check the "
    "rain, or use a longer record."
)
_NO_MAXIMUM = (
    "The GEV likelihood has no maximum with a shape between -1 and 1: the maxima are too few or "
    "too irregular. Use a longer record, or Gev.fit with method='l-moments'."
)


@dataclass(frozen=True)
class Gev(AnnualMaximumModel):
    """The GEV distribution: G(x) = exp(-(1 + xi (x - location) / scale)^(-1 / xi)).

    Parameters
    ----------
    location : float
        The depth in mm that the annual maximum exceeds in 63 % of the years.
    scale : float
        The spread of the annual maxima, in mm.
    xi : float
        The shape, with Coles's sign: above 0 the tail is heavy, and 0 is the Gumbel distribution.
        De Luca's b and SciPy's c are -xi.

    Examples
    --------
    >>> tx.Gev(location=10, scale=4, xi=0.1).return_level([10, 100]).round(1)
    array([20.1, 33.4])
    """

    location: float
    scale: float
    xi: float

    def __post_init__(self) -> None:
        check.number("location", self.location)
        check.number("scale", self.scale, above=0)
        check.number("xi", self.xi)

    @classmethod
    def fit(cls, maxima: Events | ArrayLike, method: _Method = "l-moments") -> Self:
        """Fit to annual maxima.

        Parameters
        ----------
        maxima : Events or array_like
            Events, of which each year's largest is used, or the maxima themselves in mm. Only a
            fit to Events can be passed to `bootstrap`.
        method : {"l-moments", "mle", "prior"}
            Maximum likelihood starts from the L-moment fit and from a Gumbel distribution, and
            looks for a shape between -1 and 1. "prior" multiplies the likelihood by Martins and
            Stedinger's prior for the shape, a beta distribution from -0.5 to 0.5 with a mean of
            0.1. That steadies the rare depths of a short record.

        Returns
        -------
        Gev
            The fitted distribution.

        Examples
        --------
        >>> maxima = [12.1, 9.4, 17.8, 11.0, 14.6, 25.3, 8.7, 13.2, 10.5, 19.9]
        >>> bool(tx.Gev.fit(maxima).xi > 0)  # a heavy tail
        True
        """
        check.choice("method", method, ("l-moments", "mle", "prior"))
        values = checked_maxima(maxima)
        location, scale, xi = require_found(estimate(values, method), values)
        if np.isinf(numerics.log_density(values, location, scale, xi)).any():
            warn(
                FitWarning,
                f"The fitted GEV ends at {location - scale / xi:.3g} mm, and the record has a "
                "maximum beyond that. Check the maxima, or try method='mle'.",
            )
        return cls(location, scale, xi).with_origin(Origin(events_of(maxima), {"method": method}))

    @classmethod
    def from_l_moments(cls, l1: float, l2: float, t3: float) -> Self:
        """Return the GEV that has these L-moments.

        Parameters
        ----------
        l1 : float
            The mean, in mm.
        l2 : float
            The L-scale, in mm.
        t3 : float
            The L-skewness, between -1 and 1.

        Returns
        -------
        Gev
            The distribution.
        """
        l1 = check.number("l1", l1)
        l2 = check.number("l2", l2, above=0)
        t3 = check.number("t3", t3, above=-1, below=1)
        return cls(*numerics.match_l_moments(l1, l2, t3).tolist())

    @classmethod
    def from_de_luca(cls, lambda_: float, theta: float, b: float) -> Self:
        """Return the GEV with the parameters of De Luca's Eq. 5.

        Parameters
        ----------
        lambda_ : float
            Lambda, which is exp(location / scale).
        theta : float
            The scale, in mm.
        b : float
            The shape, which is -xi.

        Returns
        -------
        Gev
            The distribution.
        """
        log_rate = math.log(check.number("lambda_", lambda_, above=0))
        theta = check.number("theta", theta, above=0)
        xi = 0.0 - check.number("b", b)  # a bare minus sign would turn 0.0 into -0.0
        return cls(theta * log_rate, theta, xi)

    @property
    def de_luca(self) -> dict[str, float]:
        """The parameters of De Luca's Eq. 5, as `from_de_luca` takes them."""
        rate = float(np.exp(self.location / self.scale))
        return {"lambda_": rate, "theta": self.scale, "b": 0.0 - self.xi}

    @property
    def skewness(self) -> float:
        """The coefficient of skewness (De Luca's Eq. 6). It is infinite from xi = 1/3 on."""
        if self.xi >= 1 / 3:
            return math.inf
        if abs(self.xi) < 1e-3:  # Eq. 6 cancels to noise here, so draw a line through it
            below = Gev(0, 1, -1e-3).skewness
            above = Gev(0, 1, 1e-3).skewness
            gumbel = 12 * math.sqrt(6) * special.zeta(3) / math.pi**3
            return float(np.interp(self.xi, [-1e-3, 0, 1e-3], [below, gumbel, above]))
        g1, g2, g3 = special.gamma(1 - self.xi * np.arange(1, 4))
        return float(np.sign(self.xi) * (g3 - 3 * g2 * g1 + 2 * g1**3) / (g2 - g1**2) ** 1.5)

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
        return np.exp(numerics.log_density(depths, self.location, self.scale, self.xi))

    def _log_cdf(self, depths: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.exp(-numerics.to_gumbel((depths - self.location) / self.scale, self.xi))

    def _return_levels(self, periods: Floats) -> Floats:
        gumbel = -np.log(-np.log1p(-1 / periods))
        z = numerics.from_gumbel(gumbel, self.xi)
        return np.maximum(self.location + self.scale * z, 0)

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        samples = resampled(events.annual_maxima().to_numpy(), counts)
        estimates = estimate(samples, self.fitted_origin().choices["method"])
        for parameters, values in zip(estimates, samples, strict=True):
            found = attempt(require_found, parameters, values)
            yield found if isinstance(found, FitError) else type(self)(*found)


def estimate(maxima: Floats, method: _Method, covariate: Floats | None = None) -> Floats:
    """The location, scale and xi that suit the maxima on the last axis; NaN if none do."""
    if method == "l-moments":
        return numerics.match_l_moments(*numerics.sample_l_moments(maxima))
    return numerics.most_likely(maxima, covariate, prior=method == "prior")


def require_found(parameters: Floats, maxima: Floats) -> list[float]:
    """One sample's `estimate`. Raises with the reason if there is none."""
    if np.isnan(parameters).any():
        _, _, t3 = numerics.sample_l_moments(maxima)
        raise FitError(_ALIKE if np.isnan(t3) else _NO_MAXIMUM)
    return parameters.tolist()


def events_of(maxima: Events | ArrayLike) -> Events | None:
    """Only a fit to events has years for the bootstrap to draw."""
    return maxima if isinstance(maxima, Events) else None


def require_one_a_year(maxima: Any) -> None:
    """Refuse a whole series, if its dates show that it is one."""
    is_xarray = hasattr(maxima, "indexes")
    indexes = maxima.indexes.values() if is_xarray else [getattr(maxima, "index", None)]
    for index in indexes:
        years = getattr(index, "year", [])
        # The maxima of two hydrological years may fall in one calendar year.
        if len(years) > 1.5 * len(set(years)):
            raise InputError(
                f"There are {len(years)} values in {len(set(years))} years, and the fit needs one "
                "annual maximum for each year. Take series.groupby(series.index.year).max()."
            )


def checked_maxima(maxima: Events | ArrayLike) -> Floats:
    """The annual maxima (mm) of events, or those given, if there are enough to fit."""
    require_one_a_year(maxima)
    if isinstance(maxima, Events):
        maxima = maxima.annual_maxima()
    values = check.sample("maxima", maxima)
    if values.ndim != 1 or (values < 0).any():
        raise InputError("Give Events, or a list of one depth in mm for each year, none negative.")
    if len(values) > 365 and np.mean(values == 0) > 0.25:
        raise InputError("Many values are zero, as in a daily series. Give each year's maximum.")
    if len(values) < FEWEST_MAXIMA:
        raise FitError(
            f"Too few annual maxima: {len(values)}, where the fit needs {FEWEST_MAXIMA}. Use a "
            "longer record, or Smev, which learns from every storm."
        )
    if np.ptp(values) == 0:
        raise FitError(_ALIKE)
    if len(values) < SHORT_RECORD:
        warn(
            ShortRecordWarning,
            f"There are only {len(values)} annual maxima. With fewer than {SHORT_RECORD}, "
            "return levels are rough and bootstrap intervals are too narrow.",
        )
    return values
