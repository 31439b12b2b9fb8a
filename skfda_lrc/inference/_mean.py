"""Tests of the mean curve."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._common import warn
from .._estimators.base import LongRunEstimator, Missing
from .._functional.coefficients import CurvesLike, as_coefficients
from .._functional.space import FunctionLike
from .._math import chi_square
from .._math.series import norm
from ._band import ConfidenceBand  # noqa: F401 (stored bands of 0.1.0 look for it here)
from ._safeguards import covariance_of_mean
from ._sample import Sample, TestResult


def mean_test(
    X: CurvesLike,
    mean: FunctionLike | pd.Series = 0.0,
    *,
    estimator: LongRunEstimator | None = None,
    missing: Missing = "raise",
) -> TestResult:
    r"""Test whether the mean curve is a given function.

    The statistic is :math:`T \|\bar X - \mu\|^2`. Its null law is
    :math:`\sum_j \lambda_j N_j^2`, for the long-run eigenvalues :math:`\lambda_j`.

    Args:
        X: The curves, oldest first.
        mean: :math:`\mu`: a number, a function of an array of points, or one curve:
            an ``FData``, or a ``Series`` like a table's row. For curves in a basis it is
            projected on that basis.
        estimator: The long-run estimator; it is used as it is. The default holds the
            level best: ``LongRunCovariance(prewhiten=True)``, enlarged a little in
            short series for its own sampling error.
        missing: ``"raise"``, or ``"pairwise"`` to use the curves that were observed.

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> mean_test(load_el_nino(), 23).pvalue < 0.001
        True
    """
    sample = Sample.read(X, estimator, missing)
    space = sample.curves.space
    if isinstance(mean, pd.Series):
        row = as_coefficients(pd.DataFrame([mean]), arrange=False)
        space.check_same(row.space, "Index the mean by the points of X, as X.mean() does.")
        mean = space.to_fdata(row.rows)
    claimed = space.coefficients_of(mean)
    if len(claimed) != 1 or not np.isfinite(claimed).all():
        raise ValueError(
            "mean must be one function with finite values. To compare with the mean of "
            "other curves, use two_sample_mean_test."
        )
    statistic = len(sample) * norm(space.to_orthonormal(sample.curves.mean - claimed)) ** 2
    covariance = covariance_of_mean(sample)
    if len(sample) * space.misfit(mean) ** 2 > 0.25 * covariance.trace():
        warn(
            f"The given mean does not lie in {space}, so only its projection is tested. "
            "To test all of it, put the curves in a larger basis or on a grid."
        )
    pvalue = chi_square.tail(statistic, covariance.eigenvalues)
    return TestResult(statistic, pvalue, "the mean is the given function")


def two_sample_mean_test(
    X: CurvesLike,
    Y: CurvesLike,
    *,
    estimator: LongRunEstimator | None = None,
    missing: Missing = "raise",
) -> TestResult:
    r"""Test whether two series, independent of each other, have the same mean curve.

    With N and M curves the statistic is :math:`\frac{NM}{N+M} \|\bar X - \bar Y\|^2`,
    and the null law that of :func:`mean_test` for :math:`(M C_X + N C_Y) / (N + M)`
    (Horváth, Kokoszka and Reeder, 2013). For two series from the same periods, apply
    :func:`mean_test` to their difference.

    Args:
        X: One series.
        Y: The other, on the same grid or basis.
        estimator: As for :func:`mean_test`.
        missing: As for :func:`mean_test`.

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> X = load_el_nino()
        >>> two_sample_mean_test(X[:30], X[30:]).pvalue < 0.1
        True
    """
    first = Sample.read(X, estimator, missing)
    try:
        second = Sample.read(Y, estimator, missing)
    except (TypeError, ValueError) as error:
        error.add_note("This is about the second series, Y.")
        raise
    space, n, m = first.curves.space, len(first), len(second)
    space.check_same(
        second.curves.space,
        "Put X and Y on one domain and grid or basis, as one fitted CurveSmoother does.",
    )
    gap = space.to_orthonormal(first.curves.mean - second.curves.mean)
    statistic = n * m / (n + m) * norm(gap) ** 2
    pooled = (m * covariance_of_mean(first) + n * covariance_of_mean(second)) / (n + m)
    pvalue = chi_square.tail(statistic, pooled.eigenvalues)
    return TestResult(statistic, pvalue, "the two means are equal")
