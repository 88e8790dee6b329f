import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from swmm.toolkit import solver

import tenaxlib as tx

QUICK = ("--bootstrap", 40, "--durations", "1h,6h")
RATIOS = ("--ratios", "10min=0.55,30min=0.85")
CATCHMENT = """
[OPTIONS]
FLOW_UNITS CMS
START_DATE 01/01/2000
END_DATE 01/02/2000
WET_STEP 00:01:00
[RAINGAGES]
gauge VOLUME 0:10 1.0 FILE "{file}" {station} MM
[SUBCATCHMENTS]
roof gauge drain 1 100 100 1 0
[SUBAREAS]
roof 0.01 0.1 0 0 100 OUTLET
[INFILTRATION]
roof 3 0.5 4 7 0
[OUTFALLS]
drain 0 FREE
"""


@pytest.fixture(scope="module")
def tables():
    def one(seed):
        record = tx.datasets.simulate_record(years=6, seed=seed)
        rain = record.rain.resample("1h", closed="right", label="right").sum().round(1)
        return pd.DataFrame({"rain": rain, "temperature": record.temperature}).rename_axis("time")

    return {"north": one(0), "south": one(1)}


@pytest.fixture
def folder(tables, tmp_path):
    for name, table in tables.items():
        (tmp_path / "gauges" / name).mkdir(parents=True)
        table[["rain"]].to_parquet(tmp_path / "gauges" / name / "rain.parquet")
        table[["temperature"]].to_parquet(tmp_path / "gauges" / name / "air.parquet")
    return tmp_path / "gauges"


def stations(run):
    assert run.exit_code == 0, run.stderr
    return {each["station"]: each for each in json.loads(run.stdout)["stations"]}


def test_sub_folders_and_a_station_column_give_the_same_table(tenax, tables, folder, tmp_path):
    pd.concat(tables, names=["station"]).reset_index().to_parquet(tmp_path / "all.parquet")
    by_folder = stations(tenax("design", folder, *QUICK, "--json"))
    by_column = stations(tenax("design", tmp_path / "all.parquet", *QUICK, "--json"))
    assert list(by_folder) == list(by_column) == ["north", "south"]
    assert by_folder["south"]["durations"] == by_column["south"]["durations"]
    assert by_folder["south"]["has_temperature"]


def test_a_table_with_a_column_for_each_gauge(tenax, tables, tmp_path):
    pd.DataFrame({name: table["rain"] for name, table in tables.items()}).to_csv(tmp_path / "w.csv")
    assert "--wide" in tenax("design", tmp_path / "w.csv").stderr
    assert len(stations(tenax("design", tmp_path / "w.csv", "--wide", *QUICK, "--json"))) == 2


def test_a_broken_station_is_skipped_by_name(tenax, folder):
    (folder / "east").mkdir()
    (folder / "east" / "rain.zip").write_bytes(b"PK\x03\x04 cut short")
    run = tenax("design", folder, *QUICK, "--json")
    (skipped,) = json.loads(run.stdout)["skipped"]
    assert skipped["station"] == "east" and "cannot be unpacked" in skipped["reason"]
    assert len(stations(run)) == 2 and "Skipped east" in run.stderr


def test_the_page_opens_with_the_answer_and_maps_the_region(tenax, folder, tmp_path):
    (folder / "list.csv").write_text("station,latitude,longitude\nnorth,47.6,8.9\nsouth,47.4,8.8\n")
    page, table = tmp_path / "d.html", tmp_path / "d.csv"
    tenax("design", folder, *QUICK, "--warming", 2, "--sliding", "-o", page, "--csv", table)
    text = page.read_text()
    assert text.index('class="answer"') < text.index("<table") < text.index("A map of the gauges")
    rows = pd.read_csv(table)
    assert set(rows["windows"]) == {"sliding windows"} and "local warming" in text
    assert all(f"<td>{depth:.1f}<small>" in text for depth in rows["recommended"])


