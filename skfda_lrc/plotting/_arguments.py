"""What the plots accept in place of a covariance function."""

from __future__ import annotations

from typing import TypeAlias

from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._decomposition.fpca import LongRunFPCA
from .._estimators.base import LongRunEstimator
from .._functional.covariance import CovarianceFunction
from .._functional.operator import Operator

Fitted: TypeAlias = LongRunFPCA | LongRunEstimator | Pipeline

_OR_FUNCTION = "the result of long_run_covariance(X), or "


def last_fitted(model: object, alternative: str = "") -> LongRunFPCA | LongRunEstimator:
    """Return a fitted estimator itself, or the last of ours in a pipeline or a search."""
    model = getattr(model, "best_estimator_", model)
    steps = [step for _, step in model.steps] if isinstance(model, Pipeline) else [model]
    for step in reversed(steps):
        if isinstance(step, LongRunFPCA | LongRunEstimator):
            check_is_fitted(step)
            return step
    raise TypeError(
        f"This plot cannot draw a {type(model).__name__}. Pass {alternative}a fitted "
        "LongRunCovariance(), AdaptiveLongRunCovariance() or LongRunFPCA()."
    )


def covariance_of(given: CovarianceFunction | Fitted) -> CovarianceFunction:
    """Return a covariance function, or that of a fitted estimator."""
    if isinstance(given, CovarianceFunction):
        return given
    return last_fitted(given, _OR_FUNCTION).covariance_


def eigenpairs_of(given: CovarianceFunction | Fitted) -> Operator:
    """Return the operator whose eigenpairs are to be drawn, with any roughness penalty."""
    if not isinstance(given, CovarianceFunction):
        given = last_fitted(given, _OR_FUNCTION)
    if isinstance(given, LongRunFPCA):
        return given._operator
    return covariance_of(given)._operator
