"""Faults that users of similar tools have reported, put into a simulated hourly record."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx


@pytest.fixture(scope="module")
def fine():
    return tx.datasets.simulate_record(years=4, start=2001)


@pytest.fixture(scope="module")
def clean(fine):
    rain = fine.rain.resample("1h", closed="right", label="right").sum().round(1)["2001":"2004"]
    frame = pd.DataFrame({"rain": rain, "temperature": fine.temperature.round(1)})
    return frame.dropna().rename_axis("time")


@pytest.fixture
def save(tmp_path):
    def save(table, name="gauge.csv"):
        table.to_csv(tmp_path / name)
        return tmp_path / name

    return save


@pytest.fixture
def fit(tenax):
    def fit(*words):
        result = tenax("fit", *words, "--json", "--bootstrap", 0, "--b", "zero")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return fit


def read(*paths, **options):
    """The record and its warnings, which must all be among its notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        record = tx.read_record(*paths, **options)
    messages = [str(warning.message) for warning in caught]
    assert set(messages) <= set(record.notes)
    return record, "\n".join(messages)


def on_clock(table, zone):
    return table.tz_localize("UTC").tz_convert(zone).tz_localize(None)


def same(series, expected):
    assert series.index.tz_localize(None).equals(expected.index)
    np.testing.assert_array_equal(series, expected)


def test_the_clean_file_raises_no_doubt(save, clean):
    record = tx.read_record(save(clean))
    same(record.rain, clean["rain"])
    assert record.notes == ()


@pytest.mark.parametrize("zone", ["Europe/Zurich", "America/Chicago", "Australia/Sydney"])
def test_the_doubled_hour_of_daylight_saving(save, clean, zone):
    path = save(on_clock(clean, zone))
    with pytest.raises(tx.InputError, match="occurs twice.*4 such.*--time-zone"):
        tx.read_record(path)
    record = tx.read_record(path, time_zone=zone)
    same(record.rain, clean["rain"])
    same(record.temperature, clean["temperature"])
    assert "4 of them in the repeated hour" in record.notes[0]


def test_daylight_saving_in_ten_minute_rows_newest_first_or_ended_by_the_old_clock(save, fine):
    rain = fine.rain["2002-03":"2002-11"].rename("rain")
    local = on_clock(rain, "Europe/Zurich")
    old_clock = on_clock(rain.shift(freq="-10min"), "Europe/Zurich").shift(freq="10min")
    for table in (local, local[::-1], old_clock):
        same(read(save(table), time_zone="Europe/Zurich")[0].rain, rain)


def test_the_missing_hour_of_daylight_saving(save, clean):
    local = on_clock(clean[["rain"]], "Europe/Zurich")
    path = save(local[~local.index.duplicated()])  # the logger keeps one of the doubled hours
    assert "lacks the hour after 2001-03-25 01:00" in read(path)[1]
    record, said = read(path, time_zone="Europe/Zurich")
    assert "4 rain stamps in the doubled hour" in said
    same(record.rain, clean["rain"][~local.index.duplicated()])


def test_a_logger_on_standard_time_is_not_given_daylight_saving(save, clean):
    with pytest.raises(tx.InputError, match="does not exist in Europe/Zurich.*UTC\\+1"):
        tx.read_record(save(clean), time_zone="Europe/Zurich")


def test_rain_and_temperature_in_different_time_zones(save, clean, fit):
    rain = save(on_clock(clean["rain"], "UTC"), "rain.csv")
    warmth = save(on_clock(clean["temperature"], "Etc/GMT-10"), "warmth.csv")
    assert "its clock is not local time" in read(rain, warmth)[1]
    aligned = fit(rain, warmth, "--time-zone", "UTC", "--temperature-time-zone", "+10:00")
    assert aligned["return_levels"] == fit(save(clean))["return_levels"]
    stated = save(clean["rain"].rename_axis("time (UTC)"), "stated.csv")
    with pytest.raises(tx.InputError, match="warmth.csv has no time zone.*--temperature-time-z"):
        tx.read_record(stated, warmth)
    record = tx.read_record(stated, warmth, time_zone="UTC+10")
    same(record.rain, clean["rain"])
    same(record.temperature, clean["temperature"])


