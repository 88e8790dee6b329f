"""The GEV against SciPy, on the real annual maxima of the Wupper gauges (Fauer et al. 2021)."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import tenaxlib as tx

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")


@pytest.fixture(scope="module")
def series(reference):
    """Depths in mm, for every station and duration with at least 10 years."""
    table = pd.read_csv(reference / "wupper/yearMax.csv").dropna()
    groups = (table["xdat"] * table["ds"]).groupby([table["station"], table["ds"]])
    return {key: depths.to_numpy() for key, depths in groups if len(depths) >= 10}


def scipy_fit(maxima):
    """Nelder-Mead from a Gumbel start, or None where it stops short of a regular maximum."""

    def cost(parameters):  # genextreme.fit minimises the same, and takes several times as long
        c, location, scale = parameters
        t = 1 - c * (maxima - location) / scale
        if scale <= 0 or t.min() <= 0:
            return np.inf
        return len(t) * np.log(scale) + np.sum(t ** (1 / c) - (1 / c - 1) * np.log(t))

    start = [0.001, *stats.gumbel_r.fit(maxima)]
    with np.errstate(all="ignore"):
        best, least, *_, flag = optimize.fmin(cost, start, disp=False, full_output=True)
    if flag or abs(best[0]) >= 0.99:
        return None
    assert least == pytest.approx(stats.genextreme.nnlf(best, maxima))
    return stats.genextreme(*best)


def test_maximum_likelihood_agrees_wherever_scipy_converges(series):
    compared = 0
    for key, maxima in series.items():
        if (theirs := scipy_fit(maxima)) is None:
            continue
        ours, compared = tx.Gev.fit(maxima, "mle"), compared + 1
        assert np.log(ours.density(maxima)).sum() >= theirs.logpdf(maxima).sum() - 1e-6, key
        assert ours.xi == pytest.approx(-theirs.args[0], abs=1e-3), key
        assert ours.return_level(100) == pytest.approx(theirs.isf(0.01), rel=2e-3), key
    assert compared > 0.9 * len(series) > 500


def test_the_l_moment_fit_has_the_samples_l_moments(series):
    u, weights = np.polynomial.legendre.leggauss(1000)
    legendre = np.array([np.ones_like(u), u, (3 * u**2 - 1) / 2]) * weights / 2
    for key, maxima in list(series.items())[::10]:
        fit = tx.Gev.fit(maxima)
        if fit.xi < 0.4:  # beyond, the tail is too heavy for this quadrature
            quantiles = stats.genextreme.ppf((u + 1) / 2, -fit.xi, fit.location, fit.scale)
            expected = stats.lmoment(maxima, [1, 2, 3], standardize=False)
            assert legendre @ quantiles == pytest.approx(expected, abs=1e-3 * expected[1]), key
