"""The temporary copies from which `tenax grid` reads its tiles."""

import math
import shutil
from types import SimpleNamespace

import dask
import numpy as np
import pytest
import xarray as xr
import zarr

import tenaxlib as tx
from tenaxlib.cli.grid import computed
from tenaxlib.grid import files, staging, tiles

VALUES = np.arange(200 * 7 * 9, dtype="f4").reshape(200, 7, 9)


def opened(folder, chunks=None, order=("time", "y", "x")):
    clock = ("time", np.arange(200), {"units": "hours since 2001-01-01"})
    data = xr.Dataset({"pr": (("time", "y", "x"), VALUES)}, {"time": clock}).transpose(*order)
    encoding = {"pr": {"zlib": True, "chunksizes": chunks}} if chunks else {}
    data.to_netcdf(folder / "pr.nc", encoding=encoding)
    wanted = {"rain": None, "temperature": None}
    return files.open_grid({"pr.nc": folder / "pr.nc"}, wanted, 1, computed)


def staged(data, folder):
    titles = []

    def compute(tasks, title):
        titles.append(title)
        dask.compute(*tasks, scheduler="synchronous")

    return staging.staged(*data, folder, 1, compute), titles


@pytest.mark.parametrize("chunks", [None, (1, 7, 9), (3, 7, 9), (11, 3, 4), (200, 2, 2)])
@pytest.mark.parametrize("most", [1, 1000])
def test_a_copy_holds_the_same_values_wherever_it_is_cut(tmp_path, monkeypatch, chunks, most):
    monkeypatch.setattr(staging, "_BLOCK_VALUES", 300)
    monkeypatch.setattr(staging, "_MOST_STRETCHES", most)
    copy, titles = staged(opened(tmp_path, chunks), tmp_path)
    twice = most == 1 and chunks != (200, 2, 2)
    assert titles == ["Unpacking", "Sorting pr"][: 1 + twice]
    (store,) = tmp_path.glob("*.zarr")
    np.testing.assert_array_equal(zarr.open_array(store)[:], VALUES)
    for key in (np.s_[:], np.s_[:, 2, 3:8], np.s_[5:190:7, 1:6:2, ::-2], np.s_[17, :, 4]):
        np.testing.assert_array_equal(copy["pr"][key], VALUES[key])


def test_a_file_that_is_stored_cell_by_cell_is_not_copied(tmp_path):
    copy, titles = staged(opened(tmp_path, order=("y", "x", "time")), tmp_path)
    assert titles == []
    np.testing.assert_array_equal(copy["pr"], VALUES)


def test_without_room_for_a_copy_the_files_themselves_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=VALUES.nbytes - 1))
    with pytest.warns(tx.TenaxWarning, match="no room.*--output on a disk"):
        copy, titles = staged(opened(tmp_path, (1, 7, 9)), tmp_path)
    assert titles == []
    np.testing.assert_array_equal(copy["pr"], VALUES)


def test_a_copy_that_cannot_be_written_names_the_remedy(tmp_path):
    def compute(tasks, _):
        shutil.rmtree(tmp_path / "0.zarr")  # as after a stop, or on another disk
        dask.compute(*tasks, scheduler="synchronous")

    with pytest.raises(tx.InputError, match="cannot be written.*--output on a disk"):
        staging.staged(*opened(tmp_path, (1, 7, 9)), tmp_path, 1, compute)
    assert not (tmp_path / "0.zarr").exists()


@pytest.mark.parametrize("chunk", [(1, 1000, 1000), (24, 1000, 1000), (1250, 143, 143)])
def test_a_million_cells_need_few_reads_a_tile_and_unpack_a_chunk_once(chunk):
    shape = (30 * 8760, 1000, 1000)
    variable = xr.Variable(("time", "y", "x"), np.broadcast_to(np.float32(0), shape))
    variable.encoding = {"chunksizes": chunk}
    blocks = staging._plan(files.JoinedFiles([variable], "time"), None)  # noqa: SLF001
    assert not np.remainder(blocks[0], chunk).any()
    assert max(map(math.prod, blocks)) <= tiles.TILE_VALUES
    assert shape[0] / blocks[-1][0] <= 256
