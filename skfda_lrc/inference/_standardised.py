"""Curves with every point scaled to variance 1, as a band needs them.

A part of the curves with a small variance may be the persistent one, and the units of a
coordinate must not matter.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .._common import ROUNDING, Floats
from .._functional.covariance import CovarianceFunction
from .._input.curves import vectors_as_curves
from .._math.least_squares import polynomials
from .._math.norms import norm
from ._distributions.suprema import finite_critical_value
from ._null import NullDistribution
from ._observed import ObservedCurves


@dataclass(frozen=True)
class Standardised:
    """A sample at some points.

    Attributes:
        original: The sample.
        rotated: Its standardised values, rotated into no more columns than it has.
        axes: The rows that turn those back into the values that vary.
        sizes: What each point and coordinate was divided by, or 0 if it never varies.
        back: The rows that turn them into the original's coordinates.
    """

    original: ObservedCurves
    rotated: ObservedCurves
    axes: Floats
    sizes: Floats
    back: Floats

    @classmethod
    def of(cls, sample: ObservedCurves, points: Floats) -> Standardised:
        """Standardise a sample's values at these points."""
        scores, rows = np.linalg.qr(sample.values)
        parts = sample.curves.space.evaluate(sample.curves.to_coefficients(rows), points)
        sizes = np.linalg.norm(parts, axis=0)
        sizes *= sizes > ROUNDING * sizes.max(axis=0)
        axes, triangle = np.linalg.qr((parts[:, sizes > 0] / sizes[sizes > 0]).T)
        curves = vectors_as_curves(scores @ triangle.T)
        rotated = replace(sample, curves=curves, values=curves.series.values())
        return cls(sample, rotated, axes.T, sizes, np.linalg.lstsq(triangle.T, rows)[0])

    def estimate(self, scaled: CovarianceFunction) -> tuple[Floats, CovarianceFunction]:
        """Undo an estimate's scaling. Return its factors f_j at the points, and it."""
        rows = scaled._operator.factor()
        factor = np.zeros((len(rows), *self.sizes.shape))
        factor[:, self.sizes > 0] = rows @ self.axes
        rows = rows @ self.back
        method = f"after scaling each point: {scaled.method}"
        covariance = self.original.curves.covariance(rows.T @ rows, method=method)
        return factor * self.sizes, covariance.nearest_psd()

    def studentised_errors(
        self, null: NullDistribution, level: float
    ) -> tuple[Floats, Floats]:
        """Return each replicate's largest error of the mean, and each point's quantile."""

        def errors(batch: Floats, loadings: Floats) -> Floats:
            # A point's scale cancels. Take it out before it is rounded to single precision.
            shapes = loadings @ self.axes / norm(loadings)
            shapes /= np.maximum(np.linalg.norm(shapes, axis=0), ROUNDING)
            shapes = shapes.T.astype(batch.dtype)
            means = shapes @ batch.sum(axis=1) / math.sqrt(batch.shape[1])
            factors = null.factors(batch).swapaxes(0, 1)
            variances = sum((shapes @ factor) ** 2 for factor in factors)
            return np.asarray(np.abs(means) / np.sqrt(variances + ROUNDING**2))

        constant = polynomials(self.rotated.times, 0)
        found = null.replicate(self.rotated.values, constant, errors)
        quantiles = [finite_critical_value(row, level) for row in found]
        return found.max(axis=0), np.array(quantiles)
