"""The function space of curves in a basis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from skfda.representation import FData, FDataBasis
from skfda.representation.basis import Basis, TensorBasis, VectorValuedBasis

from .._common import EPSILON, ROUNDING, Floats, Integers
from .cardinal import SplineBasis
from .limits import check_basis_size
from .names import Names
from .quadrature import basis_rule, basis_values, break_points, gauss_rule, weighted
from .space import FunctionLike, FunctionSpace
from .stretches import Stretches

_PLOT_POINTS = 201
#: Plots have 201 points, or 4 for each function if that is more.
_PLOT_POINTS_PER_FUNCTION = 4
#: On a domain that starts at 0, a logarithmic axis starts at this share of its end.
_LOG_START = 1e-3
#: Numerical. Projections integrate over at least 32 panels of 12 nodes.
_FEWEST_PANELS = 32
_NODES_PER_PANEL = 12


class BasisSpace(FunctionSpace):
    """Curves known by their coefficients in a basis."""

    def __init__(
        self,
        basis: Basis,
        names: Names | None = None,
        extrapolation: Any = None,
        stretches: Stretches | None = None,
    ) -> None:
        check_basis_size(basis)
        self._extrapolation = extrapolation
        self.stretches = stretches or Stretches()
        self.basis = basis.copy()
        self.names = names or Names(coordinates=(None,) * basis.dim_codomain)
        low, high = basis.domain_range[0]
        self.domain = float(low), float(high)
        # Factoring the weighted values, and not the Gram matrix that is their
        # square, keeps twice the digits when the basis is nearly dependent.
        nodes, weights = basis_rule(basis)
        design = weighted(_values(basis, nodes), weights)
        lengths = np.linalg.norm(design, axis=1, keepdims=True)
        lengths[lengths == 0] = lengths.max()
        triangle = np.asarray(np.linalg.qr((design / lengths).T, mode="r"))
        rotation, found, _ = np.linalg.svd(triangle.T)
        scales = np.maximum(np.pad(found, (0, len(design) - len(found))), EPSILON)
        self.gram_factor = lengths * rotation * scales
        self.condition_numbers = scales[0] / scales
        self._inverse_gram_factor: Floats = (rotation / lengths / scales).T

    def __str__(self) -> str:
        low, high = self.domain
        kind = type(self.basis).__name__
        return f"a {kind} of {self.size} functions on [{low:g}, {high:g}]"

    def from_orthonormal(self, coordinates: Floats) -> Floats:
        return coordinates @ self._inverse_gram_factor

    def to_fdata(self, coefficients: Floats, labels: Sequence[Any] | None = None) -> FData:
        return FDataBasis(
            self.basis,
            coefficients,
            sample_names=labels,
            extrapolation=self._extrapolation,
            **self.names.univariate(),
        )

    def to_bivariate(self, matrix: Floats) -> FData:
        if isinstance(self.basis, VectorValuedBasis):
            parts = list(self.basis.basis_list)
            ends = np.cumsum([part.n_basis for part in parts])[:-1]
            blocks = [b for row in np.vsplit(matrix, ends) for b in np.hsplit(row, ends)]
        elif self.n_coordinates == 1:
            parts = [self.basis]
            blocks = [matrix]
        else:
            raise ValueError(
                f"scikit-fda has no tensor basis for a vector-valued "
                f"{type(self.basis).__name__}. Evaluate C(s, t), or put the curves "
                "in a VectorValuedBasis."
            )
        tensors = [TensorBasis([a, b]) for a in parts for b in parts]
        return FDataBasis(
            tensors[0] if len(tensors) == 1 else VectorValuedBasis(tensors),
            np.concatenate([block.ravel() for block in blocks]),
            extrapolation=self._extrapolation,
            **self.names.bivariate(),
        )

    def coefficients_of(self, f: FunctionLike) -> Floats:
        if isinstance(f, FDataBasis) and self._has_basis(f.basis):
            return np.array(f.coefficients, dtype=float)
        breaks = np.append(break_points(self.basis), break_points(f))
        nodes, weights = gauss_rule(
            self.domain, breaks, max(self.size, _FEWEST_PANELS), _NODES_PER_PANEL
        )
        usable = self._inverse_gram_factor[self.condition_numbers < 1 / ROUNDING]
        functions = usable @ weighted(_values(self.basis, nodes), weights)
        targets = weighted(self._sample(f, nodes), weights)
        # The functions are orthonormal up to rounding, which the solve removes.
        scores = np.linalg.solve(functions @ functions.T, functions @ targets.T)
        return np.asarray(scores.T @ usable, dtype=float)

    @property
    def is_local(self) -> bool:
        parts = getattr(self.basis, "basis_list", [self.basis])
        return all(isinstance(part, SplineBasis) for part in parts)

    def coordinate_of_each(self) -> Integers:
        # Only a VectorValuedBasis keeps its coordinates apart. In any other basis, all
        # coefficients count as those of the first coordinate.
        parts = [self.basis]
        if isinstance(self.basis, VectorValuedBasis):
            parts = list(self.basis.basis_list)
        return np.repeat(np.arange(len(parts)), [part.n_basis for part in parts])

    def end_values(self) -> Floats:
        return self.evaluate(self._inverse_gram_factor, self.domain[1])[:, 0]

    def for_penalty(self, coefficients: Floats) -> tuple[FData, Floats, Floats]:
        return self.to_fdata(coefficients), *basis_rule(self.basis)

    def _matches(self, other: FunctionSpace) -> bool:
        return isinstance(other, BasisSpace) and self._has_basis(other.basis)

    def _has_basis(self, basis: Basis) -> bool:
        # scikit-fda calls finite element bases equal whatever their vertices.
        same_breaks = np.array_equal(break_points(basis), break_points(self.basis))
        return same_breaks and bool(basis == self.basis)

    def display_points(self) -> Floats:
        count = max(_PLOT_POINTS, _PLOT_POINTS_PER_FUNCTION * self.size + 1)
        return np.linspace(*self.domain, count)

    def line_points(self) -> Floats:
        low, high = self.domain
        even = self.display_points()
        if low < 0:
            return even
        return np.union1d(even, np.geomspace(low or _LOG_START * high, high, len(even)))


def _values(basis: Basis, points: Floats) -> Floats:
    """Return functions x points x coordinates. Scalar splines have a faster route."""
    if basis.dim_codomain == 1:
        return basis_values(basis, points)[..., np.newaxis]
    return np.asarray(basis(points))
