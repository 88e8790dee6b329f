"""Real records against the results of an independent implementation."""

import json

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from studies import records as real

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")


def assert_levels(model, levels, rel):
    assert model.return_level(list(map(float, levels))) == pytest.approx([*levels.values()], rel)


def assert_parameters(model, values):
    assert {name: getattr(model, name) for name in values} == pytest.approx(values, rel=1e-3)


@pytest.mark.parametrize("case", ["260", "260_dew", "240", "344", "348", "370", "380"])
def test_knmi(reference, expected, case):
    want = expected["knmi_1h"][case]
    covariate = "dew-point" if case.endswith("dew") else "air"
    events = tx.ordinary_events(real.knmi(int(case[:3])), covariate=covariate, paper=True)
    assert (len(events), len(events.years)) == (want["events"], want["years"])
    assert events.depth.sum() == pytest.approx(want["depth_sum"], rel=1e-6)
    assert events.temperature.sum() == pytest.approx(want["temperature_sum"], rel=1e-6)

    model = tx.Tenax.fit(events, paper=True)
    for name in ("threshold", "loglik_b_zero", "loglik_b_free", "p_value_b"):
        assert getattr(model.magnitude_fit, name) == pytest.approx(want[name], abs=1e-3)
    assert_parameters(model.magnitude, want["magnitude"])
    assert_parameters(model.temperature, want["temperature"])
    assert_parameters(tx.Tenax.fit(events, "free", paper=True).magnitude, want["magnitude_b_free"])
    assert_levels(model, want["return_levels"], 1e-3)
    plain = tx.Tenax.fit(events, "zero", paper=True)
    assert_parameters(plain.magnitude, want.get("magnitude_b_zero", want["magnitude"]))
    assert_levels(plain, want.get("return_levels_b_zero", want["return_levels"]), 1e-3)


def test_the_command_on_de_bilt_as_downloaded(reference, expected, tenax):
    result = tenax("fit", *reference.glob("knmi/uurgeg_260_*.zip"), "--paper", "--json")
    got, want = json.loads(result.stdout), expected["knmi_1h"]["260"]
    assert (got["events"], got["years"], got["dropped_years"]) == (1078, 14, [2025])
    levels = {str(row["period"]): row["depth"] for row in got["return_levels"]}
    assert levels == pytest.approx(want["return_levels"], rel=1e-3)
    assert all(row["lower"] < row["depth"] < row["upper"] for row in got["return_levels"])
    assert any("b is fragile" in message for message in got["warnings"])


def test_smev_on_the_papers_events(reference, expected):
    model = tx.Smev.fit(real.aadorf_events())
    assert (round(model.scale, 4), round(model.shape, 4)) == (0.8803, 0.6005)
    assert_levels(model, expected["aadorf_smev_10min"]["return_levels"], 1e-5)


def test_levels_from_the_published_parameters(expected):
    levels = expected["aadorf_levels_from_published_parameters"]
    assert_levels(tx.datasets.published_model(), levels, 1e-5)


def test_the_authors_temperature_file_opens(reference, tmp_path):
    stamps = pd.date_range("1981-01-01", periods=3, freq="10min").strftime("%d-%b-%Y %H:%M:%S")
    rain = pd.DataFrame({"prec_time": stamps, "prec_values": np.zeros(3)})
    rain.to_parquet(tmp_path / "rain.parquet")
    path = reference / "aadorf/temp_data_Aadorf.parquet"
    temperature = tx.read_record(tmp_path / "rain.parquet", path).temperature
    first = pd.read_parquet(path)["temp_time"].iloc[0]
    assert temperature.index[0].strftime("%d-%b-%Y %H:%M:%S") == first
    assert temperature.mean() == pytest.approx(pd.read_parquet(path)["temp_values"].mean())


def test_the_aic_counts_the_fitted_parameters(expected):
    want = expected["knmi_1h"]["260"]
    events = tx.datasets.observed_events(260)
    found = [tx.Tenax.fit(events, b, paper=True).magnitude_fit.aic for b in ("zero", "free")]
    right = [6 - 2 * want["loglik_b_zero"], 8 - 2 * want["loglik_b_free"]]
    assert found == pytest.approx(right, abs=0.01)
