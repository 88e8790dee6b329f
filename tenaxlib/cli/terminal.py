"""Warnings, errors and progress, as every command shows them."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any

import typer
from tqdm import tqdm

from tenaxlib.datasets.download import DownloadError
from tenaxlib.errors import InputError, MissingDataWarning, TenaxWarning, listening

_DELAY = 0.5  # seconds before a progress bar appears
# Sent by `kill`, by a batch queue at its time limit, and by a terminal that closes.
STOPS = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]
_bars: list[tqdm] = []  # those that are open, which a warning must not be printed into


@contextlib.contextmanager
def reporting() -> Iterator[list[str]]:
    """Print each warning once and collect it; turn our errors into a message and an exit code."""
    messages: list[str] = []

    def show(warning: TenaxWarning) -> None:
        if str(warning) in messages:
            return
        messages.append(str(warning))
        for bar in _bars:
            if not bar.disable and bar.format_dict["elapsed"] > _DELAY:
                bar.clear()  # the bar's next update draws it again
        # Gaps and dropped years are bookkeeping: every real record has them.
        label = "Note" if isinstance(warning, MissingDataWarning) else "Warning"
        typer.echo(f"{label}: {warning}", err=True)

    with listening(show), _clearing_up_if_stopped():
        try:
            yield messages
        except (InputError, DownloadError) as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
        except MemoryError:
            typer.echo("Error: The memory ran out. Lower --bootstrap, or give less data.", err=True)
            raise typer.Exit(2) from None


@contextlib.contextmanager
def progress(title: str, **settings: Any) -> Iterator[Callable[[float], object]]:
    """A bar on standard error, which appears only on a terminal, and if the work is slow."""
    with tqdm(desc=title, delay=_DELAY, leave=False, disable=None, **settings) as bar:
        _bars.append(bar)
        try:
            yield bar.update
        finally:
            _bars.pop()


@contextlib.contextmanager
def _clearing_up_if_stopped() -> Iterator[None]:
    """Make a signal to stop leave the `with` blocks in order, as Ctrl-C does."""
    is_main = threading.current_thread() is threading.main_thread()
    # Only the main thread may handle signals. A signal that is ignored, as under nohup, stays so.
    stops = [each for each in STOPS if is_main and signal.getsignal(each) is signal.SIG_DFL]
    for stop in stops:
        signal.signal(stop, leave)
    try:
        yield
    finally:
        for stop in stops:
            signal.signal(stop, signal.SIG_DFL)


def leave(number: int, _: object) -> None:
    """The handler of a signal to stop: exit with the code that a shell would report."""
    signal.signal(number, signal.SIG_IGN)  # `timeout` sends its signal twice
    raise SystemExit(128 + number)
