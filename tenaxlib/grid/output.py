"""The cells' results as a CF dataset, and their troubles counted by kind."""

import datetime
from typing import Any

import numpy as np
import xarray as xr

import tenaxlib
from tenaxlib.analysis.projection import UNCHANGED
from tenaxlib.errors import DataWarning, FitWarning, MissingDataWarning, warn
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import counted
from tenaxlib.events.durations import minutes
from tenaxlib.grid.cell import DOUBTS, PARAMETERS, STATUSES, Job

_USUAL_TOTALS = 100, 4000  # mm a year; few whole regions are drier or wetter
_TYPES = {"status": "int8", "doubts": "int16"}
_MEANINGS = {
    "return_level": ("depth that the annual maximum exceeds once in the period", "mm"),
    "lower": ("lower end of the bootstrap interval", "mm"),
    "upper": ("upper end of the bootstrap interval", "mm"),
    "projected": ("return level in the shifted climate", "mm"),
    "projected_lower": ("lower end of the interval in the shifted climate", "mm"),
    "projected_upper": ("upper end of the interval in the shifted climate", "mm"),
    "scaling_rate": ("relative growth of the 10-year depth for one degree", "K-1"),
    "status": ("why the cell has no answer", "1"),
    "doubts": ("the kinds of warning that the cell drew", "1"),
    "events": ("number of ordinary events", "1"),
    "years": ("number of valid years", "1"),
    "n": ("ordinary events in a year", "1"),
    "annual_rain": ("mean rain of a year's storms", "mm"),
}


def as_dataset(
    results: Any, job: Job, shifts: Floats, source: xr.Dataset, places: Any
) -> xr.Dataset:
    """Name the columns of the tiles' results. `places` is one time step of the rain."""
    options = job.options
    places = _without_clashes(places)
    meanings = {name: (f"parameter {name}", unit) for name, unit in PARAMETERS[job.model].items()}
    meanings |= _MEANINGS
    labels = {name: {"long_name": text, "units": unit} for name, (text, unit) in meanings.items()}
    results = np.moveaxis(results, (-2, -1), (0, 1))  # now by duration, column and place
    count = len(options.periods)
    variables = {}
    for number, name in enumerate(job.curves):
        first = len(job.scalars) + number * count
        curve = results[:, first : first + count]
        variables[name] = (("duration", "period", *places.dims), curve, labels[name])
    for number, name in enumerate(job.scalars):
        values = results[:, number].astype(_TYPES.get(name, float))
        variables[name] = (("duration", *places.dims), values, labels[name])
    levels = xr.Dataset(variables, coords=places.coords)
    if job.projected:
        levels["change"] = levels["projected"] / levels["return_level"] - 1
        levels["change"].attrs = {"long_name": "relative change of the return level", "units": "1"}
        for name, values in zip(UNCHANGED, shifts, strict=True):
            levels[name] = (places.dims, values, {"units": "K" if name == "delta_mu" else "1"})
    levels["status"].attrs["flag_values"] = np.arange(len(STATUSES), dtype="int8")
    levels["status"].attrs["flag_meanings"] = " ".join(STATUSES)
    levels["doubts"].attrs["flag_masks"] = 2 ** np.arange(len(DOUBTS), dtype="int16")
    levels["doubts"].attrs["flag_meanings"] = " ".join(name for name, _ in DOUBTS.values())
    levels.coords["duration"] = ("duration", minutes(options.durations), {"units": "min"})
    period_labels = {"units": "year", "long_name": "return period"}
    levels.coords["period"] = ("period", options.periods, period_labels)
    _keep_geometry(levels, source, places)
    levels.attrs = {f"input_{name}": _storable(value) for name, value in source.attrs.items()}
    levels.attrs |= _description(job, places.name)
    return levels


def _description(job: Job, rain_name: str) -> dict[str, str]:
    """The attributes that say how the result was made."""
    options = job.options
    made = f"{datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%MZ} tenaxlib {tenaxlib.__version__}"
    settings = options.conventions | options.choices
    settings |= {"replicates": options.replicates, "level": options.level, "seed": options.seed}
    return {
        "Conventions": "CF-1.10",
        "title": "Return levels of rain, from fixed steps",
        "history": f"{made}: fit_grid",
        "model": job.model,
        "rain": f"{rain_name} in {job.rain.unit.name}, on the {job.rain.calendar} calendar",
        "settings": ", ".join(f"{name}={value}" for name, value in settings.items()),
    }


def _storable(attribute: Any) -> Any:
    """Zarr's attributes may be any JSON, and NetCDF's only text and numbers."""
    is_plain = isinstance(attribute, str | int | float | np.number | np.ndarray)
    return attribute if is_plain and not isinstance(attribute, bool) else str(attribute)


def _without_clashes(places: Any) -> Any:
    """A dimension or a coordinate may have the name of a result, or one that NetCDF forbids."""
    taken = {*_MEANINGS, *UNCHANGED, "duration", "period", "change"}
    taken.update(*PARAMETERS.values())
    clashes = [name for name in {*places.dims, *places.coords} if name in taken or "/" in str(name)]
    names = {name: f"input_{name.replace('/', '_')}" for name in sorted(clashes)}
    if names:
        warn(DataWarning, f"The result cannot keep these names, and has changed them: {names}.")
    return places.rename(names) if names else places


def _keep_geometry(levels: xr.Dataset, source: xr.Dataset, places: Any) -> None:
    """Carry over the map projection, the cells' bounds, and positions that are no coordinates."""
    mapping = places.attrs.get("grid_mapping") or places.encoding.get("grid_mapping")
    bounds = [each.attrs.get("bounds") for each in places.coords.values()]
    for name in (mapping, *bounds, "lat", "lon", "latitude", "longitude"):
        if name in source.data_vars and not any("time" in str(d) for d in source[name].dims):
            levels.coords[name] = source[name].variable
    if mapping in levels.coords:
        for variable in levels.data_vars.values():
            variable.attrs["grid_mapping"] = mapping


def warn_by_kind(levels: xr.Dataset) -> None:
    """One warning for each reason and each doubt, with the number of cells that have it."""
    status = levels["status"].to_numpy()  # the first axis is the duration
    doubts = levels["doubts"].to_numpy()
    total = counted(status[0].size, "cell")
    for code, (name, remedy) in enumerate(STATUSES.items()):
        cells = int((status == code).any(axis=0).sum())
        if code and cells:
            message = f"No answer in {cells} of {total}: {name.replace('_', ' ')}. {remedy}"
            warn(FitWarning if remedy else MissingDataWarning, message.strip())
    for bit, (kind, (name, remedy)) in enumerate(DOUBTS.items()):
        doubted = (doubts & 2**bit > 0) & (status == 0)
        cells = int(doubted.any(axis=0).sum())
        if cells:
            warn(kind, f"In {cells} of {total}: {name.replace('_', ' ')}. {remedy}".strip())
    totals = levels["annual_rain"].to_numpy()[status == 0]
    if totals.size and not _USUAL_TOTALS[0] < np.median(totals) < _USUAL_TOTALS[1]:
        warn(
            DataWarning,
            f"The median cell's storms bring {np.median(totals):.0f} mm a year. If that is not "
            "the climate, check rain_unit (--rain-unit), and that each value is one step's rain.",
        )
