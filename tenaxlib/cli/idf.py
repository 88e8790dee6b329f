"""`tenax idf`."""

from dataclasses import replace
from typing import Any

from tenaxlib import Idf, Smev, Tenax, events_by_duration, read_record
from tenaxlib import _checks as check
from tenaxlib.analysis.tail import passed_tail_test
from tenaxlib.cli import commands, outputs
from tenaxlib.cli.inputs import chosen_durations, depth_options, is_given, shift_of
from tenaxlib.cli.options import ModelOptions
from tenaxlib.cli.terminal import as_json, progress
from tenaxlib.errors import InputError
from tenaxlib.events.durations import for_each
from tenaxlib.report.formats import as_csv
from tenaxlib.report.idf import idf_as_data, idf_as_text
from tenaxlib.workflows import curves
from tenaxlib.workflows.depths import with_b_zero


def run(given: commands.Idf, messages: list[str]) -> str:
    options = depth_options(given.results, given.paper, given.sliding)
    options = replace(options, shifts=shift_of(given.change))
    if len(set(options.periods)) < len(options.periods):
        raise InputError("Give the return periods, each of them once.")
    _check(given, projected=options.shifts is not None)
    record = read_record(*given.files, **given.reading.keywords())
    durations = chosen_durations(given.durations, record, given.conventions.dry_gap)
    conventions = given.conventions.keywords() | {"paper": given.paper}

    tests = {}
    if given.model == "tenax":
        events = events_by_duration(record, durations, **conventions)
        idf = Idf.fit(events, Tenax, replicates=0, paper=given.paper, **given.choices.keywords())
    else:
        events = events_by_duration(record, durations, **conventions | {"covariate": None})
        quantile: Any = given.choices.threshold_quantile
        if given.tail_test:
            tests = for_each(
                events, lambda name: passed_tail_test(events[name], options.seed, given.paper)
            )
            quantile = {name: test.threshold_quantile for name, test in tests.items()}
        choices = {"threshold_quantile": quantile, "censor_maxima": given.censor_maxima}
        idf = Idf.fit(events, Smev, replicates=0, **choices)
    checks = curves.checks(idf, events, options)
    with progress("Bootstrap", total=options.replicates * len(events)) as advance:
        found = curves.curves_of(idf, events, options, advance)
    found = {name: with_b_zero(depths) for name, depths in found.items()}
    found = curves.finished(found, options, record.step)
    table = curves.long_table(found)

    contents = {}
    if given.csv:
        contents[given.csv] = as_csv(table.dropna(axis=1, how="all"), marked=False)
    if given.storm:
        storms = curves.storms(
            idf, events, options, record.step, given.storm_period, given.storm_peak
        )
        contents[given.storm] = as_csv(storms.reset_index(), marked=False)
    if given.plot:
        from tenaxlib.report.figures import idf_figure, picture  # matplotlib is slow to load

        contents[given.plot] = picture(idf_figure(curves.climates(found)), given.plot.suffix)
    outputs.write(contents)
    result = idf_as_data(found, table, tests, checks, options) | {"warnings": messages}
    return as_json(result) if given.json else idf_as_text(result, table)


def _check(given: commands.Idf, projected: bool) -> None:
    """Refuse what cannot be done or written, before any long work."""
    check.number("--storm-period", given.storm_period, above=1)
    outputs.require_ending("--plot", given.plot, *outputs.PICTURES)
    outputs.require_csv("--csv", given.csv)
    outputs.require_csv("--storm", given.storm)
    if given.storm and given.storm.suffix.lower() == ".dat":
        raise InputError(
            "--storm writes CSV. End the name with .csv; tenax design writes for SWMM."
        )
    outputs.require_free((given.csv, given.plot, given.storm), given.files)
    usual = ModelOptions()
    if given.model == "tenax" and (given.tail_test or given.censor_maxima):
        raise InputError("--tail-test and --censor-maxima belong to SMEV. Use --model smev.")
    if given.model == "smev" and projected:
        raise InputError("SMEV knows nothing of temperature. To project, add --model tenax.")
    others = replace(given.choices, threshold_quantile=usual.threshold_quantile)
    if given.model == "smev" and others != usual:
        raise InputError(
            "--b, --link, --significance, --temperature-model, --resolution and --beta belong to "
            "TENAX. Add --model tenax, or leave them out."
        )
    if given.tail_test and is_given(given.context, "threshold_quantile"):
        raise InputError("--tail-test picks the threshold. Leave out --threshold-quantile.")
