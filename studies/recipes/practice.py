"""Why daily rain grows so slowly with temperature, for the chapter on regions."""

import functools
from typing import Literal

import numpy as np
import pandas as pd

import tenaxlib as tx

from .. import records, registry


def _wet_hours(record: tx.Record, storms: pd.DataFrame) -> list[int]:
    """How many of each storm's wettest 24 hours had rain."""
    counts = []
    rain = record.rain.fillna(0).to_numpy()
    firsts = record.rain.index.searchsorted(storms["start"])
    lasts = record.rain.index.searchsorted(storms["end"], side="right")
    for first, last in zip(firsts, lasts, strict=True):
        hours = rain[first:last]
        if len(hours) > 24:
            start = np.convolve(hours, np.ones(24), "valid").round(6).argmax()
            hours = hours[start : start + 24]
        counts.append(int(np.count_nonzero(hours)))
    return counts


@functools.cache
def _daily_events(covariate: Literal["air", "dew-point"] = "air") -> pd.DataFrame:
    """The 24-hour events of all the Dutch gauges, in one table."""
    tables = []
    for record in records.network("Netherlands").values():
        events = tx.ordinary_events(record, "24h", covariate=covariate)
        table = events.table.dropna(subset="temperature")
        tables.append(table.assign(wet_hours=_wet_hours(record, table)))
    return pd.concat(tables, ignore_index=True)


def _rate(table: pd.DataFrame) -> float:
    events = tx.Events(table[["year", "depth", "temperature"]].sort_values("year"), duration="24h")
    return tx.Tenax.fit(events, b="zero").scaling_rate


def _levelled(events: pd.DataFrame) -> pd.Series:
    """Wet hours that keep each storm's rank among storms as warm, but no link to temperature."""
    shuffled = events.sample(frac=1, random_state=0)  # so that ties fall in no set order
    alike = pd.qcut(shuffled["temperature"], 20, labels=False)
    ranks = shuffled["wet_hours"].groupby(alike).rank(method="first", pct=True).sort_index()
    return pd.Series(np.quantile(events["wet_hours"], ranks, method="nearest"), ranks.index)


@registry.table
def regions_daily_rates() -> pd.DataFrame:
    """The scaling rate per °C, with b = 0, of the 24-hour events of 20 Dutch gauges in one sample.

    Each row fits a subset, or uses the dew point for the air temperature. Wet hours are counted
    within the event's 24 hours. A control has as many events, split by their wet hours' rank
    among storms as warm. error is by the jackknife over years. Data: KNMI, 2011-2024.
    """
    events = _daily_events()
    summer = events["peak"].dt.month.between(5, 9)
    samples = {
        "All storms": events,
        "May to September": events[summer],
        "October to April": events[~summer],
        "Against the dew point": _daily_events("dew-point"),
    }
    levelled = _levelled(events)
    for fewest, most in ((1, 6), (7, 12), (13, 18), (19, 24)):
        samples[f"{fewest} to {most} wet hours"] = events[events["wet_hours"].between(fewest, most)]
        samples[f"Control for {fewest} to {most}"] = events[levelled.between(fewest, most)]
    rows = []
    for name, sample in samples.items():
        rates = [_rate(sample[sample["year"] != year]) for year in sample["year"].unique()]
        error = np.std(rates) * np.sqrt(len(rates) - 1)
        rows.append((name, len(sample), _rate(sample), error))
    return pd.DataFrame(rows, columns=["sample", "events", "rate", "error"])
