"""Simulated events and records whose true model is known. None of this is observed."""

import numpy as np
import pandas as pd
import scipy

from tenaxlib import _checks as check
from tenaxlib._checks import Floats
from tenaxlib.datasets import weather
from tenaxlib.datasets.aadorf import published_model
from tenaxlib.errors import InputError
from tenaxlib.events.sample import Events
from tenaxlib.models.temperature import GeneralizedNormal
from tenaxlib.models.tenax import Tenax
from tenaxlib.quality import COLDEST, HOTTEST
from tenaxlib.record import Record

# The second half of the Aadorf record against the first (Section 3.2 of Marra et al. 2024).
_DELTA_MU = 0.46
_SIGMA_FACTOR = 1.06
_N_FACTOR = 1.018


def simulate_events(
    model: Tenax | None = None, years: int = 38, *, seed: int = 0, start: int = 1981
) -> Events:
    """Draw ordinary events straight from a model, without a rain series around them.

    Parameters
    ----------
    model : Tenax, optional
        The truth. The default is `published_model()`.
    years, start : int
        The number of years, and the first of them. Each has n events, to the nearest one.
    seed : int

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
    years, start : int
        The number of years, and the first of them.
    seed : int
    second_half : Tenax, optional
        The truth for the second half of the years, if it differs.
    resolution : float
        The gauge's resolution in mm, at most 0.1. No event is below 0.1 mm.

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
    """
    spread = 2 / (1 + _SIGMA_FACTOR)
    count = 2 / (1 + _N_FACTOR)
    first = published_model().shifted(-_DELTA_MU / 2, spread, count)
    second = first.shifted(_DELTA_MU, _SIGMA_FACTOR, _N_FACTOR)
    return _record([(first, 19), (second, 19)], start=1981, seed=0, resolution=0.1, typical=True)


def _truth(model: Tenax | None) -> Tenax:
    if model is not None and not isinstance(model, Tenax):
        raise InputError("model must be a Tenax. Give the length by name, as in years=100.")
    return model or published_model()


def _record(
    periods: list[tuple[Tenax, int]], start: int, seed: int, resolution: float, typical: bool
) -> Record:
    start = check.whole("start", start, least=1)
    check.whole("The last year", start + sum(n for _, n in periods) - 1, least=1, most=9999)
    if check.number("resolution", resolution, above=0) > weather.WET:
        raise InputError(f"resolution is {resolution}. Give {weather.WET} mm or less.")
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
        first, last = (np.datetime64(y - 1970, "Y").astype("M8[h]") for y in (year, year + years))
        hours = int((last - first).astype(int))
        expected = model.n * years
        # A binomial count has half of Poisson's variance, about what Aadorf's yearly counts show.
        count = max(round(expected) if typical else rng.binomial(round(2 * expected), 0.5), 1)
        layout = weather.arrange(count, 6 * hours, rng)
        drawn = _typical(model, count, rng) if typical else model.temperature.sample(count, rng)
        readings, drawn = weather.thermometer(layout, drawn, rng)
        if typical:
            peaks = _typical_depths(model, drawn)
        else:
            peaks = model.magnitude.quantile(rng.random(count), drawn)
        rain.append(weather.fill(layout, peaks, resolution, rng, typical))
        temperature.append(readings.clip(COLDEST, HOTTEST).round(1))
        year += years
    return Record(_series(rain, start, "10min"), _series(temperature, start, "1h"), question=False)


def _typical(model: Tenax, count: int, rng: np.random.Generator) -> Floats:
    """Temperatures at evenly spaced ranks of a much larger sample."""
    g = model.temperature
    assert isinstance(g, GeneralizedNormal)
    shares = np.sort(rng.random(201 * count))[100::201]
    return scipy.stats.gennorm.ppf(shares, g.beta, g.mu, g.sigma)


def _typical_depths(model: Tenax, temperatures: Floats) -> Floats:
    """Depths at evenly spaced ranks of the model's distribution, each beside a temperature."""
    # Storms of about the same temperature get chances from all over the range 0 to 1.
    rough = model.magnitude.quantile(weather.spread_evenly(temperatures), temperatures)
    # The largest of those still depend on luck. So keep their order, and take the sizes from
    # the distribution of all the storms together.
    grid = np.geomspace(0.001, 1000, 600)
    below = model.magnitude.cdf(grid[:, None], temperatures).mean(axis=1)
    ranks = rough.argsort().argsort()
    return np.interp((ranks + 0.5) / len(ranks), below, grid)


def _series(pieces: list[Floats], start: int, step: str) -> pd.Series:
    values = np.concatenate(pieces)
    first = pd.Timestamp(np.datetime64(start - 1970, "Y").astype("M8[s]"))
    index = pd.date_range(first, periods=len(values), freq=step, unit="s")
    return pd.Series(values, index, copy=False)
