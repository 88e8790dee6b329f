"""A simulated "climate model" for a network of gauges, into which known defects can be planted.

Nothing here is observed or fitted. The round numbers give a climate like that of the Low
Countries: wide, slow fronts all year, and small afternoon showers in summer.
"""

import calendar
from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy import signal, special

from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.evaluation.steps import numeric_columns
from tenaxlib.record.record import Record

_FRONTS = 90  # a year, over the whole network
_SHOWERS = 70  # a year, within two radii of a site
_RADIUS = 7.0  # km, the standard deviation of a shower's bell-shaped footprint
_PEAK_HOUR = 16
_BEND = 10.0  # °C, the dew point from which showers grow faster
_PIVOT = 15.0  # °C, the dew point at which `scaling` has no effect


def simulate_network(
    coordinates: pd.DataFrame,
    years: int = 15,
    *,
    seed: int = 0,
    hours_early: float = 0.0,
    stretch: float = 1.0,
    widen: float = 1.0,
    scaling: float = 1.0,
) -> dict[Hashable, Record]:
    """Simulated hourly rain, temperature and dew point at several sites, from 2001 on.

    The defaults give the "true" climate. Each of the last four arguments plants one defect.

    Parameters
    ----------
    coordinates : pandas.DataFrame
        Indexed by site, with `x_km` and `y_km`, at most 500 km across.
    years : int
        The number of years to simulate.
    seed : int
        The seed of the random numbers. The same seed gives the same result.
    hours_early : float
        Showers come this much earlier in the day.
    stretch : float
        Each shower's rain is spread over this many times as long.
    widen : float
        Showers are this many times as wide, and fewer, so that no single site sees a change.
    scaling : float
        Multiplies the rate at which depths grow with the dew point.

    Returns
    -------
    dict
        A `Record` for each site, under its name in `coordinates`.

    Examples
    --------
    >>> places = pd.DataFrame({"x_km": [0, 10], "y_km": [0, 0]}, index=["West", "East"])
    >>> tx.evaluation.simulate_network(places, years=2, hours_early=4)["East"].step
    Timedelta('0 days 01:00:00')
    """
    places = numeric_columns(coordinates, "coordinates", ["x_km", "y_km"], "indexed by site").T
    if np.ptp(places, axis=0).max() > 500 or coordinates.index.has_duplicates:
        raise InputError("Give each site once, in km, within a network at most 500 km across.")
    years = check.whole("years", years, least=1, most=1000)
    rng = check.generator(seed)
    peak = _PEAK_HOUR - check.number("hours_early", hours_early)
    stretch = check.number("stretch", stretch, above=0.1, below=20)
    radius = _RADIUS * check.number("widen", widen, above=0.2, below=20)
    scaling = check.number("scaling", scaling, above=-3, below=3)

    # The dew point of each day, and the factor on that day's depths.
    days = 365 * years + calendar.leapdays(2001, 2001 + years)
    summer = -np.cos(2 * np.pi * (np.arange(days) - 25) / 365.2425)
    dew_point = 7 + 6 * summer + signal.lfilter([1], [1, -0.7], rng.normal(0, 2.1, days))
    front_factor = np.exp(scaling * 0.06 * (dew_point - _PIVOT))
    shower_factor = front_factor * np.exp(scaling * 0.06 * (np.maximum(dew_point, _BEND) - _PIVOT))

    # A front rains on every site, on any day of the year.
    day = rng.integers(days, size=rng.poisson(_FRONTS * years))
    depth = 10 * front_factor[day] * rng.exponential(size=len(day))
    local = depth[:, None] * rng.gamma(12, 1 / 12, (len(day), len(places)))
    middle = 24 * (day + rng.random(len(day)))
    spread = rng.uniform(1, 3, len(day))
    rain = _spread_out(local, middle, spread, 24 * days)

    # A shower falls at a random place in a box around the sites, mostly on a summer afternoon.
    low = places.min(axis=0) - 4 * radius
    high = places.max(axis=0) + 4 * radius
    count = rng.poisson(_SHOWERS * years * np.prod(high - low) / (np.pi * (2 * radius) ** 2))
    day = rng.choice(days, count, p=np.exp(summer) / np.exp(summer).sum())
    away = np.linalg.norm(rng.uniform(low, high, (count, 1, 2)) - places, axis=2) / radius
    depth = 11 * shower_factor[day] * rng.exponential(size=count)
    local = depth[:, None] * np.where(away < 4, np.exp(-(away**2) / 2), 0)
    middle = 24 * day + (peak + rng.vonmises(0, 1.2, count) * 12 / np.pi) % 24
    rain += _spread_out(local, middle, stretch * rng.uniform(0.1, 0.5, count), 24 * days)

    starts = pd.date_range("2001-01-01", periods=24 * days, freq="h", unit="s")
    dew = pd.Series(dew_point.repeat(24), starts)
    air = dew + (3.5 + 1.5 * summer + rng.normal(0, 1, days)).clip(0).repeat(24)
    return {
        site: Record(pd.Series(depths.round(1), starts), air, dew, stamp="start", question=False)
        for site, depths in zip(coordinates.index, rain, strict=True)
    }


def _spread_out(depths: Floats, middle: Floats, spread: Floats, hours: int) -> Floats:
    """Hourly rain for each site. Each storm (row) falls as a bell curve in time, in hours."""
    reach = int(np.ceil(3 * spread.max(initial=0)))
    edges: Ints = middle.astype(np.int64)[:, None] + np.arange(-reach, reach + 2)
    shares = np.diff(special.ndtr((edges - middle[:, None]) / spread[:, None]))
    hour = (edges[:, :-1] % hours).ravel()
    return np.array([np.bincount(hour, (shares * at[:, None]).ravel(), hours) for at in depths.T])
