"""MEV, the metastatistical extreme value model (Marani and Ignaccolo 2015).

F_j(x) = 1 - exp(-(x / scale_j)^shape_j)        one event of year j
G(x) = (F_1(x)^n_1 + ... + F_M(x)^n_M) / M      the mean over M years
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from tenaxlib._numerics.newton import invert
from tenaxlib.errors import ConventionWarning, FitError, FitWarning, InputError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.errors.text import spell_years
from tenaxlib.events.sample import Events, year_positions
from tenaxlib.models.base import AnnualMaximumModel, Origin, check_sample, event_exceedance

_FEWEST_IN_YEAR = 3
_FINE_BUCKET = 0.15  # mm; the method is defined on buckets of 0.1 mm
_FEW_A_YEAR = 20  # the paper's limit, up to which SMEV is the better choice


@dataclass(frozen=True, repr=False)
class Mev(AnnualMaximumModel):
    """The mean over M years of each year's own distribution: G(x) = sum of F_j(x)^n_j / M.

    Parameters
    ----------
    scales : sequence of float
        Each year's Weibull scale, in mm.
    shapes : sequence of float
        Each year's Weibull shape.
    counts : sequence of float
        Each year's number of events. A year with none has a maximum of zero; its scale and
        shape are ignored, and `fit` makes them NaN.

    Examples
    --------
    >>> tx.Mev(scales=[0.8, 1.0], shapes=[0.6, 0.7], counts=[60, 75]).return_level(10).round(1)
    np.float64(16.1)
    """

    scales: Sequence[float]
    shapes: Sequence[float]
    counts: Sequence[float]

    def __post_init__(self) -> None:
        advice = "Give scales, shapes and counts as three lists with one number for each year"
        try:
            values = np.array([self.scales, self.shapes, self.counts], dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{advice}.") from None
        if values.ndim != 2:
            raise InputError(f"{advice}.")
        wet = check.floats("counts", values[2]) != 0
        if not wet.any() or (check.floats("A scale or shape", values[:, wet]) <= 0).any():
            raise InputError(f"{advice}, all of them above zero in the years that have events.")
        for name, row in zip(("scales", "shapes", "counts"), values.tolist(), strict=True):
            object.__setattr__(self, name, tuple(row))

    @classmethod
    def fit(cls, events: Events) -> Self:
        """Fit a Weibull distribution to each year's events, by L-moments.

        Parameters
        ----------
        events : Events
            The ordinary events of one duration.

        Returns
        -------
        Mev
            The fitted model.

        Examples
        --------
        >>> events = tx.ordinary_events(tx.datasets.stand_in())  # a simulated record
        >>> len(tx.Mev.fit(events).shapes)  # one for each year
        38
        """
        check_sample(events)
        year = year_positions(events)
        counts = np.bincount(year, minlength=len(events.years))
        yearly = np.split(events.depth[np.argsort(year)], counts.cumsum()[:-1])
        scales, shapes = np.transpose([_fit_weibull(depths) for depths in yearly])
        unfitted = (counts > 0) & np.isnan(shapes)
        if unfitted.any():
            years = spell_years(np.array(events.years)[unfitted])
            raise FitError(
                f"MEV fits each year on its own, and in {years} there are fewer than "
                f"{_FEWEST_IN_YEAR} events, or all are equal. Use Smev, which pools the years."
            )
        if events.n <= _FEW_A_YEAR:
            warn(
                FitWarning,
                f"With {events.n:.1f} events a year, MEV's yearly fits are noisy. Prefer Smev.",
            )
        if events.resolution > max(_FINE_BUCKET, np.median(events.depth) / 10):
            warn(
                ConventionWarning,
                f"The gauge's bucket holds {events.resolution:g} mm. MEV fits the smallest events "
                "too, and such a resolution has lowered its 100-year depth by 10 to 50 % in "
                "simulations. Use Smev, which it hardly affects.",
            )
        return cls(scales.tolist(), shapes.tolist(), counts.tolist()).with_origin(Origin(events))

    def _log_cdf(self, depths: Floats) -> Floats:
        return _log_cdf(_yearly_parameters(self), depths)

    def _return_levels(self, periods: Floats) -> Floats:
        return _solve_levels(_yearly_parameters(self), periods)

    @classmethod
    def return_levels_of(cls, models: Sequence[Self], periods: Floats) -> Floats:
        years = np.stack([_yearly_parameters(model) for model in models], axis=1)
        return _solve_levels(years, periods)

    def parameter_values(self) -> dict[str, float]:
        wet = np.array(self.counts) > 0
        return {
            "mean_scale": float(np.mean(self.scales, where=wet)),
            "mean_shape": float(np.mean(self.shapes, where=wet)),
            "n": float(np.mean(self.counts)),
        }

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        values = np.array([self.scales, self.shapes, self.counts])
        for row in counts:
            drawn = np.repeat(values, row, axis=1)
            yield type(self)(*drawn) if drawn[2].any() else FitError("No year drawn has a storm.")

    def __repr__(self) -> str:
        means = ", ".join(f"{name}={value:.4g}" for name, value in self.parameter_values().items())
        return f"Mev({len(self.counts)} years; {means})"


def _fit_weibull(depths: Floats) -> tuple[float, float]:
    """One year's scale and shape; NaN if its events are too few or all equal."""
    count = len(depths)
    if count < _FEWEST_IN_YEAR:
        return np.nan, np.nan
    mean = depths.sum() / count
    l_scale = np.sort(depths) @ (2 * np.arange(count) / (count - 1) - 1) / count
    l_cv = l_scale / mean
    if l_cv <= 1e-9:
        return np.nan, np.nan
    shape = -np.log(2) / np.log1p(-l_cv)  # a Weibull's L-CV is 1 - 2^(-1 / shape)
    return mean / special.gamma(1 + 1 / shape), shape


def _yearly_parameters(model: Mev) -> Floats:
    """The scales, shapes and counts, with a harmless 1 for the first two in a dry year."""
    values = np.array([model.scales, model.shapes, model.counts])
    values[:2, values[2] == 0] = 1
    return values


def _log_cdf(years: Floats, depths: Floats) -> Floats:
    """ln G at each depth, from `_yearly_parameters`."""
    scale, shape, count = years[..., None, :]  # the same years for every depth
    with np.errstate(divide="ignore", over="ignore"):
        above = np.exp(-((depths[..., None] / scale) ** shape))
        yearly = special.xlog1py(count, -above)  # ln F_j^n_j
        exceedance = -np.expm1(yearly).mean(axis=-1)
        # The first form keeps the digits where G is nearly 1, and the second where it is nearly 0.
        return np.where(exceedance < 0.5, np.log1p(-exceedance), np.log(np.exp(yearly).mean(-1)))


def _solve_levels(years: Floats, periods: Floats) -> Floats:
    """Search for the return levels. None can lie below that of the lightest year."""
    scale, shape, count = years[..., None, :]
    exceedance = event_exceedance(periods[:, None], np.where(count > 0, count, 1))
    with np.errstate(over="ignore"):
        yearly = np.where(count > 0, scale * (-np.log(exceedance)) ** (1 / shape), 0)
    return invert(lambda x: _log_cdf(years, x), periods, yearly.min(axis=-1))
