"""Nested ridge regressions, and their jackknife average (Hansen and Racine, 2012)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy.optimize import nnls

from .._common import EPSILON, ROUNDING, TINY, Floats, Integers
from .._math.sums.blocks import block_length

#: Numerical. Lawson and Hanson's method needs about one step for each weight.
_STEPS_PER_WEIGHT = 50
#: Tuned on the forecast benchmark. The penalty on |w|^2, in units of the least error over
#: T. From 1 to 30 it hardly moves the typical error, and a larger one guards short series
#: against one lucky regression.
_SHARING = 10


@dataclass(frozen=True)
class NestedRidge:
    """The ridge regressions of rows Y on the leading columns of Z.

    With L L' = Z'Z + the penalties and Q = Z L'^-1, the fit on m columns is Q_m Q_m' Y. So
    one Cholesky factor serves them all.

    Attributes:
        targets: Y.
        sizes: The number of columns of each regression, in increasing order.
        factor: L.
        columns: Q.
        parts: Q'Y.
    """

    targets: Floats
    sizes: Integers
    factor: Floats
    columns: Floats
    parts: Floats

    @classmethod
    def fit(
        cls, design: Floats, targets: Floats, penalties: Floats, sizes: Integers
    ) -> NestedRidge:
        """Fit the regressions, given a penalty for each column."""
        gram = design.T @ design
        # A penalty must outweigh rounding, for columns that are the same to all digits.
        gram += np.diag(np.maximum(penalties, ROUNDING * gram.diagonal()))
        factor = scipy.linalg.cholesky(gram, lower=True)
        columns = scipy.linalg.solve_triangular(factor, design.T, lower=True).T
        return cls(targets, sizes, factor, columns, columns.T @ targets)

    def coefficients(self, size: int) -> Floats:
        """Return those of the regression on the first ``size`` columns."""
        return np.asarray(np.linalg.solve(self.factor[:size, :size].T, self.parts[:size]))

    def left_out(self, rows: slice) -> Floats:
        """Return the leave-one-out errors e / (1 - h), as regressions x rows x columns."""
        columns = self.columns[rows]
        errors = []
        for size in self.sizes:
            used = columns[:, :size]
            leverages = np.sum(used**2, axis=1, keepdims=True)
            residuals = self.targets[rows] - used @ self.parts[:size]
            errors.append(residuals / np.maximum(1 - leverages, EPSILON))
        return np.array(errors)

    def average(self, weights: Floats) -> tuple[Floats, float]:
        """Return the weighted sum of the coefficients, and of the hat matrices' traces."""
        has_column = np.arange(len(self.parts))[:, np.newaxis] < self.sizes
        included = has_column @ weights
        parts = self.parts * included[:, np.newaxis]
        coefficients = scipy.linalg.solve_triangular(self.factor.T, parts)
        return coefficients, float(np.sum(self.columns**2, axis=0) @ included)


def jackknife_weights(families: Sequence[NestedRidge]) -> list[Floats]:
    """Return the weights, not negative and of sum 1, with the least leave-one-out error.

    That error is w'Mw, for the matrix M of products of the regressions' errors. A penalty
    on |w|^2, which fades as the series grows, shares the weight among regressions that the
    data cannot tell apart.
    """
    n, width = families[0].targets.shape
    ends = np.cumsum([len(family.sizes) for family in families])
    count = int(ends[-1])
    length = max(block_length(width) // count, 1)
    products = np.zeros((count, count))
    for start in range(0, n, length):
        rows = slice(start, start + length)
        errors = np.concatenate([f.left_out(rows) for f in families]).reshape(count, -1)
        products += errors @ errors.T
    # If a regression fits exactly, the size of rounding errors sets the scale. A smaller
    # one would defeat the nnls of SciPy 1.14, which solves the normal equations.
    least = max(products.diagonal().min(), ROUNDING * products.diagonal().max(), TINY)
    values, vectors = np.linalg.eigh(products / least)
    root = (vectors * np.sqrt(np.maximum(values, 0) + _SHARING / n)).T
    # The minimum of w'Mw + (sum(w) - 1)^2 is a multiple of that with sum(w) = 1.
    weights, _ = nnls(
        np.vstack([root, np.ones(count)]),
        np.append(np.zeros(count), 1),
        maxiter=_STEPS_PER_WEIGHT * count,
    )
    return np.split(weights / weights.sum(), ends[:-1])
