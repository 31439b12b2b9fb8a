"""The warnings of outliers, and of coordinates in unlike units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from skfda.representation import FDataBasis, FDataGrid
from skfda.representation.basis import VectorValuedBasis

from .._calendar.periods import Periods
from .._common import Flags, check_choice, list_items, warn
from .._drawing.labels import value_label
from .._functional.grid_space import GridSpace
from .._functional.names import Names
from .._functional.space import FunctionSpace
from .._input.coefficients import Coefficients
from .._input.readings import Readings
from .._math.sums.chunks import is_chunked
from ..exceptions import OutlierWarning, UnitsWarning
from .limits import Limits
from .search import (
    Flagged,
    flag_readings,
    is_clean,
    limits_of,
    outliers_in_curves,
    outliers_in_readings,
)

#: The remedies that a warning can give. A caller passes the one that its arguments allow.
WITH_MISSING = "pass missing=CurveSmoother(robust=True)"
WITH_SMOOTHER = "use CurveSmoother(robust=True)"
WITH_CLEANED = "pass find_outliers(X).cleaned"
_IN_SURFACES = "replace them, or make those cells NaN at every time"

#: Convention. A coordinate with under 1% of another's variance hardly moves a test.
_NEGLIGIBLE_SHARE = 0.01
#: Convention. Leaving out more than this share of the readings draws a warning.
_MOST_LEFT_OUT = 0.6


def screen_readings(
    readings: Readings, remedy: str | None, scaling: str | None = None
) -> None:
    """Warn of outliers if there is a remedy, and of unlike units given ``scaling``."""
    if remedy or (scaling and readings.values.shape[1] > 1):
        _warn_of_outliers(
            outliers_in_readings(readings),
            readings.periods,
            readings.names,
            remedy,
            scaling,
        )


def screen_to_fit(
    readings: Readings, robust: bool, remedy: str | None, scaling: str | None = None
) -> tuple[Readings, list[Limits] | None]:
    """Warn of outliers; or, if ``robust``, return the others and their limits."""
    check_choice("robust", robust, (False, True))
    limits = None
    if robust:
        limits = [
            own.with_quantiles(readings, i) for i, own in enumerate(limits_of(readings))
        ]
        readings = without_outliers(readings, limits)
    screen_readings(readings, None if robust else remedy, scaling)
    return readings, limits


def screen_curves(
    data: Coefficients, remedy: str | None, scaling: str | None = None
) -> None:
    """Warn as ``screen_readings`` does, for a grid or a basis. A Dask array is skipped."""
    space: FunctionSpace
    if data.survey is not None:
        space, rows = (
            GridSpace(np.arange(2.0), names=data.space.names),
            data.survey.extremes,
        )
    elif len(data.rows) and not is_chunked(data.rows):
        space, rows = data.space.for_screening(data.rows)
    else:
        return
    if space is not data.space:
        remedy = remedy and _IN_SURFACES
        data = replace(data, space=space, rows=rows, survey=None)
    coordinates = range(data.space.n_coordinates)
    if not scaling and (not remedy or all(is_clean(data, i) for i in coordinates)):
        return
    if remedy and not isinstance(data.space, GridSpace):
        remedy += ", which drops those curves; or better, clean the readings first"
    _warn_of_outliers(
        outliers_in_curves(data), data.periods, data.space.names, remedy, scaling
    )


def without_outliers(readings: Readings, limits: Sequence[Limits]) -> Readings:
    """Return the ordinary readings."""
    flags = flag_readings(readings, limits)
    if not flags.any():
        return readings
    warn_if_mostly_flagged(flags, readings)
    values = np.where(flags, np.nan, readings.values)
    kept = ~np.isnan(values).all(axis=1)
    curves = readings.curves[kept]
    points = readings.points[kept]
    return replace(readings, curves=curves, points=points, values=values[kept])


def warn_if_mostly_flagged(flags: Flags, readings: Readings) -> None:
    """Warn if most of the readings are flagged, since they may then well be real."""
    share = flags.sum() / max(np.count_nonzero(~np.isnan(readings.values)), 1)
    if share > _MOST_LEFT_OUT:
        warn(
            f"{share:.0%} of the readings, such as {readings.values[flags][0]:.10g}, stand "
            "apart from the others and are left out as codes. If they are real, like the "
            "zeros of a machine that is off, keep them: use the curves as they were.",
            OutlierWarning,
        )


def without_outlying_curves(data: Coefficients, found: Sequence[Flagged]) -> Coefficients:
    """Return curves in which those with an outlier are missing."""
    curves = np.concatenate([flagged.curves for flagged in found])
    if not len(curves):
        return data
    rows = np.array(data.rows, dtype=float)
    rows[curves] = np.nan
    return replace(data, rows=rows)


def _warn_of_outliers(
    found: list[Flagged],
    periods: Periods,
    names: Names,
    remedy: str | None,
    scaling: str | None,
) -> None:
    clauses = []
    for i, flagged in enumerate(found):
        if len(flagged.values):
            where = f" of {value_label(names, i)}" if len(found) > 1 else ""
            clauses.append(_describe(flagged, periods, where))
    if clauses and remedy:
        listing = "" if remedy == _IN_SURFACES else "find_outliers(X).table lists them. "
        warn(
            f"{' '.join(clauses)} Such values are often codes for missing data or a "
            "sensor's faults, and they were used as data. To leave them out, "
            f"{remedy}. {listing}If they are real, as a "
            "holiday may be, keep them and ignore this warning.",
            OutlierWarning,
        )
    elif scaling and not clauses:
        _check_units([flagged.limits.variance for flagged in found], names, scaling)


def _describe(flagged: Flagged, periods: Periods, where: str) -> str:
    """Name the outliers that affect a variance most, with counts and first curves."""
    values, firsts, counts = np.unique(
        flagged.values, return_index=True, return_counts=True
    )
    distances = flagged.limits.distances(flagged.points[firsts], values)
    weights = np.sqrt(counts) * distances
    parts = []
    order = np.argsort(-weights, kind="stable")
    for k in order[:3]:
        name = f"curve {periods.describe(int(flagged.curves[firsts[k]]))}"
        times = "once, in" if counts[k] == 1 else f"{counts[k]:,} times, first in"
        parts.append(f"{values[k]:.10g} occurs {times} {name}")
    if rest := int(counts[order[3:]].sum()):
        parts.append(f"there are {rest:,} more")
    return f"Some readings{where} stand apart from all others: {'; '.join(parts)}."


def _check_units(variances: list[float], names: Names, scaling: str) -> None:
    largest = max(variances)
    small = [i for i, v in enumerate(variances) if 0 < v < _NEGLIGIBLE_SHARE * largest]
    if small and np.isfinite(largest):
        spreads = ", ".join(f"{np.sqrt(v) or 1:.3g}" for v in variances)
        warn(
            f"{value_label(names, variances.index(largest))!r} holds "
            f"{largest / sum(variances):.2%} of the variance, so "
            f"{list_items([repr(value_label(names, i)) for i in small])} can hardly affect "
            "the result. If the coordinates have different units, give each the variance 1 "
            f"with {scaling.format(f'[{spreads}]')}.",
            UnitsWarning,
        )


def scaling_line(X: object) -> str:
    """Return the line that divides each coordinate of X, with {} for the divisors."""
    if isinstance(X, FDataBasis):
        if not isinstance(X.basis, VectorValuedBasis):
            return "X.to_grid(points) and then X.copy(data_matrix=X.data_matrix / {})"
        sizes = [part.n_basis for part in X.basis.basis_list]
        return f"X.copy(coefficients=X.coefficients / np.repeat({{}}, {sizes}))"
    field = "data_matrix" if isinstance(X, FDataGrid) else "values"
    return f"X.copy({field}=X.{field} / {{}})"
