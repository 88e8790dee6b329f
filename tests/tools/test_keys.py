"""The keys, against computations that use NumPy, SciPy and `tenaxlib.literal` on the events."""

import numpy as np
import pytest
from pytest import approx
from scipy import constants, optimize, special, stats
from statsmodels.regression.quantile_regression import QuantReg

import tenaxlib as tx
from tenaxlib import literal
from tools import keys

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")


def storms(gauge, duration="1h"):
    table = tx.datasets.observed_events(gauge, duration).table
    return table, len(table) / table["year"].nunique()


def gev_100(maxima):
    """The GEV whose first three L-moments are the sample's (Hosking 1990)."""
    mean, spread, skewness = stats.lmoment(maxima, [1, 2, 3])
    k = optimize.brentq(lambda k: 2 * (1 - 3**-k) / (1 - 2**-k) - 3 - skewness, -0.99, 3)
    gamma = special.gamma(1 + k)
    scale = spread * k / ((1 - 2**-k) * gamma)
    return stats.genextreme.ppf(0.99, k, mean - scale * (1 - gamma) / k, scale)


def default_fit(gauge):
    """b has its prior, and equal depths are spread over one tip, in steps of the golden ratio."""
    table, n = storms(gauge)
    bucket = {"260": 0.1, "A806": 0.2}[gauge]
    repeat = table.groupby(table["depth"].round(6)).cumcount()
    offset = (0.5 + repeat * constants.golden) % 1 - 0.5
    return Tenax(table.assign(depth=table["depth"] + bucket * offset), n, prior=True)


class Tenax:
    """Eqs. 2 to 7, with the integral as a sum over equally likely temperatures."""

    def __init__(self, table, n, prior=False):
        self.n = n
        self.depth, self.temperature = table[["depth", "temperature"]].dropna().to_numpy().T
        self.threshold = np.quantile(self.depth, 0.9)
        self.p, self.loglik = literal.fit_magnitude(self.depth, self.temperature, b=0.0)
        if prior:
            self.p = optimize.minimize(self.cost, self.p + 0.001, method="Nelder-Mead").x
        shape = stats.gennorm.fit(self.temperature, fbeta=4)
        self.nodes = stats.gennorm.ppf((np.arange(50_000) + 0.5) / 50_000, *shape)

    def cost(self, p):
        loglik = literal.loglik(p, self.depth, self.temperature, self.threshold, "exponential")
        return -loglik - stats.norm.logpdf(p[3], 0, 0.02)

    def period(self, depth, warming=0, count=1):
        lambda0, a, kappa0, b = self.p
        t = self.nodes + warming
        chance = np.exp(-((depth / (lambda0 * np.exp(a * t))) ** (kappa0 * np.exp(b * t))))
        return 1 / -np.expm1(count * self.n * np.log1p(-chance.mean()))

    def level(self, **change):
        return optimize.brentq(lambda x: np.log(self.period(x, **change) / 100), 10, 250)


@pytest.mark.parametrize("gauge", ["260", "812"])
def test_storms(gauge):
    table, n = storms(gauge)
    maxima = np.sort(table.groupby("year")["depth"].max())
    probability = optimize.brentq(lambda f: f**n - 0.5, 0, 1)
    expected = [
        len(maxima),
        n,
        np.median(maxima),
        maxima[-1],
        100 * stats.binom.sf(0, len(maxima), 0.01),
        100 * probability,
        table["depth"].quantile(probability),
        gev_100(maxima),
        gev_100(maxima[:-1]),
    ]
    assert list(keys.storms(gauge).values()) == approx(expected, rel=1e-3)


@pytest.mark.parametrize("gauge", ["260", "A806"])
def test_fit(gauge):
    table, n = storms(gauge)
    simple = Tenax(table, n)
    _, with_b = literal.fit_magnitude(simple.depth, simple.temperature, b=None)
    p_value = stats.chi2.sf(2 * (with_b - simple.loglik), 1)
    rate = 100 * (np.exp(simple.p[1]) - 1)
    *numbers, rejects, depth, lower, upper, gev, inside = keys.fit(gauge).values()
    assert numbers == approx([n, simple.threshold, *simple.p[:3], rate, p_value], rel=1e-3)
    assert rejects == ("yes" if p_value < 0.05 else "no")
    assert depth == approx(default_fit(gauge).level(), rel=1e-3)
    # docs/conventions.md: the interval reaches 0.9 t s down, and 1.4 t s up.
    assert np.log(upper / depth) / np.log(depth / lower) == approx(1.4 / 0.9)
    assert gev == approx(gev_100(table.groupby("year")["depth"].max()), rel=1e-3)
    assert inside == ("yes" if lower < gev < upper else "no")


