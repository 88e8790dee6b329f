"""Newton's method, climbing one likelihood or many at once, and a search for return levels.

The parameters, and a sample's data, lie along the last axis. Any axes before it hold more climbs.
A bootstrap needs a thousand fits of three or four parameters. Climbing them together as arrays
takes about as long as a few dozen calls of a general-purpose optimiser.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tenaxlib.errors import FitError
from tenaxlib.errors.checks import Flags, Floats, Ints

Slopes = tuple[Floats, Floats, Floats]  # a log-likelihood, its gradient and its Hessian

_MOST_TRIALS = 200
_GAIN_LEFT = 1e-7  # in log-likelihood; one more full step follows, which about squares it
_DIFFERENCE = 2e-5  # the step of the finite differences; the parameters must be of order 1
_BLOCK = 350  # climbs that step together: few enough to stay in the CPU's cache
_LIMIT = 50.0  # a level below exp(-50) mm counts as zero, and one above exp(50) mm as unbounded


@dataclass(frozen=True)
class Optimum:
    """Where each climb ended. One that failed has a point of NaN and a height of minus infinity."""

    point: Floats
    height: Floats
    hessian: Floats


@np.errstate(all="ignore")  # a trial step may leave the likelihood's domain; it is then halved
def maximise(
    slopes: Callable[..., Slopes],
    start: Floats,
    *data: Floats,
    free: int | None = None,
    least_curvature: float = 0.0,
) -> Optimum:
    """Climb `slopes(point, *data)` from `start`, moving all parameters or the first `free`.

    With a `least_curvature`, a flatter direction counts as that curved, and a climb may end on a
    ridge. Without, it must end on a true maximum.
    """
    climbs = np.broadcast_shapes(*(each.shape[:-1] for each in (start, *data)))
    point = _as_rows(start, climbs).astype(float)
    tables = [_as_rows(each, climbs) for each in data]
    count, size = point.shape
    free = free or size
    height = np.full(count, -np.inf)
    hessian = np.zeros((count, free, free))
    step = np.zeros_like(point)
    converged = np.zeros(count, dtype=bool)
    trials_left = np.full(count, _MOST_TRIALS)
    while trials_left.any():
        rows = np.flatnonzero(trials_left)[:_BLOCK]
        # Try each climb's step, and halve those that do not lead uphill.
        trial = point[rows] + step[rows]
        value, gradient, trial_hessian = slopes(trial, *(table[rows] for table in tables))
        trial_hessian = trial_hessian[:, :free, :free]
        better = np.isfinite(value + trial_hessian.sum(axis=(1, 2))) & (value >= height[rows])
        step[rows[~better]] /= 2

        # The other climbs move, and get their next step.
        moved = rows[better]
        point[moved] = trial[better]
        height[moved] = value[better]
        hessian[moved] = trial_hessian[better]
        gradient = gradient[better, :free]
        newton, is_concave = _newton_step(gradient, hessian[moved], least_curvature)
        length = np.abs(newton).max(axis=1)
        step[moved, :free] = newton / np.maximum(length[:, None], 1)  # at most 1 long

        gain = np.einsum("ri,ri->r", gradient, newton) / 2  # what a full step promises
        done = gain < _GAIN_LEFT
        if not least_curvature:
            done &= is_concave & (length < 1e-2)
        height[moved[done]] += gain[done]
        converged[moved[done]] = True
        # A climb whose step has been halved to nothing is stuck at the edge of the domain.
        goes_on = ~converged[rows] & (np.abs(step[rows]).max(axis=1) > 1e-9)
        trials_left[rows] = np.where(goes_on, trials_left[rows] - 1, 0)
    point += step
    point[~converged] = np.nan
    height[~converged] = -np.inf
    return Optimum(
        point.reshape(*climbs, size), height.reshape(climbs), hessian.reshape(*climbs, free, free)
    )


def _newton_step(gradient: Floats, hessian: Floats, least_curvature: float) -> tuple[Floats, Flags]:
    """Each climb's step, and whether its likelihood curves down in every direction."""
    curvature, axes = np.linalg.eigh(-hessian)
    floor = 1e-10 * np.abs(curvature).max(axis=1, keepdims=True) + least_curvature + 1e-300
    along = np.einsum("rij,ri->rj", axes, gradient)
    # Taking the size of each curvature turns the step uphill at a saddle too.
    step = np.einsum("rij,rj->ri", axes, along / np.maximum(np.abs(curvature), floor))
    return step, (curvature > floor).all(axis=1)


