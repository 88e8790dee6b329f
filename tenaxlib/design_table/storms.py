"""What drainage programs take in place of a table: a design storm, or a formula for intensity.

A storm is the rises of the depth-duration curve, step by step, in one of three orders.
"""

import numpy as np
import pandas as pd
from scipy import optimize, sparse

from tenaxlib.errors import CrossingWarning, FitError, InputError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Floats, Ints
from tenaxlib.errors.text import spell
from tenaxlib.events.durations import minutes

_MOST_STEPS = 7200  # five days of minutes


def chicago_storm(
    depths: pd.Series | dict[str, float], step: Duration | None = None, peak: float = 0.4
) -> pd.Series:
    """A storm whose wettest window of each duration holds that duration's depth.

    The windows are nested around the peak. Between the given durations the depth follows a
    power law, as far as the table allows, and within the shortest the rain is steady.
    If no storm can have these depths, as when the curves cross, some of them are raised, and a
    warning names each.

    Parameters
    ----------
    depths : pandas.Series or dict
        The depth in mm for each duration, such as one column of `Idf.depths`. A duration is
        a length of time, such as "1h", or a number of minutes.
    step : str or timedelta, optional
        The length of each step, such as "5min". It must divide every duration. The default is the
        longest step that does.
    peak : float
        When the peak comes, from 0 (the first step) to 1 (the last).

    Returns
    -------
    pandas.Series
        The depth in mm of each step, by the minute at which the step ends.

    Examples
    --------
    >>> tx.chicago_storm({"10min": 20, "20min": 26, "30min": 29}, peak=0.5).to_dict()
    {10.0: 3.0, 20.0: 20.0, 30.0: 6.0}
    """
    steps, given, step_seconds = _in_steps(depths, step)
    if not 0 <= check.number("peak", peak) <= 1:
        raise InputError(f"peak is {peak!r}. Give a fraction of the storm's length, from 0 to 1.")

    table = np.maximum.accumulate(given)
    rain = _nested_storm(steps, table, peak)
    if rain is None:
        # A peak at the start or the end of the storm allows more tables.
        rain = _nested_storm(steps, table, round(peak))
        if rain is not None:
            warn(
                CrossingWarning,
                f"No storm with its peak at {peak:g} has these depths, since they grow faster "
                "between long durations than between short ones. The peak is at "
                f"{round(peak)} instead.",
            )
    if rain is None:
        table = _concave(steps, table)
        rain = _nested_storm(steps, table, peak)
    if rain is None:
        raise FitError("No storm was found for these depths. Check them, or use a longer step.")
    raised = [
        f"{spell(length)} from {old:.2f} to {new:.2f} mm"
        for length, old, new in zip(steps * step_seconds, given, table, strict=True)
        if new > old * (1 + 1e-9)
    ]
    if raised:
        warn(
            CrossingWarning,
            "No storm can have these depths, as they contradict each other. This one raises "
            f"{', '.join(raised)}. Check the table for curves that cross.",
        )
    return _as_storm(rain, step_seconds)


def alternating_block_storm(depths: pd.Series, step: Duration | None = None) -> pd.Series:
    """The largest block in the middle, and the next ones to its right and its left by turns."""
    blocks, step_seconds = _blocks(depths, step)
    before_peak = blocks[2::2][::-1]
    after_peak = blocks[1::2]
    return _as_storm(np.concatenate([before_peak, blocks[:1], after_peak]), step_seconds)


def euler_storm(depths: pd.Series, step: Duration | None = None) -> pd.Series:
    """Euler type II: the blocks fall in size, but those up to the peak run backwards.

    By DWA-A 118, the wettest block starts at 0.3 of the duration, rounded down to a whole step.
    """
    blocks, step_seconds = _blocks(depths, step)
    rising = 3 * len(blocks) // 10 + 1
    return _as_storm(np.concatenate([blocks[:rising][::-1], blocks[rising:]]), step_seconds)


def _blocks(depths: pd.Series, step: Duration | None) -> tuple[Floats, int]:
    """The blocks from the largest to the smallest, and their length in seconds."""
    steps, table, step_seconds = _in_steps(depths, step)
    return np.sort(np.diff(_depth_curve(steps, table), prepend=0))[::-1], step_seconds


def _in_steps(
    depths: pd.Series | dict[str, float], step: Duration | None
) -> tuple[Ints, Floats, int]:
    """Each duration as a number of steps, in order; its depth; and the step in seconds."""
    if not isinstance(depths, pd.Series | dict) or not len(depths):
        raise InputError(
            "depths must hold one depth for each duration, such as {'10min': 20, '1h': 37}. "
            "From a table, take one return period's column: idf.depths([10])[10]."
        )
    series = pd.Series(depths)
    lengths = np.rint(60 * minutes(series.index)).astype(np.int64)
    values = check.floats("depths", series)
    lengths, order = np.unique(lengths, return_index=True)
    if (values <= 0).any() or lengths[0] < 1 or len(lengths) < len(values):
        raise InputError("Give each duration once, of a second or more, with a depth above zero.")
    step_seconds = int(np.gcd.reduce(lengths)) if step is None else check.seconds("step", step)
    if (lengths % step_seconds).any():
        raise InputError(
            f"The step {spell(step_seconds)} does not divide every duration. Use "
            f"{spell(np.gcd.reduce(lengths))}, or a whole fraction of it."
        )
    if lengths[-1] // step_seconds > _MOST_STEPS:
        raise InputError(f"The storm would have over {_MOST_STEPS} steps. Use a longer step.")
    return lengths // step_seconds, values[order], step_seconds


