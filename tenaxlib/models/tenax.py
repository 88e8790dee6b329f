"""TENAX: a magnitude model, a temperature model and a count of events (Marra et al. 2024).

    F(x) = integral of W(x; T) g(T) dT        (Eq. 2)
    G(x) = F(x)^n                             (Eq. 7)

F is the chance that one event is at most x, and G the chance that all n events of a year are. W
(Eqs. 3 to 5) is in `magnitude.py`, and g (Eq. 6) in `temperature.py`. `tenaxlib.literal` has the
whole method in plain, slow code.
"""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self, overload

import numpy as np
from numpy.typing import ArrayLike

from tenaxlib._numerics.weibull import Link
from tenaxlib.errors import ExtrapolationWarning, FitError, InputError, quietly
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.sample import Events, with_temperature, year_positions, years_with_temperature
from tenaxlib.models import integral, validity
from tenaxlib.models.base import (
    AnnualMaximumModel,
    Origin,
    annual_log_cdf,
    check_sample,
    checked_periods,
    event_exceedance,
)
from tenaxlib.models.buckets import Resolution, bucket_size
from tenaxlib.models.magnitude import PARAMETERS, Magnitude
from tenaxlib.models.magnitude_fit import (
    BRule,
    MagnitudeFit,
    Rules,
    default_b_and_link,
    fit_magnitude,
    refit_magnitudes,
)
from tenaxlib.models.temperature import BetaRule
from tenaxlib.models.temperature_base import TemperatureModel
from tenaxlib.models.temperature_choice import Family, fit_temperature, refit_temperatures


