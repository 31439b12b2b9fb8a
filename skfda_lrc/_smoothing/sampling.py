"""The sampling design: the one description of where a coordinate was read."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._common import Floats, Interval
from .._functional.stretches import Stretches, lie_in
from .._input.layout import Layout
from .._storage import Stored
from .movement import Movement
from .nodes import POOLED_NODES, count_for_curves, count_for_mean, spaced_out
from .thin import find_stretches

#: The constants here are tuned on the smoothing cases. A point is usual if it is read 2% as
#: often as the most read one. The usual points are shared if they hold 90% of the readings.
_USUAL = 0.02
_SHARED = 0.9
#: Up to 400 shared points are a grid. More are scattered points that were rounded, such as
#: times to the minute. A table gets at most as many nodes.
_MOST_IN_GRID = 400
#: Readings that fill no table cost far more, and get at most 150 nodes.
_MOST_NODES = 150
#: They are represented by up to this many sites for each node.
_SITES_PER_NODE = 8
#: Readings switch on and off if they jump by this share of their range. An ordinary spline
#: would overshoot such a jump by up to a quarter of its size.
_SWITCH = 0.7


@dataclass(frozen=True)
class SamplingDesign(Stored):
    """Whether one coordinate's points are a grid, where they thin out, and how they move.

    Attributes:
        domain: The interval that is described.
        is_table: Whether the curves share most of their points.
        shared: The usual points, with the first and last, if they hold nearly all readings.
        grid: The same, unless they are so many that they are only rounded.
        nodes: The points that stand for the readings, the first and last among them.
        follows_grid: Whether the nodes are those of the grid. They are if it is not much
            finer than a well-read curve. Otherwise they are quantiles, as many as such a
            curve has readings, or as the mean needs.
        sites: The points at which the readings show a function.
        full_curve: The points of a fully observed curve.
        switches: Whether some curve crosses nearly the whole range of the readings from
            one shared point to the next.
        stretches: The parts of the domain that few curves reach.
        movement: How slowly the points move, and whether they keep their spacing.
    """

    domain: Interval
    is_table: bool
    shared: Floats | None
    grid: Floats | None
    nodes: Floats
    follows_grid: bool
    sites: Floats
    full_curve: Floats
    switches: bool
    stretches: Stretches
    movement: Movement

    @classmethod
    def of(cls, layout: Layout, domain: Interval) -> SamplingDesign:
        """Describe readings that lie at one point or more."""
        is_table = layout.is_table
        shared = _shared_points(layout)
        grid = shared if shared is not None and len(shared) <= _MOST_IN_GRID else None
        count = min(count_for_curves(layout), _MOST_IN_GRID if is_table else _MOST_NODES)
        finest = _MOST_IN_GRID if is_table else 2 * max(count, POOLED_NODES[1])
        if grid is not None and len(grid) <= finest:
            nodes = grid
        else:
            nodes = np.unique(layout.quantiles(count_for_mean(layout, count)))
        follows_grid = nodes is grid
        sites = layout.points
        if not is_table:
            nodes = spaced_out(layout, nodes)
            n_sites = _SITES_PER_NODE * len(nodes)
            if len(sites) > n_sites:
                sites = np.unique(layout.quantiles(n_sites))
            sites = spaced_out(layout, sites)
        return cls(
            domain=domain,
            is_table=is_table,
            shared=shared,
            grid=grid,
            nodes=nodes,
            follows_grid=follows_grid,
            sites=sites,
            full_curve=nodes if shared is None else _full_curve(layout, grid, nodes),
            switches=(is_table or shared is not None) and _switches(layout),
            stretches=find_stretches(layout, domain, grid),
            movement=Movement.of(layout),
        )

    def without_strays(self, points: Floats) -> Floats:
        """Leave out the rare points that lie between the well-read steps of a grid."""
        if not self.follows_grid:
            return points
        return np.union1d(self.nodes, points[lie_in(points, self.stretches.thin)])


def _shared_points(layout: Layout) -> Floats | None:
    uses = layout.uses
    usual = uses >= max(_USUAL * uses.max(), 2)
    usual[[0, -1]] = True
    return layout.points[usual] if uses[usual].sum() >= _SHARED * uses.sum() else None


def _full_curve(layout: Layout, grid: Floats | None, nodes: Floats) -> Floats:
    """Return the best-read curve's points, unless it has under half of all points."""
    best = int(layout.counts.argmax())
    if len(layout.points) > 2 * layout.counts[best]:
        return nodes
    end = layout.counts[: best + 1].sum()
    own = layout.arguments[end - layout.counts[best] : end]
    # Leap years and other years have different grids, and no curve has the points of both.
    return own if grid is None else np.union1d(own, grid)


def _switches(layout: Layout) -> bool:
    jumps = np.abs(np.diff(layout.values)) > _SWITCH * np.ptp(layout.values)
    return bool((jumps & (np.diff(layout.columns) == 1)).any())
