"""The analysis behind `tenax report`: every method on one record, and what went wrong."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

import tenaxlib as tx
from tenaxlib import errors
from tenaxlib.analysis import depths
from tenaxlib.analysis.depths import DepthOptions, Depths
from tenaxlib.analysis.diagnostics import warned_checks
from tenaxlib.cli import curves
from tenaxlib.errors import FitError, InputError, TenaxWarning, listening, quietly, warn
from tenaxlib.events.ordinary import check_conventions

# The methods, as the page names them.
TENAX = "TENAX"
B_ZERO = "TENAX with b = 0"
SMEV = "SMEV"
GEV = "GEV"
# The sections that the page's template refers to.
DESIGN = "Design"
CURVES = "Depth, duration and frequency"
# These sections are about the record and the answer. The others examine the paper's methods.
_URGENT = ("Reading the files", "The record", DESIGN, "Hindcast")


class _OmissionWarning(errors.FitWarning):
    """A part of the report is left out."""


@dataclass
class Log:
    """Listens to the warnings, and files them by section. Only the urgent ones are passed on."""

    warnings: dict[str, list[str]] = field(default_factory=dict)
    omitted: dict[str, list[str]] = field(default_factory=dict)  # why parts are left out
    advice: list[str] = field(default_factory=list)  # the warnings that the user should act on
    held_back: int = 0  # how many warnings are on the page alone

    def section(self, name: str, method: str = "") -> contextlib.AbstractContextManager[None]:
        """File each new warning of a `with` block under `name`, headed by its `method`."""

        def file(warning: TenaxWarning) -> None:
            message = f"{method}: {warning}" if method else str(warning)
            if any(message in filed or str(warning) in filed for filed in self.warnings.values()):
                return
            self.warnings.setdefault(name, []).append(message)
            if not _is_urgent(name, warning):
                self.held_back += 1
                return
            warn(type(warning), message)
            if not isinstance(warning, errors.MissingDataWarning):
                self.advice.append(message)

        return listening(file)

    @contextlib.contextmanager
    def attempt(self, name: str, part: str, excused: type[InputError] = FitError) -> Iterator[None]:
        """A part that the record may not support. The report then goes on, and says why."""
        with self.section(name, "" if name == DESIGN else part):  # the design has only one part
            try:
                yield
            except excused as error:
                self.omitted.setdefault(name, []).append(f"{part} is left out. {error}")
                warn(_OmissionWarning, f"Left out of the report. {error}")


def _is_urgent(section: str, warning: TenaxWarning) -> bool:
    return section in _URGENT or isinstance(warning, _OmissionWarning)


@dataclass
class Study:
    """The inputs, and what the `STEPS` have found. A part that is left out stays empty."""

    record: tx.Record
    events: tx.Events
    options: DepthOptions
    split: int | None  # the first year that the hindcast predicts
    log: Log
    design: tx.Design | None = None
    model: tx.Tenax | None = None
    checks: pd.DataFrame | None = None
    fits: dict[str, Depths] = field(default_factory=dict)
    curves: dict[str, pd.DataFrame] = field(default_factory=dict)
    future_curves: dict[str, pd.DataFrame] = field(default_factory=dict)
    hook: tuple[pd.DataFrame, tx.Scaling, pd.DataFrame] | None = None
    hindcast: tx.Hindcast | None = None
    scores: pd.DataFrame | None = None
    projections: dict[str, tx.Projection] = field(default_factory=dict)

    @property
    def conventions(self) -> dict[str, Any]:
        """The rules for the events, with their defaults."""
        return check_conventions(self.options.conventions)

    def method(self, name: str) -> tuple[Any, dict[str, Any]]:
        """The class of a method's model, and the arguments of its fit."""
        choices = self.options.choices
        return {
            TENAX: (tx.Tenax, choices),
            B_ZERO: (tx.Tenax, choices | {"b": "zero"}),
            SMEV: (tx.Smev, {"threshold_quantile": choices["threshold_quantile"]}),
            GEV: (tx.Gev, {}),
        }[name]


def run_study(
    record: tx.Record,
    duration: str | None,
    options: DepthOptions,
    split: int | None,
    log: Log,
    progress: Callable[[int], object],
) -> Study:
    """`progress` is called after each of the STEPS."""
    with log.section("The record"):
        events = tx.ordinary_events(record, duration, **options.conventions)
    study = Study(record, events, options, split, log)
    for step in STEPS:
        step(study)
        progress(1)
    return study


def _design(study: Study) -> None:
    """The design table, with which the page opens."""
    options = study.options
    with study.log.attempt(DESIGN, "The design table", InputError):
        study.design = tx.design(
            study.record,
            options.durations,
            options.periods,
            warming=options.shifts,
            sliding=options.sliding,
            level=options.level,
            replicates=options.replicates,
            seed=options.seed,
            **options.conventions,
        )


