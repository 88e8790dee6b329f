"""Read Aadorf's event temperatures off two figures in pyTENAX's manual.

One figure has a dot for each event's depth against its temperature, and the other the histogram
of those temperatures. The depths are known, so each dot is looked for along its own row
(`dots.py`). An event whose dot is hidden takes a temperature that the histogram has left over
(`histogram.py`). Only the red ink is read: the blue curves, which are fitted, merely hide it.
"""

from typing import IO

import numpy as np
import pandas as pd
from scipy import optimize

from .. import records
from .dots import Dots
from .histogram import left_over, read_counts
from .picture import Picture

# What the axes' labels say: the temperatures (°C), and log10 of the depth or the density.
SCATTER_AXES = (-12, 30), (-1, 3)
HISTOGRAM_AXES = (-15, 30), (0, 0.06)


def digitise(depths: np.ndarray, scatter: IO[bytes], histogram: IO[bytes]) -> pd.DataFrame:
    """Each event's `depth`, its `temperature`, and the `source` of that: "dot" or "histogram"."""
    depths = np.sort(depths)[::-1]
    dots = Dots(Picture.read(scatter, *SCATTER_AXES), depths)
    temperatures = dots.temperatures()
    is_read = np.isfinite(temperatures)

    edges, counts = read_counts(Picture.read(histogram, *HISTOGRAM_AXES), total=len(depths))
    spare = left_over(edges, counts, temperatures[is_read])
    # These pairs are invented, but they keep off the bare paper: the heavy events above all.
    costs = np.array([depth * dots.blank_under(depth, spare) for depth in depths[~is_read]])
    _, chosen = optimize.linear_sum_assignment(costs)
    temperatures[~is_read] = spare[chosen]

    source = np.where(is_read, "dot", "histogram")
    table = pd.DataFrame({"depth": depths, "temperature": temperatures.round(2), "source": source})
    return table.sort_values(["depth", "temperature"], ascending=False, ignore_index=True)


def aadorf() -> pd.DataFrame:
    with (
        records.path("aadorf/fig_magnitude.jpg").open("rb") as scatter,
        records.path("aadorf/fig_temperature.jpg").open("rb") as histogram,
    ):
        return digitise(records.aadorf_events().depth.round(1), scatter, histogram)
