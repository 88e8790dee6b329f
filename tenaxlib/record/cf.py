"""Rain and temperature in xarray objects, by the CF conventions. xarray itself is not imported."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, note, quietly
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.errors.text import option, renamed_options
from tenaxlib.record import accumulation, units
from tenaxlib.record.quality import DAY
from tenaxlib.record.stamps import (
    MONTH_LENGTHS,
    commonest_spacing,
    epoch_seconds,
    month_starts,
    months_of,
)

MAXIMUM = "daily maximum"  # a role beside rain and temperature, used only for want of the latter
NAMES = {
    "rain": ("pr", "prAdjust", "precip", "precipitation", "rain", "rr", "tp"),
    "temperature": ("tas", "tasAdjust", "t2m", "temperature", "tg"),
    MAXIMUM: ("tasmax", "tasmaxAdjust", "tx"),
}
_MINIMA = ("tasmin", "tasminAdjust", "tn")
_CALENDARS = {
    "365_day": "noleap",
    "366_day": "all_leap",
    "gregorian": "standard",
    "proleptic_gregorian": "standard",
    "julian": "standard",  # the same dates from 1901 to 2099, and a day off by 2200
}
POSITIONS = r"(x|nav_)?(lat|long?)(itude)?"  # the names of latitude and longitude, in lower case
_OPTIONS = ("rain_unit", "temperature_unit", "cumulative")  # of files, and not of xarray objects
_EPOCH = "seconds since 1970-01-01"
NOISE = 0.01  # mm; models and packed files write slightly negative rain for none
Stamp = Literal["end", "start", "middle"] | None


def is_xarray(value: object) -> bool:
    """Whether this is a Dataset or a DataArray. It works where xarray is not installed."""
    return type(value).__module__.startswith("xarray")


def variable_name(data: Any, role: str, wanted: str | None = None) -> str | None:
    """The name of the variable that has this role in a Dataset, if one has."""
    if wanted is not None and wanted not in data:
        raise InputError(f"There is no {wanted!r} among {list(data)}. Correct the {role}'s name.")
    described = [name for name in data if _described_role(data[name]) == role]
    found = [name for name in (*NAMES[role], *described) if name in data]
    whole = [name for name in found if not _is_a_part(data[name])]
    if found and not whole and not wanted:
        raise InputError(
            f"{' and '.join(dict.fromkeys(found))} may be the convective or the large-scale part "
            "of the rain alone. Give the total, such as pr or tp, or name a variable that holds it."
        )
    return wanted or next(iter(whole), None)


def _is_a_part(variable: Any) -> bool:
    """A model computes showers and steady rain separately. A name that has both is their sum."""
    name = str(variable.attrs.get("standard_name") or variable.attrs.get("long_name", ""))
    return len(re.findall("(?i)convective|stratiform|large.scale", name)) == 1


def _described_role(variable: Any) -> str | None:
    """The role that follows from the attributes `standard_name` and `cell_methods`."""
    standard_name = variable.attrs.get("standard_name", "")
    methods = variable.attrs.get("cell_methods", "")
    is_air = "air_temperature" in standard_name
    if is_air and is_maximum(variable):
        return MAXIMUM
    if variable.name in _MINIMA or re.search("time: m(?!ean)", methods):
        return None  # a minimum, a maximum, a median or a mode
    if "precipitation" in standard_name or "rainfall" in standard_name:
        return "rain"
    return "temperature" if is_air else None


def is_air(variable: Any) -> bool:
    """Whether this is the air's temperature, and so not the dew point."""
    return variable.name in NAMES["temperature"] or _described_role(variable) == "temperature"


def is_maximum(variable: Any) -> bool:
    return variable.name in NAMES[MAXIMUM] or "time: max" in variable.attrs.get("cell_methods", "")


def unit_of(variable: Any, role: str, given: str | None, usual: units.Unit | None) -> units.Unit:
    """The unit that the user has given, or else the variable's own, or else the `usual` one."""
    stated = str(variable.attrs.get("units", ""))
    unit = units.chosen(given, role) or (units.stated(stated, role) if stated else usual)
    if unit is None:
        advice = f"Give {option(role + ' unit')}."
        raise InputError(f"The units of {variable.name} are {stated!r}. {advice}")
    return unit


def without_fill(values: Floats) -> Floats:
    """NaN in place of a fill value that the file does not declare, such as CMIP's 1e20."""
    values[(values > 1e15) | (values < -1e15)] = np.nan
    return values


def with_positions(data: Any) -> Any:
    """The Dataset with its places' positions and names as coordinates, if they are not yet."""
    positions = [name for name in data if re.fullmatch(POSITIONS, str(name).lower())]
    labels = [name for name in data if data[name].dtype.kind in "OSU"]
    return data.set_coords([*positions, *labels])


def time_dimension(variable: Any) -> str:
    """The name of the first dimension that holds dates, decoded or not."""
    for name in variable.dims:
        axis = variable[name]
        is_model_date = axis.size > 0 and hasattr(axis.to_numpy()[0], "calendar")
        is_counted = " since " in str(axis.attrs.get("units"))
        if axis.dtype.kind == "M" or is_model_date or is_counted:
            return str(name)
    raise InputError(
        f"{variable.name or 'The array'} has no time axis. Give it a dimension of dates, or of "
        "numbers with units like 'days since 1950-01-01'."
    )


