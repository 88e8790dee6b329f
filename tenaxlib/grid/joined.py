"""Stretches of time as one lazy variable, of which only the part asked for is ever read.

Dask's own concatenation would read a whole file to give one tile of it.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from tenaxlib.grid.layout import empty_series, fill

Reader = Callable[[tuple[slice, ...]], Any]  # takes slices, and gives an array; time comes first


class _Joined(BackendArray):
    def __init__(self, readers: Sequence[Reader], lengths: Sequence[int], like: Any) -> None:
        self.readers = readers
        self.edges = np.cumsum([0, *lengths])
        self.shape = (int(self.edges[-1]), *like.shape[1:])
        self.dtype = np.result_type(like.dtype, np.float32)

    def __getitem__(self, key: Any) -> Any:
        basic = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, basic, self._read)

    def _read(self, key: tuple[slice | int, ...]) -> Any:
        slices = [k if isinstance(k, slice) else slice(k, k + 1) for k in key]
        steps, *places = (range(size)[k] for size, k in zip(self.shape, slices, strict=True))
        result = empty_series((len(steps), *map(len, places)), self.dtype)
        rows = np.searchsorted(np.arange(steps.start, steps.stop, steps.step), self.edges)
        for part in np.flatnonzero(np.diff(rows)).tolist():
            own = steps[rows[part] : rows[part + 1]]
            within = slice(own.start - self.edges[part], own.stop - self.edges[part], own.step)
            fill(result[rows[part] : rows[part + 1]], self.readers[part]((within, *slices[1:])))
        return result[tuple(slice(None) if isinstance(k, slice) else 0 for k in key)]


def joined(readers: Sequence[Reader], lengths: Sequence[int], like: xr.Variable) -> xr.Variable:
    """`like` has time first, and gives the other dimensions and the attributes."""
    lazy = indexing.LazilyIndexedArray(_Joined(readers, lengths, like))
    return xr.Variable(like.dims, lazy, like.attrs)
