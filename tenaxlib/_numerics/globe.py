"""Distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike

from tenaxlib.errors.checks import Floats

_RADIUS = 6371  # km


def kilometres(origins: ArrayLike, targets: ArrayLike) -> Floats:
    """The distance from each origin (row) to each target (column), all as (latitude, longitude)."""
    north, east = np.radians(origins).T[:, :, None]
    to_north, to_east = np.radians(targets).T
    along = np.sin((to_north - north) / 2) ** 2
    across = np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    return 2 * _RADIUS * np.arcsin(np.sqrt(along + across).clip(max=1))
