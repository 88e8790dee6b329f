"""Exports of kinds that people bring. Each is written from a series whose values we know."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import tenaxlib as tx
from tests.io.test_kinds import AIR, RAIN, same, table

JUNE = RAIN["2001-05-20":"2001-07-10"]
DAILY = RAIN.resample("D").sum().round(1)


@pytest.mark.parametrize("between", ["-", " - ", "–", " to "])
def test_a_range_of_times_is_stamped_at_its_end(heard, between):
    starts = JUNE.index - pd.Timedelta("1h")
    hours = [f"{hour:02}:00{between}{hour + 1:02}:00" for hour in starts.hour]
    same(heard({"Date": starts.date, "Time": hours, "Rain (mm)": JUNE.values})[0].rain, JUNE)


@pytest.mark.parametrize("halves", [("a", "p"), (" AM", " PM"), (" a.m.", " p.m.")])
def test_a_clock_of_twelve_hours(heard, halves):
    clock = [f"{time:%I:%M}{halves[time.hour // 12]}".lstrip("0") for time in JUNE.index]
    same(heard({"Date": JUNE.index.date, "Time": clock, "Rain": JUNE.values})[0].rain, JUNE)


def test_a_clock_that_cannot_be_read_is_named_and_the_advice_reads_it(heard):
    columns = {"Date": JUNE.index.date, "Time": JUNE.index.strftime("%H|%M"), "Rain": JUNE.values}
    with pytest.raises(tx.InputError, match="cannot be read.*time_format") as refusal:
        heard(columns)
    assert "overlap" not in str(refusal.value)
    same(heard(columns, time_format="%Y-%m-%d %H|%M")[0].rain, JUNE)


@pytest.mark.parametrize("spelling", ["%Y%m%d:%H%M", "%j/%Y-%H", "%Hh on %m~%d~%Y"])
def test_time_format_reads_any_spelling(heard, spelling):
    columns = {"when": JUNE.index.strftime(spelling), "rain": JUNE.values}
    same(heard(columns, time_column="when", time_format=spelling)[0].rain, JUNE)


def test_time_format_settles_day_and_month_and_knows_24_hours(heard):
    text = "time,rain\n02/03/2020 23:00,0.4\n02/03/2020 24:00,1.5\n02/04/2020 01:00,0\n"
    rain = heard(text, time_format="%m/%d/%Y %H:%M")[0].rain
    assert rain["2020-02-04 00:00"] == 1.5
    with pytest.raises(tx.InputError, match="data row 1 is not spelled"):
        heard(text, time_format="%Y-%m-%d %H:%M")


def test_a_stamp_in_columns_of_unknown_names_is_read_as_advised(heard):
    time = JUNE.index
    columns = {"Year": time.year, "m": time.month, "d": time.day, "Time": time.strftime("%H:%M")}
    columns["Rain (mm)"] = JUNE.values
    with pytest.raises(tx.InputError, match="time_column"):
        heard(columns)
    same(heard(columns, time_column="Year,m,d,Time")[0].rain, JUNE)


@pytest.mark.parametrize("options", [{}, {"station_id": "17"}])
def test_stations_under_an_unknown_heading_are_read_as_advised(heard, options):
    both = pd.concat([JUNE, 2 * JUNE])
    columns = table(both, NUM_POSTE=np.repeat([9, 17], len(JUNE)))
    with pytest.raises(tx.InputError, match="station_column"):
        heard(columns, **options)
    same(heard(columns, station_column="NUM_POSTE", station_id=17)[0].rain, 2 * JUNE)
    with pytest.raises(tx.InputError, match="No table has a column 'POSTE'"):
        heard(table(JUNE), station_column="POSTE")


@pytest.mark.parametrize(("header", "options"), [("RS_05", {}), ("NEW", {"rain_column": "NEW"})])
def test_any_column_of_a_dwd_file_can_be_read(heard, header, options):
    rain = JUNE.set_axis(pd.date_range("2011-06-01", periods=len(JUNE), freq="5min"))
    columns = {"STATIONS_ID": 7, "MESS_DATUM": rain.index.strftime("%Y%m%d%H%M")}
    same(heard(columns | {"RS_IND_05": 1, header: rain.values}, **options)[0].rain, rain)


def test_a_mark_that_closes_every_line(heard):
    rows = [f"hm,{time:%Y-%m-%d,%H:%M},{depth},#" for time, depth in JUNE.items()]
    same(heard("\n".join(["hm,Date,Time,Rain in mm,#", *rows]))[0].rain, JUNE)


@pytest.mark.parametrize("header", ["rain", "Wert"])
@pytest.mark.parametrize("dry", ["-", "–", "--", ""])
def test_dashes_are_dry_if_the_user_says_so(heard, header, dry):
    columns = {"time": JUNE.index, header: [depth or dry for depth in JUNE]}
    same(heard(columns, dry_steps="empty")[0].rain, JUNE)


def test_the_users_own_mark_counts_while_a_column_is_guessed(heard):
    columns = {"Datum": JUNE.index, "Wert": [*JUNE.values[:-1], "Lücke"]}
    with pytest.raises(tx.InputError, match="missing_values"):
        heard(columns)
    same(heard(columns, missing_values="Lücke")[0].rain[:-1], JUNE[:-1])


def test_values_from_a_weather_model_are_no_measurements(heard):
    modelled = JUNE.index.month == 7
    columns = table(JUNE, rain_source=np.where(modelled, "metno_forecast", "isd_lite"))
    same(heard(columns)[0].rain, JUNE.mask(modelled))
    same(heard(columns, keep_suspect=True)[0].rain, JUNE)


def test_a_form_with_its_dates_filled_in_ahead(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Rain (mm)"])
    for day, depth in DAILY.items():
        reading = [pd.Timestamp("07:00").time(), depth] if day.weekday() < 5 else []
        book.active.append([day, *reading])
    book.save(tmp_path / "form.xlsx")
    read = DAILY[DAILY.index.day_of_week < 5]
    same(tx.read_record(tmp_path / "form.xlsx").rain.dropna(), read.shift(freq="7h"))


def test_another_alphabet_is_read_as_advised(tmp_path):
    path = tmp_path / "kma.csv"
    columns = {"일시": JUNE.index, "강수량(mm)": JUNE.values, "풍속": 1}
    pd.DataFrame(columns).to_csv(path, index=False, encoding="cp949")
    with pytest.raises(tx.InputError, match="encoding"):
        tx.read_record(path, rain_column="강수량(mm)")
    same(tx.read_record(path, rain_column="강수량(mm)", encoding="cp949").rain, JUNE)


def test_a_web_page_is_called_one(heard):
    with pytest.raises(tx.InputError, match="HTML"):
        heard(pd.DataFrame(table(JUNE[:50])).to_html(index=False))


def test_a_line_break_in_the_first_rows_name(heard):
    same(heard(table(JUNE, station="Mill\nLane"))[0].rain, JUNE)


def dataset(**variables):
    """Each variable is a series with its attributes."""
    return xr.Dataset(
        {
            name: xr.DataArray(series.rename_axis("time"), attrs=attributes)
            for name, (series, attributes) in variables.items()
        }
    )


@pytest.mark.parametrize("part", ["convective", "stratiform"])
def test_a_part_of_a_models_rain_is_not_taken_for_all(tmp_path, part):
    name = f"lwe_thickness_of_{part}_precipitation_amount"
    some = 0.4 * JUNE, {"units": "mm", "standard_name": name}
    whole = JUNE, {"units": "mm", "standard_name": "lwe_thickness_of_precipitation_amount"}
    dataset(a=some).to_netcdf(tmp_path / "part.nc")
    with pytest.raises(tx.InputError, match="part of the rain alone"):
        tx.read_record(tmp_path / "part.nc")
    same(tx.read_record(tmp_path / "part.nc", rain_column="a").rain, 0.4 * JUNE)
    same(tx.Record(dataset(a=some, b=whole)).rain, JUNE)


def test_depths_are_not_taken_for_a_running_total(heard):
    with pytest.raises(tx.InputError, match="no running total"):
        heard(table(), cumulative=True)
    data = dataset(pr=(RAIN, {"units": "mm"}))
    with pytest.warns(tx.TenaxWarning, match="leave that out for other rain"):
        result = tx.fit_grid(data, ["1h"], model="smev", cumulative=True)
    assert result["return_level"].isnull().all()


def test_a_climate_shift_does_not_sum_running_totals():
    so_far = RAIN.groupby(RAIN.index.ceil("D")).cumsum()
    data = dataset(pr=(so_far, {"units": "mm"}), tas=(AIR, {"units": "degC"}))
    with pytest.raises(tx.InputError, match="count the same rain again"):
        tx.climate_shift(data, data)


@pytest.mark.parametrize(("attributes", "late"), [({}, 1), ({"cell_methods": "time: sum"}, 0)])
def test_era5_lands_total_at_midnight_is_the_day_befores(tmp_path, attributes, late):
    rain = DAILY / 1000, {"units": "m", **attributes}
    air = AIR.resample("D").mean(), {"units": "degC"}
    dataset(tp=rain, t2m=air).to_netcdf(tmp_path / "era5.nc")
    with tx.errors.quietly():
        (days,) = tx.read_daily_model(tmp_path / "era5.nc").values()
    wettest = days.loc[days["rain"].idxmax(), ["year", "month", "day"]].astype(int)
    assert pd.Timestamp(*wettest) == DAILY.idxmax() - pd.Timedelta(days=late)
