"""The methods of Marra et al. 2020 on real records."""

import numpy as np
import pandas as pd

import tenaxlib as tx

from .. import records, registry

PAPER_TAIL, PAPER_GAP = 0.75, "6h"
HOURLY = ["1h", "3h", "6h"]
SIX = ["10min", "20min", "30min", "1h", "3h", "6h"]


def true_maxima(record: tx.Record, durations: list[str]) -> dict[str, tx.Events]:
    """Events that lose no rain, so that their annual maxima are those of the whole series."""
    return tx.events_by_duration(record, durations, wet_threshold=1e-4)


@registry.table
def aadorf_tail_test() -> pd.DataFrame:
    """The Weibull tail test on the observed 10-minute events at Aadorf, 1981-2018 (MeteoSwiss).

    The library's candidates and 0.95; 10,000 simulated records (seed 0). chosen marks the pick
    with paper=True. depth_100 (mm) is SMEV's, with the maxima left in.
    """
    events = records.aadorf_events()
    table = tx.tail_test(events, np.arange(20) / 20, paper=True).table
    table["chosen"] = table.index == tx.tail_test(events, paper=True).threshold_quantile
    table["depth_100"] = [
        tx.Smev.fit(events, threshold_quantile=q).return_level(100) for q in table.index
    ]
    return table.reset_index()


@registry.table
def franconia_gauges() -> pd.DataFrame:
    """100-year depths (mm) at 15 hourly gauges in Franconia, 2005-2021 (DWD), and their region.

    regional is the index-flood GEV of all 15. mev, smev and censored, which leaves out the maxima,
    follow the paper: a dry gap of 6 h, and the top 25 %. smev_90 keeps the top 10 %. The columns
    that end in _500 hold the 500-year depths. The intervals hold 90 % of 1,000 resamples of the
    years (seed 0).
    """
    rain = pd.read_parquet(records.path("franconia/gauges_hourly.parquet"))
    gauges = {gauge: tx.Record(rain[gauge]) for gauge in sorted(rain)}
    whole = {gauge: true_maxima(record, HOURLY) for gauge, record in gauges.items()}
    rows = []
    for duration in HOURLY:
        maxima = {gauge: whole[gauge][duration].annual_maxima() for gauge in gauges}
        region = tx.Region.fit(pd.DataFrame(maxima))
        for gauge, record in gauges.items():
            events = tx.ordinary_events(record, duration, dry_gap=PAPER_GAP, paper=True)
            models = {
                "regional": region.at(gauge),
                "mev": tx.Mev.fit(events),
                "smev": tx.Smev.fit(events, threshold_quantile=PAPER_TAIL),
                "censored": tx.Smev.fit(events, threshold_quantile=PAPER_TAIL, censor_maxima=True),
                "smev_90": tx.Smev.fit(events),
            }
            row = {"duration": duration, "gauge": gauge}
            for name, model in models.items():
                row[name], row[f"{name}_500"] = model.return_level([100, 500])
            for name in ("mev", "smev"):
                interval = tx.bootstrap(models[name], events, paper=True).interval([100])
                row[f"{name}_lower"], row[f"{name}_upper"] = interval.iloc[0]
            rows.append(row)
    return pd.DataFrame(rows)


def _in_tenths(record: tx.Record) -> tx.Record:
    """The same rain as a bucket of 0.1 mm would have reported it."""
    tips = np.floor(10 * record.rain.fillna(0).cumsum() + 1e-6).diff()
    return tx.Record((tips / 10).where(record.rain.notna()), question=False)


@registry.table
def goerlitz_parameters() -> pd.DataFrame:
    """Weibull scale (mm), shape and events a year against duration at Görlitz, 1993-2020 (DWD).

    The dry gap is 6 h. smev is the top 25 % of the events, censored the same without the annual
    maxima, and intervals the top 10 % of all wet intervals; lower and upper hold 90 % of 1,000
    resamples of the years. For mev they hold 90 % of the years, around their mean. For noise they
    hold 90 % of 1,000 simulated years that all have MEV's mean parameters. All seeds are 0.
    The gauge's steps get finer in 2007. The methods that end in _tenths undo that: they see all
    the rain through a bucket of 0.1 mm.
    """
    record, rng, rows = records.goerlitz(), np.random.default_rng(0), []
    in_tenths = tx.events_by_duration(_in_tenths(record), SIX, dry_gap=PAPER_GAP, paper=True)
    for duration, events in tx.events_by_duration(
        record, SIX, dry_gap=PAPER_GAP, paper=True
    ).items():
        mev, n = tx.Mev.fit(events), round(events.n)
        depths = np.mean(mev.scales) * rng.weibull(np.mean(mev.shapes), 1000 * n)
        alike = tx.Events(pd.DataFrame({"year": np.arange(1000).repeat(n), "depth": depths}))
        tenths = in_tenths[duration]
        found = {}
        for name, sample in {"mev": events, "noise": alike, "mev_tenths": tenths}.items():
            model = tx.Mev.fit(sample)
            yearly = pd.DataFrame({"scale": model.scales, "shape": model.shapes, "n": model.counts})
            found[name] = yearly.mean(), yearly
        tail = {"threshold_quantile": PAPER_TAIL}
        for name, sample, options in [
            ("smev", events, tail),
            ("censored", events, tail | {"censor_maxima": True}),
            ("intervals", tx.wet_intervals(record, duration, paper=True), {}),
            ("smev_tenths", tenths, tail),
        ]:
            model = tx.Smev.fit(sample, **options)
            spread = tx.bootstrap(model, sample).parameters
            found[name] = {key: getattr(model, key) for key in spread}, spread
        rows += [
            [_minutes(events), name, key, centre[key], *spread[key].quantile([0.05, 0.95])]
            for name, (centre, spread) in found.items()
            for key in spread
        ]
    return pd.DataFrame(rows, columns=["minutes", "method", "parameter", "value", "lower", "upper"])


@registry.table
def goerlitz_basin() -> pd.DataFrame:
    """The most water (mm) that a basin holds in each year of the rain at Görlitz, 1993-2020 (DWD).

    All rain runs into the basin, which never spills, and drains at outflow mm/h while it holds
    water. Missing steps count as dry.
    """
    rain = records.goerlitz().rain.loc["1993":"2020"].fillna(0)
    tables = []
    for outflow in (7.2, 3.6, 1.8):
        balance = (rain - outflow / 12).cumsum()
        # The basin was last empty when the running balance was at its lowest.
        stored = balance - balance.cummin().clip(upper=0)
        largest = stored.groupby(rain.index.year).max().rename_axis("year")
        tables.append(largest.rename("stored").reset_index().assign(outflow=outflow))
    return pd.concat(tables)[["outflow", "year", "stored"]]


def _minutes(events: tx.Events) -> int:
    return round(pd.Timedelta(events.duration) / pd.Timedelta("1min"))
