"""Adjustments to the default estimator that hold a test's level and its power.

Their forms and constants come from simulation; docs/inference.md gives the evidence.
"""

from __future__ import annotations

import math

import numpy as np

from .._common import Floats, Integers
from .._functional.covariance import CovarianceFunction
from .._math.series import norm


def dependence(covariance: CovarianceFunction, residuals: Floats) -> float:
    """Return the long-run over the ordinary variance, or 1 if that is more."""
    return max(covariance.trace() / (norm(residuals) ** 2 / len(residuals)), 1.0)


def with_sampling_error(
    covariance: CovarianceFunction, residuals: Floats
) -> CovarianceFunction:
    """Allow for the estimate's noise, as Student's t does. It grows with the dependence."""
    growth = 15 * math.log(dependence(covariance, residuals)) / len(residuals)
    return covariance * (1 + growth)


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


def held_near(
    covariance: CovarianceFunction, calm: CovarianceFunction, n: int
) -> CovarianceFunction:
    """Keep a covariance from exceeding by much that found with the drift taken out.

    Prewhitening takes even a small drift for strong dependence, and the test would
    lose its power. The allowance is about what a fitted drift takes away by chance.
    """
    limit = calm * (1 + 100 / n)
    return covariance if covariance.trace() <= limit.trace() else limit


def short_of_random_walk(
    covariance: CovarianceFunction, residuals: Floats
) -> CovarianceFunction:
    """Hold the dependence to sqrt(T), which a random walk exceeds."""
    return covariance * min(
        1, math.sqrt(len(residuals)) / dependence(covariance, residuals)
    )


def smoothness(covariance: CovarianceFunction, residuals: Floats) -> float:
    """Return over how many further steps the cumulative sums move as one.

    The sums of dependent curves are smoother than the bridge that is their limit, so
    in a short series they stay smaller.
    """
    return (min(dependence(covariance, residuals) ** 2, len(residuals)) - 1) / 6
