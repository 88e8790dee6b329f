"""`tenax design`."""

import contextlib
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tenaxlib import Design, design
from tenaxlib import _checks as check
from tenaxlib.cli import commands, outputs, provenance, sites
from tenaxlib.cli.inputs import is_given, shifts_of
from tenaxlib.cli.options import numbers
from tenaxlib.cli.terminal import as_json, progress
from tenaxlib.design_table.method import design_periods
from tenaxlib.errors import DataWarning, InputError, quietly, warn
from tenaxlib.io.options import EVERY_COLUMN, Options
from tenaxlib.io.stations import Stations, read_stations
from tenaxlib.report.design import design_as_data, design_as_text, full_table
from tenaxlib.report.design_words import climates
from tenaxlib.report.formats import as_csv
from tenaxlib.report.storms import Storms


def run(given: commands.Design, messages: list[str]) -> str:
    periods, period = _periods(given)
    length = None
    if given.storm_duration is not None:
        length = check.seconds("--storm-duration", given.storm_duration)
    ratios = _ratios(given.ratios)
    _check_outputs(given)
    shifts, notes = shifts_of(given.models, given.change, given.conventions)
    with sites.holding_back(given.site is not None) as held:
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
        result = sites.site_of(region, given.site, stations.aliases) if given.site else region
    aside = sites.sort_warnings(held, result)
    notes += stations.notes + sites.compare_with_model(result, shifts, given.models.point)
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
    command = provenance.command_line(given.context, given.paths)
    settings = provenance.settings_table(given.context, ", ".join(result.stations.index))
    settings.loc[settings["setting"] == "storm-period", "value"] = period

    contents = {}
    if given.csv:
        contents[given.csv] = as_csv(full_table(result).dropna(axis=1, how="all"), marked=False)
    if given.storm and storms:
        is_swmm = given.storm.suffix.lower() == ".dat"
        contents[given.storm] = storms.as_swmm() if is_swmm else storms.as_csv()
    if given.xlsx:
        from tenaxlib.report.workbook import as_workbook  # openpyxl is slow to load

        contents[given.xlsx] = as_workbook(result, lead, warnings, command, settings)
    if given.output:
        from tenaxlib.report.page import design_page  # so is matplotlib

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
            inputs=provenance.inputs_table([*inputs, *given.models.files()]),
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
