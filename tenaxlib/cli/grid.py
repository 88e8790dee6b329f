"""`tenax grid`: open the files, copy them if that pays, fit the tiles, and write the result.

xarray and Dask are an extra, so they are imported only after `run` has made sure of them.
"""

import contextlib
import logging
import multiprocessing
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

import typer

from tenaxlib.cli import commands, outputs
from tenaxlib.cli.inputs import delta_mu_of
from tenaxlib.cli.options import GridModelOptions, numbers
from tenaxlib.cli.outputs import command_line
from tenaxlib.errors import InputError, blaming
from tenaxlib.errors.checks import require_extra
from tenaxlib.errors.text import counted
from tenaxlib.grid.fitting import fit_grid
from tenaxlib.io.saving import beside
from tenaxlib.record import cf

_WORKERS_MODULES = [__name__, "tenaxlib.grid.staging", "h5netcdf"]
_ZARR_SETTINGS = {"async.concurrency": 1}  # reading chunks side by side takes 250 MB more
# The options that `fit_grid` takes as they are.
_INPUT_OPTIONS = ("rain", "temperature", "rain_unit", "temperature_unit", "stamp", "cumulative")
_CHECK_OPTIONS = ("keep_suspect", "drop_suspect")
_RUN_OPTIONS = ("model", "paper", "replicates", "level", "seed", "tile_cells")


def run(given: commands.Grid, messages: list[str]) -> str:
    require_extra("grid", "xarray", "dask", "distributed", "h5netcdf", "h5py", "cftime", "zarr")
    outputs.require_ending("--output", given.output, ".nc")
    maps = (given.delta_mu, given.warming, given.sigma_factor, given.n_factor)
    inputs = [*given.files, *(Path(text) for text in maps if text)]
    outputs.require_free([given.output, given.plot], inputs)
    outputs.require_ending("--plot", given.plot, *outputs.PICTURES)
    arguments = _arguments(given)

    with (
        scratch_in(given.output.parent) as scratch,
        on_this_machine(1 if given.scheduler else given.workers),
    ):
        levels = _levels(given, arguments, scratch)

    words = command_line(given.context, given.files)
    levels.attrs["history"] = levels.attrs["history"].replace("fit_grid", words)
    contents = {given.output: _as_netcdf(levels)}
    if given.plot:
        from tenaxlib.cli.pages import grid_figure, picture  # matplotlib is slow to load

        contents[given.plot] = picture(grid_figure(levels), given.plot.suffix)
    outputs.write(contents)
    fitted = int((levels["status"] == 0).all("duration").sum())
    cells = counted(levels["status"][0].size, "cell")
    wrote = f"Wrote {typer.format_filename(given.output)}, with answers in {fitted} of {cells}."
    return f"{wrote} The depths are for the grid's fixed steps."


def _levels(given: commands.Grid, arguments: dict[str, Any], scratch: Path) -> Any:
    from tenaxlib.grid import files, staging
    from tenaxlib.grid.output import warn_by_kind

    # A cluster does not open the files: its workers have threads, and the NetCDF library is not
    # safe among them while it opens one.
    wanted = {"rain": given.rain, "temperature": given.temperature}
    paths = files.unpacked(given.files, scratch)
    grid, sources = files.open_grid(paths, wanted, given.tile_cells, computed)
    fit_grid(grid, **arguments)  # this checks the arguments, and computes nothing
    with _on_cluster(given.scheduler) if given.scheduler else contextlib.nullcontext():
        grid = staging.staged(grid, sources, scratch, given.tile_cells, computed)
        (levels,) = computed([fit_grid(grid, **arguments)], "Fitting")
    warn_by_kind(levels)
    return levels


def _as_netcdf(levels: Any) -> bytes:
    import dask

    # Otherwise xarray would ask any cluster that this process knows of for a lock.
    with dask.config.set(scheduler="synchronous"):
        return bytes(levels.drop_encoding().to_netcdf(engine="h5netcdf"))


def _arguments(given: commands.Grid) -> dict[str, Any]:
    """The options as arguments of `fit_grid`."""
    # SMEV refuses the options of TENAX, so pass on only those that the user has changed.
    usual = GridModelOptions().keywords()
    choices = given.choices.keywords()
    changed = {name: value for name, value in choices.items() if value != usual.get(name)}
    return {
        "durations": given.durations.split(",") if given.durations else None,
        "periods": numbers("--return-periods", given.return_periods, float),
        **{name: getattr(given, name) for name in _INPUT_OPTIONS + _CHECK_OPTIONS + _RUN_OPTIONS},
        "delta_mu": _number_or_map("delta_mu", delta_mu_of(given)),
        "sigma_factor": _number_or_map("sigma_factor", given.sigma_factor),
        "n_factor": _number_or_map("n_factor", given.n_factor),
        **changed,
        **given.conventions.keywords(),
    }


def _number_or_map(name: str, text: str | None) -> Any:
    if text is None:
        return None
    with contextlib.suppress(ValueError):
        return float(text)
    from tenaxlib.grid.files import open_file

    with blaming(f"--{name.replace('_', '-')} {text}"), open_file(Path(text)) as data:
        data = cf.with_positions(data)
        if len(data) == 1:
            (name,) = map(str, data)
        if name not in data:
            raise InputError(f"It holds {list(data)}. Name the map's variable {name}.")
        return data[name].compute()


@contextlib.contextmanager
def _on_cluster(address: str) -> Iterator[None]:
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
    import zarr

    workers = workers or dask.system.CPU_COUNT
    if sys.platform == "win32":
        workers = min(workers, 61)  # Python refuses a larger pool there
    start_method = "spawn"
    if sys.platform == "linux" and workers > 1:
        start_method = "forkserver"
        _prepare_fork_server()
    settings = {
        "scheduler": "processes" if workers > 1 else "synchronous",
        "num_workers": workers,
        "chunksize": 1,  # the tasks are long, so a worker takes one at a time
        "multiprocessing.context": start_method,
        "multiprocessing.initializer": _prepare_worker,
    }
    try:
        with dask.config.set(settings), zarr.config.set(_ZARR_SETTINGS):
            yield
    except (KeyboardInterrupt, SystemExit):
        # Zarr works through asyncio, which would list every read or write that was cut short.
        logging.getLogger("asyncio").disabled = True
        raise
    except BrokenProcessPool:
        raise InputError(
            "A worker was killed, perhaps for lack of memory, and nothing was written. "
            "Run again with fewer --workers or --tile-cells."
        ) from None


def _prepare_fork_server() -> None:
    """Dask starts new workers for each stage. With a fork server, they load no module again."""
    multiprocessing.set_forkserver_preload(_WORKERS_MODULES)
    # Python's process that tidies up after the workers must outlive a closed terminal, or it
    # prints tracebacks. It inherits the signals that are blocked while it starts.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    resource_tracker.ensure_running()
    signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker() -> None:
    import zarr

    zarr.config.set(_ZARR_SETTINGS)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """End this worker with the command, even if the command is killed without notice."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


@contextlib.contextmanager
def scratch_in(parent: Path) -> Iterator[Path]:
    """A folder for the workers to write to, which is removed even if they have not stopped."""
    hidden = beside(parent.resolve() / "scratch")
    folder = hidden / "open"
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        raise InputError(
            f"No folder can be made in {parent} ({error.strerror}). Choose another --output."
        ) from None
    try:
        yield folder
    finally:
        # A cluster finishes the tasks that it has begun. After the renaming they cannot add a file.
        with contextlib.suppress(OSError):
            folder.rename(hidden / "closed")
        shutil.rmtree(hidden, ignore_errors=True)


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
