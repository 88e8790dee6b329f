"""Return levels when no storm is warmer than some temperature.

The paper's Table 2 and its projection for Aadorf follow from such a cut. The library makes none.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

import tenaxlib as tx


def cut_levels(model: tx.Tenax, periods: ArrayLike, cut: float) -> np.ndarray:
    """In mm, with the temperature density cut off at `cut` (°C) and scaled back to a total of 1."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    coldest = model.temperature.mean() - 6 * model.temperature.std()
    temperatures = coldest + (cut - coldest) * (nodes + 1) / 2
    weights = weights * model.temperature.pdf(temperatures)

    def excess(depth: float, period: float) -> float:
        one_event = np.average(model.magnitude.cdf(depth, temperatures), weights=weights)
        return one_event**model.n - (1 - 1 / period)

    return np.array([optimize.brentq(excess, 0.01, 5000, (each,)) for each in np.ravel(periods)])
