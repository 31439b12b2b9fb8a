"""One coordinate's readings, in order."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._common import Floats, Integers

#: Numerical. Points within 1e-7 of their range are one, unless there are over 100,000.
_SAME_POINT = 1e-7
_MOST_MERGED = 10**5
#: Numerical. Readings that fill 60% of a table of up to 2,048 columns are treated as one.
_TABLE_FILL = 0.6
_MOST_COLUMNS = 2048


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

    def spread(self, n_readings: int, fewest: int) -> Layout:
        """Return evenly spaced curves: about enough for so many readings, or ``fewest``."""
        count = max(n_readings // int(self.counts.max()), fewest)
        places = np.unique(np.linspace(0, len(self.curves) - 1, count).astype(np.intp))
        rows = self.rows(places)
        curves = np.repeat(self.curves[places], self.counts[places])
        return Layout.of(curves, self.arguments[rows], self.values[rows])

    def rows(self, places: Integers) -> Integers:
        """Return the places of the readings of the curves at some places."""
        counts = self.counts[places]
        shifts = self.counts.cumsum()[places] - counts.cumsum()
        return np.asarray(np.arange(counts.sum()) + np.repeat(shifts, counts))

    @cached_property
    def columns(self) -> Integers:
        """For each reading, the place of its argument among the distinct points."""
        return np.asarray(pd.factorize(self.arguments, sort=True)[0])

    @property
    def is_table(self) -> bool:
        """Whether the curves share most of their points."""
        cells = len(self.curves) * len(self.points)
        return len(self.points) <= _MOST_COLUMNS and len(self.values) >= _TABLE_FILL * cells

    def quantiles(self, count: int) -> Floats:
        """Return points that split the readings evenly, from the first to the last."""
        totals = self.uses.cumsum()
        return self.points[np.searchsorted(totals, np.linspace(1, totals[-1], count))]
