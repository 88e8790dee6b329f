"""Fit a cell by the steps of `tenax fit`, and turn whatever goes wrong into a code."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib import errors
from tenaxlib.analysis.depths import (
    FUTURE,
    DepthOptions,
    consistent_depths,
    depth_table,
    with_future,
)
from tenaxlib.analysis.idf import crossings_of
from tenaxlib.analysis.projection import UNCHANGED
from tenaxlib.errors import DrizzleWarning, FitError, InputError, collected
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import spell
from tenaxlib.events.durations import minutes
from tenaxlib.events.ordinary import ordinary_events
from tenaxlib.io.cleaning import faults
from tenaxlib.io.options import Options
from tenaxlib.models.base import FEWEST_IN_TAIL
from tenaxlib.models.smev import Smev
from tenaxlib.models.tenax import Tenax
from tenaxlib.record.cf import Field
from tenaxlib.record.quality import NotDepthsError, SuspectError
from tenaxlib.record.record import Record


class _SuspectCellWarning(errors.DataWarning):
    """Stands for all that the checks on a cell's values have found."""


class _ImplausibleChangeWarning(errors.FitWarning):
    """A cell's depths change by more than warming can explain."""


_STEEPEST = 0.21  # per °C: three times what Clausius and Clapeyron give, and beyond any observed

# Why a cell has no answer, with the remedy. A cell's status is the position in this list,
# and is stored in results: add new ones at the end.
STATUSES = {
    "fitted": "",
    "no_data": "",
    "too_few_valid_years": "Raise max_missing (--max-missing), or give a longer period.",
    "too_few_events": "If they are no desert, check the rain's unit.",
    "drizzle_joins_storms": "Raise wet_threshold (--wet-threshold 0.5), or shorten dry_gap.",
    "impossible_values": "Check the units, and the marks for missing values.",
    "no_temperature": "model='smev' (--model smev) needs none.",
    "fit_failed": "Try b='zero' (--b zero).",
    "running_total_or_moving_sum": "Take a running total's differences with cumulative=True "
    "(--cumulative), as most of ERA5-Land needs, and leave that out for other rain. Of "
    "moving sums, keep those that do not overlap. "
    "cumulative=False (--no-cumulative) keeps the values.",
    "lone_huge_value": "If such values are real, give keep_suspect=True (--keep-suspect); if not, "
    "drop_suspect=True (--drop-suspect).",
}
# The doubts about a cell's answer, with the remedy. The position in this list is the doubt's bit.
DOUBTS: dict[type[errors.TenaxWarning], tuple[str, str]] = {
    DrizzleWarning: ("drizzle_joins_storms", STATUSES["drizzle_joins_storms"]),
    errors.MissingDataWarning: ("gaps_or_dropped_years", ""),
    errors.DataWarning: ("years_without_storms", "Check that gaps are not filled with zeros."),
    errors.ConventionWarning: ("storm_rules_matter", "Fit one such cell alone to see which."),
    errors.ShortRecordWarning: ("short_record", "Their rare levels are rough."),
    errors.FitWarning: ("doubtful_fit", "Look at their scaling_rate, or fit one such cell alone."),
    errors.IntervalWarning: ("doubtful_interval", "Fit one such cell alone to see why."),
    errors.ExtrapolationWarning: ("projection_extrapolates", "Compare with 7 % per degree."),
    _SuspectCellWarning: (
        "suspect_values",
        "Give one such cell to tenax fit (--station-id LAT,LON) to see what was done with them.",
    ),
    errors.CrossingWarning: (
        "curves_cross",
        "Their durations contradict each other. Leave out paper=True (--paper).",
    ),
    _ImplausibleChangeWarning: (
        "implausible_change",
        f"Their depths change by over {100 * _STEEPEST:.0f} % a degree. Do not use them.",
    ),
}
# Each model's parameters, with their units.
PARAMETERS = {
    "tenax": {
        "lambda0": "mm",
        "a": "K-1",
        "kappa0": "1",
        "b": "K-1",
        "mu": "degC",
        "sigma": "K",
        "scaling_rate": "K-1",
    },
    "smev": {"scale": "mm", "shape": "1"},
}
_COUNTS = ("status", "doubts", "events", "years", "n", "annual_rain")


