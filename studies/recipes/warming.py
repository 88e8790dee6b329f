"""Tables for the chapters on the sensitivity, the hindcast and the projection."""

from dataclasses import replace

import numpy as np
import pandas as pd

import tenaxlib as tx

from .. import records, registry
from ..tables import table


@registry.table
def sensitivity_halves() -> pd.DataFrame:
    """Changes from 1993-2006 to 2007-2020 at Görlitz, and from 1981-1999 to 2000-2018 at Aadorf.

    all_days is the warming (°C) of wet and dry days together. The Görlitz record gets finer in
    2007, so all of it is first passed through a bucket that tips at 0.1 mm. delta_mu (°C),
    sigma_factor and n_factor are the changes in the 10-minute events of that series, and excess
    is delta_mu - all_days. lower and upper enclose 90 % of 1,000 resamples of each half's years.
    Data: DWD, with temperature through ECA&D; MeteoSwiss.
    """
    record = records.goerlitz()
    assert record.temperature is not None
    rain = record.rain.loc["1993":"2020"]
    tips = np.floor(10 * rain.fillna(0).cumsum() + 1e-6)  # a full bucket tips despite rounding
    tipped = (tips.diff().fillna(tips) / 10).where(rain.notna())
    events = tx.ordinary_events(tx.Record(tipped, record.temperature), "10min", paper=True)
    storms = {year: events.temperature[events.year == year] for year in events.years}
    all_days = record.temperature.groupby(lambda time: time.year).mean()

    def changes(early: np.ndarray, late: np.ndarray) -> dict[str, float]:
        before = np.concatenate([storms[year] for year in early])
        after = np.concatenate([storms[year] for year in late])
        warming = all_days[late].mean() - all_days[early].mean()
        return {
            "all_days": warming,
            "delta_mu": after.mean() - before.mean(),
            "excess": after.mean() - before.mean() - warming,
            "sigma_factor": after.std(ddof=1) / before.std(ddof=1),
            "n_factor": len(after) / len(before),
        }

    halves = np.arange(1993, 2007), np.arange(2007, 2021)
    rng = np.random.default_rng(0)
    resampled = pd.DataFrame(
        [changes(*(rng.choice(half, len(half)) for half in halves)) for _ in range(1000)]
    )
    goerlitz = pd.DataFrame(
        {
            "value": pd.Series(changes(*halves)),
            "lower": resampled.quantile(0.05),
            "upper": resampled.quantile(0.95),
        }
    )
    hourly = records.aadorf_temperature()
    warming = hourly.loc["2000":"2018"].mean() - hourly.loc["1981":"1999"].mean()
    aadorf = pd.DataFrame({"value": {"all_days": warming}})
    both = pd.concat({"Görlitz": goerlitz, "Aadorf": aadorf}, names=["gauge", "quantity"])
    return both.reset_index()


@registry.table
def hindcast_trials() -> pd.DataFrame:
    """Simulated: 500 hindcasts (b = 0) for each row, each period having the given years.

    The first period follows the fit to Görlitz's 10-minute events of 1993-2006. The second is
    shifted as in sensitivity_halves, and its Weibull scale is multiplied by scale_factor. rejected
    is the share in which the test rejects one magnitude model at 5 %, and won is the share in which
    the prediction has a lower CRPS than the no-change forecast.
    """
    events = tx.datasets.observed_events("goerlitz", "10min")
    fit = tx.hindcast(events, b="zero", paper=True).baseline
    halves = table("results/sensitivity_halves", index_col=["gauge", "quantity"])
    shift = halves["value"]["Görlitz"][["delta_mu", "sigma_factor", "n_factor"]]
    rows = []
    for years, factor in [(14, 1.0), (14, 1.1), (14, 1.2), (50, 1.0), (150, 1.0)]:
        magnitude = replace(fit.magnitude, lambda0=factor * fit.magnitude.lambda0)
        later = tx.Tenax(magnitude, fit.temperature, fit.n).shifted(**shift)
        rejected, won = [], []
        for seed in range(500):
            first = tx.datasets.simulate_events(fit, years, seed=2 * seed, start=1)
            second = tx.datasets.simulate_events(later, years, seed=2 * seed + 1, start=years + 1)
            both = tx.Events(pd.concat([first.table, second.table]))
            result = tx.hindcast(both, b="zero", paper=True)
            rejected.append(result.test.p_value < 0.05)
            won.append(result.skill() > 0)
        rows.append((years, factor, np.mean(rejected), np.mean(won)))
    return pd.DataFrame(rows, columns=["years", "scale_factor", "rejected", "won"])


@registry.table
def projection_canesm2() -> pd.DataFrame:
    """Changes from 1981-2020 to 2080-2099 in CanESM2 (CCCma, CMIP5, RCP8.5, r1i1p1).

    The temperature is the daily maximum, as the file has no daily mean. A day is wet from 1 mm.
    all_days is the warming (°C) over wet and dry days together. The file's third point, Amos, is
    left out because its values repeat Vancouver's.
    """
    import xarray as xr

    rows = []
    with xr.open_dataset(records.path("canesm2/CanESM2_1950-2100.nc")) as file:
        year = file["time"].dt.year.to_numpy()
        for place in ["Vancouver", "Kugluktuk"]:
            point = file.sel(location=place).astype(float)
            warmth = point["tasmax"].to_numpy() - 273.15
            daily = {"year": year, "rain": 86400 * point["pr"].to_numpy(), "temperature": warmth}
            yearly = pd.Series(warmth).groupby(year).mean()
            shift = tx.climate_shift(daily, reference=(1981, 2020), future=(2080, 2099))
            warming = yearly.loc[2080:2099].mean() - yearly.loc[1981:2020].mean()
            rows.append({"place": place, "all_days": warming} | shift.to_dict())
    return pd.DataFrame(rows)
