"""Tests of the mean curve."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from skfda.representation import FDataBasis, FDataGrid, FDataIrregular

from .._common import Floats, RandomStateLike, as_generator, once_each, warn
from .._estimators.base import LongRunEstimator, Quadrature
from .._functional.grid_space import GridSpace
from .._functional.space import FunctionLike, FunctionSpace
from .._input.coefficients import CurvesLike, as_coefficients
from .._input.readings import Readings, as_readings
from .._input.tables.containers import without_column
from .._math.least_squares import polynomials
from .._math.norms import norm
from .._outliers.screening import WITH_MISSING, scaling_line, screen_to_fit
from .._preprocessing.missing import Missing, Treatment
from .._smoothing.coverage import check_readable
from ..exceptions import AccuracyWarning
from ._mean_error import Memory
from ._null import Method, NullDistribution, block_sums
from ._observed import ObservedCurves, points_for_mean
from ._result import TestResult
from ._statistics import cusum

_MISFIT_POINTS = 2000
#: Convention. The part of a claimed mean outside the basis matters if, tested alone, its
#: statistic would be this share of the null distribution's mean.
_MISFIT_SHARE = 0.25


def mean_test(
    X: CurvesLike,
    mean: FunctionLike | pd.Series = 0.0,
    *,
    memory: Memory = 0,
    estimator: LongRunEstimator | None = None,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    method: Method = "auto",
    n_simulations: int | None = None,
    random_state: RandomStateLike = 0,
) -> TestResult:
    r"""Test whether the mean curve is a given function.

    The statistic is :math:`T \|\bar X - \mu\|^2`. Its null distribution is
    :math:`\sum_j \lambda_j N_j^2`, for the long-run eigenvalues :math:`\lambda_j`.

    Args:
        X: One curve in each row, oldest first.
        mean: :math:`\mu`: a number, a function of an array of points, or one curve:
            an ``FData``, or a ``Series`` like a table's row. For curves in a basis it is
            projected on that basis.
        memory: The memory parameter d, from 0 to below 0.5, or ``"estimate"`` to allow for
            an unknown one. The default, 0, assumes a finite long-run covariance. Any other
            value has its own distribution, and takes no ``estimator`` or ``method``.
        estimator: A long-run covariance estimator to use in place of the default. The
            default is the equal-weighted cosine estimate for the bootstrap, and
            ``LongRunCovariance(prewhiten=True)`` for the asymptotic distribution.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves. The noise of sparse readings then counts in the mean's error.
        method: ``"bootstrap"`` for the sieve bootstrap, or ``"asymptotic"`` for the
            asymptotic distribution. ``"auto"`` uses the bootstrap for up to 2,000 curves,
            unless an estimator is given.
        n_simulations: The number of bootstrap replicates, by default 1,099. A bootstrap
            p-value is at least ``1 / (n_simulations + 1)``.
        random_state: A seed or a generator. The default makes results repeatable.

    Returns:
        The statistic and its p-value.

    See Also:
        :func:`.mean_confidence_band`, :func:`.two_sample_mean_test`,
        :doc:`/guide/inference`

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.inference import mean_test
        >>> mean_test(load_el_nino(), 23).pvalue < 0.001
        True
    """
    treatment = Treatment.of(missing, estimator)
    smoother = treatment.smoother_for(X)
    if smoother is None:
        sample = ObservedCurves.read(X, estimator, treatment, quadrature)
        space = sample.curves.space
        mean = _as_function(mean, space)
        gap = sample.curves.mean - _coefficients(space, mean)
        misfit = space.misfit(mean)
    else:
        # The readings say nothing of the mean between them, so it is compared at them.
        readings, _ = screen_to_fit(
            as_readings(X), smoother.robust, WITH_MISSING, scaling_line(X)
        )
        points, claimed = _at_readings(mean, X, readings)
        places = np.searchsorted(points, readings.points)
        departures = replace(readings, values=readings.values - claimed[places])
        sample = ObservedCurves.read(departures, estimator, treatment, quadrature)
        space = sample.curves.space
        gap = sample.curves.mean
        # The default basis follows the departures, whatever they are.
        misfit = 0.0 if smoother.basis is None else _misfit(space, points, claimed)
    statistic = len(sample) * norm(space.to_orthonormal(gap)) ** 2
    null = NullDistribution.choose(
        sample, method, n_simulations, random_state, memory=memory
    )
    error = null.mean_error(sample)
    covariance = error.covariance
    if len(sample) * misfit**2 > _MISFIT_SHARE * covariance.trace():
        warn(
            f"The given mean does not lie in {space}, so only its projection is tested. "
            "To test all of it, put the curves in a larger basis or on a grid.",
            AccuracyWarning,
        )

    def replicates() -> Floats:
        means, traces = _replicate_means(sample, null)
        return np.asarray(cusum.squared_norms(means) / traces)

    hypothesis = "the mean is the given function"
    tail = partial(error.tail, statistic)
    return null.test(hypothesis, statistic, covariance, replicates, tail)


def two_sample_mean_test(
    X: CurvesLike,
    Y: CurvesLike,
    *,
    memory: Memory = 0,
    estimator: LongRunEstimator | None = None,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    method: Method = "auto",
    n_simulations: int | None = None,
    random_state: RandomStateLike = 0,
) -> TestResult:
    r"""Test whether two series, independent of each other, have the same mean curve.

    With N and M curves the statistic is :math:`\frac{NM}{N+M} \|\bar X - \bar Y\|^2`,
    and the null distribution that of :func:`mean_test` for
    :math:`(M C_X + N C_Y) / (N + M)`. For two series from the same periods, apply
    :func:`mean_test` to their difference.

    Args:
        X: One series: a curve in each row, oldest first.
        Y: The other, on the same grid or basis. With ``missing="smooth"``, each series is
            smoothed on its own, and the means are compared where both were read.
        memory: The memory parameter d, from 0 to below 0.5, or ``"estimate"`` to allow for
            an unknown one. The default, 0, assumes a finite long-run covariance. Any other
            value has its own distribution, and takes no ``estimator`` or ``method``.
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
        :func:`.mean_test`, :func:`.change_point_test`, :doc:`/guide/inference`

    References:
        :doc:`Horváth, Kokoszka and Reeder (2013) </reference/references>`

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.inference import two_sample_mean_test
        >>> X = load_el_nino()
        >>> two_sample_mean_test(X[:30], X[30:]).pvalue < 0.1
        True
    """
    with once_each():
        first = ObservedCurves.read(X, estimator, missing, quadrature)
        try:
            second = ObservedCurves.read(Y, estimator, missing, quadrature)
        except (TypeError, ValueError) as failure:
            failure.add_note("This is about the second series, Y.")
            raise
    if any(sample.curves.data.smoothing for sample in (first, second)):
        _check_same_columns(first, second)
        points = points_for_mean(first, second)
        first = first.on_grid(points)
        second = second.on_grid(points)
    space = first.curves.space
    n = len(first)
    m = len(second)
    space.check_same(
        second.curves.space,
        "Put X and Y on one domain and grid or basis, as one fitted CurveSmoother does.",
    )
    gap = space.to_orthonormal(first.curves.mean - second.curves.mean)
    statistic = n * m / (n + m) * norm(gap) ** 2
    shorter = min(first, second, key=len)
    null = NullDistribution.choose(
        shorter, method, n_simulations, random_state, memory=memory
    )
    share = m / (n + m)
    with once_each():
        error = null.mean_error(first).pooled(null.mean_error(second), share)

    def replicates() -> Floats:
        rng = as_generator(random_state)
        a, a_traces = _replicate_means(first, null, rng)
        b, b_traces = _replicate_means(second, null, rng)
        gaps = _squared_gaps(first, math.sqrt(share) * a, second, math.sqrt(1 - share) * b)
        return gaps / (share * a_traces + (1 - share) * b_traces)

    tail = partial(error.tail, statistic)
    return null.test(
        "the two means are equal", statistic, error.covariance, replicates, tail
    )


def _replicate_means(
    sample: ObservedCurves, null: NullDistribution, rng: np.random.Generator | None = None
) -> tuple[Floats, Floats]:
    """Return sqrt(T) times each replicate's mean, as a column, and its estimated trace."""

    def mean_and_trace(batch: Floats, loadings: Floats) -> Floats:
        means = loadings.T @ batch.sum(axis=1) / math.sqrt(batch.shape[1])
        traces = null.traces(batch).astype(float) * norm(loadings[0]) ** 2
        return np.vstack([means, traces])

    values = sample.values if null.estimator else block_sums(sample.values)
    constant = polynomials(np.arange(len(values)), 0)
    found = null.replicate(values, constant, mean_and_trace, rng)
    return found[:-1], found[-1]


