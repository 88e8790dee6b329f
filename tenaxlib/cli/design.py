"""`tenax design`."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import typer

from tenaxlib._numerics.globe import kilometres
from tenaxlib.cli import commands, outputs
from tenaxlib.cli.design_files import Storms
from tenaxlib.cli.design_text import climates, design_as_data, design_as_text, full_table
from tenaxlib.cli.formats import as_csv
from tenaxlib.cli.inputs import is_given, shifts_of
from tenaxlib.cli.options import numbers
from tenaxlib.cli.terminal import as_json, progress
from tenaxlib.design_table.gauges import spellings, station_called
from tenaxlib.design_table.method import design, design_periods
from tenaxlib.design_table.result import Design
from tenaxlib.errors import DataWarning, InputError, TenaxWarning, collected, pass_on, quietly, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.text import counted, name_key
from tenaxlib.io.options import EVERY_COLUMN, Options
from tenaxlib.io.stations import Stations, read_stations


def run(given: commands.Design, messages: list[str]) -> str:
    periods, period = _periods(given)
    length = None
    if given.storm_duration is not None:
        length = check.seconds("--storm-duration", given.storm_duration)
    ratios = _ratios(given.ratios)
    _check_outputs(given)
    shifts, notes = shifts_of(given.models, given.change, given.conventions)
    with holding_back(given.site is not None) as held:
        stations = _read(given)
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
        region = replace(region, skipped=stations.skipped | region.skipped)
        if length:
            region = region.with_duration(length)
        result = site_of(region, given.site, stations.aliases) if given.site else region
    aside = sort_warnings(held, result)
    notes += stations.notes + compare_with_model(result, shifts, given.models.point)
    lead = result.table[result.table["period"] == period]
    lead = lead[lead["minutes"] == (length / 60 if length else lead["minutes"].min())]
    _write(given, result, region, lead, stations.files, messages, notes + aside)
    if not given.json:
        return design_as_text(result, lead)
    return as_json(design_as_data(result, lead) | {"warnings": messages + aside, "notes": notes})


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
    if text is None:
        return None
    try:
        pairs = [part.split("=") for part in text.split(",")]
        ratios: dict[check.Duration, float] = {
            duration.strip(): float(ratio) for duration, ratio in pairs
        }
    except ValueError:
        raise InputError(f"--ratios is {text!r}. Write them as 10min=0.6,30min=0.85.") from None
    if len(ratios) < len(pairs):
        raise InputError(f"--ratios is {text!r}. Give each duration once.")
    return ratios


def _read(given: commands.Design) -> Stations:
    keywords = given.reading.keywords()
    if given.wide:
        keywords["rain_column"] = EVERY_COLUMN
    stations = read_stations(given.paths, Options(**keywords), outputs.is_a_result)
    if not stations.records:
        reasons = [f"{name}: {reason}" for name, reason in stations.skipped.items()]
        raise InputError(
            f"No gauge can be read. {' '.join(reasons[:3]) or 'Check the paths and --station-id.'}"
        )
    for name, reason in stations.skipped.items():  # nobody knows whose an unread file is
        warn(DataWarning, f"Skipped {name}: {reason}")
    return stations


def _write(
    given: commands.Design,
    result: Design,
    region: Design,
    lead: pd.DataFrame,
    inputs: list[Path],
    warnings: list[str],
    notes: list[str],
) -> None:
    """`result` is the site's design, or the `region`'s if no site was named."""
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
        from tenaxlib.cli.design_files import as_workbook  # openpyxl is slow to load

        contents[given.xlsx] = as_workbook(result, lead, warnings, command, settings)
    if given.output:
        from tenaxlib.cli.pages import design_page  # so is matplotlib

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


# The site of `tenax design`: which it is, which warnings concern it, and how far the model is.

_FARTHEST_MODEL = 200  # km; about half the diagonal of a coarse global model's cell
_LEAST_WEIGHT = 0.01  # of a gauge at a place, for its warnings to matter there
_DEGREES = r"\s*([-+−]?\d+(?:\.\d*)?)\s*°?\s*([{}]?)\s*"
_POSITION = re.compile(rf"(?i){_DEGREES.format('NS')}[,; ]{_DEGREES.format('EW')}")


def site_of(region: Design, text: str, aliases: Mapping[str, str]) -> Design:
    """`aliases` holds the gauges' other names, from the table of positions."""
    names = [*region.stations.index, *region.skipped]
    if station_called(text, names) in names:
        return region.at(text)
    return region.at(_as_position(text) or aliases.get(name_key(text), text))


def _as_position(text: str) -> tuple[float, float] | None:
    """From '-27.4,-49.6', or from '27.4 S 49.6 W', as the command prints it."""
    found = _POSITION.fullmatch(text)
    if not found:
        return None
    north, east = (float(found[k].replace("−", "-")) for k in (1, 3))
    return -north if found[2].upper() == "S" else north, -east if found[4].upper() == "W" else east


@contextlib.contextmanager
def holding_back(has_site: bool) -> Iterator[list[TenaxWarning]]:
    """Collect warnings until the site is known. If the run fails, any of them may be the cause."""
    if not has_site:
        yield []
        return
    try:
        with collected() as held:
            yield held
    except InputError:
        for each in held:
            pass_on(each)
        raise


def sort_warnings(held: Iterable[TenaxWarning], site: Design) -> list[str]:
    """Issue the warnings that concern the site, and return those about other gauges alone."""
    concerned = list(site.stations.index)
    if site.region is not None and not site.gauges:
        concerned += [*site.region.index[site.region["weight"] >= _LEAST_WEIGHT], *site.skipped]
    names = {spelling for name in concerned for spelling in spellings(name)}
    aside = []
    for each in held:
        if each.stations and names.isdisjoint(each.stations):
            aside.append(str(each))
        else:
            pass_on(each)
    aside = list(dict.fromkeys(aside))
    if aside:
        count = counted(len(aside), "warning")
        typer.echo(f"Note: --json and the page's appendix have {count} on other gauges.", err=True)
    return aside


def compare_with_model(result: Design, shifts: pd.DataFrame | None, point: str | None) -> list[str]:
    """Refuse a model's point that is not known to be near. Return notes on where it lies."""
    located = result.stations.dropna(subset="latitude")
    notes = []
    for place in dict.fromkeys([] if shifts is None else shifts.attrs.get("locations", [])):
        where = f"The model's point is at {place[0]:.2f}, {place[1]:.2f}"
        if located.empty and not _as_position(point or ""):
            raise InputError(
                f"{where}, and no gauge has a position to check that against. Give the site's "
                "own as --point LATITUDE,LONGITUDE, or add a table of the gauges' positions."
            )
        if located.empty:  # the reader has checked it against that position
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
