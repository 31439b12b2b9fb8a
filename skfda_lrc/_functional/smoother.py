"""From raw readings to curves in a basis."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from skfda.representation import FDataBasis
from skfda.representation.basis import Basis, BSplineBasis, VectorValuedBasis
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._common import Floats, is_number, list_items, warn
from .._math.penalized import Sample, Spectrum, pooled_fit, ridge
from .coefficients import CurvesLike
from .readings import Readings, as_readings
from .roughness import penalty_axes


class CurveSmoother(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[misc, call-arg]
    r"""Smooth irregular or incomplete curves into a basis.

    ``fit`` finds the mean curve :math:`m` from all readings together. Each curve
    is then :math:`m + d`, where, with the domain taken as [0, 1], :math:`d` minimises

    .. math::
        \sum_i (y_i - m(t_i) - d(t_i))^2 + \lambda \int [(d'')^2 + 25 (d')^2 + d^2].

    So a curve follows the mean's shape where it has no readings. One
    :math:`\lambda` serves the whole series. A curve without readings keeps its
    place, with NaN coefficients. The coordinates of vector-valued curves are
    smoothed one by one.

    Args:
        basis: The basis of the result; one without a domain gets the data's. By
            default, 12 to 40 cubic B-splines, by the number of readings per curve.
        smoothing_parameter: :math:`\lambda`, or ``"gcv"`` to choose it by
            generalised cross-validation.

    Attributes:
        basis_: The basis that is used.
        mean_: The pooled mean curve.
        smoothing_parameter_: :math:`\lambda`; an array for vector-valued curves.
        residual_variance_: The estimated variance of the measurement noise; an
            array for vector-valued curves.

    Examples:
        >>> from skfda_lrc import curves_from_series
        >>> from skfda_lrc.datasets import load_jfk_weather
        >>> days = curves_from_series(load_jfk_weather()["temp"], period="D")
        >>> CurveSmoother().fit_transform(days).coefficients.shape
        (364, 18)
    """

    def __init__(
        self,
        basis: Basis | None = None,
        smoothing_parameter: float | Literal["gcv"] = "gcv",
    ) -> None:
        self.basis = basis
        self.smoothing_parameter = smoothing_parameter

    def fit(self, X: CurvesLike, y: object = None) -> Self:
        """Learn the basis, the mean curve and the smoothing parameter.

        Args:
            X: An ``FDataIrregular``, or an ``FDataGrid``, wide ``DataFrame`` or
                array that may hold NaN.
            y: A pipeline's target. With one, a table's rows are never rearranged.
        """
        parameter = _check_parameter(self.smoothing_parameter)
        readings = _read(X, keep_rows=y is not None)
        _check_readable(readings)
        bases = _choose_bases(self.basis, readings)
        _check_fits(readings, bases)
        for values in readings.values.T:
            points = readings.points[~np.isnan(values)]
            _check_coverage((points.min(), points.max()), bases[0], 0.7)
        fits = [_Fit.learn(b, readings, i, parameter) for i, b in enumerate(bases)]

        def each(values: list[float]) -> Any:
            return values[0] if len(values) == 1 else np.array(values)

        self._fits, self._names, self._keep_rows = fits, readings.names, y is not None
        self.basis_ = bases[0] if len(bases) == 1 else VectorValuedBasis(bases)
        mean = np.concatenate([fit.mean for fit in fits])
        self.mean_ = FDataBasis(self.basis_, mean, **readings.names.univariate())
        self.smoothing_parameter_ = each([fit.parameter for fit in fits])
        self.residual_variance_ = each([fit.variance for fit in fits])
        return self

    def transform(self, X: CurvesLike) -> FDataBasis:
        """Smooth curves with the fitted mean and parameter, keeping their names."""
        check_is_fitted(self)
        readings = _read(X, self._keep_rows)
        _check_fits(readings, [fit.basis for fit in self._fits])
        _check_coverage(readings.domain, self.basis_, 0.25)
        self._names.check_order(readings.names)
        rows = np.hstack([fit.smooth(readings, i) for i, fit in enumerate(self._fits)])
        gaps = np.isnan(rows)
        partial = np.flatnonzero(gaps.any(axis=1) & ~gaps.all(axis=1))
        if len(partial):
            warn(
                f"Curve {list_items(partial.tolist())}: a coordinate has no readings, so "
                "the whole curve is marked as missing. To use the other coordinates, "
                "smooth them separately."
            )
            rows[partial] = np.nan
        return FDataBasis(
            self.basis_,
            rows,
            sample_names=readings.labels,
            **readings.names.univariate(),
        )


@dataclass(frozen=True)
class _Fit:
    """The smoother of one coordinate. ``axes`` are orthonormal in the penalty."""

    basis: Basis
    axes: Floats
    mean: Floats
    parameter: float = math.nan
    variance: float = math.nan

    @classmethod
    def learn(
        cls, basis: Basis, readings: Readings, coordinate: int, parameter: float | None
    ) -> _Fit:
        axes = penalty_axes(basis)
        # Start from the overall level, so that the penalty never pulls towards 0.
        points = np.linspace(*basis.domain_range[0], 8 * basis.n_basis)
        design = basis(points)[..., 0].T @ axes.T
        one = np.linalg.lstsq(design, np.ones(len(points)))[0] @ axes
        fit = cls(basis, axes, np.nanmean(readings.values[:, coordinate]) * one)
        shape = pooled_fit(fit.departures(readings, coordinate))
        fit = replace(fit, mean=fit.mean + shape @ axes)
        sample = fit.departures(readings, coordinate)
        spectrum = Spectrum.of((b[1:] for b in sample.batches()), len(sample.points))
        if parameter is None:
            parameter = spectrum.best_parameter()
        total, freedom = spectrum.residuals(max(parameter, 1e-100))
        return replace(fit, parameter=parameter, variance=total / freedom)

    def departures(self, readings: Readings, coordinate: int) -> Sample:
        """Return the readings less the mean."""
        read = ~np.isnan(readings.values[:, coordinate])
        points, values = readings.points[read], readings.values[read, coordinate]
        for start in range(0, len(points), 2**14):
            part = slice(start, start + 2**14)
            values[part] -= self.mean @ self.basis(points[part])[..., 0]
        curves = readings.curves[read]
        return Sample.merging_ties(self._design, len(self.axes), curves, points, values)

    def smooth(self, readings: Readings, coordinate: int) -> Floats:
        """Return every curve's coefficients."""
        rows = np.full((readings.n_curves, len(self.mean)), np.nan)
        for curves, designs, values in self.departures(readings, coordinate).batches():
            rows[curves] = self.mean + ridge(designs, values, self.parameter) @ self.axes
        return rows

    def _design(self, points: Floats) -> Floats:
        return np.asarray(self.basis(points)[..., 0].T @ self.axes.T, dtype=float)


def _check_parameter(parameter: Any) -> float | None:
    if isinstance(parameter, str) and parameter == "gcv":
        return None
    if not (is_number(parameter) and 0 <= parameter < math.inf):
        raise ValueError(
            "smoothing_parameter must be 'gcv' or a finite number that is not negative; "
            f"got {parameter!r}."
        )
    return float(parameter)


def _read(X: CurvesLike, keep_rows: bool) -> Readings:
    readings = as_readings(X)
    if keep_rows and isinstance(X, pd.DataFrame) and list(X.index) != list(readings.labels):
        raise ValueError(
            "The table's rows are out of time order or skip periods, and arranging "
            "them would part them from y. Sort both by time, then use "
            "reset_index(drop=True)."
        )
    return readings


def _check_readable(readings: Readings) -> None:
    for coordinate, values in enumerate(readings.values.T):
        points = readings.points[~np.isnan(values)]
        if not len(points) or np.ptp(points) == 0:
            raise ValueError(
                f"Coordinate {coordinate} of the curves has readings at fewer than two "
                "distinct points, so there is no curve to fit. Check the input, or use "
                "a longer period."
            )


def _check_coverage(span: tuple[float, float], basis: Basis, share: float) -> None:
    low, high = basis.domain_range[0]
    if span[1] - span[0] < share * (high - low):
        warn(
            f"The readings cover only {span[0]:g} to {span[1]:g} of the domain, {low:g} to "
            f"{high:g}, so the rest is extrapolated. Give the curves and the basis a "
            "domain_range that fits; a plain array lies on 0 to 1."
        )


def _choose_bases(basis: Basis | None, readings: Readings) -> list[Basis]:
    """Return a scalar basis for each coordinate."""
    if basis is None:
        counts = np.bincount(readings.curves)
        size = np.clip(round(0.75 * np.median(counts[counts > 0])), 12, 40)
        basis = BSplineBasis(readings.domain, n_basis=int(size))
    if isinstance(basis, VectorValuedBasis):
        bases = list(basis.basis_list)
    elif isinstance(basis, Basis) and basis.dim_codomain == 1:
        bases = [basis] * len(readings.names.coordinates)
    else:
        bases = []
    if not bases or bases[0].dim_domain != 1:
        raise TypeError(
            "basis must be a scikit-fda basis of one argument, such as "
            f"FourierBasis(n_basis=9), or a VectorValuedBasis of such; got {basis!r}."
        )
    placed = [b.copy(None if b.is_domain_range_fixed() else readings.domain) for b in bases]
    for copy in placed:
        # The copy would carry a Gram matrix cached for the old domain.
        vars(copy).pop("_gram_matrix_cached", None)
    return placed


def _check_fits(readings: Readings, bases: list[Basis]) -> None:
    if len(bases) != len(readings.names.coordinates):
        raise ValueError(
            f"The curves have {len(readings.names.coordinates)} coordinate(s) and the "
            f"basis {len(bases)}. Fit the smoother on curves of the same kind."
        )
    low, high = bases[0].domain_range[0]
    slack = 1e-9 * (high - low)
    outside = (readings.points < low - slack) | (readings.points > high + slack)
    if outside.any():
        raise ValueError(
            f"Curve {readings.curves[outside][0]} has a reading at "
            f"{readings.points[outside][0]:g}, outside the basis' domain, {low:g} to "
            f"{high:g}. Fit with a basis whose domain_range covers every reading."
        )
