"""An autoregression for each of many series, by Burg's method. Time is axis 1."""

from __future__ import annotations

import math

import numpy as np

from ..._common import ROUNDING, Floats

#: Convention. The order is at most sqrt(T) and T / 5.
_CURVES_PER_LAG = 5
#: Tuned on the calibration study. The order minimises -2 log L + 3 p, where AIC has 2 p.
_AIC_PENALTY = 3.0


def highest_order(n_curves: int) -> int:
    """Return the longest lag that a fit may have."""
    return max(min(math.isqrt(n_curves), n_curves // _CURVES_PER_LAG), 1)


def fit(series: Floats) -> Floats:
    """Return each row's partial autocorrelations: a column, 0 beyond its order."""
    n = series.shape[1]
    partials = partial_autocorrelations(series, highest_order(n))
    lags = np.arange(1, len(partials) + 1)[:, np.newaxis]
    deviances = n * np.log(np.maximum(1 - partials**2, ROUNDING)).cumsum(axis=0)
    orders = (deviances + _AIC_PENALTY * lags).argmin(axis=0) + 1
    return np.asarray(partials * (lags <= orders))[: orders.max()]


def spectrum(partials: Floats, frequencies: Floats) -> Floats:
    """Return 1 / |1 - sum of a_l exp(-i l w)|^2, as frequencies x series."""
    turns = np.exp(-1j * np.outer(frequencies, np.arange(1, len(partials) + 1)))
    gains = np.abs(1 - turns @ coefficients(partials))
    return np.asarray(1 / np.maximum(gains, ROUNDING) ** 2)


def partial_autocorrelations(series: Floats, order: int) -> Floats:
    """Return those of lags 1 to ``order``, along a new first axis.

    Each minimises the squared forward and backward errors of prediction, f and b:
    k = 2 sum(f b) / sum(f^2 + b^2).
    """
    forward = series
    backward = series
    found = []
    for _ in range(order):
        forward = forward[:, 1:]
        backward = backward[:, :-1]
        squares = _dot(forward, forward) + _dot(backward, backward)
        k = 2 * _dot(forward, backward) / np.where(squares > 0, squares, 1)
        forward, backward = _step(forward, backward, k)
        found.append(k)
    return np.array(found, dtype=float)


def innovations(series: Floats, partials: Floats) -> Floats:
    """Return the errors of prediction. The first, with less past, are scaled down."""
    errors = series.copy()
    backward = series
    for lag, k in enumerate(partials, 1):
        errors[:, lag:], backward = _step(errors[:, lag:], backward[:, :-1], k)
        errors[:, :lag] *= np.sqrt(np.maximum(1 - k**2, 0))[:, np.newaxis]
    return errors


def coefficients(partials: Floats) -> Floats:
    """Turn partial autocorrelations into a_1, ..., a_p, by Levinson and Durbin."""
    found = partials[:0]
    for k in partials:
        found = np.concatenate([found - k * found[::-1], k[np.newaxis]])
    return found


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("it...,it...->i...", first, second))


def _step(forward: Floats, backward: Floats, k: Floats) -> tuple[Floats, Floats]:
    return forward - k[:, np.newaxis] * backward, backward - k[:, np.newaxis] * forward
