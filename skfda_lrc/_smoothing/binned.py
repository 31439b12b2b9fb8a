"""Dense readings, averaged in bins that all curves share.

A curve with its own points needs its own K x K system, while the rows of a table share one.
Binning makes a table, in which a cell has the mean y of n readings. Two corrections, made
in rounds with the curve's fit x, bring the result close to that from the readings.

1. Let d be a reading's distance from the bin's centre c, and s the mean of d^2 over all
   curves. A column measures x(c) + x''(c) s / 2. A cell's own readings lie elsewhere, so
   x'(c) mean(d) + x''(c) (mean(d^2) - s) / 2 is subtracted from y.
2. A column has one weight, its usual number of readings m. With the residual e and the
   leverage h, adding (n / m - 1) e / (1 + h (n / m - 1)) to y gives a cell the weight n.
   By the Sherman-Morrison formula that is exact if only one cell differs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.stats import chi2

from .._common import SLACK, Flags, Floats, Integers, Interval
from .._input.layout import Layout
from .._storage import Stored
from .basis import subdivided
from .gridded import GriddedObservations
from .model import Expectations, MixedModel
from .sampling import SamplingDesign

#: Tuned on the dense cases. Binning starts at 90 readings in the median curve. There are
#: 90 bins and one for every 8 readings, up to 125. Empty cells are what costs time.
_FEWEST_READINGS = 90
_FEWEST_BINS = 90
_READINGS_PER_FURTHER_BIN = 8
_MOST_BINS = 125
#: Numerical. A table of p > 400 points gets at least this over p bins. So the largest that
#: has no bins, and the next with its 320, differ little in detail or in time.
_TABLE_BINS = 320 * 400
#: Numerical. A bin that is too coarse is cut into so many parts.
_PARTS = 12
#: Tuned on the dense cases. Readings that come in bursts are not binned. They are
#: recognised by the counts in the cells, whose mean is over 1.5 times their harmonic mean.
#: For readings at random points that ratio is at most 1.33.
_MOST_UNEVEN = 1.5
#: Tuned on the dense cases. Bins are not used if under a fifth of the curves reach one of
#: them, since the covariance there is learned far better from the readings themselves.
_LEAST_REACHING = 0.2
#: Numerical. The outermost bins are this share of a usual one.
_END_SHARE = 0.25
#: Numerical. A cell counts for at most twice the usual, since a larger step can overshoot.
_LARGEST_RATIO = 2
#: Numerical. The rounds of the two corrections.
_ROUNDS = 2
#: Numerical. The noise is estimated from about so many readings.
_MOST_RESIDUALS = 2**14


@dataclass(frozen=True)
class Bins(Stored):
    """Intervals that hold about equally many readings, or fewer where those are rare.

    Attributes:
        edges: The points between successive bins.
        centres: The mean point of the readings in each.
        spreads: Their mean squared distance from it, s.
        weights: The mean number of readings in those of its cells that have any.
        reach: How far from its centre a bin may hold readings: the widest bin's width.
    """

    edges: Floats
    centres: Floats
    spreads: Floats
    weights: Floats
    reach: float

    @classmethod
    def choose(cls, layout: Layout, design: SamplingDesign) -> Bins | None:
        """Return bins for dense readings, unless they lie on a grid of up to 400 points."""
        usual = np.median(layout.counts)
        if usual < _FEWEST_READINGS or design.follows_grid:
            return None
        count = min(_FEWEST_BINS + int(usual) // _READINGS_PER_FURTHER_BIN, _MOST_BINS)
        if design.is_table:
            count = max(count, int(_TABLE_BINS / len(layout.points)))
        ends = np.unique(layout.quantiles(count + 1))
        # Narrow bins at the ends leave little of a curve beyond the outermost centres.
        outermost = ends[[0, -1]]
        ends = np.union1d(ends, outermost + (ends[[1, -2]] - outermost) * _END_SHARE)
        ends = subdivided(ends, layout.points, np.median(np.diff(ends)))
        return cls._between(layout, ends)

    def refined(self, layout: Layout, coarse: Integers) -> Bins | None:
        """Return the bins with some of them cut into parts."""
        ends = np.concatenate([layout.points[:1], self.edges, layout.points[-1:]])
        cuts = np.linspace(ends[coarse], ends[coarse + 1], _PARTS + 1)
        return self._between(layout, np.union1d(ends, cuts))

    @classmethod
    def _between(cls, layout: Layout, ends: Floats) -> Bins | None:
        """Return the bins with these ends, unless the readings fill them too unevenly."""
        # An empty bin is joined to a neighbour, whose readings it does not change.
        firsts = np.unique(np.searchsorted(layout.points, ends[:-1]))
        edges = (layout.points[firsts[1:] - 1] + layout.points[firsts[1:]]) / 2
        totals = np.add.reduceat(layout.uses, firsts)
        centres = np.add.reduceat(layout.uses * layout.points, firsts) / totals
        n_points = np.diff(firsts, append=len(layout.points))
        offsets = layout.points - np.repeat(centres, n_points)
        spreads = np.add.reduceat(layout.uses * offsets**2, firsts) / totals
        counts = _counts(layout, edges)
        weights = totals / np.count_nonzero(counts, axis=0)
        shares_reaching = (counts[:, 1:-1] > 0).mean(axis=0)
        if shares_reaching.min() < _LEAST_REACHING:
            return None
        ratios = np.where(counts, counts / weights, np.nan)
        mean_over_harmonic = np.nanmean(ratios, 1) * np.nanmean(1 / ratios, 1)
        if np.mean(mean_over_harmonic) > _MOST_UNEVEN:
            return None
        lasts = np.append(firsts[1:], len(layout.points)) - 1
        widths = layout.points[lasts] - layout.points[firsts]
        return cls(edges, centres, spreads, weights, float(widths.max()))

    def suit(self, cells: Cells) -> bool:
        """Tell whether readings lie near the centres. Those of new curves may not."""
        return bool(np.nanmax(cells.squares) <= self.reach**2)

    def as_design(self, domain: Interval) -> SamplingDesign:
        """Return the design of complete curves at the centres, to choose a basis by."""
        points = np.tile(self.centres, 2)
        layout = Layout.of(np.repeat([0, 1], len(self.centres)), points, 0 * points)
        return SamplingDesign.of(layout, domain)


@dataclass(frozen=True)
class Cells:
    """Curves x bins of averages, which are NaN where a bin holds no reading of a curve.

    Attributes:
        bins: The bins.
        counts: The number of readings.
        values: Their mean.
        offsets: The mean of d.
        squares: The mean of d^2.
    """

    bins: Bins
    counts: Integers
    values: Floats
    offsets: Floats
    squares: Floats

    @classmethod
    def of(cls, bins: Bins, layout: Layout, values: Floats) -> Cells:
        """Average values that were read as a layout says."""
        shape = len(layout.curves), len(bins.centres)
        counts = _counts(layout, bins.edges).ravel()
        filled = np.flatnonzero(counts)
        starts = (counts.cumsum() - counts)[filled]

        def mean(terms: Floats) -> Floats:
            means = np.full(shape, np.nan)
            means.put(filled, np.add.reduceat(terms, starts) / counts[filled])
            return means

        centres = np.repeat(np.tile(bins.centres, shape[0]), counts)
        offsets = layout.arguments - centres
        return cls(
            bins, counts.reshape(shape), mean(values), mean(offsets), mean(offsets**2)
        )

    def moved(self, derivatives: Sequence[Floats], coefficients: Floats) -> Floats:
        """Return the values, with the first correction along one curve or each one's own.

        Args:
            derivatives: Centres x K values of the functions, and of two derivatives.
            coefficients: Those of the curves.
        """
        slopes = coefficients @ derivatives[1].T
        curvatures = coefficients @ derivatives[2].T
        spreads = self.squares - self.bins.spreads
        return self.values - slopes * self.offsets - curvatures * spreads / 2

    def observations(
        self, derivatives: Sequence[Floats], model: MixedModel
    ) -> BinnedObservations:
        """Return the table whose fit under a model is nearly that of the readings."""
        design = derivatives[0] + derivatives[2] * self.bins.spreads[:, np.newaxis] / 2
        excess = np.minimum(self.counts / self._weights[self._groups], _LARGEST_RATIO) - 1
        leverages = np.array([_leverages(design, model, own) for own in self._weights])
        damping = 1 + leverages[self._groups] * excess
        values = self.moved(derivatives, model.mean)
        additions = np.zeros(values.shape)
        for _ in range(_ROUNDS):
            scores = self._weighted(values + additions, design).scores(model)
            coefficients = model.mean + scores @ model.factor.T
            values = self.moved(derivatives, coefficients)
            residuals = values - coefficients @ design.T
            additions += (excess * residuals - additions) / damping
        return self._weighted(values + additions, design)

    @cached_property
    def _densities(self) -> Floats:
        """Each curve's readings in a cell, over the usual number, as a power of 2."""
        totals = np.sum(self.counts / self.bins.weights, axis=1)
        ratios = totals / np.count_nonzero(self.counts, axis=1)
        return np.asarray(2.0 ** np.rint(np.log2(ratios)))

    @cached_property
    def _groups(self) -> Integers:
        """The number of each curve's density."""
        return np.unique(self._densities, return_inverse=True)[1]

    @cached_property
    def _weights(self) -> Floats:
        """Densities x bins of the usual number of readings, m."""
        return np.maximum(np.outer(np.unique(self._densities), self.bins.weights), 1)

    def _weighted(self, table: Floats, design: Floats) -> BinnedObservations:
        """Scale values and design, so that a usual cell has the noise of one reading."""
        tables = [
            GriddedObservations(table[self._groups == k] * roots, (design.T * roots).T)
            for k, roots in enumerate(np.sqrt(self._weights))
        ]
        return BinnedObservations(tables, self._groups)


