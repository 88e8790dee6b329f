"""Fit the magnitude model by left-censored maximum likelihood (Marra et al. 2024, Section 2.1).

An event at or above the threshold counts with its density w, and a lighter one with the chance W
of staying below the threshold:

    log-likelihood = sum of ln w(x; T) over the heavy events
                     + sum of ln W(threshold; T) over the light ones

The paper maximises it with b fixed, and again with b free, and keeps b only if the second maximum
is significantly higher. `tenaxlib.literal.fit_magnitude` does the same in a few slow lines.

One record knows b poorly, so that test keeps it only when it happens to come out too steep. By
default b is therefore always fitted, under a normal prior that draws it towards zero:

    log-posterior = log-likelihood - (b / 0.02)^2 / 2
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import special

from tenaxlib._numerics.newton import Optimum
from tenaxlib._numerics.resampling import normal_scores
from tenaxlib._numerics.weibull import CensoredSample, Link, fit_resamples
from tenaxlib.errors import FitError, InputError, text
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.models.base import FEWEST_IN_TAIL, attempt, require_tail
from tenaxlib.models.buckets import spread_ties
from tenaxlib.models.magnitude import PARAMETERS, Magnitude

BRule = Literal["prior", "test", "zero", "free"] | float
PRIOR_SD = 0.02  # of b, per °C; regions of many gauges give a b from -0.03 to 0


@dataclass(frozen=True)
class Rules:
    """The user's choices for the magnitude model."""

    b: BRule
    link: Link
    threshold_quantile: float = 0.9
    significance: float = 0.05
    resolution: float = 0.0  # mm; the bucket to allow for

    def __post_init__(self) -> None:
        if not isinstance(self.b, str):
            check.number("b", self.b)
        elif self.b not in ("prior", "test", "zero", "free"):
            raise InputError(
                f"b is {self.b!r}. Choose 'prior', 'test', 'zero', 'free' or a number."
            )
        check.choice("link", self.link, ("linear", "exponential"))
        check.fraction("threshold_quantile", self.threshold_quantile)
        check.probability("significance", self.significance)

    @property
    def fixed_b(self) -> float:
        """b in the three-parameter fit, which always comes first."""
        return 0.0 if isinstance(self.b, str) else float(self.b)

    @property
    def tries_free_b(self) -> bool:
        return self.b in ("test", "free")

    def keeps_free_b(self, p_value: Any) -> Any:
        """Whether the fit with b free is the one to keep, for one p-value or for an array."""
        return (p_value < self.significance) | (self.b == "free")


def default_b_and_link(b: BRule | None, link: Link | None, paper: bool) -> tuple[BRule, Link]:
    """The prior goes with the exponential link, whose shape cannot reach zero."""
    if b is None:
        b = "test" if paper else "prior"
    if link is None:
        link = "exponential" if b == "prior" else "linear"
    return b, link


def _likelihood_ratio_test(loglik_fixed: Any, loglik_free: Any) -> Any:
    """The p-value of a fixed b: twice the gain is chi-squared with one degree of freedom."""
    with np.errstate(invalid="ignore"):
        return special.chdtrc(1, np.maximum(2 * (loglik_free - loglik_fixed), 0))


