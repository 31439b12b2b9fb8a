"""Applying the rules to readings, to a grid and to curves in a basis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._common import Flags, Floats, Integers
from .._functional.grid_space import GridSpace
from .._functional.space import FunctionSpace
from .._input.coefficients import Coefficients
from .._input.readings import Readings
from .._math.sums.blocks import Rows, block_length, map_over_blocks
from .limits import Limits, spread_out
from .rules import MOST_ISOLATED

#: Numerical. A long series is first judged by a sample of this many values or at least 200
#: curves, together with the 100 curves that go furthest out.
_SAMPLE_CELLS, _SAMPLE_CURVES, _EXTREME_CURVES = 2**14, 200, 100
#: Numerical. Extremes are kept for groups of 128 rows, and rows are laid side by side
#: up to this width, which NumPy reduces far faster than a short row.
_GROUP, _WIDTH = 128, 512
#: Numerical. Values in a basis are rounded to this share of their size, so that a
#: constant curve repeats its value.
_BASIS_DIGITS = 2.0**-40


@dataclass(frozen=True)
class Wild:
    """One coordinate's wild readings, in time order.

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


def in_readings(readings: Readings, limits: Sequence[Limits]) -> tuple[list[Wild], Flags]:
    """Return each coordinate's wild readings, and flags of readings x coordinates."""
    flags = np.zeros(readings.values.shape, dtype=bool)
    found = []
    for own, values, marks in zip(limits, readings.values.T, flags.T, strict=True):
        marks[:] = own.flags(readings.points, values)
        found.append(
            Wild(own, readings.curves[marks], readings.points[marks], values[marks])
        )
    return found, flags


def limits_of(readings: Readings, threshold: float = 1) -> list[Limits]:
    """Learn the limits of each coordinate."""
    return [
        Limits.of_readings(readings, i, threshold) for i in range(readings.values.shape[1])
    ]


def in_curves(data: Coefficients, threshold: float = 1) -> list[Wild]:
    """Return each coordinate's wild values. A long series is read once, and not copied."""
    space, rows = data.space, data.rows
    points = checked_points(space)
    sample = spread_out(len(rows), max(_SAMPLE_CELLS // space.size, _SAMPLE_CURVES))
    chosen = sample
    if len(sample) < len(rows):
        chosen = np.union1d(sample, _extreme_rows(rows, sample, space.coordinate_of_each()))
    values, typical = _values(space, rows[chosen], points), np.isin(chosen, sample)
    found = []
    for i in range(space.n_coordinates):
        limits = Limits.of_table(values[..., i], points, typical, len(rows), threshold)
        wild = Wild(limits, np.empty(0, np.intp), np.empty(0), np.empty(0))
        if limits.flags(points, values[..., i]).any():
            wild = _collect(data, points, i, limits)
            if np.sum(~np.isin(wild.values, limits.codes)) > max(
                MOST_ISOLATED * len(rows) * len(points), len(points)
            ):
                wild = _collect(data, points, i, replace(limits, fence=np.inf))
        found.append(wild)
    return found


def checked_points(space: FunctionSpace) -> Floats:
    """Return a grid's own points, or two for each function of a basis."""
    if isinstance(space, GridSpace):
        return space.points
    return np.linspace(*space.domain, 2 * space.size + 1)


def _values(space: FunctionSpace, rows: Rows, points: Floats) -> Floats:
    """Return curves x points x coordinates, with NaN for what is not finite."""
    rows = np.where(np.isfinite(rows), rows, np.nan).astype(float, copy=False)
    values = space.evaluate(rows, points)
    if isinstance(space, GridSpace):
        return values
    fractions, exponents = np.frexp(values)
    return np.ldexp(np.rint(fractions / _BASIS_DIGITS) * _BASIS_DIGITS, exponents)


def _collect(data: Coefficients, points: Floats, coordinate: int, limits: Limits) -> Wild:
    parts, length = [], block_length(len(points))
    for start in range(0, len(data.rows), length):
        block = _values(data.space, data.rows[start : start + length], points)[
            ..., coordinate
        ]
        curves, columns = np.nonzero(limits.flags(points, block))
        parts.append((start + curves, points[columns], block[curves, columns]))
    return Wild(limits, *map(np.concatenate, zip(*parts, strict=True)))


def _extreme_rows(rows: Rows, sample: Integers, owners: Integers) -> Integers:
    """Return the rows in which a coordinate is furthest from a column's usual value."""
    width = rows.shape[1]
    abreast = max(_WIDTH // width, 1) if rows.flags.c_contiguous else 1
    group = min(_GROUP, max(len(rows) // (abreast * _EXTREME_CURVES), 1))
    length = abreast * group
    whole = len(rows) // length * length
    usual = np.sort(rows[sample].astype(float), axis=0)
    usual = usual[np.isfinite(usual).sum(axis=0) // 2, np.arange(width)]

    def furthest(block: Rows) -> Floats:
        folded = block.reshape(-1, group, abreast, width)
        high, low = np.fmax.reduce(folded, axis=1), np.fmin.reduce(folded, axis=1)
        return np.asarray(np.fmax(high - usual, usual - low))

    with np.errstate(invalid="ignore", over="ignore"):
        sizes = np.concatenate(
            [
                np.empty((0, abreast, width)),
                *map_over_blocks(rows[:whole], furthest, length),
            ]
        )
        sizes = np.nan_to_num(sizes, posinf=0).reshape(-1, width)
        found = [np.arange(whole, len(rows))]
        for owner in np.unique(owners):
            own = sizes * (owners == owner)
            top = np.argsort(own.max(axis=1))[-_EXTREME_CURVES:]
            columns = own[top].argmax(axis=1)[:, np.newaxis]
            members = (top // abreast * length + top % abreast)[:, np.newaxis]
            members = members + abreast * np.arange(group)
            best = np.nan_to_num(np.abs(rows[members, columns] - usual[columns])).argmax(
                axis=1
            )
            found.append(members[np.arange(len(top)), best])
    return np.concatenate(found)
