"""The lag sum of one block of rows by FFT, for many lags.

A small block is filtered whole. But with an unbounded kernel the block is the whole
series, and its spectrum would take twice its memory. Then we use Parseval's identity:
the sum is the rows' periodogram, weighted by the transform of the lag weights. That
splits by frequency, so only a part of the spectrum is alive at a time.
"""

from __future__ import annotations

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ..._common import Floats
from .blocks import Rows, block_length
from .centring import Centring

#: The most cells in a block that is filtered whole.
_WHOLE_CELLS = 2**20
#: Each part of a spectrum costs a pass over the rows, and a quarter of their memory.
_PARTS = 8


def fft_sums(rows: Rows, n_own: int, *, weights: Floats, centring: Centring) -> Floats:
    """Return X' F, or a matrix with the same symmetric part, for each row of weights."""
    if rows.size <= _WHOLE_CELLS:
        x = centring(rows)
        size = scipy.fft.next_fast_len(n_own + weights.shape[1] - 1, real=True)
        responses = scipy.fft.rfft(weights, size).conj()[:, np.newaxis]
        filtered = scipy.fft.irfft(responses * scipy.fft.rfft(x.T, size), size)
        return np.asarray(filtered[..., :n_own] @ x[:n_own])
    sums = _over_all_pairs(rows, weights, centring)
    if len(rows) > n_own:
        sums -= _over_all_pairs(rows[n_own:], weights, centring)
    return sums


def _over_all_pairs(rows: Rows, weights: Floats, centring: Centring) -> Floats:
    n_columns = rows.shape[1]
    as_given = Centring(np.zeros(len(weights)))
    size = scipy.fft.next_fast_len((len(rows) + weights.shape[1]) // (2 * _PARTS) + 1)
    length = block_length(n_columns)
    sums = np.zeros((len(weights), n_columns, n_columns))
    # With the half step, these parts and their mirror images cover the circle once.
    for turn in (np.arange(_PARTS) + 0.5) / (2 * _PARTS):
        responses = _spectrum(weights.T, as_given, size, turn).real.repeat(2, axis=1)
        # Real and imaginary parts alternate, so a real product gives Re(Z Z*).
        spectrum = _spectrum(rows, centring, size, turn).view(float)
        for start in range(0, 2 * size, length):
            part = slice(start, start + length)
            sums += spectrum[:, part] * responses[:, np.newaxis, part] @ spectrum[:, part].T
        del spectrum  # Or two would be alive at once.
    sums /= _PARTS * size
    return sums


def _spectrum(
    rows: Rows, centring: Centring, size: int, turn: float
) -> NDArray[np.complex128]:
    """Transform each column at (j + turn) / size cycles per row, for j below size.

    At all of these, rows ``size`` apart differ in phase by ``turn``. So they are added
    up first, and a short FFT does the rest.
    """
    starts = range(0, len(rows), size)
    n_columns = rows.shape[1]
    phases = np.exp(-2j * np.pi * turn * np.arange(len(starts))).view(float).reshape(-1, 2)
    twiddles = np.exp(-2j * np.pi * turn / size * np.arange(size))
    folded = np.empty((n_columns, size), dtype=complex)
    length = block_length(n_columns * len(starts))
    for first in range(0, size, length):
        n = min(length, size - first)
        part = slice(first, first + length)
        pieces = [centring(rows[start + first :][:n], n).ravel() for start in starts]
        added = (np.array(pieces).T @ phases).view(complex).reshape(n, n_columns)
        np.multiply(added.T, twiddles[part], out=folded[:, part])
    return np.asarray(scipy.fft.fft(folded, overwrite_x=True))
