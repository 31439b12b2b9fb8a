"""Cumulative sums, and means that are polynomials or have breaks."""

from __future__ import annotations

import numpy as np

from ..._common import SLACK, Flags, Floats, Integers

#: Convention. A fitted break keeps max(T / 20, 2) curves from the ends, so that no outlier
#: is taken for a stretch with its own mean.
_PARTS = 20
_SHORTEST = 2
#: One matrix product adds up this many steps.
_STEPS = 16


def step(n: int, index: int) -> Floats:
    """Return the column of a break before a position."""
    return (np.arange(n) < index).astype(float)


def squared_norms(batch: Floats) -> Floats:
    """Add up the squares over the coordinates."""
    return np.asarray(np.einsum("i...,i...->...", batch, batch))


def cusums(residuals: Floats) -> Floats:
    """Return |e_1 + ... + e_k|^2 / T for each k, as time x replicates."""
    return np.asarray(squared_norms(running_sums(residuals)) / residuals.shape[1])


def running_sums(batch: Floats) -> Floats:
    """Return the cumulative sums over time. ``np.cumsum`` is slow along a middle axis."""
    if batch.shape[2] == 1:
        return batch.cumsum(axis=1)
    sums = np.empty(batch.shape, batch.dtype)
    triangle = np.tri(_STEPS, dtype=batch.dtype)
    for start in range(0, batch.shape[1], _STEPS):
        part = sums[:, start : start + _STEPS]
        size = part.shape[1]
        np.matmul(triangle[:size, :size], batch[:, start : start + size], out=part)
        if start:
            part += sums[:, start - 1 : start]
    return sums


def shortest_segment(n_curves: int) -> int:
    """Return how far a fitted break keeps from the ends."""
    return max(n_curves // _PARTS, _SHORTEST)


def remove_best_break(
    residuals: Floats, design: Floats, free: Flags | None = None
) -> tuple[Floats, Integers]:
    """Take out of each series the break that fits best along with the design's columns.

    A break after k curves explains |S_k|^2 / L_k, where S_k is the residuals' cumulative
    sum and L_k the squared length of the part of its column that the design lacks.

    Args:
        residuals: What the design leaves.
        design: Orthonormal columns, a constant among them.
        free: For each k from 1, whether a break may come there.

    Returns:
        The new residuals, and each series' k.
    """
    n = len(design)
    ends = design.cumsum(axis=0)
    counts = np.arange(1, n + 1)
    gap = shortest_segment(n)
    lengths = counts - np.sum(ends**2, axis=1)
    allowed = (counts >= gap) & (counts <= n - gap) & (lengths > SLACK * n)
    candidates = allowed if free is None else allowed & free
    weights = candidates / np.where(allowed, lengths, 1)
    sums = running_sums(residuals)
    best = (squared_norms(sums) * weights[:, np.newaxis]).argmax(axis=0)
    steps = counts[:, np.newaxis] <= best + 1
    columns = (steps - design @ ends[best].T) * weights[best]
    sizes = sums[:, best, np.arange(len(best))][:, np.newaxis]
    return residuals - columns.astype(residuals.dtype) * sizes, best + 1
