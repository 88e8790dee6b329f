"""How a high percentile of the depth grows with temperature, and the hook (Section 2.5)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tenaxlib._numerics.quantile_regression import regress_quantile
from tenaxlib._numerics.resampling import draw_counts
from tenaxlib.errors import FitWarning, InputError, blaming, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.sample import Events, with_temperature, years_with_temperature
from tenaxlib.models.bootstrap import percentile_interval
from tenaxlib.models.tenax import Tenax, require_tenax


def binned_scaling(
    events: Events, quantile: float = 0.99, *, width: float = 1.5, min_count: int = 1
) -> pd.DataFrame:
    """A quantile of the depths in each bin of temperature.

    Parameters
    ----------
    events : Events
        Those without a temperature stay out.
    quantile : float
        The quantile of the depths, such as 0.99.
    width : float
        In °C. The edges are its multiples, and a bin includes its cold edge.
    min_count : int
        Bins with fewer events are left out. The quantile comes out too low in bins with fewer
        than 1 / (1 - `quantile`), and those make the hook.

    Returns
    -------
    pandas.DataFrame
        `count` and `depth` (mm), by the temperature at the centre of the bin.

    Examples
    --------
    >>> table = pd.DataFrame({"year": 2001, "depth": [1, 3, 8], "temperature": [0.2, 1.1, 2.0]})
    >>> tx.binned_scaling(tx.Events(table), quantile=0.5)["depth"].to_dict()
    {0.75: 2.0, 2.25: 8.0}
    """
    depth, temperature = with_temperature(events)
    centres, counts, depths = _bin_quantiles(depth, temperature, quantile, width)
    table = pd.DataFrame({"count": counts, "depth": depths}, pd.Index(centres, name="temperature"))
    return table[counts >= check.whole("min_count", min_count, least=1)]


def simulate_hook(
    model: Tenax,
    size: int,
    quantile: float = 0.99,
    *,
    width: float = 1.5,
    records: int = 1000,
    level: float = 0.9,
    seed: int = 0,
) -> pd.DataFrame:
    """Draw many records from a model, and bin each of them as `binned_scaling` does.

    Parameters
    ----------
    model : Tenax
        The model to draw from.
    size : int
        The number of events in each record.
    quantile : float
        The quantile of the depths in each bin.
    width : float
        The width of a bin, in °C.
    records : int
        The number of records to draw.
    level : float
        The share of the records that `lower` and `upper` enclose.
    seed : int
        The seed of the random numbers. The same seed gives the same result.

    Returns
    -------
    pandas.DataFrame
        A row for each bin that holds an event in at least half of the records. `count` is its
        mean number of events. `median`, `lower` and `upper` (mm) describe its quantile over the
        records in which it holds any; the last two enclose `level` of them. `model` is the
        magnitude model's true quantile at the centre of the bin.

    Examples
    --------
    >>> hook = tx.simulate_hook(tx.datasets.published_model(), 2634, records=100)
    >>> bool(hook["median"].iloc[-1] < hook["model"].iloc[-1] / 2)
    True
    """
    require_tenax(model)
    size = check.whole("size", size, least=1)
    rng = check.generator(seed)
    tail = (1 - check.probability("level", level)) / 2
    found = []
    for _ in range(check.whole("records", records, least=1)):
        temperature = model.temperature.sample(size, rng)
        depth = model.magnitude.quantile(rng.random(size), temperature)
        found.append(_bin_quantiles(depth, temperature, quantile, width))
    centres, counts, depths = map(np.concatenate, zip(*found, strict=True))
    bins = pd.DataFrame({"temperature": centres, "count": counts, "depth": depths})
    groups = bins.groupby("temperature")
    table = pd.DataFrame({"count": groups["count"].sum() / records})
    for name, probability in {"median": 0.5, "lower": tail, "upper": 1 - tail}.items():
        table[name] = groups["depth"].quantile(probability)
    table["model"] = model.magnitude.quantile(quantile, table.index)
    return table[groups.size() >= records / 2]


@dataclass(frozen=True, eq=False, repr=False)
class Scaling:
    """The result of `quantile_scaling`: ln(depth) = intercept + slope * T at one quantile.

    Attributes
    ----------
    quantile : float
        The quantile that the line follows.
    intercept : float
        The line's ln(mm) at 0 °C.
    slope : float
        The growth of ln(depth), per °C.
    replicates : pandas.DataFrame
        The `intercept`, `slope` and `rate` of each bootstrap replicate.
    """

    quantile: float
    intercept: float
    slope: float
    replicates: pd.DataFrame

    @property
    def rate(self) -> float:
        """The quantile's relative growth per °C, which is exp(slope) - 1."""
        return float(np.expm1(self.slope))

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
        return np.exp(self.intercept + self.slope * check.floats("temperature", temperature))

    def interval(self, level: float = 0.9) -> pd.DataFrame:
        """Return the bootstrap's interval for the parameters.

        Parameters
        ----------
        level : float
            The share that the interval encloses, such as 0.9.

        Returns
        -------
        pandas.DataFrame
            `lower` and `upper`, with the rows `intercept`, `slope` and `rate`.
        """
        return percentile_interval(self._resampled(), level)

    def band(self, temperature: ArrayLike, level: float = 0.9) -> pd.DataFrame:
        """Return the bootstrap's band around the line.

        Parameters
        ----------
        temperature : array_like
            Temperatures, in °C.
        level : float
            The share of the replicates' lines that the band encloses.

        Returns
        -------
        pandas.DataFrame
            The `lower` and `upper` depth at each temperature, in mm.
        """
        grid = pd.Index(check.floats("temperature", temperature).ravel(), name="temperature")
        lines = self._resampled()[["intercept", "slope"]].to_numpy() @ [np.ones(len(grid)), grid]
        return percentile_interval(pd.DataFrame(np.exp(lines), columns=grid), level)

    def _resampled(self) -> pd.DataFrame:
        if self.replicates.empty:
            raise InputError("An interval needs replicates. Repeat the fit with replicates=1000.")
        return self.replicates

    def __repr__(self) -> str:
        return f"Scaling(quantile {self.quantile:g}: {100 * self.rate:+.1f} % per °C)"


