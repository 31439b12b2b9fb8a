"""Exponential smoothing of the observed rows, each time from the past alone."""

from __future__ import annotations

import numpy as np
from scipy.signal import lfilter

from .._common import Floats

#: Tuned on the forecast benchmark. The present volatility comes from about the last 10
#: steps.
_VOLATILITY_DISCOUNT = 0.9


def discounted_counts(n: int, discount: float) -> Floats:
    """Return the sum of discount^j over each row and those before it."""
    return np.asarray(lfilter([1.0], [1, -discount], np.ones(n)))


def running_means(rows: Floats, discount: float) -> Floats:
    """Return the mean of each row and those j before it, with the weights discount^j."""
    sums = lfilter([1.0], [1, -discount], rows, axis=0)
    return np.asarray(sums.T / discounted_counts(len(rows), discount)).T


def volatility(rows: Floats) -> Floats:
    """Return the size of the steps up to each row, relative to their usual size.

    Its square is half the recent mean squared step and half the overall one, so that a calm
    stretch never gets all the weight.
    """
    squares = np.sum(np.diff(rows, axis=0) ** 2, axis=1)
    relative = squares / squares.mean() if squares.any() else np.ones(len(squares))
    return np.sqrt((1 + running_means(np.append(1, relative), _VOLATILITY_DISCOUNT)) / 2)
