"""Keeping simulated paths within bounds, without moving their mean."""

from __future__ import annotations

import numpy as np

from .._common import Floats

#: Numerical. The shift comes from at least so many paths, in so many of Newton's steps.
FEWEST_PATHS = 200
_STEPS = 6


def within_bounds(values: Floats, bounds: Floats) -> Floats:
    """Shift paths x points x coordinates at each point, and cut them off at the bounds.

    Cutting alone would move their mean away from the bound, and a total would add up that
    bias. So the shift restores the mean. A mean at or beyond a bound would leave the paths
    no room to vary, so at most half of the distance from the bound is taken back.
    """
    low, high = bounds
    cut = values.clip(low, high).mean(axis=0)
    target = values.mean(axis=0).clip((low + cut) / 2, (high + cut) / 2)
    shift = np.zeros(cut.shape)
    for _ in range(_STEPS):
        moved = values + shift
        free = np.mean((low < moved) & (moved < high), axis=0)
        misses = target - moved.clip(low, high).mean(axis=0)
        shift += np.divide(misses, free, where=free > 0, out=np.zeros(free.shape))
    return np.asarray((values + shift).clip(low, high))
