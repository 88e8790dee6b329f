"""`Record`, built from Series."""

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx


def series(values, freq="10min", **settings):
    return pd.Series(
        values, pd.date_range("2020-06-01", periods=len(values), freq=freq, **settings)
    )


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("tz", [None, "Europe/Zurich"])
def test_the_step_is_the_commonest_spacing(unit, tz):
    record = tx.Record(series([0, 1, 2, 3, 4, 5], unit=unit, tz=tz).iloc[[0, 2, 3, 4, 5]])
    assert record.step == pd.Timedelta("10min")
    assert (record.notes, record.station, record.provider) == ((), None, None)


def test_start_stamps_move_to_the_end_and_readings_stay():
    record = tx.Record(series([0, 1.0]), series([5, 6.0]), stamp="start")
    assert str(record.rain.index[0]) == "2020-06-01 00:10:00"
    assert str(record.temperature.index[0]) == "2020-06-01 00:00:00"


def test_the_record_keeps_its_own_copy():
    rain = series([0.0, 1.0])
    record = tx.Record(rain)
    rain.iloc[1] = 9
    assert record.rain.tolist() == [0, 1]


def test_float32_depths_are_the_decimals_that_were_meant():
    assert tx.Record(series(np.float32([0.1, 0.7]))).rain.tolist() == [0.1, 0.7]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([series([0, 1, 2]).iloc[[0, 2, 1]]], "not sorted.*sort_index"),
        ([pd.concat([series([0, 1]), series([0, 2])]).sort_index()], "conflicting.*both"),
        ([series([0, -0.1])], "negative.*-0.1 at 2020-06-01 00:10"),
        ([series([0, np.inf])], "infinite"),
        ([series(["0", "wet"])], "not numbers"),
        ([series([1])], "1 row"),
        ([[0, 1]], "must be a pandas Series"),
        ([pd.Series([0, 1], pd.to_datetime(["2020-01-01", None]))], "without a time stamp"),
        ([series([0, 1]), series([280, 281])], "outside.*kelvin"),
        ([series([0, 1]), series([8, 9], tz="UTC")], "time zone.*tz_localize"),
        ([series([0] * 12, "5min").iloc[[0, 2, 4, 6, 7]]], "step is 10min, but"),
        ([series([0, 1, 2], "1500ms")], "whole number of seconds"),
    ],
)
def test_bad_series_are_refused_with_the_cause(arguments, message):
    with pytest.raises(tx.InputError, match=message):
        tx.Record(*arguments)


def test_exact_repeats_are_counted_once_and_noted():
    with pytest.warns(tx.TenaxWarning, match="1 rain row.*counted once") as caught:
        record = tx.Record(series([0, 1, 2]).iloc[[0, 1, 1, 2]])
    assert record.rain.tolist() == [0, 1, 2]
    assert record.notes == (str(caught[0].message),)


def test_a_depth_beyond_the_world_record_is_refused_until_it_is_confirmed():
    with pytest.raises(tx.InputError, match="world records.*is 300 at.*question=False"):
        tx.Record(series([0, 300]))
    assert tx.Record(series([0, 300]), question=False).rain.max() == 300


def test_a_stretch_of_hourly_sums_among_ten_minute_depths_is_refused():
    rain = series([0.0, 0, 0, 0, 1] * 200)
    with pytest.raises(tx.InputError, match="step is 10min, but from .* it is 1h"):
        tx.Record(pd.concat([rain.iloc[:800], rain.iloc[800::6]]))


def test_rain_and_temperature_can_be_joined_by_their_stamps():
    record = tx.datasets.simulate_record(years=1)
    both = pd.concat([record.rain, record.temperature], axis=1, sort=True)
    assert both.index[-1] < pd.Timestamp("1982-01-02") and len(both) <= 365 * 144 + 1
