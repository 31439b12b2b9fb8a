"""The algebra of an integral operator: what the package's modules know of a covariance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._common import EPSILON, ROUNDING, Floats
from .._math.norms import norm
from .._storage import Stored
from .limits import check_matrix_size
from .space import FunctionSpace
from .span import Span

#: Numerical. A function whose coefficients magnify rounding this much is an artefact of a
#: singular basis.
_SINGULAR = 1e6
#: Numerical. A unit function with a smaller inner product is orthogonal to another.
_ORTHOGONAL = 1e-10
#: Convention. If an eigenfunction is orthogonal to e^x, its sign is that of the first
#: coordinate that exceeds a third of the largest.
_PROMINENT = 1 / 3


@dataclass(frozen=True, eq=False)
class Operator(Stored):
    """The operator whose matrix in a space's orthonormal coordinates is S' M S.

    Attributes:
        space: The function space.
        matrix: M.
        span: S, whose orthonormal rows span the operator's range; None for the identity.
            For penalised components they are orthonormal in the penalised inner product,
            and only the eigenvalues and eigenfunctions have a meaning.
        rank: The number of positive eigenvalues, where the others are known to be zero.
    """

    space: FunctionSpace
    matrix: Floats
    span: Span | None = None
    rank: int | None = None

    @property
    def is_symmetric(self) -> bool:
        """Whether C(s, t) = C(t, s)."""
        return norm(self.matrix - self.matrix.T) <= ROUNDING * norm(self.matrix)

    @property
    def eigenvalues(self) -> Floats:
        """The eigenvalues in descending order."""
        return self._eigenpairs[0].copy()

    def variance_shares(self) -> Floats:
        """Return each eigenvalue over the sum of the positive ones."""
        values = self.eigenvalues
        return values / (float(values[values > 0].sum()) or 1.0)

    def eigenfunctions(self, count: int | None = None) -> Floats:
        """Return the first eigenfunctions' coefficients, signed so that <f, e^x> > 0."""
        rows = self._in_space(self._eigenpairs[1][:count])
        reference = self.space.sign_reference()
        cosines = rows @ reference / norm(reference)
        for index in np.flatnonzero(np.abs(cosines) < _ORTHOGONAL):
            sizes = np.abs(rows[index])
            cosines[index] = rows[index, np.argmax(sizes > _PROMINENT * sizes.max())]
        functions = self.space.from_orthonormal(rows)
        functions *= np.sign(cosines)[:, np.newaxis]  # In place, since they may be large.
        return functions

    def factor(self) -> Floats:
        """Return the coefficients of f_j, for the positive part sum f_j(s) f_j(t)."""
        values, rows = self._eigenpairs
        positive = values > 0
        return self._functions(rows[positive] * np.sqrt(values[positive])[:, np.newaxis])

    def coefficients(self) -> Floats:
        """Return the K x K matrix in the space's own basis or grid."""
        check_matrix_size(self.space.size, self.space.size)
        matrix = self._functions(self._functions(self.matrix).T).T
        return (matrix + matrix.T) / 2 if self.is_symmetric else matrix

    def evaluate(self, s: ArrayLike, t: ArrayLike) -> Floats:
        """Return the values as len(s) x len(t) x d x d, for d coordinates."""
        d = self.space.n_coordinates
        check_matrix_size(d * np.size(s), d * np.size(t))
        check_matrix_size(len(self.matrix), d * max(np.size(s), np.size(t)))
        axes = self._functions(np.eye(len(self.matrix)))
        left = self.space.evaluate(axes, s)
        right = self.space.evaluate(axes, t)
        values = np.tensordot(left, np.tensordot(self.matrix, right, 1), (0, 0))
        return values.transpose(0, 2, 1, 3)

    def variances(self) -> Floats:
        """Return C(t, t) at the space's cells, for functions with one coordinate."""
        axes = self.space.cell_values(self._functions(np.eye(len(self.matrix))))[..., 0]
        return np.asarray(np.einsum("ij,ij->j", axes, self.matrix @ axes))

    def apply(self, coefficients: Floats) -> Floats:
        """Return the coefficients of the images of some functions."""
        rows = self.space.to_orthonormal(coefficients)
        if self.span is not None:
            rows = rows @ self.span.T
        return self._functions(rows @ self.matrix.T)

    def positive_part(self) -> Operator:
        """Return the symmetric part, with its negative eigenvalues set to zero."""
        values, vectors = np.linalg.eigh((self.matrix + self.matrix.T) / 2)
        factor = vectors * np.sqrt(np.maximum(values, 0))
        part = replace(self, matrix=factor @ factor.T, rank=int(np.sum(values > 0)))
        vars(part)["_eigenpairs"] = part._ordered(values, vectors)
        return part

    def __add__(self, other: Operator) -> Operator:
        space = self.space
        space.check_same(
            other.space, "Estimate both on one grid or basis, or compare values C(s, t)."
        )
        whole = self.span is None and other.span is None
        if whole and np.array_equal(space.gram_factor, other.space.gram_factor):
            return Operator(space, self.matrix + other.matrix)
        ours = np.eye(space.size) if self.span is None else np.asarray(self.span)
        theirs = space.to_orthonormal(other._functions(np.eye(len(other.matrix))))
        span, triangle = np.linalg.qr(np.vstack([ours, theirs]).T)
        a, b = np.hsplit(triangle, [len(ours)])
        matrix = a @ self.matrix @ a.T + b @ other.matrix @ b.T
        if self.is_symmetric and other.is_symmetric:
            matrix = (matrix + matrix.T) / 2
        return Operator(space, matrix, span.T)

    def __mul__(self, factor: float) -> Operator:
        return Operator(self.space, factor * self.matrix, self.span)

    def _in_space(self, rows: Floats) -> Floats:
        return rows if self.span is None else rows @ self.span

    def _functions(self, rows: Floats) -> Floats:
        """Turn rows in the matrix's coordinates into coefficients."""
        return self.space.from_orthonormal(self._in_space(rows))

    @cached_property
    def _eigenpairs(self) -> tuple[Floats, Floats]:
        if not self.is_symmetric:
            raise ValueError(
                "This function is not symmetric, so it has no real orthonormal "
                "eigenfunctions. For an autocovariance, add the one at the opposite "
                "lag first."
            )
        return self._ordered(*np.linalg.eigh(self.matrix))

    def _ordered(self, values: Floats, vectors: Floats) -> tuple[Floats, Floats]:
        """Order eigenpairs, without those that are artefacts of a singular basis."""
        values = values[::-1]
        rows = vectors.T[::-1]
        if self.rank is not None:  # Rounding turns zeros into tiny numbers of either sign.
            values = np.where(np.arange(len(values)) < self.rank, np.maximum(values, 0), 0)
        conditions = self.space.condition_numbers
        if conditions.max() < _SINGULAR:
            return values, rows
        held = np.linalg.norm(self._in_space(rows) * conditions, axis=1) < _SINGULAR
        nonzero = np.abs(values) > len(values) * EPSILON * np.abs(values).max()
        return values[held | nonzero], rows[held | nonzero]
