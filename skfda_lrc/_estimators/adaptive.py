"""The estimator with nothing to tune."""

from __future__ import annotations

from .._functional.covariance import CovarianceFunction
from .._input.curves import Curves
from .._math.autoregression.adaptive import adaptive_estimate
from .._preprocessing.missing import Missing
from .base import LongRunEstimator, Quadrature


class AdaptiveLongRunCovariance(LongRunEstimator):
    """An estimator for strongly dependent curves, with nothing to tune.

    It removes the autoregression that the principal components share, and averages
    two estimates of what is left: a regularised vector autoregression, and the
    paper's plug-in estimate. The result is always positive semidefinite. The method
    is this project's own and rests on simulation; see :doc:`/guide/long-run-covariance`.

    Args:
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.

    Attributes:
        covariance_ (CovarianceFunction): The estimate, a :class:`CovarianceFunction`. It
            has no single kernel or bandwidth, so those are None.
        location_ (FData): The mean curve.
        smoother_ (CurveSmoother | None): The fitted :class:`CurveSmoother`, or None if none
            was used.

    See Also:
        :class:`.LongRunCovariance`, :doc:`/guide/long-run-covariance`

    Examples:
        >>> from skfda_lrc import AdaptiveLongRunCovariance
        >>> from skfda_lrc.simulation import FunctionalARMA
        >>> far = FunctionalARMA(ar=[0.8])
        >>> C = AdaptiveLongRunCovariance().fit(far.sample(5000, 0)).covariance_
        >>> truth = far.long_run_covariance()
        >>> (C - truth).norm() < 0.15 * truth.norm()
        True
    """

    def __init__(
        self, *, quadrature: Quadrature = "trapezoid", missing: Missing = "raise"
    ) -> None:
        self.quadrature = quadrature
        self.missing = missing

    def _estimate(self, curves: Curves) -> CovarianceFunction:
        matrix = adaptive_estimate(curves.series)
        estimate = curves.long_run(matrix, method="adaptive estimate")
        return estimate if curves.series.observed is None else estimate.nearest_psd()
