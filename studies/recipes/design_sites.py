"""How `design` does at a place without a gauge, at borrowed durations, and in its verdicts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import tenaxlib as tx

from .. import records, registry
from ..experiments.regions import WORLDS, simulate_region
from .design import HOURS

Rows = Iterator[dict[str, Any]]
# When a table counts as bent, and the scatter of borrowed slopes. They are not public, so a test
# keeps these copies equal to the library's.
MOST_BENT = 0.03
SLOPE_SCATTER = 0.08


def _scored(test: str, case: str, found: pd.DataFrame) -> dict[str, Any]:
    miss = np.log(found["depth"] / found["reference"])
    return {
        "test": test,
        "case": case,
        "count": len(found),
        "error": np.sqrt(np.mean(miss**2)),
        "bias": miss.mean(),
        "covered": 100 * found["reference"].between(found["lower"], found["upper"]).mean(),
    }


def _left_out() -> Rows:
    positions = tx.datasets.observed_gauges()
    options = {"periods": [2, 100], "positions": positions}
    for network in ("Netherlands", "Santa Catarina"):
        gauges = tx.datasets.observed_network(network)
        whole = tx.design(gauges, replicates=0, **options)
        tables = []
        for name in gauges:
            others = {other: each for other, each in gauges.items() if other != name}
            position = tuple(positions.loc[name, ["latitude", "longitude"]])
            place = tx.design(others, replicates=100, **options).at(position)
            own = whole.at(name).table["depth"] / (1 + whole.stations["shrunk"][name])
            tables.append(place.table.assign(reference=own))
        for period, found in pd.concat(tables).groupby("period"):
            yield _scored("place", f"{network}, {period:g} years", found)


def _borrowed() -> Rows:
    fine = tx.datasets.observed_network("goerlitz", "rio")
    options = {"periods": [2, 10, 100]}
    for name, other in (("goerlitz", "rio"), ("rio", "goerlitz")):
        record = records.gauge(name)
        per_hour = pd.Timedelta("1h") // record.step
        rain = record.rain.resample("1h", closed="right", label="right").sum(min_count=per_hour)
        hourly = tx.events_by_duration(
            tx.Record(rain, record.temperature), [f"{n}h" for n in HOURS]
        )
        years = np.intersect1d(hourly["1h"].years, fine[name]["1h"].years)
        for lender in (name, other):
            tables = []
            for own, rest in ((years[::2], years[1::2]), (years[1::2], years[::2])):
                lent = _in_years(fine[name], rest) if lender == name else fine[other]
                region = {"lender": lent, "site": _in_years(hourly, own)}
                found = tx.design(region, replicates=200, **options).at("site").table
                truth = tx.design(_in_years(fine[name], own), replicates=0, **options).table
                truth = truth[["minutes", "period"]].assign(reference=truth["depth"])
                tables.append(found[found["borrowed"]].merge(truth))
            yield _scored("borrowed", f"{name} from {lender}", pd.concat(tables))


def _in_years(gauge: dict[str, tx.Events], years: np.ndarray) -> dict[str, tx.Events]:
    return {duration: events.in_years(years) for duration, events in gauge.items()}


def _wupper() -> Rows:
    """These are maxima and not storms, so only the step of borrowing is put to the test."""
    rows = pd.read_csv(records.path("wupper/yearMax.csv"))
    rows = rows.assign(minutes=(60 * rows["ds"]).round(), depth=rows["xdat"] * rows["ds"])
    maxima = rows.pivot_table("depth", ["station", "year"], "minutes")[[4, 8, 16, 32, 60]].dropna()
    years = maxima.groupby("station").size()
    years = years[years >= 10]
    means = maxima.groupby("station").mean().loc[years.index]
    for minutes in (4, 8, 16, 32):
        ratios = np.log(means[minutes] / means[60])
        others = (years @ ratios - years * ratios) / (years.sum() - years)
        depth = means[60] * np.exp(others)
        reach = np.exp(1.645 * SLOPE_SCATTER * np.log(60 / minutes))
        found = {"depth": depth, "lower": depth / reach, "upper": depth * reach}
        table = pd.DataFrame(found).assign(reference=means[minutes])
        yield _scored("borrowed", f"Wupper, {minutes} min", table)


def _alarms() -> Rows:
    for number, (gauges, years, count) in enumerate([(1, 14, 100), (1, 40, 100), (6, 14, 25)]):
        regions = [
            simulate_region([model] * gauges, years, [4, number, world, n], hours=HOURS)
            for world, model in enumerate(WORLDS.values())
            for n in range(count)
        ]
        yield _alarmed(f"simulated, {gauges} of {years} years", regions)
    real = tx.datasets.observed_network(*tx.datasets.observed_gauges().index)
    yield _alarmed("real, each alone", list(real.values()))
    networks = ("Netherlands", "Santa Catarina", "Franconia")
    yield _alarmed("real, in networks", [tx.datasets.observed_network(each) for each in networks])


def _alarmed(case: str, regions: list[Any]) -> dict[str, Any]:
    stations = pd.concat([tx.design(each, replicates=0).stations for each in regions])
    return {
        "test": "alarms",
        "case": case,
        "count": len(stations),
        "misfit": 100 * stations["verdict"].isin(["too low", "too high"]).mean(),
        "bent": 100 * (stations["bent"] > MOST_BENT).mean(),
    }


@registry.long_table
def design_sites() -> pd.DataFrame:
    """Three tests of `design`. error is the root mean square of ln(depth / reference).

    place: each gauge is left out, and the depths of 1 to 24 h at its position are set against
    those that it has in the whole network, less its mean shrinkage. borrowed: every other year is
    summed to hours and borrows from the remaining years or from the other gauge, against its own
    fine record; on the Wupper each gauge's mean maxima borrow from all the others. covered is the
    % of references in the 90 % interval. alarms: the % of gauges whose curve does not fit, or
    whose table was bent far.
    Data: KNMI, INMET, DWD, Alerta Rio, the Met Office and Fauer et al. (2021).
    """
    table = pd.DataFrame([*_left_out(), *_borrowed(), *_wupper(), *_alarms()])
    return table.round({"error": 3, "bias": 3, "covered": 1, "misfit": 1, "bent": 1})
