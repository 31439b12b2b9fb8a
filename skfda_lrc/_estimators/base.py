"""What the long-run covariance estimators share."""

from __future__ import annotations

import inspect
from abc import abstractmethod
from typing import Literal, Self, TypeAlias

from skfda.exploratory.stats.covariance import CovarianceEstimator
from skfda.representation import FData
from sklearn.utils.validation import check_is_fitted

from .._common import is_number
from .._functional.covariance import CovarianceFunction, keep_grid_order, operator_of
from .._functional.interpolation import on_given_grid
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._math.norms import norm
from .._preprocessing.smoothing.origin import origin_of
from .._preprocessing.smoothing.smoother import CurveSmoother
from .._storage import Stored
from .missing import Missing, SmoothedCurves, read_curves, smoother_for
from .scoring import distance_on_grid, unbiased_target, warn_if_transformed
from .stationarity import warn_unless_stationary

Quadrature: TypeAlias = Literal["trapezoid", "uniform"]


class LongRunEstimator(Stored, CovarianceEstimator[FData]):
    """An estimator whose ``covariance_`` is a :class:`CovarianceFunction`."""

    quadrature: Quadrature
    missing: Missing
    covariance_: CovarianceFunction
    smoother_: CurveSmoother | None

    @abstractmethod
    def _estimate(self, curves: Curves) -> CovarianceFunction:
        """Return the estimate for checked curves."""

    def fit(self, X: CurvesLike | Curves, y: object = None) -> Self:
        """Estimate from curves in time order.

        Args:
            X: One curve in each row, oldest first.
            y: Ignored; a pipeline passes it.

        Returns:
            This estimator, fitted.
        """
        curves = read_curves(X, self.quadrature, self.missing)
        if curves is not X:
            check_stationary(self, curves)
        self.covariance_ = self._estimate(curves)
        # scikit-fda's classifiers compare both with the curves, cell by cell.
        self.location_ = on_given_grid(curves.mean_curve(), curves.given_order)
        keep_grid_order(self.covariance_, curves.given_order)
        self.smoother_ = curves.smoother if isinstance(curves, SmoothedCurves) else None
        return self

    def score(self, X_test: CurvesLike, y: object = None) -> float:
        """Compare the estimate with one from other curves.

        That one is noisy but nearly unbiased, so scores rank estimators by their error on
        average. Use contiguous folds. If the curves were smoothed, by ``missing`` or by a
        :class:`CurveSmoother` just before this step of a pipeline, it is made from the raw
        readings with the default smoother, so that smoothing them flat earns nothing.
        Any other step before it draws a warning, since this score cannot tune that step.

        Args:
            X_test: Other consecutive curves, on the same grid or basis.
            y: Ignored; a pipeline passes it.

        Returns:
            Minus the squared L2 distance, so that higher is better.
        """
        check_is_fitted(self)
        estimate, raw = operator_of(self.covariance_), origin_of(X_test)
        if raw is None and fitted_smoother(self, X_test) is None:
            warn_if_transformed(inspect.currentframe())
            target = unbiased_target(read_curves(X_test, self.quadrature, self.missing))
            estimate.space.names.check_new_curves(target.space.names)
            return -(norm((estimate + target * -1).matrix) ** 2)
        judge = CurveSmoother(robust=getattr(self.missing, "robust", False))
        curves = read_curves(X_test if raw is None else raw, self.quadrature, judge)
        estimate.space.names.check_new_curves(curves.space.names)
        return -(distance_on_grid(estimate, unbiased_target(curves)) ** 2)


def check_stationary(estimator: LongRunEstimator, curves: Curves) -> None:
    """Warn of a series that wanders, unless only its ordinary covariance is wanted."""
    bandwidth = getattr(estimator, "bandwidth", None)
    if getattr(estimator, "prewhiten", True) or not (
        is_number(bandwidth) and not bandwidth
    ):
        warn_unless_stationary(curves)


def fitted_smoother(estimator: LongRunEstimator, X: object) -> CurveSmoother | None:
    """Return the smoother that puts further curves in an estimate's space, if any."""
    return smoother_for(X, estimator.missing) and estimator.smoother_
