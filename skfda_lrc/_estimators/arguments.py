"""The ``estimator=`` argument of the functions and classes that build on an estimate."""

from __future__ import annotations

from sklearn.base import BaseEstimator, clone

from .._functional.covariance import CovarianceFunction
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._input.readings import Readings
from .._preprocessing.reader import Missing
from .base import LongRunEstimator
from .centred import read_curves
from .kernel import LongRunCovariance


def clone_and_read(
    estimator: LongRunEstimator | None,
    X: CurvesLike | Curves | Readings,
    missing: Missing = "raise",
    *,
    for_mean: bool = False,
) -> tuple[LongRunEstimator, Curves]:
    """Return an unfitted copy of an estimator, and the curves as it would read them.

    Args:
        estimator: The user's, or None for ``LongRunCovariance()``.
        X: The series.
        missing: The caller's own argument of that name, if it has one.
        for_mean: Whether smoothed curves must have an unbiased mean.
    """
    if not isinstance(estimator, LongRunEstimator | None):
        raise TypeError(
            "estimator must be a LongRunCovariance(...) or an "
            f"AdaptiveLongRunCovariance(); got {estimator!r}. For the ordinary "
            "covariance, pass LongRunCovariance(bandwidth=0)."
        )
    if isinstance(X, CovarianceFunction | BaseEstimator):
        raise TypeError(f"X must be the curves themselves; got a {type(X).__name__}.")
    copy: LongRunEstimator = LongRunCovariance() if estimator is None else clone(estimator)
    missing = settle_missing(copy, missing)
    return copy, read_curves(X, copy.quadrature, missing, for_mean=for_mean)


def settle_missing(estimator: LongRunEstimator | None, missing: Missing) -> Missing:
    """Return a caller's ``missing``, or its estimator's if that was left as it is."""
    if isinstance(estimator, LongRunEstimator) and missing == "raise":
        return estimator.missing
    return missing
