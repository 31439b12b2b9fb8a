"""Functions of two or more arguments, whose Gram matrix is a Kronecker product."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator
from skfda.representation import FData, FDataBasis, FDataGrid
from skfda.representation.basis import TensorBasis
from skfda.representation.interpolation import SplineInterpolation

from .._common import SLACK, Flags, Floats, Integers, is_number
from .basis_space import BasisSpace
from .grid_space import GridSpace
from .limits import check_basis_size
from .names import Names
from .space import FunctionLike, FunctionSpace

#: Numerical. A surface in a basis is drawn on about so many cells.
_DISPLAY_CELLS = 60**2


def refuse_surfaces(what: str = "This") -> NoReturn:
    """Raise for a method that needs functions of one argument."""
    raise ValueError(
        f"{what} needs curves of one argument, and these are surfaces. Surfaces work in "
        "long_run_covariance, LongRunFPCA, seasonal_decompose, difference and the tests; "
        "evaluate an estimate with C(s, t). Otherwise take a slice along one argument, or "
        "go on with the scores of LongRunFPCA. Fill in empty cells beforehand."
    )


class SurfaceSpace(FunctionSpace):
    """Scalar functions on a box. Whatever needs a single argument is refused here.

    Attributes:
        axes: The points along each argument at which the functions are drawn.
        arguments: The name of each.
        settings: Keywords of the user's FData that functions in this space keep.
    """

    axes: list[Floats]
    arguments: tuple[str | None, ...]
    settings: Mapping[str, Any]

    @property
    def domain(self) -> NoReturn:  # type: ignore[override]
        """A surface has no interval."""
        refuse_surfaces()

    def display_points(self) -> NoReturn:
        refuse_surfaces()

    def end_values(self) -> NoReturn:
        refuse_surfaces()

    def to_bivariate(self, matrix: Floats) -> NoReturn:
        refuse_surfaces("cov_fdata")

    def for_penalty(self, coefficients: Floats) -> NoReturn:
        refuse_surfaces("A roughness penalty")

    def coordinate_of_each(self) -> Integers:
        return np.zeros(self.size, dtype=np.intp)

    def misfit(self, f: FunctionLike) -> float:
        return 0.0  # Only functions that the space holds are accepted.

    @abstractmethod
    def maps(self, coefficients: Floats) -> Floats:
        """Return the values on the axes' grid, with a first axis for the functions."""

    def cell_values(self, coefficients: Floats) -> Floats:
        return self.maps(coefficients).reshape(len(coefficients), -1, 1)

    def evaluate(self, coefficients: Floats, points: ArrayLike) -> Floats:
        at = np.atleast_2d(np.asarray(points, dtype=float))
        if at.shape[1:] != (len(self.axes),):
            raise ValueError(
                f"The points have shape {np.shape(points)}. Pass a row of {len(self.axes)} "
                "arguments for each point; C(s, t) forms every pair itself."
            )
        low, high = np.transpose([axis[[0, -1]] for axis in self.axes])
        slack = SLACK * (high - low)
        outside = ~((at >= low - slack) & (at <= high + slack)).all(axis=1)
        if outside.any():
            raise ValueError(
                f"The point {at[outside][0].tolist()} lies outside the surfaces' domain. "
                f"Use points from {low.tolist()} to {high.tolist()}."
            )
        return self._evaluate(coefficients, at.clip(low, high))

    def _labels(self, labels: Sequence[Any] | None) -> dict[str, Any]:
        return self.names.univariate() | {
            "argument_names": self.arguments,
            "sample_names": labels,
            **self.settings,
        }


class SurfaceGridSpace(SurfaceSpace):
    """Surfaces known by their values in the cells of a grid that are not masked."""

    def __init__(
        self,
        axes: list[Floats],
        weights: Floats,
        kept: Flags,
        names: Names,
        arguments: tuple[str | None, ...],
        settings: Mapping[str, Any],
    ) -> None:
        self.axes = axes
        self.settings = settings
        self.kept = kept
        self.names = names
        self.arguments = arguments
        self.gram_factor = np.sqrt(weights[kept])
        self.condition_numbers = np.ones(self.size)

    def __str__(self) -> str:
        shape = " x ".join(map(str, self.kept.shape))
        return f"a grid of {shape} cells, of which {self.size:,} have values"

    def from_orthonormal(self, coordinates: Floats) -> Floats:
        return coordinates / self.gram_factor

    def maps(self, coefficients: Floats) -> Floats:
        if self.size == self.kept.size:
            return coefficients.reshape(-1, *self.kept.shape)
        values = np.full((len(coefficients), *self.kept.shape), np.nan)
        values[:, self.kept] = coefficients
        return values

    def to_fdata(self, coefficients: Floats, labels: Sequence[Any] | None = None) -> FData:
        axes = [axis.copy() for axis in self.axes]
        values = self.maps(coefficients)[..., np.newaxis]
        return FDataGrid(values, axes, **self._labels(labels))

    def coefficients_of(self, f: FunctionLike) -> Floats:
        if is_number(f):
            return np.full((1, self.size), f, dtype=float)
        axes = [np.sort(axis) for axis in getattr(f, "grid_points", [])]
        if isinstance(f, FDataGrid) and f.dim_codomain == 1 and _same_axes(axes, self.axes):
            order = np.ix_(np.arange(len(f)), *map(np.argsort, f.grid_points))
            return np.asarray(f.data_matrix[order][:, self.kept, 0], dtype=float)
        raise ValueError(
            f"Pass a number, or an FDataGrid on the surfaces' own grid: {self}."
        )

    def sign_reference(self) -> Floats:
        tilts = [np.exp((axis - axis[0]) / (np.ptp(axis) or 1)) for axis in self.axes]
        return np.asarray(reduce(np.multiply.outer, tilts)[self.kept] * self.gram_factor)

    def for_screening(self, coefficients: Floats) -> tuple[FunctionSpace, Floats]:
        return _extremes(coefficients, self.names)

    def _matches(self, other: FunctionSpace) -> bool:
        if not isinstance(other, SurfaceGridSpace):
            return False
        is_unnamed = None in other.arguments + self.arguments
        return (
            _same_axes(other.axes, self.axes)
            and np.array_equal(other.kept, self.kept)
            and (is_unnamed or other.arguments == self.arguments)
        )

    def _evaluate(self, coefficients: Floats, points: Floats) -> Floats:
        """Interpolate linearly. A point is NaN only if a masked cell has weight there."""
        is_linear = self.settings.get("interpolation") in (None, SplineInterpolation())
        if not is_linear and self.kept.all():
            return np.asarray(self.to_fdata(coefficients)(points))
        maps = np.moveaxis(self.maps(coefficients), 0, -1)
        filled = np.where(self.kept[..., None], maps, 0)
        values = RegularGridInterpolator(self.axes, filled)(points)
        masked = RegularGridInterpolator(self.axes, 1.0 - self.kept)(points)
        values[masked > SLACK] = np.nan
        return np.asarray(values.T[..., np.newaxis])


