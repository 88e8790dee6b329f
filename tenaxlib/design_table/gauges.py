"""Before the method: turn each gauge into its events by duration, and screen the gauges.

One gauge must not spoil a region. So short records and copies are set aside, and so are the
readings of a thermometer that tells nothing. Durations are in seconds.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib.analysis.depths import sliding_factor
from tenaxlib.errors import (
    DataWarning,
    FitError,
    InputError,
    MissingDataWarning,
    NoOverlapError,
    collected,
    pass_on,
    quietly,
    warn,
)
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import counted, name_key, spell, spell_years
from tenaxlib.events.durations import by_name, events_by_duration, for_each
from tenaxlib.events.sample import Events
from tenaxlib.record.record import Record

Source = Record | Mapping[Any, Events]  # a gauge as it is given: its record, or events by duration
_FEWEST_YEARS = 4
_FEWEST_EVENTS = 40
_USUAL_MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320)
_LEAST_SPREAD = 0.3  # °C; the temperatures of a year's storms vary more, even at the equator


@dataclass(frozen=True, eq=False)
class Gauge:
    """One gauge's events by rising duration, starting at its step.

    `temperatures` and `dew_points` hold the events' values by duration, if they can be used.
    """

    name: str
    events: dict[int, Events]
    temperatures: dict[int, Floats]
    dew_points: dict[int, Floats]
    location: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()

    @property
    def step(self) -> int:
        return min(self.events)

    @property
    def durations(self) -> Floats:
        return np.array(list(self.events))

    @property
    def years(self) -> tuple[int, ...]:
        return self.events[self.step].years

    def maxima(self, sliding: bool) -> Floats:
        """The annual maxima by duration and year."""
        depths = np.array([events.annual_maxima() for events in self.events.values()])
        if sliding:
            depths *= sliding_factor(self.durations / self.step)[:, None]
        return depths


def fitted_durations(gauges: list[Gauge]) -> list[int]:
    """The durations at which a region is fitted: all that any of its gauges has."""
    return sorted({duration for gauge in gauges for duration in gauge.events})


def spellings(station: str) -> list[str]:
    """'De Bilt (260)' is also called 'De Bilt' and '260'."""
    parts = re.fullmatch(r"(.+) \((.+)\)", station)
    return [station, *parts.groups()] if parts else [station]


def station_called(text: str, stations: list[str]) -> str:
    """The one station that goes by this name, in any case and without accents; or else `text`."""
    matches = [name for name in stations if name_key(text) in map(name_key, spellings(name))]
    return matches[0] if len(matches) == 1 else text


def by_station(given: Any) -> dict[str, Source]:
    """Each station's record or, at all stations alike, its events by duration."""
    if isinstance(given, Record):
        return {given.station or "gauge": given}
    if not isinstance(given, Mapping) or not given:
        raise InputError("Give a Record, or a dict with a Record for each station's name.")
    if all(isinstance(each, Events) for each in given.values()):
        given = {"gauge": given}
    check.require_few("gauges", len(given))
    stations = {str(name): each for name, each in given.items()}
    if len(stations) < len(given):
        raise InputError("Two stations have the same name. Give each its own.")
    if all(isinstance(each, Record) for each in stations.values()):
        return stations
    if not all(isinstance(each, Mapping) for each in stations.values()):
        raise InputError(
            "Give every station as a Record, made with Record(...) or read_record(...), or every "
            "station as its events_by_duration."
        )
    stations = {name: by_name(name, each, Events) for name, each in stations.items()}
    longest_durations = {list(events)[-1] for events in stations.values()}
    if len(longest_durations) > 1:
        raise InputError(
            "The stations' events differ in their longest duration. Give all the same."
        )
    return stations


