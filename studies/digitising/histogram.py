"""Read the histogram, which is drawn as a dashed line through the middles of bins of 1 °C."""

import numpy as np
from scipy import optimize

from .picture import Picture

_LEGEND = 7, 0.049  # it lies left of this temperature and above this density


def read_counts(picture: Picture, total: int) -> tuple[np.ndarray, np.ndarray]:
    """The bins' edges (°C), and the number of events in each."""
    rows, columns = np.nonzero(picture.red > 0.75)
    temperature = picture.x_of(columns)
    density = picture.y_of(rows)
    is_line = (temperature > _LEGEND[0]) | (density < _LEGEND[1])
    temperature = temperature[is_line]
    density = density[is_line]

    def broken_line(offset: float) -> tuple[float, np.ndarray, np.ndarray]:
        """The misfit of the best line with corners at whole degrees plus `offset`."""
        middles = np.arange(*picture.x_limits) + offset
        tents = (1 - np.abs(temperature[:, None] - middles)).clip(0)
        # A corner that is hidden, or beyond the line's end, has no ink to hold it down.
        tents = np.vstack([tents, np.eye(len(middles)) / 2])
        heights, misfit = optimize.nnls(tents, np.append(density, 0 * middles))
        return misfit, middles, heights

    offset = min(np.arange(0, 1, 0.02), key=lambda each: broken_line(each)[0])
    _, middles, heights = broken_line(offset)
    return np.append(middles - 0.5, middles[-1] + 0.5), _shared_out(total, heights)


def left_over(edges: np.ndarray, counts: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """Temperatures, evenly spread within each bin, for the events that are not yet `taken`."""
    spare = (counts - np.histogram(taken, edges)[0]).clip(0)
    spare = _shared_out(counts.sum() - len(taken), spare)
    spread = [edge + (np.arange(n) + 0.5) / n for edge, n in zip(edges[:-1], spare, strict=True)]
    return np.concatenate(spread)


def _shared_out(total: int, weights: np.ndarray) -> np.ndarray:
    """Whole numbers in proportion to the weights, which add up to `total`."""
    exact = total * weights / weights.sum()
    counts = np.floor(exact).astype(int)
    counts[np.argsort(counts - exact)[: total - counts.sum()]] += 1
    return counts