def _squared_gaps(
    first: ObservedCurves, a: Floats, second: ObservedCurves, b: Floats
) -> Floats:
    """Return |a - b|^2 for columns in the coordinates of two series."""
    theirs = second.curves.to_coefficients(np.eye(len(b)))
    overlaps = first.curves.space.to_orthonormal(theirs)
    if first.curves.span is not None:
        overlaps = overlaps @ first.curves.span.T
    products = np.sum(a * (overlaps.T @ b), axis=0)
    return np.asarray(cusum.squared_norms(a) + cusum.squared_norms(b) - 2 * products)


def _coefficients(space: FunctionSpace, mean: FunctionLike) -> Floats:
    claimed = space.coefficients_of(mean)
    if len(claimed) != 1 or not np.isfinite(claimed).all():
        raise ValueError(
            "mean must be one function with finite values. To compare with the mean of "
            "other curves, use two_sample_mean_test."
        )
    return claimed


def _as_function(
    mean: FunctionLike | pd.Series, space: FunctionSpace | None
) -> FunctionLike:
    """Read a Series like a table's row. Its points must be those of a given space."""
    if not isinstance(mean, pd.Series):
        return mean
    row = as_coefficients(pd.DataFrame([mean]), arrange=False)
    if space is not None:
        space.check_same(row.space, "Index the mean by the points of X, as X.mean() does.")
    return row.space.to_fdata(row.rows)