def _fit(study: Study) -> None:
    """TENAX for the main duration, and the checks on it."""
    options = study.options
    events = study.events
    if "temperature" not in events.table:
        cause = "The files hold no air temperature, so TENAX cannot be fitted"
        remedy = "Add a file that has it, or name its column with --temperature-column."
        if options.shifts is not None:
            raise InputError(f"{cause} and nothing can be projected. {remedy}")
        with study.log.section("The fit"):
            warn(
                _OmissionWarning,
                f"{cause}. SMEV and GEV need rain alone, and hold for the past climate. {remedy}",
            )
        return
    with study.log.attempt("The fit", TENAX):
        study.model = tx.Tenax.fit(events, **options.choices)
        study.checks = warned_checks(study.model, events, max(options.periods), options.seed)


def _return_levels(study: Study) -> None:
    """Today's depths for the main duration, by each method."""
    today = replace(study.options, shifts=None)
    methods = []
    if study.model:
        methods = [TENAX, B_ZERO] if depths.has_unrestrained_b(study.model) else [TENAX]
    for method in [*methods, SMEV, GEV]:
        family, choices = study.method(method)
        with study.log.attempt("Return levels", method, InputError if method == GEV else FitError):
            model: Any = study.model if method == TENAX else family.fit(study.events, **choices)
            study.fits[method] = depths.depth_table(model, study.events, today)
    if not study.fits:
        raise FitError(f"No method can be fitted. {study.log.omitted['Return levels'][0]}")


def _projection(study: Study) -> None:
    """The future's depths for the main duration, by TENAX."""
    if study.options.shifts is None:
        return
    for method, fit in study.fits.items():
        if method in (TENAX, B_ZERO):
            with study.log.attempt("Projection", f"The projection by {method}"):
                projection = depths.with_future(fit, study.options).projection
                assert projection is not None
                study.projections[method] = projection
    if not study.projections:
        reasons = [reason for group in study.log.omitted.values() for reason in group]
        raise FitError(f"Nothing can be projected. {reasons[0]}")


def _curves(study: Study) -> None:
    """The IDF tables, by each method but the GEV."""
    options = study.options
    with study.log.section(CURVES):
        events = tx.events_by_duration(study.record, options.durations, **options.conventions)
    if study.model:
        idf = _add_curves(study, events, TENAX)
        compare_b_zero = study.model.fitted_origin().choices["b"] not in ("prior", "zero")
        if idf:
            checked = study.events.duration  # by `_fit`
            others = {name: each for name, each in events.items() if each.duration != checked}
            with study.log.section(CURVES, TENAX):
                curves.checks(idf.models, others, options)
            compare_b_zero = compare_b_zero and idf.parameters["b"].any()
        if compare_b_zero:
            _add_curves(study, events, B_ZERO)
    _add_curves(study, events, SMEV)


def _add_curves(study: Study, events: dict[str, tx.Events], method: str) -> tx.Idf | None:
    """Add one method's present and future tables, as far as they can be had."""
    options = study.options
    idf = None
    with study.log.attempt(CURVES, method):
        family, choices = study.method(method)
        idf = tx.Idf.fit(events, family, replicates=0, **choices)
        present = curves.present_curves(idf.models, events, options)
        table = curves.adjusted(present, options, study.record.step)
        study.curves[method] = curves.by_climate(table)["present"]
    if method in study.curves and method != SMEV and options.shifts is not None:
        with study.log.attempt(CURVES, f"The projection by {method}"):
            table = curves.adjusted(curves.projected(present, options), options, study.record.step)
            study.future_curves[method] = curves.by_climate(table)["projected"]
    return idf


def _hook(study: Study) -> None:
    """How the heavy depths scale with temperature, in the record and in simulations."""
    if not study.model:
        return
    options = study.options
    events = study.events
    with study.log.attempt("Scaling and the hook", "The scaling"):
        binned = tx.binned_scaling(events)
        regression = tx.quantile_scaling(events, replicates=options.replicates, seed=options.seed)
        count = binned["count"].sum()
        simulated = tx.simulate_hook(study.model, count, level=options.level, seed=options.seed)
        study.hook = binned, regression, simulated


def _hindcast(study: Study) -> None:
    """Fit the earlier years, and predict the later ones."""
    if not study.model:
        return
    options = study.options
    excused = FitError if study.split else InputError  # a wrong --split stops the report
    with study.log.attempt("Hindcast", "The hindcast", excused):
        # The first period is often short, and the page says how long both periods are.
        with quietly(errors.ShortRecordWarning):
            result = tx.hindcast(study.events, study.split, **options.choices)
        study.scores = result.scores()
        study.hindcast = result
        if result.test.p_value < options.choices["significance"]:
            warn(
                errors.FitWarning,
                f"The magnitude model differs between the two periods (p = "
                f"{result.test.p_value:.2g}), and a projection assumes that it does not change. "
                "Look for a change of gauge or site.",
            )


STEPS = (_fit, _design, _return_levels, _projection, _curves, _hook, _hindcast)