def gauges_from(
    stations: Mapping[str, Source], conventions: dict[str, Any], with_dew_point: bool
) -> tuple[list[Gauge], dict[str, str]]:
    """The gauges that can take part, and the reason for each that cannot."""
    skipped = {}

    def attempt(name: str) -> Gauge | None:
        try:
            source = stations[name]
            if isinstance(source, Record):
                return _from_record(name, source, conventions, with_dew_point)
            return _from_events(name, source)
        except InputError as error:
            skipped[name] = str(error)
            return None

    gauges = for_each(stations, attempt, are_stations=True)
    return [gauge for gauge in gauges.values() if gauge], skipped


def _from_events(name: str, given: Mapping[Any, Events]) -> Gauge:
    events = {check.seconds("duration", duration): each for duration, each in given.items()}
    _require_fittable(list(events.values()))
    dew_points = {
        duration: each.table["dew_point"].to_numpy(dtype=float)
        for duration, each in events.items()
        if "dew_point" in each.table
    }
    return Gauge(name, events, _temperatures(events), dew_points)


def _from_record(
    name: str, record: Record, conventions: dict[str, Any], with_dew_point: bool
) -> Gauge:
    # The durations do not follow those asked for, so asking for another changes no depth.
    step = check.seconds("step", record.step)
    gap = check.seconds("dry_gap", conventions["dry_gap"])
    longest = max(gap // step, 1) * step
    usual = 60 * np.array(_USUAL_MINUTES)
    usual = usual[(usual % step == 0) & (usual < longest)]
    durations = sorted({step, *usual.tolist(), longest})

    def find_events(covariate: str | None) -> dict[int, Events]:
        options = conventions | {"covariate": covariate}
        try:
            found = events_by_duration(record, map(spell, durations), **options)
        except NoOverlapError as error:
            warn(DataWarning, f"{error} Until then the gauge takes part with its rain alone.")
            return find_events(None)
        return dict(zip(durations, found.values(), strict=True))

    covariate = conventions["covariate"]
    if covariate == "dew-point" and record.dew_point is None:
        covariate = None
    with collected() as caught:
        events = find_events(covariate)
    _require_fittable(list(events.values()))
    # Every gauge of a region has gaps, so those are noted, and only the other doubts are warned of.
    notes = list(record.notes)
    for warning in caught:
        if isinstance(warning, MissingDataWarning):
            notes.append(str(warning))
        else:
            pass_on(warning)
    dew_points = {}
    if with_dew_point and covariate == "air" and record.dew_point is not None:
        with quietly():
            dew_points = _temperatures(find_events("dew-point"))
    return Gauge(name, events, _temperatures(events), dew_points, record.location, tuple(notes))


def _temperatures(events: dict[int, Events]) -> dict[int, Floats]:
    """The events' temperatures by duration, or nothing if none is known."""
    found = {duration: each.temperature for duration, each in events.items()}
    return found if any(np.isfinite(each).any() for each in found.values()) else {}


def _require_fittable(events: list[Events]) -> None:
    if len({each.years for each in events}) > 1:
        raise InputError("Its durations differ in their years. Take all from one record.")
    years = len(events[0].years)
    storms = min(map(len, events))
    if years < _FEWEST_YEARS or storms < _FEWEST_EVENTS:
        raise FitError(
            f"It has {counted(years, 'valid year')} and {counted(storms, 'storm')}, and a "
            f"design needs {_FEWEST_YEARS} and {_FEWEST_EVENTS}. Use a longer record, or let "
            "gappier years count with max_missing (--max-missing)."
        )
    for each in events:
        in_the_tail = min(4 * years, storms // 2)
        heaviest = np.unique(np.sort(each.depth)[-in_the_tail:])
        if len(heaviest) < 3:
            raise FitError(
                f"Its heaviest storms all peak at {' or '.join(f'{x:g}' for x in heaviest)} mm. "
                "Check that the values are depths, and not wet-or-dry flags or capped."
            )


def without_copies(gauges: list[Gauge]) -> tuple[list[Gauge], dict[str, str]]:
    """The gauges, and the reason for each that repeats one with as many years or more."""
    years = np.unique(np.concatenate([gauge.years for gauge in gauges]))
    longest_first = sorted(gauges, key=lambda gauge: -len(gauge.years))
    log_depths = np.array([_heaviest_log_depths(gauge, years) for gauge in longest_first])
    copies = {}
    for number, gauge in enumerate(longest_first):
        # Two gauges are twins if most of the storms that both have agree to half a per cent.
        gaps = np.abs(log_depths[:number] - log_depths[number])
        shared = np.isfinite(gaps).sum(axis=1)
        alike = (gaps < 0.005).sum(axis=1)
        is_twin = (shared >= 6) & (alike >= 0.7 * shared)
        twins = [longest_first[each] for each in np.flatnonzero(is_twin)]
        same = [twin for twin in twins if twin.step == gauge.step]
        if same:
            copies[gauge.name] = (
                f"It has the same storms as {same[0].name}, so it is a copy and no neighbour. "
                "Give each gauge once, with all its years under one name."
            )
        elif twins:
            warn(
                DataWarning,
                f"{gauge.name} has the same storms as {twins[0].name} at another step, so their "
                "years count twice. Give only the finer record.",
            )
    return [gauge for gauge in gauges if gauge.name not in copies], copies


def _heaviest_log_depths(gauge: Gauge, years: Floats) -> Floats:
    """ln of each year's three heaviest storms, and NaN for a year that the gauge lacks."""
    events = gauge.events[max(gauge.events)]
    found = np.full((len(years), 3), np.nan)
    for row, year in zip(found, years, strict=True):
        heaviest = np.sort(events.depth[events.year == year])[::-1][:3]
        row[: len(heaviest)] = np.log(heaviest)
    return found.ravel()


def with_sound_thermometers(gauges: list[Gauge]) -> list[Gauge]:
    """The gauges, less the temperatures that hardly vary or that cover too few storms."""
    spreads = [np.nanstd(gauge.temperatures[gauge.step]) for gauge in gauges if gauge.temperatures]
    usual_spread = float(np.median(spreads)) if spreads else 0.0
    least_spread = max(_LEAST_SPREAD, usual_spread / 5)
    screened = []
    for gauge in gauges:
        temperatures, doubt = _usable_readings(gauge, gauge.temperatures, least_spread)
        if doubt:
            warn(DataWarning, f"The temperature at {gauge.name} {doubt}", [gauge.name])
        dew_points, _ = _usable_readings(gauge, gauge.dew_points, _LEAST_SPREAD)
        screened.append(replace(gauge, temperatures=temperatures, dew_points=dew_points))
    return screened


def _usable_readings(
    gauge: Gauge, values: dict[int, Floats], least_spread: float
) -> tuple[dict[int, Floats], str]:
    """The usable temperatures or dew points, and the end of a sentence on why the rest are not."""
    if len(values) < len(gauge.events):
        return {}, ""
    by_year = pd.Series(values[gauge.step]).groupby(gauge.events[gauge.step].year)
    spread = by_year.std()[by_year.count() >= 8]
    stuck_years = spread.index[spread < least_spread].tolist()
    doubt = ""
    if stuck_years:
        doubt = (
            f"hardly varies in {spell_years(stuck_years)}, and is left out there. "
            "Check the thermometer."
        )
    kept = {}
    for duration, events in gauge.events.items():
        kept[duration] = np.where(np.isin(events.year, stuck_years), np.nan, values[duration])
        known = np.isfinite(kept[duration])
        heavy = events.depth >= np.quantile(events.depth, 0.9)
        if min(known.mean(), known[heavy].mean()) < 0.5:
            return {}, (
                f"{doubt or 'has long gaps.'} It covers under half of the storms, or of the heavy "
                "ones, so the gauge takes part with its rain alone. Fill the gaps from a "
                "thermometer nearby."
            )
    return kept, doubt
