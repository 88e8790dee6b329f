"""One GEV for all durations, by simple scaling or multiscaling (Eqs. 4 to 6 of the paper).

Its likelihood (Eq. D4) takes one table of maxima or two. A table has five parameters: ln location,
ln scale, xi, eta1 and eta2. A hypothesis says which of them are tied together, so the same code
serves simple scaling, multiscaling, and a parameter that observations and model share.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import optimize

from tenaxlib._numerics.gev import XI_LIMIT, log_density
from tenaxlib.errors import FitError, FitWarning, InputError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Flags, Floats, Ints
from tenaxlib.evaluation.maxima import checked_maxima
from tenaxlib.evaluation.uncertainty import Estimate, jackknife
from tenaxlib.models.gev import Gev
from tenaxlib.record.quality import HOUR

NAMES = ["location", "scale", "xi", "eta1", "eta2"]
BLOCKS = {"location": [0], "scale": [1], "xi": [2], "exponents": [3, 4]}  # positions in NAMES
# Which free parameter each of the five takes. Under simple scaling, eta2 is the same as eta1.
_SIMPLE_SCALING = [0, 1, 2, 3, 3]
_MULTISCALING = [0, 1, 2, 3, 4]
_LOWER = [-20, -20, -XI_LIMIT, 0, 0]
_UPPER = [20, 20, XI_LIMIT, 1, 1]
_STEP = 1e-6  # for the numerical gradient
_IMPOSSIBLE = 1e3  # the optimiser's cost where a maximum lies beyond the GEV's end


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The likelihood of the scaling GEV, for one table of maxima or for two.

    Each table has the rows year, ln hours and intensity (mm/h), and a column for each maximum.
    Row k of `ties` says which of the free parameters are the five parameters of table k.
    """

    tables: list[Floats]
    ties: Ints

    @classmethod
    def of(cls, maxima: pd.DataFrame, multiscaling: bool = True, name: str = "maxima") -> Self:
        year, hours, depth = checked_maxima(maxima, name)
        if len(np.unique(hours)) < 3 or len(np.unique(year)) < 5:
            raise InputError(f"{name} needs at least 3 durations and 5 years. Give more.")
        if any(np.ptp(depth[hours == duration]) == 0 for duration in np.unique(hours)):
            raise FitError(f"A duration in {name} has no two different depths. Leave it out.")
        ties = np.array([_MULTISCALING if multiscaling else _SIMPLE_SCALING])
        return cls([np.array([year, np.log(hours), depth / hours])], ties)

    def joined(self, other: Self, shared: list[int]) -> Self:
        """Both multiscaling tables, with the parameters at `shared` tied together."""
        first = np.array(_MULTISCALING)
        second = np.where(np.isin(first, shared), first, first + 5)
        # Number the free parameters from 0 again, without holes.
        ties = np.unique([*first, *second], return_inverse=True)[1].reshape(2, 5)
        return type(self)(self.tables + other.tables, ties)

    def log_densities(self, free: Floats) -> Floats:
        """The log density of every maximum (columns) for every set of parameters (rows)."""
        parts = []
        for (_, log_hours, intensity), ties in zip(self.tables, self.ties, strict=True):
            log_mu, log_sigma, xi, eta1, eta2 = free[:, ties].T[..., None]
            log_durations, which = np.unique(log_hours, return_inverse=True)
            mu = np.exp(log_mu - eta1 * log_durations)
            sigma = np.exp(log_sigma - eta2 * log_durations)
            parts.append(log_density(intensity, mu[:, which], sigma[:, which], xi))
        return np.hstack(parts)

    def allows(self, free: Floats) -> Flags:
        """Whether |xi| < 1 and 0 < eta1 <= eta2 < 1 (Eq. 6), for every set of parameters."""
        parameters = free[:, self.ties]  # sets of parameters, tables, the five parameters
        inside = ((parameters > _LOWER) & (parameters < _UPPER)).all(axis=2)
        ordered = parameters[..., 3] <= parameters[..., 4]
        return np.asarray((inside & ordered).all(axis=1))

    def exponent_pairs(self) -> list[tuple[int, int]]:
        """The positions of eta1 and eta2 among the free parameters, where the two differ."""
        pairs = {(eta1, eta2) for eta1, eta2 in self.ties[:, BLOCKS["exponents"]] if eta1 != eta2}
        return sorted(pairs)

    def scores(self, free: Floats) -> Floats:
        """The gradient of each maximum's log density: a row for each parameter."""
        nudges = _STEP * np.eye(len(free))
        up = self.log_densities(free + nudges)
        down = self.log_densities(free - nudges)
        with np.errstate(invalid="ignore"):
            return np.nan_to_num((up - down) / (2 * _STEP), posinf=0, neginf=0)

    def maximise(self, start: Floats | None = None) -> tuple[Floats, float]:
        """The most likely free parameters, and their log-likelihood."""
        size = int(self.ties.max()) + 1
        bounds = np.zeros((size, 2))
        bounds[self.ties] = np.column_stack([_LOWER, _UPPER])
        unit = np.eye(size)
        gaps = [unit[eta2] - unit[eta1] for eta1, eta2 in self.exponent_pairs()]  # none below 0
        result = optimize.minimize(
            lambda free: min(-self.log_densities(free[None]).mean(), _IMPOSSIBLE),
            self._gumbel_start() if start is None else start,
            jac=lambda free: -self.scores(free).mean(axis=1),
            method="SLSQP",
            bounds=bounds,
            constraints=[optimize.LinearConstraint(gaps, lb=0)] if gaps else [],
            options={"ftol": 1e-11, "maxiter": 300},
        )
        xi = result.x[self.ties[:, BLOCKS["xi"]]]
        if not result.success or result.fun >= _IMPOSSIBLE or np.abs(xi).max() > XI_LIMIT - 1e-3:
            raise FitError(
                "The scaling GEV has no best fit with a shape between -1 and 1. Check the maxima "
                "for faulty values, and that they are depths in mm; or give more years."
            )
        return result.x, -float(result.fun) * sum(table.shape[1] for table in self.tables)

    def estimate(self) -> Estimate:
        """The five parameters of one table, with their errors from leaving out each year."""
        (table,) = self.tables
        best, _ = self.maximise()

        def measure(kept: Flags) -> Floats:
            free, _ = replace(self, tables=[table[:, kept]]).maximise(best)
            return self.natural(free)

        return jackknife(measure, years=table[0])

    def natural(self, free: Floats) -> Floats:
        """The first table's location, scale, xi, eta1 and eta2, on the last axis."""
        full = free[..., self.ties[0]]
        return np.concatenate([np.exp(full[..., :2]), full[..., 2:]], axis=-1)

    def _gumbel_start(self) -> Floats:
        """Simple scaling by moments. With xi = 0 every depth is possible."""
        starts = []
        for _, log_hours, intensity in self.tables:
            wet = intensity > 0
            slope, _ = np.polyfit(log_hours[wet], np.log(intensity[wet]), 1)
            eta = np.clip(-slope, 0.05, 0.95)
            hourly = intensity * np.exp(eta * log_hours)
            location = np.quantile(hourly, 0.37) or hourly.mean()  # a GEV has 1/e below it
            starts.append([np.log(location), np.log(hourly.std()), 0, eta, eta])
        # A free parameter starts at the mean of the parameters that are tied to it.
        return np.bincount(self.ties.ravel(), np.ravel(starts)) / np.bincount(self.ties.ravel())


