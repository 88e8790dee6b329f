"""The site of `tenax design`: which it is, which warnings concern it, and how far the model is."""

import re
from collections.abc import Iterable
from warnings import WarningMessage

import numpy as np
import pandas as pd
import typer

from tenaxlib._numerics.globe import kilometres
from tenaxlib._text import counted
from tenaxlib.design_table.gauges import spellings
from tenaxlib.design_table.result import Design
from tenaxlib.errors import InputError, warn

_OPENINGS = "For |Skipped |The durations at "
_FARTHEST_MODEL = 200  # km; about half the diagonal of a coarse global model's cell


def site_of(region: Design, text: str) -> Design:
    return region.at(text if text in region.stations.index else _as_position(text) or text)


def _as_position(text: str) -> tuple[float, float] | None:
    try:
        latitude, longitude = map(float, text.split(","))
    except ValueError:
        return None
    return latitude, longitude


def sort_warnings(held: Iterable[WarningMessage], region: Design, site: Design) -> list[str]:
    """Issue the warnings that concern the site, and return those about other gauges alone."""
    own = _pattern(site.stations.index)
    if site.region is not None and not site.gauges:  # a place leans most on its nearest gauge
        own = _pattern([site.region["distance"].idxmin()])
    others = _pattern([*region.stations.index, *region.skipped])
    aside = []
    for each in held:
        message = str(each.message)
        opens_with_a_gauge = re.match(rf"({_OPENINGS})({others})[,: ]|({others}) does not", message)
        if opens_with_a_gauge and not re.search(rf"(?<!\w)({own})(?!\w)", message):
            aside.append(message)
        else:
            warn(each.category, message)
    aside = list(dict.fromkeys(aside))
    if aside:
        count = counted(len(aside), "warning")
        typer.echo(f"Note: --json and the page's appendix have {count} on other gauges.", err=True)
    return aside


def _pattern(stations: Iterable[str]) -> str:
    return "|".join(re.escape(name) for station in stations for name in spellings(station))


def compare_with_model(result: Design, shifts: pd.DataFrame | None, point: str | None) -> list[str]:
    """Refuse a model's point that is not known to be near. Return notes on where it lies."""
    located = result.stations.dropna(subset="latitude")
    notes = []
    for place in dict.fromkeys([] if shifts is None else shifts.attrs.get("locations", [])):
        where = f"The model's point is at {place[0]:.2f}, {place[1]:.2f}"
        if located.empty and not _as_position(point or ""):
            raise InputError(
                f"{where}, and no gauge has a position to check that against. Give the site's "
                "own as --point LATITUDE,LONGITUDE, or add a table of the gauges' positions."
            )
        if located.empty:  # the reader has checked it against that position
            notes.append(f"{where}.")
        for _, group in located.groupby("group"):
            distances = kilometres([place], group[["latitude", "longitude"]].to_numpy())[0]
            note = f"{where}, {distances.min():.0f} km from {group.index[np.argmin(distances)]}."
            if distances.min() > _FARTHEST_MODEL:
                raise InputError(
                    f"{note} Its changes do not hold there. Choose a nearer one with --point, give "
                    "a file that covers the place, or name a nearer gauge with --site."
                )
            notes.append(note)
    return notes