def test_an_ensemble_widens_the_future_interval(tenax, folder, tmp_path):
    (tmp_path / "e.csv").write_text("delta_mu\n0\n2\n6\n")
    one, many = (
        stations(tenax("design", folder, *QUICK, "--json", *how))["north"]["durations"][0]
        for how in (("--warming", 2), ("--ensemble", tmp_path / "e.csv"))
    )
    one, many = one["return_levels"][0], many["return_levels"][0]
    assert many["projected"] == pytest.approx(one["projected"])
    assert many["projected_upper"] > 1.1 * one["projected_upper"]


def swmm_total(rain, series):
    model = rain.with_suffix(".inp")
    model.write_text(CATCHMENT.format(file=rain, station=series))
    solver.swmm_run(*(str(model.with_suffix(ending)) for ending in (".inp", ".rpt", ".out")))
    report = model.with_suffix(".rpt").read_text()
    return float(re.search(r"Total Precipitation \.+ +\S+ +(\S+)", report)[1])


def level(station, minutes, period):
    (duration,) = (each for each in station["durations"] if each["minutes"] == minutes)
    (row,) = (each for each in duration["return_levels"] if each["period"] == period)
    return row


@pytest.mark.parametrize("kind", ["chicago", "alternating-block", "euler-2"])
def test_swmm_reads_back_the_total(tenax, folder, tmp_path, kind):
    rain = tmp_path / "storm.dat"
    storm = ("--storm", rain, "--storm-type", kind, "--storm-step", "10min", *RATIOS)
    found = stations(tenax("design", folder, *QUICK, "--warming", 2.5, "--json", *storm))
    for series, column in {"south": "depth", "south_recommended": "recommended"}.items():
        total = swmm_total(rain, series)
        assert total == pytest.approx(level(found["south"], 360, 10)[column], abs=0.01)
    header = rain.read_text("utf-8").splitlines()[1]
    assert all(fact in header for fact in (kind, "10 years", "2.5 °C"))


def test_names_stay_text_and_stay_apart(tenax, tables, tmp_path):
    names = ["北山", "南川", "A 1", "a+1", "=1+1", "$1_$2", "a 1 recommended"]
    rain = tables["north"][["rain"]]
    gauges = {name: (np.roll(rain, 9000 * k) * (1 + k / 8)).ravel() for k, name in enumerate(names)}
    pd.DataFrame(gauges, rain.index).round(1).to_parquet(tmp_path / "w.parquet")
    storm, book = tmp_path / "s.dat", tmp_path / "t.xlsx"
    files = ("--storm", storm, "--storm-step", "10min", "--xlsx", book, "-o", tmp_path / "p.html")
    options = ("--wide", "--warming", 2, "--bootstrap", 0, "--durations", "1h", "--json")
    run = tenax("design", tmp_path / "w.parquet", *options, *RATIOS, *files)
    found = stations(run)
    assert list(found) == names and "Glyph" not in run.stderr
    series = re.findall(r"; Series (\S+) is (.+), today", storm.read_text("utf-8"))
    assert [name for _, name in series] == names
    for label, name in series:
        depth = level(found[name], 60, 10)["depth"]
        assert swmm_total(storm, label) == pytest.approx(depth, abs=0.01)
    cells = openpyxl.load_workbook(book).active["A"][1::2]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]


def test_a_site_is_all_that_is_handed_over(tenax, folder, tmp_path):
    (folder / "east").mkdir()
    (folder / "east" / "rain.zip").write_bytes(b"PK\x03\x04 cut short")
    page, table, storm = (tmp_path / name for name in ("p.html", "t.csv", "s.csv"))
    asked = ("design", folder, *QUICK, "--warming", 2, "--storm-period", 25, "--json")
    asked += ("--storm-duration", "4h")
    files = ("-o", page, "--title", "Mill <Lane>", "--csv", table, "--storm", storm)
    run = tenax(*asked, "--site", "south", *files)
    site = stations(run)
    assert list(site) == ["south"]
    assert site["south"]["durations"] == stations(tenax(*asked))["south"]["durations"]
    assert "Skipped east" in run.stderr

    row = level(site["south"], 240, 25)
    rain = pd.read_csv(storm)
    assert set(rain["station"]) == set(pd.read_csv(table)["station"]) == {"south"}
    assert rain["recommended"].sum() == pytest.approx(row["recommended"])
    assert rain.loc[0, ["period", "type", "warming"]].tolist() == [25, "chicago", 2]
    lead = json.loads(run.stdout)["summary"][0]
    assert f"25-year depth in 4h is {row['depth']:.0f} mm" in lead
    assert f"and {row['recommended']:.0f} mm after" in lead
    front, appendix = page.read_text("utf-8").split('id="appendix"')
    front = re.sub(r'"data:[^"]+"', "", front)
    assert "<h1>Mill &lt;Lane&gt;</h1>" in front and "The design storm." in front
    assert f"<strong>{row['recommended']:.1f} mm" in front
    assert "north" not in front and "north" in appendix and "Skipped east" in front


