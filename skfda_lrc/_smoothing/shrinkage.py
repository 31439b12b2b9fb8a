"""Correcting the moments of smoothed curves for the shrinkage of conditional expectations.

If the points that were read are unrelated to the curves, the scores are R u_t plus an
error that is uncorrelated in time, where R is the mean of R_t. So R^-1 s_t has the
curves' mean and their autocovariances, apart from that at lag 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from .._common import Flags, Floats
from .._drawing.progress import working
from .._functional.basis_space import BasisSpace
from .._input.layout import Layout
from .._input.readings import Readings
from .._math.sums.threads import single_threaded
from .coverage import whole_curves
from .fitted import FittedSmoother
from .learned import LearnedFit
from .model import UNRESOLVED, neighbours
from .sampling import SamplingDesign

#: Numerical. Whether gaps persist from one curve to the next is judged from as many pairs
#: of curves as 2e7 multiplications allow, and from at least 300.
_WORK = 2e7
_FEWEST_PAIRS = 300
#: Convention. The leading components are the first 3, if they have 1% of the variance.
_N_LEADING = 3
_LEAST_SHARE = 0.01
#: Numerical. What they lose is measured on as many curves as hold 5,000 readings, and on at
#: least 20.
_READINGS_MEASURED = 5000
_FEWEST_MEASURED = 20


def unshrunk_curves(
    fitted: FittedSmoother, readings: Readings, progress: bool, *, for_mean: bool
) -> tuple[Floats, Floats, Floats | None]:
    """Return the coefficients of curves to estimate from.

    The curves are the true ones plus noise that is uncorrelated in time, so only their
    covariance at lag 0 is too large. A fixed penalty is no model of the curves, and
    gives the smoothed curves as they are.

    Args:
        fitted: The smoother.
        readings: What it was fitted to.
        progress: Whether to show a running clock.
        for_mean: Whether the curves' mean must be unbiased, and not their lag products.

    Returns:
        The coefficients of the smoothed curves, and those of the enlarged ones, with NaN
        for empty curves; and the covariance of that noise, or None for a fixed penalty.
    """
    fits = fitted.learned_fits
    if not fits:
        rows = fitted.smooth(readings, progress).coefficients
        return rows, rows, None
    whole = whole_curves(readings)
    times = np.flatnonzero(whole)
    rows = np.full((len(whole), fitted.basis.n_basis), np.nan)
    if not len(times):
        return rows, rows, None
    if any(len(layout.curves) > len(times) for layout in readings.layouts):
        readings = readings.select(whole)
    with single_threaded(), working("Smoothing", progress):
        parts = [*map(Shrinkage.of, fits, readings.layouts, fitted.designs)]
    scores = [part.for_mean() if for_mean else part.for_lags() for part in parts]
    blocks = np.hsplit(rows, np.cumsum([len(fit.mean) for fit in fits])[:-1])
    for i, (block, part) in enumerate(zip(blocks, parts, strict=True)):
        block[times] = fits[i].mean + part.scores @ part.loadings
        fitted.limit_overshoot(block, readings, i)
    enlarged = rows.copy()
    changes = [(own - p.scores) @ p.loadings for own, p in zip(scores, parts, strict=True)]
    enlarged[times] += np.hstack(changes)
    return rows, enlarged, _noise(parts, scores, ~np.isnan(readings.values))


def share_lost(fitted: FittedSmoother, readings: Readings) -> float:
    """Return about the largest share that smoothing takes from a leading eigenvalue.

    A component of the model's covariance keeps the share r = e' R e of its variance, and
    r^2 of its autocovariances. So at most 1 - r^2 of its long-run variance is lost.
    """
    losses = [0.0]
    for fit, layout in zip(fitted.learned_fits, readings.layouts, strict=False):
        if not len(layout.curves) or not np.ptp(layout.values):
            continue
        part = layout.spread(_READINGS_MEASURED, _FEWEST_MEASURED)
        with single_threaded():
            _, total = fit.observations(part).smooth(fit.model)
            loadings = (fit.functions @ fit.model.factor).T
            rows = BasisSpace(fit.basis).to_orthonormal(loadings)
            variances, vectors = np.linalg.eigh(rows @ rows.T)
        is_large = variances >= _LEAST_SHARE * variances.sum()
        leading = vectors[:, is_large][:, -_N_LEADING:]
        kept = np.diag(leading.T @ total @ leading) / len(part.curves)
        losses.append(1 - kept.min(initial=1) ** 2)
    return float(max(losses))


def _noise(parts: list[Shrinkage], scores: list[Floats], read: Flags) -> Floats:
    """Return the covariance of the enlarged scores, less that of the curves."""
    together = read.T.astype(float) @ read
    overlaps = together / np.sqrt(np.outer(np.diag(together), np.diag(together)))
    blocks: list[list[Floats]] = [[] for _ in parts]
    for (i, first), (j, second) in product(enumerate(parts), repeat=2):
        wanted = first.covariance() if i == j else first.cross(second, overlaps[i, j])
        excess = covariance_of(scores[i], scores[j]) - wanted
        blocks[i].append(first.loadings.T @ excess @ second.loadings)
    return np.block(blocks)


@dataclass(frozen=True)
class Shrinkage:
    """Scores along the eigenvectors of R, each of which is shrunk by one number.

    Attributes:
        loadings: Rows of coefficients, one for each direction.
        scores: Curves x directions.
        resolutions: The eigenvalues of R: the share of each direction that is kept.
        persistence: The covariance of that share from one curve to the next.
        unresolved: The variance that the model adds to the scores' own.
    """

    loadings: Floats
    scores: Floats
    resolutions: Floats
    persistence: Floats
    unresolved: Floats

    @classmethod
    def of(cls, fit: LearnedFit, layout: Layout, design: SamplingDesign) -> Shrinkage:
        """Smooth one coordinate's curves, and find how much that shrinks them."""
        readings = fit.observations(layout)
        model = fit.model
        times = layout.curves
        scores, total = readings.smooth(model)
        resolutions, directions = np.linalg.eigh(total / readings.n_curves)
        followed = np.diff(times) == 1
        persistence = np.zeros(len(resolutions))
        if followed.any():
            count = max(_WORK / readings.cost, _FEWEST_PAIRS)
            part, firsts = neighbours(readings, followed, count)
            shares = part.resolved(model, directions)
            persistence = np.diag(covariance_of(shares[firsts], shares[firsts + 1]))
        resolutions = np.clip(resolutions, UNRESOLVED, 1)
        unresolved = 1 - resolutions
        if design.stretches.thin:
            # There the model's variance is the prior's guess, and would pass for an
            # eigenfunction. So the limit on enlarging a direction holds at lag 0 too.
            unresolved *= np.minimum(resolutions / _least_resolution(len(scores)), 1)
        return cls(
            fit.scale * (fit.functions @ model.factor @ directions).T,
            scores @ directions,
            resolutions,
            persistence,
            unresolved,
        )

    def for_mean(self) -> Floats:
        """Return R^-1 s_t, whose mean is the generalised least squares estimate."""
        return self.scores / self.resolutions

    def for_lags(self) -> Floats:
        """Return the scores, enlarged so that products of neighbours are unbiased.

        Such a product is shrunk by the mean of r_t r_{t+1}. That is r^2 when gaps come
        at random, but up to r when a point is absent for years on end.
        """
        kept = np.sqrt(self.resolutions**2 + np.maximum(self.persistence, 0))
        return self.scores / np.maximum(kept, _least_resolution(len(self.scores)))

    def covariance(self) -> Floats:
        """Return the mean of E[u_t u_t' | y_t], about the mean of the scores."""
        return covariance_of(self.scores, self.scores) + np.diag(self.unresolved)

    def cross(self, other: Shrinkage, overlap: float) -> Floats:
        """Return the covariance with another coordinate of the same curves.

        A product of scores is shrunk by r^2 if the two were read at unrelated points,
        and by about r if at the same ones. ``overlap`` is the share read together.
        """
        first, second = (
            x.scores / np.sqrt(x.resolutions * (overlap + (1 - overlap) * x._floored()))
            for x in (self, other)
        )
        return covariance_of(first, second)

    def _floored(self) -> Floats:
        return np.maximum(self.resolutions, _least_resolution(len(self.scores)))


def covariance_of(first: Floats, second: Floats) -> Floats:
    """Return the covariance of each column with each of another array's."""
    return np.asarray((first - first.mean(axis=0)).T @ second / len(first))


def _least_resolution(n_curves: int) -> float:
    """Return T^(-1/4), which limits an enlargement and fades as the series grows.

    A direction of which less is kept would have more noise than signal once enlarged.
    """
    return float(n_curves**-0.25)
