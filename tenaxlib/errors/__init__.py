"""The errors and the warnings that tenaxlib raises.

Every warning and note starts at `warn`. Code that must label, sort or keep them, such as a reader
or a command, is `listening`. Whatever nobody holds back becomes an ordinary Python warning.
"""

import contextlib
import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar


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


class Note(TenaxWarning):
    """A change that a provider's layout or an option prescribes. It is noted, and never shown."""


Listener = Callable[[TenaxWarning], object]
_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())


def warn(kind: type[TenaxWarning], message: str, stations: Iterable[str] = ()) -> None:
    warning = kind(message)
    warning.stations = tuple(stations)
    pass_on(warning)


def note(message: str) -> None:
    warn(Note, message)


def caution(message: str) -> None:
    """Warn that something in the input was mended, guessed or looks wrong."""
    warn(DataWarning, message)


def pass_on(warning: TenaxWarning) -> None:
    """Give a warning to the innermost listener, or to Python if nobody is listening."""
    listeners = _listeners.get()
    if listeners:
        with _only(listeners[:-1]):  # so that the listener can pass it on in its turn
            listeners[-1](warning)
    elif not isinstance(warning, Note):
        warnings.warn(warning, stacklevel=_depth_of_user_code())


def _depth_of_user_code() -> int:
    frame = inspect.currentframe()
    depth = 0
    while frame and frame.f_globals.get("__name__", "").startswith(("tenaxlib.", "contextlib")):
        frame = frame.f_back
        depth += 1
    return depth


@contextlib.contextmanager
def _only(listeners: tuple[Listener, ...]) -> Iterator[None]:
    token = _listeners.set(listeners)
    try:
        yield
    finally:
        _listeners.reset(token)


def listening(listener: Listener) -> contextlib.AbstractContextManager[None]:
    """Give the warnings of a `with` block to `listener`. Other threads are not affected."""
    return _only((*_listeners.get(), listener))


@contextlib.contextmanager
def collected() -> Iterator[list[TenaxWarning]]:
    """Collect the warnings of a `with` block in a list, in place of showing them."""
    heard: list[TenaxWarning] = []
    with listening(heard.append):
        yield heard


@contextlib.contextmanager
def noted() -> Iterator[list[str]]:
    """List the notes and warnings of a `with` block. The warnings are passed on as well."""
    lines: list[str] = []

    def write_down(warning: TenaxWarning) -> None:
        lines.append(str(warning))
        if not isinstance(warning, Note):
            pass_on(warning)

    with listening(write_down):
        yield lines


def quietly(kind: type[Warning] = TenaxWarning) -> contextlib.AbstractContextManager[None]:
    """Hold back one kind of warning, for work whose doubts the caller reports in another way."""
    return listening(lambda warning: None if isinstance(warning, kind) else pass_on(warning))


@contextlib.contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Head an error with what caused it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{culprit}: {error}") from None


@contextlib.contextmanager
def about(subject: str) -> Iterator[None]:
    """Head errors and warnings with the name of the file or the member that they concern."""
    with blaming(subject), listening(lambda each: warn(type(each), f"{subject}: {each}")):
        yield
