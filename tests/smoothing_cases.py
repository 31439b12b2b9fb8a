"""Curves with known values, read at random points: for tests and benchmarks."""

import numpy as np
from oracles import relative_error
from scipy.signal import lfilter
from skfda import FDataGrid
from skfda.representation import FDataIrregular
from skfda.representation.basis import FourierBasis

from skfda_lrc import CurveSmoother, long_run_covariance
from skfda_lrc.datasets import load_jfk_weather

K = np.arange(1, 8)[:, None]
FAMILIES = {
    "Brownian, 5 terms": lambda t: (
        np.sqrt(2) * np.sin((K[:5] - 0.5) * np.pi * t) / ((K[:5] - 0.5) * np.pi)
    ),
    "Fourier, 5 terms": lambda t: FourierBasis(n_basis=5)(t)[..., 0] / K[:5],
    "Fourier, 7 terms": lambda t: FourierBasis(n_basis=7)(t)[..., 0] / K,
    "Sines, 4 terms": lambda t: np.sqrt(2) * np.sin(K[:4] * np.pi * t) / K[:4],
}
GRID = np.linspace(0, 1, 101)


def far_readings(n_curves, points, seed=0, family="Brownian, 5 terms"):
    """Return noisy readings of FAR(0.5) curves, and the whole curves on GRID."""
    rng, functions = np.random.default_rng(seed), FAMILIES[family]
    shocks = rng.normal(size=(n_curves + 50, len(functions(GRID))))
    scores = lfilter([1], [1, -0.5], shocks, axis=0)[50:]
    counts = rng.integers(points[0], points[1] + 1, n_curves)
    t = rng.random(counts.sum())
    y = np.sum(functions(t).T * np.repeat(scores, counts, axis=0), axis=1)
    y += 0.1 * rng.normal(size=len(t)) + 3 * np.sin(5 * t)
    raw = FDataIrregular(counts.cumsum() - counts, t, y, domain_range=(0, 1))
    return raw, scores @ functions(GRID) + 3 * np.sin(5 * GRID)


def far_error(points, seed, family="Brownian, 5 terms"):
    raw, whole = far_readings(300, points, seed, family)
    estimate = long_run_covariance(CurveSmoother().fit_transform(raw))
    return relative_error(estimate(GRID, GRID), long_run_covariance(whole).coefficients)


def deleted_cells_error(column, seed):
    """Delete 30% of the cells of JFK's complete days, less their season."""
    series = load_jfk_weather()[column]
    series = series - series.rolling("31D", center=True).mean()
    days = series.groupby([series.index.date, series.index.hour]).mean().unstack()
    whole, hours = days.dropna().to_numpy(), np.arange(24)
    holes = np.where(np.random.default_rng(seed).random(whole.shape) < 0.3, np.nan, whole)
    estimate = long_run_covariance(CurveSmoother().fit_transform(FDataGrid(holes, hours)))
    return relative_error(estimate(hours, hours), long_run_covariance(whole).coefficients)
