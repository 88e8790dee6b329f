"""Open NetCDF files or a Zarr store as one lazy Dataset."""

import functools
import re
import shutil
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import dask
import xarray as xr

from tenaxlib.errors import DataWarning, InputError, blaming, warn
from tenaxlib.grid.agreement import disagreement
from tenaxlib.grid.tiles import joined
from tenaxlib.io.tables.sources import members, unpacking
from tenaxlib.record import cf

# It runs a list of Dask tasks under a title, and gives their results.
Compute = Callable[[list[Any], str], Any]


def open_file(path: Path) -> xr.Dataset:
    if not path.exists():
        raise InputError("There is no such file. Check its path.")
    options: dict[str, Any] = {"cache": False}
    if path.is_dir():
        options |= {"engine": "zarr", "consolidated": False}
    try:
        # Times stay numbers: decoding a model's dates is slower than reading its rain.
        return xr.open_dataset(path, decode_times=False, decode_timedelta=False, **options)
    except (OSError, ValueError, KeyError) as error:
        reason = str(error).split("\n")[0][:120]
        raise InputError(f"It is no whole NetCDF file or Zarr store ({reason}).") from None


def open_grid(
    paths: Mapping[str, Path], wanted: dict[str, str | None], compute: Compute
) -> xr.Dataset:
    """Join each variable's files in time. Rain and temperature keep their own time axes."""
    parts: dict[str, dict[str, xr.Dataset]] = {"rain": {}, "temperature": {}}
    held = {}
    tasks = [dask.delayed(_contents)(file, path, wanted) for file, path in paths.items()]
    for file, (names, by_role, remarks) in zip(paths, compute(tasks, "Opening"), strict=True):
        held[file] = names
        for role, part in by_role.items():
            parts[role][file] = part
        for remark in remarks:
            warn(DataWarning, remark)
    if not parts["rain"] or (wanted["temperature"] and not parts["temperature"]):
        names = sorted({name for names in held.values() for name in names})
        raise InputError(
            f"The files hold {names}. Name rain and temperature with --rain and --temperature, "
            "and check that they have time steps."
        )
    _require_one_run([item for group in parts.values() for item in group.items()])
    _name_idle_files(held, parts)
    try:
        series = [_in_a_row(list(g.values()), f"{role}_time") for role, g in parts.items() if g]
        grid = xr.merge(series, join="override", compat="override", combine_attrs="override")
        grid.encoding["stay_lazy"] = True  # `fit_grid` then leaves the computing to its caller
        return grid
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"The files are not on one grid ({error}). Fit each grid alone.") from None


def _require_one_run(parts: list[tuple[str, xr.Dataset]]) -> None:
    calendars = {}
    places: dict[str, xr.Dataset] = {}
    for file, part in parts:
        (time,) = {"rain_time", "temperature_time"} & set(part.dims)
        calendars[file] = part[time].attrs["calendar"]
        own = part.drop_dims(time)
        for other, theirs in places.items():
            name = disagreement(own, theirs)
            if name:
                raise InputError(
                    f"{other} and {file} are not on one grid: they differ in {name!r}. Give the "
                    "same places in the same order, or fit each grid alone."
                )
        # A file that has other coordinates than those before it is a standard for the later ones.
        if all(set(own.coords) != set(theirs.coords) for theirs in places.values()):
            places[file] = own
    cf.require_one_calendar(calendars)
    for key in ("source_id", "variant_label", "experiment_id", "driving_experiment_id"):
        found = {str(part.attrs[key]) for _, part in parts if key in part.attrs} - {"historical"}
        if len(found) > 1:
            warn(DataWarning, f"The files differ in {key}: {sorted(found)}. Give one run's files.")


def _name_idle_files(held: dict[str, list[str]], parts: dict[str, dict[str, xr.Dataset]]) -> None:
    rainy = [part["rain_time"].to_numpy()[[0, -1]] for part in parts["rain"].values()]
    reasons = {}
    for file, names in held.items():
        if file in parts["rain"]:
            continue
        if file not in parts["temperature"]:
            reasons[file] = f"it holds {names[:8]}, and no step of the rain or the temperature"
            continue
        times = parts["temperature"][file]["temperature_time"].to_numpy()
        if not any(times[0] < last and first < times[-1] for first, last in rainy):
            reasons[file] = "there is no rain for its period"
    for reason in dict.fromkeys(reasons.values()):
        files = ", ".join(file for file in reasons if reasons[file] == reason)
        warn(
            DataWarning,
            f"Nothing was used of {files}: {reason}. All periods need the same variables.",
        )


