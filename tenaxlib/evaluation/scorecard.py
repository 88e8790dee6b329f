"""The scorecard, after Table 6 of the paper: each metric with its verdict, and all in one call.

Each metric sets two networks side by side, and a `FitError` skips it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tenaxlib.errors import FitError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Flags, Floats, Ints, generator
from tenaxlib.errors.text import spell
from tenaxlib.evaluation import duration, extremes, temperature
from tenaxlib.evaluation.extremes import HOURS, SEASONS
from tenaxlib.evaluation.maxima import (
    FEWEST_SHARED,
    binned,
    compare_maxima,
    distances,
    in_bins,
    madogram_table,
    mann_kendall,
    shared_years,
)
from tenaxlib.evaluation.network import FEWEST_YEARS, Network, Sites, match
from tenaxlib.evaluation.steps import WET
from tenaxlib.evaluation.temperature import Covariate
from tenaxlib.evaluation.uncertainty import Contrast, Estimate, jackknife, shuffle_years, welch
from tenaxlib.record.quality import HOUR

Pair = tuple[Network, Network]
_PER_YEAR = np.array([50, 35, 20, 10, 5])  # exceedances a year, for the clusters' thresholds
_JUDGED, _RUN = 2, 3  # the threshold that is judged; the steps that end a cluster


@dataclass(frozen=True)
class Finding:
    contrasts: dict[str, Contrast]
    detail: pd.DataFrame
    note: str


def annual_maxima(pair: Pair) -> Finding:
    def mean(table: pd.DataFrame) -> Estimate:
        depths = table.to_numpy()
        return jackknife(lambda kept: np.nanmean(depths[kept], axis=0).mean(), table.index)

    contrasts = {}
    for hours in _short_and_daily(pair):
        observed, simulated = (mean(network.by_site(hours)) for network in pair)
        contrasts[f"mean {hours}h maximum (mm)"] = welch(observed, simulated)
    tables = []
    for site in pair[0].maxima:
        table = compare_maxima(pair[0].maxima[site], pair[1].maxima[site])
        for network in pair:
            for hours, rows in network.maxima[site].groupby("hours"):
                trend = mann_kendall(rows["depth"], rows["year"])
                table.loc[hours, f"{network.name}_trend_p"] = trend["p_value"]
        tables.append(table.reset_index().assign(site=str(site)))
    detail = pd.concat(tables, ignore_index=True)
    low = (detail[["p_value", "observed_trend_p", "simulated_trend_p"]] < 0.05).sum().tolist()
    note = (
        f"Of {len(detail)} series (sites times durations), Kolmogorov-Smirnov rejects {low[0]} at "
        f"5 %. Mann-Kendall finds a trend in {low[1]} observed and {low[2]} simulated."
    )
    return Finding(contrasts, detail, note)


def cycle(pair: Pair, bins: pd.Index, seed: int) -> Finding:
    """When the peaks fall. The `bins` are `SEASONS` or `HOURS`."""
    step = pair[0].step
    if bins is extremes.HOURS and step > HOUR:
        raise FitError(f"Needs hourly rain, and the common step is {spell(step)}.")
    bin_of = extremes.hour_of if bins is extremes.HOURS else extremes.season_of
    run = -(-extremes.SHORTEST_GAP // step)
    counts = []
    for network in pair:
        years = np.unique(np.concatenate([steps.valid_years for steps in network.steps.values()]))
        table = np.zeros((len(years), len(bins)))
        for site, steps in network.steps.items():
            if not (steps.depth >= WET).any():
                raise FitError(f"The {network.name} rain at {site} never reaches {WET} mm.")
            peaks = extremes.peaks_of(steps.depth, extremes.wet_quantile_of(steps.depth, 0.99), run)
            middles = steps.time[peaks] - step // 2
            np.add.at(table, (np.searchsorted(years, steps.year[peaks]), bin_of(middles + 1)), 1)
        if table.sum() < 2 * len(bins):
            raise FitError(f"The {network.name} rain has too few peaks: {table.sum():.0f}.")
        counts.append(table)
    totals = [table.sum(axis=0).astype(int) for table in counts]
    detail = _stacked([pd.DataFrame({bins.name: bins, "count": total}) for total in totals])
    note = f"{totals[0].sum()} observed and {totals[1].sum()} simulated peaks."
    contrast = shuffle_years(counts[0], counts[1], generator(seed))
    return Finding({f"divergence of {spell(step)} peaks": contrast}, detail, note)


def temperature_scaling(pair: Pair, covariate: str | None, quantile: float) -> Finding:
    records = [steps.record for network in pair for steps in network.steps.values()]
    wanted = [covariate] if covariate else ["dew-point", "air"]
    for held in wanted:
        if all(temperature.readings_of(record, held) is not None for record in records):
            break
    else:
        raise FitError(f"Needs {' or '.join(wanted)} temperature at every site, on both sides.")
    samples = []
    for network in pair:
        wet = temperature.wet_steps(network.steps.values(), held, f"{network.name} wet steps")
        if wet["year"].nunique() < FEWEST_SHARED:
            raise FitError(f"The {network.name} temperature covers too few years of the rain.")
        samples.append(temperature.points_of(wet, quantile))
    knots, curves = [], []
    for points, years in samples:
        fit = temperature.fit_points(points, years, bent=True)
        knots.append(fit.change_point or 0)
        low, high = np.quantile(points.x, [0.01, 0.999]).round().tolist()
        grid = np.arange(low, high + 0.5, 0.5)
        curves.append(pd.DataFrame({"temperature": grid, "depth": fit.depth(grid)}))
    # Rates on either side of two different change points would not be rates of the same weather.
    knot = float(np.mean(knots))
    observed, simulated = (_rates(points, years, knot) for points, years in samples)
    names = ["rate", f"rate below {knot:g} °C", f"rate above {knot:g} °C"]
    names = [f"{name} (%/°C)" for name in names] + ["goodness of fit"]
    contrasts = {name: welch(observed, simulated, k) for k, name in enumerate(names)}
    note = (
        f"The {quantile:g} quantile against daily {held} temperature. Change points: "
        f"{knots[0]:g} °C observed, {knots[1]:g} °C simulated."
    )
    return Finding(contrasts, _stacked(curves), note)


def _rates(points: temperature.Points, years: Ints, knot: float) -> Estimate:
    start = points.line(knot, np.append(points.guess, 0))

    def measure(kept: Flags) -> Floats:
        part = points.weighted(kept)
        line = part.line(knot, start)
        slopes = [part.line(None, points.guess)[1], line[1], line[1] + line[2]]
        return np.append(100 * np.expm1(slopes), part.goodness(part.loss(knot, line)))

    return jackknife(measure, years)


def duration_scaling(pair: Pair) -> Finding:
    found, tables = [], []
    for network in pair:
        # Sites are pooled once each is scaled to the same mean; exponents and shape are unmoved.
        sites = [
            t.assign(depth=t["depth"] / (t["depth"].mean() or 1)) for t in network.maxima.values()
        ]
        found.append(duration.Likelihood.of(pd.concat(sites)).estimate())
        means = pd.concat(network.maxima.values()).groupby("hours")["depth"].mean()
        tables.append((means / means.index).rename("intensity").reset_index())
    contrasts = {}
    for name in ("eta1", "eta2", "xi"):
        contrasts[name] = welch(found[0], found[1], duration.NAMES.index(name))
    note = f"The multiscaling GEV from {tables[0]['hours'].min():g} to 72 h, pooled over the sites."
    return Finding(contrasts, _stacked(tables), note)


def spatial_structure(pair: Pair, coordinates: pd.DataFrame | None) -> Finding:
    sites = pd.Index(list(pair[0].steps))
    if len(sites) < 2 or coordinates is None:
        raise FitError("Needs two or more sites, with their coordinates.")
    apart = distances(coordinates, sites)
    contrasts, tables = {}, []
    for hours in _short_and_daily(pair):
        sides = [network.by_site(hours).to_numpy() for network in pair]
        shared = np.min([shared_years(values).sum(axis=0) for values in sides], axis=0)
        usable = shared >= FEWEST_SHARED
        if not usable.any():
            raise FitError(f"Needs two sites that share {FEWEST_SHARED} years.")
        near = usable & (apart <= np.median(apart[usable]))
        observed, simulated = (binned(values, near[None]) for values in sides)
        contrasts[f"madogram of {hours}h maxima"] = welch(observed, simulated)
        bins = in_bins(apart, usable, 4)
        madograms = [madogram_table(values, apart, bins, 0.95) for values in sides]
        tables.append(_stacked(madograms).assign(hours=hours))
    note = f"The nearer half of the pairs: {near.sum()}, up to {apart[near].max():.0f} km apart."
    return Finding(contrasts, pd.concat(tables, ignore_index=True), note)


def temporal_clustering(pair: Pair) -> Finding:
    levels = 1 - _PER_YEAR * pair[0].step / (365.25 * 24 * HOUR)
    judged, tables = [], []
    for network in pair:
        by_site = [np.nanquantile(steps.depth, levels) for steps in network.steps.values()]
        sizes = [_cluster_size(network, thresholds) for thresholds in np.transpose(by_site)]
        judged.append(sizes[_JUDGED])
        table = pd.concat(size.interval(0.95) for size in sizes)
        tables.append(table.rename(columns={"estimate": "size"}).assign(per_year=_PER_YEAR))
    note = (
        f"Each site's heaviest {_PER_YEAR[_JUDGED]} steps of {spell(pair[0].step)} a year; "
        f"{_RUN} lighter steps end a cluster."
    )
    contrasts = {"mean cluster size (steps)": welch(judged[0], judged[1])}
    return Finding(contrasts, _stacked(tables), note)


def _cluster_size(network: Network, thresholds: Floats) -> Estimate:
    years, opens = [], []
    for steps, threshold in zip(network.steps.values(), thresholds, strict=True):
        above = np.flatnonzero(steps.depth > max(threshold, WET))
        years.append(steps.year[above])
        opens.append(extremes.opens_cluster(above, _RUN))
    year, first = np.concatenate(years), np.concatenate(opens)
    if len(np.unique(year[first])) < 5:
        raise FitError(f"The {network.name} rain has heavy steps in fewer than 5 years.")
    return jackknife(lambda kept: 1 / first[kept].mean(), year)


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    both = pd.concat(tables, keys=["observed", "simulated"], names=["source"])
    return both.reset_index("source").reset_index(drop=True)


def _short_and_daily(pair: Pair) -> list[int]:
    return sorted({pair[0].step // HOUR, 24})


# All the metrics in one call, with a verdict on each, after Table 6 of the paper.

COLUMNS = ["metric", "measure", "observed", "simulated", "difference", "limit", "p_value"]
BLIND = 0.2  # a limit this wide, as a share of the mean maximum, often lets an error of 30 % pass


@dataclass(frozen=True, eq=False)
class Scorecard:
    """How a simulation compares with observations.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each `metric` and `measure`: the `observed` and `simulated` values; their
        `difference` (for a cycle, the Kullback-Leibler divergence); the `limit` that chance
        explains; the `p_value` of this measure alone; and the `verdict`, "fail" if the size of
        the difference is beyond the limit and "pass" if not. Skipped metrics have no rows.
    verdicts : dict
        For all seven metrics: "fail" if any measure fails, "pass", or "skipped".
    notes : dict
        For each metric, what it rests on or why it was skipped.
    details : dict
        For each metric that ran, the table behind its plot.
    sites : list
        The sites that were used.
    significance : float
    """

    table: pd.DataFrame = field(repr=False)
    verdicts: dict[str, str]
    notes: dict[str, str] = field(repr=False)
    details: dict[str, pd.DataFrame] = field(repr=False)
    sites: list[str] = field(repr=False)
    significance: float = field(repr=False)

    @property
    def failed(self) -> list[str]:
        """The metrics on which the simulation differs by more than chance."""
        return [name for name, verdict in self.verdicts.items() if verdict == "fail"]

    @property
    def skipped(self) -> dict[str, str]:
        """The metrics that the inputs cannot support, and why."""
        return {name: self.notes[name] for name, v in self.verdicts.items() if v == "skipped"}

    @property
    def too_short(self) -> bool:
        """Whether the records cannot tell if the depths are right, so that a pass says little.

        That is so if the annual maxima were skipped, or pass with a limit of over 20 %.
        """
        if self.verdicts["annual maxima"] != "pass":
            return self.verdicts["annual maxima"] == "skipped"
        maxima = self.table[self.table["metric"] == "annual maxima"]
        return bool((maxima["limit"] > BLIND * maxima["observed"]).any())

    @property
    def passed(self) -> bool:
        """Whether at least one metric ran and none failed."""
        return bool(self.details) and not self.failed


def evaluate(
    observed: Sites,
    simulated: Sites,
    coordinates: pd.DataFrame | None = None,
    *,
    covariate: Covariate | None = None,
    quantile: float = 0.99,
    significance: float = 0.05,
    seed: int = 0,
) -> Scorecard:
    """Judge simulated rain against observed rain, at one site or many.

    A measure fails when the two differ by more than their years' scatter explains. A pass says
    that no difference was found, and the `limit` says how large a one could have been missed.

    Parameters
    ----------
    observed, simulated : Record, pandas.Series, dict of them, or pandas.DataFrame
        A dict or a table has an entry or a column for each site. The two sides need the same
        sites, but not the same years or step.
    coordinates : pandas.DataFrame, optional
        As for `madogram`.
    covariate : {"dew-point", "air"}, optional
        The default is the dew point if every record has it, and otherwise the air temperature.
    quantile : float
        For the temperature scaling.
    significance : float
        The chance that a perfect model fails anywhere on the card, from above 0.001 to below
        0.5. It is shared equally among the measures (Bonferroni's rule).
    seed : int
        For the shuffles that test the cycles.

    Examples
    --------
    Both sides are simulated here, and the model's showers come six hours early.

    >>> place = pd.DataFrame({"x_km": [0], "y_km": [0]})
    >>> gauge = tx.evaluation.simulate_network(place, 30, seed=1)
    >>> model = tx.evaluation.simulate_network(place, 30, seed=2, hours_early=6)
    >>> card = tx.evaluation.evaluate(gauge, model)
    >>> card.failed, list(card.skipped)
    (['daily cycle'], ['spatial structure'])
    """
    significance = check.number("significance", significance, above=0.001, below=0.5)
    if covariate is not None:
        check.choice("covariate", covariate, ("air", "dew-point"))
    quantile = check.probability("quantile", quantile)
    seed = check.whole("seed", seed, least=0)
    pair = match(observed, simulated)
    metrics: dict[str, Callable[[], Finding]] = {
        "annual maxima": lambda: annual_maxima(pair),
        "seasonal cycle": lambda: cycle(pair, SEASONS, seed),
        "daily cycle": lambda: cycle(pair, HOURS, seed),
        "temperature scaling": lambda: temperature_scaling(pair, covariate, quantile),
        "duration scaling": lambda: duration_scaling(pair),
        "spatial structure": lambda: spatial_structure(pair, coordinates),
        "temporal clustering": lambda: temporal_clustering(pair),
    }
    sites = [str(site) for site in pair[0].steps]
    notes = dict.fromkeys(metrics, f"Needs a site with {FEWEST_YEARS} years on both sides.")
    details, contrasts = {}, []
    for name in metrics if sites else ():
        try:
            finding = metrics[name]()
        except FitError as reason:
            notes[name] = str(reason)
            continue
        notes[name], details[name] = finding.note, finding.detail
        contrasts += [(name, *measure) for measure in finding.contrasts.items()]

    share = significance / max(len(contrasts), 1)
    rows = [
        [name, measure, c.observed, c.simulated, c.difference, c.limit(share), c.p_value]
        for name, measure, c in contrasts
    ]
    table = pd.DataFrame(rows, columns=COLUMNS)
    table["verdict"] = np.where(table["difference"].abs() <= table["limit"], "pass", "fail")
    verdicts = {name: "pass" if name in details else "skipped" for name in metrics}
    verdicts |= dict.fromkeys(table["metric"][table["verdict"] == "fail"], "fail")
    return Scorecard(table, verdicts, notes, details, sites, significance)
