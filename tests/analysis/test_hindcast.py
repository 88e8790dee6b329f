from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import tenaxlib as tx
from tenaxlib import plots

PUBLISHED = tx.datasets.published_model()


def two_periods(first, second, years=19, seed=0):
    tables = [
        tx.datasets.simulate_events(model, years, seed=2 * seed + k, start=1981 + k * years).table
        for k, model in enumerate([first, second])
    ]
    return tx.Events(pd.concat(tables))


@pytest.mark.parametrize("b", ["test", "zero", "free"])
def test_the_second_periods_depths_cannot_influence_the_prediction(events, b):
    table = events.table
    late = table["year"] >= 2000
    # This also moves the whole record's threshold, and makes its b significant.
    noise = np.random.default_rng(0).lognormal(0.5, 0.03 * (table["temperature"][late] + 15).abs())
    table.loc[late, "depth"] *= noise
    one, other = tx.hindcast(events, b=b), tx.hindcast(tx.Events(table), b=b)
    assert other.prediction == one.prediction
    assert other.baseline == one.baseline
    assert other.test.threshold > one.test.threshold
    assert other.test.p_value < 1e-6


@pytest.mark.parametrize("split", [1992, 2000, 2010])
def test_any_split_year(events, split):
    result, table = tx.hindcast(events, split, b="zero"), events.table
    early, late = table[table["year"] < split], table[table["year"] >= split]
    assert result.first.years[-1] + 1 == result.second.years[0] == split
    assert result.baseline == tx.Tenax.fit(tx.Events(early), b="zero")
    assert result.shift.tolist() == pytest.approx(
        [
            late["temperature"].mean() - early["temperature"].mean(),
            late["temperature"].std() / early["temperature"].std(),
            len(late) / (2019 - split) / (len(early) / (split - 1981)),
        ]
    )
    assert result.prediction.n == pytest.approx(len(late) / (2019 - split))
    assert result.prediction.magnitude == result.baseline.magnitude


@pytest.mark.parametrize(("b", "count"), [("zero", 3), (0.004, 3), ("free", 4)])
def test_the_statistic_agrees_with_a_plain_optimiser(events, b, count):
    threshold = np.quantile(events.depth, 0.9)

    def best(chosen):
        x, t = events.depth[chosen], events.temperature[chosen]

        def loss(p):
            kappa = p[2] + t * (p[3] / 100 if b == "free" else 0 if b == "zero" else b)
            z = (np.maximum(x, threshold) / np.exp(p[0] + p[1] / 10 * t)) ** kappa
            return -np.where(x >= threshold, np.log(kappa * z / x) - z, np.log(-np.expm1(-z))).sum()

        options = {"xatol": 1e-5, "fatol": 1e-7, "maxfev": 5000}
        start = [-1, 1, 0.9, 0.1][:count]
        return -optimize.minimize(loss, start, method="Nelder-Mead", options=options).fun

    late = events.table["year"].to_numpy() >= 2000
    statistic = 2 * (best(late) + best(~late) - best(late | ~late))
    test = tx.hindcast(events, b=b, paper=True).test
    assert test.statistic == pytest.approx(statistic, abs=1e-4)
    assert test.degrees_of_freedom == count
    assert test.p_value == pytest.approx(stats.chi2.sf(statistic, count), abs=1e-4)


@pytest.mark.filterwarnings("ignore:The scaling rate")  # a free b strays now and then
@pytest.mark.parametrize("b", ["prior", "test", "free"])
def test_about_five_per_cent_of_true_nulls_are_rejected(b):
    warmer = PUBLISHED.shifted(0.46, 1.06, 1.018)
    p = [tx.hindcast(two_periods(PUBLISHED, warmer, seed=k), b=b).test.p_value for k in range(300)]
    least, most = stats.binom.interval(0.99, 300, 0.05)
    assert least <= np.sum(np.array(p) < 0.05) <= most
    assert stats.kstest(p, "uniform").pvalue > 0.01  # one degree of freedom more or less fails this


def test_a_real_b_adds_a_degree_of_freedom():
    model = replace(PUBLISHED, magnitude=replace(PUBLISHED.magnitude, b=0.03))
    assert tx.hindcast(two_periods(model, model, years=100)).test.degrees_of_freedom == 4


def test_a_large_warming_is_recovered_and_has_skill():
    result = tx.hindcast(two_periods(PUBLISHED, PUBLISHED.shifted(3, 1.1, 0.9), 300), b="zero")
    assert result.shift.tolist() == pytest.approx([3, 1.1, 0.9], rel=0.06)
    assert result.skill() > 0.15


def test_scores_are_the_integral_that_defines_the_crps(events):
    result = tx.hindcast(events, b="zero")
    scores = result.scores()
    assert scores.index.tolist() == list(range(2000, 2019))
    for name, model in {"no_change": result.baseline, "prediction": result.prediction}.items():
        for year in (scores["maximum"].idxmin(), scores["maximum"].idxmax()):
            x = scores["maximum"][year]
            below, above = np.linspace(0, x, 500), np.linspace(x, 150, 2000)
            exact = integrate.simpson(replace(model).cdf(below) ** 2, x=below)
            exact += integrate.simpson((1 - replace(model).cdf(above)) ** 2, x=above)
            assert scores[name][year] == pytest.approx(exact, rel=2e-3)


def test_gaps_and_years_without_a_storm(events):
    table = events.table.query("year not in (1985, 2000, 2005)")
    result = tx.hindcast(tx.Events(table, years=set(events.years) - {2000}), 2000, b="zero")
    assert (len(result.first.years), result.second.years[0]) == (19, 2001)
    assert result.scores()["maximum"][2005] == 0


@pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
def test_bad_input(events):
    for split in (1981, 2019, 2000.5):
        with pytest.raises(tx.InputError, match="from 1982 to 2018"):
            tx.hindcast(events, split)
    with pytest.raises(tx.FitError, match="first period.*another split"):
        tx.hindcast(events, 1982)
    with pytest.raises(tx.FitError, match="second period.*another split"):
        tx.hindcast(tx.Events(events.table.iloc[:-40]), 2018)
    with pytest.raises(tx.InputError, match="cannot be split"):
        tx.hindcast(tx.datasets.simulate_events(years=1))
    table = events.table
    table.loc[table["year"] >= 2000, "temperature"] = np.nan
    with pytest.raises(tx.InputError, match="0 from it on"):
        tx.hindcast(tx.Events(table))


def test_the_plot_shows_both_periods(events):
    result, ax = tx.hindcast(events, b="zero"), plt.figure().add_subplot()
    assert plots.hindcast(result, ax=ax) is ax
    assert sorted(ax.lines[1].get_ydata()) == sorted(events.annual_maxima().loc[2000:])
    periods, depths = ax.lines[3].get_data()
    assert depths == pytest.approx(replace(result.prediction).return_level(periods))
    plt.close()
