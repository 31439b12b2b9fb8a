"""The lag sum of one block of rows.

The sum over lags of w_l sum_t x_t x_{t+l}' is X' F, where row t of F is
sum_l w_l x_{t+l}. So the rows are filtered once and multiplied once, whatever
the number of lags.
"""

from __future__ import annotations

from functools import partial

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import as_strided

from .._common import Floats
from .blocks import Rows, Task, block_length
from .centering import Centering

#: Rows filtered by one small Toeplitz product.
_STEP = 16
#: Beyond this many lags the FFT is the faster filter.
_TOEPLITZ_LAGS = 192
#: The FFT takes as many columns at a time as fit in this many cells.
_FFT_CELLS = 2**19


def lag_sum_task(weights: Floats, centering: Centering) -> Task:
    """Return the task that gives X' F for each row of weights (lags 0, 1, ...)."""
    if weights.shape[1] > _TOEPLITZ_LAGS:
        return partial(_by_fft, weights=weights, centering=centering)
    return partial(_by_toeplitz, bands=_bands(weights), centering=centering)


def filter_rows(values: Floats, weights: Floats) -> Floats:
    """Return sum_l w_l x_{t+l} for every t that has all its lags."""
    (band,), n_columns = _bands(weights[np.newaxis]), values.shape[1]
    length = len(values) - len(weights) + 1
    whole = length // _STEP * _STEP
    filtered = np.empty((length, n_columns))
    steps = filtered[:whole].reshape(-1, _STEP, n_columns)
    np.matmul(band, _windows(values, len(steps), band.shape[1]), out=steps)
    filtered[whole:] = band[: length - whole, : len(values) - whole] @ values[whole:]
    return filtered


def lagged_product(rows: Rows, n_own: int, *, lag: int, centering: Centering) -> Floats:
    """Return the sum of x_t x_{t+lag}' over one block."""
    x = centering(rows, n_own + lag)
    product: Floats = np.dot(x[:n_own].T, x[lag:])
    return product


def _bands(weights: Floats) -> Floats:
    """Return, for each row of weights, the Toeplitz matrix that filters one step."""
    n_filters, n_lags = weights.shape
    width = _STEP + n_lags - 1
    # Rows one cell longer than they are read shift each copy right by one.
    copies = np.zeros((n_filters, _STEP, width + 1))
    copies[:, :, :n_lags] = weights[:, np.newaxis]
    return copies.reshape(n_filters, -1)[:, :-_STEP].reshape(n_filters, _STEP, width)


def _windows(x: Floats, n_steps: int, width: int) -> Floats:
    """View the rows that each step reads. The caller makes sure that they exist."""
    return as_strided(x, (n_steps, width, x.shape[1]), (_STEP * x.strides[0], *x.strides))


def _by_toeplitz(rows: Rows, n_own: int, *, bands: Floats, centering: Centering) -> Floats:
    n_filters, _, width = bands.shape
    n_steps, n_columns = -(-n_own // _STEP), rows.shape[1]
    x = centering(rows, (n_steps - 1) * _STEP + width)
    windows = _windows(x, n_steps, width)
    sums = np.empty((n_filters, n_columns, n_columns))
    filtered = np.empty((n_steps, _STEP, n_columns))
    for band, out in zip(bands, sums, strict=True):
        np.matmul(band, windows, out=filtered)
        np.dot(x[:n_own].T, filtered.reshape(-1, n_columns)[:n_own], out=out)
    return sums


def _by_fft(rows: Rows, n_own: int, *, weights: Floats, centering: Centering) -> Floats:
    """Filter a few columns at a time, since one block may be the whole series."""
    n_columns = rows.shape[1]
    size = scipy.fft.next_fast_len(n_own + weights.shape[1] - 1, real=True)
    responses = scipy.fft.rfft(weights, size).conj()[:, np.newaxis]
    group = max(_FFT_CELLS // size, n_columns // 16, 1)
    length = block_length(n_columns)
    sums = np.zeros((len(weights), n_columns, n_columns))
    for first in range(0, n_columns, group):
        columns = slice(first, first + group)
        spectra = scipy.fft.rfft(centering.of_columns(columns)(rows[:, columns]).T, size)
        filtered = scipy.fft.irfft(responses * spectra, size, overwrite_x=True)
        for start in range(0, n_own, length):
            part = slice(start, min(start + length, n_own))
            sums[:, columns] += filtered[:, :, part] @ centering(rows[part])
    return sums.transpose(0, 2, 1)
