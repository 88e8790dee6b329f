"""How a high quantile of the rain grows with temperature (Section 3a, and Eqs. A1 to A4)."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.quantile_regression import check_loss, regress_quantile
from tenaxlib._numerics.resampling import draw_counts, ends
from tenaxlib.errors import FitError, FitWarning, InputError, MissingDataWarning, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.errors.text import counted
from tenaxlib.evaluation.steps import WET, Steps, numeric_columns, step_of, warn_of_gaps
from tenaxlib.record.quality import DAY
from tenaxlib.record.record import Record
from tenaxlib.record.stamps import commonest_spacing, epoch_seconds

Covariate = Literal["air", "dew-point"]
_SPACING = 0.5  # °C between candidate change points
_FEWEST_BEYOND = 5  # points expected beyond the quantile, on each side of a change point


def wet_hours(
    records: Record | Iterable[Record], covariate: Covariate = "dew-point"
) -> pd.DataFrame:
    """Every wet clock hour, with the mean temperature or dew point of its calendar day.

    Several records are pooled. A day needs three quarters of its readings; wet hours of other
    days are left out, with a warning. A record with a longer step gives its wet steps.

    Parameters
    ----------
    records : Record or list of Record
        One site or several, all with the same step.
    covariate : {"dew-point", "air"}
        The temperature that each wet hour gets.

    Returns
    -------
    pandas.DataFrame
        `year`, `temperature` (°C) and `depth` (mm, from 0.1 up).

    Examples
    --------
    >>> stamps = pd.date_range("2001-06-01", periods=24, freq="h")
    >>> record = tx.Record(pd.Series([0.0] * 23 + [4.0], stamps), pd.Series(range(24), stamps))
    >>> tx.evaluation.wet_hours(record, "air")
       year  temperature  depth
    0  2001         11.5    4.0
    """
    check.choice("covariate", covariate, ("air", "dew-point"))
    listed = list(records) if isinstance(records, Iterable) else [records]
    if not listed or not all(isinstance(record, Record) for record in listed):
        raise InputError("Give a Record or a list of them; for a dict of sites, its .values().")
    step, *others = {step_of(record, sliding=False) for record in listed}
    if others:
        raise InputError("The records have different steps. Sum them to one step to pool them.")
    for record in listed:
        warn_of_gaps(record)
    return wet_steps((Steps(record, step) for record in listed), covariate, "wet hours")


def readings_of(record: Record, covariate: str) -> pd.Series | None:
    return record.temperature if covariate == "air" else record.dew_point


def wet_steps(sites: Iterable[Steps], covariate: str, name: str) -> pd.DataFrame:
    """`wet_hours` for records that are already summed to steps. `name` is for the warning."""
    tables = []
    for steps in sites:
        readings = readings_of(steps.record, covariate)
        if readings is None:
            raise InputError(f"A record has no {covariate} readings. Choose the other covariate.")
        by_day = pd.Series(readings.to_numpy()).groupby(epoch_seconds(readings.index) // DAY)
        means = by_day.mean()[by_day.count() >= 0.75 * DAY / commonest_spacing(readings.index)]
        wet = steps.depth >= WET
        temperature = means.reindex((steps.time[wet] - steps.step // 2) // DAY).to_numpy()
        columns = {"year": steps.year[wet], "temperature": temperature, "depth": steps.depth[wet]}
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables)
    absent = table["temperature"].isna().sum()
    if absent:
        count = f"{absent} of {len(table)} {name}"
        warn(MissingDataWarning, f"{count} lack a daily mean temperature and were left out.")
    return table.dropna().reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Points:
    """Weighted points to regress: x is the temperature, and y is ln(depth).

    The `knots` are the candidate change points. A line is its intercept and its slope and, if it
    bends at a knot, the extra slope above that knot.
    """

    x: Floats
    y: Floats
    weight: Floats
    quantile: float
    knots: Floats
    guess: Floats  # a straight line that is near the best one

    @classmethod
    def of(cls, x: Floats, y: Floats, quantile: float) -> Self:
        fewest = round(_FEWEST_BEYOND / min(quantile, 1 - quantile))
        if len(x) < 2 * fewest:
            raise FitError(
                f"The {quantile:g} quantile needs {2 * fewest} wet steps with a temperature, and "
                f"there are {len(x)}. Pool more sites, or choose a less extreme quantile."
            )
        side = max(fewest, len(x) // 20)
        low, high = np.sort(x)[[side - 1, -side]] / _SPACING
        knots = _SPACING * np.arange(np.floor(low) + 1, np.ceil(high))
        guess = regress_quantile(_design_matrix(x, None), y, quantile)
        return cls(x, y, np.ones(len(x)), quantile, knots, guess)

    def weighted(self, weight: Ints | Flags) -> Self:
        used = np.flatnonzero(weight)
        return replace(self, x=self.x[used], y=self.y[used], weight=weight[used].astype(float))

    def line(self, knot: float | None, start: Floats | None = None) -> Floats:
        """The best line: straight if `knot` is None, and otherwise bent there."""
        design = _design_matrix(self.x, knot)
        return regress_quantile(design, self.y, self.quantile, weights=self.weight, start=start)

    def residuals(self, knot: float | None, line: Floats) -> Floats:
        bend = 0 if knot is None else line[2] * np.maximum(self.x - knot, 0)
        return self.y - line[0] - line[1] * self.x - bend

    def loss(self, knot: float | None, line: Floats) -> float:
        return check_loss(self.residuals(knot, line), self.quantile, self.weight)

    def goodness(self, loss: float) -> float:
        """Eq. A4: one less the ratio of `loss` to that of the best level line."""
        levels, place = np.unique(self.y, return_inverse=True)
        if len(levels) == 1:
            raise FitError("All the wet steps have the same depth. Check the record.")
        below = np.bincount(place, self.weight).cumsum()
        level = levels[np.searchsorted(below, self.quantile * below[-1])]  # the weighted quantile
        return 1 - loss / check_loss(self.y - level, self.quantile, self.weight)

    def search(self) -> tuple[float, Floats]:
        """The knot with the least loss, and its line.

        Between two neighbouring knots every candidate is a straight line, so points that all lie
        below it cost as much as one heavy point at their centre, which halves the work. The merged
        loss is never above the true loss. If the two are equal for the winner, it is exact.
        """
        if not self.knots.size:
            raise FitError(
                "The temperatures leave no room for a change point. Pool more sites, or fit a "
                "straight line with change_point=False."
            )
        residuals = self.residuals(None, self.guess)
        low = residuals < np.quantile(residuals, max(0, 1 - 4 * (1 - self.quantile)))
        while True:
            knot, line = self._merged(low).try_every_knot()
            strays = low & (self.residuals(knot, line) > 0)
            if not strays.any():
                return knot, line
            low &= self.residuals(knot, line) < -0.2  # let the strays go, and those near them

    def try_every_knot(self) -> tuple[float, Floats]:
        line = np.append(self.guess, 0)
        tried = []
        for knot in self.knots.tolist():
            line = self.line(knot, line)
            tried.append((self.loss(knot, line), knot, line))
        _, knot, line = min(tried, key=lambda trial: trial[0])
        return knot, line

    def _merged(self, low: Flags) -> Self:
        """Replace the `low` points between each two knots by one heavy point at their centre."""
        _, stretch = np.unique(np.searchsorted(self.knots, self.x[low]), return_inverse=True)
        weight = self.weight[low]
        total = np.bincount(stretch, weight)
        x = np.append(self.x[~low], np.bincount(stretch, weight * self.x[low]) / total)
        y = np.append(self.y[~low], np.bincount(stretch, weight * self.y[low]) / total)
        return replace(self, x=x, y=y, weight=np.append(self.weight[~low], total))


def _design_matrix(x: Floats, knot: float | None) -> Floats:
    hinge = [] if knot is None else [np.maximum(x - knot, 0)]
    return np.column_stack([np.ones(len(x)), x, *hinge])


@dataclass(frozen=True)
class TemperatureScaling:
    """A quantile of ln(depth) as a straight or a bent line in temperature.

    Attributes
    ----------
    quantile : float
        The quantile that the line follows.
    intercept : float
        The cold line's ln(mm) at 0 °C.
    slope : float
        The growth of ln(depth) below the change point, per °C.
    warm_slope : float
        The growth above the change point, per °C. It equals `slope` for a straight line.
    change_point : float or None
        The temperature at which the line bends, in °C. None for a straight line.
    goodness : float
        The share of the check loss that temperature removes (Eq. A4).
    bic : float
        Eq. A2, from the asymmetric Laplace likelihood with a fitted scale. At high quantiles it
        favours the bent line far too readily, and so does the interval of `steepening`. Set the
        gain against that of samples simulated without a bend.
    """

    quantile: float
    intercept: float
    slope: float
    warm_slope: float
    change_point: float | None
    goodness: float
    bic: float
    _points: Points = field(repr=False, compare=False)
    _years: Ints = field(repr=False, compare=False)

    def depth(self, temperature: ArrayLike) -> Floats:
        """Return the fitted quantile of the depth.

        Parameters
        ----------
        temperature : array_like
            Temperatures, in °C.

        Returns
        -------
        numpy.ndarray
            The depth at each temperature, in mm.
        """
        t = check.floats("temperature", temperature)
        bend = (self.warm_slope - self.slope) * np.maximum(t - (self.change_point or 0), 0)
        return np.exp(self.intercept + self.slope * t + bend)

    def summary(self) -> pd.Series:
        """Return the rates in % per °C, which are 100 (exp(slope) - 1).

        Returns
        -------
        pandas.Series
            For a straight line, `rate` and `goodness`. For a bent one, `cold_rate`, `warm_rate`,
            their difference `steepening`, `change_point` (°C) and `goodness`.
        """
        cold, warm = 100 * np.expm1([self.slope, self.warm_slope])
        if self.change_point is None:
            return pd.Series({"rate": cold, "goodness": self.goodness})
        rates = {"cold_rate": cold, "warm_rate": warm, "steepening": warm - cold}
        return pd.Series(rates | {"change_point": self.change_point, "goodness": self.goodness})

    def interval(self, level: float = 0.95, replicates: int = 200, seed: int = 0) -> pd.DataFrame:
        """Return intervals for the `summary`, from resampling whole years.

        Each replicate searches for its own change point. Replicates that cannot be fitted are
        reported in a warning.

        Parameters
        ----------
        level : float
            The share that the interval encloses, such as 0.9.
        replicates : int
            How often the years are resampled, from 20 up.
        seed : int
            The seed of the random numbers. The same seed gives the same result.

        Returns
        -------
        pandas.DataFrame
            `estimate`, `lower` and `upper`, with a row for each entry of the `summary`.
        """
        level = check.probability("level", level)
        replicates = check.whole("replicates", replicates, least=20)
        years, group = np.unique(self._years, return_inverse=True)
        if len(years) < 5:
            count = counted(len(years), "year")
            raise InputError(f"The record has {count} to resample. Give at least 5.")
        bent = self.change_point is not None
        rows = []
        for counts in draw_counts(len(years), replicates, seed):
            points = self._points.weighted(counts[group])
            with contextlib.suppress(FitError):
                rows.append(fit_points(points, self._years, bent).summary())
        if len(rows) < replicates / 2:
            raise FitError("Most resamples cannot be fitted. Give more years, or pool sites.")
        failed = replicates - len(rows)
        if failed:
            warn(FitWarning, f"{failed} of {replicates} resamples could not be fitted.")
        lower, upper = ends(rows, level)
        return pd.DataFrame({"estimate": self.summary(), "lower": lower, "upper": upper})


def fit_temperature_scaling(
    wet: pd.DataFrame, quantile: float = 0.99, *, change_point: bool = True
) -> TemperatureScaling:
    """Regress a quantile of ln(depth) on temperature, with or without a change point.

    Parameters
    ----------
    wet : pandas.DataFrame
        `year`, `temperature` (°C) and `depth` (mm), as `wet_hours` returns.
    quantile : float
        The quantile of the depths, such as 0.99.
    change_point : bool
        Fit two lines that meet (Eq. 2), or one (Eq. 1). The change point is the best multiple of
        0.5 °C that leaves on each side 5 % of the points, and enough to expect five beyond the
        quantile.

    Returns
    -------
    TemperatureScaling
        The fitted line. Its `summary` gives the rates.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> T = rng.uniform(0, 20, 20_000)
    >>> depth = rng.uniform(0.1, 1, T.size) * np.exp(0.07 * T + 0.07 * np.maximum(T - 12, 0))
    >>> wet = pd.DataFrame({"year": 2001, "temperature": T, "depth": depth})
    >>> fit = tx.evaluation.fit_temperature_scaling(wet)
    >>> round(fit.slope, 2), round(fit.warm_slope, 2), fit.change_point
    (0.07, 0.14, 12.0)
    """
    points, years = points_of(wet, quantile)
    fit = fit_points(points, years, change_point)
    if change_point and fit.change_point in (points.knots[0], points.knots[-1]):
        warn(
            FitWarning,
            f"The change point, {fit.change_point:g} °C, is at the end of the range searched. "
            "The data may have none: compare with change_point=False.",
        )
    return fit


def points_of(wet: pd.DataFrame, quantile: float) -> tuple[Points, Ints]:
    """The points of a table of wet hours, and the year of each."""
    quantile = check.probability("quantile", quantile)
    columns = ["year", "temperature", "depth"]
    years, temperature, depth = numeric_columns(wet, "wet", columns, "as wet_hours returns")
    if (depth <= 0).any():
        raise InputError("wet holds depths of zero or less. Keep the wet hours only.")
    return Points.of(temperature, np.log(depth), quantile), years.astype(np.int64)


def fit_points(points: Points, years: Ints, bent: bool) -> TemperatureScaling:
    knot = None
    if bent:
        knot, line = points.search()
    else:
        line = points.line(None, points.guess)
    loss = points.loss(knot, line)
    goodness = points.goodness(loss)
    n = points.weight.sum()
    q = points.quantile
    loglik = n * (np.log(q * (1 - q)) - 1 - np.log(max(loss / n, 1e-300)))  # asymmetric Laplace
    bic = float(-2 * loglik + np.log(n) * (4 if bent else 2))
    intercept, slope = line[:2].tolist()
    warm_slope = float(line[1:].sum())
    return TemperatureScaling(q, intercept, slope, warm_slope, knot, goodness, bic, points, years)
