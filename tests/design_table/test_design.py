import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize

import tenaxlib as tx
from studies import records
from studies.experiments.regions import (
    HOURS,
    WORLDS,
    annual,
    mean_time,
    simulate_region,
    true_depths,
)
from studies.recipes.design import dutch_reference
from studies.tables import table as stored
from tenaxlib.analysis.depths import consistent
from tenaxlib.design_table.storms import alternating_block_storm, euler_storm
from tenaxlib.errors import DataWarning, ExtrapolationWarning, FitWarning, quietly

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.errors.ShortRecordWarning")
PERIODS = np.array([2.0, 10, 100])


def designed(region, periods=PERIODS, sliding=False, **options):
    with quietly():
        return tx.design(region, periods=periods, sliding=sliding, replicates=0, **options)


def assert_consistent(depths):
    assert (depths.diff().iloc[1:] > 0).all(axis=None)
    assert (depths.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
    assert (depths.div(depths.index, axis=0).diff().iloc[1:] < 0).all(axis=None)


@pytest.fixture(scope="module")
def hourly():
    def one(seed):
        record = tx.datasets.simulate_record(years=12, seed=seed)
        rain = record.rain.resample("1h", closed="right", label="right").sum().round(1)
        return tx.Record(rain, record.temperature, question=False)

    return {f"g{seed}": one(seed) for seed in range(3)}


@given(arrays(float, (5, 3), elements=st.floats(-3, 3)))
def test_any_table_is_made_consistent_and_then_left_alone(logs):
    durations = np.array([5.0, 10, 60, 90, 1440])
    mended = consistent(logs, durations)
    slopes = np.diff(mended, axis=0) / np.diff(np.log(durations))[:, None]
    assert (slopes > 0).all() and (slopes < 1).all() and (np.diff(mended) >= -1e-12).all()
    assert consistent(mended, durations) == pytest.approx(mended)


@pytest.mark.parametrize("world", WORLDS)
def test_a_long_simulated_region_gives_the_true_depths(world):
    model = WORLDS[world]
    region = simulate_region([model] * 3, years=1000, seed=0, thermometers=2)
    table = designed(region).table
    assert table["depth"].to_numpy() == pytest.approx(np.tile(true_depths(model, PERIODS), 3), 0.06)


def test_the_shared_b_is_the_most_probable_one_under_the_prior():
    region = simulate_region([WORLDS["b = -0.03"]] * 4, years=20, seed=1)

    def misfit(b):
        fits = [tx.Tenax.fit(gauge["24h"], b, link="exponential") for gauge in region.values()]
        return (b / 0.02) ** 2 / 2 - sum(fit.magnitude_fit.loglik for fit in fits)

    with quietly():
        best = optimize.minimize_scalar(misfit, bounds=(-0.06, 0), options={"xatol": 1e-4})
    assert designed(region).b[1440] == pytest.approx(best.x, abs=1e-3)


def test_the_factor_for_warming_is_that_of_the_true_model():
    region = simulate_region([WORLDS["b = 0"]] * 2, years=500, seed=2)
    shifts = pd.DataFrame({"delta_mu": [1.0, 2, 6], "sigma_factor": 1.1, "n_factor": 0.8})
    result = designed(region, warming=shifts)
    model = WORLDS["b = 0"]
    truth = model.shifted(2, 1.1, 0.8).return_level(100) / model.return_level(100)
    assert result.factors()["projected"].to_numpy() == pytest.approx(truth, rel=0.015)
    assert result.factors().loc[60, ["seven_percent", "australian"]].tolist() == pytest.approx(
        [1.07**2, 1.15 ** (2 * 1.09 / 1.59)]
    )


@pytest.mark.parametrize(("thermometers", "column"), [(0, "depth"), (1, "projected")])
def test_a_gauges_say_in_the_region_follows_its_years(thermometers, column):
    """The growth without a temperature, and the factor for warming with one."""
    region = {}
    for years, world in zip((7, 31), WORLDS.values(), strict=True):
        region[years] = simulate_region([world], years, years, thermometers, HOURS[:1])["0"]

    def log_ratio(gauges):
        table = designed(gauges, warming=3).table
        return np.log(table[column][2] / table["depth"][0 if column == "depth" else 2])

    short, long = map(log_ratio, region.values())
    assert abs(short - long) > 0.01
    assert log_ratio(region) == pytest.approx((7 * short + 31 * long) / 38)


def test_the_sliding_factor_counts_each_gauges_own_steps(hourly):
    region = {"hourly": hourly["g1"], "fine": tx.datasets.simulate_record(years=12, seed=1)}
    weiss = {"hourly": [8 / 7, 48 / 47], "fine": [48 / 47, 288 / 287]}
    fixed = designed(region, [2], durations=["1h", "6h"])
    with quietly():
        sliding = tx.design(region, ["1h", "6h"], [2], replicates=0)
    for name, factors in weiss.items():
        assert (sliding.depths(name) / fixed.depths(name))[2].tolist() == pytest.approx(factors)
        assert (sliding.maxima(name) / fixed.maxima(name)).iloc[0].tolist() == pytest.approx(
            factors
        )


@pytest.mark.filterwarnings("ignore::tenaxlib.errors.MissingDataWarning")
def test_events_by_duration_give_the_design_of_their_records(hourly):
    ladder = ["24h", "1h", "2h", "3h", "6h", "12h"]
    events = {n: tx.events_by_duration(g, ladder) for n, g in hourly.items()}
    options = {"durations": ["90min", "6h"], "warming": 2, "sliding": True}
    assert designed(events, **options).table.equals(designed(hourly, **options).table)
    later = events["g0"] | {"2h": events["g0"]["2h"].in_years(range(1983, 1993))}
    for gauges, options, advice in [
        (events, {"dry_gap": "6h"}, "Leave out dry_gap"),
        (events, {"durations": ["30min"]}, "steps of 1h"),
        (events, {"durations": ["48h"]}, "end at 24h"),
        (events | {"g0": hourly["g0"]}, {}, "every station as a Record"),
        (events | {"g0": {"1h": events["g0"]["1h"]}}, {}, "differ in their longest duration"),
        (later, {}, "differ in their years"),
    ]:
        with pytest.raises(tx.InputError, match=advice):
            tx.design(gauges, **options)


def test_the_table_and_its_tally_by_hand():
    (gauge,) = simulate_region([WORLDS["b = 0"]], years=23, seed=5).values()
    result = designed(gauge, warming=1.5)
    rows = result.table.query("period == 10")
    assert rows["intensity"].tolist() == pytest.approx((rows["depth"] / [1, 6, 24]).tolist())
    australian = np.array([1.15, 1.102, 1.08]) ** (1.5 * 1.09 / 1.59)
    assert (rows["australian"] / rows["depth"]).tolist() == pytest.approx(australian)
    maxima = pd.concat([events.annual_maxima() for events in gauge.values()], axis=1)
    above = (maxima.to_numpy() > rows["depth"].to_numpy()).sum()
    tally = {"period": 10, "maxima": 69, "observed": above, "expected": 69 / annual(10)}
    assert result.exceedances().to_dict() == pytest.approx(tally)
    assert [result.storm(peak=peak).idxmax() for peak in (0, 0.75)] == [60, 18 * 60]


def test_one_odd_duration_is_pulled_towards_its_neighbours():
    """The same storms at three durations, but with a heavier tail at the middle one."""
    events = simulate_region([WORLDS["b = 0"]], 30, 6, thermometers=0)["0"]["1h"]
    table = events.table
    odd = tx.Events(table.assign(depth=table["depth"] ** 1.15))
    gauge = {"1h": events, "3h": odd, "9h": tx.Events(table.assign(depth=3 * table["depth"]))}

    def growth(result):
        depths = result.depths()
        return np.log(depths[100] / depths[2]).to_numpy()

    usual, heavy = (growth(designed({"1h": each})).item() for each in (events, odd))
    neighbours = 2 * np.exp(-((np.log(3) / 1.5) ** 2) / 2)  # their weight in a Gaussian kernel
    right = (heavy + neighbours * usual) / (1 + neighbours)
    assert growth(designed(gauge))[1] == pytest.approx(right, rel=0.01) and heavy > 1.1 * usual


def test_each_gauges_interval_is_expanded_for_its_own_years(monkeypatch):
    region = simulate_region([WORLDS["b = 0"]] * 2, 25, 7, thermometers=0, hours=HOURS[:1])
    region["1"] = {"1h": region["1"]["1h"].in_years(range(3, 9))}
    asked = []

    def expanded_score(level, years):
        asked.append(years)
        return 1.0

    monkeypatch.setattr("tenaxlib._numerics.resampling.expanded_score", expanded_score)
    with quietly():
        tx.design(region, replicates=20)
    assert asked == [25, 6]


def test_every_period_is_a_mean_time_between_exceedances():
    (gauge,) = simulate_region([WORLDS["b = 0"]], years=2000, seed=3).values()
    depths = designed(gauge, [0.5, 1, 1.3, 2, 5]).depths().loc[60]
    times = [2000 / (gauge["1h"].depth > depth).sum() for depth in depths]
    assert times == pytest.approx(depths.index, rel=0.08)


def test_gauges_with_the_same_storms_do_not_narrow_the_interval():
    """They would, if each gauge drew its own years."""
    table = simulate_region([WORLDS["b = 0"]], 14, 8)["0"]["1h"].table
    table["depth"] += np.random.default_rng(0).random(len(table)) / 10
    region = {n: {"1h": tx.Events(table.assign(depth=n * table["depth"]))} for n in (1, 2, 3)}
    region = {
        n: {"1h": tx.Events(gauge["1h"].table[["year", "depth"]])} for n, gauge in region.items()
    }
    with quietly():
        alone = tx.design(region[2], replicates=100).depths(column="upper")
        together = tx.design(region, replicates=100).depths("2", "upper")
    assert together.to_numpy() == pytest.approx(alone.to_numpy(), rel=1e-4)


def test_asking_for_other_durations_changes_no_depth(hourly):
    whole = tx.design(hourly, replicates=0).depths("g1")
    some = tx.design(hourly, ["90min", "6h"], [10], replicates=0).depths("g1")
    assert some.loc[360, 10] == pytest.approx(whole.loc[360, 10])
    assert whole.loc[60, 10] < some.loc[90, 10] < whole.loc[120, 10]


@pytest.mark.filterwarnings("ignore:The durations at odd")
def test_a_stranger_is_named(hourly):
    heavy = tx.Record((hourly["g0"].rain ** 2 / 4).clip(upper=200), question=False)
    with pytest.warns(FitWarning, match="odd does not belong.*faster"):
        result = tx.design(hourly | {"odd": heavy}, replicates=0, wet_threshold=0.002)
    assert not result.stations["belongs"]["odd"]


def test_a_gauge_that_cannot_be_fitted_is_skipped(hourly):
    short = tx.Record(hourly["g0"].rain.iloc[:20000], question=False)
    flags = tx.Record((hourly["g0"].rain > 0.5) * 1.0, question=False)
    with pytest.warns(DataWarning, match="Skipped"):
        result = tx.design(hourly | {"short": short, "flags": flags}, replicates=0)
    assert "2 valid years" in result.skipped["short"] and "flags" in result.skipped["flags"]
    assert result.table.equals(tx.design(hourly, replicates=0).table)


def test_without_temperature_the_rate_is_that_of_our_gauges_and_is_not_called_tenaxs(hourly):
    with pytest.warns(ExtrapolationWarning, match="No gauge has a temperature"):
        result = tx.design(tx.Record(hourly["g0"].rain), warming=3, replicates=0)
    rates = stored("results/design_rates", index_col="minutes")["mean"].loc[60:]
    found = result.forms()["recommended"][rates.index] ** (1 / 3) - 1
    assert found.tolist() == pytest.approx(rates.tolist(), abs=0.005)
    assert result.table.filter(like="projected").isna().all(axis=None)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"durations": ["10min"]}, "longer durations"),
        ({"durations": ["48h"]}, "dry_gap='48h'"),
        ({"ratios": {"10min": 60}}, "does not rise"),
        ({"ratios": {"10min": 0.1}}, "intensity does not fall"),
        ({"ratios": {"1h": 0.4}}, "24h=1"),
        ({"ratios": {"10min": 0.7, "30min": 1}}, "add 1h=1"),
        ({"ratios": {"10min": 0.6}, "durations": ["5min"]}, "down to 5min"),
        ({"positions": {"g0": (152, 5)}}, "latitude and then the longitude"),
        ({"positions": {"h0": (52, 5)}}, "none of the stations"),
        ({"periods": [0.2]}, "four times a year"),
        ({"warming": 2050}, "such as 2"),
        ({"level": 90, "replicates": 0}, "level is 90.*below 1"),
        ({"drygap": "6h"}, "no option drygap"),
    ],
)
def test_bad_requests_are_refused_with_advice(hourly, options, advice):
    with pytest.raises(tx.InputError, match=advice):
        tx.design(hourly, **options)


