"""Sums of the rows, weighted by slow cosines in time.

A slow cosine hardly changes within a short segment, so each segment is first added up. The
same pass can note each segment's extremes, so a long series is read once for its mean, its
slow cosines and its outliers.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._common import Floats, Integers
from .blocks import Rows, map_over_blocks
from .centring import Centring
from .chunks import added, is_chunked, unmasked
from .cosines import slow_cosines

#: Numerical. Over so many segments, the 12th cosine loses under 0.1% of its variance.
MOST_SEGMENTS = 512
#: Numerical. A series is long if a segment has over 32 rows. They are then laid in 4 lanes,
#: side by side, since NumPy reduces a wide row far faster than a short one.
LONG_SERIES = 32 * MOST_SEGMENTS
_LANES = 4


@dataclass(frozen=True)
class Segments:
    """What one pass finds in the segments of a long series.

    Attributes:
        sums: The sum of each segment's rows.
        highs: The largest value in each column of each lane of each whole segment.
        lows: The least.
        n_rows: The length of the series.
    """

    sums: Floats
    highs: Floats
    lows: Floats
    n_rows: int

    @classmethod
    def of(cls, rows: Rows) -> Segments:
        """Read a series that is in memory."""
        length = segment_length(len(rows))

        def scan(block: Rows) -> tuple[Floats, Floats, Floats]:
            whole = block[: len(block) // length * length]
            lanes = whole.reshape(-1, length // _LANES, _LANES, rows.shape[1])
            highs = np.fmax.reduce(lanes, axis=1).reshape(-1, rows.shape[1])
            lows = np.fmin.reduce(lanes, axis=1).reshape(-1, rows.shape[1])
            return _segment_sums(block, length), highs, lows

        parts = zip(*map_over_blocks(rows, scan, length), strict=True)
        sums, highs, lows = map(np.concatenate, parts)
        return cls(sums, highs, lows, len(rows))

    def rows_in(self, lanes: Integers) -> Integers:
        """Return the rows of some lanes, and those after the last whole segment."""
        length = segment_length(self.n_rows)
        firsts = lanes // _LANES * length + lanes % _LANES
        members = np.add.outer(firsts, np.arange(0, length, _LANES))
        return np.append(members, np.arange(self.n_rows // length * length, self.n_rows))


def segment_length(n_rows: int) -> int:
    """Return how many rows make a segment."""
    unit = _LANES if n_rows > LONG_SERIES else 1
    return unit * math.ceil(n_rows / MOST_SEGMENTS / unit)


def cosine_sums(rows: Rows, count: int, centring: Centring | None = None) -> Floats:
    """Return the plain sum, and then the projections on ``count`` orthonormal cosines.

    The rows of a Dask array are taken as they are.
    """
    length = segment_length(len(rows))
    weights = segment_weights(count, len(rows))
    if is_chunked(rows):
        return _of_chunks(rows, length, weights)
    task = partial(_segment_sums, length=length, centring=centring)
    return np.asarray(weights @ np.concatenate(map_over_blocks(rows, task, length)))


def cosine_sums_of_ones(count: int, n_rows: int) -> Floats:
    """Return the same for a constant series, for which the cosines leave a little."""
    length = segment_length(n_rows)
    lengths = np.minimum(n_rows - np.arange(0, n_rows, length), length)
    return np.asarray(segment_weights(count, n_rows) @ lengths)


def segment_weights(count: int, n_rows: int) -> Floats:
    """Return a row of ones, and then the cosines, at the middles of the segments."""
    length = segment_length(n_rows)
    cosines = slow_cosines(count, n_rows, length)
    return np.vstack([np.ones(cosines.shape[1]), cosines])


def _segment_sums(rows: Rows, length: int, centring: Centring | None = None) -> Floats:
    values = np.asarray(rows, dtype=float) if centring is None else centring(rows)
    whole = len(values) // length * length
    with np.errstate(invalid="ignore", over="ignore"):
        sums = np.ones(length) @ values[:whole].reshape(-1, length, values.shape[1])
        return sums if whole == len(values) else np.vstack([sums, values[whole:].sum(0)])


def _of_chunks(rows: Any, length: int, weights: Floats) -> Floats:
    from dask.delayed import delayed

    rows = rows.rechunk({1: -1})
    starts = np.cumsum([0, *rows.chunks[0][:-1]]).tolist()
    pieces = zip(rows.to_delayed().ravel(), starts, strict=True)
    shared = delayed(weights)
    parts = [delayed(_of_chunk)(chunk, at, length, shared) for chunk, at in pieces]
    return np.asarray(added(parts).compute())


def _of_chunk(chunk: Rows, start: int, length: int, weights: Floats) -> Floats:
    """Return a chunk's share. It may hold only a part of its first and last segments."""
    chunk = unmasked(chunk)
    head = -start % length
    sums = np.vstack([_segment_sums(part, length) for part in (chunk[:head], chunk[head:])])
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(weights[:, start // length :][:, : len(sums)] @ sums)
