"""MEV, and the product over several types of storm."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import tenaxlib as tx
from tenaxlib import plots

pytestmark = pytest.mark.filterwarnings("ignore:.*leans on temperatures:tenaxlib.TenaxWarning")
SEASONS = {"summer": range(5, 11), "winter": [11, 12, 1, 2, 3, 4]}
PERIODS = [1.01, 2, 10, 100, 1e4]


def resample(events, counts):
    table, drawn = events.table, enumerate(np.repeat(events.years, counts))
    return tx.Events(pd.concat(table[table["year"] == y].assign(year=i) for i, y in drawn))


def test_each_years_weibull_has_that_years_l_moments(events):
    model, table = tx.Mev.fit(events), events.table
    for j in (0, 17, 37):
        depths = table["depth"][table["year"] == events.years[j]]
        weibull = stats.weibull_min(model.shapes[j], scale=model.scales[j])
        l_scale = weibull.expect(lambda x, w=weibull: x * (2 * w.cdf(x) - 1))
        assert [weibull.mean(), l_scale] == pytest.approx(stats.lmoment(depths, [1, 2]), rel=1e-6)
        assert model.counts[j] == len(depths)


def test_mev_levels_solve_the_papers_formula():
    scales, shapes, counts = [0.5, 2.0, 1.0], [0.5, 1.1, 0.7], [30, 80, 55]

    def gap(x, period):
        return np.mean(stats.weibull_min.cdf(x, shapes, scale=scales) ** counts) - 1 + 1 / period

    model = tx.Mev(scales, shapes, counts)
    levels = [optimize.brentq(gap, 0.01, 1e3, args=period) for period in PERIODS]
    np.testing.assert_allclose(model.return_level(PERIODS), levels, rtol=1e-8)
    np.testing.assert_allclose(model.return_period(levels), PERIODS, rtol=1e-8)
    assert model.cdf(0) == 0


def test_mev_with_equal_years_is_smev():
    levels = tx.Mev([0.9] * 4, [0.6] * 4, [70] * 4).return_level([*PERIODS, 1e12])
    np.testing.assert_allclose(levels, tx.Smev(0.9, 0.6, 70).return_level([*PERIODS, 1e12]))


def test_a_year_without_storms_has_a_maximum_of_zero(events):
    model = tx.Mev([1, np.nan], [0.7, np.nan], [50, 0])
    assert model.cdf(0) == 0.5 and model.return_level(1.5) == 0
    assert model.return_level(20) == pytest.approx(tx.Smev(1, 0.7, 50).return_level(10))
    padded = tx.Mev.fit(tx.Events(events.table, years=[*events.years, 2019]))
    assert padded.return_level(39) == pytest.approx(tx.Mev.fit(events).return_level(38))


def test_mev_names_the_years_it_cannot_fit(events):
    extra = pd.DataFrame({"year": [2019, 2020, 2020, 2020], "depth": 0.3})
    with pytest.raises(tx.FitError, match="in 2019-2020 there are fewer than 3 events, or all"):
        tx.Mev.fit(tx.Events(pd.concat([events.table[["year", "depth"]], extra])))
    with pytest.warns(tx.TenaxWarning, match="Prefer Smev"):
        tx.Mev.fit(tx.Events(events.table[::5]))
    for arguments in [(1, 1, 1), ([1, 1], [1], [1]), ([1], [-1], [5]), ([1], [1], [0])]:
        with pytest.raises(tx.InputError, match="one number for each year"):
            tx.Mev(*arguments)


@pytest.mark.parametrize(
    "fit",
    [
        tx.Mev.fit,
        lambda events: tx.MultiType.fit(events, SEASONS, threshold_quantile=0.8),
        lambda events: tx.MultiType.fit(
            events, SEASONS, tx.Tenax, b="zero", paper=True, temperature="normal"
        ),
        lambda events: tx.MultiType.fit(events, SEASONS, tx.Tenax, b="zero", paper=True).shifted(
            {"summer": 1, "winter": 0.5}, n_factor=0.9
        ),
    ],
    ids=["mev", "smev by season", "tenax by season", "shifted"],
)
def test_the_bootstrap_equals_refitting_each_resample(events, fit):
    model = fit(events)
    result = tx.bootstrap(model, events, 20)
    for number in (0, 19):
        again = fit(resample(events, result.year_counts.loc[number]))
        levels = result.return_levels([2, 100]).loc[number]
        np.testing.assert_allclose(levels, again.return_level([2, 100]), rtol=1e-4)
    ax = plots.return_levels(model, result, periods=[2, 100])
    np.testing.assert_allclose(ax.lines[-1].get_ydata(), model.return_level([2, 100]))
    assert len(result.parameters) == 20
    plt.close()


def test_splitting_one_type_in_two_changes_nothing():
    whole = tx.datasets.published_model()
    parts = {
        name: tx.Tenax(whole.magnitude, whole.temperature, n)
        for name, n in [("a", 9.3), ("b", whole.n - 9.3)]
    }
    model = tx.MultiType(parts)
    np.testing.assert_allclose(model.return_level(PERIODS), whole.return_level(PERIODS), rtol=1e-7)
    np.testing.assert_allclose(model.cdf([0, 5, 30]), whole.cdf([0, 5, 30]), rtol=1e-7)
    np.testing.assert_allclose(model.shares(20), [9.3 / whole.n, 1 - 9.3 / whole.n])


def test_the_product_is_the_distribution_of_simulated_maxima():
    rng = np.random.default_rng(0)
    fronts, showers = 3 * rng.weibull(1.5, (20_000, 40)), rng.weibull(0.6, (20_000, 10))
    maxima = np.maximum(fronts.max(axis=1), showers.max(axis=1))
    model = tx.MultiType({"fronts": tx.Smev(3, 1.5, 40), "showers": tx.Smev(1, 0.6, 10)})
    assert stats.kstest(maxima, model.cdf).pvalue > 0.01
    np.testing.assert_allclose(model.return_period(model.return_level(PERIODS)), PERIODS)


def test_a_weak_types_undefined_shape_is_judged_against_all_types():
    summer = tx.datasets.published_model()
    winter = tx.Tenax(tx.Magnitude(0.3, 0.02, 2.0, -0.05), tx.Normal(2, 6), n=30)
    with pytest.raises(tx.FitError, match="shape reaches zero"):
        winter.cdf(60)
    both = tx.MultiType({"summer": summer, "winter": winter})
    above = stats.norm(2, 6).expect(
        lambda t: np.exp(-((200 / np.exp(0.02 * t)) ** (2 - 0.05 * t))), lb=20, ub=40, epsabs=0
    )
    assert 1 - both.cdf(60) == pytest.approx(1 - summer.cdf(60) * (1 - above) ** 30, rel=1e-4)
    broken = tx.Tenax(tx.Magnitude(0.3, 0.02, 1.0, -0.1), tx.Normal(2, 5), n=30)
    for ask in ("cdf", "return_level"):
        with pytest.raises(tx.FitError, match="shape reaches zero"):
            getattr(tx.MultiType({"summer": summer, "winter": broken}), ask)(60)


def test_types_come_from_months_or_from_a_column(events):
    table = events.table
    table["kind"] = np.where(table["end"].dt.month.between(5, 10), "summer", "winter")
    model = tx.MultiType.fit(events, SEASONS)
    assert model == tx.MultiType.fit(tx.Events(table), "kind")
    assert model.types["winter"] == tx.Smev.fit(tx.Events(table[table["kind"] == "winter"]))
    idf = tx.Idf.fit({"10min": events}, tx.MultiType, replicates=0, by=SEASONS)
    assert idf.models["10min"] == model


def test_a_rare_type_is_counted_over_all_years(events):
    table = events.table.assign(kind=lambda t: np.where(t["year"] < 1984, "rare", "common"))
    labelled = tx.Events(table)
    model = tx.MultiType.fit(labelled, "kind")
    assert model.types["rare"].n == (table["year"] < 1984).sum() / 38
    with pytest.warns(tx.TenaxWarning, match="replicates failed.*For rare: Too few events"):
        tx.bootstrap(model, labelled, 50)


@pytest.mark.parametrize(
    ("by", "message"),
    [
        ({"summer": range(5, 11)}, "which no season holds"),
        ({"all": range(1, 13), "june": [6]}, "in two seasons"),
        ({"all": range(12)}, "from 1 to 12"),
        ("kind", "one of the events' columns"),
    ],
)
def test_bad_types(events, by, message):
    with pytest.raises(tx.InputError, match=message):
        tx.MultiType.fit(events, by)
