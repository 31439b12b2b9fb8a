"""The curves that the rules learn from: a sample of the series, and its most extreme ones.

Readings and tables give the same selection, and so the same limits. A table has its own
route only so that a long one is read once, and not copied.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._common import Flags, Floats, Integers
from .._functional.grid_space import GridSpace
from .._functional.space import FunctionSpace
from .._input.coefficients import Coefficients
from .._input.readings import Readings
from .._math.sums.blocks import Rows, block_length, map_over_blocks
from .rules import EXTREME_CURVES, FEWEST_CURVES, FEWEST_FOR_MEDIAN, pooled_points

#: Numerical. The sample has this many values, or at least 200 curves. The 100 curves that
#: go furthest from its medians are added.
_SAMPLE_CELLS = 2**14
_SAMPLE_CURVES = 200
#: Numerical. The medians of scattered readings come from about this many.
_READINGS_FOR_MEDIANS = 2**15
#: Numerical. Values in a basis are rounded to this share of their size, so that a
#: constant curve repeats its value.
_BASIS_DIGITS = 2.0**-40
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Selection:
    """One coordinate's readings in the selected curves, in time order and without NaN.

    Attributes:
        curves: The curve of each reading.
        points: Its point.
        values: Its value.
        typical: Whether its curve is in the sample, and not there for being extreme.
        weight: How many curves the series has for each one that was selected.
    """

    curves: Integers
    points: Floats
    values: Floats
    typical: Flags
    weight: float

    def take(self, kept: Flags) -> Selection:
        """Return the flagged readings."""
        if kept.all():
            return self
        return Selection(
            self.curves[kept],
            self.points[kept],
            self.values[kept],
            self.typical[kept],
            self.weight,
        )


def select_readings(readings: Readings, coordinate: int, codes: Floats) -> Selection:
    """Select from readings at any points. Known codes do not count as extremes."""
    curves, points, values = coordinate_of(readings, coordinate)
    n = readings.n_curves
    counts = np.bincount(curves, minlength=n)
    in_sample = np.zeros(n, dtype=bool)
    in_sample[_sample(n, int(counts.max(initial=1)))] = True
    typical = np.repeat(in_sample, counts)
    if typical.all() or not typical.any():
        return Selection(curves, points, values, np.ones(len(values), dtype=bool), 1.0)
    usual = np.interp(points, *point_medians(points[typical], values[typical]))
    starts = (counts.cumsum() - counts)[counts > 0]
    peaks = np.zeros(n)
    distances = np.abs(_codes_as_nan(values, codes) - usual)
    peaks[counts > 0] = np.fmax.reduceat(distances, starts)
    chosen = in_sample.copy()
    chosen[_largest(peaks)] = True
    everything = Selection(curves, points, values, typical, n / chosen.sum())
    return everything.take(np.repeat(chosen, counts))


def select_rows(data: Coefficients, coordinate: int, codes: Floats) -> tuple[Floats, Flags]:
    """Select curves from a grid or a basis. Known codes do not count as extremes.

    Returns:
        One coordinate's values, as curves x checked points; and which are in the sample.
    """
    space = data.space
    rows = data.rows
    columns = np.flatnonzero(space.coordinate_of_each() == coordinate)
    sample = _sample(len(rows), len(columns) or space.size)
    typical = np.ones(len(sample), dtype=bool)
    if len(sample) < len(rows):
        in_sample = np.zeros(len(rows), dtype=bool)
        in_sample[sample] = True
        chosen = in_sample.copy()
        own = slice(columns[0], columns[-1] + 1) if len(columns) else slice(None)
        usual = column_medians(np.sort(_finite(rows[sample, own]), axis=0))
        chosen[_extreme_rows(data, own, usual, codes)] = True
        rows = rows[chosen]
        typical = in_sample[chosen]
    return checked_values(space, rows, checked_points(space))[..., coordinate], typical


def select_cells(data: Coefficients, coordinate: int, codes: Floats) -> Selection:
    """Return the cells of those curves that are not empty."""
    table, typical = select_rows(data, coordinate, codes)
    curves, columns = np.nonzero(~np.isnan(table))
    points = checked_points(data.space)[columns]
    weight = len(data.rows) / len(table)
    return Selection(curves, points, table[curves, columns], typical[curves], weight)


def coordinate_of(readings: Readings, coordinate: int) -> tuple[Integers, Floats, Floats]:
    """Return the curves, points and values of one coordinate's readings."""
    values = readings.values[:, coordinate]
    read = ~np.isnan(values)
    if read.all():
        return readings.curves, readings.points, values
    return readings.curves[read], readings.points[read], values[read]


