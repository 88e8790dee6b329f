"""The table of depths for several durations, behind `tenax idf` and `tenax report`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tenaxlib.analysis.depths import (
    FUTURE,
    PRESENT,
    DepthOptions,
    Depths,
    Progress,
    consistent_depths,
    depth_table,
    sliding_factor,
    with_future,
)
from tenaxlib.analysis.diagnostics import warned_checks
from tenaxlib.analysis.idf import Idf, crossings_of, warn_of_crossings
from tenaxlib.design_table.storms import chicago_storm
from tenaxlib.errors.checks import Floats
from tenaxlib.events.durations import for_each, minutes
from tenaxlib.events.sample import Events
from tenaxlib.models.tenax import Tenax

Curves = dict[str, Depths]  # by duration


def curves_of(
    idf: Idf, events: dict[str, Events], options: DepthOptions, progress: Progress = None
) -> Curves:
    """Each duration's table as it was fitted. `finished` makes them one."""
    today = replace(options, shifts=None)
    # The same seed draws the same years at every duration.
    curves = for_each(
        events, lambda name: depth_table(idf.models[name], events[name], today, progress)
    )
    return with_futures(curves, options)


def with_futures(curves: Curves, options: DepthOptions) -> Curves:
    return for_each(curves, lambda name: with_future(curves[name], options))


def finished(curves: Curves, options: DepthOptions, step: pd.Timedelta) -> Curves:
    """Allow for sliding windows, and keep the curves from crossing, as far as the options say."""
    lengths = minutes(curves)
    columns: dict[str, dict[str, Floats]] = {name: {} for name in curves}
    for column in next(iter(curves.values())).columns:
        depths = np.array([each.columns[column] for each in curves.values()])
        if options.sliding:
            depths *= sliding_factor(60 * lengths / step.total_seconds())[:, None]
        if not options.paper:
            depths = consistent_depths(depths, lengths, options.periods)
        for name, row in zip(curves, depths, strict=True):
            columns[name][column] = row
    curves = {name: replace(each, columns=columns[name]) for name, each in curves.items()}
    for climate, table in climates(curves).items() if len(curves) > 1 else ():
        warn_of_crossings(
            _by_period(table), "curves" if climate == "present" else "projected curves"
        )
    return curves


def long_table(curves: Curves) -> pd.DataFrame:
    """A row for each duration (`minutes`) and period, with today's `intensity` in mm/h."""
    tables = [depths.table for depths in curves.values()]
    table = pd.concat(tables, keys=minutes(curves), names=["minutes"]).reset_index()
    table.insert(5, "intensity", 60 * table["depth"] / table["minutes"])
    return table


def climates(curves: Curves) -> dict[str, pd.DataFrame]:
    """The rows of `Idf.interval` for the present climate, and for the projected one if any."""
    table = long_table(curves)
    found = {"present": table[["minutes", "period", *PRESENT, "intensity"]]}
    if any(depths.projection for depths in curves.values()):
        future = found["present"].copy()
        future[PRESENT] = table[FUTURE]
        future["intensity"] = 60 * future["depth"] / future["minutes"]
        found["projected"] = future
    return found


def crossings(curves: Curves) -> pd.DataFrame:
    found = []
    for name, table in climates(curves).items():
        found.append(crossings_of(_by_period(table)).assign(climate=name))
    return pd.concat(found)


def storms(
    idf: Idf,
    events: dict[str, Events],
    options: DepthOptions,
    step: pd.Timedelta,
    period: float,
    peak: float,
) -> pd.DataFrame:
    """A Chicago storm for each climate, in the columns `depth` and `projected`."""
    options = replace(options, periods=[period], replicates=0)
    curves = finished(curves_of(idf, events, options), options, step)
    depths = {}
    for name, table in climates(curves).items():
        depths[f"the {name} climate"] = _by_period(table)[period]
    found = for_each(depths, lambda name: chicago_storm(depths[name], peak=peak))
    return pd.DataFrame(dict(zip(("depth", "projected"), found.values(), strict=False)))


def checks(idf: Idf, events: dict[str, Events], options: DepthOptions) -> dict[str, pd.DataFrame]:
    """`diagnose` for those durations of `events` that have a TENAX fit."""
    fits = {name: fit for name in events if isinstance(fit := idf.models[name], Tenax)}
    longest = max(options.periods)
    return for_each(
        fits, lambda name: warned_checks(fits[name], events[name], longest, options.seed)
    )


def _by_period(table: pd.DataFrame) -> pd.DataFrame:
    return table.pivot(index="minutes", columns="period", values="depth")
