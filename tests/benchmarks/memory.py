"""Long memory: its estimate, the tests that allow for it, and spurious regressions.

python tests/benchmarks/memory.py [intervals] [levels] [power] [spurious]
"""

import sys
import warnings
from itertools import product

import numpy as np
from measure import report
from memory_cases import arfima

from skfda_lrc import inference

RUNS = 400


def share(outcome, *key):
    seeds = (np.random.default_rng([run, *key]) for run in range(RUNS))
    return 100 * np.mean([outcome(rng) for rng in seeds], axis=0)


def intervals():
    def holds(n, d, phi, order=0):
        def outcome(rng):
            X = arfima(rng, n, d, phi)
            X = {-1: np.diff(X, axis=0), 0: X, 1: X.cumsum(axis=0)}[order]
            lower, upper = inference.long_memory(X).interval
            return lower <= d + order <= upper

        report(f"T = {n}, d = {d + order}, AR({phi}): held", share(outcome, n), least=88)

    for case in product((200, 1000), (0, 0.3), (0, 0.5)):
        holds(*case)
    for n, order in product((200, 1000), (-1, 1)):
        holds(n, 0, 0, order)


def levels():
    def misses(n, d, phi):
        def outcome(rng):
            X, Y = (arfima(rng, n, d, phi, skewed=True) for _ in range(2))
            with warnings.catch_warnings(record=True, action="always") as caught:
                one = inference.mean_test(X, memory="estimate")
            two = inference.two_sample_mean_test(X, Y, memory="estimate")
            band = inference.mean_confidence_band(X, memory="estimate")
            missed = (band.lower.data_matrix * band.upper.data_matrix > 0).any()
            known = inference.mean_test(X, memory=d or 1e-9)
            return (
                one.pvalue <= 0.05,
                two.pvalue <= 0.05,
                missed,
                known.pvalue <= 0.05,
                bool(caught),
            )

        print(f"  T = {n}, d = {d}, AR({phi}):", share(outcome, n, 1).round(1), flush=True)

    print("Percent wrong: one sample, two samples, band, known d; and percent warned")
    for n, case in product(
        (120, 200, 1000), [(0, 0), (0, 0.8), (0.2, 0), (0.3, 0), (0.4, 0)]
    ):
        misses(n, *case)


def power():
    def found(errors, memory):
        def outcome(rng):
            standard_error = 2 * np.sqrt(11 / 21 / 200)
            X = arfima(rng, 200, 0, 0.5) + errors * standard_error
            return inference.mean_test(X, memory=memory).pvalue <= 0.05

        report(f"A shift of {errors} standard errors, memory={memory}", share(outcome, 2))

    for case in product((3, 5), (0, "estimate")):
        found(*case)


def spurious():
    def regress(n, n_points, phi):
        def outcome(rng):
            X = arfima(rng, n, 0, phi, n_points, skewed=True)
            with warnings.catch_warnings(record=True, action="always") as caught:
                model = inference.LongRunRegression().fit(rng.normal(size=n).cumsum(), X)
            return (
                bool(caught) if phi < 1 else model.test("x0").pvalue < 0.05 and not caught
            )

        what = "warned" if phi < 1 else "significant with no warning"
        report(f"{n} x {n_points}, AR({phi}): {what}", share(outcome, n, 3), most=10)

    for case in product((60, 100, 200), (1, 21), (1, 0.7)):
        regress(*case)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in (intervals, levels, power, spurious):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
