"""Holes in an axis that is otherwise evenly spaced."""

from __future__ import annotations

import numpy as np

from .._common import Floats, Integers

#: Convention. A step is regular within 15% of the median, as months and the latitudes of
#: a Gaussian grid are. A hole is at least about three such steps wide.
_REGULAR = 0.15
_FEWEST_STEPS = 2.7
#: Convention. An even axis has at least so many regular steps for each hole.
_STEPS_PER_HOLE = 3


def find_holes(points: Floats) -> tuple[Integers, float]:
    """Return the places of the points before each hole, and the regular step.

    The regular steps must resume after a hole. An axis whose steps only grow towards its
    end, as maturities and depths do, or that has steps of other sizes, has none.
    """
    steps = np.diff(points)
    step = float(np.median(steps)) if len(steps) else 1.0
    multiples = steps / step
    is_regular = np.abs(multiples - 1) <= _REGULAR
    resumes = np.append(is_regular, False)[1:]
    is_hole = resumes & (multiples >= _FEWEST_STEPS)
    is_skip = resumes & (np.abs(multiples - 2) <= _REGULAR)  # One absent point is no hole.
    is_even = (is_regular | is_hole | is_skip).all()
    has_enough = is_regular.sum() >= _STEPS_PER_HOLE * is_hole.sum()
    return np.flatnonzero(is_hole & is_even & has_enough), step


def with_blank_holes(axes: list[Floats], maps: Floats) -> tuple[list[Floats], Floats]:
    """Return axes and a stack of maps, with NaN just inside each edge of each hole."""
    widened = []
    for k, points in enumerate(axes, 1):
        before, step = find_holes(points)
        places = np.repeat(before + 1, 2)
        inside = np.column_stack([points[before] + step, points[before + 1] - step])
        widened.append(np.insert(points, places, inside.ravel()))
        maps = np.insert(maps, places, np.nan, k)
    return widened, maps
