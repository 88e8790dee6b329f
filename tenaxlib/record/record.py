"""A gauge's rain and temperature, checked once so that later steps can trust them."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from tenaxlib.errors import DataWarning, InputError, noted, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.text import Summarised, counted, spell
from tenaxlib.record import cf, quality, stamps

_IF_MISSING = "If such values mean 'missing', replace them with NaN."
_AS_IT_IS = "Record(..., question=False)"
_REMEDIES = {
    "spike": "If that rain did not fall, replace it with NaN",
    "drought": "If the gauge was not working, replace them with NaN",
    "unit": "Convert it to mm in each step",
    "total": "Give its differences, or read its file with cumulative=True",
    "moving": "Keep only the sums that do not overlap",
}


class Record(Summarised):
    """Rain, and optionally temperature, at one place.

    Parameters
    ----------
    rain : pandas.Series, xarray.DataArray or xarray.Dataset
        Depth in each step, in mm, on a DatetimeIndex. NaN and absent rows are missing. An
        xarray object of one place is converted by its units, and a Dataset brings its temperature.
    temperature : pandas.Series or xarray.DataArray, optional
        Readings of the air temperature in °C, at any spacing.
    dew_point : pandas.Series or xarray.DataArray, optional
        Readings of the dew point in °C, at any spacing.
    step : str or timedelta, optional
        The rain's step. The default is the commonest spacing of its stamps.
    stamp : {"end", "start"}
        The end of its interval that a rain stamp marks. `Record.rain` always marks the end.
    station : str, optional
        The gauge's name.
    provider : str, optional
        Who measured the rain.
    location : (float, float), optional
        The gauge's latitude and longitude, in degrees.
    notes : iterable of str
        What was done to the series before, as `read_record` notes it.
    question : bool
        Check the values as `read_record` does. A fault, such as a code or a stuck sensor, is then
        missing, and what could be real, such as a lone huge value, is refused. False keeps all.

    Examples
    --------
    >>> stamps = pd.date_range("2020-06-01", periods=3, freq="10min")
    >>> tx.Record(pd.Series([0.0, 1.2, 0.3], stamps)).step
    Timedelta('0 days 00:10:00')
    """

    # A grid's cell keeps its model's calendar, whose seconds the stamps then count.
    calendar = "standard"  #: :meta private:
    # Any other model's rain is laid on real dates. This is the calendar that it came in.
    model_calendar = "standard"  #: :meta private:

    def __init__(
        self,
        rain: pd.Series,
        temperature: pd.Series | None = None,
        dew_point: pd.Series | None = None,
        *,
        step: check.Duration | None = None,
        stamp: Literal["end", "start"] = "end",
        station: str | None = None,
        provider: str | None = None,
        location: tuple[float, float] | None = None,
        notes: Iterable[str] = (),
        question: bool = True,
    ) -> None:
        check.choice("stamp", stamp, ("end", "start"))
        with noted() as found:
            if cf.is_xarray(rain):
                self.model_calendar, rain, temperature = cf.as_series(rain, temperature, stamp)
                stamp = "end"  # the array's own stamps have settled that
            self._rain = _checked_rain(rain, step, stamp)
            self._temperature = _checked_temperature(temperature, "temperature")
            self._dew_point = _checked_temperature(dew_point, "dew point")
            _require_one_clock(self._series().values())
            if question:
                self._rain = _screened_rain(self._rain)
                self._temperature = _screened_temperature(self._temperature)
                self._dew_point = _screened_temperature(self._dew_point)
        self._notes = (*notes, *found)
        self._station = station
        self._provider = provider
        self._location = None
        if location is not None and not pd.isna(list(location)).any():
            latitude, longitude = check.floats("location", location)
            self._location = float(latitude), float(longitude)

    @property
    def rain(self) -> pd.Series:
        """Depth in mm in the step that ends at each stamp."""
        return self._rain.series.copy(deep=False)

    @property
    def sparse_rain(self) -> quality.Rain:
        """The rain's wet and missing steps, from which the storms are found.

        :meta private:
        """
        return self._rain

    @property
    def temperature(self) -> pd.Series | None:
        """Air temperature in °C, if the record has it."""
        return None if self._temperature is None else self._temperature.copy(deep=False)

    @property
    def dew_point(self) -> pd.Series | None:
        """Dew point in °C, if the record has it."""
        return None if self._dew_point is None else self._dew_point.copy(deep=False)

    @property
    def step(self) -> pd.Timedelta:
        """The length of one rain step."""
        return pd.Timedelta(np.timedelta64(self._rain.step, "s"))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was dropped, converted, mended or questioned in making the record, with counts."""
        return self._notes

    @property
    def station(self) -> str | None:
        """The gauge's name and identifier, as far as its files give them."""
        return self._station

    @property
    def provider(self) -> str | None:
        """Whose layout the rain's files have, if it is a known one."""
        return self._provider

    @property
    def location(self) -> tuple[float, float] | None:
        """The gauge's latitude and longitude, if they are known."""
        return self._location

    def _series(self) -> dict[str, pd.Series]:
        """The rain and any temperatures, by name."""
        every = (self._rain.series, self._temperature, self._dew_point)
        return {series.name: series for series in every if series is not None}

    def _summary(self) -> tuple[str, dict[str, str]]:
        rain = self.rain
        steps = (rain.index[-1] - rain.index[0]) // self.step + 1
        rows = {
            "Period": f"{rain.index[0]} to {rain.index[-1]}",
            "Step": spell(self._rain.step),
            "Missing steps": f"{100 * (1 - rain.count() / steps):.1f} %",
            "Rain": f"{rain.sum():.0f} mm in all, and up to {rain.max():.1f} mm in a step",
        }
        for series in (self._temperature, self._dew_point):
            if series is not None:
                rows[series.name.capitalize()] = f"{series.min():.1f} to {series.max():.1f} °C"
        return f"Record of {self._station or 'one gauge'}", rows

    def __repr__(self) -> str:
        first, last = self._rain.index[[0, -1]]
        step = spell(self._rain.step)
        return f"Record({', '.join(self._series())}; step {step}; {first} to {last})"