@pytest.mark.parametrize("gauge", ["260", "A806"])
def test_warming(gauge):
    table, n = storms(gauge)
    simple = Tenax(table, n)
    today = simple.level()
    columns = np.column_stack([np.ones_like(simple.depth), simple.temperature])
    slope = QuantReg(np.log(simple.depth), columns).fit(0.99, max_iter=5000).params[1]

    def best_loglik(part):
        def cost(p):
            depth, temperature = part[["depth", "temperature"]].to_numpy().T
            return -literal.loglik([*p, 0], depth, temperature, simple.threshold, "linear")

        return -optimize.minimize(cost, simple.p[:3], method="Nelder-Mead").fun

    years = np.unique(table["year"])
    is_late = table["year"] >= years[len(years) // 2]
    gain = best_loglik(table[is_late]) + best_loglik(table[~is_late]) - simple.loglik
    p_value = stats.chi2.sf(2 * gain, 3)
    expected = [
        100 * np.expm1(slope),
        100 * np.expm1(simple.p[1]),
        today,
        simple.level(warming=2),
        simple.period(today, warming=2),
        simple.level(warming=2, count=0.9),
        p_value,
    ]
    *numbers, rejects, default, without_b, rule = keys.warming(gauge).values()
    assert numbers == approx(expected, rel=2e-3)
    assert rejects == ("yes" if p_value < 0.05 else "no")
    prior = default_fit(gauge)
    assert default == approx(100 * (prior.level(warming=2) / prior.level() - 1), rel=1e-3)
    assert [without_b, rule] == approx([100 * (expected[3] / today - 1), 14.49], rel=1e-3)


def smev(gauge, duration):
    """A straight line through the heaviest tenth on Weibull paper, and the number of storms."""
    table, n = storms(gauge, duration)
    depth = np.sort(table["depth"])
    share = np.arange(1, len(depth) + 1) / (len(depth) + 1)
    first = int(0.9 * len(depth)) - 1
    line = stats.linregress(np.log(-np.log(1 - share[first:])), np.log(depth[first:]))
    return stats.weibull_min(1 / line.slope, scale=np.exp(line.intercept)), n


@pytest.mark.parametrize("gauge", ["260", "812"])
def test_methods(gauge):
    fits = [smev(gauge, duration) for duration in ["1h", "6h", "24h"]]
    depths = [weibull.ppf(0.9 ** (1 / n)) for weibull, n in fits]
    weibull, n = fits[0]
    century = weibull.ppf(0.99 ** (1 / n))
    future = stats.weibull_min(*weibull.args, scale=1.1449 * weibull.kwds["scale"])
    expected = [
        *depths,
        depths[2] / 24,
        stats.linregress(np.log([1, 6, 24]), np.log(depths)).slope,
        century,
        gev_100(storms(gauge)[0].groupby("year")["depth"].max()),
        future.ppf(0.99 ** (1 / n)),
        1 / (1 - future.cdf(century) ** n),
    ]
    assert list(keys.methods(gauge).values()) == approx(expected, rel=1e-3)


def test_design_agrees_with_the_dutch_standard_and_with_mannings_equation():
    """STOWA (2019) gives 57.6 mm for the 100-year hour."""
    today, lower, upper, _, belongs, _, future, rule, *pipes = keys.design("260").values()
    assert lower < 57.6 < upper and today == approx(57.6, rel=0.1)
    assert future > rule == approx(1.1449 * today)
    needed, smallest, largest, ordered = pipes
    velocity = (needed / 4) ** (2 / 3) * 0.01**0.5 / 0.013
    assert velocity * np.pi * needed**2 / 4 == approx(0.4 * future * 50 / 360)  # Q = C i A / 360
    assert smallest < needed < largest
    assert needed <= ordered < needed + 0.2 and ordered / 0.2 == approx(round(ordered / 0.2))
    assert (belongs, keys.design("380")["2. The gauge belongs"]) == ("yes", "no")
