"""Cut the grid into tiles, each of which is one Dask task that reads and fits its own cells.

No task waits for another, and none holds more than its tile and a few of the input's chunks.
`xarray.apply_ufunc` would share the reading between the tiles. If the input is chunked by time,
it would then hold the whole grid in memory, since every tile needs a piece of every chunk.
"""

import math
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import dask
import dask.array
import numpy as np
import xarray as xr
from dask.system import CPU_COUNT

from tenaxlib.errors.checks import Floats
from tenaxlib.grid.cell import Job, fit_cell

Shape = tuple[int, ...]

TILE_VALUES = 32_000_000  # of one variable: 128 MB in single precision
_FEWEST_CELLS = 16  # below this a task's start costs more than its work


@dataclass(frozen=True)
class Inputs:
    """The job, and its variables with time as the first axis.

    Dask sees this as one object, and does not compute the variables before it starts a task.
    """

    job: Job
    rain: xr.Variable
    temperature: xr.Variable | None


def tile_shape(shape: Shape, tile_cells: int | None) -> Shape:
    """A tile's size along each axis after the first, which is time."""
    steps, *places = shape
    if tile_cells is None:
        for_each_core = max(math.ceil(math.prod(places) / CPU_COUNT), _FEWEST_CELLS)
        tile_cells = min(TILE_VALUES // steps, for_each_core)
    # A tile takes a whole row before it takes a second one, because files are laid out by rows.
    sizes = []
    for length in reversed(places):
        pieces = math.ceil(length / max(tile_cells, 1))
        sizes.append(math.ceil(length / pieces))
        tile_cells //= length
    return tuple(reversed(sizes))


def fit_tiles(inputs: Inputs, shifts: Floats, tile: Shape) -> Any:
    """A lazy array with the axes of the grid, and then a row of results for each duration.

    `shifts` holds the maps of delta_mu, sigma_factor and n_factor.
    """
    job = inputs.job
    shape = (*inputs.rain.shape[1:], len(job.options.durations), job.width)
    chunks = dask.array.core.normalize_chunks((*tile, -1, -1), shape)
    # Without a name Dask would make one by hashing the data, and so read all of it.
    name = f"fit-grid-{uuid.uuid4().hex}"
    whole = dask.delayed(inputs, name=f"{name}-inputs", traverse=False)
    # With the axes of the result, each task is sent only the shifts of its own cells.
    by_cell = np.moveaxis(shifts, 0, -1)[..., np.newaxis, :]
    by_tile = dask.array.from_array(by_cell, (*tile, -1, -1), name=f"{name}-shifts")
    return dask.array.map_blocks(
        _fit_tile, whole, by_tile, chunks=chunks, meta=np.empty(0), name=name
    )


def _fit_tile(inputs: Inputs, shifts: Floats, block_info: Any = None) -> Floats:
    result = block_info[None]  # Dask's description of the block that this task must return
    where = tuple(slice(*ends) for ends in result["array-location"][:-2])
    shifts = shifts.reshape(-1, 3)
    rain = _series_by_cell(inputs.rain[:, *where])
    temperature: Iterable[Floats | None] = [None] * len(shifts)
    if inputs.temperature is not None:
        temperature = _series_by_cell(inputs.temperature[:, *where])
    rows = [fit_cell(inputs.job, *cell) for cell in zip(rain, temperature, shifts, strict=True)]
    return np.reshape(rows, result["chunk-shape"])


def _series_by_cell(tile: xr.Variable) -> Iterable[Floats]:
    """Read a tile, and give the series of one cell after the other."""
    maps = tile.compute(scheduler="synchronous").to_numpy()
    for cell in np.ndindex(maps.shape[1:]):
        yield np.ascontiguousarray(maps[:, *cell])
