"""`tenax fit` and `tenax idf`. The first is the second for one duration and TENAX."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from tenaxlib import Idf, Record, Smev, Tenax, events_by_duration, read_record
from tenaxlib.analysis.depths import DepthOptions, with_b_zero
from tenaxlib.analysis.tail import TailTest, passed_tail_test
from tenaxlib.cli import commands, curves, outputs
from tenaxlib.cli.formats import as_csv, as_json
from tenaxlib.cli.idf_text import as_text, fit_as_data, idf_as_data
from tenaxlib.cli.inputs import chosen_durations, depth_options, is_given, shift_of, shifts_of
from tenaxlib.cli.options import ModelOptions
from tenaxlib.cli.terminal import progress
from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.events.durations import for_each
from tenaxlib.events.sample import Events


def run_fit(given: commands.Fit, messages: list[str]) -> str:
    """`tenax fit`."""
    options = depth_options(given.results, given.paper, sliding=False)
    shifts, _ = shifts_of(given.models, given.change, given.conventions)
    record = read_record(*given.files, **given.reading.keywords())
    durations = [given.duration or record.step]
    result = _compute(given, record, durations, replace(options, shifts=shifts))
    if given.json:
        return as_json(fit_as_data(result) | {"warnings": messages})
    return as_text(result)


def run_idf(given: commands.Idf, messages: list[str]) -> str:
    """`tenax idf`."""
    options = depth_options(given.results, given.paper, given.sliding)
    options = replace(options, shifts=shift_of(given.change))
    _check(given, options)
    record = read_record(*given.files, **given.reading.keywords())
    durations = chosen_durations(given.durations, record, given.conventions.dry_gap)
    result = _compute(given, record, durations, options)
    outputs.write(_files(given, result, record.step))
    if given.json:
        return as_json(idf_as_data(result) | {"warnings": messages})
    return as_text(result)


def _compute(
    given: commands.Fit | commands.Idf, record: Record, durations: list[Any], options: DepthOptions
) -> curves.Result:
    """Fit a model to each duration, check it, and find its depths and their intervals."""
    conventions = given.conventions.keywords() | {"paper": given.paper}
    if isinstance(given, commands.Idf) and given.model == "smev":
        events = events_by_duration(record, durations, **conventions | {"covariate": None})
        idf, tail_tests = _fit_smev(given, events)
    else:
        events = events_by_duration(record, durations, **conventions)
        idf = Idf.fit(events, Tenax, replicates=0, paper=given.paper, **given.choices.keywords())
        tail_tests = {}
    checks = curves.checks(idf.models, events, options)
    with progress("Bootstrap", total=options.replicates * len(events)) as advance:
        found = curves.present_curves(idf.models, events, options, advance)
    found = curves.projected(found, options)
    # Both commands give today's depths with b = 0, and only `fit` gives the future's.
    shifts = options.shifts if isinstance(given, commands.Fit) else None
    found = {name: with_b_zero(depths, shifts) for name, depths in found.items()}
    return curves.Result(options, curves.adjusted(found, options, record.step), checks, tail_tests)


def _fit_smev(given: commands.Idf, events: dict[str, Events]) -> tuple[Idf, dict[str, TailTest]]:
    """SMEV for each duration, and the tail tests that chose its thresholds, if any did."""
    tests = {}
    quantile: float | dict[str, Any] = given.choices.threshold_quantile
    if given.tail_test:
        seed = given.results.seed
        tests = for_each(events, lambda name: passed_tail_test(events[name], seed, given.paper))
        quantile = {name: test.threshold_quantile for name, test in tests.items()}
    idf = Idf.fit(
        events, Smev, replicates=0, threshold_quantile=quantile, censor_maxima=given.censor_maxima
    )
    return idf, tests


def _files(given: commands.Idf, result: curves.Result, step: pd.Timedelta) -> dict[Path, bytes]:
    """The content of each file that was asked for."""
    contents = {}
    if given.csv:
        table = curves.long_table(result.curves).dropna(axis=1, how="all")
        contents[given.csv] = as_csv(table, marked=False)
    if given.storm:
        storms = curves.storms(result, step, given.storm_period, given.storm_peak)
        contents[given.storm] = as_csv(storms.reset_index(), marked=False)
    if given.plot:
        from tenaxlib.cli import pages  # matplotlib is slow to load

        figure = pages.idf_figure(curves.by_climate(result.curves))
        contents[given.plot] = pages.picture(figure, given.plot.suffix)
    return contents


def _check(given: commands.Idf, options: DepthOptions) -> None:
    """Refuse what cannot be done or written, before any long work."""
    if len(set(options.periods)) < len(options.periods):
        raise InputError("Give the return periods, each of them once.")
    check.number("--storm-period", given.storm_period, above=1)
    outputs.require_ending("--plot", given.plot, *outputs.PICTURES)
    outputs.require_csv("--csv", given.csv)
    outputs.require_csv("--storm", given.storm)
    if given.storm and given.storm.suffix.lower() == ".dat":
        raise InputError(
            "--storm writes CSV. End the name with .csv; tenax design writes for SWMM."
        )
    outputs.require_free((given.csv, given.plot, given.storm), given.files)
    if given.model == "tenax" and (given.tail_test or given.censor_maxima):
        raise InputError("--tail-test and --censor-maxima belong to SMEV. Use --model smev.")
    if given.model == "smev" and options.shifts is not None:
        raise InputError("SMEV knows nothing of temperature. To project, add --model tenax.")
    threshold_alone = ModelOptions(threshold_quantile=given.choices.threshold_quantile)
    if given.model == "smev" and given.choices != threshold_alone:
        raise InputError(
            "--b, --link, --significance, --temperature-model, --resolution and --beta belong to "
            "TENAX. Add --model tenax, or leave them out."
        )
    if given.tail_test and is_given(given.context, "threshold_quantile"):
        raise InputError("--tail-test picks the threshold. Leave out --threshold-quantile.")