@dataclass(frozen=True)
class Tenax(AnnualMaximumModel):
    """The distribution of the annual maximum: G(x) = (integral of W(x; T) g(T) dT)^n (Eq. 7).

    Parameters
    ----------
    magnitude : Magnitude
        W(x; T), the distribution of an event's depth at each temperature.
    temperature : GeneralizedNormal, Normal, SkewNormal or TwoSeasons
        g(T), the density of the events' temperatures.
    n : float
        The mean number of events a year.

    Examples
    --------
    >>> model = tx.Tenax(
    ...     tx.Magnitude(lambda0=0.3131, a=0.1112, kappa0=0.8655, b=0.0),
    ...     tx.GeneralizedNormal(mu=9.8198, sigma=12.3587, beta=4),
    ...     n=69.3,
    ... )
    >>> model.return_level([10, 100]).round(1)
    array([20.3, 34.7])
    """

    magnitude: Magnitude
    temperature: TemperatureModel
    n: float

    def __post_init__(self) -> None:
        if not isinstance(self.magnitude, Magnitude):
            raise InputError("magnitude must be a Magnitude. To fit a model use Tenax.fit(events).")
        if not isinstance(self.temperature, TemperatureModel):
            raise InputError("temperature must be a temperature model, such as GeneralizedNormal.")
        check.number("n", self.n, above=0)

    @classmethod
    def fit(
        cls,
        events: Events,
        b: BRule | None = None,
        *,
        link: Link | None = None,
        threshold_quantile: float = 0.9,
        significance: float = 0.05,
        temperature: Family = "generalized-normal",
        beta: BetaRule = 4.0,
        resolution: Resolution = "default",
        paper: bool = False,
    ) -> Self:
        """Fit both parts by maximum likelihood, to the events that have a temperature.

        It warns of a short record and of a negative or implausible scaling rate. `diagnose`
        makes these checks and the slower ones.

        Parameters
        ----------
        events : Events
            The ordinary events of one duration.
        b : {"prior", "test", "zero", "free"} or float, optional
            "prior", the default, fits b under a normal prior of mean 0 and standard deviation
            0.02 per °C. "test" keeps b only if the likelihood-ratio test rejects b = 0. A number
            fixes it.
        link : {"linear", "exponential"}, optional
            How the Weibull shape depends on temperature. The default is "exponential" under the
            prior, and "linear" with any other `b`.
        threshold_quantile : float
            Events below this quantile of the depths are censored.
        significance : float
            The level of the test on b.
        temperature : {"generalized-normal", "normal", "skew-normal", "two-season", "aic"}
            The temperature model. "aic" takes the best of `compare_temperature_models`.
        beta : float or "free"
            The shape of the generalized normal.
        resolution : "auto", float or None
            Allow for the gauge's bucket, of this size in mm. By default the size is found from the
            depths, as with "auto". None or 0 makes no allowance.
        paper : bool
            Follow Marra et al. 2024: test b, make no allowance for the bucket, and give plain
            percentile intervals in a bootstrap. An argument that you give still wins.

        Returns
        -------
        Tenax
            Its `magnitude_fit` has the threshold, the test on b and the standard errors.

        Examples
        --------
        Fit the 10-minute events of Aadorf, the paper's gauge, and warm them by 2 °C:

        >>> events = tx.datasets.observed_events("aadorf", "10min")
        >>> model = tx.Tenax.fit(events)
        >>> model.return_level([10, 100]).round()  # mm
        array([21., 36.])
        >>> model.shifted(delta_mu=2).return_level([10, 100]).round()
        array([26., 45.])

        The published method keeps b only if it is significant, and here it is not:

        >>> tx.Tenax.fit(events, paper=True).magnitude.b
        0.0
        """
        check_sample(events)
        b, link = default_b_and_link(b, link, paper)
        bucket = bucket_size(resolution, events, paper)
        rules = Rules(b, link, threshold_quantile, significance, bucket)
        depths, temperatures = with_temperature(events)
        magnitude, findings = fit_magnitude(depths, temperatures, rules)  # Eqs. 3 to 5
        magnitude.shape(temperatures)  # raises if it is not positive at every event
        density = fit_temperature(temperatures, temperature, beta)  # Eq. 6
        model = cls(magnitude, density, events.n)

        choices = vars(rules) | {"temperature": temperature, "beta": beta, "paper": paper}
        model = model.with_origin(Origin(events, choices, findings, unshifted=model))
        validity.warn_of_doubtful_scaling(model)
        return model

    @property
    def magnitude_fit(self) -> MagnitudeFit:
        """The threshold, log-likelihoods, test on b and standard errors of a fitted model."""
        return self.fitted_origin().findings

    @cached_property
    def scaling_rate(self) -> float:
        """The relative growth of the 10-year depth when storm days are 1 °C warmer.

        With b = 0 every depth grows at this rate, which is then exp(a) - 1.
        """
        if not self.magnitude.b:
            return self.magnitude.scaling_rate
        today = self.with_origin(None)  # which cannot warn of extrapolation
        return float(today.shifted(1.0).return_level(10) / today.return_level(10) - 1)

    def shifted(
        self, delta_mu: float = 0.0, sigma_factor: float = 1.0, n_factor: float = 1.0
    ) -> Self:
        """The same magnitude model in another climate (Section 3).

        A shifted fit warns when an answer rests almost wholly on unobserved temperatures; see
        `extrapolated_share`. A model built from parameters knows no events, and cannot.

        Parameters
        ----------
        delta_mu : float
            The change in the events' mean temperature, in °C.
        sigma_factor : float
            The factor on the spread of that temperature.
        n_factor : float
            The factor on the number of events a year.

        Returns
        -------
        Tenax
            The shifted model.

        Examples
        --------
        >>> model = tx.datasets.published_model()
        >>> warmer = model.shifted(delta_mu=2)
        >>> print(f"{warmer.return_level(10) / model.return_level(10) - 1:.0%}")
        25%
        """
        n = self.n * check.number("n_factor", n_factor, above=0)
        model = type(self)(self.magnitude, self.temperature.shifted(delta_mu, sigma_factor), n)
        if self.origin is None:
            return model
        shifts = (*self.origin.shifts, (delta_mu, sigma_factor, n_factor))
        return model.with_origin(replace(self.origin, shifts=shifts))

    def _log_cdf(self, depths: Floats) -> Floats:
        chance, error = integral.exceedance(self, depths)  # 1 - F, Eq. 2
        log_cdf = annual_log_cdf(chance, self.n)  # Eq. 7
        validity.check_probabilities(self, log_cdf)
        validity.require_settled(error[chance > 1e-13])
        return log_cdf

    def _return_levels(self, periods: Floats) -> Floats:
        chance = event_exceedance(periods, self.n)  # Eq. 7, solved for 1 - F
        validity.require_defined(self, chance)
        depths, error = integral.depth_exceeded(self, chance)  # Eq. 2, for x
        validity.require_settled(np.where(np.isinf(depths), np.inf, error))
        validity.warn_if_extrapolated(periods, self)
        return depths

    @overload
    def monte_carlo_return_level(
        self, period: float, draws: int = ..., seed: int = ...
    ) -> float: ...
    @overload
    def monte_carlo_return_level(
        self, period: ArrayLike, draws: int = ..., seed: int = ...
    ) -> Floats: ...
    def monte_carlo_return_level(
        self, period: ArrayLike, draws: int = 20_000, seed: int = 0
    ) -> float | Floats:
        """Return `return_level` by the paper's method, which averages over random temperatures.

        Parameters
        ----------
        period : float or array_like
            The return period in years, above 1.
        draws : int
            The number of random temperatures.
        seed : int
            The seed of the random numbers.

        Returns
        -------
        float or numpy.ndarray
            The depth in mm, in the shape of `period`.
        """
        periods = checked_periods(period)
        chance = event_exceedance(periods.ravel(), self.n)
        validity.require_defined(self, chance)
        validity.warn_if_extrapolated(periods, self)
        temperatures = self.temperature.sample(check.whole("draws", draws, least=1), seed)
        self.magnitude.shape(temperatures)  # raises if it is not positive at every draw
        depths = integral.depth_exceeded_at(self.magnitude, temperatures, chance)
        return depths.reshape(periods.shape)[()]

    @overload
    def extrapolated_share(self, period: float) -> float: ...
    @overload
    def extrapolated_share(self, period: ArrayLike) -> Floats: ...
    def extrapolated_share(self, period: ArrayLike) -> float | Floats:
        """Of the events above a return level, return the share outside the observed temperatures.

        A shifted model warns when the shift takes this above 0.9 for the rarest level asked for.

        Parameters
        ----------
        period : float or array_like
            The return period in years, above 1.

        Returns
        -------
        float or numpy.ndarray
            The share from 0 to 1, in the shape of `period`.
        """
        span = validity.observed_span(self)
        periods = checked_periods(period)
        with quietly(ExtrapolationWarning):
            self.return_level(periods)  # raises where there is no level
        shares = validity.share_outside(self, span, periods.ravel())
        return shares.reshape(periods.shape)[()]

    def parameter_values(self) -> dict[str, float]:
        magnitude = {name: getattr(self.magnitude, name) for name in PARAMETERS}
        return magnitude | self.temperature.parameter_values() | {"n": self.n}

    def _summary(self) -> tuple[str, dict[str, str]]:
        title, rows = super()._summary()
        if self.magnitude.b:
            rows["b"] += f" ({self.magnitude.link} link)"
        with contextlib.suppress(FitError), quietly():
            rows["Scaling rate"] = f"{100 * self.scaling_rate:+.1f} % per °C on the 10-year depth"
        return title, rows

    # The rest does for the bootstrap's thousand replicates what the above does for one model.

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        origin = self.fitted_origin()
        depths, temperatures = with_temperature(events)
        year = years_with_temperature(events)
        magnitudes = refit_magnitudes(depths, temperatures, year, counts, rules_of(self))
        family = origin.choices["temperature"]
        beta = origin.choices["beta"]
        densities = refit_temperatures(temperatures, year, counts, family, beta)
        per_year = np.bincount(year_positions(events), minlength=len(events.years))
        mean_counts = (counts @ per_year / len(events.years)).tolist()
        for magnitude, density, n in zip(magnitudes, densities, mean_counts, strict=True):
            if isinstance(magnitude, FitError):
                yield magnitude
            elif isinstance(density, FitError):
                yield density
            else:
                model = type(self)(magnitude, density, n)
                for shift in origin.shifts:
                    model = model.shifted(*shift)
                yield model

    @classmethod
    def return_levels_of(cls, models: Sequence[Self], periods: Floats) -> Floats:
        chance = event_exceedance(periods, np.array([[model.n] for model in models]))
        validity.warn_of_undefined_replicates(models, chance)
        depths, _ = integral.depth_exceeded(models, chance)
        return depths

    @classmethod
    def log_cdfs_of(cls, models: Sequence[Self], depths: Floats) -> Floats:
        chance, _ = integral.exceedance(models, depths, least=1e-100)
        return annual_log_cdf(chance, np.array([[model.n] for model in models]))


def rules_of(model: Tenax) -> Rules:
    """The choices with which its magnitude model was fitted."""
    choices = model.fitted_origin().choices
    return Rules(**{rule.name: choices[rule.name] for rule in fields(Rules)})


def require_tenax(model: object) -> None:
    if not isinstance(model, Tenax):
        raise InputError(f"model is a {type(model).__name__}, not a Tenax. Use Tenax.fit(events).")
