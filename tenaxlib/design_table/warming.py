"""The factor by which warming raises the depths: TENAX's in three forms, and two rules of thumb.

With b = 0 the factor is steady, but too low where warm storms have the heavier tail. With the
shared b it is right on average, but one gauge knows b too poorly. The blend moves from the first
to the second as the years add up. The dew point's factor is only shown, and spanned by the
interval: the rain itself raises the dew point, so its better fit is no sign of a better forecast.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tenaxlib.design_table.growth import Pool, regional_mean
from tenaxlib.errors.checks import Floats, Ints

CLAUSIUS_CLAPEYRON = 0.07  # per °C
_YEARS_FOR_B = 10  # with temperature: at so many, the blend is halfway to the shared b's factor

# The growth per °C of the recommended 100-year depth, as the mean of the networks that come with
# the library (data/results/design_rates.csv). It serves where no gauge has a thermometer, and
# every future interval spans it.
MEASURED_RATES = {15: 0.13, 60: 0.11, 180: 0.09, 360: 0.08, 720: 0.07}  # by minutes

# Land has warmed by 1.59 °C while the globe has warmed by 1.09 (IPCC 2021, statement A.1.2).
_LOCAL_PER_GLOBAL_DEGREE = 1.59 / 1.09
# Australian Rainfall and Runoff 4.2: the rise in % for each degree of global warming, by hours.
_AUSTRALIAN_HOURS = (1, 1.5, 2, 3, 4.5, 6, 9, 12, 18, 24)
_AUSTRALIAN_RATES = (15, 13.7, 12.8, 11.8, 10.8, 10.2, 9.5, 9, 8.4, 8)


def australian_factor(degrees: float, minutes: Floats) -> Floats:
    """For `degrees` of local warming."""
    rates = np.interp(np.log(minutes / 60), np.log(_AUSTRALIAN_HOURS), _AUSTRALIAN_RATES)
    return (1 + rates / 100) ** (degrees / _LOCAL_PER_GLOBAL_DEGREE)


def log_factors(air: Pool, dew: Pool, shifts: pd.DataFrame, length: int) -> dict[str, Floats]:
    """ln(future / present depth) in `length` seconds by each form, for each row and period.

    A form that the data do not allow is left out. `dew` has only the first row.
    """
    rows = len(air.samples[0].counts)
    degrees = _median_first(_pairs(shifts, rows)[1][:, 0], len(shifts))
    degrees = np.outer(degrees, np.ones(len(air.periods)))
    rate = np.interp(np.log(length / 60), np.log(list(MEASURED_RATES)), [*MEASURED_RATES.values()])
    found = {"rule": degrees * np.log1p(CLAUSIUS_CLAPEYRON), "measured": degrees * np.log1p(rate)}
    found["blend"] = found["measured"]
    if air.warm:
        found["zero_b"] = _without_b(air, shifts)
        found["shared_b"] = _change(air, air.thetas, air.levels, shifts)
        weight = air.warm_years / (air.warm_years + _YEARS_FOR_B)
        found["blend"] = (1 - weight) * found["zero_b"] + weight * found["shared_b"]
    if dew.warm:
        found["dew_point"] = _without_b(dew, shifts).repeat(rows, axis=0)
    return found


def _without_b(pool: Pool, shifts: pd.DataFrame) -> Floats:
    thetas = [tail.fit(tail.start, slope=0.0) for tail in pool.tails]
    return _change(pool, thetas, pool.log_levels(thetas), shifts)


def _change(
    pool: Pool, thetas: Sequence[Floats], levels: Sequence[Floats], shifts: pd.DataFrame
) -> Floats:
    row, members = _pairs(shifts, len(thetas[0]))
    delta_mu, sigma_factor, n_factor = members.T
    changes = []
    for each, tail, theta, present in zip(pool.warm, pool.tails, thetas, levels, strict=True):
        chance = each.chance(pool.periods, each.n[row] * n_factor)
        changes.append(tail.log_depths(theta, chance, row, delta_mu, sigma_factor) - present[row])
    return _median_first(regional_mean(changes, pool.warm, warm=True), len(shifts))


def _pairs(shifts: pd.DataFrame, rows: int) -> tuple[Ints, Floats]:
    """Rows and their shifts. The first row meets every member, and the others take them in turn."""
    row = np.append(np.zeros(len(shifts), dtype=int), np.arange(1, rows))
    return row, shifts.to_numpy()[np.arange(len(row)) % len(shifts)]


def _median_first(values: Floats, members: int) -> Floats:
    return np.concatenate([np.median(values[:members], axis=0, keepdims=True), values[members:]])
