"""Seeded binary segmentation, in which the narrowest interval over the threshold wins."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..._common import Floats
from . import cusum

#: Convention. Intervals halve at most 5 times, and keep 10 curves.
_MOST_HALVINGS = 5
_SHORTEST = 10


def intervals(n_curves: int) -> Iterator[tuple[int, int]]:
    """Yield the whole series, then halves, quarters and so on, each overlapping by half."""
    for level in range(_MOST_HALVINGS + 1):
        if level and n_curves / 2**level < _SHORTEST:
            return
        edges = np.linspace(0, n_curves, 2 ** (level + 1) + 1).round().astype(int).tolist()
        yield from zip(edges, edges[2:], strict=False)


def interval_cusums(batch: Floats) -> Floats:
    """Return the largest CUSUM within each interval, as intervals x replicates."""
    sums = cusum.running_sums(np.pad(batch, ((0, 0), (1, 0), (0, 0))))
    found = []
    for start, stop in intervals(batch.shape[1]):
        shares = np.linspace(0, 1, stop - start + 1, dtype=batch.dtype)[:, np.newaxis]
        chord = np.hstack([1 - shares, shares]) @ sums[:, [start, stop]]
        bridge = np.subtract(sums[:, start : stop + 1], chord, out=chord)
        found.append(cusum.squared_norms(bridge).max(axis=0) / (stop - start))
    return np.array(found)


def find_breaks(values: Floats, threshold: float) -> list[int]:
    """Place a break in each interval over the threshold that has none, shortest first."""
    heights = interval_cusums(values.T[..., np.newaxis])[:, 0]
    spans = list(intervals(len(values)))
    halvings = [round(np.log2(len(values) / (stop - start))) for start, stop in spans]
    breaks: list[int] = []
    for index in np.lexsort(np.array([heights, halvings]))[::-1]:
        start, stop = spans[index]
        if heights[index] > threshold and not any(start < k < stop for k in breaks):
            breaks.append(start + _best_split(values[start:stop]))
    return _pruned(values, refined(values, sorted(breaks)), threshold)


def refined(values: Floats, breaks: list[int]) -> list[int]:
    """Move each break to where least squares puts it between its neighbours."""
    edges = [0, *breaks, len(values)]
    for k in range(1, len(edges) - 1):
        edges[k] = edges[k - 1] + _best_split(values[edges[k - 1] : edges[k + 1]])
    return edges[1:-1]


def segment_means(values: Floats, breaks: list[int]) -> Floats:
    """Return the mean row before the first break, and after each."""
    return np.array(
        [values[a:b].mean(axis=0) for a, b in pairwise([0, *breaks, len(values)])]
    )


def _best_split(values: Floats) -> int:
    """Return the number of rows before the least-squares break."""
    n = len(values)
    counts = np.arange(1, n)
    sums = (values - values.mean(axis=0)).cumsum(axis=0)[:-1]
    gains = cusum.squared_norms(sums.T) * n / (counts * (n - counts))
    return int(gains.argmax()) + 1


def _pruned(values: Floats, breaks: list[int], threshold: float) -> list[int]:
    """Drop the weakest break while it explains too little, as when one was placed twice.

    A break in the middle of an interval explains 4 times its CUSUM.
    """
    while len(breaks) > 1:
        sizes = np.diff([0, *breaks, len(values)])
        jumps = cusum.squared_norms(np.diff(segment_means(values, breaks), axis=0).T)
        gains = jumps / (1 / sizes[1:] + 1 / sizes[:-1])
        if gains.min() > 4 * threshold:
            break
        breaks = refined(values, np.delete(breaks, gains.argmin()).tolist())
    return breaks
