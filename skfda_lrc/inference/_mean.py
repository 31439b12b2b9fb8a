"""Tests and bands for the mean curve."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri
from skfda.representation import FDataGrid

from .._common import RandomStateLike, check_count, warn
from .._estimators.base import LongRunEstimator, Missing
from .._functional.coefficients import CurvesLike
from .._functional.covariance import CovarianceFunction
from .._functional.space import FunctionLike
from .._math import chi_square
from .._math.series import norm
from .._math.suprema import gaussian_suprema
from ..plotting._canvas import AxesLike, FigureLike
from ..plotting._inference import draw_band
from ._safeguards import with_sampling_error
from ._sample import Sample, TestResult, check_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class ConfidenceBand:
    """Confidence bands for the mean, on the curves' grid or, for a basis, a fine one.

    Attributes:
        mean: The sample mean.
        lower: The lower edge of the simultaneous band, which holds the whole curve.
        upper: Its upper edge.
        pointwise_lower: The lower edge of the band that holds each point alone.
        pointwise_upper: Its upper edge.
        level: The confidence level of both.
        critical_value: The simultaneous half-width, in standard errors.
    """

    mean: FDataGrid
    lower: FDataGrid
    upper: FDataGrid
    pointwise_lower: FDataGrid
    pointwise_upper: FDataGrid
    level: float
    critical_value: float

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw the mean inside both bands, with a panel for each coordinate."""
        return draw_band(self, ax, fig)

    def __repr__(self) -> str:
        half = (self.upper.data_matrix - self.mean.data_matrix).max()
        return (
            f"ConfidenceBand(level={self.level:g}, "
            f"critical_value={self.critical_value:.3g}, largest_half_width={half:.4g})"
        )


def mean_test(
    X: CurvesLike,
    mean: FunctionLike = 0.0,
    *,
    estimator: LongRunEstimator | None = None,
    missing: Missing = "raise",
) -> TestResult:
    r"""Test whether the mean curve is a given function.

    The statistic is :math:`T \|\bar X - \mu\|^2`. Its null law is
    :math:`\sum_j \lambda_j N_j^2`, for the long-run eigenvalues :math:`\lambda_j`.

    Args:
        X: The curves, oldest first.
        mean: :math:`\mu`: a number, a function of an array of points, or one curve.
            For curves in a basis it is projected on that basis.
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
    claimed = space.coefficients_of(mean)
    if len(claimed) != 1 or not np.isfinite(claimed).all():
        raise ValueError(
            "mean must be one function with finite values. To compare with the mean of "
            "other curves, use two_sample_mean_test."
        )
    statistic = len(sample) * norm(space.to_orthonormal(sample.curves.mean - claimed)) ** 2
    covariance = _covariance(sample)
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
    first, second = (Sample.read(Z, estimator, missing) for Z in (X, Y))
    space, n, m = first.curves.space, len(first), len(second)
    space.check_same(
        second.curves.space,
        "Put X and Y on one domain and grid or basis, as one fitted CurveSmoother does.",
    )
    gap = space.to_orthonormal(first.curves.mean - second.curves.mean)
    statistic = n * m / (n + m) * norm(gap) ** 2
    pooled = (m * _covariance(first) + n * _covariance(second)) / (n + m)
    pvalue = chi_square.tail(statistic, pooled.eigenvalues)
    return TestResult(statistic, pvalue, "the two means are equal")


def mean_confidence_band(
    X: CurvesLike,
    level: float = 0.95,
    *,
    estimator: LongRunEstimator | None = None,
    missing: Missing = "raise",
    n_simulations: int = 4999,
    random_state: RandomStateLike = 0,
) -> ConfidenceBand:
    r"""Put a simultaneous and a pointwise confidence band round the mean curve.

    Both are :math:`\bar X(t) \pm c \sqrt{C(t, t) / T}`. For the simultaneous band,
    :math:`c` is a quantile of the supremum of a standardised Gaussian process with
    covariance :math:`C`.

    Args:
        X: The curves, oldest first.
        level: The confidence level.
        estimator: As for :func:`mean_test`.
        missing: As for :func:`mean_test`.
        n_simulations: The number of suprema to draw.
        random_state: A seed or a generator. The default makes results repeatable.

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> band = mean_confidence_band(load_el_nino())
        >>> bool(band.lower(6) < band.pointwise_lower(6) < band.mean(6))
        True
    """
    check_level(level)
    check_count(
        "n_simulations, at this level,", n_simulations, least=round(level / (1 - level))
    )
    sample = Sample.read(X, estimator, missing)
    space, covariance = sample.curves.space, _covariance(sample)
    points = space.display_points()
    factor = space.evaluate(covariance._factor(), points)
    deviations = np.linalg.norm(factor, axis=0)
    # Where every curve has the same value, the band has no width.
    varying = deviations > 1e-7 * deviations.max(axis=0)
    suprema = gaussian_suprema(
        factor[:, varying] / deviations[varying], n_simulations, random_state
    )
    rank = min(math.ceil(level * (n_simulations + 1) - 1e-9), n_simulations)
    pointwise = float(ndtri((1 + level) / 2))
    critical = max(float(np.sort(suprema)[rank - 1]), pointwise)
    mean = space.evaluate(sample.curves.mean[np.newaxis], points)
    errors = deviations * varying / math.sqrt(len(sample))

    def edge(multiple: float) -> FDataGrid:
        return FDataGrid(mean + multiple * errors, [points], **space.names.univariate())

    edges = (edge(c) for c in (0, -critical, critical, -pointwise, pointwise))
    return ConfidenceBand(*edges, level=level, critical_value=critical)  # type: ignore[misc]


def _covariance(sample: Sample) -> CovarianceFunction:
    estimate = sample.covariance()
    return with_sampling_error(estimate, sample.values) if sample.by_default else estimate
