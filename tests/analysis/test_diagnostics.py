"""The checks on a fitted model, on simulated events with a planted fault."""

import json

import numpy as np
import pytest
from scipy import stats

import tenaxlib as tx
from benchmarks.diagnostics import TRUTHS, drawn
from tenaxlib.errors import quietly


def checked(events, **choices):
    with quietly():
        model = tx.Tenax.fit(events, **choices)
    return model, tx.diagnose(model, events)


@pytest.mark.parametrize(
    ("truth", "check", "words"),
    [
        ("A power-law tail", "Weibull tail", "is rejected"),
        ("Skewed temperatures", "temperature fit", "--temperature-model"),
        ("Normal temperatures", "warm tail", "--temperature-model"),
        ("A rate of -3 %", "scaling rate", "tropics"),
        ("A rate of +25 %", "scaling rate", "implausible"),
        ("b = -0.025", "effect of b", "(b = 0)"),
    ],
)
def test_a_planted_fault_is_found_more_often_than_not_and_a_sound_model_is_not(truth, check, words):
    def messages(name):
        paper = check == "effect of b"  # which has no limits under the prior
        rows = [checked(TRUTHS[name](60, n), paper=paper)[1].loc[check] for n in range(7)]
        return [row["message"] for row in rows if row["verdict"] == "warning"]

    found = messages(truth)
    assert len(found) > 3 and all(words in message for message in found)
    assert len(messages("The published model")) <= 2


def test_the_values_are_what_the_docs_define():
    events = TRUTHS["b = -0.025"](38, 0)
    model, table = checked(events, b="free")
    plain, g = tx.Tenax.fit(events, b="zero"), model.temperature
    distance = stats.kstest(events.temperature, stats.gennorm(g.beta, g.mu, g.sigma).cdf).statistic
    assert table.loc["temperature fit", "value"] == pytest.approx(distance)
    ratio = model.return_level(200) / plain.return_level(200)
    assert table.loc["effect of b", "value"] == pytest.approx(ratio - 1, rel=1e-4)
    assert f"{plain.return_level(200):.1f} mm (b = 0)" in table.loc["effect of b", "message"]
    # At the depth under the observed temperatures, Eq. 7 as a plain mean gives 200 years.
    depth, w = plain.return_level(200) / (1 + table.loc["warm tail", "value"]), plain.magnitude
    below = stats.weibull_min.cdf(
        depth, w.kappa0, scale=w.lambda0 * np.exp(w.a * events.temperature)
    )
    assert 1 / (1 - below.mean() ** events.n) == pytest.approx(200, rel=1e-3)


def test_years_without_temperature_do_not_count_towards_the_length():
    table = drawn(20, 0).table
    table.loc[table["year"] >= table["year"].min() + 8, "temperature"] = np.nan
    row = checked(tx.Events(table))[1].loc["record length"]
    assert (row["value"], row["verdict"]) == (8, "warning")
    assert checked(drawn(9, 0))[1].loc["record length", "verdict"] == "warning"


def test_a_plain_fit_warns_of_a_negative_rate():
    with pytest.warns(tx.TenaxWarning, match="negative rate.*dew-point"):
        tx.Tenax.fit(TRUTHS["A rate of -3 %"](38, 0), b="zero")


def test_other_events_are_refused():
    with pytest.raises(tx.InputError, match="not fitted to these events"):
        tx.diagnose(tx.Tenax.fit(drawn(20, 0)), drawn(20, 1))


def test_the_json_shows_b_zero_beside_a_b_that_decides(reference, expected, tenax):
    words = "fit", *reference.glob("knmi/uurgeg_260_*.zip"), "--paper", "--bootstrap", "0"
    got, want = json.loads(tenax(*words, "--json").stdout), expected["knmi_1h"]["260"]
    plain = {str(row["period"]): row["depth_b_zero"] for row in got["return_levels"]}
    assert plain == pytest.approx(want["return_levels_b_zero"], rel=1e-3)
    assert [row["check"] for row in got["checks"] if row["verdict"] != "pass"] == ["effect of b"]
    assert "With b = 0 (mm)" in tenax(*words).stdout
