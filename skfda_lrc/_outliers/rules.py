"""Two rules that tell a fault from a real extreme, for one coordinate's readings.

Price spikes and downpours are data, so no number of standard deviations will do. A fault
stands *apart*: an empty stretch lies between it and the rest, as in the gap check of Durre
et al. (2010). ``find_codes`` looks for a repeated value beyond such a stretch, and
``find_fence`` for any readings beyond one.

The rules are this project's own. Their constants were tuned on public records of traffic,
pollution, load, yields, sea ice and mortality, and on the simulated series of
``tests/benchmarks/outliers.py``.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._common import Floats, Integers

#: Tuned. A repeated code occurs at least 3 times, and 3 times as often as its neighbours.
_REPEATS = 3
#: Tuned. Up to this many distinct values at each end can be codes.
_CODES_PER_END = 4
END_VALUES = _CODES_PER_END + 1
#: Tuned. The 5 distinct values next to a code give the resolution of the readings, and
#: an empty stretch is more than 5 such steps wide.
_NEXT_VALUES = 5
#: Tuned. The stretch beside a rare code is wider than that of the next 200 readings.
_NEAREST = 200
#: Tuned. A real limit that occurs c times has about c / 20 readings in the first 20th of
#: the way to the c-th nearest. A code that occurs 40 times or more has fewer than that in
#: the first fifth.
_COMMON = 40
_FEW = 1 / 20
_FIRST_PART = 1 / 5
#: The customary codes: 99, -999, 99.9, 9999.99 and so on.
_NINES = re.compile(r"-?99+(\.9+)?")
_BELOW_NINES = 98
#: Tuned. Such a code, or a repeated negative one, lies this share of the range outside it.
_CLEARANCE = 1 / 4
#: Tuned. An isolated reading is at least this many times as far out as any other.
_LEAST_RATIO = 2.5
#: Tuned. The tail's own spread runs from the most extreme curve to the 50th.
_TAIL_CURVES = 50
#: Tuned. With fewer ordinary curves than this, nothing is called isolated.
FEWEST_CURVES = 5
#: Numerical. A median needs 10 readings, and scattered readings get up to 400 medians.
FEWEST_FOR_MEDIAN = 10
_MOST_POOLS = 400
#: Tuned. Isolated readings are at most this share of all. More are a break or a regime.
MOST_ISOLATED = 0.05


def pooled_points(points: Floats) -> Integers:
    """Number the points of readings, pooling neighbours until they suffice for a median."""
    columns, _ = pd.factorize(points, sort=True)
    counts = np.bincount(columns)
    if counts.min() >= FEWEST_CURVES:
        return np.asarray(columns)
    least = FEWEST_FOR_MEDIAN
    if len(points) < least * len(counts):  # The curves share no grid.
        least = max(least, len(points) // _MOST_POOLS)
    return np.asarray(((counts.cumsum() - counts) // least)[columns])


def may_have_codes(ordered: Floats) -> bool:
    """Tell whether ``find_codes`` could find one among sorted values, at threshold 1.

    A code repeats, or else is a run of nines or the only negative value. So only
    ``END_VALUES`` at each end matter.
    """
    lowest = ordered[:END_VALUES].tolist()
    highest = ordered[-END_VALUES:].tolist()
    extremes = lowest + highest
    return (
        len(set(extremes)) < len(extremes)
        or lowest[0] < 0 <= lowest[-1]
        or any(map(is_nines, extremes))
    )


def is_nines(value: float) -> bool:
    """Tell a customary code: 99, -999, 99.9 and so on."""
    return abs(value) > _BELOW_NINES and bool(_NINES.fullmatch(f"{value:.7g}"))


def find_codes(values: Floats, points: Floats, length: float, threshold: float) -> Floats:
    """Return the extreme values that seem to be codes.

    Args:
        values: The readings in time order, without NaN.
        points: The point of each.
        length: The mean number of readings in a curve.
        threshold: A factor on the width that an empty stretch needs.
    """
    codes: list[float] = []
    while len(codes) < 2 * _CODES_PER_END:
        distinct, counts = np.unique(values, return_counts=True)
        extremes = (
            _Extreme(distinct[::end][k:], counts[::end][k:], threshold)
            for end in (1, -1)
            for k in range(min(_CODES_PER_END, len(distinct) - _NEXT_VALUES))
        )
        found = [
            extreme.value
            for extreme in extremes
            if extreme.is_customary() or extreme.is_repeated(values, points, length)
        ]
        if not found:
            break
        # Zeros are often real, so they are judged again once the other codes are gone.
        codes += [code for code in found if code] or found
        kept = ~np.isin(values, codes)
        values = values[kept]
        points = points[kept]
    return np.array(codes)


@dataclass(frozen=True)
class _Extreme:
    """The first of some distinct values, which run from one end to the other."""

    distinct: Floats
    counts: Integers
    threshold: float

    @property
    def value(self) -> float:
        return float(self.distinct[0])

    @property
    def gap(self) -> float:
        return abs(float(self.distinct[1]) - self.value)

    @property
    def is_only_negative(self) -> bool:
        return bool(self.value < 0 <= self.distinct[1])

    @cached_property
    def totals(self) -> Integers:
        return self.counts[1:].cumsum()

    def distance(self, rank: float) -> float:
        """Return the distance to the other reading of that rank, counted from this end."""
        return abs(
            float(self.distinct[1 + np.searchsorted(self.totals, rank)]) - self.value
        )

    def is_empty(self, stretch: float, beside: float) -> bool:
        """Tell whether a stretch is wider than another, and than rounding would make it."""
        if stretch <= self.threshold * beside:
            return False
        steps = np.abs(np.diff(self.distinct[1:]))
        resolution = min(np.median(steps[:_NEXT_VALUES]), np.median(steps))
        return bool(stretch > self.threshold * _NEXT_VALUES * resolution)

    def is_customary(self) -> bool:
        """Tell a run of nines, or the only negative value, that lies well clear."""
        has_nines = is_nines(self.value)
        if not (has_nines or (self.is_only_negative and self.totals[-1] >= _COMMON)):
            return False
        span = self.distance(0.99 * self.totals[-1]) - self.gap
        is_telling = has_nines or self.counts[0] >= _REPEATS
        return self.is_empty(self.gap, span * (_CLEARANCE if is_telling else 1))

    def is_repeated(self, values: Floats, points: Floats, length: float) -> bool:
        """Tell a value that is too common for how few readings lie near it."""
        if self.counts[0] < _REPEATS:
            return False
        is_far = self.is_empty(self.gap, abs(self.distinct[-1] - self.distinct[1]))
        least = _REPEATS * np.sort(self.counts[1 : _NEXT_VALUES + 1])[_NEXT_VALUES // 2]
        if is_far:
            least = max(min(least, MOST_ISOLATED * len(values)), _REPEATS)
        if self.counts[0] < least:
            return False
        # A point that never has another value, such as a night hour of sunshine, is no
        # evidence of a code. It shows that zeros elsewhere are real.
        marked = values == self.value
        columns = pooled_points(points)
        count = int(np.sum(np.bincount(columns, ~marked)[columns[marked]] > 0))
        if count < least or (self.value == 0 and count < self.counts[0]):
            return False
        quartile = self.totals[-1] / 4
        is_most = count > 1.5 * self.totals[-1]
        if is_far or (self.value == 0 and is_most):  # Dry hours, unless they are far.
            return is_far
        is_pile = count > self.threshold * _REPEATS * self.counts[1]
        if self.is_only_negative and is_pile and not is_most:
            return True
        stretch = self._empty_stretch(count, quartile)
        if (
            not stretch
            or stretch > (self.distance(3 * quartile) - self.distance(quartile)) / 2
        ):
            return bool(stretch)
        # The stretch is narrow. A real limit, like 100% humidity, is then reached from the
        # values near it, and does not last for whole curves.
        edges = np.flatnonzero(marked[1:] != marked[:-1])
        n_near = np.sum(
            np.abs(values[edges + 1] - values[edges]) <= self.distance(quartile)
        )
        return bool(n_near <= max(len(edges) / 2, count / length))

    def _empty_stretch(self, count: int, quartile: float) -> float:
        """Return the width of the nearly empty stretch beside the value, or 0."""
        nearest = min(count, quartile)
        if count >= _COMMON and self.value != 0:
            stretch = self.distance(_FEW * nearest)
            if self.is_empty(stretch, _FIRST_PART * self.distance(nearest)):
                return stretch
        nearest = min(_NEAREST, quartile)
        stretch = self.distance(_FEW * min(count, nearest))
        return stretch * self.is_empty(stretch, self.distance(nearest) - stretch)


def find_fence(
    sizes: Floats, curves: Integers, n_readings: float, threshold: float
) -> tuple[float, float]:
    """Return the largest ordinary size, and the size beyond which a reading is isolated.

    With a_1 >= a_2 >= ... the largest sizes of the ordinary curves, the fence is at
    a_1 max(2.5, a_1 / a_50). So a heavy tail needs a wider empty stretch than a light one.
    This is Dixon's ratio on a logarithmic scale, on which a power tail is exponential.

    Args:
        sizes: Each reading's distance from its point's median, without NaN.
        curves: The curve of each, in increasing order.
        n_readings: The number of readings, of which these may be the largest and a sample.
        threshold: A factor on the width that an empty stretch needs.
    """
    starts = np.flatnonzero(np.diff(curves, prepend=-1))
    peaks = np.sort(np.maximum.reduceat(sizes, starts))
    # Readings that lie on their median, like dry hours, say nothing of the spread.
    share_varying = np.count_nonzero(sizes) / len(sizes)
    most = max(share_varying * min(MOST_ISOLATED * n_readings, len(sizes) / 2), _REPEATS)
    first = max(len(sizes) - int(most) - 1, 0)
    largest = np.sort(np.partition(sizes, first)[first:])
    # A smoothed fault fills the stretch with its own flanks, so curves are compared too.
    tails = largest, peaks[-max(int(2 * MOST_ISOLATED * len(peaks)), _REPEATS) - 1 :]
    gaps = [tail[:-1][tail[1:] > (1 + threshold) * tail[:-1]] for tail in tails]
    for reach in np.unique(np.concatenate(gaps)):
        ordinary = peaks[peaks <= reach]
        if 2 * len(ordinary) <= len(peaks):  # Most curves have a spike.
            ordinary = np.sort(np.maximum.reduceat(sizes * (sizes <= reach), starts))
        fence = _fence(ordinary, threshold)
        between = peaks[(peaks > reach) & (peaks <= fence)]
        if fence < peaks[-1] and not len(between) and fence >= largest[0]:
            return float(reach), fence
    return float(peaks[-1]), _fence(peaks, threshold)


def may_have_isolated(sizes: Floats, n_readings: float) -> bool:
    """Tell whether ``find_fence`` could isolate a cell of curves x points, at threshold 1.

    A fence is at least 2.5 times the largest ordinary size, with no curve's peak between
    the two. If most curves are ordinary, that leaves a gap in the upper half of the peaks.
    If not, the median peak is beyond the fence, and few readings are beyond the ordinary.
    """
    peaks = np.sort(sizes.max(axis=1))
    upper = peaks[(len(peaks) - 1) // 2 :]
    if (upper[1:] > _LEAST_RATIO * upper[:-1]).any():
        return True
    most = max(min(MOST_ISOLATED * n_readings, sizes.size / 2), _REPEATS)
    return bool(np.count_nonzero(sizes > upper[0] / _LEAST_RATIO) <= most)


def _fence(peaks: Floats, threshold: float) -> float:
    """Return the fence for the sorted largest sizes of some ordinary curves."""
    peaks = peaks[peaks > 0]
    if len(peaks) < FEWEST_CURVES:
        return np.inf
    spread = peaks[-1] / peaks[-min(_TAIL_CURVES, len(peaks) // 2 + 1)]
    return float(peaks[-1] * (1 + threshold * (max(_LEAST_RATIO, spread) - 1)))
