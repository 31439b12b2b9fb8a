"""What ``missing=`` does: from any accepted input to a centred series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from skfda.representation import FDataBasis
from sklearn.base import clone

from .._common import EPSILON, Floats, check_choice, muted
from .._functional.basis_space import BasisSpace
from .._functional.covariance import CovarianceFunction
from .._functional.limits import check_matrix_size
from .._input.coefficients import Coefficients, CurvesLike, as_coefficients
from .._input.curves import Curves, centre
from .._input.readings import Readings, as_readings
from .._math.sums.chunks import refuse_chunked
from .._outliers.screening import (
    WITH_MISSING,
    scaling_line,
    screen_curves,
    without_wild_curves,
)
from .._outliers.search import in_curves
from .._smoothing.shrinkage import unshrunk_curves
from .._smoothing.smoother import CurveSmoother, fit_of, fit_readings, smooth_readings
from ..exceptions import OutlierWarning

Missing: TypeAlias = Literal["raise", "pairwise", "smooth"] | CurveSmoother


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


def smoother_for(X: object, missing: Missing) -> CurveSmoother | None:
    """Return the unfitted smoother that ``missing`` asks for, if X can be smoothed."""
    if not isinstance(missing, CurveSmoother):
        if not (isinstance(missing, str) and missing in ("raise", "pairwise", "smooth")):
            raise ValueError(
                "missing must be one of 'raise', 'pairwise', 'smooth', or a "
                f"CurveSmoother(...); got {missing!r}."
            )
        if missing != "smooth":
            return None
    is_scalar_series = getattr(X, "shape", ())[1:] == (1,)
    if is_scalar_series or isinstance(X, FDataBasis | Curves):
        return None
    return CurveSmoother() if isinstance(missing, str) else clone(missing)


def checked_curves(
    data: Coefficients, missing: Missing, scaling: str | None = None
) -> Coefficients:
    """Warn of wild values in curves that are not smoothed.

    A robust smoother cannot take a value out of a basis or a scalar series, so it drops
    the curve.
    """
    if isinstance(missing, CurveSmoother) and missing.robust:
        refuse_chunked(data.rows, "Finding outliers")
        data = without_wild_curves(data, in_curves(data))
        with muted(OutlierWarning):
            screen_curves(data, WITH_MISSING, scaling)
    else:
        screen_curves(data, WITH_MISSING, scaling)
    return data


def read_smoothed(
    X: CurvesLike, missing: Missing, scaling: str | None = None
) -> tuple[Coefficients, CurveSmoother | None]:
    """Check curves that are wanted one by one, and smooth them if ``missing`` says so."""
    smoother = smoother_for(X, missing)
    if smoother is None:
        data = checked_curves(as_coefficients(X), missing, scaling)
        data.observed(missing)
        return data, None
    readings = fit_readings(smoother, as_readings(X), WITH_MISSING, scaling)
    curves = smooth_readings(smoother, readings)
    return as_coefficients(curves, arrange=False), smoother


def read_curves(
    X: CurvesLike | Curves | Readings,
    quadrature: str,
    missing: Missing,
    *,
    for_mean: bool = False,
) -> Curves:
    """Check a series, smooth it if ``missing`` says so, and centre it.

    Args:
        X: The series. ``Curves`` and ``Readings`` were already checked for wild values.
        quadrature: How to integrate on a grid.
        missing: What to do about missing curves and values.
        for_mean: Whether smoothed curves must have an unbiased mean, at the price of more
            noise, and not unbiased lag products.
    """
    smoother = smoother_for(X, missing)
    if isinstance(X, Curves):
        return X
    if smoother is None:
        assert not isinstance(X, Readings)
        data = as_coefficients(X, quadrature)
        size = min(len(data.rows), data.space.size)
        check_matrix_size(size, size)  # Before the next step reads every value.
        data = checked_curves(data, missing, scaling_line(X))
        return centre(data, "raise" if missing == "raise" else "pairwise")
    check_choice("quadrature", quadrature, ("trapezoid", "uniform"))
    if isinstance(X, Readings):
        readings = fit_readings(smoother, X)
    else:
        readings = fit_readings(smoother, as_readings(X), WITH_MISSING, scaling_line(X))
    rows, noise = unshrunk_curves(
        fit_of(smoother), readings, smoother.progress, for_mean=for_mean
    )
    space = BasisSpace(smoother.basis_, readings.names)
    data = Coefficients(space, rows, readings.labels)
    curves = centre(data, "smooth", in_span=noise is None)
    if noise is not None:
        noise = space.to_orthonormal(space.to_orthonormal(noise).T)
        noise = np.asarray(noise + noise.T) / 2
    return UnshrunkCurves(**vars(curves), smoother=smoother, readings=readings, noise=noise)
