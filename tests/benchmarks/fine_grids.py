"""Curves that are observed every minute: their cost, and where one route meets another.

Run it with nothing else running: python tests/benchmarks/fine_grids.py [targets] [growth]
[sweep] [limits]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from measure import far, peak_bytes, report, seconds
from skfda.representation import FDataIrregular

from skfda_lrc import (
    CurveForecaster,
    DynamicFPCA,
    LongRunFPCA,
    long_run_covariance,
    spectral_density,
)


def minutes(n_curves, n_points):
    """Return FAR(0.5) curves with noise."""
    return far(n_curves, n_points) + np.random.default_rng(1).normal(
        0, 0.2, (n_curves, n_points)
    )


def with_gaps(n_curves, n_points):
    absent = np.random.default_rng(2).random((n_curves, n_points)) < 0.05
    return pd.DataFrame(minutes(n_curves, n_points)).mask(absent)


def scattered(n_curves, n_readings):
    rng = np.random.default_rng(3)
    columns = np.sort([rng.choice(5000, n_readings, False) for _ in range(n_curves)])
    values = np.take_along_axis(minutes(n_curves, 5000), columns, 1)
    points = (columns + rng.random(columns.shape)) / 5000
    return FDataIrregular(n_readings * np.arange(n_curves), points.ravel(), values.ravel())


def default_fit(X):
    return long_run_covariance(X).eigenfunctions


def smoothed(X):
    return long_run_covariance(X, missing="smooth").eigenfunctions


def by_hand(table):
    return default_fit(table.interpolate(axis=1, limit_direction="both"))


def dynamic(X):
    return DynamicFPCA(3).fit(X)


def spectrum(X):
    return spectral_density(X).summary()


def penalised(X):
    return LongRunFPCA(3, regularization="auto").fit(X)


def unpenalised(X):
    return LongRunFPCA(3).fit(X)


def forecast(X):
    return CurveForecaster().fit(X).forecast(7)


#: The work, what it is compared with, its data, and the most that the ratio may be.
WORK = [
    (smoothed, by_hand, with_gaps, (365, 1440), 5),
    (dynamic, default_fit, minutes, (1500, 720), 10),
    (spectrum, default_fit, minutes, (1500, 720), 10),
    (penalised, unpenalised, minutes, (200, 2880), 10),
]


def targets():
    for work, other, make, shape, most in WORK:
        X = make(*shape)
        ours = seconds(work, X)
        what = f"{work.__name__} / {other.__name__}, {shape}, {ours:.2f} s"
        report(what, ours / seconds(other, X), most=most)
    X = minutes(365, 2880)
    report("memory of a forecast / the data", peak_bytes(forecast, X) / X.nbytes, most=20)
    X = far(150_000, 40)
    pairs = [
        [seconds(f, X, budget=0.5) for f in (long_run_covariance, np_cov)] for _ in range(5)
    ]
    report(
        "default fit of 150,000 x 40 / np.cov", np.divide(*np.min(pairs, axis=0)), most=2.5
    )


def np_cov(X):
    return np.cov(X, rowvar=False)


def growth():
    for work, _, make, (n_curves, n_points), _ in [
        *WORK,
        (forecast, 0, minutes, (365, 2880), 0),
    ]:
        for fewer in (n_points // 10, min(n_points, 1000)):
            small, large = make(n_curves, fewer), make(n_curves, 10 * fewer)
            what = f"{work.__name__}, {fewer} to {10 * fewer} points"
            report(f"{what}: time", seconds(work, large) / seconds(work, small), most=20)
            report(
                f"{what}: memory",
                peak_bytes(work, large) / peak_bytes(work, small),
                most=12,
            )


def sweep():
    """Compare the last size of one route with the first of the next."""
    handovers = [
        (smoothed, with_gaps, 365, (94, 127, 400, 2048)),
        (smoothed, scattered, 365, (89, 127)),
        (dynamic, minutes, 1500, (100,)),
        (spectrum, minutes, 1500, (100,)),
        (penalised, minutes, 200, (200, 256)),
        (forecast, minutes, 200, (443,)),
    ]
    for work, make, n_curves, sizes in handovers:
        for size in sizes:
            before, after = (seconds(work, make(n_curves, n)) for n in (size, size + 1))
            what = f"{work.__name__}, {make.__name__}, {size} to {size + 1}: {before:.2f} s"
            report(what, max(before / after, after / before), most=2)


def limits():
    for work, _, make, *_ in [*WORK, (forecast, 0, minutes)]:
        peak = peak_bytes(work, make(200, 10_000))
        report(f"{work.__name__}, 200 x 10,000: GB", peak / 1e9, most=6)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in (targets, growth, sweep, limits):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
