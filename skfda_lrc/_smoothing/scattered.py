"""Conditional expectations for curves that each have their own points."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.linalg import blas, lapack

from .._common import Flags, Floats, Integers
from .model import Evaluator, Expectations, MixedModel

_BATCH_CELLS = 2**17
#: With fewer readings in a curve, one call for a whole batch beats a loop over its curves.
_FEW_READINGS = 16
#: The fixed cost of a curve, however few its readings, in multiplications.
_OVERHEAD = 5000

#: Curves with equally many readings: their numbers, designs and values.
_Batch: TypeAlias = tuple[Integers, Floats, Floats]


@dataclass(frozen=True)
class _Solved:
    """A batch under a model. R_t is ``whitened[t].T @ whitened[t]``."""

    curves: Integers
    whitened: Floats
    scores: Floats
    squares: float
    deviance: float

    def resolution(self) -> Floats:
        """Return the sum of R_t."""
        stacked = self.whitened.reshape(-1, self.whitened.shape[-1])
        return stacked.T @ stacked


@dataclass(frozen=True)
class ScatteredObservations:
    """Observations as points and values, curve after curve.

    Attributes:
        evaluate: Gives the values of the functions.
        size: Their number, K.
        counts: The number of readings of each curve.
        points: The readings' arguments.
        values: Their values.
        stored: The batches, if they are to be used many times.
    """

    evaluate: Evaluator
    size: int
    counts: Integers
    points: Floats
    values: Floats
    stored: list[_Batch] | None = None

    @property
    def n_curves(self) -> int:
        """The number of curves."""
        return len(self.counts)

    @property
    def n_readings(self) -> int:
        """The number of readings."""
        return len(self.points)

    @property
    def cost(self) -> float:
        """About how many multiplications a curve takes."""
        return float(np.minimum(self.counts, self.size).mean() * self.size**2 + _OVERHEAD)

    def select(self, chosen: Flags) -> ScatteredObservations:
        """Return the flagged curves, with their designs stored for many passes."""
        read = np.repeat(chosen, self.counts)
        counts = self.counts[chosen]
        points = self.points[read]
        values = self.values[read]
        part = replace(self, counts=counts, points=points, values=values)
        return replace(part, stored=list(part._batches()))

    def expect(self, model: MixedModel) -> Expectations:
        """Return the sums that an update of the model needs."""
        return self.expect_with_deviance(model)[0]

    def expect_with_deviance(self, model: MixedModel) -> tuple[Expectations, float]:
        """Return those sums, and -2 times the log-likelihood, less its constant."""
        scores = 0
        products, resolution = np.zeros((2, self.size, self.size))
        squares = 0.0
        deviance = self.n_readings * np.log(model.noise)
        for batch in self._solve(model):
            scores += batch.scores.sum(axis=0)
            products += batch.scores.T @ batch.scores
            resolution += batch.resolution()
            squares += batch.squares
            deviance += batch.deviance
        return Expectations(np.asarray(scores), products, resolution, squares), deviance

    def smooth(self, model: MixedModel) -> tuple[Floats, Floats]:
        """Return s_t, as a row for each curve, and the sum of R_t."""
        scores = np.empty((self.n_curves, self.size))
        resolution = np.zeros((self.size,) * 2)
        for batch in self._solve(model):
            scores[batch.curves] = batch.scores
            resolution += batch.resolution()
        return scores, resolution

    def resolved(self, model: MixedModel, directions: Floats) -> Floats:
        """Return f' R_t f, with a row for each curve and a column for each column f."""
        resolved = np.empty((self.n_curves, directions.shape[1]))
        for batch in self._solve(model):
            parts = batch.whitened @ directions
            resolved[batch.curves] = np.einsum("nij,nij->nj", parts, parts)
        return resolved

    def _solve(self, model: MixedModel) -> Iterator[_Solved]:
        deviation = np.sqrt(model.noise)  # The unit of everything below.
        for curves, designs, values in self.stored or self._batches():
            flat = designs.reshape(-1, self.size)
            loadings = (flat @ (model.factor / deviation)).reshape(designs.shape)
            errors = (values - (flat @ model.mean).reshape(values.shape)) / deviation
            whitened, innovations, residuals, pivots = _whiten(loadings, errors)
            yield _Solved(
                curves,
                whitened,
                (innovations[:, np.newaxis] @ whitened)[:, 0],
                model.noise * float(np.vdot(residuals, residuals)),
                float(2 * np.log(pivots).sum() + np.vdot(innovations, innovations)),
            )

    def _batches(self) -> Iterator[_Batch]:
        for curves, cells in equal_counts(self.counts, self.size):
            designs = self.evaluate(self.points[cells].ravel()).reshape(*cells.shape, -1)
            values = self.values[cells]
            if cells.shape[1] > self.size + 1:
                short = np.array([*map(_compressed, designs, values)])
                designs = short[..., :-1].copy()
                values = short[..., -1].copy()
            yield curves, designs, values


