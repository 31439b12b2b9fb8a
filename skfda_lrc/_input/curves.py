"""A functional time series, checked and centred."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.linalg
from skfda.representation import FData

from .._common import EPSILON, Floats, Integers
from .._functional.covariance import CovarianceFunction
from .._functional.limits import check_matrix_size
from .._functional.operator import Operator
from .._functional.space import FunctionSpace
from .._functional.span import RowSpan, Span
from .._math.centred_series import CentredSeries
from .._math.low_frequencies import low_frequency_ratio
from .._math.sums.cell_blocks import Survey
from .._math.sums.chunks import is_chunked
from .coefficients import Coefficients, as_coefficients

#: Numerical. With more columns than this, and than curves, we work in the curves' span.
_WIDE = 256
#: Numerical. With more than this, the span comes from inner products, which is far faster.
_VERY_WIDE = 10_000
#: Numerical. In a basis with a larger condition number, coefficients are made orthonormal
#: before any products are taken.
_ILL_CONDITIONED = 100
#: Numerical. Between these, sums of fourth powers neither overflow nor underflow.
_SMALLEST_SCALE = 1e-65
_LARGEST_SCALE = 1e65


@dataclass(frozen=True)
class Curves:
    """A checked functional time series.

    Attributes:
        data: The curves as they were read.
        series: The centred curves from the first observed one to the last, in the
            coordinates of the span.
        mean: The coefficients of the mean curve.
        span: Orthonormal rows that span the centred curves, or None for the whole space.
        n_before: How many empty curves came before the series.
        noise: If the curves were smoothed and enlarged again, the covariance of the noise
            that this left in them, in orthonormal coordinates.
    """

    data: Coefficients
    series: CentredSeries
    mean: Floats
    span: Span | None = None
    n_before: int = 0
    noise: Floats | None = None

    @property
    def space(self) -> FunctionSpace:
        """The function space."""
        return self.data.space

    def covariance(self, matrix: Floats, **details: Any) -> CovarianceFunction:
        """Wrap a matrix that was computed from the series."""
        if not np.isfinite(matrix).all():
            raise ValueError("The products of the curves overflow. Change their units.")
        return CovarianceFunction(Operator(self.space, matrix, self.span), **details)

    def at_lag_zero(self, matrix: Floats, **details: Any) -> CovarianceFunction:
        """Wrap a matrix that holds the covariance at lag 0 once, as every estimate does.

        Any noise is taken out. That can leave negative eigenvalues, which go too.
        """
        if self.noise is None:
            return self.covariance(matrix, **details)
        estimate = self.covariance(matrix - self.noise, **details)
        estimate.method += ", corrected for smoothing"
        return estimate.nearest_psd()

    def long_run(self, matrix: Floats, **details: Any) -> CovarianceFunction:
        """Wrap a long-run estimate, with its check against the slowest variation."""
        estimate = self.at_lag_zero(matrix, **details)
        if ratios := low_frequency_ratio(self.series, estimate.trace(), matrix):
            estimate.low_frequency_ratio = ratios[0]
            estimate._ratio_bounds = ratios[1:]
        return estimate

    def without_noise(self, matrix: Floats) -> Floats:
        """Take any noise out of a matrix that holds the covariance at lag 0 once."""
        return matrix if self.noise is None else matrix - self.noise

    def signal_share(self) -> float:
        """Return how much of the series' variance is the curves' own, and not noise."""
        if self.noise is None:
            return 1.0
        return max(1 - float(np.trace(self.noise)) / self.series.variance, EPSILON)

    def autocorrelations(self, lags: Integers) -> Floats:
        """Return the curves' own autocorrelations, which noise does not lower."""
        ratios = [self.series.autocorrelation(lag) for lag in lags.tolist()]
        return np.divide(ratios, self.signal_share())

    def to_coefficients(self, rows: Floats) -> Floats:
        """Turn rows in the series' coordinates into coefficients."""
        return self.space.from_orthonormal(rows if self.span is None else rows @ self.span)

    def mean_curve(self) -> FData:
        """Return the mean as a function."""
        return self.space.to_fdata(self.mean[np.newaxis].copy())


def vectors_as_curves(rows: Floats) -> Curves:
    """Centre a series of vectors, whose inner product is the mean of their products."""
    return centre(as_coefficients(rows, "uniform"))


def centre(data: Coefficients) -> Curves:
    """Centre coefficients. A wide series is put in its curves' span."""
    space = data.space
    rows = data.rows
    noise = None if data.smoothing is None else data.smoothing.noise
    _check_length(len(rows))
    if data.survey is not None:
        return _from_survey(data, data.survey)
    wide = noise is None and space.size > max(len(rows), _WIDE) and not is_chunked(rows)
    size = len(rows) if wide else space.size
    check_matrix_size(size, size)
    series = CentredSeries.from_rows(rows, space.gram_factor, None, data.segments)
    first = 0
    if not np.isfinite(series.mean).all() and (observed := data.observed()) is not None:
        _check_length(int(observed.sum()))
        first, last = np.flatnonzero(observed)[[0, -1]].tolist()
        kept = slice(first, last + 1)
        present = None if observed[kept].all() else observed[kept]
        series = CentredSeries.from_rows(rows[kept], space.gram_factor, present)
    _check_scale(series)
    mean = series.mean
    span: Span | None = None
    if wide and space.size > _VERY_WIDE:
        coordinates, span = RowSpan.of(series.values())
        series = CentredSeries.from_centred(coordinates, series.observed)
    elif wide:
        columns, triangle = scipy.linalg.qr(
            series.values().T, mode="economic", overwrite_a=True, check_finite=False
        )
        series = CentredSeries.from_centred(triangle.T, series.observed)
        span = columns.T
    elif space.condition_numbers.max() > _ILL_CONDITIONED:
        # Coefficients in such a basis can be huge and cancel; their products
        # would lose twice as many digits as they do.
        series = CentredSeries.from_centred(series.values(), series.observed)
    # Constant curves have no noise, and the model's variance is only its floor.
    if noise is None or not series.variance:
        return Curves(data, series, mean, span, first)
    noise = space.to_orthonormal(space.to_orthonormal(noise).T)
    return Curves(data, series, mean, span, first, (noise + noise.T) / 2)


def _from_survey(data: Coefficients, survey: Survey) -> Curves:
    """Put a chunked field in the span of its maps, from their inner products."""
    observed = data.observed()
    if observed is None:
        observed = np.ones(len(data.rows), dtype=bool)
    _check_length(int(observed.sum()))
    first, last = np.flatnonzero(observed)[[0, -1]].tolist()
    kept = slice(first, last + 1)
    coordinates, span = RowSpan.of(data.rows[kept], survey.products[kept, kept])
    coordinates[~observed[kept]] = 0
    present = None if observed[kept].all() else observed[kept]
    series = CentredSeries.from_centred(coordinates, present)
    _check_scale(replace(series, typical_size=float(np.abs(coordinates).max())))
    return Curves(data, series, survey.means, span, first)


def _check_length(n_curves: int) -> None:
    if n_curves < 2:
        raise ValueError(
            f"A covariance needs at least 2 curves, and X has {n_curves} with data. "
            "Pass one curve in each row, oldest first."
        )


def _check_scale(series: CentredSeries) -> None:
    size = series.typical_size
    if size and not _SMALLEST_SCALE < size < _LARGEST_SCALE:
        raise ValueError(
            f"The curves vary by about {size:.0e}, too extreme a scale for their "
            "fourth powers to be stored. Change their units."
        )
