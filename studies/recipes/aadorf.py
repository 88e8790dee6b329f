"""Summaries of the observed events at Aadorf, whose list the project may not hold."""

import pandas as pd

import tenaxlib as tx

from .. import records, registry

PERIODS = [2, 2.33, 5, 10, 20, 30, 50, 100, 200]


@registry.table
def aadorf_maxima() -> pd.DataFrame:
    """The largest 10-minute event (mm) and the number of events in each year at Aadorf.

    Data: MeteoSwiss, 1981-2018.
    """
    events = records.aadorf_events()
    counts = events.table.groupby("year").size()
    return pd.DataFrame({"depth": events.annual_maxima(), "events": counts}).reset_index()


@registry.table
def aadorf_smev() -> pd.DataFrame:
    """SMEV fitted to the 2,634 observed 10-minute events at Aadorf, 1981-2018 (MeteoSwiss).

    Depths are in mm. lower and upper enclose 90 % of 1,000 resamples of the years (seed 0).
    """
    events = records.aadorf_events()
    model = tx.Smev.fit(events)
    table = tx.bootstrap(model, events, paper=True).interval(PERIODS).reset_index()
    table.insert(1, "depth", model.return_level(PERIODS))
    return table.assign(scale=model.scale, shape=model.shape, n=model.n)
