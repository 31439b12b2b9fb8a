"""The span of a few very long rows, without a second copy of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from .._common import EPSILON, ROUNDING, Floats
from .._math.norms import norm
from .._math.sums.chunks import is_chunked
from .._storage import Stored
from .limits import check_matrix_size

#: Numerical. Rounding moves the norm of a combination by less than this share.
_CHANGED = 1e-2


@dataclass(frozen=True, eq=False)
class RowSpan(Stored):
    """Orthonormal rows that are kept as a product, ``weights @ rows``.

    The product is formed only on demand, so a few functions of the span cost only a few
    passes through the data, which may be a chunked field. Where a row of ``weights`` is
    zero, the orthonormal row is that of ``filler``, followed by zeros.
    """

    weights: Floats
    rows: Any

    __array_ufunc__ = None  # Makes an array times this call __rmatmul__.

    @classmethod
    def of(cls, rows: Any, products: Floats | None = None) -> tuple[Floats, RowSpan]:
        """Return the rows' coordinates and their span, from their inner products.

        This is the method of snapshots. Rounding hides directions with under about 1e-13 of
        the largest variance. Others take their place, so there is one for each row.
        """
        n = min(rows.shape)
        squares, vectors = np.linalg.eigh(rows @ rows.T if products is None else products)
        squares = squares[-n:]
        vectors = vectors[:, -n:]
        hidden = int(np.sum(squares <= len(rows) * EPSILON * squares[-1]))
        lengths = np.sqrt(squares[hidden:])
        coordinates = np.zeros(vectors.shape)
        weights = np.zeros(vectors.T.shape)
        coordinates[:, hidden:] = vectors[:, hidden:] * lengths
        weights[hidden:] = (vectors[:, hidden:] / lengths).T
        return coordinates, cls(weights, rows)

    @cached_property
    def filler(self) -> Floats:
        """The first n columns of the span leave enough directions free for these."""
        n = len(self)
        shown = self.weights[self.weights.any(axis=1)]
        if is_chunked(self.rows):
            first = (shown @ self.rows)[:, :n]
        else:
            first = shown @ self.rows[:, :n]
        free = np.linalg.qr(first.T, mode="complete")[0].T[len(shown) :]
        return np.vstack([free, np.zeros((len(shown), n))])

    def __len__(self) -> int:
        return len(self.weights)

    def __rmatmul__(self, other: Floats) -> Floats:
        if is_chunked(self.rows):
            remedy = "Of a chunked field, ask for a few eigenfunctions: use LongRunFPCA(3)."
            check_matrix_size(other.size // len(self), self.rows.shape[1], remedy)
        product: Floats = other @ self.weights @ self.rows
        if (np.abs(other[..., ~self.weights.any(axis=1)]) > ROUNDING * norm(other)).any():
            product[..., : len(self)] += other @ self.filler
        if is_chunked(self.rows) and abs(norm(product) - norm(other)) > _CHANGED * norm(
            other
        ):
            raise ValueError("The chunked field has changed since the fit. Fit again.")
        return product

    def __array__(self, dtype: Any = None, copy: Any = None) -> Floats:
        return self.__rmatmul__(np.eye(len(self)))

    @property
    def T(self) -> Floats:
        """The transpose, as an array."""
        return np.asarray(self).T


#: Orthonormal rows.
Span: TypeAlias = Floats | RowSpan
