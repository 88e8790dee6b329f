"""Keep one gauge from spoiling a region: copies, and thermometers that tell nothing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tenaxlib._checks import Floats
from tenaxlib._text import spell_years
from tenaxlib.design_table.gauges import Gauge
from tenaxlib.errors import DataWarning, warn

_LEAST_SPREAD = 0.3  # °C; the temperatures of a year's storms vary more, even at the equator


def without_copies(gauges: list[Gauge]) -> tuple[list[Gauge], dict[str, str]]:
    """The gauges, and the reason for each that repeats one with as many years or more."""
    years = np.unique(np.concatenate([gauge.years for gauge in gauges]))
    ranked = sorted(gauges, key=lambda gauge: -len(gauge.years))
    prints = np.array([_fingerprint(gauge, years) for gauge in ranked])
    copies = {}
    for number, gauge in enumerate(ranked):
        gaps = np.abs(prints[:number] - prints[number])
        shared = np.isfinite(gaps).sum(axis=1)
        alike = (gaps < 0.005).sum(axis=1)
        twins = [ranked[each] for each in np.flatnonzero((shared >= 6) & (alike >= 0.7 * shared))]
        if same := [twin for twin in twins if twin.step == gauge.step]:
            copies[gauge.name] = (
                f"It has the same storms as {same[0].name}, so it is a copy and no neighbour. "
                "Give each gauge once, with all its years under one name."
            )
        elif twins:
            warn(
                DataWarning,
                f"{gauge.name} has the same storms as {twins[0].name} at another step, so their "
                "years count twice. Give only the finer record.",
            )
    return [gauge for gauge in gauges if gauge.name not in copies], copies


def _fingerprint(gauge: Gauge, years: Floats) -> Floats:
    """ln of each year's three heaviest storms, and NaN for a year that the gauge lacks."""
    events = gauge.events[max(gauge.events)]
    found = np.full((len(years), 3), np.nan)
    for row, year in zip(found, years, strict=True):
        heaviest = np.sort(events.depth[events.year == year])[::-1][:3]
        row[: len(heaviest)] = np.log(heaviest)
    return found.ravel()


def with_sound_thermometers(gauges: list[Gauge]) -> list[Gauge]:
    """The gauges, less the temperatures that hardly vary or that cover too few storms."""
    spreads = [np.nanstd(gauge.temperatures[gauge.step]) for gauge in gauges if gauge.temperatures]
    usual = float(np.median(spreads)) if spreads else 0.0
    least = max(_LEAST_SPREAD, usual / 5)
    screened = []
    for gauge in gauges:
        temperatures, doubt = _screened(gauge, gauge.temperatures, least)
        if doubt:
            warn(DataWarning, f"The temperature at {gauge.name} {doubt}", [gauge.name])
        dew_points, _ = _screened(gauge, gauge.dew_points, _LEAST_SPREAD)
        screened.append(replace(gauge, temperatures=temperatures, dew_points=dew_points))
    return screened


def _screened(
    gauge: Gauge, values: dict[int, Floats], least: float
) -> tuple[dict[int, Floats], str]:
    """What can be used of a gauge's `values`, and why the rest cannot."""
    if len(values) < len(gauge.events):
        return {}, ""
    by_year = pd.Series(values[gauge.step]).groupby(gauge.events[gauge.step].year)
    spread = by_year.std()[by_year.count() >= 8]
    dead = spread.index[spread < least].tolist()
    doubt = ""
    if dead:
        doubt = (
            f"hardly varies in {spell_years(dead)}, and is left out there. Check the thermometer."
        )
    kept = {}
    for length, events in gauge.events.items():
        kept[length] = np.where(np.isin(events.year, dead), np.nan, values[length])
        known = np.isfinite(kept[length])
        heavy = events.depth >= np.quantile(events.depth, 0.9)
        if min(known.mean(), known[heavy].mean()) < 0.5:
            return {}, (
                f"{doubt or 'has long gaps.'} It covers under half of the storms, or of the heavy "
                "ones, so the gauge takes part with its rain alone. Fill the gaps from a "
                "thermometer nearby."
            )
    return kept, doubt
