"""The span of a few very long rows, without a second copy of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._common import EPSILON, Floats
from .._storage import Stored


@dataclass(frozen=True, eq=False)
class RowSpan(Stored):
    """Orthonormal rows that are kept as a product, ``weights @ rows``.

    The product is formed only on demand, so a few functions of the span cost only a few
    passes through the data. Where a row of ``weights`` is zero, the orthonormal row is that
    of ``filler``, followed by zeros.
    """

    weights: Floats
    rows: Floats
    filler: Floats

    __array_ufunc__ = None  # Makes an array times this call __rmatmul__.

    @classmethod
    def of(cls, rows: Floats) -> tuple[Floats, RowSpan]:
        """Return the rows' coordinates and their span, from their inner products.

        This is the method of snapshots. Rounding hides directions with under about 1e-13 of
        the largest variance. Others take their place, so there is one for each row.
        """
        n = len(rows)
        squares, vectors = np.linalg.eigh(rows @ rows.T)
        hidden = int(np.sum(squares <= n * EPSILON * squares[-1]))
        lengths = np.sqrt(squares[hidden:])
        coordinates, weights, filler = np.zeros((3, n, n))
        coordinates[:, hidden:] = vectors[:, hidden:] * lengths
        weights[hidden:] = (vectors[:, hidden:] / lengths).T
        # The first n columns of the span leave at least so many directions free.
        first = weights[hidden:] @ rows[:, :n]
        filler[:hidden] = np.linalg.qr(first.T, mode="complete")[0].T[n - hidden :]
        return coordinates, cls(weights, rows, filler)

    def __len__(self) -> int:
        return len(self.weights)

    def __rmatmul__(self, other: Floats) -> Floats:
        product = other @ self.weights @ self.rows
        product[..., : len(self)] += other @ self.filler
        return product

    def __array__(self, dtype: Any = None, copy: Any = None) -> Floats:
        return self.__rmatmul__(np.eye(len(self)))

    @property
    def T(self) -> Floats:
        """The transpose, as an array."""
        return np.asarray(self).T


#: Orthonormal rows.
Span: TypeAlias = Floats | RowSpan
