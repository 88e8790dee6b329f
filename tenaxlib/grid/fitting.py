"""`fit_grid`: check the request once, and hand the cells to Dask."""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib.analysis.depths import DepthOptions
from tenaxlib.analysis.projection import UNCHANGED, require_plausible
from tenaxlib.errors import (
    ConventionWarning,
    FitWarning,
    InputError,
    NoValidYearError,
    quietly,
    warn,
)
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Floats, require_extra
from tenaxlib.errors.text import spell
from tenaxlib.events.durations import names
from tenaxlib.events.ordinary import check_conventions, check_lengths, ordinary_events
from tenaxlib.grid.cell import Job, cell_depths, cell_record
from tenaxlib.io.options import Options
from tenaxlib.models.base import PERIODS, checked_periods
from tenaxlib.models.magnitude_fit import Rules, default_b_and_link
from tenaxlib.record import cf, units
from tenaxlib.record.cf import POSITIONS

if TYPE_CHECKING:
    import xarray as xr

_FIT_OPTIONS = ("threshold_quantile", "b", "link", "significance", "beta", "resolution")

# Single values that describe a variable or a file, and not its place.
_NO_PLACE = r"height.*|surface|.*level|.*time|step|expver|crs|spatial_ref|.*pole.*"


def fit_grid(
    dataset: "xr.Dataset | xr.DataArray",
    durations: Iterable[Duration] | None = None,
    periods: ArrayLike = PERIODS,
    *,
    model: Literal["tenax", "smev"] | None = None,
    delta_mu: "float | xr.DataArray | None" = None,
    sigma_factor: "float | xr.DataArray | None" = None,
    n_factor: "float | xr.DataArray | None" = None,
    replicates: int = 0,
    level: float = 0.9,
    seed: int = 0,
    rain: str | None = None,
    temperature: str | None = None,
    rain_unit: str | None = None,
    temperature_unit: str | None = None,
    stamp: cf.Stamp = None,
    cumulative: bool | None = None,
    keep_suspect: bool = False,
    drop_suspect: bool = False,
    tile_cells: int | None = None,
    paper: bool = False,
    **options: Any,
) -> "xr.Dataset":
    """Fit every cell of a grid as `tenax fit` would. It needs the extra `tenaxlib[grid]`.

    Parameters
    ----------
    dataset : xarray.Dataset or xarray.DataArray
        Rain and perhaps temperature, on any calendar. Each dimension besides time is kept.
    durations : list of str, optional
        Such as ``["1h", "6h"]``. The default is the rain's step.
    periods : array_like
        Return periods, in years.
    model : {"tenax", "smev"}, optional
        The default is TENAX, or SMEV if there is no temperature.
    delta_mu : float or xarray.DataArray, optional
        The warming on storm days, in °C: one number, or a map on the same grid.
    sigma_factor : float or xarray.DataArray, optional
        The factor on the standard deviation of temperature on storm days: a number or a map.
    n_factor : float or xarray.DataArray, optional
        The factor on the number of storms in a year: a number or a map.
    replicates : int
        The number of bootstrap replicates. With 0 there are no intervals.
    level : float
        The share of the replicates that lies inside an interval, between 0 and 1.
    seed : int
        The seed of the bootstrap's random numbers.
    rain : str, optional
        The name of the rain's variable, if it cannot be told from the names and attributes.
    temperature : str, optional
        The name of the temperature's variable. To use the dew point, name it here.
    rain_unit : str, optional
        Such as ``"mm/h"``. The default is the variable's own ``units``.
    temperature_unit : str, optional
        ``"C"``, ``"F"`` or ``"K"``. The default is the variable's own ``units``.
    stamp : {"end", "start", "middle"}, optional
        Which moment of its step a rain stamp marks, if there are no time bounds. The default is
        the end.
    cumulative : bool, optional
        Whether the rain is a running total, as ERA5-Land's is. True takes its differences. By
        default, a cell that looks like a running total gets no answer.
    keep_suspect : bool
        Keep rain that looks like a fault, as `read_record` would.
    drop_suspect : bool
        Treat such rain as missing. Without this or `keep_suspect`, a cell with a lone huge value
        gets no answer.
    tile_cells : int, optional
        The number of cells in one Dask task. The default reads up to 128 MB of each variable.
    paper : bool
        Follow the paper in the events, the fit and the intervals, and let the curves cross.
    **options
        Any option of `ordinary_events`, and `b`, `link`, `threshold_quantile`, `significance`,
        `beta` or `resolution` of `Tenax.fit`.

    Returns
    -------
    xarray.Dataset
        `return_level` in mm, by `duration` in minutes, `period` in years and place, with the
        parameters and the counts of events. The depths are for windows that move by the grid's
        own steps. Where one is NaN, `status` says why. The result is lazy if the input is a Dask
        array.

    Examples
    --------
    >>> grid = tx.datasets.simulate_grid(rows=2, columns=3, years=12)  # simulated
    >>> tx.fit_grid(grid, ["1h", "6h"], [10, 100])["return_level"].shape
    (2, 2, 2, 3)
    """
    require_extra("grid", "xarray", "dask", "cftime")
    import xarray as xr

    from tenaxlib.grid import output, tiles

    # Find the variables, and read their clocks and units.
    if not cf.is_xarray(dataset):
        raise InputError("Give an xarray Dataset. Open files with xarray.open_mfdataset.")
    if isinstance(dataset, xr.DataArray):
        rain = str(dataset.name or "pr")
        dataset = dataset.to_dataset(name=rain)
    dataset = cf.with_positions(dataset)
    rain = cf.variable_name(dataset, "rain", rain)
    if rain is None:
        raise InputError(f"None of {list(dataset)} is the rain. Name it with rain (--rain).")
    changes = {"delta_mu": delta_mu, "sigma_factor": sigma_factor, "n_factor": n_factor}
    projected = any(value is not None for value in changes.values())
    covariate = options.get("covariate", "air")
    temperature = _temperature_name(dataset, temperature, covariate, model, projected)
    rain_field = cf.field_of(dataset, rain, "rain", rain_unit, stamp, cumulative)
    temperature_field = None
    if temperature:
        temperature_field = cf.field_of(dataset, temperature, "temperature", temperature_unit)
        cf.require_one_calendar(
            {rain: rain_field.calendar, temperature: temperature_field.calendar}
        )

    # Check the options here, so that a wrong one does not pass for a grid of failed cells.
    if durations is None or np.size(durations) == 0:  # type: ignore[arg-type]
        durations = [spell(rain_field.step)]
    choices = {name: options.pop(name) for name in _FIT_OPTIONS if name in options}
    conventions = check_conventions(options | {"paper": paper})
    # A cell has one temperature. `_temperature_name` has made sure that it is the right one.
    conventions["covariate"] = "air" if temperature else None
    asked = DepthOptions(
        periods=checked_periods(periods).ravel().tolist(),
        durations=names(durations),
        conventions=conventions,
        choices=_checked_choices(choices, is_tenax=bool(temperature), paper=paper),
        replicates=replicates,
        level=level,
        seed=check.whole("seed", seed, least=0),
        paper=paper,
    )
    reading = Options(cumulative=cumulative, keep_suspect=keep_suspect, drop_suspect=drop_suspect)
    job = Job(rain_field, temperature_field, asked, projected, reading)
    series = dataset[rain].transpose(rain_field.dimension, ...)
    _check_time(job, series)

    # Cut the grid into tiles, and fit them.
    places = series.isel({rain_field.dimension: 0}, drop=True)
    readings = None
    if temperature_field:
        readings = _temperature_on_grid(dataset[temperature], temperature_field.dimension, places)
    shifts = np.array([_shift(name, value, places) for name, value in changes.items()])
    if tile_cells is not None:
        check.whole("tile_cells", tile_cells, least=1)
    tile = tiles.tile_shape(series.shape, tile_cells)
    cells_in_chunk = math.prod(map(max, series.chunks[1:])) if series.chunks else 0
    if cells_in_chunk > max(8 * math.prod(tile), 256):
        warn(
            ConventionWarning,
            "Each chunk spans many tiles, and is read again for each of them. Open the files "
            f"with chunks={dict(zip(places.dims, tile, strict=True))}, or use tenax grid.",
        )
    results = tiles.fit_tiles(tiles.Inputs(job, series.variable, readings), shifts, tile)
    levels = output.as_dataset(results, job, shifts, dataset, places)
    if series.chunks is None:
        levels = levels.compute()
        output.warn_by_kind(levels)
    return levels


