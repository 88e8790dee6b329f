"""The binned 99th percentile of many simulated records, without drawing their events.

`tx.simulate_hook` draws every event, which would take minutes for enough long records to locate the
peak. But a bin's percentile depends only on its count and on two of its sorted depths, and those
three numbers can be drawn directly.
"""

import numpy as np
import pandas as pd

import tenaxlib as tx

QUANTILE = 0.99
WIDTH = 1.5
RECORDS = 10_000


def binned_percentiles(model: tx.Tenax, sizes: list[int]) -> list[pd.DataFrame]:
    """For each number of events, the `median`, `lower` and `upper` of `tx.simulate_hook`."""
    rng = np.random.default_rng(0)
    tables: list[dict[float, np.ndarray]] = [{} for _ in sizes]
    for cold in WIDTH * np.arange(-30, 40):
        share = model.temperature.cdf(cold + WIDTH) - model.temperature.cdf(cold)
        for size, table in zip(sizes, tables, strict=True):
            if (1 - share) ** size <= 0.5:  # at least half of the records have an event here
                counts = rng.binomial(size, share, RECORDS)
                depths = _percentiles(model, cold, counts[counts > 0], rng)
                table[cold + WIDTH / 2] = np.quantile(depths, [0.5, 0.05, 0.95])
    return [pd.DataFrame(table, index=["median", "lower", "upper"]).T for table in tables]


def _percentiles(
    model: tx.Tenax, cold: float, counts: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draw one bin's sample percentile for each count of events in it."""
    # The percentile is interpolated between the sorted depths of this rank and the next.
    rank, weight = np.divmod(1 + QUANTILE * (counts - 1), 1)
    # The k-th smallest of m uniform numbers has a beta distribution, and the next is the smallest
    # of the m - k that lie above it. A single event has no next one, but its weight is zero.
    below = rng.beta(rank, counts - rank + 1)
    above = below + (1 - below) * rng.beta(1, np.maximum(counts - rank, 1))

    # The bin's distribution of depths mixes those at the temperatures within it.
    temperatures = cold + WIDTH * (np.arange(10) + 0.5) / 10
    depths = np.linspace(0, 1, 400) ** 2 * model.magnitude.quantile(1 - 1e-7, cold + WIDTH)
    cdfs = model.magnitude.cdf(depths[:, None], temperatures)
    cdf = np.average(cdfs, axis=1, weights=model.temperature.pdf(temperatures))
    return (1 - weight) * np.interp(below, cdf, depths) + weight * np.interp(above, cdf, depths)
