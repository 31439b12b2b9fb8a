"""Reading a series whose last curve may be unfinished, and the start of the next curve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FData, FDataGrid

from .._calendar.matching import match_rows
from .._calendar.periods import Periods
from .._calendar.words import period_label
from .._common import Flags, Floats, Integers, warn
from .._functional.grid_space import GridSpace
from .._functional.space import FunctionSpace
from .._input.coefficients import Coefficients, CurvesLike, as_real
from .._input.layout import Layout
from .._input.readings import Readings, as_readings
from .._input.tables.containers import as_pandas, without_column
from .._outliers.screening import WITH_MISSING
from .._preprocessing.missing import Treatment
from .._preprocessing.reader import read_series, readings_behind
from .._smoothing.sampling import SamplingDesign
from .._smoothing.smoother import (
    CurveSmoother,
)
from ..exceptions import OutlierWarning

#: Convention. The last curve is unfinished if it stops earlier than 3/4 of the others do.
_EARLY = 0.25
#: A forecast can show up to 60 curves before it.
SHOWN = 60


@dataclass(frozen=True)
class ObservedSeries:
    """A series to forecast.

    Attributes:
        data: Its curves, smoothed if need be. An unfinished one is NaN here.
        smoother: The fitted smoother, if one was used.
        unfinished: That curve's position, points and values; or None.
        shown: The values of the last curves at the display points, NaN where none was read.
        extremes: The least and the greatest reading of each coordinate.
        noise: The variance of each coordinate's readings about their smoothed curves.
    """

    data: Coefficients
    smoother: CurveSmoother | None
    unfinished: tuple[int, Floats, Floats] | None
    shown: Floats
    extremes: Floats
    noise: Floats | float

    @classmethod
    def read(
        cls, X: CurvesLike, treatment: Treatment, remedy: str | None
    ) -> ObservedSeries:
        """Check the curves, and set an unfinished last one apart."""
        data = read_series(X, treatment, "cells", remedy=remedy)
        smoother = data.smoother
        # A smoother has filled an unfinished curve, and only its readings tell.
        readings = readings_behind(X, data)
        noise: Floats | float = 0.0
        if smoother is not None:
            noise = smoother.residual_variance_
        elif readings is not None:
            curves = without_column(X)
            noise = np.nanmean((curves.readings - curves).values ** 2, axis=0)
        space = data.space
        points = space.display_points()
        whole, unfinished = split_unfinished(data, readings)
        shown = space.evaluate(np.array(data.rows[-SHOWN:], dtype=float), points)
        if readings is not None:
            shown[~_near_readings(readings, smoother, points)] = np.nan
            values = readings.values
        else:
            values = space.evaluate(np.asarray(data.rows, dtype=float), points)
        flat = values.reshape(-1, space.n_coordinates)
        least = np.fmin.reduce(flat, initial=np.nan)
        greatest = np.fmax.reduce(flat, initial=np.nan)
        extremes = np.array([least, greatest])
        return cls(whole, smoother, unfinished, shown, extremes, noise)


def split_unfinished(
    data: Coefficients, readings: Readings | None
) -> tuple[Coefficients, tuple[int, Floats, Floats] | None]:
    """Return the curves with an unfinished last one made NaN, and that one's readings."""
    unfinished = None
    if readings is not None:
        last = int(readings.curves[-1])
        if any(_stops_early(layout, last) for layout in readings.layouts):
            own = readings.curves == last
            unfinished = last, readings.points[own], readings.values[own]
    elif isinstance(data.space, GridSpace) and data.allows_gaps:
        has_gaps, is_empty = data.scan()
        present = np.flatnonzero(~is_empty)
        if len(present) and has_gaps[present[-1]]:
            last = int(present[-1])
            row = np.asarray(data.rows[last], dtype=float)
            values = row.reshape(-1, len(data.space.points))
            unfinished = last, data.space.points, values.T.copy()
    if unfinished:
        rows = np.array(data.rows, dtype=float)
        rows[unfinished[0]] = np.nan
        data = replace(data, rows=rows)
    if readings is None:
        data.observed()
    return data, unfinished


def _stops_early(layout: Layout, last: int) -> bool:
    """Tell whether one coordinate's readings end earlier than usual in the last curve."""
    if layout.curves[-1] < last:
        return True
    ends = layout.arguments[layout.counts.cumsum() - 1]
    return bool(ends[-1] < np.quantile(ends, _EARLY, method="higher"))


