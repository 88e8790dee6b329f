"""The options of each command, declared as in `options.py`. `app.py` says which function runs it.

A class's docstring and those of its fields are the text of `--help`.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import typer

from tenaxlib.cli import options
from tenaxlib.cli.options import argument, panel

_input = panel("Inputs")
_result = panel("Results")
_output = panel("Output files")
_model = panel("Model")
_future = panel("Projection")
_computing = panel("Computing")
_file = panel("Files")
_fault = panel("Faults in the files")
_simulated = panel("The climate model's files")


@dataclass(frozen=True, kw_only=True)
class Design:
    """Print one consistent table of design depths, for one gauge or for neighbouring gauges."""

    context: typer.Context
    paths: list[Path] = argument("PATHS")
    """The files or folders that hold the rain, and any temperature, of one or more gauges."""
    site: str | None = _result(None, "PLACE")
    """Give the table for one site alone: a gauge's name, or latitude,longitude such as
    47.5,8.9."""
    durations: str | None = _result(None, "TIMES")
    """The table's durations, such as 10min,1h,6h. The default is the record's time step and the
    usual durations up to the dry gap."""
    return_periods: str = _result("2,5,10,20,50,100", "YEARS")
    """The return periods, as the mean number of years between exceedances: 0.5 is twice a year."""
    ratios: str | None = _result(None, "SHARES")
    """Add durations below the record's time step, as a standard's shares of the hourly depth:
    10min=0.6,30min=0.85."""
    sliding: bool | None = _result(True)
    """Raise the depths to allow for the peaks that the record's fixed time steps cut in two."""
    replicates: int = _result(1000, "N", flags=["--bootstrap"], min=0, max=100_000)
    """How many times to resample the years for the intervals. 0 skips the intervals."""
    level: float = _result(0.9, "SHARE")
    """The confidence level of the intervals: 0.9 gives 90 % intervals."""
    seed: int = _result(0, "N", min=0)
    """The seed of the random numbers. The same seed gives the same result."""
    json: bool = _result(False)
    """Print the whole result as JSON, in place of the table."""
    output: Path | None = _output(None, "FILE", flags=["--output", "-o"])
    """Write the result as one HTML page, such as design.html."""
    title: str | None = _output(None, "TEXT")
    """The title of the HTML page. By default it names the site."""
    csv: Path | None = _output(None, "FILE")
    """Write the table of depths to this CSV file."""
    xlsx: Path | None = _output(None, "FILE")
    """Write the depths, intensities and intervals to this Excel workbook."""
    storm: Path | None = _output(None, "FILE")
    """Write a design storm to this file: .csv for a table, or .dat for a rain file of SWMM."""
    storm_type: Literal["chicago", "alternating-block", "euler-2"] = _output("chicago", "SHAPE")
    """The shape of the design storm: chicago, alternating-block or euler-2."""
    storm_period: float = _output(10, "YEARS")
    """The design storm's return period in years. The summary then gives this period's depth."""
    storm_duration: str | None = _output(None, "TIME")
    """The design storm's length, such as 2h. The summary then gives this duration's depth. The
    default is the table's longest."""
    storm_step: str | None = _output(None, "TIME")
    """The design storm's time step, such as 5min. It must divide the storm's length."""
    storm_peak: float = _output(0.4, "SHARE", min=0, max=1)
    """When a Chicago storm peaks, from 0 at its start to 1 at its end."""
    change: options.ProjectionOptions
    models: options.EnsembleOptions
    conventions: options.EventOptions
    wide: bool = _file(False)
    """Read a table that has one column of rain for each gauge."""
    reading: options.FileOptions


@dataclass(frozen=True, kw_only=True)
class Fit:
    """Fit TENAX to a gauge's record, and print one duration's return levels and their intervals."""

    files: list[Path] = argument("FILES")
    """One gauge's rain and temperature, in any order: a provider's or a logger's files, CSV, xlsx
    or Parquet, zipped or not."""
    duration: str | None = _result(None, "TIME")
    """The duration of the depths, such as 10min or 3h. The default is the record's time step."""
    results: options.ResultOptions
    json: bool = _result(False)
    """Print the whole result as JSON, in place of the table."""
    change: options.ProjectionOptions
    models: options.EnsembleOptions
    paper: bool = _model(False)
    """Use the settings of Marra et al. (2024) for every option that you do not give, such as
    --b test and --min-storm 30min."""
    choices: options.ModelOptions
    conventions: options.EventOptions
    reading: options.FileOptions


