"""Give every entrant the same simulated records, and score it against the truth."""

from typing import Any

import numpy as np
import pandas as pd

import tenaxlib as tx

from . import rivals
from .rivals import DESIGN, attempt, levels_of
from .worlds import WARMING, WORLDS, World

PERIODS = [10, 100]
MODEL_YEARS = 1000  # that a simulated climate model runs, in each of the two climates


def climate_model_curve(world: World, seed: list[int]) -> np.ndarray:
    """The change factors from a climate model that has the world's physics exactly right."""
    present, _ = world.simulate(MODEL_YEARS, [*seed, 2])
    future, _ = world.simulate(MODEL_YEARS, [*seed, 3], WARMING)
    return tx.change.change_factor(tx.Gev.fit(present), tx.Gev.fit(future))


def projected(model: Any, curve: np.ndarray) -> Any:
    """TENAX warms its storms, a GEV or TCEV follows the curve, and SMEV adds 7 % a degree."""
    if isinstance(model, tx.Tenax):
        return model.shifted(WARMING)
    if isinstance(model, tx.Gev):
        return tx.change.GevChange.fit(model, curve).apply(model)
    if isinstance(model, tx.Tcev):
        return tx.change.TcevChange.fit(model, curve, q=curve[0], m=curve[-1]).apply(model)
    return model and tx.change.per_degree(model, WARMING)


def trials(name: str, years: int, records: int) -> pd.DataFrame:
    """Each entrant's miss of the 100-year depth and its factor, 100 ln(estimate / truth)."""
    world = WORLDS[name]
    truth = np.array([world.truth(100), world.truth(100, WARMING)])
    rows = []
    for record in range(records):
        seed = _seed(name, years, record)
        events, _ = world.simulate(years, seed)
        curve = climate_model_curve(world, seed)
        depths = {DESIGN: rivals.designed([events], [100], WARMING).ravel()}
        for method, model in rivals.models(events, rivals.borrowed_shape("1h")).items():
            pair = model, attempt(projected, model, curve)
            depths[method] = np.concatenate([levels_of(each, [100]) for each in pair])
        for method, pair in depths.items():
            today, future = 100 * np.log(pair / truth)
            rows += [("today", method, today), ("future", method, future)]
            rows += [("factor", method, future - today)]
    return pd.DataFrame(rows, columns=["target", "method", "miss"])


def regional_trials(name: str, gauges: int, years: int, regions: int) -> pd.DataFrame:
    """The misses of today's depth at every gauge of a region, when every entrant pools."""
    world = WORLDS[name]
    truth = world.truth(100)
    rows = []
    for number in range(regions):
        region = world.simulate_region(gauges, years, [*_seed(name, years, number), 1])
        for method, depths in rivals.together(region, [100]).items():
            rows += [("region", method, miss) for miss in 100 * np.log(depths[:, 0] / truth)]
    return pd.DataFrame(rows, columns=["target", "method", "miss"])


def scores(results: pd.DataFrame) -> pd.DataFrame:
    """The mean miss (bias) and its root mean square (error), and the % with no answer."""
    misses = results.groupby(["target", "method"], sort=False)["miss"]
    return misses.agg(
        no_answer=lambda miss: 100 * miss.isna().mean(),
        bias="mean",
        error=lambda miss: np.sqrt((miss**2).mean()),
    )


def alarms(world: str, years: int, record: int) -> dict[str, bool]:
    """Which checks speak up on one record of `trials`, and whether TENAX's interval is right."""
    events, _ = WORLDS[world].simulate(years, _seed(world, years, record))
    model = tx.Tenax.fit(events)
    (depth,) = levels_of(model, [100])
    gev = tx.bootstrap(tx.Gev.fit(events), events, 200, record).interval([100]).loc[100]
    own = tx.bootstrap(model, events, 100, record).interval([100]).loc[100]
    return {
        "covered": own["lower"] <= WORLDS[world].truth(100) <= own["upper"],
        "diagnose": (tx.diagnose(model, events, 100)["verdict"] == "warning").any(),
        "outside_gev": not gev["lower"] <= depth <= gev["upper"],
    }


def coverage(years: int, records: int, *, b: str = "prior", replicates: int = 200) -> pd.DataFrame:
    """Where the truth falls, in per cent of records, for TENAX in the world where it is true."""
    world, rows = WORLDS["TENAX is true"], []
    truth = pd.Series([world.truth(period) for period in PERIODS], PERIODS)
    for record in range(records):
        events, _ = world.simulate(years, [4, years, record])
        model = attempt(tx.Tenax.fit, events, b, paper=b == "test")
        if result := model and attempt(tx.bootstrap, model, events, replicates, record):
            for kind in ("percentile", "expanded"):
                bounds = attempt(result.interval, PERIODS, expanded=kind == "expanded")
                for period, lower, upper in bounds.itertuples():
                    rows.append((kind, period, truth[period] < lower, truth[period] > upper))
    table = pd.DataFrame(rows, columns=["interval", "period", "truth_below", "truth_above"])
    groups = table.groupby(["interval", "period"], sort=False)
    misses = 100 * groups.mean()
    return misses.assign(coverage=100 - misses.sum(axis=1), records=groups.size())


def _seed(world: str, years: int, record: int) -> list[int]:
    return [list(WORLDS).index(world), years, record]
