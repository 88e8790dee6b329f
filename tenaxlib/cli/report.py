"""`tenax report`: run the study, turn it into tables, and write those and the page."""

from dataclasses import replace

import numpy as np
import pandas as pd
import typer

from tenaxlib import read_record
from tenaxlib.analysis.depths import PRESENT
from tenaxlib.cli import outputs
from tenaxlib.cli.commands import Report
from tenaxlib.cli.design import compare_with_model
from tenaxlib.cli.design_text import design_as_text
from tenaxlib.cli.formats import as_csv
from tenaxlib.cli.inputs import chosen_durations, depth_options, shifts_of
from tenaxlib.cli.pages import study_figures, study_page
from tenaxlib.cli.study import STEPS, Log, Study, run_study
from tenaxlib.cli.terminal import progress
from tenaxlib.errors.text import counted
from tenaxlib.events.years import Calendar
from tenaxlib.models.tenax import Tenax
from tenaxlib.record.stamps import epoch_seconds

# Every table that a report may have.
_TABLES = (
    "design years parameters checks return_levels idf hook hindcast shifts projection warnings "
    "settings inputs"
)


def run(given: Report, messages: list[str]) -> str:
    """`tenax report`."""
    output = given.output
    options = depth_options(given.results, given.paper, given.sliding)
    outputs.require_ending("--output", output, *outputs.PAGES)
    inputs = [*given.files, *given.models.files()]
    folder = output.with_name(f"{output.stem}_tables")
    sheets = {name: folder / f"{name}.csv" for name in _TABLES.split()}
    outputs.require_free([output, *sheets.values()], inputs, folder)
    log = Log()
    with log.section("Reading the files"):
        shifts, notes = shifts_of(given.models, given.change, given.conventions)
        record = read_record(*given.files, **given.reading.keywords())
    options = replace(
        options,
        periods=sorted(set(options.periods)),
        durations=chosen_durations(given.durations, record, given.conventions.dry_gap),
        conventions=given.conventions.keywords() | {"paper": given.paper},
        choices=given.choices.keywords() | {"paper": given.paper},
        shifts=shifts,
    )
    with progress("Report", total=len(STEPS)) as advance:
        study = run_study(record, given.duration, options, given.split, log, advance)

    if study.design:
        notes += compare_with_model(study.design, shifts, given.models.point)

    station = given.station or record.station or given.files[0].name
    tables = _tables(study)
    figures = study_figures(study, tables)  # drawing may add a warning
    warnings = [(section, each) for section, filed in log.warnings.items() for each in filed]
    tables["warnings"] = pd.DataFrame(warnings, columns=["section", "warning"])
    tables["settings"] = outputs.settings_table(given.context, station)
    tables["inputs"] = outputs.inputs_table(inputs)
    command = outputs.command_line(given.context, given.files)
    page = study_page(study, tables, figures, station=station, command=command, notes=notes)
    # A table that this report lacks is removed, or it would pass for one of its own.
    contents = {path: as_csv(tables[n]) if n in tables else None for n, path in sheets.items()}
    outputs.write(contents | {output: page}, folder)
    if log.held_back:
        remarks = counted(log.held_back, "remark")
        typer.echo(f"Note: The page's diagnostics have {remarks} on the single fits.", err=True)
    wrote = f"Wrote {typer.format_filename(output)} and {len(tables)} tables beside it."
    if study.design:
        return f"{design_as_text(study.design, study.design.headline)}\n\n{wrote}"
    return wrote


def _tables(study: Study) -> dict[str, pd.DataFrame]:
    """The tables that this study has. Depths are in mm, periods in years, temperatures in °C.

    The page and the CSV files both show these tables, so they cannot disagree.
    """
    tables = {"years": _years(study), "parameters": _parameters(study)}
    levels = {method: fit.table[PRESENT] for method, fit in study.fits.items()}
    tables["return_levels"] = _stacked(levels)
    if study.design:
        tables["design"] = study.design.table.assign(windows=study.design.windows)
    if study.checks is not None:
        tables["checks"] = study.checks.reset_index()
    climates = {"present": study.curves, "projected": study.future_curves}
    if study.curves:
        curves = [
            rows.assign(climate=climate, method=method)
            for climate, methods in climates.items()
            for method, rows in methods.items()
        ]
        columns = ["climate", "method", "minutes", "period", *PRESENT, "intensity"]
        tables["idf"] = pd.concat(curves, ignore_index=True)[columns]
    if study.hook:
        binned, regression, simulated = study.hook
        table = binned.assign(regression=regression.depth(binned.index))
        tables["hook"] = table.join(simulated.add_prefix("simulated_")).reset_index()
    if study.scores is not None:
        tables["hindcast"] = study.scores.reset_index()
    if study.projections:
        tables["shifts"] = next(iter(study.projections.values())).shifts.reset_index()
        tables["projection"] = _projections(study)
    return tables


def _stacked(by_method: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(by_method, names=["method"]).reset_index()


def _projections(study: Study) -> pd.DataFrame:
    """Without a bootstrap, the interval is the members' spread, if there are several."""
    table = _stacked({method: each.table for method, each in study.projections.items()})
    several = len(next(iter(study.projections.values())).members) > 1
    for end in ("lower", "upper"):
        if not several:
            table[f"ensemble_{end}"] = np.nan
        if f"projected_{end}" not in table:
            table[f"projected_{end}"] = table[f"ensemble_{end}"]
            table[f"change_{end}"] = table[f"projected_{end}"] / table["present"] - 1
    return table.rename(columns={"projected_lower": "lower", "projected_upper": "upper"})


def _years(study: Study) -> pd.DataFrame:
    """For each year: its missing steps, its rain, its storms and its largest event."""
    events = study.events
    rain = study.record.rain
    conventions = study.conventions
    calendar = Calendar(conventions["year_start"], conventions["season"])
    wet = rain[rain > 0]
    wet = wet[calendar.in_season(epoch_seconds(wet.index))]
    by_year = wet.groupby(calendar.year(epoch_seconds(wet.index)))
    table = events.coverage
    assert table is not None
    totals = by_year.agg(["sum", "max"]).reindex(table.index, fill_value=0.0)
    table[["total", "largest_step"]] = totals[table["missing"] < table["steps"]]
    # For each event, whether it lacks a temperature.
    lacking = pd.Series(np.isnan(events.temperature), events.table["year"]).groupby(level=0)
    table["storms"] = lacking.size().reindex(events.years, fill_value=0)
    table["without_temperature"] = lacking.sum().reindex(events.years, fill_value=0)
    table["maximum"] = events.annual_maxima()
    return table.reset_index()


def _parameters(study: Study) -> pd.DataFrame:
    """Each method's parameters. Only TENAX's have standard errors."""
    rows = []
    for method, fit in study.fits.items():
        errors = fit.model.magnitude_fit.standard_errors if isinstance(fit.model, Tenax) else {}
        for name, value in fit.model.parameters.items():
            rows.append((method, name, value, errors.get(name) or np.nan))
    return pd.DataFrame(rows, columns=["method", "parameter", "value", "standard_error"])
