import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

import tenaxlib as tx
from tenaxlib import plots

PUBLISHED = tx.datasets.published_model()


def line_by_highs(temperature, depth, quantile):
    """The multipliers of the dual linear programme are the coefficients."""
    design = np.stack([np.ones_like(temperature), temperature])
    dual = optimize.linprog(
        -np.log(depth), A_eq=design, b_eq=[0, 0], bounds=(quantile - 1, quantile)
    )
    return -dual.eqlin.marginals


@pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
@pytest.mark.parametrize("quantile", [0.9, 0.99])
def test_regression_on_de_bilt_agrees_with_two_other_solvers(reference, quantile):
    events = tx.ordinary_events(tx.read_record(*sorted(reference.glob("knmi/uurgeg_260_*.zip"))))
    ours = tx.quantile_scaling(events, quantile, replicates=0)
    line = [ours.intercept, ours.slope]
    assert line == pytest.approx(line_by_highs(events.temperature, events.depth, quantile), 1e-8)
    other = sm.QuantReg(np.log(events.depth), sm.add_constant(events.temperature)).fit(quantile)
    assert line == pytest.approx(other.params, rel=1e-3)


def test_regression_finds_the_true_percentile():
    found = tx.quantile_scaling(tx.datasets.simulate_events(years=3000), replicates=0)
    assert found.rate == pytest.approx(np.expm1(0.1112), abs=0.003)
    truth = 0.3131 * np.exp(1.112) * np.log(100) ** (1 / 0.8655)
    assert found.depth(10) == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize("resample", ["events", "years"])
def test_bootstrap_spread_matches_the_asymptotic_error(resample):
    # For a quantile regression, sd(slope) = sqrt(q (1 - q) / N) / (density there * sd(T)).
    events = tx.datasets.simulate_events(years=150)
    found = tx.quantile_scaling(events, 0.9, replicates=150, resample=resample)
    density = 0.8655 * np.log(10) * 0.1
    error = np.sqrt(0.09 / len(events)) / (density * PUBLISHED.temperature.std())
    assert found.replicates["slope"].std() == pytest.approx(error, rel=0.35)
    lower, upper = found.interval().loc["rate"]
    assert lower < found.rate < upper
    band = found.band([0, 20])
    assert (band["lower"] < found.depth([0, 20])).all()
    assert (band["upper"] > found.depth([0, 20])).all()


def test_the_seed_fixes_the_replicates(events):
    one, same, other = (tx.quantile_scaling(events, replicates=5, seed=s) for s in (1, 1, 2))
    assert one.replicates.equals(same.replicates)
    assert not one.replicates.equals(other.replicates)


def test_bins_agree_with_pandas(events):
    table = events.table
    table.loc[::7, "temperature"] = np.nan
    bins = pd.cut(table["temperature"].round(9), np.arange(-30, 45, 1.5), right=False)
    groups = table.groupby(bins, observed=True)["depth"]
    ours = tx.binned_scaling(tx.Events(table))
    assert ours["depth"].to_numpy() == pytest.approx(groups.quantile(0.99).to_numpy())
    assert ours["count"].tolist() == groups.size().tolist()
    assert ours.index.tolist() == [edges.mid for edges in groups.size().index]
    assert tx.binned_scaling(tx.Events(table), min_count=100).equals(ours[ours["count"] >= 100])


def test_simulated_bins_follow_order_statistics():
    # With a = 0 and 101 events in one bin, the 99th percentile is the 100th smallest of them.
    model = tx.Tenax(tx.Magnitude(2.0, 0.0, 0.8), tx.Normal(0.75, 0.01), n=50)
    (row,) = tx.simulate_hook(model, 101, records=2000).itertuples()
    exact = stats.weibull_min.ppf(stats.beta.ppf([0.05, 0.5, 0.95], 100, 2), 0.8, scale=2)
    assert [row.lower, row.median, row.upper] == pytest.approx(exact, rel=0.03)
    assert (row.Index, row.count) == (0.75, 101)
    assert row.model == pytest.approx(2 * np.log(100) ** 1.25)


def test_the_hook_moves_with_the_record_and_the_tail():
    def peak(model, size):
        return tx.simulate_hook(model, size, records=100)["median"].idxmax()

    hook = tx.simulate_hook(PUBLISHED, 2634, records=100)
    assert hook["median"].iloc[-1] < hook["median"].max()
    assert hook["model"].is_monotonic_increasing
    assert peak(PUBLISHED, 263) < hook["median"].idxmax() < peak(PUBLISHED, 26340)
    assert hook["median"].idxmax() < peak(PUBLISHED.shifted(sigma_factor=1.3), 2634)


def test_a_thin_tail_warns():
    with pytest.warns(tx.TenaxWarning, match="less extreme quantile"):
        tx.quantile_scaling(tx.datasets.simulate_events(years=3), replicates=0)


def test_bad_input(events):
    for call, words in [
        (lambda: tx.binned_scaling(events, 99), "below 1"),
        (lambda: tx.binned_scaling(events, width=0), "width"),
        (lambda: tx.binned_scaling(events.table), "not Events"),
        (lambda: tx.quantile_scaling(tx.Events(events.table[["year", "depth"]])), "temperatures"),
        (lambda: tx.quantile_scaling(events, resample="days"), "'events', 'years'"),
        (lambda: tx.quantile_scaling(events, replicates=0).band(10), "needs replicates"),
        (lambda: tx.simulate_hook(tx.Smev(1, 1, 50), 100), "not a Tenax"),
        (lambda: tx.simulate_hook(PUBLISHED, 0), "size"),
    ]:
        with pytest.raises(tx.InputError, match=words):
            call()


def test_the_plot_draws_what_it_is_given(events):
    binned, simulated = tx.binned_scaling(events), tx.simulate_hook(PUBLISHED, 500, records=20)
    ax = plt.figure().add_subplot()
    assert plots.hook(binned, tx.quantile_scaling(events, replicates=20), simulated, ax=ax) is ax
    assert ax.lines[0].get_xydata() == pytest.approx(binned["depth"].reset_index().to_numpy())
    assert ax.lines[-1].get_ydata() == pytest.approx(simulated["median"].to_numpy())
    assert len(ax.collections) == 2
    plt.close()
