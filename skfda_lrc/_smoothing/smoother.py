"""From raw readings to curves in a basis."""

from __future__ import annotations

import math
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FDataBasis
from skfda.representation.basis import Basis
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils.validation import check_is_fitted

from .._common import is_number, warn
from .._input.coefficients import CurvesLike
from .._input.readings import Readings, as_readings
from .._input.smoothed import SmoothedCurves, Source, with_source
from .._input.tables.containers import record_features
from .._outliers.limits import Limits
from .._outliers.screening import (
    WITH_SMOOTHER,
    screen_readings,
    screen_to_fit,
    without_outliers,
)
from .._storage import Stored
from ..exceptions import LabelWarning
from .coverage import check_fits, coverage_table
from .fitted import FittedSmoother
from .shrinkage import share_lost


class CurveSmoother(Stored, TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[misc, call-arg]
    r"""Smooth irregular or incomplete curves into a basis.

    ``fit`` learns the mean curve, the curves' covariance and the noise from the whole
    series. ``transform`` gives each curve its conditional expectation, given its own
    readings. So a gap is filled in the way that the other curves suggest, and curves
    without noise pass through their readings.

    A curve without readings keeps its place, with NaN coefficients. Readings of one
    curve at one point are averaged. The coordinates of vector-valued curves are
    smoothed one by one. A curve that leaves the range of all readings by more than a
    fifth of that range draws a warning. With a learned covariance, the likeliest curve
    that stays nearer then takes its place.

    A dated table's rows come out in time order, with empty curves for skipped periods, and
    a warning if that moves or adds any. After a fit with ``y``, they stay in place.

    Conditional expectations vary less than the curves do. To estimate or test from
    them, pass ``missing="smooth"``, which goes back to their readings and corrects for it.

    Args:
        basis: The basis of the result; one without a domain gets the data's. By
            default, cubic splines with knots that follow the readings, and no more
            functions than the readings have points. With a fixed penalty, the default is
            12 to 40 equally spaced B-splines.
        smoothing_parameter: ``"auto"`` learns the covariance. A number
            :math:`\lambda` fixes a penalty instead, and ``"gcv"`` chooses that number
            by generalised cross-validation. With the domain taken as [0, 1], a curve's
            departure :math:`d` from the mean :math:`m` then minimises

            .. math::
                \sum_i (y_i - m(t_i) - d(t_i))^2
                + \lambda \int [(d'')^2 + 25 (d')^2 + d^2].

            A single curve has no covariance to learn, and gets ``"gcv"``.
        robust: Whether to leave out the outliers that :func:`.find_outliers` finds,
            such as codes of -999. ``transform`` judges its readings by those of the fit.
            Otherwise they are used as data, with an :class:`.OutlierWarning`.
        progress: Whether to show a running clock after three seconds.

    Attributes:
        basis_ (Basis): The basis that is used.
        mean_ (FDataBasis): The mean curve.
        n_outliers_ (int): How many readings the fit left out. For other curves,
            :meth:`coverage` counts them.
        residual_variance_ (float | ndarray): The estimated variance of the measurement
            noise; an array for vector-valued curves.
        smoothing_parameter_ (float | ndarray): :math:`\lambda`; an array for vector-valued
            curves. With ``"auto"`` it is only a summary: the :math:`\lambda` that expects
            curves to be as rough as the learned covariance does.

    See Also:
        :func:`.plot_smoothing`, :func:`.curves_from_series`, :doc:`/guide/smoothing`

    References:
        :doc:`Rice and Wu (2001) </reference/references>`;
        :doc:`Craven and Wahba (1979) </reference/references>`

    Examples:
        >>> from skfda_lrc import CurveSmoother, curves_from_series
        >>> from skfda_lrc.datasets import load_jfk_weather
        >>> days = curves_from_series(load_jfk_weather()["temp"], period="D")
        >>> smoother = CurveSmoother()
        >>> smoother.fit_transform(days).coefficients.shape
        (364, 24)
        >>> smoother.coverage(days).nsmallest(2, "observed").round(2)
                    readings  observed  longest_gap
        2013-12-30        19      0.79          6.0
        2013-10-25        20      0.83          5.0
    """

    _fitted: FittedSmoother
    _limits: list[Limits] | None
    n_outliers_: int

    def __init__(
        self,
        basis: Basis | None = None,
        smoothing_parameter: float | Literal["auto", "gcv"] = "auto",
        *,
        robust: bool = False,
        progress: bool = True,
    ) -> None:
        self.basis = basis
        self.smoothing_parameter = smoothing_parameter
        self.robust = robust
        self.progress = progress

    def fit(self, X: CurvesLike, y: object = None) -> Self:
        """Learn the basis, the mean curve, the covariance and the noise.

        Args:
            X: An ``FDataIrregular``, or a grid, wide table or array that may hold NaN.
            y: A pipeline's target. With one, a table's rows are never rearranged.

        Returns:
            This smoother, fitted.
        """
        self._fit(_read(X, y is not None), WITH_SMOOTHER, keep_rows=y is not None)
        record_features(self, X)
        return self

    def transform(self, X: CurvesLike) -> SmoothedCurves:
        """Smooth curves with what was learned.

        Args:
            X: An ``FDataIrregular``, or a grid, wide table or array that may hold NaN.

        Returns:
            The smoothed curves, with their names.
        """
        check_is_fitted(self)
        readings = _read(X, self._keep_rows)
        return self._smooth(self._screen(readings, WITH_SMOOTHER))

    def fit_transform(self, X: CurvesLike, y: object = None) -> SmoothedCurves:
        """Learn from curves and smooth them.

        Args:
            X: An ``FDataIrregular``, or a grid, wide table or array that may hold NaN.
            y: A pipeline's target. With one, a table's rows are never rearranged.

        Returns:
            The smoothed curves, with their names.
        """
        readings = self._fit(
            _read(X, y is not None), WITH_SMOOTHER, keep_rows=y is not None
        )
        record_features(self, X)
        return self._smooth(readings)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Let a pipeline choose its output. This step's is always an ``FDataBasis``.

        Args:
            transform: Ignored, since a table of coefficients would lose the basis.

        Returns:
            This smoother.
        """
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fitted")

    def get_feature_names_out(self, input_features: object = None) -> ArrayLike:
        """Name the coefficients of the smoothed curves.

        Args:
            input_features: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            ``curvesmoother0``, ``curvesmoother1`` and so on.
        """
        check_is_fitted(self)
        return np.array([f"curvesmoother{k}" for k in range(self.basis_.n_basis)], object)

    def coverage(self, X: CurvesLike) -> pd.DataFrame:
        """Tell how much of each curve was observed.

        Args:
            X: An ``FDataIrregular``, or a grid, wide table or array that may hold NaN.

        Returns:
            A row for each curve that :meth:`transform` returns. ``readings`` counts its
            distinct points. ``observed`` is the share of the grid that it has: that of
            the fit, or before a fit that of ``X``. Where curves share no grid, it is made
            of quantiles of all readings, and a reading counts for the nearest.
            ``longest_gap`` is its longest stretch without a reading, in the argument's
            units. A vector-valued curve gets the figures of its least observed coordinate.
            A robust smoother adds ``outliers``, the number of readings that it leaves out.
        """
        readings = _read(X, getattr(self, "_keep_rows", False))
        is_fitted = hasattr(self, "_fitted")
        kept = readings
        if is_fitted:
            self._fitted.check_same_kind(readings)
        if self.robust:
            if is_fitted:
                kept = self._screen(readings, WITH_SMOOTHER)
            else:
                kept, _ = screen_to_fit(readings, True, WITH_SMOOTHER)
        table = coverage_table(kept, self._fitted.full_curves if is_fitted else None)
        if self.robust:
            table["outliers"] = readings.counts() - kept.counts()
        return table

    def _fit(
        self,
        given: Readings,
        remedy: str | None = None,
        scaling: str | None = None,
        *,
        keep_rows: bool = False,
        screens: bool = True,
    ) -> Readings:
        """Fit, and return the readings that were used. A failure changes nothing.

        If it ``screens`` them, a robust smoother leaves out the outliers, and any other
        warns of them if it has a ``remedy``.
        """
        readings = given
        limits = None
        if screens:
            readings, limits = screen_to_fit(given, self.robust, remedy, scaling)
        parameter = _check_parameter(self.smoothing_parameter)
        fitted = FittedSmoother.learn(readings, self.basis, parameter, self.progress)
        fitted.warn_of_design(readings)

        def each(values: list[float]) -> Any:
            return values[0] if len(values) == 1 else np.array(values)

        self._fitted = fitted
        self._limits = limits
        self._keep_rows = keep_rows
        self.basis_ = fitted.basis
        mean = np.concatenate([fit.mean for fit in fitted.fits])
        self.mean_ = FDataBasis(self.basis_, mean, **readings.names.univariate())
        self.smoothing_parameter_ = each([fit.parameter for fit in fitted.fits])
        self.residual_variance_ = each([fit.variance for fit in fitted.fits])
        self.n_outliers_ = 0
        if limits:
            self.n_outliers_ = int(given.counts().sum() - readings.counts().sum())
        return readings

    def _screen(self, readings: Readings, remedy: str | None) -> Readings:
        """Return the readings that this fitted smoother is to use, or warn of outliers."""
        if self._limits is None:
            screen_readings(readings, remedy)
            return readings
        check_fits(readings, [fit.basis for fit in self._fitted.fits])
        limits = [own.for_later(readings, i) for i, own in enumerate(self._limits)]
        return without_outliers(readings, limits)

    def _smooth(self, readings: Readings) -> SmoothedCurves:
        if changes := readings.periods.changes():
            warn(
                "The smoothed curves do not match the table's rows one to one; their "
                f"sample_names say which is which. {changes}",
                LabelWarning,
            )
        n = readings.n_curves
        skipped = readings.periods.skipped
        source = Source(
            np.bincount(readings.curves, minlength=n),
            readings.points.copy(),  # They may be views of the caller's arrays.
            readings.values.copy(),
            np.zeros(n, dtype=bool) if skipped is None else skipped,
            clone(self).set_params(robust=False),  # Any outliers are gone from these.
        )
        curves = self._fitted.smooth(readings, self.progress)
        history = self._fitted.history(readings, share_lost(self._fitted, readings))
        return with_source(curves, source, history)


def _check_parameter(parameter: Any) -> float | str:
    if isinstance(parameter, str) and parameter in ("auto", "gcv"):
        return parameter
    if not (is_number(parameter) and 0 <= parameter < math.inf):
        raise ValueError(
            "smoothing_parameter must be 'auto', 'gcv' or a finite number that is not "
            f"negative; got {parameter!r}."
        )
    return float(parameter)


def _read(X: CurvesLike, keep_rows: bool) -> Readings:
    return as_readings(X, arrange=False if keep_rows else "tables")
