"""The entrants of the contest, each for one gauge and for a region."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

import tenaxlib as tx
from tenaxlib.errors import quietly

from .regions import mean_time

DESIGN = "Design method"
FITS: dict[str, Callable[[tx.Events], Any]] = {
    "TENAX": tx.Tenax.fit,
    "TENAX, b = 0": functools.partial(tx.Tenax.fit, b="zero"),
    "SMEV": tx.Smev.fit,
    "GEV, free shape": tx.Gev.fit,
    "GEV, prior": functools.partial(tx.Gev.fit, method="prior"),
}
NETWORKS = ["Netherlands", "Santa Catarina", "Franconia"]


def network(name: str, duration: str) -> list[tx.Events]:
    """Real gauges. Short storms are kept, so that the annual maxima are the real ones."""
    return [gauge[duration] for gauge in tx.datasets.observed_network(name).values()]


@functools.cache
def borrowed_shape(duration: str, without: str | None = None) -> dict[str, float]:
    """The TCEV's regional values for a gauge without neighbours: those of the real networks."""
    others = [gauge for name in NETWORKS if name != without for gauge in network(name, duration)]
    return attempt(tx.Tcev.regional_shape, others)


def models(events: tx.Events, shape: dict[str, float]) -> dict[str, Any]:
    """Every entrant but the design method, fitted to one gauge. `shape` is the TCEV's."""
    names = ["TENAX"] if np.isfinite(events.temperature).any() else []
    names += ["SMEV", "GEV, free shape", "GEV, prior"]
    fitted = {name: attempt(FITS[name], events) for name in names}
    return fitted | {"TCEV": attempt(tx.Tcev.fit, events, **shape)}


def alone(
    gauges: Sequence[tx.Events], periods: Sequence[float], shape: dict[str, float]
) -> dict[str, np.ndarray]:
    """The depths (mm) of those models, with the axes (gauge, period)."""
    fitted = pd.DataFrame([models(gauge, shape) for gauge in gauges])
    return {name: np.array([levels_of(m, periods) for m in fitted[name]]) for name in fitted}


def together(gauges: Sequence[tx.Events], periods: Sequence[float]) -> dict[str, np.ndarray]:
    """Every entrant's depths (mm) when it may use all the gauges, as (gauge, period).

    All get the design method's shrunken index, so that they differ only in their growth curves.
    """
    single = alone(gauges, periods, attempt(tx.Tcev.regional_shape, gauges))
    single["GEV, free shape"] = regional_gev(gauges, periods)
    moves = shrunk(gauges)[:, None]
    depths = {name: moves * pooled(gauges, levels) for name, levels in single.items()}
    return {DESIGN: designed(gauges, periods)[0], **depths}


def attempt(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """The result, or None if the library refuses. A result with a warning counts as given."""
    with quietly():
        try:
            return function(*arguments, **options)
        except tx.FitError:
            return None


def levels_of(model: Any, periods: Sequence[float]) -> np.ndarray:
    """The return levels (mm), or NaN where there is no model or no answer."""
    levels = model and attempt(model.return_level, periods)
    return np.full(len(periods), np.nan) if levels is None else levels


def designed(
    gauges: Sequence[tx.Events], periods: Sequence[float], warming: float | None = None
) -> np.ndarray:
    """The design method's depths (mm), with the axes (present and recommended, gauge, period).

    It gets one duration, as its rivals do, so it cannot smooth across durations. The name of that
    duration then has no effect. The periods are those of the annual maximum.
    """
    result = _design(gauges, periods=mean_time(periods), warming=warming)
    if result is None or result.skipped:
        return np.full((2, len(gauges), len(periods)), np.nan)
    return result.table[["depth", "recommended"]].to_numpy().T.reshape(2, len(gauges), -1)


def _design(gauges: Sequence[tx.Events], **options: Any) -> Any:
    region = {number: {"1h": each} for number, each in enumerate(gauges)}
    return attempt(tx.design, region, sliding=False, replicates=0, **options)


def shrunk(gauges: Sequence[tx.Events]) -> np.ndarray:
    """The factor by which the design method moves each gauge's index towards its neighbours'."""
    return 1 + _design(gauges).stations["shrunk"].to_numpy()


def pooled(gauges: Sequence[tx.Events], levels: np.ndarray) -> np.ndarray:
    """Pool any method's `levels` (gauge, period) in the way that the design method does.

    Each gauge keeps its index, the mean of its heaviest storms, two for each year. It takes the
    region's geometric mean of level / index, weighted by the years.
    """
    return np.outer([index_of(each) for each in gauges], np.exp(log_growth(gauges, levels)))


def index_of(events: tx.Events) -> float:
    return np.sort(events.depth)[-2 * len(events.years) :].mean()


def log_growth(gauges: Sequence[tx.Events], levels: np.ndarray) -> np.ndarray:
    index = np.array([[index_of(each)] for each in gauges])
    years = [len(each.years) for each in gauges]
    growth = np.ma.average(np.ma.masked_invalid(np.log(levels / index)), axis=0, weights=years)
    return growth.filled(np.nan)


def regional_gev(gauges: Sequence[tx.Events], periods: Sequence[float]) -> np.ndarray:
    """The index-flood method's depths (mm), with the axes (gauge, period)."""
    maxima = pd.concat([each.annual_maxima() for each in gauges], axis=1, ignore_index=True)
    region = tx.Region.fit(maxima)
    return np.array([region.at(gauge).return_level(periods) for gauge in maxima])
