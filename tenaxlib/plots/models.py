"""One fitted model: its two parts, its tail, its return levels, and what warming does to them."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import special

from tenaxlib.analysis.hindcast import Hindcast
from tenaxlib.analysis.projection import Projection
from tenaxlib.analysis.scaling import Scaling
from tenaxlib.analysis.tail import TailTest
from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Flags
from tenaxlib.errors.text import spell_years
from tenaxlib.events.sample import Events, UndatedEvents, require_events, with_temperature
from tenaxlib.models.base import AnnualMaximumModel
from tenaxlib.models.bootstrap import Bootstrap, require_bootstrap_of
from tenaxlib.models.buckets import spread_ties
from tenaxlib.models.magnitude import Magnitude
from tenaxlib.models.temperature_base import TemperatureModel
from tenaxlib.models.tenax import Tenax, rules_of
from tenaxlib.plots.style import period_axes

_FIT = "Give the result of Tenax.fit(events)"
_TEMPERATURE_LABEL = "Event temperature (°C)"
_BIN_WIDTH = 1.5  # °C


def magnitude(
    model: Magnitude | Tenax,
    events: Events,
    *,
    probabilities: Sequence[float] = (0.85, 0.95, 0.99, 0.999),
    threshold: float | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the events and the magnitude model's percentiles, as in Fig. 2a of Marra et al. (2024).

    Parameters
    ----------
    model : Magnitude or Tenax
        The magnitude model, or a model that has one.
    events : Events
        The events to draw. Of digitised events, only those that were read from a dot are drawn.
    probabilities : sequence of float
        The percentiles to draw, as probabilities from 0 to 1.
    threshold : float, optional
        The depth at which to draw a dashed line, in mm. The default is the threshold of a fitted
        `Tenax`.
    legend : bool
        Whether to draw a legend.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> events = tx.datasets.observed_events("goerlitz", "10min")
    >>> tx.plots.magnitude(tx.Tenax.fit(events), events, ax=Figure().gca()).get_yscale()
    'log'
    """
    if isinstance(model, Tenax):
        if threshold is None and model.origin is not None:
            threshold = model.magnitude_fit.threshold
        model = model.magnitude
    _require("model", model, Magnitude, f"{_FIT}, or its magnitude.")
    depth, degrees = with_temperature(events)
    is_real = _is_observed_pair(events)
    ax = _depth_axes(ax)
    label = "Events (digitised)" if isinstance(events, UndatedEvents) else "Events"
    ax.plot(degrees[is_real], depth[is_real], ".", ms=3, color="0.6", label=label)
    grid = np.linspace(degrees.min(), degrees.max())
    for number, probability in enumerate(probabilities):
        depths = model.quantile(probability, grid)
        ax.plot(grid, depths, color="C0", label="Model's percentiles" if number == 0 else None)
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
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    _require("model", model, Tenax, f"{_FIT}.")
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
    return np.full(known.sum(), True)


