"""Readings, grouped into irregular curves."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
from skfda.representation import FDataIrregular

from ..._common import Flags, Floats, Integers, check_choice, warn
from ...exceptions import LabelWarning
from .cells import as_name

#: Convention. Repeats draw a warning if they disagree at 25% of the points, and at 10.
_SHARE_REPEATED, _FEWEST_REPEATED = 0.25, 10


class _Sorted(FDataIrregular):
    """Builds irregular curves without sorting their points again, which is slow."""

    def _sort_by_arguments(self) -> tuple[Floats, Floats]:
        return self.points.copy(), self.values.copy()


def has_reading(values: Floats) -> Flags:
    read = np.asarray(~np.isnan(values).all(axis=1))
    if not read.any():
        raise ValueError("There are no readings. Check the column of values.")
    return read


def group_readings(
    places: Integers,
    points: Floats,
    values: Floats,
    labels: list[Any],
    empty: str,
    domain_range: tuple[float, float] | None,
    names: list[Hashable],
) -> FDataIrregular:
    """Group readings into curves. ``names`` is the argument's, then the values'."""
    check_choice("empty", empty, ("keep", "drop"))
    for name, column in zip(names, [points, *values.T], strict=True):
        if np.isinf(column).any():
            raise ValueError(
                f"Column {name!r} is infinite in curve "
                f"{labels[places[np.isinf(column)][0]]}. Correct it or make it NaN."
            )
    span = float(points.min()), float(points.max())
    low, high = span if domain_range is None else np.ravel(domain_range)
    if not low <= span[0] <= span[1] <= high:
        raise ValueError(
            f"The readings run from {span[0]:g} to {span[1]:g}, beyond domain_range="
            f"{domain_range}. Widen it, or drop the readings outside it first."
        )
    counts = np.bincount(places, minlength=len(labels))
    if empty == "drop":
        labels = [label for label, count in zip(labels, counts, strict=True) if count]
        counts = counts[counts > 0]
    steps = np.diff(places)
    if (steps < 0).any() or ((steps == 0) & (np.diff(points) < 0)).any():
        rows = np.lexsort((points, places))
        places, points, values = places[rows], points[rows], values[rows]
    # scikit-fda's own table reader sorts labels as text, which scrambles time.
    curves = _Sorted(
        counts.cumsum() - counts,
        points,
        values,
        domain_range=(low, high),
        sample_names=labels,
        argument_names=[as_name(names[0])],
        coordinate_names=[as_name(name) for name in names[1:]],
    )
    curves.__class__ = FDataIrregular
    _check_repeats(curves, places)
    return curves


def _check_repeats(curves: FDataIrregular, places: Integers) -> None:
    """Warn if each curve seems to be several laid over each other."""
    again = np.flatnonzero((np.diff(curves.points[:, 0]) == 0) & (np.diff(places) == 0))
    differ = (np.abs(curves.values[again + 1] - curves.values[again]) > 0).any(axis=1)
    n_disputed = len(np.unique((again - np.arange(len(again)))[differ]))
    n_points = len(places) - len(again)
    if n_disputed >= max(_SHARE_REPEATED * n_points, _FEWEST_REPEATED):
        warn(
            f"Within the curves, {n_disputed / n_points:.0%} of the points repeat with "
            "other values, which smoothing averages. If the label is the day of the month, "
            "pass curve=['year', 'month', 'day'] to curves_from_frame. If several stations "
            "or variables are stacked, select one. If the repeats are real, average them "
            "first.",
            LabelWarning,
        )
