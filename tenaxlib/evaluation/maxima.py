"""Annual maxima (Section 2 of the paper): their trend (4c), their bias (5) and their madogram.

The madogram (Eqs. 7 and 8) says how alike the maxima of two sites are. Pairs of sites always come
in the order of `np.triu_indices`.
"""

import warnings
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from tenaxlib._numerics.globe import kilometres
from tenaxlib.errors import InputError, MissingDataWarning, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Flags, Floats
from tenaxlib.errors.text import agreeing, counted, spell_years
from tenaxlib.evaluation.steps import RainSeries, Steps, as_record, numeric_columns, step_of
from tenaxlib.evaluation.uncertainty import Estimate, jackknife
from tenaxlib.events.years import largest_of_each_year
from tenaxlib.models.gev import Gev
from tenaxlib.record.quality import HOUR

_DURATIONS = ("1h", "2h", "6h", "12h", "24h", "48h", "72h")
FEWEST_SHARED = 8  # years that two sites need in common for a madogram


def annual_maxima(
    rain: RainSeries,
    durations: Duration | Iterable[Duration] = _DURATIONS,
    *,
    sliding: bool = False,
) -> pd.DataFrame:
    """The largest depth of each calendar year, for each duration.

    A window is in the year of its last stamp, as in `ordinary_events`.
    Gaps follow Section 4b of Van de Vyver et al. (2021). A maximum is dropped if over a third of
    its year is missing and it lies below the 40th percentile of that duration's maxima. A year
    that loses three durations in seven, or a larger share, is dropped whole.

    Parameters
    ----------
    rain : Record or pandas.Series
        The depth in each step, in mm.
    durations : str or list of str
        The default is the paper's seven, from 1 to 72 hours.
    sliding : bool
        Move the window by the record's own step. Otherwise it moves by clock hours.

    Returns
    -------
    pandas.DataFrame
        `year`, `hours` (the duration), `depth` (mm) and `time` (the end of the window).

    Examples
    --------
    >>> rain = pd.Series(0.0, pd.date_range("2001-01-01 00:30", "2002-01-01", freq="30min"))
    >>> rain["2001-07-01 15:00":"2001-07-01 15:30"] = 8.0  # a shower across the full hour
    >>> for sliding in (False, True):
    ...     print(tx.evaluation.annual_maxima(rain, "1h", sliding=sliding)["depth"].item())
    8.0
    16.0
    """
    record = as_record(rain)
    if isinstance(durations, str) or not isinstance(durations, Iterable):
        durations = [durations]
    lengths = sorted({check.seconds("duration", duration) for duration in durations})
    if not lengths:
        raise InputError("durations is empty. Give at least one, such as '1h'.")
    steps = Steps(record, step_of(record, sliding))
    table = maxima_of(steps, lengths)
    if table.empty:
        raise InputError("No year has enough rain values for an annual maximum. Check the record.")
    kept = table["year"].value_counts().reindex(steps.missing.index, fill_value=0)
    short = kept.index[kept < len(lengths)].tolist()
    if short:
        message = f"Maxima of {spell_years(short)} were dropped: too much is missing."
        warn(MissingDataWarning, message)
    gaps = steps.missing[(kept > 0) & (steps.missing > 0)]
    if not gaps.empty:
        warn(
            MissingDataWarning,
            f"Maxima of {spell_years(gaps.index)} were kept, with up to "
            f"{100 * gaps.max():.2g} % of a year missing and counted as dry.",
        )
    return table


