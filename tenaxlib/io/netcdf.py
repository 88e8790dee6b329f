"""Open a NetCDF file, choose one place in it, and read daily runs by the CF conventions."""

import contextlib
import datetime
import functools
import io
import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tenaxlib._numerics.globe import kilometres
from tenaxlib.errors import DataWarning, InputError, Note, caution, warn
from tenaxlib.errors.checks import Ints, require_extra
from tenaxlib.errors.text import counted, option
from tenaxlib.io.options import RAIN, TEMPERATURE, Options, require_rows
from tenaxlib.io.piece import Run
from tenaxlib.io.tables.columns import unrecognised
from tenaxlib.io.tables.sources import NETCDF, Source
from tenaxlib.record import cf

Point = str | int | tuple[float, float] | None
_MEMBERS = ("realization", "member", "member_id", "ensemble", "ensemble_member", "model", "number")
_IDENTITY = (  # of a run; CMIP5, CMIP6 and CORDEX each use one name of a group
    ("driving_source_id", "driving_model_id"),
    ("source_id", "model_id"),
    ("variant_label", "driving_variant_label", "driving_model_ensemble_member", "realization"),
)
_SCENARIO = ("driving_experiment_id", "experiment_id", "driving_experiment_name")
_PLACES = "r?lat|r?lon|latitude|longitude|[xyij]|(station|location|site|point|region|n?cell)s?"
_DEGREES = ("lat", "lon", "latitude", "longitude")
_FARTHEST = 300  # km; more than half the diagonal of the coarsest models' cells
_NEIGHBOURS = 25  # km; the cells of ERA5 and ERA5-Land that hold one point are closer


def recognises(source: Source) -> bool:
    return source.content.startswith(NETCDF)


def read(source: Source, point: Point, select: Mapping[str, Any]) -> list[Run]:
    with opened(source) as data:
        return _runs(_selected(data, select), source, point)


@contextlib.contextmanager
def opened(source: Source) -> Iterator[Any]:
    require_extra("netcdf", "xarray", "h5netcdf", "h5py", "cftime")
    import xarray

    engine = "scipy" if source.content.startswith(b"CDF") else "h5netcdf"
    undecoded: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}
    try:
        with xarray.open_dataset(io.BytesIO(source.content), engine=engine, **undecoded) as data:
            yield cf.with_positions(data)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, IndexError, OverflowError) as error:
        raise InputError(f"The NetCDF file cannot be read ({error}). Download it again.") from None


def at_one_place(data: Any, name: str, kept: list[Any], point: Point, can_select: bool) -> Any:
    """A variable with only the dimensions in `kept`."""
    variable = data[name]
    # ERA5 keeps its latest months in a second entry, and leaves each empty where the other is not.
    others = [d for d in variable.dims if d not in (*kept, "expver")]
    located = {d for n in _DEGREES if n in data.variables for d in data[n].dims}
    space = [d for d in others if d in located or re.fullmatch(_PLACES, d.lower())]
    further = [d for d in others if d not in space]
    for dimension in further:
        held = _labels(data[dimension])
        if len(held) > 1:
            choice = f"{dimension}={held[0]}"
            remedy = f"Save one, such as {choice}, in a file of its own, with xarray's .sel."
            if can_select:
                remedy = f"Choose with select={{{dimension!r}: {held[0]!r}}} (--select {choice})."
            raise InputError(f"{name} has the dimension {dimension!r}, with {held[:20]}. {remedy}")
    variable = _at_point(variable.squeeze(further), space, point, data)
    if "expver" in variable.dims:
        entries = [variable.isel(expver=k, drop=True) for k in range(variable.sizes["expver"])]
        variable = functools.reduce(lambda final, early: final.fillna(early), entries)
    require_rows(variable.size)
    return variable


def location_of(variable: Any) -> tuple[float, float] | None:
    """The latitude and longitude of a variable at one place."""
    names = ("lat", "latitude", "lon", "longitude")
    found = [variable[name].to_numpy() for name in names if name in variable.coords]
    if len(found) != 2 or any(degrees.size != 1 for degrees in found):
        return None
    north, east = (float(degrees.item()) for degrees in found)
    return north, east - 360 if east > 180 else east


