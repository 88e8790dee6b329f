"""Temperature models for climates that Eq. 6 does not suit, and the choice among all the models.

The skew-normal density is lopsided, and that of two seasons has two peaks. A model is chosen by
its name, or by AIC.
"""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from tenaxlib._numerics.newton import best_optimum
from tenaxlib.errors import FitError, FitWarning, InputError, quietly, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.models.base import attempt
from tenaxlib.models.temperature import BetaRule, GeneralizedNormal, Normal, quartic_fit
from tenaxlib.models.temperature_base import FromScipy, TemperatureModel, checked_sample

Family = Literal["generalized-normal", "normal", "skew-normal", "two-season", "aic"]
_LOG_SPREAD = (-3.0, 2.0)  # bounds on a scale's logarithm, in standard deviations of the sample


@dataclass(frozen=True)
class SkewNormal(FromScipy):
    """g(T) = 2 phi(z) Phi(alpha z) / scale, where z = (T - location) / scale.

    Parameters
    ----------
    location : float
        In °C. It is the mean only when alpha is 0.
    scale : float
        In °C. It is the standard deviation only when alpha is 0.
    alpha : float
        A negative alpha gives a long cold tail and a short warm one.

    Examples
    --------
    >>> round(tx.SkewNormal(location=20, scale=10, alpha=-3).mean(), 2)
    12.43
    """

    location: float
    scale: float
    alpha: float
    _family_name = "skewnorm"

    def __post_init__(self) -> None:
        check.number("location", self.location)
        check.number("scale", self.scale, above=0)
        check.number("alpha", self.alpha)

    @classmethod
    def fit(cls, temperatures: ArrayLike) -> Self:
        """Fit by maximum likelihood.

        Parameters
        ----------
        temperatures : array_like
            The events' temperatures in °C, at least 10 of them.

        Returns
        -------
        SkewNormal
            The fitted model.
        """
        values = checked_sample(temperatures)
        overall = Normal.fit(values)
        x = (values - overall.mu) / overall.sd

        def log_density(location: Floats, log_scale: Floats, alpha: Floats) -> Floats:
            z = (x - location) / np.exp(log_scale)
            return special.log_ndtr(alpha * z) - z**2 / 2 - log_scale

        # alpha = 0 is always a stationary point, so the search starts on either side of it.
        starts = [[-1.0, 0.35, 2.0], [1.0, 0.35, -2.0]]
        bounds = [(-10, 10), _LOG_SPREAD, (-100, 100)]
        location, log_scale, alpha = _most_likely(log_density, starts, bounds, "skew-normal")
        return cls(overall.mu + overall.sd * location, overall.sd * math.exp(log_scale), alpha)

    def _nodes(self, count: int) -> tuple[Floats, Floats]:
        z, weights = Normal(0, 1).nodes(count)
        weights = weights * special.ndtr(self.alpha * z)
        return self.location + self.scale * z, weights / weights.sum()


