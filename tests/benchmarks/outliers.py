"""The warning of wild readings: how often it cries wolf, what it finds, and its cost.

Run it with nothing else running: python tests/benchmarks/outliers.py [false_alarms] ...
"""

import sys
import warnings

import numpy as np
from measure import far, peak_bytes, report, seconds
from wild_cases import CLEAN, is_warned

from skfda_lrc import (
    CurveSmoother,
    LongRunCovariance,
    curves_from_series,
    datasets,
    long_run_covariance,
)
from skfda_lrc._input.curves import centre
from skfda_lrc._preprocessing.missing import Treatment
from skfda_lrc._preprocessing.reader import read_series


def false_alarms(runs=500):
    print("Percent of clean series that draw the warning, for T = 30, 200, 1,000 and 5,000")
    for name, draw in CLEAN.items():
        rates = [
            np.mean(
                [is_warned(draw(np.random.default_rng([n, k]), n)) for k in range(runs)]
            )
            for n in (30, 200, 1000, 5000)
        ]
        print(f"  {name:32}", *(f"{100 * rate:5.1f}" for rate in rates), flush=True)


def codes():
    """Put codes into the shipped weather, scattered or as one outage."""
    rng = np.random.default_rng(0)
    cases = []
    warnings.simplefilter("ignore")
    for _, column in datasets.load_jfk_weather().items():
        X = curves_from_series(column)
        n = len(X.values)
        low = column.min()
        high = column.max()
        for count in (1, 3, 30, n // 20, n // 2):
            for cells in (
                rng.choice(n, count, False),
                rng.integers(n - count) + np.r_[:count],
            ):
                marks = np.isin(np.arange(n), cells)[:, None]
                by_hand = X.copy(values=np.where(marks, np.nan, X.values))
                right = long_run_covariance(by_hand, missing="smooth")
                for step in (0.02, 0.2, 1, 30):
                    for code in (low - step * (high - low), high + step * (high - low)):
                        coded = X.copy(values=np.where(marks, code, X.values))
                        errors = [
                            distance(long_run_covariance(coded, missing=smoother), right)
                            for smoother in (CurveSmoother(), CurveSmoother(robust=True))
                        ]
                        cases.append([*errors, is_warned(coded)])
    moved, left, warned = np.transpose(cases)
    print(
        f"{len(cases)} cases, of which {np.sum(moved > 0.2)} move the estimate by over 20%"
    )
    report("of those, without a warning", np.sum((moved > 0.2) & (warned == 0)), most=0)
    report("largest error with robust=True, percent", 100 * left.max(), most=5)


def distance(C, truth):
    points = np.linspace(0, 23, 47)
    right = truth(points, points)
    return np.linalg.norm(C(points, points) - right) / np.linalg.norm(right)


def cost():
    def unchecked(X):
        LongRunCovariance()._checked_estimate(
            centre(read_series(X, Treatment(), "lags", remedy=None))
        )

    gaussian = far(150_000, 40)
    for name, X in {"Gaussian": gaussian, "log-normal": np.exp(gaussian)}.items():
        print(f"150,000 x 40, {name}")
        pairs = [
            [seconds(f, X, budget=1) for f in (long_run_covariance, unchecked)]
            for _ in range(5)
        ]
        checked, plain = np.min(pairs, axis=0)
        report("time that the check adds, percent", 100 * (checked / plain - 1), most=15)
        report(
            "extra memory / input", peak_bytes(long_run_covariance, X) / X.nbytes, most=0.25
        )


if __name__ == "__main__":
    for part in (false_alarms, codes, cost):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
