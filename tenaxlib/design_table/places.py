"""Where the gauges stand, and step 5: the index of a place between them."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from tenaxlib._numerics.globe import kilometres
from tenaxlib.design_table.gauges import Gauge
from tenaxlib.design_table.growth import RECORD, Site, noise_scores
from tenaxlib.errors import DataWarning, InputError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import agreeing

Positions: TypeAlias = Mapping[Any, tuple[float, float]] | pd.DataFrame
_FARTHEST = 120  # km from the nearest gauge: about as far as a place has been tested
_FEWEST_GAUGES = 3
_WIDEST_GAP = 300  # km, on average, between the gauges of two groups that still share a curve
_USUAL_SCATTER = 0.1  # of ln(index) among neighbours. It counts as two gauges' evidence.
_NEAR = 10  # km; within this, the chance in a gauge's record matters more than its distance


def checked_position(what: str, given: Any) -> tuple[float, float]:
    """The latitude and longitude in degrees."""
    values = check.floats(what, given)
    if values.shape != (2,) or abs(values[0]) > 90 or not -180 <= values[1] <= 360:
        raise InputError(
            f"{what} is {given!r}. Give the latitude and then the longitude, in decimal degrees "
            "north and east, such as (52.0, 5.1)."
        )
    return float(values[0]), float(values[1])


def with_positions(gauges: list[Gauge], positions: Positions | None) -> list[Gauge]:
    """The gauges, with the positions that the user gives in place of their records' own."""
    if positions is None:
        return gauges
    if isinstance(positions, pd.DataFrame) and {"latitude", "longitude"} <= set(positions):
        rows = positions[["latitude", "longitude"]].dropna(how="all")
        pairs = list(zip(rows.index, rows.to_numpy().tolist(), strict=True))
    elif isinstance(positions, Mapping):
        pairs = list(positions.items())
    else:
        raise InputError(
            "positions must be a dict of (latitude, longitude) by station, or a DataFrame with "
            "those two columns and the stations as its index."
        )
    found = []
    for gauge in gauges:
        what = f"The position of {gauge.name}"
        given = {checked_position(what, pair) for name, pair in pairs if _is_called(gauge, name)}
        if len(given) > 1:
            raise InputError(f"{gauge.name} has several positions. Give it one.")
        found.append(replace(gauge, location=given.pop()) if given else gauge)
    if not any(_is_called(gauge, name) for gauge in gauges for name, _ in pairs):
        names = ", ".join(gauge.name for gauge in gauges)
        raise InputError(f"positions names none of the stations. They are {names}.")
    return found


def _is_called(gauge: Gauge, name: object) -> bool:
    """Whether the names are equal, although a Mac writes an accent apart from its letter."""
    return unicodedata.normalize("NFC", str(name)) == unicodedata.normalize("NFC", gauge.name)


def regions_of(gauges: list[Gauge]) -> list[list[Gauge]]:
    """The groups of gauges that are near enough to share a curve, with the largest first.

    A gauge without a position joins the largest.
    """
    locations = {gauge: gauge.location for gauge in gauges if gauge.location}
    if len(locations) < 2:
        return [gauges]
    points = np.array(list(locations.values()))
    tree = hierarchy.linkage(squareform(kilometres(points, points), checks=False), "average")
    labels = hierarchy.fcluster(tree, _WIDEST_GAP, "distance")
    label_of = dict(zip(locations, labels, strict=True))
    largest = np.bincount(labels).argmax()
    groups = defaultdict(list)
    for gauge in gauges:
        groups[label_of.get(gauge, largest)].append(gauge)
    return sorted(groups.values(), key=len, reverse=True)


# Step 5: a place without a gauge.


def site_between(
    sites: Sequence[Site], position: tuple[float, float], durations: Floats
) -> tuple[Site, pd.Series]:
    """A place, and each gauge's weight there. The near gauges count for more.

    The place's index is a mean of the gauges'. Its replicates scatter by as much as such a mean
    misses each gauge when that gauge is left out.
    """
    north, east = position
    latitude = f"{abs(north):g} {'S' if north < 0 else 'N'}"
    longitude = f"{abs(east):g} {'W' if east < 0 else 'E'}"
    name = f"{latitude} {longitude}"
    located = [site for site in sites if site.location]
    if len(located) < _FEWEST_GAUGES:
        raise InputError(
            f"A place without a gauge needs {_FEWEST_GAUGES} gauges with positions, and there are "
            f"{len(located)}. Give their positions, or take the nearest gauge as the site."
        )
    unplaced = [site.name for site in sites if not site.location]
    if unplaced:
        warn(
            DataWarning,
            f"For {name}: {', '.join(unplaced)} {agreeing(len(unplaced), 'have')} no position, and "
            "so no say in the size of the storms here. Check the name in the table of positions.",
        )
    locations = np.array([site.location for site in located])
    distances = kilometres([position], locations)[0]
    if distances.min() > _FARTHEST:
        raise InputError(
            f"{name} is {distances.min():.0f} km from the nearest gauge, "
            f"{located[distances.argmin()].name}, and over {_FARTHEST} km is too far. Give the "
            "latitude first, with south and west negative, or add gauges around the place."
        )
    years = np.array([site.years for site in located])
    steps = np.array([site.step for site in located])
    # All the gauges tell the index at the longest duration. Those that measure a shorter one tell
    # how the index falls towards it.
    weights = []  # by duration and gauge
    for duration in durations:
        measures_it = steps <= max(duration, steps.min())
        weights.append(_weights(distances, years * measures_it))
    log_indices = np.array([site.log_index for site in located])
    changes = -np.diff(log_indices, append=0, axis=2)  # the last is ln(index) itself
    mean_changes = np.einsum("dg,grd->rd", weights, changes)  # duration, gauge, replicate
    log_index = mean_changes[:, ::-1].cumsum(axis=1)[:, ::-1]

    # The place has the finest step that most of the gauges reach, by count and by weight. It
    # borrows the durations below that, as a coarse gauge does.
    by_count = np.sort(steps)[max(len(located) // 2, _FEWEST_GAUGES - 1)]
    by_weight = min(step for step in steps if weights[-1][steps <= step].sum() >= 0.5)
    step = int(max(by_count, by_weight))

    error = _leave_one_out_error([site for site in located if site.step <= step])
    log_index += np.outer(noise_scores(len(log_index), stream=1), error)
    place = Site(name, log_index, step, round(weights[-1] @ years), position)
    return place, pd.Series(np.max(weights, axis=0), [site.name for site in located])


def _leave_one_out_error(sites: list[Site]) -> Floats:
    """By how much the mean of the other gauges misses a gauge's ln(index), by duration."""
    locations = np.array([site.location for site in sites])
    distances = kilometres(locations, locations)
    np.fill_diagonal(distances, np.inf)  # a gauge has no say in its own prediction
    years = np.array([site.years for site in sites])
    # Shrunk indices would agree with each other better than the gauges do.
    measured = np.array([site.log_index[RECORD] - site.shrinkage for site in sites])
    misses = measured - _weights(distances, years) @ measured
    return np.sqrt(((misses**2).sum(axis=0) + 2 * _USUAL_SCATTER**2) / (len(sites) + 2))


def _weights(distances: Floats, years: Floats) -> Floats:
    weights = years / (distances**2 + _NEAR**2)
    return weights / weights.sum(axis=-1, keepdims=True)
