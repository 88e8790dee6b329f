"""TENAX written out literally, as Marra et al. 2024 describe it. Start reading here.

It has loops, a general-purpose optimiser and 20,000 random draws, and it checks nothing. It shares
no code with the rest of tenaxlib, whose `paper=True` is tested against it and is far faster.

>>> from tenaxlib import literal
>>> record = tx.datasets.simulate_record(years=10)
>>> table = literal.events(record.rain, record.temperature)
>>> slow = literal.return_level(table, n=len(table) / 10, period=10)
>>> fast = tx.Tenax.fit(tx.ordinary_events(record, paper=True), paper=True).return_level(10)
>>> bool(abs(slow / fast - 1) < 0.02)
True
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize, stats

Array = NDArray[np.float64]
_DAY = pd.Timedelta("24h")
_PRECISE = {"xatol": 1e-8, "fatol": 1e-8, "maxiter": 5000, "maxfev": 5000}


def events(rain: pd.Series, temperature: pd.Series, steps: int = 1) -> pd.DataFrame:
    """The depth (mm) over `steps` steps and the temperature (°C) of each storm (Section 2.1)."""
    step = rain.index[1] - rain.index[0]
    rain = rain.where(rain >= 0.1, 0.0)
    storms: list[list[pd.Timestamp]] = []
    for stamp in rain.index[rain > 0]:
        if not storms or stamp - storms[-1][-1] > _DAY:  # a dry day has ended the last storm
            storms.append([])
        storms[-1].append(stamp)
    rows = []
    for storm in storms:
        own = rain[storm[0] : storm[-1]]
        if len(own) * step < pd.Timedelta("30min"):
            continue
        # The running sums, each at the middle step of its window.
        sums = np.convolve(own, np.ones(steps))[(steps - 1) // 2 :][: len(own)].round(6)
        peak = own.index[sums.argmax()]
        nearby = temperature[peak - _DAY : peak + _DAY].index
        nearest = nearby[abs(nearby - peak).argmin()]
        rows.append(
            (storm[-1].year, peak, sums.max(), temperature[nearest - _DAY : nearest].mean())
        )
    return pd.DataFrame(rows, columns=["year", "peak", "depth", "temperature"])


def loglik(p: Array, depth: Array, temperature: Array, threshold: float, link: str) -> float:
    """The log-likelihood of (lambda0, a, kappa0, b), with the light events censored."""
    lambda0, a, kappa0, b = p
    scale = lambda0 * np.exp(a * temperature)  # Eq. 4
    shape = kappa0 + b * temperature  # Eq. 5
    if link == "exponential":
        shape = kappa0 * np.exp(b * temperature)
    if lambda0 <= 0 or shape.min() <= 0:
        return -np.inf
    # Eq. 3 is SciPy's weibull_min. Of a light event we use only that it was below the threshold.
    light = depth < threshold
    censored = stats.weibull_min.logcdf(threshold, shape[light], scale=scale[light])
    observed = stats.weibull_min.logpdf(depth[~light], shape[~light], scale=scale[~light])
    return censored.sum() + observed.sum()


def fit_magnitude(
    depth: Array, temperature: Array, b: float | None, link: str = "linear"
) -> tuple[Array, float]:
    """The best parameters and their log-likelihood, with b fixed, or free if it is None."""
    threshold = np.quantile(depth, 0.9)
    fixed = [] if b is None else [b]
    result = optimize.minimize(
        lambda p: -loglik(np.append(p, fixed), depth, temperature, threshold, link),
        [1.0, 0.05, 1.0, 0.001][: 4 - len(fixed)],
        method="Nelder-Mead",
        options=_PRECISE,
    )
    return np.append(result.x, fixed), -result.fun


def return_level(table: pd.DataFrame, n: float, period: float | Array, seed: int = 0) -> Array:
    """The depth (mm) of each return period, from `events` and their number a year."""
    depth = table["depth"].to_numpy()
    temperature = table["temperature"].to_numpy()
    without_b, lower = fit_magnitude(depth, temperature, b=0.0)
    with_b, higher = fit_magnitude(depth, temperature, b=None)
    keeps_b = stats.chi2.sf(2 * (higher - lower), df=1) < 0.05  # the likelihood-ratio test
    lambda0, a, kappa0, b = with_b if keeps_b else without_b

    beta, mu, sigma = stats.gennorm.fit(temperature, fbeta=4)  # Eq. 6
    draws = stats.gennorm.rvs(beta, mu, sigma, 20_000, random_state=seed)
    scale = lambda0 * np.exp(a * draws)  # Eq. 4
    shape = kappa0 + b * draws  # Eq. 5

    def gap(x: float, years: float) -> float:
        one_event = np.mean(1 - np.exp(-((x / scale) ** shape)))  # Eq. 3, averaged as in Eq. 2
        return one_event**n - (1 - 1 / years)  # Eq. 7, less the chance that is wanted

    return np.vectorize(lambda years: optimize.brentq(gap, 0.1, 1e4, args=(years,)))(period)
