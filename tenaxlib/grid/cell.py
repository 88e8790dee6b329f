"""Fit cells by the steps of `tenax fit`, and turn whatever goes wrong into a code."""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tenaxlib import errors
from tenaxlib._cf import Field
from tenaxlib._checks import Floats
from tenaxlib._suspects import COLDEST, HOTTEST, world_record
from tenaxlib.errors import DrizzleWarning, FitError, InputError, tallied
from tenaxlib.events.ordinary import ordinary_events
from tenaxlib.events.sample import Events
from tenaxlib.models.base import FEWEST_IN_TAIL, AnnualMaximumModel, attempt, shifted
from tenaxlib.models.bootstrap import bootstrap
from tenaxlib.models.smev import Smev
from tenaxlib.models.tenax_many import fit_many
from tenaxlib.record import TrustedRecord

# Why a cell has no answer, with the remedy. A cell's status is its place here.
STATUSES = {
    "fitted": "",
    "no_data": "",
    "too_few_valid_years": "Raise max_missing (--max-missing), or give a longer period.",
    "too_few_events": "If they are no desert, check the rain's unit.",
    "drizzle_joins_storms": "Raise wet_threshold (--wet-threshold 0.5), or shorten dry_gap.",
    "impossible_values": "Check the units, and the marks for missing values.",
    "no_temperature": "model='smev' (--model smev) needs none.",
    "fit_failed": "Try b='zero' (--b zero).",
}
# The doubts about a cell's answer, with the remedy. Each has the bit of its place here.
DOUBTS: dict[type[Warning], tuple[str, str]] = {
    DrizzleWarning: ("drizzle_joins_storms", STATUSES["drizzle_joins_storms"]),
    errors.MissingDataWarning: ("gaps_or_dropped_years", ""),
    errors.DataWarning: ("years_without_storms", "Check that gaps are not filled with zeros."),
    errors.ConventionWarning: ("storm_rules_matter", "Fit one such cell alone to see which."),
    errors.ShortRecordWarning: ("short_record", "Their rare levels are rough."),
    errors.FitWarning: ("doubtful_fit", "Compare with b='zero' (--b zero)."),
    errors.IntervalWarning: ("doubtful_interval", "Compare with b='zero' (--b zero)."),
    errors.ExtrapolationWarning: ("projection_extrapolates", "Compare with 7 % per degree."),
}
PARAMETERS = {
    "tenax": {"lambda0": "mm", "a": "K-1", "kappa0": "1", "b": "K-1", "mu": "degC", "sigma": "K"},
    "smev": {"scale": "mm", "shape": "1"},
}
COUNTS = ("status", "doubts", "events", "years", "n", "annual_rain")


@dataclass(frozen=True)
class Job:
    """What is done to every cell."""

    rain: Field
    temperature: Field | None
    durations: list[str]
    periods: Floats
    conventions: dict[str, Any]
    choices: dict[str, Any]
    replicates: int
    level: float
    seed: int
    projected: bool

    @property
    def scalars(self) -> list[str]:
        return [*COUNTS, *PARAMETERS["tenax" if self.temperature else "smev"]]

    @property
    def curves(self) -> list[str]:
        """The results that have a value for each period."""
        present = ["return_level", "lower", "upper"]
        future = ["projected", "projected_lower", "projected_upper"]
        kept = 3 if self.replicates else 1
        return present[:kept] + (future[:kept] if self.projected else [])

    @property
    def width(self) -> int:
        return len(self.scalars) + len(self.curves) * len(self.periods)


@dataclass
class _Case:
    """One cell at one duration, and what is known of it so far."""

    shift: Floats
    status: str = "fitted"
    found: dict[str, Any] = field(default_factory=dict)
    heard: set[type[Warning]] = field(default_factory=set)