def _contents(
    file: str, path: Path, wanted: dict[str, str | None]
) -> tuple[list[str], dict[str, xr.Dataset], list[str]]:
    """A file's variables, those wanted by their role, and xarray's remarks on it."""
    by_role = {}
    with blaming(file), warnings.catch_warnings(record=True) as remarks:
        data = cf.with_positions(open_file(path))
        for role, name in wanted.items():
            found = name or cf.variable_name(data, role)
            if found and found in data and data[found].size:
                data[found].encoding["source"] = file
                by_role[role] = _in_seconds(data, found, f"{role}_time")
    return list(map(str, data)), by_role, [str(each.message) for each in remarks]


def _in_seconds(data: xr.Dataset, name: str, new: str) -> xr.Dataset:
    """One variable with what describes it, on a time axis that all files can share."""
    time = cf.time_dimension(data[name])
    axis = data[time]
    seconds, calendar = cf.seconds_of(axis.to_numpy(), axis.attrs)
    attributes = {"units": "seconds since 1970-01-01", "calendar": calendar}
    for each in list(data.coords):  # WRF repeats the positions at every step
        if re.fullmatch(cf.POSITIONS, str(each).lower()) and time in data[each].dims:
            data = data.assign_coords({each: data[each].variable.isel({time: 0})})
    others = [each for each in data.variables if time in data[each].dims and each != name]
    clash = {"rain_time", "temperature_time"} & {*data.dims, *data.variables} - {time, *others}
    if clash:
        raise InputError(f"The name {clash.pop()!r} is needed for a time axis. Rename it.")
    result = data.drop_vars(others)
    result = result if time == new else result.rename_dims({time: new})
    bounds = cf.time_bounds(data, time)
    if bounds is not None:
        edges, _ = cf.seconds_of(bounds, axis.attrs)
        result[f"{new}_bounds"] = ((new, f"{new}_edge"), edges)
        attributes["bounds"] = f"{new}_bounds"
    return result.assign_coords({new: (new, seconds, attributes)})


def _in_a_row(parts: list[xr.Dataset], time: str) -> xr.Dataset:
    kinds = {
        (str(name), each[name].attrs.get("units"), each[time].attrs["calendar"])
        for each in parts
        for name in each
        if time in each[name].dims and name != f"{time}_bounds"
    }
    if len(kinds) > 1:
        raise InputError(f"The files differ in name, unit or calendar: {kinds}. Give one run's.")
    if len({f"{time}_bounds" in each for each in parts}) > 1:
        raise InputError("Some files have time bounds, and others none. Give all or none of them.")
    parts.sort(key=lambda each: int(each[time][0]))
    ((name, _, _),) = kinds
    rest = [each.drop_vars(name) for each in parts]
    result = xr.concat(rest, time, "minimal", "minimal", compat="override", join="override")
    variables = [each[name].variable for each in parts]
    first = variables[0].transpose(time, ...)
    if any({**each.sizes, time: 0} != {**first.sizes, time: 0} for each in variables):
        raise ValueError(f"the dimensions of {name} differ")
    lengths = [[each.sizes[time] for each in variables], *([size] for size in first.shape[1:])]
    result[name] = joined(functools.partial(_read, variables, first.dims), lengths, first)
    result[name].encoding = _storage(variables[0], first.dims)
    return result


def _storage(variable: xr.Variable, order: tuple[Any, ...]) -> dict[str, Any]:
    """The shape that the file keeps together, with its axes in this order. Time is the first."""
    chunk = variable.encoding.get("chunksizes") or variable.encoding.get("chunks")
    plain = not chunk
    if not chunk:
        outer = variable.dims.index(order[0]) + 1
        chunk = (1,) * outer + variable.shape[outer:]
    return {"stored": tuple(chunk[variable.dims.index(axis)] for axis in order), "plain": plain}


def _read(
    variables: list[xr.Variable],
    order: tuple[Any, ...],
    block: tuple[int, ...],
    key: tuple[slice, ...],
) -> Any:
    part = variables[block[0]][dict(zip(order, key, strict=True))]
    try:
        return part.compute().transpose(*order).to_numpy()
    except (OSError, RuntimeError) as error:  # the libraries for NetCDF and Zarr differ in this
        raise InputError(
            f"{part.encoding['source']} cannot be read to its end ({error}). If it "
            "is damaged, copy or download it again."
        ) from None


# NetCDF files inside a zip archive, as the Climate Data Store sends them under any name.


def unpacked(paths: Sequence[Path], folder: Path) -> dict[str, Path]:
    """Each file to open, by the name that messages give it. Archives are unpacked in `folder`."""
    files = {}
    for path in dict.fromkeys(paths):
        if not zipfile.is_zipfile(path):
            files[str(path)] = path
            continue
        before = len(files)
        with blaming(str(path)), unpacking(), path.open("rb") as archive:
            for name, member in members(str(path), archive):
                if name.lower().endswith((".nc", ".nc4")):
                    files[name] = folder / f"unpacked-{len(files)}.nc"
                    with files[name].open("wb") as copy:
                        shutil.copyfileobj(member, copy)
        if len(files) == before:
            raise InputError(f"{path} is a zip archive without a .nc file. Unpack it first.")
    return files
