"""Keeping simulated paths within bounds, without moving their mean."""

from __future__ import annotations

import numpy as np

from .._common import Floats

#: Numerical. The shift is found from at least 200 paths, by 6 steps of Newton's method.
FEWEST_PATHS = 200
_STEPS = 6


def within_bounds(values: Floats, bounds: Floats) -> Floats:
    """Shift paths x points x coordinates at each point, and cut them off at the bounds.

    Cutting alone would move their mean away from the bound, and a total would add up that
    bias. So the shift restores the mean. A mean at or beyond a bound would leave the paths
    no room to vary, so at most half of the distance from the bound is taken back.
    """
    low, high = bounds
    clipped_mean = values.clip(low, high).mean(axis=0)
    target = values.mean(axis=0).clip((low + clipped_mean) / 2, (high + clipped_mean) / 2)
    shift = np.zeros(clipped_mean.shape)
    for _ in range(_STEPS):
        moved = values + shift
        share_inside = np.mean((low < moved) & (moved < high), axis=0)
        shortfall = target - moved.clip(low, high).mean(axis=0)
        shift += np.divide(
            shortfall,
            share_inside,
            where=share_inside > 0,
            out=np.zeros(share_inside.shape),
        )
    return np.asarray((values + shift).clip(low, high))