def _depth_curve(steps: Ints, table: Floats) -> Floats:
    """The depth in 1, 2, 3 and more steps: power laws between the table's, and steady below."""
    count = np.arange(1, steps[-1] + 1)
    curve = np.exp(np.interp(np.log(count), np.log(steps), np.log(table)))
    curve *= np.minimum(count / steps[0], 1)
    curve[steps - 1] = table
    return curve


def _as_storm(rain: Floats, step_seconds: int) -> pd.Series:
    ends = pd.Index(np.arange(1, len(rain) + 1) * step_seconds / 60, name="minutes")
    return pd.Series(rain, ends, name="depth")


def _nested_storm(steps: Ints, table: Floats, peak: float) -> Floats | None:
    """The rain in each step, or None if no storm with this peak has the table's depths."""
    count = np.arange(1, steps[-1] + 1)
    curve = _depth_curve(steps, table)
    # The window grows one step at a time, to the left or the right, and takes the curve's rise.
    before_peak = np.ceil(peak * (count - 1) - 0.5).astype(np.int64)
    window_start = before_peak[-1] - before_peak
    grew_left = np.diff(before_peak, prepend=0) > 0
    new_step = np.where(grew_left, window_start, window_start + count - 1)
    rain = np.empty(len(count))
    rain[new_step] = np.maximum(np.diff(curve, prepend=0), 0)

    fallen = np.append(0, rain.cumsum())
    wettest = np.array([(fallen[n:] - fallen[:-n]).max() for n in steps])
    if np.allclose(wettest, table, rtol=1e-10, atol=0):
        return rain
    total = table[-1]
    shares = _redistributed(rain / total, steps, table / total, window_start[steps - 1])
    return None if shares is None else total * shares


def _redistributed(rain: Floats, steps: Ints, table: Floats, window_starts: Ints) -> Floats | None:
    """Move rain until no window off the peak is too wet, by linear programming.

    The unknowns are the running total and, for each step, the cost of moving it from `rain`. The
    cost grows about as the square of the move, which spreads the change over many steps.
    """
    count = len(rain)

    def windows(length: int) -> sparse.csr_array:
        """The matrix that takes the running total to the depth in every window of this length."""
        shape = (count + 1 - length, count + 1)
        return sparse.diags_array([-1.0, 1.0], offsets=[0, length], shape=shape, format="csr")

    # Each step's cost lies above these tangents to a parabola in its move, relative to its rain.
    rows = []
    limits = []
    scale = np.maximum(rain, 1e-3 / count)
    for move in (0.02, -0.02, 0.06, -0.06, 0.2, -0.2, 0.6, -0.6, 2.0, -2.0):
        rows.append([2 * move * windows(1), -sparse.eye_array(count)])
        limits.append(2 * move * rain + move * move * scale)
    # No step has negative rain, and no window more than the table's depth.
    rows.append([-windows(1), None])
    limits.append(np.zeros(count))
    for length, depth in zip(steps, table, strict=True):
        rows.append([windows(length), None])
        limits.append(np.full(count + 1 - length, depth))
    # The windows around the peak hold exactly the table's depths.
    nested = [windows(length)[[start]] for length, start in zip(steps, window_starts, strict=True)]
    found = optimize.linprog(
        np.append(np.zeros(count + 1), np.ones(count)),
        A_ub=sparse.block_array(rows),
        b_ub=np.concatenate(limits),
        A_eq=sparse.hstack([sparse.vstack(nested), sparse.csr_array((len(steps), count))]),
        b_eq=table,
        options={"primal_feasibility_tolerance": 1e-10},
    )
    return np.maximum(np.diff(found.x[: count + 1]), 0) if found.success else None


def _concave(steps: Ints, table: Floats) -> Floats:
    """The lowest table, nowhere below this one, whose depth grows ever more slowly."""
    spans = np.diff(steps, prepend=0)
    rates = np.diff(table, prepend=0) / spans
    falling = optimize.isotonic_regression(rates, weights=spans, increasing=False).x
    return (falling * spans).cumsum()


# The formula i = a / (d + b)^c.


def intensity_formula(depths: pd.DataFrame) -> pd.DataFrame:
    """`a`, `b` and `c` for each period, with i in mm/h and d in minutes.

    `depths` has a row for each duration in minutes, and a column for each period. `worst_error`
    is the largest relative difference from those depths. All are NaN with under three durations.
    """
    minutes = depths.index.to_numpy(float)
    rows = [_fitted_formula(minutes, 60 * depths[period].to_numpy() / minutes) for period in depths]
    return pd.DataFrame(rows, depths.columns, ["a", "b", "c", "worst_error"])


def _fitted_formula(minutes: Floats, intensities: Floats) -> tuple[float, float, float, float]:
    """Least squares in ln i. For a given b, that is a straight line against ln(d + b)."""
    if len(minutes) < 3:
        return np.nan, np.nan, np.nan, np.nan

    def line(b: float) -> Floats:
        return np.polyfit(np.log(minutes + b), np.log(intensities), 1)

    def squares(b: float) -> float:
        return np.sum((np.polyval(line(b), np.log(minutes + b)) - np.log(intensities)) ** 2)

    # The coefficients are rounded as they are printed, so that the error is the one a user gets.
    b = round(optimize.minimize_scalar(squares, bounds=(0, minutes.max())).x, 2)
    slope, intercept = line(b)
    a = round(np.exp(intercept), 1)
    c = round(-slope, 4)
    return a, b, c, np.abs(a / (minutes + b) ** c / intensities - 1).max()
