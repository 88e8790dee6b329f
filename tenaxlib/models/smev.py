"""SMEV, the simplified metastatistical extreme value model (Marra et al. 2019).

    F(x) = 1 - exp(-(x / scale)^shape)        one ordinary event
    G(x) = F(x)^n                             the largest of a year's n events

It is fitted on Weibull paper, where the sorted depths of the tail lie on a straight line:

    ln x = ln scale + ln(-ln(1 - F)) / shape
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tenaxlib.errors import FitError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.events.sample import Events, year_positions
from tenaxlib.events.years import largest_of_each_year
from tenaxlib.models.base import (
    AnnualMaximumModel,
    Origin,
    annual_log_cdf,
    attempt,
    check_sample,
    event_exceedance,
    require_tail,
)


@dataclass(frozen=True)
class Smev(AnnualMaximumModel):
    """The largest of `n` Weibull events a year: G(x) = (1 - exp(-(x / scale)^shape))^n.

    Parameters
    ----------
    scale : float
        The Weibull scale, in mm.
    shape : float
        The Weibull shape. Below 1 the tail is heavier than an exponential one.
    n : float
        The mean number of events a year.

    Examples
    --------
    >>> tx.Smev(scale=0.8803, shape=0.6005, n=69.3).return_level([10, 50]).round(1)
    array([19.8, 28.9])
    """

    scale: float
    shape: float
    n: float

    def __post_init__(self) -> None:
        for name, value in self.parameter_values().items():
            check.number(name, value, above=0)

    @classmethod
    def fit(
        cls, events: Events, *, threshold_quantile: float = 0.9, censor_maxima: bool = False
    ) -> Self:
        """Fit the Weibull tail by least squares.

        Parameters
        ----------
        events : Events
            The ordinary events of one duration.
        threshold_quantile : float
            Smaller events are censored: they keep their ranks, and their depths are ignored.
            Marra et al. 2020 use 0.75. `tail_test` can choose it.
        censor_maxima : bool
            Censor each year's largest event too, so that the maxima can test the fit.

        Returns
        -------
        Smev
            The fitted model.

        Examples
        --------
        >>> model = tx.Smev.fit(tx.datasets.observed_events("aadorf", "10min"))
        >>> round(model.scale, 2), round(model.shape, 2)
        (0.88, 0.6)
        """
        quantile = check.fraction("threshold_quantile", threshold_quantile)
        check_sample(events)
        hidden = np.zeros(len(events), dtype=bool)
        if censor_maxima:
            _, _, hidden = ranked(events)
        scale, shape = weibull_line(np.log(np.sort(events.depth)), quantile, hidden)
        choices = {"threshold_quantile": quantile, "censor_maxima": censor_maxima}
        return cls(scale, shape, events.n).with_origin(Origin(events, choices))

    def _log_cdf(self, depths: Floats) -> Floats:
        chance = np.exp(-((depths / self.scale) ** self.shape))  # 1 - F
        return annual_log_cdf(chance, self.n)

    def _return_levels(self, periods: Floats) -> Floats:
        return _levels(periods, self.scale, self.shape, self.n)

    @classmethod
    def return_levels_of(cls, models: Sequence[Self], periods: Floats) -> Floats:
        scale, shape, n = np.array([(each.scale, each.shape, each.n) for each in models]).T
        return _levels(periods, scale[:, None], shape[:, None], n[:, None])

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        choices = self.fitted_origin().choices
        log_depths, year, is_maximum = ranked(events)
        hidden = is_maximum & choices["censor_maxima"]
        quantile = choices["threshold_quantile"]
        for row in counts:
            # Repeating each event as often as its year is drawn keeps the sample sorted.
            drawn = np.arange(len(year)).repeat(row[year])
            line = attempt(weibull_line, log_depths[drawn], quantile, hidden[drawn])
            n = len(drawn) / len(row)
            yield line if isinstance(line, FitError) else type(self)(*line, n)


def _levels(periods: Floats, scale: Any, shape: Any, n: Any) -> Floats:
    chance = event_exceedance(periods, n)
    return scale * (-np.log(chance)) ** (1 / shape)


def ranked(events: Events) -> tuple[Floats, Ints, Flags]:
    """For the events by rank: ln(depth), the year's position, and a flag on annual maxima."""
    order = np.argsort(events.depth, kind="stable")
    year = year_positions(events)[order]
    # Going by rank, the last of a year's equal depths is its maximum.
    is_maximum = np.zeros(len(year), dtype=bool)
    is_maximum[largest_of_each_year(year, np.arange(len(year), dtype=float))] = True
    return np.log(events.depth[order]), year, is_maximum


def weibull_line(log_depths: Floats, quantile: float, hidden: Flags) -> tuple[float, float]:
    """The scale and shape, by least squares on the sorted events from `quantile` up.

    `hidden` events keep their ranks, but stay out of the fit.
    """
    count = len(log_depths)
    first = max(int(quantile * count + 1e-9), 1)
    ranks = np.arange(first, count + 1)  # counted from 1
    ranks = ranks[~hidden[ranks - 1]]
    y = log_depths[ranks - 1]
    require_tail(len(y), varied=len(y) > 0 and y[0] < y[-1])
    x = np.log(-np.log1p(-ranks / (count + 1)))  # at the plotting positions F = rank / (count + 1)
    middle = x.mean()
    centred = x - middle
    slope = centred @ y / (centred @ centred)
    intercept = y.mean() - slope * middle
    return float(np.exp(intercept)), float(1 / slope)
