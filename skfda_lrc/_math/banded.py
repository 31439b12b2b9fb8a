"""Banded penalties, whose cost grows only in step with the number of points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse
from scipy.linalg import lapack

from .._common import SLACK, Floats

#: Numerical. A row of a banded matrix reaches at most this far from the diagonal.
_REACH = 7
#: Numerical. The triangle is found for so many columns at a time.
_BLOCK = 48


def as_banded(
    apply: Callable[[Floats], Floats], size: int
) -> scipy.sparse.csr_array | None:
    """Return the square matrix of a linear map of rows, or None unless it is banded.

    Columns that are far apart never meet in a row, so a comb of them is tried at once.
    """
    period = 2 * _REACH + 1
    places = np.arange(size)
    trial = np.random.default_rng(0).normal(size=size)
    combs = places % period == np.arange(period)[:, np.newaxis]
    images = apply(np.vstack([combs, trial]))
    offsets = range(-_REACH, _REACH + 1)
    rows = [places[max(-k, 0) : size - max(k, 0)] for k in offsets]
    diagonals = [
        images[(own + k) % period, own] for k, own in zip(offsets, rows, strict=True)
    ]
    matrix = scipy.sparse.diags_array(diagonals, offsets=offsets, format="csr")
    matrix.eliminate_zeros()
    misses = np.abs(matrix @ trial - images[-1]) > SLACK * (abs(matrix) @ np.abs(trial))
    return None if misses.any() else matrix


@dataclass(frozen=True)
class BandedRows:
    """The rows of a banded matrix D, grouped by the block of columns in which each starts.

    Attributes:
        blocks: Those of each group, from the block's first column on.
        size: The number of columns.
        overhang: How far a row can reach beyond its first column.
    """

    blocks: list[Floats]
    size: int
    overhang: int

    @classmethod
    def of(cls, matrix: scipy.sparse.csr_array) -> BandedRows:
        """Group the rows that are not zero."""
        matrix = matrix[np.diff(matrix.indptr) > 0]
        firsts = np.minimum.reduceat(matrix.indices, matrix.indptr[:-1])
        overhang = int(
            np.max(np.maximum.reduceat(matrix.indices, matrix.indptr[:-1]) - firsts)
        )
        groups, columns = np.divmod(firsts, _BLOCK)
        entries = matrix.tocoo()
        rows = np.zeros((len(firsts), _BLOCK + overhang))
        rows[entries.row, entries.col - (firsts - columns)[entries.row]] = entries.data
        size = matrix.shape[1]
        return cls([rows[groups == k] for k in range(-(-size // _BLOCK))], size, overhang)

    def triangle(self, weight: float) -> Floats:
        """Return the upper triangular U with U'U = I + weight D'D, in LAPACK's band form.

        It is the R of the QR decomposition of I above sqrt(weight) D. Cholesky's method
        would square the condition number, which grows as the square of the points.
        """
        width = _BLOCK + self.overhang
        identity = np.eye(_BLOCK, width)
        carried = np.zeros((self.overhang, width))
        rows = np.arange(_BLOCK)[:, np.newaxis]
        diagonals = []
        for block in self.blocks:
            stacked = np.vstack([identity, carried, np.sqrt(weight) * block])
            upper = lapack.dgeqrf(stacked)[0]
            diagonals.append(upper[rows, rows + np.arange(self.overhang + 1)])
            carried[:, : self.overhang] = np.triu(upper[_BLOCK:width, _BLOCK:])
        by_row = np.concatenate(diagonals)[: self.size]
        return np.array([np.roll(by_row[:, k], k) for k in range(self.overhang, -1, -1)])


def solve_banded_triangle(triangle: Floats, rows: Floats, transposed: bool) -> Floats:
    """Return the solution x of U x = b, or of U'x = b, for each row b."""
    return np.asarray(
        lapack.dtbtrs(triangle, rows.T, trans="T" if transposed else "N")[0].T
    )
