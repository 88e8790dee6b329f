"""Maxima, peaks, cycles, clusters and the madogram, against hand counts and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tenaxlib as tx
from tenaxlib import evaluation as ev
from tenaxlib.errors import quietly

# The toy series here are nothing like real rain, and are rightly questioned.
pytestmark = pytest.mark.filterwarnings("ignore:The rain (is zero|repeats|adds up)")


def as_it_is(rain):
    return tx.Record(rain, question=False)


def dry(years, step="h"):
    """No rain from 2001 on, stamped at the end of each step."""
    return pd.Series(0.0, pd.date_range("2001", str(2001 + years), freq=step)[1:])


@pytest.fixture(scope="module")
def showers():
    rain, rng = dry(3, "10min"), np.random.default_rng(0)
    return rain + (rng.exponential(1, len(rain)) * (rng.random(len(rain)) < 0.05)).round(1)


@pytest.mark.parametrize("sliding", [False, True])
@pytest.mark.parametrize("hours", [1, 6, 72])
def test_annual_maxima_match_rolling_sums(showers, sliding, hours):
    steps = showers if sliding else showers.resample("h", closed="right", label="right").sum()
    sums = steps.rolling(f"{hours}h").sum().round(6)
    by_year = sums[:"2003"].groupby(lambda stamp: stamp.year)
    found = ev.annual_maxima(showers, f"{hours}h", sliding=sliding)
    assert found["year"].tolist() == [2001, 2002, 2003]
    assert found["depth"].tolist() == pytest.approx(by_year.max().tolist())
    assert found["time"].tolist() == by_year.idxmax().tolist()


@pytest.mark.parametrize("unit", ["s", "us", "ns"])
def test_maxima_ignore_the_unit_and_zone_of_the_stamps(showers, unit):
    zoned = showers.set_axis(showers.index.as_unit(unit).tz_localize("UTC").tz_convert("Etc/GMT-2"))
    plain, found = ev.annual_maxima(showers), ev.annual_maxima(zoned)
    pd.testing.assert_frame_equal(found.assign(time=found["time"].dt.tz_localize(None)), plain)


def test_the_step_stamped_at_new_year_opens_the_year_as_it_does_for_events():
    rain = dry(2)
    rain["2001-12-31 23:00":"2002-01-01 00:00"] = 1, 9
    maxima = ev.annual_maxima(rain, "1h")
    assert maxima["depth"].tolist() == [1, 9]
    with quietly():
        assert tx.ordinary_events(tx.Record(rain)).annual_maxima().idxmax() == 2002
    assert ev.daily_cycle(maxima["time"][1:])[23] == 1
    assert ev.seasonal_cycle(pd.to_datetime(["2001-09-01 00:00"]))["JJA"] == 1


def test_a_maximum_is_dropped_only_if_it_is_low_and_its_year_is_gappy():
    rain = dry(10)
    for k in range(10):
        rain[f"{2001 + k}-12-01 12:00"] = 10 + k
    rain["2001-02":"2001-06"] = np.nan  # low, and 41 % missing
    rain["2002-02":"2002-04"] = np.nan  # low, but only 24 % missing
    rain["2010-02":"2010-10"] = np.nan  # 75 % missing, but high
    with pytest.warns(tx.TenaxWarning) as caught:
        assert ev.annual_maxima(rain, "1h")["year"].tolist() == list(range(2002, 2011))
    assert "2001 were dropped" in str(caught[0].message)
    assert "2002, 2010 were kept" in str(caught[1].message)


@pytest.mark.parametrize(("depth", "kept"), [(100.0, [1, 2, 6, 12, 24]), (60.0, [])])
def test_a_year_that_loses_three_durations_is_dropped_whole(depth, kept):
    rain = dry(6)
    for year in range(2002, 2007):
        rain[f"{year}-12-01 01:00" : f"{year}-12-04 00:00"] = 3.0  # 72 mm in 24 h, 144 in 48 h
    rain["2001-12-01 12:00"], rain["2001-02":"2001-06"] = depth, np.nan
    with pytest.warns(tx.TenaxWarning):
        assert ev.annual_maxima(as_it_is(rain)).query("year == 2001")["hours"].tolist() == kept


def test_wet_quantile_follows_the_papers_definition():
    rain = dry(1)
    rain.iloc[:100], rain.iloc[200:900] = np.arange(1.0, 101), 0.05
    assert ev.wet_quantile(as_it_is(rain), 0.29) == 30  # the first depth with F > 0.29
    assert ev.wet_quantile(as_it_is(rain), 0.955) == 96


def test_peaks_are_declustered_by_the_duration_and_at_least_twelve_hours():
    rain = dry(1)
    rain.iloc[[100, 112, 125, 400]] = 6, 9, 7, 5  # 11 quiet hours, then 12; 5 does not exceed 5
    peaks = ev.peaks_over_threshold(rain, threshold=5)
    assert peaks["depth"].tolist() == [9, 7]
    assert peaks["time"].tolist() == rain.index[[112, 125]].tolist()
    assert len(ev.peaks_over_threshold(rain, threshold=5, gap="2h")) == 3
    rain.iloc[165] = 8  # the daily sums are quiet for 16 hours before it
    assert ev.peaks_over_threshold(rain, "24h", threshold=5)["depth"].tolist() == [16]
    assert ev.peaks_over_threshold(rain, threshold=50).empty


def test_gaps_are_reported():
    rain = dry(1) + 1
    with pytest.warns(tx.TenaxWarning, match="3 of 8760 rain steps are missing"):
        ev.wet_quantile(as_it_is(rain.drop(rain.index[5:8])))


def test_mann_kendall_by_hand_and_against_scipy():
    # S = 9 of 10 pairs; one tie, so the variance is (5 * 4 * 15 - 2 * 1 * 9) / 18.
    found = ev.mann_kendall([1, 2, 2, 3, 4])
    assert found["p_value"] == pytest.approx(2 * stats.norm.sf(8 / np.sqrt(282 / 18)))
    rng = np.random.default_rng(0)
    years = rng.permutation(300)[:200]
    values = rng.gumbel(size=200) + 0.002 * years
    found, other = ev.mann_kendall(values, years), stats.kendalltau(years, values)
    assert found["tau"] == pytest.approx(other.statistic)
    assert found["p_value"] == pytest.approx(other.pvalue, rel=0.01)
    assert found["slope"] == pytest.approx(stats.theilslopes(values, years).slope)
    assert ev.mann_kendall([3, 3, 3, 3])["p_value"] == 1


def test_bias_and_kolmogorov_smirnov_for_samples_that_do_not_overlap():
    gauge = pd.DataFrame({"year": range(5), "hours": 1, "depth": [10, 11, 12, 13, 14]})
    found = ev.compare_maxima(gauge, gauge.assign(depth=gauge["depth"] - 6)).loc[1]
    assert found.tolist() == pytest.approx([12, 6, -6, 1, 2 / 252])  # 2 of the 252 orderings


def test_kullback_leibler_divergence_and_its_empty_bins():
    by_hand = 0.75 * np.log(0.75 / 0.5) + 0.25 * np.log(0.25 / 0.5)
    assert ev.kl_divergence([3, 1], [8, 8], pseudocount=0) == pytest.approx(by_hand)
    assert ev.kl_divergence([1, 0], [8, 8]) == pytest.approx(by_hand)  # 1.5 and 0.5
    assert ev.kl_divergence([4, 0], [1, 1], pseudocount=0) == pytest.approx(np.log(2))
    assert ev.kl_divergence([1, 1], [4, 0], pseudocount=0) == np.inf


@pytest.mark.parametrize("a", [0.0, 0.3, 0.5, 0.8])
def test_the_extremal_index_of_a_max_autoregressive_series_is_one_less_a(a):
    # x[t] = max(a x[t - 1], (1 - a) z[t]) for unit Frechet z, unrolled over 60 steps.
    z = (1 - a) / np.random.default_rng(0).exponential(size=400_000)
    x = z.copy()
    for lag in range(1, 60):
        x[lag:] = np.maximum(x[lag:], a**lag * z[:-lag])
    found = ev.extremal_index(pd.Series(x), threshold=np.quantile(x, 0.995), run=3)
    assert found == pytest.approx(1 - a, abs=0.04)  # 3 standard errors, and a bias of 0.015


def test_a_cluster_ends_after_exactly_run_quiet_steps():
    series = [6, 0, 0, 6, 5, 0, 0, 6]
    assert [ev.extremal_index(series, 5, run) for run in (2, 3, 4)] == [1, 2 / 3, 1 / 3]


def test_absent_stamps_do_not_join_clusters():
    rain = dry(1)
    rain.iloc[[10, 20]] = 9
    with pytest.warns(tx.TenaxWarning, match="9 missing"):
        assert ev.extremal_index(tx.Record(rain.drop(rain.index[11:20])), 5.0, 3) == 1


@pytest.mark.parametrize(("calendar", "days"), [("noleap", 365), ("360_day", 360)])
def test_days_that_a_models_calendar_lacks_are_no_gaps(calendar, days):
    rain = tx.datasets.simulate_grid(1, 1, years=6)["pr"][: 6 * 24 * days].squeeze()
    rain["time"].attrs["calendar"] = calendar
    rain[100:103] = np.nan
    with quietly():
        record = tx.Record(rain)
    with pytest.warns(tx.TenaxWarning, match="^3 missing steps"):
        ev.extremal_index(record, 1.0)
    with pytest.warns(tx.TenaxWarning, match=f"^3 of {6 * 24 * days} rain steps"):
        ev.wet_quantile(record)


def line_of(count):
    return pd.DataFrame({"x_km": 10.0 * np.arange(count), "y_km": 0.0})


@pytest.mark.parametrize(("years", "margins"), [(10, "ranks"), (200, "ranks"), (200, "gev")])
def test_independent_sites_have_a_madogram_of_one_sixth(years, margins):
    maxima = pd.DataFrame(np.random.default_rng(0).gumbel(20, 5, (years, 30))) * np.arange(1, 31)
    found = ev.madogram(maxima, line_of(30), 1, margins=margins)
    assert found["madogram"].item() == pytest.approx(1 / 6, abs=0.005)
    assert found["pairs"].item() == 435


def sharing(rng, years, sites):
    """Each maximum is the larger of a common and a local part: the extremal coefficient is 1.5."""
    return pd.DataFrame(np.maximum(rng.gumbel(size=(years, 1)), rng.gumbel(size=(years, sites))))


def test_madogram_of_dependent_sites_and_the_coverage_of_its_interval():
    rng, truth = np.random.default_rng(0), (1.5 - 1) / (2 * (1.5 + 1))
    long = sharing(rng, 4000, 3).mask(rng.random((4000, 3)) < 0.2)
    assert ev.madogram(long, line_of(3), 1)["madogram"].item() == pytest.approx(truth, abs=0.006)
    found = pd.concat(ev.madogram(sharing(rng, 25, 4), line_of(4), 1) for _ in range(100))
    assert ((found["lower"] < truth) & (truth < found["upper"])).sum() >= 89
    width = (found["upper"] - found["lower"]).mean()
    assert width == pytest.approx(2 * 2.06 * found["madogram"].std(), rel=0.3)


def test_madogram_bins_distances_and_short_pairs():
    maxima = pd.DataFrame({"a": range(12), "b": range(12), "c": [1, 2, 3] + [np.nan] * 9})
    places = pd.DataFrame({"latitude": [0, 60, 60], "longitude": [0, 1, 0]}, list("cba"))
    with pytest.warns(tx.TenaxWarning, match="2 pair"):
        found = ev.madogram(maxima, places, [0, 10, 100])
    assert found.iloc[0].tolist() == pytest.approx([111.19 / 2, 1, 0, 0, 0], abs=0.01)
    assert len(found) == 1


TWO = pd.DataFrame(np.arange(20.0).reshape(10, 2))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ev.annual_maxima(dry(1), "90min"), "not a multiple"),
        (lambda: ev.annual_maxima(dry(1), 1), "with its unit"),
        (lambda: ev.annual_maxima(dry(1), []), "empty"),
        (lambda: ev.annual_maxima(dry(1) * np.nan), "No year"),
        (lambda: ev.wet_quantile(dry(1)), "No depth reaches"),
        (lambda: ev.wet_quantile(as_it_is(dry(1) + 1), 99), "quantile is 99"),
        (lambda: ev.mann_kendall([1, 2, 3, 4], [1, 1, 2, 3]), "different year"),
        (lambda: ev.compare_maxima(TWO, TWO), "columns year, hours, depth"),
        (lambda: ev.daily_cycle([1, 2]), "time stamps"),
        (lambda: ev.kl_divergence([0.2, 0.8], [0.5, 0.5]), "whole counts"),
        (lambda: ev.kl_divergence([1, 2], [1, 2, 3]), "same bins"),
        (lambda: ev.extremal_index([1, 2], 5), "Lower the threshold"),
        (lambda: ev.extremal_index([1, 9], 5, 0), "run is 0"),
        (lambda: ev.extremal_index(TWO, 5), "one column"),
        (lambda: ev.madogram(TWO, line_of(1)), "no row for"),
        (lambda: ev.madogram(TWO, TWO), "x_km"),
        (lambda: ev.madogram(TWO[:5], line_of(2)), "share 8 years"),
        (lambda: ev.madogram(TWO, line_of(2), [0, 1]), "No pair"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(tx.InputError, match=words):
        call()


def test_a_lone_closing_stamp_makes_no_year():
    rain = dry(6)
    rain[[f"{year}-07-01 12:00" for year in range(2001, 2007)]] = 5.0
    odd = rain[(rain.index - pd.Timedelta("1s")).year % 2 == 1]
    with pytest.warns(tx.TenaxWarning):
        assert ev.annual_maxima(odd, "1h")["depth"].tolist() == [5, 5, 5]


def test_distances_between_sites_far_apart_in_latitude():
    """From the equator, every place on the meridian 90° away is a quarter of the way round."""
    places = pd.DataFrame({"latitude": [0, 60], "longitude": [10, 100]})
    maxima = pd.DataFrame(np.random.default_rng(0).gumbel(15, 5, (10, 2)))
    assert ev.madogram(maxima, places, 1)["distance"].item() == pytest.approx(6371 * np.pi / 2)