def seconds_of(values: Any, attributes: dict[str, Any]) -> tuple[Ints, str]:
    """Dates, decoded or not, as seconds since 1970 in their own calendar; and that calendar."""
    try:
        seconds, calendar = _seconds(values, attributes)
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(
            f"The time axis cannot be read ({error}). Give it units like 'hours since 1950-01-01', "
            "and a calendar of the CF conventions."
        ) from None
    if not (np.abs(seconds) < 1e12).all():  # 30,000 years
        raise InputError("The time axis has missing or absurd values. Drop those steps.")
    # Fractions of a day miss the full minute by a rounding error.
    return 60 * np.rint(seconds / 60).astype(np.int64), calendar


def _seconds(values: Any, attributes: dict[str, Any]) -> tuple[Any, str]:
    import cftime

    calendar = "standard"
    if values.dtype.kind == "M":  # NumPy's dates
        seconds = (values + np.timedelta64(500, "ms")).astype("datetime64[s]").astype(np.int64)
    elif values.dtype.kind == "O":  # cftime's dates
        calendar = values.flat[0].calendar
        seconds = cftime.date2num(values, _EPOCH, calendar)
    else:  # numbers, which are linear in time: decoding 0 and 1 is enough, and much faster
        calendar = attributes.get("calendar", "standard").lower()
        zero_and_one = cftime.num2date([0, 1], attributes["units"], calendar)
        zero, one = cftime.date2num(zero_and_one, _EPOCH, calendar)
        seconds = zero + (one - zero) * values.astype(float)
    calendar = _CALENDARS.get(calendar, calendar)
    if calendar not in ("standard", *MONTH_LENGTHS):
        raise ValueError(f"the calendar {calendar!r} is not known")
    return np.asarray(seconds, dtype=float), calendar


def time_bounds(data: Any, dimension: str) -> Any:
    """A row with the start and the end of each step, in the axis's units; None if it has none."""
    axis = data[dimension]
    name = axis.attrs.get("bounds") or axis.encoding.get("bounds")
    if name not in data.variables:
        return None
    if dimension not in data[name].dims or data[name].size != 2 * axis.size:
        raise InputError(f"The time bounds {name} are no pair for each step. Remove them.")
    return data[name].transpose(dimension, ...).to_numpy().reshape(-1, 2)


def closes_its_day(data: Any, name: Any) -> bool:
    """ERA5-Land's running total at 00 UTC is the rain of the day before.

    A daily sum that was made from the hours says so, by its bounds, methods or time shift.
    """
    variable = data[name]
    axis = data[time_dimension(variable)]
    was_summed = "cell_methods" in variable.attrs or "time_shift" in axis.attrs
    if (
        not accumulation.is_ecmwf(variable)
        or was_summed
        or time_bounds(data, axis.name) is not None
    ):
        return False
    seconds, _ = seconds_of(axis.to_numpy(), axis.attrs)
    return bool((seconds % DAY == 0).all())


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

    def converted(self, values: Any) -> Floats:
        """In mm for each step, or in °C."""
        factor = self.unit.factor
        if self.unit.per:  # a rate
            factor *= self.step / self.unit.per
        if self.role == "temperature":
            return without_fill(np.multiply(values, factor, dtype=float) + self.unit.offset)
        depth = np.zeros(len(values))
        rows = np.flatnonzero(values != 0)  # most steps are dry, and need no converting
        # Rounding is needed because float32 holds 0.7 as 0.69999999.
        wet = np.multiply(values[rows], factor, dtype=float).round(5)
        wet[(wet < 0) & (wet > -NOISE)] = 0
        depth[rows] = without_fill(wet)
        return depth

    def series(self, values: Any) -> pd.Series:
        return pd.Series(self.converted(values), self.stamps, name=self.role, copy=False)


def field_of(
    data: Any,
    name: Any,
    role: str,
    unit: str | None = None,
    stamp: Stamp = None,
    cumulative: bool | None = None,
) -> Field:
    """Read a variable's clock and unit.

    Rain whose description contradicts its step is refused, unless the user has given `cumulative`.
    """
    variable = data[name]
    dimension = time_dimension(variable)
    _require_series(variable)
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
    own_unit = unit_of(variable, role, unit, usual=units.STANDARD)
    if role == "rain":
        bounds = time_bounds(data, dimension)
        edges = None if bounds is None else seconds_of(bounds, axis.attrs)[0]
        if cumulative and own_unit.per:
            raise InputError(f"{name} is a rate, and no running total. Leave out cumulative.")
        if cumulative is None:
            if edges is not None:
                accumulation.check_bounds(name, edges, step, by_cdo="CDO" in data.attrs)
            accumulation.check_attributes(variable, own_unit, step, is_unit_given=unit is not None)
        # Move each stamp to the end of its step.
        if stamp is None and edges is not None:
            times = edges.max(axis=1)
        elif stamp == "middle" or (stamp is None and times[0] % step == step / 2):
            times = times + step // 2
        elif stamp == "start":
            times = times + step
    return Field(role, dimension, _index(times), step, calendar, own_unit)


