"""A figure's pixels, and where its axes lie among them."""

from dataclasses import dataclass
from typing import IO, Self

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike

Limits = tuple[float, float]


@dataclass(frozen=True)
class Picture:
    """`red` and `blank` say how much of each pixel is red ink and bare paper, from 0 to 1.

    A pixel under a line of another colour is neither. Row 0 is at the top.
    """

    red: np.ndarray
    blank: np.ndarray
    columns: Limits  # of the frame, left and right
    rows: Limits  # bottom and top
    x_limits: Limits
    y_limits: Limits

    @classmethod
    def read(cls, file: IO[bytes], x_limits: Limits, y_limits: Limits) -> Self:
        r, g, b = np.moveaxis(plt.imread(file, format="jpeg") / 255, 2, 0)
        left, right = _frame(1 - np.maximum(r, b).mean(axis=0))
        top, bottom = _frame(1 - np.maximum(r, b).mean(axis=1))
        # Of paper, red ink and blue ink, only the paper has any green.
        blank = g.copy()
        # A dot is clipped at the frame, so the paper below it says nothing.
        blank[round(bottom) :] = 0
        # JPEG blurs the colours more than the green, so they only say which ink it is.
        redness = (r - g).clip(0)
        red = (1 - g) * redness / (redness + (b - g).clip(0) + 0.03)
        return cls(red, blank, (left, right), (bottom, top), x_limits, y_limits)

    def column_of(self, x: ArrayLike) -> np.ndarray:
        return _mapped(x, self.x_limits, self.columns)

    def row_of(self, y: ArrayLike) -> np.ndarray:
        return _mapped(y, self.y_limits, self.rows)

    def x_of(self, column: ArrayLike) -> np.ndarray:
        return _mapped(column, self.columns, self.x_limits)

    def y_of(self, row: ArrayLike) -> np.ndarray:
        return _mapped(row, self.rows, self.y_limits)


def _frame(darkness: np.ndarray) -> Limits:
    """The middles of the first and the last black line that cross most of the picture."""
    lines = np.flatnonzero(darkness > 0.62)
    middles = []
    for line in (lines[0], lines[-1]):
        near = np.arange(line - 4, line + 5)
        middles.append(np.average(near, weights=(darkness[near] - 0.3).clip(0)))
    return middles[0], middles[1]


def _mapped(values: ArrayLike, old: Limits, new: Limits) -> np.ndarray:
    return new[0] + (np.asarray(values) - old[0]) / (old[1] - old[0]) * (new[1] - new[0])
