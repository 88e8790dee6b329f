"""Step 6: the factor by which warming raises the depths, in several forms.

    "zero_b"     TENAX with b = 0. It is steady, but too low where warm storms have a heavier tail.
    "shared_b"   TENAX with the region's b. It is right on average, but one gauge knows b poorly.
    "blend"      Moves from the first of these to the second as the years add up.
    "dew_point"  TENAX with b = 0 on the dew point. It is not blended in: the rain itself raises
                 the dew point, so a better fit is no sign of a better forecast.
    "rule"       7 % per degree, by Clausius and Clapeyron.
    "measured"   The mean rate at the library's own gauges.

The recommended depth follows the blend, but never less than the rule.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tenaxlib.design_table.growth import RegionalTenax, Sample, event_chance
from tenaxlib.errors.checks import Floats, Ints

CLAUSIUS_CLAPEYRON = 0.07  # per °C
_YEARS_FOR_B = 10  # with temperature: at so many, the blend is halfway to the shared b's factor

# The growth per °C of the recommended 100-year depth, as the mean of the networks that come with
# the library (data/results/design_rates.csv). It serves where no gauge has a thermometer, and
# every future interval spans it.
_MEASURED_MINUTES = (15, 60, 180, 360, 720)
_MEASURED_RATES = (0.13, 0.11, 0.09, 0.08, 0.07)

# Land has warmed by 1.59 °C while the globe has warmed by 1.09 (IPCC 2021, statement A.1.2).
_LOCAL_PER_GLOBAL_DEGREE = 1.59 / 1.09
# Australian Rainfall and Runoff 4.2: the rise in % for each degree of global warming, by hours.
_AUSTRALIAN_HOURS = (1, 1.5, 2, 3, 4.5, 6, 9, 12, 18, 24)
_AUSTRALIAN_RATES = (15, 13.7, 12.8, 11.8, 10.8, 10.2, 9.5, 9, 8.4, 8)


class Estimate(NamedTuple):
    """Depths in mm, and the two ends of their intervals."""

    depth: Floats | float = np.nan
    lower: Floats | float = np.nan
    upper: Floats | float = np.nan


def log_factors(
    shared_b: RegionalTenax,
    dew_point_samples: Sequence[Sample],
    shifts: pd.DataFrame,
    duration: int,
    replicates: int,
) -> dict[str, Floats]:
    """ln(future / present depth) by each form that the data allow, by replicate and period.

    The dew point has no interval, so its samples hold the record alone.
    """
    periods = shared_b.periods
    _, members = _pair_with_members(shifts, replicates)
    degrees = _median_of_members(members["delta_mu"].to_numpy(), shifts)
    degrees = np.outer(degrees, np.ones(len(periods)))
    rate = np.interp(np.log(duration / 60), np.log(_MEASURED_MINUTES), _MEASURED_RATES)
    factors = {"rule": degrees * np.log1p(CLAUSIUS_CLAPEYRON), "measured": degrees * np.log1p(rate)}
    if shared_b.samples:
        zero_b = RegionalTenax(shared_b.samples, periods, fit_b=False)
        factors["zero_b"] = _tenax_log_factor(zero_b, shifts, replicates)
        factors["shared_b"] = _tenax_log_factor(shared_b, shifts, replicates)
        weight = sum(shared_b.years) / (sum(shared_b.years) + _YEARS_FOR_B)
        factors["blend"] = (1 - weight) * factors["zero_b"] + weight * factors["shared_b"]
    else:
        factors["blend"] = factors["measured"]
    if dew_point_samples:
        dew_point = RegionalTenax(dew_point_samples, periods, fit_b=False)
        factor = _tenax_log_factor(dew_point, shifts, replicates=0)
        factors["dew_point"] = factor.repeat(1 + replicates, axis=0)
    return factors


def _tenax_log_factor(tenax: RegionalTenax, shifts: pd.DataFrame, replicates: int) -> Floats:
    """ln(future / present depth) by replicate and period, as the mean of the gauges."""
    paired, members = _pair_with_members(shifts, replicates)
    delta_mu, sigma_factor, n_factor = members.to_numpy().T
    changes = []
    for sample, tail, theta, present in zip(
        tenax.samples, tenax.tails, tenax.thetas, tenax.log_levels, strict=True
    ):
        chance = event_chance(tenax.periods, sample.n[paired] * n_factor)
        future = tail.log_depths(theta, chance, paired, delta_mu, sigma_factor, present[paired])
        changes.append(future - present[paired])
    return _median_of_members(tenax.mean(changes), shifts)


def _pair_with_members(shifts: pd.DataFrame, replicates: int) -> tuple[Ints, pd.DataFrame]:
    """The replicate and the climate model's shifts in each pair.

    The fit to the record is paired with every climate model. Each bootstrap replicate is paired
    with one, in turn.
    """
    paired = np.append(np.zeros(len(shifts), dtype=int), np.arange(1, 1 + replicates))
    return paired, shifts.iloc[np.arange(len(paired)) % len(shifts)]


def _median_of_members(values: Floats, shifts: pd.DataFrame) -> Floats:
    """From values by pair to values by replicate: the record gets the climate models' median."""
    of_record, of_replicates = np.split(values, [len(shifts)])
    return np.concatenate([np.median(of_record, axis=0, keepdims=True), of_replicates])


def future_depths(
    factors: dict[str, Floats], raised_by: Callable[[Floats], Estimate]
) -> dict[str, Estimate]:
    """The "recommended" future depths, and those of TENAX's forms.

    `raised_by` applies one of the `log_factors` to a site's present depths.
    """
    recommended = raised_by(np.maximum(factors["blend"], factors["rule"]))
    futures = {}
    if "shared_b" in factors:
        futures["zero_b"] = raised_by(factors["zero_b"])
        futures["shared_b"] = raised_by(factors["shared_b"])
        rivals = list(futures.values())
    else:
        # Rain alone cannot tell the rate, and short storms may grow at twice the rule's.
        rivals = [raised_by(factors["rule"]), raised_by(2 * factors["rule"])]
    if "dew_point" in factors:
        futures["dew_point"] = raised_by(factors["dew_point"][:1])  # no replicates, no interval
        rivals.append(futures["dew_point"])
    has_replicates = len(factors["rule"]) > 1
    if has_replicates:
        # A short record can hide a steep rate, which other places then have to tell of.
        rivals.append(raised_by(factors["measured"]))
        spanned = np.array([recommended, *rivals])  # by form, depth or end, and cell
        lower = np.nanmin(spanned, axis=(0, 1))
        upper = np.nanmax(spanned, axis=(0, 1))
        recommended = Estimate(recommended.depth, lower, upper)
    futures["recommended"] = recommended
    return futures


def australian_factor(degrees: float, minutes: Floats) -> Floats:
    """The factor of Australian Rainfall and Runoff, for so many `degrees` of local warming."""
    rates = np.interp(np.log(minutes / 60), np.log(_AUSTRALIAN_HOURS), _AUSTRALIAN_RATES)
    return (1 + rates / 100) ** (degrees / _LOCAL_PER_GLOBAL_DEGREE)
