"""The Weibull tail test: could the annual maxima have come from the tail fitted without them?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.resampling import ends
from tenaxlib.errors import FitError, FitWarning, InputError, TailWarning, quietly, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.sample import Events
from tenaxlib.models.base import check_sample
from tenaxlib.models.smev import ranked, weibull_line

_CANDIDATES = tuple(step / 20 for step in range(19))
# The test is weak and often passes far lower, where light storms flatten the fitted tail.
_LOWEST_CHOICE = 0.9


@dataclass(frozen=True, eq=False, repr=False)
class TailTest:
    """The result of `tail_test`.

    Attributes
    ----------
    threshold_quantile : float or None
        The lowest candidate that may be chosen and passes, as all those above it do. None if no
        threshold fits.
    table : pandas.DataFrame
        For each candidate quantile: the `threshold` (mm), the `scale` (mm) and `shape` fitted
        without the maxima, how many maxima fall `below` and `above` their band, the share that
        is `outside`, and whether the candidate is `rejected`.
    maxima : pandas.DataFrame
        For each year with a storm: the `depth` (mm) of its maximum and its `rank` among all the
        events, and the `lower` and `upper` ends of that rank's band for scale 1 and shape 1.
    level : float
        The share of the simulated records that each band holds.
    """

    threshold_quantile: float | None
    table: pd.DataFrame
    maxima: pd.DataFrame
    level: float

    @property
    def verdict(self) -> str:
        """The outcome in a sentence."""
        top = self.table.index[-1]
        quantile = top if self.threshold_quantile is None else self.threshold_quantile
        row = self.table.loc[quantile]
        count = maxima_outside(self, row)
        if self.threshold_quantile is None:
            return f"No threshold fits a Weibull tail: at the highest quantile, {top:g}, {count}."
        return (
            f"A Weibull tail is not rejected from the quantile {quantile:g} "
            f"({row['threshold']:.1f} mm) up, where {count}."
        )

    def band(self, quantile: float) -> pd.DataFrame:
        """Return the band in which each annual maximum should fall.

        Parameters
        ----------
        quantile : float
            One of the candidate thresholds in `table`. The tail is fitted from this quantile up.

        Returns
        -------
        pandas.DataFrame
            The table `maxima`, with `lower` and `upper` in mm.
        """
        if quantile not in self.table.index:
            tested = ", ".join(f"{q:g}" for q in self.table.index)
            raise InputError(f"The quantile {quantile!r} was not tested. Choose one of {tested}.")
        scale, shape = self.table.loc[quantile, ["scale", "shape"]]
        band = {end: scale * self.maxima[end] ** (1 / shape) for end in ("lower", "upper")}
        return self.maxima.assign(**band)

    def __repr__(self) -> str:
        return f"TailTest({self.verdict})"


def tail_test(
    events: Events,
    quantiles: ArrayLike | None = None,
    *,
    level: float = 0.9,
    simulations: int = 10_000,
    seed: int = 0,
    paper: bool = False,
) -> TailTest:
    """Find the threshold above which the events have a Weibull tail, if there is one.

    Each candidate's tail is fitted with the annual maxima censored. Records of the same size are
    simulated from that fit, and each maximum is compared with the simulated events of its rank.
    A candidate is rejected if more than 1 - `level` of the maxima fall outside their band.
    If no threshold fits, the result says so and a warning is issued.

    Parameters
    ----------
    events : Events
        The events of one duration. They need no temperature.
    quantiles : array_like, optional
        The candidate thresholds, as quantiles of the depths. By default the table shows 0, 0.05,
        ..., 0.9, but no threshold below 0.9 is chosen.
    level : float
        The share of the simulated records that each band holds.
    simulations : int
        The number of records to simulate, from 100 up.
    seed : int
        The seed of the random numbers. The same seed gives the same result.
    paper : bool
        Choose among all the default candidates, as Marra et al. 2020 do.

    Returns
    -------
    TailTest
        The chosen `threshold_quantile`, and the `table` of all the candidates.

    Examples
    --------
    >>> events = tx.ordinary_events(tx.datasets.stand_in())  # a simulated record
    >>> tx.tail_test(events, [0.1, 0.9]).table["rejected"].to_dict()
    {0.1: True, 0.9: False}
    """
    lowest = _LOWEST_CHOICE if quantiles is None and not paper else 0.0
    if quantiles is None:
        quantiles = _CANDIDATES
    candidates = np.unique(check.floats("quantiles", quantiles).round(10)).tolist()
    for quantile in candidates:
        check.fraction("A candidate quantile", quantile)
    if not candidates:
        raise InputError("quantiles is empty. Give candidate thresholds, such as [0.75, 0.9].")
    allowed = 1 - check.probability("level", level)
    simulations = check.whole("simulations", simulations, least=100)
    check_sample(events)
    log_depths, year, is_maximum = ranked(events)
    ranks = np.flatnonzero(is_maximum) + 1
    depths = np.sort(events.depth)[is_maximum]
    # If E is a standard exponential, scale * E^(1 / shape) is Weibull: one set of draws serves all.
    draws = _exponentials_at(ranks, len(events), simulations, check.generator(seed))
    lower, upper = ends(draws, level)

    rows = {}
    untested = {}
    for quantile in candidates:
        try:
            scale, shape = weibull_line(log_depths, quantile, hidden=is_maximum)
        except FitError as error:
            untested[f"{quantile:g}"] = error
            continue
        standard = (depths / scale) ** shape
        rows[quantile] = {
            "threshold": np.quantile(events.depth, quantile),
            "scale": scale,
            "shape": shape,
            "below": np.sum(standard < lower),
            "above": np.sum(standard > upper),
        }
    if untested:
        reason = next(iter(untested.values()))
        if not rows:
            raise FitError(f"No threshold can be tested without the annual maxima. {reason}")
        left_out = ", ".join(untested)
        warn(FitWarning, f"The tail test leaves out these quantiles: {left_out}. {reason}")

    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("quantile")
    table["outside"] = (table["below"] + table["above"]) / len(ranks)
    table["rejected"] = table["outside"] > allowed + 1e-9
    # A candidate passes only if all those above it do.
    highest_rejected = max(table.index[table["rejected"]], default=-1)
    passing = table.index[(table.index > highest_rejected) & (table.index >= lowest)]
    maxima = pd.DataFrame(
        {"depth": depths, "rank": ranks, "lower": lower, "upper": upper},
        index=pd.Index(np.array(events.years)[year[is_maximum]], name="year"),
    )
    result = TailTest(float(passing[0]) if len(passing) else None, table, maxima, level)
    if result.threshold_quantile is None:
        warn(TailWarning, f"{result.verdict} Compare SMEV's return levels with another method's.")
    return result


def passed_tail_test(events: Events, seed: int, paper: bool) -> TailTest:
    """`tail_test`, for a caller that cannot go on without a threshold."""
    with quietly(TailWarning):
        test = tail_test(events, seed=seed, paper=paper)
    if test.threshold_quantile is None:
        raise FitError(
            f"{test.verdict} Leave this duration out, or choose --threshold-quantile yourself "
            "instead of --tail-test and compare the depths with another method's."
        )
    return test


def maxima_outside(test: TailTest, row: pd.Series) -> str:
    """Say how many maxima miss their band, for one row of the test's table."""
    return (
        f"{row['below'] + row['above']} of {len(test.maxima)} annual maxima fall outside "
        f"their {100 * test.level:g} % band ({row['above']} above, {row['below']} below)"
    )


def _exponentials_at(ranks: Ints, count: int, records: int, rng: np.random.Generator) -> Floats:
    """The values at `ranks` of sorted records of `count` standard exponentials.

    The gaps between sorted uniform numbers are exponential draws divided by their sum. A run of
    gaps is then one gamma draw, so the ranks in between need not be drawn at all.
    """
    gaps = np.diff(ranks, prepend=0, append=count + 1)
    sums = rng.standard_gamma(gaps, (records, len(gaps))).cumsum(axis=1)
    return -np.log1p(-sums[:, :-1] / sums[:, -1:])
