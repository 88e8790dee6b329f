"""Regional pooling, and scaling with duration."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tenaxlib as tx
from tenaxlib._numerics.gev import kappa_quantile, kappa_shapes


def simulated(seed, scales=(3,) * 10, years=40):
    maxima = stats.genextreme.rvs(-0.1, 10, scales, (years, len(scales)), random_state=seed)
    return pd.DataFrame(maxima * np.linspace(1, 2, len(scales)))


def test_pooling_recovers_the_shared_distribution():
    region = tx.Region.fit(simulated(0, years=3000))
    truth = 2 * stats.genextreme.isf([0.5, 0.01], -0.1, 10, 3)
    np.testing.assert_allclose(region.at(9).return_level([2, 100]), truth, rtol=0.02)


def test_gauges_count_by_their_years():
    # By hand: 1..5 has l1 = 3, l2 = 1, t3 = 0, and 11..20 has l1 = 15.5, l2 = 11 / 6, t3 = 0.
    region = tx.Region.fit(
        pd.DataFrame({"a": pd.Series(range(1, 6)), "b": pd.Series(range(11, 21))})
    )
    l_cv = (5 / 3 + 10 * 11 / 6 / 15.5) / 15
    assert region.ratios[:2].tolist() == pytest.approx([l_cv, 0])
    gev = region.at("b")
    fitted = stats.genextreme(-gev.xi, gev.location, gev.scale)
    assert fitted.mean() == pytest.approx(15.5)
    assert fitted.expect(lambda x: x * (2 * fitted.cdf(x) - 1)) == pytest.approx(15.5 * l_cv)


@pytest.mark.parametrize(
    ("t3", "t4", "shapes"),
    [
        (0.169925, 0.150375, (0, 0)),  # Gumbel
        (1 / 3, 1 / 6, (0, 1)),  # exponential
        (0, 0, (1, 1)),  # uniform
        (0.2, 0.3, (-0.2, -1)),  # beyond the generalized logistic
    ],
)
def test_kappa_finds_its_special_cases(t3, t4, shapes):
    assert kappa_shapes(t3, t4) == pytest.approx(shapes, abs=1e-3)


@pytest.mark.parametrize(("t3", "t4"), [(0.25, 0.2), (0.3, 0.1), (-0.1, 0.1)])
def test_kappa_quantiles_have_the_l_moments_asked_for(t3, t4):
    values = kappa_quantile((np.arange(200_000) + 0.5) / 200_000, 0.2, *kappa_shapes(t3, t4))
    np.testing.assert_allclose(stats.lmoment(values), [1, 0.2, t3, t4], atol=1e-3)


def test_h_is_standard_in_a_homogeneous_region_and_large_otherwise():
    values = [tx.Region.fit(simulated(seed)).heterogeneity(100, seed) for seed in range(40)]
    assert abs(np.mean(values)) < 0.5 and 0.65 < np.std(values) < 1.4
    assert tx.Region.fit(simulated(0, np.linspace(1, 5, 10))).heterogeneity() > 2


def test_copies_of_a_gauge_do_not_narrow_the_interval():
    one = simulated(1)[0]
    bands = [
        tx.Region.fit(pd.concat([one] * n, axis=1, keys=range(n))).interval(50, 0.9, 300)
        for n in (2, 6)
    ]
    pd.testing.assert_frame_equal(*bands)


def test_the_interval_is_as_wide_as_the_estimate_scatters():
    growth = [
        tx.Region.fit(simulated(seed, years=20)).growth.return_level(50) for seed in range(60)
    ]
    regions = [tx.Region.fit(simulated(seed, years=20)) for seed in range(8)]
    bands = pd.concat([region.interval(50, replicates=100) for region in regions])
    width = np.ptp(np.quantile(growth, [0.05, 0.95]))
    assert (bands["upper"] - bands["lower"]).mean() == pytest.approx(width, rel=0.3)
    np.testing.assert_allclose(bands.mean(axis=1), growth[:8], rtol=0.03)


def test_bad_regions():
    maxima = simulated(0)
    for table, message in [
        (maxima[[0]], "two or more"),
        (maxima.assign(new=maxima[0][:4]), "new has fewer than 5"),
        (maxima.assign(new=-999.0), "negative"),
        (maxima.assign(new=np.inf), "infinite"),
    ]:
        with pytest.raises(tx.InputError, match=message):
            tx.Region.fit(table)
    with pytest.raises(tx.InputError, match="no gauge 'x'"):
        tx.Region.fit(maxima).at("x")
    with pytest.warns(tx.TenaxWarning, match="too few different years"):
        tx.Region.fit(maxima.assign(new=maxima[0][:6])).interval(10, replicates=40)


def test_simple_scaling_gives_one_exponent_for_all_orders(events):
    table = events.table
    scaled = {f"{h}h": tx.Events(table.assign(depth=table["depth"] * h**0.3)) for h in (1, 2, 6)}
    result = tx.moment_scaling(scaled, [0.5, 2])
    np.testing.assert_allclose(result[["exponent", "lower", "upper"]], 0.3)
    assert result.loc[2, "1h"] == pytest.approx((events.annual_maxima() ** 2).mean())
    assert tx.duration_exponent(
        tx.Idf.fit(scaled, replicates=0).parameters["scale"]
    ) == pytest.approx(0.3)
    with pytest.raises(tx.InputError, match="two durations"):
        tx.moment_scaling({"1h": events})


def test_the_slope_is_a_regression_on_logarithms(record):
    samples = tx.events_by_duration(record, ["10min", "1h", "6h"])
    moments = [(each.annual_maxima() ** 3).mean() for each in samples.values()]
    row = tx.moment_scaling(samples).loc[3]
    assert row["slope"] == pytest.approx(np.polyfit(np.log([1, 6, 36]), np.log(moments), 1)[0])
    assert row["lower"] < row["exponent"] < row["upper"]


def test_wet_intervals_are_the_wet_sums_of_a_resampled_record():
    record = tx.datasets.simulate_record(years=2)
    sums = record.rain.resample("3h", closed="right").sum()
    intervals = tx.wet_intervals(record, "3h")
    np.testing.assert_allclose(intervals.depth, sums[sums > 0])
    assert intervals.n == (sums > 0).sum() / 2
    with pytest.raises(tx.InputError, match="not a multiple"):
        tx.wet_intervals(record, "5min")
