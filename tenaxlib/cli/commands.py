"""The options of each command. `app.py` says which function runs it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer

from tenaxlib.cli.options import (
    DropSuspect,
    Durations,
    EnsembleOptions,
    EventOptions,
    FileOptions,
    Files,
    GridModelOptions,
    Json,
    KeepSuspect,
    ModelOptions,
    OneDuration,
    Paper,
    ProjectionOptions,
    Replicates,
    ResultOptions,
    Seed,
    Sliding,
    panel,
)

_input, _result, _model = map(panel, ("Inputs", "Results", "Model"))
_file, _output = map(panel, ("Files", "Output files"))


@dataclass(frozen=True, kw_only=True)
class Design:
    """Print one consistent table of design depths, for one gauge or for neighbours."""

    context: typer.Context
    paths: Annotated[list[Path], typer.Argument(help="Files or folders, of any number of gauges.")]
    site: Annotated[
        str | None, _result(help="Report on one gauge, or on a place: latitude,longitude.")
    ] = None
    durations: Durations = None
    return_periods: Annotated[
        str, _result(help="Mean years between exceedances; 0.5 is twice a year.")
    ] = "2,5,10,20,50,100"
    ratios: Annotated[
        str | None, _result(help="A standard's shares of the hourly depth: 10min=0.6,30min=0.85.")
    ] = None
    sliding: Sliding = True
    replicates: Replicates = 1000
    level: Annotated[float, _result(help="How often the interval should hold the truth.")] = 0.9
    seed: Seed = 0
    json: Json = False
    output: Annotated[Path | None, _output("--output", "-o", help="Write an HTML page.")] = None
    title: Annotated[str | None, _output(help="The page's title.")] = None
    csv: Annotated[Path | None, _output(help="Write the table to this file.")] = None
    xlsx: Annotated[Path | None, _output(help="Write a workbook, with intensities.")] = None
    storm: Annotated[Path | None, _output(help="Write a storm: .csv, or .dat for SWMM.")] = None
    storm_type: Annotated[
        Literal["chicago", "alternating-block", "euler-2"], _output(help="Its shape.")
    ] = "chicago"
    storm_period: Annotated[float, _output(help="Its period. The answer leads with it.")] = 10
    storm_duration: Annotated[str | None, _output(help="Likewise. Default: the longest.")] = None
    storm_step: Annotated[str | None, _output(help="Such as 5min.")] = None
    storm_peak: Annotated[float, _output(help="When Chicago's peaks, 0 to 1.", min=0, max=1)] = 0.4
    change: ProjectionOptions
    models: EnsembleOptions
    conventions: EventOptions
    wide: Annotated[bool, _file("--wide", help="Each column is another gauge's rain.")] = False
    reading: FileOptions


@dataclass(frozen=True, kw_only=True)
class Fit:
    """Fit TENAX to a gauge's record and print return levels with their intervals."""

    files: Files
    duration: OneDuration = None
    results: ResultOptions
    json: Json = False
    change: ProjectionOptions
    models: EnsembleOptions
    paper: Paper = False
    choices: ModelOptions
    conventions: EventOptions
    reading: FileOptions


@dataclass(frozen=True, kw_only=True)
class Idf:
    """Print a depth-duration-frequency table with its intervals, by SMEV or TENAX."""

    context: typer.Context
    files: Files
    durations: Durations = None
    results: ResultOptions
    sliding: Sliding = None
    json: Json = False
    csv: Annotated[Path | None, _output(help="Write the table to this file.")] = None
    plot: Annotated[Path | None, _output(help="Draw the curves: .png, .svg or .pdf.")] = None
    storm: Annotated[Path | None, _output(help="Write a Chicago storm, as CSV.")] = None
    storm_period: Annotated[float, _output(help="Its return period in years.")] = 10
    storm_peak: Annotated[float, _output(help="When it peaks, from 0 to 1.", min=0, max=1)] = 0.4
    change: ProjectionOptions
    model: Annotated[Literal["smev", "tenax"], _model(help="SMEV needs rain alone.")] = "smev"
    tail_test: Annotated[
        bool, _model("--tail-test", help="Stop if the Weibull tail test rejects SMEV's tail.")
    ] = False
    censor_maxima: Annotated[
        bool, _model("--censor-maxima", help="Fit SMEV without the annual maxima's depths.")
    ] = False
    paper: Paper = False
    choices: ModelOptions
    conventions: EventOptions
    reading: FileOptions


