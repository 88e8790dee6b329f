"""Fit the censored Weibull likelihood to one sample of events, or to a few side by side.

Much of the time of one fit goes on starting NumPy's operations, which a few fits can share.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from tenaxlib._checks import Floats
from tenaxlib._numerics.newton import Peaks
from tenaxlib._numerics.weibull import Link, Points, climb


class CensoredSample:
    """One sample of depths and temperatures, in the solver's units."""

    def __init__(self, depth: Floats, temperature: Floats, threshold: float, link: Link) -> None:
        heavy = depth >= threshold
        self.link = link
        self.threshold = threshold
        self.centre = float(temperature[heavy].mean())
        self.spread = float(temperature.std())
        u = (temperature - self.centre) / self.spread
        self.heavy_depth = depth[heavy]
        self.heavy_u = u[heavy]
        self.light_u = u[~heavy]
        # This takes theta to (ln lambda0, a, kappa0 or its logarithm, b).
        self._matrix = np.diag([1, 1 / self.spread, 1, 1 / self.spread])
        self._matrix[0, 1] = self._matrix[2, 3] = -self.centre / self.spread

    def near_start(self, b: float) -> Floats:
        """A rough theta, from the chance exp(-z) that an event is heavy."""
        count = len(self.heavy_u) + len(self.light_u)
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


def solve(samples: Sequence[CensoredSample], b: float, then_free: bool) -> list[list[Peaks]]:
    """For each sample: the fit with this b, and then the one with b free, if it is wanted."""
    groups = _side_by_side(samples)
    link = samples[0].link
    starts = np.array([sample.near_start(b) for sample in samples])
    fixed = climb(groups, starts, link, free=3)
    if not fixed.converged.all():
        for row in np.flatnonzero(~fixed.converged).tolist():
            starts[row] = samples[row].safe_start(b)
        fixed = climb(groups, starts, link, free=3)
    fits = [fixed]
    if then_free:
        fits.append(climb(groups, fixed.point, link, free=4))
    return [[peaks.row(row) for peaks in fits] for row in range(len(samples))]


def _side_by_side(samples: Sequence[CensoredSample]) -> tuple[Points, Points]:
    heavy_u, heavy_weights = _padded([sample.heavy_u for sample in samples])
    light_u, light_weights = _padded([sample.light_u for sample in samples])
    log_depth, _ = _padded([np.log(sample.heavy_depth) for sample in samples])
    log_threshold = np.log([[sample.threshold] for sample in samples])
    return (
        Points(heavy_u, log_depth, heavy_weights, censored=False),
        Points(light_u, log_threshold, light_weights, censored=True),
    )


def _padded(rows: list[Floats]) -> tuple[Floats, Floats]:
    """The rows filled up to one length, and weights that are zero on the filling."""
    values = np.zeros((len(rows), max(map(len, rows))))
    weights = np.zeros_like(values)
    for number, row in enumerate(rows):
        values[number, : len(row)] = row
        weights[number, : len(row)] = 1
    return values, weights
