"""The parts of the domain in which smoothed curves rest on few readings, or on none."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._common import Flags, Floats, Interval
from .._storage import Stored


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

    @classmethod
    def union(cls, parts: Sequence[Stretches]) -> Stretches:
        """Return the stretches that any of some coordinates or curves have."""
        thin = merged(interval for part in parts for interval in part.thin)
        unread = merged(interval for part in parts for interval in part.unread)
        return cls(thin, unread)


def lie_in(points: Floats, intervals: Iterable[Interval]) -> Flags:
    """Flag the points that lie in any of some open intervals."""
    flags = np.zeros(len(points), dtype=bool)
    for start, stop in intervals:
        flags |= (start < points) & (points < stop)
    return flags


def merged(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """Return the union of open intervals. Two that only touch stay apart."""
    union: list[Interval] = []
    for start, stop in sorted(intervals):
        if union and start < union[-1][1]:
            union[-1] = (union[-1][0], max(union[-1][1], stop))
        else:
            union.append((start, stop))
    return tuple(union)
