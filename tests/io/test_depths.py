"""Values that are not one step's depth, and ordinary oddities. Each remedy is followed too."""

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from tests.io.test_kinds import AIR, FINE, RAIN, same, table

HOBO = '"Plot Title: yard"\n'


def since_restart(rain, period, hour=0):
    ends = (rain.index - pd.Timedelta(hours=hour)).ceil(period)
    return rain.groupby(ends).cumsum()


def moving(rain, count):
    return rain.rolling(count, min_periods=1).sum().round(1)


@pytest.mark.parametrize("drizzle", [0, 0.013])
@pytest.mark.parametrize(
    ("period", "hour"), [("24h", 0), ("24h", 7), ("12h", 6), ("6h", 0), ("3h", 1), ("99999h", 0)]
)
def test_a_total_is_refused_whenever_it_restarts(heard, period, hour, drizzle):
    rain = RAIN + drizzle
    total = since_restart(rain, period, hour)
    with pytest.raises(tx.InputError, match="running total.*cumulative=True.*cumulative=False"):
        heard(table(total))
    same(heard(table(total), cumulative=True)[0].rain[1:], rain[1:])
    with pytest.raises(tx.InputError, match="running total"):
        tx.Record(total)


@pytest.mark.parametrize("capacity", [100, 254, 409.6])
def test_a_counter_that_rolls_over_loses_no_rain(heard, capacity):
    total = (RAIN.cumsum().round(1) % capacity).round(1)
    same(heard(table(total), cumulative=True)[0].rain[1:], RAIN[1:])


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "America/New_York", "Australia/Sydney"])
@pytest.mark.parametrize("period", ["%Y-%m-%d", "%Y-%m"])
def test_a_counter_that_restarts_on_the_local_clock_loses_no_rain(heard, zone, period):
    starts = (RAIN.index - pd.Timedelta("1h")).tz_localize("UTC").tz_convert(zone)
    total = RAIN.groupby(starts.strftime(period)).cumsum().round(1)
    found = heard(table(total), cumulative=True)[0].rain
    assert found.sum() == pytest.approx(RAIN.sum(), rel=0.001) and found.max() == RAIN.max()


def test_a_counter_that_falls_at_random_in_rain_is_refused(heard):
    emptied = (RAIN > 6).cumsum().shift(fill_value=0)
    total = (RAIN.groupby(emptied).cumsum() + 0.7).round(1)
    with pytest.raises(tx.InputError, match="falls .* during rain"):
        heard(table(total), cumulative=True)


def test_a_total_since_the_first_of_a_wet_month(heard):
    days = RAIN.resample("D").sum() + 0.3 * (np.arange(730) % 3 > 0)
    with pytest.raises(tx.InputError, match="running total"):
        heard(table(days.groupby(days.index.to_period("M")).cumsum()))


def test_a_total_that_wavers_has_no_gaps_and_may_be_in_metres(heard):
    waver = 0.002 * np.sin(np.arange(len(RAIN))) ** 2
    columns = {"time": RAIN.index, "rain (m)": (since_restart(RAIN, "12h") + waver).values / 1000}
    with pytest.raises(tx.InputError, match="running total"):
        heard(columns)
    np.testing.assert_allclose(heard(columns, cumulative=True)[0].rain[1:], RAIN[1:], atol=0.003)


@pytest.mark.parametrize(
    ("rain", "count", "window"), [(FINE, 6, "1h"), (RAIN, 2, "2h"), (RAIN, 24, "24h")]
)
def test_moving_sums_are_refused_and_a_step_picks_those_that_abut(heard, rain, count, window):
    sums = moving(rain, count)
    with pytest.raises(tx.InputError, match=f"moving sums over {window}.*--step {window}"):
        heard(table(sums))
    right = rain.resample(window, closed="right", label="right").sum()
    found = heard(table(sums), step=window)[0].rain
    same(found, right[: found.index[-1]])
    assert len(found) >= len(right) - 1
    same(heard(table(sums), cumulative=False, keep_suspect=True)[0].rain, sums)


def test_the_step_also_serves_for_moving_rates_and_for_wet_rows_alone(heard):
    sums = moving(FINE, 6)
    same(heard(table(sums), rain_unit="mm/h", step="1h")[0].rain, RAIN)
    found = heard(table(sums[sums > 0]), dry_steps="absent", step="1h")[0].rain
    same(found[found > 0], RAIN[RAIN > 0])


