import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import tenaxlib as tx

SEASONS = tx.TwoSeasons(tx.Normal(3, 4), tx.Normal(16, 3), 0.4)
MODELS = [
    tx.GeneralizedNormal(10, 12),
    tx.GeneralizedNormal(10, 8, beta=1.5),
    tx.Normal(10, 7),
    tx.SkewNormal(20, 10, -4),
    SEASONS,
]


def integral(function, upper=150):
    return integrate.quad(function, -150, upper, points=[0, 10], limit=200)[0]


def test_equation_6():
    t = np.array([-5, 10, 27])
    density = 2 / (12 * special.gamma(1 / 4)) * np.exp(-(((t - 10) / 12) ** 4))
    assert tx.GeneralizedNormal(10, 12).pdf(t) == pytest.approx(density)


@pytest.mark.parametrize("g", MODELS, ids=repr)
def test_the_cdf_and_the_moments_follow_from_the_density(g):
    assert integral(g.pdf) == pytest.approx(1)
    assert integral(g.pdf, upper=14) == pytest.approx(g.cdf(14))
    assert integral(lambda t: t * g.pdf(t)) == pytest.approx(g.mean())
    assert integral(lambda t: (t - g.mean()) ** 2 * g.pdf(t)) == pytest.approx(g.std() ** 2)
    assert stats.kstest(g.sample(5000, seed=0), g.cdf).pvalue > 0.001


@pytest.mark.parametrize("g", MODELS, ids=repr)
def test_a_shift_moves_the_mean_and_stretches_the_spread(g):
    t = np.array([-2, 9, 21])
    moved = g.mean() + 2 + 1.1 * (t - g.mean())
    assert g.shifted(2, 1.1).cdf(moved) == pytest.approx(g.cdf(t))


@pytest.mark.parametrize(("beta", "fixed"), [(4, {"fbeta": 4}), (3, {"fbeta": 3}), ("free", {})])
def test_the_generalized_normal_fit_equals_scipys(beta, fixed):
    values = SEASONS.sample(2000, seed=1)
    g = tx.GeneralizedNormal.fit(values, beta)
    assert (g.beta, g.mu, g.sigma) == pytest.approx(stats.gennorm.fit(values, **fixed), rel=1e-4)


def test_the_normal_and_skew_normal_fits_equal_scipys():
    values = MODELS[3].sample(2000, seed=1)
    normal, skew = tx.Normal.fit(values), tx.SkewNormal.fit(values)
    assert (normal.mu, normal.sd) == pytest.approx(stats.norm.fit(values))
    assert (skew.alpha, skew.location, skew.scale) == pytest.approx(
        stats.skewnorm.fit(values), rel=1e-3
    )


def test_the_two_season_fit_equals_nelder_meads():
    values = SEASONS.sample(2000, seed=1)

    def loss(p):
        cold, warm = stats.norm.pdf(values, p[0], p[1]), stats.norm.pdf(values, p[2], p[3])
        return -np.log((1 - p[4]) * cold + p[4] * warm).sum()

    best = optimize.minimize(loss, [3, 4, 16, 3, 0.4], method="Nelder-Mead").x
    g = tx.TwoSeasons.fit(values)
    ours = [g.winter.mu, g.winter.sd, g.summer.mu, g.summer.sd, g.summer_share]
    assert ours == pytest.approx(best, rel=1e-3)


@pytest.mark.filterwarnings("ignore:One model is left out")
@pytest.mark.parametrize("g", [MODELS[0], MODELS[3], SEASONS], ids=repr)
def test_aic_finds_the_family_that_drew_the_sample(g):
    truth = tx.Tenax(tx.Magnitude(0.3, 0.1, 0.9), g, n=70)
    events = tx.datasets.simulate_events(truth, years=40)
    assert type(tx.Tenax.fit(events, temperature="aic").temperature) is type(g)
    values = events.temperature
    normal = stats.norm.logpdf(values, *stats.norm.fit(values)).sum()
    table = tx.compare_temperature_models(values)
    assert table.loc["normal", "aic"] == pytest.approx(4 - 2 * normal)


def test_bad_input_names_the_cause_and_the_remedy(events):
    with pytest.raises(tx.FitError, match="at least 10 temperatures"):
        tx.Normal.fit([1, 2, 3])
    with pytest.raises(tx.InputError, match="missing.*Remove them"):
        tx.Normal.fit([np.nan] * 20)
    with pytest.raises(tx.FitError, match="beta did not converge.*Fix beta"):
        tx.GeneralizedNormal.fit(np.linspace(0, 20, 500), "free")
    with pytest.raises(tx.InputError, match="beta has no meaning"):
        tx.Tenax.fit(events, temperature="normal", beta=3)


@pytest.mark.parametrize("beta", [1, 4, 50])
def test_the_generalized_normal_cdf_equals_scipys_far_into_the_tails(beta):
    t = np.array([-40, -3, 10, 11, 22, 60])
    expected = stats.gennorm.cdf(t, beta, 10, 12)
    assert tx.GeneralizedNormal(10, 12, beta).cdf(t) == pytest.approx(expected, rel=1e-12, abs=0)