def _temperature_name(
    data: Any, name: str | None, covariate: str | None, model: str | None, projected: bool
) -> str | None:
    """The variable that the cells use as their temperature, or None if they get SMEV."""
    if model is not None:
        check.choice("model", model, ("tenax", "smev"))
    if covariate is not None:
        check.choice("covariate", covariate, ("air", "dew-point"))
    is_wanted = model != "smev" and covariate is not None
    found = cf.variable_name(data, "temperature", name) if is_wanted else None
    if is_wanted and covariate == "dew-point" and (name is None or cf.is_air(data[name])):
        raise InputError(
            "For the dew point, name its variable with temperature (--temperature). Otherwise "
            "leave out covariate (--covariate)."
        )
    if found is None and (projected or model == "tenax"):
        raise InputError(
            f"TENAX and a projection need a temperature, and none of {list(data)} is used as one. "
            "Add it, or name it with temperature (--temperature), and do not ask for SMEV."
        )
    if found is None and model is None and is_wanted:
        warn(
            FitWarning, "There is no temperature, so the cells get SMEV. model='smev' confirms it."
        )
    return found


def _checked_choices(choices: dict[str, Any], is_tenax: bool, paper: bool) -> dict[str, Any]:
    """The arguments for each cell's `Tenax.fit` or `Smev.fit`."""
    for name in choices:
        if not is_tenax and name != "threshold_quantile":
            raise InputError(f"{name} belongs to TENAX, which needs temperature. Leave it out.")
    b, link = default_b_and_link(choices.get("b"), choices.get("link"), paper)
    numbers = {
        name: choices[name] for name in ("threshold_quantile", "significance") if name in choices
    }
    Rules(b, link, **numbers)  # which refuses wrong values
    if choices.get("beta", "free") != "free":
        check.number("beta", choices["beta"], above=0)
    if choices.get("resolution") not in (None, 0, "auto", "default"):
        check.number("resolution", choices["resolution"], above=0)
    if is_tenax:
        choices |= {"b": b, "link": link, "paper": paper}
    return choices