def local_noise(layout: Layout, values: Floats) -> float:
    """Estimate the noise's variance from each reading's distance to its neighbours' chord.

    These are the pseudo-residuals of Gasser, Sroka and Jennen-Steinmetz (1986). Their
    median is taken, so that the bends of a steep curve do not count.
    """
    middles = np.arange(1, len(values) - 1, len(values) // _MOST_RESIDUALS + 1)
    before = layout.arguments[middles] - layout.arguments[middles - 1]
    after = layout.arguments[middles + 1] - layout.arguments[middles]
    within_curve = (before > 0) & (after > 0)
    middles = middles[within_curve]
    share = after[within_curve] / (before + after)[within_curve]
    chords = share * values[middles - 1] + (1 - share) * values[middles + 1]
    squares = (values[middles] - chords) ** 2 / (1 + share**2 + (1 - share) ** 2)
    return float(np.median(squares) / chi2.median(1))


def _leverages(design: Floats, model: MixedModel, weights: Floats) -> Floats:
    """Return the share of each cell's value that goes into its own fit, in a full row."""
    loadings = design @ model.factor
    noise = model.noise / weights
    precision = np.linalg.inv(loadings @ loadings.T + np.diag(noise))
    return np.asarray(np.clip(1 - noise * np.diag(precision), 0, 1 - SLACK))


@dataclass(frozen=True)
class BinnedObservations:
    """Weighted tables, each of which holds the curves of one density.

    Attributes:
        tables: The tables.
        groups: The table of each curve.
    """

    tables: Sequence[GriddedObservations]
    groups: Integers

    @property
    def size(self) -> int:
        """The number of coefficients, K."""
        return self.tables[0].size

    @property
    def n_curves(self) -> int:
        """The number of curves."""
        return len(self.groups)

    @property
    def n_readings(self) -> int:
        """The number of cells that have a value."""
        return sum(table.n_readings for table in self.tables)

    @property
    def cost(self) -> float:
        """About how many multiplications a curve takes."""
        return self.tables[0].cost

    def select(self, chosen: Flags) -> BinnedObservations:
        """Return the flagged curves."""
        kept, groups = np.unique(self.groups[chosen], return_inverse=True)
        tables = [self.tables[k].select(chosen[self.groups == k]) for k in kept]
        return BinnedObservations(tables, groups)

    def expect(self, model: MixedModel) -> Expectations:
        """Return the sums that an update of the model needs."""
        parts = [table.expect(model) for table in self.tables]
        return Expectations(
            scores=np.sum([part.scores for part in parts], axis=0),
            products=np.sum([part.products for part in parts], axis=0),
            resolution=np.sum([part.resolution for part in parts], axis=0),
            squares=sum(part.squares for part in parts),
        )

    def smooth(self, model: MixedModel) -> tuple[Floats, Floats]:
        """Return s_t, as a row for each curve, and the sum of R_t."""
        scores, totals = zip(*(table.smooth(model) for table in self.tables), strict=True)
        return self._in_order(scores), np.sum(totals, axis=0)

    def scores(self, model: MixedModel) -> Floats:
        """Return s_t alone."""
        return self._in_order([table.scores(model) for table in self.tables])

    def resolved(self, model: MixedModel, directions: Floats) -> Floats:
        """Return f' R_t f, with a row for each curve and a column for each column f."""
        return self._in_order([table.resolved(model, directions) for table in self.tables])

    def _in_order(self, parts: Sequence[Floats]) -> Floats:
        rows = np.empty((self.n_curves, parts[0].shape[1]))
        rows[np.argsort(self.groups, kind="stable")] = np.concatenate(parts)
        return rows


def _counts(layout: Layout, edges: Floats) -> Integers:
    """Return the number of readings, as curves x bins."""
    ends = np.append(0, layout.counts.cumsum()).tolist()
    below = np.array([layout.arguments[a:b].searchsorted(edges) for a, b in pairwise(ends)])
    return np.diff(below, prepend=0, append=layout.counts[:, np.newaxis])