def _at_readings(
    mean: FunctionLike | pd.Series, X: CurvesLike, readings: Readings
) -> tuple[Floats, Floats]:
    """Return the distinct points that were read, and the mean's coordinates at them."""
    check_readable(readings.layouts)
    points = np.unique(readings.points)
    if isinstance(mean, pd.Series):
        grid = None
        if not isinstance(without_column(X), FDataIrregular | FDataBasis):
            grid = as_coefficients(X, arrange=False).space
        whole = _as_function(mean, grid)
        assert isinstance(whole, FDataGrid)
        known = np.isfinite(whole.data_matrix[0, :, 0])  # An empty column has no mean.
        mean = np.nan
        if known.any():
            mean = FDataGrid(whole.data_matrix[:, known], whole.grid_points[0][known])
    values = _coefficients(GridSpace(points, names=readings.names), mean)
    return points, values.reshape(-1, len(points)).T


def _misfit(space: FunctionSpace, points: Floats, values: Floats) -> float:
    """Return about the L2 distance from a function, known at points, to a space."""
    part = slice(None, None, len(points) // _MISFIT_POINTS + 1)
    design = space.evaluate(np.eye(space.size), points[part]).reshape(space.size, -1).T
    targets = values[part].ravel()
    errors = targets - design @ np.linalg.lstsq(design, targets)[0]
    return norm(errors) * math.sqrt(np.ptp(space.domain) / len(points[part]))


def _check_same_columns(first: ObservedCurves, second: ObservedCurves) -> None:
    """Raise if two tables have unequal numbers of columns that are not points."""
    ours, theirs = (len(sample.curves.space.names.columns) for sample in (first, second))
    if ours and theirs and ours != theirs:
        raise ValueError(
            f"X has {ours} named columns and Y has {theirs}, so they do not lie at the "
            "same points. Give both the same columns, or rename the columns to numbers."
        )
