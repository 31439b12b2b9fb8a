"""The ``estimator=`` argument of the functions and classes that build on an estimate."""

from __future__ import annotations

from sklearn.base import BaseEstimator, clone

from .._functional.covariance import CovarianceFunction
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._input.readings import Readings
from .._preprocessing.missing import Missing, Treatment
from .._preprocessing.reader import Need, read_curves
from .base import LongRunEstimator
from .kernel import LongRunCovariance


def clone_and_read(
    estimator: LongRunEstimator | None,
    X: CurvesLike | Curves | Readings,
    missing: Missing | Treatment = "raise",
    need: Need = "lags",
    *,
    checks_units: bool = True,
) -> tuple[LongRunEstimator, Curves]:
    """Return an unfitted copy of an estimator, and the curves as it would read them.

    Args:
        estimator: The user's, or None for ``LongRunCovariance()``.
        X: The series.
        missing: The caller's own argument of that name, if it has one.
        need: What smoothed curves must leave unbiased.
        checks_units: Whether to warn of coordinates in unlike units.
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
    treatment = Treatment.of(missing, copy)
    curves = read_curves(X, copy.quadrature, treatment, need, checks_units=checks_units)
    return copy, curves
