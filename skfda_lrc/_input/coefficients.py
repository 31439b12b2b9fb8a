"""The one place where user input becomes coefficients and a space."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FData, FDataBasis, FDataGrid, FDataIrregular

from .._calendar.periods import Periods
from .._calendar.words import period_label
from .._common import Flags, Floats, Integers, list_items, warn
from .._functional.basis_space import BasisSpace
from .._functional.grid_space import GridSpace, flatten_grid
from .._functional.limits import check_matrix_size
from .._functional.names import Names
from .._functional.quadrature import QuadratureLike, check_quadrature, checked_weights
from .._functional.space import FunctionSpace
from .._math.sums.blocks import Rows, block_length
from .._math.sums.cell_blocks import Survey
from .._math.sums.chunks import is_chunked, refuse_chunked
from .._math.sums.segments import LONG_SERIES, Segments
from ..exceptions import LabelWarning
from .named_curves import periods_of_curves
from .smoothed import History, history_of, names_of, with_source
from .surfaces import read_surfaces
from .tables.cells import is_real_cell
from .tables.containers import as_pandas, without_column
from .tables.wide_table import read_wide_table
from .weights import weights_for

CurvesLike: TypeAlias = FData | pd.DataFrame | ArrayLike

_SMOOTH = 'Pass missing="smooth", or smooth them first: CurveSmoother().fit_transform(X).'


@dataclass(frozen=True)
class Smoothing:
    """How a series was smoothed as it was read.

    Attributes:
        smoother: The fitted ``CurveSmoother``.
        readings: The ``Readings`` that it used.
        rows: The coefficients of the smoothed curves, before any were enlarged again.
        noise: The covariance of the noise in enlarged coefficients, if it is known.
    """

    smoother: Any
    readings: Any
    rows: Floats
    noise: Floats | None


@dataclass(frozen=True)
class Coefficients:
    """Rows of real numbers in a space, not yet checked for NaN or infinity.

    Attributes:
        space: The space.
        rows: The coefficients of each curve.
        periods: The period of each.
        given_order: For an unsorted grid, the place in the space of each point as it came.
        allows_gaps: Whether curves between others may be wholly missing.
        history: That of smoothed curves.
        columns: A table's label for each point.
        survey: What the one pass over a chunked field found.
        smoothing: How they were smoothed, if that was done just now.
    """

    space: FunctionSpace
    rows: Rows
    periods: Periods
    given_order: Integers | None = None
    allows_gaps: bool = False
    history: History | None = None
    smoothing: Smoothing | None = None
    survey: Survey | None = None
    columns: pd.Index | None = None

    @property
    def smoother(self) -> Any:
        """The ``CurveSmoother`` that was used, or None."""
        return None if self.smoothing is None else self.smoothing.smoother

    @cached_property
    def segments(self) -> Segments | None:
        """The one pass through a long series that its mean and its outliers share."""
        is_long = len(self.rows) > LONG_SERIES and not is_chunked(self.rows)
        return Segments.of(self.rows) if is_long else None

    def over_time(self, rows: Floats, labels: list[Any] | None) -> FData:
        """Return curves for these periods, with the names and labels for ``to_xarray``."""
        curves = self.space.to_fdata(rows, labels)
        if self.periods.dimension is not None:
            curves.time_dimension = self.periods.dimension
        if self.columns is not None and self.columns.dtype.kind not in "iuf":
            curves.point_labels = self.columns
        return curves

    def derived(self, rows: Floats, labels: list[Any] | None) -> FData:
        """Return curves that were computed from these, and so share their history."""
        curves = self.over_time(rows, labels)
        is_plain = self.history is None or self.history == History()
        return curves if is_plain else with_source(curves, None, self.history)

    def scan(self) -> tuple[Flags, Flags]:
        """Flag the curves with some NaN, and with only NaN. Raise for infinity."""
        if self.survey is not None:
            return replace(self, rows=self.survey.extremes, survey=None).scan()
        if is_chunked(self.rows):
            raise ValueError(
                "The Dask array has missing or infinite values. Fill them in, or "
                "pass X.compute() to find them, to smooth them, or to use "
                'missing="pairwise".'
            )
        has_gaps, is_empty, infinite = np.empty((3, len(self.rows)), dtype=bool)
        length = block_length(self.space.size)
        for start in range(0, len(self.rows), length):
            part = slice(start, start + length)
            gaps = np.isnan(self.rows[part])
            has_gaps[part] = gaps.any(axis=1)
            is_empty[part] = gaps.all(axis=1)
            infinite[part] = np.isinf(self.rows[part]).any(axis=1)
        if infinite.any():
            raise ValueError(
                f"{self.periods.curves_have(infinite)} infinite values. Correct them, "
                "or set them to NaN."
            )
        return has_gaps, is_empty

    def observed(self) -> Flags | None:
        """Return which curves are present (None for all), or raise."""
        has_gaps, is_empty = self.scan()
        if (has_gaps & ~is_empty).any():
            subject = self.periods.curves_have(has_gaps & ~is_empty)
            raise ValueError(f"{subject} missing values. {_SMOOTH}")
        # Empty curves before the first and after the last with data are no gap.
        after_first = np.cumsum(~is_empty) > 0
        before_last = np.cumsum(~is_empty[::-1])[::-1] > 0
        gaps = is_empty & after_first & before_last
        if gaps.any() and not self.allows_gaps:
            skipped = self.periods.skipped
            if skipped is not None and skipped[gaps].all():
                first = period_label(self.periods.label(int(gaps.argmax())))
                warn(
                    f"The labels skip {gaps.sum():,} period(s), first {first}. These keep "
                    "their place as missing curves, so that lags keep their meaning. "
                    'missing="pairwise" or missing="smooth" does that without a warning. '
                    "If they do not count, like days without trading, use "
                    f"{self.periods.drop_gaps_code}.",
                    LabelWarning,
                )
                return ~is_empty
            if skipped is not None:
                gaps &= ~skipped
            raise ValueError(
                f'{self.periods.curves_have(gaps)} no data. Pass missing="pairwise" '
                'or missing="smooth" to keep such periods in place, so that lags keep '
                "their meaning. If they do not count, like days without trading, use "
                f"{self.periods.drop_gaps_code}."
            )
        return ~is_empty if is_empty.any() else None


def as_coefficients(
    X: CurvesLike, quadrature: QuadratureLike = "trapezoid", *, arrange: bool = True
) -> Coefficients:
    """Read any accepted input, without copying it where that can be avoided.

    Without ``arrange``, labelled curves are not put in time order, and gaps get no places.
    """
    if not isinstance(quadrature, str):
        quadrature = weights_for(X, quadrature)
    X = without_column(X)
    check_quadrature(quadrature, on_grid=not isinstance(X, FDataBasis))
    if isinstance(X, FDataIrregular):
        raise TypeError(f"X holds irregular curves. {_SMOOTH}")
    with as_pandas(X) as frame:
        if isinstance(frame, pd.DataFrame):
            check_matrix_size(min(frame.shape), min(frame.shape))
            table = read_wide_table(frame, arrange=arrange)
            if not isinstance(quadrature, str):  # The weights follow the table's columns.
                quadrature = checked_weights(quadrature, frame.shape[1:])[table.columns]
            periods = replace(table.periods, dimension=frame.index.name)
            if frame is not X:
                start = "frame = X.to_pandas(), indexed by date, and "
                periods = replace(periods, drop_gaps_code=start + periods.drop_gaps_code)
            data = _read_grid(table.curves, quadrature, table.names, periods)
            return replace(data, columns=frame.columns[table.columns])
    if isinstance(X, FData):
        return _read_fdata(X, quadrature, arrange)
    rows = as_real(X)
    if not rows.ndim:
        raise ValueError(
            f"X is the single number {rows}, and not curves. To forecast with the last "
            "step of a pipeline, call pipeline[-1].predict(steps)."
        )
    if rows.ndim != 2 or not rows.shape[1]:
        column = "x.to_frame()" if hasattr(X, "to_frame") else "np.array(x).reshape(-1, 1)"
        raise ValueError(
            f"X has shape {rows.shape}. Pass a 2-D array with one curve in each row, "
            f"oldest first. For a scalar series use {column}; for time-stamped readings, "
            "curves_from_series; for several coordinates or for surfaces, an FDataGrid."
        )
    points = np.linspace(0, 1, rows.shape[1])
    space = GridSpace(points, quadrature, Names(origin="array"))
    return Coefficients(space, rows, Periods(len(rows)))


def _read_fdata(X: FData, quadrature: QuadratureLike, arrange: bool) -> Coefficients:
    periods = periods_of_curves(X, arrange)
    if X.dim_domain > 1:
        data = Coefficients(*read_surfaces(X, quadrature), periods)
    elif isinstance(X, FDataBasis):
        history = history_of(X)
        space = BasisSpace(X.basis, names_of(X), X.extrapolation, history.stretches)
        data = Coefficients(space, as_real(X.coefficients), periods, history=history)
    else:
        data = _read_grid(X, quadrature, Names.of(X), periods)
    return replace(data, rows=periods.in_time_order(data.rows))


def as_real(X: Any) -> Rows:
    """Return an array of real numbers, with NaN in masked cells."""
    if is_chunked(X) and np.isnan(X.shape).any():
        raise ValueError(
            "The Dask array's chunk sizes are unknown. Call X.compute_chunk_sizes() first."
        )
    if isinstance(X, list | tuple) and any(map(np.ma.is_masked, X)):
        X = np.ma.array(X)
    try:
        if not is_chunked(X):
            X = np.asanyarray(X)  # A netCDF variable gives a masked array.
        values: Rows = X if is_chunked(X) else np.asarray(X)
    except ValueError as error:
        raise ValueError(
            "The curves have different lengths. Put the readings in a long table, "
            'then use curves_from_frame and missing="smooth".'
        ) from error
    if values.dtype == object:
        refuse_chunked(values, "An array of Python objects")
        gaps = pd.isna(values)
        if all(map(is_real_cell, values[~gaps])):
            values = np.where(gaps, np.nan, values).astype(float)
    if values.dtype.kind not in "biuf":
        kind = "complex numbers" if values.dtype.kind == "c" else "text or other objects"
        raise TypeError(
            f"X holds {kind} (dtype {values.dtype}). Pass real numbers: an FDataGrid, "
            "an FDataBasis, a DataFrame or an array, with one curve in each row."
        )
    return np.where(X.mask, np.nan, values) if np.ma.is_masked(X) else values


def _read_grid(
    X: FDataGrid, quadrature: QuadratureLike, names: Names, periods: Periods
) -> Coefficients:
    points = np.array(X.grid_points[0], dtype=float)
    values = as_real(X.data_matrix)
    if not np.isfinite(points).all():
        raise ValueError("The grid has missing or infinite points. Remove them.")
    given_order = None
    if (np.diff(points) <= 0).any():
        order = np.argsort(points)
        if not isinstance(quadrature, str):
            quadrature = checked_weights(quadrature, points.shape)[order]
        points = points[order]
        values = values[:, order]
        given_order = np.argsort(order)
    repeated = np.unique(points[1:][np.diff(points) == 0])
    if len(repeated):
        raise ValueError(
            f"The grid has duplicated points: {list_items(repeated.tolist())}. Average "
            "or drop the repeats, or pass the readings to curves_from_frame."
        )
    low, high = X.domain_range[0]
    settings = {
        "domain_range": (min(low, points[0]), max(high, points[-1])),
        "interpolation": X.interpolation,
        "extrapolation": X.extrapolation,
    }
    space = GridSpace(points, quadrature, names, settings)
    return Coefficients(space, flatten_grid(values), periods, given_order)