def require_record(record: object) -> None:
    if not isinstance(record, Record):
        raise InputError("record must be a Record. Make one with Record(...) or read_record(...).")


def _require_one_clock(series: Iterable[pd.Series]) -> None:
    if len({s.index.tz is None for s in series}) > 1:
        raise InputError(
            "Some stamps have a time zone and others do not, so they cannot be lined up. Give "
            "all of them one: series.tz_localize(...)."
        )


def _checked(series: pd.Series, name: str) -> pd.Series:
    """A copy of the series, as floats on rising stamps."""
    if not isinstance(series, pd.Series) or not isinstance(series.index, pd.DatetimeIndex):
        raise InputError(
            f"The {name} must be a pandas Series with a DatetimeIndex. Build one with "
            "pd.Series(values, index=pd.to_datetime(stamps))."
        )
    try:
        values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The {name} holds values that are not numbers ({error}). Replace them with NaN."
        ) from None
    if getattr(series.dtype, "itemsize", 8) == 4:  # float32 holds 0.7 as 0.69999999
        values = values.round(5)
    index = series.index
    if index.unit != "ns" and pd.__version__.startswith("2."):
        # pandas 2 joins such stamps wrongly if they carry a frequency, and Colab has it.
        index = pd.DatetimeIndex(index, freq=None)
    result = stamps.in_order(pd.Series(values, index, name=name, copy=False), name)
    if len(result) < 2:
        raise InputError(f"The {name} has {counted(len(result), 'row')}. Give the whole series.")
    return result


def _checked_rain(rain: pd.Series, step: check.Duration | None, stamp: str) -> quality.Rain:
    """The rain on a regular grid of times, with each stamp at the end of its step."""
    rain = _checked(rain, "rain")
    seconds = stamps.commonest_spacing(rain.index) if step is None else check.seconds("step", step)
    before_gaps = stamps.require_grid(rain.index, seconds)
    stamps.require_one_step(rain, seconds, before_gaps)
    if stamp == "start":
        rain = rain.set_axis(rain.index + np.timedelta64(seconds, "s"))
    sparse = quality.Rain(rain, seconds)
    if not np.all((sparse.depth > 0) & (sparse.depth < np.inf)):
        quality.refuse(rain, rain.to_numpy() < 0, "negative value", _IF_MISSING)
        quality.refuse(rain, np.isinf(rain.to_numpy()), "infinite value", _IF_MISSING)
    return sparse


def _checked_temperature(series: pd.Series | None, name: str) -> pd.Series | None:
    if series is None:
        return None
    if cf.is_xarray(series):
        series = cf.on_real_dates(*cf.fields_of(series, "temperature")["temperature"])
    series = _checked(series, name)
    remedy = f"Convert kelvin, Fahrenheit or tenths to °C. {_IF_MISSING}"
    impossible = quality.is_impossible_temperature(series)
    quality.refuse(series, impossible, "value", remedy, where=quality.OUTSIDE)
    return series


def _screened_rain(rain: quality.Rain) -> quality.Rain:
    """The rain without its faults. A drought draws a warning, and any other doubt an error."""
    recounted = rain.recounted()
    if recounted:
        raise quality.SuspectError(_with_remedy(recounted))
    rain = quality.without_faults(rain, _AS_IT_IS)
    for suspect in rain.doubts():
        if suspect.kind != "drought":
            raise quality.SuspectError(_with_remedy(suspect))
        warn(DataWarning, _with_remedy(suspect))
    return rain


def _with_remedy(suspect: quality.Suspect) -> str:
    return f"{suspect.finding} {_REMEDIES[suspect.kind]}; {_AS_IT_IS} keeps it as it is."


def _screened_temperature(series: pd.Series | None) -> pd.Series | None:
    advice = "Convert it to °C; question=False confirms it."
    return None if series is None else quality.without_stuck_readings(series, advice)
