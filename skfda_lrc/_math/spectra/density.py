"""The lag-window estimate, 2 pi f(w) = sum over l of W(l / h) gamma_l' exp(-i l w)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.signal

from ..._common import Complexes, Floats
from ..._storage import Stored
from ..centred_series import CentredSeries
from ..kernels import Kernel
from ..sums.chunks import is_chunked

#: Autocovariances with more numbers than this, and than the series, are not stored.
MOST_CELLS = 2**23


@dataclass(frozen=True, eq=False)
class FromLags(Stored):
    """A density that holds its weighted autocovariances, with half of that at lag 0."""

    terms: Floats

    def __call__(self, frequencies: Floats) -> Complexes:
        """Return 2 pi f, a Hermitian matrix for each frequency."""
        angles = np.outer(frequencies, np.arange(len(self.terms)))
        real, imaginary = (np.tensordot(f(angles), self.terms, 1) for f in (np.cos, np.sin))
        return np.asarray(real + real.mT + 1j * (imaginary - imaginary.mT))


@dataclass(frozen=True, eq=False)
class FromSeries(Stored):
    """A density that holds the centred rows, and each lag's weight over its divisor."""

    values: Floats
    weights: Floats

    def __call__(self, frequencies: Floats) -> Complexes:
        """Return 2 pi f, a Hermitian matrix for each frequency."""
        lags = np.arange(len(self.weights))
        found = []
        for frequency in frequencies:
            taps = (self.weights * np.exp(1j * frequency * lags))[::-1, np.newaxis]
            ahead = scipy.signal.fftconvolve(self.values, taps, axes=0)[len(lags) - 1 :]
            half = self.values.T @ ahead
            found.append(half + half.conj().T)
        return np.array(found).reshape(-1, *[self.values.shape[1]] * 2)


def lag_window_estimate(
    series: CentredSeries, kernel: Kernel, bandwidth: float
) -> FromLags | FromSeries:
    """Return the estimate, in whichever form is the smaller."""
    weights = series.kernel_weights(kernel, bandwidth)
    size = series.rows.shape[1]
    series.check_pairs(bandwidth, len(weights))
    weights = weights * np.append(0.5, np.ones(len(weights) - 1))
    is_large = len(weights) * size**2 > max(MOST_CELLS, series.rows.size)
    if is_large and not is_chunked(series.rows):
        return FromSeries(series.values(), weights * series.divisors(len(weights)))
    terms = series.autocovariances(len(weights) - 1)
    terms *= weights[:, np.newaxis, np.newaxis]
    return FromLags(terms)
