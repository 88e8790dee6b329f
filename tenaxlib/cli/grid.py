"""`tenax grid`."""

import contextlib
import functools
import importlib
import multiprocessing
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import typer

from tenaxlib import _cf as cf
from tenaxlib._text import counted
from tenaxlib.cli import commands, outputs
from tenaxlib.cli.inputs import settings_of
from tenaxlib.cli.options import ModelOptions, numbers
from tenaxlib.cli.terminal import reporting
from tenaxlib.errors import InputError, blaming
from tenaxlib.grid.fitting import fit_grid
from tenaxlib.report.provenance import command_line


def run(given: commands.Grid) -> None:
    with reporting():
        cf.require_extra(
            "grid", "xarray", "dask", "distributed", "h5netcdf", "h5py", "cftime", "zarr"
        )
        if given.output.suffix.lower() != ".nc":
            raise InputError(f"--output is {given.output}. End the name with .nc.")
        outputs.require_folders([given.output, given.plot])
        outputs.require_free([given.output, given.plot], given.files)
        outputs.require_picture(given.plot)
        request = _request(given)
        with (
            tempfile.TemporaryDirectory(prefix=".tenax-", dir=given.output.parent) as scratch,
            _workers(given),
        ):
            levels = _levels(given, request, Path(scratch).resolve())
        fitted = int((levels["status"] == 0).all("duration").sum())
        words = command_line("grid", given.files, settings_of(given.context))
        levels.attrs["history"] = levels.attrs["history"].replace("fit_grid", words)
        contents = {given.output: _as_netcdf(levels)}
        if given.plot:
            from tenaxlib.report.figures import grid_figure  # matplotlib is slow to load

            contents[given.plot] = outputs.picture(grid_figure(levels), given.plot)
        outputs.write(contents)
    cells = counted(levels["status"][0].size, "cell")
    typer.echo(f"Wrote {typer.format_filename(given.output)}, with answers in {fitted} of {cells}.")


def _levels(given: commands.Grid, request: dict[str, Any], scratch: Path) -> Any:
    from tenaxlib.grid import files, staging
    from tenaxlib.grid.output import warn_by_kind

    data = files.open_grid(given.files, {"rain": given.rain, "temperature": given.temperature})
    fit_grid(data, **request)  # this checks the request, and computes nothing
    compute = functools.partial(_computed, on_cluster=given.scheduler is not None)
    data = staging.staged(data, scratch, given.tile_cells, compute)
    (levels,) = compute([fit_grid(data, **request)], "Fitting")
    warn_by_kind(levels)
    return levels


def _as_netcdf(levels: Any) -> bytes:
    import dask

    # Otherwise xarray would ask any cluster that this process knows of for a lock.
    with dask.config.set(scheduler="synchronous"):
        return bytes(levels.drop_encoding().to_netcdf(engine="h5netcdf"))


def _request(given: commands.Grid) -> dict[str, Any]:
    usual = ModelOptions().keywords()
    choices = {k: v for k, v in given.choices.keywords().items() if v != usual[k]}
    if "temperature" in choices or given.conventions.covariate != "air":
        raise InputError(
            "A grid takes the paper's temperature model. Leave out --temperature-model, and for "
            "the dew point name its variable with --temperature, in place of --covariate."
        )
    shifts = {
        n: _number_or_map(n, getattr(given, n)) for n in ("delta_mu", "sigma_factor", "n_factor")
    }
    plain = (
        "model replicates level seed rain temperature rain_unit temperature_unit stamp tile_cells"
    )
    return {
        "durations": given.durations and given.durations.split(","),
        "periods": numbers("--return-periods", given.return_periods, float),
        **{name: getattr(given, name) for name in plain.split()},
        **shifts,
        **choices,
        **given.conventions.keywords(),
    }


def _number_or_map(name: str, text: str | None) -> Any:
    from tenaxlib.grid.files import open_file

    if text is None:
        return None
    with contextlib.suppress(ValueError):
        return float(text)
    with blaming(f"--{name.replace('_', '-')} {text}"), open_file(Path(text)) as data:
        if name not in data and len(data) != 1:
            raise InputError(f"It holds {list(data)}. Name the map's variable {name}.")
        return data[name if name in data else next(iter(data))].compute()


@contextlib.contextmanager
def _workers(given: commands.Grid) -> Iterator[None]:
    """Make a cluster, or this machine's cores, the place where Dask computes."""
    import dask

    if given.scheduler:
        from distributed import Client

        try:
            client = Client(given.scheduler, timeout=15)
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {given.scheduler}. Check the address, or leave "
                "out --scheduler to use this machine."
            ) from None
        with client:
            yield
        return
    workers = given.workers or dask.system.CPU_COUNT
    if workers == 1:
        with dask.config.set(scheduler="synchronous"):
            yield
        return
    # Threads would wait for each other, since much of a cell's fit is Python.
    with (
        ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool,
        dask.config.set(scheduler="processes", pool=pool, num_workers=workers, chunksize=1),
    ):
        # Two load their libraries while the files are opened. The pool adds others as needed.
        pool.submit(_load_libraries)
        pool.submit(_load_libraries)
        yield


def _load_libraries() -> None:
    importlib.import_module("tenaxlib.grid.tiles")


def _computed(work: list[Any], title: str, on_cluster: bool) -> Any:
    """Compute Dask's lazy objects, with a progress bar if there is a terminal."""
    import dask

    if not sys.stderr.isatty():
        return dask.compute(*work)
    if on_cluster:
        from distributed import progress

        started = dask.persist(*work)
        print(title, file=sys.stderr)
        with contextlib.redirect_stdout(sys.stderr):  # the bar knows no other stream
            progress(started, notebook=False)
        return dask.compute(*started)
    from tqdm.dask import TqdmCallback

    with TqdmCallback(desc=title, leave=False, file=sys.stderr):
        return dask.compute(*work)
