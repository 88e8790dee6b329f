"""How `design` does where the truth is known."""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd

import tenaxlib as tx

from .. import registry
from ..experiments import worlds
from ..experiments.regions import HOURS, WORLDS, annual, simulate_region, true_depths

PERIODS = np.array([2.0, 10.0, 100.0])
# Gauges, thermometers, years and simulated records.
CASES = [(1, 1, 10, 400), (1, 1, 20, 400), (1, 1, 40, 400), (6, 6, 14, 200), (6, 0, 14, 100)]


@registry.long_table
def design_coverage() -> pd.DataFrame:
    """Simulated: how often the 90 % interval of `design` holds the true depth, in %.

    Each record has 200 replicates and three durations. `above` is how often the truth lies above
    the interval, `bias` the mean of ln(depth / truth), and `error` its root mean square. These
    records are not the ones on which the reach of the two ends was set.
    """
    rows = []
    for world, (name, model) in enumerate(WORLDS.items()):
        for case, (gauges, thermometers, years, records) in enumerate(CASES):
            truth = np.tile(true_depths(model, PERIODS), gauges)
            tables = []
            for record in range(records):
                region = simulate_region(
                    [model] * gauges, years, [2, world, case, record], thermometers
                )
                result = tx.design(
                    region, periods=PERIODS, sliding=False, replicates=200, seed=record
                )
                tables.append(result.table.assign(truth=truth))
            for period, found in pd.concat(tables).groupby("period"):
                miss = np.log(found["depth"] / found["truth"])
                rows.append(
                    {
                        "world": name,
                        "gauges": gauges,
                        "thermometers": thermometers,
                        "years": years,
                        "records": records,
                        "period": period,
                        "covered": 100
                        * found["truth"].between(found["lower"], found["upper"]).mean(),
                        "above": 100 * (found["truth"] > found["upper"]).mean(),
                        "bias": miss.mean(),
                        "error": np.sqrt((miss**2).mean()),
                    }
                )
    return pd.DataFrame(rows).round({"covered": 1, "above": 1, "bias": 3, "error": 3})


@registry.long_table
def design_belonging() -> pd.DataFrame:
    """Simulated: in what share (%) of 200 regions of 6 gauges and 14 years a gauge is named.

    The first gauge's Weibull shape is multiplied by `shape_factor`. `growth` is its 100-year
    depth over its 2-year depth, as a multiple of the other gauges'.
    """
    model = WORLDS["b = 0"]
    rows = []
    for factor in (1.0, 0.8, 0.6):
        odd = replace(
            model, magnitude=replace(model.magnitude, kappa0=factor * model.magnitude.kappa0)
        )
        named = []
        for record in range(200):
            region = simulate_region([odd] + [model] * 5, 14, [9, record], thermometers=0)
            stations = tx.design(region, periods=PERIODS, replicates=0).stations
            named.append("" if stations["belongs"].all() else stations["z"].abs().idxmax())
        ratios = odd.return_level([2, 100]) / model.return_level([2, 100])
        rows.append(
            {
                "shape_factor": factor,
                "growth": round(ratios[1] / ratios[0], 2),
                "any_named": 100 * np.mean(np.array(named) != ""),
                "first_named": 100 * np.mean(np.array(named) == "0"),
            }
        )
    return pd.DataFrame(rows)


_WRONG_WORLDS = ["Heavy tail", "Humidity ceiling", "Two storm types"]
_WARMING = 2.0


def _future_trial(world: str, gauges: int, thermometers: int, seed: list[int]) -> pd.DataFrame:
    """A design of 14 years at one duration, with the `truth` and the true `factor` of each row."""
    if world in WORLDS:
        model = WORLDS[world]
        region = simulate_region([model] * gauges, 14, seed, thermometers, HOURS[:1])
    else:
        events = worlds.WORLDS[world].simulate_region(gauges, 14, seed)
        region = {str(number): {"1h": each} for number, each in enumerate(events)}
    result = tx.design(
        region, periods=PERIODS, warming=_WARMING, sliding=False, replicates=200, seed=seed[-1]
    )
    truth = np.tile(_truth(world, _WARMING), gauges)
    return result.table.assign(truth=truth, factor=truth / np.tile(_truth(world, 0), gauges))


