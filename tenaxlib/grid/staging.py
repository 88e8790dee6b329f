"""Unpack files that are stored map by map just once, into files that are stored cell by cell."""

import functools
import math
import shutil
from pathlib import Path
from typing import Any

import dask
import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks, slices_from_chunks

from tenaxlib.errors import ConventionWarning, InputError, warn
from tenaxlib.grid.files import Compute
from tenaxlib.grid.tiles import TILE_VALUES, joined, tile_shape, time_last

Shape = tuple[int, ...]

_BLOCK_VALUES = TILE_VALUES // 2
# How many tiles may read one stored chunk before a copy pays. A plain file is cheap to read again.
_MOST_PASSES = 2
_MOST_PLAIN_PASSES = 32
_MOST_STRETCHES = 256  # of time in a copy, each of which costs every tile one read


def staged(data: xr.Dataset, folder: Path, tile_cells: int | None, compute: Compute) -> xr.Dataset:
    """The same data. A variable that the tiles would read again and again is read from a copy."""
    plans = {name: plan(each.variable, tile_cells) for name, each in data.data_vars.items()}
    plans = {name: blocks for name, blocks in plans.items() if blocks}
    needed = sum(data[name].nbytes for name in plans)
    needed += max((data[name].nbytes for name in plans if len(plans[name]) > 1), default=0)
    if needed > shutil.disk_usage(folder).free:
        warn(
            ConventionWarning,
            f"A copy of the files, cell by cell, needs {needed / 1e9:.3g} GB, and there is no room "
            "for it beside the output. Without it the run is much slower. Stop it, and put "
            "--output on a disk that has room.",
        )
        return data

    folders = {name: folder / str(number) for number, name in enumerate(plans)}
    unpacking = []
    for name, blocks in plans.items():
        variable, tasks = _copied(data[name].variable, blocks[0], folders[name])
        unpacking += tasks
        data = data.assign({name: variable})
    if unpacking:
        compute(unpacking, "Unpacking")

    # One variable at a time, so that only one lies on the disk twice.
    for name, blocks in plans.items():
        if len(blocks) > 1:
            second = folders[name].with_suffix(".sorted")
            variable, tasks = _copied(data[name].variable, blocks[1], second)
            compute(tasks, f"Sorting {name}")
            shutil.rmtree(folders[name])
            data = data.assign({name: variable})
    return data


def plan(variable: xr.Variable, tile_cells: int | None) -> list[Shape]:
    """The shape of the blocks in each copy that the variable needs: none, one or two."""
    if "stored" not in variable.encoding:
        return []
    chunk = variable.encoding["stored"]
    tile = tile_shape(variable.shape[1:], len(variable), tile_cells)
    passes = math.prod(math.ceil(own / size) for own, size in zip(chunk[1:], tile, strict=True))
    if passes <= (_MOST_PLAIN_PASSES if variable.encoding["plain"] else _MOST_PASSES):
        return []
    first = _whole_chunks(chunk, variable.shape)
    stretches = math.ceil(len(variable) / first[0])
    if stretches <= _MOST_STRETCHES:
        return [first]
    # A block of a large grid holds a few hours, so a cell's series lies in thousands of files.
    # A second copy joins them into longer blocks of fewer cells. The square root shares the
    # reads equally between the making of that copy and its use.
    joining = math.isqrt(stretches)
    places = tile_shape(first[1:], len(variable), cells=math.prod(first[1:]) // joining)
    return [first, (joining * first[0], *places)]


def _whole_chunks(chunk: Shape, shape: Shape) -> Shape:
    """A block of stored chunks. It grows in time first, and then along the last axes."""
    block = list(map(min, chunk, shape))
    block[0] = min(block[0], max(TILE_VALUES // math.prod(block[1:]), 1))  # a chunk may be huge
    for axis in (0, *reversed(range(1, len(shape)))):
        room = max(_BLOCK_VALUES // math.prod(block), 1)
        block[axis] = min(room * block[axis], shape[axis])
    return tuple(block)


def _copied(variable: xr.Variable, block: Shape, folder: Path) -> tuple[xr.Variable, list[Any]]:
    """A copy with a file for each block, and the Dask tasks that must run before it is read."""
    folder.mkdir()
    lengths = normalize_chunks(block, variable.shape)
    source = dask.delayed(lambda: variable, name=f"source-{folder}", traverse=False)
    numbers = np.ndindex(*map(len, lengths))
    tasks = [
        dask.delayed(_write)(source, where, _path(folder, number))
        for number, where in zip(numbers, slices_from_chunks(lengths), strict=True)
    ]
    reader = functools.partial(_read, folder, lengths, variable.dtype)
    return joined(reader, lengths, variable), tasks


def _path(folder: Path, number: Shape) -> Path:
    return folder / "-".join(map(str, number))


def _write(source: Any, where: tuple[slice, ...], path: Path) -> None:
    series = time_last(source()[where].to_numpy())
    try:
        path.write_bytes(series.data)  # `tofile` would reserve room on the disk first
    except OSError as error:
        raise InputError(
            f"The temporary copy cannot be written to {path.parent} ({error.strerror}). Put "
            "--output on a disk that has room, and that every worker can write to."
        ) from None


def _read(folder: Path, lengths: Any, dtype: Any, number: Shape, key: tuple[slice, ...]) -> Any:
    steps, *places = (sizes[n] for sizes, n in zip(lengths, number, strict=True))
    series = np.memmap(_path(folder, number), dtype, "r", shape=(*places, steps))
    return np.moveaxis(series, -1, 0)[key]