def equal_counts(counts: Integers, size: int) -> Iterator[tuple[Integers, Integers]]:
    """Yield batches of curves with equally many readings, and those readings' places."""
    starts = counts.cumsum() - counts
    for count in np.unique(counts).tolist():
        members = np.flatnonzero(counts == count)
        length = max(_BATCH_CELLS // (count * size), 1)
        for curves in np.split(members, range(length, len(members), length)):
            yield curves, starts[curves, np.newaxis] + np.arange(count)


def _whiten(loadings: Floats, errors: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return C^-1 Z, C^-1 e, (C C')^-1 e and the diagonal of C, where C C' = Z Z' + I.

    The arguments are stacks of Z and e, and may be overwritten.
    """
    count = errors.shape[1]
    covariances = loadings @ loadings.mT.copy()
    covariances += np.eye(count)
    if count < _FEW_READINGS:
        triangles = np.asarray(np.linalg.cholesky(covariances), dtype=float)
        pivots = np.diagonal(triangles, 0, 1, 2)
        inverses = _inverse_triangles(triangles)
        innovations = errors[:, np.newaxis] @ inverses.mT
        return (
            inverses @ loadings,
            innovations[:, 0],
            (innovations @ inverses)[:, 0],
            pivots,
        )
    residuals = np.empty_like(errors)
    for t, covariance in enumerate(covariances):  # LAPACK works in place on the transposes.
        triangle, failed = lapack.dpotrf(covariance.T, lower=1, clean=0, overwrite_a=1)
        if failed:
            raise np.linalg.LinAlgError("A curve's covariance is not positive definite.")
        blas.dtrsm(1.0, triangle, loadings[t].T, side=1, lower=1, trans_a=1, overwrite_b=1)
        errors[t] = blas.dtrsv(triangle, errors[t], lower=1)
        residuals[t] = blas.dtrsv(triangle, errors[t], lower=1, trans=1)
    return loadings, errors, residuals, np.diagonal(covariances, 0, 1, 2)


def _inverse_triangles(triangles: Floats) -> Floats:
    """Invert a stack of small lower triangles by forward substitution, all at once."""
    inverses = np.zeros_like(triangles)
    for i in range(triangles.shape[1]):
        row = -np.einsum("nj,njk->nk", triangles[:, i, :i], inverses[:, :i])
        row[:, i] = 1
        inverses[:, i] = row / triangles[:, i, i, np.newaxis]
    return inverses


def _compressed(design: Floats, values: Floats) -> Floats:
    """Return K + 1 rows with the sums of products of a curve's design and values.

    Used as readings, they give the same likelihood as all the real ones. A curve with a gap
    has a singular matrix of products, which the pivoted Cholesky factor allows.
    """
    rows = np.column_stack([design, values])
    factor, order, rank, _ = lapack.dpstrf(rows.T @ rows)
    factor[rank:] = 0
    return np.asarray(np.triu(factor)[:, np.argsort(order)])
