"""Open NetCDF files, zipped or not, or a Zarr store as one lazy Dataset.

`xarray.open_mfdataset` cannot do this job. Files may count their time from different origins,
the rain and the temperature may have different steps, and an error should name its file.
"""

import re
import shutil
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import dask
import dask.array
import numpy as np
import xarray as xr

from tenaxlib.errors import DataWarning, InputError, blaming, warn
from tenaxlib.grid.fitting import disagreement
from tenaxlib.grid.tiles import Shape, tile_shape
from tenaxlib.io.tables.sources import members, unpacking
from tenaxlib.record import cf

# A function that runs a list of Dask tasks under a title, and gives their results.
Compute = Callable[[list[Any], str], Any]


class JoinedFiles:
    """One variable's files end to end, with time as the first axis. Slicing it reads them.

    Dask can cut such an array into chunks of any shape, and each chunk is read by one task. With
    `xarray.concat` the pieces pass from process to process, which takes half as long again.
    """

    def __init__(self, variables: list[xr.Variable], time: str) -> None:
        first = variables[0]
        self.variables = variables
        self.dims = first.transpose(time, ...).dims
        self.starts = np.cumsum([0, *(each.sizes[time] for each in variables)])
        self.shape = (int(self.starts[-1]), *(first.sizes[name] for name in self.dims[1:]))
        self.ndim = first.ndim
        self.dtype = np.result_type(first.dtype, np.float32)

        chunk = first.encoding.get("chunksizes") or first.encoding.get("chunks")
        self.is_chunked = bool(chunk)
        if not chunk:  # a plain file keeps together the axes that come after time
            outer = first.dims.index(time) + 1
            chunk = (1,) * outer + first.shape[outer:]
        self.stored_chunk = tuple(chunk[first.dims.index(name)] for name in self.dims)

    def __getitem__(self, key: tuple[slice, ...]) -> Any:
        first, last, _ = key[0].indices(self.shape[0])
        pieces = []
        for variable, start, end in zip(self.variables, self.starts, self.starts[1:], strict=False):
            if first < end and start < last:
                steps = slice(max(first, start) - start, min(last, end) - start)
                pieces.append(self._read(variable, (steps, *key[1:])))
        return np.concatenate(pieces, dtype=self.dtype)

    def _read(self, variable: xr.Variable, key: tuple[slice, ...]) -> Any:
        piece = variable.isel(dict(zip(self.dims, key, strict=True)))
        try:
            return piece.compute().transpose(*self.dims).to_numpy()
        except (OSError, RuntimeError) as error:  # the libraries for NetCDF and Zarr differ in this
            raise InputError(
                f"{variable.encoding['source']} cannot be read to its end ({error}). If it "
                "is damaged, copy or download it again."
            ) from None


def in_chunks(source: Any, chunks: Shape) -> Any:
    """A Dask array over `JoinedFiles` or a Zarr array, which reads nothing but whole chunks."""
    return dask.array.from_array(
        source,
        chunks,
        name=False,  # a random name, in place of a hash
        getitem=_whole_chunk,
        meta=np.empty((0,) * source.ndim, source.dtype),
        inline_array=True,  # so that reading a chunk and using it become one task
    )


def _whole_chunk(source: Any, key: tuple[slice, ...]) -> Any:
    """Dask's own reader would merge later selections into `key`, which must stay plain slices."""
    return source[key]


def unpacked(paths: Sequence[Path], folder: Path) -> dict[str, Path]:
    """Each file to open, by the name that messages give it. Archives are unpacked in `folder`."""
    # The Climate Data Store sends archives under any name, even one that ends in .nc.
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


def open_file(path: Path) -> xr.Dataset:
    """One NetCDF file or Zarr store, of which no data are read yet."""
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
    paths: Mapping[str, Path],
    wanted: dict[str, str | None],
    tile_cells: int | None,
    compute: Compute,
) -> tuple[xr.Dataset, dict[str, JoinedFiles]]:
    """The grid with one chunk for each tile, and the files behind each of its variables.

    `wanted` has the names that the user gave for the roles "rain" and "temperature", or None.
    The two keep their own time axes, `rain_time` and `temperature_time`.
    """
    parts: dict[str, dict[str, xr.Dataset]] = {"rain": {}, "temperature": {}}  # by role and file
    held = {}  # the names of each file's variables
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
    _require_one_run([*parts["rain"].items(), *parts["temperature"].items()])
    _name_idle_files(held, parts)

    series = []
    sources: dict[str, JoinedFiles] = {}
    try:
        for role, by_file in parts.items():
            if by_file:
                joined, source = _end_to_end(list(by_file.values()), f"{role}_time", tile_cells)
                series.append(joined)
                sources |= source
        grid = xr.merge(series, join="override", compat="override", combine_attrs="override")
    except InputError:  # which is a ValueError too
        raise
    except ValueError as error:
        raise InputError(f"The files are not on one grid ({error}). Fit each grid alone.") from None
    return grid, sources


def _require_one_run(parts: list[tuple[str, xr.Dataset]]) -> None:
    """Refuse files whose places or calendars differ, and question those of different runs."""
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
    """Warn of files that add nothing to the result."""
    rain_periods = [part["rain_time"].to_numpy()[[0, -1]] for part in parts["rain"].values()]
    reasons = {}
    for file, names in held.items():
        if file in parts["rain"]:
            continue
        if file not in parts["temperature"]:
            reasons[file] = f"it holds {names[:8]}, and no step of the rain or the temperature"
            continue
        times = parts["temperature"][file]["temperature_time"].to_numpy()
        if not any(times[0] < last and first < times[-1] for first, last in rain_periods):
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


def _end_to_end(
    parts: list[xr.Dataset], time: str, tile_cells: int | None
) -> tuple[xr.Dataset, dict[str, JoinedFiles]]:
    """Join the files of one variable in time. The result is as for `open_grid`."""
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
    name, _, _ = kinds.pop()
    parts.sort(key=lambda each: int(each[time][0]))
    without_values = [each.drop_vars(name) for each in parts]
    joined = xr.concat(
        without_values,
        time,
        data_vars="minimal",
        coords="minimal",
        compat="override",
        join="override",
    )
    variables = [each[name].variable for each in parts]
    sizes_of_places = [dict(each.sizes) | {time: 0} for each in variables]
    if any(sizes != sizes_of_places[0] for sizes in sizes_of_places):
        raise ValueError(f"the dimensions of {name} differ")
    source = JoinedFiles(variables, time)
    tile = tile_shape(source.shape, tile_cells)
    joined[name] = (source.dims, in_chunks(source, (-1, *tile)), variables[0].attrs)
    return joined, {name: source}