class TensorSpace(SurfaceSpace):
    """Surfaces known by their coefficients in products of one basis for each argument."""

    def __init__(
        self,
        basis: TensorBasis,
        names: Names,
        arguments: tuple[str | None, ...],
        settings: Mapping[str, Any],
    ) -> None:
        check_basis_size(basis)
        self.basis = basis
        self.settings = settings
        self.names = names
        self.arguments = arguments
        self.factors = [BasisSpace(part) for part in basis.basis_list]
        count = round(_DISPLAY_CELLS ** (1 / len(self.factors)))
        self.axes = [np.linspace(*part.domain, count) for part in self.factors]
        self.gram_factor = _kronecker([part.gram_factor for part in self.factors])
        self.condition_numbers = _kronecker(
            [part.condition_numbers for part in self.factors]
        )

    def __str__(self) -> str:
        return f"a TensorBasis of {self.size} functions"

    def from_orthonormal(self, coordinates: Floats) -> Floats:
        inverses = [part.from_orthonormal(np.eye(part.size)) for part in self.factors]
        rows = self._along_axes(np.atleast_2d(coordinates), inverses)
        return rows.reshape(coordinates.shape)

    def maps(self, coefficients: Floats) -> Floats:
        return self._along_axes(coefficients, self._values(self.axes))

    def to_fdata(self, coefficients: Floats, labels: Sequence[Any] | None = None) -> FData:
        return FDataBasis(self.basis, coefficients, **self._labels(labels))

    def coefficients_of(self, f: FunctionLike) -> Floats:
        if isinstance(f, FDataBasis) and f.basis == self.basis:
            return np.array(f.coefficients, dtype=float)
        holds_constants = max(part.misfit(1.0) for part in self.factors) <= SLACK
        if not is_number(f) or (f and not holds_constants):
            raise ValueError(f"Pass an FDataBasis in the surfaces' own basis, {self}.")
        ones = _kronecker([part.coefficients_of(1.0) for part in self.factors])
        return np.asarray(ones * np.asarray(f))

    def sign_reference(self) -> Floats:
        return np.asarray(_kronecker([part.sign_reference() for part in self.factors]))

    def for_screening(self, coefficients: Floats) -> tuple[FunctionSpace, Floats]:
        blocks = np.array_split(coefficients, len(coefficients) // self.size + 1)
        parts = [
            _extremes(self.cell_values(block)[..., 0], self.names)
            for block in blocks
            if len(block)
        ]
        return parts[0][0], np.concatenate([rows for _, rows in parts])

    def _matches(self, other: FunctionSpace) -> bool:
        return isinstance(other, TensorSpace) and bool(other.basis == self.basis)

    def _evaluate(self, coefficients: Floats, points: Floats) -> Floats:
        products = np.ones((1, len(points)))
        for values in self._values(list(points.T)):
            products = (products[:, np.newaxis] * values).reshape(-1, len(points))
        return np.asarray(coefficients @ products)[..., np.newaxis]

    def _values(self, axes: list[Floats]) -> list[Floats]:
        """Return each argument's functions x points."""
        pairs = zip(self.factors, axes, strict=True)
        return [part.evaluate(np.eye(part.size), axis)[..., 0] for part, axis in pairs]

    def _along_axes(self, rows: Floats, matrices: list[Floats]) -> Floats:
        """Multiply rows by the Kronecker product of some matrices, without forming it."""
        values = rows.reshape(len(rows), *map(len, matrices))
        for matrix in matrices:
            values = np.tensordot(values, matrix, (1, 0))
        return values


def _kronecker(parts: list[Floats]) -> Floats:
    return reduce(lambda first, second: np.asarray(np.kron(first, second)), parts)


def _same_axes(ours: Sequence[Floats], theirs: Sequence[Floats]) -> bool:
    return len(ours) == len(theirs) and all(
        a.shape == b.shape and np.abs(a - b).max() <= SLACK * np.ptp(b)
        for a, b in zip(ours, theirs, strict=True)
    )


def _extremes(values: Floats, names: Names) -> tuple[FunctionSpace, Floats]:
    """Return each surface's least and greatest value, as a curve of two points.

    Cells that never vary are left out, or a fill value on land would hide one at sea.
    """
    varies = np.fmax.reduce(values) > np.fmin.reduce(values)
    if varies.any() and not varies.all():
        values = values[:, varies]
    rows = np.column_stack([values.min(axis=1), values.max(axis=1)])
    return GridSpace(np.arange(2.0), names=names), rows
