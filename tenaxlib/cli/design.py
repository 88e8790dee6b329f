"""`tenax design`: read the gauges, make the table, find the site in it, and write the files."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import typer

from tenaxlib._numerics.globe import kilometres
from tenaxlib.cli import commands, outputs
from tenaxlib.cli.design_files import Storms, as_workbook
from tenaxlib.cli.design_text import climates, design_as_data, design_as_text, full_table
from tenaxlib.cli.formats import as_csv, as_json
from tenaxlib.cli.inputs import is_given, shifts_of
from tenaxlib.cli.options import numbers
from tenaxlib.cli.terminal import progress
from tenaxlib.design_table.gauges import spellings, station_called
from tenaxlib.design_table.method import design, design_periods
from tenaxlib.design_table.result import Design
from tenaxlib.errors import DataWarning, InputError, TenaxWarning, listening, pass_on, quietly, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.text import counted, name_key
from tenaxlib.io.options import EVERY_COLUMN, Options
from tenaxlib.io.stations import Stations, read_stations

_FARTHEST_MODEL = 200  # km; about half the diagonal of a coarse global model's cell
_LEAST_WEIGHT = 0.01  # of a gauge at a place, for its warnings to matter there
# A number of degrees, which a letter of the compass may follow.
_DEGREES = r"\s*([-+]?\d+(?:\.\d*)?)\s*°?\s*([{}]?)\s*"
_POSITION = re.compile(rf"{_DEGREES.format('NS')}[,; ]{_DEGREES.format('EW')}")


def run(given: commands.Design, messages: list[str]) -> str:
    """`tenax design`."""
    periods, period = _periods(given)
    storm_seconds = None
    if given.storm_duration is not None:
        storm_seconds = check.seconds("--storm-duration", given.storm_duration)
    ratios = _ratios(given.ratios)
    _check_outputs(given)
    shifts, notes = shifts_of(given.models, given.change, given.conventions)

    # With a site, the warnings wait until it is known which gauges matter there.
    waiting: list[TenaxWarning] = []
    elsewhere: list[str] = []
    try:
        with listening(waiting.append if given.site else pass_on):
            stations = _read(given)
            region = _design(given, stations, periods, shifts, ratios)
            if storm_seconds:
                region = region.with_duration(storm_seconds)
            result = _site_of(region, given.site, stations.aliases) if given.site else region
        elsewhere = _about_other_gauges(waiting, result)
    finally:  # if the run fails, any of the warnings may name the cause
        for warning in waiting:
            if str(warning) not in elsewhere:
                pass_on(warning)
    if elsewhere:
        count = counted(len(elsewhere), "warning")
        typer.echo(f"Note: --json and the page's appendix have {count} on other gauges.", err=True)

    notes += stations.notes + compare_with_model(result, shifts, given.models.point)
    # The summary leads with one row for each station.
    lead = result.table[result.table["period"] == period]
    lead_minutes = storm_seconds / 60 if storm_seconds else lead["minutes"].min()
    lead = lead[lead["minutes"] == lead_minutes]
    _write(given, result, region, lead, stations.files, messages, notes + elsewhere)
    if given.json:
        remarks = {"warnings": messages + elsewhere, "notes": notes}
        return as_json(design_as_data(result, lead) | remarks)
    return design_as_text(result, lead)


def _check_outputs(given: commands.Design) -> None:
    """Refuse what cannot be written, before any long work."""
    paths = [given.csv, given.xlsx, given.storm, given.output]
    outputs.require_free(paths, [*given.paths, *given.models.files()])
    outputs.require_csv("--csv", given.csv)
    outputs.require_ending("--output", given.output, *outputs.PAGES)
    outputs.require_ending("--xlsx", given.xlsx, ".xlsx")
    outputs.require_ending("--storm", given.storm, ".csv", ".dat")


def _periods(given: commands.Design) -> tuple[list[float], float]:
    """The table's periods, and the one that the answer leads with and the storm has."""
    periods = numbers("--return-periods", given.return_periods, float)
    if is_given(given.context, "storm_period") or (given.storm and given.storm_period in periods):
        period = given.storm_period
    else:
        period = 100 if 100 in periods else max(periods)
    return design_periods([*periods, period]).tolist(), period


def _ratios(text: str | None) -> dict[check.Duration, float] | None:
    """Each duration's share of the hourly depth, from "10min=0.6,30min=0.85"."""
    if text is None:
        return None
    try:
        pairs = [part.split("=") for part in text.split(",")]
        ratios: dict[Any, float] = {duration.strip(): float(ratio) for duration, ratio in pairs}
    except ValueError:
        raise InputError(f"--ratios is {text!r}. Write them as 10min=0.6,30min=0.85.") from None
    if len(ratios) < len(pairs):
        raise InputError(f"--ratios is {text!r}. Give each duration once.")
    return ratios


def _read(given: commands.Design) -> Stations:
    """Read every gauge that can be read, and warn of the others."""
    keywords = given.reading.keywords()
    if given.wide:
        keywords["rain_column"] = EVERY_COLUMN
    stations = read_stations(given.paths, Options(**keywords), outputs.is_a_result)
    if not stations.records:
        reasons = [f"{name}: {reason}" for name, reason in stations.skipped.items()]
        raise InputError(
            f"No gauge can be read. {' '.join(reasons[:3]) or 'Check the paths and --station-id.'}"
        )
    # An unread file may belong to any gauge, so these warnings name no station.
    for name, reason in stations.skipped.items():
        warn(DataWarning, f"Skipped {name}: {reason}")
    return stations


