"""Several gauges at once: the regional L-moments of Marra et al. 2020, and a shared b."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, stats

from tenaxlib._numerics import gev
from tenaxlib._numerics.resampling import draw_counts, ends, fewest_replicates, resampled
from tenaxlib._numerics.weibull import Link
from tenaxlib.errors import FitError, InputError, IntervalWarning, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.events.sample import Events, with_temperature
from tenaxlib.models.base import checked_periods
from tenaxlib.models.gev import FEWEST_MAXIMA, Gev, require_one_a_year
from tenaxlib.models.magnitude import Magnitude
from tenaxlib.models.magnitude_fit import BRule, MagnitudeFit, Rules, fit_magnitude

_RATIOS = ["l_cv", "l_skewness", "l_kurtosis"]


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    """Gauges whose annual maxima share one GEV, once each is divided by its mean (index flood).

    Attributes
    ----------
    maxima : pandas.DataFrame
        The annual maxima in mm, with a row for each year and a column for each gauge.
    gauges : pandas.DataFrame
        Each gauge's `years`, `mean` (mm), `l_cv`, `l_skewness` and `l_kurtosis`.
    growth : Gev
        The growth curve: the shared distribution, whose mean is 1.

    Examples
    --------
    >>> maxima = np.random.default_rng(0).gumbel(10, 3, (30, 3)) * [1.0, 1.2, 1.5]  # simulated
    >>> region = tx.Region.fit(pd.DataFrame(maxima, columns=["valley", "slope", "ridge"]))
    >>> bool(region.at("ridge").return_level(100) > region.at("valley").return_level(100))
    True
    """

    maxima: pd.DataFrame
    gauges: pd.DataFrame
    growth: Gev

    @classmethod
    def fit(cls, maxima: pd.DataFrame) -> Self:
        """Fit the GEV to the gauges' L-moment ratios, weighted by their numbers of years.

        Parameters
        ----------
        maxima : pandas.DataFrame
            The annual maxima in mm, with a row for each year and a column for each gauge. NaN marks
            a year that the gauge does not have.

        Returns
        -------
        Region
            The gauges' L-moments, and their growth curve.
        """
        if not isinstance(maxima, pd.DataFrame) or maxima.shape[1] < 2:
            raise InputError(
                "Give a DataFrame with a row for each year and a column for each of two or more "
                "gauges. For one gauge use Gev.fit."
            )
        require_one_a_year(maxima)
        if maxima.columns.has_duplicates:
            raise InputError("Two gauges have the same name. Give each column its own.")
        rows = {}
        for name, column in maxima.items():
            values = check.floats(f"The gauge {name}", column.dropna())
            if (values < 0).any():
                raise InputError(f"The gauge {name} has negative maxima. Mark missing years NaN.")
            if len(values) < FEWEST_MAXIMA or np.ptp(values) == 0:
                raise FitError(
                    f"The gauge {name} has fewer than {FEWEST_MAXIMA} annual maxima, or all are "
                    "equal. Leave it out."
                )
            rows[name] = [len(values), *_l_moments(values)]
        gauges = pd.DataFrame.from_dict(rows, orient="index", columns=["years", "mean", *_RATIOS])
        l_cv, l_skewness, _ = np.average(gauges[_RATIOS], axis=0, weights=gauges["years"])
        return cls(maxima.astype(float), gauges, Gev.from_l_moments(1.0, l_cv, l_skewness))

    @property
    def ratios(self) -> pd.Series:
        """The region's `l_cv`, `l_skewness` and `l_kurtosis`."""
        return self.gauges["years"] @ self.gauges[_RATIOS] / self.gauges["years"].sum()

    def at(self, gauge: Hashable) -> Gev:
        """Return the distribution of one gauge's annual maximum.

        Parameters
        ----------
        gauge : str
            The name of the gauge's column in `maxima`.

        Returns
        -------
        Gev
            The growth curve times the gauge's mean, in mm.
        """
        if gauge not in self.gauges.index:
            names = ", ".join(map(repr, self.gauges.index))
            raise InputError(f"There is no gauge {gauge!r}. Choose one of {names}.")
        mean = float(self.gauges.loc[gauge, "mean"])
        return Gev(mean * self.growth.location, mean * self.growth.scale, self.growth.xi)

    def heterogeneity(self, simulations: int = 1000, seed: int = 0) -> float:
        """Hosking and Wallis's H: how much more the gauges' L-CVs scatter than chance explains.

        The scatter is compared with that of simulated regions which have the same record
        lengths and one kappa distribution. Below 1 the region is acceptably homogeneous; from 2
        on it is definitely not. The simulated gauges are independent, so gauges that share
        their storms get too low a value.

        Parameters
        ----------
        simulations : int
            The number of regions to simulate, from 100 up.
        seed : int
            The seed of the random numbers. The same seed gives the same result.

        Returns
        -------
        float
            H, in standard deviations of the simulated scatter.
        """
        simulations = check.whole("simulations", simulations, least=100)
        rng = check.generator(seed)
        l_cv, l_skewness, l_kurtosis = self.ratios
        years = self.gauges["years"].to_numpy()
        shapes = gev.kappa_shapes(l_skewness, l_kurtosis)
        draws = (gev.kappa_quantile(rng.random((simulations, n)), l_cv, *shapes) for n in years)
        simulated = _scatter(np.array([_l_moments(each)[1] for each in draws]), years)
        observed = _scatter(self.gauges["l_cv"].to_numpy(), years)
        return float((observed - simulated.mean()) / simulated.std(ddof=1))

    def interval(
        self, periods: ArrayLike, level: float = 0.9, replicates: int = 1000, seed: int = 0
    ) -> pd.DataFrame:
        """Return the interval of the growth curve, from resampling the years.

        All gauges get the same years, so a storm that hits several counts once. The replicates'
        L-moment ratios are centred on the region's.

        Parameters
        ----------
        periods : array_like
            Return periods, in years.
        level : float
            The share that the interval encloses, such as 0.9.
        replicates : int
            How often the years are resampled.
        seed : int
            The seed of the random numbers. The same seed gives the same result.

        Returns
        -------
        pandas.DataFrame
            `lower` and `upper` for each period. They are multiples of a gauge's mean, and leave out
            the error of that mean.
        """
        replicates = check.whole("replicates", replicates, least=fewest_replicates(level))
        asked = checked_periods(periods).ravel()
        values = self.maxima.dropna(how="all").to_numpy()
        drawn = resampled(values, draw_counts(len(values), replicates, seed))
        drawn = np.sort(drawn.swapaxes(1, 2))  # replicates, gauges, years; NaN comes last
        years = np.isfinite(drawn).sum(axis=2)
        ratios = np.full((2, *years.shape), np.nan)  # L-CV and L-skewness
        # Samples with the same number of years are taken together.
        for n in np.unique(years[years >= FEWEST_MAXIMA]):
            varied = (years == n) & (drawn[..., n - 1] > drawn[..., 0])
            if varied.any():
                ratios[:, varied] = _l_moments(drawn[varied, :n])[1:3]
        weights = years * np.isfinite(ratios[1])
        lacking = np.sum(~weights.all(axis=1))
        if lacking:
            warn(
                IntervalWarning,
                f"In {lacking} of {replicates} replicates some gauge draws too few different "
                "years for its L-moments, and the others stand in for it.",
            )
        usable = weights.any(axis=1)
        pooled = np.nansum(ratios * weights, axis=2)[:, usable] / weights.sum(axis=1)[usable]
        # Repeated years lower every gauge's ratios alike, and pooling does not average that out.
        pooled += (self.ratios.to_numpy()[:2] - pooled.mean(axis=1))[:, None]
        l_cv = pooled[0].clip(1e-9)
        l_skewness = pooled[1].clip(-0.999, 0.999)
        curves = [Gev.from_l_moments(1.0, *pair) for pair in zip(l_cv, l_skewness, strict=True)]
        lower, upper = ends(Gev.return_levels_of(curves, asked), level)
        index = pd.Index(np.ravel(periods), name="period")
        return pd.DataFrame({"lower": lower, "upper": upper}, index)

    def __repr__(self) -> str:
        return f"Region({len(self.gauges)} gauges, {self.gauges['years'].sum()} annual maxima)"


