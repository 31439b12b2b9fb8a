"""A roughness penalty, as a matrix P in orthonormal coordinates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import eigsh
from skfda.misc.operators import Identity

from .._common import ROUNDING, Floats, ignoring_warnings
from .._functional.grid_space import GridSpace, flatten_grid
from .._functional.quadrature import simpson_weights, weighted
from .._functional.space import FunctionSpace
from .._math.banded import BandedRows, as_banded, solve_banded_triangle

#: For some U with U'U = I + lambda P, these multiply rows by U^-1 and by its transpose.
Root: TypeAlias = tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]

#: Numerical. With more points than this, a penalty on a grid is kept as a banded matrix.
_FINE = 200
#: The most functions or points for any other penalty, whose cost is their cube.
_MOST_DENSE = 3000


def penalty_of(space: FunctionSpace, linear_operator: Any) -> DensePenalty | BandedPenalty:
    """Return the integral of the squared image under an operator."""
    space.display_points()  # Surfaces are refused here, before anything large is built.
    if isinstance(space, GridSpace) and len(space.points) > _FINE:
        banded = BandedPenalty.of(space, linear_operator)
        if banded is not None:
            return banded
    return DensePenalty.of(space, linear_operator)


@dataclass(frozen=True)
class DensePenalty:
    """The eigenvalues of P, and its eigenvectors as columns."""

    sizes: Floats
    axes: Floats

    @classmethod
    def of(cls, space: FunctionSpace, linear_operator: Any) -> DensePenalty:
        """Apply the operator to every function of the space."""
        # scikit-fda's penalty_matrix takes seconds for splines, and squares the rounding.
        identity = _identity(space)
        if isinstance(linear_operator, Identity | None):
            return cls(np.ones(space.size), identity)
        with _applying(space):
            functions, nodes, weights = space.for_penalty(space.from_orthonormal(identity))
            images = linear_operator(functions)
            if callable(images):
                images = images(nodes[:, np.newaxis])
            else:  # The operator gives numbers, such as the step between the ends.
                weights = np.ones(1)
            images = np.reshape(images, (space.size, len(weights), -1))
        if not images.any():
            raise ValueError(
                f"The penalty is zero for every curve in {space}, so it would do nothing. "
                "Penalise a lower derivative, use smoother splines, or omit regularization."
            )
        triangle = np.linalg.qr(weighted(images, weights).T, mode="r")
        _, roots, axes = np.linalg.svd(triangle)
        roots = np.pad(roots, (0, space.size - len(roots)))
        return cls(np.where(roots > ROUNDING * roots[0], roots**2, 0), axes.T)

    @classmethod
    def of_matrix(cls, space: FunctionSpace, regularization: Any) -> DensePenalty:
        """Take the matrix that a penalty gives for the basis, as scikit-fda's FPCA does."""
        space.display_points()  # Surfaces are refused here.
        identity = _identity(space)
        functions = space.to_fdata(identity)
        matrix = regularization.penalty_matrix(getattr(functions, "basis", functions))
        rows = space.from_orthonormal(identity)
        sizes, axes = np.linalg.eigh(rows @ matrix @ rows.T)
        return cls(np.maximum(sizes, 0), axes)

    def extremes(self) -> tuple[float, float]:
        """Return the least positive eigenvalue, and the largest."""
        return float(self.sizes[self.sizes > 0].min()), float(self.sizes.max())

    def root(self, weight: float) -> Root:
        """Return the factor for this lambda."""
        inverse = self.axes / np.sqrt(1 + weight * self.sizes)
        return (lambda rows: rows @ inverse), (lambda rows: rows @ inverse.T)


@dataclass(frozen=True)
class BandedPenalty:
    """P = D'D, for finite differences D.

    Attributes:
        matrix: D.
        rows: Its rows, ready to be factored.
        parabola: A unit function that is nearly the smoothest that has any curvature.
    """

    matrix: scipy.sparse.csr_array
    rows: BandedRows
    parabola: Floats

    @classmethod
    def of(cls, space: GridSpace, linear_operator: Any) -> BandedPenalty | None:
        """Return the penalty, or None if the operator is not local."""
        points = space.points
        weights = simpson_weights(points)
        if weights.min() <= 0:  # So uneven a grid is penalised through splines.
            return None

        def apply(rows: Floats) -> Floats:
            if isinstance(linear_operator, Identity | None):
                return rows
            with _applying(space):
                images = linear_operator(space.to_fdata(space.from_orthonormal(rows)))
                if not callable(images):
                    return np.ones(rows.shape)
                values = images(points[:, np.newaxis]).reshape(len(rows), len(points), -1)
            return flatten_grid(values * np.sqrt(weights)[:, np.newaxis])

        matrix = as_banded(apply, space.size)
        if matrix is None or not matrix.nnz:
            return None
        x = 2 * (points - points[0]) / np.ptp(points) - 1
        parabola = space.to_orthonormal(np.tile(3 * x**2 - 1, space.n_coordinates))
        return cls(matrix, BandedRows.of(matrix), parabola / np.linalg.norm(parabola))

    def extremes(self) -> tuple[float, float]:
        """Return about the least positive eigenvalue of a curvature, and the largest."""
        start = (-1.0) ** np.arange(self.rows.size)
        products = self.matrix.T @ self.matrix
        (largest,) = eigsh(products, 1, v0=start, tol=1e-6, return_eigenvectors=False)
        return float(np.sum((self.matrix @ self.parabola) ** 2)), float(largest)

    def root(self, weight: float) -> Root:
        """Return the factor for this lambda."""
        solve = partial(solve_banded_triangle, self.rows.triangle(weight))
        return partial(solve, transposed=True), partial(solve, transposed=False)


def _identity(space: FunctionSpace) -> Floats:
    if space.size > _MOST_DENSE:
        raise ValueError(
            f"This penalty needs a full matrix, and so at most {_MOST_DENSE:,} functions "
            f"or points; got {space}. Use a smaller basis, or on an even grid a "
            "LinearDifferentialOperator."
        )
    return np.eye(space.size)


@contextmanager
def _applying(space: FunctionSpace) -> Iterator[None]:
    """Explain an error of scikit-fda's, while it applies an operator."""
    try:
        # scikit-fda causes this deprecation, and a user can do nothing about it.
        with ignoring_warnings(Warning, message="FinDiff is deprecated"):
            yield
    except (ValueError, IndexError, TypeError, NotImplementedError) as error:
        raise ValueError(
            f"scikit-fda cannot apply the penalty's operator on {space}: {error}. Put "
            "the curves in cubic splines with CurveSmoother, or omit regularization."
        ) from error
