"""Copy files that are stored map by map into a temporary Zarr array that is chunked by tiles.

Without the copy, every tile would unpack the whole of every file. One Dask task copies one
*block*: a part of the variable that fits in memory, and that fills whole chunks of the copy.
"""

import math
import shutil
from pathlib import Path
from typing import Any

import dask.array
import xarray as xr
import zarr

from tenaxlib.errors import ConventionWarning, InputError, warn
from tenaxlib.grid.files import Compute, JoinedFiles, in_chunks
from tenaxlib.grid.tiles import TILE_VALUES, Shape, tile_shape

_BLOCK_VALUES = TILE_VALUES // 2
# How many tiles may read one stored chunk before a copy pays. A plain file is cheap to read again.
_MOST_PASSES = 2
_MOST_PLAIN_PASSES = 32
_MOST_STRETCHES = 256  # of time in a copy, each of which costs every tile one read


def staged(
    grid: xr.Dataset,
    sources: dict[str, JoinedFiles],
    folder: Path,
    tile_cells: int | None,
    compute: Compute,
) -> xr.Dataset:
    """The same grid. A variable that the tiles would read again and again is read from a copy."""
    plans = {name: _plan(source, tile_cells) for name, source in sources.items()}
    plans = {name: blocks for name, blocks in plans.items() if blocks}
    needed = sum(grid[name].nbytes for name in plans)
    needed += max((grid[name].nbytes for name in plans if len(plans[name]) > 1), default=0)
    if needed > shutil.disk_usage(folder).free:
        warn(
            ConventionWarning,
            f"A copy of the files, cell by cell, needs {needed / 1e9:.3g} GB, and there is no room "
            "for it beside the output. Without it the run is much slower. Stop it, and put "
            "--output on a disk that has room.",
        )
        return grid

    # Each copy is chunked to suit whatever reads it next: the second copy, or the tiles.
    tiles = {name: tile_shape(sources[name].shape, tile_cells) for name in plans}
    folders = {name: folder / f"{number}.zarr" for number, name in enumerate(plans)}
    copies = {}
    tasks = []
    for name, blocks in plans.items():
        places = blocks[1][1:] if len(blocks) > 1 else tiles[name]
        copies[name], task = _copy(sources[name], blocks[0], places, folders[name])
        tasks.append(task)
    if tasks:
        compute(tasks, "Unpacking")

    for name, blocks in plans.items():
        if len(blocks) > 1:  # one variable at a time, so that only one lies on the disk twice
            second_folder = folders[name].with_suffix(".sorted.zarr")
            copies[name], task = _copy(copies[name], blocks[1], tiles[name], second_folder)
            compute([task], f"Sorting {name}")
            shutil.rmtree(folders[name])
        values = in_chunks(copies[name], (-1, *tiles[name]))
        grid = grid.assign({name: grid[name].copy(data=values)})
    return grid


def _plan(source: JoinedFiles, tile_cells: int | None) -> list[Shape]:
    """The shape of the blocks in each copy that a variable needs: none, one or two."""
    tile = tile_shape(source.shape, tile_cells)
    places = source.stored_chunk[1:]
    passes = math.prod(math.ceil(size / part) for size, part in zip(places, tile, strict=True))
    if passes <= (_MOST_PASSES if source.is_chunked else _MOST_PLAIN_PASSES):
        return []
    first = _block_of_whole_chunks(source.stored_chunk, source.shape)
    stretches = math.ceil(source.shape[0] / first[0])
    if stretches <= _MOST_STRETCHES:
        return [first]
    # A block of a large grid holds a few hours, so a cell's series lies in thousands of files.
    # A second copy joins them into longer blocks of fewer cells. The square root shares the
    # reads equally between the making of that copy and its use.
    joined = math.isqrt(stretches)
    fewer_places = tile_shape(first, math.prod(first[1:]) // joined)
    return [first, (joined * first[0], *fewer_places)]


def _block_of_whole_chunks(chunk: Shape, shape: Shape) -> Shape:
    """Start from one stored chunk, and add more: in time first, and then along the last axes."""
    block = list(map(min, chunk, shape))
    block[0] = min(block[0], max(TILE_VALUES // math.prod(block[1:]), 1))  # a chunk may be huge
    for axis in (0, *reversed(range(1, len(shape)))):
        room = max(_BLOCK_VALUES // math.prod(block), 1)
        block[axis] = min(room * block[axis], shape[axis])
    return tuple(block)


def _copy(source: Any, block: Shape, places: Shape, folder: Path) -> tuple[Any, Any]:
    """An empty Zarr array whose chunks span about `places`, and the Dask task that fills it."""
    chunk = [block[0]]
    for size, block_size, length in zip(places, block[1:], source.shape[1:], strict=True):
        # No chunk may lie in two blocks, or two tasks would write to the same file.
        size = min(size, block_size)
        while block_size < length and block_size % size:
            size += 1
        chunk.append(size)
    folder.mkdir()
    copy = zarr.create_array(
        _ExistingFolder(folder),
        shape=source.shape,
        dtype=source.dtype,
        chunks=tuple(chunk),
        compressors=None,
        chunk_key_encoding={"name": "default", "separator": "."},  # no subfolders
        config={"write_empty_chunks": True},  # looking for empty ones is slow
    )
    return copy, dask.array.store(in_chunks(source, block), copy, lock=False, compute=False)


class _ExistingFolder(zarr.storage.LocalStore):  # type: ignore[misc]
    """A Zarr store that, unlike the usual one, does not make its folder when it writes a chunk.

    Otherwise a cluster's worker would bring the folder back after a stopped run had removed it.
    And one that has another disk would write there, so that the others would read only zeros.
    """

    async def set(self, key: str, value: Any) -> None:
        try:
            (self.root / key).write_bytes(value.as_numpy_array().data)
        except OSError as error:
            raise InputError(
                f"The temporary copy cannot be written to {self.root} ({error.strerror}). Put "
                "--output on a disk that has room, and that every worker can write to."
            ) from None
