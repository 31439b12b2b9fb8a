"""Raw readings: the input of smoothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FDataBasis, FDataGrid, FDataIrregular

from .._common import Flags, Floats, Integers
from .._functional.names import Names
from .._math.sums.chunks import refuse_chunked
from .coefficients import CurvesLike, as_coefficients, as_real, check_univariate
from .containers import as_pandas
from .wide_table import read_wide_table


@dataclass(frozen=True)
class Readings:
    """Values at points, grouped by curve.

    Attributes:
        curves: The curve of each reading, in increasing order.
        points: The argument of each.
        values: Readings x coordinates. Some, but not all, of a row may be NaN.
        labels: The name of each curve, empty ones included.
        domain: The curves' domain.
        names: The names that results inherit.
        changes: Why a table's rows were moved or added to, if they were, with the remedy.
    """

    curves: Integers
    points: Floats
    values: Floats
    labels: Sequence[Any]
    domain: tuple[float, float]
    names: Names
    changes: str | None = None

    @property
    def n_curves(self) -> int:
        """The number of curves, empty ones included."""
        return len(self.labels)

    def counts(self) -> Integers:
        """Return how many values each curve has, in all its coordinates."""
        read = np.sum(~np.isnan(self.values), axis=1)
        return np.bincount(self.curves, read, self.n_curves).astype(np.intp)

    def select(self, wanted: Flags) -> Readings:
        """Return the readings of the flagged curves. The others stay, empty."""
        if wanted.all():
            return self
        kept = wanted[self.curves]
        curves, points, values = self.curves[kept], self.points[kept], self.values[kept]
        return replace(self, curves=curves, points=points, values=values)


def as_readings(
    X: CurvesLike, *, arrange: bool = True, close_fold: bool = False
) -> Readings:
    """Read irregular curves, or a grid, table or array with NaN.

    Without ``arrange``, a table's rows stay as they are. With ``close_fold``, the gap that
    cross-validation leaves in a table is closed.
    """
    refuse_chunked(X, "Smoothing")
    if isinstance(X, FDataBasis):
        raise TypeError(
            "X is already in a basis. Pass the raw readings, or X.to_grid(points)."
        )
    names, changes = None, None
    with as_pandas(X) as frame:
        if isinstance(frame, pd.DataFrame):
            table = read_wide_table(frame, arrange=arrange, close_fold=close_fold)
            X, names, changes = table.curves, table.names, table.arrangement.changes()
    if not isinstance(X, FDataGrid | FDataIrregular):
        data = as_coefficients(X)
        X, names = data.space.to_fdata(data.rows.astype(float)), data.space.names
    check_univariate(X)
    if isinstance(X, FDataIrregular):
        starts = X.start_indices.astype(np.intp)
        counts = np.diff(starts, append=len(X.points))
        points, values = X.points[:, 0], as_real(X.values)
    else:
        assert isinstance(X, FDataGrid)
        counts = np.full(len(X), len(X.grid_points[0]))
        points = np.tile(X.grid_points[0], len(X))
        values = as_real(X.data_matrix).reshape(len(points), X.dim_codomain)
    read, curves = ~np.isnan(values).all(axis=1), np.repeat(np.arange(len(X)), counts)
    if not read.all():
        curves, points, values = curves[read], points[read], values[read]
    points, values = np.asarray(points, dtype=float), np.asarray(values, dtype=float)
    faulty = np.isinf(values).any(axis=1) | ~np.isfinite(points)
    if faulty.any():
        raise ValueError(
            f"Curve {curves[faulty][0]} has an infinite value, or a reading at a missing "
            "point. Correct it, or set the value to NaN."
        )
    low, high = X.domain_range[0]
    domain = float(points.min(initial=low)), float(points.max(initial=high))
    names = names or Names.of(X)
    return Readings(curves, points, values, X.sample_names, domain, names, changes)
