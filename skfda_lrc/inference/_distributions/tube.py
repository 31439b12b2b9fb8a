"""The maximum of a t process, by the Kac-Rice formula (Telschow and Schwartzman, 2022)."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from ..._common import Floats


def critical_value(factor: Floats, freedom: float, level: float) -> float:
    """Return q such that |error| / standard error stays below q at all points."""
    tail = tail_of(factor, freedom)
    beyond = 2 * stats.t.isf((1 - level) / (2 * factor[0].size), freedom)
    return float(brentq(lambda q: tail(q) - (1 - level), 0, beyond))


def tail_of(factor: Floats, freedom: float) -> Callable[[Floats], Floats]:
    """Return the chance that |error| / standard error passes q at some point.

    That is at most 2 P(t_f > q) + (L / pi) (1 + q^2 / f)^((1 - f) / 2)
    for each coordinate, where L is the length of the path of the unit vectors c / |c|. It
    is also at most Bonferroni's 2 m P(t_f > q) for m points. The smaller bound is used.

    Args:
        factor: c, as rank x points x coordinates, where the covariance is c'c.
        freedom: f, which may be infinite.
    """
    sizes = np.linalg.norm(factor, axis=0)
    length = 0.0
    for own, size in zip(factor.T, sizes.T, strict=True):
        units = own[size > 0] / size[size > 0, np.newaxis]
        cosines = np.abs(np.sum(units[1:] * units[:-1], axis=1))  # The band has two sides.
        length += float(np.arccos(np.minimum(cosines, 1)).sum())
    n_paths = (sizes > 0).any(axis=0).sum()
    n_points = max(int(np.count_nonzero(sizes)), 1)

    def tail(q: Floats) -> Floats:
        power = q**2 if math.isinf(freedom) else (freedom - 1) * np.log1p(q**2 / freedom)
        crossings = length / math.pi * np.exp(-power / 2)
        single = 2 * stats.t.sf(q, freedom)
        bound = np.minimum(max(n_paths, 1) * single + crossings, n_points * single)
        return np.asarray(np.minimum(bound, 1))

    return tail
