"""When an answer of TENAX must not be taken as it is.

The Weibull shape can reach zero at temperatures that matter, the integral can fail to settle, the
scaling rate can be implausible, and a shifted model can lean on unobserved temperatures.
"""

import contextlib
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from tenaxlib._numerics.quadrature import two_sided_rule
from tenaxlib.errors import (
    ExtrapolationWarning,
    FitError,
    FitWarning,
    IntervalWarning,
    quietly,
    warn,
)
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import B_ZERO, POSITIVE_SHAPE, option
from tenaxlib.models.base import Origin, event_exceedance
from tenaxlib.models.integral import Parts, depth_exceeded, mixture

_Span = tuple[float, float]  # the coldest and the warmest event, in °C

# Events too warm (or cold) for a positive shape, as a share of those that exceed the depth asked
# for. From the first share on the answer comes with a warning; from the second there is none.
_UNDEFINED_WARNS = 1e-4
_UNDEFINED_FAILS = 1e-2

# Every projection reaches past the warmest storm on record, and the user can do nothing about that.
# From this share on, next to no observed storm is like those that the answer rests on.
_NEARLY_ALL = 0.9

# Per °C. The air's capacity for vapour grows by 7 %, and the upper limit is about three times that.
LOWEST_RATE = 0.0
HIGHEST_RATE = 0.2


class _Model(Parts, Protocol):
    """What these checks need to know of a `Tenax`."""

    @property
    def origin(self) -> Origin | None: ...

    @property
    def scaling_rate(self) -> float: ...

    def fitted_origin(self) -> Origin: ...


def _undefined_share(model: _Model) -> float:
    """The share of events at temperatures where the Weibull shape is not positive."""
    magnitude = model.magnitude
    if magnitude.link != "linear" or magnitude.b == 0:
        return 0.0
    below = float(model.temperature.cdf(-magnitude.kappa0 / magnitude.b))
    return below if magnitude.b > 0 else 1 - below


def require_defined(model: _Model, chance: Floats) -> None:
    """Raise or warn if the shape is not positive at temperatures that matter.

    `chance` is that of one event exceeding each depth asked for.
    """
    share = _undefined_share(model)
    rarest = chance.min(initial=1)
    if share <= _UNDEFINED_WARNS * rarest:
        return
    cause = (
        f"The Weibull shape reaches zero at {-model.magnitude.kappa0 / model.magnitude.b:.1f} °C, "
        f"and the temperature model puts {share * model.n:.1g} events a year beyond that"
    )
    if share > _UNDEFINED_FAILS * rarest:
        raise FitError(f"{cause}, too many for an answer this rare. {POSITIVE_SHAPE}")
    warn(FitWarning, f"{cause}, so the rarest values asked for are unreliable. {POSITIVE_SHAPE}")


def warn_of_undefined_replicates(models: Sequence[_Model], chance: Floats) -> None:
    """`require_defined` for a bootstrap, which keeps such replicates and counts them."""
    shares = np.array([_undefined_share(model) for model in models])
    count = np.sum(shares > _UNDEFINED_FAILS * chance.min(axis=1, initial=1))
    if count:
        # These have the heaviest tails of all. Leaving them out would lower the upper end.
        warn(
            IntervalWarning,
            f"In {count} of {len(models)} bootstrap replicates the Weibull shape reaches zero "
            "at temperatures that matter. They stay in the interval, with very large or "
            f"unbounded return levels. {POSITIVE_SHAPE}",
        )


def require_settled(error: Floats) -> None:
    """Refuse an integral whose relative `error` is still large with the finest rule."""
    if (error > 1e-4).any():
        raise FitError(
            "The integral over temperature did not converge to a finite answer: the parameters "
            f"are far from those of any rain gauge. Check them, or refit with {B_ZERO}."
        )


def check_probabilities(model: _Model, log_cdf: Floats) -> None:
    """Raise or warn if the model cannot be trusted at depths as rare as these ln G."""
    require_defined(model, -np.expm1(log_cdf / model.n))
    periods = -1 / np.expm1(np.minimum(log_cdf, -1e-4))  # up to 10,000 years
    warn_if_extrapolated(periods, model)


def observed_span(model: _Model) -> _Span:
    """The temperatures (°C) of the coldest and the warmest event that the model was fitted to."""
    events = model.fitted_origin().events
    assert events is not None
    return float(np.nanmin(events.temperature)), float(np.nanmax(events.temperature))


def share_outside(model: _Model, span: _Span, periods: Floats) -> Floats:
    """Of the events above the level of each period, the share outside `span`."""
    chance = event_exceedance(periods, model.n)
    depths, _ = depth_exceeded(model, chance)
    coldest, warmest = span
    nodes, weights = two_sided_rule(400)
    half = (warmest - coldest) / 2
    nodes = coldest + half * (nodes + 1)
    inside = mixture(model.magnitude, nodes, half * weights * model.temperature.pdf(nodes))
    return np.clip(1 - inside.exceedance(np.log(depths)) / chance, 0, 1)


def warn_if_extrapolated(periods: Floats, *futures: _Model) -> None:
    """Warn once if shifts of one fit leave its record behind at the longest period."""
    period = periods.max(initial=1)
    origin = futures[0].origin
    if origin is None or not origin.shifts or period < 1 + 1e-9:
        return
    span = observed_span(futures[0])
    shares = np.array([share_outside(model, span, np.array([period])).item() for model in futures])
    if shares.max() < _NEARLY_ALL:
        return
    if share_outside(origin.unshifted, span, np.array([period])).item() >= _NEARLY_ALL:
        return  # the shift is not the cause
    coldest, warmest = span
    rounded_period = float(f"{period:.3g}")
    where = ""
    if len(shares) > 1:
        where = f" in {np.sum(shares >= _NEARLY_ALL)} of {len(shares)} members. At worst"
    warn(
        ExtrapolationWarning,
        f"The projection lies beyond the observed temperatures ({coldest:.1f} to {warmest:.1f} "
        f"°C){where}: {100 * shares.max():.0f} % of the events above the "
        f"{rounded_period:g}-year level fall outside that range. Check the warming, and "
        "compare the result with 7 % per degree or with a gauge in a warmer place.",
    )


def warn_of_doubtful_scaling(model: _Model) -> None:
    doubt = None
    # A model may have no 10-year depth. Whoever asks for one is told why.
    with contextlib.suppress(FitError), quietly():
        doubt = doubt_about_scaling(model)
    if doubt:
        warn(FitWarning, doubt)


def doubt_about_scaling(model: _Model) -> str | None:
    """Why the scaling rate is implausible, with a remedy; None if it is plausible."""
    found = f"The scaling rate is {100 * model.scaling_rate:+.1f} % per °C"
    if model.scaling_rate < LOWEST_RATE:
        return (
            f"{found}. A negative rate makes warming weaken the downpours. It is common in the "
            "tropics and in dry summers, where cloud and rain cool the air and the hottest days "
            f"lack moisture. Try {option('covariate', 'dew-point')}, and do not project with "
            "this fit."
        )
    if model.scaling_rate <= HIGHEST_RATE:
        return None
    remedy = (
        "Temperature may stand in for the season or the kind of storm. Check its unit, fit one "
        f"{option('season')}"
    )
    if model.magnitude.b and model.fitted_origin().choices["b"] != "prior":
        remedy = f"A single record does not determine b well. Use {option('b', 'prior')}"
    return (
        f"{found}, which is implausible: the air's capacity for vapour grows by 7 %. {remedy}, "
        "and do not project with this fit."
    )
