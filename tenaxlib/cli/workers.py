"""Where Dask computes for `tenax grid`, and how such a run is stopped."""

import contextlib
import multiprocessing
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from pathlib import Path
from typing import Any

from tenaxlib._files import beside
from tenaxlib.cli.commands import load
from tenaxlib.errors import InputError

# Sent by `kill`, by a batch queue at its time limit, and by a terminal that closes.
_STOPS = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]


@contextlib.contextmanager
def on_cluster(address: str) -> Iterator[None]:
    from distributed import Client

    try:
        client = Client(address, timeout=15)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, or leave out "
            "--scheduler to use this machine."
        ) from None
    with client:
        yield


@contextlib.contextmanager
def on_this_machine(workers: int | None) -> Iterator[None]:
    """Use processes. Threads would wait for each other, since much of a cell's fit is Python."""
    import dask

    workers = workers or dask.system.CPU_COUNT
    if sys.platform == "win32":
        workers = min(workers, 61)  # Python refuses a larger pool there
    # A forked worker has the libraries loaded, but another thread's locks would hang it.
    method = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
    if workers == 1 or method == "fork":
        _load_libraries()
    if workers == 1:
        with dask.config.set(scheduler="synchronous"):
            yield
        return
    context = multiprocessing.get_context(method)
    with ProcessPoolExecutor(workers, context, _prepare_worker) as pool:
        # A first task forks all the workers, which must be before a file is open. If they are
        # spawned, two now load their libraries, and the pool adds others as needed.
        pool.submit(_load_libraries)
        pool.submit(_load_libraries)
        with dask.config.set(scheduler="processes", pool=pool, num_workers=workers, chunksize=1):
            try:
                yield
            except BrokenProcessPool:
                raise InputError(
                    "A worker was killed, perhaps for lack of memory, and nothing was written. "
                    "Run again with fewer --workers or --tile-cells."
                ) from None


def _load_libraries() -> None:
    for name in ("tenaxlib.grid.tiles", "h5netcdf", "pint"):
        load(name)


def _prepare_worker() -> None:
    for stop in _STOPS:
        if signal.getsignal(stop) is _leave:
            signal.signal(stop, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextlib.contextmanager
def scratch_in(parent: Path) -> Iterator[Path]:
    """A folder for the workers to write to, which is removed even if they have not stopped."""
    hidden = beside(parent.resolve() / "scratch")
    folder = hidden / "open"
    try:
        folder.mkdir(parents=True)
        yield folder
    finally:
        # A cluster finishes the tasks that it has begun. Now they cannot add a file.
        with contextlib.suppress(OSError):
            folder.rename(hidden / "closed")
        shutil.rmtree(hidden, ignore_errors=True)


@contextlib.contextmanager
def clearing_up_if_stopped() -> Iterator[None]:
    """Make a signal to stop leave the `with` blocks in order, as Ctrl-C does."""
    is_main = threading.current_thread() is threading.main_thread()
    # One that is ignored, as under nohup, stays so.
    stops = [each for each in _STOPS if is_main and signal.getsignal(each) is signal.SIG_DFL]
    for stop in stops:
        signal.signal(stop, _leave)
    try:
        yield
    finally:
        for stop in stops:
            signal.signal(stop, signal.SIG_DFL)


def _leave(number: int, _: object) -> None:
    signal.signal(number, signal.SIG_IGN)  # `timeout` sends it twice
    raise SystemExit(128 + number)


def computed(work: list[Any], title: str) -> Any:
    """Compute Dask's lazy objects, with a progress bar if there is a terminal."""
    import dask

    if not sys.stderr.isatty():
        return dask.compute(*work)
    if dask.config.get("scheduler", None) == "dask.distributed":
        from distributed import progress

        started = dask.persist(*work)
        print(title, file=sys.stderr)
        with contextlib.redirect_stdout(sys.stderr):  # the bar knows no other stream
            progress(started, notebook=False)
        return dask.compute(*started)
    from tqdm.dask import TqdmCallback

    with TqdmCallback(desc=title, leave=False, file=sys.stderr):
        return dask.compute(*work)
