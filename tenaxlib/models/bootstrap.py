"""Uncertainty by resampling whole years (Marra et al. 2024, Section 2.4).

Draw as many years as the record has, with replacement, and repeat the fit on their events. The
spread of many such replicates shows how far the answer could have come out otherwise.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics import resampling
from tenaxlib.errors import FitError, InputError, IntervalWarning, quietly, text, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import Summarised
from tenaxlib.events.sample import Events, require_events
from tenaxlib.models.base import AnnualMaximumModel, checked_periods, shifted
from tenaxlib.models.multitype import MultiType


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Summarised):
    """The result of `bootstrap`.

    Attributes
    ----------
    models : dict
        The refitted model of each replicate that succeeded, by replicate number.
    failures : dict
        The reason for each replicate that failed, by replicate number.
    year_counts : pandas.DataFrame
        How often each year (column) was drawn in each replicate (row).
    model : Tenax, Smev, Mev, Gev, Tcev or MultiType
        The model whose fit was repeated.
    paper : bool
        Whether its intervals are the paper's plain percentiles.
    """

    models: dict[int, AnnualMaximumModel]
    failures: dict[int, str]
    year_counts: pd.DataFrame
    model: AnnualMaximumModel | None = None
    paper: bool = False

    @property
    def parameters(self) -> pd.DataFrame:
        """The fitted parameters, with a row for each replicate that succeeded."""
        rows = [model.parameters for model in self.models.values()]
        return pd.DataFrame(rows, index=pd.Index(self.models, name="replicate"))

    def return_levels(self, periods: ArrayLike) -> pd.DataFrame:
        """Return each replicate's return levels.

        Parameters
        ----------
        periods : float or array_like
            The return periods in years, each above 1.

        Returns
        -------
        pandas.DataFrame
            Depths in mm, with a row for each replicate that succeeded and a column for each period.
        """
        values = checked_periods(periods).ravel()
        models = list(self.models.values())
        return pd.DataFrame(
            models[0].return_levels_of(models, values),
            index=pd.Index(self.models, name="replicate"),
            columns=pd.Index(np.ravel(periods), name="period"),
        )

    def interval(
        self, periods: ArrayLike, level: float = 0.9, *, expanded: bool | None = None
    ) -> pd.DataFrame:
        """Return the confidence interval of each return level.

        Plain percentiles of the replicates hold the truth less often than `level` says. So they
        are `expanded`, except in the paper's method: a 90 % interval runs from the percentile 2.7
        to 97.3 for 10 years, and from 4.4 to 95.6 for 40. The prior on b draws a heavy tail down,
        so under that prior an expanded interval reaches further up, as those of `design` do.

        Parameters
        ----------
        periods : float or array_like
            The return periods in years, each above 1.
        level : float
            The confidence level, between 0 and 1.
        expanded : bool, optional
            False gives plain percentiles. The default is True, except in the paper's method.

        Returns
        -------
        pandas.DataFrame
            The `lower` and `upper` ends in mm, with a row for each period.
        """
        levels = self.return_levels(periods)
        centre = levels.median().to_numpy()
        if self.model and _is_under_prior(self.model):
            with quietly():  # asking the model itself gives its warnings
                centre = self.model.return_level(np.ravel(periods))
        return self.enclose(levels, centre, level, expanded)

    def enclose(
        self, values: pd.DataFrame, centre: Floats, level: float, expanded: bool | None
    ) -> pd.DataFrame:
        """The interval for each column of the replicates' `values`. `centre` is the fit's own.

        :meta private:
        """
        if expanded is None:
            expanded = not self.paper
        years = self.year_counts.shape[1]
        share = resampling.expanded_level(level, years) if expanded else level
        interval = percentile_interval(values, level, share)
        is_bounded = ((values > 0) & (values < np.inf)).all(axis=None)
        if expanded and _is_under_prior(self.model) and is_bounded:
            logs = resampling.spread_ends(np.log(centre), np.log(values.to_numpy()), level, years)
            interval["lower"], interval["upper"] = np.exp(logs)
        return interval

    def shifted(self, *changes: Any, **named: Any) -> Self:
        """Return the bootstrap in another climate. Every replicate gets the same changes.

        Parameters
        ----------
        *changes
            The arguments of the model's `shifted`, such as the warming in °C.
        **named
            The same arguments by name, such as `delta_mu=2`.

        Returns
        -------
        Bootstrap
            The bootstrap of `model.shifted(...)`.
        """
        models = {number: shifted(each, *changes, **named) for number, each in self.models.items()}
        model = None if self.model is None else shifted(self.model, *changes, **named)
        return replace(self, models=models, model=model)

    def _summary(self) -> tuple[str, dict[str, str]]:
        replicates, years = self.year_counts.shape
        rows = {"Failed replicates": str(len(self.failures))}
        with quietly():  # `interval` gives the reasons to doubt these
            for period, (lower, upper) in self.interval([2, 10, 100]).iterrows():
                rows[f"{period}-year depth"] = f"{lower:.1f} to {upper:.1f} mm (90 % interval)"
        return f"Bootstrap of {years} years, with {replicates} replicates", rows

    def __repr__(self) -> str:
        return f"Bootstrap({len(self.year_counts)} replicates, {len(self.failures)} failed)"


def bootstrap(
    model: AnnualMaximumModel,
    events: Events,
    replicates: int = 1000,
    seed: int = 0,
    *,
    progress: Callable[[int], object] | None = None,
    paper: bool | None = None,
) -> Bootstrap:
    """Draw the record's years with replacement, and repeat the model's fit on each draw.

    Each replicate repeats every choice made in `fit`, and any shift applied since.

    Parameters
    ----------
    model : Tenax, Smev, Mev, Gev, Tcev or MultiType
        A model that was fitted to `events`.
    events : Events
        The events whose years are drawn.
    replicates : int
        The number of draws.
    seed : int
        The seed of the random numbers. The same seed draws the same years.
    progress : callable, optional
        Called with the number of replicates finished since the last call.
    paper : bool, optional
        Give the paper's plain percentile intervals. A TENAX fit with `paper=True` implies it.

    Returns
    -------
    Bootstrap
        Its `interval` gives the range of each return level, in mm.

    Examples
    --------
    >>> events = tx.ordinary_events(tx.datasets.stand_in())  # a simulated record
    >>> result = tx.bootstrap(tx.Tenax.fit(events), events, replicates=200, seed=0)
    >>> list(result.interval([10, 100], level=0.9))
    ['lower', 'upper']
    """
    replicates = check.whole("replicates", replicates, least=1)
    require_events(events)
    if not isinstance(model, AnnualMaximumModel) or not model.is_fitted_to(events):
        raise InputError(
            "The model was not fitted to these events, so there is no fit to repeat. Pass the "
            "result of a fit, such as Tenax.fit(events), with the same events."
        )
    years = len(events.years)
    if years < 2:
        raise InputError(f"One valid year cannot be resampled. {text.SKIP_INTERVALS}")
    counts = resampling.draw_counts(years, replicates, seed)

    models = {}
    failures = {}
    for number, result in enumerate(model.refit(events, counts)):
        if isinstance(result, FitError):
            failures[number] = str(result)
        else:
            models[number] = result
        if progress:
            progress(1)
    if failures:
        reason = Counter(failures.values()).most_common(1)[0][0]
        failed = f"{len(failures)} of {replicates} bootstrap replicates failed"
        why = f"The commonest reason: {reason}"
        if len(failures) > len(models):
            raise FitError(f"{failed}, too many for an interval. {why}")
        warn(IntervalWarning, f"{failed} and are left out of the intervals. {why}")
    columns = pd.Index(events.years, name="year")
    year_counts = pd.DataFrame(counts, columns=columns).rename_axis("replicate")
    if paper is None:
        paper = model.fitted_origin().choices.get("paper", False)
    return Bootstrap(models, failures, year_counts, model, paper)


def _is_under_prior(model: AnnualMaximumModel | None) -> bool:
    """Whether the model, or any of its types of storm, was fitted with the prior on b."""
    if isinstance(model, MultiType):
        return any(map(_is_under_prior, model.types.values()))
    return bool(model and model.origin and model.origin.choices.get("b") == "prior")


def require_bootstrap_of(model: AnnualMaximumModel, resampled: Bootstrap) -> None:
    """Refuse the bootstrap of another model. One that was built by hand has no model to check."""
    if not isinstance(resampled, Bootstrap) or resampled.model not in (model, None):
        raise InputError(
            "The bootstrap is not this model's. Pass bootstrap(model, events) for the same "
            "model, with the same shifts."
        )


def percentile_interval(
    values: pd.DataFrame, level: float, share: float | None = None
) -> pd.DataFrame:
    """Each column's `lower` and `upper` percentiles, which enclose `share` or else `level`."""
    if len(values) < resampling.fewest_replicates(level):
        warn(
            IntervalWarning,
            f"{len(values)} replicates are too few for a {100 * level:g} % interval. Use more.",
        )
    lower, upper = resampling.ends(values.to_numpy(), share or level)
    if np.isinf(upper).any():
        warn(
            IntervalWarning,
            f"The interval has no upper end from {values.columns[np.isinf(upper)].min():g} "
            "years on, because too many replicates have no finite return level.",
        )
    return pd.DataFrame({"lower": lower, "upper": upper}, index=values.columns)