@dataclass(frozen=True)
class Job:
    """What is done to every cell."""

    rain: Field
    temperature: Field | None
    options: DepthOptions
    projected: bool
    reading: Options = Options()

    @property
    def model(self) -> str:
        return "tenax" if self.temperature else "smev"

    @property
    def scalars(self) -> list[str]:
        """The results that have one value for each duration."""
        return [*_COUNTS, *PARAMETERS[self.model]]

    @property
    def curves(self) -> list[str]:
        """The results that have a value for each period."""
        present = ["return_level", "lower", "upper"]
        kept = 3 if self.options.replicates else 1  # an interval needs the bootstrap
        return present[:kept] + (FUTURE[:kept] if self.projected else [])

    @property
    def width(self) -> int:
        """The length of one duration's row of results."""
        return len(self.scalars) + len(self.curves) * len(self.options.periods)


def fit_cell(job: Job, rain: Floats, temperature: Floats | None, shift: Floats) -> Floats:
    """A row of results for each duration: the job's scalars, and then its curves.

    `rain` and `temperature` are in the file's own units. `shift` holds the cell's delta_mu,
    sigma_factor and n_factor.
    """
    with collected() as findings, errors.quietly(errors.Note):
        record = _record(job, rain, temperature)
    no_curves = dict.fromkeys(job.curves, np.full(len(job.options.periods), np.nan))
    fits = []
    doubts: list[set[type[Warning]]] = []
    for duration in job.options.durations:
        with collected() as heard:
            fits.append(no_curves | _fit(job, record, duration, shift))
        doubts.append(set(map(type, heard)))
        if findings:
            doubts[-1].add(_SuspectCellWarning)
    if job.options.paper:
        for row in _crossing(job, fits):
            doubts[row].add(errors.CrossingWarning)
    else:
        _uncross(job, fits)
    return np.array([_row(job, found, heard) for found, heard in zip(fits, doubts, strict=True)])


def cell_depths(job: Job, rain: Floats) -> pd.Series:
    """Each step's depth in mm."""
    with errors.quietly():  # differences that were asked for are no doubt
        return faults.as_depths(job.rain.series(rain), job.rain.step, job.reading.cumulative)


def cell_record(job: Job, rain: pd.Series, temperature: pd.Series | None) -> Record:
    """A Record whose stamps count the seconds of the model's own calendar."""
    record = Record(rain, temperature, step=spell(job.rain.step), question=False)
    record.calendar = job.rain.calendar
    return record


def _record(job: Job, rain: Floats, temperature: Floats | None) -> Record | str:
    """The cell's record, checked as a file's is, or the status that says why it has none."""
    try:
        depths = cell_depths(job, rain)
        if np.isnan(depths.to_numpy()).all():
            return "no_data"
        depths = faults.checked_rain(depths, job.rain.step, None, job.reading)
        if job.temperature is None or temperature is None:
            return cell_record(job, depths, None)
        readings = job.temperature.series(temperature)
        if np.isnan(readings.to_numpy()).all():
            return "no_temperature"
        if temperature.min() == temperature.max():
            return "fit_failed"  # rain cannot depend on a temperature that never varies
        return cell_record(job, depths, faults.plausible_temperature(readings, stated=True))
    except NotDepthsError:
        return "running_total_or_moving_sum"
    except SuspectError:
        return "lone_huge_value"
    except InputError:
        return "impossible_values"


