"""Distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike

from tenaxlib.errors.checks import Floats

_RADIUS = 6371  # km


def kilometres(origins: ArrayLike, targets: ArrayLike) -> Floats:
    """The distance from each origin (row) to each target (column), all as (latitude, longitude)."""
    latitude, longitude = np.radians(origins).T[:, :, None]
    to_latitude, to_longitude = np.radians(targets).T
    # The haversine formula.
    along = np.sin((to_latitude - latitude) / 2) ** 2
    across = np.cos(latitude) * np.cos(to_latitude) * np.sin((to_longitude - longitude) / 2) ** 2
    return 2 * _RADIUS * np.arcsin(np.sqrt(along + across).clip(max=1))
