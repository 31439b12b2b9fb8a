"""The lag-window estimate, 2 pi f(w) = sum over l of W(l / h) gamma_l' exp(-i l w)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft
import scipy.signal

from ..._common import Complexes, Floats
from ..._storage import Stored
from ..centred_series import CentredSeries
from ..kernels import Kernel
from ..sums.chunks import is_chunked

#: Autocovariances with more numbers than this, and than the series, are not stored.
MOST_CELLS = 2**23
#: Numerical. Matrices up to this size are decomposed whole. Larger ones are only applied.
FEW_POINTS = 100
#: Numerical. The steps that find a start for Lanczos' method.
_POWER_STEPS = 2


@dataclass(frozen=True, eq=False)
class FromLags(Stored):
    """A density that holds its weighted autocovariances, with half of that at lag 0."""

    terms: Floats

    def __call__(self, frequencies: Floats) -> Complexes:
        """Return 2 pi f, a Hermitian matrix for each frequency."""
        angles = np.outer(frequencies, np.arange(len(self.terms)))
        real, imaginary = (np.tensordot(f(angles), self.terms, 1) for f in (np.cos, np.sin))
        return np.asarray(real + real.mT + 1j * (imaginary - imaginary.mT))

    def times(self, frequencies: Floats, rows: Complexes) -> Complexes:
        """Multiply 2 pi f at each frequency by that frequency's own vectors."""
        return rows @ self(frequencies).mT

    def variance(self) -> float:
        """Return the mean trace of 2 pi f."""
        return 2 * float(np.trace(self.terms[0]))

    def start(self, count: int) -> Floats:
        """Return the leading ordinary components, as rows."""
        return _leading_rows(self.terms[0], count)


@dataclass(frozen=True, eq=False)
class FromSeries(Stored):
    """A density that holds the centred rows, and each lag's weight over its divisor."""

    values: Floats
    weights: Floats

    def __call__(self, frequencies: Floats) -> Complexes:
        """Return 2 pi f, a Hermitian matrix for each frequency."""
        if len(self.weights) * self.values.shape[1] ** 2 <= MOST_CELLS:
            return self._from_lags(frequencies)
        lags = np.arange(len(self.weights))
        found = []
        for frequency in frequencies:
            taps = (self.weights * np.exp(1j * frequency * lags))[::-1, np.newaxis]
            ahead = scipy.signal.fftconvolve(self.values, taps, axes=0)[len(lags) - 1 :]
            half = self.values.T @ ahead
            found.append(half + half.conj().T)
        return np.array(found).reshape(-1, *[self.values.shape[1]] * 2)

    def times(self, frequencies: Floats, rows: Complexes) -> Complexes:
        """Multiply 2 pi f at each frequency by that frequency's own vectors.

        That is X' W X v, where W filters in time, so the matrices are never formed.
        """
        n, size = self.values.shape
        lags = np.arange(len(self.weights))
        length = scipy.fft.next_fast_len(n + len(lags))
        taps = self.weights * np.exp(1j * np.outer(frequencies, lags))
        gains = 2 * scipy.fft.ifft(taps, length, norm="forward").real
        scores = _real_product(rows.reshape(-1, size), self.values.T)
        spectra = scipy.fft.fft(scores.reshape(len(rows), -1, n), length, workers=-1)
        spectra *= gains[:, np.newaxis]
        filtered = scipy.fft.ifft(spectra, overwrite_x=True, workers=-1)[..., :n]
        return _real_product(filtered.reshape(-1, n), self.values).reshape(rows.shape)

    def variance(self) -> float:
        """Return the mean trace of 2 pi f."""
        return 2 * float(self.weights[0] * np.vdot(self.values, self.values))

    def start(self, count: int) -> Floats:
        """Return the leading ordinary components, as rows."""
        return _leading_rows(self.values, count)

    @cached_property
    def _from_lags(self) -> FromLags:
        x = self.values
        terms = [w * x[: len(x) - lag].T @ x[lag:] for lag, w in enumerate(self.weights)]
        return FromLags(np.array(terms))


def _leading_rows(matrix: Floats, count: int) -> Floats:
    """Return about the first right singular vectors, by a few steps of the power method."""
    columns = np.random.default_rng(0).normal(size=(matrix.shape[1], 2 * count))
    for _ in range(_POWER_STEPS):
        columns = np.linalg.qr(matrix.T @ (matrix @ columns))[0]
    return np.asarray(np.linalg.svd(matrix @ columns, False)[2][:count] @ columns.T)


def _real_product(rows: Complexes, matrix: Floats) -> Complexes:
    """Multiply by a real matrix, at half the cost of a complex one."""
    real, imaginary = np.split(np.vstack([rows.real, rows.imag]) @ matrix, 2)
    product = np.empty(real.shape, dtype=complex)
    product.real = real
    product.imag = imaginary
    return product


def lag_window_estimate(
    series: CentredSeries, kernel: Kernel, bandwidth: float
) -> FromLags | FromSeries:
    """Return the estimate, in whichever form is the smaller."""
    weights = series.kernel_weights(kernel, bandwidth)
    size = series.rows.shape[1]
    series.check_pairs(bandwidth, len(weights))
    weights = weights * np.append(0.5, np.ones(len(weights) - 1))
    is_large = len(weights) * size**2 > max(
        MOST_CELLS * (size <= FEW_POINTS), series.rows.size
    )
    if is_large and not is_chunked(series.rows):
        return FromSeries(series.values(), weights * series.divisors(len(weights)))
    terms = series.autocovariances(len(weights) - 1)
    terms *= weights[:, np.newaxis, np.newaxis]
    return FromLags(terms)
