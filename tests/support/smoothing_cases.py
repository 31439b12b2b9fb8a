"""Curves with known values, read at random points: for tests and benchmarks."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
from oracles import relative_error
from scipy.signal import lfilter
from skfda.representation import FDataIrregular
from skfda.representation.basis import FourierBasis

from skfda_lrc import CurveSmoother, LongRunCovariance, long_run_covariance
from skfda_lrc.datasets import load_jfk_weather

K = np.arange(1, 8)[:, None]
FAMILIES = {
    "Brownian, 5 terms": lambda t: (
        np.sqrt(2) * np.sin((K[:5] - 0.5) * np.pi * t) / ((K[:5] - 0.5) * np.pi)
    ),
    "Fourier, 5 terms": lambda t: FourierBasis(n_basis=5)(t)[..., 0] / K[:5],
    "Fourier, 7 terms": lambda t: FourierBasis(n_basis=7)(t)[..., 0] / K,
    "Sines, 4 terms": lambda t: np.sqrt(2) * np.sin(K[:4] * np.pi * t) / K[:4],
    "Whole waves, 4 terms": lambda t: np.sin(2 * K[:4] * np.pi * t) / K[:4],
}
GRID = np.linspace(0, 1, 101)


def far_mean(t):
    return 3 * np.sin(5 * t)


def far_readings(n_curves, points, seed=0, family="Brownian, 5 terms", noise=0.1):
    """Return noisy readings of FAR(0.5) curves, and the whole curves on GRID."""
    rng = np.random.default_rng(seed)
    functions = FAMILIES[family]
    shocks = rng.normal(size=(n_curves + 50, len(functions(GRID))))
    scores = lfilter([1], [1, -0.5], shocks, axis=0)[50:]
    counts = rng.integers(points[0], points[1] + 1, n_curves)
    t = rng.random(counts.sum())
    y = np.sum(functions(t).T * np.repeat(scores, counts, axis=0), axis=1)
    y += noise * rng.normal(size=len(t)) + far_mean(t)
    raw = FDataIrregular(counts.cumsum() - counts, t, y, domain_range=(0, 1))
    return raw, scores @ functions(GRID) + far_mean(GRID)


def true_model_curves(raw, family, noise=0.1):
    """Return the conditional expectations under the model that made the readings."""
    functions = FAMILIES[family]
    curves = []
    points, values = (
        np.split(a[:, 0], raw.start_indices[1:]) for a in (raw.points, raw.values)
    )
    for t, y in zip(points, values, strict=True):
        B = functions(t)
        ridge = noise**2 * (1 - 0.5**2) * np.eye(len(B))
        curves.append(np.linalg.solve(B @ B.T + ridge, B @ (y - far_mean(t))))
    return np.array(curves) @ functions(GRID) + far_mean(GRID)


def errors(raw, whole, points=GRID):
    """Return the errors of the estimates from smoothed curves and with missing="smooth"."""
    with warnings.catch_warnings():  # That is a matter of the series, not of smoothing.
        warnings.filterwarnings("ignore", "The estimate is probably too small")
        warnings.filterwarnings("ignore", "Smoothed curves vary less")
        expected = long_run_covariance(whole).coefficients
        fitted = LongRunCovariance(missing=CurveSmoother(progress=False)).fit(raw)
        estimates = long_run_covariance(fitted.smoother_.transform(raw)), fitted.covariance_
    return np.array([relative_error(C(points, points), expected) for C in estimates])


@cache
def far_errors(n_curves, points, seed, family, noise=0.1):
    return errors(*far_readings(n_curves, points, seed, family, noise))


def complete_days(column):
    """Return JFK's complete days, less their season."""
    series = load_jfk_weather()[column]
    series = series - series.rolling("31D", center=True).mean()
    days = series.groupby([series.index.date, series.index.hour]).mean().unstack()
    return days.dropna().to_numpy()


def without_cells(whole, seed):
    """Delete 30% of the cells."""
    return np.where(np.random.default_rng(seed).random(whole.shape) < 0.3, np.nan, whole)


def without_ends(whole, seed):
    """Delete the first or last 25-75% of a fifth of the curves."""
    rng = np.random.default_rng(seed)
    holed = whole.copy()
    n, p = whole.shape
    for row in rng.choice(n, n // 5, replace=False):
        length = round(p * rng.uniform(0.25, 0.75))
        holed[row, slice(length) if rng.random() < 0.5 else slice(-length, None)] = np.nan
    return holed


def table_errors(table, whole):
    return errors(table, whole, np.linspace(0, 1, whole.shape[1]))


def record(frequency, n_days, seed=0):
    """Return time-stamped readings, 5% absent: a daily wave, weather and noise."""
    rng = np.random.default_rng(seed)
    n = pd.Timedelta("1D") // pd.Timedelta(frequency)
    stamps = pd.date_range("2010", periods=n * n_days, freq=frequency)
    phi = np.exp(-1 / n)
    weather = lfilter([np.sqrt(1 - phi**2)], [1, -phi], rng.normal(size=len(stamps)))
    wave = np.sin(2 * np.pi * np.arange(len(stamps)) / n)
    values = weather + wave + 0.1 * rng.normal(size=len(stamps))
    return pd.Series(values, stamps)[rng.random(len(stamps)) > 0.05]
