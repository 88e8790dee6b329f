"""Groups of options that the commands share. Importing them loads neither pandas nor SciPy."""

import functools
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from tenaxlib.errors import InputError


def panel(title: str) -> Callable[..., Any]:
    """`typer.Option`, for options that stand under `title` in the help."""
    return functools.partial(typer.Option, rich_help_panel=title)


_result, _event, _model = map(panel, ("Results", "Events", "Model"))
_future, _daily = map(panel, ("Projection", "Projection from daily model files"))
_file = panel("Files")
_fault = panel("Faults in the files")
_Stamp = Literal["end", "start", "middle"] | None
_Order = Literal["dmy", "mdy", "ymd"] | None
_Dry = Literal["zero", "absent", "empty"] | None
_Overlap = Literal["first", "last"] | None
_Link = Literal["linear", "exponential"]
_Family = Literal["generalized-normal", "normal", "skew-normal", "two-season", "aic"]

Files = Annotated[
    list[Path],
    typer.Argument(help="A provider's or a logger's files, CSV, xlsx or Parquet, zipped or not."),
]
OneDuration = Annotated[str | None, _result(help="Such as 10min. Default: the record's step.")]
Durations = Annotated[
    str | None, _result(help="Such as 10min,1h,6h. Default: from the step to the dry gap.")
]
# `DepthOptions` has the same limit. Here it acts before any file is read.
Replicates = Annotated[
    int, _result("--bootstrap", help="Replicates; 0 for none.", min=0, max=100_000)
]
Seed = Annotated[int, _result(help="For the bootstrap.", min=0)]
Sliding = Annotated[
    bool | None, _result(help="Allow for the peaks that fixed steps miss, as is the default.")
]
Paper = Annotated[
    bool, _model("--paper", help="Follow the published method. Other options still win.")
]
KeepSuspect = Annotated[
    bool, _fault("--keep-suspect", help="Keep all rain that looks like a fault.")
]
DropSuspect = Annotated[
    bool, _fault("--drop-suspect", help="Take even a lone huge value as missing.")
]
Json = Annotated[bool, _result("--json", help="Print JSON instead of a table.")]


@dataclass(frozen=True)
class ResultOptions:
    return_periods: Annotated[str, _result(help="In years.")] = "2,5,10,20,50,100,200"
    replicates: Replicates = 1000
    level: Annotated[float, _result(help="The share of replicates in the interval.")] = 0.9
    seed: Seed = 0
    expanded: Annotated[
        bool | None, _result(help="Widen the intervals for a short record, as is the default.")
    ] = None


@dataclass(frozen=True)
class EventOptions:
    max_missing: Annotated[float, _event(help="The share of a year that may be missing.")] = 0.1
    wet_threshold: Annotated[float, _event(help="The smallest wet step, mm.")] = 0.1
    dry_gap: Annotated[str, _event(help="A longer gap ends a storm.")] = "24h"
    min_storm: Annotated[str | None, _event(help="Drop shorter storms. Default: none.")] = None
    storm_year: Annotated[Literal["end", "start"], _event(help="What dates a storm.")] = "end"
    tie: Annotated[Literal["first", "last"], _event(help="Which equal peak counts.")] = "first"
    season: Annotated[str | None, _event(help="Months to keep, such as 5,6,7,8,9.")] = None
    cut_storms: Annotated[
        bool | None, _event(help="Cut storms at the season's edges, as is the default.")
    ] = None
    year_start: Annotated[int, _event(help="The month that starts the year.")] = 1
    covariate: Annotated[Literal["air", "dew-point"], _event(help="Which temperature.")] = "air"
    window: Annotated[str, _event(help="Temperature is averaged over this time.")] = "24h"
    lead: Annotated[str, _event(help="The window ends this long before the peak.")] = "0h"
    near: Annotated[str | None, _event(help="Reach to the nearest temperature stamp.")] = None

    def keywords(self) -> dict[str, Any]:
        """For `ordinary_events`."""
        season = None if self.season is None else numbers("--season", self.season, int)
        return asdict(self) | {"season": season}


