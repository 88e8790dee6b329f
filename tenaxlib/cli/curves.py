"""The table of depths for several durations, behind `tenax fit`, `tenax idf` and `tenax report`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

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
from tenaxlib.analysis.idf import crossings_of, warn_of_crossings
from tenaxlib.analysis.tail import TailTest
from tenaxlib.design_table.storms import chicago_storm
from tenaxlib.events.durations import for_each, minutes
from tenaxlib.events.sample import Events
from tenaxlib.models.base import AnnualMaximumModel
from tenaxlib.models.tenax import Tenax

Curves = dict[str, Depths]  # by duration
Models = Mapping[str, AnnualMaximumModel]  # by duration


@dataclass(frozen=True)
class Result:
    """What `tenax fit` and `tenax idf` find. Each dict has a duration for each key."""

    options: DepthOptions
    curves: Curves
    checks: dict[str, pd.DataFrame]  # empty for SMEV
    tail_tests: dict[str, TailTest]  # empty without --tail-test


def present_curves(
    models: Models, events: dict[str, Events], options: DepthOptions, progress: Progress = None
) -> Curves:
    """Today's depths and intervals, for each duration on its own."""
    today = replace(options, shifts=None)
    # The same seed draws the same years at every duration.
    return for_each(events, lambda name: depth_table(models[name], events[name], today, progress))


def projected(curves: Curves, options: DepthOptions) -> Curves:
    """Add the future's depths, if the options describe a future."""
    return for_each(curves, lambda name: with_future(curves[name], options))


def adjusted(curves: Curves, options: DepthOptions, step: pd.Timedelta) -> Curves:
    """Allow for sliding windows, and keep the curves from crossing, as far as the options say."""
    lengths = minutes(curves)
    curves = {name: replace(each, columns=dict(each.columns)) for name, each in curves.items()}
    for column in next(iter(curves.values())).columns:
        depths = np.array([each.columns[column] for each in curves.values()])
        if options.sliding:
            depths *= sliding_factor(60 * lengths / step.total_seconds())[:, None]
        if not options.paper:
            depths = consistent_depths(depths, lengths, options.periods)
        for each, row in zip(curves.values(), depths, strict=True):
            each.columns[column] = row
    if len(curves) > 1:
        for climate, table in by_climate(curves).items():
            subject = "curves" if climate == "present" else "projected curves"
            warn_of_crossings(_by_period(table), subject)
    return curves


def long_table(curves: Curves) -> pd.DataFrame:
    """A row for each duration (`minutes`) and period, with today's `intensity` in mm/h."""
    tables = [depths.table for depths in curves.values()]
    table = pd.concat(tables, keys=minutes(curves), names=["minutes"]).reset_index()
    table.insert(5, "intensity", 60 * table["depth"] / table["minutes"])
    return table


def by_climate(curves: Curves) -> dict[str, pd.DataFrame]:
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
    """The pairs of durations whose depths contradict each other, in either climate."""
    if len(curves) == 1:  # as for `tenax fit`, whose periods may repeat and so cannot be pivoted
        return pd.DataFrame()
    found = []
    for climate, table in by_climate(curves).items():
        found.append(crossings_of(_by_period(table)).assign(climate=climate))
    return pd.concat(found)


def storms(result: Result, step: pd.Timedelta, period: float, peak: float) -> pd.DataFrame:
    """A Chicago storm for each climate, in the columns `depth` and `projected`."""
    # The storm's period need not be among the table's, so its depths are computed afresh.
    options = replace(result.options, periods=[period], replicates=0)
    models = {name: each.model for name, each in result.curves.items()}
    events = {name: each.events for name, each in result.curves.items()}
    curves = projected(present_curves(models, events, options), options)
    depths = {}
    for climate, table in by_climate(adjusted(curves, options, step)).items():
        depths[f"the {climate} climate"] = _by_period(table)[period]
    found = for_each(depths, lambda label: chicago_storm(depths[label], peak=peak))
    return pd.DataFrame(dict(zip(("depth", "projected"), found.values(), strict=False)))


def checks(
    models: Models, events: dict[str, Events], options: DepthOptions
) -> dict[str, pd.DataFrame]:
    """`diagnose` for those durations of `events` that have a TENAX fit."""
    fits = {name: fit for name, fit in models.items() if name in events and isinstance(fit, Tenax)}
    longest = max(options.periods)
    return for_each(
        fits, lambda name: warned_checks(fits[name], events[name], longest, options.seed)
    )


def _by_period(table: pd.DataFrame) -> pd.DataFrame:
    return table.pivot(index="minutes", columns="period", values="depth")
