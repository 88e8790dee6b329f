"""Time `design` on a simulated region, beside a bootstrap for each gauge and duration.

Run from the top folder: python -m benchmarks.design

With `--against CHECKOUT FOLDER`, time the README's command on that folder of KNMI files instead,
here and in another checkout by turns. That checkout's own .venv is used, if it has one.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import tenaxlib as tx

from .speed import REPLICATES, timed

DURATIONS = ["1h", "2h", "3h", "6h", "12h", "24h"]
YEARS = 14
ROUNDS = 3


def simulated_gauges(count: int) -> dict[int, tx.Record]:
    grid = tx.datasets.simulate_grid(1, count, YEARS).isel(lat=0)
    return {number: tx.Record(grid.isel(lon=number), question=False) for number in range(count)}


def separately(gauges: dict[int, tx.Record]) -> None:
    for record in gauges.values():
        for duration in DURATIONS:
            events = tx.ordinary_events(record, duration)
            model = tx.Tenax.fit(events)
            tx.bootstrap(model, events, REPLICATES).interval([2, 5, 10, 20, 50, 100])


def time_the_function() -> None:
    warnings.simplefilter("ignore", tx.TenaxWarning)
    few, many = simulated_gauges(20), simulated_gauges(200)
    apart, _ = timed(lambda: separately(few), repeats=1)
    together, _ = timed(lambda: tx.design(few, DURATIONS, replicates=REPLICATES), repeats=1)
    tenfold, _ = timed(lambda: tx.design(many, DURATIONS, replicates=REPLICATES), repeats=1)
    future, _ = timed(lambda: tx.design(few, warming=2, replicates=REPLICATES), repeats=1)
    print(f"Simulated gauges of {YEARS} hourly years, six durations, {REPLICATES} replicates")
    print(f"120 separate bootstraps: {apart:.1f} s")
    print(f"20 gauges: {together:.1f} s, {together / apart:.2f} of that")
    print(f"20 gauges with warming: {future / together:.1f} times as long as without")
    print(f"200 gauges: {tenfold:.1f} s, {tenfold / together:.1f} times as long as 20")


def run_the_command(checkout: Path, folder: Path) -> tuple[float, float, float]:
    """The seconds on the clock, the seconds of CPU and the peak memory in MB. Not for Windows."""
    python = checkout / ".venv/bin/python"
    command = [python if python.exists() else sys.executable, "-m", "tenaxlib", "design", folder]
    command += ["--site", "260", "--warming", "2", "-o", "design.html"]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=scratch, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            raise SystemExit(Path(log.name).read_text())
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_per_unit / 1e6


def time_the_command(other: Path, folder: Path) -> None:
    here = Path(__file__).resolve().parents[1]
    ratios = []
    for _ in range(ROUNDS):
        runs = [run_the_command(checkout, folder) for checkout in (other, here)]
        for checkout, (seconds, cpu, memory) in zip((other, here), runs, strict=True):
            print(f"{checkout}: {seconds:.1f} s, {cpu:.1f} s of CPU, {memory:.0f} MB", flush=True)
        ratios.append(runs[1][0] / runs[0][0])
    print(f"This checkout takes {statistics.median(ratios):.2f} of the other's time (the median)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", nargs=2, type=Path, metavar=("CHECKOUT", "FOLDER"))
    against = parser.parse_args().against
    if against:
        time_the_command(*(path.resolve() for path in against))
    else:
        time_the_function()


if __name__ == "__main__":
    main()
