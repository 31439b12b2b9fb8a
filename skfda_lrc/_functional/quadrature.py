"""Quadrature rules: for grids, and for the products of basis functions."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import simpson
from scipy.special import roots_legendre
from skfda.representation import FDataBasis, FDataGrid
from skfda.representation.basis import (
    Basis,
    CustomBasis,
    FiniteElementBasis,
    VectorValuedBasis,
)

from .._common import SQRT_TINY, Flags, Floats, check_choice, warn
from ..exceptions import AccuracyWarning
from .cardinal import SplineBasis, as_spline

#: The name of a rule, or each grid point's weight.
QuadratureLike: TypeAlias = str | ArrayLike

#: Numerical. The cosine of 90 degrees in single precision is a little below zero. A weight
#: of zero becomes a tiny one, since eigenfunctions are divided by its root.
_ZERO_WEIGHT = 1e-6
_LEAST_WEIGHT = 1e-18
_NODES_PER_PANEL = 16
_MOST_PANELS = 2048
#: Numerical. The first rule has a panel for every 4 to 8 functions.
_FUNCTIONS_PER_PANEL = 8
#: Numerical. Panels double until the Gram matrix changes by less than the first of these
#: shares. A change above the second draws a warning.
_CONVERGED = 1e-10
_ACCEPTABLE = 1e-6


def check_quadrature(quadrature: QuadratureLike, *, on_grid: bool) -> None:
    """Raise for an unknown rule, or for weights where there is no grid to weight."""
    if np.ndim(quadrature) == 0:
        check_choice("quadrature", quadrature, ("trapezoid", "uniform"))
    elif not on_grid:
        raise ValueError(
            "An array of weights needs curves on a grid, and these are in a basis or are "
            "to be smoothed into one. Put them on a grid with to_grid, or omit quadrature."
        )


def checked_weights(
    given: ArrayLike, shape: tuple[int, ...], used: Flags | None = None
) -> Floats:
    """Return a user's weight for each point of a grid. Only those ``used`` are checked."""
    weights = np.asarray(given, dtype=float)
    fits = weights.ndim == len(shape) and all(
        n == m or (n == 1 and len(shape) > 1)
        for n, m in zip(weights.shape, shape, strict=True)
    )
    if not fits:
        raise ValueError(
            f"quadrature has the shape {weights.shape}, and the grid {shape}. Give a "
            "weight for each point. For surfaces an axis of length 1 is repeated, as in "
            "weights[:, None]."
        )
    if used is not None:
        weights = np.where(used, weights, 0)
    largest = weights.max()
    is_negative = weights.min() < -_ZERO_WEIGHT * largest
    if not np.isfinite(weights).all() or largest <= 0 or is_negative:
        raise ValueError(
            "The weights in quadrature must be finite and not negative, and not all zero. "
            "For latitudes in degrees, use np.cos(np.deg2rad(latitudes))."
        )
    return np.broadcast_to(np.maximum(weights, _LEAST_WEIGHT * largest), shape)


def grid_weights(points: Floats, quadrature: str) -> Floats:
    """Return positive weights that add up to the grid's span (1 for one point).

    scikit-fda's Simpson weights go negative on uneven grids, so are not used.
    """
    if len(points) == 1:
        return np.ones(1)
    if quadrature == "uniform":
        return np.full(len(points), (points[-1] - points[0]) / len(points))
    halves = np.diff(points) / 2
    return np.concatenate([halves[:1], halves[:-1] + halves[1:], halves[-1:]])


