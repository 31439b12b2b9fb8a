"""The parts of the domain in which smoothed curves rest on few readings, or on none.

The record is kept on the curves' basis. scikit-fda hands that on through slices, arithmetic
and pickles, so differences and residuals of smoothed curves keep it too.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from skfda.representation.basis import Basis, VectorValuedBasis

from .._common import Flags, Floats, Interval
from .._storage import Stored

_KEY = "_skfda_lrc_stretches"


@dataclass(frozen=True)
class Stretches(Stored):
    """Open intervals of the argument, in increasing order.

    Attributes:
        thin: Those that few curves reach. Plots shade them.
        unread: Those that at most two curves reach. Bands give no numbers there. One that
            takes in an end of the domain is infinite on that side.
    """

    thin: tuple[Interval, ...] = ()
    unread: tuple[Interval, ...] = ()


def lie_in(points: Floats, intervals: Iterable[Interval]) -> Flags:
    """Flag the points that lie in any of some open intervals."""
    flags = np.zeros(len(points), dtype=bool)
    for start, stop in intervals:
        flags |= (start < points) & (points < stop)
    return flags


def record_stretches(basis: Basis, stretches: Stretches) -> None:
    """Note the stretches on a scalar basis that the smoother owns, as plain numbers."""
    vars(basis).pop(_KEY, None)
    if stretches.thin or stretches.unread:
        vars(basis)[_KEY] = (basis.domain_range, stretches.thin, stretches.unread)


def stretches_of(basis: Basis) -> Stretches:
    """Return what was noted on a basis, for all of its coordinates together."""
    if isinstance(basis, VectorValuedBasis):
        parts = [stretches_of(part) for part in basis.basis_list]
        thin = merged(interval for part in parts for interval in part.thin)
        unread = merged(interval for part in parts for interval in part.unread)
        return Stretches(thin, unread)
    domain, *intervals = vars(basis).get(_KEY, (None,))
    # A copy that was moved to another domain has other arguments.
    return Stretches(*intervals) if domain == basis.domain_range else Stretches()


def merged(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """Return the union of open intervals. Two that only touch stay apart."""
    union: list[Interval] = []
    for start, stop in sorted(intervals):
        if union and start < union[-1][1]:
            union[-1] = (union[-1][0], max(union[-1][1], stop))
        else:
            union.append((start, stop))
    return tuple(union)
