"""The analysis behind `tenax report`: every method on one record, and what went wrong."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, cast

import pandas as pd

from tenaxlib.analysis.depths import (
    DepthOptions,
    Depths,
    depth_table,
    has_unrestrained_b,
    with_future,
)
from tenaxlib.analysis.diagnostics import warned_checks
from tenaxlib.analysis.hindcast import Hindcast, hindcast
from tenaxlib.analysis.idf import Idf
from tenaxlib.analysis.projection import Projection
from tenaxlib.analysis.scaling import Scaling, binned_scaling, quantile_scaling, simulate_hook
from tenaxlib.cli import curves
from tenaxlib.design_table.method import design
from tenaxlib.design_table.result import Design
from tenaxlib.errors import (
    FitError,
    FitWarning,
    InputError,
    MissingDataWarning,
    ShortRecordWarning,
    TenaxWarning,
    collected,
    quietly,
    warn,
)
from tenaxlib.events.durations import events_by_duration
from tenaxlib.events.ordinary import check_conventions, ordinary_events
from tenaxlib.events.sample import Events
from tenaxlib.models.gev import Gev
from tenaxlib.models.smev import Smev
from tenaxlib.models.tenax import Tenax
from tenaxlib.record.record import Record


class OmissionWarning(FitWarning):
    """A part of the report is left out."""


DESIGN = "Design"
# These sections are about the record and the answer. The others examine the paper's methods.
URGENT = ("Reading the files", "The record", DESIGN, "Hindcast")


class Log:
    def __init__(self) -> None:
        self.held_back = 0
        self.advice: list[str] = []  # the warnings that the user should act on
        self.warnings: dict[str, list[str]] = {}
        self.omitted: dict[str, list[str]] = {}

    def table(self) -> pd.DataFrame:
        rows = [(name, message) for name, group in self.warnings.items() for message in group]
        return pd.DataFrame(rows, columns=["section", "warning"])

    @contextlib.contextmanager
    def section(self, name: str, method: str = "") -> Iterator[None]:
        """File each new warning under `name` with its method, and pass on the urgent ones."""
        try:
            with collected() as caught:
                yield
        finally:
            for warning in caught:
                message = str(warning)
                told = f"{method}: {message}" if method else message
                if not {message, told} & set(self.table()["warning"]):
                    self.warnings.setdefault(name, []).append(told)
                    self._pass_on(name, type(warning), told)

    def _pass_on(self, section: str, kind: type[TenaxWarning], message: str) -> None:
        if section not in URGENT and not issubclass(kind, OmissionWarning):
            self.held_back += 1
            return
        warn(kind, message)
        if not issubclass(kind, MissingDataWarning):
            self.advice.append(message)

    @contextlib.contextmanager
    def attempt(
        self, name: str, method: str, excused: type[InputError] = FitError, label: bool = True
    ) -> Iterator[None]:
        """A part that the record may not support. The report then goes on, and says why."""
        with self.section(name, method if label else ""):
            try:
                yield
            except excused as error:
                self.omitted.setdefault(name, []).append(f"{method} is left out. {error}")
                warn(OmissionWarning, f"Left out of the report. {error}")


# The analysis behind `tenax report`: every method on one record, and what went wrong.

TENAX = "TENAX"
PLAIN = "TENAX with b = 0"
SMEV = "SMEV"
GEV = "GEV"
CURVES = "Depth, duration and frequency"


@dataclass
class Study:
    record: Record
    events: Events
    options: DepthOptions
    split: int | None  # the first year that the hindcast predicts
    log: Log
    design: Design | None = None
    model: Tenax | None = None
    checks: pd.DataFrame | None = None
    fits: dict[str, Depths] = field(default_factory=dict)
    curves: dict[str, pd.DataFrame] = field(default_factory=dict)
    future_curves: dict[str, pd.DataFrame] = field(default_factory=dict)
    hook: tuple[pd.DataFrame, Scaling, pd.DataFrame] | None = None
    hindcast: Hindcast | None = None
    scores: pd.DataFrame | None = None
    projections: dict[str, Projection] = field(default_factory=dict)

    @property
    def conventions(self) -> dict[str, Any]:
        """Those of the events, with their defaults."""
        return check_conventions(self.options.conventions)

    def method(self, name: str) -> tuple[Any, dict[str, Any]]:
        """The class of a method's model, and the arguments of its fit."""
        choices = self.options.choices
        return {
            TENAX: (Tenax, choices),
            PLAIN: (Tenax, choices | {"b": "zero"}),
            SMEV: (Smev, {"threshold_quantile": choices["threshold_quantile"]}),
            GEV: (Gev, {}),
        }[name]


