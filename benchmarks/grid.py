"""Time `tenax grid` on simulated files, beside merely reading them and beside pyTENAX.

Run from the top folder: python -m benchmarks.grid FOLDER. Add --help for the options.
The files, one for each variable and year of 30, are written to FOLDER if it is empty.
"""

import argparse
import contextlib
import importlib.util
import json
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import dask
import numpy as np
import pandas as pd
import psutil
import xarray as xr
from numpy.typing import ArrayLike

import tenaxlib as tx

from .speed import PERIODS, in_nanoseconds, peer_events, timed

YEARS = 30
ROUNDS = 7
_READ = """
import sys, xarray
for path in sys.argv[1:]:
    xarray.load_dataset(path, decode_times=False)
"""
# The command, with a clock on each stage that the workers share.
_FIT = """
import json, time
from tenaxlib.cli import app, grid
computed = grid.computed
def clocked(work, title):
    start = time.perf_counter()
    result = computed(work, title)
    print(json.dumps([title, time.perf_counter() - start]))
    return result
grid.computed = clocked
app()
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float  # of its largest process
    stages: dict[str, float]  # in seconds


def write_files(folder: Path, cells: int, compressed: bool, names: list[str]) -> None:
    rows = cells // 25
    for year in range(YEARS):
        data = tx.datasets.simulate_grid(rows, 25, years=1, seed=year, start=1991 + year)
        # Without noise the temperatures would repeat, and unpack faster than a model's do.
        data["tas"] += np.random.default_rng(year).normal(0, 0.3, data["tas"].shape)
        packing = {"zlib": True, "complevel": 1, "chunksizes": (24, rows, 25)} if compressed else {}
        for name in names:
            data[[name]].to_netcdf(folder / f"{name}_{1991 + year}.nc", encoding={name: packing})


def measured(*words: str | Path) -> Run:
    """Run Python with these arguments."""
    start = time.perf_counter()
    run = psutil.Popen([sys.executable, *words], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    peak = 0
    # The workers are no direct children of the command, so its own accounts leave them out.
    while run.poll() is None:
        with contextlib.suppress(psutil.Error):  # a process may end at any moment
            for process in [run, *run.children(recursive=True)]:
                peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    seconds = time.perf_counter() - start
    if run.returncode:
        raise subprocess.CalledProcessError(run.returncode, words)
    stages = dict(json.loads(line) for line in run.stdout if line.startswith(b"["))
    stages["The rest"] = seconds - sum(stages.values())
    return Run(seconds, peak / 1e6, stages)


def spread(ratios: ArrayLike, digits: int = 2) -> str:
    least, middle, most = np.quantile(np.asarray(ratios), [0, 0.5, 1])
    return f"{middle:.{digits}f} ({least:.{digits}f} to {most:.{digits}f})"


def time_command(folder: Path, rounds: int, replicates: int, paired: bool) -> None:
    """Each ratio is taken within a round, because the machine's load changes between them."""
    files = sorted(folder.glob("*_????.nc"))

    def fit(workers: int, output: str = "levels.nc") -> Run:
        options = f"--workers {workers} --tile-cells 50 --bootstrap {replicates}".split()
        return measured("-c", _FIT, "grid", *files, "-o", folder / output, *options)

    runs = []
    for _ in range(rounds):
        reading = measured("-c", _READ, *files)
        one = fit(1)
        two = fit(2)
        # Two runs that share nothing show how much this machine's second core can give.
        apart = one
        if paired:
            with ThreadPoolExecutor(2) as pool:
                apart = max(pool.map(fit, [1, 1], ["levels.nc", "beside.nc"]))
        runs.append((reading, one, two, apart))
    readings, ones, twos, aparts = np.transpose([[run.seconds for run in each] for each in runs])
    megabytes = max(run.megabytes for _, *fits in runs for run in fits)
    print(f"Medians of {rounds} rounds, with their ranges")
    print(f"Reading: {spread(readings, 1)} s")
    print(f"One worker: {spread(ones, 1)} s, {spread(ones / readings)} times the reading")
    print(f"Two workers: {spread(twos, 1)} s, {spread(twos / readings)} times the reading")
    print(f"Two workers are {spread(ones / twos)} times as fast as one")
    if paired:
        print(f"Two separate runs at once do {spread(2 * ones / aparts)} times the work of one")
    print(f"The largest process takes {megabytes:.0f} MB")
    alone = pd.DataFrame(one.stages for _, one, _, _ in runs)
    shared = pd.DataFrame(two.stages for _, _, two, _ in runs)
    for stage in alone:
        seconds = f"{alone[stage].median():.1f} s and {shared[stage].median():.1f} s"
        print(f"{stage}: {seconds}, a gain of {spread(alone[stage] / shared[stage])}")


def peer_seconds(cell: xr.Dataset) -> float:
    """What pyTENAX needs to take one cell from series in memory to return levels."""
    peer = importlib.import_module("pyTENAX.tenax").TENAX(
        list(PERIODS), [60], 60, left_censoring=[0, 0.9]
    )
    series = in_nanoseconds(tx.Record(cell, question=False))

    def fit() -> None:
        table = peer_events(peer, *series)
        depth = table["ordinary"].to_numpy()
        temperature = table["T"].to_numpy()
        magnitude = peer.magnitude_model(depth, temperature, np.quantile(depth, 0.9))[0]
        margin = peer.temp_delta
        span = np.arange(
            temperature.min() - margin, temperature.max() + margin, peer.temp_res_monte_carlo
        )
        peer.model_inversion(
            magnitude, peer.temperature_model(temperature), len(depth) / YEARS, span
        )

    return timed(fit, repeats=3)[0]  # a median, so its first call's compiling does not count


def time_cells() -> None:
    """Take turns with pyTENAX, so that a change in the machine's load falls on both."""
    dask.config.set(scheduler="synchronous")
    warnings.simplefilter("ignore")
    grid = tx.datasets.simulate_grid(4, 25, YEARS)
    ours = []
    theirs = []
    for cell in range(ROUNDS):
        ours.append(timed(lambda: tx.fit_grid(grid), repeats=3)[0] / 100)
        if importlib.util.find_spec("pyTENAX"):
            theirs.append(peer_seconds(grid.isel(lat=0, lon=cell)))
    print(f"A cell in memory, on one core: {1000 * np.median(ours):.1f} ms")
    if theirs:
        ratio = spread(np.divide(theirs, ours), 0)
        print(f"pyTENAX: {1000 * np.median(theirs):.0f} ms, and {ratio} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cells", type=int, default=1000, help="a multiple of 25")
    parser.add_argument("--uncompressed", action="store_true")
    parser.add_argument("--rain-only", action="store_true", help="halves the disk needed")
    parser.add_argument("--unpaired", action="store_true", help="never makes two copies at once")
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    parser.add_argument("--bootstrap", type=int, default=0)
    given = parser.parse_args()
    given.folder.mkdir(exist_ok=True)
    if not list(given.folder.glob("pr_*.nc")):
        names = ["pr"] if given.rain_only else ["pr", "tas"]
        write_files(given.folder, given.cells, not given.uncompressed, names)
    print(f"{given.cells} simulated cells of {YEARS} hourly years")
    time_command(given.folder, given.rounds, given.bootstrap, not given.unpaired)
    time_cells()


if __name__ == "__main__":
    main()
