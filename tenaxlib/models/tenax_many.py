"""`Tenax.fit` for many places, whose magnitude models pass through the solver together."""

import inspect
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tenaxlib._checks import Floats
from tenaxlib._numerics.weibull_samples import solve
from tenaxlib.errors import FitError, InputError
from tenaxlib.events.sample import Events, with_temperature
from tenaxlib.models import doubts, integral
from tenaxlib.models.base import attempt, check_sample, event_exceedance
from tenaxlib.models.buckets import bucket_size
from tenaxlib.models.magnitude_fit import Rules, censored_sample, chosen_fit
from tenaxlib.models.tenax import Tenax

_DEFAULTS = {name: each.default for name, each in inspect.signature(Tenax.fit).parameters.items()}


def rules_of(choices: dict[str, Any]) -> Rules:
    """The magnitude model's rules, from some of the arguments of `Tenax.fit`."""
    given = _DEFAULTS | choices
    return Rules(given["b"], given["link"], given["threshold_quantile"], given["significance"])


def fit_many(places: Sequence[Events], choices: dict[str, Any]) -> Iterator[Tenax | InputError]:
    """Each place's model, or the reason why it has none.

    A place's warnings come as its model is drawn, so that the caller can tell whose they are.
    """
    given = _DEFAULTS | choices
    common = rules_of(choices)
    rules = [replace(common, resolution=bucket_size(given["resolution"], each)) for each in places]
    samples = []
    for events, own in zip(places, rules, strict=True):
        depths, temperatures, _ = with_temperature(events)
        samples.append(attempt(censored_sample, depths, temperatures, own))
    sound = [sample for sample in samples if not isinstance(sample, FitError)]
    peaks = iter(solve(sound, common.fixed_b, common.tries_free_b) if sound else [])

    for events, own, sample in zip(places, rules, samples, strict=True):
        check_sample(events)
        if isinstance(sample, FitError):
            yield sample
            continue
        try:
            fitted = chosen_fit(sample, next(peaks), own)
            yield Tenax.around(
                fitted, events, given["temperature"], given["beta"], given["resolution"]
            )
        except InputError as error:
            yield error


def return_levels_many(models: Sequence[Tenax], periods: Floats) -> Iterator[Floats | FitError]:
    """`return_level` of each fitted model. As above, its warnings come as it is drawn."""
    chances = np.array([event_exceedance(periods, model.n) for model in models])
    depths, errors = integral.depth_exceeded([model.parts for model in models], chances)
    for model, chance, depth, error in zip(models, chances, depths, errors, strict=True):
        try:
            doubts.require_defined(*model.parts, model.n, chance)
            doubts.require_settled_depths(depth, error)
            yield depth
        except FitError as reason:
            yield reason