@dataclass(frozen=True)
class TwoSeasons(TemperatureModel):
    """A mixture of two normal densities: a cold season and a warm one (the paper's Fig. 3).

    Parameters
    ----------
    winter : Normal
        The temperatures of the cold season's events.
    summer : Normal
        The temperatures of the warm season's events.
    summer_share : float
        The share of the events that belong to `summer`.

    Examples
    --------
    >>> tx.TwoSeasons(tx.Normal(4, 4), tx.Normal(16, 4), summer_share=0.5).mean()
    10.0
    """

    winter: Normal
    summer: Normal
    summer_share: float

    def __post_init__(self) -> None:
        if not (isinstance(self.winter, Normal) and isinstance(self.summer, Normal)):
            raise InputError("winter and summer must be Normal models, such as Normal(4, 4).")
        check.probability("summer_share", self.summer_share)

    @classmethod
    def fit(cls, temperatures: ArrayLike) -> Self:
        """Fit all five parameters by maximum likelihood, from the temperatures alone.

        No calendar is used, so the likelihood compares with that of the other models. To split
        by month, as the paper does, fit a `Normal` to each season and pass both to `TwoSeasons`.

        Parameters
        ----------
        temperatures : array_like
            The events' temperatures in °C, at least 10 of them.

        Returns
        -------
        TwoSeasons
            The fitted model. Its colder component is `winter`.
        """
        values = checked_sample(temperatures)
        overall = Normal.fit(values)
        x = (values - overall.mu) / overall.sd

        def log_density(*parameters: Floats) -> Floats:
            mu1, mu2, log_sd1, log_sd2, share = parameters
            first = np.log1p(-share) - log_sd1 - ((x - mu1) / np.exp(log_sd1)) ** 2 / 2
            second = np.log(share) - log_sd2 - ((x - mu2) / np.exp(log_sd2)) ** 2 / 2
            return np.logaddexp(first, second)

        starts = [[-0.8, 0.8, -0.5, -0.5, 0.5]]
        bounds = [(-10, 10), (-10, 10), _LOG_SPREAD, _LOG_SPREAD, (0.01, 0.99)]
        mu1, mu2, log_sd1, log_sd2, share = _most_likely(log_density, starts, bounds, "two-season")
        first = Normal(overall.mu + overall.sd * mu1, overall.sd * math.exp(log_sd1))
        second = Normal(overall.mu + overall.sd * mu2, overall.sd * math.exp(log_sd2))
        if first.mu <= second.mu:
            return cls(first, second, share)
        return cls(second, first, 1 - share)

    def mean(self) -> float:
        return self.winter.mu + self.summer_share * (self.summer.mu - self.winter.mu)

    def std(self) -> float:
        share = self.summer_share
        apart = self.summer.mu - self.winter.mu
        within = (1 - share) * self.winter.sd**2 + share * self.summer.sd**2
        return math.sqrt(within + share * (1 - share) * apart**2)

    def _logpdf(self, temperature: Floats) -> Floats:
        return np.logaddexp(
            math.log1p(-self.summer_share) + self.winter.logpdf(temperature),
            math.log(self.summer_share) + self.summer.logpdf(temperature),
        )

    def _cdf(self, temperature: Floats) -> Floats:
        share = self.summer_share
        return (1 - share) * self.winter.cdf(temperature) + share * self.summer.cdf(temperature)

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        warm = rng.random(size) < self.summer_share
        return np.where(warm, self.summer.sample(size, rng), self.winter.sample(size, rng))

    def _mapped(self, offset: float, factor: float) -> Self:
        winter = Normal(offset + factor * self.winter.mu, factor * self.winter.sd)
        summer = Normal(offset + factor * self.summer.mu, factor * self.summer.sd)
        return type(self)(winter, summer, self.summer_share)

    def _nodes(self, count: int) -> tuple[Floats, Floats]:
        cold, weights = self.winter.nodes(count // 2)
        warm, _ = self.summer.nodes(count // 2)
        share = self.summer_share
        both = np.concatenate([(1 - share) * weights, share * weights])
        return np.concatenate([cold, warm]), both

    def parameter_values(self) -> dict[str, float]:
        return {
            "winter_mu": self.winter.mu,
            "winter_sd": self.winter.sd,
            "summer_mu": self.summer.mu,
            "summer_sd": self.summer.sd,
            "summer_share": self.summer_share,
        }


def _most_likely(
    log_density: Callable[..., Floats], starts: ArrayLike, bounds: ArrayLike, name: str
) -> list[float]:
    """The highest peak of the likelihood that lies strictly within the bounds."""
    lower, upper = np.transpose(bounds)

    def log_likelihood(p: Floats) -> Floats:
        parameters = np.split(p, len(lower), axis=-1)
        is_within = ((p > lower) & (p < upper)).all(axis=-1)
        return np.where(is_within, log_density(*parameters).sum(axis=-1), -np.inf)

    best, height = best_optimum(log_likelihood, np.array(starts))
    if np.isinf(height):
        raise FitError(
            f"The {name} temperature fit did not converge: the temperatures do not pin its "
            "parameters down. Choose another temperature model."
        )
    return best.tolist()


NAMES: dict[type[TemperatureModel], str] = {
    GeneralizedNormal: "generalized-normal",
    Normal: "normal",
    SkewNormal: "skew-normal",
    TwoSeasons: "two-season",
}

# Each candidate's number of fitted parameters, and its fit.
_CANDIDATES: dict[str, tuple[int, Callable[[Floats], TemperatureModel]]] = {
    "generalized-normal": (2, GeneralizedNormal.fit),
    "generalized-normal, beta free": (3, functools.partial(GeneralizedNormal.fit, beta="free")),
    "normal": (2, Normal.fit),
    "skew-normal": (3, SkewNormal.fit),
    "two-season": (5, TwoSeasons.fit),
}


def compare_temperature_models(temperatures: ArrayLike) -> pd.DataFrame:
    """Fit every temperature model and rank them by AIC, the best first.

    Parameters
    ----------
    temperatures : array_like
        The events' temperatures in °C, at least 10 of them.

    Returns
    -------
    pandas.DataFrame
        The columns are `parameters`, `loglik`, `aic`, `delta_aic` and the fitted `model`.
        A model that cannot be fitted is left out, with a warning.

    Examples
    --------
    >>> temperatures = tx.SkewNormal(20, 10, alpha=-5).sample(2000, seed=0)
    >>> tx.compare_temperature_models(temperatures).index[0]
    'skew-normal'
    """
    values = checked_sample(temperatures)
    rows = {}
    for name, (count, fit) in _CANDIDATES.items():
        try:
            model = fit(values)
        except FitError as error:
            warn(FitWarning, f"One model is left out of the comparison. {error}")
            continue
        loglik = float(model.logpdf(values).sum())
        rows[name] = count, loglik, 2 * count - 2 * loglik, model
    table = pd.DataFrame.from_dict(rows, "index", columns=["parameters", "loglik", "aic", "model"])
    table.insert(3, "delta_aic", table["aic"] - table["aic"].min())
    return table.sort_values("aic")


def fit_temperature(values: Floats, family: Family, beta: BetaRule) -> TemperatureModel:
    """Fit the temperature model that the options of `Tenax.fit` name."""
    check.choice("temperature", family, get_args(Family))
    if family == "generalized-normal":
        return GeneralizedNormal.fit(values, beta)
    if beta != 4:
        raise InputError(f"beta has no meaning for the temperature model {family!r}. Leave it out.")
    if family == "aic":
        return compare_temperature_models(values)["model"].iloc[0]
    _, fit = _CANDIDATES[family]
    return fit(values)


def refit_temperatures(
    values: Floats, year: Ints, counts: Ints, family: Family, beta: BetaRule
) -> Iterator[TemperatureModel | FitError]:
    """One model, or the reason why there is none, for each row of year `counts`."""
    is_solved = np.zeros(len(counts), dtype=bool)
    if family == "generalized-normal" and beta == 4:  # each year is just five sums of powers
        centre = values.mean()
        yearly = np.zeros((counts.shape[1], 5))
        np.add.at(yearly, year, np.vander(values - centre, 5, increasing=True))
        sums = counts @ yearly
        with np.errstate(all="ignore"):
            mu, sigma = quartic_fit(sums / sums[:, :1])
        is_solved = sigma > 1e-3  # the plain fit says what is wrong with the other replicates
        fits = np.column_stack([centre + mu, sigma]).tolist()
    for number, row in enumerate(counts):
        if is_solved[number]:
            yield GeneralizedNormal(*fits[number])
            continue
        with quietly():  # the user has seen the full sample's warnings
            model = attempt(fit_temperature, values.repeat(row[year]), family, beta)
        yield model
