"""A Gram matrix with negative cells that scikit-fda can take the square root of."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._common import Floats


class GramMatrix(np.ndarray[Any, np.dtype[np.float64]]):
    """An array whose ``np.sqrt`` is the symmetric square root of the matrix.

    scikit-fda's ``hotelling_t2`` writes ``np.sqrt(G)`` for that root, and fails on the NaN
    that a negative cell gives. Every other operation, and every part or copy of the array,
    is that of a plain array.
    """

    _is_whole = False

    @classmethod
    def of(cls, matrix: Floats) -> Floats:
        """Wrap a matrix, unless the square roots of its cells exist."""
        if matrix.min() >= 0:
            return matrix
        wrapped = matrix.view(cls)
        wrapped._is_whole = True
        return wrapped

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        if ufunc is np.sqrt and self._is_whole and not options:
            values, vectors = np.linalg.eigh(np.asarray(self))
            return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        return getattr(ufunc, method)(*map(_plain, inputs), **options)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)


def _plain(value: object) -> object:
    return np.asarray(value) if isinstance(value, GramMatrix) else value