def quantile_scaling(
    events: Events,
    quantile: float = 0.99,
    *,
    replicates: int = 1000,
    resample: Literal["events", "years"] = "events",
    seed: int = 0,
) -> Scaling:
    """Regress a quantile of ln(depth) on temperature, and bootstrap the line.

    Parameters
    ----------
    events : Events
        Those without a temperature stay out.
    quantile : float
        The quantile of the depths, such as 0.99.
    replicates : int
        The number of bootstrap replicates. With 0 there is no interval.
    resample : {"events", "years"}
        What is drawn with replacement. The paper's Fig. 5 draws events.
    seed : int
        The seed of the random numbers. The same seed gives the same result.

    Returns
    -------
    Scaling
        Its `rate` is the quantile's relative growth per °C.

    Examples
    --------
    >>> events = tx.datasets.simulate_events(years=2000)  # the true rate is 0.118
    >>> round(tx.quantile_scaling(events, replicates=0).rate, 2)
    0.12
    """
    quantile = check.probability("quantile", quantile)
    check.choice("resample", resample, ("events", "years"))
    replicates = check.whole("replicates", replicates, least=0)
    depth, temperature = with_temperature(events)
    if resample == "years" and replicates and len(events.years) < 2:
        raise InputError("One valid year cannot be resampled. Use resample='events'.")
    design = np.column_stack([np.ones_like(depth), temperature])
    response = np.log(depth)
    line = regress_quantile(design, response, quantile)
    beyond = len(depth) * min(quantile, 1 - quantile)
    if beyond < 5:
        warn(
            FitWarning,
            f"Only about {beyond:.1f} of the {len(depth)} events lie beyond the {quantile:g} "
            "quantile, so its scaling rate is rough. Use a less extreme quantile.",
        )
    if resample == "years":
        counts = draw_counts(len(events.years), replicates, seed)
        weights = counts[:, years_with_temperature(events)]
    else:
        weights = draw_counts(len(depth), replicates, seed)
    lines = []
    with blaming("A bootstrap replicate failed; replicates=0 skips them"):
        for row in weights:
            lines.append(regress_quantile(design, response, quantile, weights=row, start=line))
    table = pd.DataFrame(np.reshape(lines, (-1, 2)), columns=["intercept", "slope"])
    table = table.assign(rate=np.expm1(table["slope"])).rename_axis("replicate")
    return Scaling(quantile, float(line[0]), float(line[1]), table)


def _bin_quantiles(
    depth: Floats, temperature: Floats, quantile: float, width: float
) -> tuple[Floats, Ints, Floats]:
    """The occupied bins' centres, their counts, and their quantiles by linear interpolation."""
    check.probability("quantile", quantile)
    check.number("width", width, above=0)
    number = np.floor(temperature / width + 1e-9)  # 0.3 / 0.1 is just under 3
    order = np.lexsort((depth, number))  # by bin, and by depth within each bin
    bins, first, counts = np.unique(number[order], return_index=True, return_counts=True)
    position = first + quantile * (counts - 1)
    centres = ((bins + 0.5) * width).round(9)
    return centres, counts, np.interp(position, np.arange(len(depth)), depth[order])
