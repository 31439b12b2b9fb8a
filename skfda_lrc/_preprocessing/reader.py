"""The one reader of a series, and so the one place that knows what ``missing=`` does.

Its caller says what it needs of the curves:

``"curves"``
    Each of them. Smoothed ones are conditional expectations.
``"cells"``
    The same, but a caller that fits each point alone takes empty cells as they are.
``"mean"``
    An unbiased mean. The shrinkage of smoothing is undone in full, which adds noise.
``"lags"``
    Unbiased lag products. The shrinkage is undone only as far as that noise allows.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from skfda.representation import FDataBasis, FDataIrregular
from sklearn.base import clone

from .._common import Floats, muted, warn
from .._functional.basis_space import BasisSpace
from .._functional.limits import check_matrix_size
from .._functional.quadrature import QuadratureLike, check_quadrature
from .._input.coefficients import Coefficients, CurvesLike, as_coefficients
from .._input.curves import Curves
from .._input.readings import Readings, as_readings
from .._input.smoothed import loss_of, source_of
from .._input.tables.containers import without_column
from .._math.sums.chunks import refuse_chunked
from .._outliers.screening import WITH_MISSING, screen_curves, without_outlying_curves
from .._outliers.search import outliers_in_curves
from .._smoothing.shrinkage import unshrunk_curves
from .._smoothing.smoother import (
    CurveSmoother,
)
from ..exceptions import AccuracyWarning, LabelWarning, OutlierWarning

Missing: TypeAlias = Literal["raise", "pairwise", "smooth"] | CurveSmoother
Need: TypeAlias = Literal["curves", "cells", "mean", "lags"]

#: Convention. Smoothed curves draw a warning if they lost this share of an eigenvalue.
_MOST_LOSS = 0.1


@dataclass(frozen=True)
class Series:
    """Curves that have been read, and checked for outliers.

    Attributes:
        data: Their coefficients, with NaN for missing curves.
        smoother: The fitted smoother, if one was used.
        readings: What that smoothed.
        noise: The covariance of the noise in enlarged coefficients, if it is known.
    """

    data: Coefficients
    smoother: CurveSmoother | None = None
    readings: Readings | None = None
    noise: Floats | None = None


def read_series(
    X: CurvesLike | Readings,
    missing: Missing,
    need: Need,
    *,
    quadrature: QuadratureLike = "trapezoid",
    fitted: CurveSmoother | None = None,
    arrange: bool = True,
    remedy: str = WITH_MISSING,
    scaling: str | None = None,
) -> Series:
    """Read any accepted input, and smooth it if ``missing`` says so.

    Args:
        X: The series. ``Readings`` were already checked for outliers.
        missing: What to do about missing curves and values.
        need: What the caller needs. For a mean or lag products the rows are not scanned for
            gaps, since centring them finds those at no cost.
        quadrature: How to integrate on a grid.
        fitted: The smoother of an earlier fit, to use in place of a new one.
        arrange: Whether to put labelled curves in time order, with places for gaps.
        remedy: What a warning of outliers tells the user to do.
        scaling: The line that puts coordinates in like units, if those are to be checked.
    """
    smoother = smoother_for(X, missing)
    if smoother is None:
        assert not isinstance(X, Readings)
        data = as_coefficients(X, quadrature, arrange=arrange)
        if need in ("mean", "lags"):  # Before the next step reads every value.
            size = min(len(data.rows), data.space.size)
            check_matrix_size(size, size)
            _warn_if_shrunk(without_column(X))
        data = _screened(data, missing, remedy, scaling)
        if need == "curves":
            data.observed(missing)
        elif need == "cells":
            data.scan()
        return Series(data)
    check_quadrature(quadrature, on_grid=False)
    if isinstance(X, Readings):
        readings = smoother._fit(X)
    elif fitted is None:
        readings = smoother._fit(as_readings(X, arrange=arrange), remedy, scaling)
    else:
        smoother = fitted
        readings = fitted._screen(as_readings(X, arrange=arrange), remedy)
    noise = None
    if need in ("mean", "lags"):
        rows, noise = unshrunk_curves(
            smoother._fitted, readings, smoother.progress, for_mean=need == "mean"
        )
    else:
        rows = smoother._fitted.smooth(readings, smoother.progress).coefficients
    data = Coefficients(BasisSpace(smoother.basis_, readings.names), rows, readings.periods)
    return Series(data, smoother, readings, noise)


def smoother_for(X: object, missing: Missing) -> CurveSmoother | None:
    """Return the unfitted smoother that ``missing`` asks for, if X can be smoothed."""
    if not isinstance(missing, CurveSmoother):
        if not (isinstance(missing, str) and missing in ("raise", "pairwise", "smooth")):
            raise ValueError(
                "missing must be one of 'raise', 'pairwise', 'smooth', or a "
                f"CurveSmoother(...); got {missing!r}."
            )
        if missing != "smooth":
            return None
    X = without_column(X)
    is_scalar_series = getattr(X, "shape", ())[1:] == (1,)
    source = source_of(X)
    if is_scalar_series or (isinstance(X, FDataBasis | Curves) and source is None):
        return None
    if isinstance(missing, CurveSmoother):
        return clone(missing)  # type: ignore[no-any-return]
    own = source and source.smoother
    return CurveSmoother() if own is None else clone(own)


def as_needed(X: object) -> Missing:
    """Return ``missing`` for a function that lacks it: only readings are smoothed."""
    return "smooth" if isinstance(without_column(X), FDataIrregular) else "pairwise"


def readings_behind(X: object, series: Series) -> Readings | None:
    """Return what the curves were smoothed from: just now, or before they were passed."""
    if series.readings is None and source_of(without_column(X)):
        with muted(LabelWarning):  # Reading the curves has warned of their labels.
            return as_readings(X)
    return series.readings


def _warn_if_shrunk(X: object) -> None:
    """Warn if smoothed curves, which are used as they are, have lost much variation."""
    loss = loss_of(X)
    if loss <= _MOST_LOSS:
        return
    remedy = 'Pass missing="smooth", which corrects for that from their readings.'
    if source_of(X) is None:
        remedy = (
            "They were changed after smoothing, so their readings no longer apply. Make "
            'the change to the readings, and pass those with missing="smooth".'
        )
    warn(
        "Smoothed curves vary less than the curves that were observed. These have lost up "
        f"to about {loss:.0%} of a leading eigenvalue, so eigenvalues and standard errors "
        f"are too small. {remedy}",
        AccuracyWarning,
    )


def _screened(
    data: Coefficients, missing: Missing, remedy: str, scaling: str | None
) -> Coefficients:
    """Warn of outliers in curves that are not smoothed.

    A robust smoother cannot take a value out of a basis or a scalar series, so it drops
    the curve.
    """
    if isinstance(missing, CurveSmoother) and missing.robust:
        refuse_chunked(data.rows, "Finding outliers")
        data = without_outlying_curves(data, outliers_in_curves(data))
        with muted(OutlierWarning):
            screen_curves(data, remedy, scaling)
    else:
        screen_curves(data, remedy, scaling)
    return data
