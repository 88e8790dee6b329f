"""The errors and the warnings that tenaxlib raises."""

import contextlib
import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar

_tally: ContextVar[set[type[Warning]] | None] = ContextVar("tally", default=None)


class InputError(ValueError):
    """The data or an argument cannot be used. The message names the cause and the remedy."""


class FitError(InputError):
    """The model cannot be fitted to these data, or has no answer to the question asked."""


class NoValidYearError(InputError):
    """Every year lacks too much of its rain."""


class NoOverlapError(InputError):
    """No storm has a temperature."""


class TenaxWarning(UserWarning):
    """A result was computed, but something about it or its data needs your attention."""

    stations: tuple[str, ...] = ()  #: Those that it is about, if it is not about all of them.


class DataWarning(TenaxWarning):
    """Something in the input was mended, guessed or looks wrong."""


class MissingDataWarning(DataWarning):
    """Steps, readings or years are missing, and were counted as dry or left out."""


class ConventionWarning(TenaxWarning):
    """A rule for storms and events does not suit this record."""


class DrizzleWarning(ConventionWarning):
    """Light rain joins the storms together."""


class ShortRecordWarning(TenaxWarning):
    """There are too few years for a reliable answer."""


class FitWarning(TenaxWarning):
    """The fitted model is doubtful."""


class TailWarning(FitWarning):
    """No threshold gives a Weibull tail."""


class IntervalWarning(TenaxWarning):
    """An interval rests on too few replicates, or has no upper end."""


class ExtrapolationWarning(TenaxWarning):
    """A projection leans on temperatures beyond those observed."""


class CrossingWarning(TenaxWarning):
    """The depths of different durations contradict each other."""


def warn(kind: type[Warning], message: str, stations: Iterable[str] = ()) -> None:
    """Issue a warning that points at the first caller outside this package."""
    if (heard := _tally.get()) is not None:
        heard.add(kind)
        return
    frame = inspect.currentframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("tenaxlib.", "contextlib")):
        frame = frame.f_back
        depth += 1
    warning = kind(message)
    if isinstance(warning, TenaxWarning):
        warning.stations = tuple(stations)
    warnings.warn(warning, stacklevel=depth)


@contextlib.contextmanager
def quietly(kind: type[Warning] = TenaxWarning) -> Iterator[None]:
    """Hold back one kind of warning, for work whose doubts the caller reports in another way."""
    if (heard := _tally.get()) is None:
        with warnings.catch_warnings(action="ignore", category=kind):
            yield
        return
    with tallied() as inner:
        yield
    heard |= {each for each in inner if not issubclass(each, kind)}


@contextlib.contextmanager
def tallied() -> Iterator[set[type[Warning]]]:
    """Collect only the kinds of our warnings. Unlike `recorded`, this is safe among threads."""
    heard: set[type[Warning]] = set()
    token = _tally.set(heard)
    try:
        yield heard
    finally:
        _tally.reset(token)


def recorded() -> "warnings.catch_warnings[list[warnings.WarningMessage]]":
    """Collect the warnings of a `with` block in a list, in place of showing them."""
    return warnings.catch_warnings(record=True, action="always", category=TenaxWarning)


@contextlib.contextmanager
def rewording(reworded: Callable[[object], str]) -> Iterator[None]:
    """Rewrite errors and warnings, for a caller whose options differ from those that they name."""
    try:
        with recorded() as heard:
            yield
    except InputError as error:
        raise type(error)(reworded(error)) from None
    finally:
        for each in heard:
            warn(each.category, reworded(each.message))


@contextlib.contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Head an error with the name of the file, member or duration that caused it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{culprit}: {error}") from None
