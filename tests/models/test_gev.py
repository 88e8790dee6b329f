import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import tenaxlib as tx
from tenaxlib._numerics.gev import log_density, sample_l_moments

SHAPES = [-0.4, -1e-9, 0.0, 1e-5, 0.1, 0.3]


@pytest.mark.parametrize("xi", SHAPES)
def test_the_distribution_is_scipys_with_the_opposite_sign(xi):
    model, theirs = tx.Gev(10, 4, xi), stats.genextreme(-xi, 10, 4)
    depths, periods = np.array([0, 3, 10, 19, 25, 200.0]), np.array([1.5, 10, 1e6])
    assert model.cdf(depths) == pytest.approx(theirs.cdf(depths), rel=1e-9)
    assert model.density(depths) == pytest.approx(theirs.pdf(depths), rel=1e-9)
    assert model.return_level(periods) == pytest.approx(theirs.isf(1 / periods), rel=1e-9)


@pytest.mark.parametrize("xi", [-0.4, -5e-4, 0.0, 1e-5, 0.1, 0.2])
def test_skewness_matches_numerical_moments(xi):
    def moment(k, centre=0.0):
        def term(y):
            return ((np.expm1(xi * y) / xi if xi else y) - centre) ** k * stats.gumbel_r.pdf(y)

        return integrate.quad(term, -6, 150, points=[0, 5, 20])[0]

    mean = moment(1)
    expected = moment(3, mean) / moment(2, mean) ** 1.5
    assert tx.Gev(10, 4, xi).skewness == pytest.approx(expected, abs=1e-4)


def test_skewness_is_infinite_without_a_third_moment():
    assert tx.Gev(10, 4, 0.34).skewness == np.inf


def test_de_lucas_parameters_give_eq_5():
    model = tx.Gev.from_de_luca(lambda_=20, theta=8, b=-0.1)
    assert model.cdf(50) == pytest.approx(np.exp(-((1 + 0.1 * (50 / 8 - np.log(20))) ** -10)))
    assert model.de_luca == pytest.approx({"lambda_": 20, "theta": 8, "b": -0.1})


def test_log_density_broadcasts_and_is_minus_infinity_where_impossible():
    values = log_density([[-100.0], [10.0]], 10, np.array([4, 4, -1, 0]), [0.2, 0, 0.1, 0.1])
    assert values[1, :2] == pytest.approx(-np.log(4) - 1)
    assert values[0, 0] == -np.inf and (values[:, 2:] == -np.inf).all()


def test_sample_l_moments_by_hand():
    l1, l2, t3 = sample_l_moments([[1.0, 6.0, 2.0], [0.1, 0.1, 0.1]])
    assert (l1[0], l2[0], t3[0]) == pytest.approx((3, (1 + 5 + 4) / 6, (6 - 4 + 1) / 5))
    assert np.isnan(t3[1])


@pytest.mark.parametrize("xi", [-2.0, -0.4, 0.0, 0.1, 0.5])
def test_from_l_moments_inverts_the_integrals_that_define_them(xi):
    quantile = stats.genextreme(-xi, 10, 4).ppf
    weights = [lambda u: 1, lambda u: 2 * u - 1, lambda u: 6 * u**2 - 6 * u + 1]
    l1, l2, l3 = (integrate.quad(lambda u, w=w: quantile(u) * w(u), 0, 1)[0] for w in weights)
    model = tx.Gev.from_l_moments(l1, l2, l3 / l2)
    assert (model.location, model.scale, model.xi) == pytest.approx((10, 4, xi), abs=1e-5)


@pytest.mark.parametrize("unit", [1e-3, 1, 1e4])
def test_maximum_likelihood_agrees_with_scipy_in_any_unit(unit):
    maxima = stats.genextreme(-0.15, 20, 5).rvs(60, random_state=1)
    c, location, scale = stats.genextreme.fit(maxima, -0.15, loc=20, scale=5)
    model = tx.Gev.fit(unit * maxima, "mle")
    ours = (model.location / unit, model.scale / unit, model.xi)
    assert ours == pytest.approx((location, scale, -c), abs=1e-3)


@pytest.mark.parametrize(("xi", "years"), [(-0.6, 12), (0.0, 28), (0.3, 15), (0.9, 60)])
def test_the_fit_with_a_prior_is_the_peak_of_scipys_posterior(xi, years):
    maxima = stats.genextreme(-xi, 20, 5).rvs(years, random_state=0)
    prior = stats.beta(6, 9, loc=-0.5)  # of SciPy's c, as Martins and Stedinger state it

    def cost(p):
        return -stats.genextreme.logpdf(maxima, *p).sum() - prior.logpdf(p[0])

    options = {"xatol": 1e-6, "fatol": 1e-9}
    c, location, scale = optimize.minimize(
        cost, [0, 20, 9], method="Nelder-Mead", options=options
    ).x
    model = tx.Gev.fit(maxima, "prior")
    assert (model.location, model.scale, model.xi) == pytest.approx((location, scale, -c), abs=1e-3)


@pytest.mark.parametrize("method", ["l-moments", "mle", "prior"])
def test_a_bootstrap_replicate_is_a_fit_to_the_years_drawn(events, method):
    result = tx.bootstrap(tx.Gev.fit(events, method), events, replicates=3)
    drawn = np.repeat(events.annual_maxima(), result.year_counts.loc[2])
    expected = tx.Gev.fit(drawn, method).return_level(100)
    assert result.return_levels([100]).loc[2, 100] == pytest.approx(expected)


def test_a_fit_that_rules_out_an_observed_year_warns():
    with pytest.warns(tx.TenaxWarning, match="ends at"):
        tx.Gev.fit([1, 18, 19, 19.5, 20, 20, 20.2, 20.4, 20.5, 24])


def test_a_short_record_warns():
    with pytest.warns(tx.TenaxWarning, match="only 6 annual maxima"):
        tx.Gev.fit(pd.Series([8, 9, 11, 12, 15, 20]))


@pytest.mark.parametrize(
    ("maxima", "method", "message"),
    [
        ([1, 2, 3], "mle", "Too few annual maxima"),
        ([5.0] * 12, "mle", "are equal"),
        ([5.0] * 12 + [9], "l-moments", "all but one"),
        ([1, 2, 3, 4, np.nan], "mle", "missing"),
        ([1, 2, 3, 4, -999], "mle", "none negative"),
        ([1, 2, 3, 4, 5], "moments", "Choose one of"),
        ([1, 5, 8, 9, 9.5, 9.8, 9.9, 10, 10, 10], "mle", "no maximum"),
    ],
)
def test_bad_maxima_are_refused(maxima, method, message):
    with pytest.raises(tx.InputError, match=message):
        tx.Gev.fit(maxima, method)


@pytest.mark.parametrize("model", [tx.Gev, tx.Tcev])
@pytest.mark.parametrize("step", ["D", "MS"])
def test_a_whole_series_is_not_taken_for_annual_maxima(record, model, step):
    series = record.rain.resample(step).sum()
    with pytest.raises(tx.InputError, match="one annual maximum for each year"):
        model.fit(series)


def test_dated_maxima_are_fitted_like_plain_ones(record):
    maxima = record.rain.resample("YS").max()
    assert tx.Gev.fit(maxima).return_level(50) == tx.Gev.fit(maxima.to_numpy()).return_level(50)
