"""Find each event's dot along the row of its known depth."""

import itertools
from dataclasses import replace

import numpy as np
from scipy import ndimage

from .picture import Picture

RADIUS = 4.2  # pixels, of a dot that stands alone
_REACH = np.arange(-6, 7)  # the pixels around a dot's middle
_DISC = (RADIUS + 0.5 - np.hypot(_REACH[:, None], _REACH)).clip(0, 1)  # how much of each it covers
_BLANK_COST = 1  # a dot may be hidden by others, but it cannot lie on bare paper
# The share of a dot that must show, in each sweep. The clear dots are placed first, so that a
# hidden one cannot take the ink of a neighbour in the next row.
_SEEN = (0.8, 0.7, 0.6, 0.45, 0.3, 0.15, 0.02, 0.02)


class Dots:
    """Dots are laid on the picture one by one, each where it explains the most red ink."""

    def __init__(self, picture: Picture, depths: np.ndarray) -> None:
        self.depths = depths
        self.picture = _aligned(picture, depths)

    def temperatures(self) -> np.ndarray:
        """Each depth's temperature, or NaN where its dot cannot be told from the others."""
        laid = np.zeros_like(self.picture.red)  # how many dots cover each pixel
        columns = np.full(len(self.depths), np.nan)
        for seen in _SEEN:
            for event, row in enumerate(_rows(self.picture, self.depths)):
                strip = slice(row + _REACH[0], row + _REACH[-1] + 1)
                if np.isfinite(columns[event]):  # lift it, as there may be a better place by now
                    laid[strip, int(columns[event]) + _REACH] -= _DISC
                unexplained = (self.picture.red[strip] - laid[strip]).clip(0)
                gain = _under_disc(unexplained - _BLANK_COST * self.picture.blank[strip])
                columns[event] = np.nan
                if gain.max() >= seen:
                    columns[event] = gain.argmax()
                    laid[strip, gain.argmax() + _REACH] += _DISC
        return self.picture.x_of(columns)

    def blank_under(self, depth: float, temperatures: np.ndarray) -> np.ndarray:
        """The share of bare paper in what would show of a dot, at each temperature."""
        strip = _rows(self.picture, depth) + _REACH
        blank = _under_disc(self.picture.blank[strip])
        blank /= blank + _under_disc(self.picture.red[strip]) + 1e-6
        return np.interp(self.picture.column_of(temperatures), np.arange(len(blank)), blank)


def _rows(picture: Picture, depths: np.ndarray | float) -> np.ndarray:
    """A dot is drawn with its middle on a whole pixel."""
    return np.rint(picture.row_of(np.log10(depths))).astype(int)


def _aligned(picture: Picture, depths: np.ndarray) -> Picture:
    """The frame too lies on whole pixels. Move its edges by the fractions that suit the dots."""
    distinct = np.unique(depths)
    rows = _rows(picture, distinct)
    contrast = picture.red - picture.blank
    clearest = np.zeros(len(contrast))
    for row in range(rows.min() - 1, rows.max() + 2):
        clearest[row] = _under_disc(contrast[row + _REACH]).max()
    bottom, top = picture.rows
    moves = np.linspace(-0.9, 0.9, 37)
    trials = [
        replace(picture, rows=(bottom + a, top + b)) for a, b in itertools.product(moves, moves)
    ]
    return max(trials, key=lambda trial: clearest[_rows(trial, distinct)].sum())


def _under_disc(strip: np.ndarray) -> np.ndarray:
    """The mean of a strip of rows under a dot, for each column that the dot may be centred on."""
    sums = [ndimage.correlate1d(row, weights) for row, weights in zip(strip, _DISC, strict=True)]
    return np.sum(sums, axis=0) / _DISC.sum()