@dataclass(frozen=True, eq=False)
class MagnitudeFit:
    """What the fit of the magnitude model found, beyond the parameters.

    Attributes
    ----------
    threshold : float
        Events below this depth (mm) were censored.
    uncensored : int
        The number of events at or above the threshold.
    loglik : float
        The log-likelihood of the model that was kept, without any prior.
    loglik_b_zero : float or None
        The greatest log-likelihood with b = 0; None if b was fixed at another value.
    loglik_b_free : float or None
        The greatest log-likelihood with b free; None if that fit was not made, or failed.
    p_value_b : float or None
        The p-value of the likelihood-ratio test of b = 0; None without the fit with b free.
    standard_errors : pandas.Series
        Of lambda0, a, kappa0 and b, from the curvature of the likelihood and of any prior. They
        take the events as independent and the threshold as given. A fixed b has 0.
    """

    threshold: float
    uncensored: int
    loglik: float
    loglik_b_zero: float | None
    loglik_b_free: float | None
    p_value_b: float | None
    standard_errors: pd.Series

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice the number of fitted parameters, less twice `loglik`.

        The lower is the better, among fits to the same depths with the same threshold and bucket.
        A b under the prior counts as a whole parameter.
        """
        fitted = 3 if self.standard_errors["b"] == 0 else 4
        return 2 * fitted - 2 * self.loglik


def fit_magnitude(
    depth: Floats,
    temperature: Floats,
    rules: Rules,
    threshold: float | None = None,
    prior_mean: float = 0.0,
) -> tuple[Magnitude, MagnitudeFit]:
    """Fit with b fixed, then under the prior or with b free, and keep the fit that `rules` ask for.

    The threshold (mm) is the quantile that the rules name, unless one is given.
    """
    sample = _censored_sample(depth, temperature, rules, threshold)
    fixed = sample.fit_with_b(rules.fixed_b)
    _require_converged(sample, fixed, "Check the data, or use a longer record")
    kept = fixed
    loglik_b_free = None
    p_value = None
    if rules.b == "prior":
        kept = sample.fit_with_prior(fixed, prior_mean, PRIOR_SD)
        _require_converged(sample, kept, f"Use {text.B_ZERO}, a longer record")
    if rules.b in ("prior", "test", "free"):
        free = sample.fit_with_free_b(start=kept)
        if rules.tries_free_b:
            _require_converged(sample, free, f"Use {text.B_ZERO}, a longer record")
        if np.isfinite(free.height):
            loglik_b_free = float(free.height)
            p_value = float(_likelihood_ratio_test(fixed.height, free.height))
        if rules.tries_free_b and rules.keeps_free_b(p_value):
            kept = free

    lambda0, a, kappa0, b = sample.parameters(kept.point).tolist()
    if kept is fixed:
        b = rules.fixed_b  # exactly, and not as it comes back from the solver's units
    loglik = float(kept.height)
    if rules.b == "prior":
        loglik += ((b - prior_mean) / PRIOR_SD) ** 2 / 2  # take the prior out again
    fit = MagnitudeFit(
        threshold=sample.threshold,
        uncensored=len(sample.heavy_depth),
        loglik=loglik,
        loglik_b_zero=float(fixed.height) if rules.fixed_b == 0 else None,
        loglik_b_free=loglik_b_free,
        p_value_b=p_value,
        standard_errors=pd.Series(sample.standard_errors(kept), PARAMETERS),
    )
    return Magnitude(lambda0, a, kappa0, b, rules.link), fit


def _censored_sample(
    depth: Floats, temperature: Floats, rules: Rules, threshold: float | None = None
) -> CensoredSample:
    """Split the events at the threshold, and check that the heavy ones can be fitted."""
    depth = spread_ties(depth, rules.resolution)
    if threshold is None:
        threshold = float(np.quantile(depth, rules.threshold_quantile)) if len(depth) else math.inf
    heavy = depth >= threshold
    require_tail(int(heavy.sum()), varied=bool((depth > threshold).any()))
    if np.ptp(temperature[heavy]) < 1e-6:
        raise FitError(
            "The events above the threshold all have the same temperature, so the fit cannot "
            "converge. Check the temperature series, or use SMEV, which needs none."
        )
    return CensoredSample(depth, temperature, threshold, rules.link)


def _require_converged(sample: CensoredSample, optimum: Optimum, remedy: str) -> None:
    if np.isnan(sample.parameters(optimum.point)).any():
        raise FitError(
            "The magnitude fit did not converge: the events do not pin its parameters down. "
            f"{remedy} or {text.LOWER_THRESHOLD}."
        )


def refit_magnitudes(
    depth: Floats, temperature: Floats, year: Ints, counts: Ints, rules: Rules
) -> Iterator[Magnitude | FitError]:
    """For the bootstrap: `fit_magnitude` for each row of year `counts`, many rows at once.

    A prior is as uncertain as its spread says, so each replicate gives it another mean from within
    that spread. Otherwise all would be drawn to the same zero, and the interval be too narrow.
    """
    depth = spread_ties(depth, rules.resolution)
    rules = replace(rules, resolution=0.0)  # a replicate must not spread them again
    prior_means = PRIOR_SD * normal_scores(len(counts), stream=2)
    prior = (prior_means, PRIOR_SD) if rules.b == "prior" else None
    # Every replicate starts from the whole sample's solution.
    whole = _censored_sample(depth, temperature, rules)
    starts = [whole.fit_with_b(rules.fixed_b)]
    if rules.tries_free_b:
        starts.append(whole.fit_with_free_b(starts[0]))
    if prior:
        starts = [whole.fit_with_prior(starts[0], 0.0, PRIOR_SD)]
    replicates = zip(counts, prior_means, strict=True)
    blocks = fit_resamples(whole, year, counts, rules.threshold_quantile, starts, prior)
    for fits, uncensored in blocks:
        fixed = fits[0]
        free = fits[-1]  # the same fit, if b is never freed
        keeps_b = rules.keeps_free_b(_likelihood_ratio_test(fixed.height, free.height))
        values = whole.parameters(np.where(keeps_b[:, None], free.point, fixed.point))
        if not prior:
            values[~keeps_b, 3] = rules.fixed_b
        solved = np.isfinite(fixed.point + free.point + values).all(axis=1)
        solved &= (free.height >= fixed.height - 1e-6) & (uncensored >= FEWEST_IN_TAIL)
        for (lambda0, a, kappa0, b), is_solved in zip(values.tolist(), solved, strict=True):
            row, prior_mean = next(replicates)
            if is_solved:
                yield Magnitude(lambda0, a, kappa0, b, rules.link)
                continue
            # The fast way has failed for this resample, so fit it event by event.
            drawn = depth.repeat(row[year]), temperature.repeat(row[year])
            found = attempt(fit_magnitude, *drawn, rules, None, prior_mean)
            yield found if isinstance(found, FitError) else found[0]
