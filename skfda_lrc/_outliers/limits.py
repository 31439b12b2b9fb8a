"""The range of a series' ordinary readings, by which any reading can be judged."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._common import Flags, Floats
from .._input.readings import Readings
from .._storage import Stored
from .rules import find_codes, find_fence
from .selection import Selection, coordinate_of, point_medians

#: Numerical. A robust smoother keeps this many quantiles of its training readings, to
#: compare later readings with.
_QUANTILES = 200
#: Tuned on hourly traffic. A value that would be ordinary at another point of the curve,
#: such as a holiday's quiet rush hour, is an outlier only beyond this many fences.
_WITHIN_RANGE = 3


@dataclass(frozen=True, eq=False)
class Limits(Stored):
    """Where one coordinate's ordinary readings lie.

    Attributes:
        points: Some points of the domain.
        medians: The median reading at each, without codes.
        codes: The values that seem to be codes for missing data.
        reach: The largest distance of an ordinary reading from its median.
        fence: The distance beyond which a reading is isolated.
        span: The least and the greatest ordinary reading.
        variance: The mean squared distance of the readings that are not codes.
        quantiles: Evenly spaced order statistics of the ordinary readings, or None.
    """

    points: Floats
    medians: Floats
    codes: Floats
    reach: float
    fence: float
    span: tuple[float, float]
    variance: float
    quantiles: Floats | None = None

    @classmethod
    def learn(cls, selection: Selection, threshold: float) -> tuple[Limits, bool]:
        """Apply the rules to some curves, and tell whether any reading is beyond them.

        Args:
            selection: Their readings.
            threshold: A factor on the width of the gap that sets an outlier apart.
        """
        if not len(selection.values):
            zero = np.zeros(1)
            return cls(zero, zero, np.empty(0), 0.0, np.inf, (0.0, 0.0), 0.0), False
        n_curves = np.count_nonzero(np.diff(selection.curves)) + 1
        per_curve = len(selection.values) / n_curves
        codes = find_codes(selection.values, selection.points, per_curve, threshold)
        if len(codes):
            selection = selection.take(~np.isin(selection.values, codes))
        typical = (
            selection.take(selection.typical) if selection.typical.any() else selection
        )
        points, medians = point_medians(typical.points, typical.values)
        distances = np.abs(selection.values - np.interp(selection.points, points, medians))
        n_readings = selection.weight * len(distances)
        reach, fence = find_fence(distances, selection.curves, n_readings, threshold)
        ordinary = selection.values[distances <= reach]
        span = float(ordinary.min()), float(ordinary.max())
        variance = _mean_square(distances[selection.typical])
        limits = cls(points, medians, codes, reach, fence, span, variance)
        return limits, bool(len(codes) or distances.max() > fence)

    def distances(self, points: Floats, values: Floats) -> Floats:
        """Return each reading's distance from the median at its point."""
        return np.abs(values - np.interp(points, self.points, self.medians))

    def flags(self, points: Floats, values: Floats) -> Flags:
        """Flag the readings that are codes or isolated."""
        distances = self.distances(points, values)
        outside = (values < self.span[0]) | (values > self.span[1])
        isolated = outside & (distances > self.fence)
        misplaced = distances > _WITHIN_RANGE * self.fence
        return np.isin(values, self.codes) | isolated | misplaced

    def with_quantiles(self, readings: Readings, coordinate: int) -> Limits:
        """Keep what ``for_later`` needs to know of the readings that were learned from."""
        _, points, values = coordinate_of(readings, coordinate)
        ordinary = values[~self.flags(points, values)]
        levels = np.linspace(0, 1, min(_QUANTILES, len(ordinary)))
        found = np.quantile(ordinary, levels, method="nearest") if len(levels) else None
        return replace(self, quantiles=found)

    def for_later(self, readings: Readings, coordinate: int) -> Limits:
        """Adapt to other curves, which may bring new codes or have drifted away."""
        curves, points, values = coordinate_of(readings, coordinate)
        if self.quantiles is None or not len(values):
            return self
        low, high = self.quantiles[[0, -1]]
        codes = self.codes
        outside = (values < low) | (values > high)
        if outside[~np.isin(values, codes)].any():
            pooled = np.append(self.quantiles, values)
            new = find_codes(pooled, np.zeros(len(pooled)), len(pooled), 1)
            codes = np.union1d(codes, new[(new < low) | (new > high)])
        kept = ~np.isin(values, codes)
        distances = pd.Series(self.distances(points, values)[kept])
        curve_medians = distances.groupby(curves[kept]).median()
        # A series may drift from where it was learned. The limits follow it, as long as no
        # curve lies more than twice as far out as the next.
        reach = self.reach
        if len(curve_medians):
            reach = max(reach, curve_medians.median())
        for median in np.sort(curve_medians[curve_medians > reach]):
            if median <= 2 * reach:
                reach = median
        fence = self.fence * reach / self.reach if self.reach else self.fence
        return replace(self, codes=codes, reach=reach, fence=fence)


def _mean_square(distances: Floats) -> float:
    with np.errstate(over="ignore"):  # A dot product would wake BLAS's threads.
        return float(np.sum(distances**2)) / max(len(distances), 1)
