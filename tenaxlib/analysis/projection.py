"""Return levels in a future climate, from one shift or an ensemble of them (Section 4.3)."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.resampling import ends
from tenaxlib.errors import InputError, blaming, quietly
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import counted, option
from tenaxlib.models.base import PERIODS, checked_periods
from tenaxlib.models.bootstrap import Bootstrap, require_bootstrap_of
from tenaxlib.models.multitype import MultiType
from tenaxlib.models.tenax import Tenax, require_tenax
from tenaxlib.models.validity import warn_if_extrapolated

Shifts: TypeAlias = pd.DataFrame | pd.Series | Mapping[str, Any]

UNCHANGED = {"delta_mu": 0.0, "sigma_factor": 1.0, "n_factor": 1.0}
# Far wider than any climate model's changes, and narrow enough to catch a wrong unit or a code.
_WARMING = -15, 15, "Give the warming in °C, such as 2: not a temperature, a year or a code."
_FACTOR = 0.25, 4, "Give a factor, not a percentage or a code: 0.95 for 5 % less, 1 for no change."
_PLAUSIBLE = {"delta_mu": _WARMING, "sigma_factor": _FACTOR, "n_factor": _FACTOR}


@dataclass(frozen=True, eq=False, repr=False)
class Projection:
    """The result of `project`.

    Attributes
    ----------
    shifts : pandas.DataFrame
        `delta_mu`, `sigma_factor` and `n_factor`, with a row for each member.
    members : pandas.DataFrame
        Future return levels (mm), with a row for each member and a column for each period.
    table : pandas.DataFrame
        A row for each period. `present` is today's level and `projected` the members' median, in
        mm; `change` is projected / present - 1. `ensemble_lower` and `ensemble_upper` enclose
        `level` of the members. With a bootstrap, `sampling_lower` and `sampling_upper` enclose
        the replicates' medians, `projected_lower` and `projected_upper` enclose all pairs of a
        replicate and a member, and `change_lower` and `change_upper` enclose the changes of those
        pairs.
    level : float
        The share that each interval encloses.
    """

    shifts: pd.DataFrame
    members: pd.DataFrame
    table: pd.DataFrame
    level: float

    def __repr__(self) -> str:
        members = counted(len(self.members), "member")
        return f"Projection({members}, {counted(len(self.table), 'return period')})"


def project(
    model: Tenax | MultiType,
    shifts: Shifts,
    periods: ArrayLike = PERIODS,
    *,
    bootstrap: Bootstrap | None = None,
    level: float = 0.9,
    expanded: bool | None = None,
) -> Projection:
    """Shift a model by each member of an ensemble, and gather the return levels.

    Warns once if any member rests almost wholly on unobserved temperatures.

    Parameters
    ----------
    model : Tenax, or MultiType of Tenax
        The present climate. Every type of storm gets the same changes; `MultiType.shifted` takes
        one for each.
    shifts : pandas.DataFrame, pandas.Series or dict
        The arguments of `Tenax.shifted`: one set, or a row for each member, as from
        `ensemble_shifts`. One that is left out means no change. Members count equally.
    periods : array_like
        Return periods, in years.
    bootstrap : Bootstrap, optional
        `bootstrap(model, events)`, to add the gauge's sampling error to the intervals.
    level : float
        The share that each interval encloses.
    expanded : bool, optional
        As for `Bootstrap.interval`.

    Returns
    -------
    Projection
        Its `table` has the present and the projected depth of each period, in mm.

    Examples
    --------
    >>> model = tx.datasets.published_model()
    >>> result = tx.project(model, {"delta_mu": [1.0, 2.0, 4.0]}, [10, 100])
    >>> result.table["change"].round(3).tolist()  # exp(2 a) - 1, since b = 0
    [0.249, 0.249]
    """
    if not isinstance(model, MultiType):  # whose `shifted` says if a type cannot be projected
        require_tenax(model)
    years = checked_periods(periods).ravel()
    changes = checked_shifts(shifts)
    if not years.size:
        raise InputError("periods is empty. Give at least one return period.")
    check.probability("level", level)
    futures: list[Any] = []
    rows = []
    for name, change in zip(changes.index, changes.to_numpy().tolist(), strict=True):
        with _naming_member(name, changes):
            futures.append(model.shifted(*change))
            # Without its origin a model cannot warn of extrapolation: that is done once, below.
            rows.append(futures[-1].with_origin(None).return_level(years))
    if isinstance(model, Tenax):
        warn_if_extrapolated(years, *futures)

    members = pd.DataFrame(rows, changes.index, pd.Index(np.ravel(periods), name="period"))
    present = model.return_level(years)
    projected = np.median(rows, axis=0)
    columns = {"present": present, "projected": projected, "change": projected / present - 1}
    columns["ensemble_lower"], columns["ensemble_upper"] = ends(rows, level)
    if bootstrap is not None:
        require_bootstrap_of(model, bootstrap)
        columns |= _intervals(bootstrap, changes, members.columns, columns, level, expanded)
    return Projection(changes, members, pd.DataFrame(columns, members.columns), level)


def checked_shifts(shifts: Shifts) -> pd.DataFrame:
    """A table with a row for each member and all three changes, from any form of `shifts`."""
    advice = f"Give numbers for {', '.join(UNCHANGED)}: one set, or a row for each member."
    try:
        has_members = isinstance(shifts, pd.DataFrame) or any(map(np.ndim, dict(shifts).values()))
        table = pd.DataFrame(shifts if has_members else [dict(shifts)])
    except (TypeError, ValueError):
        raise InputError(f"shifts cannot be read as a table. {advice}") from None
    unknown = [str(name) for name in table if name not in UNCHANGED]
    if unknown:
        raise InputError(f"shifts has unknown columns: {', '.join(unknown)}. {advice}")
    if table.empty:
        raise InputError(f"shifts is empty. {advice}")
    columns = {name: check.floats(name, table.get(name, same)) for name, same in UNCHANGED.items()}
    checked = pd.DataFrame(columns, table.index.set_names("member"))
    for member, row in zip(checked.index, checked.to_numpy(), strict=True):
        with _naming_member(member, checked):
            for name, value in zip(UNCHANGED, row, strict=True):
                require_plausible(name, np.array(value))
    return checked


def require_plausible(name: str, values: Floats) -> None:
    """The one check on a change of climate: a number, an ensemble, or a map with NaN for none."""
    lowest, highest, remedy = _PLAUSIBLE[name]
    odd = values[(values < lowest) | (values > highest)]
    if odd.size:
        share = f" in {odd.size} of its {values.size} values" if values.size > 1 else ""
        raise InputError(
            f"{option(name)} lies outside {lowest:g} to {highest:g}{share}: {odd[0]:g} is far "
            f"beyond what a record can speak for. {remedy}"
        )


def _naming_member(name: object, shifts: pd.DataFrame) -> contextlib.AbstractContextManager[None]:
    """Head an error with the member's name, unless it is the only member."""
    return blaming(f"Member {name}") if len(shifts) > 1 else contextlib.nullcontext()


