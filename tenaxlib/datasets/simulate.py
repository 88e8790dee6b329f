"""Simulated events, records and grids whose true model is known. None of this is observed.

In a record, a storm is a few spells of steady rain with pauses between them, and one burst that
holds the peak. The constants were set on long simulations, so that with the published Aadorf model
the annual total is plausible and SMEV's return levels from 1 h to 24 h are near the published
ones. They are not a fitted rainfall model. Lengths are in 10-minute steps.
"""

import calendar
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from tenaxlib.datasets.aadorf import published_model
from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints, require_extra
from tenaxlib.events.sample import Events
from tenaxlib.models.temperature import GeneralizedNormal
from tenaxlib.models.tenax import Tenax
from tenaxlib.record.quality import COLDEST, HOTTEST
from tenaxlib.record.record import Record

if TYPE_CHECKING:
    import xarray

_WET = 0.1  # mm
_APART = 156  # 26 h between storms, so that neither they nor their temperature windows touch
_SPELLS = 3.6  # in a storm, on average
_SPELL_LENGTH = 15.0  # on average
_PAUSE = 45.0  # between two spells, on average
_LONGEST_PAUSE = 138
_STEADY = 0.63  # mm in a step
_STEADY_SPREAD = 0.3  # of its logarithm
_BURST = 0.85  # steps in which the burst falls to 1/e
_BURST_SPREAD = 0.35  # of their logarithm
_LONE_SHOWERS = 0.13  # the chance that a long dry spell holds one wet step, too short for a storm

# Rounded from the hourly temperature at Aadorf, 1981-2018 (MeteoSwiss).
_ANNUAL_AMPLITUDE = 9.1  # °C
_COLDEST_DAY = 15
_DAILY_AMPLITUDE = 3.2  # °C
_WARMEST_HOUR = 14
_ANOMALY_SD = 3.6  # °C
_DAY_TO_DAY = 0.8  # the correlation of one day's anomaly with the next
_WINDOW = 24  # hours before a peak, over which the event's temperature is averaged

# The second half of the Aadorf record against the first (Section 3.2 of Marra et al. 2024).
_DELTA_MU = 0.46
_SIGMA_FACTOR = 1.06
_N_FACTOR = 1.018

# In a grid, time is cut into slots that hold one storm each, so there are 73 storms a year.
_SLOT = 120  # hours
_PROFILE = np.array([0.1, 0.2, 0.15, 0.4, 1.0, 0.5, 0.25, 0.1, 0.15, 0.1])  # of the peak hour


def simulate_events(
    model: Tenax | None = None, years: int = 38, *, seed: int = 0, start: int = 1981
) -> Events:
    """Draw ordinary events straight from a model, without a rain series around them.

    Parameters
    ----------
    model : Tenax, optional
        The truth. The default is `published_model()`.
    years : int
        The number of years. Each has n events, to the nearest one.
    seed : int
        The seed of the random numbers. The same seed gives the same result.
    start : int
        The first year.

    Returns
    -------
    Events
        Their table has `year`, `depth` (mm) and `temperature` (°C).

    Examples
    --------
    >>> tx.datasets.simulate_events(years=38, seed=1)
    Events(2634 events in 1981-2018; n = 69.3)
    """
    model = _truth(model)
    years = check.whole("years", years, least=1)
    rng = check.generator(seed)
    count = max(round(model.n * years), 1)
    temperature = model.temperature.sample(count, rng)
    table = {
        "year": start + np.arange(count) * years // count,
        "depth": model.magnitude.quantile(rng.random(count), temperature),
        "temperature": temperature,
    }
    return Events(pd.DataFrame(table), years=range(start, start + years))


