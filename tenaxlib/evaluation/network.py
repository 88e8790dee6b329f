"""Observed and simulated records, matched site by site and put on the same footing."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, MissingDataWarning, blaming, warn
from tenaxlib.errors.text import agreeing, counted, spell
from tenaxlib.evaluation.maxima import maxima_of
from tenaxlib.evaluation.steps import RainSeries, Steps, as_record, step_of
from tenaxlib.events.years import MAX_MISSING
from tenaxlib.record.quality import DAY, HOUR
from tenaxlib.record.record import Record

Sites: TypeAlias = RainSeries | pd.DataFrame | Mapping[Hashable, RainSeries]
FEWEST_YEARS = 8
_HOURS = (1, 2, 6, 12, 24, 48, 72)


@dataclass(frozen=True, eq=False)
class Network:
    """One side of the comparison. `steps` holds only the years that are nearly complete."""

    name: str
    step: int
    steps: dict[Hashable, Steps]
    maxima: dict[Hashable, pd.DataFrame]

    def by_site(self, hours: float) -> pd.DataFrame:
        """The annual maxima of one duration: a row for each year, a column for each site."""
        columns = {}
        for site, table in self.maxima.items():
            columns[site] = table[table["hours"] == hours].set_index("year")["depth"]
        return pd.concat(columns, axis=1).sort_index()


def match(observed: Sites, simulated: Sites) -> tuple[Network, Network]:
    """Both sides at a common step, with the sites that have enough years on both."""
    gauges = _records(observed, "observed")
    model = _records(simulated, "simulated")
    odd = [site for site in gauges | model if site not in gauges or site not in model]
    if odd:
        raise InputError(
            f"The sites {odd} are on one side only. Give observed and simulated the same sites, "
            "under the same names."
        )
    records = [*gauges.values(), *model.values()]
    if len({record.rain.index.tz is None for record in records}) > 1:
        message = "Some stamps have a time zone and others do not. Those without are taken as UTC."
        warn(MissingDataWarning, message)
    step = math.lcm(*(step_of(record, sliding=False) for record in records))
    if DAY % step:
        raise InputError(
            f"The shortest step that all records share is {spell(step)}, which does not divide a "
            "day. Give hourly or daily rain, or rain at a step between."
        )
    # Sliding maxima are larger than clock-hour ones, so both sides must slide alike.
    finest = math.lcm(*(step_of(record) for record in records))
    lengths = sorted({step, *(HOUR * h for h in _HOURS if HOUR * h % step == 0)})
    pair = Network("observed", step, {}, {}), Network("simulated", step, {}, {})
    short = []
    for site in gauges:
        both = [Steps(gauges[site], step), Steps(model[site], step)]
        if any(len(steps.valid_years) < FEWEST_YEARS for steps in both):
            short.append(site)
            continue
        for network, steps in zip(pair, both, strict=True):
            fine = steps if finest == step else Steps(steps.record, finest)
            network.maxima[site] = maxima_of(fine, lengths)
            steps.depth[~np.isin(steps.year, steps.valid_years)] = np.nan
            network.steps[site] = steps
    if short:
        cause = f"for want of {FEWEST_YEARS} nearly complete years on both sides"
        warn(MissingDataWarning, f"Left out {cause}: {short}.")
    for network in pair:
        _report_gaps(network)
    return pair


def _records(given: Sites, name: str) -> dict[Hashable, Record]:
    if isinstance(given, pd.DataFrame) and given.columns.has_duplicates:
        raise InputError(f"{name} has two columns of one name. Give one column for each site.")
    sites = dict(given.items()) if isinstance(given, Mapping | pd.DataFrame) else {"site": given}
    if not sites:
        raise InputError(f"{name} holds no site. Give a Record, or a dict of them.")
    records = {}
    for site, rain in sites.items():
        with blaming(f"{name}, {site}"):
            records[site] = as_record(rain)
    return records


def _report_gaps(network: Network) -> None:
    dropped = gappy = kept = 0  # site-years
    for site, steps in network.steps.items():
        invalid = steps.missing.index.difference(steps.valid_years)
        dropped += len(invalid)
        gappy += np.sum(steps.missing[steps.valid_years] > 0)
        kept += invalid.isin(network.maxima[site]["year"]).sum()
    parts = []
    if dropped:
        cause = f"{counted(dropped, 'site-year', 'miss')} over {100 * MAX_MISSING:g} %"
        parts.append(f"{cause} of their steps and {agreeing(dropped, 'were')} left out")
    if kept:
        parts.append(f"{kept} of them still give annual maxima, by the rule for missing years")
    if gappy:
        cause = f"{counted(gappy, 'site-year', 'have')} short gaps"
        parts.append(f"{cause}, which {agreeing(gappy, 'count')} as dry")
    if parts:
        warn(MissingDataWarning, f"In the {network.name} rain, {'; '.join(parts)}.")
