"""Draw years with replacement, and turn the replicates into an interval."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints

# A record that lacks its rarest storms has both a low depth and a narrow spread, and the prior on b
# draws a heavy tail down. So an even interval misses mostly at the top. These factors even out the
# misses in simulations (docs/conventions.md).
_LOWER_REACH = 0.9
_UPPER_REACH = 1.4


def draw_counts(years: int, replicates: int, seed: int) -> Ints:
    """How often each year (column) is drawn in each replicate (row)."""
    return check.generator(seed).multinomial(years, np.full(years, 1 / years), size=replicates)


def resampled(values: Floats, counts: Ints) -> Floats:
    """For each row of `counts`, the rows of `values` repeated as often as it draws them."""
    drawn = np.tile(np.arange(len(values)), len(counts)).repeat(counts.ravel())
    return values[drawn.reshape(len(counts), -1)]


def ends(values: ArrayLike, level: float) -> Floats:
    """The two percentiles that enclose `level` of each column, which may hold infinity."""
    tail = (1 - check.probability("level", level)) / 2
    huge = 1e300  # stands in for infinity, with which np.quantile would give NaN
    result = np.quantile(np.minimum(values, huge), [tail, 1 - tail], axis=0)
    return np.where(result > np.sqrt(huge), np.inf, result)


def fewest_replicates(level: float) -> int:
    """So many replicates put one beyond each end of the interval."""
    return math.ceil(2 / (1 - check.probability("level", level)) - 1e-9)


def expanded_score(level: float, years: int) -> float:
    """How many of the replicates' standard deviations an interval of `level` reaches.

    Resampling M years gives a variance that is too small by (M - 1) / M, and that is itself only
    an estimate. Student's t allows for both, as it does in the interval for a mean.
    """
    level = check.probability("level", level)
    return math.sqrt(years / (years - 1)) * special.stdtrit(years - 1, (1 + level) / 2)


def expanded_level(level: float, years: int) -> float:
    """The share of replicates to enclose, so that `level` of such intervals hold the truth.

    This is Hesterberg's expanded percentile interval, as the R package resample documents it.
    """
    return min(float(special.erf(expanded_score(level, years) / math.sqrt(2))), 1 - 1e-12)


def spread_ends(log_depth: Floats, log_replicates: Floats, level: float, years: int) -> Floats:
    """The ends of an expanded interval around ln(depth), from the replicates' standard deviation.

    A percentile as far out as the upper end would rest on the two or three wildest replicates.
    """
    if not len(log_replicates):
        return np.full((2, *log_depth.shape), np.nan)
    margin = expanded_score(level, years) * log_replicates.std(axis=0)
    return log_depth + np.array([-_LOWER_REACH * margin, _UPPER_REACH * margin])


def normal_scores(count: int, stream: int) -> Floats:
    """Evenly spaced quantiles of the standard normal, shuffled in one way for each `stream`."""
    ranks = np.random.default_rng(stream).permutation(count)
    return special.ndtri((ranks + 0.5) / max(count, 1))
