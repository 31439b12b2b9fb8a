"""The smoother's basis: its knots, and the functions that the readings can tell apart."""

from __future__ import annotations

import numpy as np
import scipy.linalg
from skfda.representation.basis import Basis, BSplineBasis, VectorValuedBasis

from .._common import ROUNDING, TINY, Floats
from .._functional.cardinal import SplineBasis
from .._functional.limits import check_basis_size
from .._functional.quadrature import basis_values, break_points
from .._input.readings import Readings
from .sampling import SamplingDesign

#: Tuned on the smoothing cases. A stretch without readings is a gap if it is 1.9 times as
#: long as the neighbouring interval. Its extra knots are at most a fifth of its length
#: apart.
_GAP = 1.9
_GAP_PARTS = 5
#: Tuned on series with a thinly read stretch. A long piece is cut into parts as long as the
#: median piece, but no shorter than a 30th of the domain.
_THIN_PARTS = 30
#: Convention. A fixed penalty gets 0.75 B-splines for each reading, but from 12 to 40.
_EVEN_PER_READING = 0.75
_EVEN_LIMITS = (12, 40)
#: Tuned on the smoothing cases. A function is kept if its values at the readings show at
#: least this share of its roughness. A spline that zigzags through them shows 0.8. One that
#: shows far less varies mainly where nothing was read.
_LEAST_VISIBLE = 0.25
#: Numerical. Roughness is integrated with this many steps between neighbouring knots.
_STEPS_PER_INTERVAL = 4
#: Numerical. This ridge removes the combinations of a nearly dependent basis that are
#: almost zero.
_RIDGE = 1e-14
#: Numerical. Points closer than this share of their range give no slope.
_SAME_POINT = 1e-10


def splines_at_nodes(design: SamplingDesign, points: Floats) -> BSplineBasis:
    """Return cubic B-splines with a knot at each node.

    A cubic spline carries its slope and curvature past a knot, and so swings across a
    gap. Two more knots at each side of a gap let it turn there, and cross in a line.
    Readings that switch on and off get a knot between the nodes, for the same reason.

    Where readings are rare, the nodes lie far apart. A single cubic piece there would
    carry a bend at its well-read end far into the rest, so such a piece is subdivided
    if it holds any of the ``points`` that were read.
    """
    domain = design.domain
    nodes = design.nodes
    steps = np.diff(nodes)
    # A node that is close to an end of the domain is replaced by that end.
    first = int(nodes[0] - domain[0] < steps[0] / 2)
    last = len(nodes) - int(domain[1] - nodes[-1] < steps[-1] / 2)
    knots = np.concatenate([domain[:1], nodes[first:last], domain[1:]])
    lengths = np.diff(knots)
    edges = np.union1d(points, knots)
    # The longest stretch without a reading in each piece.
    empty = np.maximum.reduceat(np.diff(edges), np.searchsorted(edges, knots[:-1]))
    before = np.append(np.inf, lengths[:-1])
    after = np.append(lengths[1:], np.inf)
    at_start = empty >= _GAP * before
    at_end = empty >= _GAP * after
    # Beyond the outermost readings, any stretch is a gap.
    at_end[0] |= not first
    at_start[-1] |= last == len(nodes)
    step_after_start = np.minimum(before, lengths / _GAP_PARTS)[at_start]
    step_before_end = np.minimum(after, lengths / _GAP_PARTS)[at_end]
    turns = [knots[:-1][at_start] + k * step_after_start for k in (1, 2)]
    turns += [knots[1:][at_end] - k * step_before_end for k in (1, 2)]
    if design.is_table and design.switches:
        middles = knots[:-1] + lengths / 2
        turns.append(middles[~(at_start | at_end)])
    knots = np.unique(np.concatenate([knots, *turns]))
    # A knot for a stray would add a function that one or two curves decide. Undoing the
    # shrinkage would then magnify those curves hundreds of times.
    knots = subdivided(knots, design.without_strays(points), np.median(lengths))
    return BSplineBasis(domain, knots=knots.tolist())


def subdivided(knots: Floats, points: Floats, usual: float) -> Floats:
    """Cut each long piece that holds readings into parts of about the usual length."""
    step = max(usual, np.ptp(knots) / _THIN_PARTS)
    n_before_end = np.searchsorted(points, knots[1:])
    n_up_to_start = np.searchsorted(points, knots[:-1], side="right")
    n_inside = n_before_end - n_up_to_start
    n_steps = np.maximum(np.diff(knots) // step, 1)
    n_parts = np.where(n_inside > 0, n_steps, 1)
    places = np.append(0, n_parts.cumsum())
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, knots))


def even_splines(readings: Readings) -> BSplineBasis:
    """Return equally spaced cubic B-splines, as many as suit the median curve."""
    counts = np.bincount(readings.curves)
    size = np.clip(round(_EVEN_PER_READING * np.median(counts[counts > 0])), *_EVEN_LIMITS)
    return BSplineBasis(readings.domain, n_basis=int(size))


def scalar_bases(basis: Basis, readings: Readings) -> list[Basis]:
    """Return a copy of a basis for each coordinate, on the data's domain if it has none."""
    if isinstance(basis, VectorValuedBasis):
        bases = list(basis.basis_list)
    elif isinstance(basis, Basis) and basis.dim_codomain == 1:
        bases = [basis] * len(readings.names.coordinates)
    else:
        bases = []
    if not bases or bases[0].dim_domain != 1:
        raise TypeError(
            "basis must be a scikit-fda basis of one argument, such as "
            f"FourierBasis(n_basis=9), or a VectorValuedBasis of such; got {basis!r}."
        )
    check_basis_size(VectorValuedBasis(bases) if len(bases) > 1 else bases[0])
    placed = [b.copy(None if b.is_domain_range_fixed() else readings.domain) for b in bases]
    for copy in placed:
        # The copy would carry a Gram matrix cached for the old domain.
        vars(copy).pop("_gram_matrix_cached", None)
    return placed