def test_totals_spread_evenly_over_their_steps_are_no_moving_sums(heard):
    spread = (RAIN / 6).reindex(FINE.index).bfill()
    same(heard(table(spread), step="1h")[0].rain, RAIN)


@pytest.mark.parametrize("header", ["rain last 1h (mm)", "rr1", "Hourly Rain", "precip_24hr"])
def test_a_header_that_contradicts_the_step_is_questioned(heard, header):
    columns = {"time": RAIN.index[::3], header: RAIN.values[::3]}
    assert "but the values are 3h apart" in heard(columns)[1]
    assert "apart" not in heard(columns, rain_unit="mm")[1]


@pytest.mark.parametrize("header", ["rain_60min", "rr1", "Hourly Rain", "rain (mm/h)", "rain 2"])
def test_a_header_that_agrees_with_the_step_is_not(heard, header):
    assert "apart" not in heard({"time": RAIN.index, header: RAIN.values})[1]


def test_the_column_for_the_step_is_chosen(heard):
    columns = {"time": RAIN.index, "rr3": moving(RAIN, 3).values, "rr1": RAIN.values}
    same(heard(columns | {"rain rate (mm/h)": 3 * RAIN.values})[0].rain, RAIN)


def test_imerg_holds_rates_for_the_half_hour_that_starts(heard):
    half = FINE.resample("30min", closed="right", label="right").sum()
    starts = half.index - pd.Timedelta("30min")
    same(
        heard({"time": starts, "GPM_3IMERGHHL_06_precipitationCal": 2 * half.values})[0].rain, half
    )
    with pytest.raises(tx.InputError, match="imerg.*--rain-unit"):
        heard(table(2 * half), "Source: IMERG Late Run\n")
    assert heard(table(2 * half), "Source: IMERG\n", rain_unit="mm/h")[0].rain.max() == half.max()


@pytest.mark.parametrize(
    ("is_total", "cumulative"), [(False, None), (False, False), (True, None), (True, True)]
)
def test_a_hobo_station_logs_depths_or_a_total(heard, is_total, cumulative):
    rain = FINE["2001-05":"2001-08"].copy()
    rain.iloc[0] = 0
    logged = rain.cumsum().round(1) if is_total else rain
    columns = {
        "Date Time, GMT+00:00": rain.index.strftime("%m/%d/%Y %H:%M"),
        "Rain, mm (LGR S/N: 1)": logged.values,
    }
    same(heard(columns, HOBO, cumulative=cumulative)[0].rain[1:], rain[1:])


def test_an_outage_of_a_hobo_station_is_not_dry(heard):
    rain = FINE["2001-05":"2001-06"].drop(FINE["2001-05-20":"2001-05-22"].index)
    columns = {"Date Time, GMT+00:00": rain.index.strftime("%m/%d/%Y %H:%M"), "Rain, mm": rain}
    same(heard(columns, HOBO)[0].rain, rain)


@pytest.mark.parametrize("header", ["showers (mm)", "convective_precipitation"])
def test_showers_are_added_unless_the_rain_includes_them(heard, header):
    showers = RAIN.where(RAIN > 2, 0).values
    record, said = heard(table(RAIN - showers, **{header: showers}))
    same(record.rain, RAIN)
    assert "were added" in said
    record, said = heard(table(RAIN - showers, **{header: showers}), rain_column="rain")
    same(record.rain, RAIN - showers)
    assert "were left out" in said
    record, said = heard(table(**{header: showers}))
    same(record.rain, RAIN)
    assert not said and "taken for part of it" in " ".join(record.notes)


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("Quality", "Good", "Suspect"), ("rain_flag", "", "INVALID"), ("QC", "no error", "error")],
)
def test_a_quality_column_is_heeded(heard, header, good, bad):
    rejected = RAIN > 8
    columns = table(**{header: np.where(rejected, bad, good)}, wind_flag="bad")
    record, said = heard(columns)
    same(record.rain, RAIN)
    assert f"{rejected.sum()} values as {bad!r}" in said and "wind" not in said
    same(heard(columns, drop_suspect=True)[0].rain, RAIN.mask(rejected))


def test_each_variable_has_the_quality_column_that_follows_it(heard):
    rows = pd.DataFrame(table(a="good", temp=AIR.values, b=np.where(AIR > 25, "bad", "good")))
    text = rows.to_csv(index=False, header=["time", "rain", "Quality", "temp", "Quality"])
    record, _ = heard(text, drop_suspect=True)
    same(record.rain, RAIN)
    same(record.temperature, AIR.mask(AIR > 25))


