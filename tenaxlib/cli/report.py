"""`tenax report`."""

from dataclasses import replace

import typer

from tenaxlib import read_record
from tenaxlib._text import counted
from tenaxlib.cli import outputs, provenance, sites
from tenaxlib.cli.commands import Report
from tenaxlib.cli.inputs import chosen_durations, depth_options, shifts_of
from tenaxlib.cli.terminal import progress
from tenaxlib.report.design import design_as_text
from tenaxlib.report.figures import study_figures
from tenaxlib.report.formats import as_csv
from tenaxlib.report.page import study_page
from tenaxlib.workflows.log import Log
from tenaxlib.workflows.study import STEPS, run_study
from tenaxlib.workflows.study_tables import study_tables

_TABLES = (
    "design years parameters checks return_levels idf hook hindcast shifts projection warnings "
    "settings inputs"
)


def run(given: Report, messages: list[str]) -> str:
    output = given.output
    options = depth_options(given.results, given.paper, given.sliding)
    outputs.require_ending("--output", output, *outputs.PAGES)
    inputs = [*given.files, *given.models.files()]
    folder = output.with_name(f"{output.stem}_tables")
    sheets = {name: folder / f"{name}.csv" for name in _TABLES.split()}
    outputs.require_free([output, *sheets.values()], inputs, folder)
    log = Log()
    with log.section("Reading the files"):
        shifts, model_notes = shifts_of(given.models, given.change, given.conventions)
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
        model_notes += sites.compare_with_model(study.design, shifts, given.models.point)

    name = given.station or record.station or given.files[0].name
    tables = study_tables(study)
    figures = study_figures(study, tables)
    tables["warnings"] = log.table()
    tables["settings"] = provenance.settings_table(given.context, name)
    tables["inputs"] = provenance.inputs_table(inputs)
    words = provenance.command_line(given.context, given.files)
    page = study_page(study, tables, figures, station=name, command=words, model_notes=model_notes)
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
