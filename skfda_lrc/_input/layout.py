"""Where the readings lie."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline

from .._common import ROUNDING, Floats, Integers

#: Numerical. Points within 1e-7 of their range are one, unless there are over 100,000.
_SAME_POINT = 1e-7
_MOST_MERGED = 10**5
#: Numerical. Readings that fill 60% of a table of up to 2,048 columns are treated as one.
_TABLE_FILL = 0.6
_MOST_COLUMNS = 2048
#: The constants below are tuned on the smoothing cases, unless they say otherwise. A table
#: gets at most 400 nodes. Scattered readings cost far more, and get at most 150.
MOST_TABLE_NODES = 400
_MOST_NODES = 150
#: However sparse the curves, N readings get 1.5 N^(1/4) nodes, and from 6 to 20.
_POOLED_FACTOR = 1.5
_POOLED_NODES = (6, 20)
#: A point is usual if it is read 2% as often as the most read one.
_USUAL = 0.02
#: The usual points are a grid if they hold this share of the readings.
_ON_GRID = 0.9
#: A sharp mean may get up to 64 nodes, each with at least 20 readings.
_MOST_FOR_MEAN = 64
_READINGS_PER_NODE = 20
#: Nodes are no closer than this share of a short step within a curve.
_CLOSEST = 0.25
#: Scattered readings are represented by up to this many points for each node.
_SITES_PER_NODE = 8
#: Numerical. The usual step between readings is found from about this many.
_MOST_STEPS = 2**17
#: Numerical. To choose the nodes, more points than this are rounded to so many.
_MOST_POOLS = 2**16
#: The quantiles that make a curve well read, and a step between readings short.
_WELL_READ = 0.9
_SHORT_STEP = 0.1
#: The multiples of the number of nodes that are tried for the mean.
_MULTIPLES = 1.5 ** np.arange(6)
_CUBIC = 3
#: Readings switch on and off if they jump by this share of their range. An ordinary spline
#: would overshoot such a jump by up to a quarter of its size.
_SWITCH = 0.7


@dataclass(frozen=True)
class Layout:
    """One coordinate's readings, with those of a curve at one point averaged.

    Counted twice, a repeated row would pass for proof that there is no noise.

    Attributes:
        curves: The numbers of the curves that have readings.
        counts: How many each has.
        points: The distinct points, in increasing order.
        uses: How many curves were read at each.
        arguments: The point of each reading, in increasing order within a curve.
        values: Its value.
        repeats: How many were averaged into it.
    """

    curves: Integers
    counts: Integers
    points: Floats
    uses: Integers
    arguments: Floats
    values: Floats
    repeats: Floats

    @classmethod
    def of(cls, curves: Integers, points: Floats, values: Floats) -> Layout:
        """Arrange readings, which are grouped by curve and may be NaN."""
        read = ~np.isnan(values)
        if not read.all():
            curves = curves[read]
            points = points[read]
            values = values[read]
        distinct, uses = np.unique(points, return_counts=True)
        slack = _SAME_POINT * np.ptp(distinct) if len(distinct) else 0
        apart = np.diff(distinct, prepend=-np.inf) > slack
        # Among very many scattered points, some are that close by chance.
        if not apart.all() and (len(distinct) < _MOST_MERGED or apart.mean() < 0.5):
            ranks, _ = pd.factorize(points, sort=True)
            columns = (apart.cumsum() - 1)[ranks]
            distinct = distinct[apart]
            points = distinct[columns]
            uses = np.bincount(columns)
        same_curve = curves[1:] == curves[:-1]
        if (same_curve & (points[1:] < points[:-1])).any():
            order = np.lexsort((points, curves))
            points = points[order]
            values = values[order]
        repeats = np.ones(len(values))
        is_repeat = same_curve & (points[1:] == points[:-1])
        if is_repeat.any():
            np.subtract.at(uses, np.searchsorted(distinct, points[1:][is_repeat]), 1)
            firsts = np.flatnonzero(np.append(True, ~is_repeat))
            repeats = np.diff(firsts, append=len(values)).astype(float)
            values = np.add.reduceat(values, firsts) / repeats
            curves = curves[firsts]
            points = points[firsts]
        counts = np.bincount(curves)
        present = np.flatnonzero(counts)
        return cls(present, counts[present], distinct, uses, points, values, repeats)

    def take(self, places: Integers) -> Layout:
        """Return the layout of the curves at some increasing places."""
        counts = self.counts[places]
        shifts = self.counts.cumsum()[places] - counts.cumsum()
        rows = np.arange(counts.sum()) + np.repeat(shifts, counts)
        curves = np.repeat(self.curves[places], counts)
        return Layout.of(curves, self.arguments[rows], self.values[rows])

    @cached_property
    def columns(self) -> Integers:
        """For each reading, the place of its argument among the distinct points."""
        return np.asarray(pd.factorize(self.arguments, sort=True)[0])

    @property
    def is_table(self) -> bool:
        """Whether the curves share most of their points."""
        cells = len(self.curves) * len(self.points)
        return len(self.points) <= _MOST_COLUMNS and len(self.values) >= _TABLE_FILL * cells

    @cached_property
    def switches(self) -> bool:
        """Whether some curve crosses nearly the whole range from one point to the next."""
        jumps = np.abs(np.diff(self.values)) > _SWITCH * np.ptp(self.values)
        return bool((jumps & (np.diff(self.columns) == 1)).any())

    @cached_property
    def grid(self) -> Floats | None:
        """The usual points, and the first and last, if they hold nearly all readings."""
        uses = self.uses
        usual = uses >= max(_USUAL * uses.max(), 2)
        usual[[0, -1]] = True
        return self.points[usual] if uses[usual].sum() >= _ON_GRID * uses.sum() else None

    @cached_property
    def nodes(self) -> Floats:
        """The points that stand for the readings, the first and last among them.

        They are the usual points if the curves share a grid that is not much finer than
        a well-read curve. Otherwise they are quantiles, as many as such a curve has
        readings, or as the mean needs.
        """
        if self.grid is not None and self.follows_grid:
            nodes = self.grid
        else:
            nodes = np.unique(self.quantiles(self._enough_for_mean(self._n_nodes)))
        return nodes if self.is_table else self._thinned(nodes)

    @property
    def follows_grid(self) -> bool:
        """Whether the curves share a grid that is not much finer than a well-read curve."""
        finest = 2 * max(self._n_nodes, _POOLED_NODES[1])
        if self.is_table:
            finest = MOST_TABLE_NODES
        return self.grid is not None and len(self.grid) <= finest

    @property
    def _n_nodes(self) -> int:
        pooled = np.clip(round(_POOLED_FACTOR * len(self.values) ** 0.25), *_POOLED_NODES)
        count = max(int(np.quantile(self.counts, _WELL_READ)), int(pooled))
        return min(count, MOST_TABLE_NODES if self.is_table else _MOST_NODES)

    def sites(self) -> Floats:
        """Return the points at which the readings show a function."""
        if self.is_table:
            return self.points
        count = _SITES_PER_NODE * len(self.nodes)
        points = self.points if len(self.points) <= count else self.quantiles(count)
        return self._thinned(np.unique(points))

    def _enough_for_mean(self, count: int) -> int:
        """Return more nodes, if BIC prefers them for one spline through all readings.

        Together, sparse curves can show a peak in the mean that none shows alone.
        """
        n = len(self.values)
        counts = np.ceil(count * _MULTIPLES).astype(int)
        counts = counts[counts <= min(_MOST_FOR_MEAN, n / _READINGS_PER_NODE)]
        if len(counts) < 2:
            return count
        values = self.values - self.values.mean()
        values /= np.abs(values).max() or 1
        points = self.points
        if len(points) <= _MOST_POOLS:
            columns = self.columns
        else:
            step = np.ptp(points) / _MOST_POOLS
            columns = np.rint((self.arguments - points[0]) / step).astype(np.intp)
            points = np.linspace(points[0], points[-1], _MOST_POOLS + 1)
        uses = np.bincount(columns)
        sums = np.bincount(columns, values)

        def criterion(size: int) -> float:
            knots = np.pad(np.unique(self.quantiles(size)), _CUBIC, "edge")
            design = BSpline.design_matrix(points, knots, _CUBIC)
            gram = (design.T.multiply(uses) @ design).toarray()
            products = sums @ design
            left = values @ values - products @ np.linalg.lstsq(gram, products)[0]
            return n * math.log(max(left, ROUNDING * n)) + len(gram) * math.log(n)

        return int(min(counts, key=criterion))

    def _thinned(self, nodes: Floats) -> Floats:
        """Drop points that are far closer together than a curve's readings come.

        If each curve is read once at about 8 o'clock, nothing tells how it moves there.
        """
        steps = np.delete(np.diff(self.arguments), self.counts.cumsum()[:-1] - 1)
        steps = steps[:: len(steps) // _MOST_STEPS + 1]
        least = _CLOSEST * np.quantile(steps, _SHORT_STEP) if len(steps) else 0
        kept = [nodes[0]]
        for node in nodes[1:-1]:
            if min(node - kept[-1], nodes[-1] - node) >= least:
                kept.append(node)
        return np.append(kept, nodes[-1])

    def quantiles(self, count: int) -> Floats:
        """Return points that split the readings evenly, from the first to the last."""
        totals = self.uses.cumsum()
        return self.points[np.searchsorted(totals, np.linspace(1, totals[-1], count))]
