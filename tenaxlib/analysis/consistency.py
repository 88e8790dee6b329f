"""Make depths agree across durations. Arrays hold logs, and end in (durations, periods)."""

import numpy as np
from numpy.typing import ArrayLike

from tenaxlib._checks import Floats

_BANDWIDTH = 1.5  # in ln(duration): nearly a straight line from 1 to 24 h, but it bends by 5 min
SLOPES = (0.01, 0.99)  # the bounds on d ln(depth) / d ln(duration)


def smoothed(values: Floats, durations: Floats, years: Floats) -> Floats:
    """Replace each duration's value by that of a straight line fitted to its neighbours'.

    A neighbour that rests on fewer `years` than the duration itself counts for that much less.
    """
    if len(durations) < 3:
        return values
    x = np.log(durations)
    rows = []
    for centre, own in zip(x, years, strict=True):
        weights = np.exp(-(((x - centre) / _BANDWIDTH) ** 2) / 2) * np.minimum(years / own, 1)
        root_weights = np.sqrt(weights)
        line = np.column_stack([root_weights, root_weights * (x - centre)])
        rows.append(np.linalg.pinv(line)[0] * root_weights)
    return np.array(rows) @ values


def consistent(log_depths: Floats, durations: Floats) -> Floats:
    """The depth rises with the period and the duration, and the intensity falls with duration.

    The lowest such table above the given one is averaged with the highest one below it. A table
    that is consistent already comes back as it is.
    """
    rising = np.maximum.accumulate(log_depths, axis=-1)
    apart = np.subtract.outer(np.log(durations), np.log(durations))
    least = np.minimum(SLOPES[0] * apart, SLOPES[1] * apart)[:, :, None]
    most = np.maximum(SLOPES[0] * apart, SLOPES[1] * apart)[:, :, None]
    others = rising[..., None, :, :]
    return ((others + least).max(axis=-2) + (others + most).min(axis=-2)) / 2


def consistent_depths(depths: Floats, durations: Floats, periods: ArrayLike) -> Floats:
    """`consistent` for a table in mm, whose periods may come in any order.

    A duration without an answer stays NaN, and has no effect on the others.
    """
    known = ~np.isnan(depths).any(axis=1)
    if known.sum() < 2:
        return depths
    cells = np.flatnonzero(known)[:, None], np.argsort(periods)
    logs = np.log(depths[cells])
    mended = consistent(logs, durations[known])
    result = depths.copy()
    result[cells] = np.where(np.isclose(mended, logs, 0, 1e-12), depths[cells], np.exp(mended))
    return result


def interpolated(values: Floats, durations: Floats, wanted: Floats) -> Floats:
    """Straight lines in ln(duration), which keep a consistent table consistent."""
    columns = [
        np.interp(np.log(wanted), np.log(durations), unit) for unit in np.eye(len(durations))
    ]
    return np.column_stack(columns) @ values


def sliding_factor(steps: Floats) -> Floats:
    """How much more a window that slides freely catches than one of so many fixed steps.

    This is the formula of Weiss (1964). docs/design.md compares it with measured factors.
    """
    return steps / (steps - 1 / 8)
