"""How far a metric moves by chance. Whole years are the unit, with all their sites together.

That keeps every dependence within a year: between hours, between durations and between sites.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from tenaxlib.errors.checks import Flags, Floats
from tenaxlib.evaluation.extremes import divergences

_MOST_GROUPS = 40
_SHUFFLES = 19_999


@dataclass(frozen=True, eq=False)
class Estimate:
    """Some measures, with their standard errors and the errors' degrees of freedom."""

    value: Floats
    error: Floats
    freedom: int

    def interval(self, level: float) -> pd.DataFrame:
        margin = self.error * stats.t.ppf((1 + level) / 2, self.freedom)
        ends = {"lower": self.value - margin, "upper": self.value + margin}
        return pd.DataFrame({"estimate": self.value} | ends)


@dataclass(frozen=True)
class Contrast:
    """A difference between model and observations, and what chance would make of it."""

    observed: float
    simulated: float
    difference: float
    p_value: float
    limit: Callable[[float], float]  # from a probability to the size that chance exceeds so often


def jackknife(measure: Callable[[Flags], ArrayLike], years: ArrayLike) -> Estimate:
    """Leave out each year in turn. `measure` is told which rows stay; `years` dates the rows.

    A record of more than 40 years is dealt into 40 groups of years, to bound the work.
    """
    group = np.unique(years, return_inverse=True)[1] % _MOST_GROUPS
    count = int(group.max()) + 1
    value = np.atleast_1d(measure(group >= 0))
    others = np.array([np.atleast_1d(measure(group != k)) for k in range(count)])
    return Estimate(value, np.sqrt((count - 1) * others.var(axis=0)), count - 1)


def welch(observed: Estimate, simulated: Estimate, k: int = 0) -> Contrast:
    """Welch's t test of measure `k`."""
    x = float(observed.value[k])
    y = float(simulated.value[k])
    x_variance = observed.error[k] ** 2
    y_variance = simulated.error[k] ** 2
    variance = x_variance + y_variance
    if variance == 0:
        return Contrast(x, y, y - x, float(x == y), lambda _: 0.0)
    freedom = variance**2 / (x_variance**2 / observed.freedom + y_variance**2 / simulated.freedom)
    error = np.sqrt(variance)
    p_value = float(2 * stats.t.sf(abs(y - x) / error, freedom))
    return Contrast(x, y, y - x, p_value, lambda p: float(error * stats.t.isf(p / 2, freedom)))


def shuffle_years(observed: Floats, simulated: Floats, rng: np.random.Generator) -> Contrast:
    """The divergence between two cycles, against that of years dealt at random between them.

    Each array has a row of counts for each year.
    """
    both = np.vstack([observed, simulated]).astype(float)
    labels = np.arange(len(both)) < len(observed)
    dealt = rng.permuted(np.tile(labels, (_SHUFFLES, 1)), axis=1) @ both
    chance = np.sort(divergences(dealt, both.sum(axis=0) - dealt))[::-1]
    found = float(divergences(observed.sum(axis=0), simulated.sum(axis=0)))
    p_value = float((1 + np.sum(chance >= found)) / (1 + _SHUFFLES))

    def limit(probability: float) -> float:
        return float(chance[int(probability * (1 + _SHUFFLES)) - 1])

    return Contrast(np.nan, np.nan, found, p_value, limit)
