"""Cut the grid into tiles, each of which is one Dask task that reads and fits its own cells.

No task waits for another, and none holds more than its tile and a few of the input's chunks.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import dask
import dask.array
import numpy as np
import xarray as xr
from dask.system import CPU_COUNT
from xarray.backends import BackendArray
from xarray.core import indexing

from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.grid.cell import Job, fit_cell

TILE_VALUES = 32_000_000  # of one variable: 128 MB in single precision
_FEWEST_CELLS = 16  # below this a task's start costs more than its work


@dataclass(frozen=True)
class Inputs:
    """Arrays whose last axes are the grid's. Dask sees this as one object, and leaves it whole."""

    job: Job
    rain: xr.Variable
    temperature: xr.Variable | None


def tile_shape(shape: tuple[int, ...], steps: int, cells: int | None = None) -> tuple[int, ...]:
    """A tile takes whole rows before it takes parts of several, as files are laid out so."""
    if cells is None:
        shared_out = max(math.ceil(math.prod(shape) / CPU_COUNT), _FEWEST_CELLS)
        cells = min(TILE_VALUES // steps, shared_out)
    sizes = []
    for length in reversed(shape):
        pieces = math.ceil(length / max(cells, 1))
        sizes.append(math.ceil(length / pieces))
        cells //= length
    return tuple(reversed(sizes))


def fit_tiles(inputs: Inputs, shifts: Floats, tile: tuple[int, ...]) -> Any:
    """A lazy array with the axes of the grid, and then a row of results for each duration.

    `shifts` holds three maps. Each task is sent only its own part of them.
    """
    job = inputs.job
    shape = (*inputs.rain.shape[1:], len(job.options.durations), job.width)
    chunks = dask.array.core.normalize_chunks((*tile, -1, -1), shape)
    name = f"fit-grid-{np.random.default_rng().bytes(16).hex()}"  # hashing the data would read it
    whole = dask.delayed(inputs, name=f"{name}-inputs", traverse=False)
    rows = np.moveaxis(shifts, 0, -1)[..., np.newaxis, :]  # to have the axes of the result
    own = dask.array.from_array(rows, (*tile, -1, -1), name=f"{name}-shifts")
    return dask.array.map_blocks(_fit_tile, whole, own, chunks=chunks, meta=np.empty(0), name=name)


def _fit_tile(inputs: Inputs, shifts: Floats, block_info: Any = None) -> Floats:
    where = tuple(slice(*ends) for ends in block_info[None]["array-location"][:-2])
    rain = _by_cell(inputs.rain, where)
    temperature = [None] * len(rain)
    if inputs.temperature is not None:
        temperature = _by_cell(inputs.temperature, where)
    cells = zip(rain, temperature, shifts.reshape(-1, 3), strict=True)
    rows = [fit_cell(inputs.job, *cell) for cell in cells]
    return np.reshape(rows, block_info[None]["chunk-shape"])


def _by_cell(variable: xr.Variable, where: tuple[slice, ...]) -> Any:
    """Read a tile, and give each cell's series a row."""
    part = variable[:, *where]
    if not part.chunks:
        return time_last(part.to_numpy()).reshape(-1, len(part))
    series = empty_series(part.shape, np.result_type(part.dtype, "f4"))
    # One chunk of time after the other, so that only the result is held whole.
    ends = np.cumsum(part.chunks[0])
    ends = ends[np.diff(ends // max(len(part) // 8, 1), append=-1) != 0]
    for first, last in zip([0, *ends], ends, strict=False):
        fill(series[first:last], part[first:last].compute(scheduler="synchronous").to_numpy())
    return time_last(series).reshape(-1, len(part))


# Blocks of an array as one lazy variable, of which only the part asked for is ever read.
#
# Dask's own concatenation would read a whole file to give one tile of it. Files hold one map after
# the other, and what is read from them is turned so that each cell's series is one run in memory.

# From a block's number along each axis, and slices within it, an array. Time comes first.
Reader = Callable[[tuple[int, ...], tuple[slice, ...]], Any]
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


class _Joined(BackendArray):
    def __init__(self, reader: Reader, lengths: Sequence[Sequence[int]], dtype: Any) -> None:
        self.reader = reader
        self.edges = [np.cumsum([0, *each]) for each in lengths]
        self.shape = tuple(int(each[-1]) for each in self.edges)
        self.dtype = np.result_type(dtype, np.float32)

    def __getitem__(self, key: Any) -> Any:
        basic = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, basic, self._read)

    def _read(self, key: tuple[slice | int, ...]) -> Any:
        slices = [k if isinstance(k, slice) else slice(k, k + 1) for k in key]
        wanted = [range(size)[k] for size, k in zip(self.shape, slices, strict=True)]
        result = empty_series(tuple(map(len, wanted)), self.dtype)
        for piece in itertools.product(*map(_pieces, wanted, self.edges)):
            block, within, target = zip(*piece, strict=True)
            fill(result[target], self.reader(block, within))
        return result[tuple(slice(None) if isinstance(k, slice) else 0 for k in key)]


def _pieces(wanted: range, edges: Ints) -> list[tuple[int, slice, slice]]:
    """Along one axis: each block that is needed, the part of it, and where that goes."""
    cuts = np.searchsorted(np.arange(wanted.start, wanted.stop, wanted.step), edges).tolist()
    pieces = []
    for block in np.flatnonzero(np.diff(cuts)).tolist():
        target = slice(cuts[block], cuts[block + 1])
        own = wanted[target]
        edge = int(edges[block])
        pieces.append((block, slice(own[0] - edge, own[-1] + 1 - edge, own.step), target))
    return pieces


def joined(reader: Reader, lengths: Sequence[Sequence[int]], like: xr.Variable) -> xr.Variable:
    """`lengths` lists the blocks' sizes along each axis of `like`, which has time first."""
    lazy = indexing.LazilyIndexedArray(_Joined(reader, lengths, like.dtype))
    return xr.Variable(like.dims, lazy, like.attrs)
