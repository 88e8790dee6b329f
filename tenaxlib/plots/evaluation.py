"""The figures of a scorecard: observed rain in solid lines, simulated rain in dashed ones."""

import math
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.evaluation.scorecard import Scorecard
from tenaxlib.plots.style import logarithmic

_STYLES = {"observed": {"color": "C0", "ls": "-"}, "simulated": {"color": "C1", "ls": "--"}}


def scorecard(card: Scorecard) -> Figure:
    """Draw a new figure with a panel for each metric that ran, titled with its verdict.

    Parameters
    ----------
    card : Scorecard
        The result of `evaluation.evaluate`.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure.
    """
    if not card.details:
        raise InputError("Every metric was skipped, so there is nothing to draw. See card.notes.")
    rows = math.ceil(len(card.details) / 2)
    figure = plt.figure(figsize=(8, 2.6 * rows), layout="constrained")
    for k, metric in enumerate(card.details, 1):
        scorecard_panel(card, metric, ax=figure.add_subplot(rows, 2, k))
    return figure


def scorecard_panel(card: Scorecard, metric: str, *, ax: Axes | None = None) -> Axes:
    """Draw one metric of a scorecard. Bands are 95 % intervals.

    Parameters
    ----------
    card : Scorecard
        The result of `evaluation.evaluate`.
    metric : str
        One of the names in `card.verdicts`, such as "daily cycle". It must not have been skipped.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    check.choice("metric", metric, card.verdicts)
    if metric in card.skipped:
        raise InputError(f"The {metric} was skipped. {card.skipped[metric]}")
    ax = ax or plt.gca()
    _PANELS[metric](card.details[metric], ax)
    ax.set_title(f"{metric.capitalize()}: {card.verdicts[metric]}")
    ax.legend(fontsize="small")
    return ax


def _sides(detail: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """The observed rows and then the simulated ones, each with the style of their line."""
    for side, style in _STYLES.items():
        yield detail[detail["source"] == side], style | {"label": side.capitalize()}


def _bias(detail: pd.DataFrame, ax: Axes) -> None:
    ax.axhline(0, color="0.5", lw=0.8)
    ax.plot(detail["hours"], detail["bias"], ".", color="0.5", label="Sites")
    ax.plot(detail.groupby("hours")["bias"].mean(), "--", color="C1", label="Mean")
    ax.set(xlabel="Duration (h)", ylabel="Bias of the mean (mm)")
    logarithmic(ax.xaxis)


def _seasons(detail: pd.DataFrame, ax: Axes) -> None:
    for rows, style in _sides(detail):
        shares = 100 * rows["count"] / rows["count"].sum()
        ax.plot(rows["season"].tolist(), shares, marker="o", **style)
    ax.set(xlabel="Season", ylabel="Share of the peaks (%)", ylim=(0, None))


def _hours(detail: pd.DataFrame, ax: Axes) -> None:
    for rows, style in _sides(detail):
        shares = 100 * rows["count"] / rows["count"].sum()
        ax.stairs(shares, np.arange(25), baseline=None, lw=1.5, **style)
    ax.set(xlabel="Time of day (h)", ylabel="Share of the peaks (%)", ylim=(0, None))
    ax.set_xticks(range(0, 25, 6))


def _temperature(detail: pd.DataFrame, ax: Axes) -> None:
    for rows, style in _sides(detail):
        ax.plot(rows["temperature"], rows["depth"], **style)
    ax.set(xlabel="Daily temperature or dew point (°C)", ylabel="Wet quantile (mm)")
    logarithmic(ax.yaxis)


def _durations(detail: pd.DataFrame, ax: Axes) -> None:
    for rows, style in _sides(detail):
        ax.plot(rows["hours"], rows["intensity"], marker=".", **style)
    ax.set(xlabel="Duration (h)", ylabel="Mean maximum (mm/h)")
    logarithmic(ax.xaxis)
    logarithmic(ax.yaxis)


def _banded(detail: pd.DataFrame, x: str, y: str, ax: Axes) -> None:
    for rows, style in _sides(detail):
        ax.plot(rows[x], rows[y], marker=".", **style)
        colour = style["color"]
        ax.fill_between(rows[x], rows["lower"], rows["upper"], color=colour, alpha=0.18, lw=0)


def _space(detail: pd.DataFrame, ax: Axes) -> None:
    hours = detail["hours"].min()
    ax.axhline(1 / 6, color="0.4", ls=":", label="Independent")
    _banded(detail[detail["hours"] == hours], "distance", "madogram", ax)
    ax.set(xlabel="Distance (km)", ylabel=f"Madogram of {hours} h maxima", ylim=(0, None))


def _clusters(detail: pd.DataFrame, ax: Axes) -> None:
    _banded(detail, "per_year", "size", ax)
    ax.set(xlabel="Steps a year above the threshold", ylabel="Mean cluster size (steps)")


_PANELS = {
    "annual maxima": _bias,
    "seasonal cycle": _seasons,
    "daily cycle": _hours,
    "temperature scaling": _temperature,
    "duration scaling": _durations,
    "spatial structure": _space,
    "temporal clustering": _clusters,
}
