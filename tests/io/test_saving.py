"""A saved model comes back whole, in this release and in every later one."""

import json
from pathlib import Path

import numpy as np
import pytest

import tenaxlib as tx

EVENTS = tx.datasets.observed_events("348", "1h")
SEASONS = {"kind": range(5, 11), "hiver à 7": [11, 12, 1, 2, 3, 4]}
VERSION_1 = Path(__file__).with_name("saved_version_1.json")


@pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda: tx.Tenax.fit(EVENTS),
        lambda: tx.Tenax.fit(EVENTS, -0.01, beta="free").shifted(1.5, 1.1, 0.9),
        lambda: tx.Tenax.fit(EVENTS, temperature="skew-normal"),
        lambda: tx.Tenax.fit(EVENTS, temperature="two-season"),
        lambda: tx.MultiType.fit(EVENTS, SEASONS, tx.Tenax, temperature="normal"),
        lambda: tx.Smev.fit(EVENTS),
        lambda: tx.Mev([2.1, np.nan, 1.7], [0.8, np.nan, 0.9], [60, 0, 71]),
        lambda: tx.Gev.fit(EVENTS),
        lambda: tx.Tcev(15, 8, 0.5, 20),
    ],
)
def test_a_model_comes_back_with_the_same_depths(tmp_path, make):
    model = make()
    tx.save_model(model, tmp_path / "model.json")
    loaded = tx.load_model(tmp_path / "model.json")
    assert type(loaded) is type(model)
    assert loaded.return_level([3, 70]).tolist() == model.return_level([3, 70]).tolist()
    assert b"NaN" not in (tmp_path / "model.json").read_bytes()


def test_a_file_of_version_1_loads():
    """Never change that file: users have such files."""
    seasons = tx.TwoSeasons(tx.Normal(4.5, 3.5), tx.Normal(15.5, 4.0), 0.55)
    assert tx.load_model(VERSION_1).types == {
        "showers": tx.Tenax(tx.Magnitude(1.8, 0.03, 1.45, -0.03, "exponential"), seasons, 70.5),
        "fronts": tx.Tenax(tx.Magnitude(0.3, 0.11, 0.9), tx.GeneralizedNormal(9.8, 12.4, 4), 20),
        "hail": tx.Tenax(tx.Magnitude(0.4, 0.1, 0.8), tx.SkewNormal(19, 11, -5), 3),
        "a": tx.Smev(0.88, 0.6, 69.3),
        "b": tx.Mev([2.1, 1.7], [0.8, 0.9], [60, 71]),
        "c": tx.Gev(12, 4.5, 0.1),
        "d": tx.Tcev(15, 8, 0.5, 20),
    }


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ('"version": 1', '"version": 2', "version 2.*Upgrade"),
        ('"link"', '"lnk"', "damaged: 'link'"),
        ('"Smev"', '"Record"', "damaged: 'Record'"),
        ('"tenaxlib model"', '"other"', "not a saved model"),
        ("{", "[", "not JSON"),
        ("70.5", "-1", "n "),
    ],
)
def test_a_file_that_is_not_whole_is_refused(tmp_path, old, new, advice):
    (tmp_path / "model.json").write_text(VERSION_1.read_text().replace(old, new))
    with pytest.raises(tx.InputError, match=advice):
        tx.load_model(tmp_path / "model.json")


def test_a_file_saved_again_by_notepad_loads(tmp_path):
    text = json.dumps(json.loads(VERSION_1.read_text()), indent=1)
    (tmp_path / "model.json").write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert tx.load_model(tmp_path / "model.json") == tx.load_model(VERSION_1)
