"""The scorecard and `tenax evaluate`, on simulated networks with planted defects."""

import json
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tenaxlib as tx
from tenaxlib import evaluation as ev
from tenaxlib import plots
from tenaxlib.evaluation.uncertainty import jackknife, shuffle_years, welch

PLACES = pd.DataFrame({"x_km": [0, 12, 24] * 2, "y_km": [0] * 3 + [12] * 3}, index=list("ABCDEF"))


@pytest.fixture(scope="module")
def gauges():
    return ev.simulate_network(PLACES, 20, seed=0)


@pytest.fixture(scope="module")
def card(gauges):
    return ev.evaluate(gauges, ev.simulate_network(PLACES, 20, seed=1), PLACES)


@pytest.fixture(scope="module")
def rain(gauges):
    return gauges["A"].rain[:"2011-01-01 00:00"]


def test_for_a_mean_the_jackknife_test_is_welchs():
    rng = np.random.default_rng(0)
    x, y = rng.normal(0, 1, 12), rng.normal(1, 3, 30)
    found = welch(*(jackknife(lambda kept, v=v: v[kept].mean(), range(len(v))) for v in (x, y)))
    other = stats.ttest_ind(y, x, equal_var=False)
    assert found.p_value == pytest.approx(other.pvalue)
    assert found.difference + found.limit(0.01) == pytest.approx(other.confidence_interval(0.99)[1])


def test_shuffling_years_matches_the_count_of_all_dealings():
    # Only the dealing itself and its mirror image, of 70, part the cycles so far.
    early, late = np.tile([9.0, 1], (4, 1)), np.tile([1.0, 9], (4, 1))
    found = shuffle_years(early, late, np.random.default_rng(0))
    assert found.p_value == pytest.approx(2 / 70, abs=0.004)
    assert found.limit(0.05) < found.difference <= found.limit(0.01)


def test_a_second_draw_passes(card):
    assert card.passed and not card.skipped and len(card.table) == 14
    assert set(card.verdicts.values()) == {"pass"}


@pytest.mark.parametrize(
    ("defect", "metric", "measure", "sign"),
    [
        ({"hours_early": 6}, "daily cycle", 0, 1),
        ({"stretch": 3}, "temporal clustering", 0, 1),
        ({"widen": 6}, "spatial structure", 0, -1),
        ({"scaling": 1 / 3}, "temperature scaling", 0, -1),
    ],
)
def test_each_planted_defect_is_caught(gauges, defect, metric, measure, sign):
    card = ev.evaluate(gauges, ev.simulate_network(PLACES, 20, seed=1, **defect), PLACES)
    assert metric in card.failed and not card.passed
    assert np.sign(card.table.query("metric == @metric")["difference"].iloc[measure]) == sign
    assert ((card.table["p_value"] <= 0.05 / 14) == (card.table["verdict"] == "fail")).all()
    if "hours_early" in defect or "widen" in defect:  # these leave the rest of the climate alone
        assert card.failed == [metric]


def test_a_bias_fails_the_maxima_alone(rain):
    card = ev.evaluate(rain, 2 * rain)
    assert card.failed == ["annual maxima"]
    assert list(card.skipped) == ["temperature scaling", "spatial structure"]
    first = card.table.iloc[0]
    assert first["difference"] == pytest.approx(rain.groupby(rain.index.year).max()[:-1].mean())


def test_daily_output_is_judged_on_days(rain):
    daily = rain.resample("D", closed="right", label="right").sum()
    card = ev.evaluate(rain, daily)
    assert "Needs hourly rain" in card.skipped["daily cycle"]
    assert card.passed and card.table["difference"].abs().max() < 1e-6


def test_a_finer_gauge_is_not_given_an_advantage(rain):
    fine = (
        (rain / 2).reindex(pd.date_range("2001-01-01 00:30", rain.index[-1], freq="30min")).bfill()
    )
    shifted = fine.shift(1, fill_value=0)  # sliding maxima would now beat the clock hours
    hourly = shifted.resample("h", closed="right", label="right").sum()
    halves = tx.Record(shifted, question=False)  # they look like moving sums
    assert (
        ev.evaluate(halves, tx.Record(hourly, question=False)).table["difference"].abs().max()
        < 1e-6
    )


def test_sites_are_matched_by_name_and_gaps_are_reported(gauges):
    table = pd.DataFrame({site: gauges[site].rain[:"2011-01-01 00:00"] for site in "ABC"})
    table.loc[:"2006", "C"] = np.nan
    table.loc["2003-05":"2003-09", "B"] = np.nan
    with pytest.warns(tx.TenaxWarning) as caught:
        card = ev.evaluate(table, table[["C", "B", "A"]], PLACES[::-1])
    assert "['C']" in str(caught[0].message) and "1 site-year misses" in str(caught[1].message)
    assert card.sites == ["A", "B"] and "12 km" in card.notes["spatial structure"]
    assert card.table["difference"].abs().max() < 1e-6


def test_a_short_record_skips_everything_and_does_not_pass(rain):
    with pytest.warns(tx.TenaxWarning, match="8 nearly complete years"):
        card = ev.evaluate(rain, rain[:"2004"])
    assert len(card.skipped) == 7 and card.table.empty and not card.passed


def test_a_model_without_rain_fails(rain):
    with pytest.raises(tx.InputError, match="adds up to 0 mm a year"):
        ev.evaluate(rain, rain / 3600)  # as if left in mm/s
    card = ev.evaluate(rain, tx.Record(rain / 3600, question=False))
    assert card.failed == ["annual maxima"] and "never reaches" in card.skipped["daily cycle"]