def smoothest_functions(
    basis: Basis, design: SamplingDesign, *, by_steps: bool, continued: int
) -> tuple[Floats, Floats]:
    """Return functions that are orthonormal at the readings, and their frequencies.

    Roughness is the integral of the squared slope. Each function is the least rough of
    those that look the same at the readings. That is what keeps a curve calm where nothing
    was read: it runs nearly straight between distant points, and level beyond the last.

    Args:
        basis: The basis whose functions are combined.
        design: Where the curves were read.
        by_steps: Whether the frequencies count each interval as one step. That suits a
            shared grid, which is close where the curves move fast, like short maturities.
        continued: If a grid stops just short of an end, as hourly readings do, the degree
            of the polynomial through its last points that continues it; or 0 for none.

    Returns:
        Columns of coefficients: the eigenfunctions of the roughness, which on an even
        grid are cosines. And their eigenvalues, which are the squared frequencies, divided
        by the smallest that is not zero.
    """
    sites = design.sites
    nodes = design.nodes
    points = mesh(basis, nodes)
    span = nodes[-1] - nodes[0]
    if _has_jumps(basis):  # On a mesh, a jump is steeper than any readings could show.
        breaks = np.unique(break_points(basis))
        points = _without_near_duplicates(np.union1d(sites, (breaks[1:] + breaks[:-1]) / 2))
    read = basis_values(basis, sites)
    squares = read @ read.T / len(sites)
    shown = squares + _roughness(read, (sites - nodes[0]) / span)
    whole = squares + _roughness(basis_values(basis, points), (points - nodes[0]) / span)
    whole += np.diag(_RIDGE * len(whole) * np.diag(whole) + TINY)
    shares, vectors = scipy.linalg.eigh(shown, whole, check_finite=False)
    least_rough = vectors[:, shares >= min(_LEAST_VISIBLE, shares[-1])]
    if continued and design.shared is not None and not design.switches:
        unseen = vectors[:, : len(vectors) - least_rough.shape[1]]
        least_rough = _continued(basis, least_rough, unseen, nodes, continued)
    read = least_rough.T @ read
    if by_steps:
        sites = np.interp(sites, nodes, np.arange(len(nodes)))
    sizes, rotation = scipy.linalg.eigh(_roughness(read, sites), read @ read.T / len(sites))
    frequencies = np.append(0, np.maximum(sizes[1:], ROUNDING * sizes[-1]))
    return least_rough @ rotation, frequencies / frequencies[1:].min(initial=np.inf)


def _continued(
    basis: Basis, functions: Floats, unseen: Floats, nodes: Floats, degree: int
) -> Floats:
    """Continue functions to the ends of the domain, along a polynomial of that degree.

    The polynomial passes through the last nodes. Multiples of the ``unseen`` functions,
    which are nearly zero at the readings, are added to make each function meet it at the
    end.
    """
    misses = []
    for end, last in zip(basis.domain_range[0], (nodes, nodes[::-1]), strict=True):
        steps = round((end - last[0]) / (last[0] - last[1]))
        # A chord is for a grid that lacks a point, and a parabola for half of a bin.
        if steps == 1 or (steps == 0 and degree > 1):
            sites = last[: degree + 1]
            weights = _lagrange_weights(sites, end)
            misses.append(basis_values(basis, np.append(sites, end)) @ [*weights, -1])
    if not (misses and unseen.size):
        return functions
    amounts = np.linalg.lstsq(np.dot(misses, unseen), np.dot(misses, functions))[0]
    return np.asarray(functions - unseen @ amounts)


def _lagrange_weights(sites: Floats, x: float) -> list[float]:
    """Return w, for which a polynomial through the sites is sum of w_i y_i at x."""
    weights = []
    for i, site in enumerate(sites):
        others = np.delete(sites, i)
        weights.append(float(np.prod((x - others) / (site - others))))
    return weights


def mesh(basis: Basis, nodes: Floats) -> Floats:
    """Return points that resolve both a basis and the nodes."""
    low, high = basis.domain_range[0]
    n_even = 2 if isinstance(basis, SplineBasis) else basis.n_basis + 1
    even = np.linspace(low, high, n_even)
    edges = np.unique(np.concatenate([even, nodes, break_points(basis)]).clip(low, high))
    places = np.arange((len(edges) - 1) * _STEPS_PER_INTERVAL + 1) / _STEPS_PER_INTERVAL
    return _without_near_duplicates(np.interp(places, np.arange(len(edges)), edges))


def _without_near_duplicates(points: Floats) -> Floats:
    """Drop sorted points that differ from the next by rounding alone."""
    return np.asarray(points[np.diff(points, append=np.inf) > _SAME_POINT * np.ptp(points)])


def _has_jumps(basis: Basis) -> bool:
    if not isinstance(basis, BSplineBasis):
        return False
    repeats = np.unique(basis.knots, return_counts=True)[1][1:-1]
    return bool((repeats >= basis.order).any())


def _roughness(values: Floats, points: Floats) -> Floats:
    """Return the integrals of products of slopes, for lines through rows of values."""
    slopes = np.diff(values) / np.sqrt(np.diff(points))
    return np.asarray(slopes @ slopes.T)
