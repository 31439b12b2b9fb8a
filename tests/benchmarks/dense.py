"""Curves with many scattered readings: speed, and its cost in error.

Run it with nothing else running: python tests/benchmarks/dense.py [speed] [accuracy]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from measure import peak_bytes, report, seconds

# isort: split
from dense_cases import EVERY, FINE, KINDS, dense_table, read, without_bins
from smoothing_cases import errors, record

from skfda_lrc import CurveSmoother, curves_from_series, long_run_covariance

QUIET = CurveSmoother(progress=False)


def by_hand(table):
    means = table.groupby(["curve", (50 * table["t"]).astype(int)])["y"].mean()
    filled = means.unstack().interpolate(axis=1, limit_direction="both")
    return long_run_covariance(filled.to_numpy()).eigenfunctions


def ours(table):
    return long_run_covariance(read(table), missing=QUIET).eigenfunctions


def from_stamps(series):
    return long_run_covariance(curves_from_series(series), missing=QUIET).eigenfunctions


def speed():
    for n, m in ((2000, 50), (1500, 200), (250, 2000)):
        table, _ = dense_table(0, (n, m))
        longer, _ = dense_table(0, (10 * n, m))
        taken = seconds(ours, table, budget=5)
        print(f"{n:,} curves of {m:,} readings, to eigenfunctions: {taken:.2f} s")
        report("time / by hand", taken / seconds(by_hand, table), most=10)
        report("ten times the curves: time", seconds(ours, longer) / taken, most=12)
        growth = peak_bytes(ours, longer) / peak_bytes(ours, table)
        report("ten times the curves: memory", growth, most=12)
    exact = record("5min", 365)
    drift = np.random.default_rng(0).uniform(-20, 20, len(exact))
    drifting = exact.set_axis(exact.index + pd.to_timedelta(drift, unit="s"))
    ratio = seconds(from_stamps, drifting) / seconds(from_stamps, exact)
    report("a year at 5min: drifting stamps / exact ones", ratio, most=2)


def both_errors(kind, shape, seed):
    table, whole = KINDS[kind](seed, shape)
    with warnings.catch_warnings(action="ignore"):
        binned = errors(read(table), whole, FINE[::EVERY])
        with without_bins():
            return binned, errors(read(table), whole, FINE[::EVERY])


def accuracy(seeds=range(500, 504)):
    print('Error without bins, %, and the ratio with them: smoothed; missing="smooth"')
    for shape in ((300, 128), (300, 300), (120, 2000)):
        print(f"{shape[0]} curves of {shape[1]} readings")
        for kind in KINDS:
            found = Parallel(-1)(delayed(both_errors)(kind, shape, s) for s in seeds)
            binned, exact = np.mean(found, axis=0)
            cells = zip(100 * exact, binned / exact, strict=True)
            print(f"  {kind:30}", *(f"{a:8.3f} {b:5.2f}" for a, b in cells), flush=True)


if __name__ == "__main__":
    for part in (speed, accuracy):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
