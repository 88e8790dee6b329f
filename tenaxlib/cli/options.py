"""Groups of options that the commands share. Importing them loads neither pandas nor SciPy.

An option is a field of a dataclass, and the docstring under the field is its text in `--help`.
`app.py` gives both to Typer.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from tenaxlib.errors import InputError

_Family = Literal["generalized-normal", "normal", "skew-normal", "two-season", "aic"]


def panel(title: str) -> Callable[..., Any]:
    """Return a function that declares the options which stand under `title` in the help.

    That function takes the default, the word that stands for the value in the help, and any
    further settings of `typer.Option`. The flag is the field's name, unless `flags` names others.
    """

    def option(default: Any, metavar: str | None = None, **settings: Any) -> Any:
        settings |= {"metavar": metavar, "rich_help_panel": title}
        return field(default=default, metadata=settings)

    return option


def argument(metavar: str) -> Any:
    """Declare a value that is required, and is given without a flag."""
    return field(metadata={"metavar": metavar})


_result = panel("Results")
_event = panel("Events")
_model = panel("Model")
_file = panel("Files")
_fault = panel("Faults in the files")
_future = panel("Projection")
_daily = panel("Projection from a climate model's daily files")


@dataclass(frozen=True)
class ResultOptions:
    """The return periods and the intervals."""

    return_periods: str = _result("2,5,10,20,50,100,200", "YEARS")
    """The return periods in years, each above 1, separated by commas."""
    # `DepthOptions` has the same limit. Here it acts before any file is read.
    replicates: int = _result(1000, "N", flags=["--bootstrap"], min=0, max=100_000)
    """How many times to resample the years for the intervals. 0 skips the intervals."""
    level: float = _result(0.9, "SHARE")
    """The confidence level of the intervals: 0.9 gives 90 % intervals."""
    seed: int = _result(0, "N", min=0)
    """The seed of the random numbers. The same seed gives the same result."""
    expanded: bool | None = _result(None)
    """Widen the intervals to allow for a short record. This is on, except with --paper."""


@dataclass(frozen=True)
class EventOptions:
    """The rules that turn a record into storms and ordinary events."""

    max_missing: float = _event(0.1, "SHARE")
    """Drop a year if more than this share of its rain steps is missing: 0.1 is 10 %."""
    wet_threshold: float = _event(0.1, "MM")
    """The least rain, in mm, that makes a time step wet."""
    dry_gap: str = _event("24h", "TIME")
    """A dry spell longer than this separates two storms."""
    min_storm: str | None = _event(None, "TIME")
    """Drop the storms that are shorter than this, such as 30min. By default all are kept."""
    storm_year: Literal["end", "start"] = _event("end")
    """Whether a storm belongs to the year and the season of its end, or of its start."""
    tie: Literal["first", "last"] = _event("first")
    """Which peak to use if a storm has several of the same depth."""
    season: str | None = _event(None, "MONTHS")
    """Use only these months, such as 5,6,7,8,9 for May to September. By default all are used."""
    cut_storms: bool | None = _event(None)
    """Cut a storm where the season starts or ends, in place of keeping or dropping it whole. This
    is the default."""
    year_start: int = _event(1, "MONTH")
    """The month in which a year starts: 10 gives hydrological years from October."""
    covariate: Literal["air", "dew-point"] = _event("air")
    """Whether to relate each storm to the air temperature or to the dew point."""
    window: str = _event("24h", "TIME")
    """A storm's temperature is the mean over this length of time before its peak."""
    lead: str = _event("0h", "TIME")
    """End the temperature's window this long before the storm's peak."""
    near: str | None = _event(None, "TIME")
    """A storm has no temperature if the nearest reading is further than this from the window's
    end, such as 3h. The default is the temperature's time step."""

    def keywords(self) -> dict[str, Any]:
        """The arguments for `ordinary_events`."""
        season = None if self.season is None else numbers("--season", self.season, int)
        return asdict(self) | {"season": season}


