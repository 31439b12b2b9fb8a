"""Sums of the rows, weighted by slow cosines in time.

A slow cosine hardly changes within a short segment, so each segment is first added up.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from ..._common import Floats
from .blocks import Rows, map_over_blocks
from .centring import Centring
from .chunks import add_up, is_chunked
from .cosines import slow_cosines

#: Numerical. Over so many segments, the 12th cosine loses under 0.1% of its variance.
MOST_SEGMENTS = 512


def cosine_sums(rows: Rows, count: int, centring: Centring | None = None) -> Floats:
    """Return the plain sum, and then the projections on ``count`` orthonormal cosines.

    The rows of a Dask array are taken as they are.
    """
    length = math.ceil(len(rows) / MOST_SEGMENTS)
    weights = segment_weights(count, len(rows))
    if is_chunked(rows):
        return _of_chunks(rows, length, weights)
    task = partial(_segment_sums, length=length, centring=centring)
    return np.asarray(weights @ np.concatenate(map_over_blocks(rows, task, length)))


def cosine_sums_of_ones(count: int, n_rows: int) -> Floats:
    """Return the same for a constant series, for which the cosines leave a little."""
    length = math.ceil(n_rows / MOST_SEGMENTS)
    lengths = np.minimum(n_rows - np.arange(0, n_rows, length), length)
    return np.asarray(segment_weights(count, n_rows) @ lengths)


def segment_weights(count: int, n_rows: int) -> Floats:
    """Return a row of ones, and then the cosines, at the middles of the segments."""
    length = math.ceil(n_rows / MOST_SEGMENTS)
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
    return add_up([delayed(_of_chunk)(chunk, at, length, shared) for chunk, at in pieces])


def _of_chunk(chunk: Rows, start: int, length: int, weights: Floats) -> Floats:
    """Return a chunk's share. It may hold only a part of its first and last segments."""
    chunk = np.ma.filled(chunk.astype(float), np.nan) if np.ma.isMA(chunk) else chunk
    head = -start % length
    sums = np.vstack([_segment_sums(part, length) for part in (chunk[:head], chunk[head:])])
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(weights[:, start // length :][:, : len(sums)] @ sums)