def _require_series(variable: Any) -> None:
    if variable.dtype.kind not in "fiu":
        raise InputError(f"{variable.name} holds no numbers. Name another variable.")
    for name, size in variable.sizes.items():
        if size == 0:
            raise InputError(f"{variable.name} is empty along {name!r}. Check how it was cut out.")
        if size > 1 and name in ("step", "leadtime", "lead_time", "forecast_period"):
            raise InputError(
                f"{variable.name} has a second time axis, the forecasts' {name!r}. Lay the "
                "forecasts end to end along their valid time first."
            )


def require_one_calendar(calendars: dict[str, str]) -> None:
    """Refuse a mix of calendars. `calendars` gives the calendar of each file or variable."""
    examples = {calendar: name for name, calendar in calendars.items()}
    if len(examples) > 1:
        found = ", and ".join(f"{name} has {calendar}" for calendar, name in examples.items())
        raise InputError(
            f"The calendars differ: {found}. Their days cannot be paired. Give one run's files."
        )


def fields_of(
    data: Any, role: str = "rain", stamp: Stamp = None
) -> dict[str, tuple[Field, Floats]]:
    """Each role's field and converted values, from a Dataset or DataArray of one place."""
    if hasattr(type(data), "data_vars"):  # a Dataset
        candidates = {each: variable_name(data, each) for each in ("rain", "temperature")}
        names = {each: name for each, name in candidates.items() if name}
    else:
        names = {role: data.name or role}
        data = data.to_dataset(name=names[role])
    if role not in names:
        raise InputError(f"None of {list(data)} is the {role}. Rename it to {NAMES[role][0]!r}.")
    found = {}
    for each, name in names.items():
        with renamed_options({name: f"read_record's {name}" for name in _OPTIONS}):
            field = field_of(data, name, each, stamp=stamp)
        if data[name].size > len(field.stamps):
            raise InputError(
                f"{name} has the sizes {dict(data[name].sizes)}. Choose one place with .sel, or "
                "use fit_grid for them all."
            )
        found[each] = field, field.converted(data[name].to_numpy().ravel())
    require_one_calendar({names[each]: field.calendar for each, (field, _) in found.items()})
    return found


def on_real_dates(field: Field, values: Floats) -> pd.Series:
    """A model's values as a Series. Real days that its calendar lacks are missing.

    Each day keeps its place in the year, so no storm is cut except at New Year. The last days of
    a real year stay empty: five or six after a 360-day year.
    """
    if field.calendar == "standard":
        return pd.Series(values, field.stamps)
    note(
        f"The days of the {field.calendar} calendar were laid on real dates from each 1 January "
        "on. The last days of a longer real year are missing."
    )
    times = epoch_seconds(field.stamps)
    # A step that ends at midnight on New Year's Eve belongs to the old year.
    januaries = months_of(times - 1, field.calendar) // 12 * 12
    real = month_starts(januaries) + times - month_starts(januaries, field.calendar)
    in_year = real <= month_starts(januaries + 12)
    return pd.Series(values[in_year], _index(real[in_year]))


def as_series(rain: Any, temperature: Any, stamp: Stamp) -> tuple[str, pd.Series, Any]:
    """The calendar, the rain and the temperature of a `Record` whose rain is an xarray object."""
    fields = fields_of(rain, stamp=None if stamp == "end" else stamp)
    calendar = fields["rain"][0].calendar
    if is_xarray(temperature):
        other, _ = fields_of(temperature, "temperature")["temperature"]
        require_one_calendar({"rain": calendar, "temperature": other.calendar})
    if temperature is None and "temperature" in fields:
        with quietly():  # the rain's note on the calendar is enough
            temperature = on_real_dates(*fields["temperature"])
    return calendar, on_real_dates(*fields["rain"]), temperature


def daily_table(data: Any) -> pd.DataFrame:
    """The columns year, month, day, rain and temperature, from steps of a day or less."""
    columns = {}
    for role, (field, values) in fields_of(data).items():
        times = epoch_seconds(field.stamps)
        if role == "rain" and field.step == DAY:
            # Daily values of one Dataset share a date, whatever hour they are stamped at.
            times, _ = seconds_of(data[field.dimension].to_numpy(), data[field.dimension].attrs)
            if closes_its_day(data, variable_name(data, role)):
                times = times - DAY
        elif role == "rain":
            accumulation.require_depths(pd.Series(values, field.stamps), field.step)
            times = times - field.step // 2  # a step belongs to the day that holds its middle
        days = pd.Series(values).groupby(times // DAY)
        whole = days.count() >= DAY // field.step
        columns[role] = (days.sum() if role == "rain" else days.mean())[whole]
    table = pd.DataFrame(columns)
    times = DAY * table.index.to_numpy()
    months = months_of(times, field.calendar)
    day = (times - month_starts(months, field.calendar)) // DAY + 1
    return table.assign(year=1970 + months // 12, month=months % 12 + 1, day=day)