def temperature(
    model: TemperatureModel | Tenax,
    events: Events | None = None,
    *,
    legend: bool = True,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw the temperature model over a histogram, as in Fig. 2b of Marra et al. (2024).

    Parameters
    ----------
    model : temperature model or Tenax
        A model such as `GeneralizedNormal`, or a `Tenax` that has one.
    events : Events, optional
        The events whose temperatures make the histogram. Without them, only the density is drawn.
    legend : bool
        Whether to draw a legend when `style` has a `label`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.
    **style
        Passed to Matplotlib's `plot`. A `color` also tints the histogram, so that several can share
        the axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    if isinstance(model, Tenax):
        model = model.temperature
    _require("model", model, TemperatureModel, f"{_FIT}, or its temperature model.")
    ax = ax or plt.gca()
    if events is not None:
        _, values = with_temperature(events)
        # Edges at multiples of the width, so that histograms on the same axes line up.
        edges = _BIN_WIDTH * np.arange(values.min() // _BIN_WIDTH, values.max() // _BIN_WIDTH + 2)
        colour = style.get("color", style.get("c"))
        look: dict[str, Any] = {"color": colour, "alpha": 0.25}
        if colour is None:
            look = {"color": "0.82", "label": "Events"}
        ax.hist(values, edges.tolist(), density=True, **look)
    grid = model.mean() + model.std() * np.linspace(-3.5, 3.5, 300)
    ax.plot(grid, model.pdf(grid), **style)
    ax.set(xlabel=_TEMPERATURE_LABEL, ylabel="Density (1/°C)")
    if legend and style.get("label"):
        ax.legend(loc="upper left")
    return ax


def tail_test(test: TailTest, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw the share of the annual maxima that fall outside their band, for each threshold.

    A threshold above the dashed line is rejected. The chosen one is circled.

    Parameters
    ----------
    test : TailTest
        The result of `tenaxlib.tail_test`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.
    **style
        Passed to Matplotlib's `plot`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax = ax or plt.gca()
    style.setdefault("marker", ".")
    (line,) = ax.plot(100 * test.table["outside"], **style)
    ax.axhline(100 * (1 - test.level), color="black", linestyle="--", lw=1)
    if test.threshold_quantile is not None:
        chosen = test.threshold_quantile, 100 * test.table.loc[test.threshold_quantile, "outside"]
        ax.plot(*chosen, "o", ms=12, mfc="none", color=line.get_color())
    ax.set(xlabel="Threshold (quantile of the events)", ylabel="Maxima outside their band (%)")
    return ax


def return_levels(
    model: AnnualMaximumModel,
    bootstrap: Bootstrap | None = None,
    *,
    periods: ArrayLike | None = None,
    level: float = 0.9,
    legend: bool = True,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw a model's depth against the return period, with its interval as a band.

    Parameters
    ----------
    model : model of the annual maximum
        Such as a `Tenax`, `Smev` or `Gev`.
    bootstrap : Bootstrap, optional
        The result of `bootstrap` for this model. Without it there is no band.
    periods : array_like, optional
        The return periods to draw, in years. The default runs from 1.1 to 200.
    level : float
        The share that the band encloses.
    legend : bool
        Whether to draw a legend when `style` has a `label`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.
    **style
        Passed to Matplotlib's `plot`, such as `color` or `label`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> events = tx.datasets.observed_events("goerlitz", "10min")
    >>> ax = tx.plots.return_levels(tx.Tenax.fit(events), label="TENAX", ax=Figure().gca())
    >>> tx.plots.annual_maxima(events, ax=ax).get_legend_handles_labels()[1]
    ['TENAX', 'Annual maxima']
    """
    _require("model", model, AnnualMaximumModel, "Give a whole model, such as Tenax.fit(events).")
    if bootstrap is not None:
        require_bootstrap_of(model, bootstrap)
    ax = period_axes(ax)
    years = np.geomspace(1.1, 200, 40) if periods is None else np.asarray(periods, dtype=float)
    (line,) = ax.plot(years, model.return_level(years), **style)
    if bootstrap is not None:
        band = bootstrap.interval(years, level)
        colour = line.get_color()
        ax.fill_between(years, band["lower"], band["upper"], color=colour, alpha=0.18, lw=0)
    if legend and style.get("label"):
        ax.legend(loc="upper left")
    return ax


def annual_maxima(
    events: Events, *, legend: bool = True, ax: Axes | None = None, **style: Any
) -> Axes:
    """Draw the annual maxima against their return periods.

    The periods are Weibull's plotting positions: the kth largest of M maxima is at (M + 1) / k.

    Parameters
    ----------
    events : Events
        The events whose annual maxima are drawn.
    legend : bool
        Whether the maxima join the legend. One is started only if `style` has a `label`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.
    **style
        Passed to Matplotlib's `plot`. The default is black crosses.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    require_events(events)
    ax = period_axes(ax)
    maxima = np.sort(events.annual_maxima())[::-1]
    labelled = style.get("label")
    style = {"marker": "+", "linestyle": "none", "color": "black", "label": "Annual maxima"} | style
    ax.plot((len(maxima) + 1) / np.arange(1, len(maxima) + 1), maxima, **style)
    if legend and (labelled or ax.get_legend()):
        ax.legend(loc="upper left")
    return ax


def hook(
    binned: pd.DataFrame,
    regression: Scaling | None = None,
    simulated: pd.DataFrame | None = None,
    *,
    level: float = 0.9,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw how heavy rain grows with temperature, as in Fig. 5 of Marra et al. (2024).

    Parameters
    ----------
    binned : pandas.DataFrame
        The result of `binned_scaling`.
    regression : Scaling, optional
        The result of `quantile_scaling`, which is drawn as a dashed line.
    simulated : pandas.DataFrame, optional
        The result of `simulate_hook`, which adds the model's true quantile and its binned
        simulations.
    level : float
        The share that the regression's band encloses.
    legend : bool
        Whether to draw a legend, which gives the regression's rate and the model's.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    _require_table("binned", binned, "depth", "binned_scaling(events)")
    if regression is not None:
        _require("regression", regression, Scaling, "Give the result of quantile_scaling(events).")
    if simulated is not None:
        _require_table("simulated", simulated, "model", "simulate_hook(model, size)")
    ax = _depth_axes(ax)
    ax.plot(binned["depth"], "o:", ms=4, color="C1", label="Binned events", zorder=3)
    if regression is not None:
        grid = np.linspace(binned.index.min(), binned.index.max())
        label = f"Quantile regression ({100 * regression.rate:.1f} % per °C)"
        ax.plot(grid, regression.depth(grid), "--", color="black", label=label)
        if len(regression.replicates):
            band = regression.band(grid, level)
            ax.fill_between(grid, band["lower"], band["upper"], color="black", alpha=0.15, lw=0)
    if simulated is not None:
        ax.plot(simulated["model"], color="C0", label=_model_label(simulated["model"]))
        ax.plot(simulated["median"], "-.", color="C3", lw=2, label="Binned simulations")
        lower, upper = simulated["lower"], simulated["upper"]
        ax.fill_between(simulated.index, lower, upper, color="C3", alpha=0.2, lw=0)
    if legend:
        ax.legend(loc="upper left")
    return ax


def _model_label(depths: pd.Series) -> str:
    """The line's name and rate. Unless b = 0 the line bends, and the rate is from end to end."""
    if len(depths) < 2:
        return "Magnitude model"
    widths = np.diff(depths.index)
    slopes = np.diff(np.log(depths)) / widths
    rate = np.expm1(np.average(slopes, weights=widths))
    bent = "" if np.allclose(slopes, slopes[0]) else " on average"
    return f"Magnitude model ({100 * rate:.1f} % per °C{bent})"


def hindcast(result: Hindcast, *, legend: bool = True, ax: Axes | None = None) -> Axes:
    """Draw a hindcast, as in Fig. 7b of Marra et al. (2024).

    The figure has the annual maxima of both periods, the no-change forecast and the prediction.

    Parameters
    ----------
    result : Hindcast
        The result of `tenaxlib.hindcast`.
    legend : bool
        Whether to draw a legend.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    _require("result", result, Hindcast, "Give the result of hindcast(events).")
    first = spell_years(result.first.years)
    second = spell_years(result.second.years)
    periods = np.geomspace(1.04, max(50, len(result.second.years) + 1), 50)
    ax = period_axes(ax)
    shared: dict[str, Any] = {"ax": ax, "legend": legend}
    annual_maxima(result.first, color="C0", label=f"Maxima, {first}", **shared)
    annual_maxima(result.second, color="C1", marker="o", ms=4, label=f"Maxima, {second}", **shared)
    for model, colour, line, label in [
        (result.baseline, "C0", "--", f"No change: fit to {first}"),
        (result.prediction.with_origin(None), "C1", "-", f"Prediction for {second}"),
    ]:
        return_levels(model, periods=periods, color=colour, linestyle=line, label=label, **shared)
    return ax


def projection(result: Projection, *, legend: bool = True, ax: Axes | None = None) -> Axes:
    """Draw the present and future return levels, as in Fig. 9 of Marra et al. (2024).

    Each member of the ensemble is a thin line, and the interval is a band. The change is written at
    the result's periods that are nearest to 10, 30, 50 and 100 years.

    Parameters
    ----------
    result : Projection
        The result of `project`.
    legend : bool
        Whether to draw a legend.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    _require("result", result, Projection, "Give the result of project(model, shifts).")
    ax = period_axes(ax)
    table = result.table.sort_index()
    marker = "o" if len(table) == 1 else ""
    ax.plot(table["present"], "--", marker=marker, color="C0", lw=2, label="Present", zorder=3)
    several = len(result.members) > 1
    if several:
        lines = ax.plot(result.members.T.sort_index(), marker=marker, color="0.55", lw=0.7)
        lines[0].set_label("Ensemble members")
    label = "Future, median" if several else "Future"
    ax.plot(table["projected"], marker=marker, color="C1", lw=2, label=label)
    if "projected_lower" in table:
        sources = "sampling and ensemble" if several else "sampling"
        label = f"{100 * result.level:g} % interval: {sources}"
        lower, upper = table["projected_lower"], table["projected_upper"]
        ax.fill_between(table.index, lower, upper, color="C1", alpha=0.18, lw=0, label=label)
    _write_changes(table, ax)
    if legend:
        ax.legend(loc="upper left")
    return ax


def _write_changes(table: pd.DataFrame, ax: Axes) -> None:
    periods = table.index.to_numpy(dtype=float)
    nearest = {int(np.abs(np.log(periods / wanted)).argmin()) for wanted in (10, 30, 50, 100)}
    for k in sorted(nearest):
        depth, change = table[["projected", "change"]].to_numpy()[k]
        ax.annotate(
            f"{100 * change:+z.0f} %",
            (periods[k], depth),
            xytext=(0, 9),
            textcoords="offset points",
            ha="right",
            color="C1",
            arrowprops={"arrowstyle": "-", "color": "C1", "relpos": (1, 0), "shrinkB": 0},
        )


def _depth_axes(ax: Axes | None) -> Axes:
    """Axes for depth against temperature."""
    ax = ax or plt.gca()
    ax.set(yscale="log", xlabel=_TEMPERATURE_LABEL, ylabel="Depth (mm)")
    ax.yaxis.set_major_formatter("{x:g}")
    return ax


def _require(name: str, value: object, kind: type, remedy: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} is of type {type(value).__name__}, not {kind.__name__}. {remedy}")


def _require_table(name: str, table: object, column: str, source: str) -> None:
    if not isinstance(table, pd.DataFrame) or column not in table:
        raise InputError(f"{name} must be the table that {source} returns.")
