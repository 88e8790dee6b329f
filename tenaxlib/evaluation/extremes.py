"""Peaks over a threshold (Section 2 of the paper), their clusters (3d) and cycles (Eq. C1)."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from tenaxlib.errors import InputError, MissingDataWarning, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Flags, Floats, Ints
from tenaxlib.errors.text import counted
from tenaxlib.evaluation.steps import (
    WET,
    RainSeries,
    Steps,
    as_record,
    gaps_of,
    step_of,
    warn_of_gaps,
)
from tenaxlib.record import stamps
from tenaxlib.record.quality import HOUR
from tenaxlib.record.record import Record

SHORTEST_GAP = 12 * HOUR  # between clusters of peaks, unless the user gives one
SEASONS = pd.Index(["DJF", "MAM", "JJA", "SON"], name="season")
HOURS = pd.RangeIndex(24, name="hour")
_PSEUDOCOUNT = 0.5


def wet_quantile(rain: RainSeries, quantile: float = 0.99, duration: Duration = "1h") -> float:
    """Return a quantile of the depths in the wet windows.

    A window is wet from 0.1 mm up. Windows of whole hours move by the clock hour.

    Parameters
    ----------
    rain : Record or pandas.Series
        The depth in each step, in mm.
    quantile : float
        The share of the wet windows that lie below the result.
    duration : str or timedelta
        The length of a window, such as "1h".

    Returns
    -------
    float
        The smallest depth at which the empirical distribution passes `quantile`, in mm.

    Examples
    --------
    >>> rain = pd.Series([0, 0, 1, 2, 3, 4.0], pd.date_range("2001-06-01", periods=6, freq="h"))
    >>> tx.evaluation.wet_quantile(rain, 0.7)
    3.0
    """
    return wet_quantile_of(_windows(rain, duration)[1], quantile)


def wet_quantile_of(sums: Floats, quantile: float) -> float:
    quantile = check.probability("quantile", quantile)
    wet = np.sort(sums[sums >= WET])
    if not wet.size:
        raise InputError(f"No depth reaches {WET} mm. Check that the rain is in mm for each step.")
    return float(wet[min(int(quantile * len(wet) + 1e-9), len(wet) - 1)])


def peaks_over_threshold(
    rain: RainSeries,
    duration: Duration = "1h",
    *,
    threshold: float | None = None,
    quantile: float = 0.99,
    gap: Duration | None = None,
) -> pd.DataFrame:
    """The largest depth of each cluster of depths above a threshold.

    Parameters
    ----------
    rain : Record or pandas.Series
        The depth in each step, in mm.
    duration : str or timedelta
        The length of the window over which the rain is summed, such as "1h".
    threshold : float, optional
        In mm. The default is `wet_quantile(rain, quantile, duration)`.
    quantile : float
        The quantile of the wet windows that serves as the threshold, if none is given.
    gap : str, optional
        This long without an exceedance ends a cluster. The default is the duration, and at
        least 12 hours.

    Returns
    -------
    pandas.DataFrame
        `year`, `depth` (mm) and `time` (the end of the window; the first one on a tie).

    Examples
    --------
    >>> rain = pd.Series(0.0, pd.date_range("2001-06-01", periods=48, freq="h"))
    >>> rain.iloc[[3, 5, 40]] = 6, 9, 7
    >>> tx.evaluation.peaks_over_threshold(rain, threshold=5)["depth"].tolist()
    [9.0, 7.0]
    """
    steps, sums = _windows(rain, duration)
    if threshold is None:
        threshold = wet_quantile_of(sums, quantile)
    if gap is None:
        quiet = max(check.seconds("duration", duration), SHORTEST_GAP)
    else:
        quiet = check.seconds("gap", gap)
    places = peaks_of(sums, check.number("threshold", threshold), math.ceil(quiet / steps.step))
    return steps.table(places, sums[places])


def peaks_of(sums: Floats, threshold: float, run: int) -> Ints:
    """The position of each cluster's peak."""
    above = np.flatnonzero(sums > threshold)
    opens = opens_cluster(above, run)
    # Sorted by cluster and then by falling depth, each cluster opens with its peak.
    order = np.lexsort((-sums[above], opens.cumsum()))
    return above[order][opens]


def opens_cluster(positions: Ints, run: int) -> Flags:
    """Whether each exceedance is the first, or follows `run` or more steps without one."""
    return np.diff(positions, prepend=positions[:1] - run - 1) > run


def extremal_index(series: Record | ArrayLike, threshold: float = 5.0, run: int = 3) -> float:
    """The runs estimate of the extremal index: clusters divided by exceedances.

    It is 1 if extremes come alone, and its inverse is the mean size of a cluster. Eq. 9 of
    Van de Vyver et al. (2021) prints that inverse.

    Parameters
    ----------
    series : Record, pandas.Series or array
        Values at a regular step. NaN and absent stamps count as below the threshold, with a
        warning.
    threshold : float
        Values strictly above it are exceedances. In the unit of the series: mm for rain.
    run : int
        A cluster ends after this many steps in a row that do not exceed the threshold.

    Returns
    -------
    float
        The extremal index, above 0 and up to 1.

    Examples
    --------
    >>> tx.evaluation.extremal_index([0, 6, 7, 0, 8, 0, 0, 0, 9], threshold=5.0, run=3)
    0.5
    """
    threshold = check.number("threshold", threshold)
    run = check.whole("run", run, least=1)
    given = series.rain if isinstance(series, Record) else series
    places = None  # how many steps after the first each value lies
    if isinstance(given, pd.Series) and isinstance(given.index, pd.DatetimeIndex):
        given = stamps.in_order(given, "series")
        if len(given) > 1:
            step = stamps.commonest_spacing(given.index)
            times = stamps.epoch_seconds(given.index)
            stamps.require_grid(given.index, step)
            places = (times - times[0]) // step
    try:
        values = check.unmasked(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"series holds values that are not numbers ({error}).") from None
    if values.ndim != 1 or np.isinf(values).any():
        raise InputError("series must be one column of finite values, with NaN where missing.")
    places = np.arange(len(values)) if places is None else places
    positions = places[values > threshold]
    if not positions.size:
        raise InputError(f"No value exceeds the threshold of {threshold:g}. Lower the threshold.")
    absent = places[-1] + 1 - np.count_nonzero(~np.isnan(values))
    if isinstance(series, Record):  # it knows the days that a model's calendar does not have
        absent, _ = gaps_of(series)
    if absent:
        steps = counted(absent, "missing step", "count")
        warn(MissingDataWarning, f"{steps} as below the threshold, which may split clusters.")
    return float(opens_cluster(positions, run).mean())


