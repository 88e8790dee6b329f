"""Intensity-duration-frequency (IDF) curves, and their power laws (Marra et al. 2020)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.resampling import draw_counts, ends, fewest_replicates
from tenaxlib.analysis.depths import consistent_depths
from tenaxlib.errors import CrossingWarning, InputError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import spell_minutes
from tenaxlib.events.durations import by_name, for_each, minutes
from tenaxlib.events.sample import Events
from tenaxlib.models.base import (
    PERIODS,
    AnnualMaximumModel,
    checked_family,
    checked_periods,
    shifted,
)
from tenaxlib.models.bootstrap import Bootstrap, bootstrap, require_bootstrap_of
from tenaxlib.models.multitype import MultiType
from tenaxlib.models.smev import Smev
from tenaxlib.models.tenax import Tenax

_ORDERS = (0.5, 1, 1.5, 2, 2.5, 3)


@dataclass(frozen=True, eq=False, repr=False)
class Idf:
    """Return levels across durations. Each duration has a model of its own.

    Where the models contradict each other, their depths are moved until the curves do not cross.
    The depths are those of the record's own steps.

    Parameters
    ----------
    models : dict
        A model, such as `Smev` or `Tenax`, for each duration.
    bootstraps : dict, optional
        A `Bootstrap` for each duration, which gives the intervals.
    paper : bool
        Leave the depths as they were fitted, and warn if the curves cross.

    Examples
    --------
    >>> idf = tx.Idf({"10min": tx.Smev(0.8803, 0.6005, 69.3), "1h": tx.Smev(2.3396, 0.6776, 69.3)})
    >>> idf.depths([10, 100]).round(1)
    period    10    100
    minutes
    10.0     19.8  33.2
    60.0     37.0  58.3
    """

    models: dict[str, AnnualMaximumModel]
    bootstraps: dict[str, Bootstrap] = field(default_factory=dict)
    paper: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "models", by_name("models", self.models, AnnualMaximumModel))
        if self.bootstraps:
            object.__setattr__(self, "bootstraps", by_name("bootstraps", self.bootstraps, object))
            if list(self.bootstraps) != list(self.models):
                raise InputError("Give a bootstrap for each of the models' durations, or none.")
            for name, model in self.models.items():
                require_bootstrap_of(model, self.bootstraps[name])

    @classmethod
    def fit(
        cls,
        events: Mapping[str, Events],
        model: Any = Smev,
        *,
        replicates: int = 1000,
        seed: int = 0,
        progress: Callable[[int], object] | None = None,
        paper: bool = False,
        **options: Any,
    ) -> Self:
        """Fit `model` to each duration's events, and resample the same years for all of them.

        Parameters
        ----------
        events : dict
            The `Events` of each duration, as `events_by_duration` returns them.
        model : type
            `Smev`, `Tenax`, `Mev`, `Gev` or `MultiType`.
        replicates : int
            The number of bootstrap replicates. With 0 there are no intervals.
        seed : int
            The seed of the random numbers. The same seed gives the same result.
        progress : callable, optional
            Called with the number of replicates finished since the last call.
        paper : bool
            Follow the papers in the fits and in the intervals, and let the curves cross.
        **options
            For the model's `fit`. `threshold_quantile` may be a dict, with one for each duration.

        Returns
        -------
        Idf
            The curves, with a model and a bootstrap for each duration.

        Examples
        --------
        >>> events = tx.datasets.observed_network("goerlitz")["goerlitz"]
        >>> tx.Idf.fit({name: events[name] for name in ("1h", "24h")}, replicates=0)
        Idf(Smev for 1h, 24h)
        """
        samples = by_name("events", events, Events)
        family = checked_family(model)
        check.whole("replicates", replicates, least=0)
        fitted_family = options.get("each") if family is MultiType else family
        if paper and fitted_family is Tenax:
            options["paper"] = True
        choices = dict.fromkeys(samples, options)
        given = options.get("threshold_quantile")
        if isinstance(given, Mapping):
            quantiles = by_name("threshold_quantile", given, object)
            if list(quantiles) != list(samples):
                raise InputError(f"Give a threshold_quantile for each of {', '.join(samples)}.")
            choices = {name: options | {"threshold_quantile": q} for name, q in quantiles.items()}
        models = for_each(samples, lambda name: family.fit(samples[name], **choices[name]))
        if replicates == 0:
            return cls(models, paper=paper)

        def resample(name: str) -> Bootstrap:
            # The same seed draws the same years at every duration.
            return bootstrap(
                models[name], samples[name], replicates, seed, progress=progress, paper=paper
            )

        return cls(models, for_each(samples, resample), paper)

    @property
    def parameters(self) -> pd.DataFrame:
        """The models' parameters, with a row for each duration in minutes."""
        return pd.DataFrame([model.parameters for model in self.models.values()], self._index)

    def shifted(
        self, delta_mu: float = 0.0, sigma_factor: float = 1.0, n_factor: float = 1.0
    ) -> Self:
        """Move the curves and their intervals to another climate, as `Tenax.shifted` does.

        Parameters
        ----------
        delta_mu : float
            The change in the mean temperature of the events, in °C.
        sigma_factor : float
            The factor on the spread of their temperatures.
        n_factor : float
            The factor on their number.

        Returns
        -------
        Idf
            The future curves.
        """
        changes = delta_mu, sigma_factor, n_factor
        models = for_each(self.models, lambda name: shifted(self.models[name], *changes))
        bootstraps = {name: each.shifted(*changes) for name, each in self.bootstraps.items()}
        return type(self)(models, bootstraps, self.paper)

    def depths(self, periods: ArrayLike = PERIODS) -> pd.DataFrame:
        """Return the table of depths.

        Parameters
        ----------
        periods : array_like
            Return periods, in years.

        Returns
        -------
        pandas.DataFrame
            Depths in mm, with a row for each duration in minutes and a column for each period.
        """
        depths = self._depths(periods)
        if self.paper:
            warn_of_crossings(depths)
        return self._uncrossed(depths)

    def interval(
        self, periods: ArrayLike = PERIODS, level: float = 0.9, *, expanded: bool | None = None
    ) -> pd.DataFrame:
        """Return the depths with their intervals.

        Parameters
        ----------
        periods : array_like
            Return periods, in years.
        level : float
            The share that the interval encloses, such as 0.9.
        expanded : bool, optional
            Whether to widen the interval for a short record, as in `Bootstrap.interval`.

        Returns
        -------
        pandas.DataFrame
            A row for each duration and return period. The columns are `minutes`, `period` (years),
            `depth`, `lower` and `upper` (mm), and `intensity` (mm/h). Without a bootstrap, `lower`
            and `upper` are NaN.
        """
        table = self.depths(periods).stack().rename("depth").reset_index()
        table[["lower", "upper"]] = np.nan

        def band_of(name: str) -> pd.DataFrame:
            return self.bootstraps[name].interval(periods, level, expanded=expanded)

        if self.bootstraps:
            bands = for_each(self.bootstraps, band_of)
            for end in ("lower", "upper"):
                fitted = pd.DataFrame([band[end] for band in bands.values()], self._index)
                table[end] = self._uncrossed(fitted).to_numpy().ravel()
        return table.assign(intensity=60 * table["depth"] / table["minutes"])

    def crossings(self, periods: ArrayLike = PERIODS) -> pd.DataFrame:
        """List the pairs of durations whose fitted models contradict each other.

        Parameters
        ----------
        periods : array_like
            Return periods, in years.

        Returns
        -------
        pandas.DataFrame
            The columns are `period`, `shorter` and `longer` (minutes), and `kind`. "depth falls"
            means that the longer duration has the smaller depth. "intensity rises" means that it
            has more than the shorter windows that cover it can hold together. The table is empty if
            no curves cross.
        """
        return crossings_of(self._depths(periods))

    @property
    def _index(self) -> pd.Index:
        return pd.Index(minutes(self.models), name="minutes")

    def _uncrossed(self, depths: pd.DataFrame) -> pd.DataFrame:
        if self.paper:
            return depths
        mended = consistent_depths(depths.to_numpy(), minutes(self.models), depths.columns)
        return pd.DataFrame(mended, depths.index, depths.columns)

    def _depths(self, periods: ArrayLike) -> pd.DataFrame:
        years = checked_periods(periods).ravel()
        if not years.size or len(np.unique(years)) < len(years):
            raise InputError("Give at least one return period, and each of them once.")
        levels = for_each(self.models, lambda name: self.models[name].return_level(years))
        columns = pd.Index(np.ravel(periods), name="period")
        return pd.DataFrame(list(levels.values()), self._index, columns)

    def __repr__(self) -> str:
        kinds = ", ".join(dict.fromkeys(type(model).__name__ for model in self.models.values()))
        return f"Idf({kinds} for {', '.join(self.models)})"


