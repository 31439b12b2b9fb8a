"""The one reader of a series. It warns of outliers, and smooths if it is told to.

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

from dataclasses import replace
from typing import Literal, TypeAlias, cast

from .._common import warn
from .._functional.limits import check_matrix_size
from .._functional.quadrature import QuadratureLike, check_quadrature
from .._input.chunked_fields import is_chunked_field, read_chunked_field
from .._input.coefficients import Coefficients, CurvesLike, Smoothing, as_coefficients
from .._input.curves import Curves, centre
from .._input.holes import warn_of_holes
from .._input.readings import Readings, as_readings
from .._input.smoothed import source_of
from .._input.tables.containers import without_column
from .._math.sums.chunks import refuse_chunked
from .._outliers.screening import (
    WITH_MISSING,
    scaling_line,
    screen_curves,
    without_outlying_curves,
)
from .._outliers.search import outliers_in_curves
from .._smoothing.shrinkage import unshrunk_curves
from .._smoothing.smoother import CurveSmoother
from ..exceptions import AccuracyWarning
from .missing import Missing, Treatment

Need: TypeAlias = Literal["curves", "cells", "mean", "lags"]

#: Convention. Smoothed curves draw a warning if they lost this share of an eigenvalue.
_MOST_LOSS = 0.1


def read_curves(
    X: CurvesLike | Curves | Readings,
    quadrature: QuadratureLike,
    missing: Missing | Treatment,
    need: Need = "lags",
    *,
    checks_units: bool = True,
) -> Curves:
    """Read a series as ``read_series`` does, and centre it. ``Curves`` are ready."""
    treatment = Treatment.of(missing)
    if isinstance(X, Curves):
        return X
    return centre(
        read_series(X, treatment, need, quadrature=quadrature, checks_units=checks_units)
    )


def read_series(
    X: CurvesLike | Readings,
    treatment: Treatment,
    need: Need,
    *,
    quadrature: QuadratureLike = "trapezoid",
    fitted: CurveSmoother | None = None,
    arrange: bool = True,
    remedy: str | None = WITH_MISSING,
    checks_units: bool = False,
) -> Coefficients:
    """Read any accepted input.

    Args:
        X: The series. ``Readings`` were already checked for outliers.
        treatment: What to do about missing curves and values.
        need: What the caller needs. For a mean or lag products the rows are not scanned for
            gaps, since centring them finds those at no cost.
        quadrature: How to integrate on a grid.
        fitted: The smoother of an earlier fit, to use in place of a new one.
        arrange: Whether to put labelled curves in time order, with places for gaps.
        remedy: What a warning of outliers tells the user to do, or None for no warning.
        checks_units: Whether to warn of coordinates in unlike units.
    """
    has_units = checks_units and getattr(without_column(X), "dim_codomain", 1) > 1
    scaling = scaling_line(without_column(X)) if has_units else None
    if treatment.smooths and (smoother := treatment.smoother_for(X)):
        check_quadrature(quadrature, on_grid=False)
        if isinstance(X, Readings):
            return _smoothed(smoother, smoother._fit(X, screens=False), need)
        readings = as_readings(X, arrange=arrange)
        if fitted is None:
            return _smoothed(smoother, smoother._fit(readings, remedy, scaling), need)
        return _smoothed(fitted, fitted._screen(readings, remedy), need)
    assert not isinstance(X, Readings)
    if is_chunked_field(X) and need in ("mean", "lags"):
        data = read_chunked_field(X, quadrature)
    else:
        data = as_coefficients(X, quadrature, arrange=arrange)
    data = replace(data, allows_gaps=treatment.allows_gaps)
    if need in ("mean", "lags"):  # Before the next step reads every value.
        size = min(len(data.rows), data.space.size)
        check_matrix_size(size, size)
        if isinstance(quadrature, str) and quadrature == "trapezoid":
            warn_of_holes(X, data.space)
        if data.history and data.history.loss > _MOST_LOSS:
            _warn_of_shrinkage(X, data.history.loss)
    if treatment.is_robust:  # No value can be taken out of a basis, so its curve goes.
        refuse_chunked(data.rows, "Finding outliers")
        data = without_outlying_curves(data, outliers_in_curves(data))
        remedy = None
    screen_curves(data, remedy, scaling)
    if need == "curves":
        data.observed()
    elif need == "cells":
        data.scan()
    return data


def readings_behind(X: CurvesLike, data: Coefficients) -> Readings | None:
    """Return what the curves were smoothed from: just now, or before they were passed."""
    if data.smoothing:
        return cast(Readings, data.smoothing.readings)
    if source_of(without_column(X)):
        return as_readings(X, arrange=False).arranged(data.periods)
    return None


def _smoothed(smoother: CurveSmoother, readings: Readings, need: Need) -> Coefficients:
    fit = smoother._fitted
    noise = None
    if need in ("mean", "lags"):
        smooth, rows, noise = unshrunk_curves(
            fit, readings, smoother.progress, for_mean=need == "mean"
        )
    else:
        smooth = rows = fit.smooth(readings, smoother.progress).coefficients
    return Coefficients(
        fit.space(readings.names),
        rows,
        readings.periods,
        allows_gaps=True,
        history=fit.history(readings),
        smoothing=Smoothing(smoother, readings, smooth, noise),
    )


def _warn_of_shrinkage(X: object, loss: float) -> None:
    remedy = 'Pass missing="smooth", which corrects for that from their readings.'
    if source_of(without_column(X)) is None:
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
