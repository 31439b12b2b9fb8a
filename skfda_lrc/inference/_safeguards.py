"""What the default estimator needs in tests of a constant mean.

The constants come from simulation.
"""

from __future__ import annotations

import math

import numpy as np

from .._common import Floats, Integers
from .._math.series import norm


def without_drift(residuals: Floats, times: Integers, degree: int) -> Floats:
    """Take out a polynomial in time, and the one break that then fits best."""
    scaled = (times - times.mean()) / times.std()
    smooth = np.linalg.qr(np.vander(scaled, degree + 1))[0]
    left = residuals - smooth @ (smooth.T @ residuals)
    counts = np.arange(1, len(left))
    lengths = counts - np.sum(smooth.cumsum(axis=0)[:-1] ** 2, axis=1)
    k = np.argmax(np.sum(left.cumsum(axis=0)[:-1] ** 2, axis=1) / np.maximum(lengths, 1e-9))
    step = (np.arange(len(left)) <= k) - smooth @ smooth[: k + 1].sum(axis=0)
    return np.asarray(left - np.outer(step, step @ left / (step @ step)))


def held_near(eigenvalues: Floats, calm: Floats, n: int) -> Floats:
    """Keep eigenvalues from exceeding by much those found with the drift taken out.

    Prewhitening takes even a small drift for strong dependence, and the test would
    lose its power. The allowance is about what a fitted drift takes away by chance.
    """
    limit = calm * (1 + 100 / n)
    return eigenvalues if eigenvalues.sum() <= limit.sum() else limit


def smoothness(eigenvalues: Floats, residuals: Floats) -> float:
    """Return over how many further steps the cumulative sums move as one.

    The sums of dependent curves are smoother than the bridge that is their limit, so
    in a short series they stay smaller.
    """
    n = len(residuals)
    ratio = np.clip(eigenvalues.sum() * n / norm(residuals) ** 2, 1, math.sqrt(n))
    return float(ratio**2 - 1) / 6
