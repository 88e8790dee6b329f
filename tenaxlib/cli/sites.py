"""The site of `tenax design`: which it is, which warnings concern it, and how far the model is."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping
from warnings import WarningMessage

import numpy as np
import pandas as pd
import typer

from tenaxlib._numerics.globe import kilometres
from tenaxlib._text import counted, name_key
from tenaxlib.design_table.gauges import spellings, station_called
from tenaxlib.design_table.result import Design
from tenaxlib.errors import InputError, recorded, warn

_FARTHEST_MODEL = 200  # km; about half the diagonal of a coarse global model's cell
_LEAST_WEIGHT = 0.01  # of a gauge at a place, for its warnings to matter there
_DEGREES = r"\s*([-+−]?\d+(?:\.\d*)?)\s*°?\s*([{}]?)\s*"
_POSITION = re.compile(rf"(?i){_DEGREES.format('NS')}[,; ]{_DEGREES.format('EW')}")


def site_of(region: Design, text: str, aliases: Mapping[str, str]) -> Design:
    """`aliases` holds the gauges' other names, from the table of positions."""
    names = [*region.stations.index, *region.skipped]
    if station_called(text, names) in names:
        return region.at(text)
    return region.at(_as_position(text) or aliases.get(name_key(text), text))


def _as_position(text: str) -> tuple[float, float] | None:
    """From '-27.4,-49.6', or from '27.4 S 49.6 W', as the command prints it."""
    found = _POSITION.fullmatch(text)
    if not found:
        return None
    north, east = (float(found[k].replace("−", "-")) for k in (1, 3))
    return -north if found[2].upper() == "S" else north, -east if found[4].upper() == "W" else east


@contextlib.contextmanager
def holding_back(has_site: bool) -> Iterator[list[WarningMessage]]:
    """Collect warnings until the site is known. If the run fails, any of them may be the cause."""
    if not has_site:
        yield []
        return
    try:
        with recorded() as held:
            yield held
    except InputError:
        for each in held:
            warn(each.category, str(each.message))
        raise


def sort_warnings(held: Iterable[WarningMessage], site: Design) -> list[str]:
    """Issue the warnings that concern the site, and return those about other gauges alone."""
    concerned = list(site.stations.index)
    if site.region is not None and not site.gauges:
        concerned += [*site.region.index[site.region["weight"] >= _LEAST_WEIGHT], *site.skipped]
    names = {spelling for name in concerned for spelling in spellings(name)}
    aside = []
    for each in held:
        about = getattr(each.message, "stations", ())
        if about and names.isdisjoint(about):
            aside.append(str(each.message))
        else:
            warn(each.category, str(each.message))
    aside = list(dict.fromkeys(aside))
    if aside:
        count = counted(len(aside), "warning")
        typer.echo(f"Note: --json and the page's appendix have {count} on other gauges.", err=True)
    return aside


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
