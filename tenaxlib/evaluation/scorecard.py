"""The scorecard, after Table 6 of the paper: all the metrics in one call, each with its verdict.

`evaluate` comes first, and the metrics follow. Each metric sets the observed and the simulated
network side by side. It raises a `FitError` if the records cannot support it, and is then skipped.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tenaxlib.errors import FitError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.errors.text import spell
from tenaxlib.evaluation import duration, extremes, maxima, temperature
from tenaxlib.evaluation.maxima import FEWEST_SHARED
from tenaxlib.evaluation.network import FEWEST_YEARS, Network, Sites, match
from tenaxlib.evaluation.steps import WET
from tenaxlib.evaluation.temperature import Covariate
from tenaxlib.evaluation.uncertainty import Contrast, Estimate, jackknife, shuffle_years, welch
from tenaxlib.record.quality import HOUR, YEAR

Pair = tuple[Network, Network]  # observed, simulated
_COLUMNS = ["metric", "measure", "observed", "simulated", "difference", "limit", "p_value"]
_BLIND = 0.2  # a limit this wide, as a share of the mean maximum, often lets an error of 30 % pass
_PER_YEAR = np.array([50, 35, 20, 10, 5])  # exceedances a year, for the clusters' thresholds
_JUDGED = 2  # the position of the threshold that gets a verdict
_RUN = 3  # steps below the threshold that end a cluster


@dataclass(frozen=True)
class _Finding:
    """One metric's result: a contrast for each measure, the table behind its plot, and a note."""

    contrasts: dict[str, Contrast]
    detail: pd.DataFrame
    note: str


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
        The chance that a perfect model fails anywhere on the card.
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
        rows = self.table[self.table["metric"] == "annual maxima"]
        return bool((rows["limit"] > _BLIND * rows["observed"]).any())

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
    observed : Record, pandas.Series, dict of them, or pandas.DataFrame
        The gauges' rain, in mm for each step. A dict or a table has an entry or a column for each
        site.
    simulated : Record, pandas.Series, dict of them, or pandas.DataFrame
        The model's rain. It needs the same sites as `observed`, but not the same years or step.
    coordinates : pandas.DataFrame, optional
        Indexed by site, with `x_km` and `y_km`, or `latitude` and `longitude` in degrees. Without
        them, the spatial structure is skipped.
    covariate : {"dew-point", "air"}, optional
        The default is the dew point if every record has it, and otherwise the air temperature.
    quantile : float
        The quantile of the wet steps whose scaling with temperature is judged.
    significance : float
        The chance that a perfect model fails anywhere on the card, from above 0.001 to below
        0.5. It is shared equally among the measures (Bonferroni's rule).
    seed : int
        The seed of the shuffles that test the cycles.

    Returns
    -------
    Scorecard
        The verdict on each metric, with the numbers behind it.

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
    metrics: dict[str, Callable[[], _Finding]] = {
        "annual maxima": lambda: _annual_maxima(pair),
        "seasonal cycle": lambda: _cycle(pair, extremes.SEASONS, extremes.season_of, seed),
        "daily cycle": lambda: _daily_cycle(pair, seed),
        "temperature scaling": lambda: _temperature_scaling(pair, covariate, quantile),
        "duration scaling": lambda: _duration_scaling(pair),
        "spatial structure": lambda: _spatial_structure(pair, coordinates),
        "temporal clustering": lambda: _temporal_clustering(pair),
    }
    sites = [str(site) for site in pair[0].steps]
    notes = dict.fromkeys(metrics, f"Needs a site with {FEWEST_YEARS} years on both sides.")
    findings = {}
    if sites:
        for name, metric in metrics.items():
            try:
                findings[name] = metric()
                notes[name] = findings[name].note
            except FitError as reason:
                notes[name] = str(reason)
    table = _judged(findings, significance)
    verdicts = {name: "pass" if name in findings else "skipped" for name in metrics}
    verdicts |= dict.fromkeys(table["metric"][table["verdict"] == "fail"], "fail")
    details = {name: finding.detail for name, finding in findings.items()}
    return Scorecard(table, verdicts, notes, details, sites, significance)


def _judged(findings: dict[str, _Finding], significance: float) -> pd.DataFrame:
    """The scorecard's table. The measures share the `significance` equally."""
    measures = sum(len(finding.contrasts) for finding in findings.values())
    rows = []
    for name, finding in findings.items():
        for measure, contrast in finding.contrasts.items():
            values = [contrast.observed, contrast.simulated, contrast.difference]
            limit = contrast.limit(significance / measures)
            rows.append([name, measure, *values, limit, contrast.p_value])
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table["verdict"] = np.where(table["difference"].abs() <= table["limit"], "pass", "fail")
    return table


def _annual_maxima(pair: Pair) -> _Finding:
    def mean(table: pd.DataFrame) -> Estimate:
        depths = table.to_numpy()
        return jackknife(lambda kept: np.nanmean(depths[kept], axis=0).mean(), table.index)

    observed, simulated = pair
    contrasts = {}
    for hours in _short_and_daily(pair):
        contrast = welch(mean(observed.by_site(hours)), mean(simulated.by_site(hours)))
        contrasts[f"mean {hours}h maximum (mm)"] = contrast
    tables = []
    for site in observed.maxima:
        table = maxima.compare_maxima(observed.maxima[site], simulated.maxima[site])
        for network in pair:
            for hours, rows in network.maxima[site].groupby("hours"):
                trend = maxima.mann_kendall(rows["depth"], rows["year"])
                table.loc[hours, f"{network.name}_trend_p"] = trend["p_value"]
        tables.append(table.reset_index().assign(site=str(site)))
    detail = pd.concat(tables, ignore_index=True)
    rejected = (detail[["p_value", "observed_trend_p", "simulated_trend_p"]] < 0.05).sum()
    note = (
        f"Of {len(detail)} series (sites times durations), Kolmogorov-Smirnov rejects "
        f"{rejected['p_value']} at 5 %. Mann-Kendall finds a trend in "
        f"{rejected['observed_trend_p']} observed and {rejected['simulated_trend_p']} simulated."
    )
    return _Finding(contrasts, detail, note)


def _daily_cycle(pair: Pair, seed: int) -> _Finding:
    """When the peaks fall. The `bins` are `SEASONS` or `HOURS`."""
    if pair[0].step > HOUR:
        raise FitError(f"Needs hourly rain, and the common step is {spell(pair[0].step)}.")
    return _cycle(pair, extremes.HOURS, extremes.hour_of, seed)


def _cycle(pair: Pair, bins: pd.Index, bin_of: Callable[[Ints], Ints], seed: int) -> _Finding:
    """When the peaks fall. `bin_of` gives the position of a time among the `bins`."""
    step = pair[0].step
    run = math.ceil(extremes.SHORTEST_GAP / step)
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
    observed, simulated = counts
    totals = [table.sum(axis=0).astype(int) for table in counts]
    detail = _stacked([pd.DataFrame({bins.name: bins, "count": total}) for total in totals])
    note = f"{observed.sum():.0f} observed and {simulated.sum():.0f} simulated peaks."
    contrast = shuffle_years(observed, simulated, check.generator(seed))
    return _Finding({f"divergence of {spell(step)} peaks": contrast}, detail, note)


def _temperature_scaling(pair: Pair, covariate: str | None, quantile: float) -> _Finding:
    covariate = _common_covariate(pair, covariate)
    samples = []
    for network in pair:
        wet = temperature.wet_steps(network.steps.values(), covariate, f"{network.name} wet steps")
        if wet["year"].nunique() < FEWEST_SHARED:
            raise FitError(f"The {network.name} temperature covers too few years of the rain.")
        samples.append(temperature.points_of(wet, quantile))
    knots = []
    curves = []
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
        f"The {quantile:g} quantile against daily {covariate} temperature. Change points: "
        f"{knots[0]:g} °C observed, {knots[1]:g} °C simulated."
    )
    return _Finding(contrasts, _stacked(curves), note)


