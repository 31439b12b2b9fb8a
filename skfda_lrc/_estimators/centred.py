"""From any accepted input to a centred series, which may hold the noise of smoothing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common import EPSILON, Floats
from .._functional.covariance import CovarianceFunction
from .._functional.quadrature import QuadratureLike
from .._input.coefficients import CurvesLike
from .._input.curves import Curves, centre
from .._input.readings import Readings
from .._outliers.screening import (
    scaling_line,
)
from .._preprocessing.reader import Missing, Need, read_series, smoother_for
from .._smoothing.smoother import CurveSmoother


@dataclass(frozen=True, kw_only=True)
class UnshrunkCurves(Curves):
    """Curves that were smoothed and enlarged again, and so hold noise.

    Attributes:
        smoother: The fitted smoother.
        readings: What it was fitted to.
        noise: The noise's covariance in orthonormal coordinates, or None if unknown.
    """

    smoother: CurveSmoother
    readings: Readings
    noise: Floats | None

    def at_lag_zero(self, matrix: Floats, **details: Any) -> CovarianceFunction:
        """Take the noise out. That can leave negative eigenvalues, which go too."""
        if self.noise is None:
            return self.covariance(matrix, **details)
        estimate = self.covariance(self.without_noise(matrix), **details)
        estimate.method += ", corrected for smoothing"
        return estimate.nearest_psd()

    def without_noise(self, matrix: Floats) -> Floats:
        """Take the noise out of a matrix that holds the covariance at lag 0 once."""
        return matrix if self.noise is None else matrix - self.noise

    def signal_share(self) -> float:
        """Return how much of the series' variance is the curves' own, and not noise."""
        total = self.series.variance
        if self.noise is None or not total:
            return 1.0
        return max(1 - float(np.trace(self.noise)) / total, EPSILON)


def read_curves(
    X: CurvesLike | Curves | Readings,
    quadrature: QuadratureLike,
    missing: Missing,
    *,
    for_mean: bool = False,
) -> Curves:
    """Check a series, smooth it if ``missing`` says so, and centre it.

    Args:
        X: The series. ``Curves`` and ``Readings`` were already checked for outliers.
        quadrature: How to integrate on a grid.
        missing: What to do about missing curves and values.
        for_mean: Whether smoothed curves must have an unbiased mean, at the price of more
            noise, and not unbiased lag products.
    """
    if isinstance(X, Curves):
        smoother_for(X, missing)  # To check the argument.
        return X
    need: Need = "mean" if for_mean else "lags"
    series = read_series(X, missing, need, quadrature=quadrature, scaling=scaling_line(X))
    if series.smoother is None:
        return centre(series.data, "raise" if missing == "raise" else "pairwise")
    assert series.readings is not None
    curves = centre(series.data, "smooth", in_span=series.noise is None)
    # Constant curves have no noise, and the model's variance is only its floor.
    noise = series.noise if curves.series.variance else None
    if noise is not None:
        noise = curves.space.to_orthonormal(curves.space.to_orthonormal(noise).T)
        noise = np.asarray(noise + noise.T) / 2
    return UnshrunkCurves(
        **vars(curves), smoother=series.smoother, readings=series.readings, noise=noise
    )