@dataclass(frozen=True, kw_only=True)
class Idf:
    """Print a depth-duration-frequency table with its intervals, by SMEV or TENAX."""

    context: typer.Context
    files: list[Path] = argument("FILES")
    """One gauge's rain and temperature, in any order: a provider's or a logger's files, CSV, xlsx
    or Parquet, zipped or not."""
    durations: str | None = _result(None, "TIMES")
    """The table's durations, such as 10min,1h,6h. The default is the record's time step and the
    usual durations up to the dry gap."""
    results: options.ResultOptions
    sliding: bool | None = _result(None)
    """Raise the depths to allow for the peaks that the record's fixed time steps cut in two. This
    is on, except with --paper."""
    json: bool = _result(False)
    """Print the whole result as JSON, in place of the table."""
    csv: Path | None = _output(None, "FILE")
    """Write the table of depths to this CSV file."""
    plot: Path | None = _output(None, "FILE")
    """Draw the intensity-duration-frequency curves in this file: .png, .svg or .pdf."""
    storm: Path | None = _output(None, "FILE")
    """Write a Chicago design storm to this CSV file."""
    storm_period: float = _output(10, "YEARS")
    """The design storm's return period in years."""
    storm_peak: float = _output(0.4, "SHARE", min=0, max=1)
    """When the design storm peaks, from 0 at its start to 1 at its end."""
    change: options.ProjectionOptions
    model: Literal["smev", "tenax"] = _model("smev", "NAME")
    """The model to fit. 'smev' needs rain alone. 'tenax' needs temperature too, and can project to
    a warmer climate."""
    tail_test: bool = _model(False)
    """Test whether the heaviest storms follow SMEV's Weibull tail, and stop if they do not."""
    censor_maxima: bool = _model(False)
    """Fit SMEV without the depths of the annual maxima, so that those can serve as a check."""
    paper: bool = _model(False)
    """Use the published settings for every option that you do not give. The curves may then
    cross."""
    choices: options.ModelOptions
    conventions: options.EventOptions
    reading: options.FileOptions


@dataclass(frozen=True, kw_only=True)
class Report:
    """Write one HTML page on a gauge's record and its return levels, with its tables as CSV."""

    context: typer.Context
    files: list[Path] = argument("FILES")
    """One gauge's rain and temperature, in any order: a provider's or a logger's files, CSV, xlsx
    or Parquet, zipped or not."""
    output: Path = _result(Path("report.html"), "FILE", flags=["--output", "-o"])
    """The HTML page to write. Its tables go to a folder beside it, such as report_tables."""
    station: str | None = _result(None, "NAME")
    """The station's name in the page's title. By default it comes from the files."""
    duration: str | None = _result(None, "TIME")
    """The duration that the diagnostics examine, such as 1h. The default is the record's time
    step."""
    durations: str | None = _result(None, "TIMES")
    """The durations of the design table and the IDF tables, such as 10min,1h,6h. The default is
    the record's time step and the usual durations up to the dry gap."""
    split: int | None = _result(None, "YEAR")
    """The hindcast fits the years before this one, such as 2005, and predicts the rest. The
    default is the middle year."""
    results: options.ResultOptions
    sliding: bool | None = _result(None)
    """Raise the design and IDF depths to allow for the peaks that the record's fixed time steps
    cut in two. This is on, except with --paper."""
    change: options.ProjectionOptions
    models: options.EnsembleOptions
    paper: bool = _model(False)
    """Use the settings of Marra et al. (2024) for every option that you do not give, such as
    --b test and --min-storm 30min."""
    choices: options.ModelOptions
    conventions: options.EventOptions
    reading: options.FileOptions


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Fit every cell of NetCDF files or a Zarr store, and write the return levels as NetCDF."""

    context: typer.Context
    files: list[Path] = argument("FILES")
    """The NetCDF files or the Zarr store that hold the rain, and any temperature, of one run."""
    output: Path = _output(Path("levels.nc"), "FILE", flags=["--output", "-o"])
    """The NetCDF file to write the return levels to."""
    plot: Path | None = _output(None, "FILE")
    """Draw a map of the return levels in this file: .png, .svg or .pdf."""
    durations: str | None = _result(None, "TIMES")
    """The durations of the depths, such as 1h,6h. The default is the grid's time step."""
    return_periods: str = _result(options.ResultOptions.return_periods, "YEARS")
    """The return periods in years, each above 1, separated by commas."""
    replicates: int = _result(0, "N", flags=["--bootstrap"], min=0, max=100_000)
    """How many times to resample the years for each cell's intervals. 0 skips the intervals."""
    level: float = _result(0.9, "SHARE")
    """The confidence level of the intervals: 0.9 gives 90 % intervals."""
    seed: int = _result(0, "N", min=0)
    """The seed of the random numbers. The same seed gives the same result."""
    delta_mu: str | None = _future(None, "DEGREES|FILE")
    """Project to a climate whose storm days are warmer by this many °C. Give a number, or a NetCDF
    map on the same grid."""
    warming: str | None = _future(None, "DEGREES|FILE")
    """Another name for --delta-mu: the local warming in °C, as a number or a map."""
    sigma_factor: str | None = _future(None, "FACTOR|FILE")
    """Multiply the standard deviation of the storms' temperatures by this number or map."""
    n_factor: str | None = _future(None, "FACTOR|FILE")
    """Multiply the number of storms a year by this number or map: 0.9 means 10 % fewer."""
    scheduler: str | None = _computing(None, "ADDRESS")
    """Compute on the Dask cluster at this address, such as tcp://scheduler:8786."""
    workers: int | None = _computing(None, "N", min=1)
    """How many processes to use on this machine. The default is one for each core."""
    tile_cells: int | None = _computing(None, "N", min=1)
    """How many cells one task fits at a time. Lower it if the memory runs out."""
    rain: str | None = _file(None, "NAME")
    """The variable that holds the rain, such as pr, if it is not recognised."""
    temperature: str | None = _file(None, "NAME")
    """The variable that holds the temperature, such as tas. Name the dew point's to use that."""
    rain_unit: str | None = _file(None, "UNIT")
    """The unit of the rain, such as mm/h, if the files give none or a wrong one."""
    temperature_unit: str | None = _file(None, "UNIT")
    """The unit of the temperature, if the files give none or a wrong one: C, F or K."""
    stamp: Literal["end", "start", "middle"] | None = _file(None, "WHEN")
    """Whether a time stamp marks the end, start or middle of its step, if the files have no time
    bounds. The default is end."""
    cumulative: bool | None = _file(None)
    """Say whether the rain is a running total, as in ERA5-Land."""
    keep_suspect: bool = _fault(False)
    """Keep rain that looks like a fault, such as a stuck value or a lone huge one."""
    drop_suspect: bool = _fault(False)
    """Treat a lone huge value as missing. Otherwise its cell has no answer."""
    model: Literal["tenax", "smev"] | None = _model(None, "NAME")
    """The model to fit: tenax or smev. The default is tenax if the files hold a temperature."""
    paper: bool = _model(False)
    """Use the settings of Marra et al. (2024) for every option that you do not give, such as
    --b test and --min-storm 30min."""
    choices: options.GridModelOptions
    conventions: options.EventOptions


