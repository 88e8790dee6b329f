"""The left-censored Weibull likelihood, on many samples at once.

Each sample is a row of weights on the same events. Temperature is standardised to u, and the
unknowns are theta = (c0, c1, k0, k1), with ln(scale) = c0 + c1 u and shape = k0 + k1 u. With the
exponential link, ln(shape) = k0 + k1 u.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special

from tenaxlib._checks import Floats, Ints
from tenaxlib._numerics.newton import Peaks, maximise

Link = Literal["linear", "exponential"]
# Each of the Hessian's 16 entries is one of three second derivatives, times 1, u or u squared.
_HESSIAN = [0, 1, 3, 4, 1, 2, 4, 5, 3, 4, 6, 7, 4, 5, 7, 8]


@dataclass(frozen=True)
class Points:
    """Events that enter the likelihood in the same way."""

    u: Floats  # (points,)
    log_depth: Floats  # (1, points) if observed; (samples, 1), the threshold, if censored
    weights: Floats  # (samples, points)
    censored: bool

    @cached_property
    def powers(self) -> Floats:
        """Columns of 1, u and u squared."""
        return np.column_stack([np.ones_like(self.u), self.u, self.u * self.u])


def weibull_terms(points: Points, rows: Ints, theta: Floats, link: Link) -> tuple[Floats, Floats]:
    """The shape, and ln(depth / scale), for each sample and point."""
    basis = points.powers[:, :2].T
    kappa = theta[:, 2:] @ basis
    log_depth = points.log_depth[rows] if points.censored else points.log_depth
    return kappa if link == "linear" else np.exp(kappa), log_depth - theta[:, :2] @ basis


def log_below(z: Floats) -> Floats:
    """ln W at the threshold, for z = (threshold / scale)^shape."""
    return np.log(-np.expm1(-z))


def _derivatives(points: Points, rows: Ints, theta: Floats, link: Link) -> Floats:
    """Columns: the log-likelihood, its gradient (4) and its Hessian (16)."""
    w = points.weights[rows]
    kappa, d = weibull_terms(points, rows, theta, link)
    s = kappa * d
    # first and second are the weighted derivatives with respect to s = shape * ln(x / scale).
    if points.censored:
        z = np.exp(np.minimum(s, 6.0))  # beyond this W is 1 to 170 digits
        ratio = z / np.expm1(z)
        value = np.einsum("ij,ij->i", w, log_below(z))
        first = w * ratio
        second = first * (1 - z - ratio)
        by_k = d * first
        by_kk = d * d * second
    else:
        second = -w * np.exp(np.minimum(s, 200.0))
        first = w + second
        # A shape at or below zero is infinitely bad, unless the event is not in this sample.
        positive = np.where(w > 0, kappa, 1.0) if kappa.min() <= 0 else kappa
        value = np.einsum("ij,ij->i", w, np.log(positive) + s) + second.sum(axis=1)
        value -= w @ points.log_depth[0]
        barrier = w / positive
        by_k = d * first + barrier
        by_kk = d * d * second - barrier / positive
    by_c = kappa * first
    by_cc = kappa * kappa * second
    by_ck = first + s * second
    if link == "exponential":
        by_k = kappa * by_k
        by_ck = kappa * by_ck
        by_kk = kappa * kappa * by_kk + by_k

    powers = points.powers
    moments = np.hstack([by_cc @ powers, -(by_ck @ powers), by_kk @ powers])
    gradient = -(by_c @ powers[:, :2]), by_k @ powers[:, :2]
    return np.column_stack([value, *gradient, moments[:, _HESSIAN]])


def derivatives(
    groups: tuple[Points, Points], rows: Ints, theta: Floats, link: Link
) -> tuple[Floats, Floats, Floats]:
    """Each sample's log-likelihood, with its gradient and its Hessian."""
    found = np.add(*(_derivatives(points, rows, theta, link) for points in groups))
    return found[:, 0], found[:, 1:5], found[:, 5:].reshape(-1, 4, 4)


