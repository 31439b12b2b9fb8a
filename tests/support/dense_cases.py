"""Curves with many scattered readings, with the whole curves that they were read from."""

from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
from scipy.special import expit
from thin_cases import factors

from skfda_lrc import curves_from_frame

FINE = np.linspace(0, 1, 1001)
#: The readings are judged at every fifth of those points.
EVERY = 5


def brownian(rng, n_curves):
    return factors(rng, n_curves, len(FINE), 0.5).cumsum(axis=1) / np.sqrt(len(FINE))


def waves(rng, n_curves):
    k = np.arange(1, 7)[:, None]
    return factors(rng, n_curves, 6, 0.5) @ (np.cos(k * np.pi * FINE) / k)


def skewed(rng, n_curves):
    return np.exp(0.4 * brownian(rng, n_curves))


def steep_mean(rng, n_curves):
    return waves(rng, n_curves) + 40 * expit((FINE - 0.4) / 0.02)


def sharp_peak(rng, n_curves):
    peak = np.exp(-(((FINE - 0.6) / 0.015) ** 2))
    return 0.3 * waves(rng, n_curves) + (5 + 2 * factors(rng, n_curves, 1, 0.5)) * peak


def uniform(rng, shape):
    return rng.random(shape)


def bursts(rng, shape):
    """Each curve is read in eight bursts of its own."""
    centres = np.take_along_axis(rng.random((shape[0], 8)), rng.integers(8, size=shape), 1)
    return (centres + rng.normal(0, 0.02, shape)) % 1


def busy_ends(rng, shape):
    """Readings crowd at the open and the close, as trades do."""
    return rng.beta(0.5, 0.5, shape)


def thin_end(rng, shape):
    """One curve in twenty goes beyond the middle of the domain."""
    return rng.random(shape) * np.where(np.arange(shape[0]) % 20, 0.5, 1)[:, None]


def dense_table(seed, shape, curves=brownian, points=uniform, noise=0.1):
    """Return a long table of curves x readings, and the whole curves."""
    rng = np.random.default_rng(seed)
    whole = curves(rng, shape[0])
    t = points(rng, shape)
    y = [np.interp(own, FINE, curve) for own, curve in zip(t, whole, strict=True)]
    columns = {
        "curve": np.repeat(np.arange(shape[0]), shape[1]),
        "t": t.ravel(),
        "y": np.ravel(y) + noise * rng.normal(size=t.size),
    }
    return pd.DataFrame(columns), whole[:, ::EVERY]


def uneven_counts(seed, shape):
    """The curves keep from a twentieth to all of twice as many readings."""
    table, whole = dense_table(seed, (shape[0], 2 * shape[1]))
    rng = np.random.default_rng([seed, 1])
    shares = rng.uniform(0.05, 1, shape[0])
    return table[rng.random(len(table)) < shares[table["curve"]]], whole


def read(table):
    return curves_from_frame(table, "curve", "t", "y", domain_range=(0, 1))


def without_bins():
    """Make a smoother solve for each curve's own readings, however many they are."""
    return mock.patch("skfda_lrc._smoothing.binned._FEWEST_READINGS", np.inf)


KINDS = {
    "Brownian": dense_table,
    "Skewed": partial(dense_table, curves=skewed),
    "Smooth": partial(dense_table, curves=waves),
    "Smooth, without noise": partial(dense_table, curves=waves, noise=0),
    "Smooth, very noisy": partial(dense_table, curves=waves, noise=1),
    "A steep mean": partial(dense_table, curves=steep_mean),
    "A sharp peak": partial(dense_table, curves=sharp_peak),
    "Read in bursts": partial(dense_table, points=bursts),
    "Read mostly at the ends": partial(dense_table, points=busy_ends),
    "A thin end": partial(dense_table, points=thin_end),
    "Counts that vary twentyfold": uneven_counts,
}