def fit_cells(job: Job, cells: Iterable[tuple[Floats, Floats | None, Floats]]) -> Floats:
    """From a few cells' rain, temperature and shift, a row for each cell and duration."""
    cases = []
    samples = []
    for rain, temperature, shift in cells:
        record = _record(job, rain, temperature)
        for duration in job.durations:
            case = _Case(shift)
            cases.append(case)
            with tallied() as case.heard:
                events = _events(job, record, duration)
            if isinstance(events, str):
                case.status = events
            else:
                samples.append((case, events))

    models = _models(job, [events for _, events in samples])
    for case, events in samples:
        with tallied() as heard:
            _answer(job, case, events, next(models))
        case.heard |= heard
    return np.array([_row(job, case) for case in cases])


def _record(job: Job, rain: Floats, temperature: Floats | None) -> TrustedRecord | str:
    """The cell's record, or the status that says why it has none."""
    depths = job.rain.converted(rain)
    wettest = np.fmax.reduce(depths)
    if np.isnan(wettest):
        return "no_data"
    if np.fmin.reduce(depths) < 0 or wettest > 2 * world_record(job.rain.step):
        return "impossible_values"
    degrees = None
    if job.temperature:
        degrees = job.temperature.converted(temperature)
        coldest = np.fmin.reduce(degrees)
        if np.isnan(coldest):
            return "no_temperature"
        if coldest < COLDEST or np.fmax.reduce(degrees) > HOTTEST:
            return "impossible_values"
    return TrustedRecord(job.rain, depths, job.temperature, degrees)


def _events(job: Job, record: TrustedRecord | str, duration: str) -> Events | str:
    """The cell's events, or the status that says why it has none."""
    if isinstance(record, str):
        return record
    try:
        return ordinary_events(record, duration, **job.conventions)
    except errors.NoValidYearError:
        return "too_few_valid_years"
    except errors.NoOverlapError:
        return "no_temperature"
    except InputError:  # the options were checked before, so the cell has no storm to show
        return "too_few_events"


def _models(job: Job, samples: list[Events]) -> Iterator[AnnualMaximumModel | InputError]:
    if job.temperature:
        return fit_many(samples, job.choices)
    return (attempt(functools.partial(Smev.fit, **job.choices), events) for events in samples)


def _answer(job: Job, case: _Case, events: Events, model: AnnualMaximumModel | InputError) -> None:
    years = len(events.years)
    case.found = {"events": len(events), "years": years, "n": events.n}
    case.found["annual_rain"] = events.total / years
    try:
        if isinstance(model, InputError):
            raise model
        case.found |= _levels(job, model, events, case.shift)
    except InputError:
        heavy = len(events) * (1 - job.choices.get("threshold_quantile", 0.9))
        case.status = "too_few_events" if heavy < FEWEST_IN_TAIL else "fit_failed"


def _levels(job: Job, model: AnnualMaximumModel, events: Events, shift: Floats) -> dict[str, Any]:
    found = {**model.parameter_values(), "return_level": model.return_level(job.periods)}
    resampled = bootstrap(model, events, job.replicates, job.seed) if job.replicates else None
    if resampled:
        found |= resampled.interval(job.periods, job.level)
    if job.projected and np.isfinite(shift).all():
        try:
            found["projected"] = shifted(model, *shift).return_level(job.periods)
        except FitError as error:  # today's levels stand all the same
            errors.warn(errors.FitWarning, str(error))
            return found
        if resampled:
            interval = resampled.shifted(*shift).interval(job.periods, job.level)
            found |= interval.add_prefix("projected_")
    return found


def _row(job: Job, case: _Case) -> Floats:
    """The job's scalars, and then its curves."""
    status = case.status
    if status != "fitted" and DrizzleWarning in case.heard:
        status = "drizzle_joins_storms"
    doubts = sum(2**bit for bit, kind in enumerate(DOUBTS) if kind in case.heard)
    found = case.found | {"status": list(STATUSES).index(status), "doubts": doubts}
    scalars = [found.get(name, np.nan) for name in job.scalars]
    unknown = np.full(len(job.periods), np.nan)
    return np.concatenate([scalars, *(found.get(name, unknown) for name in job.curves)])
