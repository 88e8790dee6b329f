import numpy as np
import pytest

import tenaxlib as tx


@pytest.fixture(scope="module")
def grid():
    return tx.datasets.simulate_grid(2, 3, years=8)


@pytest.fixture(scope="module")
def levels(grid):
    return tx.fit_grid(grid)


@pytest.fixture
def files(grid, tmp_path):
    """A file for each variable and year, compressed map by map, each with its own time origin."""
    for year in range(8):
        part = grid.isel(time=slice(8760 * year, 8760 * (year + 1)))
        clock = {"units": f"days since {1991 + year}-01-01", "calendar": "365_day"}
        part = part.assign_coords(time=("time", np.arange(8760) / 24, clock))
        for name in part:
            encoding = {name: {"zlib": True, "chunksizes": (240, 2, 3)}}
            part[[name]].to_netcdf(tmp_path / f"{name}{year}.nc", encoding=encoding)
    return sorted(tmp_path.glob("*.nc"), reverse=True)
