"""`tenax fit`, on a simulated record. Its numbers on real ones are in test_reference.py."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import tenaxlib as tx
from tenaxlib import literal

RECORD = tx.datasets.simulate_record(years=10, seed=3)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gauge")
    RECORD.rain.rename_axis("time").to_frame().to_parquet(folder / "rain.parquet")
    RECORD.temperature.rename_axis("time").to_csv(folder / "temperature.csv")
    return folder / "temperature.csv", folder / "rain.parquet"


def test_json_has_the_promised_keys_and_the_literal_methods_values(files, tenax):
    result = tenax("fit", *files, "--json", "--paper", "--b", "zero", "--return-periods", "2.33,10")
    got, table = json.loads(result.stdout), literal.events(RECORD.rain, RECORD.temperature)
    doubts = [check["message"] for check in got["checks"] if check["verdict"] != "pass"]
    assert (result.exit_code, got["warnings"]) == (0, doubts)
    assert (got["events"], got["years"]) == (len(table), 10)
    assert got["events_per_year"] == len(table) / 10
    assert got["threshold"] == pytest.approx(np.quantile(table["depth"], 0.9))
    want, _ = literal.fit_magnitude(table["depth"].to_numpy(), table["temperature"].to_numpy(), 0)
    assert [got["magnitude"][k] for k in ("lambda0", "a", "kappa0", "b")] == pytest.approx(
        want, 1e-4
    )
    assert got["temperature"].keys() >= {"mu", "sigma", "beta"}
    assert [row["period"] for row in got["return_levels"]] == [2.33, 10]
    for row in got["return_levels"]:
        assert row["lower"] < row["depth"] < row["upper"] and row["projected"] is None


def test_the_table_shows_what_the_json_holds(files, tenax):
    words = "fit", *files, "--b", "zero", "--bootstrap", "0", "--delta-mu", "1"
    got, text = json.loads(tenax(*words, "--json").stdout), tenax(*words).stdout
    rows = [line.split() for line in text.splitlines()]
    for row in got["return_levels"]:
        assert row["lower"] is row["upper"] is None
        assert row["projected"] == pytest.approx(row["depth"] * np.exp(got["magnitude"]["a"]))
        assert [str(row["period"]), f"{row['depth']:.1f}"] in rows
        assert [
            str(row["period"]),
            f"{row['projected']:.1f}",
            f"{100 * row['change']:+.1f}",
        ] in rows


@pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
def test_the_options_reach_the_library(files, tenax):
    conventions = {"dry_gap": "6h", "window": "12h", "lead": "1h", "year_start": 10, "tie": "last"}
    choices = {"link": "exponential", "threshold_quantile": 0.85, "b": 0.01, "beta": "free"}
    flags = [f"--{name.replace('_', '-')}={v}" for name, v in (conventions | choices).items()]
    result = tenax("fit", *files, *flags, "--duration=30min", "--season=5,6,7,8,9", "--json")
    events = tx.ordinary_events(RECORD, "30min", season=range(5, 10), **conventions)
    depth = tx.Tenax.fit(events, **choices).return_level(2)
    assert json.loads(result.stdout)["return_levels"][0]["depth"] == pytest.approx(depth)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--return-periods", "1,10"], "greater than 1 year"),
        (["--return-periods", "ten"], "numbers with commas"),
        (["--duration", "25min"], "not a multiple"),
        (["--b", "perhaps"], "'test', 'zero', 'free' or a number"),
        (["--sigma-factor", "-1"], "above 0"),
        (["--level", "90"], "--level"),
        (["--threshold-quantile", "0.999"], "Too few events above the threshold"),
        (["no-such-file.csv"], "no-such-file.csv"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_result(files, tenax, words, message):
    result = tenax("fit", *files, *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_numerical_modules_do_not_import_matplotlib():
    code = "import sys, tenaxlib; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_name_that_the_console_cannot_spell(tmp_path):
    words = [sys.executable, "-m", "tenaxlib", "fit", tmp_path / "Łódź.csv"]
    done = subprocess.run(
        words, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert done.returncode == 2 and b"\\u0141" in done.stderr and b"Traceback" not in done.stderr
