"""The left-censored Weibull likelihood, and its fit to one sample of events.

Temperature is standardised to u, and the unknowns are theta = (c0, c1, k0, k1), with
ln(scale) = c0 + c1 u and shape = k0 + k1 u. With the exponential link, ln(shape) = k0 + k1 u.
"""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from scipy import special

from tenaxlib._checks import Floats
from tenaxlib._numerics.newton import Optimum, Slopes, maximise

Link = Literal["linear", "exponential"]
# Where the entries of the gradient and the Hessian stand among the sums of `_derivatives`.
_GRADIENT = np.array([0, 1, 3, 4])
_HESSIAN = np.array([[6, 7, 9, 10], [7, 8, 10, 11], [9, 10, 12, 13], [10, 11, 13, 14]])


class Likelihood:
    """Of heavy events, whose depths count, and light ones, which only lie below a threshold."""

    def __init__(self, heavy_depth: Floats, heavy_u: Floats, light_u: Floats, link: Link) -> None:
        self.link = link
        self._log_depth = np.log(heavy_depth)
        self._heavy = np.array([np.ones_like(heavy_u), heavy_u, heavy_u**2])
        self._light = np.array([np.ones_like(light_u), light_u, light_u**2])

    def slopes(
        self, theta: Floats, log_threshold: Floats, heavy_weights: Any = 1, light_weights: Any = 1
    ) -> Slopes:
        """The log-likelihood with its gradient and Hessian. A weight counts an event so often."""
        heavy, heavy_sums = self._derivatives(theta, self._log_depth, heavy_weights, censored=False)
        light, light_sums = self._derivatives(theta, log_threshold, light_weights, censored=True)
        sums = heavy_sums + light_sums
        return heavy + light, sums[..., _GRADIENT], sums[..., _HESSIAN]

    @np.errstate(all="ignore")
    def log_chance_below(self, theta: Floats, log_threshold: Floats) -> Floats:
        """ln W at the threshold, for each light event."""
        kappa, d = self._terms(theta, log_threshold, self._light)
        return np.log(-np.expm1(-np.exp(kappa * d)))

    def _terms(self, theta: Floats, log_depth: Floats, powers: Floats) -> tuple[Floats, Floats]:
        """The shape, and ln(depth / scale), for each event."""
        kappa = theta[..., 2:] @ powers[:2]
        if self.link == "exponential":
            kappa = np.exp(kappa)
        return kappa, log_depth - theta[..., :2] @ powers[:2]

    def _derivatives(
        self, theta: Floats, log_depth: Floats, w: Any, censored: bool
    ) -> tuple[Floats, Floats]:
        """The log-likelihood, and the sums of five derivatives times 1, u and u squared."""
        powers = self._light if censored else self._heavy
        kappa, d = self._terms(theta, log_depth, powers)
        s = kappa * d
        # first and second are the weighted derivatives with respect to s = shape * ln(x / scale).
        if censored:
            z = np.exp(np.minimum(s, 6.0))  # beyond this W is 1 to 170 digits
            below = -np.expm1(-z)
            ratio = z / below - z
            value = w * np.log(below)
            first = w * ratio
            second = first * (1 - z - ratio)
            by_k = d * first
            by_kk = d * d * second
        else:
            second = -w * np.exp(np.minimum(s, 200.0))
            first = w + second
            # A shape at or below zero is infinitely bad, unless the event is not in this sample.
            positive = np.where(w > 0, kappa, 1.0) if (kappa <= 0).any() else kappa
            value = w * (np.log(positive) + s - log_depth) + second
            barrier = w / positive
            by_k = d * first + barrier
            by_kk = d * d * second - barrier / positive
        by_c = -kappa * first
        by_cc = kappa * kappa * second
        by_ck = -(first + s * second)
        if self.link == "exponential":
            by_k = kappa * by_k
            by_ck = kappa * by_ck
            by_kk = kappa * kappa * by_kk + by_k
        sums = [each @ powers.T for each in (by_c, by_k, by_cc, by_ck, by_kk)]
        return value.sum(axis=-1), np.concatenate(sums, axis=-1)