def _l_moments(samples: Floats) -> Floats:
    """The mean, L-CV, L-skewness and L-kurtosis along the last axis."""
    moments = stats.lmoment(samples, axis=-1)
    moments[1] /= moments[0]
    return moments


def _scatter(l_cv: Floats, years: Floats) -> Floats:
    """V: the standard deviation of the gauges' L-CVs (first axis), weighted by their years."""
    mean = np.average(l_cv, axis=0, weights=years)
    return np.sqrt(np.average((l_cv - mean) ** 2, axis=0, weights=years))


def pooled_b(
    gauges: Iterable[Events], *, link: Link = "linear", threshold_quantile: float = 0.9
) -> float:
    """The b (per °C) that maximises the sum of the gauges' log-likelihoods.

    Each gauge keeps its own threshold, lambda0, a and kappa0. Pass the result to `Tenax.fit` as
    `b`, with the same options. A bootstrap of that fit holds b fixed, so its interval leaves out
    the uncertainty of b.

    Parameters
    ----------
    gauges : iterable of Events
        The events of two or more gauges with a similar climate, for one duration.
    link : {"linear", "exponential"}
        How the shape depends on temperature, as in `Tenax.fit`.
    threshold_quantile : float
        The share of each gauge's events that is censored.

    Returns
    -------
    float
        The b of Eq. 5, per °C.

    Examples
    --------
    >>> gauges = [tx.datasets.simulate_events(years=14, seed=seed) for seed in range(6)]
    >>> b = tx.pooled_b(gauges)  # these were simulated with b = 0
    >>> abs(b) < 0.01, tx.Tenax.fit(gauges[0], b=b).magnitude.b == b
    (True, True)
    """
    if isinstance(gauges, Mapping):
        gauges = gauges.values()
    samples = list(gauges) if isinstance(gauges, Iterable) else []
    if len(samples) < 2:
        raise InputError("Give a list with the Events of two or more gauges.")
    pairs = [with_temperature(events) for events in samples]
    if len({events.duration for events in samples} - {None}) > 1:
        raise InputError("The gauges' events differ in duration. Pool one duration at a time.")

    def fits(b: BRule) -> list[tuple[Magnitude, MagnitudeFit]]:
        return [fit_magnitude(*pair, Rules(b, link, threshold_quantile)) for pair in pairs]

    # Each gauge's likelihood falls away from its own best b, so the sum peaks between them.
    best_of_each = [magnitude.b for magnitude, _ in fits("free")]
    best = optimize.minimize_scalar(
        lambda b: -sum(fit.loglik for _, fit in fits(float(b))),
        bounds=(np.min(best_of_each), np.max(best_of_each)),
        options={"xatol": 1e-6},
    )
    return float(best.x)
