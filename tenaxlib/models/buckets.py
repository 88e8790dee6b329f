"""A gauge counts whole buckets, so many events tie, and some of them on the threshold.

All of those count as heavy, although half were lighter in truth. The tail then looks steeper than
it is, and return levels come out too low. Spreading tied depths over their bucket undoes that.
"""

from typing import Literal

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.events.sample import Events

Resolution = Literal["default", "auto"] | float | None
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def bucket_size(resolution: Resolution, events: Events, paper: bool) -> float:
    """The size in mm of the bucket to allow for, or 0 for no allowance."""
    if resolution == "default":
        resolution = None if paper else "auto"
    if resolution == "auto":
        return events.resolution
    if isinstance(resolution, str):
        raise InputError(f"resolution is {resolution!r}. Give 'auto', or the bucket's size in mm.")
    return check.number("resolution", resolution, above=0) if resolution else 0.0


def spread_ties(depth: Floats, size: float) -> Floats:
    """Spread each group of equal depths evenly over one bucket, without any random number."""
    if not size:
        return depth
    earlier_ties = pd.Series(depth).groupby(depth.round(6)).cumcount().to_numpy()
    # Steps of the golden ratio fill the range evenly in any stretch of the record. A depth that
    # has no twin stays where it is.
    offset = (0.5 + earlier_ties * _GOLDEN_RATIO) % 1 - 0.5
    return depth + offset * np.minimum(size, depth)
