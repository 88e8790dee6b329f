"""The simulated records. Recovering a known truth tests the code; it reproduces no paper."""

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx

# SMEV's scale and shape at Aadorf for each duration, from pyTENAX's tests.
PUBLISHED = {
    "10min": (0.8803, 0.6005),
    "1h": (2.3396, 0.6776),
    "3h": (5.0060, 0.8697),
    "6h": (7.1135, 0.9501),
    "12h": (9.5669, 0.9914),
    "24h": (12.7219, 1.0342),
}


@pytest.fixture(scope="module")
def millennium():
    return tx.datasets.simulate_record(years=1000, seed=1)


def test_the_stand_in_has_seasons_a_daily_cycle_and_a_plausible_total(record, events):
    by_month, by_hour = (
        record.temperature.groupby(getattr(record.temperature.index, part)).mean()
        for part in ("month", "hour")
    )
    assert (by_month.idxmin(), by_month.idxmax()) == (1, 7) and 15 < np.ptp(by_month) < 22
    assert 13 <= by_hour.idxmax() <= 15 and 4 < np.ptp(by_hour) < 9
    assert 1000 < record.rain.sum() / 38 < 1400
    assert (events.years[0], events.years[-1], round(events.n)) == (1981, 2018, 69)


def test_the_stand_in_warms_as_the_paper_reports(events):
    first, second = (half["temperature"] for _, half in events.table.groupby(lambda k: k >= 1305))
    assert events.table["year"][[1304, 1305]].tolist() == [1999, 2000]
    assert second.mean() - first.mean() == pytest.approx(0.46, abs=0.05)
    assert second.std() / first.std() == pytest.approx(1.06, abs=0.005)
    assert len(second) / len(first) == pytest.approx(1.018, abs=0.001)


@pytest.mark.parametrize("duration", PUBLISHED)
def test_long_simulations_are_near_the_published_smev_levels(millennium, duration):
    ours = tx.Smev.fit(tx.ordinary_events(millennium, duration, covariate=None))
    theirs = tx.Smev(*PUBLISHED[duration], n=2634 / 38)
    assert ours.return_level([2, 10, 100]) == pytest.approx(theirs.return_level([2, 10, 100]), 0.15)


def test_a_thousand_years_give_back_the_truth(millennium):
    """The record ends in 2980, beyond the reach of nanosecond stamps."""
    events, truth = tx.ordinary_events(millennium), tx.datasets.published_model()
    model = tx.Tenax.fit(events, "zero")
    assert events.years == tuple(range(1981, 2981))
    assert model.return_level([10, 100]) == pytest.approx(truth.return_level([10, 100]), rel=0.04)
    assert model.magnitude.a == pytest.approx(0.1112, abs=0.004)


def test_the_last_years_of_a_thousand_give_the_same_events_alone(millennium):
    rain = millennium.rain
    alone = tx.Record(rain[rain.index.year >= 2971], millennium.temperature)
    whole = tx.ordinary_events(millennium, "1h").table.query("year >= 2972")
    part = tx.ordinary_events(alone, "1h").table.query("year >= 2972")
    pd.testing.assert_frame_equal(part.reset_index(drop=True), whole.reset_index(drop=True))


def test_any_model_can_be_the_truth():
    truth = tx.Tenax(tx.Magnitude(1.0, 0.06, 1.2, -0.01), tx.Normal(22, 3), n=110)
    record = tx.datasets.simulate_record(truth, years=100, seed=2, resolution=0.001)
    model = tx.Tenax.fit(tx.ordinary_events(record, paper=True), "free", temperature="normal")
    for name, error in model.magnitude_fit.standard_errors.items():
        assert abs(getattr(model.magnitude, name) - getattr(truth.magnitude, name)) < 3 * error
    assert (model.temperature.mu, model.temperature.sd, model.n) == pytest.approx(
        (22, 3, 110), 0.03
    )


def test_the_stand_in_is_typical_of_the_published_model(record, events):
    truth = tx.datasets.published_model()
    assert len(events) == 2634
    assert 19 < truth.return_period(events.depth.max()) < 76
    assert tx.Tenax.fit(events).return_level([2, 100]) == pytest.approx(
        truth.return_level([2, 100]), rel=0.05
    )
    assert tx.tail_test(tx.ordinary_events(record, "1h")).threshold_quantile is not None
