import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tenaxlib as tx


def sample(depths, years=38):
    return tx.Events(pd.DataFrame({"year": np.arange(len(depths)) % years, "depth": depths}))


def quietly(events, *args, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No threshold fits")
        return tx.tail_test(events, *args, **options)


@pytest.fixture(scope="module")
def weibull():
    return sample(0.9 * np.random.default_rng(0).weibull(0.6, 2622))


def test_smev_with_censored_maxima_is_a_regression_on_the_other_events(weibull):
    table = weibull.table.sort_values("depth").assign(rank=np.arange(1, 2623))
    kept = table[table["depth"] < table.groupby("year")["depth"].transform("max")]
    kept = kept[kept["rank"] >= 1966]  # floor(0.75 * 2622)
    line = stats.linregress(np.log(-np.log(1 - kept["rank"] / 2623)), np.log(kept["depth"]))
    model = tx.Smev.fit(weibull, threshold_quantile=0.75, censor_maxima=True)
    assert (model.scale, model.shape) == pytest.approx((np.exp(line.intercept), 1 / line.slope))
    assert model.n == 69


def test_a_censored_outlier_does_not_move_the_fit(weibull):
    depths = weibull.depth
    depths[depths.argmax()] *= 50
    fits = [tx.Smev.fit(e, censor_maxima=True) for e in (weibull, sample(depths))]
    assert fits[0] == fits[1]
    assert tx.Smev.fit(sample(depths)).shape < 0.95 * tx.Smev.fit(weibull).shape


def test_the_bootstrap_censors_the_maxima_of_each_resample(weibull):
    result = tx.bootstrap(tx.Smev.fit(weibull, censor_maxima=True), weibull, 3)
    for number, counts in result.year_counts.iterrows():
        drawn = enumerate(np.repeat(weibull.years, counts))
        table = pd.concat(weibull.table.query(f"year == {y}").assign(year=i) for i, y in drawn)
        again = tx.Smev.fit(tx.Events(table), censor_maxima=True)
        assert result.models[number].return_level(100) == pytest.approx(again.return_level(100))


def test_the_simulated_band_is_that_of_the_order_statistics(weibull):
    test = quietly(weibull, [0.75], simulations=40_000)
    band, fit = test.band(0.75), tx.Smev.fit(weibull, threshold_quantile=0.75, censor_maxima=True)
    assert band["depth"].sort_index().tolist() == weibull.annual_maxima().tolist()
    for end, p in (("lower", 0.05), ("upper", 0.95)):
        uniform = stats.beta.ppf(p, band["rank"], 2623 - band["rank"])
        exact = stats.weibull_min.ppf(uniform, fit.shape, scale=fit.scale)
        np.testing.assert_allclose(band[end], exact, rtol=0.01)
    row = test.table.loc[0.75]
    assert row["above"] == (band["depth"] > band["upper"]).sum()
    assert row["below"] == (band["depth"] < band["lower"]).sum()


@pytest.mark.parametrize(
    ("draw", "least", "most"),
    [
        (lambda rng: rng.weibull(0.6, 2622), 0.8, 1.0),
        (lambda rng: 1 + rng.pareto(3, 2622), 0.0, 0.2),
    ],
    ids=["weibull", "pareto"],
)
def test_weibull_tails_are_mostly_accepted_and_power_laws_mostly_not(draw, least, most):
    rng = np.random.default_rng(1)
    found = [quietly(sample(draw(rng)), [0.8, 0.9], simulations=1000) for _ in range(100)]
    assert least <= np.mean([test.threshold_quantile is not None for test in found]) <= most


def test_it_picks_a_threshold_near_where_the_weibull_tail_starts():
    rng, picks = np.random.default_rng(2), []
    for _ in range(15):
        depths = rng.weibull(0.6, 2622)
        start = np.quantile(depths, 0.6)
        events = sample(np.where(depths < start, start / 2, depths))
        test = quietly(events, simulations=1000, paper=True)
        assert quietly(events, simulations=1000).threshold_quantile == (
            test.threshold_quantile and 0.9
        )
        picks.append(test.threshold_quantile or 1)
        if test.threshold_quantile:
            rejected = test.table["rejected"]
            assert not rejected.loc[test.threshold_quantile :].any()
            assert rejected.loc[: test.threshold_quantile].iloc[-2]
    assert 0.5 <= np.median(picks) <= 0.7


def test_it_says_when_nothing_fits():
    power_law = stats.pareto.ppf(np.arange(1, 2623) / 2623, 2)
    with pytest.warns(tx.TenaxWarning, match="No threshold fits"):
        test = tx.tail_test(sample(np.random.default_rng(0).permutation(power_law)))
    assert test.threshold_quantile is None and test.table["rejected"].all()
    assert "No threshold fits" in repr(test)


def test_it_is_seeded_and_does_not_depend_on_the_unit(weibull):
    one, other = quietly(weibull), quietly(sample(25.4 * weibull.depth))
    pd.testing.assert_frame_equal(one.table[["below", "above"]], other.table[["below", "above"]])
    assert not one.maxima.equals(quietly(weibull, seed=1).maxima)


def test_candidates_with_too_few_events_are_named():
    events = sample(stats.expon.ppf(np.arange(1, 121) / 121), years=12)
    with pytest.warns(tx.TenaxWarning, match=r"leaves out these quantiles: 0.9\."):
        assert list(tx.tail_test(events, [0.5, 0.9]).table.index) == [0.5]
    with pytest.raises(tx.FitError, match="No threshold can be tested"):
        tx.tail_test(events, [0.9])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantiles": [90]}, "not a percentage"),
        ({"quantiles": []}, "empty"),
        ({"level": 90}, "level"),
        ({"simulations": 5}, "simulations"),
    ],
)
def test_bad_options(weibull, options, message):
    with pytest.raises(tx.InputError, match=message):
        tx.tail_test(weibull, **options)
