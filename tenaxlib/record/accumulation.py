"""What an xarray variable's own description says about the time that each rain value covers."""

import re
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib.errors import DataWarning, InputError, warn
from tenaxlib.errors.checks import Ints
from tenaxlib.errors.text import option, spell
from tenaxlib.record.quality import DAY, HOUR, Rain, require_cover
from tenaxlib.record.units import Unit

_SECONDS = {"s": 1, "m": 60, "h": HOUR, "d": DAY}


def _how_to_overrule() -> str:
    return f"If each value is one step's rain after all, give {option('cumulative', False)}."


def is_ecmwf(variable: Any) -> bool:
    """Whether this is accumulated rain from ERA5 or another product of the ECMWF."""
    is_tp = (variable.name, variable.attrs.get("units")) == ("tp", "m")
    return is_tp or variable.attrs.get("GRIB_stepType") == "accum"


def require_depths(rain: pd.Series, step: int) -> None:
    """Refuse a running total or moving sums, in rain that is about to be summed to days."""
    found = Rain(rain, step).recounted()
    if found:
        raise InputError(
            f"{found.finding} Its sum over a day would count the same rain again. Give daily "
            "depths: of ERA5-Land, keep only the values at 00 UTC."
        )


def check_bounds(name: Any, edges: Ints, step: int, by_cdo: bool) -> None:
    """Refuse time bounds that overlap, or that leave much of each step out."""
    widths = np.ptp(edges, axis=1)
    starts = edges.min(axis=1)
    grows_from_same_start = (np.diff(starts) == 0) & (np.diff(widths) > 0)
    if grows_from_same_start.mean() > 0.25:
        raise InputError(
            f"The time bounds of {name} share their start, so it is a running total. Take its "
            f"differences with {option('cumulative', True)}."
        )
    # Where CDO sums steps without bounds, it writes the first and last stamp: 23 h for a day.
    shortest = step / 2 if by_cdo else 0.9 * step
    odd = widths[(widths > 1.1 * step) | ((widths > 0) & (widths < shortest))]
    if len(odd) > len(widths) / 100:
        require_cover(f"The time bounds of {name}", int(np.median(odd)), step, _how_to_overrule())


def check_attributes(variable: Any, unit: Unit, step: int, is_unit_given: bool) -> None:
    """Refuse attributes that contradict the step, and warn of those that may only be stale."""
    name = variable.name
    methods = str(variable.attrs.get("cell_methods", ""))
    # The methods applied over time: 'area: time: mean' and 'time: area: mean' both give 'mean'.
    in_time = re.findall(r"time: +(?:\w+: +)*(\w+)", methods)
    said = f"The cell_methods of {name} say {methods!r}"
    if {"maximum", "minimum", "median"} & set(in_time):
        raise InputError(f"{said}, so it is not all the rain of a step. {_how_to_overrule()}")
    interval = re.search(r"time:[^:]*\(interval: *(\d+) *([smhd])", methods)
    if interval:
        # The interval is that of the values that went in, so only a longer one is at odds.
        covered = int(interval[1]) * _SECONDS[interval[2]]
        require_cover(f"The cell_methods of {name}", max(covered, step), step, _how_to_overrule())
    if unit.counted and unit.per:
        remedy = f"If it is a rate, say so with {option('rain_unit', unit.name)}."
        require_cover(f"The unit of {name}, {unit.name}", unit.per, step, remedy)
    if is_unit_given:
        return
    confirm = f"{option('rain_unit', unit.name)} confirms that each is the sum over {spell(step)}."
    if "mean" in in_time and not unit.per:
        warn(
            DataWarning,
            f"{said}, but its unit is a depth. A mean of hourly depths is too small unless it is "
            f"read as a rate: {option('rain_unit', unit.name + '/h')}. {confirm}",
        )
    elif is_ecmwf(variable) and not unit.per and step > HOUR and "sum" not in in_time:
        warn(
            DataWarning,
            f"The values of {name} are {spell(step)} apart, but ERA5 accumulates each over one "
            f"hour. Unless they were summed, most of the rain is lost: order every hour. {confirm}",
        )
    elif in_time == ["point"] and unit.per and step >= HOUR:
        warn(
            DataWarning,
            f"{said}: rates at an instant, whose peaks exceed those of means over {spell(step)}. "
            f"Give mean rates, or accept these with {option('rain_unit', unit.name)}.",
        )
