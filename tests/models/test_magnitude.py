import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tenaxlib as tx
from tenaxlib import literal
from tenaxlib._numerics.weibull import CensoredSample

TRUTH = tx.Tenax(tx.Magnitude(0.4, 0.09, 1.0, -0.012), tx.GeneralizedNormal(10, 12), n=70)
NAMES = ["lambda0", "a", "kappa0", "b"]


@pytest.fixture(scope="module")
def sample():
    return tx.datasets.simulate_events(TRUTH, years=20, seed=1)


def values(model):
    return np.array([getattr(model.magnitude, name) for name in NAMES])


def test_equations_3_to_5_against_scipy():
    x, t = np.array([0.5, 4, 20]), np.array([-3, 10, 25])
    for link, shape in [("linear", 0.9 - 0.01 * t), ("exponential", 0.9 * np.exp(-0.01 * t))]:
        ours = tx.Magnitude(0.3, 0.1, 0.9, -0.01, link)
        theirs = stats.weibull_min(shape, scale=0.3 * np.exp(0.1 * t))
        assert ours.cdf(x, t) == pytest.approx(theirs.cdf(x))
        assert ours.quantile(0.99, t) == pytest.approx(theirs.ppf(0.99))


@pytest.mark.parametrize("link", ["linear", "exponential"])
@pytest.mark.parametrize(("b", "fixed"), [("free", None), ("zero", 0), (0, 0), (-0.02, -0.02)])
def test_the_fit_equals_nelder_meads(sample, link, b, fixed):
    model = tx.Tenax.fit(sample, b, link=link)
    parameters, loglik = literal.fit_magnitude(sample.depth, sample.temperature, fixed, link)
    assert values(model) == pytest.approx(parameters, rel=1e-4, abs=1e-7)
    assert model.magnitude_fit.loglik == pytest.approx(loglik, abs=1e-6)


@pytest.mark.parametrize("link", ["linear", "exponential"])
@pytest.mark.parametrize(("b", "free"), [("free", 4), ("zero", 3)])
def test_standard_errors_equal_those_of_a_numerical_hessian(sample, link, b, free):
    model = tx.Tenax.fit(sample, b, link=link)
    data = sample.depth, sample.temperature, np.quantile(sample.depth, 0.9), link
    steps = np.diag([1e-4, 1e-5, 1e-4, 1e-5])[:free]

    def curvature(h, k):
        corners = [(1, h + k), (-1, h - k), (-1, k - h), (1, -h - k)]
        total = sum(sign * literal.loglik(values(model) + d, *data) for sign, d in corners)
        return total / (4 * h.sum() * k.sum())

    hessian = np.array([[curvature(h, k) for k in steps] for h in steps])
    errors = np.append(np.sqrt(np.diag(np.linalg.inv(-hessian))), [0] * (4 - free))
    assert model.magnitude_fit.standard_errors.to_numpy() == pytest.approx(errors, rel=1e-3)


def test_b_is_kept_only_when_the_likelihood_ratio_test_rejects_zero(sample):
    low, high = (literal.fit_magnitude(sample.depth, sample.temperature, b)[1] for b in (0, None))
    p = stats.chi2.sf(2 * (high - low), 1)
    assert tx.Tenax.fit(sample, paper=True).magnitude_fit.p_value_b == pytest.approx(p, rel=1e-4)
    assert tx.Tenax.fit(sample, paper=True, significance=0.99 * p).magnitude.b == 0
    assert tx.Tenax.fit(sample, paper=True, significance=1.01 * p).magnitude.b != 0


def test_depths_below_the_threshold_do_not_enter_the_fit(sample):
    light = sample.depth < np.quantile(sample.depth, 0.85)
    other = tx.Events(sample.table.assign(depth=np.where(light, 0.001, sample.depth)))
    assert values(tx.Tenax.fit(other)) == pytest.approx(values(tx.Tenax.fit(sample)))


def test_events_without_a_temperature_count_in_n_alone(sample):
    extra = pd.DataFrame({"year": [1981] * 20, "depth": 99.0})
    model = tx.Tenax.fit(tx.Events(pd.concat([sample.table, extra])))
    assert model.n == 71
    assert values(model) == pytest.approx(values(tx.Tenax.fit(sample)))


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"threshold_quantile": 0.999}, "Too few events above the threshold: 2.*lower"),
        ({"depth": 1.0}, {}, "same depth.*Check the rain"),
        ({"temperature": 5.0}, {}, "same temperature.*use SMEV"),
        ({"temperature": np.nan}, {}, "no temperatures.*fit Smev"),
        ({}, {"b": "maybe"}, "'test', 'zero', 'free' or a number"),
        ({}, {"link": "log"}, "'linear', 'exponential'"),
        ({}, {"threshold_quantile": 90}, "not a percentage"),
    ],
)
def test_bad_input_names_the_cause_and_the_remedy(sample, change, options, message):
    with pytest.raises(tx.InputError, match=message):
        tx.Tenax.fit(tx.Events(sample.table.assign(**change)), **options)


def test_a_likelihood_without_a_maximum_does_not_converge(sample):
    exact = sample.table.assign(depth=np.exp(0.1 * sample.temperature))  # the shape runs away
    with pytest.raises(tx.FitError, match="did not converge.*longer record"):
        tx.Tenax.fit(tx.Events(exact))


def test_a_short_record_draws_a_warning():
    with pytest.warns(tx.TenaxWarning, match="only 5 valid year"):
        tx.Tenax.fit(tx.datasets.simulate_events(years=5), "zero")


def test_a_quick_start_that_leads_nowhere_is_replaced(sample, monkeypatch):
    negative_shape = np.array([0.0, 0.0, -1.0, 0.0])
    monkeypatch.setattr(CensoredSample, "near_start", lambda self, b: negative_shape)
    _, loglik = literal.fit_magnitude(sample.depth, sample.temperature, 0)
    assert tx.Tenax.fit(sample, "zero").magnitude_fit.loglik == pytest.approx(loglik, abs=1e-6)