@dataclass(frozen=True)
class DurationScaling:
    """The annual maximum intensity over d hours is GEV(location d^-eta1, scale d^-eta2, xi).

    Attributes
    ----------
    location : float
        The location at one hour, in mm/h.
    scale : float
        The scale at one hour, in mm/h.
    xi : float
        The shape, with Coles's sign.
    eta1 : float
        The scaling exponent of the location.
    eta2 : float
        The scaling exponent of the scale. It equals `eta1` under simple scaling.
    loglik : float
        The paper's log-likelihood, which takes the maxima of one year to be independent.
    aic : float
        Akaike's information criterion, from `loglik`. Lower is better.
    """

    location: float
    scale: float
    xi: float
    eta1: float
    eta2: float
    loglik: float
    aic: float
    _likelihood: Likelihood = field(repr=False, compare=False)

    def at(self, duration: Duration) -> Gev:
        """Return the distribution of the annual maximum for one duration.

        Parameters
        ----------
        duration : str or timedelta
            Such as "6h".

        Returns
        -------
        Gev
            The distribution of the depth, in mm.
        """
        d = check.seconds("duration", duration) / HOUR
        return Gev(self.location * d ** (1 - self.eta1), self.scale * d ** (1 - self.eta2), self.xi)

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """Return the parameters' intervals, from leaving out one year at a time.

        Unlike the likelihood, this allows for the dependence between durations.

        Parameters
        ----------
        level : float
            The share that the interval encloses, such as 0.9.

        Returns
        -------
        pandas.DataFrame
            `estimate`, `lower` and `upper`, with a row for each of the five parameters.
        """
        level = check.probability("level", level)
        return self._likelihood.estimate().interval(level).set_axis(NAMES)


def fit_duration_scaling(maxima: pd.DataFrame, *, multiscaling: bool = True) -> DurationScaling:
    """Fit one GEV to the annual maxima of all durations, by maximum likelihood.

    Parameters
    ----------
    maxima : pandas.DataFrame
        `year`, `hours` and `depth` (mm), as `annual_maxima` returns.
    multiscaling : bool
        Allow 0 < eta1 <= eta2 < 1 (Eq. 6). Otherwise the two are equal (Eq. 5).

    Returns
    -------
    DurationScaling
        The five parameters. Its `at` gives the GEV of any duration.

    Examples
    --------
    >>> hours = np.tile([1, 6, 24], 500)
    >>> intensity = np.random.default_rng(0).gumbel(15 * hours**-0.6, 5 * hours**-0.8)
    >>> maxima = pd.DataFrame({"year": np.arange(1500) // 3, "hours": hours})
    >>> fit = tx.evaluation.fit_duration_scaling(maxima.assign(depth=intensity * hours))
    >>> round(fit.eta1, 1), round(fit.eta2, 1)
    (0.6, 0.8)
    """
    likelihood = Likelihood.of(maxima, multiscaling)
    free, loglik = likelihood.maximise()
    location, scale, xi, eta1, eta2 = likelihood.natural(free).tolist()
    if eta1 < 1e-6 or eta2 > 1 - 1e-6:
        warn(
            FitWarning,
            "A scaling exponent stopped at its limit of 0 or 1. Check that the maxima are depths "
            "in mm, not intensities.",
        )
    aic = 2 * len(free) - 2 * loglik
    return DurationScaling(location, scale, xi, eta1, eta2, loglik, aic, likelihood)
