"""`tenax fit`."""

from dataclasses import replace

from tenaxlib import Tenax, ordinary_events, read_record
from tenaxlib.analysis.diagnostics import warned_checks
from tenaxlib.cli.commands import Fit
from tenaxlib.cli.inputs import depth_options, shifts_of
from tenaxlib.cli.terminal import as_json, progress
from tenaxlib.report.fit import fit_as_data, fit_as_text
from tenaxlib.workflows.depths import depth_table, with_b_zero


def run(given: Fit, messages: list[str]) -> str:
    options = depth_options(given.results, given.paper)
    shifts, _ = shifts_of(given.models, given.change, given.conventions)
    options = replace(options, shifts=shifts)
    record = read_record(*given.files, **given.reading.keywords())
    events = ordinary_events(
        record, given.duration, paper=given.paper, **given.conventions.keywords()
    )
    model = Tenax.fit(events, paper=given.paper, **given.choices.keywords())
    checks = warned_checks(model, events, max(options.periods), options.seed)
    with progress("Bootstrap", total=options.replicates) as advance:
        depths = with_b_zero(depth_table(model, events, options, advance), shifts)
    result = fit_as_data(depths, checks, options.level)
    return as_json(result | {"warnings": messages}) if given.json else fit_as_text(result)
