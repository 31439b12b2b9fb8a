"""Curves with many scattered readings: speed, its cost in error, and the progress bar.

Run it with nothing else running: python tests/benchmarks/dense.py [speed] [accuracy] [bar]
"""

import sys
import time
import warnings
from unittest import mock

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from measure import peak_bytes, report, seconds

# isort: split
from dense_cases import EVERY, FINE, KINDS, dense_table, read, without_bins
from smoothing_cases import errors, far_readings, record
from tqdm.auto import tqdm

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


def lag_of_bar(raw):
    """Return how far the share that the bar shows ever is from the share of the time."""
    shown = []

    def update(bar, n):
        bar.n += n
        shown.append((time.time() - bar.start_t, bar.n / 100))

    with mock.patch.object(tqdm, "update", update):
        CurveSmoother().fit(raw)
    times, shares = np.transpose([(0, 0), *shown])
    elapsed = times / times[-1]
    return max(np.abs(shares - elapsed).max(), np.abs(shares[:-1] - elapsed[1:]).max())


def bar():
    print("The largest distance between the progress bar and the share of the time")
    cases = {
        "300,000 curves of 2 to 5 readings": far_readings(300_000, (2, 5))[0],
        "20,000 curves of 50": read(dense_table(0, (20_000, 50))[0]),
        "15,000 curves of 200": read(dense_table(0, (15_000, 200))[0]),
        "1,500 curves of 200 in bursts": read(KINDS["Read in bursts"](0, (1500, 200))[0]),
        "thirty years at 5min": curves_from_series(record("5min", 11_000)),
    }
    for name, raw in cases.items():
        report(name, lag_of_bar(raw))


if __name__ == "__main__":
    for part in (speed, accuracy, bar):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
