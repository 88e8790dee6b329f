"""Simulated hourly temperature that passes through given event temperatures."""

import numpy as np
import scipy

from tenaxlib._checks import Floats, Ints

# Rounded from the hourly temperature at Aadorf, 1981-2018 (MeteoSwiss).
_ANNUAL_AMPLITUDE, _COLDEST_DAY = 9.1, 15  # °C; day of the year
_DAILY_AMPLITUDE = 3.2
_WARMEST_HOUR = 14
_ANOMALY_SD, _DAY_TO_DAY = 3.6, 0.8  # °C; correlation
_WINDOW = 24  # hours


def around(
    peak_hours: Ints, drawn: Floats, hours: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Hourly readings from 1 January, and the `drawn` temperatures in the order of the storms.

    The warmest draw goes to the storm with the warmest weather, and so on down. The weather is
    then nudged, so that its mean over the day before each peak is exactly that storm's draw.
    """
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