def simpson_weights(points: Floats) -> Floats:
    """Return the weights of SciPy's Simpson rule, from those of its panels."""
    if len(points) < 4:
        return np.asarray(simpson(np.eye(len(points)), x=points))
    panels = np.arange(0, len(points) - 2, 2)[:, np.newaxis] + np.arange(3)
    x = np.broadcast_to(points[panels][:, np.newaxis], (len(panels), 3, 3))
    parts = simpson(np.broadcast_to(np.eye(3), x.shape), x=x)
    weights = np.bincount(panels.ravel(), parts.ravel(), len(points))
    if len(points) % 2 == 0:  # The last interval is left over.
        weights[-4:] += simpson(np.eye(4), x=points[-4:]) - np.append(parts[-1], 0)
    return np.asarray(weights)


def break_points(functions: object) -> Floats:
    """Return the points at which a basis or a curve is known not to be smooth."""
    if isinstance(functions, SplineBasis):
        return np.asarray(functions.knots, dtype=float)
    if isinstance(functions, FiniteElementBasis):
        return np.ravel(functions.vertices).astype(float)
    if isinstance(functions, VectorValuedBasis):
        return np.concatenate([break_points(part) for part in functions.basis_list])
    if isinstance(functions, CustomBasis):
        return break_points(functions.fdata)
    if isinstance(functions, FDataBasis):
        return break_points(functions.basis)
    if isinstance(functions, FDataGrid):
        return np.asarray(functions.grid_points[0], dtype=float)
    return np.empty(0)


def basis_values(
    basis: Basis, points: Floats, coefficients: Floats | None = None
) -> Floats:
    """Evaluate a scalar basis, or columns of coefficients in it, as functions x points."""
    if isinstance(basis, SplineBasis):
        columns = np.eye(basis.n_basis) if coefficients is None else coefficients
        return np.asarray(as_spline(basis, columns)(points).T)
    values = np.asarray(basis(points)[..., 0], dtype=float)
    return values if coefficients is None else coefficients.T @ values


def gauss_rule(
    domain: tuple[float, float], breaks: Floats, n_panels: int, n_nodes: int
) -> tuple[Floats, Floats]:
    """Return Gauss-Legendre nodes and weights on equal panels, cut at the breaks."""
    edges = np.union1d(np.linspace(*domain, n_panels + 1), np.clip(breaks, *domain))
    nodes, weights = roots_legendre(n_nodes)
    halves = np.diff(edges)[:, np.newaxis] / 2
    points = edges[:-1, np.newaxis] + halves * (nodes + 1)
    return points.ravel(), (halves * weights).ravel()


def weighted(values: Floats, weights: Floats) -> Floats:
    """Flatten functions x nodes x coordinates, so that dot products are integrals."""
    return (values * np.sqrt(weights)[:, np.newaxis]).reshape(len(values), -1)


def basis_rule(basis: Basis) -> tuple[Floats, Floats]:
    """Return nodes and weights that integrate products of two basis functions.

    This stands in for ``Basis.gram_matrix``, which is slow for B-splines, wrong
    for repeated knots, and stale after a change of domain.
    """
    domain = basis.domain_range[0]
    breaks = break_points(basis)
    if isinstance(basis, SplineBasis):
        return gauss_rule(domain, breaks, 1, basis.order)
    n_panels = 2 ** int(basis.n_basis // _FUNCTIONS_PER_PANEL).bit_length()
    previous: Floats | float = np.inf
    while True:
        nodes, weights = gauss_rule(domain, breaks, n_panels, _NODES_PER_PANEL)
        design = weighted(basis(nodes), weights)
        gram = design @ design.T
        sizes = np.sqrt(np.diag(gram)) + SQRT_TINY
        change = np.abs((gram - previous) / np.outer(sizes, sizes)).max()
        if change < _CONVERGED or (n_panels >= _MOST_PANELS and change < np.inf):
            break
        n_panels *= 2
        previous = gram
    if change > _ACCEPTABLE:
        warn(
            f"The integrals of this {type(basis).__name__} are accurate only to about "
            f"{change:.0e}, since its functions are rough. Convert the curves to "
            "B-splines with knots at the jumps, or to a grid.",
            AccuracyWarning,
        )
    return nodes, weights
