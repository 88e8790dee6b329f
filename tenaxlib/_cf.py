"""Rain and temperature in xarray objects, by the CF conventions. xarray itself is not imported."""

import importlib.util
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from tenaxlib import _units as units
from tenaxlib._checks import Floats, Ints
from tenaxlib._stamps import (
    MONTH_LENGTHS,
    commonest_spacing,
    epoch_seconds,
    month_starts,
    months_of,
)
from tenaxlib._text import option
from tenaxlib.errors import InputError

NAMES = {
    "rain": ("pr", "prAdjust", "precip", "precipitation", "rain", "rr", "tp"),
    "temperature": ("tas", "tasAdjust", "t2m", "temperature", "tg"),
}
_STANDARD_NAMES = {"rain": ("precipitation", "rainfall"), "temperature": ("air_temperature",)}
_CALENDARS = {"365_day": "noleap", "366_day": "all_leap", "gregorian": "standard"}
_CALENDARS["proleptic_gregorian"] = "standard"
_EPOCH = "seconds since 1970-01-01"
NOISE = 0.01  # mm; models and packed files write slightly negative rain for none
Stamp = Literal["end", "start", "middle"] | None


def require_extra(extra: str, *packages: str) -> None:
    if not all(map(importlib.util.find_spec, packages)):
        raise InputError(f"This needs an extra: pip install 'tenaxlib[{extra}]'.")


def is_xarray(value: object) -> bool:
    return type(value).__module__.startswith("xarray")


def is_dataset(value: Any) -> bool:
    return hasattr(type(value), "data_vars")


def variable_name(data: Any, role: str, wanted: str | None = None) -> str | None:
    """The name of a Dataset's "rain" or "temperature", if it has one."""
    if wanted is not None and wanted not in data:
        raise InputError(f"There is no {wanted!r} among {list(data)}. Correct the {role}'s name.")
    described = [
        name
        for name in data
        if any(word in data[name].attrs.get("standard_name", "") for word in _STANDARD_NAMES[role])
        and "time: m" not in data[name].attrs.get("cell_methods", "").replace("mean", "")
    ]
    return wanted or next((name for name in (*NAMES[role], *described) if name in data), None)


def time_dimension(variable: Any) -> str:
    for name in variable.dims:
        axis = variable[name]
        is_model_date = axis.size > 0 and hasattr(axis.to_numpy()[0], "calendar")
        if axis.dtype.kind == "M" or is_model_date or " since " in axis.attrs.get("units", ""):
            return str(name)
    raise InputError(
        f"{variable.name or 'The array'} has no time axis. Give it a dimension of dates, or of "
        "numbers with units like 'days since 1950-01-01'."
    )


def seconds_of(values: Any, attributes: dict[str, Any]) -> tuple[Ints, str]:
    """Dates, decoded or not, as seconds since 1970 in their own calendar; and that calendar."""
    import cftime

    calendar = "standard"
    if values.dtype.kind == "M":
        seconds = (values + np.timedelta64(500, "ms")).astype("datetime64[s]").astype(np.int64)
    elif values.dtype.kind == "O":
        calendar = values.flat[0].calendar
        seconds = cftime.date2num(values, _EPOCH, calendar)
    else:
        calendar = attributes.get("calendar", "standard").lower()
        zero_and_one = cftime.num2date([0, 1], attributes["units"], calendar)
        zero, one = cftime.date2num(zero_and_one, _EPOCH, calendar)
        seconds = zero + (one - zero) * values.astype(float)
    calendar = _CALENDARS.get(calendar, calendar)
    if calendar not in ("standard", *MONTH_LENGTHS):
        raise InputError(f"The calendar {calendar!r} is not known. Use convert_calendar first.")
    # Fractions of a day miss the full minute by a rounding error.
    return 60 * np.rint(seconds / 60).astype(np.int64), calendar


