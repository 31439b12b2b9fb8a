"""What the long-run covariance estimators share."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, Literal, Self, TypeAlias

from numpy.typing import ArrayLike
from skfda.exploratory.stats.covariance import CovarianceEstimator
from skfda.representation import FData, FDataIrregular
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._functional.covariance import CovarianceFunction
from .._functional.interpolation import on_given_grid
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._input.smoothed import source_of
from .._math.norms import norm
from .._preprocessing.missing import Missing, Treatment
from .._preprocessing.reader import read_curves
from .._smoothing.smoother import CurveSmoother
from .._storage import Stored
from .scoring import distance_on_grid, unbiased_target
from .self_check import warn_unless_plausible
from .stationarity import warn_unless_stationary

Quadrature: TypeAlias = Literal["trapezoid", "uniform"] | ArrayLike


class LongRunEstimator(Stored, CovarianceEstimator[FData]):
    """An estimator whose ``covariance_`` is a :class:`CovarianceFunction`."""

    quadrature: Quadrature
    missing: Missing
    covariance_: CovarianceFunction
    smoother_: CurveSmoother | None

    @abstractmethod
    def _estimate(self, curves: Curves) -> CovarianceFunction:
        """Return the estimate for checked curves."""

    def _is_ordinary(self) -> bool:
        """Tell whether this gives the ordinary covariance, which any series has."""
        return False

    def _chooses_bandwidth(self) -> bool:
        """Tell whether the data decide how much dependence is taken in."""
        return True

    def _advice(self) -> str:
        """Name what to try if the estimate is too small or large."""
        return "a larger bandwidth or prewhiten=True"

    def _checked_estimate(self, curves: Curves) -> CovarianceFunction:
        """Estimate, and warn of a series that wanders or an estimate that looks wrong."""
        wanders = not self._is_ordinary() and warn_unless_stationary(curves)
        estimate = self._estimate(curves)
        if self._chooses_bandwidth():
            if estimate.bandwidth == 0:
                curves.series.check_pairs(0, 2)  # Gaps may be why no dependence was found.
            if not wanders:
                warn_unless_plausible(estimate, curves.series, self._advice())
        return estimate

    def fit(self, X: CurvesLike | Curves, y: object = None) -> Self:
        """Estimate from curves in time order.

        Args:
            X: One curve in each row, oldest first.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            This estimator, fitted.
        """
        curves = read_curves(X, self.quadrature, self.missing)
        # Curves that were already read come from a procedure, which has its own checks.
        return self._fit(curves, warns=curves is not X)

    def _fit(self, curves: Curves, *, warns: bool) -> Self:
        if warns:
            self.covariance_ = self._checked_estimate(curves)
        else:
            self.covariance_ = self._estimate(curves)
        # scikit-fda's classifiers compare both with the curves, cell by cell.
        self.location_ = on_given_grid(curves.mean_curve(), curves.data.given_order)
        self.covariance_._given_order = curves.data.given_order
        self.smoother_ = curves.data.smoother
        return self

    def score(self, X_test: CurvesLike, y: object = None) -> float:
        """Compare the estimate with one from other curves.

        The estimate from the test curves is noisy but nearly unbiased, so scores rank
        estimators by their error on average. Use contiguous folds. If the curves are
        :class:`SmoothedCurves` with their readings, or ``missing`` smooths them, that
        estimate is made from the readings with the default smoother, so that oversmoothing
        does not raise the score. To tune any other step of a pipeline, pass ``scoring=``
        :func:`long_run_score`.

        Args:
            X_test: Other consecutive curves, on the same grid or basis.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            Minus the squared L2 distance, so that higher is better.
        """
        check_is_fitted(self)
        treatment = Treatment.of(self.missing)
        if source_of(X_test) or (self.smoother_ and treatment.smoother_for(X_test)):
            return _score_on_grid(self, X_test, CurveSmoother(robust=treatment.is_robust))
        estimate = self.covariance_._operator
        target = unbiased_target(read_curves(X_test, self.quadrature, treatment))
        estimate.space.names.check_new_curves(target.space.names)
        return -(norm((estimate + target * -1).matrix) ** 2)


def long_run_score(model: Any, X: CurvesLike, y: object = None) -> float:
    """Score a whole pipeline by how well it estimates the long-run covariance of X.

    Pass this as ``scoring=`` to a search. The last step's own ``score`` sees only the
    transformed test curves, so it rewards any step that makes them smaller. This compares
    the estimate with one from the test curves as they came, after the default smoother if
    the pipeline smooths. So the steps must keep the curves' units and domain.

    Args:
        model: A fitted long-run estimator or :class:`LongRunFPCA`, or a pipeline that ends
            in one.
        X: Consecutive test curves, in the form that the first step takes.
        y: Ignored; a search passes it.

    Returns:
        Minus the squared L2 distance, so that higher is better.

    See Also:
        :meth:`LongRunCovariance.score`, :class:`SmoothedCurves`

    Examples:
        >>> from sklearn.model_selection import TimeSeriesSplit, cross_val_score
        >>> from skfda_lrc import LongRunCovariance, long_run_score
        >>> from skfda_lrc.simulation import FunctionalARMA
        >>> X = FunctionalARMA(ar=[0.5]).sample(600, random_state=0)
        >>> folds = TimeSeriesSplit(2)
        >>> scores = cross_val_score(
        ...     LongRunCovariance(), X, cv=folds, scoring=long_run_score
        ... )
        >>> scores.round(2)
        array([-0.41, -0.4 ])
    """
    steps = _steps_of(model)
    estimator = getattr(steps[-1], "estimator_", steps[-1])
    if not isinstance(estimator, LongRunEstimator):
        raise TypeError(
            "The model must be, or end in, a fitted LongRunCovariance, "
            f"AdaptiveLongRunCovariance or LongRunFPCA; got {type(estimator).__name__}."
        )
    check_is_fitted(estimator)
    smoothers = [s for s in (*steps, estimator.smoother_) if isinstance(s, CurveSmoother)]
    if smoothers or source_of(X) or isinstance(X, FDataIrregular):
        default_smoother = CurveSmoother(
            robust=any(smoother.robust for smoother in smoothers)
        )
        return _score_on_grid(estimator, X, default_smoother)
    return _score_on_grid(estimator, X, estimator.missing)


def _steps_of(model: Any) -> list[Any]:
    if not isinstance(model, Pipeline):
        return [model]
    return [inner for _, step in model.steps for inner in _steps_of(step)]


def _score_on_grid(estimator: LongRunEstimator, X: CurvesLike, missing: Missing) -> float:
    estimate = estimator.covariance_._operator
    target = unbiased_target(read_curves(X, estimator.quadrature, missing))
    estimate.space.names.check_new_curves(target.space.names)
    return -(distance_on_grid(estimate, target) ** 2)
