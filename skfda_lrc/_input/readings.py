"""Raw readings: the input of smoothing."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from skfda.representation import FData, FDataBasis, FDataGrid, FDataIrregular

from .._calendar.periods import Periods
from .._common import Flags, Floats, Integers
from .._functional.names import Names
from .._functional.surface_spaces import refuse_surfaces
from .._math.sums.chunks import refuse_chunked
from .coefficients import CurvesLike, as_coefficients, as_real
from .layout import Layout
from .named_curves import periods_of_curves
from .smoothed import SmoothedCurves, names_of
from .tables.containers import as_pandas, without_column
from .tables.rows import counts_rows
from .tables.wide_table import read_wide_table


@dataclass(frozen=True)
class Readings:
    """Values at points, grouped by curve.

    Attributes:
        curves: The curve of each reading, in increasing order.
        points: The argument of each.
        values: Readings x coordinates. Some, but not all, of a row may be NaN.
        periods: The period of each curve, empty ones included.
        domain: The curves' domain.
        names: The names that results inherit.
    """

    curves: Integers
    points: Floats
    values: Floats
    periods: Periods
    domain: tuple[float, float]
    names: Names

    @property
    def n_curves(self) -> int:
        """The number of curves, empty ones included."""
        return len(self.periods)

    @cached_property
    def layouts(self) -> list[Layout]:
        """Where each coordinate was read."""
        return [Layout.of(self.curves, self.points, values) for values in self.values.T]

    def counts(self) -> Integers:
        """Return how many values each curve has, in all its coordinates."""
        read = np.sum(~np.isnan(self.values), axis=1)
        return np.bincount(self.curves, read, self.n_curves).astype(np.intp)

    def select(self, wanted: Flags) -> Readings:
        """Return the readings of the flagged curves. The others stay, empty."""
        if wanted.all():
            return self
        kept = wanted[self.curves]
        curves = self.curves[kept]
        points = self.points[kept]
        values = self.values[kept]
        return replace(self, curves=curves, points=points, values=values)

    def arranged(self, periods: Periods) -> Readings:
        """Return the readings with their curves in the places of other periods."""
        if periods.places is None:
            return replace(self, periods=periods)
        curves = periods.places[self.curves]
        order = np.argsort(curves, kind="stable")
        points = self.points[order]
        values = self.values[order]
        return replace(
            self, curves=curves[order], points=points, values=values, periods=periods
        )

    def to_fdata(self) -> FDataIrregular:
        """Return the readings as irregular curves."""
        return FDataIrregular(
            np.searchsorted(self.curves, np.arange(self.n_curves)),
            self.points,
            self.values,
            domain_range=self.domain,
            sample_names=self.periods.names(),
            **self.names.univariate(),
        )


def as_readings(X: CurvesLike, *, arrange: bool | Literal["tables"] = True) -> Readings:
    """Read irregular curves, or a grid, table or array with NaN.

    Curves that were smoothed give the readings that they were smoothed from.

    Without ``arrange``, labelled curves are not put in time order, and gaps get no places.
    With ``"tables"``, that is done only for a table whose index is more than row numbers.
    """
    refuse_chunked(X, "Smoothing")
    X = without_column(X)
    if isinstance(X, FData) and X.dim_domain > 1:
        refuse_surfaces("Smoothing, like anything else that takes readings,")
    if isinstance(X, SmoothedCurves) and (raw := X.readings) is not None:
        X = raw
    if isinstance(X, FDataBasis):
        raise TypeError(
            "X is already in a basis. Pass the raw readings, or X.to_grid(points)."
        )
    with as_pandas(X) as frame:
        if isinstance(frame, pd.DataFrame):
            wanted = arrange is True or (bool(arrange) and not counts_rows(frame.index))
            table = read_wide_table(frame, arrange=wanted)
            return readings_of(table.curves, table.periods, table.names)
    if isinstance(X, FDataGrid | FDataIrregular):
        periods = periods_of_curves(X, arrange is True)
        return readings_of(X, periods, names_of(X)).arranged(periods)
    data = as_coefficients(X)
    curves = data.space.to_fdata(data.rows.astype(float))
    return readings_of(curves, data.periods, data.space.names)


def readings_of(X: FData, periods: Periods, names: Names) -> Readings:
    """Return the values of irregular curves or of a grid, each curve where it stands."""
    if isinstance(X, FDataIrregular):
        starts = X.start_indices.astype(np.intp)
        counts = np.diff(starts, append=len(X.points))
        points = X.points[:, 0]
        values = as_real(X.values)
    else:
        assert isinstance(X, FDataGrid)
        counts = np.full(len(X), len(X.grid_points[0]))
        points = np.tile(X.grid_points[0], len(X))
        values = as_real(X.data_matrix).reshape(len(points), X.dim_codomain)
    read = ~np.isnan(values).all(axis=1)
    curves = np.repeat(np.arange(len(X)), counts)
    if not read.all():
        curves = curves[read]
        points = points[read]
        values = values[read]
    points = np.asarray(points, dtype=float)
    values = np.asarray(values, dtype=float)
    faulty = np.isinf(values).any(axis=1) | ~np.isfinite(points)
    if faulty.any():
        raise ValueError(
            f"Curve {curves[faulty][0]} has an infinite value, or a reading at a missing "
            "point. Correct it, or set the value to NaN."
        )
    low, high = X.domain_range[0]
    domain = float(points.min(initial=low)), float(points.max(initial=high))
    return Readings(curves, points, values, periods, domain, names)
