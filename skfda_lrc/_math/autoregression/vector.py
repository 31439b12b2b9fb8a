"""A vector autoregression that averages ridge fits by their evidence."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import lapack

from ..._common import TINY, Flags, Floats
from ..sums.blocks import sum_over_blocks
from ..sums.threads import single_threaded
from .histories import lag_pairs, stability_margin

#: Tuned on the development processes. The prior variances of a lag-1 coefficient that the
#: vector fit averages over. At lag l they are divided by l^2.
_PRIOR_VARIANCES = np.array([0.01, 0.1, 1.0])


def averaged_vector_fit(scores: Floats, max_order: int, usable: Flags | None) -> Floats:
    """Average ridge autoregressions of each order and strength by their evidence.

    Each equation has its own average. History before the first row counts as zero.

    Args:
        scores: The rows, in units that make the largest variance about 1.
        max_order: The highest order.
        usable: The rows to fit on, or None for all.

    Returns:
        A, of shape (max_order, k, k), with x_t close to the sum of x_{t-l} A[l-1].
    """
    n, k = scores.shape
    n_rows = n if usable is None else int(usable.sum())
    if usable is None:
        moments = _unbroken_moments(scores, max_order)
    else:
        moments = sum_over_blocks(_histories(scores, max_order)[usable], _moments)
    with single_threaded():
        matrices = _average_by_evidence(moments, k, n_rows)
    return _stabilised(matrices, n_rows)


def predict(scores: Floats, matrices: Floats) -> Floats:
    """Return what a vector autoregression expects of each row."""
    order = len(matrices)
    k = scores.shape[1]
    padded = np.concatenate([np.zeros((order, k)), scores])
    expected = np.empty(scores.shape)
    stacked = matrices[::-1].reshape(-1, k)
    # The pasts of rows ``order`` apart do not overlap, so they are a matrix as they lie.
    for first in range(order):
        own = expected[first::order]
        pasts = padded[first : first + len(own) * order].reshape(len(own), order * k)
        np.matmul(pasts, stacked, out=own)
    return expected


def _histories(scores: Floats, order: int) -> Floats:
    """View the rows (x_t, x_{t-1}, ..., x_{t-order}), with zeros before the start."""
    k = scores.shape[1]
    backwards = np.concatenate([scores[::-1], np.zeros((order, k))]).ravel()
    return sliding_window_view(backwards, (order + 1) * k)[::k][::-1]


def _moments(rows: Floats, n_own: int) -> Floats:
    packed = np.ascontiguousarray(rows)
    moments: Floats = np.dot(packed.T, packed)
    return moments


def _unbroken_moments(scores: Floats, order: int) -> Floats:
    """Return the moments of all the histories, from one product for each lag.

    They would be block Toeplitz if the histories ran on past the last row.
    """
    products = sum_over_blocks(scores, partial(_lag_products, order=order), order)
    both_ways = np.concatenate([products, products[:0:-1].transpose(0, 2, 1)])
    lags = np.arange(order + 1)
    last = scores[-order:]
    toeplitz = both_ways[lags[:, np.newaxis] - lags].transpose(0, 2, 1, 3)
    beyond = _histories(np.concatenate([last, np.zeros(last.shape)]), order)[order:]
    return np.asarray(toeplitz.reshape(beyond.shape[1], -1) - _moments(beyond, order))


def _lag_products(rows: Floats, n_own: int, *, order: int) -> Floats:
    """Return the sum of x_t x_{t+l}' over one block, for each lag up to the order."""
    return np.array([np.dot(x.T, later) for x, later in lag_pairs(rows, n_own, order)])


def _average_by_evidence(moments: Floats, k: int, n_rows: float) -> Floats:
    """Average the posterior means of y = X b + e, where b ~ N(0, var(e) D^-1).

    With var(e) integrated out, a model's log evidence against order 0 is

        -(T log(1 - y'X (X'X + D)^-1 X'y / y'y) + log det(I + D^-1 X'X)) / 2.

    The average is b = H y for some matrix H. The result is H y + H (y - X H y).
    """
    max_order = len(moments) // k - 1
    totals = np.diag(moments)[:k]
    cross = moments[k:, :k]
    gram = moments[k:, k:]

    orders = np.arange(1.0, max_order + 1)
    penalties = np.repeat(orders**2, k) / _PRIOR_VARIANCES[:, np.newaxis]
    # The leading blocks of one Cholesky factor belong to the lower orders.
    factors = np.linalg.cholesky(gram + penalties[:, :, np.newaxis] * np.eye(len(gram)))

    def forward(right: Floats) -> Floats:
        return np.array([lapack.dtrtrs(f, right, lower=True)[0] for f in factors])

    parts = forward(cross)
    explained = np.cumsum(parts**2, axis=1)[:, k - 1 :: k] / np.maximum(totals, TINY)
    pivots = np.diagonal(factors, axis1=1, axis2=2)
    log_determinants = np.log(pivots**2 / penalties).cumsum(axis=1)[
        :, k - 1 :: k, np.newaxis
    ]
    evidence = -(n_rows * np.log1p(-explained) + log_determinants) / 2
    # Order 0 has evidence 0 and half of the prior; the others share the rest.
    prior = orders**-2 / (np.sum(orders**-2) * len(factors))
    top = np.maximum(evidence.max(axis=(0, 1)), 0)
    weights = prior[:, np.newaxis] * np.exp(evidence - top)
    weights /= weights.sum(axis=(0, 1)) + np.exp(-top)
    # A lag belongs to the models of its own order and of all higher ones.
    lag_weights = weights[:, ::-1].cumsum(axis=1)[:, ::-1]
    included = np.repeat(lag_weights, k, axis=1)

    def average(parts: Floats) -> Floats:
        pairs = zip(factors, parts * included, strict=True)
        fits = [lapack.dtrtrs(f, part, lower=True, trans=1)[0] for f, part in pairs]
        return np.asarray(sum(fits))

    # Shrinkage understates strong dependence. Fitting what it left, with the same
    # weights, restores most of that and little of the noise.
    fit = average(parts)
    fit += average(forward(cross - gram @ fit))
    return fit.reshape(max_order, k, k)


def _stabilised(matrices: Floats, n_rows: float) -> Floats:
    """Shrink an autoregression until no eigenvalue of its sum is near 1 or beyond."""
    limit = 1 - stability_margin(n_rows)
    reach = np.linalg.eigvals(matrices.sum(axis=0)).real.max()
    return matrices * (limit / reach) if reach > limit else matrices
