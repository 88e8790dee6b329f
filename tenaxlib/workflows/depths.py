"""The one table of present depths, intervals and futures, for one model and one duration."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tenaxlib._checks import Floats
from tenaxlib.analysis.diagnostics import without_b
from tenaxlib.analysis.options import DepthOptions
from tenaxlib.analysis.projection import Projection, project
from tenaxlib.events.sample import Events
from tenaxlib.models.base import AnnualMaximumModel
from tenaxlib.models.bootstrap import Bootstrap, bootstrap
from tenaxlib.models.tenax import Tenax, rules_of

Progress = Callable[[int], object] | None
PRESENT = ["depth", "lower", "upper"]
FUTURE = ["projected", "projected_lower", "projected_upper"]


@dataclass(frozen=True)
class Depths:
    """`columns` has a depth in mm for each period, which is NaN if it was not asked for."""

    model: AnnualMaximumModel
    events: Events
    periods: list[float]
    columns: dict[str, Floats]
    bootstrap: Bootstrap | None
    projection: Projection | None = None

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns, pd.Index(self.periods, name="period"))


def depth_table(
    model: AnnualMaximumModel, events: Events, options: DepthOptions, progress: Progress = None
) -> Depths:
    """The columns PRESENT and FUTURE, for a model that was fitted to `events`."""
    periods = options.periods
    columns = {name: np.full(len(periods), np.nan) for name in PRESENT + FUTURE}
    columns["depth"] = model.return_level(periods)
    resampled = None
    if options.replicates:
        resampled = bootstrap(
            model, events, options.replicates, options.seed, progress=progress, paper=options.paper
        )
        interval = resampled.interval(periods, options.level, expanded=options.expanded)
        columns["lower"] = interval["lower"].to_numpy()
        columns["upper"] = interval["upper"].to_numpy()
    return with_future(Depths(model, events, periods, columns, resampled), options)


def with_future(depths: Depths, options: DepthOptions) -> Depths:
    """The last step of `depth_table`.

    A report and a grid take it apart, since they keep today's depths where the future fails.
    """
    if options.shifts is None:
        return depths
    assert isinstance(depths.model, Tenax)
    projection = project(
        depths.model,
        options.shifts,
        options.periods,
        bootstrap=depths.bootstrap,
        level=options.level,
        expanded=options.expanded,
    )
    future = {
        name: projection.table[name].to_numpy() for name in FUTURE if name in projection.table
    }
    return replace(depths, columns=depths.columns | future, projection=projection)


def has_unrestrained_b(model: Tenax) -> bool:
    """Whether b is neither zero nor held by the prior, so that b = 0 is worth a comparison."""
    return model.magnitude.b != 0 and rules_of(model).b != "prior"


def with_b_zero(depths: Depths, shifts: pd.DataFrame | None = None) -> Depths:
    """Add the depths that b = 0 would give. They are NaN unless `has_unrestrained_b`."""
    model = depths.model
    added = {"depth_b_zero": np.full(len(depths.periods), np.nan)}
    if isinstance(model, Tenax) and has_unrestrained_b(model):
        plain = without_b(model, depths.events)
        added["depth_b_zero"] = plain.return_level(depths.periods)
        if shifts is not None:
            future = project(plain, shifts, depths.periods)
            added["projected_b_zero"] = future.table["projected"].to_numpy()
    return replace(depths, columns=depths.columns | added)
