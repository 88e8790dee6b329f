"""Each convention on a record small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from studies import records
from tenaxlib import literal


def gauge(showers, start="2001-01-01", end="2001-12-31 23:50"):
    """A dry 10-minute series, with the listed depths from each stamp on."""
    rain = pd.Series(0.0, pd.date_range(start, end, freq="10min"))
    for stamp, depths in showers.items():
        first = rain.index.get_loc(pd.Timestamp(stamp))
        rain.iloc[first : first + len(depths)] = depths
    return rain


def ramp(start="2001-06-01", hours=240):
    """Hourly temperature that rises from 0 by 0.1 °C an hour."""
    return pd.Series(np.arange(hours) / 10, pd.date_range(start, periods=hours, freq="h"))


def events_of(rain, temperature=None, duration=None, **options):
    return tx.ordinary_events(tx.Record(rain, temperature), duration, **options)


@pytest.mark.parametrize(("resumes", "depths"), [("12:20", [5.0]), ("12:30", [3.0, 5.0])])
def test_a_storm_ends_after_more_than_24_hours(resumes, depths):
    rain = gauge({"2001-06-01 12:00": [1, 3, 1], f"2001-06-02 {resumes}": [5, 1, 1]})
    assert events_of(rain).depth.tolist() == depths
    assert events_of(rain, dry_gap="6h").depth.tolist() == [3, 5]


def test_short_storms_are_kept_except_in_the_paper():
    rain = gauge({"2001-03-01": [9, 9], "2001-06-01": [1, 0, 2]})
    assert events_of(rain).depth.tolist() == [9, 2]
    events = events_of(rain, paper=True)
    assert (events.depth.tolist(), events.short_storms) == ([2], 1)
    assert events_of(rain, paper=True, min_storm="10min").depth.tolist() == [9, 2]


def test_light_rain_counts_in_the_depths_except_in_the_paper():
    rain = gauge({"2001-06-01": [0.1, 0.09, 0.1]})
    assert events_of(rain, duration="30min").depth.tolist() == [0.29]
    assert events_of(rain, duration="30min", paper=True).depth.tolist() == [0.2]


def test_light_rain_joins_the_nearest_storm_and_makes_none_of_its_own():
    showers = {"2001-06-01 00:00": [3], "2001-06-01 10:00": [0.04], "2001-06-01 20:00": [0.07]}
    showers |= {"2001-06-02 06:00": [5], "2001-08-01": [0.09, 0.09]}
    assert events_of(gauge(showers), duration="24h").depth.tolist() == [3.04, 5.07]


@pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
def test_the_same_rain_at_three_steps_gives_the_same_depths(reference):
    five = records.goerlitz().rain["2005":"2014"]
    hundredths = np.floor(np.rint(100 * five.to_numpy())[:, None] * np.arange(6) / 5)
    stamps = pd.date_range(five.index[0] - pd.Timedelta("4min"), periods=5 * len(five), freq="min")
    one = pd.Series(np.diff(hundredths).ravel() / 100, stamps)
    ten = five.resample("10min", closed="right", label="right").sum(min_count=2)
    tables = [
        tx.design(tx.Record(rain), ["1h", "6h", "24h"], [2, 100], replicates=0).depths()
        for rain in (one, five, ten)
    ]
    for table in tables[1:]:
        assert table.to_numpy() == pytest.approx(tables[0].to_numpy(), rel=0.03)


@pytest.mark.parametrize(("duration", "depth"), [("10min", 4), ("20min", 6), ("1h", 11)])
def test_the_event_is_the_largest_running_sum(duration, depth):
    rain = gauge({"2001-06-01": [4, 0, 3, 3, 1]})
    assert events_of(rain, duration=duration).depth.tolist() == [depth]


def test_an_event_holds_its_own_storms_rain_only():
    rain = gauge({"2001-06-01 00:00": [1, 1, 1], "2001-06-01 03:00": [2, 2, 2]})
    with pytest.warns(tx.TenaxWarning, match="longer than the dry gap"):
        assert events_of(rain, duration="6h", dry_gap="1h").depth.tolist() == [3, 6]


@pytest.mark.parametrize(("tie", "minute"), [("first", 10), ("last", 50)])
def test_equal_sums_tie_and_the_peak_is_the_middle_step(tie, minute):
    rain = gauge({"2001-06-01": [0.1, 0.2, 0.4, 0, 0.3, 0.3, 0.1]})
    event = events_of(rain, duration="30min", tie=tie).table.iloc[0]
    assert (event["depth"], event["peak"].minute) == (0.7, minute)


def test_a_storm_belongs_to_the_year_it_ends_in():
    showers = {"2001-06-01": [1, 1, 1], "2001-12-31 23:40": [7, 1, 1], "2002-06-01": [2, 1, 1]}
    rain = gauge(showers, end="2002-12-31 23:50")
    assert events_of(rain).annual_maxima().to_dict() == {2001: 1, 2002: 7}
    assert events_of(rain, storm_year="start").annual_maxima().to_dict() == {2001: 7, 2002: 2}


def test_a_year_without_storms_counts_in_n():
    rain = gauge({"2001-06-01": [1, 2, 1]}, end="2002-12-31 23:50")
    with pytest.warns(tx.TenaxWarning, match="No storm falls in 2002"):
        events = events_of(rain)
    assert (events.n, events.annual_maxima().to_dict()) == (0.5, {2001: 2, 2002: 0})


def test_a_year_may_lack_a_tenth_of_its_steps_and_no_more():
    rain = gauge({"2001-06-01": [1, 2, 1], "2002-06-01": [1, 3, 1]}, end="2002-12-31 23:50")
    rain.iloc[:5256] = np.nan  # a tenth of 365 * 144
    rain = rain.iloc[:-5257]
    with pytest.warns(tx.TenaxWarning) as caught:
        events = events_of(rain)
    assert (events.years, events.depth.tolist()) == ((2001,), [2])
    assert "2002" in str(caught[0].message) and "5256 missing" in str(caught[1].message)


def test_a_hydrological_year():
    showers = {"2001-11-01": [1, 4, 1], "2002-09-01": [1, 2, 1], "2002-10-02": [1, 3, 1]}
    events = events_of(gauge(showers, "2001-10-01", "2003-09-30 23:50"), year_start=10)
    assert events.annual_maxima().to_dict() == {2001: 4, 2002: 3}


def test_a_season_needs_only_its_own_months():
    rain = gauge({"2001-04-20": [9, 9, 9], "2001-06-01": [1, 2, 1]}, "2001-04-01", "2001-10-01")
    assert events_of(rain, season=range(5, 10)).depth.tolist() == [2]


@pytest.mark.parametrize(
    ("peak", "options", "mean"),
    [
        ("00:30", {}, 3.6),  # a tie goes to hour 48, so hours 24 to 48
        ("00:40", {}, 3.7),
        ("00:00", {"window": "2h"}, 4.7),
        ("00:00", {"window": "0h"}, 4.8),
        ("00:00", {"window": "2h", "lead": "4h"}, 4.3),
    ],
)
def test_the_temperature_window(peak, options, mean):
    events = events_of(gauge({f"2001-06-03 {peak}": [3, 1, 1]}), ramp(), **options)
    assert events.temperature == pytest.approx([mean])


def test_the_dew_point_as_covariate():
    record = tx.Record(gauge({"2001-06-03": [3, 1, 1]}), ramp(), ramp() - 2)
    assert tx.ordinary_events(record, covariate="dew-point").temperature == pytest.approx([1.6])


def test_an_event_beyond_the_temperature_has_none_and_still_counts():
    with pytest.warns(tx.TenaxWarning, match="1 of 2 events have no temperature"):
        events = events_of(gauge({"2001-06-03": [3, 1, 1], "2001-08-01": [1, 1, 1]}), ramp())
    assert events.n == 2 and np.isnan(events.temperature).tolist() == [False, True]


@pytest.mark.parametrize("steps", [1, 3, 9])
def test_events_equal_those_of_a_plain_loop(steps):
    record = tx.datasets.simulate_record(years=3, seed=steps)
    ours = tx.ordinary_events(record, f"{10 * steps}min", paper=True).table
    plain = literal.events(record.rain, record.temperature, steps)
    assert ours["year"].tolist() == plain["year"].tolist()
    assert ours["depth"].tolist() == pytest.approx(plain["depth"].tolist())
    if steps == 1:
        assert ours["temperature"].tolist() == pytest.approx(plain["temperature"].tolist())


@pytest.mark.parametrize("unit", ["s", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "UTC", "Europe/Zurich"])
def test_the_indexes_unit_and_zone_do_not_matter(record, events, unit, zone):
    def restamped(series):
        index = series.index.as_unit(unit)
        return series.set_axis(index.tz_localize("UTC").tz_convert(zone) if zone else index)

    other = events_of(restamped(record.rain), restamped(record.temperature), paper=True)
    columns = ["year", "depth", "temperature"]
    pd.testing.assert_frame_equal(other.table[columns], events.table[columns], check_exact=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"duration": "15min"}, "not a multiple of the record's step.*10min or 20min"),
        ({"duration": "5min"}, "not a multiple.*finer step"),
        ({"duration": 10}, "with its unit"),
        ({"max_missing": 10}, "not a percentage"),
        ({"season": [13]}, "from 1 to 12"),
        ({"covariate": "dew-point"}, "no dew point. Add one"),
        ({"wet_threshold": 50}, "no storm.*lower wet_threshold"),
        ({"temperature": ramp("1990-01-01")}, "no readings that overlap.*same period"),
    ],
)
def test_bad_input_names_the_cause_and_the_remedy(options, message):
    with pytest.raises(tx.InputError, match=message):
        events_of(gauge({"2001-06-03": [3, 1, 1]}), **options)


def test_no_valid_year():
    with pytest.raises(tx.InputError, match="no valid year.*2001, lacks 50 %.*raise max_missing"):
        events_of(gauge({"2001-06-03": [3, 1, 1]}, end="2001-07-02"))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"year": [1]}, "'year' and 'depth'"),
        ({"year": [1], "depth": [0]}, "zero or negative"),
        ({"year": [1], "depth": [np.nan]}, "missing"),
        ({"year": [1.5], "depth": [1]}, "whole number"),
    ],
)
def test_a_table_of_events_is_checked(table, message):
    with pytest.raises(tx.InputError, match=message):
        tx.Events(pd.DataFrame(table))


def test_a_storm_that_outlasts_the_season_is_cut_except_in_the_paper():
    rain = gauge({"2001-06-01": [1, 1, 1], "2001-09-30 23:00": [50] + [1] * 12})
    assert events_of(rain, season=[6, 7, 8, 9]).depth.max() == 50
    assert events_of(rain, season=[6, 7, 8, 9], paper=True).depth.max() == 1


def test_some_years_keep_their_events_and_their_empty_years():
    table = pd.DataFrame({"year": [2001, 2003, 2003, 2004], "depth": [1.0, 2, 5, 3]})
    events = tx.Events(table, years=range(2001, 2005), duration="1h")
    some = events.in_years([2003, 2002])
    assert some.annual_maxima().to_dict() == {2002: 0, 2003: 5} and some.n == 1
    assert some.duration == events.duration
    with pytest.raises(tx.InputError, match="1999 is no valid year.*2001-2004"):
        events.in_years([1999, 2001])


def test_every_table_from_a_record_has_the_month():
    record = tx.Record(gauge({"2001-02-28 23:40": [7, 1, 1], "2001-11-05": [2]}))
    assert tx.ordinary_events(record).table["month"].tolist() == [3, 11]
    assert tx.events_by_duration(record, ["1h"])["1h"].table["month"].tolist() == [3, 11]
    assert tx.wet_intervals(record, "10min").table["month"].tolist() == [2, 2, 3, 11]
