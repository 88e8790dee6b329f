"""The two parts of TENAX against temperature."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from scipy import special

from tenaxlib import _checks as check
from tenaxlib._checks import Flags
from tenaxlib.errors import InputError
from tenaxlib.events.sample import Events, UndatedEvents, with_temperature
from tenaxlib.models.buckets import spread_ties
from tenaxlib.models.magnitude import Magnitude
from tenaxlib.models.temperature_base import TemperatureModel
from tenaxlib.models.tenax import Tenax, rules_of
from tenaxlib.plots.style import TEMPERATURE_LABEL, depth_axes, require

_FIT = "Give the result of Tenax.fit(events)"


def magnitude(
    model: Magnitude | Tenax,
    events: Events,
    *,
    probabilities: Sequence[float] = (0.85, 0.95, 0.99, 0.999),
    threshold: float | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The events and the model's percentiles, on a logarithmic depth axis, as in Fig. 2a.

    A fitted `Tenax` brings its own `threshold`. Of digitised events, only those that were read
    from a dot are drawn.
    """
    if isinstance(model, Tenax):
        if threshold is None and model.origin is not None:
            threshold = model.magnitude_fit.threshold
        model = model.magnitude
    require("model", model, Magnitude, f"{_FIT}, or its magnitude.")
    depth, degrees = with_temperature(events)
    is_real = _is_observed_pair(events)
    ax = depth_axes(ax)
    label = "Events (digitised)" if isinstance(events, UndatedEvents) else "Events"
    ax.plot(degrees[is_real], depth[is_real], ".", ms=3, color="0.6", label=label)
    grid = np.linspace(degrees.min(), degrees.max())
    for k, probability in enumerate(probabilities):
        depths = model.quantile(probability, grid)
        ax.plot(grid, depths, color="C0", label=None if k else "Model's percentiles")
        ax.annotate(f" {100 * probability:g} %", (grid[-1], depths[-1]), color="C0", va="center")
    if threshold is not None:
        ax.axhline(threshold, color="black", linestyle="--", lw=1, label="Threshold")
    ax.set_xlim(right=grid[-1] + 0.2 * np.ptp(grid))
    if legend:
        ax.legend(loc="upper left")
    return ax


def qq(model: Tenax, events: Events, *, level: float = 0.9, ax: Axes | None = None) -> Axes:
    """A quantile-quantile plot of the magnitude model, for the events from the threshold up.

    If the model is right, z = (depth / scale)^shape is a standard exponential at any temperature.
    Censoring keeps only the z above the threshold's own, and an exponential has no memory, so the
    excess over that is a standard exponential again. The points should lie near the diagonal.

    Parameters
    ----------
    model : Tenax
        A model that was fitted to `events`.
    events : Events
        Of digitised events, only those that were read from a dot are drawn.
    level : float
        The chance that the band holds each point, if the model is right.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    require("model", model, Tenax, f"{_FIT}.")
    depth, degrees = with_temperature(events)
    if not model.is_fitted_to(events):
        raise InputError(f"The model was not fitted to these events. {_FIT}.")
    depth = spread_ties(depth, rules_of(model).resolution)
    threshold = model.magnitude_fit.threshold
    heavy = depth >= threshold
    scale = model.magnitude.scale(degrees[heavy])
    shape = model.magnitude.shape(degrees[heavy])
    excess = (depth[heavy] / scale) ** shape - (threshold / scale) ** shape
    order = np.argsort(excess)

    ranks = np.arange(1, len(excess) + 1)
    expected = -np.log1p(-ranks / (len(ranks) + 1))
    tail = (1 - check.probability("level", level)) / 2
    # The chance below the k-th smallest of n values has a beta distribution.
    band = -np.log1p(-special.betaincinv(ranks, ranks[::-1], [[tail], [1 - tail]]))

    ax = ax or plt.gca()
    shown = _is_observed_pair(events)[heavy][order]
    ax.fill_between(expected, *band, color="C0", alpha=0.2, lw=0, label=f"{100 * level:g} % band")
    ax.plot(expected[shown], excess[order][shown], "k.", ms=4, label="Heavy events")
    ax.plot(expected, expected, color="C0", label="Model")
    ax.set(xlabel="Excess that the model expects", ylabel="Excess over the threshold, standardised")
    ax.legend(loc="upper left")
    return ax


def _is_observed_pair(events: Events) -> Flags:
    """For each event with a temperature, whether that temperature is its own."""
    known = ~np.isnan(events.temperature)
    if isinstance(events, UndatedEvents):
        return (events.table["source"] == "dot").to_numpy()[known]
    return known[known]


def temperature(
    model: TemperatureModel | Tenax,
    events: Events | None = None,
    *,
    legend: bool = True,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """The model's density, over a histogram of the events' temperatures, as in Fig. 2b.

    `style` is for `plot`. A `color` also tints the histogram, so that several can share the
    axes. A `label` brings a legend.
    """
    if isinstance(model, Tenax):
        model = model.temperature
    require("model", model, TemperatureModel, f"{_FIT}, or its temperature model.")
    ax = ax or plt.gca()
    if events is not None:
        _, values = with_temperature(events)
        # Edges at multiples of the width, so that histograms on the same axes line up.
        edges = 1.5 * np.arange(values.min() // 1.5, values.max() // 1.5 + 2)
        colour = style.get("color", style.get("c"))
        look: dict[str, Any] = {"color": colour, "alpha": 0.25}
        if colour is None:
            look = {"color": "0.82", "label": "Events"}
        ax.hist(values, edges.tolist(), density=True, **look)
    grid = model.mean() + model.std() * np.linspace(-3.5, 3.5, 300)
    ax.plot(grid, model.pdf(grid), **style)
    ax.set(xlabel=TEMPERATURE_LABEL, ylabel="Density (1/°C)")
    if legend and style.get("label"):
        ax.legend(loc="upper left")
    return ax
