"""What every command must refuse, and what it must leave as it was."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tenaxlib as tx

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
QUICK = ("--bootstrap", 0, "--durations", "1h,2h")


@pytest.fixture(scope="module")
def gauge(tmp_path_factory):
    record = tx.datasets.simulate_record(years=12)
    table = record.rain.resample("1h").sum().to_frame("rain")
    path = tmp_path_factory.mktemp("gauge") / "gauge.parquet"
    table.assign(temperature=record.temperature).rename_axis("time").to_parquet(path)
    return path


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("victim", "words"),
    [
        ("in/b.csv", "design in --csv in/b.csv"),
        ("in/b.dat", "design in --storm in/../in/b.dat"),
        ("in/b.html", "design in -o in/b.html"),
        ("b.csv", "design in --ensemble b.csv --csv b.csv"),
        ("b.csv", "idf b.csv --storm b.csv"),
        ("r_tables/shifts.csv", "report in --ensemble r_tables/shifts.csv -o r.html"),
        ("b.nc", "grid a.nc --warming b.nc -o b.nc"),
        ("b.nc", "grid a.nc --n-factor b.nc -o b.nc"),
        ("b.png", "evaluate --observed b.* --simulated a.nc --plot b.png"),
    ],
)
def test_no_output_replaces_an_input_even_if_it_cannot_be_read(tenax, victim, words):
    for folder in ("in", "r_tables"):
        Path(folder).mkdir()
    Path(victim).write_text("precious")
    done = tenax(*words.split())
    assert done.exit_code == 2 and "is an input" in done.stderr
    assert Path(victim).read_text() == "precious"


def test_an_input_is_known_under_another_name(tenax):
    Path("in").mkdir()
    Path("b.csv").write_text("precious")
    os.link("b.csv", "in/linked.csv")
    assert "is an input" in tenax("design", "in", "--csv", "b.csv").stderr


def test_a_run_may_replace_its_own_results_in_the_folder_that_it_reads(tenax, gauge):
    Path("a.parquet").write_bytes(gauge.read_bytes())
    for _ in range(2):
        done = tenax("design", ".", *QUICK, "--csv", "t.csv", "--storm", "s.dat", "-o", "p.html")
        assert done.exit_code == 0, done.stderr


@pytest.mark.parametrize("words", ["grid a.nc", "idf a --csv b.csv", "report a"])
def test_a_folder_that_cannot_be_written_is_refused_before_the_work(tenax, monkeypatch, words):
    def refuse(*_):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr("pathlib.Path.touch", refuse)
    done = tenax(*words.split())
    assert done.exit_code == 2 and "Read-only file system" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signal")
def test_a_signal_during_the_writing_leaves_nothing_behind(gauge):
    Path("t.csv").write_text("earlier")
    script = "import os; os.fsync = lambda _: os.kill(os.getpid(), 15); import tenaxlib.cli as c"
    words = ["idf", gauge, *QUICK, "--csv", "t.csv"]
    done = subprocess.run([sys.executable, "-c", f"{script}; c.app()", *map(str, words)])
    assert done.returncode == 128 + signal.SIGTERM
    assert os.listdir() == ["t.csv"] and Path("t.csv").read_text() == "earlier"


@pytest.mark.parametrize("command", ["design", "fit", "idf", "report", "grid"])
def test_an_absurd_bootstrap_is_refused(tenax, command):
    done = tenax(command, "absent", "--bootstrap", 10**9)
    assert done.exit_code == 2 and "100000" in done.stderr


@pytest.mark.parametrize(
    ("point", "warming"), [("260", 1), ("1", 3), ("0", 1), ("+52.,.5", 2), ("50,-.5", 3)]
)
def test_a_models_point_is_a_name_before_it_is_a_position(tenax, gauge, point, warming):
    days = pd.date_range("2001", "2020-12-31")
    cycle = np.arange(len(days)) % 7
    air = cycle[:, None] + np.outer(days.year > 2010, [1, 2, 3]) + 10.0
    places = {"lat": ("station", [54, 52, 50]), "lon": ("station", [0, 0.5, -0.5])}
    fields = {
        "pr": (("time", "station"), np.outer(cycle, [1.0, 1, 1]), {"units": "mm/day"}),
        "tas": (("time", "station"), air, {"units": "degC"}),
    }
    xr.Dataset(fields, {"time": days, "station": ["260", "240", "1"], **places}).to_netcdf("m.nc")
    model = ("--model-file", "m.nc", "--reference", "2001-2010", "--future", "2011-2020")
    done = tenax("fit", gauge, "--bootstrap", 0, *model, "--point", point, "--json")
    assert json.loads(done.stdout)["shift"]["delta_mu"] == pytest.approx(warming, abs=0.01)


@pytest.mark.parametrize("command", ["design", "fit", "idf", "report"])
@pytest.mark.parametrize("change", ["--n-factor 95", "--sigma-factor 0.05", "--warming 286"])
def test_every_command_checks_the_change(tenax, command, change):
    done = tenax(command, "absent", *change.split())
    assert done.exit_code == 2 and "far beyond" in done.stderr


@pytest.mark.parametrize(
    "content",
    [
        b"member,delta_mu,sigma_factor,n_factor\nNA,2.1,1.0,0.9\n007,3.4,1.0,1.1\n",
        "Member;Delta_mu (°C);N factor;\r\nNA;2,1;0,9;\r\n007;3,4;1,1;\r\n;;;".encode("utf-8-sig"),
        b'sep=,\n,delta_mu,n_factor\nNA,"2,1","0,9"\n007,"3,4","1,1"\nTotal:,"5,5",2\n',
        "Model\tdelta_mu\tn_factor\nNA\t2.1\t0.9\n007\t3.4\t1.1\nSumme\t5.5\t\n".encode("utf-16"),
    ],
)
def test_an_ensemble_as_pandas_or_a_spreadsheet_saves_it(tenax, gauge, content):
    Path("e.csv").write_bytes(content)
    done = tenax("fit", gauge, "--bootstrap", 0, "--ensemble", "e.csv", "--json")
    members = json.loads(done.stdout)["ensemble"]["members"]
    found = [(each["name"], each["delta_mu"], each["n_factor"]) for each in members]
    assert found == [("NA", 2.1, 0.9), ("007", 3.4, 1.1)]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "empty"),
        ("delta_mu (°F)\n4\n", "unknown column"),
        ("delta_mu,n_factor\n2,95%\n", "no number"),
        ("delta_mu\n2\n-999\n", "far beyond"),
        ("member,delta_mu\na,1\nb,3\nMean,2\n", "summary of the others"),
        ("member,delta_mu\na,1\nb,3\nc,2.5\nYhteensä,6.5\n", "summary of the others"),
    ],
)
def test_a_doubtful_ensemble_is_not_taken_in_silence(tenax, content, said):
    Path("e.csv").write_text(content, encoding="utf-8")
    assert said in tenax("fit", "absent", "--ensemble", "e.csv").stderr


def test_a_lower_threshold_is_advised_only_where_it_can_be_set(tenax, gauge):
    rain = tx.read_record(gauge).rain
    with pytest.raises(tx.InputError) as refusal:
        tx.design(tx.Record(1.0 * (rain > 0.5)), ["1h"], replicates=0)
    assert "quantile" not in str(refusal.value)
    few = (gauge, "--bootstrap", 0, "--season", 7, "--wet-threshold", 2.5)
    assert "--threshold-quantile" in tenax("fit", *few).stderr
    assert tenax("fit", *few, "--threshold-quantile", 0.3).exit_code == 0


def test_the_tail_test_lowers_no_threshold_except_in_the_paper(tenax, gauge):
    def quantiles(*flags):
        run = tenax("idf", gauge, *QUICK, "--tail-test", "--json", *flags)
        return [each["threshold_quantile"] for each in json.loads(run.stdout)["durations"]]

    assert quantiles() == [0.9, 0.9] and min(quantiles("--paper")) < 0.9
