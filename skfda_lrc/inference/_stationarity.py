"""Tests of stationarity, about a constant mean or a linear trend."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from .._common import Floats, RandomStateLike, check_choice
from .._estimators.base import LongRunEstimator, Quadrature
from .._input.coefficients import CurvesLike
from .._math.least_squares import polynomials, residuals_of
from .._math.norms import norm
from .._preprocessing.missing import Missing
from ._distributions import chi_square
from ._null import Method, NullDistribution
from ._observed import ObservedCurves
from ._result import TestResult
from ._stability import StabilityNull
from ._statistics import cusum

#: Tuned on walks and FAR(0.8). The null hypothesis allows autocorrelations up to
#: 1 - c / sqrt(T). Without that limit, the bootstrap would imitate a random walk and never
#: reject it. Sul, Phillips and Choi (2005)
#: have this rule with c = 1. A fitted trend hides part of a walk, so c is then larger.
_BOUNDARY = 2
_BOUNDARY_WITH_TREND = 3


def stationarity_test(
    X: CurvesLike,
    trend: bool = False,
    *,
    estimator: LongRunEstimator | None = None,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    method: Method = "auto",
    n_simulations: int | None = None,
    random_state: RandomStateLike = 0,
) -> TestResult:
    r"""Test stationarity against a drifting, breaking or wandering mean.

    The statistic is :math:`T^{-2} \sum_k \|\sum_{t \le k} e_t\|^2`, where :math:`e_t`
    are the curves less their mean (Horváth, Kokoszka and Rice, 2014) or less a
    pointwise linear trend (the KPSS test of Kokoszka and Young, 2016).

    No test can tell a random walk from a stationary series that is persistent enough. By
    default this one draws the line at an autocorrelation of :math:`1 - 2 / \sqrt T`, which
    is 0.86 for 200 curves, and with a trend at :math:`1 - 3 / \sqrt T`. Series beyond the
    line are rejected more often than the level says. Not rejecting does not rule out a
    random walk.

    Args:
        X: One curve in each row, oldest first.
        trend: Whether the null hypothesis allows a linear trend.
        estimator: A long-run covariance estimator to use in place of the default. The
            default is the equal-weighted cosine estimate for the bootstrap, and
            ``LongRunCovariance(prewhiten=True)`` for the asymptotic distribution.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.
        method: ``"bootstrap"`` for the sieve bootstrap, or ``"asymptotic"`` for the
            asymptotic distribution. ``"auto"`` uses the bootstrap for up to 2,000 curves,
            unless an estimator is given.
        n_simulations: The number of bootstrap replicates, by default 1,099. A bootstrap
            p-value is at least ``1 / (n_simulations + 1)``.
        random_state: A seed or a generator. The default makes results repeatable.

    Returns:
        The statistic and its p-value.

    See Also:
        :func:`.change_point_test`, :doc:`/guide/inference`

    References:
        :doc:`Horváth, Kokoszka and Rice (2014) </reference/references>`;
        :doc:`Kokoszka and Young (2016) </reference/references>`

    Examples:
        >>> import numpy as np
        >>> from skfda_lrc.inference import stationarity_test
        >>> steps = np.random.default_rng(0).normal(size=(300, 10))
        >>> stationarity_test(steps).pvalue > 0.05
        True
        >>> stationarity_test(steps.cumsum(axis=0)).pvalue < 0.05
        True
    """
    check_choice("trend", trend, (False, True))
    sample = ObservedCurves.read(X, estimator, missing, quadrature)
    null = NullDistribution.choose(sample, method, n_simulations, random_state)
    boundary = 1 - (_BOUNDARY_WITH_TREND if trend else _BOUNDARY) / math.sqrt(len(sample))
    null = replace(null, most_persistent=boundary)
    design = polynomials(sample.times, int(trend))

    def mean_cusum(batch: Floats) -> Floats:
        return np.asarray(cusum.cusums(residuals_of(batch, design)).mean(axis=0))

    residuals = residuals_of(sample.values, design) if trend else sample.values
    statistic = (norm(residuals.cumsum(axis=0)) / len(sample)) ** 2
    sample.check_noise(residuals)
    noise = StabilityNull.of(sample, null, bool(trend))

    def tail() -> float:
        weights, degrees = chi_square.bridge_terms(trend)
        values = null.eigenvalues(noise.covariance, residuals)
        return chi_square.tail(statistic, np.outer(values, weights), degrees)

    hypothesis = "the series is stationary" + (" about a linear trend" if trend else "")
    replicates = partial(noise.ratios, mean_cusum)
    return null.test(hypothesis, statistic, noise.covariance, replicates, tail)
