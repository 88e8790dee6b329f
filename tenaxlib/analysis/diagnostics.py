"""Checks on a fitted model: the reasons to doubt its return levels before they are used."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from tenaxlib.analysis.tail import maxima_outside, tail_test
from tenaxlib.errors import FitError, FitWarning, InputError, ShortRecordWarning, quietly, warn
from tenaxlib.events.sample import Events, UndatedError, require_events, with_temperature
from tenaxlib.models.base import SHORT_RECORD, checked_periods, event_exceedance, short_record
from tenaxlib.models.integral import depth_exceeded_at
from tenaxlib.models.magnitude_fit import fit_magnitude
from tenaxlib.models.tenax import Tenax, require_tenax, rules_of
from tenaxlib.models.validity import HIGHEST_RATE, LOWEST_RATE, doubt_about_scaling

# The limits of a pass. `diagnose` says what each check measures.
_TAIL_BAND = 0.9
_TEMPERATURE_GAP = 0.08
_EFFECT_OF_WARM_TAIL = 0.1
_EFFECT_OF_B = 0.25
_TRY_AIC = "try another model (--temperature-model aic)."


class _Row(NamedTuple):
    value: float
    lower: float
    upper: float
    verdict: str
    message: str


def diagnose(model: Tenax, events: Events, period: float = 200, *, seed: int = 0) -> pd.DataFrame:
    """Check a fit for the faults that make TENAX's return levels untrustworthy.

    It issues no warning: the table is the result. A pass is no proof that the model is right.

    Parameters
    ----------
    model : Tenax
        A model that was fitted to `events`. A shifted one is judged as it was fitted.
    events : Events
        The events that the model was fitted to.
    period : float
        The longest return period that you will use, in years.
    seed : int
        The seed of the tail test's simulations.

    Returns
    -------
    pandas.DataFrame
        For each check its `value`, the `lower` and `upper` limits of a pass, the `verdict`
        ("pass", "warning" or "skipped") and a `message`. The values are:

        - record length: the valid years, less the share of events without a temperature.
        - Weibull tail: the share of annual maxima outside their band in `tail_test`.
        - temperature fit: the largest gap between the fitted and the observed distribution.
        - warm tail: the relative change in the return level from using the fitted temperatures
          in place of the observed ones, with b = 0.
        - scaling rate: `Tenax.scaling_rate`, per °C.
        - effect of b: the relative change in the return level from b = 0 to the fitted b. It
          has no limits under the prior, which has already weighed b against its error.

    Examples
    --------
    >>> events = tx.datasets.simulate_events()
    >>> tx.diagnose(tx.Tenax.fit(events, b="zero"), events)["verdict"].to_dict()
    {'record length': 'pass', 'Weibull tail': 'pass', 'temperature fit': 'pass',
     'warm tail': 'pass', 'scaling rate': 'pass', 'effect of b': 'pass'}
    """
    require_tenax(model)
    require_events(events)
    quantile = model.fitted_origin().choices["threshold_quantile"]
    if not model.is_fitted_to(events):
        raise InputError(
            "The model was not fitted to these events. Pass the events that Tenax.fit was given."
        )
    periods = checked_periods(period)
    if not periods.size:
        raise InputError("period is empty. Give the longest return period that you will use.")
    period = float(periods.max())
    b_zero_model = without_b(model, events)
    checks: dict[str, Callable[[], _Row]] = {
        "record length": lambda: _record_length(events),
        "Weibull tail": lambda: _weibull_tail(events, quantile, seed),
        "temperature fit": lambda: _temperature_fit(b_zero_model, events),
        "warm tail": lambda: _warm_tail(b_zero_model, events, period),
        "scaling rate": lambda: _scaling_rate(model),
        "effect of b": lambda: _effect_of_b(model, b_zero_model, period),
    }
    rows = []
    for name, check in checks.items():
        try:
            with quietly():
                rows.append(check())
        except (FitError, UndatedError) as error:
            message = f"The check of the {name} could not be made. {error}"
            rows.append(_Row(math.nan, math.nan, math.nan, "skipped", message))
    return pd.DataFrame(rows, index=pd.Index(checks, name="check"))


def warned_checks(model: Tenax, events: Events, period: float, seed: int) -> pd.DataFrame:
    """`diagnose`, with a warning for each check that did not pass."""
    checks = diagnose(model, events, period, seed=seed)
    for name, message in checks["message"][checks["verdict"] != "pass"].items():
        warn(ShortRecordWarning if name == "record length" else FitWarning, message)
    return checks


def without_b(model: Tenax, events: Events) -> Tenax:
    """The model that the same choices give with b = 0, before any shift."""
    unshifted = model.fitted_origin().unshifted
    if model.magnitude.b == 0:
        return unshifted
    depth, temperature = with_temperature(events)
    magnitude, _ = fit_magnitude(depth, temperature, replace(rules_of(model), b="zero"))
    return Tenax(magnitude, unshifted.temperature, unshifted.n)


def _judged(value: float, lower: float, upper: float, finding: str, advice: str) -> _Row:
    if lower <= value <= upper:
        return _Row(value, lower, upper, "pass", finding)
    return _Row(value, lower, upper, "warning", f"{finding} {advice}")


def _record_length(events: Events) -> _Row:
    valid = len(events.years)
    usable = round(valid * float(np.mean(~np.isnan(events.temperature))))
    if valid < SHORT_RECORD:
        return _Row(usable, SHORT_RECORD, math.inf, "warning", short_record(valid))
    share = f", and temperatures for about {usable} of them" if usable < valid else ""
    advice = (
        f"TENAX is fitted to those alone. With fewer than {SHORT_RECORD}, return levels are "
        "rough: find more temperatures, or compare with SMEV, which uses all the rain."
    )
    finding = f"The record has {valid} valid years{share}."
    return _judged(usable, SHORT_RECORD, math.inf, finding, advice)


def _weibull_tail(events: Events, quantile: float, seed: int) -> _Row:
    test = tail_test(events, [quantile], level=_TAIL_BAND, seed=seed)
    row = test.table.iloc[0]
    outcome = "rejected" if row["rejected"] else "not rejected"
    count = maxima_outside(test, row)
    finding = f"The Weibull tail is {outcome} at the quantile {quantile:g}: {count}."
    advice = "Try a higher threshold (--threshold-quantile), and compare the depths with a GEV's."
    return _judged(row["outside"], 0, round(1 - _TAIL_BAND, 9), finding, advice)


def _temperature_fit(model: Tenax, events: Events) -> _Row:
    """Kolmogorov's distance. A small sample is allowed the gap that chance gives 1 time in 100."""
    fitted = model.temperature.cdf(np.sort(with_temperature(events)[1]))
    steps = np.arange(len(fitted) + 1) / len(fitted)
    gap = max(np.max(steps[1:] - fitted), np.max(fitted - steps[:-1]))
    limit = max(_TEMPERATURE_GAP, special.kolmogi(0.01) / math.sqrt(len(fitted)))
    finding = (
        "The fitted and the observed share of events below a temperature differ by up to "
        f"{100 * gap:.1f} percentage points."
    )
    advice = f"The temperature fit is poor: {_TRY_AIC}"
    return _judged(gap, 0, limit, finding, advice)


