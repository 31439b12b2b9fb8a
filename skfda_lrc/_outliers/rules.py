"""Two rules that tell a fault from a real extreme, for one coordinate's readings.

Price spikes and downpours are data, so no number of standard deviations separates them
from faults. A fault is recognised by a gap: a range of values, between it and the other
readings, that holds none or almost none. That is the gap check of Durre et al. (2010).
``find_codes`` looks for a repeated value beyond a gap, and ``find_fence`` for any readings
beyond one.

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

#: Tuned on the outlier cases. A repeated code occurs at least 3 times, and 3 times as often
#: as its neighbours.
_REPEATS = 3
#: Tuned on the outlier cases. Up to this many distinct values at each end can be codes.
_CODES_PER_END = 4
#: So this many values at each end tell whether there may be a code.
END_VALUES = _CODES_PER_END + 1
#: Tuned on the outlier cases. The 5 distinct values next to a code give the resolution of
#: the readings, and a gap must be more than 5 such steps wide, or it may be only rounding.
_NEXT_VALUES = 5
#: Tuned on the outlier cases. The gap beside a rare code is wider than the range of the
#: next 200 readings.
_NEAREST = 200
#: Tuned on the outlier cases. A value is common if it occurs this often.
_COMMON = 40
#: Tuned on the outlier cases. A gap need not be quite empty. Beside a value that occurs c
#: times, it reaches as far as the nearest c / 20 other readings.
_SHARE_IN_GAP = 1 / 20
#: Tuned on the outlier cases. Beside a common code, the gap is over a fifth of the distance
#: to the c-th nearest reading. Beside a real limit the readings spread evenly, so it is
#: about a twentieth.
_LEAST_RELATIVE_GAP = 1 / 5
#: The customary codes: 99, -999, 99.9, 9999.99 and so on.
_NINES = re.compile(r"-?99+(\.9+)?")
_BELOW_NINES = 98
#: Tuned on the outlier cases. A run of nines, or a repeated negative value, is a code if it
#: lies outside the range of the other readings by this share of that range.
_CLEARANCE = 1 / 4
#: Tuned on the outlier cases. An isolated reading is at least this many times as far out as
#: any other.
_LEAST_RATIO = 2.5
#: Convention. Under a fifth of the readings beyond the ordinary ones may lie in the gap.
_SHARE_OF_STRAYS = 0.19
#: Convention. Such a gap is sought below one curve in 6, and no further down than the 100
#: most extreme curves, which even a sample of a long series holds.
_FAULTY_CURVES = 6
EXTREME_CURVES = 100
#: Tuned on the outlier cases. The tail's weight is judged from the most extreme curve and
#: the 50th most extreme.
_TAIL_CURVES = 50
#: Tuned on the outlier cases. With fewer ordinary curves than this, nothing is called
#: isolated.
FEWEST_CURVES = 5
#: Numerical. A median needs 10 readings, and scattered readings get up to 400 medians.
FEWEST_FOR_MEDIAN = 10
_MOST_POOLS = 400
#: Tuned on the outlier cases. Isolated readings are at most this share of all. More are a
#: break or a regime.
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
    readings_before = counts.cumsum() - counts
    pools = readings_before // least
    return np.asarray(pools[columns])


def may_have_codes(ordered: Floats) -> bool:
    """Tell whether ``find_codes`` could find one among sorted values, at threshold 1.

    A code repeats, or else is a run of nines or the only negative value. So only
    ``END_VALUES`` at each end matter.
    """
    lowest = ordered[:END_VALUES].tolist()
    highest = ordered[-END_VALUES:].tolist()
    extremes = lowest + highest
    has_repeats = len(set(extremes)) < len(extremes)
    has_few_negatives = lowest[0] < 0 <= lowest[-1]
    return has_repeats or has_few_negatives or any(map(is_nines, extremes))


def is_nines(value: float) -> bool:
    """Tell whether a value is a run of nines, such as 99, -999 or 99.9."""
    return abs(value) > _BELOW_NINES and bool(_NINES.fullmatch(f"{value:.7g}"))


def find_codes(
    values: Floats, points: Floats, per_curve: float, threshold: float
) -> Floats:
    """Return the extreme values that seem to be codes.

    Args:
        values: The readings in time order, without NaN.
        points: The point of each.
        per_curve: The mean number of readings in a curve.
        threshold: A factor on the width that a gap needs.
    """
    codes: list[float] = []
    while len(codes) < 2 * _CODES_PER_END:
        distinct, counts = np.unique(values, return_counts=True)
        n_per_end = min(_CODES_PER_END, len(distinct) - _NEXT_VALUES)
        candidates = (
            _Candidate(distinct[::direction][k:], counts[::direction][k:], threshold)
            for direction in (1, -1)
            for k in range(n_per_end)
        )
        found = [
            candidate.value
            for candidate in candidates
            if candidate.is_customary_code()
            or candidate.is_repeated_code(values, points, per_curve)
        ]
        if not found:
            break
        # Zeros are often real, so they are judged again once the other codes are gone.
        nonzero = [code for code in found if code != 0]
        codes += nonzero or found
        kept = ~np.isin(values, codes)
        values = values[kept]
        points = points[kept]
    return np.array(codes)


@dataclass(frozen=True)
class _Candidate:
    """An extreme value that may be a code.

    Attributes:
        distinct: That value, and then the other distinct values, the nearest first.
        counts: How often each occurs.
        threshold: A factor on the width that a gap needs.
    """

    distinct: Floats
    counts: Integers
    threshold: float

    @property
    def value(self) -> float:
        return float(self.distinct[0])

    @property
    def gap(self) -> float:
        """The distance to the nearest other value."""
        return abs(float(self.distinct[1]) - self.value)

    @property
    def is_only_negative(self) -> bool:
        return bool(self.value < 0 <= self.distinct[1])

    @cached_property
    def cumulative_counts(self) -> Integers:
        """How many of the other readings lie at each value or nearer."""
        return self.counts[1:].cumsum()

    @property
    def n_others(self) -> int:
        return int(self.cumulative_counts[-1])

    def distance(self, rank: float) -> float:
        """Return the distance to the other reading of that rank, the nearest being 1."""
        place = 1 + np.searchsorted(self.cumulative_counts, rank)
        return abs(float(self.distinct[place]) - self.value)

    def is_wide(self, gap: float, reference: float) -> bool:
        """Tell whether a gap is wider than a reference, and than rounding would make it."""
        if gap <= self.threshold * reference:
            return False
        steps = np.abs(np.diff(self.distinct[1:]))
        resolution = min(np.median(steps[:_NEXT_VALUES]), np.median(steps))
        return bool(gap > self.threshold * _NEXT_VALUES * resolution)

    def is_customary_code(self) -> bool:
        """Tell whether it is a run of nines or the only negative value, and far out."""
        has_nines = is_nines(self.value)
        is_lone_negative = self.is_only_negative and self.n_others >= _COMMON
        if not (has_nines or is_lone_negative):
            return False
        range_of_others = self.distance(0.99 * self.n_others) - self.gap
        looks_like_code = has_nines or self.counts[0] >= _REPEATS
        clearance = _CLEARANCE if looks_like_code else 1
        return self.is_wide(self.gap, range_of_others * clearance)

    def is_repeated_code(self, values: Floats, points: Floats, per_curve: float) -> bool:
        """Tell whether it occurs too often for how few readings lie near it."""
        if self.counts[0] < _REPEATS:
            return False
        range_of_others = abs(self.distinct[-1] - self.distinct[1])
        is_far = self.is_wide(self.gap, range_of_others)
        neighbour_counts = np.sort(self.counts[1 : _NEXT_VALUES + 1])
        needed = _REPEATS * neighbour_counts[_NEXT_VALUES // 2]
        if is_far:
            needed = max(min(needed, MOST_ISOLATED * len(values)), _REPEATS)
        if self.counts[0] < needed:
            return False

        # At some points the value may be the only one, as zero is for sunshine at night.
        # That is no evidence of a code, and it shows that the other zeros are real.
        marked = values == self.value
        columns = pooled_points(points)
        has_other_values = np.bincount(columns, ~marked) > 0
        count = int(np.sum(has_other_values[columns[marked]]))
        if count < needed or (self.value == 0 and count < self.counts[0]):
            return False

        if is_far:
            return True
        is_majority = count > 1.5 * self.n_others
        if self.value == 0 and is_majority:  # Such as the dry hours of rainfall.
            return False
        exceeds_neighbour = count > self.threshold * _REPEATS * self.counts[1]
        if self.is_only_negative and exceeds_neighbour and not is_majority:
            return True

        quarter = self.n_others / 4
        gap = self._nearly_empty_gap(count, quarter)
        if not gap:
            return False
        interquartile_range = self.distance(3 * quarter) - self.distance(quarter)
        if gap > interquartile_range / 2:
            return True

        # The gap is narrow, so the value may be a real limit, like 100% humidity. A series
        # reaches a real limit from the values near it, and leaves it within a curve or so.
        transitions = np.flatnonzero(marked[1:] != marked[:-1])
        jumps = np.abs(values[transitions + 1] - values[transitions])
        n_small_jumps = np.sum(jumps <= self.distance(quarter))
        return bool(n_small_jumps <= max(len(transitions) / 2, count / per_curve))

    def _nearly_empty_gap(self, count: int, quarter: float) -> float:
        """Return the width of the nearly empty gap beside the value, or 0 if it has none.

        Args:
            count: How often the value occurs.
            quarter: A quarter of the number of other readings.
        """
        if count >= _COMMON and self.value != 0:
            rank = min(count, quarter)
            gap = self.distance(_SHARE_IN_GAP * rank)
            if self.is_wide(gap, _LEAST_RELATIVE_GAP * self.distance(rank)):
                return gap
        rank = min(_NEAREST, quarter)
        gap = self.distance(_SHARE_IN_GAP * min(count, rank))
        range_of_nearest = self.distance(rank) - gap
        return gap if self.is_wide(gap, range_of_nearest) else 0.0


def find_fence(
    distances: Floats, curves: Integers, n_readings: float, threshold: float
) -> tuple[float, float]:
    """Return the largest ordinary distance, and that beyond which a reading is isolated.

    A curve's peak is the largest distance of its readings from their medians. With
    a_1 >= a_2 >= ... the peaks of the ordinary curves, the fence is at
    a_1 max(2.5, a_1 / a_50). So a heavy tail needs a wider gap than a light one.
    This is Dixon's ratio on a logarithmic scale, on which a power tail is exponential.

    Args:
        distances: Each reading's distance from its point's median, without NaN.
        curves: The curve of each, in increasing order.
        n_readings: The number of readings in the whole series. Those given may be only a
            sample of them, together with the most extreme.
        threshold: A factor on the width that a gap needs.
    """
    starts = np.flatnonzero(np.diff(curves, prepend=-1))
    peaks = np.sort(np.maximum.reduceat(distances, starts))
    # Readings that lie on their median, like dry hours, say nothing of the spread.
    share_varying = np.count_nonzero(distances) / len(distances)
    most_readings = min(MOST_ISOLATED * n_readings, len(distances) / 2)
    most_readings = max(share_varying * most_readings, _REPEATS)
    first = max(len(distances) - int(most_readings) - 1, 0)
    largest = np.sort(np.partition(distances, first)[first:])
    # Smoothing spreads a fault over its neighbours, whose values then fill the gap. So gaps
    # are sought between the curves' peaks too.
    most_curves = max(int(2 * MOST_ISOLATED * len(peaks)), _REPEATS)
    tails = largest, peaks[-most_curves - 1 :]
    below_gaps = [tail[:-1][tail[1:] > (1 + threshold) * tail[:-1]] for tail in tails]
    empty = [(reach, 0.0) for reach in np.unique(np.concatenate(below_gaps))]
    # A few mild faults may lie in the gap. The fewer are passed over, the better.
    upper = peaks[len(peaks) - min(len(peaks) // _FAULTY_CURVES, EXTREME_CURVES) :]
    below_strays = _below_nearly_empty_gaps(upper, 1 + threshold)[::-1]
    for reach, share in empty + [(reach, _SHARE_OF_STRAYS) for reach in below_strays]:
        ordinary = peaks[peaks <= reach]
        if 2 * len(ordinary) <= len(peaks):  # Most curves have a spike.
            ordinary = np.sort(
                np.maximum.reduceat(distances * (distances <= reach), starts)
            )
        fence = _fence(ordinary, threshold)
        # The curves of a volatile stretch peak beyond the gap, but have readings in it.
        judged = (peaks, largest) if share else (peaks,)
        is_gap = all(_share_between(own, reach, fence) <= share for own in judged)
        if fence < peaks[-1] and is_gap and fence >= largest[0]:
            return float(reach), fence
    return float(peaks[-1]), _fence(peaks, threshold)


def _share_between(distances: Floats, reach: float, fence: float) -> float:
    """Return the share of the distances beyond the reach that are within the fence."""
    above = distances[distances > reach]
    return np.count_nonzero(above <= fence) / max(len(above), 1)


def _below_nearly_empty_gaps(ordered: Floats, ratio: float) -> Floats:
    """Return the values that all but a few of the larger ones exceed by that ratio."""
    n_larger = np.arange(len(ordered) - 1, 0, -1)
    past_strays = len(ordered) - n_larger + (_SHARE_OF_STRAYS * n_larger).astype(int)
    return np.asarray(ordered[:-1][ordered[past_strays] > ratio * ordered[:-1]])


def may_have_isolated(distances: Floats, n_readings: float) -> bool:
    """Tell whether ``find_fence`` could isolate a cell of curves x points, at threshold 1.

    A fence is at least 2.5 times the largest ordinary distance, and few curves' peaks lie
    between the two. If most curves are ordinary, that leaves a gap in the upper half of the
    peaks. If not, the median peak is beyond the fence, so only a few readings can exceed
    that peak divided by 2.5.
    """
    peaks = np.sort(distances.max(axis=1))
    upper = peaks[(len(peaks) - 1) // 2 :]
    if len(_below_nearly_empty_gaps(upper, _LEAST_RATIO)):
        return True
    most = max(min(MOST_ISOLATED * n_readings, distances.size / 2), _REPEATS)
    return bool(np.count_nonzero(distances > upper[0] / _LEAST_RATIO) <= most)


def _fence(peaks: Floats, threshold: float) -> float:
    """Return the fence for the sorted peaks of some ordinary curves."""
    peaks = peaks[peaks > 0]
    if len(peaks) < FEWEST_CURVES:
        return np.inf
    rank = min(_TAIL_CURVES, len(peaks) // 2 + 1)
    ratio = max(_LEAST_RATIO, peaks[-1] / peaks[-rank])
    return float(peaks[-1] * (1 + threshold * (ratio - 1)))
