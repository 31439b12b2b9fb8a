"""What the rules learn from a record, and how that judges its readings and later ones."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._common import Flags, Floats, Integers
from .._input.readings import Readings
from .._storage import Stored
from .rules import FEWEST_CURVES, find_codes, find_fence

#: Numerical. Medians are taken at up to 400 points, from about this many readings.
_MOST_POINTS, _READINGS_FOR_MEDIANS = 400, 2**16
#: Numerical. This many quantiles stand for a record when later readings are judged.
_QUANTILES = 200
#: Tuned on hourly traffic. A value that is ordinary at other points, like a holiday's quiet
#: rush hour, is isolated only at this multiple of the fence.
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
        variance: The mean squared distance of the readings that are no codes.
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
    def of_readings(
        cls, readings: Readings, coordinate: int, threshold: float = 1
    ) -> Limits:
        """Learn from readings at any points."""
        curves, points, values = _read(readings, coordinate)
        if not len(values):
            return cls(np.zeros(1), np.zeros(1), np.empty(0), 0.0, np.inf, (0.0, 0.0), 0.0)
        columns = pd.factorize(points, sort=True)[0]
        # Neighbouring points are pooled until they have enough readings for a median.
        counts = np.bincount(columns)
        least = max(2 * FEWEST_CURVES, len(values) // _MOST_POINTS)
        columns = ((counts.cumsum() - counts) // least)[columns]
        length = len(values) / (np.count_nonzero(np.diff(curves)) + 1)
        codes = find_codes(values, columns, length, threshold)
        if len(codes):
            kept = ~np.isin(values, codes)
            curves, points = curves[kept], points[kept]
            values, columns = values[kept], columns[kept]
        some = spread_out(len(values), _READINGS_FOR_MEDIANS)
        groups = pd.DataFrame({"point": points[some], "value": values[some]}).groupby(
            columns[some]
        )
        sizes = groups.size()
        at, medians = groups.median()[sizes >= min(FEWEST_CURVES, sizes.max())].to_numpy().T
        if sizes.max() < FEWEST_CURVES:
            medians = np.full(len(at), np.median(values))
        sizes = np.abs(values - np.interp(points, at, medians))
        fences = find_fence(sizes, curves, len(values), threshold)
        return cls(
            at,
            medians,
            codes,
            *fences,
            _span(values, sizes <= fences[0]),
            _mean_square(sizes),
        )

    @classmethod
    def of_table(
        cls,
        table: Floats,
        points: Floats,
        typical: Flags,
        n_curves: int,
        threshold: float = 1,
    ) -> Limits:
        """Learn from curves x points, with NaN in any empty cells.

        Args:
            table: Some curves of a series, in time order, with its most extreme ones.
            points: Their points.
            typical: Which of them were not chosen for being extreme.
            n_curves: The length of the whole series.
            threshold: A factor on the width that an empty stretch needs.
        """
        width, sample = len(points), table[typical]
        cells = np.flatnonzero(np.isfinite(sample))
        codes = find_codes(sample.ravel()[cells], cells % width, width, threshold)
        if len(codes):
            table = np.where(np.isin(table, codes), np.nan, table)
        ordered = np.sort(table[typical], axis=0)
        counts = len(ordered) - np.isnan(ordered).sum(axis=0)
        known = np.flatnonzero(counts >= FEWEST_CURVES)
        if not len(known):
            return cls(points, np.zeros(width), codes, 0.0, np.inf, (0.0, 0.0), 0.0)
        medians = np.interp(points, points[known], ordered[counts[known] // 2, known])
        sizes = np.abs(table - medians)
        cells = np.flatnonzero(np.isfinite(sizes))
        n_readings = n_curves / len(table) * len(cells)
        fences = find_fence(sizes.ravel()[cells], cells // width, n_readings, threshold)
        return cls(
            points,
            medians,
            codes,
            *fences,
            _span(table, sizes <= fences[0]),
            _mean_square(sizes[typical]),
        )

    def sizes(self, points: Floats, values: Floats) -> Floats:
        """Return each reading's distance from the median at its point."""
        return np.abs(values - np.interp(points, self.points, self.medians))

    def flags(self, points: Floats, values: Floats) -> Flags:
        """Flag the readings that are codes or isolated."""
        sizes, outside = (
            self.sizes(points, values),
            (values < self.span[0]) | (values > self.span[1]),
        )
        isolated = (outside & (sizes > self.fence)) | (sizes > _WITHIN_RANGE * self.fence)
        return np.isin(values, self.codes) | isolated

    def with_quantiles(self, readings: Readings, coordinate: int) -> Limits:
        """Keep what ``for_later`` needs to know of the readings that were learned from."""
        _, points, values = _read(readings, coordinate)
        ordinary = values[~self.flags(points, values)]
        levels = np.linspace(0, 1, min(_QUANTILES, len(ordinary)))
        found = np.quantile(ordinary, levels, method="nearest") if len(levels) else None
        return replace(self, quantiles=found)

    def for_later(self, readings: Readings, coordinate: int) -> Limits:
        """Adapt to other curves, which may bring new codes or have drifted away."""
        curves, points, values = _read(readings, coordinate)
        if self.quantiles is None or not len(values):
            return self
        low, high = self.quantiles[[0, -1]]
        codes = self.codes
        if ((values < low) | (values > high))[~np.isin(values, codes)].any():
            pooled = np.append(self.quantiles, values)
            new = find_codes(pooled, np.zeros(len(pooled), np.intp), len(pooled), 1)
            codes = np.union1d(codes, new[(new < low) | (new > high)])
        kept = ~np.isin(values, codes)
        levels = pd.Series(self.sizes(points, values)[kept]).groupby(curves[kept]).median()
        # Whole curves that move away without leaving an empty stretch take the fence along.
        reach = max(self.reach, levels.median()) if len(levels) else self.reach
        for level in np.sort(levels[levels > reach]):
            reach = level if level <= 2 * reach else reach
        fence = self.fence * reach / self.reach if self.reach else self.fence
        return replace(self, codes=codes, reach=reach, fence=fence)


def spread_out(n: int, count: int) -> Integers:
    """Return about ``count`` of n positions in order, never in step with a cycle."""
    if n <= count:
        return np.arange(n)
    golden = (np.sqrt(5) - 1) / 2
    steps = np.arange(count)
    return np.asarray((steps + steps * golden % 1) * n / count, dtype=np.intp)


def _read(readings: Readings, coordinate: int) -> tuple[Integers, Floats, Floats]:
    values = readings.values[:, coordinate]
    read = ~np.isnan(values)
    if read.all():
        return readings.curves, readings.points, values
    return readings.curves[read], readings.points[read], values[read]


def _span(values: Floats, ordinary: Flags) -> tuple[float, float]:
    kept = values[ordinary]
    return float(kept.min()), float(kept.max())


def _mean_square(sizes: Floats) -> float:
    sizes = sizes[np.isfinite(sizes)]
    with np.errstate(over="ignore"):  # A dot product would wake BLAS's threads.
        return float(np.sum(sizes**2)) / max(len(sizes), 1)