def _check_time(job: Job, series: Any) -> None:
    """Refuse a time axis or an option with which no cell could be fitted."""
    field = job.rain
    dry_gap = check.seconds("dry_gap", job.options.conventions["dry_gap"])
    for duration in job.options.durations:
        check_lengths(check.seconds("duration", duration), dry_gap, field.step)
    # A made-up cell with a storm each week meets every error that is not a cell's own.
    day_of_week = np.arange(len(field.stamps)) * field.step // 86400 % 7
    rain = pd.Series(np.where(day_of_week < 2, 100.0, 0.0), field.stamps)
    temperature = pd.Series(0.0, job.temperature.stamps) if job.temperature else None
    trial = cell_record(job, rain, temperature)
    try:
        with quietly():
            ordinary_events(trial, job.options.durations[0], **job.options.conventions)
    except NoValidYearError:
        middle = series.isel({name: series.sizes[name] // 2 for name in series.dims[1:]})
        total = cell_depths(job, middle.to_numpy()).sum()
        raise InputError(
            f"The data are too short to fit: {len(series) * field.step / 86400:.0f} days in steps "
            f"of {spell(field.step)}, with {total:.0f} mm of rain in the middle cell. "
            "Give ten years or more."
        ) from None


def _temperature_on_grid(variable: Any, time: str, places: Any) -> Any:
    """The temperature with time first, and then the axes of the rain's places."""
    if not set(variable.dims) - {time} <= set(places.dims):
        raise InputError(
            f"The temperature has the dimensions {variable.dims}, and the rain's places have "
            f"{places.dims}. Select a level, or put both on one grid."
        )
    if variable.ndim == 1 + places.ndim:
        return variable.variable.transpose(time, *places.dims)
    # Repeating it along a missing dimension would load it, unless Dask holds it.
    return variable.variable.chunk().set_dims({time: variable.sizes[time], **places.sizes})


def _shift(name: str, value: Any, places: Any) -> Floats:
    """delta_mu, sigma_factor or n_factor in every cell, from a map, a number or None."""
    if cf.is_xarray(value):
        values = _map_on_grid(name, value, places)
    else:
        values = np.array(UNCHANGED[name] if value is None else check.number(name, value))
    require_plausible(name, values)
    return np.broadcast_to(values, places.shape)


def _map_on_grid(name: str, value: Any, places: Any) -> Floats:
    if hasattr(type(value), "data_vars") or value.dtype.kind not in "fiu":
        raise InputError(f"The map of {name} must be one variable of numbers. Choose it.")
    stated = str(value.attrs.get("units", ""))
    if name == "delta_mu":
        scale = units.stated(stated, "temperature")
        is_right = scale.factor == 1 if scale else stated.lower() in ("", "1", "degree", "degrees")
        right = "°C or K"
    else:
        is_right = "%" not in stated and "percent" not in stated.lower()
        right = "a factor, with the unit '1'"
    if not is_right:
        raise InputError(f"The map of {name} has the unit {stated!r}. Convert it to {right}.")
    single = [each for each in value.dims if value.sizes[each] == 1 and each not in places.dims]
    value = value.squeeze(single, drop=True)
    unmatched = [
        each
        for each in value.dims
        if each not in places.dims or (each in places.coords and each not in value.coords)
    ]
    where = unmatched[0] if unmatched else disagreement(value, places)
    if where:
        raise InputError(
            f"The map of {name} differs from the grid in {where!r}. Put it on the rain's grid, "
            "for example with interp_like."
        )
    return value.variable.set_dims(dict(places.sizes)).to_numpy().astype(float)


def disagreement(first: Any, second: Any) -> str | None:
    """The first dimension or coordinate, index or not, that both have and in which they differ."""
    for name in set(first.dims) & set(second.dims):
        if first.sizes[name] != second.sizes[name]:
            return str(name)
    ours = _coordinates(first)
    theirs = _coordinates(second)
    for name in ours:
        if name in theirs and not _is_same(ours[name], theirs[name]):
            return name
    return None


def _coordinates(data: Any) -> dict[str, Any]:
    """Those that describe a place, with every spelling of a position as "lat" or "lon"."""
    found = {}
    for name, coordinate in data.coords.items():
        name = str(name).lower()
        position = re.fullmatch(POSITIONS, name)
        if position:
            name = position[2][:3]
        if coordinate.ndim or not re.fullmatch(_NO_PLACE, name):
            found[name] = coordinate.variable
    return found


def _is_same(first: Any, second: Any) -> bool:
    """Whether two coordinates agree: numbers to single precision, and labels as text."""
    if bool(first.ndim) != bool(second.ndim):
        return True  # one value serves all the places
    sizes = {**first.sizes, **second.sizes}
    if len(sizes) > max(first.ndim, second.ndim):
        return False  # they lie along different dimensions
    ours = first.set_dims(sizes).to_numpy()
    theirs = second.set_dims(sizes).to_numpy()
    kinds = {ours.dtype.kind, theirs.dtype.kind}
    if "f" in kinds and kinds <= set("fiu"):  # float32 keeps seven digits
        return bool(np.allclose(ours, theirs, rtol=5e-7, atol=1e-5, equal_nan=True))
    return list(map(_text, ours.flat)) == list(map(_text, theirs.flat))


def _text(label: Any) -> str:
    return (label.decode(errors="replace") if isinstance(label, bytes) else str(label)).strip()