def _design(
    given: commands.Design,
    stations: Stations,
    periods: list[float],
    shifts: pd.DataFrame | None,
    ratios: dict[check.Duration, float] | None,
) -> Design:
    """The design for all the gauges."""
    with progress("Design", total=1, bar_format="{l_bar}{bar}") as advance:
        region = design(
            stations.records,
            None if given.durations is None else given.durations.split(","),
            periods,
            warming=shifts,
            ratios=ratios,
            sliding=bool(given.sliding),
            replicates=given.replicates,
            level=given.level,
            seed=given.seed,
            progress=advance,
            **given.conventions.keywords(),
        )
    return replace(region, skipped=stations.skipped | region.skipped)


def _site_of(region: Design, text: str, aliases: Mapping[str, str]) -> Design:
    """The design at `--site`. `aliases` has the gauges' other names, from the positions' table."""
    names = [*region.stations.index, *region.skipped]
    if station_called(text, names) in names:
        return region.at(text)
    return region.at(_as_position(text) or aliases.get(name_key(text), text))


def _as_position(text: str) -> tuple[float, float] | None:
    """From '-27.4,-49.6', or from '27.4 S 49.6 W', as the command prints it."""
    found = _POSITION.fullmatch(text.upper().replace("−", "-"))
    if not found:
        return None
    latitude = float(found[1]) * (-1 if found[2] == "S" else 1)
    longitude = float(found[3]) * (-1 if found[4] == "W" else 1)
    return latitude, longitude


def _about_other_gauges(warnings: list[TenaxWarning], site: Design) -> list[str]:
    """The messages that concern only gauges which have no bearing on the site, each once."""
    concerned = list(site.stations.index)
    if site.region is not None and not site.gauges:  # a place between the gauges
        concerned += [*site.region.index[site.region["weight"] >= _LEAST_WEIGHT], *site.skipped]
    names = {spelling for name in concerned for spelling in spellings(name)}
    others = [str(each) for each in warnings if each.stations and names.isdisjoint(each.stations)]
    return list(dict.fromkeys(others))


def compare_with_model(result: Design, shifts: pd.DataFrame | None, point: str | None) -> list[str]:
    """Refuse a climate model's point that may be far from the gauges, or note where it lies."""
    located = result.stations.dropna(subset="latitude")
    places = [] if shifts is None else shifts.attrs.get("locations", [])
    notes = []
    for place in dict.fromkeys(places):
        where = f"The model's point is at {place[0]:.2f}, {place[1]:.2f}"
        if located.empty and not _as_position(point or ""):
            raise InputError(
                f"{where}, and no gauge has a position to check that against. Give the site's "
                "own as --point LATITUDE,LONGITUDE, or add a table of the gauges' positions."
            )
        if located.empty:  # the reader has checked the point against --point
            notes.append(f"{where}.")
        for _, group in located.groupby("group"):
            distances = kilometres([place], group[["latitude", "longitude"]].to_numpy())[0]
            note = f"{where}, {distances.min():.0f} km from {group.index[np.argmin(distances)]}."
            if distances.min() > _FARTHEST_MODEL:
                raise InputError(
                    f"{note} Its changes do not hold there. Choose a nearer one with --point, give "
                    "a file that covers the place, or name a nearer gauge with --site."
                )
            notes.append(note)
    return notes


def _write(
    given: commands.Design,
    result: Design,
    region: Design,
    lead: pd.DataFrame,
    inputs: list[Path],
    warnings: list[str],
    notes: list[str],
) -> None:
    """Write the files that were asked for. `result` is for the site, or is the whole `region`."""
    period = lead["period"].iloc[0]
    storms = None
    if given.storm or (given.output and (given.storm_step or given.storm_duration)):
        storms = _storms(given, result, period)
    elif given.output:
        with contextlib.suppress(InputError), quietly():  # the page can do without its picture
            storms = _storms(given, result, period)
    command = outputs.command_line(given.context, given.paths)
    settings = outputs.settings_table(given.context, ", ".join(result.stations.index))
    settings.loc[settings["setting"] == "storm-period", "value"] = period

    contents = {}
    if given.csv:
        contents[given.csv] = as_csv(full_table(result).dropna(axis=1, how="all"), marked=False)
    if given.storm and storms:
        is_swmm = given.storm.suffix.lower() == ".dat"
        contents[given.storm] = storms.as_swmm() if is_swmm else storms.as_csv()
    if given.xlsx:
        contents[given.xlsx] = as_workbook(result, lead, warnings, command, settings)
    if given.output:
        from tenaxlib.cli.pages import design_page  # matplotlib is slow to load

        contents[given.output] = design_page(
            result,
            region,
            storms,
            title=given.title,
            lead=lead,
            advice=warnings,
            notes=notes,
            command=command,
            settings=settings,
            inputs=outputs.inputs_table([*inputs, *given.models.files()]),
        )
    outputs.write(contents)


def _storms(given: commands.Design, result: Design, period: float) -> Storms:
    """A design storm for each station and climate."""
    tables = {}
    for station in result.stations.index:
        tables[station] = pd.DataFrame()
        for column in climates(result):
            tables[station][column] = result.storm(
                period,
                station,
                kind=given.storm_type,
                duration=given.storm_duration,
                step=given.storm_step,
                peak=given.storm_peak,
                column=column,
            )
    return Storms(result, pd.concat(tables, names=["station"]), given.storm_type, period)