@dataclass(frozen=True)
class GridModelOptions:
    """The choices of a TENAX fit that a grid offers."""

    b: str | None = _model(None, "RULE", flags=["--b"])
    """How to set b, the change of the Weibull shape per °C. 'prior' (the default) fits it and draws
    it towards 0, 'test' keeps it only if it is significant, and 'free' fits it without restraint.
    'zero' or a number fixes it."""
    link: Literal["linear", "exponential"] | None = _model(None, "FORM")
    """How the Weibull shape depends on temperature: linear or exponential. The default is
    exponential with the prior on b, and linear otherwise."""
    threshold_quantile: float = _model(0.9, "SHARE")
    """The share of storms that count as light. The fit uses their number but not their depths, so
    0.9 fits the heaviest 10 %."""
    significance: float = _model(0.05, "SHARE")
    """The significance level at which --b test keeps b."""
    beta: str = _model("4", "NUMBER")
    """The shape of the temperatures' generalized normal distribution, from 1 to 50, or 'free' to
    fit it. 2 gives the normal distribution."""
    resolution: str | None = _model(None, "MM")
    """The rain in one tip of the gauge's bucket, in mm, such as 0.2. 'auto' (the default) finds it
    from the depths, and 0 makes no allowance for it."""

    def keywords(self) -> dict[str, Any]:
        """The arguments for `Tenax.fit`."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        for name in given.keys() & {"b", "beta", "resolution"}:
            given[name] = _number_or_word(given[name])
        return given


@dataclass(frozen=True)
class ModelOptions(GridModelOptions):
    """The choices of a TENAX fit at a gauge."""

    temperature_model: _Family = _model("generalized-normal", "NAME")
    """The distribution of the storms' temperatures: generalized-normal, normal, skew-normal or
    two-season. 'aic' picks the one that fits best."""

    def keywords(self) -> dict[str, Any]:
        """The arguments for `Tenax.fit`."""
        given = super().keywords()
        given["temperature"] = given.pop("temperature_model")
        return given


@dataclass(frozen=True)
class FileOptions:
    """What the reader cannot find out from a gauge's files, and what to do about their faults."""

    time_column: str | None = _file(None, "HEADER")
    """The column of time stamps. If they are split over columns, name each: date,hour."""
    time_format: str | None = _file(None, "FORMAT")
    """How the time stamps are written, in the codes of strftime, such as '%d.%m.%Y %H:%M'."""
    station_column: str | None = _file(None, "HEADER")
    """The column that says which station a row belongs to."""
    rain_column: str | None = _file(None, "HEADER")
    """The column that holds the rain, if it is not recognised."""
    temperature_column: str | None = _file(None, "HEADER")
    """The column that holds the air temperature, if it is not recognised."""
    dew_point_column: str | None = _file(None, "HEADER")
    """The column that holds the dew point, if it is not recognised."""
    step: str | None = _file(None, "TIME")
    """The time step to work in, such as 1h. Finer rain is summed to it, and coarser rain is left
    out."""
    stamp: Literal["end", "start", "middle"] | None = _file(None, "WHEN")
    """Whether a time stamp marks the end, start or middle of its step's rain. The default is
    end."""
    rain_unit: str | None = _file(None, "UNIT")
    """The unit of the rain in the files: mm, in, cm, 0.1mm, mm/h or in/h."""
    temperature_unit: str | None = _file(None, "UNIT")
    """The unit of the temperature and the dew point in the files: C, F, K or 0.1C."""
    time_zone: str | None = _file(None, "ZONE")
    """The time zone of the stamps. A name such as Europe/Zurich follows daylight saving, and an
    offset such as UTC+1 does not."""
    temperature_time_zone: str | None = _file(None, "ZONE")
    """The time zone of the temperature's stamps, if it differs from the rain's."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = _file(None, "ORDER")
    """The order of day, month and year in dates such as 01/02/2020: dmy, mdy or ymd."""
    missing_values: str | None = _file(None, "MARKS")
    """Further marks that mean a missing value, separated by commas, such as -1,ERR."""
    station_id: str | None = _file(None, "NAME")
    """The name or number of the station to read, if the files hold several."""
    sheet: str | None = _file(None, "NAME")
    """The sheet to read from a workbook. By default all sheets are read."""
    encoding: str | None = _file(None, "NAME")
    """The character encoding of text files, such as cp1250, if it is guessed wrongly."""
    dry_steps: Literal["zero", "absent", "empty"] | None = _fault(None, "HOW")
    """How the files show a step without rain: 'zero' for a 0, 'absent' for no row, or 'empty' for
    an empty cell."""
    cumulative: bool | None = _fault(None)
    """Say whether the rain is a running total, whose differences are the depths."""
    max_rain: float | None = _fault(None, "MM")
    """Treat more rain than this in one step, in mm, as missing. The default is about the world
    record."""
    max_dry: str | None = _fault(None, "TIME")
    """Treat a longer run of zeros as missing, such as 60D for 60 days."""
    overlap: Literal["first", "last"] | None = _fault(None, "WHICH")
    """Whether to believe the first or the last file, if two give different values for one time."""
    keep_suspect: bool = _fault(False)
    """Keep rain that looks like a fault, such as a stuck sensor or a lone huge value."""
    drop_suspect: bool = _fault(False)
    """Treat a lone huge value, a doubtful dry spell and the provider's flagged values as missing
    too."""

    def keywords(self) -> dict[str, Any]:
        """The arguments for `read_record`."""
        marks = self.missing_values.split(",") if self.missing_values else []
        return asdict(self) | {"missing_values": marks}


@dataclass(frozen=True)
class ProjectionOptions:
    """One future climate, given as numbers."""

    delta_mu: float | None = _future(None, "DEGREES")
    """Project to a climate whose storm days are warmer by this many °C, such as 2.8."""
    warming: float | None = _future(None, "DEGREES")
    """Another name for --delta-mu: the local warming since the record, in °C."""
    sigma_factor: float | None = _future(None, "FACTOR")
    """Multiply the standard deviation of the storms' temperatures by this, such as 1.1."""
    n_factor: float | None = _future(None, "FACTOR")
    """Multiply the number of storms a year by this: 0.9 means 10 % fewer."""


