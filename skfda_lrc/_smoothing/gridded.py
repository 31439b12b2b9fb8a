"""Conditional expectations for curves that share most of their points.

The precision matrix Q = Sigma^-1 of a complete row is found once. Given the rest of
its row, a set a of absent cells has covariance E = Q_aa^-1 and mean -E Q_a. e, where e
is the row less its mean, with zeros in a. So a curve costs the cube of the number of
its absent cells, and not of its readings.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._common import Flags, Floats, Integers
from .model import Expectations, MixedModel, invert_triangle

_BATCH_CELLS = 2**20
_FEWEST_IN_BATCH = 16


@dataclass(frozen=True)
class _Gaps:
    """Rows with equally many absent cells.

    Attributes:
        rows: Their numbers, as a column.
        patterns: Each distinct set of absent columns.
        which: The pattern of each row.
    """

    rows: Integers
    patterns: Integers
    which: Integers

    def cells(self, n_columns: int) -> Integers:
        """Return where each pattern's block lies in a flattened square matrix."""
        return self.patterns[:, :, np.newaxis] * n_columns + self.patterns[:, np.newaxis]


class GriddedObservations:
    """Observations as a curves x points array with NaN in the absent cells.

    Args:
        values: The array. Every row has a reading.
        design: The points x K values of the functions.
    """

    def __init__(self, values: Floats, design: Floats) -> None:
        self.values = values
        self.design = design
        self.absent = np.isnan(values)
        self.n_curves = len(values)
        self.size: int = design.shape[1]
        self.n_readings = values.size - int(np.count_nonzero(self.absent))
        self.cost = len(design) ** 2
        self._holes = np.flatnonzero(self.absent)
        self._gaps = list(self._group())

    def select(self, chosen: Flags) -> GriddedObservations:
        """Return the flagged curves."""
        return GriddedObservations(self.values[chosen], self.design)

    def expect(self, model: MixedModel) -> Expectations:
        """Return the sums that an update of the model needs."""
        precision, gain = self._invert(model)
        filled, uncertainty = self._fill(model, precision)
        products = filled.T @ filled
        # A row's residuals are v Q e, once e is filled in.
        squares = model.noise**2 * np.vdot(precision @ products, precision)
        return Expectations(
            filled.sum(axis=0) @ gain,
            gain.T @ products @ gain,
            self._resolution(model, gain, uncertainty),
            max(float(squares), 0.0),
        )

    def smooth(self, model: MixedModel) -> tuple[Floats, Floats]:
        """Return s_t, as a row for each curve, and the sum of R_t."""
        precision, gain = self._invert(model)
        filled, uncertainty = self._fill(model, precision)
        return filled @ gain, self._resolution(model, gain, uncertainty)

    def scores(self, model: MixedModel) -> Floats:
        """Return s_t alone, which needs no inverse for each row."""
        precision, gain = self._invert(model)
        filled = np.nan_to_num(self.values - self.design @ model.mean)
        weighted_errors = filled @ precision
        for gaps in self._gaps:
            columns = gaps.patterns[gaps.which]
            blocks = precision.take(gaps.cells(len(precision)))[gaps.which]
            own = weighted_errors[gaps.rows, columns, np.newaxis]
            filled[gaps.rows, columns] = -np.linalg.solve(blocks, own)[..., 0]
        return filled @ gain

    def resolved(self, model: MixedModel, directions: Floats) -> Floats:
        """Return f' R_t f, with a row for each curve and a column for each column f."""
        precision, gain = self._invert(model)
        gain = gain @ directions
        complete = np.einsum("ij,ij->j", self.design @ model.factor @ directions, gain)
        resolved = np.tile(complete, (self.n_curves, 1))
        for gaps in self._gaps:
            covariances = np.linalg.inv(precision.take(gaps.cells(len(precision))))
            parts = gain[gaps.patterns]
            lost = np.einsum("nij,nij->nj", parts, covariances @ parts)
            resolved[gaps.rows[:, 0]] -= lost[gaps.which]
        return resolved

    def complete(self, model: MixedModel) -> tuple[Floats, Floats]:
        """Return the rows less their mean, filled in, and the sum of their E."""
        return self._fill(model, self._invert(model)[0])

    def _invert(self, model: MixedModel) -> tuple[Floats, Floats]:
        """Return Q and Q Z."""
        loadings = self.design @ model.factor
        covariance = loadings @ loadings.T
        covariance.flat[:: len(covariance) + 1] += model.noise
        # Through the Cholesky factor, Q is symmetric and positive even without noise.
        whitener = invert_triangle(np.asarray(np.linalg.cholesky(covariance), dtype=float))
        return whitener.T @ whitener, whitener.T @ (whitener @ loadings)

    def _resolution(self, model: MixedModel, gain: Floats, uncertainty: Floats) -> Floats:
        """Return the sum of R_t = Z' (Q - Q E Q) Z."""
        return gain.T @ (self.n_curves * self.design @ model.factor - uncertainty @ gain)

    def _fill(self, model: MixedModel, precision: Floats) -> tuple[Floats, Floats]:
        filled = self.values - self.design @ model.mean
        filled.put(self._holes, 0)
        uncertainty = np.zeros(precision.size)
        for gaps in self._gaps:
            cells = gaps.cells(len(precision))
            columns = gaps.patterns[gaps.which]
            covariances = np.linalg.inv(precision.take(cells))
            weighted_errors = np.take_along_axis(
                filled[gaps.rows[:, 0]] @ precision, columns, 1
            )
            corrections = np.einsum("nij,nj->ni", covariances[gaps.which], weighted_errors)
            filled[gaps.rows, columns] = -corrections
            covariances *= np.bincount(gaps.which)[:, np.newaxis, np.newaxis]
            np.add.at(uncertainty, cells.ravel(), covariances.ravel())
        return filled, uncertainty.reshape(precision.shape)

    def _group(self) -> Iterator[_Gaps]:
        """Yield batches of rows with equally many absent cells."""
        counts = np.count_nonzero(self.absent, axis=1)
        packed = np.packbits(self.absent, axis=1)
        # As bytes, each row's pattern is one value, and equal patterns get equal codes.
        as_bytes = packed.view(f"V{packed.shape[1]}")[:, 0]
        _, codes = np.unique(as_bytes, return_inverse=True)
        for count in np.unique(counts[counts > 0]).tolist():
            members = np.flatnonzero(counts == count)
            members = members[np.argsort(codes[members], kind="stable")]
            length = max(_BATCH_CELLS // (count * self.absent.shape[1]), _FEWEST_IN_BATCH)
            for start in range(0, len(members), length):
                rows = members[start : start + length]
                new = np.diff(codes[rows], prepend=-1) > 0
                patterns = np.nonzero(self.absent[rows[new]])[1].reshape(-1, count)
                yield _Gaps(rows[:, np.newaxis], patterns, new.cumsum() - 1)
