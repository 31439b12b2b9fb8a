"""Applying the rules to readings, to a grid and to curves in a basis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._common import Flags, Floats, Integers
from .._input.coefficients import Coefficients
from .._input.readings import Readings
from .._math.sums.blocks import block_length
from .limits import Limits
from .rules import (
    END_VALUES,
    FEWEST_FOR_MEDIAN,
    MOST_ISOLATED,
    find_codes,
    may_have_codes,
    may_have_isolated,
)
from .selection import (
    Selection,
    checked_points,
    checked_values,
    column_medians,
    select_cells,
    select_readings,
    select_rows,
)

_NO_CODES = np.empty(0)


@dataclass(frozen=True)
class Flagged:
    """One coordinate's outliers, in time order.

    Attributes:
        limits: What judged them.
        curves: The curve of each.
        points: Its point.
        values: Its value.
    """

    limits: Limits
    curves: Integers
    points: Floats
    values: Floats


def outliers_in_readings(readings: Readings, threshold: float = 1) -> list[Flagged]:
    """Return each coordinate's outliers."""

    def collect(coordinate: int, limits: Limits) -> Flagged:
        values = readings.values[:, coordinate]
        flags = limits.flags(readings.points, values)
        return Flagged(
            limits, readings.curves[flags], readings.points[flags], values[flags]
        )

    return [
        _search(partial(select_readings, readings, i), partial(collect, i), threshold)
        for i in range(readings.values.shape[1])
    ]


def outliers_in_curves(data: Coefficients, threshold: float = 1) -> list[Flagged]:
    """Return each coordinate's outliers, for curves on a grid or in a basis."""
    return [
        _search(
            partial(select_cells, data, i), partial(_collect_from_rows, data, i), threshold
        )
        for i in range(data.space.n_coordinates)
    ]


def limits_of(readings: Readings) -> list[Limits]:
    """Learn the limits of each coordinate."""
    return [flagged.limits for flagged in outliers_in_readings(readings)]


def flag_readings(readings: Readings, limits: Sequence[Limits]) -> Flags:
    """Flag the outliers among readings x coordinates."""
    pairs = zip(limits, readings.values.T, strict=True)
    return np.column_stack([own.flags(readings.points, values) for own, values in pairs])


def _search(
    select: Callable[[Floats], Selection],
    collect: Callable[[Limits], Flagged],
    threshold: float,
) -> Flagged:
    """Learn limits from a selection, and go through the series if any reading is beyond."""
    selection = select(_NO_CODES)
    limits, is_exceeded = Limits.learn(selection, threshold)
    if len(codes := limits.codes) and selection.weight > 1:
        # Curves with a common code may have crowded out those with a rarer one.
        selection = select(codes)
        without_codes = selection.take(~np.isin(selection.values, codes))
        limits, _ = Limits.learn(without_codes, threshold)
        limits = replace(limits, codes=np.append(codes, limits.codes))
    if not is_exceeded:
        return Flagged(limits, np.empty(0, np.intp), np.empty(0), np.empty(0))
    flagged = collect(limits)
    n_isolated = np.sum(~np.isin(flagged.values, limits.codes))
    n_readings = selection.weight * len(selection.values)
    longest_curve = np.bincount(selection.curves).max()
    if selection.weight > 1 and n_isolated > max(MOST_ISOLATED * n_readings, longest_curve):
        # The whole series has too many such readings for them to be faults.
        return collect(replace(limits, fence=np.inf))
    return flagged


def is_clean(data: Coefficients, coordinate: int) -> bool:
    """Tell quickly that there are no outliers. False means that there may be some."""
    table, typical = select_rows(data, coordinate, _NO_CODES)
    ordered = np.sort(table[typical], axis=0)
    ends = [ordered[:END_VALUES], ordered[-END_VALUES:], table[~typical]]
    candidates = np.sort(np.concatenate(ends), axis=None)
    if np.isnan(candidates[-1]) or len(ordered) < FEWEST_FOR_MEDIAN:
        return False
    if may_have_codes(candidates):
        points = np.tile(checked_points(data.space), len(table))
        if len(find_codes(table.ravel(), points, table.shape[1], 1)):
            return False
    distances = np.abs(table - column_medians(ordered))
    return not may_have_isolated(distances, len(data.rows) * table.shape[1])


def _collect_from_rows(data: Coefficients, coordinate: int, limits: Limits) -> Flagged:
    points = checked_points(data.space)
    parts = []
    length = block_length(len(points))
    for start in range(0, len(data.rows), length):
        rows = data.rows[start : start + length]
        block = checked_values(data.space, rows, points)[..., coordinate]
        curves, columns = np.nonzero(limits.flags(points, block))
        parts.append((start + curves, points[columns], block[curves, columns]))
    return Flagged(limits, *map(np.concatenate, zip(*parts, strict=True)))
