import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from tenaxlib import plots

pytestmark = pytest.mark.filterwarnings("ignore:.*leans on temperatures:tenaxlib.TenaxWarning")


@pytest.fixture(scope="module")
def short():
    return tx.datasets.simulate_record(years=12, seed=3)


@pytest.fixture(scope="module")
def samples(short):
    return tx.events_by_duration(short, ["6h", "10min", "60min"])


@pytest.fixture(scope="module")
def files(short, tmp_path_factory):
    folder = tmp_path_factory.mktemp("idf")
    for name, series in (("rain", short.rain), ("temperature", short.temperature)):
        series.rename_axis("time").reset_index().to_parquet(folder / f"{name}.parquet")
    return folder / "rain.parquet", folder / "temperature.parquet"


def test_all_durations_share_their_storms(samples, short):
    assert list(samples) == ["10min", "1h", "6h"]
    storms = samples["10min"].table[["year", "start", "end", "total"]]
    for events in samples.values():
        pd.testing.assert_frame_equal(events.table[list(storms)], storms)
    assert (np.diff([events.depth for events in samples.values()], axis=0) >= 0).all()
    for row in samples["1h"].table.head(20).itertuples():
        rain = short.rain[row.start : row.end]
        assert row.depth == pytest.approx(rain.rolling(6, min_periods=1).sum().max())


def test_durations_are_checked(short):
    for durations, message in [
        (["5min", "1h"], "5min is not a multiple of the record's step"),
        (["1h", "60min"], "given twice"),
        ("1h", "must be a list"),
        ([10], "with its unit"),
        ([], "no duration"),
    ]:
        with pytest.raises(tx.InputError, match=message):
            tx.events_by_duration(short, durations)
    with pytest.warns(tx.TenaxWarning, match="12h is longer than the dry gap, 6h") as caught:
        tx.events_by_duration(short, ["6h", "12h"], dry_gap="6h")
    assert len(caught) == 1


def test_goerlitz_matches_the_independent_implementation(reference, expected, tenax):
    words = "--rain-column RH --durations 5min,10min,1h,6h --paper --bootstrap 0 --json"
    result = json.loads(
        tenax("idf", reference / "goerlitz/goerlitz_5min.parquet", *words.split()).stdout
    )
    record = tx.read_record(reference / "goerlitz/goerlitz_5min.parquet", rain_column="RH")
    with pytest.warns(tx.TenaxWarning) as caught:
        samples = tx.events_by_duration(record, ["5min", "10min", "1h", "6h"], paper=True)
    assert [str(w.message) for w in caught] == result["warnings"]  # each of them once
    cases = expected["goerlitz_by_minutes"].items()
    for (minutes, case), found, events in zip(
        cases, result["durations"], samples.values(), strict=True
    ):
        assert found["minutes"] == int(minutes)
        assert (result["events"], result["years"]) == (case["events"], case["years"])
        assert events.depth.sum() == pytest.approx(case["depth_sum"], rel=1e-6)
        assert events.annual_maxima().sum() == pytest.approx(case["annual_maxima_sum"], rel=1e-6)
        for name in ("scale", "shape"):
            assert found["parameters"][name] == pytest.approx(case["smev"][name], rel=1e-6)
        levels = {str(row["period"]): row["depth"] for row in found["return_levels"]}
        assert levels == pytest.approx(case["smev"]["return_levels"], rel=1e-6)


def test_the_table_holds_each_durations_own_fit_and_interval(samples):
    quantiles = {"60min": 0.8, "10min": 0.9, "6h": 0.75}
    idf = tx.Idf.fit(samples, replicates=50, seed=4, threshold_quantile=quantiles)
    rows = idf.interval([10, 2], level=0.8).query("minutes == 60")
    model = tx.Smev.fit(samples["1h"], threshold_quantile=0.8)
    interval = tx.bootstrap(model, samples["1h"], 50, seed=4).interval([10, 2], 0.8)
    np.testing.assert_allclose(rows["depth"], model.return_level([10, 2]))
    np.testing.assert_allclose(rows[["lower", "upper"]], interval)
    np.testing.assert_allclose(rows["intensity"], rows["depth"])
    assert idf.bootstraps["10min"].year_counts.equals(idf.bootstraps["6h"].year_counts)