def test_the_workbook_converts_the_depths(tenax, folder, tmp_path):
    book = tmp_path / "t.xlsx"
    options = ("--site", "north", "--bootstrap", 0, "--warming", 2, "--xlsx", book, "--json")
    site = stations(tenax("design", folder, *options, *RATIOS))["north"]
    depth = level(site, 30, 50)["recommended"]
    *tables, formula, _, settings = pd.read_excel(book, sheet_name=None).values()
    found = [t.set_index(["climate", "minutes"]).loc[("2 °C warmer", 30)] for t in tables]
    # One millimetre in half an hour is 10,000 litres on a hectare in 1,800 seconds.
    assert [row["50 years"] for row in found] == pytest.approx([depth, 2 * depth, depth / 0.18])
    assert found[0]["borrowed"] and "ratios" in settings["setting"].tolist()
    a, b, c, worst, _ = formula.set_index(["climate", "period"]).loc["2 °C warmer", 50].iloc[1:]
    assert a / (30 + b) ** c == pytest.approx(2 * depth, rel=worst / 100 + 1e-9)


@pytest.mark.parametrize(("latitude", "is_far"), [(47.9, False), (56.4, True)])
def test_a_model_shows_its_changes_and_its_distance(tenax, folder, tmp_path, latitude, is_far):
    (folder / "list.csv").write_text("station,latitude,longitude\nnorth,47.4,8.8\n")
    days = pd.date_range("2001", "2024-12-31")
    rng = np.random.default_rng(0)
    rain = ("time", rng.exponential(3, len(days)), {"units": "mm/day"})
    air = ("time", rng.normal(10, 6, len(days)) + 2 * (days.year > 2012), {"units": "degC"})
    model = xr.Dataset({"pr": rain, "tas": air}, {"time": days, "lat": latitude, "lon": 8.8})
    model.to_netcdf(tmp_path / "m.nc")
    periods = ("--reference", "2001-2012", "--future", "2013-2024")
    run = tenax("design", folder, *QUICK, "--model-file", tmp_path / "m.nc", *periods)
    assert ("1001 km from north" in run.stderr) == is_far  # nine degrees of 111.2 km
    assert ("--point" in run.stderr) == is_far
    said = " ".join(run.stdout.split())
    changes = re.search(r"°C of local warming .* times the spread .* times as many storms", said)
    assert (run.exit_code, bool(changes)) == ((2, False) if is_far else (0, True))


@pytest.mark.parametrize("command", ["design", "report"])
def test_a_models_point_needs_a_site(tenax, folder, tmp_path, command):
    days = pd.date_range("2001", "2024-12-31")
    rng = np.random.default_rng(0)
    rain = (("time", "site"), rng.exponential(3, (len(days), 1)), {"units": "mm/day"})
    air = (("time", "site"), rng.normal(10, 6, (len(days), 1)), {"units": "degC"})
    places = {"time": days, "lat": ("site", [47.9]), "lon": ("site", [8.8])}
    xr.Dataset({"pr": rain, "tas": air}, places).to_netcdf(tmp_path / "m.nc")
    words = [command, *(folder / "north").iterdir(), "--bootstrap", 0, "-o", tmp_path / "p.html"]
    words += [
        "--model-file",
        tmp_path / "m.nc",
        "--reference",
        "2001-2012",
        "--future",
        "2013-2024",
    ]
    assert "--point LATITUDE,LONGITUDE" in tenax(*words).stderr
    assert tenax(*words, "--point", "47.5,8.9").exit_code == 0


