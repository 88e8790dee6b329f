"""What the search for events needs of a record. A grid makes these without a pandas Series."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib._checks import Floats, Ints

Conversion = Callable[[Any], Floats]  # from a file's unit to mm or °C


class SparseRain:
    """A rain series, seen through its few wet and missing rows."""

    def __init__(
        self, index: pd.DatetimeIndex, values: Floats, in_mm: Conversion = np.asarray
    ) -> None:
        unusual = np.flatnonzero(values != 0)
        depth = in_mm(values[unusual])
        is_missing = np.isnan(depth)
        is_rain = ~is_missing & (depth != 0)  # a conversion rounds a trace to zero
        self.index = index
        self.missing: Ints = unusual[is_missing]
        self.rows: Ints = unusual[is_rain]
        self.depth: Floats = depth[is_rain]


@dataclass(frozen=True)
class Readings:
    """Temperatures. They stay in their own unit, since only a few means of them are needed."""

    name: str
    index: pd.DatetimeIndex
    values: Floats
    spacing: int  # the usual seconds between two of them
    in_degrees: Conversion = np.asarray
