"""What the procedures share: the checked curves, and their covariance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.base import clone

from .._calendar.periods import Periods
from .._common import ROUNDING, Flags, Floats, Integers
from .._estimators.arguments import clone_and_read
from .._estimators.base import LongRunEstimator, Quadrature
from .._estimators.kernel import LongRunCovariance
from .._functional.covariance import CovarianceFunction
from .._functional.grid_space import GridSpace, flatten_grid
from .._input.coefficients import Coefficients, CurvesLike
from .._input.curves import Curves, centre
from .._input.readings import Readings
from .._math.centred_series import CentredSeries
from .._math.norms import norm
from .._math.sums.chunks import is_chunked, refuse_chunked
from .._preprocessing.missing import Missing, Treatment
from .._smoothing.coverage import points_read
from ._statistics.cosines import cosine_factor, cosine_method, n_cosines

FEWEST_CURVES = 10
#: Numerical. The relative error of a stored and centred value: about ten roundings.
_STORAGE_ERROR = 2e-15


@dataclass(frozen=True)
class ObservedCurves:
    """The observed curves of a series, and the estimator to use on them.

    Missing curves are dropped here, and the others taken as consecutive. The variance of a
    sum over the observed curves depends on their own long-run covariance, and not on that
    of the complete series.

    Attributes:
        curves: The checked input.
        estimator: An unfitted estimator.
        times: The position of each observed curve in the input.
        values: The observed curves, centred, in orthonormal coordinates.
        by_default: Whether the user gave none, so that a procedure may use its own.
    """

    curves: Curves
    estimator: LongRunEstimator
    times: Integers
    values: Floats
    by_default: bool

    @classmethod
    def read(
        cls,
        X: CurvesLike | Curves | Readings,
        estimator: LongRunEstimator | None,
        missing: Missing | Treatment,
        quadrature: Quadrature = "trapezoid",
        *,
        checks_units: bool = True,
    ) -> ObservedCurves:
        """Check a procedure's arguments. One left at its default is the estimator's."""
        by_default = estimator is None
        refuse_chunked(X, "Inference")
        wanted = LongRunCovariance(prewhiten=True) if by_default else estimator
        is_default = isinstance(quadrature, str) and quadrature == "trapezoid"
        if not is_default and isinstance(wanted, LongRunEstimator):
            wanted = clone(wanted).set_params(quadrature=quadrature)
        estimator, curves = clone_and_read(
            wanted, X, missing, "mean", checks_units=checks_units
        )
        values = testable_values(curves)
        curves = replace(curves, noise=None)  # Any noise is part of a sum's error.
        times = curves.n_before + np.arange(len(values))
        observed = curves.series.observed
        if observed is not None:
            times = times[observed]
            values = values[observed]
        return cls(curves, estimator, times, values, by_default)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def present(self) -> Flags:
        """Flags the periods of the input that have a curve."""
        return np.isin(np.arange(len(self.curves.data.periods)), self.times)

    def check_noise(self, residuals: Floats) -> None:
        """Raise if a fitted mean leaves no more of the curves than rounding."""
        if norm(residuals) > ROUNDING * norm(self.values) + _rounding(self.curves):
            return
        steps = np.linalg.norm(np.diff(self.values, axis=0), axis=1)
        remedy = "Check that X holds the data, not fitted values."
        if repeats := np.sum(steps <= ROUNDING * steps.max()):
            remedy = (
                f"{repeats} of the {len(self)} curves are repeated from the one before. If "
                "they were filled forward, pass each distinct curve once. Otherwise check "
                "that X holds the data, not fitted values."
            )
        raise ValueError(
            "The curves follow the fitted trend or break exactly, so there is no noise to "
            f"test it against. {remedy}"
        )

    def covariance(
        self, residuals: Floats | None = None, n_removed: int = 1
    ) -> CovarianceFunction:
        """Apply the estimator to the curves, or to what a fitted mean leaves of them."""
        residuals = self._residuals_or_values(residuals)
        series = replace(CentredSeries.from_centred(residuals), n_removed=n_removed)
        estimate = self.estimator.fit(replace(self.curves, series=series)).covariance_
        return checked_positive(estimate.nearest_psd(), residuals)

    def cosine_covariance(
        self, residuals: Floats | None, pointwise: bool
    ) -> CovarianceFunction:
        """Make the equal-weighted cosine estimate of the same."""
        residuals = self._residuals_or_values(residuals)
        count = n_cosines(len(residuals), pointwise)
        factor = cosine_factor(residuals.T[..., np.newaxis], count)[..., 0]
        estimate = self.curves.covariance(factor @ factor.T, method=cosine_method(count))
        return checked_positive(estimate.nearest_psd(), residuals)

    def _residuals_or_values(self, residuals: Floats | None) -> Floats:
        if residuals is None:
            return self.values
        self.check_noise(residuals)
        return residuals

    def on_grid(self, points: Floats) -> ObservedCurves:
        """Return the same sample, known only by its values at some points."""
        curves = self.curves
        rows = curves.mean + curves.to_coefficients(self.values)
        values = curves.space.evaluate(rows, points)
        space = GridSpace(points, self.estimator.quadrature, curves.space.names)
        data = Coefficients(space, flatten_grid(values), Periods(len(values)))
        curves = centre(data)
        return replace(self, curves=curves, values=curves.series.values())

    def labels(self) -> tuple[Any, ...]:
        """Return the label of every position in the input, empty ones included."""
        periods = self.curves.data.periods
        return tuple(periods.labels_at(np.arange(len(periods))))


def points_for_mean(*samples: ObservedCurves) -> Floats:
    """Return the points at which the samples' means are known, and not filled in."""
    points = min((sample.curves.space.display_points() for sample in samples), key=len)
    smoothed = [s.curves.data.smoothing for s in samples if s.curves.data.smoothing]
    layouts = [layout for own in smoothed for layout in own.readings.layouts]
    designs = [design for own in smoothed for design in own.smoother._fitted.designs]
    return points_read(layouts, designs, points) if layouts else points


def testable_values(curves: Curves) -> Floats:
    """Return the centred values, unless no test of them means anything."""
    count = curves.series.n_observed
    if count < FEWEST_CURVES:
        raise ValueError(
            f"Inference needs at least {FEWEST_CURVES} curves, and got {count}. Pass a "
            "longer series, with one curve in each row."
        )
    values = curves.series.values()
    if norm(values) <= _rounding(curves):
        raise ValueError(
            "The curves are constant in time, so there is no variation to test against. "
            "Check that each row is a different period."
        )
    return values


def checked_positive(estimate: CovarianceFunction, residuals: Floats) -> CovarianceFunction:
    """Return an estimate, unless it is zero beside the curves' variance."""
    if estimate.trace() <= ROUNDING * norm(residuals) ** 2 / len(residuals):
        raise ValueError(
            "The estimated long-run covariance is zero. Check that the series is not "
            "over-differenced or a pure cycle; with your own estimator, lower its "
            "bandwidth."
        )
    return estimate


def _rounding(curves: Curves) -> float:
    """Return how large the rounding of the data's constant part can be."""
    rows = curves.data.rows
    mean = 0 * curves.mean
    if not is_chunked(rows):
        # A column that never varies, such as a fill value, is centred to exactly zero.
        mean = np.where(np.fmax.reduce(rows) > np.fmin.reduce(rows), curves.mean, 0)
    size = norm(curves.space.to_orthonormal(mean))
    return _STORAGE_ERROR * size * float(np.sqrt(curves.series.n_observed))
