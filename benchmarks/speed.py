"""Time tenaxlib beside pyTENAX, or beside the paper's literal method, on the simulated stand-in.

Run from the top folder: python -m benchmarks.speed [--reference-replicates 1000]

pyTENAX is not on PyPI. Install its release 0.1.2 from https://github.com/PetrVey/pyTENAX, in an
environment with NumPy 1.26.
"""

import argparse
import importlib.util
import platform
import resource
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import tenaxlib as tx
from tenaxlib import literal

PERIODS = np.array([2, 5, 10, 20, 50, 100, 200.0])
REPLICATES = 1000


def timed(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The median time in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def ours(record: tx.Record) -> tuple[float, float, tx.Events, Any]:
    """The seconds to find the events and to bootstrap them, the events, and the interval."""
    rain = record.rain
    temperature = record.temperature
    extract, events = timed(
        lambda: tx.ordinary_events(tx.Record(rain, temperature), "10min", paper=True)
    )
    resample, interval = timed(
        lambda: tx.bootstrap(tx.Tenax.fit(events, paper=True), events, REPLICATES).interval(PERIODS)
    )
    return extract, resample, events, interval.to_numpy().T


def literal_bootstrap(table: pd.DataFrame, replicates: int) -> Any:
    rng = np.random.default_rng(0)
    years = [group for _, group in table.groupby("year")]
    levels = []
    for seed in range(replicates):
        sample = pd.concat([years[k] for k in rng.integers(0, len(years), len(years))])
        levels.append(literal.return_level(sample, len(sample) / len(years), PERIODS, seed))
    return np.array(levels)


def in_nanoseconds(record: tx.Record) -> list[pd.Series]:
    """The rain and the temperature as pyTENAX wants them. This stays outside its timing."""
    return [each.set_axis(each.index.as_unit("ns")) for each in (record.rain, record.temperature)]


def peer_events(peer: Any, rain: pd.Series, temperature: pd.Series) -> pd.DataFrame:
    """The events that pyTENAX finds, for its one duration."""
    frame = peer.remove_incomplete_years(rain.to_frame("value"))
    depths = frame["value"].to_numpy()
    stamps = frame.index.to_numpy()
    spans = peer.remove_short(peer.get_ordinary_events(depths, stamps, check_gaps=False))[1]
    peaks = peer.get_ordinary_events_values(depths, stamps, spans)[0]
    readings = temperature.to_numpy(), temperature.index.to_numpy()
    (table,) = peer.associate_vars(peaks, *readings)[0].values()
    return table


def reference(record: tx.Record, replicates: int) -> tuple[str, float, float, pd.Series, Any]:
    """The reference's name, its two times in seconds, its depths and its replicates' levels."""
    rain, temperature = in_nanoseconds(record)
    if importlib.util.find_spec("pyTENAX") is None:
        extract, table = timed(lambda: literal.events(rain, temperature), repeats=3)
        resample, levels = timed(lambda: literal_bootstrap(table, replicates), repeats=1)
        name = "the paper's literal method (Nelder-Mead, 20,000 draws); pyTENAX is not installed"
        return name, extract, resample, table["depth"], levels

    peer = importlib.import_module("pyTENAX.tenax").TENAX(
        list(PERIODS), [10], 10, left_censoring=[0, 0.9], niter_tenax=replicates
    )

    extract, table = timed(lambda: peer_events(peer, rain, temperature), repeats=3)
    columns = [table[name].to_numpy() for name in ("ordinary", "T", "year")]
    coldest = table["T"].min() - peer.temp_delta
    warmest = table["T"].max() + peer.temp_delta
    grid = np.arange(coldest, warmest, peer.temp_res_monte_carlo)
    resample, result = timed(
        lambda: peer.TNX_tenax_bootstrap_uncertainty(*columns, grid), repeats=1
    )
    _, _, levels, _, failures = result
    if failures:
        raise SystemExit(
            f"pyTENAX failed on {failures} of {replicates} replicates, so its time means nothing. "
            "Run the benchmark with the NumPy and SciPy versions that pyTENAX pins."
        )
    return "pyTENAX", extract, resample, table["ordinary"], levels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference-replicates", type=int, default=50, help="scaled up to 1,000")
    count = parser.parse_args().reference_replicates

    record = tx.datasets.stand_in()
    extract, resample, events, interval = ours(record)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    long_extract, long_resample, _, _ = ours(tx.datasets.simulate_record(years=380, start=1801))
    name, slow_extract, slow_resample, depths, levels = reference(record, count)
    slow_resample *= REPLICATES / count
    if not np.allclose(depths, events.depth):
        raise SystemExit("The two programs found different events, so their times do not compare.")

    print(f"Python {platform.python_version()}, NumPy {np.__version__}, pandas {pd.__version__}")
    print(f"Simulated record: 38 years of 10-minute rain, {len(events)} events")
    print(f"Reference: {name}; {count} replicates timed\n")
    print(f"{'':24}{'tenaxlib':>10}{'reference':>12}{'ratio':>8}{'380 years':>12}{'growth':>8}")
    for label, fast, slow, long in (
        ("Series to events", extract, slow_extract, long_extract),
        ("1,000 replicates", resample, slow_resample, long_resample),
    ):
        against = f"{fast:8.3f} s{slow:10.2f} s{slow / fast:8.0f}"
        print(f"{label:24}{against}{long:10.3f} s{long / fast:8.1f}")
    print(f"\nPeak memory of the process, up to the end of our 38-year run: {megabytes:.0f} MB")
    theirs = np.quantile(levels[:, 5], [0.05, 0.95])
    print(f"100-year interval (mm): ours {interval[:, 5].round(1)}, reference {theirs.round(1)}")


if __name__ == "__main__":
    main()