def test_a_lone_thermometer_in_another_folder_serves_the_lone_gauge(tenax, folder):
    files = folder / "north/rain.parquet", folder / "north/air.parquet"
    (together,) = stations(tenax("design", *files, *QUICK, "--warming", 2, "--json")).values()
    moved = files[1].replace(folder / "south/air.parquet")
    (apart,) = stations(tenax("design", files[0], moved, *QUICK, "--warming", 2, "--json")).values()
    assert apart["durations"] == together["durations"] and apart["has_temperature"]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (("--csv", "t.XLSX"), "--xlsx"),
        (("--xlsx", "t.csv"), "End the name with .xlsx"),
        (("--ratios", "10min:0.6"), "10min=0.6"),
        (("--ratios", "10min=0.6,10min=0.5"), "each duration once"),
        (("--site", "west"), "north, south"),
        (("--storm", "s.dat", "--storm-step", "5min"), "--ratios"),
    ],
)
def test_bad_requests_write_nothing(tenax, folder, tmp_path, monkeypatch, words, advice):
    monkeypatch.chdir(tmp_path)
    run = tenax("design", folder, "--bootstrap", 0, *words)
    assert run.exit_code == 2 and advice in run.stderr
    assert list(tmp_path.iterdir()) == [folder]


def test_a_place_between_real_gauges_fits_on_a_screen(tenax, reference):
    files = [*reference.glob("knmi/uurgeg_2[46][0-9]_*"), reference / "knmi/stations.csv"]
    options = ("--warming", 2, "--bootstrap", 40, "--ratios", "5min=0.3,30min=0.8")
    run = tenax("design", *files, "--site", "52.4,5.0", *options)
    assert run.exit_code == 0 and len((run.stdout + run.stderr).splitlines()) <= 50
    assert re.search(r"^30min\* ", run.stdout, re.M) and re.search("^1h ", run.stdout, re.M)


def test_a_gev_stands_beside_depths_that_the_maxima_contradict(tenax, reference, tmp_path):
    page = tmp_path / "p.html"
    run = tenax("design", reference / "brize-norton", "--bootstrap", 0, "-o", page)
    assert "GEV, 100 years" in run.stdout and "A GEV fitted" in page.read_text("utf-8")


@pytest.mark.parametrize("command", ["design", "report"])
def test_a_sound_gauge_draws_few_warnings(tenax, reference, tmp_path, command):
    files = sorted(reference.glob("knmi/uurgeg_260_*"))
    run = tenax(command, *files, "--delta-mu", 2, "--bootstrap", 100, "-o", tmp_path / "p.html")
    assert run.stderr.count("Warning:") <= 5 and len(run.stderr.splitlines()) <= 10
    assert run.stdout.startswith("The 100-year depth in 1h is ")
    assert "(s)" not in run.stderr + (tmp_path / "p.html").read_text()


@pytest.mark.parametrize("command", ["fit", "idf"])
def test_the_expanded_interval_is_wider(tenax, folder, command):
    def uppers(*flags):
        run = tenax(command, *(folder / "north").iterdir(), "--bootstrap", 100, "--json", *flags)
        found = json.loads(run.stdout)
        found = found if command == "fit" else found["durations"][0]
        return pd.DataFrame(found["return_levels"])["upper"]

    plain = uppers("--no-expanded")
    assert len(plain) > 0 and (uppers() > plain).all()


def test_a_name_stays_text_in_the_table_and_the_storm(tenax, folder, tmp_path):
    (folder / "north").rename(folder / "=1+1")
    table, storm = tmp_path / "table.csv", tmp_path / "storm.csv"
    tenax("design", folder, *QUICK, "--csv", table, "--storm", storm)
    for path in (table, storm):
        assert path.read_bytes().startswith(b"station,minutes,")
        assert set(pd.read_csv(path)["station"]) == {"'=1+1", "south"}
