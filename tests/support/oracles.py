"""The definitions, written out slowly and without the package."""

import math

import numpy as np
from scipy.integrate import quad_vec
from scipy.signal import lfilter
from scipy.special import spherical_jn


def _quadratic_spectral(x):
    z = 6 * math.pi * x / 5
    return 3 * spherical_jn(1, z) / z if x else 1.0


WEIGHTS = {
    "bartlett": lambda x: max(1 - x, 0),
    "parzen": lambda x: 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * max(1 - x, 0) ** 3,
    "tukey-hanning": lambda x: math.cos(math.pi * x / 2) ** 2 * (x <= 1),
    "quadratic-spectral": _quadratic_spectral,
    "daniell": lambda x: math.sin(math.pi * x) / (math.pi * x) if x else 1.0,
    "flat-top": lambda x: min(1, max(2 - 2 * x, 0)),
    "truncated": lambda x: float(x <= 1),
}


def double_loop(X, weight, h):
    """Sum over every pair of curves."""
    X = X - X.mean(axis=0)
    total = np.zeros((X.shape[1],) * 2)
    for i, a in enumerate(X):
        for j, b in enumerate(X):
            total += weight(abs(i - j) / h) * np.outer(a, b)
    return total / len(X)


def gamma(X, lag):
    """One autocovariance; rows of NaN are handled pairwise."""
    first, last = np.flatnonzero(~np.isnan(X[:, 0]))[[0, -1]]
    X = X[first : last + 1]
    n = len(X)
    lag = min(lag, n)
    X = X - np.nanmean(X, axis=0)
    pairs = ~np.isnan(X[: n - lag, 0] + X[lag:, 0])
    return (n - lag) / n * X[: n - lag][pairs].T @ X[lag:][pairs] / max(pairs.sum(), 1)


def lag_loop(X, weight, h, power=0):
    """Sum over lags, one product each."""
    total = gamma(X, 0) * (power == 0)
    for lag in range(1, len(X)):
        if w := weight(lag / h):
            g = gamma(X, lag)
            total = total + w * lag**power * (g + g.T)
    return total


#: q, w and the integral of W^2, worked out from the weights above.
CONSTANTS = {
    "bartlett": (1, 1, 2 / 3),
    "parzen": (2, 6, 151 / 280),
    "tukey-hanning": (2, math.pi**2 / 4, 3 / 4),
    "quadratic-spectral": (2, 18 * math.pi**2 / 125, 1),
}


def plug_in(X, G, kernel="bartlett", pilot="flat-top", pilot_bandwidth=None, printed=False):
    """Minimise the AMSNE; or with ``printed``, use the preprint's constant q."""
    n = int((~np.isnan(X[:, 0])).sum())
    q, w, square_integral = CONSTANTS[kernel]
    h1 = pilot_bandwidth or n**0.2
    C, Cq = (lag_loop(X, WEIGHTS[pilot], h1, p) @ G for p in (0, q))
    spread = (np.trace(C @ C) + np.trace(C) ** 2) * square_integral
    constant = q if printed else 2 * q * w**2
    return (constant * np.trace(Cq @ Cq) * n / spread) ** (1 / (2 * q + 1))


def trapezoid_gram(points):
    return np.diag(np.trapezoid(np.eye(len(points)), points))


def adaptive_gram(basis):
    def products(t):
        values = basis(np.array([t]))[:, 0]
        return values @ values.T

    knots = sorted(set(getattr(basis, "knots", ())))[1:-1] or None
    return quad_vec(products, *basis.domain_range[0], epsrel=1e-13, points=knots)[0]


def ar1(n, k, phi=0.5, seed=0):
    """Autoregressive rows with correlated columns."""
    noise = np.random.default_rng(seed).normal(size=(n + 100, k)).cumsum(axis=1)
    return lfilter([1], [1, -phi], noise / np.sqrt(k), axis=0)[100:]


def relative_error(actual, expected):
    assert np.shape(actual) == np.shape(expected)
    return np.linalg.norm(np.subtract(actual, expected)) / np.linalg.norm(expected)


def assert_close(actual, expected, tolerance=1e-10):
    assert np.shape(actual) == np.shape(expected)
    assert np.abs(np.subtract(actual, expected)).max() <= tolerance * np.abs(expected).max()
