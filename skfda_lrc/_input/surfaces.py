"""Series of surfaces: grids of two or more arguments, with masks and weights."""

from __future__ import annotations

from functools import reduce
from typing import NoReturn

import numpy as np
from skfda.representation import FData, FDataBasis, FDataGrid
from skfda.representation.basis import TensorBasis

from .._calendar.periods import Periods
from .._common import Flags, Floats
from .._functional.names import Names
from .._functional.quadrature import QuadratureLike, checked_weights, grid_weights
from .._functional.space import FunctionSpace
from .._functional.surface_spaces import SurfaceGridSpace, TensorSpace


def read_surfaces(X: FData, quadrature: QuadratureLike) -> tuple[FunctionSpace, Floats]:
    """Return the space and the rows of coefficients."""
    if X.dim_codomain != 1:
        raise ValueError(
            f"The surfaces have {X.dim_codomain} coordinates, and must have one. Pass one "
            "at a time, as X.coordinates[0]."
        )
    if isinstance(X, FDataGrid):
        return _read_grid(X, quadrature)
    assert isinstance(X, FDataBasis)
    if not isinstance(X.basis, TensorBasis):
        raise ValueError(
            f"Surfaces in a {type(X.basis).__name__} are not supported. Put them in a "
            "TensorBasis, or on a grid with X.to_grid(points)."
        )
    settings = {"extrapolation": X.extrapolation}
    space = TensorSpace(X.basis, Names.of(X), tuple(X.argument_names), settings)
    return space, X.coefficients


def _read_grid(X: FDataGrid, quadrature: QuadratureLike) -> tuple[FunctionSpace, Floats]:
    values = X.data_matrix[..., 0]
    if np.ma.isMaskedArray(values):
        values = np.where(np.ma.getmaskarray(values), np.nan, np.ma.getdata(values))
    if values.dtype.kind not in "biuf":
        raise TypeError(f"The surfaces have the dtype {values.dtype}. Pass real numbers.")
    axes = [np.sort(np.asarray(axis, dtype=float)) for axis in X.grid_points]
    if not all(np.isfinite(axis).all() and np.diff(axis).all() for axis in axes):
        raise ValueError("An axis has repeated or missing points. Average or drop them.")
    for k, given in enumerate(X.grid_points, 1):
        if (np.diff(given) < 0).any():
            values = values.take(np.argsort(given), axis=k)
    kept = _cells_with_values(X, values, axes)
    if isinstance(quadrature, str):
        along_axes = [grid_weights(axis, quadrature) for axis in axes]
        weights = reduce(np.multiply.outer, along_axes)
    else:
        orders = list(map(np.argsort, X.grid_points))
        used = kept[np.ix_(*map(np.argsort, orders))]
        weights = checked_weights(quadrature, kept.shape, used)[np.ix_(*orders)]
    rows = values.reshape(len(values), -1)
    if not kept.all():
        rows = rows.compress(kept.ravel(), axis=1)
    settings = {
        "domain_range": [
            (min(low, axis[0]), max(high, axis[-1]))
            for (low, high), axis in zip(X.domain_range, axes, strict=True)
        ],
        "interpolation": X.interpolation,
        "extrapolation": X.extrapolation,
    }
    arguments = tuple(X.argument_names)
    return SurfaceGridSpace(axes, weights, kept, Names.of(X), arguments, settings), rows


def _cells_with_values(X: FDataGrid, values: Floats, axes: list[Floats]) -> Flags:
    """Flag the cells that are not always empty, and raise if one is empty at times."""
    empty = np.isnan(values)
    present = ~empty.reshape(len(values), -1).all(axis=1)
    kept = ~empty.all(axis=0)
    if not kept.any():
        raise ValueError("No cell of the surfaces has a value. Check the input.")
    at_times = kept & empty.any(axis=0, where=present.reshape(-1, *[1] * len(axes)))
    if at_times.any():
        cell = np.argwhere(at_times)[0]
        names = [name or f"argument {k}" for k, name in enumerate(X.argument_names)]
        place = ", ".join(
            f"{n} = {a[i]:g}" for n, a, i in zip(names, axes, cell, strict=True)
        )
        first = int(np.argmax(present & empty[(slice(None), *cell)]))
        where = f"at {place} in surface {Periods.of(X.sample_names).describe(first)}"
        time = getattr(X, "time_dimension", "time")
        refuse_cells_empty_at_times(int(at_times.sum()), where, time)
    return np.asarray(kept)


def refuse_cells_empty_at_times(count: int, where: str, time: object) -> NoReturn:
    """Raise for cells that only some maps lack, as under a cloud."""
    raise ValueError(
        f"{count:,} cell(s) are empty at some times only, such as one {where}. Fill them "
        "in, or make them NaN at every time to leave them out. For a DataArray, pass "
        f"X.where(X.dropna({time!r}, how='all').notnull().all({time!r}))."
    )
