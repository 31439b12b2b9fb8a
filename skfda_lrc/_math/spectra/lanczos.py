"""The leading eigenpairs of many large Hermitian matrices, by the block Lanczos method.

Each matrix is only ever multiplied by a few vectors. Its eigenpairs are those within the
span of a start and its images, which grows until the wanted eigenvalues have settled.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._common import ROUNDING, Complexes, Floats

#: Numerical. The search ends once a step moves no eigenvalue by over this share of itself.
_TOLERANCE = 1e-3


def leading_eigenpairs(
    times: Callable[[Complexes], Complexes], start: Complexes, count: int
) -> tuple[Floats, Complexes]:
    """Return the largest eigenvalues, descending, and their vectors as rows.

    Args:
        times: Multiplies each matrix by its own rows of a stack.
        start: Matrices x vectors x size, with at least ``count`` independent vectors each.
        count: How many eigenpairs are wanted.
    """
    n_matrices, width, size = start.shape
    basis = np.empty((n_matrices, 0, size), dtype=complex)
    projected = np.empty((n_matrices, 0, 0), dtype=complex)
    block = start
    last = np.full((n_matrices, count), np.inf)
    while True:
        block = _orthonormal(block, basis)
        basis = np.concatenate([basis, block], axis=1)
        block = times(block)
        # The new rows of the lower triangle, which is all that eigh reads.
        projected = np.pad(projected, ((0, 0), (0, width), (0, width)))
        projected[:, -width:] = block.conj() @ basis.mT
        values, vectors = np.linalg.eigh(projected)
        values = values[:, : -count - 1 : -1]
        allowed = _TOLERANCE * np.abs(values) + ROUNDING * np.abs(values[:, :1])
        if (np.abs(values - last) <= allowed).all() or basis.shape[1] + width > size:
            return values, vectors[..., : -count - 1 : -1].mT @ basis
        last = values


def _orthonormal(block: Complexes, basis: Complexes) -> Complexes:
    """Return orthonormal rows for what is new in a block. Rounding needs two rounds."""
    for _ in range(2):
        block = block - (block.conj() @ basis.mT).conj() @ basis
        block = np.asarray(np.linalg.qr(block.mT)[0], dtype=complex).mT
    return block
