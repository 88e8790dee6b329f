"""`tenax fit` and `tenax idf`. The first is the second for one duration and TENAX."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tenaxlib import Idf, Smev, Tenax, events_by_duration, read_record
from tenaxlib.analysis.depths import DepthOptions, with_b_zero
from tenaxlib.analysis.tail import passed_tail_test
from tenaxlib.cli import commands, curves, outputs
from tenaxlib.cli.formats import as_csv
from tenaxlib.cli.idf_text import curves_as_text, fit_as_data, idf_as_data
from tenaxlib.cli.inputs import chosen_durations, depth_options, is_given, shift_of, shifts_of
from tenaxlib.cli.options import ModelOptions
from tenaxlib.cli.terminal import as_json, progress
from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.events.durations import for_each
from tenaxlib.events.sample import Events


def run_fit(given: commands.Fit, messages: list[str]) -> str:
    options = depth_options(given.results, given.paper)
    shifts, _ = shifts_of(given.models, given.change, given.conventions)
    options = replace(options, shifts=shifts)
    record = read_record(*given.files, **given.reading.keywords())
    conventions = given.conventions.keywords() | {"paper": given.paper}
    events = events_by_duration(record, [given.duration or record.step], **conventions)
    idf = Idf.fit(events, Tenax, replicates=0, paper=given.paper, **given.choices.keywords())
    found, checks = _tables(idf, events, options, record.step, shifts_for_b_zero=shifts)
    if given.json:
        return as_json(fit_as_data(found, checks, options) | {"warnings": messages})
    return curves_as_text(found, {}, options)


def run_idf(given: commands.Idf, messages: list[str]) -> str:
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
    found, checks = _tables(idf, events, options, record.step)

    contents = {}
    if given.csv:
        table = curves.long_table(found).dropna(axis=1, how="all")
        contents[given.csv] = as_csv(table, marked=False)
    if given.storm:
        storms = curves.storms(
            idf, events, options, record.step, given.storm_period, given.storm_peak
        )
        contents[given.storm] = as_csv(storms.reset_index(), marked=False)
    if given.plot:
        from tenaxlib.cli.pages import (
            idf_figure,  # matplotlib is slow to load
            picture,  # matplotlib is slow to load
        )

        contents[given.plot] = picture(idf_figure(curves.climates(found)), given.plot.suffix)
    outputs.write(contents)
    if given.json:
        return as_json(idf_as_data(found, tests, checks, options) | {"warnings": messages})
    return curves_as_text(found, tests, options)


def _tables(
    idf: Idf,
    events: dict[str, Events],
    options: DepthOptions,
    step: pd.Timedelta,
    shifts_for_b_zero: pd.DataFrame | None = None,
) -> tuple[curves.Curves, dict[str, pd.DataFrame]]:
    """Each duration's depths with their intervals, and the checks on its model."""
    checks = curves.checks(idf, events, options)
    with progress("Bootstrap", total=options.replicates * len(events)) as advance:
        found = curves.curves_of(idf, events, options, advance)
    found = {name: with_b_zero(depths, shifts_for_b_zero) for name, depths in found.items()}
    return curves.finished(found, options, step), checks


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