def checked_points(space: FunctionSpace) -> Floats:
    """Return a grid's own points, or two for each function of a basis."""
    if isinstance(space, GridSpace):
        return space.points
    return np.linspace(*space.domain, 2 * space.size + 1)


def checked_values(space: FunctionSpace, rows: Rows, points: Floats) -> Floats:
    """Return curves x points x coordinates, with NaN for what is not finite."""
    if isinstance(space, GridSpace):
        return _finite(rows).reshape(len(rows), -1, len(points)).transpose(0, 2, 1)
    fractions, exponents = np.frexp(space.evaluate(_finite(rows), points))
    return np.ldexp(np.rint(fractions / _BASIS_DIGITS) * _BASIS_DIGITS, exponents)


def point_medians(points: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return some points, and the upper median of the readings at each or near it."""
    if len(points) < FEWEST_FOR_MEDIAN * len(np.unique(points)):
        some = _spread_out(len(values), _READINGS_FOR_MEDIANS)
        points = points[some]
        values = values[some]
    pools = pooled_points(points)
    sizes = np.bincount(pools)
    is_large = sizes >= min(FEWEST_CURVES, sizes.max())
    middles = (sizes.cumsum() - (sizes + 1) // 2)[is_large]
    by_value = np.argsort(values)
    # Small integers get NumPy's radix sort.
    keys = pools[by_value].astype(np.min_scalar_type(len(sizes)))
    by_pool_and_value = by_value[np.argsort(keys, kind="stable")]
    medians = values[by_pool_and_value[middles]]
    if sizes.max() < FEWEST_CURVES:
        medians[:] = np.median(values)
    return np.sort(points)[middles], medians


def column_medians(ordered: Floats) -> Floats:
    """Return the upper median of each of some sorted columns, which may end in NaN."""
    if not np.isnan(ordered[-1]).any():
        return np.asarray(ordered[len(ordered) // 2])
    counts = len(ordered) - np.isnan(ordered).sum(axis=0)
    return np.asarray(ordered[counts // 2, np.arange(len(counts))])


def _codes_as_nan(values: Rows, codes: Floats) -> Rows:
    return np.where(np.isin(values, codes), np.nan, values) if len(codes) else values


def _finite(rows: Rows) -> Floats:
    finite = np.isfinite(rows)
    return np.asarray(rows if finite.all() else np.where(finite, rows, np.nan), dtype=float)


def _sample(n_curves: int, n_points: int) -> Integers:
    """Return the curves of the sample: all, if the selection would leave few out."""
    count = max(_SAMPLE_CELLS // max(n_points, 1), _SAMPLE_CURVES)
    return _spread_out(n_curves, count if n_curves > count + EXTREME_CURVES else n_curves)


def _spread_out(n: int, count: int) -> Integers:
    """Return about ``count`` of n positions, in order.

    They are evenly spaced, but for a shift by multiples of the golden ratio, so that they
    never fall in step with a cycle.
    """
    if n <= count:
        return np.arange(n)
    steps = np.arange(count)
    return np.asarray((steps + steps * _GOLDEN % 1) * n / count, dtype=np.intp)


def _largest(peaks: Floats) -> Integers:
    """Return the places of the largest peaks, which may be NaN for an empty curve."""
    count = min(EXTREME_CURVES, len(peaks))
    return np.argpartition(-peaks, count - 1)[:count]


def _extreme_rows(
    data: Coefficients, columns: slice, usual: Floats, codes: Floats
) -> Integers:
    """Return the rows that go furthest from the usual values of some columns."""

    def peaks(block: Rows) -> Floats:
        sizes = _codes_as_nan(block[:, columns], codes) - usual
        return np.asarray(np.fmax.reduce(np.abs(sizes, out=sizes), axis=-1))

    segments = data.segments
    with np.errstate(invalid="ignore", over="ignore"):
        if segments is None or len(codes):
            return _largest(np.concatenate(map_over_blocks(data.rows, peaks, 1)))
        # The most extreme rows of a long series lie in its most extreme lanes.
        lanes = _largest(np.fmax(peaks(segments.highs), peaks(segments.lows)))
        candidates = segments.rows_in(lanes)
        parts = np.array_split(
            candidates, math.ceil(len(candidates) / block_length(len(usual)))
        )
        return candidates[
            _largest(np.concatenate([peaks(data.rows[part]) for part in parts]))
        ]
