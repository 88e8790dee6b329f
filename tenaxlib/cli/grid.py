"""`tenax grid`."""

import contextlib
from pathlib import Path
from typing import Any

import typer

from tenaxlib import _cf as cf
from tenaxlib._text import counted
from tenaxlib.cli import commands, outputs, workers
from tenaxlib.cli.inputs import delta_mu_of
from tenaxlib.cli.options import GridModelOptions, numbers
from tenaxlib.cli.provenance import command_line
from tenaxlib.errors import InputError, blaming
from tenaxlib.grid.fitting import fit_grid


def run(given: commands.Grid, messages: list[str]) -> str:
    cf.require_extra("grid", "xarray", "dask", "distributed", "h5netcdf", "h5py", "cftime", "zarr")
    outputs.require_ending("--output", given.output, ".nc")
    maps = (given.delta_mu, given.warming, given.sigma_factor, given.n_factor)
    inputs = [*given.files, *(Path(text) for text in maps if text)]
    outputs.require_free([given.output, given.plot], inputs)
    outputs.require_ending("--plot", given.plot, *outputs.PICTURES)
    arguments = _arguments(given)
    with (
        workers.scratch_in(given.output.parent) as scratch,
        workers.on_this_machine(1 if given.scheduler else given.workers),
    ):
        levels = _levels(given, arguments, scratch)
    fitted = int((levels["status"] == 0).all("duration").sum())
    words = command_line(given.context, given.files)
    levels.attrs["history"] = levels.attrs["history"].replace("fit_grid", words)
    contents = {given.output: _as_netcdf(levels)}
    if given.plot:
        from tenaxlib.report.figures import grid_figure, picture  # matplotlib is slow to load

        contents[given.plot] = picture(grid_figure(levels), given.plot.suffix)
    outputs.write(contents)
    cells = counted(levels["status"][0].size, "cell")
    wrote = f"Wrote {typer.format_filename(given.output)}, with answers in {fitted} of {cells}."
    return f"{wrote} The depths are for the grid's fixed steps."


def _levels(given: commands.Grid, arguments: dict[str, Any], scratch: Path) -> Any:
    from tenaxlib.grid import files, staging
    from tenaxlib.grid.archives import unpacked
    from tenaxlib.grid.output import warn_by_kind

    # A cluster does not open the files: its workers have threads, and the NetCDF library is not
    # safe among them while it opens one.
    wanted = {"rain": given.rain, "temperature": given.temperature}
    data = files.open_grid(unpacked(given.files, scratch), wanted, workers.computed)
    fit_grid(data, **arguments)  # this checks the arguments, and computes nothing
    with workers.on_cluster(given.scheduler) if given.scheduler else contextlib.nullcontext():
        data = staging.staged(data, scratch, given.tile_cells, workers.computed)
        (levels,) = workers.computed([fit_grid(data, **arguments)], "Fitting")
    warn_by_kind(levels)
    return levels


def _as_netcdf(levels: Any) -> bytes:
    import dask

    # Otherwise xarray would ask any cluster that this process knows of for a lock.
    with dask.config.set(scheduler="synchronous"):
        return bytes(levels.drop_encoding().to_netcdf(engine="h5netcdf"))


def _arguments(given: commands.Grid) -> dict[str, Any]:
    usual = GridModelOptions().keywords()
    choices = {k: v for k, v in given.choices.keywords().items() if v != usual.get(k)}
    plain = "model replicates level seed rain temperature rain_unit temperature_unit stamp"
    plain += " cumulative keep_suspect drop_suspect tile_cells paper"
    return {
        "durations": given.durations and given.durations.split(","),
        "periods": numbers("--return-periods", given.return_periods, float),
        **{name: getattr(given, name) for name in plain.split()},
        "delta_mu": _number_or_map("delta_mu", delta_mu_of(given)),
        "sigma_factor": _number_or_map("sigma_factor", given.sigma_factor),
        "n_factor": _number_or_map("n_factor", given.n_factor),
        **choices,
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
        if name not in data and len(data) != 1:
            raise InputError(f"It holds {list(data)}. Name the map's variable {name}.")
        return data[name if name in data else next(iter(data))].compute()