def _near_readings(
    readings: Readings, smoother: CurveSmoother | None, points: Floats
) -> Flags:
    """Flag, for the last curves, the points within half a usual step of a reading."""
    first = max(readings.n_curves - SHOWN, 0)
    near = np.zeros((readings.n_curves - first, len(points), len(readings.layouts)), bool)
    for i, layout in enumerate(readings.layouts):
        if smoother is None:
            nodes = SamplingDesign.of(layout, readings.domain).nodes
        else:
            nodes = smoother._fitted.designs[i].nodes
        reach = np.interp(points, nodes, np.gradient(nodes)) / 2
        ends = layout.counts.cumsum()
        for k in np.flatnonzero(layout.curves >= first):
            own = layout.arguments[ends[k] - layout.counts[k] : ends[k]]
            nearest = own[np.searchsorted((own[1:] + own[:-1]) / 2, points)]
            between = (own[0] <= points) & (points <= own[-1])
            allowed = reach * np.where(between, 1.5, 1)
            near[layout.curves[k] - first, :, i] = np.abs(points - nearest) <= allowed
    return near


def read_first_readings(
    given: CurvesLike,
    space: FunctionSpace,
    smoother: CurveSmoother | None,
    columns: list[Any] | None,
    period: Periods,
    given_order: Integers | None,
) -> tuple[Floats, Floats]:
    """Return the points and values of the next curve's first readings.

    Args:
        given: One curve with NaN where it was not read, or raw readings.
        space: The function space of the fit.
        smoother: Its smoother.
        columns: The columns of its table, if it was fitted to one.
        period: The next curve's period.
        given_order: The order of its grid's points, if they were not sorted.
    """
    with as_pandas(without_column(given)) as curve:
        if isinstance(curve, pd.Series):
            if isinstance(curve.index, pd.DatetimeIndex):
                raise TypeError("given has time stamps. Pass curves_from_series(given).")
            curve = curve.to_frame().T
    if isinstance(curve, pd.DataFrame) and columns is not None:
        if len(unknown := curve.columns.difference(columns, sort=False)):
            raise ValueError(
                f"given has the column {unknown[0]!r}, which the fit did not. Pass some of "
                "the fitted table's columns."
            )
        curve = curve.reindex(columns=columns)
    elif not isinstance(curve, FData):
        curve = _on_fitted_grid(curve, space, smoother, columns, given_order)
    readings = as_readings(curve, arrange=False)
    if readings.n_curves != 1 or readings.values.shape[1] != space.n_coordinates:
        raise ValueError(
            f"given has {readings.n_curves} curve(s) of {readings.values.shape[1]} "
            f"coordinate(s). Pass the next curve alone, with {space.n_coordinates}."
        )
    space.names.check_order(readings.names)
    if _are_different(readings.periods, period):
        own = period_label(readings.periods.label(0))
        raise ValueError(
            f"given is labelled {own}, but the next curve is "
            f"{period_label(period.label(0))}. Fit on the curves before {own}."
        )
    if smoother is not None and smoother.robust:
        readings = smoother._screen(readings, WITH_MISSING)
    return readings.points, readings.values


def _are_different(first: Periods, second: Periods) -> bool:
    """Tell whether two single periods are known to differ. A name tells nothing."""
    if first.index is None or second.index is None or first.calendar is None:
        return False
    return bool(first.calendar.spell and match_rows(second.index, first.index)[0] < 0)


def grid_order(X: object) -> Integers | None:
    """Return the rank of each point of an unsorted grid, and otherwise None."""
    if not isinstance(X, FDataGrid) or (np.diff(X.grid_points[0]) > 0).all():
        return None
    return np.argsort(np.argsort(X.grid_points[0]))


def _on_fitted_grid(
    curve: Any,
    space: FunctionSpace,
    smoother: CurveSmoother | None,
    columns: list[Any] | None,
    given_order: Integers | None,
) -> Any:
    """Put values that come without points on the grid of the fit."""
    if isinstance(curve, pd.DataFrame) and not isinstance(curve.columns, pd.RangeIndex):
        return curve
    values = np.atleast_2d(as_real(curve)).astype(float)
    if columns is not None and values.shape[1:] == (len(columns),):
        return pd.DataFrame(values, columns=pd.Index(columns))
    grids = None if smoother is None else smoother._fitted.full_curves
    own = space.points if isinstance(space, GridSpace) else np.empty(0)
    points = grids[0] if grids else own
    if values.shape[1] != len(points):
        raise ValueError(
            f"given has {values.shape[1]} values, and the curves' grid has {len(points)} "
            "points. Put NaN where nothing was read, or pass FDataGrid([values], points)."
        )
    if given_order is not None and len(given_order) == len(points):
        points = points[given_order]
    return space.on_grid(values, points)


def warn_if_far(values: Floats, extremes: Floats) -> None:
    """Warn of given readings that leave the fitted ones' range by more than its width."""
    low, high = extremes
    far = (values < 2 * low - high) | (values > 2 * high - low)
    if far.any():
        warn(
            f"given holds {values[far][0]:.10g}, far beyond every earlier reading. It was "
            "used as data. If it is a code or a fault, make it NaN.",
            OutlierWarning,
        )
