"""The filters of dynamic principal components (Hörmann, Kidziński and Hallin, 2015).

With v_m(w) the eigenvectors of the density, filter m at lag k is the mean over w of
conj(v_m(w)) exp(i k w). Filters are held as lags x coordinates x components, from -L to L.
"""

from __future__ import annotations

import numpy as np
import scipy.fft

from ..._common import Complexes, Floats
from ..sums.blocks import block_length

#: Convention. The shortest filters are taken that rebuild 99.5% of what the best do.
_NEARLY_ALL = 0.995
#: A window is this many times as long as the filter, so that little of it is overlap.
_LENGTHS_PER_WINDOW = 4
#: This many windows or more share each reading of the filters' spectrum.
_FEWEST_WINDOWS = 16


def filters_of(vectors: Complexes) -> Floats:
    """Return the filters, from eigenvectors at equally spaced frequencies from 0 to pi.

    A vector's phase is free, and the filters are short if it moves smoothly. So each vector
    is turned to agree with the one before. It is real at 0. The further rotation that makes
    it real at pi too is spread evenly over the frequencies.
    """
    overlaps = np.einsum("fkm,fkm->fm", vectors[1:].conj(), vectors[:-1])
    first, last = (np.angle(np.sum(vectors[end] ** 2, axis=0)) / 2 for end in (0, -1))
    phases = np.vstack([-first, np.angle(overlaps)]).cumsum(axis=0)
    left = (phases[-1] + last + np.pi / 2) % np.pi - np.pi / 2
    phases -= np.outer(np.linspace(0, 1, len(vectors)), left)
    turned = vectors * np.exp(1j * phases)[:, np.newaxis]
    filters = scipy.fft.irfft(turned.conj(), axis=0)
    return np.asarray(scipy.fft.fftshift(filters, axes=0)[1:])


def shortened(filters: Floats, n_lags: int) -> Floats:
    """Return the filters from lag -n_lags to n_lags."""
    middle = len(filters) // 2
    return filters[middle - n_lags : middle + n_lags + 1]


def scores_of(values: Floats, filters: Floats) -> Floats:
    """Return Y_t, the sum of phi_k' X_{t-k}, with zeros beyond the ends.

    It goes by FFT in overlapping windows, so that a longer filter costs hardly more, and
    takes a cache-sized block of them at a time.
    """
    n = len(values)
    overlap = len(filters) - 1
    width = filters.shape[2]
    size = scipy.fft.next_fast_len(_LENGTHS_PER_WINDOW * len(filters), real=True)
    step = size - overlap
    gains = scipy.fft.rfft(filters, size, axis=0)
    padded = np.pad(values, ((overlap // 2, overlap // 2 + -n % step), (0, 0)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, size, axis=0)[::step]
    scores = np.empty((len(windows), step, width))
    count = max(block_length(max(filters.shape[1:])) // size, _FEWEST_WINDOWS)
    for start in range(0, len(windows), count):
        spectra = scipy.fft.rfft(windows[start : start + count].transpose(2, 0, 1), axis=0)
        sums = scipy.fft.irfft(spectra @ gains, size, axis=0)
        scores[start : start + count] = sums[overlap:].swapaxes(0, 1)
    return scores.reshape(-1, width)[:n]


def rebuilt(scores: Floats, filters: Floats) -> Floats:
    """Return X_t, the sum of phi_k Y_{t+k}: the transposed filters, run backwards."""
    return scores_of(scores, filters[::-1].swapaxes(1, 2))


def fewest_lags(values: Floats, filters: Floats, most: int) -> int:
    """Return the shortest reach whose filters rebuild the rows nearly as well as any."""
    candidates = np.geomspace(1, max(most, 1), 2 * most.bit_length())
    reaches = np.unique(np.append(0, candidates.round())).astype(int)
    longest = reaches[-1]
    kept = []
    # The rows are transformed once for as many reaches as take no more memory than they.
    batch = max(values.shape[1] // filters.shape[2], 1)
    for some in np.split(reaches, range(batch, len(reaches), batch)):
        lags = np.abs(np.arange(-longest, longest + 1))[:, np.newaxis, np.newaxis]
        bank = np.dstack([shortened(filters, longest) * (lags <= reach) for reach in some])
        parts = np.hsplit(scores_of(values, bank), len(some))
        for reach, part in zip(some, parts, strict=True):
            scores = np.ascontiguousarray(part)
            # |X|^2 - |X - F'Y|^2 = 2 |Y|^2 - |F'Y|^2, since Y = F X.
            rebuilt_squares = _rebuilt_squares(scores, shortened(filters, reach))
            kept.append(2 * np.sum(scores**2) - rebuilt_squares)
    enough = max(kept) - (1 - _NEARLY_ALL) * abs(max(kept))
    return int(reaches[np.argmax(np.array(kept) >= enough)])


def _rebuilt_squares(scores: Floats, filters: Floats) -> float:
    """Return the sum of squares of the rebuilt rows, without forming them.

    It is <Y, F F' Y>, less the part of F'Y that falls beyond the two ends of the series.
    """
    reach = len(filters) // 2
    size = 2 * len(filters) - 1
    gains = scipy.fft.rfft(filters, size, axis=0)
    twice = scipy.fft.fftshift(scipy.fft.irfft(gains.conj().mT @ gains, size, axis=0), 0)
    zeros = np.zeros((2 * reach, scores.shape[1]))
    ends = np.vstack([scores[len(scores) - reach :], zeros, scores[:reach]])
    beyond = rebuilt(ends, filters)[reach : 3 * reach] if reach else np.zeros(1)
    return float(np.sum(scores * scores_of(scores, twice)) - np.sum(beyond**2))
