"""The lag sum of one block of rows.

The sum over lags of w_l sum_t x_t x_{t+l}' is X' F, where row t of F is
sum_l w_l x_{t+l}. So the rows are filtered once and multiplied once, whatever
the number of lags.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..._common import Floats
from .blocks import Rows, Task
from .centring import Centring
from .fft_sums import fft_sums

#: Rows filtered by one small Toeplitz product.
_STEP = 16
#: Beyond this many lags the FFT is the faster filter.
_TOEPLITZ_LAGS = 128


def lag_sum_task(weights: Floats, centring: Centring) -> Task:
    """Return the task that gives X' F for each row of weights (lags 0, 1, ...).

    Only the symmetric part of each matrix is to be relied on.
    """
    if weights.shape[1] > _TOEPLITZ_LAGS:
        return partial(fft_sums, weights=weights, centring=centring)
    return partial(_by_toeplitz, bands=_bands(weights), centring=centring)


def filter_rows(values: Floats, weights: Floats, spare: Floats) -> Floats:
    """Return sum_l w_l x_{t+l} for every t that has all its lags.

    The result takes the memory of ``spare``, a C-ordered array shaped like the values.
    """
    band = _bands(weights[np.newaxis])
    n_columns = values.shape[1]
    length = len(values) - len(weights) + 1
    whole = length // _STEP * _STEP
    filtered = spare[:length]
    steps = filtered[:whole].reshape(-1, _STEP, n_columns)
    np.matmul(band, _windows(values, len(steps), band.shape[1]), out=steps)
    filtered[whole:] = band[: length - whole, : len(values) - whole] @ values[whole:]
    return filtered


def lagged_product(rows: Rows, n_own: int, *, lag: int, centring: Centring) -> Floats:
    """Return the sum of x_t x_{t+lag}' over one block."""
    if centring.is_idle and rows.dtype == float:
        later = rows[lag : lag + n_own]
        return np.asarray(np.dot(rows[: len(later)].T, later))
    x = centring(rows, n_own + lag)
    product: Floats = np.dot(x[:n_own].T, x[lag:])
    return product


def _bands(weights: Floats) -> Floats:
    """Return the Toeplitz matrices that filter one step, with their rows interleaved."""
    n_filters, n_lags = weights.shape
    width = _STEP + n_lags - 1
    # Rows one cell longer than they are read shift each copy right by one.
    copies = np.zeros((n_filters, _STEP, width + 1))
    copies[:, :, :n_lags] = weights[:, np.newaxis]
    bands = copies.reshape(n_filters, -1)[:, :-_STEP].reshape(n_filters, _STEP, width)
    return bands.transpose(1, 0, 2).reshape(-1, width)


def _windows(x: Floats, n_steps: int, width: int) -> Floats:
    """View the rows that each step reads. The caller makes sure that they exist."""
    return as_strided(x, (n_steps, width, x.shape[1]), (_STEP * x.strides[0], *x.strides))


def _by_toeplitz(rows: Rows, n_own: int, *, bands: Floats, centring: Centring) -> Floats:
    n_steps = math.ceil(n_own / _STEP)
    n_columns = rows.shape[1]
    width = bands.shape[1]
    x = centring(rows, (n_steps - 1) * _STEP + width)
    filtered = (bands @ _windows(x, n_steps, width)).reshape(n_steps * _STEP, -1)
    sums: Floats = np.dot(filtered[:n_own].T, x[:n_own])
    return sums.reshape(-1, n_columns, n_columns)