def test_a_shift_scales_depths_and_replicates_by_their_own_rate(samples):
    idf = tx.Idf.fit(samples, tx.Tenax, replicates=40, b="zero")
    warmer = idf.shifted(delta_mu=1)
    np.testing.assert_allclose(warmer.depths(10)[10] / idf.depths(10)[10], np.exp(idf.parameters.a))
    before, after = (each.bootstraps["1h"].return_levels(10)[10] for each in (idf, warmer))
    np.testing.assert_allclose(after / before, np.exp(idf.bootstraps["1h"].parameters["a"]))
    with pytest.raises(tx.InputError, match="Fit tx.Tenax instead"):
        tx.Idf.fit(samples, replicates=0).shifted(delta_mu=1)


def test_crossings_are_found_where_the_closed_form_puts_them():
    # x = v^2 and x = 8 v meet where v = -ln(1 - F) is 8, which is near 60 years for n = 50.
    idf = tx.Idf({"10min": tx.Smev(1, 0.5, 50), "1h": tx.Smev(8, 1, 50)})
    assert idf.crossings([2, 59]).empty
    assert idf.crossings([59, 61]).to_numpy().tolist() == [[61, 10, 60, "depth falls"]]
    with pytest.warns(tx.TenaxWarning, match="cross.* 10min and 1h at 100 years"):
        tx.Idf(idf.models, paper=True).interval([10, 100])
    short, long = idf.interval([100])["depth"]
    middle = np.sqrt(np.prod([model.return_level(100) for model in idf.models.values()]))
    assert (short, long) == pytest.approx((middle / 6**0.005, middle * 6**0.005))
    steep = tx.Idf({"10min": tx.Smev(1, 1, 50), "20min": tx.Smev(2.1, 1, 50)})
    assert steep.crossings(10)["kind"].tolist() == ["intensity rises"]


def test_a_failed_fit_names_its_duration(samples):
    with pytest.raises(tx.FitError, match="For 6h: Too few events"):
        tx.Idf.fit(samples, threshold_quantile={"10min": 0.9, "1h": 0.9, "6h": 0.999})
    with pytest.raises(tx.InputError, match="events_by_duration"):
        tx.Idf.fit(samples["1h"])
    with pytest.raises(tx.InputError, match="Give a class"):
        tx.Idf.fit(samples, "smev")


def test_plots_draw_the_numbers(samples):
    idf, (_, axes) = tx.Idf.fit(samples, replicates=40), plt.subplots(3)
    depths = idf.depths([10])[10]
    ax = plots.idf(idf, [10], ax=axes[0])
    np.testing.assert_allclose(ax.lines[0].get_ydata(), depths * [6, 1, 1 / 6])
    assert len(ax.collections) == 1
    ax = plots.hyetograph(tx.chicago_storm(depths), ax=axes[1])
    assert ax.patches[0].get_data().values.max() == pytest.approx(6 * depths[10])
    test = tx.tail_test(samples["10min"])
    ax = plots.tail_test(test, ax=axes[2])
    np.testing.assert_allclose(ax.lines[0].get_ydata(), 100 * test.table["outside"])
    plt.close()


def test_the_command_needs_rain_alone(tenax, files, samples):
    run = tenax(
        "idf", files[0], "--durations", "10min,1h,6h", "--bootstrap", 40, "--json", "--no-sliding"
    )
    result, table = json.loads(run.stdout), tx.Idf.fit(samples, replicates=40).interval()
    rows = pd.DataFrame([row for each in result["durations"] for row in each["return_levels"]])
    names = ["period", "depth", "lower", "upper"]
    np.testing.assert_allclose(rows[names], table[names])
    assert rows["projected"].isna().all() and result["model"] == "smev"
    text = tenax("idf", files[0], "--durations", "10min", "--bootstrap", 0).stdout
    assert text.split()[-13::2] == [f"{8 / 7 * depth:.1f}" for depth in table["depth"][:7]]


def test_the_default_durations_follow_the_step_and_the_dry_gap(tenax, files):
    run = tenax("idf", files[0], "--dry-gap", "6h", "--bootstrap", 0, "--json")
    assert [each["minutes"] for each in json.loads(run.stdout)["durations"]] == [
        10,
        30,
        60,
        180,
        360,
    ]


