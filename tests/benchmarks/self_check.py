"""How often the estimate warns that it is too small, or too large.

python tests/benchmarks/self_check.py
"""

import warnings

import measure  # noqa: F401 (it puts the tests' helpers on the path)
import numpy as np
import pandas as pd
from lifelike import for_inference, lifelike
from random_processes import draw

from skfda_lrc import long_run_covariance, seasonal_decompose
from skfda_lrc.exceptions import StationarityWarning

RUNS = 200


def outcomes():
    for name, process in lifelike().items():
        truth = process.long_run_covariance().trace()
        for n in (60, 200, 1000):
            for seed in range(RUNS):
                X = process.sample(n, np.random.default_rng([n, seed, 5]))
                with warnings.catch_warnings(record=True, action="always") as caught:
                    share = long_run_covariance(X).trace() / truth
                warned = any("too small" in str(w.message) for w in caught)
                wanders = any(w.category is StationarityWarning for w in caught)
                yield name, n, share, warned, warned or wanders


def too_large(trend):
    """Judge the warning on processes that it was not tuned on."""
    cells = [*draw(7).values()]
    cells += [(p, n) for p in for_inference(True).values() for n in (60, 200, 1000)]
    for process, n in cells:
        truth = process.long_run_covariance().trace()
        for seed in range(RUNS // 5):
            X = process.sample(n, np.random.default_rng([n, seed, 6]))
            with warnings.catch_warnings(record=True, action="always") as caught:
                X = seasonal_decompose(X, trend=trend).resid if trend else X
                share = long_run_covariance(X).trace() / truth
            yield share, any("too large" in str(w.message) for w in caught)


if __name__ == "__main__":
    print("Percent warned of too large an estimate, by its trace over the true one")
    for trend in (None, 2, "moving"):
        table = pd.DataFrame(too_large(trend), columns=["share", "warned"])
        kinds = pd.cut(table["share"], [-np.inf, 0.8, 1.25, 2, np.inf])
        print("Trend removed:", trend)
        print(100 * table.groupby(kinds, observed=True)["warned"].mean())
    table = pd.DataFrame(outcomes(), columns=["process", "T", "share", "warned", "either"])
    kinds = pd.cut(
        table["share"], [-np.inf, 0.5, 0.8, np.inf], labels=["under half", "low", "right"]
    )
    print("Percent warned, by the estimated trace over the true one; or warned of a walk")
    print(100 * table.groupby([kinds, "T"], observed=True)[["warned", "either"]].mean())