def test_air_temperature_stands_in_for_a_missing_dew_point(gauges):
    model = tx.Record(gauges["B"].rain, gauges["B"].temperature)
    assert "daily air" in ev.evaluate(gauges["A"], model).notes["temperature scaling"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda r: ev.evaluate({"a": r}, {"b": r}), "one side only"),
        (lambda r: ev.evaluate(r, [1, 2]), "simulated, site: The rain must be"),
        (lambda r: ev.evaluate({}, {}), "no site"),
        (lambda r: ev.evaluate(r, r[::5]), "does not divide a day"),
        (lambda r: ev.evaluate(r, r, significance=5), "significance is 5"),
        (lambda r: ev.evaluate(r, r, covariate="wind"), "covariate is 'wind'"),
        (lambda _: ev.simulate_network(PLACES * 1000), "500 km"),
    ],
)
def test_bad_input_names_its_cause(rain, call, words):
    with pytest.raises(tx.InputError, match=words):
        call(rain)


def test_the_plots_draw_the_cards_numbers(card):
    figure = plots.scorecard(card)
    assert [ax.get_title() for ax in figure.axes] == [
        f"{m.capitalize()}: pass" for m in card.verdicts
    ]
    counts = card.details["seasonal cycle"].query("source == 'simulated'")["count"].to_numpy()
    assert figure.axes[1].lines[1].get_ydata() == pytest.approx(100 * counts / counts.sum())
    plt.close(figure)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, gauges):
    """Two sites whose model is the gauges' own rain, twelve hours late."""
    folder = tmp_path_factory.mktemp("evaluate")
    for site in "AB":
        rain = gauges[site].rain[:"2011-01-01 00:00"].rename_axis("time")
        rain[:"2005"].to_frame().to_parquet(folder / f"{site}-1.parquet")
        rain["2006":].to_frame().to_parquet(folder / f"{site}-2.parquet")
        rain.shift(12, fill_value=0).to_frame().to_parquet(folder / f"model-{site}.parquet")
    (folder / "sites.csv").write_text(
        "site,observed,simulated,x_km,y_km\n"
        "A,A-*.parquet,model-A.parquet,0,0\n"
        "B,B-1.parquet; B-2.parquet,model-B.parquet,3,4\n"
    )
    return folder


def test_the_command_judges_many_sites(tenax, folder):
    done = tenax("evaluate", "--sites", folder / "sites.csv", "--json", "--plot", folder / "a.svg")
    result = json.loads(done.stdout)
    assert done.exit_code == 0 and result["sites"] == ["A", "B"] and not result["passed"]
    assert (result["failed"], result["skipped"]) == (["daily cycle"], ["temperature scaling"])
    assert result["metrics"][5]["detail"][0]["distance"] == 5
    assert "Daily cycle: fail" in (folder / "a.svg").read_text()


def test_the_command_prints_a_table_for_one_site(tenax, folder):
    done = tenax(
        "evaluate", "--observed", folder / "A-*", "--simulated", folder / "model-A.parquet"
    )
    assert "Daily cycle: FAIL" in done.stdout
    assert "Skipped: temperature scaling, spatial structure." in done.stdout


def test_the_command_reads_the_models_stamps_in_their_own_way(tenax, folder, rain):
    starts = pd.DataFrame({"time": rain.index - pd.Timedelta("1h"), "wet": rain.to_numpy()})
    starts.to_parquet(folder / "starts.parquet")
    files = ["--observed", folder / "A-*", "--simulated", folder / "starts.parquet", "--json"]
    done = tenax("evaluate", *files, "--simulated-stamp", "start", "--simulated-rain-column", "wet")
    assert json.loads(done.stdout)["metrics"][2]["measures"][0]["difference"] == 0


@pytest.mark.parametrize(
    ("words", "sites", "message"),
    [
        (["--observed", "a.csv"], None, "Give --observed and --simulated"),
        (["--observed", "no.csv", "--simulated", "no.csv"], None, "no.csv: The file cannot be"),
        (["--plot", "a.doc"], None, ".png, .svg or .pdf"),
        ([], "", "cannot be read"),
        ([], "site,observed\nA,a.csv\n", "needs the columns"),
        ([], "site,observed,simulated\nA,a,b\nA,c,d\n", "twice"),
    ],
)
def test_the_command_refuses_bad_input(tenax, tmp_path, words, sites, message):
    if sites is not None:
        (tmp_path / "sites.csv").write_text(sites)
        words = ["--sites", tmp_path / "sites.csv"]
    done = tenax("evaluate", *words)
    assert done.exit_code == 2 and message in done.stderr and not done.stdout


def test_two_neighbouring_real_gauges_pass_for_each_other(tenax, reference):
    de_bilt, cabauw = (reference / f"knmi/uurgeg_{station}_*.zip" for station in (260, 348))
    result = json.loads(
        tenax("evaluate", "--observed", de_bilt, "--simulated", cabauw, "--json").stdout
    )
    assert result["passed"] and result["skipped"] == ["spatial structure"]
    assert any("1 site-year misses" in message for message in result["warnings"])


def test_only_the_sampler_needs_emcee(tenax, folder, monkeypatch):
    command = ["evaluate", "--sites", folder / "sites.csv", "--json"]
    with_emcee = tenax(*command)
    monkeypatch.setitem(sys.modules, "emcee", None)  # so that it cannot be imported
    without = tenax(*command)
    assert without.exit_code == 0 and without.stdout == with_emcee.stdout
    with pytest.raises(tx.InputError, match=r"tenaxlib\[mcmc\]"):
        ev.sample_duration_scaling(pd.DataFrame())