def _fit(job: Job, record: Record | str, duration: str, shift: Floats) -> dict[str, Any]:
    """The status, and as many of the results as can be had."""
    if isinstance(record, str):
        return {"status": record}
    options = job.options
    try:
        events = ordinary_events(record, duration, **options.conventions)
    except errors.NoValidYearError:
        return {"status": "too_few_valid_years"}
    except errors.NoOverlapError:
        return {"status": "no_temperature"}
    except InputError:  # the options were checked before, so the cell has no storm to show
        return {"status": "too_few_events"}
    years = len(events.years)
    found = {"events": len(events), "years": years, "n": events.n}
    found["annual_rain"] = events.total / years

    family: Any = Tenax if job.temperature else Smev
    try:
        model = family.fit(events, **options.choices)
        depths = depth_table(model, events, options)
    except InputError:
        in_tail = len(events) * (1 - options.choices.get("threshold_quantile", 0.9))
        return found | {"status": "too_few_events" if in_tail < FEWEST_IN_TAIL else "fit_failed"}
    if job.projected and np.isfinite(shift).all():
        shifts = pd.DataFrame([shift], columns=list(UNCHANGED))
        try:
            depths = with_future(depths, replace(options, shifts=shifts))
        except FitError as error:  # today's levels stand all the same
            errors.warn(errors.FitWarning, str(error))
        if _is_implausible(model, depths.columns, shift):
            errors.warn(_ImplausibleChangeWarning, "The change is implausible.")
    curves = depths.columns | {"return_level": depths.columns["depth"]}
    if job.temperature:
        with contextlib.suppress(FitError):
            found["scaling_rate"] = model.scaling_rate
    return found | model.parameter_values() | curves | {"status": "fitted"}


def _is_implausible(model: Tenax, columns: dict[str, Floats], shift: Floats) -> bool:
    """Whether any depth changes by more than the steepest scaling rate would allow."""
    delta_mu, sigma_factor, n_factor = shift
    # The heaviest storms come at about two standard deviations above the mean temperature.
    degrees = abs(delta_mu) + 2 * model.temperature.std() * abs(sigma_factor - 1)
    limit = (1 + _STEEPEST) ** degrees * max(n_factor, 1 / n_factor)
    limit *= 1 + 1e-6  # without any shift, a rounding error must not count
    present = columns["depth"]
    future = columns["projected"]
    return bool(((future > limit * present) | (future < present / limit)).any())


def _uncross(job: Job, fits: list[dict[str, Any]]) -> None:
    """Move the depths of durations that contradict each other, as a design does."""
    lengths = minutes(job.options.durations)
    for name in job.curves:
        depths = np.array([fit[name] for fit in fits])
        mended = consistent_depths(depths, lengths, job.options.periods)
        for fit, row in zip(fits, mended, strict=True):
            fit[name] = row


def _crossing(job: Job, fits: list[dict[str, Any]]) -> list[int]:
    """The rows whose depths contradict those of another duration, today or in the future."""
    if len(fits) < 2:
        return []
    lengths = minutes(job.options.durations)
    curves = ["return_level", "projected"] if job.projected else ["return_level"]
    depths = [np.concatenate([fit[name] for name in curves]) for fit in fits]
    pairs = crossings_of(pd.DataFrame(depths, lengths))
    crossing = {*pairs["shorter"], *pairs["longer"]}
    return [row for row, length in enumerate(lengths) if length in crossing]


def _row(job: Job, found: dict[str, Any], heard: set[type[Warning]]) -> Floats:
    """The job's scalars, and then its curves."""
    status = found["status"]
    if status != "fitted" and DrizzleWarning in heard:
        status = "drizzle_joins_storms"
    doubts = sum(2**bit for bit, kind in enumerate(DOUBTS) if kind in heard)
    found = found | {"status": list(STATUSES).index(status), "doubts": doubts}
    scalars = [found.get(name, np.nan) for name in job.scalars]
    return np.concatenate([scalars, *(found[name] for name in job.curves)])