@dataclass(frozen=True, kw_only=True)
class Report:
    """Write one HTML page on a gauge's record and its return levels, with its tables as CSV."""

    context: typer.Context
    files: Files
    output: Annotated[
        Path, _result("--output", "-o", help="The page. Its tables go to a folder beside it.")
    ] = Path("report.html")
    station: Annotated[str | None, _result(help="The name in the title.")] = None
    duration: OneDuration = None
    durations: Durations = None
    split: Annotated[int | None, _result(help="The hindcast's first predicted year.")] = None
    results: ResultOptions
    sliding: Sliding = None
    change: ProjectionOptions
    models: EnsembleOptions
    paper: Paper = False
    choices: ModelOptions
    conventions: EventOptions
    reading: FileOptions


_shift = panel("Projection")
_cluster = panel("Computing")


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Fit every cell of NetCDF files or a Zarr store, and write the return levels as NetCDF."""

    context: typer.Context
    files: Annotated[list[Path], typer.Argument(help="Rain and perhaps temperature, of one run.")]
    output: Annotated[Path, _output("--output", "-o", help="The result.")] = Path("levels.nc")
    plot: Annotated[Path | None, _output(help="Draw a map: .png, .svg or .pdf.")] = None
    durations: Annotated[str | None, _result(help="Such as 1h,6h. Default: the step.")] = None
    return_periods: Annotated[str, _result(help="In years.")] = ResultOptions.return_periods
    replicates: Replicates = 0
    level: Annotated[float, _result(help="The share of replicates in the interval.")] = 0.9
    seed: Seed = 0
    delta_mu: Annotated[str | None, _shift(help="In °C: a number, or a map in NetCDF.")] = None
    warming: Annotated[str | None, _shift(help="The same as --delta-mu.")] = None
    sigma_factor: Annotated[str | None, _shift(help="A number or a map.")] = None
    n_factor: Annotated[str | None, _shift(help="A number or a map.")] = None
    scheduler: Annotated[str | None, _cluster(help="The address of a Dask cluster.")] = None
    workers: Annotated[int | None, _cluster(help="On this machine. Default: all.", min=1)] = None
    tile_cells: Annotated[int | None, _cluster(help="The cells in one task.", min=1)] = None
    rain: Annotated[str | None, _file(help="Its variable.")] = None
    temperature: Annotated[str | None, _file(help="Its variable.")] = None
    rain_unit: Annotated[str | None, _file(help="Such as mm/h.")] = None
    temperature_unit: Annotated[str | None, _file(help="C, F or K.")] = None
    stamp: Annotated[
        Literal["end", "start", "middle"] | None, _file(help="If there are no time bounds.")
    ] = None
    cumulative: Annotated[bool | None, _file(help="Is the rain a running total?")] = None
    keep_suspect: KeepSuspect = False
    drop_suspect: DropSuspect = False
    model: Annotated[Literal["tenax", "smev"] | None, _model(help="SMEV needs rain alone.")] = None
    paper: Paper = False
    choices: GridModelOptions
    conventions: EventOptions


@dataclass(frozen=True, kw_only=True)
class Evaluate:
    """Judge a climate model's rain against observed rain, and print a scorecard."""

    observed: Annotated[
        list[str] | None, _input(help="One site's file or quoted pattern. May be repeated.")
    ] = None
    simulated: Annotated[list[str] | None, _input(help="The same, for the model.")] = None
    sites: Annotated[
        Path | None,
        _input(
            help="For many sites: a CSV file with the columns site, observed and simulated, and "
            "optionally latitude and longitude, or x_km and y_km."
        ),
    ] = None
    covariate: Annotated[
        Literal["air", "dew-point"] | None, _result(help="Default: dew point if all have it.")
    ] = None
    quantile: Annotated[float, _result(help="For the temperature scaling.")] = 0.99
    significance: Annotated[float, _result(help="How often a perfect model may fail.")] = 0.05
    seed: Annotated[int, _result(help="For the tests of the cycles.", min=0)] = 0
    plot: Annotated[Path | None, _result(help="Save the plots as .png, .pdf or .svg.")] = None
    json: Json = False
    reading: FileOptions
    point: Annotated[str | None, _file(help="The model's cell in NetCDF: lat,lon.")] = None
    simulated_rain_column: Annotated[str | None, _file(help="If the model's differs.")] = None
    simulated_rain_unit: Annotated[str | None, _file(help="If the model's differs.")] = None
    simulated_cumulative: Annotated[bool | None, _file(help="If the model's differs.")] = None
    simulated_stamp: Annotated[
        Literal["end", "start"] | None, _file(help="If the model's differs.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class Fetch:
    """Download the paper's observed record into the cache, and print where it is."""

    name: Annotated[Literal["aadorf"], typer.Argument(help="The record to download.")]
    url: Annotated[str | None, typer.Option(help="A mirror of the files' folder.")] = None