@dataclass(frozen=True)
class GridModelOptions:
    b: Annotated[
        str | None, _model("--b", help="prior (the default), test, zero, free or a number.")
    ] = None
    link: Annotated[_Link | None, _model(help="How the shape follows temperature.")] = None
    threshold_quantile: Annotated[float, _model(help="Smaller events are censored.")] = 0.9
    significance: Annotated[float, _model(help="The level of the test on b.")] = 0.05
    beta: Annotated[str, _model(help="The generalized normal's shape, or free.")] = "4"
    resolution: Annotated[str | None, _model(help="The bucket: auto (the default), mm, or 0.")] = (
        None
    )

    def keywords(self) -> dict[str, Any]:
        """For `Tenax.fit`."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        for name in given.keys() & {"b", "beta", "resolution"}:
            given[name] = _number_or_word(given[name])
        return given


@dataclass(frozen=True)
class ModelOptions(GridModelOptions):
    temperature_model: Annotated[_Family, _model(help="g(T).")] = "generalized-normal"

    def keywords(self) -> dict[str, Any]:
        given = super().keywords()
        given["temperature"] = given.pop("temperature_model")
        return given


@dataclass(frozen=True)
class FileOptions:
    time_column: Annotated[str | None, _file(help="Its header, or several: date,hour.")] = None
    time_format: Annotated[str | None, _file(help="Such as '%d.%m.%Y %H:%M'.")] = None
    station_column: Annotated[str | None, _file(help="The header of the stations' names.")] = None
    rain_column: Annotated[str | None, _file(help="Its header.")] = None
    temperature_column: Annotated[str | None, _file(help="Its header.")] = None
    dew_point_column: Annotated[str | None, _file(help="Its header.")] = None
    step: Annotated[str | None, _file(help="Such as 1h. Finer rain is summed to it.")] = None
    stamp: Annotated[_Stamp, _file(help="What a rain stamp marks. Default: end.")] = None
    rain_unit: Annotated[str | None, _file(help="mm, in, cm, 0.1mm, mm/h or in/h.")] = None
    temperature_unit: Annotated[str | None, _file(help="C, F, K or 0.1C.")] = None
    time_zone: Annotated[str | None, _file(help="Such as Europe/Zurich or UTC+1.")] = None
    temperature_time_zone: Annotated[str | None, _file(help="If it is not the rain's.")] = None
    date_order: Annotated[_Order, _file(help="For dates such as 01/02/2020.")] = None
    missing_values: Annotated[str | None, _file(help="Further marks, such as -1,ERR.")] = None
    station_id: Annotated[str | None, _file(help="If the files hold several.")] = None
    sheet: Annotated[str | None, _file(help="Of a workbook. Default: all.")] = None
    encoding: Annotated[str | None, _file(help="Such as cp1250.")] = None
    dry_steps: Annotated[_Dry, _fault(help="How a dry step is written.")] = None
    cumulative: Annotated[bool | None, _fault(help="Is the rain a running total?")] = None
    max_rain: Annotated[float | None, _fault(help="More mm in a step are missing.")] = None
    max_dry: Annotated[str | None, _fault(help="Longer runs of zeros are missing: 60D.")] = None
    overlap: Annotated[_Overlap, _fault(help="The file to believe in a conflict.")] = None
    keep_suspect: KeepSuspect = False
    drop_suspect: DropSuspect = False

    def keywords(self) -> dict[str, Any]:
        """For `read_record`."""
        marks = self.missing_values.split(",") if self.missing_values else []
        return asdict(self) | {"missing_values": marks}


@dataclass(frozen=True)
class ProjectionOptions:
    delta_mu: Annotated[float | None, _future(help="Change in mean temperature, °C.")] = None
    warming: Annotated[float | None, _future(help="Local warming, °C: the same as --delta-mu.")] = (
        None
    )
    sigma_factor: Annotated[float | None, _future(help="Factor on its spread.")] = None
    n_factor: Annotated[float | None, _future(help="Factor on the events a year.")] = None


@dataclass(frozen=True)
class EnsembleOptions:
    ensemble: Annotated[
        Path | None,
        _future(help="A CSV file of delta_mu, sigma_factor and n_factor, a row for each model."),
    ] = None
    model_file: Annotated[
        list[Path] | None, _daily(help="CSV, CH2025 or NetCDF. May be repeated.")
    ] = None
    future_file: Annotated[
        list[Path] | None, _daily(help="The same, if the future has files of its own.")
    ] = None
    reference: Annotated[str | None, _daily(help="The model's present: 1981-2020.")] = None
    future: Annotated[str | None, _daily(help="The model's future: 2070-2099.")] = None
    point: Annotated[str | None, _daily(help="In NetCDF: a name, a position or lat,lon.")] = None
    select: Annotated[str | None, _daily(help="In NetCDF, such as scenario=high.")] = None
    wet_day: Annotated[float | None, _daily(help="The smallest wet day, mm. Default: 1.")] = None
    model_rain_column: Annotated[str | None, _daily(help="Its header or variable.")] = None
    model_temperature_column: Annotated[str | None, _daily(help="Its header or variable.")] = None
    model_rain_unit: Annotated[str | None, _daily(help="Such as mm or mm/s.")] = None
    model_temperature_unit: Annotated[str | None, _daily(help="C, F or K.")] = None

    def files(self) -> list[Path]:
        return [*filter(None, [self.ensemble]), *(self.model_file or []), *(self.future_file or [])]


def numbers(option: str, text: str, kind: type) -> list[Any]:
    try:
        return [kind(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} is {text!r}. Give numbers with commas: 5,6,7.") from None


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
