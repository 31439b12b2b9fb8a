"""Splines whose coefficients are their values at some points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import roots_legendre
from skfda.misc.operators import LinearDifferentialOperator, gram_matrix_optimization
from skfda.representation.basis import Basis, BSplineBasis

from .._common import Floats
from .._storage import Stored
from .gram import GramMatrix


class CardinalSplineBasis(Stored, Basis):
    """Combinations of B-splines, each of which is 1 at one node and 0 at the others.

    To cross gaps calmly the smoother needs more B-splines than the readings have points.
    Its curves fill only part of their span, which would make a regression on them
    singular. This basis spans just that part.

    Attributes:
        splines: The B-splines.
        weights: A column of their coefficients for each function.
        nodes: The points at which a curve's values are its coefficients.
    """

    def __init__(self, splines: BSplineBasis, weights: Floats, nodes: Floats) -> None:
        super().__init__(domain_range=splines.domain_range, n_basis=len(nodes))
        self.splines = splines
        self.weights = weights
        self.nodes = nodes

    @property
    def knots(self) -> tuple[float, ...]:
        """The knots of the B-splines."""
        return tuple(self.splines.knots)

    @property
    def order(self) -> int:
        """The order of the B-splines: 4 for cubic ones."""
        return int(self.splines.order)

    def rescale(self, domain_range: Any = None) -> CardinalSplineBasis:
        """Return the same functions, stretched to another domain."""
        splines = self.splines.rescale(domain_range)
        nodes = np.interp(self.nodes, self.domain_range[0], splines.domain_range[0])
        return CardinalSplineBasis(splines, self.weights, nodes)

    def _evaluate(self, eval_points: Floats) -> Floats:
        return np.asarray(as_spline(self, np.eye(self.n_basis))(eval_points[..., 0]).T)

    def _derivative_basis_and_coefs(self, coefs: Floats, order: int = 1) -> Any:
        return self.splines.derivative_basis_and_coefs(coefs @ self.weights.T, order)

    def gram_matrix(self) -> Floats:
        """Return the inner products of the functions."""
        return GramMatrix.of(_products(self, (1.0,)))

    def __eq__(self, other: object) -> bool:
        # Two fits on one grid have the same functions, up to rounding.
        return (
            isinstance(other, CardinalSplineBasis)
            and bool(self.splines == other.splines)
            and np.array_equal(self.nodes, other.nodes)
            and np.allclose(self.weights, other.weights, rtol=0, atol=1e-9)
        )

    def __hash__(self) -> int:
        return hash((self.splines, self.n_basis))

    def __repr__(self) -> str:
        return (
            f"CardinalSplineBasis(domain_range={self.domain_range}, n_basis={self.n_basis})"
        )


SplineBasis = BSplineBasis | CardinalSplineBasis


def as_spline(basis: SplineBasis, coefficients: Floats) -> BSpline:
    """Return SciPy's spline with these columns of coefficients.

    scikit-fda evaluates every B-spline at every point, and cannot differentiate one
    with repeated knots.
    """
    if isinstance(basis, CardinalSplineBasis):
        coefficients = basis.weights @ coefficients
    knots = np.pad(np.asarray(basis.knots, dtype=float), basis.order - 1, "edge")
    return BSpline(knots, coefficients, basis.order - 1)


def _products(basis: CardinalSplineBasis, multiples: Iterable[float]) -> Floats:
    """Return the inner products of the functions a_0 f + a_1 f' + a_2 f'' + ...

    Gauss's rule on each piece is exact, and far faster than scikit-fda's integrals.
    """
    nodes, weights = roots_legendre(basis.order)
    knots = np.unique(basis.knots)[:, np.newaxis]
    halves = np.diff(knots, axis=0) / 2
    points = np.ravel(knots[:-1] + halves * (nodes + 1))
    spline = as_spline(basis, np.eye(basis.n_basis))
    values = np.zeros((len(points), basis.n_basis))
    for order, multiple in zip(range(basis.order), multiples, strict=False):
        values += multiple * spline(points, nu=order)
    values *= np.sqrt(halves * weights).reshape(-1, 1)
    return values.T @ values


@gram_matrix_optimization.register
def _penalty_matrix(
    linear_operator: LinearDifferentialOperator, basis: CardinalSplineBasis
) -> Any:
    """Give scikit-fda's methods their roughness penalty, through its hook for new bases."""
    multiples = linear_operator.constant_weights()
    return NotImplemented if multiples is None else _products(basis, multiples)