def test_overlapping_files(save, clean):
    early, late = clean.iloc[:500].copy(), clean.iloc[400:900].copy()
    early.iloc[450] = np.nan
    record, said = read(save(late, "late.csv"), first := save(early, "early.csv"))
    same(record.rain, clean["rain"].iloc[:900])
    assert "100 rain rows were counted once" in said
    late.iloc[3, 0] += 5
    with pytest.raises(tx.InputError, match="conflict in 1 rain value.*--overlap"):
        tx.read_record(first, second := save(late, "late.csv"))
    for overlap, table in (("first", early), ("last", late)):
        record, said = read(first, second, overlap=overlap)
        assert record.rain.iloc[403] == table["rain"][clean.index[403]]
        assert "1 differed" in said


@pytest.mark.parametrize("stamp", ["end", "start"])
@pytest.mark.parametrize("order", ["coarse first", "fine first"])
def test_a_step_that_changes_in_mid_record(save, fine, clean, stamp, order):
    hours, tens = clean["rain"], fine.rain.rename("rain")
    if order == "coarse first":
        parts = (
            hours["2002-01-01 01:00":"2002-01-20 00:00"],
            tens["2002-01-20 00:10":"2002-06-01 00:00"],
        )
    else:
        parts = (
            tens["2002-01-01 00:10":"2002-05-10 00:00"],
            hours["2002-05-10 01:00":"2002-06-01 00:00"],
        )
    shifted = [part.shift(freq=-part.index.diff()[1] * int(stamp == "start")) for part in parts]
    path = save(pd.concat(shifted))
    with pytest.raises(tx.InputError, match="step changes.*--step 1h.*--step 10min"):
        tx.read_record(path, stamp=stamp)
    record, said = read(path, step="1h", stamp=stamp)
    same(record.rain, hours["2002-01-01 01:00":"2002-06-01 00:00"])
    assert "were summed" in said
    record, said = read(path, step="10min", stamp=stamp)
    same(record.rain, max(parts, key=len))
    assert f"{min(map(len, parts))} rain rows in steps of 1h" in said


def test_hourly_sums_padded_to_ten_minutes(save, clean):
    hours = clean["rain"]["2002"]
    record, said = read(save(hours.asfreq("10min")))
    same(record.rain, hours)
    assert "empty rows between values 1h apart" in said
    assert "only on the full hour" in read(save(hours.asfreq("10min", fill_value=0)))[1]


def test_an_incomplete_hour_is_missing_and_not_a_smaller_sum(save):
    rain = pd.Series([1, 2, 0] * 8, pd.date_range("2020-01-01 00:10", periods=24, freq="10min"))
    record, said = read(save(rain.drop(rain.index[7]).rename("rain")), step="1h")
    np.testing.assert_array_equal(record.rain, [6, np.nan, 6, 6])
    assert "1 of these are incomplete" in said


@pytest.mark.parametrize("how", ["absent", "empty"])
def test_a_log_that_lists_only_the_wet_steps(save, clean, how):
    wet = clean["rain"].where(clean["rain"] > 0)
    path = save(wet.dropna() if how == "absent" else wet)
    with pytest.raises(tx.InputError, match=f"only the wet steps.*--dry-steps {how}"):
        tx.read_record(path)
    record, said = read(path, dry_steps=how)
    span = (
        slice(wet.first_valid_index(), wet.last_valid_index()) if how == "absent" else slice(None)
    )
    same(record.rain, clean["rain"][span])
    assert f"{wet[span].isna().sum()} " in said and "taken as dry" in said


def test_the_tips_of_a_bucket_are_summed_into_steps(save):
    tips = pd.to_datetime([f"2020-06-01 10:{t}" for t in ("03:17", "09:59", "10:00", "31:05")])
    path = save(pd.Series(0.2, tips, name="rain"))
    with pytest.raises(tx.InputError, match="--step"):
        tx.read_record(path, dry_steps="absent")
    assert read(path, dry_steps="absent", step="10min")[0].rain.tolist() == [0.6, 0, 0, 0.2]


def test_gaps_turned_into_zeros(save, clean, fit):
    table = clean.copy()
    table.loc["2002-04":"2002-08"] = 0.0
    path = save(table)
    record, said = read(path)
    assert "zero throughout 1 long spell" in said and "--keep-suspect" in said
    assert record.temperature["2002-04":"2002-08"].isna().all() and "exactly zero" in said
    assert fit(path)["dropped_years"] == [2002]
    assert 2002 in fit(path, "--keep-suspect")["valid_years"]