def maxima_of(steps: Steps, lengths: Sequence[int]) -> pd.DataFrame:
    """`annual_maxima` without its warnings, for durations in seconds."""
    # The lone stamp that closes the year before does not make a year.
    known = pd.Series(steps.depth).groupby(steps.year).count()
    years = known.index[known > 1]
    in_years = np.isin(steps.year, years)
    places = np.zeros((len(years), len(lengths)), np.int64)
    depths = np.zeros(places.shape)
    for k, length in enumerate(lengths):
        sums = np.where(in_years, steps.sums(length), np.nan)
        places[:, k] = largest_of_each_year(steps.year, sums)
        depths[:, k] = sums[places[:, k]]
    # The rule for gaps, which `annual_maxima` describes. Rows are years, and columns durations.
    low = depths < pd.DataFrame(depths).quantile(0.4).to_numpy()
    lost = low & (steps.missing[years].to_numpy()[:, None] > 1 / 3)
    kept = ~lost & (7 * lost.sum(axis=1, keepdims=True) < 3 * len(lengths))
    table = steps.table(places[kept], depths[kept])
    table.insert(1, "hours", np.array(lengths)[kept.nonzero()[1]] / HOUR)
    return table


def checked_maxima(maxima: pd.DataFrame, name: str = "maxima") -> Floats:
    """The years, durations and depths of a table of annual maxima."""
    columns = numeric_columns(maxima, name, ["year", "hours", "depth"], "as annual_maxima returns")
    _, hours, depth = columns
    if (hours <= 0).any() or (depth < 0).any():
        raise InputError(f"{name} holds a negative depth, or a duration that is not above zero.")
    return columns


def mann_kendall(values: ArrayLike, years: ArrayLike | None = None) -> pd.Series:
    """The Mann-Kendall test for a steady rise or fall in independent values.

    Parameters
    ----------
    values : array
        Such as one duration's annual maxima.
    years : array, optional
        The year of each value. By default they follow one another.

    Returns
    -------
    pandas.Series
        Kendall's `tau`; the two-sided `p_value`, by the normal approximation with the
        corrections for ties and continuity; and Sen's `slope`, in the values' unit a year.

    Examples
    --------
    >>> tx.evaluation.mann_kendall([10, 12, 11, 15, 14, 18, 17, 21]).round(3).to_dict()
    {'tau': 0.786, 'p_value': 0.009, 'slope': 1.5}
    """
    x = check.floats("values", values)
    t = np.arange(x.size) if years is None else check.floats("years", years)
    if x.ndim != 1 or len(x) < 4 or t.shape != x.shape or len(np.unique(t)) < len(t):
        raise InputError("Give four or more values, each from a different year.")
    first, second = np.triu_indices(len(x), 1)
    slopes = (x[second] - x[first]) / (t[second] - t[first])
    score = np.sign(slopes).sum()
    n = len(x)
    _, ties = np.unique(x, return_counts=True)
    variance = (n * (n - 1) * (2 * n + 5) - np.sum(ties * (ties - 1) * (2 * ties + 5))) / 18
    p_value = 2 * stats.norm.sf((abs(score) - 1) / np.sqrt(variance)) if score else 1.0
    return pd.Series({"tau": score / len(slopes), "p_value": p_value, "slope": np.median(slopes)})


def compare_maxima(observed: pd.DataFrame, simulated: pd.DataFrame) -> pd.DataFrame:
    """The bias of the mean annual maximum, and the Kolmogorov-Smirnov test, at one site.

    Parameters
    ----------
    observed : pandas.DataFrame
        The gauge's `year`, `hours` and `depth` (mm), as `annual_maxima` returns.
    simulated : pandas.DataFrame
        The model's maxima, in the same form. Its years need not be the gauge's.

    Returns
    -------
    pandas.DataFrame
        For each duration that both hold (`hours`): the `observed` and `simulated` means and
        the `bias`, simulated less observed, in mm; the largest gap between the two
        distribution functions, `ks`; and its `p_value`.

    Examples
    --------
    >>> gauge = pd.DataFrame({"year": range(5), "hours": 1, "depth": [12, 15, 18, 21, 34]})
    >>> tx.evaluation.compare_maxima(gauge, gauge.assign(depth=gauge["depth"] / 2)).round(2)
           observed  simulated  bias   ks  p_value
    hours
    1.0        20.0       10.0 -10.0  0.8     0.08
    """
    _, hours, depths = checked_maxima(observed, "observed")
    _, other_hours, other_depths = checked_maxima(simulated, "simulated")
    shared = np.intersect1d(hours, other_hours)
    if not shared.size:
        raise InputError("The two tables share no duration. Take maxima of the same durations.")
    rows = []
    for duration in shared:
        x = depths[hours == duration]
        y = other_depths[other_hours == duration]
        with warnings.catch_warnings():  # SciPy's exact p-value can round to just above one
            warnings.filterwarnings("ignore", "ks_2samp: Exact calculation unsuccessful")
            test = stats.ks_2samp(x, y)
        rows.append([x.mean(), y.mean(), y.mean() - x.mean(), test.statistic, test.pvalue])
    columns = ["observed", "simulated", "bias", "ks", "p_value"]
    return pd.DataFrame(rows, pd.Index(shared, name="hours"), columns)


