"""The default fit: b under a normal prior, its rate for one degree, and its interval."""

import numpy as np
import pytest
from scipy import optimize, stats

import tenaxlib as tx
from studies.experiments.regions import HOURS, WORLDS, simulate_region
from tenaxlib.errors import quietly

CABAUW = tx.datasets.observed_events(348, "1h")


def test_the_parameters_are_the_most_probable_ones():
    depth, warmth = CABAUW.depth, CABAUW.temperature
    threshold = np.quantile(depth, 0.9)

    def misfit(p):
        scale = np.exp(p[0] + p[1] * warmth)
        shape = np.exp(p[2] + p[3] * warmth)
        heavy = stats.weibull_min.logpdf(np.maximum(depth, threshold), shape, scale=scale)
        light = stats.weibull_min.logcdf(threshold, shape, scale=scale)
        return -np.where(depth >= threshold, heavy, light).sum() - stats.norm.logpdf(p[3], 0, 0.02)

    best = optimize.minimize(misfit, [0.3, 0.05, 0.3, -0.02], method="Nelder-Mead", tol=1e-7).x
    found = tx.Tenax.fit(CABAUW, resolution=0).magnitude
    right = np.exp(best[0]), best[1], np.exp(best[2]), best[3]
    assert (found.lambda0, found.a, found.kappa0, found.b) == pytest.approx(right, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "link", "has_b"),
    [
        ({}, "exponential", True),
        ({"paper": True}, "linear", False),
        ({"b": "test"}, "linear", False),
        ({"b": "free"}, "linear", True),
        ({"b": "prior", "paper": True}, "exponential", True),
        ({"link": "linear"}, "linear", True),
    ],
)
def test_an_explicit_argument_wins_and_keeps_its_link(options, link, has_b):
    magnitude = tx.Tenax.fit(tx.datasets.observed_events("goerlitz", "10min"), **options).magnitude
    assert (magnitude.link, magnitude.b != 0) == (link, has_b)


def test_two_degrees_raise_no_real_gauges_hour_by_over_40_per_cent():
    for gauge in tx.datasets.observed_gauges().query("temperature > 0").index:
        with quietly():
            model = tx.Tenax.fit(tx.datasets.observed_events(gauge, "1h"))
        assert 1 < model.shifted(2).return_level(100) / model.return_level(100) < 1.4


def test_the_scaling_rate_is_the_growth_of_the_ten_year_depth():
    """At one temperature, the depth is scale x (-ln chance)^(1 / shape)."""
    model = tx.Tenax(tx.Magnitude(1.8, 0.03, 1.45, -0.03), tx.Normal(20, 1e-3), n=70)
    variate = -np.log(1 - 0.9 ** (1 / 70))
    right = np.exp(0.03) * variate ** (1 / 0.82 - 1 / 0.85) - 1
    assert model.scaling_rate == pytest.approx(right, rel=1e-4)
    with pytest.raises(tx.InputError, match="model.scaling_rate"):
        _ = model.magnitude.scaling_rate


def test_the_interval_reaches_further_up_than_down():
    """Student's t is 1.7709 for 13 degrees of freedom at 95 %."""
    model = tx.Tenax.fit(CABAUW)
    resampled = tx.bootstrap(model, CABAUW, 200)
    spread = np.log(resampled.return_levels([50])[50]).std(ddof=0)
    margins = np.array([-0.9, 1.4]) * 1.7709 * np.sqrt(14 / 13) * spread
    right = model.return_level(50) * np.exp(margins)
    assert resampled.interval([50]).loc[50].tolist() == pytest.approx(right, rel=1e-4)


def test_the_interval_holds_the_truth_where_the_prior_is_wrong():
    """Plain percentiles hold it in about three records of four, which fails this."""
    world = WORLDS["b = -0.03"]
    truth = world.return_level(100)
    held = 0
    for record in range(150):
        events = simulate_region([world], 20, [11, record], hours=HOURS[:1])["0"]["1h"]
        with quietly():
            ends = tx.bootstrap(tx.Tenax.fit(events), events, 50, record).interval([100])
        held += ends["lower"].item() < truth < ends["upper"].item()
    assert held >= stats.binom.ppf(0.05, 150, 0.87)