def test_a_dry_spell_that_could_be_a_drought_is_kept_unless_the_user_sets_a_limit(save, clean):
    rain = clean["rain"].copy()
    rain["2002-04":"2002-05"] = 0.0
    record, said = read(path := save(rain))
    assert record.rain.notna().all() and "--max-dry" in said
    assert read(path, max_dry="50D")[0].rain["2002-04":"2002-05"].isna().all()


def test_a_dry_season_that_comes_every_year_is_not_questioned(save, clean):
    rain = clean["rain"].mask(clean.index.month.isin([6, 7, 8, 9]), 0)
    assert tx.read_record(save(rain)).notes == ()


def test_hydrological_years(save, clean, fit):
    path = save(clean["2001-10":"2004-09"])
    calendar, water = fit(path), fit(path, "--year-start", 10)
    assert calendar["dropped_years"] == [2001, 2004]
    assert any("2001, 2004" in warning for warning in calendar["warnings"])
    assert (water["valid_years"], water["dropped_years"]) == ([2001, 2002, 2003], [])


@pytest.mark.parametrize(
    ("option", "message"), [("--duration", "not a multiple"), ("--step", "cannot give depths")]
)
def test_daily_data_with_a_ten_minute_question(save, clean, tenax, option, message):
    daily = clean.resample("D").agg({"rain": "sum", "temperature": "mean"})
    result = tenax("fit", save(daily), option, "10min")
    assert result.exit_code == 2 and message in result.stderr and "24h" in result.stderr


def test_temperature_that_ends_before_the_rain_does(save, clean, fit):
    result = fit(save(clean["rain"], "rain.csv"), save(clean["temperature"][:"2003"], "warm.csv"))
    events = tx.ordinary_events(tx.Record(clean["rain"]), covariate=None).table
    late = (events["peak"] > "2004-01-01 00:00").sum()
    assert result["events_without_temperature"] == late > 0
    assert any(f"{late} of {len(events)} events have no temp" in w for w in result["warnings"])


@pytest.mark.parametrize("reset", ["D", "Y", None])
def test_a_running_total_mistaken_for_depths(save, clean, reset):
    rain = clean["rain"]
    total = (rain.groupby(rain.index.to_period(reset)) if reset else rain).cumsum().round(1)
    path = save(total)
    with pytest.raises(tx.InputError, match="running total.*--cumulative"):
        tx.read_record(path)
    record, said = read(path, cumulative=True)
    assert "turned into depths" in said
    at_reset = (rain.index.hour == 0) & (rain > 0) & bool(reset)
    np.testing.assert_array_equal(record.rain[~at_reset][1:], rain[~at_reset][1:])
    assert (record.rain.fillna(0) <= rain).all()


def test_an_impossible_spike(save, clean, fit):
    table = clean.copy()
    table.iloc[5000] = [850, 85]
    spiked = fit(save(table))
    table.iloc[5000] = np.nan
    assert spiked["return_levels"] == fit(save(table))["return_levels"]
    assert "1 rain value exceeds 420 mm in 1h" in spiked["warnings"][0]
    assert "1 temperature value outside" in spiked["warnings"][1]


def test_an_unlikely_spike_is_refused_with_remedies_that_work(save, clean):
    rain = clean["rain"].copy()
    rain.iloc[5000] = 250
    path = save(rain)
    with pytest.raises(tx.InputError, match="tenth largest.*--keep-suspect.*--drop-suspect"):
        read(path)
    assert read(path, keep_suspect=True)[0].rain.max() == 250
    assert read(path, drop_suspect=True)[0].rain.max() == clean["rain"].max()
    assert read(path, max_rain=200)[0].rain.max() == clean["rain"].max()


@pytest.mark.parametrize(
    ("factor", "doubt", "unit"), [(1 / 25.4, "inches", "in"), (10, "mm/h", "0.1mm")]
)
def test_unstated_units_are_refused_by_the_annual_total(save, clean, factor, doubt, unit):
    path = save(clean["rain"] * factor)
    with pytest.raises(tx.InputError, match=f"Is it in {doubt}.*--rain-unit mm"):
        read(path)
    assert read(path, rain_unit=unit)[0].rain.sum() == pytest.approx(clean["rain"].sum())


def test_a_table_of_several_stations(save, clean):
    part = clean.iloc[:99]
    path = save(pd.concat([part.assign(station="Mill"), (part + 1).assign(station="Weir")]))
    with pytest.raises(tx.InputError, match=r"\['Mill', 'Weir'\].*--station-id"):
        tx.read_record(path)
    record = tx.read_record(path, station_id="mill")
    same(record.temperature, part["temperature"])
    assert record.station == "Mill"
