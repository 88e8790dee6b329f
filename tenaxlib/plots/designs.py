"""Results for many durations or places: design tables and storms, IDF curves, and maps."""

from typing import Any, Literal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike

from tenaxlib.analysis.idf import Idf
from tenaxlib.design_table.result import Design
from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration
from tenaxlib.errors.text import spell_minutes
from tenaxlib.events.durations import minutes
from tenaxlib.plots.style import logarithmic, period_axes

_LONGEST_LABEL = 40  # characters
_MARKERS = "osD^vPX"
# The names that a grid's dimension of ensemble members may have.
_MEMBERS = ("realization", "member", "member_id", "ensemble", "ensemble_member", "number")


def design(result: Design, station: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw a design table's depth against the return period, with its interval and the maxima.

    The figure shows the shortest, the middle and the longest duration.

    Parameters
    ----------
    result : Design
        The result of `tenaxlib.design`.
    station : str, optional
        The gauge to draw. By default a region shows its mean gauge, with all the annual maxima
        scaled to that gauge.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax = period_axes(ax)
    stations = list(result.stations.index) if station is None else [result.name_of(station)]
    rows = result.table[result.table["station"].isin(stations) & (result.table["period"] > 1)]
    measured = rows[~rows["borrowed"]]  # only these have maxima
    durations = (measured if len(measured) else rows)["minutes"].unique()
    if len(durations) > 3:
        durations = durations[[0, len(durations) // 2, -1]]
    for number, duration in enumerate(durations):
        depths = rows[rows["minutes"] == duration]
        mean = depths.groupby("period")[["depth", "lower", "upper"]].mean()
        sizes = depths.groupby("station")["depth"].mean() / mean["depth"].mean()
        scaled = [result.maxima(name)[duration].dropna() / sizes[name] for name in stations]
        maxima = np.sort(np.concatenate(scaled))[::-1]
        # From the share of years above each maximum to the mean time between such storms.
        periods = -1 / np.log1p(-np.arange(1, len(maxima) + 1) / (len(maxima) + 1))
        shown = periods > 1
        colour = f"C{number}"
        ax.plot(mean["depth"], color=colour, marker="_", label=spell_minutes(duration))
        ax.fill_between(mean.index, mean["lower"], mean["upper"], color=colour, alpha=0.15, lw=0)
        ax.plot(periods[shown], maxima[shown], "os^"[number], ms=3.5, color=colour, mfc="none")
    ax.set_ylim(bottom=0)
    return ax


def design_map(result: Design, *, ax: Axes | None = None) -> Axes:
    """Map the gauges, coloured by their depth for the headline duration and period.

    Parameters
    ----------
    result : Design
        The result of `tenaxlib.design`, for gauges that have coordinates.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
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
    """Draw how far the steepness of each gauge's tail lies from that of the other gauges.

    The bars are in standard errors. A gauge beyond the dashed lines does not belong to the region.

    Parameters
    ----------
    result : Design
        The result of `tenaxlib.design`, for several gauges.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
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


def idf(
    curves: Idf | pd.DataFrame,
    periods: ArrayLike = (2, 10, 100),
    *,
    quantity: Literal["intensity", "depth"] = "intensity",
    level: float = 0.9,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw intensity or depth against duration, with a line and a band for each return period.

    Parameters
    ----------
    curves : Idf or pandas.DataFrame
        An `Idf`, or the result of its `interval`. That table has its own periods and level.
    periods : array_like
        The return periods to draw, in years.
    quantity : {"intensity", "depth"}
        Whether to draw the intensity, in mm/h, or the depth, in mm.
    level : float
        The share that each band encloses.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.
    **style
        Passed to Matplotlib's `plot`. A `label` follows each period in the legend.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    check.choice("quantity", quantity, ("intensity", "depth"))
    table = curves.interval(periods, level) if isinstance(curves, Idf) else curves
    ax = ax or plt.gca()
    suffix = style.pop("label", None)
    for number, (period, rows) in enumerate(table.groupby("period")):
        factor = 60 / rows["minutes"] if quantity == "intensity" else 1
        label = f"{period:g} years" + (f", {suffix}" if suffix else "")
        marker = _MARKERS[number % len(_MARKERS)]
        look: dict[str, Any] = {"color": f"C{number}", "marker": marker} | style
        (line,) = ax.plot(rows["minutes"], factor * rows["depth"], label=label, **look)
        if rows["lower"].notna().any():
            ends = factor * rows["lower"], factor * rows["upper"]
            ax.fill_between(rows["minutes"], *ends, color=line.get_color(), alpha=0.15, lw=0)
    ticks = table["minutes"].unique()
    ax.set(xscale="log", xlabel="Duration")
    ax.set_xticks(ticks, [spell_minutes(tick) for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set(ylabel="Intensity (mm/h)" if quantity == "intensity" else "Depth (mm)")
    logarithmic(ax.yaxis)
    return ax


def hyetograph(storm: pd.Series, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw the intensity in each step of a design storm.

    Parameters
    ----------
    storm : pandas.Series
        The depth of each step in mm, indexed by the minute at which the step ends, as
        `chicago_storm` returns it.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.
    **style
        Passed to Matplotlib's `stairs`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax = ax or plt.gca()
    edges = np.append(0, storm.index)
    style.setdefault("fill", True)
    ax.stairs(60 * storm.to_numpy() / np.diff(edges), edges, **style)
    ax.set(xlabel="Time since the start (min)", ylabel="Intensity (mm/h)", xlim=(0, edges[-1]))
    return ax


def grid(
    levels: Any,
    variable: str = "return_level",
    *,
    duration: Duration | None = None,
    period: float | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Map one variable of a fitted grid. The default is the 100-year depth of the shortest
    duration.

    Cells without an answer are grey, and an ensemble shows its median.

    Parameters
    ----------
    levels : xarray.Dataset
        The result of `fit_grid`.
    variable : str
        The variable of `levels` to draw. "change" is drawn in per cent.
    duration : str or timedelta, optional
        One of the grid's durations, such as "1h". The default is the shortest.
    period : float, optional
        One of the grid's return periods, in years. The default is 100, or the longest if the grid
        has no such period.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is the current axes.
    **style
        Passed to Matplotlib's `pcolormesh`, or to `scatter` for stations or a single row of cells.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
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
    members = [name for name in field.dims if name in _MEMBERS]
    field = field.compute().median(members, keep_attrs=True)
    unit = field.attrs.get("units", "1")
    if variable == "change":
        field = 100 * field
        unit = "%"

    north = "lat" if "lat" in field.coords else "latitude"
    east = "lon" if "lon" in field.coords else "longitude"
    on_globe = north in field.coords and east in field.coords
    if field.ndim > 2 or (field.ndim < 2 and not on_globe):
        raise InputError(
            f"A map needs two dimensions, or stations with lat and lon, and not {field.dims}. "
            "Choose with levels.sel."
        )
    y, x = (north, east) if on_globe else field.dims
    xs, ys = (field[name].broadcast_like(field).transpose(*field.dims) for name in (x, y))
    style["cmap"] = plt.get_cmap(style.get("cmap", "viridis")).with_extremes(bad="0.85")
    if field.ndim == 2 and min(field.shape) > 1:
        drawn: Any = ax.pcolormesh(xs, ys, field, **style)
    else:  # stations, or a single row of cells, whose width is unknown
        drawn = ax.scatter(xs, ys, c=field.to_numpy().ravel(), plotnonfinite=True, **style)
    ax.set(xlabel=str(x), ylabel=str(y))
    label = variable.replace("_", " ").capitalize() + ("" if unit == "1" else f" ({unit})")
    ax.figure.colorbar(drawn, ax=ax, label=label)
    ax.set_title(title + spell_minutes(length))
    if on_globe:
        ax.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    if on_globe and xs.max() > xs.min() and ys.max() > ys.min():
        ax.set_aspect(1 / max(np.cos(np.radians(float(field[north].mean()))), 0.2))
    return ax
