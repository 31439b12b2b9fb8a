"""The function space of curves on a grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline
from skfda.representation import FData, FDataBasis, FDataGrid
from skfda.representation.basis import BSplineBasis, VectorValuedBasis
from skfda.representation.interpolation import SplineInterpolation

from .._common import ROUNDING, Floats, Integers
from .interpolation import AxisInterpolation
from .names import Names
from .quadrature import (
    QuadratureLike,
    basis_rule,
    checked_weights,
    grid_weights,
    simpson_weights,
)
from .space import FunctionLike, FunctionSpace


class GridSpace(FunctionSpace):
    """Curves known by their values at increasing points."""

    def __init__(
        self,
        points: Floats,
        quadrature: QuadratureLike = "trapezoid",
        names: Names | None = None,
        settings: dict[str, Any] | None = None,
    ) -> None:
        self.points = points
        self.names = names or Names()
        self.domain = float(points[0]), float(points[-1])
        if isinstance(quadrature, str):
            weights = grid_weights(points, quadrature)
        else:
            weights = checked_weights(quadrature, points.shape)
        self.gram_factor = np.tile(np.sqrt(weights), self.n_coordinates)
        self.condition_numbers = np.ones(self.size)
        # Keywords of the user's FDataGrid that curves in this space keep.
        self._settings = settings or {}

    def __str__(self) -> str:
        low, high = self.domain
        return f"a grid of {len(self.points)} points on [{low:g}, {high:g}]"

    def from_orthonormal(self, coordinates: Floats) -> Floats:
        return coordinates / self.gram_factor

    def to_fdata(self, coefficients: Floats, labels: Sequence[Any] | None = None) -> FData:
        values = coefficients.reshape(-1, self.n_coordinates, len(self.points))
        return FDataGrid(
            values.transpose(0, 2, 1),
            [self.points.copy()],
            sample_names=labels,
            **self._settings,
            **self.names.univariate(),
        )

    def to_bivariate(self, matrix: Floats) -> FData:
        d = self.n_coordinates
        p = len(self.points)
        values = matrix.reshape(d, p, d, p).transpose(1, 3, 0, 2).reshape(1, p, p, -1)
        grid = [self.points.copy(), self.points.copy()]
        settings = dict(self._settings)
        if settings:
            settings["domain_range"] = [settings["domain_range"]] * 2
            if settings["interpolation"] != SplineInterpolation():
                given = settings["interpolation"]
                settings["interpolation"] = AxisInterpolation.like(given)
        return FDataGrid(values, grid, **settings, **self.names.bivariate())

    def coefficients_of(self, f: FunctionLike) -> Floats:
        return flatten_grid(self._sample(f, self.points))

    @property
    def is_local(self) -> bool:
        return True

    def from_values(self, values: Floats) -> Floats:
        return flatten_grid(values)

    def coordinate_of_each(self) -> Integers:
        return np.repeat(np.arange(self.n_coordinates), len(self.points))

    def end_values(self) -> Floats:
        lasts = len(self.points) * np.arange(1, self.n_coordinates + 1) - 1
        picks_last = np.equal.outer(np.arange(self.size), lasts)
        return np.asarray(picks_last / self.gram_factor[lasts])

    def for_penalty(self, coefficients: Floats) -> tuple[FData, Floats, Floats]:
        weights = simpson_weights(self.points)
        if weights.min() > 0:  # This is scikit-fda's penalty.
            return self.to_fdata(coefficients), self.points, weights
        # On so uneven a grid, scikit-fda's finite differences also overlook some zigzags.
        # So the penalty is that of the cubic spline through the points.
        values = coefficients.reshape(-1, self.n_coordinates, len(self.points))
        spline = make_interp_spline(self.points, values, axis=2)
        scalar = BSplineBasis(knots=np.unique(spline.t).tolist())
        basis = VectorValuedBasis([scalar] * self.n_coordinates)
        rows = np.moveaxis(spline.c, 0, 2).reshape(len(values), -1)
        return FDataBasis(basis, rows), *basis_rule(scalar)

    def _matches(self, other: FunctionSpace) -> bool:
        if not (isinstance(other, GridSpace) and other.points.shape == self.points.shape):
            return False
        slack = ROUNDING * (self.domain[1] - self.domain[0])
        distance = np.abs(other.points - self.points).max()
        return other.size == self.size and bool(distance <= slack)

    def display_points(self) -> Floats:
        return self.points.copy()

    def _evaluate(self, coefficients: Floats, points: Floats) -> Floats:
        nearest = np.searchsorted(self.points, points)
        if not np.array_equal(self.points[nearest], points):
            return super()._evaluate(coefficients, points)
        values = coefficients.reshape(-1, self.n_coordinates, len(self.points))
        return values[:, :, nearest].transpose(0, 2, 1)


def flatten_grid(values: Floats) -> Floats:
    """Turn curves x points x coordinates into rows of coefficients."""
    n_curves, n_points, n_coordinates = values.shape
    return values.transpose(0, 2, 1).reshape(n_curves, n_points * n_coordinates)
