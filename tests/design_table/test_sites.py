"""One site, one future depth, borrowed durations and the verdict."""

import re

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from studies.experiments.regions import HOURS, WORLDS, annual, simulate_region
from studies.recipes import design_sites
from tenaxlib.cli import design_text
from tenaxlib.design_table.durations import SLOPE_SCATTER
from tenaxlib.design_table.stations import MOST_BENT
from tenaxlib.errors import FitWarning, quietly
from tenaxlib.errors.text import spell_minutes

from .test_design import assert_consistent

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
POSITIONS = {"1": (50.0, 8.0), "2": (50.3, 8.0), "3": (50.9, 8.0)}


def scaled(gauge, factor):
    return {
        name: tx.Events(events.table.assign(depth=factor * events.depth))
        for name, events in gauge.items()
    }


def width(result, station=None):
    return np.log(result.depths(station, "upper") / result.depths(station, "lower"))


@pytest.fixture(scope="module")
def row_of_gauges():
    """The same storms at three gauges on one meridian, 1, 1.2 and 1.7 times as heavy."""
    (gauge,) = simulate_region([WORLDS["b = 0"]], 17, 21).values()
    gauges = {name: scaled(gauge, f) for name, f in zip(POSITIONS, (1, 1.2, 1.7), strict=True)}
    with quietly():
        return tx.design(gauges, periods=[2, 50], warming=2, positions=POSITIONS, replicates=200)


@pytest.fixture(scope="module")
def mixed():
    return tx.datasets.observed_network("goerlitz", "812", "867")


def test_a_gauge_as_the_site_keeps_its_rows(row_of_gauges):
    site = row_of_gauges.at(2)
    assert site.depths(column="upper").equals(row_of_gauges.depths("2", "upper"))
    assert site.table["station"].unique().tolist() == site.stations.index.tolist() == ["2"]
    assert site.region["distance"].tolist() == pytest.approx([33.36, 0, 66.72], abs=0.01)


def test_a_place_weighs_the_gauges_by_distance_and_adds_their_scatter(row_of_gauges):
    place = row_of_gauges.at((50.4, 8.0))
    weights = 1 / ((111.195 * np.array([0.4, 0.1, 0.5])) ** 2 + 100)
    factor = np.exp(np.average(np.log([1, 1.2, 1.7]), weights=weights))
    ratio = place.depths() / row_of_gauges.depths("1")
    assert ratio.to_numpy() == pytest.approx(factor, rel=0.01)
    assert (width(place) > 2 * 1.645 * 0.2).all(axis=None)  # the gauges miss by 0.2 and more
    assert (width(place) > width(row_of_gauges, "2")).all(axis=None)
    assert place.maxima().empty and place.exceedances() is None and "no gauge" in place.verdict()
    assert place.storm(50, column="recommended").sum() == pytest.approx(
        place.depths(column="recommended").loc[1440, 50]
    )


def test_a_long_record_counts_for_more_at_a_place():
    (gauge,) = simulate_region([WORLDS["b = 0"]], 40, 25, hours=HOURS[:1]).values()
    years = {"1": 40, "2": 6, "3": 15}
    gauges = {
        name: scaled({"1h": gauge["1h"].in_years(range(years[name]))}, factor)
        for name, factor in zip(POSITIONS, (1, 1.8, 1.3), strict=True)
    }
    region = tx.design(gauges, periods=[10], positions=POSITIONS, replicates=0)
    weights = np.array([40, 6, 15]) / ((111.195 * np.array([0.2, 0.1, 0.7])) ** 2 + 100)
    right = np.exp(np.average(np.log(region.table["depth"]), weights=weights))
    assert region.at((50.2, 8.0)).table["depth"].item() == pytest.approx(right, rel=1e-3)


@pytest.mark.parametrize(
    ("site", "advice"),
    [((8.0, 50.4), "latitude first"), ((52.1, 8.0), "133 km"), ((50, 8, 1), "latitude and then")],
)
def test_a_place_far_away_is_refused(row_of_gauges, site, advice):
    with pytest.raises(tx.InputError, match=advice):
        row_of_gauges.at(site)


def test_a_place_needs_positions(mixed):
    with pytest.raises(tx.InputError, match="3 gauges with positions"):
        tx.design(mixed, replicates=0).at((50.2, 11.1))


