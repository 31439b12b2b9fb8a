"""The bases that the smoother uses: its own, or the user's on the data's domain."""

from __future__ import annotations

import numpy as np
from skfda.representation.basis import Basis, BSplineBasis, VectorValuedBasis

from ..._functional.limits import check_basis_size
from ..._input.readings import Readings
from .layout import Layout

#: A stretch without readings is a gap if it is this many times the next interval.
_GAP = 1.9
#: A gap's extra knots are at most one such part of it apart.
_GAP_PARTS = 5
#: With a fixed penalty: the B-splines for each reading of a curve, and their limits.
_EVEN_PER_READING, _EVEN_LIMITS = 0.75, (12, 40)


def splines_at_nodes(layout: Layout, domain: tuple[float, float]) -> BSplineBasis:
    """Return cubic B-splines with a knot at each node.

    A cubic spline carries its slope and curvature past a knot, and so swings across a
    gap. Two more knots at each side of a gap let it turn there, and cross in a line.
    Readings that switch on and off get a knot between the nodes, for the same reason.
    """
    nodes = layout.nodes
    steps = np.diff(nodes)
    # A node next to an end of the domain gives way to it.
    first = int(nodes[0] - domain[0] < steps[0] / 2)
    last = len(nodes) - int(domain[1] - nodes[-1] < steps[-1] / 2)
    knots = np.concatenate([domain[:1], nodes[first:last], domain[1:]])
    lengths = np.diff(knots)
    edges = np.union1d(layout.points, knots)
    empty = np.maximum.reduceat(np.diff(edges), np.searchsorted(edges, knots[:-1]))
    before, after = np.append(np.inf, lengths[:-1]), np.append(lengths[1:], np.inf)
    at_start, at_end = empty >= _GAP * before, empty >= _GAP * after
    # Beyond the outermost readings, any stretch is a gap.
    at_end[0] |= not first
    at_start[-1] |= last == len(nodes)
    turns = [
        end[wanted] + multiple * np.minimum(neighbour, lengths / _GAP_PARTS)[wanted]
        for end, wanted, neighbour, multiples in (
            (knots[:-1], at_start, before, (1, 2)),
            (knots[1:], at_end, after, (-1, -2)),
        )
        for multiple in multiples
    ]
    if layout.is_table and layout.switches:
        turns.append((knots[:-1] + lengths / 2)[~(at_start | at_end)])
    return BSplineBasis(domain, knots=np.unique(np.concatenate([knots, *turns])).tolist())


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
