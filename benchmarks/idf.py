"""Time an IDF table: six durations of 30 years of 5-minute rain, 1,000 SMEV replicates each.

Run from the top folder: python -m benchmarks.idf [FILE --rain-column NAME]
Without a file the rain is simulated. The comparison is the same work done the obvious way.
"""

import argparse
import resource
import sys
import time
import warnings

import numpy as np
import pandas as pd

import tenaxlib as tx

from .speed import PERIODS, REPLICATES, timed

DURATIONS = ["5min", "10min", "30min", "1h", "3h", "6h"]
PLAIN_REPLICATES = 100


def simulated_rain() -> pd.Series:
    """Simulated 10-minute rain, with each step split at random into two."""
    coarse = tx.datasets.simulate_record(years=30).rain
    first = (coarse * np.random.default_rng(0).random(len(coarse))).round(1)
    depths = np.column_stack([first, (coarse - first).round(1)]).ravel()
    return pd.Series(depths, pd.date_range(coarse.index[0], periods=len(depths), freq="5min"))


def ours(rain: pd.Series) -> tuple[dict[str, tx.Events], tx.Idf]:
    events = tx.events_by_duration(tx.Record(rain), DURATIONS, paper=True)
    idf = tx.Idf.fit(events, replicates=REPLICATES, paper=True)
    idf.interval(PERIODS)
    return events, idf


def plain(rain: pd.Series, storms: pd.DataFrame, draws: pd.DataFrame) -> tuple[float, np.ndarray]:
    """Rolling sums storm by storm, and a refit for each resample. The storms are given to it."""
    start, levels, resampling = time.perf_counter(), [], 0.0
    wet = rain.where(rain >= 0.1 - 1e-8, 0.0)
    spans = list(zip(storms["start"], storms["end"], strict=True))
    for duration in DURATIONS:
        depths = np.array([wet[a:b].rolling(duration).sum().max() for a, b in spans])
        mark = time.perf_counter()
        for counts in draws.to_numpy():
            years = np.repeat(draws.columns, counts)
            x = np.sort(np.concatenate([depths[storms["year"] == year] for year in years]))
            ranks = np.arange(int(0.9 * len(x) + 1e-9), len(x) + 1)
            variate = np.log(-np.log(1 - ranks / (len(x) + 1)))
            slope, intercept = np.polyfit(variate, np.log(x[ranks - 1]), 1)
            chance = 1 - (1 - 1 / PERIODS) ** (len(years) / len(x))
            levels.append(np.exp(intercept) * (-np.log(chance)) ** slope)
        resampling += time.perf_counter() - mark
    seconds = time.perf_counter() - start + resampling * (REPLICATES / len(draws) - 1)
    return seconds, np.array(levels)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", help="5-minute rain; default: simulated")
    parser.add_argument("--rain-column")
    given = parser.parse_args()
    warnings.simplefilter("ignore", tx.TenaxWarning)
    if given.file:
        rain = tx.read_record(given.file, rain_column=given.rain_column).rain
    else:
        rain = simulated_rain()

    cpu = time.process_time()
    seconds, (events, idf) = timed(lambda: ours(rain), repeats=3)
    cpu = (time.process_time() - cpu) / 3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    draws = idf.bootstraps["5min"].year_counts[:PLAIN_REPLICATES]
    slow, levels = plain(rain, events["5min"].table, draws)
    fast = [each.return_levels(PERIODS)[:PLAIN_REPLICATES] for each in idf.bootstraps.values()]
    if not np.allclose(np.concatenate(fast), levels):
        raise SystemExit("The two ways give different levels, so their times do not compare.")

    print(f"{given.file or 'Simulated rain'}: {len(rain):,} steps, {len(events['5min'])} storms")
    print(f"Series to table, {len(DURATIONS)} durations x {REPLICATES:,} replicates")
    print(f"  tenaxlib         {seconds:6.2f} s ({cpu:.2f} s of CPU)")
    print(f"  the obvious way  {slow:6.2f} s (scaled up from {PLAIN_REPLICATES} replicates)")
    print(f"  ratio            {slow / seconds:6.0f}")
    print(f"Peak memory of the process: {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB")


if __name__ == "__main__":
    main()
