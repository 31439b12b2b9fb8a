"""The smoother of one coordinate, with a fixed roughness penalty."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from skfda.representation.basis import Basis

from .._common import Floats, Integers
from .._functional.cardinal import SplineBasis, as_spline
from .._functional.quadrature import basis_rule, basis_values
from .._input.layout import Layout
from .._storage import Stored
from .ridge import RidgePath, pooled_fit, ridge
from .scattered import equal_counts

#: Numerical. The constant is fitted at this many points for each function.
_POINTS_PER_FUNCTION = 8
#: Numerical. Stands for a parameter of 0, which would give 0 / 0.
_LEAST_PARAMETER = 1e-100
#: Tuned on curves with gaps. The weights of f^2, f'^2 and f''^2, with the domain taken as
#: [0, 1]. The last does the smoothing. The second makes a curve level off beyond its
#: readings, where f'' alone would carry its slope on; the first makes the penalty definite.
_WEIGHTS = (1.0, 25.0, 1.0)
#: Numerical. A singular value under this share of the largest shows a dependent basis.
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True)
class PenalizedFit(Stored):
    """A pooled mean, and a penalty on each curve's departure from it.

    Attributes:
        basis: The scalar basis of the curves.
        axes: Rows of coefficients whose functions are orthonormal in the penalty.
        mean: The coefficients of the mean curve.
        parameter: The weight of the penalty.
        variance: The variance of the noise.
    """

    basis: Basis
    axes: Floats
    mean: Floats
    parameter: float = math.nan
    variance: float = math.nan

    @classmethod
    def learn(cls, basis: Basis, layout: Layout, parameter: float | None) -> PenalizedFit:
        """Fit the mean, and choose the parameter by GCV unless it is given."""
        axes = penalty_axes(basis)
        # Start from the overall level, so that the penalty never pulls towards 0.
        points = np.linspace(*basis.domain_range[0], _POINTS_PER_FUNCTION * basis.n_basis)
        design = basis_values(basis, points, axes.T).T
        one = np.linalg.lstsq(design, np.ones(len(points)))[0] @ axes
        fit = cls(basis, axes, np.average(layout.values, weights=layout.repeats) * one)
        shape = pooled_fit(fit._batches(layout), len(layout.values))
        fit = replace(fit, mean=fit.mean + shape @ axes)
        problems = (batch[1:] for batch in fit._batches(layout))
        path = RidgePath.of(problems, len(layout.values))
        if parameter is None:
            parameter = path.best_parameter()
        total, freedom = path.residuals(max(parameter, _LEAST_PARAMETER))
        return replace(fit, parameter=parameter, variance=total / freedom)

    def smooth(self, layout: Layout) -> Floats:
        """Return the coefficients of each curve."""
        rows = np.empty((len(layout.curves), len(self.mean)))
        for curves, designs, values in self._batches(layout):
            rows[curves] = self.mean + ridge(designs, values, self.parameter) @ self.axes
        return rows

    def _batches(self, layout: Layout) -> Iterator[tuple[Integers, Floats, Floats]]:
        """Yield curves, their designs and their readings less the mean, both weighted."""
        columns = np.column_stack([self.axes.T, self.mean])
        for curves, cells in equal_counts(layout.counts, len(self.axes)):
            values = basis_values(self.basis, layout.arguments[cells].ravel(), columns)
            values = values.T.reshape(*cells.shape, -1)
            weights = np.sqrt(layout.repeats[cells])
            departures = layout.values[cells] - values[..., -1]
            yield curves, values[..., :-1] * weights[..., np.newaxis], departures * weights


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
        lower = _derivative(basis, points, order - 1)
        return np.asarray(np.gradient(lower, points, axis=1))
