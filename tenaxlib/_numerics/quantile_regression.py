"""Exact linear quantile regression, by walking downhill along the edges of the check loss.

The loss is convex and piecewise linear, so a best fit passes through as many points as it has
coefficients. Each step of the walk, a simplex method, swaps one of those points for another.
"""

import numpy as np
from numpy.typing import ArrayLike

from tenaxlib.errors import FitError
from tenaxlib.errors.checks import Floats

_ZERO = 1e-11  # relative sizes below this are rounding error
_MOST_STEPS = 2000


def check_loss(
    residuals: ArrayLike, quantile: float | Floats, weights: ArrayLike | None = None
) -> float:
    """The sum of `quantile` * r over residuals r above zero and (`quantile` - 1) * r below."""
    values = np.asarray(residuals, dtype=float)
    losses = values * (quantile - (values < 0))
    return float(np.sum(losses if weights is None else losses * np.asarray(weights)))


def regress_quantile(
    design: ArrayLike,
    response: ArrayLike,
    quantile: float,
    *,
    weights: ArrayLike | None = None,
    start: ArrayLike | None = None,
) -> Floats:
    """The coefficients that minimise `check_loss(response - design @ coefficients)`.

    `design` has a row for each point, and a column of ones for an intercept. `weights` say how
    often each point counts, zero or more. The closer the guess `start` is, the fewer points have
    to be looked at. Where several fits share the least loss, it may decide which is returned.
    """
    x = np.asarray(design, dtype=float)
    y = np.asarray(response, dtype=float)
    w = np.ones_like(y) if weights is None else np.asarray(weights, dtype=float)
    guess = np.zeros(x.shape[1]) if start is None else np.asarray(start, dtype=float)
    if not w.all():
        used = np.flatnonzero(w)
        x = x.take(used, axis=0)
        y = y[used]
        w = w[used]
    if start is None and len(y) > 5000:  # a fit to every tenth point is a good guess
        thinned = _solve(x[::10], y[::10], w[::10], quantile, guess, len(y))
        guess = guess if thinned is None else thinned
    has_guess = start is not None or len(y) > 5000
    nearest = 300 + len(y) // 100 if has_guess else len(y)
    result = _solve(x, y, w, quantile, guess, nearest)
    if result is None:
        raise FitError(
            "The quantile regression has too few distinct points for its coefficients. Use more "
            "data, over a wider range of the predictor."
        )
    return result


def _solve(
    x: Floats, y: Floats, w: Floats, quantile: float, guess: Floats, size: int
) -> Floats | None:
    """Solve for the `size` points nearest the guess, taking the others to stay on their side.

    That loss is nowhere above the true one, and equals it if they do stay: the fit is then exact.
    """
    residuals = y - x @ guess
    while size < len(y):
        distance = np.abs(residuals)
        far = distance > np.partition(distance, size)[size]
        near = np.flatnonzero(~far)
        pull = w * (quantile - (residuals < 0)) * far
        result = _walk(x.take(near, axis=0), y[near], w[near], quantile, guess, pull @ x)
        if result is not None:
            guess = result
            residuals = y - x @ result
            if (pull * residuals).min() >= 0:
                return result
        size = 3 * len(near)
    return _walk(x, y, w, quantile, guess, np.zeros_like(guess))


def _walk(
    x: Floats, y: Floats, w: Floats, quantile: float, guess: Floats, pull: Floats
) -> Floats | None:
    """Minimise the check loss less `pull @ coefficients`; None if no single point is lowest."""
    points, columns = x.shape
    if points < columns:
        return None
    axes, triangle = np.linalg.qr(x)  # orthonormal columns make the tolerances free of units
    if (np.abs(triangle.diagonal()) <= 1e-10 * np.linalg.norm(triangle, axis=0)).any():
        return None
    pull = np.linalg.solve(triangle.T, pull)
    through = _first_points(axes, y - x @ guess)  # the points that the fit passes through
    # Gauges tie, so many points can lie on the fit at once and the walk could go round in circles.
    # An infinitely small nudge to each response puts every such point on a definite side.
    nudge = np.sin(np.arange(1.0, points + 1) ** 2)
    size = np.abs(y)
    for _ in range(_MOST_STEPS):
        inverse = np.linalg.inv(axes[through])
        edges = axes @ inverse  # column j: how the fit moves when it is lifted off point j alone
        residuals = y - edges @ y[through]
        nudged = nudge - edges @ nudge[through]
        tied = np.abs(residuals) <= _ZERO * (size + size[through].max())
        side = np.where(tied, nudged, residuals)
        force = w * (quantile - (side < 0))
        force[through] = 0
        gain = force @ edges + pull @ inverse
        # The loss's slope along each edge, first upwards and then downwards.
        slopes = np.append((1 - quantile) * w[through] - gain, quantile * w[through] + gain)
        steepest = int(slopes.argmin())
        leaving = steepest % columns  # the point that the fit lets go of
        if slopes[steepest] >= -_ZERO * (w @ np.abs(edges[:, leaving])):
            return np.asarray(np.linalg.solve(x[through], y[through]), dtype=float)
        speed = edges[:, leaving] * (1 if steepest < columns else -1)
        speed[through] = 0
        ahead = np.flatnonzero((side * speed > 0) & (np.abs(speed) > _ZERO))
        # The tied points are met first, in the order of their nudges: -1 / t sorts them so.
        time = side[ahead] / speed[ahead]
        ahead = ahead[np.argsort(np.where(tied[ahead], -1 / time, time))]
        # Each point that the fit crosses raises the slope. The walk stops where it reaches zero.
        rise = np.cumsum(w[ahead] * np.abs(speed[ahead]))
        stop = np.searchsorted(rise, -slopes[steepest] * (1 - _ZERO))
        if stop == len(ahead):
            return None
        through[leaving] = ahead[stop]
    raise FitError("The quantile regression did not converge. Centre and rescale the predictors.")


def _first_points(axes: Floats, residuals: Floats) -> list[int]:
    """As many independent points as there are columns, close to the guess and far apart."""
    distance = np.abs(residuals)
    distance = distance + (1e-6 * distance.mean() or 1.0)
    chosen = []
    rest = axes
    for _ in range(axes.shape[1]):
        length = np.einsum("ij,ij->i", rest, rest)
        best = int(np.argmax(length * (length > 1e-6 * length.max()) / distance))
        chosen.append(best)
        rest = rest - np.outer(rest @ rest[best], rest[best] / length[best])
    return chosen
