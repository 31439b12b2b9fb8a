"""The slowest cosines in time, on which a series shows its long-run variation."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
import scipy.fft

from ..._common import Floats, Integers

#: Numerical. With more entries than this, a fast transform replaces the matrix of cosines.
_MOST_ENTRIES = 2**18


def cosines(orders: Integers, n: int, stride: int = 1) -> Floats:
    """Return the row sqrt(2 / n) cos(pi j t / n) for each order j.

    The times t are the middles of the n periods, or of segments of ``stride`` periods.
    """
    starts = np.arange(0, n, stride)
    middles = (starts + np.minimum(starts + stride, n)) / 2
    angles = np.pi / n * np.outer(orders, middles)
    return np.asarray(math.sqrt(2 / n) * np.cos(angles))


@lru_cache(maxsize=4)
def slow_cosines(count: int, n: int, stride: int = 1) -> Floats:
    """Return those of the orders 1 to ``count``, which are orthonormal."""
    return cosines(np.arange(1, count + 1), n, stride)


def project_on_cosines(values: Floats, count: int) -> Floats:
    """Project each column on those rows. Stacked matrices are projected one by one."""
    n = values.shape[-2]
    count = min(count, n - 1)
    if count * n > _MOST_ENTRIES:
        return np.asarray(
            scipy.fft.dct(values, axis=-2, norm="ortho")[..., 1 : count + 1, :]
        )
    return np.asarray(slow_cosines(count, n).astype(values.dtype) @ values)
