"""De Luca et al. 2024: the TCEV tables, and what the change factors do to frequency and hazard."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

import tenaxlib as tx

from .. import registry
from ..experiments import de_luca
from .claim import Claim

_DATA = "published parameters"
_RECOVERED = "The paper does not print its change factors, so we recover them from its tables."


@registry.paper("De Luca et al. 2024: change factors")
def claims() -> Iterator[Claim]:
    yield from _theory()
    yield from _present()
    yield from _factors()
    yield from _hazard()


def _theory() -> Iterator[Claim]:
    town = de_luca.PRESENT["G1a", 1]
    depths = np.arange(10.0, 200, 10)
    counts = np.arange(200)[:, None]
    storms = town.lambda1 + town.lambda2
    common = town.lambda1 * np.exp(-depths / town.theta1)
    outliers = town.lambda2 * np.exp(-depths / town.theta2)
    one_storm = 1 - (common + outliers) / storms
    summed = (stats.poisson.pmf(counts, storms) * one_storm**counts).sum(axis=0)
    yield Claim(
        "Eqs. 3, 13 and 14",
        "A Poisson count of storms with mixed exponential depths gives the TCEV",
        True,
        bool(np.allclose(summed, town.cdf(depths), rtol=1e-9, atol=0)),
        _DATA,
        note="Eq. 14 as printed is the chance of exceeding a depth, so we subtract it from 1.",
    )
    gev = tx.Gev.from_de_luca(15, 8, -0.1)
    slopes = {}
    for k in (0.75, 1.5):
        future = tx.Gev.from_de_luca(15 * k, 8 * 1.2, -0.1)
        slopes[k] = np.diff(tx.change.change_factor(gev, future))
    yield Claim(
        "Section 2.1, Figs. 5 and 6",
        "A GEV's rare depths grow more than its common ones with fewer storms, and less with more",
        True,
        bool((slopes[0.75] > 0).all() and (slopes[1.5] < 0).all()),
        _DATA,
        note="We take 15 storms a year and the shape ξ = 0.1. We multiply the storms' depth by "
        "1.2, and their number by 0.75 or 1.5.",
    )


def _present() -> Iterator[Claim]:
    table = de_luca.quantiles()
    gap, twice = table["ours"] - table["printed"], table["rounded_twice"] == table["printed"]
    yield Claim(
        "Tables 1 to 6",
        "The number of printed depths that agree to the nearest mm",
        len(table),
        int((gap.abs() <= 0.5).sum()),
        _DATA,
        note=f"The largest gap is {gap.abs().max():.2f} mm. If we round to 0.1 mm first, "
        f"{twice.sum()} agree.",
        noise=int((twice & (gap.abs() > 0.5)).sum()),
    )


def _factors() -> Iterator[Claim]:
    found, where = de_luca.predictions(), "Tables 8 and 9"
    yield Claim(
        where,
        "The factors on the numbers of common storms (K₁) and of outliers (K₂), in all 30 cases",
        True,
        note="The paper does not print its change factors. If we recover them from its other "
        "groups of examples, we predict K₁ within "
        f"{(found['our_k1'] - found['k1']).abs().max():.2f} and K₂ within "
        f"{100 * (found['our_k2'] / found['k2'] - 1).abs().max():.0f} %.",
    )
    count = int((found["our_k_total"] < 1).sum())
    what = "The number of cases with fewer storms in total in the future"
    yield Claim("Section 3.2", what, 30, count, _DATA, note=_RECOVERED)
    low, others = (found[(found["theta_star"] == 1.2) == chosen] for chosen in (True, False))
    ordered = low["our_k2"].min() > others["our_k2"].max()
    ordered &= low["our_k1"].max() < others["our_k1"].min()
    what = "Common storms decrease most, and outliers increase most, where the skewness is lowest"
    yield Claim("Section 3.2", what, True, bool(ordered), _DATA, note=_RECOVERED)


def _hazard() -> Iterator[Claim]:
    paper, peaks, controls = de_luca.CHANGE["G1a", 1], {}, {}
    deeper = tx.change.TcevChange(q=1.18, m=1.18)
    for theta_star in (1.2, 2, 2.5, 3):
        now = tx.Tcev(15, 8, 0.5, 8 * theta_star)
        then = tx.change.TcevChange.fit(now, de_luca.curve(1), q=paper.q, m=paper.m).apply(now)
        paths = (tx.change.Evolution(now, then, years) for years in (100, 70))
        peaks[theta_star] = [path.hazard_change(np.arange(300.0), 100).max() for path in paths]
        control = tx.change.Evolution(now, deeper.apply(now), 100)
        controls[theta_star] = control.hazard_change(np.arange(300.0), 100).max()
    note = (
        f"{_RECOVERED} It attributes the result to more outliers. But with every storm 18 % deeper "
        f"and no more outliers, the largest rise is still {controls[1.2]:.2f} for θ* = 1.2, "
        f"against {controls[3]:.2f} for the most skewed TCEV, with θ* = 3."
    )
    for k, (where, years) in enumerate([("Fig. 25", 100), ("Fig. 26", 70)]):
        highest = max(peaks, key=lambda theta_star: peaks[theta_star][k])
        what = (
            "The risk of an exceedance rises most for the least skewed TCEV (θ* = 1.2), if the "
            f"climate changes over {years} years"
        )
        holds = highest == 1.2
        yield Claim(where, what, True, holds, _DATA, note=_RECOVERED if k else note)