def _index(seconds: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"))


@dataclass(frozen=True)
class Field:
    """One variable with its clock and unit. Rain is stamped at the end of its step.

    `stamps` count the seconds of `calendar`, so they show the right dates only in the real one.
    """

    role: str
    dimension: str
    stamps: pd.DatetimeIndex
    step: int
    calendar: str
    unit: units.Unit

    def __getstate__(self) -> dict[str, Any]:
        """Every task of a grid is sent the stamps, so pickle them as runs of equal spacing."""
        spacings = np.diff(epoch_seconds(self.stamps), prepend=0)
        starts = np.flatnonzero(np.append(True, spacings[1:] != spacings[:-1]))
        return vars(self) | {"stamps": (spacings[starts], np.diff(starts, append=len(spacings)))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        times = np.repeat(*state["stamps"]).cumsum()
        vars(self).update(state, stamps=_index(times))

    def converted(self, values: Any) -> Floats:
        """In mm for each step, or in °C."""
        factor = self.unit.factor * (self.step / self.unit.per if self.unit.per else 1)
        scaled = np.multiply(values, factor, dtype=float)
        if self.role == "temperature":
            return scaled + self.unit.offset
        # Rounding is needed because float32 holds 0.7 as 0.69999999.
        depth = scaled.round(5)
        depth[(depth < 0) & (depth > -NOISE)] = 0
        depth[np.abs(depth) > 1e15] = np.nan  # a fill value that the file does not declare
        return depth


def field_of(
    data: Any, name: Any, role: str, unit: str | None = None, stamp: Stamp = None
) -> Field:
    variable = data[name]
    dimension = time_dimension(variable)
    axis = data[dimension]
    if axis.size < 2:
        raise InputError(f"{name} has fewer than two time steps. Give the whole series.")
    times, calendar = seconds_of(axis.to_numpy(), axis.attrs)
    if (np.diff(times) <= 0).any():
        raise InputError(
            f"The times of {name} repeat or run backwards. Give one run, sorted by time. Stack "
            "ensemble members along a dimension of their own, or fit them one at a time."
        )
    step = commonest_spacing(_index(times))
    if role == "rain":
        bounds = axis.attrs.get("bounds") or axis.encoding.get("bounds")
        if stamp is None and bounds in data.variables:
            edges, _ = seconds_of(data[bounds].transpose(dimension, ...).to_numpy(), axis.attrs)
            times = edges.max(axis=1)
        elif stamp == "middle" or (stamp is None and times[0] % step == step / 2):
            times = times + step // 2
        elif stamp == "start":
            times = times + step
    stated = str(variable.attrs.get("units", ""))
    found = units.chosen(unit, role) or units.stated(stated, role)
    if found is None and stated:
        raise InputError(f"The units of {name} are {stated!r}. Give {option(role + ' unit')}.")
    return Field(role, dimension, _index(times), step, calendar, found or units.STANDARD)


def fields_of(
    data: Any, role: str = "rain", stamp: Stamp = None
) -> dict[str, tuple[Field, Floats]]:
    """Each role's field and converted values, from a Dataset or DataArray of one place."""
    names: dict[str, Any] = {} if is_dataset(data) else {role: data.name or role}
    if names:
        data = data.to_dataset(name=names[role])
    else:
        names = {each: name for each in NAMES if (name := variable_name(data, each))}
    if role not in names:
        raise InputError(f"None of {list(data)} is the {role}. Rename it to {NAMES[role][0]!r}.")
    found = {}
    for each, name in names.items():
        field = field_of(data, name, each, stamp=stamp)
        if data[name].size > len(field.stamps):
            raise InputError(
                f"{name} has the sizes {dict(data[name].sizes)}. Choose one place with .sel, or "
                "use fit_grid for them all."
            )
        found[each] = field, field.converted(data[name].to_numpy().ravel())
    return found


def on_real_dates(field: Field, values: Floats) -> pd.Series:
    """A model's values as a Series. Real days that its calendar lacks are missing.

    Each day keeps its place in the year, so no storm is cut except at New Year. The last days of
    a real year stay empty: five or six after a 360-day year.
    """
    if field.calendar == "standard":
        return pd.Series(values, field.stamps)
    times = epoch_seconds(field.stamps)
    januaries = months_of(times - 1, field.calendar) // 12 * 12
    real = month_starts(januaries) + times - month_starts(januaries, field.calendar)
    fits = real <= month_starts(januaries + 12)
    return pd.Series(values[fits], _index(real[fits]))


def calendar_note(field: Field) -> str:
    return (
        f"The days of the {field.calendar} calendar were laid on real dates from each 1 January "
        "on. The last days of a longer real year are missing."
    )


def daily_table(data: Any) -> pd.DataFrame:
    """The columns year, month, day, rain and temperature, from steps of a day or less."""
    columns = {}
    for role, (field, values) in fields_of(data).items():
        times = epoch_seconds(field.stamps) - (field.step // 2 if role == "rain" else 0)
        if role == "rain" and field.step == 86400:
            # Daily values of one Dataset share a date, whatever hour they are stamped at.
            times, _ = seconds_of(data[field.dimension].to_numpy(), data[field.dimension].attrs)
        days = pd.Series(values).groupby(times // 86400)
        whole = days.count() >= 86400 // field.step
        columns[role] = (days.sum() if role == "rain" else days.mean())[whole]
    table = pd.DataFrame(columns)
    times = 86400 * table.index.to_numpy()
    months = months_of(times, field.calendar)
    day = (times - month_starts(months, field.calendar)) // 86400 + 1
    return table.assign(year=1970 + months // 12, month=months % 12 + 1, day=day)
