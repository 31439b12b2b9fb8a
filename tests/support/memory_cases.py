"""Series with a known memory."""

from functools import lru_cache

import numpy as np
from scipy.linalg import cholesky, toeplitz
from scipy.signal import lfilter
from scipy.special import gammaln

BURN_IN = 60


@lru_cache
def correlations(d, n):
    """Return the correlation matrix of fractional noise, from Hosking's closed form."""
    if d == 0:
        return np.eye(n)
    lags = np.arange(n)
    logs = gammaln(lags + d) - gammaln(lags + 1 - d)
    return toeplitz(np.exp(logs - logs[0]))


@lru_cache
def factor(d, n):
    return cholesky(correlations(d, n), lower=True)


def arfima(rng, n, d=0, phi=0, n_points=21, skewed=False):
    """Return ARFIMA(1, d, 0) curves with Brownian shocks, which end with variance 1."""
    shape = n + BURN_IN, n_points
    steps = rng.exponential(size=shape) - 1 if skewed else rng.normal(size=shape)
    shocks = steps.cumsum(axis=1) / np.sqrt(n_points)
    return lfilter([1], [1, -phi], factor(d, n + BURN_IN) @ shocks, axis=0)[BURN_IN:]
