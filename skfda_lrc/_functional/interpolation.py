"""Interpolation where scikit-fda's own falls short.

It cannot evaluate an unsorted grid. For two arguments it lacks some orders, and solves for
the others only to an absolute 1e-6. A NaN also spoils the grid point before it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from skfda.representation import FData, FDataGrid
from skfda.representation.interpolation import SplineInterpolation

from .._common import Floats, Integers
from .._math.sums.blocks import block_length
from .._storage import Stored


class AxisInterpolation(Stored, SplineInterpolation):
    """Spline interpolation along each argument in turn, on a grid in any order."""

    @classmethod
    def like(cls, interpolation: Any) -> Any:
        """Return the counterpart of a spline interpolation, and any other kind as it is."""
        if not isinstance(interpolation, SplineInterpolation):
            return interpolation
        return cls(interpolation.interpolation_order, monotone=interpolation.monotone)

    def _evaluate(self, fdata: Any, eval_points: ArrayLike, *, aligned: bool = True) -> Any:
        if not aligned:
            pairs = zip(fdata, np.asarray(eval_points), strict=True)
            return np.concatenate([self._evaluate(*pair) for pair in pairs])
        points = np.reshape(eval_points, (-1, fdata.dim_domain))
        orders = [np.argsort(grid) for grid in fdata.grid_points]
        grids = [grid[order] for grid, order in zip(fdata.grid_points, orders, strict=True)]
        values = fdata.data_matrix[np.ix_(np.arange(len(fdata)), *orders)]
        if fdata.dim_domain == 1:
            return self._along(values, grids[0], points[:, 0])
        parts = []
        for part in np.array_split(points, len(points) // block_length(len(grids[0])) + 1):
            left, right = (
                self._along(np.eye(len(grid)), grid, at)[..., 0]
                for grid, at in zip(grids, part.T, strict=True)
            )
            along_second = np.tensordot(values, right, (2, 0))
            parts.append(np.einsum("nsdp,sp->npd", along_second, left))
        return np.concatenate(parts, axis=1)

    def _along(self, values: Floats, grid: Floats, at: Floats) -> Floats:
        plain = SplineInterpolation(self.interpolation_order, monotone=self.monotone)
        return np.asarray(FDataGrid(values, [grid], interpolation=plain)(at), dtype=float)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SplineInterpolation) and vars(other) == vars(self)


class GapInterpolation(AxisInterpolation):
    """Straight lines between grid points, which keep their values beside a NaN."""

    def _along(self, values: Floats, grid: Floats, at: Floats) -> Floats:
        return np.apply_along_axis(lambda curve: np.interp(at, grid, curve), 1, values)


def on_given_grid(f: FData, given_order: Integers | None) -> FData:
    """Return functions with their grid in the order in which the user's points came."""
    if given_order is None or not isinstance(f, FDataGrid):
        return f
    return f.copy(
        data_matrix=f.data_matrix[np.ix_(np.arange(len(f)), *[given_order] * f.dim_domain)],
        grid_points=[grid[given_order] for grid in f.grid_points],
        interpolation=AxisInterpolation.like(f.interpolation),
    )
