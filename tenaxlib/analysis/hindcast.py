"""Predict the second part of a record from the first, and score the prediction (Section 3.2)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tenaxlib._numerics.quantile_regression import check_loss
from tenaxlib.analysis.climate import shift_between
from tenaxlib.errors import ExtrapolationWarning, FitError, InputError, blaming, quietly
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Flags, Floats
from tenaxlib.errors.text import spell_years
from tenaxlib.events.sample import Events, with_temperature, years_with_temperature
from tenaxlib.models.base import AnnualMaximumModel
from tenaxlib.models.buckets import spread_ties
from tenaxlib.models.magnitude_fit import Rules, fit_magnitude
from tenaxlib.models.tenax import Tenax, rules_of

_PROBABILITIES = (np.arange(200) + 0.5) / 200  # the quantiles over which the CRPS is averaged


@dataclass(frozen=True)
class InvarianceTest:
    """The likelihood-ratio test of one magnitude model for the record against one for each period.

    Attributes
    ----------
    statistic : float
        Twice the gain in log-likelihood from fitting the periods apart.
    degrees_of_freedom : int
        The parameters that this adds: 3, or 4 where b is fitted.
    p_value : float
        A small value is evidence that the magnitude model has changed.
    threshold : float
        The whole record's threshold, in mm. Likelihoods compare only if all censor alike.
    """

    statistic: float
    degrees_of_freedom: int
    p_value: float
    threshold: float


@dataclass(frozen=True, eq=False, repr=False)
class Hindcast:
    """The result of `hindcast`.

    Attributes
    ----------
    first : Events
        The events before the split.
    second : Events
        The events from the split on.
    baseline : Tenax
        The fit to the first period, which is also the no-change forecast.
    shift : pandas.Series
        `delta_mu` (°C), `sigma_factor` and `n_factor`, from the mean and standard deviation of
        each period's event temperatures and from its events a year.
    prediction : Tenax
        `baseline.shifted(**shift)`. No depth of the second period enters it.
    test : InvarianceTest
        Whether the magnitude model is the same in both periods: its `statistic`,
        `degrees_of_freedom`, `p_value` and common `threshold` (mm).
    """

    first: Events
    second: Events
    baseline: Tenax
    shift: pd.Series
    prediction: Tenax
    test: InvarianceTest

    def scores(self) -> pd.DataFrame:
        """Score both forecasts against each annual maximum of the second period.

        Returns
        -------
        pandas.DataFrame
            For each year, its `maximum` and the continuous ranked probability score (CRPS) of the
            `prediction` and of `no_change`. All are in mm, and a lower score is better.
        """
        maxima = self.second.annual_maxima()
        table = pd.DataFrame({"maximum": maxima})
        with quietly(ExtrapolationWarning):  # the score is itself the check on extrapolating
            table["prediction"] = _crps(self.prediction, maxima.to_numpy())
        table["no_change"] = _crps(self.baseline, maxima.to_numpy())
        return table

    def skill(self) -> float:
        """Say how much better the prediction is than the no-change forecast.

        Returns
        -------
        float
            The share of the no-change forecast's mean CRPS that the prediction removes. It is
            negative if the prediction is worse.
        """
        mean = self.scores().mean()
        return float(1 - mean["prediction"] / mean["no_change"])

    def __repr__(self) -> str:
        return f"Hindcast({spell_years(self.second.years)} from {spell_years(self.first.years)})"


def hindcast(events: Events, split: int | None = None, **choices: Any) -> Hindcast:
    """Fit the first period, and shift it by the changes in temperature and count alone.

    Parameters
    ----------
    events : Events
        The events of the whole record, with their years and temperatures.
    split : int, optional
        The first year of the second period. The default halves the valid years.
    **choices
        For `Tenax.fit`, such as `b="zero"` or `paper=True`.

    Returns
    -------
    Hindcast
        The prediction, its scores in mm, and the test that the magnitude model has not changed.

    Examples
    --------
    >>> result = tx.hindcast(tx.datasets.simulate_events(), split=2000, b="zero")
    >>> result, result.test.degrees_of_freedom
    (Hindcast(2000-2018 from 1981-1999), 3)
    """
    depth, temperature = with_temperature(events)
    position = years_with_temperature(events)
    years = np.array(events.years)
    if len(years) < 2:
        raise InputError("One valid year cannot be split in two. Use a longer record.")
    if split is None:
        split = int(years[len(years) // 2])
    split = check.whole("split", split, least=years[0] + 1, most=years[-1])
    late = years[position] >= split
    if min(late.sum(), (~late).sum()) < 10:
        raise InputError(
            f"A split at {split} leaves {(~late).sum()} events with a temperature before it and "
            f"{late.sum()} from it on. Choose a split nearer the middle of the temperature record."
        )
    first = events.in_years(years[years < split])
    second = events.in_years(years[years >= split])
    try:
        baseline = Tenax.fit(first, **choices)
    except FitError as error:
        raise FitError(f"The first period cannot be fitted; try another split. {error}") from None
    shift = shift_between(temperature[~late], temperature[late], second.n / first.n)
    test = _compare_periods(depth, temperature, late, rules_of(baseline))
    return Hindcast(first, second, baseline, shift, baseline.shifted(**shift), test)


def _compare_periods(
    depth: Floats, temperature: Floats, late: Flags, rules: Rules
) -> InvarianceTest:
    """Test whether the `late` events have the same magnitude model as the others.

    The whole record settles the threshold and whether b is free, so that the models nest.
    A likelihood-ratio test knows no prior, so a b that had one is free here.
    """
    depth = spread_ties(depth, rules.resolution)
    rules = replace(rules, resolution=0.0, b="free" if rules.b == "prior" else rules.b)
    _, together = fit_magnitude(depth, temperature, rules)
    has_b = together.standard_errors["b"] > 0
    rules = replace(rules, b="free" if has_b else rules.fixed_b)
    apart = 0.0
    for name, period in {"first": ~late, "second": late}.items():
        with blaming(f"The {name} period cannot be fitted; try another split"):
            _, fit = fit_magnitude(depth[period], temperature[period], rules, together.threshold)
        apart += fit.loglik
    statistic = max(2 * (apart - together.loglik), 0.0)
    added = 4 if has_b else 3
    p_value = float(special.chdtrc(added, statistic))
    return InvarianceTest(statistic, added, p_value, together.threshold)


def _crps(model: AnnualMaximumModel, maxima: Floats) -> Floats:
    """The CRPS (mm) for each maximum: twice the check loss, averaged over all quantiles."""
    levels = model.return_level(1 / (1 - _PROBABILITIES))
    return np.array([2 * check_loss(x - levels, _PROBABILITIES) / len(levels) for x in maxima])