def madogram(
    maxima: pd.DataFrame,
    coordinates: pd.DataFrame,
    bins: int | ArrayLike = 5,
    *,
    level: float = 0.95,
    margins: Literal["ranks", "gev"] = "ranks",
) -> pd.DataFrame:
    """The binned madogram: 0 for sites whose maxima move as one, 1/6 for independent sites.

    Parameters
    ----------
    maxima : pandas.DataFrame
        Annual maxima of one duration: a row for each year, a column for each site, NaN where
        missing. Pairs that share fewer than 8 years are left out, with a warning.
    coordinates : pandas.DataFrame
        Indexed by site, with `x_km` and `y_km`, or `latitude` and `longitude` in degrees.
    bins : int or array
        A number of bins with about equally many pairs, or the bins' edges in km. Empty bins
        are left out.
    level : float
        Of the intervals, which come from leaving out one year at a time.
    margins : {"ranks", "gev"}
        How a depth becomes a probability. Ranks are scaled so that independent sites give 1/6
        on average at any record length. The paper fits a GEV at each site; the intervals then
        take those fits as exact.

    Returns
    -------
    pandas.DataFrame
        For each bin: the mean `distance` (km), `pairs`, `madogram`, `lower` and `upper`.

    Examples
    --------
    >>> maxima = pd.DataFrame(np.random.default_rng(0).gumbel(15, 5, (2000, 3)))
    >>> places = pd.DataFrame({"x_km": [0, 30, 0], "y_km": [0, 0, 40]})
    >>> tx.evaluation.madogram(maxima, places, 1)[["distance", "pairs", "madogram"]].round(2)
       distance  pairs  madogram
    0      40.0      3      0.17
    """
    level = check.probability("level", level)
    check.choice("margins", margins, ("ranks", "gev"))
    if not isinstance(maxima, pd.DataFrame) or maxima.shape[1] < 2:
        raise InputError("maxima must be a table with a column for each of two or more sites.")
    apart = distances(coordinates, maxima.columns)
    check.floats("maxima", maxima.fillna(0))
    values = maxima.to_numpy(float, na_value=np.nan)
    usable = shared_years(values).sum(axis=0) >= FEWEST_SHARED
    if not usable.any():
        raise InputError(f"No two sites share {FEWEST_SHARED} years. Give longer records.")
    short = np.sum(~usable)
    if short:
        pairs = f"{counted(short, 'pair', 'share')} fewer than {FEWEST_SHARED} years"
        warn(MissingDataWarning, f"{pairs} and {agreeing(short, 'were')} left out.")
    if margins == "gev":
        values = np.column_stack([_probabilities(column) for column in values.T])
    return madogram_table(values, apart, in_bins(apart, usable, bins), level, margins)


