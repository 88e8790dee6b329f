"""Simulated regions whose gauges share their storms. None of this is observed rain."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

import tenaxlib as tx

HOURS = np.array([1, 6, 24])
_TEMPERATURE = tx.GeneralizedNormal(mu=10.5, sigma=9.0, beta=4)
# Both are like the hourly rain of the Dutch gauges, and have about the same 2-year depth.
WORLDS = {
    "b = 0": tx.Tenax(tx.Magnitude(1.15, 0.08, 1.05, 0.0), _TEMPERATURE, 70),
    "b = -0.03": tx.Tenax(tx.Magnitude(1.8, 0.03, 1.45, -0.03), _TEMPERATURE, 70),
}


def simulate_region(
    models: list[tx.Tenax],
    years: int,
    seed: int | list[int],
    thermometers: int | None = None,
    hours: np.ndarray = HOURS,
) -> dict[str, dict[str, tx.Events]]:
    """Events by duration at a gauge for each model. The first `thermometers` have a temperature.

    All gauges see the same storms at the same temperatures. A storm's normal scores correlate
    by 0.5 between gauges and by 0.8 between durations. Depths grow as duration^0.3, and are
    counted in buckets of 0.1 mm.
    """
    rng = np.random.default_rng(seed)
    year = np.repeat(np.arange(years), rng.poisson(models[0].n, years))
    temperature = models[0].temperature.sample(len(year), rng)

    def scores() -> np.ndarray:
        own = rng.normal(size=(len(hours), len(year)))
        return 0.8**0.5 * rng.normal(size=len(year)) + 0.2**0.5 * own

    shared = scores()
    gauges = {}
    for number, model in enumerate(models):
        chances = special.ndtr((shared + scores()) / 2**0.5)
        depths = model.magnitude.quantile(chances, temperature) * hours[:, None] ** 0.3
        events = {}
        for length, depth in zip(hours, depths.round(1).clip(0.1), strict=True):
            table = pd.DataFrame({"year": year, "depth": depth})
            if thermometers is None or number < thermometers:
                table["temperature"] = temperature
            events[f"{length}h"] = tx.Events(table, duration=f"{length}h")
        gauges[str(number)] = events
    return gauges


def annual(periods: ArrayLike) -> np.ndarray:
    """The annual maximum's period, for a design's mean time between exceedances."""
    return -1 / np.expm1(-1 / np.asarray(periods, dtype=float))


def mean_time(periods: ArrayLike) -> np.ndarray:
    """A design's period, for the annual maximum's. It is the inverse of `annual`."""
    return -1 / np.log1p(-1 / np.asarray(periods, dtype=float))


def true_depths(model: tx.Tenax, periods: np.ndarray) -> np.ndarray:
    """In the order of one station's rows in a design table for fixed steps."""
    return np.outer(HOURS**0.3, model.return_level(annual(periods))).ravel()
