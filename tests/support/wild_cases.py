"""Series without faults, whose real extremes or repeats could pass for them."""

import warnings

import numpy as np
from lifelike import SHAPES, Components, Volatile

from skfda_lrc import autocovariance
from skfda_lrc.exceptions import OutlierWarning

HOURS = np.arange(24)


def smooth(rng, n):
    """Return FAR(0.5) curves with a variance of about 1."""
    return Components(SHAPES, 0.5).draw(n + 30, rng)[30:] / 1.13


def sunshine(rng, n):
    days = 12 + 3 * np.sin(2 * np.pi * np.arange(n) / 365)[:, None]
    height = np.cos(np.pi * np.clip((HOURS - 12) / days, -0.6, 0.6)).clip(0)
    return 900 * height / (1 + np.exp(smooth(rng, n) - 1))


CLEAN = {
    "Gaussian": smooth,
    "Gaussian, whole numbers": lambda rng, n: np.round(5 * smooth(rng, n)),
    "Gaussian, flat curves": lambda rng, n: rng.normal(size=(n, 1)) + 0 * HOURS,
    "Poisson, mean 3": lambda rng, n: rng.poisson(3, (n, 24)),
    "Poisson, changing mean": lambda rng, n: rng.poisson(20 * np.exp(smooth(rng, n) / 2)),
    "Poisson, mostly zeros": lambda rng, n: rng.poisson(np.exp(smooth(rng, n) - 2)),
    "volatile": lambda rng, n: Volatile(0.5).draw(n + 100, rng)[100:],
    "solar": sunshine,
    "solar, fixed night": lambda rng, n: np.exp(smooth(rng, n) / 4) * (abs(HOURS - 12) < 6),
    "humidity, limit of 100": lambda rng, n: np.minimum(80 + 15 * smooth(rng, n), 100),
    "log-normal": lambda rng, n: np.exp(smooth(rng, n)),
    "log-normal noise": lambda rng, n: rng.lognormal(size=(n, 24)),
    "t(5) scores": lambda rng, n: rng.standard_t(5, (n, 8)) @ SHAPES,
    "t(5) noise": lambda rng, n: rng.standard_t(5, (n, 24)),
    "rain, in spells": lambda rng, n: np.round((smooth(rng, n) - 1).clip(0) ** 2 * 4, 1),
    "rain, scattered": lambda rng, n: (
        rng.gamma(0.5, 4, (n, 24)) * (rng.random((n, 24)) < 0.1)
    ),
    "rain, log-normal": lambda rng, n: rng.lognormal(size=(n, 24)) * (smooth(rng, n) > 1),
    "prices, Pareto(1.5) spikes": lambda rng, n: (
        40
        + 8 * smooth(rng, n)
        + 50 * rng.pareto(1.5, (n, 24)) * (rng.random((n, 24)) < 0.02)
    ),
}


def outlier_warnings(function, *arguments, **options):
    """Return the texts of a call's outlier warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **options)
    return [str(w.message) for w in caught if w.category is OutlierWarning]


def is_warned(X):
    missing = "raise" if isinstance(X, np.ndarray) else "smooth"
    return bool(outlier_warnings(autocovariance, X, 0, missing=missing))