@dataclass(frozen=True, kw_only=True)
class Evaluate:
    """Judge a climate model's rain against observed rain, and print a scorecard."""

    observed: list[str] | None = _input(None, "FILE")
    """One site's observations: a file, or a quoted pattern such as 'gauge_*.csv'. Repeat the
    option for more files."""
    simulated: list[str] | None = _input(None, "FILE")
    """The climate model's series for that site: a file or a quoted pattern. Repeat the option for
    more files."""
    sites: Path | None = _input(None, "FILE")
    """Judge many sites at once. The CSV file has the columns site, observed and simulated, and may
    add latitude and longitude, or x_km and y_km."""
    covariate: Literal["air", "dew-point"] | None = _result(None)
    """The temperature that the rain is scaled against. The default is the dew point if every
    record has one."""
    quantile: float = _result(0.99, "SHARE")
    """The quantile of the rain whose growth with temperature is compared."""
    significance: float = _result(0.05, "SHARE")
    """The chance that a perfect model fails anywhere on the scorecard."""
    seed: int = _result(0, "N", min=0)
    """The seed of the random numbers in the tests. The same seed gives the same result."""
    plot: Path | None = _result(None, "FILE")
    """Draw the scorecard's figures in this file: .png, .svg or .pdf."""
    json: bool = _result(False)
    """Print the whole result as JSON, in place of the scorecard."""
    reading: options.FileOptions
    point: str | None = _simulated(None, "PLACE")
    """The cell to read from NetCDF files, as latitude,longitude such as 47.5,8.9."""
    simulated_rain_column: str | None = _simulated(None, "NAME")
    """The column or variable of the model's rain, if it differs from --rain-column."""
    simulated_rain_unit: str | None = _simulated(None, "UNIT")
    """The unit of the model's rain, such as mm/h, if it differs from --rain-unit."""
    simulated_cumulative: bool | None = _simulated(None)
    """Say whether the model's rain is a running total."""
    simulated_stamp: Literal["end", "start"] | None = _simulated(None, "WHEN")
    """Whether the model's time stamps mark the end or the start of a step."""


@dataclass(frozen=True, kw_only=True)
class Fetch:
    """Download the paper's observed record into the cache, and print where it is."""

    name: Literal["aadorf"] = argument("NAME")
    """The record to download. The only one is aadorf, the Swiss gauge of Marra et al. (2024)."""
    url: str | None = _input(None, "ADDRESS")
    """Download from this mirror of the folder that holds the files, in place of the usual site."""