def _common_covariate(pair: Pair, covariate: str | None) -> str:
    """The covariate that was asked for or, by default, the best that every record has."""
    records = [steps.record for network in pair for steps in network.steps.values()]
    wanted = [covariate] if covariate else ["dew-point", "air"]
    for name in wanted:
        if all(temperature.readings_of(record, name) is not None for record in records):
            return name
    raise FitError(f"Needs {' or '.join(wanted)} temperature at every site, on both sides.")


def _rates(points: temperature.Points, years: Ints, knot: float) -> Estimate:
    """The rate overall, below the knot and above it, in % per °C, and the goodness of fit."""
    start = points.line(knot, np.append(points.guess, 0))

    def measure(kept: Flags) -> Floats:
        part = points.weighted(kept)
        line = part.line(knot, start)
        slopes = [part.line(None, points.guess)[1], line[1], line[1] + line[2]]
        return np.append(100 * np.expm1(slopes), part.goodness(part.loss(knot, line)))

    return jackknife(measure, years)


def _duration_scaling(pair: Pair) -> _Finding:
    estimates = []
    tables = []
    for network in pair:
        sites = list(network.maxima.values())
        # Sites are pooled once each is scaled to the same mean; exponents and shape are unmoved.
        scaled = [site.assign(depth=site["depth"] / (site["depth"].mean() or 1)) for site in sites]
        estimates.append(duration.Likelihood.of(pd.concat(scaled)).estimate())
        means = pd.concat(sites).groupby("hours")["depth"].mean()
        tables.append((means / means.index).rename("intensity").reset_index())
    observed, simulated = estimates
    names = ("eta1", "eta2", "xi")
    contrasts = {name: welch(observed, simulated, duration.NAMES.index(name)) for name in names}
    note = f"The multiscaling GEV from {tables[0]['hours'].min():g} to 72 h, pooled over the sites."
    return _Finding(contrasts, _stacked(tables), note)