def test_block_storms_have_the_textbook_order():
    depths = pd.Series(np.arange(10, 0, -1).cumsum(), 5.0 * np.arange(1, 11))
    assert alternating_block_storm(depths).round(9).tolist() == [2, 4, 6, 8, 10, 9, 7, 5, 3, 1]
    assert euler_storm(depths).round(9).tolist() == [7, 8, 9, 10, 6, 5, 4, 3, 2, 1]


@pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
class TestOnRealGauges:
    def test_goerlitz_is_consistent_from_five_minutes(self, reference):
        periods = [0.5, 1, 2, 10, 100, 500]
        result = tx.design(records.goerlitz(), None, periods, warming=3, replicates=100)
        assert result.depths().index[[0, -1]].tolist() == [5, 1440]
        for column in [*result.table.columns[3:9], *result.table.filter(like="recommended")]:
            assert_consistent(result.depths(column=column))

    def test_the_bundled_storms_give_the_table_of_the_raw_record(self, reference):
        raw = designed({"260": records.knmi(260)}, warming=2).table
        bundled = designed(tx.datasets.observed_network(260), warming=2).table
        pd.testing.assert_frame_equal(bundled, raw, rtol=1e-3)

    def test_the_dutch_table_meets_its_target(self, reference):
        gauges = records.network("Netherlands")
        result = designed(gauges, [mean_time(50)])
        pooled = dutch_reference("pooled")[50].to_numpy()
        misses = np.log([result.depths(name).iloc[:, 0] / pooled for name in gauges])
        assert np.sqrt(np.mean(misses**2)) <= 0.085 and abs(misses.mean()) <= 0.08

    def test_a_coarse_bucket_hardly_moves_the_depths(self, reference):
        fine = records.knmi(260)
        tips = np.floor(fine.rain.fillna(0).cumsum() / 0.5 + 1e-9).diff() * 0.5
        coarse = tx.Record(tips, fine.temperature)
        depths = [tx.design(each, None, [10], replicates=0).depths() for each in (fine, coarse)]
        assert depths[1].to_numpy() == pytest.approx(depths[0].to_numpy(), rel=0.05)
