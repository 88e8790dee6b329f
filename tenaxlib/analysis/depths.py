"""The table of depths that `fit`, `idf`, `report`, `grid` and `design` share.

`depth_table` makes the table for one model and one duration. The functions from `smoothed` on
make the depths of several durations agree. Their arrays end in the axes (durations, periods).
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib.analysis.diagnostics import without_b
from tenaxlib.analysis.projection import Projection, project
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.events.sample import Events
from tenaxlib.models.base import AnnualMaximumModel
from tenaxlib.models.bootstrap import Bootstrap, bootstrap
from tenaxlib.models.tenax import Tenax, rules_of

Progress = Callable[[int], object] | None

PRESENT = ["depth", "lower", "upper"]
FUTURE = ["projected", "projected_lower", "projected_upper"]
SLOPES = (0.01, 0.99)  # the bounds on d ln(depth) / d ln(duration)
_MOST_REPLICATES = 100_000  # more would exhaust the memory, and move no interval
_BANDWIDTH = 1.5  # in ln(duration): nearly a straight line from 1 to 24 h, but it bends by 5 min


@dataclass(frozen=True)
class DepthOptions:
    """What a table of depths is asked for."""

    periods: list[float]
    durations: list[str] = field(default_factory=list)
    conventions: dict[str, Any] = field(default_factory=dict)  # for `ordinary_events`
    choices: dict[str, Any] = field(default_factory=dict)  # for the model's `fit`
    shifts: pd.DataFrame | None = None  # the future climate, with a row for each member
    replicates: int = 1000
    level: float = 0.9
    seed: int = 0
    expanded: bool | None = None
    sliding: bool = False
    paper: bool = False

    def __post_init__(self) -> None:
        # A wrong option is refused even where it would have no effect.
        check.require_few("return periods", len(self.periods))
        check.whole("replicates", self.replicates, least=0, most=_MOST_REPLICATES)
        check.probability("level", self.level)
        check.generator(self.seed)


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
    future = {name: column.to_numpy() for name, column in projection.table.filter(FUTURE).items()}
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


def smoothed(values: Floats, durations: Floats, years: Floats) -> Floats:
    """Replace each duration's value by that of a straight line fitted to its neighbours'.

    A neighbour that rests on fewer `years` than the duration itself counts for that much less.
    """
    if len(durations) < 3:
        return values
    rows = []
    for duration, own_years in zip(durations, years, strict=True):
        distance = np.log(durations) - np.log(duration)
        weights = np.exp(-((distance / _BANDWIDTH) ** 2) / 2) * np.minimum(years / own_years, 1)
        root_weights = np.sqrt(weights)
        design = np.column_stack([root_weights, root_weights * distance])
        # Weighted least squares. This row turns the values into the line's intercept.
        rows.append(np.linalg.pinv(design)[0] * root_weights)
    return np.array(rows) @ values


def consistent(log_depths: Floats, durations: Floats) -> Floats:
    """The depth rises with the period and the duration, and the intensity falls with duration.

    The lowest such table above the given one is averaged with the highest one below it. A table
    that is consistent already comes back as it is.
    """
    rising = np.maximum.accumulate(log_depths, axis=-1)
    apart = np.subtract.outer(np.log(durations), np.log(durations))
    least = np.minimum(SLOPES[0] * apart, SLOPES[1] * apart)[:, :, None]
    most = np.maximum(SLOPES[0] * apart, SLOPES[1] * apart)[:, :, None]
    # Each duration's depth sets a floor and a ceiling for the depth of every other duration.
    others = rising[..., None, :, :]
    highest_floor = (others + least).max(axis=-2)
    lowest_ceiling = (others + most).min(axis=-2)
    return (highest_floor + lowest_ceiling) / 2


def consistent_depths(depths: Floats, durations: Floats, periods: ArrayLike) -> Floats:
    """`consistent` for a table in mm, whose periods may come in any order.

    A duration without an answer stays NaN, and has no effect on the others.
    """
    known = ~np.isnan(depths).any(axis=1)
    if known.sum() < 2:
        return depths
    cells = np.ix_(np.flatnonzero(known), np.argsort(periods))
    logs = np.log(depths[cells])
    mended = consistent(logs, durations[known])
    result = depths.copy()
    unmoved = np.isclose(mended, logs, rtol=0, atol=1e-12)  # these keep their last digits
    result[cells] = np.where(unmoved, depths[cells], np.exp(mended))
    return result


def interpolated(values: Floats, durations: Floats, wanted: Floats) -> Floats:
    """Straight lines in ln(duration), which keep a consistent table consistent."""
    # Interpolating a unit vector gives the weight that one duration has in each wanted one.
    units = np.eye(len(durations))
    weights = [np.interp(np.log(wanted), np.log(durations), unit) for unit in units]
    return np.column_stack(weights) @ values


def sliding_factor(steps: Floats) -> Floats:
    """How much more a window that slides freely catches than one of so many fixed steps.

    This is the formula of Weiss (1964). docs/design.md compares it with measured factors.
    """
    return steps / (steps - 1 / 8)
