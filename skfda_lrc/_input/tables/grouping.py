"""Readings, grouped into irregular curves."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
from skfda.representation import FDataIrregular

from ..._calendar.gaps import is_unbroken
from ..._calendar.periods import Periods
from ..._calendar.text import looks_like_date
from ..._common import Flags, Floats, Integers, Interval, check_choice, warn
from ...exceptions import LabelWarning
from .cells import as_name
from .consecutive import CONSECUTIVE, ConsecutiveCurves

#: Convention. Repeated readings draw a warning if they disagree at 25% of the points, and
#: at 10 points or more.
_SHARE_REPEATED = 0.25
_FEWEST_REPEATED = 10
#: Numerical. An argument in single precision may miss an end by this share of the domain.
_AT_END = 1e-6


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
    outside: str,
    names: list[Hashable],
) -> FDataIrregular:
    """Group readings into curves. ``names`` is the argument's, then the values'."""
    check_choice("empty", empty, ("keep", "drop"))
    check_choice("outside", outside, ("raise", "drop"))
    if domain_range is not None:
        low, high = _check_domain(domain_range)
        slack = _AT_END * (high - low)
        inside = (low - slack <= points) & (points <= high + slack)
        if not inside.all():
            _check_crop(points, inside, domain_range, outside)
            places = places[inside]
            points = points[inside]
            values = values[inside]
        points = points.clip(low, high)
    for name, column in zip(names, [points, *values.T], strict=True):
        if np.isinf(column).any():
            raise ValueError(
                f"Column {name!r} is infinite in curve "
                f"{labels[places[np.isinf(column)][0]]}. Correct it or make it NaN."
            )
    if domain_range is None:
        low, high = float(points.min()), float(points.max())
    counts = np.bincount(places, minlength=len(labels))
    if empty == "drop":
        labels = [label for label, count in zip(labels, counts, strict=True) if count]
        counts = counts[counts > 0]
    if not _in_order(places, points):
        rows = _sorting_order(places, points)
        places = places[rows]
        points = points[rows]
        values = values[rows]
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


def as_consecutive(X: FDataIrregular) -> FDataIrregular:
    """Mark new curves as consecutive, if their names would say otherwise."""
    calendar = Periods.of(X.sample_names).calendar
    if calendar is None:
        is_doubtful = len(X) > 1 and all(map(looks_like_date, X.sample_names))
    else:
        is_in_order = np.array_equal(calendar.order, np.arange(len(X)))
        is_read = calendar.is_time or calendar.spell is not None
        is_doubtful = is_read and not (is_in_order and is_unbroken(calendar))
    if not is_doubtful:
        return X
    X.dataset_name = CONSECUTIVE
    return ConsecutiveCurves.of(X)


def _in_order(places: Integers, points: Floats) -> bool:
    falls = (places[1:] == places[:-1]) & (points[1:] < points[:-1])
    return not (falls.any() or (places[1:] < places[:-1]).any())


def _sorting_order(places: Integers, points: Floats) -> Integers:
    """Sort by curve and point. One key is far faster than two, but ties need both."""
    keys = places + (points - points.min()) / (2 * np.ptp(points) or 1)
    rows = np.argsort(keys)
    return rows if np.diff(keys[rows]).all() else np.lexsort((points, places))


def _check_domain(domain_range: Any) -> Interval:
    ends = np.ravel(domain_range)
    is_pair = ends.dtype.kind in "iuf" and len(ends) == 2 and np.isfinite(ends).all()
    if not (is_pair and ends[0] <= ends[1]):
        raise ValueError(
            "domain_range must be two finite numbers in increasing order, in the units of "
            f"the argument, such as (9.5, 16) for hours; got {domain_range!r}."
        )
    return float(ends[0]), float(ends[1])


def _check_crop(
    points: Floats, inside: Flags, domain_range: Interval, outside: str
) -> None:
    """Raise unless readings beyond the domain may be left out, and some remain."""
    span = f"The readings run from {points.min():g} to {points.max():g}"
    if not inside.any():
        raise ValueError(
            f"{span}, and all are beyond domain_range={domain_range}. Give it in the units "
            "of the argument."
        )
    if outside == "raise":
        raise ValueError(
            f"{span}, beyond domain_range={domain_range}. Widen it, or pass "
            'outside="drop" to leave out the readings beyond it.'
        )


def _check_repeats(curves: FDataIrregular, places: Integers) -> None:
    """Warn if each curve seems to be several laid over each other."""
    again = np.flatnonzero((np.diff(curves.points[:, 0]) == 0) & (np.diff(places) == 0))
    differ = (np.abs(curves.values[again + 1] - curves.values[again]) > 0).any(axis=1)
    # Successive repeats of one point get the same number.
    point_numbers = again - np.arange(len(again))
    n_disputed = len(np.unique(point_numbers[differ]))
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
