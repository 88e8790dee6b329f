"""A design against the observed maxima, and a region's gauges against each other."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes

from tenaxlib._text import spell_minutes
from tenaxlib.design_table.result import Design
from tenaxlib.errors import InputError
from tenaxlib.plots.style import period_axes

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
    for number, minutes in enumerate(shown):
        own = rows[rows["minutes"] == minutes]
        mean = own.groupby("period")[["depth", "lower", "upper"]].mean()
        sizes = own.groupby("station")["depth"].mean() / mean["depth"].mean()
        scaled = [result.maxima(name)[minutes].dropna() / sizes[name] for name in stations]
        maxima = np.sort(np.concatenate(scaled))[::-1]
        # From the share of years above each maximum to the mean time between such storms.
        periods = -1 / np.log1p(-np.arange(1, len(maxima) + 1) / (len(maxima) + 1))
        maxima = maxima[periods > 1]
        periods = periods[periods > 1]
        colour = f"C{number}"
        ax.plot(mean["depth"], color=colour, marker="_", label=spell_minutes(minutes))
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
