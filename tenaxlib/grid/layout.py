"""Turn maps, which files hold one after the other, into series that are each one run in memory."""

from typing import Any

import numpy as np

_STRETCH = 512  # steps turned round at once; more would not fit in the CPU's cache


def empty_series(shape: tuple[int, ...], dtype: Any) -> Any:
    """An array with time first, in which each cell's series is nevertheless one run."""
    return np.moveaxis(np.empty((*shape[1:], shape[0]), dtype), -1, 0)


def fill(series: Any, maps: Any) -> None:
    """`series[:] = maps`, but faster if the two are laid out differently."""
    stretch = len(maps) if maps.strides[0] == maps.itemsize else _STRETCH
    for first in range(0, len(maps), stretch):
        series[first : first + stretch] = maps[first : first + stretch]


def time_last(maps: Any) -> Any:
    """From an array with time first, a contiguous one with time last."""
    if not np.moveaxis(maps, 0, -1).flags.c_contiguous:
        series = empty_series(maps.shape, maps.dtype)
        fill(series, maps)
        maps = series
    return np.moveaxis(maps, 0, -1)
