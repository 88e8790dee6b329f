"""Designs, IDF curves, design storms, the Weibull tail test, and maps of a grid's results."""

from typing import Any, Literal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike

from tenaxlib.analysis.idf import Idf
from tenaxlib.analysis.tail import TailTest
from tenaxlib.design_table.result import Design
from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration
from tenaxlib.errors.text import spell_minutes
from tenaxlib.events.durations import minutes
from tenaxlib.plots.style import logarithmic, period_axes

_LONGEST_LABEL = 40


def design(result: Design, station: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Depth against period for up to three durations, with the interval and the annual maxima.

    Without a `station`, a region shows its mean gauge, and all the maxima scaled to that gauge.
    """
    ax = period_axes(ax)
    stations = list(result.stations.index) if station is None else [result.name_of(station)]
    rows = result.table[result.table["station"].isin(stations) & (result.table["period"] > 1)]
    measured = rows[~rows["borrowed"]]  # only these have maxima
    durations = (measured if len(measured) else rows)["minutes"].unique()
    shown = durations[np.unique([0, len(durations) // 2, len(durations) - 1])] if len(rows) else []
    for number, length in enumerate(shown):
        own = rows[rows["minutes"] == length]
        mean = own.groupby("period")[["depth", "lower", "upper"]].mean()
        sizes = own.groupby("station")["depth"].mean() / mean["depth"].mean()
        scaled = [result.maxima(name)[length].dropna() / sizes[name] for name in stations]
        maxima = np.sort(np.concatenate(scaled))[::-1]
        # From the share of years above each maximum to the mean time between such storms.
        periods = -1 / np.log1p(-np.arange(1, len(maxima) + 1) / (len(maxima) + 1))
        maxima = maxima[periods > 1]
        periods = periods[periods > 1]
        colour = f"C{number}"
        ax.plot(mean["depth"], color=colour, marker="_", label=spell_minutes(length))
        ax.fill_between(mean.index, mean["lower"], mean["upper"], color=colour, alpha=0.15, lw=0)
        ax.plot(periods, maxima, "os^"[number], ms=3.5, color=colour, mfc="none")
    ax.set_ylim(bottom=0)
    return ax


def design_map(result: Design, *, ax: Axes | None = None) -> Axes:
    """The gauges' positions, each with its depth for the headline duration and period."""
    ax = ax or plt.gca()
    gauges = result.stations.join(result.headline.set_index("station")).dropna(subset="latitude")
    if gauges.empty:
        raise InputError("No gauge has coordinates. Give each Record a location.")
    # Neighbours on both sides of the date line must stay neighbours.
    west = gauges["longitude"].iloc[0] - 180
    gauges["longitude"] = (gauges["longitude"] - west) % 360 + west
    dots = ax.scatter(gauges["longitude"], gauges["latitude"], 70, gauges["depth"], edgecolor="k")
    for label, gauge in gauges.rename(_labels(result)).iterrows():
        place = gauge["longitude"], gauge["latitude"]
        ax.annotate(label, place, (0, 6), textcoords="offset points", ha="center", size=7)
    first = gauges.iloc[0]
    label = f"{first['period']:g}-year depth in {spell_minutes(first['minutes'])} (mm)"
    ax.figure.colorbar(dots, ax=ax, label=label)
    ax.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    ax.set_aspect(1 / np.cos(np.radians(gauges["latitude"].mean())), adjustable="datalim")
    ax.margins(0.12)
    return ax


def belonging(result: Design, *, ax: Axes | None = None) -> Axes:
    """How far the steepness of each gauge's tail lies from that of the rest."""
    ax = ax or plt.gca()
    gauges = result.stations.rename(_labels(result)).sort_values("z")
    colours = np.where(gauges["belongs"], "C0", "C1")
    ax.barh(range(len(gauges)), gauges["z"], color=colours, tick_label=gauges.index)
    for limit in (-gauges["limit"].max(), gauges["limit"].max()):
        ax.axvline(limit, color="black", linestyle="--", lw=1)
    ax.set(xlabel="Tail steepness against the rest (standard errors)")
    ax.tick_params(axis="y", labelsize=8)
    ax.margins(y=0.01)
    return ax


def _labels(result: Design) -> dict[str, str]:
    """Each gauge's name or, if that cannot be drawn, its number in the list of gauges."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    labels = {}
    for number, name in enumerate(result.stations.index, 1):
        has_glyphs = all(font.get_char_index(ord(letter)) for letter in name)
        if has_glyphs and len(name) <= _LONGEST_LABEL:
            labels[name] = name.replace("$", r"\$")  # two of them would enclose a formula
        else:
            labels[name] = f"No. {number}"
    return labels


# IDF curves, design storms and the Weibull tail test.

_MARKERS = "osD^vPX"


def idf(
    curves: Idf | pd.DataFrame,
    periods: ArrayLike = (2, 10, 100),
    *,
    quantity: Literal["intensity", "depth"] = "intensity",
    level: float = 0.9,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Intensity or depth against duration: a line for each return period, its interval as a band.

    `curves` is an `Idf`, or the result of its `interval`, which has its own periods and level.
    `style` is for `plot`; a `label` in it follows each period in the legend.
    """
    check.choice("quantity", quantity, ("intensity", "depth"))
    table = curves.interval(periods, level) if isinstance(curves, Idf) else curves
    ax = ax or plt.gca()
    suffix = style.pop("label", None)
    for number, (period, rows) in enumerate(table.groupby("period")):
        factor = 60 / rows["minutes"] if quantity == "intensity" else 1
        label = f"{period:g} years" + (f", {suffix}" if suffix else "")
        marker = _MARKERS[number % len(_MARKERS)]
        own: dict[str, Any] = {"color": f"C{number}", "marker": marker} | style
        (line,) = ax.plot(rows["minutes"], factor * rows["depth"], label=label, **own)
        if rows["lower"].notna().any():
            ends = factor * rows["lower"], factor * rows["upper"]
            ax.fill_between(rows["minutes"], *ends, color=line.get_color(), alpha=0.15, lw=0)
    ticks = table["minutes"].unique()
    ax.set(xscale="log", xlabel="Duration")
    ax.set_xticks(ticks, [spell_minutes(tick) for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set(ylabel="Intensity (mm/h)" if quantity == "intensity" else "Depth (mm)")
    logarithmic(ax, "y")
    return ax


def hyetograph(storm: pd.Series, *, ax: Axes | None = None, **style: Any) -> Axes:
    """The intensity in each step of a storm from `chicago_storm`. `style` is for `stairs`."""
    ax = ax or plt.gca()
    edges = np.append(0, storm.index)
    style.setdefault("fill", True)
    ax.stairs(60 * storm.to_numpy() / np.diff(edges), edges, **style)
    ax.set(xlabel="Time since the start (min)", ylabel="Intensity (mm/h)", xlim=(0, edges[-1]))
    return ax


def tail_test(test: TailTest, *, ax: Axes | None = None, **style: Any) -> Axes:
    """The share of maxima outside their band at each threshold. `style` is for `plot`."""
    ax = ax or plt.gca()
    style.setdefault("marker", ".")
    (line,) = ax.plot(100 * test.table["outside"], **style)
    ax.axhline(100 * (1 - test.level), color="black", linestyle="--", lw=1)
    if test.threshold_quantile is not None:
        chosen = test.threshold_quantile, 100 * test.table.loc[test.threshold_quantile, "outside"]
        ax.plot(*chosen, "o", ms=12, mfc="none", color=line.get_color())
    ax.set(xlabel="Threshold (quantile of the events)", ylabel="Maxima outside their band (%)")
    return ax


# A map of one of `fit_grid`'s results.

_MEMBERS = ("realization", "member", "member_id", "ensemble", "ensemble_member", "number")


def grid(
    levels: Any,
    variable: str = "return_level",
    *,
    duration: Duration | None = None,
    period: float | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Map a variable: by default the 100-year depth of the shortest duration.

    Cells without an answer are grey, and an ensemble shows its median. `style` is for
    `pcolormesh`, or for `scatter` if the places are a list of stations.
    """
    ax = ax or plt.gca()
    if variable not in levels:
        raise InputError(f"There is no {variable!r}. Choose one of {list(levels)}.")
    if not period:
        period = 100 if 100 in levels["period"] else levels["period"].max().item()
    length = levels["duration"].min().item() if duration is None else minutes([duration])[0]
    field = levels[variable]
    title = f"{period:g} years, " if "period" in field.dims else ""
    for name, wanted in (("duration", length), ("period", period)):
        if name in field.dims:
            if wanted not in levels[name]:
                raise InputError(f"Choose a {name} among {levels[name].to_numpy().tolist()}.")
            field = field.sel({name: wanted})
    field = field.compute().median([d for d in field.dims if d in _MEMBERS], keep_attrs=True)
    unit = field.attrs.get("units", "1")
    if variable == "change":
        field = 100 * field
        unit = "%"

    north = next((n for n in ("lat", "latitude") if n in field.coords), None)
    east = next((n for n in ("lon", "longitude") if n in field.coords), None)
    style.setdefault("cmap", "viridis")
    if field.ndim == 2:
        y, x = (north, east) if north and east else field.dims
        xs, ys = (field[name].broadcast_like(field).transpose(*field.dims) for name in (x, y))
        drawn: Any = ax.pcolormesh(xs, ys, field, **style)
        ax.set(facecolor="0.85", xlabel=str(x), ylabel=str(y))
    elif field.ndim == 1 and north and east:
        drawn = ax.scatter(field[east], field[north], c=field, **style)
    else:
        raise InputError(
            f"A map needs two dimensions, or stations with lat and lon, and not {field.dims}. "
            "Choose with levels.sel."
        )
    label = variable.replace("_", " ").capitalize() + ("" if unit == "1" else f" ({unit})")
    ax.figure.colorbar(drawn, ax=ax, label=label)
    ax.set_title(title + spell_minutes(length))
    if north and east:
        ax.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
        ax.set_aspect(1 / max(np.cos(np.radians(float(field[north].mean()))), 0.2))
    return ax