def _spatial_structure(pair: Pair, coordinates: pd.DataFrame | None) -> _Finding:
    sites = pd.Index(list(pair[0].steps))
    if len(sites) < 2 or coordinates is None:
        raise FitError("Needs two or more sites, with their coordinates.")
    apart = maxima.distances(coordinates, sites)
    contrasts = {}
    tables = []
    for hours in _short_and_daily(pair):
        sides = [network.by_site(hours).to_numpy() for network in pair]
        shared = np.min([maxima.shared_years(values).sum(axis=0) for values in sides], axis=0)
        usable = shared >= FEWEST_SHARED
        if not usable.any():
            raise FitError(f"Needs two sites that share {FEWEST_SHARED} years.")
        near = usable & (apart <= np.median(apart[usable]))
        observed, simulated = (maxima.binned_madogram(values, near[None]) for values in sides)
        contrasts[f"madogram of {hours}h maxima"] = welch(observed, simulated)
        bins = maxima.in_bins(apart, usable, 4)
        madograms = [maxima.madogram_table(values, apart, bins, 0.95) for values in sides]
        tables.append(_stacked(madograms).assign(hours=hours))
    note = f"The nearer half of the pairs: {near.sum()}, up to {apart[near].max():.0f} km apart."
    return _Finding(contrasts, pd.concat(tables, ignore_index=True), note)


def _temporal_clustering(pair: Pair) -> _Finding:
    levels = 1 - _PER_YEAR * pair[0].step / YEAR
    judged = []
    tables = []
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
    return _Finding(contrasts, _stacked(tables), note)


def _cluster_size(network: Network, thresholds: Floats) -> Estimate:
    """The mean number of exceedances in a cluster, with a threshold (mm) for each site."""
    years = []
    opens = []
    for steps, threshold in zip(network.steps.values(), thresholds, strict=True):
        above = np.flatnonzero(steps.depth > max(threshold, WET))
        years.append(steps.year[above])
        opens.append(extremes.opens_cluster(above, _RUN))
    year = np.concatenate(years)
    first = np.concatenate(opens)
    if len(np.unique(year[first])) < 5:
        raise FitError(f"The {network.name} rain has heavy steps in fewer than 5 years.")
    return jackknife(lambda kept: 1 / first[kept].mean(), year)


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The observed table above the simulated one, with a column `source` to tell them apart."""
    both = pd.concat(tables, keys=["observed", "simulated"], names=["source"])
    return both.reset_index("source").reset_index(drop=True)


def _short_and_daily(pair: Pair) -> list[int]:
    """The durations that are judged, in hours."""
    return sorted({pair[0].step // HOUR, 24})
