"""Series with a known first eigenfunction, for judging a roughness penalty.

Each case takes a seed, and returns curves on a grid and that function's values.
"""

from functools import partial

import numpy as np
from scipy.signal import lfilter
from thin_cases import factors

from skfda_lrc import LongRunFPCA


def noisy(seed, n_curves=60, n_points=288, phi=0.5, noise=3.0, carried=0.7):
    """A broad shape under noise that is correlated over a few points."""
    rng = np.random.default_rng(seed)
    shape = np.sin(np.pi * np.linspace(0, 1, n_points)) + 0.3
    white = rng.normal(size=(n_curves, n_points))
    errors = noise * lfilter([np.sqrt(1 - carried**2)], [1, -carried], white)
    return factors(rng, n_curves, 1, phi) * shape + errors, shape


def counts(seed):
    """Poisson counts with two rush hours, whose level varies from day to day."""
    rng = np.random.default_rng(seed)
    t = np.linspace(0, 1, 240)
    shape = 0.2 + np.exp(-(((t - 0.3) / 0.1) ** 2)) + np.exp(-(((t - 0.75) / 0.12) ** 2))
    return rng.poisson(np.exp(0.2 * factors(rng, 50, 1, 0.5)) * shape), shape


def peak(seed, width=0.015, noise=0.15):
    """A narrow peak, beside a weaker broad shape and a little noise."""
    rng = np.random.default_rng(seed)
    t = np.linspace(0, 1, 200)
    shape = np.exp(-(((t - 0.5) / width) ** 2))
    shapes = [shape, 0.05 * np.cos(np.pi * t)]
    errors = noise * rng.normal(size=(150, 200))
    return factors(rng, 150, 2, 0.5) @ shapes + errors, shape


def step(seed):
    """A jump, such as the opening of a shop."""
    rng = np.random.default_rng(seed)
    shape = 1.0 * (np.arange(96) >= 36)
    return factors(rng, 200, 1, 0.6) * shape + 0.3 * rng.normal(size=(200, 96)), shape


def brownian(seed):
    """Autoregressive Brownian motions without noise."""
    rng = np.random.default_rng(seed)
    walks = factors(rng, 200, 100, 0.5).cumsum(axis=1)
    return np.pad(walks, ((0, 0), (1, 0))), np.sin(np.linspace(0, np.pi / 2, 101))


def waves(seed):
    """Three skewed factors without noise. The strongest has the fastest wave."""
    rng = np.random.default_rng(seed)
    shapes = np.cos(np.pi * np.outer([6, 1, 0], np.linspace(0, 1, 60)))
    return np.exp(0.4 * factors(rng, 120, 3, 0.5)) * [2, 1, 0.5] @ shapes, shapes[0]


#: Each case, with the most that the penalty may multiply its error by.
CASES = {
    "Correlated noise": (noisy, 0.5),
    "White noise, persistent curves": (partial(noisy, phi=0.8, noise=5, carried=0), 0.5),
    "Independent curves": (partial(noisy, n_curves=200, n_points=96, phi=0, noise=2), 0.5),
    "A long noisy series": (partial(noisy, n_curves=400, n_points=144), 0.5),
    "Small counts": (counts, 0.5),
    "A sharp peak": (peak, 1.2),
    "A sharper peak with less noise": (partial(peak, width=0.008, noise=0.02), 1.2),
    "A jump": (step, 1.2),
    "Brownian motion": (brownian, 1.2),
    "Clean waves": (waves, 1.2),
}


def missed_shares(X, shape):
    """Return 1 - cos^2 of the angle to the shape, without a penalty and with "auto"."""
    fits = (LongRunFPCA(1, regularization=r).fit(X) for r in (None, "auto"))
    found = np.array([fit.components_.data_matrix.ravel() for fit in fits])
    return 1 - (found @ shape) ** 2 / np.sum(found**2, axis=1) / (shape @ shape)