@pytest.mark.parametrize("b", [0, -0.03, 0.02])
def test_a_long_record_is_recommended_its_true_factor_or_else_the_rule(b):
    rng = np.random.default_rng(3)
    temperature = rng.normal(10, 5, 70_000)
    variates = rng.exponential(size=len(temperature))

    def depths(warming):
        shape = 1.1 * np.exp(b * (temperature + warming - 10))
        return 3 * np.exp(0.07 * (temperature + warming - 10)) * variates ** (1 / shape)

    table = {"year": np.arange(70_000) // 70, "depth": depths(0), "temperature": temperature}
    result = tx.design({"1h": tx.Events(pd.DataFrame(table))}, None, [1], warming=3, replicates=0)
    truth = np.sort(depths(3))[-1000] / np.sort(depths(0))[-1000]
    assert result.forms()["recommended"].item() == pytest.approx(max(truth, 1.07**3), rel=0.03)


@pytest.mark.parametrize("gauge", ["260", "A806", "A815", "812"])
def test_the_recommended_depth_keeps_the_rule_and_its_interval_spans_the_forms(gauge):
    result = tx.design(tx.datasets.observed_network(gauge), warming=2, replicates=40)
    table = result.table
    assert (table["recommended"] >= table["depth"] * 1.07**2 - 1e-9).all()
    forms = table.filter(regex="^projected|^recommended$|seven")
    assert (table["recommended_lower"] <= forms.min(axis=1)).all()
    assert (table["recommended_upper"] >= forms.max(axis=1)).all()
    hour = table[table["minutes"] == 60]
    assert (hour["recommended_upper"] >= 0.99 * 1.11**2 * hour["upper"]).all()
    for column in table.filter(like="recommended"):
        assert_consistent(result.depths(column=column))


@pytest.mark.parametrize(("years", "weight"), [(6, 6 / 16), (30, 3 / 4)])
def test_the_shared_bs_weight_grows_with_the_years(years, weight):
    region = simulate_region([WORLDS["b = -0.03"]], years, 22, hours=HOURS[:1])
    table = region["0"]["1h"].table
    steep = table["depth"] * np.exp(0.07 * table["temperature"])  # well above the rule
    gauge = {"1h": tx.Events(table.assign(depth=steep))}
    (forms,) = tx.design(gauge, warming=2, replicates=0).forms().itertuples()
    assert forms.projected_shared_b != pytest.approx(forms.projected, rel=1e-3)
    right = forms.projected ** (1 - weight) * forms.projected_shared_b**weight
    assert forms.recommended == pytest.approx(right)


@pytest.mark.parametrize("gauge", ["260", "A806", "goerlitz"])
def test_the_sentence_on_the_factor_agrees_with_the_table(gauge):
    result = tx.design(tx.datasets.observed_network(gauge), warming=2, replicates=0)
    said = design_text.about_warming(result, 100)
    for minutes, row in result.forms().round(2).iterrows():
        name = spell_minutes(minutes)
        (sentence,) = re.findall(rf"(?:At [^.]*\b{name}\b[^.]*|The) recommended factor [^.]*", said)
        is_between = (row["recommended"] - row["projected"]) * (
            row["recommended"] - row["projected_shared_b"]
        ) <= 0
        assert ("lies between" in sentence) == is_between
        assert ("floor" in sentence) == (not is_between and row["recommended"] == 1.14)


def test_the_dew_points_form_is_that_of_b_zero_on_the_dew_point():
    humid = tx.datasets.observed_events("260", "1h", covariate="dew-point", min_storm="0min")
    gauge = {"1h": tx.datasets.observed_network("260")["260"]["1h"]}
    found = tx.design(gauge, warming=2, replicates=0).forms()["projected_dew_point"].item()
    assert found == pytest.approx(np.exp(2 * tx.Tenax.fit(humid, "zero").magnitude.a), rel=0.01)


def test_hourly_gauges_borrow_the_fine_gauges_ratios_with_a_wider_interval(mixed):
    result = tx.design(mixed, periods=[2, 20], replicates=100)
    lent, borrowed = (result.depths(name).loc[:60] for name in ("goerlitz", "812"))
    assert (borrowed / borrowed.loc[60]).to_numpy() == pytest.approx(lent / lent.loc[60])
    marked = result.table[result.table["borrowed"]]
    assert set(marked["station"]) == {"812", "867"} and set(marked["minutes"]) == {5, 10, 15, 30}
    assert (width(result, "812").loc[:60].diff().iloc[1:] < 0).all(axis=None)
    assert result.maxima("812")[10].isna().all() and result.gev("812").loc[10].isna().all()
    assert result.exceedances()["maxima"] == 28 * 10 + (17 + 17) * 6
    for column in ("depth", "lower", "upper"):
        assert_consistent(result.depths("812", column))
    hour = tx.design(mixed, ["1h"], [2, 20], replicates=0)
    assert hour.depths("812").loc[60].tolist() == pytest.approx(borrowed.loc[60].tolist())


def test_steps_of_ten_and_fifteen_minutes_and_a_day_take_part_together():
    def summed(seed, step):
        rain = tx.datasets.simulate_record(years=6, seed=seed).rain
        fine = rain.resample("5min").ffill().round(1)
        return tx.Record(fine.resample(step).sum().round(1), question=False)

    gauges = {step: summed(seed, step) for seed, step in enumerate(["10min", "15min", "24h"])}
    result = tx.design(gauges, replicates=0)
    shortest = result.table[~result.table["borrowed"]].groupby("station")["minutes"].min()
    assert shortest.tolist() == [10, 15, 1440]
    for name in gauges:
        assert_consistent(result.depths(name))


def test_ratios_take_the_place_of_the_neighbours_and_change_no_other_depth(mixed):
    plain = tx.design(mixed, replicates=0)
    result = tx.design(mixed, ratios={"10min": 0.55, "30min": 0.8}, replicates=0)
    depths = result.depths("812")
    assert (depths.loc[[10, 30], 50] / depths.loc[60, 50]).tolist() == pytest.approx([0.55, 0.8])
    assert depths.loc[60:].equals(plain.depths("812").loc[60:])
    assert result.depths("goerlitz").equals(plain.depths("goerlitz"))


def test_a_storm_finer_than_the_record_is_refused_until_ratios_are_given(mixed):
    storm = {"step": "10min", "duration": "2h", "kind": "euler-2"}
    with pytest.raises(tx.InputError, match="steps of 10min.*ratios"):
        tx.design(mixed["812"], replicates=0).storm(**storm)
    result = tx.design(mixed["812"], ["1h", "2h"], ratios={"10min": 0.6}, replicates=0)
    assert result.storm(**storm).max() == pytest.approx(0.6 * result.depths().loc[60, 10])


def test_at_brize_norton_the_table_the_future_and_the_storm_follow_the_higher_gev():
    (gauge,) = tx.datasets.observed_network("brize-norton").values()
    result = tx.design(gauge, ["1h", "6h"], [100], warming=2, replicates=100)
    assert result.stations["verdict"].item() == "too low" and "follow a GEV" in result.verdict()
    gev = tx.Gev.fit(8 / 7 * gauge["1h"].annual_maxima()).return_level(annual(100))
    row = result.table.iloc[0]
    assert (row["depth"], result.gev().loc[60, 100]) == pytest.approx((gev, gev), rel=0.01)
    assert row["lower"] < gev < row["upper"] and row["recommended"] > 1.07**2 * gev
    assert result.storm(100, column="recommended").max() == pytest.approx(row["recommended"])


def test_a_gauge_whose_maxima_are_capped_has_too_high_depths():
    region = simulate_region([WORLDS["b = 0"]] * 4, 50, 23, hours=HOURS[:1])
    table = region["0"]["1h"].table
    cap = table["depth"].nlargest(30).min()
    region["0"] = {"1h": tx.Events(table.assign(depth=table["depth"].clip(upper=cap)))}
    result = tx.design(region, replicates=0)
    assert re.search("too high at 0.* in 0 of 50 years", result.verdict("0"))


def test_a_table_that_is_bent_far_says_so():
    """Both durations have the same storms, but the longer one has 0.8 of the depth."""
    events = simulate_region([WORLDS["b = 0"]], 20, 24, thermometers=0)["0"]["1h"]
    gauge = {"1h": events, "2h": scaled({"2h": events}, 0.8)["2h"]}
    with pytest.warns(FitWarning, match="moved by up to 12 %"):
        result = tx.design(gauge, sliding=False, replicates=0)
    assert result.stations["bent"].item() == pytest.approx((2**0.01 / 0.8) ** 0.5 - 1, abs=0.003)


def test_the_study_measures_the_limits_that_the_library_uses():
    assert design_sites.MOST_BENT == MOST_BENT and design_sites.SLOPE_SCATTER == SLOPE_SCATTER