def question_places(locations: Mapping[str, tuple[float, float] | None]) -> None:
    """Rain and temperature may come from two grids, so their cells need only be neighbours."""
    known = {file: place for file, place in locations.items() if place}
    for (file, place), (other, there) in itertools.pairwise(known.items()):
        apart = kilometres([place], [there]).item()
        if apart > _NEIGHBOURS:
            caution(f"{file} is {apart:.0f} km away from {other}. Are they files of one place?")
            return


def _selected(data: Any, select: Mapping[str, Any]) -> Any:
    for dimension, entry in select.items():
        held = _labels(data[dimension]) if dimension in data.dims else []
        if str(entry) not in held:
            choices = {d: _labels(data[d])[:8] for d in data.dims if data.sizes[d] <= 50}
            raise InputError(f"No {dimension} {entry!r} is in {choices}. Check {option('select')}.")
        data = data.isel({dimension: held.index(str(entry))})
    return data


def _variables(data: Any, options: Options) -> dict[str, str]:
    """The name of the variable for each role that the file holds."""
    given = {role: name for role, name in options.columns.items() if name in data}
    names = {role: cf.variable_name(data, role, given.get(role)) for role in cf.NAMES} | given
    for role in options.columns:
        if role not in given and names.get(role):
            raise InputError(f"The variables are {list(data)}. Correct {option(role + ' column')}.")
    if not any(names.values()):
        raise unrecognised(list(data))
    if names[TEMPERATURE] and cf.is_maximum(data[names[TEMPERATURE]]):
        names[cf.MAXIMUM] = names.pop(TEMPERATURE)
    return {role: name for role, name in names.items() if name}


def _member_name(attributes: Mapping[str, Any]) -> str | None:
    """The driving model, the model and the variant, as far as the file's attributes give them."""
    present = ([key for key in keys if key in attributes] for keys in _IDENTITY)
    parts = [str(attributes[keys[0]]) for keys in present if keys]
    variant = [str(attributes.get(key, 1)) for key in ("initialization_method", "physics_version")]
    if variant != ["1", "1"] and "realization" in attributes:
        parts[-1] = f"r{attributes['realization']}i{variant[0]}p{variant[1]}"
    version = attributes.get("rcm_version_id", attributes.get("version_realization", "v1"))
    if version not in ("v1", "v1-r1"):
        parts.append(str(version))
    return " ".join(parts) or None


def _runs(data: Any, source: Source, point: Point) -> list[Run]:
    scenario = next((str(data.attrs[key]) for key in _SCENARIO if key in data.attrs), "historical")
    facts = {} if scenario == "historical" else {"scenario": scenario}
    runs = []
    for role, name in _variables(data, source.options).items():
        kind = RAIN if role == RAIN else TEMPERATURE
        unit = cf.unit_of(data[name], kind, source.options.unit(role), usual=None)
        time = cf.time_dimension(data[name])
        member = next((d for d in data[name].dims if d in _MEMBERS), None)
        variable = at_one_place(data, name, [time, member], point, can_select=True)
        days = _dates_of(data, name)
        labels = [_member_name(data.attrs)] if member is None else _labels(data[member])
        rows = variable.transpose(..., time).to_numpy().astype(float).reshape(len(labels), -1)
        place = location_of(variable)
        for label, row in zip(labels, cf.without_fill(rows), strict=True):
            runs.append(Run(label, role, days, row, unit, source.name, facts, place))
    return runs


def _labels(coordinate: Any) -> list[Any]:
    return [v.decode() if isinstance(v, bytes) else str(v) for v in coordinate.to_numpy().tolist()]


