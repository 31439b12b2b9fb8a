"""The sieve bootstrap (Paparoditis, 2018). It knows nothing of the statistics.

The model is a vector autoregression of the principal component scores, in two factors: an
autoregression for each score, and then ``cross_lags`` among their residuals. Replicates run
it on its own residuals, each row times a random sign, which keeps their volatility.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._common import ROUNDING, Floats
from ..least_squares import principal_axes, residuals_of
from . import burg
from .cross_lags import CrossLags
from .histories import stability_margin

#: Numerical. The model has one of these numbers of scores. Further components are added to
#: the last third of them, in turn. The smallest number is used that changes the sum of the
#: squared variances by at most 10%.
_SCORE_COUNTS = (12, 18, 27, 42, 63)
_FOLDING_ERROR = 0.1
#: Numerical. The rounds of the bias correction, and the replicates in each.
_ROUNDS = 2
_REPLICATES_PER_ROUND = 20
#: Numerical. A replicate starts 4 sqrt(T) early: twice the longest memory allowed.
_BURN_IN = 4
_BATCH_CELLS = 2**18
_FEWEST_IN_BATCH = 16
#: One matrix product advances the autoregressions by this many steps.
_STEPS = 16


@dataclass(frozen=True)
class Sieve:
    """A model to draw series from.

    Attributes:
        loadings: Orthogonal rows of one length. Scores times these are curves.
        partials: The partial autocorrelations, as lags x scores.
        residuals: The residuals, as scores x time.
        cross_lags: How one score's residuals follow another's, if they do.
    """

    loadings: Floats
    partials: Floats
    residuals: Floats
    cross_lags: CrossLags | None = None

    @classmethod
    def fit(
        cls,
        values: Floats,
        design: Floats,
        rng: np.random.Generator,
        pointwise: bool = False,
    ) -> Sieve:
        """Fit to what a mean with these orthonormal columns leaves of the rows.

        Fitting a mean makes a short series look less dependent than it is. So the partial
        autocorrelations are moved until replicates show, on average, those that the series
        showed (Kilian, 1998). With ``pointwise``, small components matter as much as large.
        """
        n = len(values)
        scores, loadings = _principal_scores(residuals_of(values, design), pointwise)
        limit = 1 - stability_margin(n)
        estimated = _usable(burg.fit(scores), limit)
        used = estimated != 0
        cross_lags, residuals = CrossLags.fit(burg.innovations(scores, estimated))
        sieve = cls(loadings, estimated.clip(-limit, limit), residuals, cross_lags)
        for _ in range(_ROUNDS):
            simulated = []
            for batch in sieve.replicates(_REPLICATES_PER_ROUND, rng):
                left = residuals_of(batch, design)
                simulated.append(burg.partial_autocorrelations(left, len(used)))
            bias = (np.concatenate(simulated, axis=-1).mean(axis=-1) - estimated) * used
            sieve = replace(sieve, partials=(sieve.partials - bias).clip(-limit, limit))
        return sieve

    def no_more_persistent_than(self, coefficient: float) -> Sieve:
        """Return a model with no score more persistent than an AR(1) with this coefficient.

        Persistence is the long-run over the ordinary variance: the product of
        (1 + k) / (1 - k) over the partial autocorrelations k. Only the first k is lowered.
        """
        factors = (1 + self.partials) / (1 - self.partials)
        excess = factors.prod(axis=0) * (1 - coefficient) / (1 + coefficient)
        factors[0] /= np.maximum(excess, 1)
        return replace(self, partials=(factors - 1) / (factors + 1))

    def replicates(self, count: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield batches of series with mean 0: scores x time x replicates, in float32."""
        n_scores, n = self.residuals.shape
        order = len(self.partials)
        length = _STEPS * math.ceil((n + _BURN_IN * math.sqrt(n)) / _STEPS)
        shocks = self.residuals[:, np.arange(-length, 0) % n, np.newaxis].astype(np.float32)
        size = max(_BATCH_CELLS // (n_scores * length), _FEWEST_IN_BATCH)
        advance = self._transition()
        for first in range(0, count, size):
            flips = rng.random((min(size, count - first), length)).T < 0.5
            batch = np.zeros((n_scores, order + length, flips.shape[1]), dtype=np.float32)
            signs = np.where(flips, -1, 1).astype(np.float32, "C")
            np.multiply(shocks, signs, out=batch[:, order:])
            if self.cross_lags:
                self.cross_lags.drive(batch[:, order:])
            for start in range(0, length, _STEPS):
                window = batch[:, start : start + order + _STEPS]
                window[:] = advance @ window
            yield batch[:, length - n : length]

    def _transition(self) -> Floats:
        """Return what turns a state and the next shocks into their values and a new state.

        The state is that of the normalised lattice filter: the p backward errors b, scaled
        to one variance. With c = sqrt(1 - k^2), each partial autocorrelation k rotates them
        against the forward error f: (f, b) becomes (c f + k b, c b - k f). Rotations stay
        stable when rounded. The coefficients a_l of a very smooth series do not.
        """
        order = len(self.partials)
        sines = self.partials[..., np.newaxis]
        cosines = np.sqrt(1 - sines**2)
        inputs = np.eye(order + _STEPS)
        backward = list(inputs[:order])
        values = []
        for forward in inputs[order:]:
            rotated = []
            for k, c, b in zip(sines[::-1], cosines[::-1], backward[::-1], strict=True):
                rotated.append(c * b - k * forward)
                forward = c * forward + k * b
            backward = [forward, *rotated[:0:-1]]
            values.append(forward)
        matrix = np.stack(values + backward, axis=1)
        matrix[:, :_STEPS] /= cosines.prod(axis=0)[:, np.newaxis]
        return matrix.astype(np.float32)


def _usable(partials: Floats, limit: float) -> Floats:
    """End each autoregression where its replicates could no longer follow it.

    That is at a partial beyond the limit, since later lags only make sense with its true
    value; or once the unexplained variance, prod(1 - k^2), is lost in single precision.
    """
    unexplained = np.cumprod(1 - partials**2, axis=0)
    goes_on = (np.abs(partials) <= limit) & (unexplained > np.finfo(np.float32).eps)
    usable = partials.copy()
    usable[1:] *= np.logical_and.accumulate(goes_on[:-1])
    return usable


def _principal_scores(rows: Floats, pointwise: bool) -> tuple[Floats, Floats]:
    """Return scores x time, with a total variance of 1, and the loadings."""
    variances, columns = principal_axes(rows.T @ rows / len(rows))
    real = np.flatnonzero(variances > ROUNDING * variances[0])
    scale = math.sqrt(variances.sum())
    shares = variances[real] / scale**2
    for count in _SCORE_COUNTS[-1:] if pointwise else _SCORE_COUNTS:
        # Sums of uncorrelated scores keep their total variance.
        ranks = np.arange(len(real))
        n_sums = count // 3
        groups = np.where(ranks < count, ranks, count - 1 - (ranks - count) % n_sums)
        summed_squares = np.sum(np.bincount(groups, shares) ** 2)
        if summed_squares <= (1 + _FOLDING_ERROR) * shares @ shares:
            break
    axes = np.eye(groups.max() + 1)[groups].T @ columns.T[real]
    scores = axes @ rows.T / scale
    loadings = scale * axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return scores, loadings
