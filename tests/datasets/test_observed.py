"""The storms that come with the library, against an independent fit and the raw records."""

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from studies import records, storms
from tenaxlib.datasets import observed_events, observed_gauges
from tenaxlib.errors import quietly


@pytest.mark.parametrize(
    ("gauge", "duration", "count", "years", "parameters"),
    [  # lambda0, a, kappa0, mu and sigma from an independent SciPy implementation
        ("goerlitz", "10min", 1822, 28, [0.2662, 0.1126, 0.8796, 9.86, 12.26]),
        ("goerlitz", "5min", 1822, 28, [0.1853, 0.1073, 0.8708, 9.832, 12.326]),
        ("rio", "15min", 1031, 19, [0.1662, 0.1195, 0.8786, 24.97, 5.83]),
    ],
)
def test_the_sub_hourly_fits(gauge, duration, count, years, parameters):
    events = observed_events(gauge, duration)
    assert (len(events), len(events.years)) == (count, years)
    with quietly():
        fitted = tx.Tenax.fit(events, paper=True).parameters
    assert fitted["b"] == 0
    names = ["lambda0", "a", "kappa0", "mu", "sigma"]
    assert fitted[names].tolist() == pytest.approx(parameters, rel=2e-3)


@pytest.mark.parametrize("case", ["260", "260_dew", "240", "380"])
def test_dutch_events_against_the_independent_ones(expected, case):
    want = expected["knmi_1h"][case]
    events = observed_events(int(case[:3]), covariate="dew-point" if "dew" in case else "air")
    assert len(events) == want["events"]
    assert events.depth.sum() == pytest.approx(want["depth_sum"], rel=1e-6)
    assert events.temperature.sum() == pytest.approx(want["temperature_sum"], rel=1e-6)


@pytest.mark.parametrize("gauge", observed_gauges().index)
def test_the_stored_storms_are_those_of_the_raw_record(reference, gauge):
    about = observed_gauges().loc[gauge]
    with quietly():
        record = records.gauge(gauge)
    choices = [("air", "30min"), ("air", "0min")]
    choices += [("dew-point", "3h")] if record.dew_point is not None else []
    durations = about["durations"].split()
    lengths = [pd.Timedelta(minutes=each) for each in storms.MINUTES]
    assert list(map(pd.Timedelta, durations)) == [x for x in lengths if not x % record.step]
    for duration in durations:
        for covariate, min_storm in choices:
            options = {"covariate": covariate, "min_storm": min_storm}
            with quietly():
                raw = tx.ordinary_events(record, duration, paper=True, **options)
            stored = observed_events(gauge, duration, **options)
            assert (stored.years, stored.short_storms) == (raw.years, raw.short_storms)
            assert stored.duration == raw.duration and stored.total == pytest.approx(raw.total)
            np.testing.assert_array_equal(stored.year, raw.year)
            np.testing.assert_array_equal(stored.table["month"], raw.table["end"].dt.month)
            np.testing.assert_allclose(stored.depth, raw.depth, rtol=0, atol=1e-6)
            np.testing.assert_allclose(stored.temperature, raw.temperature, rtol=0, atol=5.1e-4)
            with quietly():  # ties at the threshold must survive the storing
                levels = [tx.Smev.fit(each).return_level(100) for each in (stored, raw)]
                if about["temperature"]:
                    levels += [
                        tx.Tenax.fit(each, "zero").return_level(100) for each in (stored, raw)
                    ]
            assert levels[::2] == pytest.approx(levels[1::2], rel=1e-4)


def test_dew_point_against_a_psychrometric_table():
    air, humidity = pd.Series([20.0, 30.0, 25.0]), pd.Series([50.0, 70.0, 100.0])
    assert records.dew_point(air, humidity).tolist() == pytest.approx([9.3, 23.9, 25], abs=0.05)


def test_every_gauge_has_its_credit_and_terms():
    gauges = observed_gauges()
    assert gauges["network"].value_counts().head(3).tolist() == [20, 15, 9]
    assert gauges[["credit", "terms", "latitude", "longitude"]].notna().all(axis=None)
    assert "non-commercial" in gauges.loc["goerlitz", "terms"]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["zurich"], {}, "no gauge 'zurich'.*goerlitz, rio, brize-norton, 240.*A806"),
        (["rio", "10min"], {}, "no events of 10min.*15min, 30min, 1h, 2h, 3h, 6h, 12h, 24h"),
        (["goerlitz"], {"covariate": "dew-point"}, "no dew point. These have: rio, 240"),
        (["rio"], {"covariate": "wet-bulb"}, "dew-point"),
        (["rio"], {"min_storm": "400D"}, "Lower min_storm"),
    ],
)
def test_what_is_not_there_is_answered_with_what_is(arguments, options, message):
    with pytest.raises(tx.InputError, match=message):
        observed_events(*arguments, **options)


def test_changing_a_result_changes_no_later_one():
    gauges = observed_gauges()
    gauges["durations"] = "5min"
    assert "temperature" not in observed_events("RIO", "60min", covariate=None).table


@pytest.mark.parametrize("gauge", ["goerlitz", "rio", "260", "A806"])
def test_a_network_has_the_events_of_the_default_rules(reference, gauge):
    for duration, stored in tx.datasets.observed_network(gauge)[gauge].items():
        with quietly():
            raw = tx.ordinary_events(records.gauge(gauge), duration)
        np.testing.assert_allclose(stored.depth, raw.depth, rtol=0, atol=1e-6)


@pytest.mark.parametrize("network", ["Netherlands", "Santa Catarina", "Franconia", "Brize Norton"])
def test_no_sound_record_is_refused_or_loses_rain_at_any_step(reference, network):
    with quietly():
        gauges = records.network(network)
    for name, record in gauges.items():
        assert not [note for note in record.notes if "keeps them" in note] or name == "Stammbach"
        for hours in (2, 3, 6, 12, 24):
            rain = record.rain.resample(f"{hours}h", closed="right", label="right")
            rain = rain.sum(min_count=hours)
            with quietly():
                notes = tx.Record(rain).notes
            # At a coarse step, a large depth can follow a gap by chance.
            assert all("after a gap" in note for note in notes), notes
