import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tenaxlib as tx
from tenaxlib import plots
from tenaxlib.errors import quietly


@pytest.fixture
def ax():
    figure, axes = plt.subplots()
    yield axes
    plt.close(figure)


def test_annual_maxima_stand_at_weibulls_positions(ax):
    plots.annual_maxima(tx.Events(pd.DataFrame({"year": [1, 2, 3], "depth": [5, 9, 7]})), ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[4, 9], [2, 7], [4 / 3, 5]]


def test_the_curve_and_its_band(ax, events):
    model = tx.Smev.fit(events)
    result = tx.bootstrap(model, events, 40)
    plots.return_levels(model, result, periods=[2, 50], ax=ax)
    assert model.cdf(ax.lines[0].get_ydata()) == pytest.approx([0.5, 0.98])
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert set(band) == set(result.interval([2, 50]).to_numpy().ravel())


def test_the_percentile_lines_and_the_density(ax, events):
    plots.magnitude(tx.Magnitude(2, 0.1, 1), events, probabilities=[0.5], ax=ax)
    t, x = ax.lines[1].get_data()
    assert x == pytest.approx(2 * np.log(2) * np.exp(0.1 * t))
    plots.temperature(tx.Normal(10, 7), events, ax=ax)
    t, density = ax.lines[-1].get_data()
    assert density == pytest.approx(stats.norm.pdf(t, 10, 7))


def test_a_band_is_drawn_around_its_own_model_only(events):
    resampled = tx.bootstrap(tx.Smev.fit(events), events, 20)
    with pytest.raises(tx.InputError, match="not this model's"):
        tx.plots.return_levels(tx.Gev.fit(events), resampled)


@pytest.fixture(scope="module")
def storms():
    return tx.datasets.observed_events("goerlitz", "10min")


@pytest.fixture(scope="module")
def model(storms):
    return tx.Tenax.fit(storms)


def entries(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_whole_model_is_drawn_as_its_parts(ax, model, storms):
    plots.magnitude(model, storms, probabilities=[0.9, 0.99], ax=ax)
    t, x = ax.lines[1].get_data()
    assert x == pytest.approx(model.magnitude.quantile(0.9, t))
    assert ax.lines[-1].get_ydata()[0] == model.magnitude_fit.threshold
    assert entries(ax) == ["Events", "Model's percentiles", "Threshold"]
    plots.temperature(model, ax=ax)
    t, density = ax.lines[-1].get_data()
    assert density == pytest.approx(model.temperature.pdf(t))


def test_a_model_that_was_not_fitted_has_no_threshold(ax, storms):
    plots.magnitude(tx.datasets.published_model(), storms, ax=ax)
    assert "Threshold" not in entries(ax)


def test_histograms_take_the_colour_of_their_curves_and_line_up(ax, model, storms):
    warmer = tx.Events(storms.table.assign(temperature=storms.temperature + 1))
    plots.temperature(model, storms, color="blue", label="Now", ax=ax)
    plots.temperature(model.shifted(1), warmer, color="red", label="Then", ax=ax)
    colours = [bars[0].get_facecolor() for bars in ax.containers]
    assert colours == [(0, 0, 1, 0.25), (1, 0, 0, 0.25)]
    assert all(bar.get_x() % 1.5 == 0 for bar in ax.patches)
    assert entries(ax) == ["Now", "Then"]


@pytest.mark.parametrize(("b", "ending"), [("zero", "11.9 % per °C)"), (-0.01, "on average)")])
def test_the_hook_gives_both_rates(ax, storms, b, ending):
    simulated = tx.simulate_hook(tx.Tenax.fit(storms, b=b), len(storms), records=5)
    regression = tx.quantile_scaling(storms, replicates=0)
    plots.hook(tx.binned_scaling(storms), regression, simulated, ax=ax)
    assert entries(ax)[1] == "Quantile regression (11.2 % per °C)"
    assert entries(ax)[2].endswith(ending)


@pytest.mark.parametrize(
    ("periods", "marked"), [([2, 10, 20, 30, 50, 100, 200], [10, 30, 50, 100]), ([5], [5])]
)
def test_the_projection_gives_its_percentages(ax, periods, marked):
    plots.projection(tx.project(tx.datasets.published_model(), {"delta_mu": 2}, periods), ax=ax)
    assert [(text.xy[0], text.get_text()) for text in ax.texts] == [(t, "+25 %") for t in marked]
    assert entries(ax) == ["Present", "Future"]


def test_the_legend_grows_with_the_figure(ax, model, storms):
    assert plots.return_levels(model, ax=ax).get_legend() is None
    plots.return_levels(model, label="TENAX", ax=ax)
    plots.annual_maxima(storms, ax=ax)
    assert entries(ax) == ["TENAX", "Annual maxima"]


def test_the_legend_can_be_left_out(ax, model, storms):
    result = tx.hindcast(storms)
    plots.magnitude(model, storms, legend=False, ax=ax)
    plots.temperature(model, label="Model", legend=False, ax=ax)
    plots.hook(tx.binned_scaling(storms), legend=False, ax=ax)
    plots.projection(tx.project(model, {"delta_mu": 0.1}), legend=False, ax=ax)
    assert plots.hindcast(result, legend=False, ax=ax).get_legend() is None
    ax.clear()
    assert len(entries(plots.hindcast(result, ax=ax))) == 4


@pytest.mark.parametrize(
    ("draw", "remedy"),
    [
        (lambda model, events: plots.magnitude(tx.Smev.fit(events), events), "Tenax.fit"),
        (lambda model, events: plots.magnitude(model, events.table), "ordinary_events"),
        (lambda model, events: plots.temperature(events), "Tenax.fit"),
        (lambda model, events: plots.temperature(model, events.temperature), "ordinary_events"),
        (lambda model, events: plots.return_levels(model.magnitude), "a whole model"),
        (lambda model, events: plots.return_levels(model, events), r"bootstrap\(model"),
        (lambda model, events: plots.annual_maxima(events.annual_maxima()), "ordinary_events"),
        (lambda model, events: plots.hook(events), "binned_scaling"),
        (lambda model, events: plots.hook(tx.binned_scaling(events), model), "quantile_scaling"),
        (lambda model, events: plots.hook(tx.binned_scaling(events), None, model), "simulate_hook"),
        (lambda model, events: plots.hindcast(model), r"hindcast\(events"),
        (lambda model, events: plots.projection(model), r"project\(model"),
    ],
)
@pytest.mark.usefixtures("ax")
def test_the_wrong_kind_of_object_is_told_the_right_one(model, storms, draw, remedy):
    with pytest.raises(tx.InputError, match=remedy):
        draw(model, storms)


def test_the_qq_plot_is_straight_for_the_true_model_and_bends_for_a_heavier_tail():
    truth = tx.Tenax(tx.Magnitude(1.8, 0.03, 1.45, -0.03, "exponential"), tx.Normal(11, 6), n=70)
    sound = tx.datasets.simulate_events(truth, years=400)
    heavy = tx.Events(sound.table.assign(depth=np.expm1(sound.depth / 8)))
    gaps = []
    for sample in (sound, heavy):
        with quietly():
            model = tx.Tenax.fit(sample, "free", link="exponential")
        expected, observed = plots.qq(model, sample, ax=plt.figure().gca()).lines[0].get_data()
        gaps.append(stats.kstest(observed, "expon").pvalue)
        assert expected == pytest.approx(
            stats.expon.ppf(np.arange(1, len(observed) + 1) / (len(observed) + 1))
        )
    assert gaps[0] > 0.05 > gaps[1]