def _at_point(variable: Any, space: list[str], point: Point, data: Any) -> Any:
    shape = [variable.sizes[dimension] for dimension in space]
    count = int(np.prod(shape))
    texts = [v for v in data.variables.values() if v.dims == (*space,) and v.dtype.kind in "OSU"]
    names = _labels(texts[0]) if texts and len(space) == 1 else []
    if isinstance(point, str) and point not in names:
        pair = re.fullmatch(r" *([-+]?\d*\.?\d+)\.? *, *([-+]?\d*\.?\d+)\.? *", point)
        if pair:
            point = float(pair[1]), float(pair[2])
        elif point.isdecimal():
            point = int(point)
    if isinstance(point, tuple | list):
        place = _nearest(data, variable, space, point)
    elif point in names:
        place = names.index(point)
    elif count == 1 and not (names and point):
        place = 0
    elif isinstance(point, int) and 0 <= point < count:
        place = point
    else:
        choices = f"one of {names[:20]}" if names else f"a position from 0 to {count - 1}"
        raise InputError(
            f"The file holds {counted(count, 'point')}, and point is {point!r}. Choose with "
            f"{option('point')}: {choices}, or a latitude and longitude such as '47.5,8.9'."
        )
    return variable.isel(dict(zip(space, np.unravel_index(place, shape), strict=True)))


def _nearest(data: Any, variable: Any, space: list[str], point: Any) -> int:
    """The place, counted through all of `space`, that is nearest to the point and has data."""
    north = data.get("lat", data.get("latitude"))
    east = data.get("lon", data.get("longitude"))
    if north is None or east is None or len(point) != 2:
        raise InputError("Choosing by place needs two numbers, and lat and lon in the file.")
    lat = north.broadcast_like(east).transpose(*space, missing_dims="ignore").to_numpy().ravel()
    lon = east.broadcast_like(north).transpose(*space, missing_dims="ignore").to_numpy().ravel()
    centres = np.column_stack([lat, lon])
    distance = kilometres([point], centres)[0]
    place = int(np.nanargmin(distance))

    def where(place: int) -> str:
        return f"{lat[place]:.2f}, {lon[place]:.2f}, {distance[place]:.0f} km away"

    message = f"The point nearest to {tuple(point)} is {where(place)}."
    farthest = _FARTHEST
    is_grid = len(space) == 2 and min(data.sizes[name] for name in space) > 1
    if is_grid:  # a point in the grid is nearer to a cell's centre than that is to its neighbours
        shape = [data.sizes[name] for name in space]
        steps = np.abs(np.indices(shape).reshape(2, -1).T - np.unravel_index(place, shape))
        farthest = kilometres([centres[place]], centres[steps.sum(axis=1) == 1]).max()
    if distance[place] > farthest:
        raise InputError(f"{message} That is outside the file's area. Give the latitude first.")
    others = [d for d in variable.dims if d not in space]
    some = variable.isel({d: slice(None, None, max(variable.sizes[d] // 10, 1)) for d in others})
    has_data = some.notnull().any(others).transpose(*space).to_numpy().ravel()
    if has_data.any() and not has_data[place]:  # a coastal town may lie in a cell of sea
        place = int(np.nanargmin(np.where(has_data, distance, np.inf)))
        message += f" It has no data. The nearest that has is {where(place)}."
        if distance[place] > _FARTHEST:
            raise InputError(f"{message} That is too far. Give a file that covers the place.")
        caution(f"{message} That one was used.")
        return place
    warn(Note if is_grid or distance[place] < 100 else DataWarning, message)
    return place


def _dates_of(data: Any, name: Any) -> Ints:
    """The date of each step of a variable whose axis is not decoded, as YYYYMMDD."""
    import cftime

    dimension = cf.time_dimension(data[name])
    axis = data[dimension]
    bounds = cf.time_bounds(data, dimension)
    # A day's stamp may be at its end, but its middle is in it.
    times = axis.to_numpy() if bounds is None else bounds.mean(axis=1)
    cf.seconds_of(times, axis.attrs)  # this refuses an axis that cannot be read
    dates = cftime.num2date(times, axis.attrs["units"], axis.attrs.get("calendar", "standard"))
    if cf.closes_its_day(data, name):
        dates = dates - datetime.timedelta(days=1)
    return np.array([date.year * 10_000 + date.month * 100 + date.day for date in dates])
