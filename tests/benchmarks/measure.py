"""Timing, memory and reporting for the benchmarks."""

import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))  # For the tests' helpers.


def far(n_curves, n_points, seed=0):
    """Return FAR*_0.5(1) curves."""
    steps = np.random.default_rng(seed).normal(size=(n_curves + 60, n_points))
    brownian = steps.cumsum(axis=1) / np.sqrt(n_points)
    return np.ascontiguousarray(lfilter([1], [1, -0.5], brownian, axis=0)[60:])


def seconds(function, *arguments, budget=2.0, **options):
    """Return the best time of as many calls as fit in the budget."""
    time.sleep(0.3)  # BLAS threads keep spinning for a while after a call.
    best = np.inf
    deadline = time.perf_counter() + budget
    while time.perf_counter() < deadline:
        start = time.perf_counter()
        function(*arguments, **options)
        best = min(best, time.perf_counter() - start)
    return best


def peak_bytes(function, *arguments, **options):
    """Return the most memory that a call held at once."""
    tracemalloc.start()
    function(*arguments, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(what, value, *, most=None, least=None):
    """Print a figure beside its target."""
    verdict = ""
    if most is not None:
        verdict = f"target <= {most:g}: {'met' if value <= most else 'MISSED'}"
    if least is not None:
        verdict = f"target >= {least:g}: {'met' if value >= least else 'MISSED'}"
    print(f"  {what:58}{value:10.3g}  {verdict}", flush=True)
