"""From the options to what the analysis takes: periods, durations and the future climate.

`tenax fetch`, which downloads an input, is here too.
"""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import typer

from tenaxlib import Record, ensemble_shifts, read_daily_model
from tenaxlib.analysis.depths import DepthOptions
from tenaxlib.analysis.projection import checked_shifts
from tenaxlib.cli.commands import Fetch
from tenaxlib.cli.options import (
    EnsembleOptions,
    EventOptions,
    ProjectionOptions,
    ResultOptions,
    numbers,
)
from tenaxlib.cli.terminal import progress
from tenaxlib.datasets.aadorf import fetch_aadorf
from tenaxlib.errors import DataWarning, InputError, blaming, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.text import renamed_options, spell
from tenaxlib.io.shifts import read_shifts
from tenaxlib.models.base import checked_periods

# The options of `read_daily_model` whose flags start with "--model-".
_OF_THE_MODEL = ("rain_column", "temperature_column", "rain_unit", "temperature_unit")
_USUAL_DURATIONS = ("10min", "30min", "1h", "3h", "6h", "12h", "24h")


def depth_options(results: ResultOptions, paper: bool, sliding: bool | None) -> DepthOptions:
    """The checked options for a table of depths. Commands call this before any long work."""
    check.probability("--level", results.level)
    keywords = asdict(results)
    periods = numbers("--return-periods", keywords.pop("return_periods"), float)
    if sliding is None:
        sliding = not paper
    return DepthOptions(checked_periods(periods).tolist(), sliding=sliding, paper=paper, **keywords)


def is_given(context: typer.Context, name: str) -> bool:
    """Whether the user wrote this option. Its value cannot tell: it may equal the default."""
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def chosen_durations(given: str | None, record: Record, dry_gap: str) -> list[str]:
    """By default the step, and the usual durations that it divides and the dry gap allows."""
    if given is not None:
        return given.split(",")
    step = check.seconds("step", record.step)
    gap = check.seconds("dry_gap", dry_gap)
    lengths = [check.seconds("duration", name) for name in _USUAL_DURATIONS]
    usable = {length for length in lengths if length % step == 0 and length <= gap}
    return [spell(length) for length in sorted({step} | usable)]


def delta_mu_of(given: Any) -> Any:
    """The value of --delta-mu, which is also called --warming."""
    if given.warming is not None and given.delta_mu is not None:
        raise InputError("--warming and --delta-mu mean the same. Give one of them.")
    return given.delta_mu if given.warming is None else given.warming


def shift_of(flags: ProjectionOptions) -> pd.DataFrame | None:
    """The one member that the flags describe; None if no change was given."""
    changes = {}
    delta_mu = delta_mu_of(flags)
    if delta_mu is not None:
        flag = "--delta-mu" if flags.warming is None else "--warming"
        changes["delta_mu"] = check.number(flag, delta_mu)
    if flags.sigma_factor is not None:
        changes["sigma_factor"] = check.number("--sigma-factor", flags.sigma_factor, above=0)
    if flags.n_factor is not None:
        changes["n_factor"] = check.number("--n-factor", flags.n_factor, above=0)
    return checked_shifts(changes) if changes else None


def shifts_of(
    given: EnsembleOptions, flags: ProjectionOptions, conventions: EventOptions
) -> tuple[pd.DataFrame | None, list[str]]:
    """The changes from whichever source was given, and the notes from reading its files."""
    shift = shift_of(flags)
    sources = [shift is not None, bool(given.ensemble), bool(given.model_file)]
    if sources.count(True) > 1:
        raise InputError(
            "Give either --ensemble or --delta-mu, --sigma-factor and --n-factor, or "
            "--model-file: one source of the changes."
        )
    if given.model_file:
        return _from_days(given, conventions)
    for name, value in asdict(given).items():
        if name != "ensemble" and value not in (None, [], ()):
            raise InputError(f"--{name.replace('_', '-')} needs --model-file. Add it.")
    if not given.ensemble:
        return shift, []
    with blaming(f"--ensemble {given.ensemble} cannot be used"):
        return checked_shifts(read_shifts(given.ensemble)), []


def _from_days(given: EnsembleOptions, conventions: EventOptions) -> tuple[pd.DataFrame, list[str]]:
    """The changes between two periods of a climate model, and the notes from reading it."""
    reference = _years("--reference", given.reference)
    future = _years("--future", given.future)
    if not given.future_file and not (reference and future):
        raise InputError(
            "Name the model's periods, as in --reference 1981-2020 --future 2070-2099, or "
            "give the future's files with --future-file."
        )
    runs = [_read_model(given, files) for files in (given.model_file, given.future_file) if files]
    if conventions.covariate != "air":
        warn(
            DataWarning,
            "The events use the dew point, and the changes come from the model's temperature. "
            "Unless that is a dew point too, this assumes a constant relative humidity.",
        )
    shifts = ensemble_shifts(
        *runs,
        reference=reference,
        future=future,
        wet_threshold=1.0 if given.wet_day is None else given.wet_day,
        season=conventions.keywords()["season"],
    )
    # All the members of a run carry the same notes and locations.
    facts = [next(iter(run.values())).attrs for run in runs]
    shifts.attrs["locations"] = [place for each in facts for place in each["locations"]]
    return shifts, [note for each in facts for note in each["notes"]]


def _read_model(given: EnsembleOptions, files: list[Path]) -> dict[str, pd.DataFrame]:
    """The daily series of each member."""
    pairs = [pair.partition("=") for pair in given.select.split(",")] if given.select else []
    flags = {name: f"model_{name}" for name in _OF_THE_MODEL}
    with renamed_options(flags):
        return read_daily_model(
            *files,
            point=given.point,
            select={dimension: entry for dimension, _, entry in pairs},
            **{name: getattr(given, flag) for name, flag in flags.items()},
        )


def _years(flag: str, text: str | None) -> tuple[int, int] | None:
    """The first and the last year of "1981-2020"."""
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d+)\s*[-–,:]\s*(\d+)\s*", text)
    if not found:
        raise InputError(f"{flag} is {text!r}. Give the first and the last year: 1981-2020.")
    return int(found[1]), int(found[2])


def run_fetch(given: Fetch, messages: list[str]) -> str:
    """`tenax fetch`."""
    with progress(given.name, unit="B", unit_scale=True) as advance:
        return "\n".join(map(str, fetch_aadorf(given.url, progress=advance)))