def with_prior(slopes: Callable[..., Slopes], prior_sd: float) -> Callable[..., Slopes]:
    """Add the log-density of a normal prior on k1. The prior's mean goes before the other data."""

    def posterior(theta: Floats, prior_mean: Floats, *data: Floats) -> Slopes:
        value, gradient, hessian = slopes(theta, *data)
        score = (theta[..., 3] - prior_mean[..., 0]) / prior_sd
        gradient[..., 3] -= score / prior_sd
        hessian[..., 3, 3] -= 1 / prior_sd**2
        return value - score**2 / 2, gradient, hessian

    return posterior


class CensoredSample:
    """One sample of depths and temperatures, in the solver's units."""

    def __init__(self, depth: Floats, temperature: Floats, threshold: float, link: Link) -> None:
        heavy = depth >= threshold
        self.link = link
        self.threshold = threshold
        centre = float(temperature[heavy].mean())
        self.spread = float(temperature.std())
        self.depth = depth
        self.u = (temperature - centre) / self.spread
        self.heavy_depth = depth[heavy]
        self.heavy_u = self.u[heavy]
        self.light_u = self.u[~heavy]
        self._likelihood = Likelihood(self.heavy_depth, self.heavy_u, self.light_u, link)
        # This takes theta to (ln lambda0, a, kappa0 or its logarithm, b).
        self._matrix = np.diag([1, 1 / self.spread, 1, 1 / self.spread])
        self._matrix[0, 1] = self._matrix[2, 3] = -centre / self.spread

    def fit_with_b(self, b: float) -> Optimum:
        optimum = self._climb(self.near_start(b), free=3)
        if np.isinf(optimum.height):
            return self._climb(self.safe_start(b), free=3)
        return optimum

    def fit_with_free_b(self, start: Optimum) -> Optimum:
        return self._climb(start.point, free=4)

    def fit_with_prior(self, start: Optimum, prior_mean: float, prior_sd: float) -> Optimum:
        """The mode of the posterior, for a normal prior on b. The height includes the prior."""
        posterior = with_prior(self._likelihood.slopes, prior_sd * self.spread)
        mean = np.array([prior_mean * self.spread])
        return maximise(posterior, start.point, mean, np.log([self.threshold]))

    def _climb(self, start: Floats, free: int) -> Optimum:
        return maximise(self._likelihood.slopes, start, np.log([self.threshold]), free=free)

    def near_start(self, b: float) -> Floats:
        """A rough theta, from the chance exp(-z) that an event is heavy."""
        count = len(self.u)
        # Were the temperatures normal, the logarithm of that chance would have this slope in u.
        warmer = -self.light_u.sum() / count
        z = max(np.log(count / len(self.heavy_u)) - warmer**2 / 2, 0.1)  # at u = 0
        # Among the heavy events, shape * ln(depth / threshold) has the mean exp(z) E1(z).
        shape = np.exp(z) * special.exp1(z) / np.log(self.heavy_depth / self.threshold).mean()
        log_scale = np.log(self.threshold) - np.log(z) / shape
        return self._theta(log_scale, warmer / (z * shape), shape, b)

    def safe_start(self, b: float) -> Floats:
        """An exponential tail. It needs more steps, but no odd sample can mislead it."""
        return self._theta(np.log((self.heavy_depth - self.threshold).mean()), 0.0, 1.0, b)

    def _theta(self, c0: float, c1: float, shape: float, b: float) -> Floats:
        slope = b * self.spread
        if self.link == "exponential":
            return np.array([c0, c1, np.log(shape), slope])
        # Raise the shape if b would make it negative.
        return np.array([c0, c1, max(shape, 0.2 - (slope * self.heavy_u).min()), slope])

    def parameters(self, theta: Floats) -> Floats:
        """lambda0, a, kappa0 and b along the last axis; NaN if the fit failed or ran off."""
        values = theta @ self._matrix.T
        logged = [0] if self.link == "linear" else [0, 2]
        values[~(np.abs(values[..., logged]) < 500).all(axis=-1)] = np.nan
        values[..., logged] = np.exp(values[..., logged])
        return values

    def standard_errors(self, optimum: Optimum) -> Floats:
        """Carry the inverse of the observed information over to the four parameters."""
        lambda0, _, kappa0, _ = self.parameters(optimum.point)
        from_logs = [lambda0, 1, 1 if self.link == "linear" else kappa0, 1]
        jacobian = (np.diag(from_logs) @ self._matrix)[:, : len(optimum.hessian)]
        return np.sqrt(np.diag(jacobian @ np.linalg.inv(-optimum.hessian) @ jacobian.T))