def distances(coordinates: pd.DataFrame, sites: pd.Index) -> Floats:
    """The distance within each pair of sites, in km."""
    on_globe = {"latitude", "longitude"} <= set(getattr(coordinates, "columns", ()))
    columns = ["latitude", "longitude"] if on_globe else ["x_km", "y_km"]
    if isinstance(coordinates, pd.DataFrame):
        if coordinates.index.has_duplicates:
            raise InputError("coordinates lists a site twice. Give one row for each site.")
        absent = [site for site in sites if site not in coordinates.index]
        if absent:
            raise InputError(f"coordinates has no row for {absent}. Index it by the sites' names.")
        coordinates = coordinates.loc[sites]
    a, b = numeric_columns(coordinates, "coordinates", columns, "or latitude and longitude")
    i, j = np.triu_indices(len(sites), 1)
    if not on_globe:
        return np.hypot(a[i] - a[j], b[i] - b[j])
    if (np.abs(a) > 90).any() or (np.abs(b) > 360).any():
        raise InputError("latitude or longitude is out of range. Give them in decimal degrees.")
    places = np.column_stack([a, b])
    return kilometres(places, places)[i, j]


def shared_years(values: Floats) -> Flags:
    """For each year (row) and each pair of sites (column), whether both have a maximum."""
    i, j = np.triu_indices(values.shape[1], 1)
    return ~np.isnan(values[:, i] + values[:, j])


def binned_madogram(values: Floats, members: Flags, margins: str = "ranks") -> Estimate:
    """The mean madogram of the pairs in each bin.

    `values` has a row for each year and a column for each site. `members` is as from `in_bins`.
    """
    used = members.any(axis=0)
    members = members[:, used]
    shared = shared_years(values)[:, used]
    years = shared.any(axis=1)
    shared = shared[years]
    first, second = np.triu_indices(values.shape[1], 1)
    pairs = np.array([values[years][:, first[used]], values[years][:, second[used]]])

    def measure(kept: Flags) -> Floats:
        both = shared & kept[:, None]
        count = both.sum(axis=0)
        levels = pairs
        if margins == "ranks":
            # Two independent rankings of M years differ by (M² - 1) / 3M on average.
            levels = stats.rankdata(np.where(both, pairs, np.inf), axis=1) * count / (count**2 - 1)
        gaps = np.where(both, np.abs(levels[0] - levels[1]) / 2, 0).sum(axis=0)
        return members @ gaps / (members @ count)

    return jackknife(measure, np.arange(len(shared)))


def madogram_table(
    values: Floats, apart: Floats, members: Flags, level: float, margins: str = "ranks"
) -> pd.DataFrame:
    table = binned_madogram(values, members, margins).interval(level).clip(lower=0)
    table.insert(0, "pairs", members.sum(axis=1))
    table.insert(0, "distance", members @ apart / table["pairs"])
    return table.rename(columns={"estimate": "madogram"})


def in_bins(apart: Floats, usable: Flags, bins: int | ArrayLike) -> Flags:
    """A row for each bin that holds a pair, marking its pairs. The last edge is included."""
    if np.ndim(bins) == 0:
        count = check.whole("bins", bins, least=1)
        edges = np.quantile(apart[usable], np.linspace(0, 1, count + 1))
    else:
        edges = check.floats("bins", bins)
        if edges.ndim != 1 or len(edges) < 2 or (np.diff(edges) <= 0).any():
            raise InputError("bins must be a number of bins, or two or more rising edges in km.")
    place = np.searchsorted(edges[:-1], apart, side="right") - 1
    members = (place == np.arange(len(edges) - 1)[:, None]) & usable & (apart <= edges[-1])
    if not members.any():
        raise InputError(f"No pair is in the bins. The nearest is {apart.min():.3g} km apart.")
    return members[members.any(axis=1)]


def _probabilities(column: Floats) -> Floats:
    """Each maximum's probability under the GEV of its own site."""
    known = ~np.isnan(column)
    result = np.full(len(column), np.nan)
    if known.sum() >= FEWEST_SHARED:
        result[known] = Gev.fit(column[known]).cdf(column[known])
    return result