def test_a_rare_quality_code_is_named_and_a_mark_for_wet_steps_is_not(heard):
    assert "rare codes ['3']" in heard(table(qc=np.where(RAIN > 8, 3, 1)))[1]
    assert not heard(table(rain_flag=np.where(RAIN > 0, 1, 0)))[1]


def test_a_small_negative_code_is_a_trace(heard):
    trace = (RAIN == 0) & (RAIN.index.hour == 5)
    record, said = heard(table(RAIN.mask(trace, -0.1)))
    same(record.rain, RAIN)
    assert "trace" in said
    same(heard(table(RAIN.mask(trace, -0.1)), missing_values=-0.1)[0].rain, RAIN.mask(trace))
    same(heard(table((10 * RAIN).round().mask(trace, -1)), rain_unit="0.1mm")[0].rain, RAIN)
    with pytest.raises(tx.InputError, match="--missing-values.*trace"):
        heard(table(RAIN.mask(trace, -1)))


@pytest.mark.parametrize("separator", [" ", "\t"])
def test_a_header_over_two_lines(heard, separator):
    rows = [
        ["", "", "In", "Temp", "Hi", "Rain", ""],
        ["Date", "Time", "Temp", "Out", "Temp", "Rate", "Rain"],
    ]
    rain = RAIN["2001-06"]
    for stamp, depth in rain.items():
        rows.append([*f"{stamp:%F %R}".split(), 21, AIR[stamp], AIR[stamp] + 1, 4 * depth, depth])
    width = 20 if separator == " " else 0
    record, _ = heard("\n".join(separator.join(f"{c:>{width}}" for c in row) for row in rows))
    same(record.rain, rain)
    same(record.temperature, AIR[rain.index])


@pytest.mark.parametrize("minutes", [-4, -1, 3])
def test_a_logger_off_the_step_is_summed_to_the_nearest(heard, minutes):
    record, said = heard(table(FINE.shift(minutes, "min")), step="1h")
    same(record.rain, RAIN)
    assert f"{abs(minutes) * 60} s off" in said


def test_a_logger_that_restarts_at_another_minute(heard, tmp_path):
    parts = [FINE[:"2002-03"], FINE["2002-04":].shift(4, "min")]
    same(heard(table(pd.concat(parts)))[0].rain, FINE)
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for part, file in zip(parts, files, strict=True):
        part.rename_axis("time").to_csv(file)
    with pytest.warns(tx.TenaxWarning, match="240 s off"):
        same(tx.read_record(*files).rain, FINE)


def test_an_extra_row_loses_no_rain(heard):
    extra = pd.Series([0.7], [pd.Timestamp("2001-06-03 12:01")])
    right = FINE.add(extra.shift(-1, "min"), fill_value=0)
    same(heard(table(pd.concat([FINE, extra]).sort_index()))[0].rain, right)


@pytest.mark.parametrize("has_rows", [True, False])
def test_every_other_hour_lost_for_a_month_is_a_gap(heard, has_rows):
    month = RAIN.index.strftime("%Y-%m") == "2002-05"
    patchy = RAIN.mask(month & (RAIN.index.hour % 2 == 1))
    rows = table(patchy if has_rows else patchy.dropna())
    record, said = heard(rows)
    same(record.rain, patchy)
    assert "only every 2h" in said and "--step 1h" in said
    assert (
        heard(rows, step="1h")[0].rain.reindex(RAIN.index)["2002-05-02":"2002-05-30"].count() == 0
    )


def test_a_series_with_lost_hours_is_told_how_to_add_them():
    patchy = RAIN[(RAIN.index.strftime("%Y-%m") != "2002-05") | (RAIN.index.hour % 2 == 0)]
    with pytest.raises(tx.InputError, match=r"asfreq\('1h'\)"):
        tx.Record(patchy)
    assert tx.Record(patchy.asfreq("1h")).rain.count() == len(patchy)


@pytest.mark.parametrize(("repeats", "cause"), [(0, "is empty"), (300_000, "line is longer")])
def test_an_empty_file_and_an_endless_line(heard, repeats, cause):
    with pytest.raises(tx.InputError, match=cause):
        heard(" \n" + "0.1," * repeats)