def run_study(
    record: Record,
    duration: str | None,
    options: DepthOptions,
    split: int | None,
    log: Log,
    progress: Callable[[int], object],
) -> Study:
    """`progress` is called after each of the STEPS."""
    with log.section("The record"):
        events = ordinary_events(record, duration, **options.conventions)
    study = Study(record, events, options, split, log)
    for step in STEPS:
        step(study)
        progress(1)
    return study


def _design(study: Study) -> None:
    options = study.options
    with study.log.attempt(DESIGN, "The design table", InputError, label=False):
        study.design = design(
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
    options = study.options
    events = study.events
    if "temperature" not in events.table:
        cause = "The files hold no air temperature, so TENAX cannot be fitted"
        remedy = "Add a file that has it, or name its column with --temperature-column."
        if options.shifts is not None:
            raise InputError(f"{cause} and nothing can be projected. {remedy}")
        with study.log.section("The fit"):
            warn(
                OmissionWarning,
                f"{cause}. SMEV and GEV need rain alone, and hold for the past climate. {remedy}",
            )
        return
    with study.log.attempt("The fit", TENAX):
        study.model = Tenax.fit(events, **options.choices)
        study.checks = warned_checks(study.model, events, max(options.periods), options.seed)


def _return_levels(study: Study) -> None:
    today = replace(study.options, shifts=None)
    methods = [SMEV, GEV]
    if study.model:
        methods = [TENAX, PLAIN, *methods] if has_unrestrained_b(study.model) else [TENAX, *methods]
    for method in methods:
        family, choices = study.method(method)
        with study.log.attempt("Return levels", method, InputError if method == GEV else FitError):
            model = study.model if method == TENAX else family.fit(study.events, **choices)
            study.fits[method] = depth_table(cast(Any, model), study.events, today)
    if not study.fits:
        raise FitError(f"No method can be fitted. {study.log.omitted['Return levels'][0]}")


def _projection(study: Study) -> None:
    if study.options.shifts is None:
        return
    for method, fit in study.fits.items():
        if method in (TENAX, PLAIN):
            with study.log.attempt("Projection", f"The projection by {method}"):
                future = with_future(fit, study.options)
                study.projections[method] = cast(Projection, future.projection)
    if not study.projections:
        reasons = [reason for group in study.log.omitted.values() for reason in group]
        raise FitError(f"Nothing can be projected. {reasons[0]}")


def _curves(study: Study) -> None:
    options = study.options
    with study.log.section(CURVES):
        events = events_by_duration(study.record, options.durations, **options.conventions)
    if study.model:
        idf = _add_curves(study, events, TENAX)
        needs_plain = study.model.fitted_origin().choices["b"] not in ("prior", "zero")
        if idf:
            checked = study.events.duration
            others = {name: each for name, each in events.items() if each.duration != checked}
            with study.log.section(CURVES, TENAX):
                curves.checks(idf, others, options)
            needs_plain = needs_plain and idf.parameters["b"].any()
        if needs_plain:
            _add_curves(study, events, PLAIN)
    _add_curves(study, events, SMEV)


def _add_curves(study: Study, events: dict[str, Events], method: str) -> Idf | None:
    """Add one method's present and future tables, as far as they can be had."""
    idf = None
    with study.log.attempt(CURVES, method):
        family, choices = study.method(method)
        idf = Idf.fit(events, family, replicates=0, **choices)
        present = curves.curves_of(idf, events, replace(study.options, shifts=None))
        table = curves.finished(present, study.options, study.record.step)
        study.curves[method] = curves.climates(table)["present"]
    if method in study.curves and method != SMEV and study.options.shifts is not None:
        with study.log.attempt(CURVES, f"The projection by {method}"):
            future = curves.with_futures(present, study.options)
            table = curves.finished(future, study.options, study.record.step)
            study.future_curves[method] = curves.climates(table)["projected"]
    return idf


def _hook(study: Study) -> None:
    if not study.model:
        return
    options = study.options
    events = study.events
    with study.log.attempt("Scaling and the hook", "The scaling"):
        binned = binned_scaling(events)
        study.hook = (
            binned,
            quantile_scaling(events, replicates=options.replicates, seed=options.seed),
            simulate_hook(
                study.model, binned["count"].sum(), level=options.level, seed=options.seed
            ),
        )


def _hindcast(study: Study) -> None:
    if not study.model:
        return
    options = study.options
    with study.log.attempt("Hindcast", "The hindcast", FitError if study.split else InputError):
        # That warning would be about the first period, and the page says how short the periods are.
        with quietly(ShortRecordWarning):
            result = hindcast(study.events, study.split, **options.choices)
        study.scores = result.scores()
        study.hindcast = result
        if result.test.p_value < options.choices["significance"]:
            warn(
                FitWarning,
                f"The magnitude model differs between the two periods (p = "
                f"{result.test.p_value:.2g}), and a projection assumes that it does not change. "
                "Look for a change of gauge or site.",
            )


STEPS = (_fit, _design, _return_levels, _projection, _curves, _hook, _hindcast)
