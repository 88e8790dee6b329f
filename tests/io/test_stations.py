import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from tenaxlib.io.options import EVERY_COLUMN, Options
from tenaxlib.io.stations import read_stations

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")


def write(path, column="rain", start="2001-01-01"):
    path.parent.mkdir(parents=True, exist_ok=True)
    values = np.tile([0, 0, 0.4, 2.3, 1.7, 0.2, 0], 30) + 10 * (column != "rain")
    times = pd.date_range(start, periods=len(values), freq="h", name="time")
    pd.DataFrame({column: values}, times).to_csv(path)
    return path


def read(*paths):
    return read_stations(paths, Options())


@pytest.mark.parametrize("given", ["", "data", "data/rain.csv"])
def test_folders_with_the_same_inner_name_are_two_gauges(tmp_path, given):
    write(tmp_path / "Alpha/data/rain.csv")
    write(tmp_path / "Beta/data/rain.csv", start="2002-01-01")
    write(tmp_path / "Beta/data/air.csv", "temperature", "2002-01-01")
    air = tmp_path / "Beta/data/air.csv"
    records = read(tmp_path / "Alpha" / given, tmp_path / "Beta" / given, air).records
    assert list(records) == ["Alpha/data", "Beta/data"]
    assert [record.temperature is None for record in records.values()] == [True, False]


def test_folders_for_years_and_for_temperature_are_one_gauge(tmp_path):
    write(tmp_path / "2001/north/rain.csv")
    write(tmp_path / "2002/north/rain.csv", start="2002-01-01")
    write(tmp_path / "air/north/air.csv", "temperature")
    records = read(*tmp_path.iterdir()).records
    assert list(records) == ["north"] and records["north"].temperature is not None
    assert set(records["north"].rain.index.year) == {2001, 2002}


@pytest.mark.parametrize("is_apart", [False, True])
def test_one_thermometer_serves_a_wide_tables_gauges(tmp_path, is_apart):
    rain = pd.read_csv(write(tmp_path / "w.csv"), index_col="time")["rain"]
    table = pd.DataFrame({"A": rain, "T": 2 * rain})  # a gauge may be called T
    air = pd.DataFrame({"temperature": 6 * np.sin(np.arange(len(rain)) / 9)}, rain.index).round(1)
    if is_apart:
        air.to_csv(tmp_path / "air.csv")
    (table if is_apart else table.join(air)).to_csv(tmp_path / "w.csv")
    found = read_stations([tmp_path], Options(rain_column=EVERY_COLUMN))
    assert list(found.records) == ["A", "T"] and not found.skipped
    assert [record.temperature.min() for record in found.records.values()] == [-6, -6]


def test_a_broken_namesake_is_reported(tmp_path):
    write(tmp_path / "Alpha/data/rain.csv")
    (tmp_path / "Beta/data").mkdir(parents=True)
    (tmp_path / "Beta/data/rain.csv").write_text("broken")
    (name,) = read(tmp_path / "Alpha", tmp_path / "Beta").skipped
    assert name.endswith("Beta/data")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_positions_come_from_a_spreadsheets_list(tmp_path, ending):
    write(tmp_path / "260/rain.csv")
    rows = {"Station": [260, 7], "Station height": [2, 260], "Lat": [52.1, 51], "Lon": [-5.18, 6]}
    if ending == "csv":
        pd.DataFrame(rows).to_csv(tmp_path / "list.csv", sep=";", decimal=",", index=False)
    else:
        pd.DataFrame(rows).to_excel(tmp_path / "list.xlsx", index=False)
    assert read(tmp_path).records["260"].location == (52.1, -5.18)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_a_list_of_positions_may_have_any_encoding(tmp_path, encoding):
    write(tmp_path / "Görlitz/rain.csv")
    (tmp_path / "list.csv").write_text("name;lat;lon\nGörlitz;51,16;14,95\n", encoding)
    assert read(tmp_path).records["Görlitz"].location == (51.16, 14.95)


def test_positions_in_metres_are_not_used(tmp_path):
    write(tmp_path / "a/rain.csv")
    (tmp_path / "list.csv").write_text("station,latitude,longitude\na,456000,140000\n")
    with pytest.warns(tx.TenaxWarning, match="list.csv.* are not degrees"):
        assert read_stations([tmp_path], Options()).records["a"].location is None
