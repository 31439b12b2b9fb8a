"""The Bartlett sum of one block of rows, at a cost that the bandwidth does not affect.

For h = m + f, with m whole, let v_t be x_t + ... + x_{t+m-1} + f x_{t+m}. Two rows l
apart meet in these windows with the total weight h - l, and a row meets itself with
h - f (1 - f). So the sum over all lags is (V'V + f (1 - f) X'X) / h.
"""

from __future__ import annotations

import math

import numpy as np

from ..._common import Floats
from .blocks import Rows
from .centring import Centring

#: Below this bandwidth a Toeplitz filter is faster.
_NARROWEST = 16
#: A window with more cells than this would make the blocks too large.
_WINDOW_CELLS = 2**17
_STEP = 16
_TRIANGLE = np.tri(_STEP)


def suits_moving_sums(bandwidth: float, n_rows: int, n_columns: int) -> bool:
    """Tell whether this route is the best one for the Bartlett kernel."""
    return _NARROWEST <= bandwidth <= min(n_rows, _WINDOW_CELLS / n_columns)


def bartlett_sum(rows: Rows, n_own: int, *, h: float, centring: Centring) -> Floats:
    """Return the two-sided sum over the pairs whose earlier row is the block's own."""
    m = int(h)
    f = h % 1
    padded = centring(rows, math.ceil((n_own + m) / _STEP) * _STEP)
    x = padded[: n_own + m]
    running = _running_sums(padded)[: n_own + m]
    total: Floats = f * (1 - f) * np.dot(x[:n_own].T, x[:n_own])
    # Row k becomes the window that ends at k. The sum before its start is subtracted below.
    windows = np.add(running, np.multiply(x, f - 1, out=x), out=x)
    # The next block counts the windows cut off at its start, as this one does.
    cut_off = windows[n_own:] - running[n_own - 1]
    windows[m + 1 :] -= running[: n_own - 1]
    total += np.dot(windows.T, windows) - np.dot(cut_off.T, cut_off)
    return total / h


def _running_sums(x: Floats) -> Floats:
    """Return the cumulative sums of rows. ``np.cumsum`` is slower, and holds the GIL."""
    steps = x.reshape(-1, _STEP, x.shape[1])
    first_rows = steps[:, 0].copy()
    # Each step's first row takes on all that came before it, for the product to hand on.
    steps[1:, 0] += (_TRIANGLE[-1] @ steps[:-1]).cumsum(axis=0)
    sums = _TRIANGLE @ steps
    steps[:, 0] = first_rows
    return sums.reshape(x.shape)
