"""`tenax design --site`: the table of positions, and which warnings reach the terminal."""

import json
import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import tenaxlib as tx

QUICK = "--bootstrap", 0, "--durations", "1h", "--return-periods", 100
PLACES = {"4": (-27.6, -48.6), "3": (-27.0, -49.0), "Zürich": (-28.0, -49.2), "1": (-27.4, -49.6)}
HEADER = "station,latitude,longitude\n"
ROWS = "".join(f"{name},{north},{east}\n" for name, (north, east) in PLACES.items())
AT_THE_LAST = "--site", "-27.4,-49.6"


def summed(rain, step):
    return rain.resample(step, closed="right", label="right").sum().round(1)


@pytest.fixture(scope="module")
def rains():
    """Simulated hourly rain. Each gauge is wetter than the one before."""
    records = [tx.datasets.simulate_record(years=5, seed=seed) for seed in range(4)]
    sized = [summed((1 + k / 4) * record.rain, "1h") for k, record in enumerate(records)]
    return dict(zip(PLACES, sized, strict=True))


def designed(rains, durations=("1h",), places=PLACES, **options):
    records = {name: tx.Record(rain, location=places.get(name)) for name, rain in rains.items()}
    with tx.errors.quietly():
        return tx.design(records, durations, [100], replicates=0, **options)


@pytest.fixture(scope="module")
def right(rains):
    """The depth at the last gauge's position, with no file in the way."""
    return designed(rains).at(PLACES["1"]).table["depth"].item()


def save(rain, path):
    path.parent.mkdir(exist_ok=True)
    pd.DataFrame({"time": rain.index, "rain": rain.values}).to_parquet(path)


@pytest.fixture
def run(tenax, tmp_path, rains):
    """Gives the depth, or None, and what the terminal was told. The folders are a Mac's."""
    for name, rain in rains.items():
        save(rain, tmp_path / unicodedata.normalize("NFD", name) / "rain.parquet")

    def run(positions, *words):
        if positions:
            (tmp_path / "places.csv").write_text(positions, "utf-8")
        result = tenax("design", tmp_path, *QUICK, "--json", *(words or AT_THE_LAST))
        if result.exit_code:
            return None, result.stderr
        (site,) = json.loads(result.stdout)["stations"]
        return site["durations"][0]["return_levels"][0]["depth"], result.stderr

    return run


def with_column(header, cells):
    lines = (HEADER + ROWS).splitlines()
    return "\n".join(f"{cell},{line}" for cell, line in zip([header, *cells], lines, strict=True))


@pytest.mark.parametrize(
    "positions",
    [
        "Gauges of the district\n\n" + HEADER + ROWS,
        HEADER + ",degrees,degrees\n" + ROWS,
        "Station;Latitude (°);Longitude (°)\n" + ROWS.replace(",", ";").replace(".", ","),
        HEADER + ROWS + "closed,,\n",
        with_column("fid", [1, 2, 3, 4]),
        with_column("start date,annual rain (mm)", [f"200{k}-01-01,1500" for k in range(4)]),
    ],
    ids=["title", "units", "semicolons", "empty cells", "row numbers", "like a record"],
)
def test_positions_as_people_save_them(run, right, positions):
    assert run(positions)[0] == pytest.approx(right, rel=1e-3)


