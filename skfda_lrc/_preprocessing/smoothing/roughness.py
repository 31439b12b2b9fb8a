"""The fixed penalty, built once for a basis."""

from __future__ import annotations

import numpy as np
from skfda.representation.basis import Basis

from ..._common import Floats
from ..._functional.cardinal import SplineBasis, as_spline
from ..._functional.quadrature import basis_rule

#: The weights of f^2, f'^2 and f''^2, with the domain taken as [0, 1]. The last
#: does the smoothing. The second makes a curve level off beyond its readings,
#: where f'' alone would carry its slope on; the first makes the penalty definite.
_WEIGHTS = (1.0, 25.0, 1.0)
#: A singular value under this share of the largest comes from a dependent basis.
_NEGLIGIBLE = 1e-11


def penalty_axes(basis: Basis) -> Floats:
    """Return rows of coefficients whose functions are orthonormal in the penalty."""
    penalty_factor = _penalty_factor(basis)
    sizes = np.linalg.norm(penalty_factor, axis=1, keepdims=True)
    sizes[sizes == 0] = 1
    vectors, scales, _ = np.linalg.svd(penalty_factor / sizes, full_matrices=False)
    usable = scales > _NEGLIGIBLE * scales[0]
    axes: Floats = (vectors / sizes)[:, usable].T / scales[usable, np.newaxis]
    return axes


def total_penalty(basis: Basis, coefficients: Floats) -> float:
    """Return the sum of the penalties of the functions with these columns."""
    penalty_factor = _penalty_factor(basis)
    return float(np.vdot(penalty_factor @ penalty_factor.T @ coefficients, coefficients))


def _penalty_factor(basis: Basis) -> Floats:
    """Return F such that the penalty of the coefficients c is |F' c|^2."""
    nodes, weights = basis_rule(basis)
    length = weights.sum()
    terms = [
        np.sqrt(factor * weights / length)
        * length**order
        * _derivative(basis, nodes, order)
        for order, factor in enumerate(_WEIGHTS)
    ]
    return np.hstack(terms)


def _derivative(basis: Basis, points: Floats, order: int) -> Floats:
    """Return the K x points derivatives of a scalar basis."""
    if isinstance(basis, SplineBasis):
        if order >= basis.order:  # Asked for these zeros, SciPy 1.14 corrupts its memory.
            return np.zeros((basis.n_basis, len(points)))
        return np.asarray(as_spline(basis, np.eye(basis.n_basis))(points, nu=order).T)
    if not order:
        return np.asarray(basis(points)[..., 0], dtype=float)
    try:
        return np.asarray(basis.derivative(order=order)(points)[..., 0], dtype=float)
    except (NotImplementedError, ValueError):
        return np.asarray(
            np.gradient(_derivative(basis, points, order - 1), points, axis=1)
        )
