"""`fit_grid`: check the request once, and hand the cells to Dask."""

import math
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
from tenaxlib.grid.agreement import disagreement
from tenaxlib.grid.cell import Job, cell_depths, cell_record
from tenaxlib.io.options import Options
from tenaxlib.models.base import PERIODS, checked_periods
from tenaxlib.models.magnitude_fit import Rules, default_b_and_link
from tenaxlib.record import cf, units

if TYPE_CHECKING:
    import xarray as xr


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
    dataset : xarray.Dataset
        Rain and perhaps temperature, on any calendar. Each dimension besides time is kept.
    durations : list of str, optional
        The default is the rain's step.
    periods : array_like
        Return periods, in years.
    model : {"tenax", "smev"}, optional
        The default is TENAX, or SMEV if there is no temperature.
    delta_mu, sigma_factor, n_factor : float or xarray.DataArray, optional
        As for `Tenax.shifted`: one number, or a map on the grid.
    replicates, level, seed
        For intervals by the bootstrap. There are none by default.
    rain, temperature, rain_unit, temperature_unit : str, optional
        The variables and their units, if the names and attributes do not tell.
    stamp : {"end", "start", "middle"}, optional
        What a rain stamp marks, if there are no time bounds. The default is the end.
    cumulative : bool, optional
        Whether the rain is a running total, as ERA5-Land's is. True takes its differences. By
        default, a cell that looks like one gets no answer.
    keep_suspect, drop_suspect : bool
        As for `read_record`. Without either, a cell with a lone huge value gets no answer.
    tile_cells : int, optional
        The cells in one task. The default reads up to 128 MB of each variable.
    paper : bool
        Follow the paper in the events, the fit and the intervals, and let the curves cross.
    **options
        Any option of `ordinary_events`, and `b`, `link`, `threshold_quantile`, `significance`,
        `beta` or `resolution` for the fit. For the dew point, name its variable as `temperature`.

    Returns
    -------
    xarray.Dataset
        `return_level` in mm by `duration`, `period` and place, for windows that move by the
        grid's own steps, with the parameters and counts.
        Where it is NaN, `status` says why. The result is lazy if the input is a Dask array.

    Examples
    --------
    >>> grid = tx.datasets.simulate_grid(rows=2, columns=3, years=12)  # simulated
    >>> tx.fit_grid(grid, ["1h", "6h"], [10, 100])["return_level"].shape
    (2, 2, 2, 3)
    """
    require_extra("grid", "xarray", "dask", "cftime")
    import xarray as xr

    from tenaxlib.grid import output, tiles

    if not cf.is_xarray(dataset):
        raise InputError("Give an xarray Dataset. Open files with xarray.open_mfdataset.")
    if isinstance(dataset, xr.DataArray):
        rain = str(dataset.name or "pr")
        dataset = dataset.to_dataset(name=rain)
    dataset = cf.with_positions(dataset)
    rain = cf.variable_name(dataset, "rain", rain)
    if rain is None:
        raise InputError(f"None of {list(dataset)} is the rain. Name it with rain (--rain).")
    given = {"delta_mu": delta_mu, "sigma_factor": sigma_factor, "n_factor": n_factor}
    projected = any(value is not None for value in given.values())
    covariate = options.get("covariate", "air")
    temperature = _temperature_name(dataset, temperature, covariate, model, projected)

    rain_field = cf.field_of(dataset, rain, "rain", rain_unit, stamp, cumulative)
    warmth = None
    if temperature:
        warmth = cf.field_of(dataset, temperature, "temperature", temperature_unit)
        cf.require_one_calendar({rain: rain_field.calendar, temperature: warmth.calendar})
    if durations is None or np.size(durations) == 0:  # type: ignore[arg-type]
        durations = [spell(rain_field.step)]
    choices = _choices(options, is_tenax=warmth is not None, paper=paper)
    asked = DepthOptions(
        periods=checked_periods(periods).ravel().tolist(),
        durations=names(durations),
        # A cell has one temperature. `_temperature_name` has made sure that it is the right one.
        conventions=check_conventions(options | {"paper": paper})
        | {"covariate": "air" if warmth else None},
        choices=choices,
        replicates=replicates,
        level=level,
        seed=check.whole("seed", seed, least=0),
        paper=paper,
    )
    reading = Options(cumulative=cumulative, keep_suspect=keep_suspect, drop_suspect=drop_suspect)
    job = Job(rain_field, warmth, asked, projected, reading)
    series = dataset[rain].transpose(rain_field.dimension, ...)
    _check_time(job, series)
    places = series.isel({rain_field.dimension: 0}, drop=True)
    inputs = tiles.Inputs(
        job,
        series.variable,
        _on_grid(dataset[temperature], warmth.dimension, places) if warmth else None,
    )
    shifts = np.array([_shift(name, value, places) for name, value in given.items()])
    if tile_cells is not None:
        check.whole("tile_cells", tile_cells, least=1)
    tile = tiles.tile_shape(series.shape, tile_cells)
    if series.chunks and math.prod(map(max, series.chunks[1:])) > max(8 * math.prod(tile), 256):
        warn(
            ConventionWarning,
            "Each chunk spans many tiles, and is read again for each of them. Open the files "
            f"with chunks={dict(zip(places.dims, tile, strict=True))}, or use tenax grid.",
        )
    results = tiles.fit_tiles(inputs, shifts, tile)
    levels = output.as_dataset(results, job, shifts, dataset, places)
    if series.chunks is None:
        levels = levels.compute()
        output.warn_by_kind(levels)
    return levels


def _temperature_name(
    data: Any, name: str | None, covariate: str | None, model: str | None, projected: bool
) -> str | None:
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


def _choices(options: dict[str, Any], is_tenax: bool, paper: bool) -> dict[str, Any]:
    """Take the fit's options out of `options`. A wrong one must not pass for a failed cell."""
    known = ["threshold_quantile", "b", "link", "significance", "beta", "resolution"]
    choices = {name: options.pop(name) for name in known if name in options}
    if not is_tenax and (foreign := set(choices) - {"threshold_quantile"}):
        raise InputError(
            f"{foreign.pop()} belongs to TENAX, which needs temperature. Leave it out."
        )
    b, link = default_b_and_link(choices.get("b"), choices.get("link"), paper)
    numbers = {
        name: choices[name] for name in ("threshold_quantile", "significance") if name in choices
    }
    Rules(b, link, **numbers)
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
    for duration in job.options.durations:
        gap = check.seconds("dry_gap", job.options.conventions["dry_gap"])
        check_lengths(check.seconds("duration", duration), gap, field.step)
    # A made-up cell with a storm each week meets every error that is not a cell's own.
    wet = np.arange(len(field.stamps)) * field.step % (7 * 86400) < 2 * 86400
    readings = None
    warmth = job.temperature
    if warmth:
        readings = pd.Series(0.0, warmth.stamps)
    trial = cell_record(job, pd.Series(np.where(wet, 100.0, 0.0), field.stamps), readings)
    try:
        with quietly():
            ordinary_events(trial, job.options.durations[0], **job.options.conventions)
    except NoValidYearError:
        middle = series.isel({name: series.sizes[name] // 2 for name in series.dims[1:]})
        total = cell_depths(job, middle.to_numpy()).sum()
        raise InputError(
            f"The data are too short to fit: {len(series) * field.step / 86400:.0f} days in steps "
            f"of {spell(field.step)}, with {total:.0f} mm "
            f"of rain in the middle cell. Give ten years or more."
        ) from None


def _on_grid(variable: Any, time: str, places: Any) -> Any:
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
    else:
        is_right = "%" not in stated and "percent" not in stated.lower()
    if not is_right:
        right = "°C or K" if name == "delta_mu" else "a factor, with the unit '1'"
        raise InputError(f"The map of {name} has the unit {stated!r}. Convert it to {right}.")
    single = [each for each in value.dims if value.sizes[each] == 1 and each not in places.dims]
    value = value.squeeze(single, drop=True)
    unmatched = [
        each
        for each in value.dims
        if each not in places.dims or (each in places.coords and each not in value.coords)
    ]
    where = next(iter(unmatched), None) or disagreement(value, places)
    if where:
        raise InputError(
            f"The map of {name} differs from the grid in {where!r}. Put it on the rain's grid, "
            "for example with interp_like."
        )
    return value.variable.set_dims(dict(places.sizes)).to_numpy().astype(float)
