"""Unpack files that are stored map by map just once, into files that are stored cell by cell."""

import functools
import math
from pathlib import Path
from typing import Any

import dask
import numpy as np
import xarray as xr

from tenaxlib.grid.joined import joined
from tenaxlib.grid.layout import time_last
from tenaxlib.grid.tiles import TILE_VALUES, tile_shape

_MOST_PASSES = 2  # over the files, before it pays to copy them


def staged(data: xr.Dataset, folder: Path, tile_cells: int | None) -> tuple[xr.Dataset, list[Any]]:
    """The same data, and the Dask tasks that must have run before it is read.

    A variable that the tiles would unpack again and again is read from a copy, which they write.
    """
    copies: dict[Any, xr.Variable] = {}
    tasks: list[Any] = []
    for name, variable in data.data_vars.items():
        if stored := variable.encoding.get("stored"):
            tile = tile_shape(variable.shape[1:], len(variable), tile_cells)
            sizes = zip(variable.dims[1:], tile, strict=True)
            if math.prod(math.ceil(stored[axis] / size) for axis, size in sizes) > _MOST_PASSES:
                chunk = stored[variable.dims[0]]
                copies[name], writes = _copied(variable.variable, chunk, folder / str(len(copies)))
                tasks += writes
    return data.assign(copies), tasks


def _copied(variable: xr.Variable, chunk: int, folder: Path) -> tuple[xr.Variable, list[Any]]:
    folder.mkdir()
    steps = max(TILE_VALUES // 4 // math.prod(variable.shape[1:]), 1)
    if steps > chunk:
        steps -= steps % chunk
    starts = range(0, len(variable), steps)
    paths = [folder / f"{start}.npy" for start in starts]
    source = dask.delayed(lambda: variable, name=f"source-{folder}", traverse=False)
    stretches = [slice(start, start + steps) for start in starts]
    writes = list(map(functools.partial(dask.delayed(_write), source), stretches, paths))
    lengths = np.diff([*starts, len(variable)]).tolist()
    return joined([functools.partial(_read, path) for path in paths], lengths, variable), writes


def _write(source: Any, stretch: slice, path: Path) -> None:
    np.save(path, time_last(source()[stretch].to_numpy()))


def _read(path: Path, key: tuple[slice, ...]) -> Any:
    return np.moveaxis(np.load(path, mmap_mode="r"), -1, 0)[key]