@dataclass(frozen=True)
class EnsembleOptions:
    """Several future climates, from a table of changes or from climate models' daily series."""

    ensemble: Path | None = _future(None, "FILE")
    """Project to several climates. The CSV file has a row for each, with the columns delta_mu,
    sigma_factor and n_factor."""
    model_file: list[Path] | None = _daily(None, "FILE")
    """Take the changes from a climate model's daily rain and temperature, as CSV, CH2025 or
    NetCDF. Repeat the option for each file."""
    future_file: list[Path] | None = _daily(None, "FILE")
    """The model's daily series for the future, if that has files of its own. Repeat the option for
    each file."""
    reference: str | None = _daily(None, "YEARS")
    """The model's years that stand for the present, such as 1981-2020."""
    future: str | None = _daily(None, "YEARS")
    """The model's years that stand for the future, such as 2070-2099."""
    point: str | None = _daily(None, "PLACE")
    """The place to read from a NetCDF file: its name, its index from 0, or latitude,longitude such
    as 47.5,8.9."""
    select: str | None = _daily(None, "CHOICE")
    """The entry to read along a further dimension of a NetCDF file, such as scenario=high."""
    wet_day: float | None = _daily(None, "MM")
    """The least rain, in mm, that makes a day of the model wet. The default is 1."""
    model_rain_column: str | None = _daily(None, "NAME")
    """The column or variable that holds the model's rain."""
    model_temperature_column: str | None = _daily(None, "NAME")
    """The column or variable that holds the model's temperature."""
    model_rain_unit: str | None = _daily(None, "UNIT")
    """The unit of the model's rain, such as mm or mm/s."""
    model_temperature_unit: str | None = _daily(None, "UNIT")
    """The unit of the model's temperature: C, F or K."""

    def files(self) -> list[Path]:
        """All the files that these options name."""
        table = [self.ensemble] if self.ensemble else []
        return table + (self.model_file or []) + (self.future_file or [])


def numbers(flag: str, text: str, kind: type) -> list[Any]:
    """The numbers in an option's `text`, such as "5,6,7". `kind` is int or float."""
    try:
        return [kind(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} is {text!r}. Give numbers with commas: 5,6,7.") from None


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