def _warm_tail(b_zero_model: Tenax, events: Events, period: float) -> _Row:
    """Eq. 7 over the observed temperatures, against Eq. 7 over the fitted density."""
    chance = event_exceedance(np.array([period]), b_zero_model.n)
    (observed,) = depth_exceeded_at(b_zero_model.magnitude, with_temperature(events)[1], chance)
    depth = b_zero_model.return_level(period)
    finding = (
        f"With b = 0, the {period:g}-year depth is {depth:.1f} mm under the temperature model and "
        f"{observed:.1f} mm under the observed temperatures."
    )
    advice = f"The temperature fit is poor where it counts: {_TRY_AIC}"
    change = depth / observed - 1
    return _judged(change, -_EFFECT_OF_WARM_TAIL, _EFFECT_OF_WARM_TAIL, finding, advice)


def _scaling_rate(model: Tenax) -> _Row:
    fitted = model.fitted_origin().unshifted.with_origin(model.origin)
    rate = fitted.scaling_rate
    doubt = doubt_about_scaling(fitted)
    message = doubt or f"The scaling rate is {100 * rate:+.1f} % per °C."
    return _Row(rate, LOWEST_RATE, HIGHEST_RATE, "warning" if doubt else "pass", message)


def _effect_of_b(model: Tenax, b_zero_model: Tenax, period: float) -> _Row:
    most = math.inf if rules_of(model).b == "prior" else _EFFECT_OF_B
    if model.magnitude.b == 0:
        return _Row(0.0, -most, most, "pass", "b is zero, so it moves no depth.")
    reference = b_zero_model.return_level(period)
    try:
        depth = model.fitted_origin().unshifted.return_level(period)
    except FitError:  # the shape reaches zero, or the integral has no finite value
        depth = math.inf
    source = "fitted" if model.magnitude_fit.standard_errors["b"] else "given"
    moved = f"{depth:.1f} mm" if depth < math.inf else "no finite value"
    finding = (
        f"The {source} b moves the {period:g}-year depth from {reference:.1f} mm (b = 0) to "
        f"{moved}."
    )
    advice = "b is fragile on short records: use --b prior."
    return _judged(depth / reference - 1, -most, most, finding, advice)