def _as_rows(values: Floats, climbs: tuple[int, ...]) -> Floats:
    """A table with a row of `values` for each climb."""
    size = values.shape[-1]
    return np.broadcast_to(values, (*climbs, size)).reshape(math.prod(climbs), size)


def best_optimum(
    log_likelihood: Callable[..., Floats], starts: Floats, *data: Floats
) -> tuple[Floats, Floats]:
    """The highest peak of `log_likelihood(point, *data)`, and its height, as in an `Optimum`.

    The starts to try lie along the last axis but one.
    """
    slopes = functools.partial(_differences, log_likelihood)
    for_each_start = [each[..., None, :] for each in data]
    found = maximise(slopes, starts, *for_each_start, least_curvature=1e-3)
    best = found.height.argmax(axis=-1)
    point = np.take_along_axis(found.point, best[..., None, None], axis=-2).squeeze(axis=-2)
    return point, found.height.max(axis=-1)


def _differences(log_likelihood: Callable[..., Floats], points: Floats, *data: Floats) -> Slopes:
    """The value, gradient and Hessian by finite differences."""
    size = points.shape[1]
    unit = np.eye(size)
    i, j = np.triu_indices(size, 1)
    moves = np.vstack([np.zeros(size), unit, -unit, unit[i] + unit[j]])
    values = log_likelihood(points + _DIFFERENCE * moves[:, None], *data).T
    centre, up, down, both = np.split(values, [1, 1 + size, 1 + 2 * size], axis=1)
    hessian = (up + down - 2 * centre)[:, :, None] * unit
    hessian[:, i, j] = hessian[:, j, i] = both - up[:, i] - up[:, j] + centre
    return centre[:, 0], (up - down) / (2 * _DIFFERENCE), hessian / _DIFFERENCE**2


def invert(log_cdf: Callable[[Floats], Floats], periods: Floats, lower: Floats) -> Floats:
    """Solve G(x) = 1 - 1 / period above a `lower` bound. The periods lie on its last axis.

    ln(-ln G) is nearly a straight line in ln x, so the search takes few steps there.
    """
    from scipy.optimize import elementwise  # slow to load, and TENAX does without it

    target = np.log(-np.log1p(-1 / periods))
    trial = np.zeros(lower.shape)

    def excess(log_depth: Floats, where: Ints) -> Floats:
        # SciPy asks only about the unsolved levels, but `log_cdf` needs the whole array.
        trial.flat[where] = log_depth
        hazard = np.clip(-log_cdf(np.exp(trial)), 1e-300, 1e300)
        return (np.log(hazard) - target).flat[where]

    every = np.arange(lower.size)
    low = np.log(np.clip(0.999 * lower.ravel(), np.exp(-_LIMIT), np.exp(_LIMIT)))
    high = low + 0.5
    while True:  # widen each bracket until it holds its level
        short = (excess(high, every) > 0) & (high < _LIMIT)
        if not short.any():
            break
        high[short] = np.minimum(low + 3 * (high - low), _LIMIT)[short]
    found = elementwise.find_root(
        excess, (low, high), args=(every,), tolerances={"xatol": 1e-11, "fatol": 1e-11}
    )
    zero = (found.f_bracket[0] < 0) & (low < 1 - _LIMIT)
    unbounded = found.f_bracket[1] > 0
    if not (found.success | zero | unbounded).all():
        raise FitError("The search for a return level failed. Check the model's parameters.")
    levels = np.where(found.success, np.exp(found.x), np.where(zero, 0.0, np.inf))
    return levels.reshape(lower.shape)
