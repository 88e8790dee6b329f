"""Turn each gauge into its events by duration, and set aside those that cannot serve."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tenaxlib import _checks as check
from tenaxlib._checks import Floats
from tenaxlib._text import counted, name_key, spell
from tenaxlib.analysis.consistency import sliding_factor
from tenaxlib.errors import (
    DataWarning,
    FitError,
    InputError,
    MissingDataWarning,
    NoOverlapError,
    quietly,
    recorded,
    warn,
)
from tenaxlib.events.durations import by_name, events_by_duration, for_each
from tenaxlib.events.sample import Events
from tenaxlib.record import Record

Source = Record | Mapping[Any, Events]  # a gauge as it is given: its record, or events by duration
FEWEST_YEARS = 4
_FEWEST_EVENTS = 40
_USUAL = [60 * minutes for minutes in (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320)]


@dataclass(frozen=True, eq=False)
class Gauge:
    """One gauge's events by rising duration. Durations are in seconds, and start at its step.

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


def spellings(station: str) -> list[str]:
    """'De Bilt (260)' is also called 'De Bilt' and '260'."""
    parts = re.fullmatch(r"(.+) \((.+)\)", station)
    return [station, *(parts.groups() if parts else [])]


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
    if len({list(each)[-1] for each in stations.values()}) > 1:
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
    events = {check.seconds("duration", length): each for length, each in given.items()}
    _require_fittable(list(events.values()))
    dew_points = {
        length: each.table["dew_point"].to_numpy(dtype=float)
        for length, each in events.items()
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
    durations = sorted({step, longest, *(n for n in _USUAL if n % step == 0 and n < longest)})

    def find(covariate: str | None) -> dict[int, Events]:
        options = conventions | {"covariate": covariate}
        try:
            found = events_by_duration(record, map(spell, durations), **options)
        except NoOverlapError as error:
            warn(DataWarning, f"{error} Until then the gauge takes part with its rain alone.")
            return find(None)
        return dict(zip(durations, found.values(), strict=True))

    covariate = conventions["covariate"]
    if covariate == "dew-point" and record.dew_point is None:
        covariate = None
    with recorded() as caught:
        events = find(covariate)
    _require_fittable(list(events.values()))
    notes = list(record.notes)
    for warning in caught:
        if issubclass(warning.category, MissingDataWarning):
            notes.append(str(warning.message))
        else:
            warn(warning.category, str(warning.message))
    dew_points = {}
    if with_dew_point and covariate == "air" and record.dew_point is not None:
        with quietly():
            dew_points = _temperatures(find("dew-point"))
    return Gauge(name, events, _temperatures(events), dew_points, record.location, tuple(notes))


def _temperatures(events: dict[int, Events]) -> dict[int, Floats]:
    found = {length: each.temperature for length, each in events.items()}
    return found if any(np.isfinite(each).any() for each in found.values()) else {}


def _require_fittable(events: list[Events]) -> None:
    if len({each.years for each in events}) > 1:
        raise InputError("Its durations differ in their years. Take all from one record.")
    years = len(events[0].years)
    storms = min(map(len, events))
    if years < FEWEST_YEARS or storms < _FEWEST_EVENTS:
        raise FitError(
            f"It has {counted(years, 'valid year')} and {counted(storms, 'storm')}, and a "
            f"design needs {FEWEST_YEARS} and {_FEWEST_EVENTS}. Use a longer record, or let "
            "gappier years count with max_missing (--max-missing)."
        )
    for each in events:
        heaviest = np.unique(np.sort(each.depth)[-min(4 * years, storms // 2) :])
        if len(heaviest) < 3:
            raise FitError(
                f"Its heaviest storms all peak at {' or '.join(f'{x:g}' for x in heaviest)} mm. "
                "Check that the values are depths, and not wet-or-dry flags or capped."
            )