def test_a_projection_reaches_every_output(tenax, files, samples, tmp_path):
    csv, plot, storm = (tmp_path / name for name in ("table.csv", "idf.svg", "storm.csv"))
    words = "--model tenax --b zero --delta-mu 2 --durations 10min,1h --bootstrap 40"
    run = tenax("idf", *files, *words.split(), "--csv", csv, "--plot", plot, "--storm", storm)
    assert run.exit_code == 0 and "Projected: mean temperature +2 °C" in run.stdout
    rows = pd.read_csv(csv).query("period == 10")
    rates = [tx.Tenax.fit(samples[name], b="zero").magnitude.a for name in ("10min", "1h")]
    np.testing.assert_allclose(rows["projected"] / rows["depth"], np.exp(2 * np.array(rates)))
    assert rows.eval("projected_lower < projected < projected_upper").all()
    steps = pd.read_csv(storm, index_col="minutes")
    np.testing.assert_allclose([steps.max(), steps.sum()], rows[["depth", "projected"]])
    assert "Projected climate" in plot.read_text()


def test_the_command_takes_the_tail_tests_threshold(tenax, files, samples):
    words = "--durations 10min --tail-test --censor-maxima --bootstrap 0 --json"
    (found,) = json.loads(tenax("idf", files[0], *words.split()).stdout)["durations"]
    quantile = tx.tail_test(samples["10min"]).threshold_quantile
    model = tx.Smev.fit(samples["10min"], threshold_quantile=quantile, censor_maxima=True)
    assert (found["threshold_quantile"], found["parameters"]["shape"]) == (quantile, model.shape)


def test_the_command_stops_if_no_threshold_fits(tenax, tmp_path):
    rain = pd.Series(0.0, pd.date_range("2001", "2030-12-31", freq="D", name="time"), name="rain")
    count = len(rain[::3])
    rain[::3] = np.random.default_rng(0).permutation((np.arange(1, count + 1) / count) ** -0.6)
    rain.to_csv(tmp_path / "rain.csv")
    run = tenax("idf", tmp_path / "rain.csv", "--tail-test")
    assert run.exit_code == 2 and "No threshold fits" in run.stderr and not run.stdout


def test_the_command_reports_crossings(tenax, reference):
    words = "--paper --model tenax --durations 3h,6h --return-periods 2,100 --bootstrap 0"
    files = sorted(reference.glob("knmi/uurgeg_260_*.zip"))
    result = json.loads(tenax("idf", *files, *words.split(), "--json").stdout)
    short, long = (each["return_levels"][1]["depth"] for each in result["durations"])
    assert long < short and [row["period"] for row in result["crossings"]] == [100]
    assert any("curves cross" in message for message in result["warnings"])
    assert "falls from 3h to 6h at 100 years" in tenax("idf", *files, *words.split()).stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--durations 5min", "not a multiple of the record's step"),
        ("--delta-mu 2", "add --model tenax"),
        ("--b zero", "belong to TENAX"),
        ("--model tenax --tail-test", "belong to SMEV"),
        ("--model tenax", "no temperatures"),
        ("--tail-test --threshold-quantile 0.8", "picks the threshold"),
        ("--tail-test --threshold-quantile 0.9", "picks the threshold"),
        ("--plot idf.doc", ".png, .svg or .pdf"),
        ("--csv no/such/folder.csv", "no folder"),
        ("--csv FILE", "is an input"),
        ("--return-periods 10,10 --bootstrap 0", "each of them once"),
    ],
)
def test_the_command_refuses(tenax, files, words, message):
    run = tenax("idf", files[0], *(files[0] if w == "FILE" else w for w in words.split()))
    assert run.exit_code == 2 and message in run.stderr and not run.stdout


def test_shifted_curves_shift_each_bootstraps_model(events):
    """With b = 0, warming multiplies every depth by exp(a * warming)."""
    present = tx.Idf.fit({"10min": events}, tx.Tenax, b="zero", replicates=40)
    future = present.shifted(delta_mu=0.2)
    model = present.models["10min"]
    right = model.return_level(5) * np.exp(0.2 * model.magnitude.a)
    assert future.bootstraps["10min"].model.return_level(5) == pytest.approx(right)
    with pytest.raises(tx.InputError, match="not this model's"):
        tx.Idf(present.models, future.bootstraps)


def test_by_default_no_column_of_the_command_crosses(tenax, reference):
    words = "--model tenax --b test --delta-mu 2 --bootstrap 50 --return-periods 2,20 --json"
    result = json.loads(tenax("idf", *reference.glob("knmi/uurgeg_348_*"), *words.split()).stdout)
    tables = [pd.DataFrame(each["return_levels"]) for each in result["durations"]]
    columns = ["depth", "lower", "projected", "projected_lower"]
    assert (np.diff([table[columns] for table in tables], axis=0) > 0).all()
    assert result["crossings"] == []