def season_of(ends: Ints) -> Ints:
    """The position in `SEASONS` of each window, from its end in seconds since 1970."""
    return (stamps.months_of(ends - 1) + 1) % 12 // 3


def hour_of(ends: Ints) -> Ints:
    """The hour of the day in which each window's last second falls."""
    return (ends - 1) // HOUR % 24


def seasonal_cycle(times: ArrayLike) -> pd.Series:
    """How many extremes fall in each season, from December-February to September-November.

    Parameters
    ----------
    times : array_like of time stamps
        The ends of the extremes' windows, such as the `time` column of `annual_maxima`.

    Returns
    -------
    pandas.Series
        The counts for "DJF", "MAM", "JJA" and "SON".

    Examples
    --------
    >>> tx.evaluation.seasonal_cycle(pd.to_datetime(["2001-07-04", "2002-12-25"])).to_dict()
    {'DJF': 1, 'MAM': 0, 'JJA': 1, 'SON': 0}
    """
    return pd.Series(np.bincount(season_of(_seconds(times)), minlength=4), SEASONS, name="count")


def daily_cycle(times: ArrayLike) -> pd.Series:
    """How many extremes fall in each hour of the day; in UTC if the times have a time zone.

    Parameters
    ----------
    times : array_like of time stamps
        The ends of the extremes' windows, such as the `time` column of `annual_maxima`.

    Returns
    -------
    pandas.Series
        The counts for the hours 0 to 23. Hour 14 runs from 14:00 to 15:00, so it holds the rain
        that is stamped 15:00.

    Examples
    --------
    >>> int(tx.evaluation.daily_cycle(pd.to_datetime(["2001-07-04 15:00"])).idxmax())
    14
    """
    return pd.Series(np.bincount(hour_of(_seconds(times)), minlength=24), HOURS, name="count")


def kl_divergence(
    observed: ArrayLike, simulated: ArrayLike, pseudocount: float = _PSEUDOCOUNT
) -> float:
    """The Kullback-Leibler divergence, the sum of f ln(f / g), between two sets of counts.

    f and g are the observed and simulated shares of each bin. Two samples of the same cycle
    give more than zero: about (bins - 1) / N, if each has N independent extremes.

    Parameters
    ----------
    observed : array_like
        The observed count in each bin, such as the result of `daily_cycle`. Give counts, not
        shares.
    simulated : array_like
        The simulated counts in the same bins.
    pseudocount : float
        Added to every bin of both, so that an empty bin gives a finite result. With 0, a bin
        that is empty in `observed` adds nothing, and one that is empty in `simulated` alone
        makes the result infinite.

    Returns
    -------
    float
        The divergence, which is 0 if the shares are the same.

    Examples
    --------
    >>> round(tx.evaluation.kl_divergence([5, 5], [10, 0]), 3)
    0.876
    >>> tx.evaluation.kl_divergence([5, 5], [10, 0], pseudocount=0)
    inf
    """
    f = check.floats("observed", observed)
    g = check.floats("simulated", simulated)
    if f.ndim != 1 or f.shape != g.shape:
        raise InputError("Give two lists of counts with the same bins.")
    if check.number("pseudocount", pseudocount) < 0:
        raise InputError(f"pseudocount is {pseudocount!r}. Give zero or more.")
    if (f < 0).any() or (g < 0).any() or not (f.any() and g.any()):
        raise InputError("Give counts of zero or more, with at least one extreme in each cycle.")
    if pseudocount and ((f % 1).any() or (g % 1).any()):
        raise InputError("A pseudocount would swamp shares. Give whole counts, or pseudocount=0.")
    return float(divergences(f, g, pseudocount))


def divergences(observed: Floats, simulated: Floats, pseudocount: float = _PSEUDOCOUNT) -> Floats:
    """`kl_divergence` along the last axis."""
    f = observed + pseudocount
    g = simulated + pseudocount
    return special.rel_entr(f / f.sum(-1, keepdims=True), g / g.sum(-1, keepdims=True)).sum(-1)


def _seconds(times: ArrayLike) -> Ints:
    index = pd.Index(times if np.ndim(times) == 1 else [])
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        raise InputError("times must be a list of time stamps, such as the extremes' time column.")
    return stamps.epoch_seconds(index)


def _windows(rain: RainSeries, duration: Duration) -> tuple[Steps, Floats]:
    record = as_record(rain)
    length = check.seconds("duration", duration)
    steps = Steps(record, step_of(record, sliding=length % HOUR > 0))
    warn_of_gaps(record)
    return steps, steps.sums(length)