def test_positions_on_a_later_sheet(run, right, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these gauges"])
    sheet = book.create_sheet()
    for row in [HEADER.strip().split(","), *([name, *place] for name, place in PLACES.items())]:
        sheet.append(row)
    book.save(tmp_path / "places.xlsx")
    assert run("")[0] == pytest.approx(right, rel=1e-3)


def test_a_site_as_the_command_prints_it_or_as_the_table_names_it(run, right, rains):
    positions = with_column("name", ["Weir", "Bridge", "Lake", "Mill Lane"])
    assert run(positions, "--site", "27.4 S 49.6 W")[0] == pytest.approx(right, rel=1e-3)
    own = designed(rains).at("1").table["depth"].item()
    assert run(positions, "--site", "mill lane")[0] == pytest.approx(own, rel=1e-3)


def test_a_gauge_without_a_position_is_named(run):
    assert "1 has no position" in run(HEADER + ROWS.replace("\n1,", "\n11,"))[1]


def test_a_failed_run_still_tells_what_was_wrong_with_the_positions(run):
    depth, said = run(HEADER + ROWS.replace("-27.0,-49.0", "?,?").replace("-28.0", "456000"))
    assert depth is None and "places.csv" in said and "are not degrees" in said


def test_a_warning_reaches_the_sites_that_it_concerns(run, rains, tmp_path):
    save(rains["3"].mask(rains["3"] == rains["3"].max(), -999), tmp_path / "3/rain.parquet")
    assert "marked '-999'" in run(HEADER + ROWS, "--site", "-27.25,-49.35")[1]
    said = run(HEADER + ROWS, "--site", "4")[1]
    assert "marked '-999'" not in said and "on other gauges" in said


def test_a_file_that_cannot_be_read_concerns_every_site(run, tmp_path):
    (tmp_path / "1/earlier.zip").write_bytes(b"PK\x03\x04 and no more")
    assert "earlier.zip" in run(HEADER + ROWS, "--site", "1")[1]


def test_a_coarse_gauge_counts_at_its_place(rains):
    gauges = rains | {"1": summed(1.3 * rains["1"], "24h")}
    region = designed(gauges, ["24h"])
    with tx.errors.quietly():
        place, gauge = (region.at(site).table["depth"].item() for site in (PLACES["1"], "1"))
    assert place == pytest.approx(gauge, rel=0.05)


def test_an_unknown_location_is_no_location(rains):
    assert tx.Record(rains["1"], location=(np.nan, np.nan)).location is None


def test_a_storm_holds_the_depths_that_were_not_asked_for(rains):
    ratios = {"10min": 0.6, "30min": 0.85}
    storm = designed(rains, ["10min", "24h"], ratios=ratios).storm(100, "1", step="10min")
    hour = designed(rains).depths("1").squeeze()
    assert storm.rolling(6).sum().max() == pytest.approx(hour, rel=1e-6)


def test_a_ratio_beyond_the_longest_duration_gives_no_depth(run):
    words = "--site", "1", "--ratios", "10min=0.6,24h=2.2,48h=2.8", "--storm-duration", "48h"
    depth, said = run("", *words)
    assert depth is None and "--dry-gap" in said


def test_a_swmm_storm_states_its_date_and_is_not_read_back(run, tmp_path):
    words = "--site", "1", "--storm", tmp_path / "1/storm.dat"
    first, _ = run("", *words)
    assert "START_DATE 01/01/2000" in (tmp_path / "1/storm.dat").read_text()
    assert run("", *words)[0] == first


def test_idf_writes_no_csv_under_swmms_name(tenax, run, tmp_path):
    result = tenax("idf", tmp_path / "1/rain.parquet", "--storm", tmp_path / "storm.dat")
    assert result.exit_code == 2 and ".csv" in result.stderr
    assert not (tmp_path / "storm.dat").exists()


def test_a_name_that_xml_forbids_still_gives_a_workbook(tenax, rains, tmp_path):
    table = rains["1"].rename("rain").rename_axis("time").to_frame()
    table.assign(station="Mill\ufffeLane").to_csv(tmp_path / "rain.csv")
    tenax("design", tmp_path / "rain.csv", *QUICK, "--xlsx", tmp_path / "table.xlsx")
    assert openpyxl.load_workbook(tmp_path / "table.xlsx").sheetnames


@pytest.mark.parametrize("what", ["return periods", "durations", "gauges"])
def test_the_limits_are_refused_at_once(rains, what):
    record = tx.Record(rains["1"])
    arguments = {
        "return periods": (record, None, range(2, 203)),
        "durations": (record, [f"{minutes}min" for minutes in range(60, 261)]),
        "gauges": (dict.fromkeys(range(2001), record),),
    }
    with pytest.raises(tx.InputError, match=f"{what}, and the limit is"):
        tx.design(*arguments[what])


def test_a_map_across_the_date_line(rains):
    fiji = [(-16.5, 179.6), (-16.9, 179.9), (-16.7, -179.8), (-17.1, -179.6)]
    result = designed(rains, places=dict(zip(rains, fiji, strict=True)))
    assert np.ptp(tx.plots.design_map(result, ax=Figure().subplots()).get_xlim()) < 3