def simulate_record(
    model: Tenax | None = None,
    years: int = 38,
    *,
    seed: int = 0,
    start: int = 1981,
    second_half: Tenax | None = None,
    resolution: float = 0.1,
) -> Record:
    """Simulate 10-minute rain and hourly temperature whose 10-minute events follow `model`.

    Those are the events of `paper=True`. The record also has a few light showers of under 30
    minutes, which the default rules keep.

    Parameters
    ----------
    model : Tenax, optional
        The truth. The default is `published_model()`. Its n may be up to 200.
    years : int
        The number of years to simulate.
    seed : int
        The seed of the random numbers. The same seed gives the same result.
    start : int
        The first year.
    second_half : Tenax, optional
        The truth for the second half of the years, if it differs.
    resolution : float
        The gauge's resolution in mm, at most 0.1. No event is below 0.1 mm.

    Returns
    -------
    Record
        The rain (mm) and the temperature (°C), without gaps.

    Examples
    --------
    >>> tx.datasets.simulate_record(years=2, start=2001)
    Record(rain, temperature; step 10min; 2001-01-01 00:00:00 to 2002-12-31 23:50:00)
    """
    years = check.whole("years", years, least=1 if second_half is None else 2)
    periods = [(_truth(model), years)]
    if second_half is not None:
        periods = [(_truth(model), years // 2), (_truth(second_half), years - years // 2)]
    return _record(periods, start, seed, resolution, typical=False)


def stand_in() -> Record:
    """The simulated record that stands in for Aadorf, 1981-2018, when that is not at hand.

    Its events come from `published_model()`, with the paper's warming between the two halves.
    The count of storms in each half is fixed, and their temperatures and depths are at evenly
    spaced ranks, so that the warming is really there and a fit gives back the model.

    Returns
    -------
    Record
        38 years of 10-minute rain and hourly temperature. It is the same at every call.
    """
    spread = 2 / (1 + _SIGMA_FACTOR)
    count = 2 / (1 + _N_FACTOR)
    first = published_model().shifted(-_DELTA_MU / 2, spread, count)
    second = first.shifted(_DELTA_MU, _SIGMA_FACTOR, _N_FACTOR)
    return _record([(first, 19), (second, 19)], start=1981, seed=0, resolution=0.1, typical=True)


def simulate_grid(
    rows: int = 8, columns: int = 12, years: int = 30, *, seed: int = 0, start: int = 1991
) -> "xarray.Dataset":
    """Simulate an xarray Dataset with `pr` and `tas` on the 365-day calendar.

    A storm's peak hour is twice the depth that the Aadorf model draws at that day's temperature.
    The cells are independent. They get 8 °C colder from south to north, and half as wet again
    from west to east.

    Parameters
    ----------
    rows : int
        The number of cells from south to north.
    columns : int
        The number of cells from west to east.
    years : int
        The number of years to simulate.
    seed : int
        The seed of the random numbers. The same seed gives the same result.
    start : int
        The first year.

    Returns
    -------
    xarray.Dataset
        Hourly `pr` (kg m-2 s-1) and `tas` (K), laid out like a climate model's output.

    Examples
    --------
    >>> dict(tx.datasets.simulate_grid(2, 3, years=1).sizes)
    {'time': 8760, 'lat': 2, 'lon': 3}
    """
    require_extra("grid", "xarray")
    import xarray

    shape = check.whole("rows", rows, least=1), check.whole("columns", columns, least=1)
    hours = np.arange(1, 8760 * check.whole("years", years, least=1) + 1)
    rng = check.generator(seed)
    slots = hours[::_SLOT, None, None]
    climate = np.linspace(14, 6, rows)[:, None] - 8 * np.cos(2 * np.pi * (slots / 8760 - 0.05))
    weather = climate + rng.normal(0, 2.5, (len(slots), *shape))
    peaks = published_model().magnitude.quantile(rng.random(weather.shape), weather)
    peaks *= 2 * np.linspace(0.8, 1.2, columns)
    rain = np.zeros((len(slots), _SLOT, *shape), dtype=np.float32)
    rain[:, 50 : 50 + len(_PROFILE)] = peaks[:, None] * _PROFILE[:, None, None] / 3600
    daily_cycle = -3 * np.cos(2 * np.pi * (hours - 3) / 24).astype(np.float32)
    kelvin = (weather + 273.15).astype(np.float32).repeat(_SLOT, axis=0)
    kelvin += daily_cycle[:, None, None]
    axes = ("time", "lat", "lon")
    start = check.whole("start", start, least=1)
    clock = {"units": f"hours since {start:04}-01-01", "calendar": "noleap"}
    return xarray.Dataset(
        {
            "pr": (axes, rain.reshape(-1, *shape), {"units": "kg m-2 s-1"}),
            "tas": (axes, kelvin, {"units": "K"}),
        },
        coords={
            "time": ("time", hours - 1, clock),
            "lat": ("lat", 45 + 0.25 * np.arange(rows), {"units": "degrees_north"}),
            "lon": ("lon", 5 + 0.25 * np.arange(columns), {"units": "degrees_east"}),
        },
        attrs={"source": "Simulated by tenaxlib. None of this is observed."},
    )


def _truth(model: Tenax | None) -> Tenax:
    if model is not None and not isinstance(model, Tenax):
        raise InputError("model must be a Tenax. Give the length by name, as in years=100.")
    return model or published_model()


def _record(
    periods: list[tuple[Tenax, int]], start: int, seed: int, resolution: float, typical: bool
) -> Record:
    """A record that follows each model for its number of years, one after the other.

    A `typical` record has the expected count of storms, at evenly spaced ranks of the model.
    """
    start = check.whole("start", start, least=1)
    check.whole("The last year", start + sum(n for _, n in periods) - 1, least=1, most=9999)
    if check.number("resolution", resolution, above=0) > _WET:
        raise InputError(f"resolution is {resolution}. Give {_WET} mm or less.")
    rng = check.generator(seed)
    rain = []
    temperature = []
    year = start
    for model, years in periods:
        if model.n > 200:
            raise InputError(
                f"n is {model.n:g}, but over 200 storms a year leave no room for a dry day "
                "between them. Lower n, or use simulate_events."
            )
        hours = 24 * (365 * years + calendar.leapdays(year, year + years))
        expected = model.n * years
        # A binomial count has half of Poisson's variance, about what Aadorf's yearly counts show.
        count = max(round(expected) if typical else rng.binomial(round(2 * expected), 0.5), 1)
        layout = _arrange_storms(count, 6 * hours, rng)
        if typical:
            drawn = _typical_temperatures(model, count, rng)
            readings, drawn = _temperature_readings(layout, drawn, rng)
            peaks = _typical_depths(model, drawn)
        else:
            drawn = model.temperature.sample(count, rng)
            readings, drawn = _temperature_readings(layout, drawn, rng)
            peaks = model.magnitude.quantile(rng.random(count), drawn)
        rain.append(_rain_depths(layout, peaks, resolution, rng, typical))
        temperature.append(readings.clip(COLDEST, HOTTEST).round(1))
        year += years
    return Record(_series(rain, start, "10min"), _series(temperature, start, "1h"), question=False)


@dataclass(frozen=True)
class _Layout:
    """When it rains. Times count steps from the start of the record."""

    steps: int  # in the whole record
    start: Ints  # of each spell
    length: Ints  # of each spell
    storm: Ints  # that each spell belongs to
    peak: Ints  # the time of each storm's peak
    lone: Ints  # the times of the lone showers


def _arrange_storms(storms: int, steps: int, rng: np.random.Generator) -> _Layout:
    """Scatter the storms, their spells and their peaks over a record of so many steps."""
    room = steps / storms - _APART  # storms have fewer spells where they are crowded
    spells = rng.geometric(1 / np.clip(room / 160, 1, _SPELLS), storms)
    storm = np.repeat(np.arange(storms), spells)
    first = spells.cumsum() - spells
    length = 3 + rng.exponential(_SPELL_LENGTH - 3, len(storm)).astype(np.int64)
    pause = np.minimum(rng.exponential(_PAUSE, len(storm)), _LONGEST_PAUSE).astype(np.int64)
    pause[first] = _APART
    spare = steps - (length + pause).sum() - _APART
    if spare < 0:
        raise InputError("The storms do not fit into the years. Lower n, or simulate more years.")
    pause[first] += np.diff(np.sort(rng.integers(0, spare + 1, storms)), prepend=0)
    start = (pause + length).cumsum() - length
    main = first + rng.integers(0, spells)
    peak = start[main] + rng.integers(0, length[main] - 2)  # two wet steps always follow it
    lonely = first[(pause[first] > 2 * _APART) & (rng.random(storms) < _LONE_SHOWERS)]
    return _Layout(steps, start, length, storm, peak, start[lonely] - pause[lonely] // 2)


def _temperature_readings(
    layout: _Layout, drawn: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Hourly readings from 1 January, and the `drawn` temperatures in the order of the storms.

    The warmest draw goes to the storm with the warmest weather, and so on down. The weather is
    then nudged, so that its mean over the day before each peak is exactly that storm's draw.
    """
    hours = layout.steps // 6
    peak_hours = (layout.peak + 2) // 6  # the nearest; the earlier on a tie
    hour = np.arange(hours)
    summer = -np.cos(2 * np.pi * (hour / 24 - _COLDEST_DAY) / 365.2425)
    afternoon = np.cos(2 * np.pi * (hour - _WARMEST_HOUR) / 24)
    shocks = rng.normal(0, _ANOMALY_SD * np.sqrt(1 - _DAY_TO_DAY**2), hours // 24 + 1)
    anomaly = scipy.signal.lfilter([1], [1, -_DAY_TO_DAY], shocks)
    climate = _ANNUAL_AMPLITUDE * summer + np.interp(hour / 24, np.arange(len(anomaly)), anomaly)
    readings = drawn.mean() + climate * drawn.std() / climate.std()
    readings += _DAILY_AMPLITUDE * (1 + 0.45 * summer) * afternoon

    means = readings[peak_hours[:, None] - np.arange(_WINDOW + 1)].mean(axis=1)
    matched = np.sort(drawn)[means.argsort().argsort()]
    edges = np.column_stack([peak_hours - _WINDOW, peak_hours]).ravel()
    return readings + np.interp(hour, edges, np.repeat(matched - means, 2)), matched


def _rain_depths(
    layout: _Layout, peaks: Floats, resolution: float, rng: np.random.Generator, typical: bool
) -> Floats:
    """The depth in every step. No step of a storm exceeds its peak, and none before equals it."""

    def as_gauge_reads(depth: Floats) -> Floats:
        return np.maximum((np.rint(depth / resolution) * resolution).round(10), _WET)

    peaks = as_gauge_reads(peaks)
    spell = np.repeat(np.arange(len(layout.start)), layout.length)
    step = np.arange(len(spell)) + (layout.start + layout.length - layout.length.cumsum())[spell]
    storm = layout.storm[spell]
    peak = peaks[storm]
    since = step - layout.peak[storm]

    steady = _STEADY * rng.lognormal(0, _STEADY_SPREAD, len(peaks))
    steady = 1 / (1 / steady + 1 / peaks)  # always below the peak
    width = _BURST * rng.lognormal(0, _BURST_SPREAD, len(peaks))
    if typical:  # the few heaviest storms must not all be broad, or all narrow, by chance
        width = _BURST * np.exp(_BURST_SPREAD * scipy.special.ndtri(_spread_evenly(peaks)))
    burst = peak * np.exp(-np.abs(since) / width[storm])
    depth = as_gauge_reads(np.maximum(steady[storm] * rng.gamma(3, 1 / 3, len(step)), burst))
    depth = np.minimum(depth, np.where(since < 0, (peak - resolution).round(10), peak))

    rain = np.zeros(layout.steps)
    rain[step] = np.where(depth < _WET, 0, depth)
    rain[layout.peak] = peaks
    rain[layout.lone] = _WET
    return rain


def _typical_temperatures(model: Tenax, count: int, rng: np.random.Generator) -> Floats:
    """Temperatures at evenly spaced ranks of a much larger sample."""
    density = model.temperature
    assert isinstance(density, GeneralizedNormal)
    shares = np.sort(rng.random(201 * count))[100::201]
    return scipy.stats.gennorm.ppf(shares, density.beta, density.mu, density.sigma)


def _typical_depths(model: Tenax, temperatures: Floats) -> Floats:
    """Depths at evenly spaced ranks of the model's distribution, each beside a temperature."""
    # Storms of about the same temperature get chances from all over the range 0 to 1.
    rough = model.magnitude.quantile(_spread_evenly(temperatures), temperatures)
    # The largest of those still depend on luck. So keep their order, and take the sizes from
    # the distribution of all the storms together.
    grid = np.geomspace(0.001, 1000, 600)
    below = model.magnitude.cdf(grid[:, None], temperatures).mean(axis=1)
    ranks = rough.argsort().argsort()
    return np.interp((ranks + 0.5) / len(ranks), below, grid)


def _spread_evenly(values: Floats) -> Floats:
    """A number from 0 to 1 for each value, such that any run of similar values covers the range.

    Steps of the golden ratio around a circle never bunch. The largest value gets one half.
    """
    golden_ratio = (1 + 5**0.5) / 2
    ranks = (-values).argsort(kind="stable").argsort()
    return (0.5 + ranks * golden_ratio) % 1


def _series(pieces: list[Floats], start: int, step: str) -> pd.Series:
    values = np.concatenate(pieces)
    index = pd.date_range(
        np.datetime64(f"{start:04}-01-01"), periods=len(values), freq=step, unit="s"
    )
    return pd.Series(values, index, copy=False)
