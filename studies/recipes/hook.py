"""What the dew point explains when it is read before any of a storm's rain has fallen."""

import numpy as np
import pandas as pd
from scipy import stats

import tenaxlib as tx

from .. import records, registry

HOUR = pd.Timedelta("1h")


def _storms(gauge: str) -> pd.DataFrame:
    """A gauge's hourly events, with both temperatures averaged over the day before each storm."""
    record = records.gauge(gauge)
    storms = tx.ordinary_events(record, "1h", paper=True).table
    before = pd.DatetimeIndex(storms["start"]) - HOUR
    for name, series in {"air": record.temperature, "dew": record.dew_point}.items():
        storms[name] = series.rolling("24h", closed="both").mean().reindex(before).to_numpy()
    rain = record.rain
    peaks = [rain[storm.start : storm.end].idxmax() for storm in storms.itertuples()]
    storms["early"] = pd.Series(peaks) - storms["start"] < 3 * HOUR
    storms["hot"] = storms["temperature"] > 22
    storms = storms[["year", "depth", "air", "dew", "early", "hot"]].dropna()
    storms["depth"] /= storms["depth"].mean()
    storms[["air", "dew"]] -= storms[["air", "dew"]].mean()
    return storms


def _fit(storms: pd.DataFrame, covariate: str) -> tx.Tenax:
    events = tx.Events(storms.assign(temperature=storms[covariate]))
    return tx.Tenax.fit(events, b="free", link="exponential", paper=True)


def _gain(storms: pd.DataFrame) -> float:
    return _fit(storms, "dew").magnitude_fit.loglik - _fit(storms, "air").magnitude_fit.loglik


def _hot_share(storms: pd.DataFrame) -> float:
    above = storms["depth"] > _fit(storms, "dew").magnitude.quantile(0.95, storms["dew"])
    return 100 * above[storms["hot"]].mean()


@registry.table
def hook_before_storms() -> pd.DataFrame:
    """Dew point against air temperature, both averaged over the 24 hours before a storm begins.

    A network's hourly events are pooled and fitted as in the chapter on the hook. gain is the
    log-likelihood with the dew point minus that with the air. early_gain is the same for the storms
    that peak in their first three hours. hot_share is the per cent of the storms above 22 °C that
    exceed the dew-point model's 95th percentile. The 90 % interval is by the jackknife, which
    leaves out one year at a time at all gauges together. Data: KNMI and INMET.
    """
    gauges = tx.datasets.observed_gauges()
    rows = []
    for network in ("Netherlands", "Santa Catarina"):
        every = pd.concat(map(_storms, gauges.index[gauges["network"] == network]))
        for name, storms, statistic in [
            ("gain", every, _gain),
            ("early_gain", every[every["early"]], _gain),
            ("hot_share", every, _hot_share),
        ]:
            years = storms["year"].unique()
            left_out = [statistic(storms[storms["year"] != year]) for year in years]
            error = np.sqrt((len(years) - 1) * np.var(left_out))
            margin = stats.t.ppf(0.95, len(years) - 1) * error
            estimate = statistic(storms)
            rows.append([network, name, estimate, estimate - margin, estimate + margin])
    return pd.DataFrame(rows, columns=["network", "quantity", "estimate", "lower", "upper"])
