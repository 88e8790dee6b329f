"""Fit cells by the steps of `tenax fit`, and turn whatever goes wrong into a code."""

import contextlib
import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tenaxlib import errors
from tenaxlib._cf import Field
from tenaxlib._checks import Floats
from tenaxlib._series import Readings, SparseRain
from tenaxlib._suspects import COLDEST, HOTTEST, world_record
from tenaxlib.errors import DrizzleWarning, FitError, InputError, tallied
from tenaxlib.events.ordinary import ordinary_events
from tenaxlib.events.sample import Events
from tenaxlib.models.base import FEWEST_IN_TAIL, AnnualMaximumModel, Result, attempt, shifted
from tenaxlib.models.bootstrap import bootstrap
from tenaxlib.models.smev import Smev
from tenaxlib.models.tenax_many import fit_many, return_levels_many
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

    fitted = []
    models = _models(job, [events for _, events in samples])
    for case, events in samples:
        years = len(events.years)
        case.found = {"events": len(events), "years": years, "n": events.n}
        case.found["annual_rain"] = events.total / years
        with _answering(job, case):
            fitted.append((case, events, _drawn(models)))

    levels = _return_levels(job, [model for _, _, model in fitted])
    for case, events, model in fitted:
        with _answering(job, case):
            found = {**model.parameter_values(), "return_level": _drawn(levels)}
            case.found |= found | _further_curves(job, model, events, case.shift)
    return np.array([_row(job, case) for case in cases])


def _record(job: Job, rain: Floats, temperature: Floats | None) -> TrustedRecord | str:
    """The cell's record, or the status that says why it has none."""
    sparse = SparseRain(job.rain.stamps, rain, job.rain.converted)
    if len(sparse.missing) == len(rain):
        return "no_data"
    if (sparse.depth < 0).any() or (sparse.depth > 2 * world_record(job.rain.step)).any():
        return "impossible_values"
    warmth = job.temperature
    if warmth is None or temperature is None:
        return TrustedRecord(job.rain, sparse, None)
    coldest, hottest = warmth.converted([np.fmin.reduce(temperature), np.fmax.reduce(temperature)])
    if np.isnan(coldest):
        return "no_temperature"
    if coldest < COLDEST or hottest > HOTTEST:
        return "impossible_values"
    readings = Readings("temperature", warmth.stamps, temperature, warmth.step, warmth.converted)
    return TrustedRecord(job.rain, sparse, readings)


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


def _return_levels(job: Job, models: list[Any]) -> Iterator[Floats | InputError]:
    if job.temperature:
        return return_levels_many(models, job.periods)
    return (attempt(model.return_level, job.periods) for model in models)


def _drawn(answers: Iterator[Result | InputError]) -> Result:
    answer = next(answers)
    if isinstance(answer, InputError):
        raise answer
    return answer


@contextlib.contextmanager
def _answering(job: Job, case: _Case) -> Iterator[None]:
    """Note the warnings of a step of the fit, and turn its failure into a status."""
    with tallied() as heard:
        try:
            yield
        except InputError:
            heavy = case.found["events"] * (1 - job.choices.get("threshold_quantile", 0.9))
            case.status = "too_few_events" if heavy < FEWEST_IN_TAIL else "fit_failed"
    case.heard |= heard


def _further_curves(
    job: Job, model: AnnualMaximumModel, events: Events, shift: Floats
) -> dict[str, Any]:
    """The intervals and the projection, as far as the job asks for them."""
    found: dict[str, Any] = {}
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
