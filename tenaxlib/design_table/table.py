"""Step 7: turn the record and its replicates into one site's table of depths with intervals."""

from collections import defaultdict

import numpy as np
import pandas as pd

from tenaxlib._numerics.resampling import spread_ends
from tenaxlib.analysis.depths import consistent, interpolated
from tenaxlib.design_table.durations import Curves, present_log_depths
from tenaxlib.design_table.growth import RECORD, Site
from tenaxlib.design_table.warming import (
    CLAUSIUS_CLAPEYRON,
    Estimate,
    australian_factor,
    future_depths,
)
from tenaxlib.errors.checks import Floats

# Rain alone cannot see that warm storms have the heavier tail. At 100 years that has cost 11 % in
# simulations, so the upper end is raised by (period / 2) to this power.
_UNSEEN_GROWTH = 0.03


def site_table(curves: Curves, site: Site, wanted: Floats) -> pd.DataFrame:
    """The site's part of `Design.table`, for the `wanted` durations in seconds."""
    durations, present = present_log_depths(curves, site)
    unseen = _UNSEEN_GROWTH * curves.share_without_temperature * np.log(curves.periods / 2).clip(0)

    def as_column(log_depths: Floats) -> Floats:
        return np.exp(interpolated(log_depths, durations, wanted)).ravel()

    def with_interval(log_depths: Floats) -> Estimate:
        record = log_depths[RECORD]
        lower, upper = spread_ends(record, log_depths[1:], curves.options.level, site.years)
        lower = consistent(lower, durations)
        upper = consistent(upper + unseen, durations)
        return Estimate(as_column(record), as_column(lower), as_column(upper))

    def raised_by(log_factor: Floats) -> Estimate:
        log_factor = interpolated(log_factor, curves.durations, durations)
        future = present[: len(log_factor)] + log_factor  # the dew point's has no replicates
        return with_interval(consistent(future, durations))

    today = with_interval(present)
    futures: dict[str, Estimate] = defaultdict(Estimate)  # a missing form has NaN throughout
    degrees = np.nan
    if curves.options.shifts is not None:
        futures.update(future_depths(curves.log_factors, raised_by))
        degrees = curves.options.shifts["delta_mu"].median()

    cells = pd.MultiIndex.from_product([[site.name], wanted / 60, curves.periods])
    table = cells.to_frame(index=False, name=["station", "minutes", "period"])
    table = table.assign(
        depth=today.depth,
        lower=today.lower,
        upper=today.upper,
        projected=futures["zero_b"].depth,
        projected_lower=futures["zero_b"].lower,
        projected_upper=futures["zero_b"].upper,
        seven_percent=today.depth * (1 + CLAUSIUS_CLAPEYRON) ** degrees,
        australian=today.depth * australian_factor(degrees, table["minutes"].to_numpy()),
        intensity=60 * today.depth / table["minutes"],
        recommended=futures["recommended"].depth,
        recommended_lower=futures["recommended"].lower,
        recommended_upper=futures["recommended"].upper,
        projected_shared_b=futures["shared_b"].depth,
        projected_dew_point=futures["dew_point"].depth,
        borrowed=table["minutes"] < site.step / 60,
    )
    # The curves also hold the period at which the gauges are tested.
    return table[table["period"].isin(curves.options.periods)].reset_index(drop=True)
