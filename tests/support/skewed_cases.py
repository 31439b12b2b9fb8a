"""Independent curves that are far from Gaussian. Each takes a generator and a count."""

import numpy as np

from skfda_lrc.datasets import load_departures

DEPARTURES = load_departures().data_matrix[..., 0]


def log_normal(rng, n):
    return np.exp(0.8 * rng.normal(size=(n, 1)) + 0.6 * rng.normal(size=(n, 12)))


def rain(rng, n):
    amounts = (rng.random((n, 1)) < 0.3) * rng.gamma(2, 1, (n, 1))
    return amounts * rng.gamma(2, 0.5, (n, 12))


def counts(rng, n):
    return rng.poisson(0.2 * np.exp(0.7 * rng.normal(size=(n, 1))), (n, 12)).astype(float)


def departures(rng, n):
    return DEPARTURES[rng.integers(len(DEPARTURES), size=n)]


SKEWED = {
    "log-normal": log_normal,
    "rain": rain,
    "counts": counts,
    "departures": departures,
}
