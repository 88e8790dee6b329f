"""How well events can be read off the two figures."""

import numpy as np
import pandas as pd

import tenaxlib as tx

from .. import registry
from ..digitising import digitise, trial

PARAMETERS = ["lambda0", "a", "kappa0", "mu", "sigma"]


def _fitted(events: tx.Events) -> pd.Series:
    model = tx.Tenax.fit(events, "zero", paper=True)
    rate = tx.quantile_scaling(events, replicates=0).rate
    return pd.Series(
        {**model.parameters[PARAMETERS], "rate": rate, "depth_100": model.return_level(100)}
    )


@registry.table
def digitising_error() -> pd.DataFrame:
    """Görlitz's events, drawn as Aadorf's figures are, digitised, and compared with the truth.

    The depths are first rounded to 0.1 mm. heavy counts the events from the threshold up, and
    heavy_read those read from a dot. heavy_near is the % of them whose temperature is right to
    0.1 °C. The other columns are the error in % of each parameter, of the 99th percentile's rate
    by quantile regression, and of the 100-year depth. The digitiser's limits were set on 10 and 15
    minutes. Data: DWD, with temperature through ECA&D.
    """
    rows = {}
    for minutes in (5, 10, 15, 30):
        table = tx.datasets.observed_events("goerlitz", f"{minutes}min").table
        table = table.assign(depth=table["depth"].round(1))
        table = table.sort_values(["depth", "temperature"], ascending=False, ignore_index=True)
        truth = tx.Events(table)
        found = digitise(truth.depth, *trial.drawn(truth))

        heavy = truth.depth >= np.quantile(truth.depth, 0.9)
        is_near = np.abs(found["temperature"] - truth.temperature) <= 0.1
        # Both tables are in the same order, and neither fit looks at an event's year.
        errors = _fitted(tx.Events(found.assign(year=table["year"]))) / _fitted(truth) - 1
        rows[minutes] = {
            "heavy": heavy.sum(),
            "heavy_read": (found["source"][heavy] == "dot").sum(),
            "heavy_near": 100 * is_near[heavy].mean(),
            **(100 * errors),
        }
    return pd.DataFrame(rows).T.round(1).rename_axis("minutes").reset_index()