def warn_of_crossings(depths: pd.DataFrame, what: str = "curves") -> None:
    """Warn once for each kind of crossing that `crossings_of` finds."""
    for kind, rows in crossings_of(depths).groupby("kind"):
        pairs = []
        for (short, long), group in rows.groupby(["shorter", "longer"]):
            periods = ", ".join(f"{period:g}" for period in group["period"])
            pairs.append(f"{spell_minutes(short)} and {spell_minutes(long)} at {periods} years")
        warn(
            CrossingWarning,
            f"The {what} cross: the {kind} with duration between {'; '.join(pairs)}. No rain does "
            "that; the paper's method fits each duration, and its b, on its own. For a "
            "consistent table, leave out paper=True (--paper).",
        )


def crossings_of(depths: pd.DataFrame) -> pd.DataFrame:
    """`Idf.crossings` for a table with a row for each duration, and a column for each period."""
    rows = []
    for period, depth in depths.to_dict().items():
        for short, long in combinations(depths.index, 2):
            if depth[long] < depth[short] * (1 - 1e-9):
                rows.append((period, short, long, "depth falls"))
            elif depth[long] > np.ceil(long / short - 1e-9) * depth[short] * (1 + 1e-9):
                rows.append((period, short, long, "intensity rises"))
    return pd.DataFrame(rows, columns=["period", "shorter", "longer", "kind"])


