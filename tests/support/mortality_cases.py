"""Simulated log death rates of two sexes, with Poisson noise."""

import numpy as np
from scipy.signal import lfilter
from skfda import FDataGrid

AGES = np.arange(0, 96, 3)


def two_sexes(rng, n_years=70, size=1e5):
    """Return years x ages x sexes. The old improve late, and the gap is persistent."""
    start = np.log(0.02 * np.exp(-AGES) + 0.0005 + 0.00004 * np.exp(0.095 * AGES))
    paces = -0.02 + 0.01 * lfilter([1], [1, -0.8], rng.normal(size=n_years))
    walks = np.cumsum([-0.03 + 0.03 * rng.normal(size=n_years), paces], axis=1)
    common = start + walks.T @ [np.exp(-AGES / 50), (AGES / 95) ** 2]
    gap = 0.25 + lfilter([0.015], [1, -0.9], rng.normal(size=n_years))
    exposure = size * np.exp(-((AGES / 80) ** 4))[:, None]
    rates = np.exp(common[..., None] + gap[:, None, None] * [-1, 1])
    values = np.log(np.maximum(rng.poisson(exposure * rates), 0.5) / exposure)
    return FDataGrid(values, AGES, argument_names=["age"], coordinate_names=["f", "m"])
