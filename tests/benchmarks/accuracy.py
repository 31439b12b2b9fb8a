"""The loss of other estimators over the paper's default, and the adaptive one's cost.

python tests/benchmarks/accuracy.py [cost] [paper] [development] [judging] [scalar]
"""

import sys

import numpy as np
import pandas as pd
from measure import far, report, seconds
from random_processes import DEVELOPMENT_SEED, JUDGING_SEED, draw

from skfda_lrc import AdaptiveLongRunCovariance, FlatTopRule, LongRunCovariance, PlugIn
from skfda_lrc.simulation import FunctionalARMA, paper_processes, run_study

ESTIMATORS = {
    "default": LongRunCovariance(),
    "adaptive": AdaptiveLongRunCovariance(),
    "prewhitened": LongRunCovariance(prewhiten=True),
    "QS, setting 5": LongRunCovariance("qs", PlugIn(pilot_bandwidth=FlatTopRule())),
}


def compare(title, cells, n_repetitions):
    """Print the geometric mean and the worst of the cells' ratios of mean loss."""
    options = {"n_jobs": -1, "random_state": 0, "progress": False}
    study = pd.concat(
        run_study({name: process}, ESTIMATORS, n, n_repetitions, **options)
        for name, (process, n) in cells.items()
    )
    losses = study.pivot_table("loss", ["process", "n_curves"], "estimator")
    ratios = losses.div(losses.pop("default"), axis=0)
    print(f"{title}: {len(ratios)} cells of {n_repetitions} repetitions")
    summary = {"geometric mean": np.exp(np.log(ratios).mean()), "worst": ratios.max()}
    print(pd.DataFrame(summary).assign(at=ratios.idxmax()).round(3).to_string(), flush=True)
    if len(cells) > 20:
        families = ratios.index.get_level_values(0).str.rstrip("0123456789")
        print(
            np.exp(np.log(ratios).groupby(families).mean()).round(2).to_string(), flush=True
        )


def cost():
    print("Time of an adaptive fit / time of a default fit")
    shapes = [(100, 21), (100, 101), (500, 100), (1000, 50), (200, 2000)]
    for shape in [*shapes, (100_000, 50), (1_000_000, 20)]:
        X = far(*shape)
        ours, default = (
            seconds(ESTIMATORS[k].fit, X, budget=3) for k in ("adaptive", "default")
        )
        report(f"{shape[0]:,} x {shape[1]:,}", ours / default, most=5)


def paper():
    cells = {name: (p, (100, 300, 500)) for name, p in paper_processes(51).items()}
    compare("The paper's processes", cells, 1000)


def development():
    compare("The development set", draw(DEVELOPMENT_SEED), 300)


def judging():
    compare("The judging set", draw(JUDGING_SEED), 300)


def scalar():
    """Curves of rank one, which leave the adaptive estimator nothing to pool."""
    operators = [
        ([], []),
        ([0.5], []),
        ([0.9], []),
        ([], [0.5]),
        ([], [0.5] * 8),
        ([], [-0.6]),
    ]
    cells = {
        str(pair): (FunctionalARMA(*pair, innovations=np.multiply, n_points=3), (100, 500))
        for pair in operators
    }
    compare("Scalar series", cells, 1000)


if __name__ == "__main__":
    parts = {f.__name__: f for f in (cost, paper, development, judging, scalar)}
    for name in sys.argv[1:] or parts:
        parts[name]()