def climb(groups: tuple[Points, Points], start: Floats, link: Link, free: int) -> Peaks:
    """Maximise each sample's likelihood over the first `free` entries of theta."""
    theta = np.broadcast_to(start, (len(groups[0].weights), 4))

    def slopes(point: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
        trial = np.hstack([point, theta[rows, free:]])
        value, gradient, hessian = derivatives(groups, rows, trial, link)
        return value, gradient[:, :free], hessian[:, :free, :free]

    peaks = maximise(slopes, theta[:, :free])
    return replace(peaks, point=np.hstack([peaks.point, theta[:, free:]]))


class CensoredSample:
    """One sample of depths and temperatures, in the solver's units."""

    def __init__(self, depth: Floats, temperature: Floats, threshold: float, link: Link) -> None:
        above = depth >= threshold
        self.link = link
        self.centre = float(temperature[above].mean())
        self.spread = float(temperature.std())
        self._mean_excess = (depth[above] - threshold).mean()
        u = (temperature - self.centre) / self.spread
        self._groups = (
            Points(u[above], np.log(depth[above])[None], np.ones((1, above.sum())), False),
            Points(u[~above], np.log([[threshold]]), np.ones((1, (~above).sum())), True),
        )
        # This takes theta to (ln lambda0, a, kappa0 or its logarithm, b).
        self._matrix = np.diag([1, 1 / self.spread, 1, 1 / self.spread])
        self._matrix[0, 1] = self._matrix[2, 3] = -self.centre / self.spread

    def _guess(self) -> tuple[float, float, float]:
        """Rough values of c0, c1 and a constant shape, which save a third of Newton's steps.

        An event is heavy with the chance exp(-z), where z = (threshold / scale)^shape.
        """
        heavy, light = self._groups
        count = len(heavy.u) + len(light.u)
        log_threshold = light.log_depth.item()
        # Were the temperatures normal, the logarithm of that chance would have this slope in u.
        warmer = -light.u.sum() / count
        z = max(np.log(count / len(heavy.u)) - warmer**2 / 2, 0.1)  # at u = 0
        # Among the heavy events, shape * ln(depth / threshold) has the mean exp(z) E1(z).
        shape = np.exp(z) * special.exp1(z) / (heavy.log_depth.mean() - log_threshold)
        return log_threshold - np.log(z) / shape, warmer / (z * shape), shape

    def fit_with_fixed_b(self, b: float) -> Peaks:
        peaks = self._climb_from(*self._guess(), b)
        if peaks.converged[0]:
            return peaks
        # An odd sample can mislead the guess. An exponential tail is a slower, safer start.
        return self._climb_from(np.log(self._mean_excess), 0.0, 1.0, b)

    def _climb_from(self, c0: float, c1: float, shape: float, b: float) -> Peaks:
        slope = b * self.spread
        if self.link == "linear":  # raise the shape if b would make it negative
            k0 = max(shape, 0.2 - (slope * self._groups[0].u).min())
        else:
            k0 = np.log(shape)
        start = np.array([c0, c1, k0, slope])
        return climb(self._groups, start, self.link, free=3)

    def fit_with_free_b(self, start: Peaks) -> Peaks:
        return climb(self._groups, start.point, self.link, free=4)

    def parameters(self, theta: Floats) -> Floats:
        """Rows of lambda0, a, kappa0 and b; NaN where a parameter has run out of range."""
        values = theta @ self._matrix.T
        logged = [0] if self.link == "linear" else [0, 2]
        values[~(np.abs(values[:, logged]) < 500).all(axis=1)] = np.nan
        values[:, logged] = np.exp(values[:, logged])
        return values

    def standard_errors(self, peak: Peaks) -> Floats:
        """Carry the inverse of the observed information over to the four parameters."""
        lambda0, _, kappa0, _ = self.parameters(peak.point)[0]
        from_logs = [lambda0, 1, 1 if self.link == "linear" else kappa0, 1]
        jacobian = (np.diag(from_logs) @ self._matrix)[:, : peak.hessian.shape[1]]
        return np.sqrt(np.diag(jacobian @ np.linalg.inv(-peak.hessian[0]) @ jacobian.T))
