"""Long memory: near frequency zero, the spectrum is a multiple of frequency^(-2d)."""

from __future__ import annotations

import math

import numpy as np
import scipy.fft
import scipy.signal
from scipy.optimize import minimize_scalar

from .._common import TINY, Floats, Integers
from .least_squares import polynomials, residuals_of
from .sums.cosines import cosines

#: Published (Velasco, 1999). The estimate is normal for d from -0.5 to 0.75.
_HIGHEST = 0.75
#: Convention. Leakage from high frequencies can lift an estimate that is far below zero up
#: to zero. The partial sums then show it, with a d below this.
_LEAKED = 0.25
#: Convention. The series is differenced or summed at most twice.
_MOST_DIFFERENCES = 2
#: Numerical. The search for d covers this range, to this accuracy.
_SEARCHED = (-1.0, 2.0)
_TOLERANCE = 1e-8


def periodogram(series: Floats, count: int) -> Floats:
    """Return I_j at the lowest Fourier frequencies, 2 pi j / T for j from 1 on."""
    waves = scipy.fft.rfft(series)[1 : count + 1]
    return np.asarray(np.abs(waves) ** 2 / (2 * np.pi * len(series)))


def local_whittle(series: Floats, count: int) -> float:
    """Estimate d from so many frequencies, after any differences or sums that it needs."""
    d = _minimiser(series, count)
    sums = series
    for order in range(1, _MOST_DIFFERENCES + 1):
        # Each partial sum adds a power of time, which is removed.
        sums = sums.cumsum()
        trend = polynomials(np.arange(len(sums)), order)
        summed = _minimiser(residuals_of(sums, trend), count)
        is_low = order == 1 and d + 1 <= _HIGHEST
        if d > _HIGHEST or not (is_low or summed <= _LEAKED):
            break
        d = summed - order
    for order in range(1, _MOST_DIFFERENCES + 1):
        if d <= order - 1 + _HIGHEST:
            break
        d = order + _minimiser(np.diff(series, order), count)
    return d


def _minimiser(series: Floats, count: int) -> float:
    """Minimise log(mean of j^(2d) I_j) - 2 d mean(log j), as Robinson (1995) does."""
    heights = periodogram(series, count)
    logs = _centred_logs(len(heights))

    def objective(d: float) -> float:
        return math.log(np.mean(np.exp(2 * d * logs) * heights) + TINY)

    found = minimize_scalar(objective, bounds=_SEARCHED, options={"xatol": _TOLERANCE})
    return float(found.x)


def whittle_error(count: int) -> float:
    """Return the standard error of d (Hurvich and Chen, 2000)."""
    return 1 / (2 * float(np.linalg.norm(_centred_logs(count))))


def _centred_logs(count: int) -> Floats:
    logs = np.log(np.arange(1, count + 1))
    return np.asarray(logs - logs.mean())


def fractional_variances(times: Integers, count: int, memories: Floats) -> Floats:
    """Return the variances of projections of fractional noise, as memories x projections.

    The noise has variance 1, and is observed at ``times``. The projections are on the
    constant and on the slowest ``count`` cosines. Weights w give the variance
    sum_s sum_t w_s w_t rho(s - t), where rho(l) = rho(l - 1) (l - 1 + d) / (l - d).
    """
    n = len(times)
    places = times - times[0]
    lags = np.arange(1, places[-1] + 1)
    d = memories[:, np.newaxis]
    correlations = np.cumprod((lags - 1 + d) / (lags - d), axis=1)
    weights = np.zeros(len(lags) + 1)
    variances = []
    for j in range(count + 1):  # One at a time, since the series may be long.
        (cosine,) = cosines(np.array([j]), n)
        weights[places] = cosine / np.linalg.norm(cosine)
        products = scipy.signal.fftconvolve(weights, weights[::-1])[len(weights) :]
        variances.append(1 + 2 * correlations @ products)
    return np.transpose(variances)
