"""The magnitude model averaged over temperature, and its inverse (Marra et al. 2024).

    F(x) = integral of W(x; T) g(T) dT        (Eq. 2)

The paper averages W over 20,000 random temperatures. A weighted sum over a few dozen well-placed
ones is faster and has no noise. In place of one model, the bootstrap gives a list of them, with a
row of depths or chances for each.
"""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from tenaxlib._numerics.quadrature import Mixture, depth_from_log
from tenaxlib.errors.checks import Floats
from tenaxlib.models.magnitude import Magnitude, log_scale, shape
from tenaxlib.models.temperature_base import TemperatureModel

_NODE_COUNTS = (48, 72, 144, 288, 576, 1152)
_SETTLED = 1e-7  # the relative change between two rules at which the finer one is accepted
_BLOCK = 60_000  # models x points x nodes handled together


class Parts(Protocol):
    """The three parts of a `Tenax`."""

    @property
    def magnitude(self) -> Magnitude: ...

    @property
    def temperature(self) -> TemperatureModel: ...

    @property
    def n(self) -> float: ...


_Models = Parts | Sequence[Parts]


def mixture(
    magnitude: Magnitude | Sequence[Magnitude], temperatures: Floats, weights: Floats
) -> Mixture:
    """The Weibull distribution at each of some temperatures, with its weight in the sum."""
    magnitudes = [magnitude] if isinstance(magnitude, Magnitude) else magnitude
    values = np.array([(each.lambda0, each.a, each.kappa0, each.b) for each in magnitudes])
    # Each parameter becomes a column, to meet its own model's row of temperatures.
    lambda0, a, kappa0, b = values.T.reshape(4, *temperatures.shape[:-1], 1)
    # A shape below zero is held at zero, so that the sum stays finite. See `validity`.
    kappa = np.maximum(shape(kappa0, b, temperatures, magnitudes[0].link), 0)
    return Mixture(log_scale(lambda0, a, temperatures), kappa, weights)


def exceedance(model: _Models, depths: Floats, least: float = 1e-300) -> tuple[Floats, Floats]:
    """1 - F at each depth (mm), and its relative error. A chance below `least` is zero."""

    def log_chance(weibulls: Mixture, log_depth: Floats, _: Floats | None) -> Floats:
        return np.log(np.maximum(weibulls.exceedance(log_depth), least))

    logs, error = _until_settled(model, np.log(np.maximum(depths, 1e-300)), log_chance)
    chance = np.where(logs > math.log(2 * least), np.exp(logs), 0.0)
    return np.where(depths > 0, chance, 1.0), error


def depth_exceeded(model: _Models, chance: Floats) -> tuple[Floats, Floats]:
    """The depth (mm) at which 1 - F equals each `chance`, and its relative error."""
    logs, error = _until_settled(model, chance, Mixture.log_depth)
    return depth_from_log(logs), error


def depth_exceeded_at(magnitude: Magnitude, temperatures: Floats, chance: Floats) -> Floats:
    """`depth_exceeded`, with a plain mean over these temperatures in place of the integral."""
    weights = np.full(len(temperatures), 1 / len(temperatures))
    return depth_from_log(mixture(magnitude, temperatures, weights).log_depth(chance))


def _until_settled(
    model: _Models, points: Floats, answer: Callable[[Mixture, Floats, Floats | None], Floats]
) -> tuple[Floats, Floats]:
    """Evaluate `answer` at each model's points, with ever more nodes until the results settle.

    The points are depths or chances. `answer` gives logarithms, and may start its search from
    those of the coarser rule. Returns the results and their last change.
    """
    models = model if isinstance(model, Sequence) else [model]
    table = np.atleast_2d(points)
    result = np.zeros_like(table)
    change = np.full_like(table, np.inf)
    pending = np.arange(len(models))
    for count in _NODE_COUNTS:
        coarsest = count == _NODE_COUNTS[0]
        size = max(_BLOCK // (count * max(table.shape[1], 1)), 1)
        for first in range(0, len(pending), size):
            rows = pending[first : first + size]
            nodes = [models[row].temperature.nodes(count) for row in rows]
            temperatures, weights = np.stack(nodes, axis=1)
            weibulls = mixture([models[row].magnitude for row in rows], temperatures, weights)
            finer = answer(weibulls, table[rows], None if coarsest else result[rows])
            if not coarsest:
                change[rows] = np.abs(finer - result[rows])
            result[rows] = finer
        pending = pending[(change[pending] > _SETTLED).any(axis=1)]
        if not len(pending):
            break
    return result.reshape(points.shape), change.reshape(points.shape)
