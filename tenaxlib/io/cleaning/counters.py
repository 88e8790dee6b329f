"""Turn running totals and moving sums into each step's own depth, or refuse them."""

import numpy as np
import pandas as pd

from tenaxlib import quality
from tenaxlib._checks import Flags, Floats
from tenaxlib._notes import Notes
from tenaxlib._restarts import JITTER, restarts
from tenaxlib._stamps import epoch_seconds
from tenaxlib._text import counted, option, spell
from tenaxlib.quality import DAY

_LONGEST_DROPOUT = 2 * DAY  # unless the counter comes back with more than any step's rain
# The sizes at which counters roll over, in mm: round numbers of mm or inches, or 2^n tips.
_ROUND = np.outer([1, 2, 2.5, 5], 10.0 ** np.arange(6)).ravel()
_BINARY = np.outer([0.01, *quality.BUCKETS], 2.0 ** np.array([8, 10, 12, 14, 15, 16])).ravel()
_CAPACITIES = np.sort([*_ROUND, *25.4 * 10.0 ** np.arange(4), *_BINARY])


def as_depths(rain: pd.Series, step: int, cumulative: bool | None, notes: Notes) -> pd.Series:
    """Rain in mm, from a file or a grid's cell, as depths. Unless told, refuse what is not."""
    if cumulative:
        return differences(rain, step, notes)
    if cumulative is None and (found := quality.Rain(rain, step).recounted()):
        remedy = "Take its differences with cumulative=True (--cumulative)"
        if found.kind == "moving":
            remedy = (
                f"Keep one value in every {found.setting}, as {option('step', found.setting)} "
                "does for a gauge's files"
            )
        raise quality.NotDepthsError(
            f"{found.finding} {remedy}, or keep it as it is with cumulative=False "
            "(--no-cumulative)."
        )
    return rain


def thinned(rain: pd.Series, step: int, wanted: int, notes: Notes) -> tuple[int, pd.Series]:
    """Of moving sums that fit into the wanted step, those that do not overlap; and their step."""
    window = quality.Rain(rain, step).window()
    if not window or wanted % window:
        return step, rain
    notes.warn(f"The rain holds moving sums, so one value in every {spell(window)} was used.")
    return window, rain[(epoch_seconds(rain.index) + step // 2) % window < step]


def differences(total: pd.Series, step: int | None, notes: Notes) -> pd.Series:
    """Depths from a running total. With a `step`, a rise across a longer gap is of unknown time."""
    restarted = restarts(total)
    values, dropouts = _without_dropouts(total, restarted)
    depths = np.diff(values, prepend=np.nan).round(8)
    if not step:  # in a log of wet steps, an empty row hides no rain
        depths = np.where(np.isnan(values), np.nan, pd.Series(values).ffill().diff().round(8))
    fell = (depths < -JITTER) & ~restarted
    how = f"It falls back {counted(fell.sum(), 'time')}"
    if restarted.any():
        how = "It restarts by the clock"
    elif capacity := _capacity(values, depths, fell):
        how = f"It rolls over at {capacity:g} mm"
        depths = (depths + capacity * fell).round(8)
        fell = depths < -JITTER
    rises = np.sum(depths > JITTER)
    if rises >= 20 and fell.sum() > rises / 2:
        raise quality.NotDepthsError(
            f"The rain rises {rises} times and falls {fell.sum()}, so it is no running total. "
            "Leave out cumulative=True (--cumulative)."
        )
    unknown = fell & (values > 0)  # a reset during rain, or an emptied gauge: there is no telling
    _refuse_falls_in_rain(total, depths, unknown, fell.sum() + restarted.sum())
    if step:
        unknown[1:] |= (np.diff(epoch_seconds(total.index)) > step) & (depths[1:] != 0)
    unknown &= ~restarted
    depths = np.where(restarted, values, depths.clip(0))
    notes.warn(
        f"The running total was turned into depths. {how}. Missing are the first step, "
        f"{unknown.sum()} that follow a gap or fall to more than zero, and {dropouts} in which "
        "the counter drops out or jumps and then carries on."
    )
    return pd.Series(np.where(unknown, np.nan, depths), total.index, name=total.name)


def _capacity(values: Floats, depths: Floats, fell: Flags) -> float:
    """The total (mm) at which the counter rolls over, or 0 if its falls are something else.

    At the right capacity, every fall becomes a step's rain like the others.
    """
    larger = _CAPACITIES[np.nanmax(values, initial=0) <= _CAPACITIES]
    if not (values[fell] > 0).any() or not len(larger):
        return 0.0
    implied = depths[fell] + larger[0]
    usual_fall = np.median(-depths[fell])
    is_like_rain = implied.max() <= 2 * np.nanmax(depths) and usual_fall > 0.8 * larger[0]
    return float(larger[0]) if is_like_rain else 0.0


def _refuse_falls_in_rain(total: pd.Series, depths: Floats, unknown: Flags, resets: int) -> None:
    """A counter that mostly falls in rain would lose just the steps that matter."""
    rainy = depths > JITTER
    in_rain = unknown & (np.roll(rainy, 1) | np.roll(rainy, -1))
    # Evaporation and a weighing gauge's noise are small falls.
    in_rain &= depths < -1
    if in_rain.sum() >= 3 and in_rain.sum() > resets / 4:
        raise quality.NotDepthsError(
            f"The running total falls {in_rain.sum()} times during rain, first at "
            f"{total.index[in_rain.argmax()]}, and neither on a timetable nor at a round capacity. "
            "The rain of those steps cannot be recovered. Give each step's own depth instead, "
            "with a blank where it is unknown."
        )


def _without_dropouts(total: pd.Series, restarted: Flags) -> tuple[Floats, int]:
    """Blank the rows in which the counter leaves its level and then returns to it."""
    values = total.to_numpy(copy=True)
    time = epoch_seconds(total.index)
    known = np.flatnonzero(~np.isnan(values))
    # Each level is a run of equal values. It starts at one of these rows.
    starts = known[np.diff(values[known], prepend=np.nan) != 0]
    levels = values[starts]
    blanked = 0
    for k in np.flatnonzero(np.diff(levels) < -JITTER) + 1:
        if restarted[starts[k]]:
            continue
        if k + 1 < len(starts) and levels[k + 1] >= levels[k - 1] >= 1:
            brief = time[starts[k + 1]] - time[starts[k]] <= _LONGEST_DROPOUT
            if (
                not (brief or levels[k - 1] - levels[k] > 50)
                or restarted[starts[k] : starts[k + 1] + 1].any()
            ):
                continue
            first, after = starts[k], starts[k + 1]
        elif k >= 2 and levels[k] >= levels[k - 2] > 0 and starts[k] - starts[k - 1] <= 3:
            first, after = starts[k - 1], starts[k]  # it was the rise before that was false
        else:
            continue
        values[first:after] = np.nan
        blanked += after - first
    return values, int(blanked)