def _intervals(
    bootstrap: Bootstrap,
    changes: pd.DataFrame,
    periods: pd.Index,
    fitted: dict[str, Floats],
    level: float,
    expanded: bool | None,
) -> dict[str, Floats]:
    """Pair every replicate with every member: the gauge's errors and the models' are unrelated."""
    replicates = cast(list[Tenax | MultiType], list(bootstrap.models.values()))
    rows = changes.to_numpy().tolist()
    pairs: list[Any] = [replicate.shifted(*row) for replicate in replicates for row in rows]
    pooled = pairs[0].return_levels_of(pairs, periods.to_numpy(dtype=float))
    future = pooled.reshape(len(replicates), len(rows), len(periods))
    present = bootstrap.return_levels(periods).to_numpy()[:, None]
    ratio = np.divide(future, present, out=np.full_like(future, np.inf), where=present < np.inf)

    def enclosed(values: Floats, centre: Floats) -> pd.DataFrame:
        return bootstrap.enclose(pd.DataFrame(values, columns=periods), centre, level, expanded)

    sampling = enclosed(np.median(future, axis=1), fitted["projected"])
    both = enclosed(pooled, fitted["projected"])
    with quietly():  # what is wrong with these has been said of the depths
        change = enclosed(ratio.reshape(pooled.shape), 1 + fitted["change"]) - 1
    return {
        **sampling.add_prefix("sampling_"),
        **both.add_prefix("projected_"),
        **change.add_prefix("change_"),
    }