def duration_exponent(values: pd.Series) -> float:
    """Fit the power law value = c * duration^exponent, by least squares on the logarithms.

    Parameters
    ----------
    values : pandas.Series
        Positive values, indexed by durations or by numbers of minutes. A column of `Idf.parameters`
        or of `Idf.depths` will do.

    Returns
    -------
    float
        The exponent. An intensity's exponent is that of its depth less 1.

    Examples
    --------
    >>> round(tx.duration_exponent(pd.Series({"1h": 10.0, "4h": 20.0, "16h": 40.0})), 3)
    0.5
    """
    if not isinstance(values, pd.Series) or (check.floats("values", values) <= 0).any():
        raise InputError("Give a pandas Series of positive values, with durations for its index.")
    return float(_slopes(minutes(values.index), values.to_numpy(dtype=float)))


def moment_scaling(
    events: Mapping[str, Events],
    orders: ArrayLike = _ORDERS,
    *,
    replicates: int = 1000,
    level: float = 0.9,
    seed: int = 0,
) -> pd.DataFrame:
    """How the raw moments of the annual maxima grow with duration.

    Under simple scaling the mean of depth^order grows as duration^(order * exponent), with one
    exponent for all orders (Figs. 1 and 3 of Marra et al. 2020).

    Parameters
    ----------
    events : dict
        As `events_by_duration` returns it, for the durations to regress over.
    orders : array_like
        The orders of the moments, above zero.
    replicates : int
        How often the years are resampled for the exponent's interval.
    level : float
        The share that the interval encloses, such as 0.9.
    seed : int
        The seed of the random numbers. The same seed gives the same result.

    Returns
    -------
    pandas.DataFrame
        For each order: the moment (mm^order) under each duration's name, the `slope` of its
        logarithm, the `exponent` (slope / order) and that exponent's `lower` and `upper` ends.
    """
    samples = by_name("events", events, Events)
    if len({sample.years for sample in samples.values()}) > 1:
        raise InputError("The durations have different years. Use events_by_duration.")
    powers = check.floats("orders", orders).ravel()
    if not powers.size or (powers <= 0).any():
        raise InputError("Give orders above zero, such as [1, 2, 3].")
    replicates = check.whole("replicates", replicates, least=fewest_replicates(level))
    maxima = np.column_stack([sample.annual_maxima() for sample in samples.values()])
    raised = maxima ** powers[:, None, None]
    lengths = minutes(samples)

    table = pd.DataFrame(raised.mean(axis=1), pd.Index(powers, name="order"), list(samples))
    slopes = _slopes(lengths, table.to_numpy())
    counts = draw_counts(len(maxima), replicates, seed)
    if len(maxima) < 2 or not (counts @ maxima).all():
        raise InputError("Too few years have a storm to resample them. Use a longer record.")
    lower, upper = ends(_slopes(lengths, counts @ raised).T, level) / powers
    return table.assign(slope=slopes, exponent=slopes / powers, lower=lower, upper=upper)


def _slopes(lengths: Floats, values: Floats) -> Floats:
    """The slope of ln value on ln duration, along the last axis."""
    if len(np.unique(lengths)) < 2:
        raise InputError("A power law needs at least two durations. Give more.")
    centred = np.log(lengths) - np.log(lengths).mean()
    return np.log(values) @ centred / (centred @ centred)
