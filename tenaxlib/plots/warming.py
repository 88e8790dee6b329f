"""What warming does: the scaling with its hook, the hindcast and the projection."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tenaxlib._text import spell_years
from tenaxlib.analysis.hindcast import Hindcast
from tenaxlib.analysis.projection import Projection
from tenaxlib.analysis.scaling import Scaling
from tenaxlib.errors import InputError
from tenaxlib.plots.levels import annual_maxima, return_levels
from tenaxlib.plots.style import depth_axes, period_axes, require


def hook(
    binned: pd.DataFrame,
    regression: Scaling | None = None,
    simulated: pd.DataFrame | None = None,
    *,
    level: float = 0.9,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The results of `binned_scaling`, `quantile_scaling` and `simulate_hook`, as in Fig. 5.

    `level` is for the regression's band. The legend gives the regression's rate and the model's.
    """
    _require_table("binned", binned, "depth", "binned_scaling(events)")
    if regression is not None:
        require("regression", regression, Scaling, "Give the result of quantile_scaling(events).")
    if simulated is not None:
        _require_table("simulated", simulated, "model", "simulate_hook(model, size)")
    ax = depth_axes(ax)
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


def _require_table(name: str, table: object, column: str, source: str) -> None:
    if not isinstance(table, pd.DataFrame) or column not in table:
        raise InputError(f"{name} must be the table that {source} returns.")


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
    """Both periods' annual maxima, the no-change forecast and the prediction, as in Fig. 7b."""
    require("result", result, Hindcast, "Give the result of hindcast(events).")
    first, second = spell_years(result.first.years), spell_years(result.second.years)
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
    """Present and future return levels, with each member and the interval, as in Fig. 9.

    The change is written at those of the result's periods nearest to 10, 30, 50 and 100 years.
    """
    require("result", result, Projection, "Give the result of project(model, shifts).")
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
        label = f"{100 * result.level:g} % interval: sampling" + " and ensemble" * several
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
