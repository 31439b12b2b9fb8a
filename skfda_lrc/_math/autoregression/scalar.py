"""One scalar autoregression for all columns, by tapered Yule-Walker."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.linalg import lapack

from ..._common import Floats
from ..centred_series import CentredSeries
from ..sums.blocks import sum_over_blocks
from .histories import lag_pairs, stability_margin

#: Tuned on the development processes. A tenth of the series is tapered at each end.
_TAPER = 0.2
#: Tuned on the same. The order minimises -2 log L + 6 p, where AIC has 2 p.
_POOLED_AIC_PENALTY = 6.0
#: Tuned on the same. The most that the bias correction adds to an autocorrelation. Near a
#: unit root, its estimate of C has no bound.
_LARGEST_BIAS = 0.25


def pooled_yule_walker(
    standardised: Floats, n_pooled: float, max_order: int, series: CentredSeries
) -> Floats:
    """Fit x_t = a_1 x_{t-1} + ... + a_p x_{t-p} + e_t to all columns together.

    The order minimises n_pooled T log(variance of e_t) + _POOLED_AIC_PENALTY p.

    Fitting k terms to the mean biases every autocovariance by about -k C / T, for the
    long-run variance C. A first fit gives C = var(e) / (1 - sum of a_l)^2, and the second
    is made to gamma_l + k C / T.

    Args:
        standardised: The rows, with the leading directions on one scale. It is overwritten.
        n_pooled: How many independent series the columns are worth.
        max_order: The highest order.
        series: The series that the rows come from.

    Returns:
        The weights of x_{t-p}, ..., x_t in the residual: -a_p, ..., -a_1, 1.
    """
    correlations = _tapered_autocorrelations(
        standardised, max_order, series.steady_pair_counts
    )
    lags = np.arange(max_order + 1)
    n_rows = series.pair_counts[0]
    bias = 0.0
    for _ in range(2):
        toeplitz = correlations[np.abs(lags - lags[:, np.newaxis])] + bias
        # Row p of the inverse Cholesky factor is order p's weights over sd(e).
        factor, failed_at = lapack.dpotrf(toeplitz, lower=True)
        deviations = np.diag(factor)[: failed_at - 1 if failed_at else None]
        penalty = _POOLED_AIC_PENALTY * lags[: len(deviations)]
        criterion = 2 * n_pooled * n_rows * np.log(deviations) + penalty
        size = int(criterion.argmin()) + 1
        weights: Floats = lapack.dtrtri(factor[:size, :size], lower=True)[0][-1]
        bias = min(series.n_removed / (weights.sum() ** 2 * n_rows), _LARGEST_BIAS)
    weights /= weights[-1]
    deficit = stability_margin(n_rows) - weights.sum()
    if size > 1 and deficit > 0:
        weights[:-1] *= 1 - deficit / -weights[:-1].sum()
    return weights


def _tapered_autocorrelations(rows: Floats, max_lag: int, pair_counts: Floats) -> Floats:
    """Taper the rows in place by a split cosine bell, and pool their autocorrelations."""
    n = len(rows)
    edge = int(_TAPER * n / 2)
    ramp = np.sin(np.pi / 2 * (np.arange(edge) + 0.5) / max(edge, 1))[:, np.newaxis] ** 2
    rows[:edge] *= ramp
    rows[n - edge :] *= ramp[::-1]
    lags = np.arange(max_lag + 1)
    sums = sum_over_blocks(rows, partial(_lag_traces, order=max_lag), max_lag)
    share_observed = pair_counts[lags] / (n - lags)
    return np.asarray(sums * (share_observed[0] / (share_observed * sums[0])))


def _lag_traces(rows: Floats, n_own: int, *, order: int) -> Floats:
    """Return the sum of x_t . x_{t+l} over one block, for each lag up to the order."""
    return np.array([np.vdot(x, later) for x, later in lag_pairs(rows, n_own, order)])
