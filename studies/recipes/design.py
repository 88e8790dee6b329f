"""How `design` does on real gauges, and the evidence on which its method was chosen."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import tenaxlib as tx

from .. import records, registry
from ..experiments import rivals
from ..experiments.regions import mean_time

HOURS = np.array([1, 2, 3, 6, 12, 24])
_PERIODS = np.array([10.0, 20.0, 50.0])
Levels = Callable[[list[tx.Events]], np.ndarray]  # by gauge and period


def dutch_reference(source: str) -> pd.DataFrame:
    """The `pooled` or `stowa` depths, by hours and period."""
    table = pd.read_csv(records.path("knmi/reference_depths.csv"), comment="#")
    table = table[table["source"] == source].set_index("hours").filter(like="years_")
    return table.rename(columns=lambda name: float(name.removeprefix("years_")))


@registry.table
def design_dutch_errors() -> pd.DataFrame:
    """The 50-year depths of 1 to 24 h at 20 Dutch gauges, against two national tables.

    error is the root mean square of ln(depth / reference), and bias its mean. crossing counts the
    gauges at which some depth of 2 to 100 years falls with duration. Data: KNMI; STOWA 2019.
    """
    gauges = records.network("Netherlands")
    periods = mean_time([2, 10, 50, 100])  # both tables are for the annual maximum
    rows = []
    for source, sliding in (("pooled", False), ("stowa", True)):
        options: dict[str, Any] = {"periods": periods, "sliding": sliding, "replicates": 0}
        together = tx.design(gauges, **options)
        tables = {
            "region": [together.depths(name) for name in gauges],
            "alone": [tx.design(each, **options).depths() for each in gauges.values()],
        }
        for mode, depths in tables.items():
            ours = np.array([each[periods[2]] for each in depths])
            misses = np.log(ours / dutch_reference(source)[50].to_numpy())
            crossing = sum((each.diff() < 0).any(axis=None) for each in depths)
            rows.append((source, mode, np.sqrt(np.mean(misses**2)), misses.mean(), crossing))
    return pd.DataFrame(rows, columns=["reference", "mode", "error", "bias", "crossing"])


@registry.table
def design_rates() -> pd.DataFrame:
    """The growth of the recommended 100-year depth for one degree, where there is a thermometer.

    A network that lacks a duration has no value. `design` takes the mean for gauges that have no
    temperature. Data: KNMI, INMET, DWD, Alerta Rio and the Met Office.
    """
    rates = {}
    for network in tx.datasets.observed_gauges().query("temperature > 0")["network"].unique():
        gauges = tx.datasets.observed_network(network)
        rates[network] = tx.design(gauges, warming=1, replicates=0).forms()["recommended"] - 1
    table = pd.DataFrame(rates).loc[[15, 60, 180, 360, 720, 1440]]
    return table.assign(mean=table.mean(axis=1)).round(3).reset_index()


@registry.table
def design_sliding() -> pd.DataFrame:
    """The mean annual maximum in 5-minute steps over that in coarser steps, at Görlitz.

    `steps` coarse steps make the window. Every offset of the coarse steps counts equally. The
    formula is Weiss's, divided by its own value for the 5-minute steps. Data: DWD, 1993-2020.
    """
    rain = records.goerlitz().rain.loc["1993":"2020"].fillna(0)
    rows = []
    for minutes, steps in [(30, 1), (60, 1), (60, 2), (60, 3), (60, 6), (60, 24), (1440, 1)]:
        stride = minutes // 5
        sums = rain.rolling(stride * steps).sum()
        year = sums.index.year
        fixed = sums.groupby([year, np.arange(len(sums)) % stride]).max().mean()
        formula = _weiss(steps) / _weiss(stride * steps)
        rows.append((minutes, steps, sums.groupby(year).max().mean() / fixed, formula))
    return pd.DataFrame(rows, columns=["step_minutes", "steps", "measured", "formula"])


def _weiss(steps: int) -> float:
    return steps / (steps - 1 / 8)


def _alone(method: str) -> Levels:
    return lambda gauges: np.array(
        [rivals.levels_of(rivals.attempt(rivals.FITS[method], each), _PERIODS) for each in gauges]
    )


def _gev(gauges: list[tx.Events]) -> np.ndarray:
    if len(gauges) == 1:
        return _alone("GEV, free shape")(gauges)
    return rivals.regional_gev(gauges, _PERIODS)


_GROWTHS: dict[str, Levels] = {
    "TENAX, shared b": lambda gauges: rivals.designed(gauges, _PERIODS)[0],
    "TENAX, b = 0": _alone("TENAX, b = 0"),
    "SMEV": _alone("SMEV"),
    "GEV": _gev,
}


def _scores(gauges: list[tx.Events], levels: Levels, mode: str) -> pd.DataFrame:
    """A row for each held-out annual maximum of one duration."""
    years = np.unique(np.concatenate([gauge.years for gauge in gauges]))
    rows = []
    for fold in range(3):
        seen = {}
        for number, whole in enumerate(gauges):
            kept = np.setdiff1d(whole.years, years[fold::3])
            if len(kept) >= 5:
                seen[number] = whole.in_years(kept)
        numbers = list(seen)
        # Pairs of the gauges that lend their growth, and those that are scored.
        groups = {
            "region": [(numbers, numbers)],
            "shrunk": [(numbers, numbers)],
            "alone": [([number], [number]) for number in numbers],
            "others": [(numbers[1::2], numbers[::2]), (numbers[::2], numbers[1::2])],
        }
        for lenders, scored in groups[mode]:
            group = [seen[number] for number in lenders]
            growth = np.exp(rivals.log_growth(group, levels(group)))
            moves = rivals.shrunk(group) if mode == "shrunk" else np.ones(len(scored))
            for number, move in zip(scored, moves, strict=True):
                maxima = gauges[number].annual_maxima()
                unseen = maxima.drop(list(seen[number].years))
                miss = unseen.to_numpy()[:, None] - move * rivals.index_of(seen[number]) * growth
                score = 100 * miss * (1 - 1 / _PERIODS - (miss < 0)) / maxima.mean()
                over = (miss > 0) * _PERIODS
                rows += zip(unseen.index, score.mean(axis=1), over.mean(axis=1), strict=True)
    return pd.DataFrame(rows, columns=["year", "score", "exceeded"])


@registry.table
def design_shrinkage() -> pd.DataFrame:
    """What shrinkage does to the 10-, 20- and 50-year depths, on the third of the years held out.

    change is the % by which it changes the quantile score (lower is better), and error that
    change's standard error over the years. Data: KNMI, INMET and DWD.
    """
    rows = []
    for network in rivals.NETWORKS:
        for hours in (1, 6, 24):
            gauges = rivals.network(network, f"{hours}h")
            own, shrunk = (_scores(gauges, _GROWTHS["SMEV"], each) for each in ("region", "shrunk"))
            change = 100 * (shrunk["score"] - own["score"]) / own["score"].mean()
            rows.append((network, hours, change.mean(), change.groupby(own["year"]).mean().sem()))
    return pd.DataFrame(rows, columns=["network", "hours", "change", "error"]).round(2)


@registry.long_table
def design_choice() -> pd.DataFrame:
    """Four growth curves, fitted to two thirds of the years and scored on the other third.

    Each duration is fitted on its own, and every gauge keeps its own index. The growth comes from
    the whole region, from the gauge alone, or from the other half of the gauges. score is the
    quantile score of the 10-, 20- and 50-year depths of 1 to 24 h, in % of the mean maximum (lower
    is better), and gap_error the standard error over the years of its gap to SMEV's. exceeded is
    how often those depths are exceeded, as a multiple of how often they should be.
    Data: KNMI, INMET, DWD and the Met Office.
    """
    rows = []
    for network in records.NETWORKS:
        gauges = records.network(network).values()
        by_duration = [
            [tx.ordinary_events(record, f"{hours}h") for record in gauges] for hours in HOURS
        ]
        has_temperature = np.isfinite(by_duration[0][0].temperature).any()
        names = [name for name in _GROWTHS if has_temperature or "TENAX" not in name]
        for mode in ("region", "alone", "others") if len(gauges) > 1 else ("alone",):
            found = {
                name: pd.concat([_scores(each, _GROWTHS[name], mode) for each in by_duration])
                for name in names
            }
            for name, table in found.items():
                gap = (table["score"] - found["SMEV"]["score"]).groupby(table["year"]).mean()
                means = table["score"].mean(), gap.sem(), table["exceeded"].mean()
                rows.append((network, mode, name, *means))
    columns = ["network", "mode", "growth", "score", "gap_error", "exceeded"]
    return pd.DataFrame(rows, columns=columns).round(3)