@functools.cache
def _truth(world: str, warming: float) -> np.ndarray:
    if world in WORLDS:
        return WORLDS[world].shifted(warming).return_level(annual(PERIODS))
    return np.array([worlds.WORLDS[world].truth(period, warming) for period in annual(PERIODS)])


@registry.long_table
def design_future() -> pd.DataFrame:
    """Simulated: the future depth for 2 °C, from 14 hourly years at one gauge or at six.

    `covered` is how often, in %, the 90 % interval of `recommended` holds the truth, `above` how
    often the truth lies above it, and `covered_b0` the coverage of `projected`. The other columns
    are the root mean square of ln(factor / true factor) for each form. TENAX is true only in the
    first two worlds. These records are not the ones on which `recommended` was chosen.
    """
    cases = [(world, 1, 1, 400) for world in WORLDS] + [(world, 6, 6, 150) for world in WORLDS]
    cases += [(world, 6, 0, 40) for world in WORLDS]
    cases += [(world, n, n, 60 if n == 1 else 25) for world in _WRONG_WORLDS for n in (1, 6)]
    rows = []
    for case, (world, gauges, thermometers, records) in enumerate(cases):
        trials = [_future_trial(world, gauges, thermometers, [8, case, n]) for n in range(records)]
        for period, found in pd.concat(trials).groupby("period"):
            truth = found["truth"]
            row = {"world": world, "gauges": gauges, "thermometers": thermometers}
            row |= {"records": records, "period": period}
            for name, form in (("covered", "recommended"), ("covered_b0", "projected")):
                inside = truth.between(found[f"{form}_lower"], found[f"{form}_upper"])
                row[name] = round(100 * inside[found[form].notna()].mean(), 1)
            row["above"] = round(100 * (truth > found["recommended_upper"]).mean(), 1)
            for form in ("recommended", "projected", "projected_shared_b", "seven_percent"):
                miss = np.log(found[form] / found["depth"] / found["factor"])
                row[form] = round(np.sqrt((miss**2).mean()), 3)
            rows.append(row)
    return pd.DataFrame(rows)


# Each of eight gauges' storms, as a multiple of those of the plain.
_LANDSCAPES = {
    "plain": [1.0] * 8,
    "one hill": [1.5] + [1.0] * 7,
    "hills": np.geomspace(1.3, 1 / 1.3, 8).tolist(),
}


@registry.long_table
def design_hills() -> pd.DataFrame:
    """Simulated: what shrinkage does to the 10-year hour, in 100 regions of 8 gauges and 14 years.

    On the plain all gauges are alike. On one hill the storms are 1.5 times as heavy, and in the
    hills they run from 0.77 to 1.3 times. error is the root mean square of ln(depth / truth), and
    error_unshrunk the same with each gauge's own index. kept is the share of the first gauge's
    true excess over the rest that the table keeps. covered and covered_first are how often, in %,
    the 90 % interval holds the truth at all gauges and at the first.
    """
    model = WORLDS["b = 0"]
    rows = []
    for number, (landscape, sizes) in enumerate(_LANDSCAPES.items()):
        magnitudes = [replace(model.magnitude, lambda0=x * model.magnitude.lambda0) for x in sizes]
        models = [replace(model, magnitude=each) for each in magnitudes]
        truth = np.multiply(sizes, model.return_level(annual(10)))
        tables = []
        for record in range(100):
            region = simulate_region(models, 14, [6, number, record], hours=HOURS[:1])
            result = tx.design(region, periods=[10], sliding=False, replicates=200, seed=record)
            tables.append(result.table.assign(truth=truth, shrunk=result.stations["shrunk"].array))
        found = pd.concat(tables)
        miss = np.log(found["depth"] / found["truth"])
        inside = found["truth"].between(found["lower"], found["upper"])
        is_first = found["station"] == "0"
        excess = np.log(sizes[0]) - np.log(sizes[1:]).mean()
        lost = miss[~is_first].mean() - miss[is_first].mean()
        rows.append(
            {
                "landscape": landscape,
                "error": np.sqrt((miss**2).mean()),
                "error_unshrunk": np.sqrt(((miss - np.log1p(found["shrunk"])) ** 2).mean()),
                "kept": 1 - lost / excess if excess else np.nan,
                "covered": 100 * inside.mean(),
                "covered_first": 100 * inside[is_first].mean(),
            }
        )
    return pd.DataFrame(rows).round(3)
