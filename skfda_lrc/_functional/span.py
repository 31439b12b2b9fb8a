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

    It stands in for that array. A few functions of the span cost only a few passes.
    """

    weights: Floats
    rows: Floats

    __array_ufunc__ = None  # Makes an array times this call __rmatmul__.

    @classmethod
    def of(cls, rows: Floats) -> tuple[Floats, RowSpan]:
        """Return the rows' coordinates and their span, from their inner products.

        This is the method of snapshots. It drops directions that rounding hides, which have
        under about 1e-13 of the largest variance.
        """
        squares, vectors = np.linalg.eigh(rows @ rows.T)
        kept = squares > len(rows) * EPSILON * squares[-1]
        if not kept.any():  # A constant series, for which any direction will do.
            return np.zeros((len(rows), 1)), cls(np.ones((1, 1)), np.eye(1, rows.shape[1]))
        lengths = np.sqrt(squares[kept])
        return vectors[:, kept] * lengths, cls((vectors[:, kept] / lengths).T, rows)

    def __len__(self) -> int:
        return len(self.weights)

    def __rmatmul__(self, other: Floats) -> Floats:
        return other @ self.weights @ self.rows

    def __array__(self, dtype: Any = None, copy: Any = None) -> Floats:
        return self.weights @ self.rows

    @property
    def T(self) -> Floats:
        """The transpose, as an array."""
        return np.asarray(self).T


#: Orthonormal rows.
Span: TypeAlias = Floats | RowSpan
