"""The products of one block of rows at every lag up to a limit, by FFT.

Rows are cut into segments. Each one's spectrum is multiplied by that of itself with the
rows after it, and the products are added up. So the cost hardly grows with the number of
lags.
"""

from __future__ import annotations

import math

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from ..._common import Floats
from .blocks import Rows, block_length
from .centring import Centring

#: Up to this many lags, one product for each is faster.
_FEW_LAGS = 12
_FREQUENCIES_PER_PRODUCT = 8


def lag_products(rows: Rows, n_own: int, *, max_lag: int, centring: Centring) -> Floats:
    """Return the sum of x_t x_{t+l}' for each l, over the first ``n_own`` rows t."""
    n_columns = rows.shape[1]
    if max_lag <= _FEW_LAGS:
        return _one_by_one(rows, n_own, max_lag, centring)
    size = scipy.fft.next_fast_len(2 * max_lag, real=True)
    length = size - max_lag
    span = length * max(block_length(n_columns) // length, 1)
    total = np.zeros((size // 2 + 1, n_columns, n_columns), dtype=complex)
    for start in range(0, n_own, span):
        own = min(span, n_own - start)
        padded = math.ceil(own / length) * length
        x = centring(rows[start : start + own + max_lag], padded + max_lag)
        windows = sliding_window_view(x, size, axis=0)[::length]
        later = scipy.fft.rfft(windows.T, axis=0).mT
        x[own:] = 0
        segments = x[:padded].reshape(-1, length, n_columns)
        earlier = scipy.fft.rfft(segments.transpose(1, 2, 0), size, 0)
        np.conjugate(earlier, out=earlier)
        for first in range(0, len(total), _FREQUENCIES_PER_PRODUCT):
            part = slice(first, first + _FREQUENCIES_PER_PRODUCT)
            total[part] += earlier[part] @ later[part]
    del earlier, later, windows, segments, x  # This lowers the peak of memory.
    return np.array(scipy.fft.irfft(total, size, axis=0, overwrite_x=True)[: max_lag + 1])


def _one_by_one(rows: Rows, n_own: int, max_lag: int, centring: Centring) -> Floats:
    total = np.zeros((max_lag + 1, rows.shape[1], rows.shape[1]))
    span = block_length(rows.shape[1], max_lag)
    for start in range(0, n_own, span):
        own = min(span, n_own - start)
        x = centring(rows[start : start + own + max_lag], own + max_lag)
        for lag in range(max_lag + 1):
            total[lag] += x[:own].T @ x[lag : lag + own]
    return total
