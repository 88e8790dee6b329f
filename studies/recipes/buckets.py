"""What a coarse bucket does to the fits."""

import numpy as np
import pandas as pd

import tenaxlib as tx

from .. import registry


@registry.table
def bucket_bias() -> pd.DataFrame:
    """Simulated: the change (%) in the 100-year 10-minute depth when a bucket counts the rain.

    Each value is the mean over 4 records of 150 years, against the same fit to the fine depths.
    TENAX has b = 0. tenax is the paper's fit, and tenax_allowed the default, which allows for the
    bucket.
    """
    fits = {
        "tenax": lambda events: tx.Tenax.fit(events, "zero", paper=True),
        "tenax_allowed": lambda events: tx.Tenax.fit(events, "zero"),
        "smev": tx.Smev.fit,
        "mev": tx.Mev.fit,
    }
    rows = []
    for seed in range(4):
        fine = tx.datasets.simulate_record(years=150, seed=seed, start=1850, resolution=0.001)
        exact = tx.ordinary_events(fine)
        total = fine.rain.cumsum()
        for size in (0.2, 0.254, 0.5, 1.0):
            tips = np.floor(total / size + 1e-6).diff().fillna(0)
            events = tx.ordinary_events(tx.Record((size * tips).round(6), fine.temperature))
            ratios = {
                n: fit(events).return_level(100) / fit(exact).return_level(100)
                for n, fit in fits.items()
            }
            rows.append({"bucket": size, **ratios})
    return (100 * (pd.DataFrame(rows).groupby("bucket").mean() - 1)).reset_index()
