"""Rebuild the storms that come with the library: python -m studies.storms

It needs every raw record. tests/datasets/test_observed.py checks the stored file against them.
"""

from typing import Any

import pandas as pd

import tenaxlib as tx
from tenaxlib.errors import quietly

from . import records

MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)  # those of a design


def storms_of(record: tx.Record, paper: bool) -> pd.DataFrame:
    """Every storm's event for each duration, however short the storm."""
    rules: dict[str, Any] = {"min_storm": "0min", "paper": paper}
    tables = []
    for minutes in MINUTES:
        duration = pd.Timedelta(minutes=minutes)
        if duration % record.step:
            continue
        events = tx.ordinary_events(record, duration, **rules)
        table = events.table.drop(columns="peak").assign(minutes=minutes)
        if set(table["year"]) != set(events.years):
            raise ValueError("A valid year has no storm, so the table cannot show that it counts.")
        if record.dew_point is not None:
            humid = tx.ordinary_events(record, duration, covariate="dew-point", **rules)
            table["dew_point"] = humid.temperature
        for column in ("start", "end"):
            table[column] = table[column].dt.tz_localize(None).astype("datetime64[ms]")
        tables.append(table)
    return pd.concat(tables).round({"total": 6, "depth": 6, "temperature": 3, "dew_point": 3})


def main() -> None:
    tables = []
    for gauge in records.listed().index:
        with quietly():  # the table itself shows which storms lack a temperature
            record = records.gauge(gauge)
            papers = storms_of(record, paper=True)
            defaults = storms_of(record, paper=False)
        tables.append(papers.assign(gauge=gauge, paper=True))
        # The two differ only at a gauge that reports depths below the wet threshold.
        if not defaults.equals(papers):
            tables.append(defaults.assign(gauge=gauge, paper=False))
    storms = pd.concat(tables).astype({"gauge": "category"})
    # With a storm's durations in neighbouring rows, its repeated values take almost no room.
    storms = storms.sort_values(["gauge", "paper", "start", "minutes"])
    storms.to_parquet(
        records.FOLDER / "storms.parquet",
        index=False,
        compression="zstd",
        compression_level=19,
        use_dictionary=["gauge", "year", "minutes", "total", "depth", "temperature", "dew_point"],
        column_encoding={"start": "DELTA_BINARY_PACKED", "end": "DELTA_BINARY_PACKED"},
    )


if __name__ == "__main__":
    try:
        main()
    except records.MissingRecord as error:
        raise SystemExit(f"The storms were left as they were: {error}.") from None
