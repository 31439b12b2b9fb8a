"""Size, power and coverage of the inference procedures, as Markdown tables.

python tests/benchmarks/calibration.py [repetitions] [tests] [breaks] [walks]
"""

import sys
import warnings
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from skfda_lrc import LongRunCovariance, inference
from skfda_lrc.simulation import FunctionalARMA, paper_processes

N_POINTS, BATCH = 21, 50
PAPER = paper_processes(N_POINTS)
PROCESSES = {
    "Independent": PAPER["MA*_1(0)"],
    **{k: PAPER[k] for k in ("MA*_0.5(1)", "MA*_0.5(4)", "FAR*_0.5(1)", "FAR_psi2(1)")},
    "FAR*_0.8(1)": FunctionalARMA([0.8], n_points=N_POINTS),
}
ESTIMATORS = {
    "Default": None,
    "Paper": LongRunCovariance(),
    "Lag 0": LongRunCovariance(bandwidth=0),
}


def with_break(X, size, place=0.5):
    return X + size * (np.arange(len(X)) >= round(place * len(X)))[:, None]


def rejections(X, Y, scale, estimator, seed):
    """Run each test, under the null hypothesis if the scale is 0."""
    own = {"estimator": estimator}
    broken = with_break(X, 0.5 * scale)
    results = {
        "Mean": inference.mean_test(X + 0.2 * scale, 0, **own),
        "Two samples": inference.two_sample_mean_test(X + 0.3 * scale, Y, **own),
        "Stationarity": inference.stationarity_test(broken, **own),
        "KPSS": inference.stationarity_test(with_break(X, scale), True, **own),
        "Change": inference.change_point_test(
            broken, n_simulations=999, random_state=seed, **own
        ),
    }
    return {test: result.pvalue <= 0.05 for test, result in results.items()}


def tests(name, n, draw, repetition, seed):
    X, Y, scale = draw(), draw(), PROCESSES[name].long_run_covariance().trace() ** 0.5
    for label, estimator in ESTIMATORS.items():
        kinds = {"size": 0, "power": scale} if repetition % 4 == 0 else {"size": 0}
        for kind, size in kinds.items():
            for test, rejected in rejections(X, Y, size, estimator, seed).items():
                yield test, f"{label}, T = {n}", kind, rejected
        band = inference.mean_confidence_band(
            X, estimator=estimator, n_simulations=999, random_state=seed
        )
        covered = (band.lower.data_matrix <= 0) & (band.upper.data_matrix >= 0)
        yield "Simultaneous band", f"{label}, T = {n}", "coverage", covered.all()
    yield (
        "White noise",
        f"T = {n}",
        "rejected",
        inference.white_noise_test(X).pvalue <= 0.05,
    )


def breaks(name, n, draw, repetition, seed):
    X = draw()
    cases = [(0.5, 1), (0.2, 1)]
    if repetition % 4 == 0:
        cases += product([0.5, 0.2], [0.5, 2, 50])
    for place, size in sorted(cases, key=lambda case: (-case[0], case[1])):
        broken = with_break(X, size, place)
        result = inference.change_point_test(broken, n_simulations=999, random_state=seed)
        low, high = result.interval
        column = f"Shift {size} at {place:.0%}"
        yield "Break", column, "coverage", low <= round(place * n) <= high
        yield "Break", column, "power", result.pvalue <= 0.05


def walks(name, n, draw, repetition, seed):
    if repetition % 4 == 0:
        X = draw().cumsum(axis=0)
        for test, trend in (("Stationarity", False), ("KPSS", True)):
            rejected = inference.stationarity_test(X, trend).pvalue <= 0.05
            yield "Random walks", f"{test}, T = {n}", "power", rejected


def batch(part, name, n, first):
    warnings.simplefilter("ignore")
    rng = np.random.default_rng([n, first, *f"{part.__name__}{name}".encode()])
    seed = int(rng.integers(2**31))

    def draw():
        return PROCESSES[name].sample(n, rng).data_matrix[..., 0]

    return [
        (name, *row)
        for r in range(first, first + BATCH)
        for row in part(name, n, draw, r, seed)
    ]


def run(part, lengths, repetitions):
    cells = product(PROCESSES, lengths, range(0, repetitions, BATCH))
    batches = Parallel(n_jobs=-1)(delayed(batch)(part, *cell) for cell in cells)
    columns = ["process", "table", "column", "kind", "hit"]
    rows = pd.DataFrame([row for rows in batches for row in rows], columns=columns)
    for title, table in rows.groupby("table", sort=False):
        rates = 100 * table.groupby(["process", "column", "kind"], sort=False)["hit"].mean()
        first, *others = kinds = table["kind"].unique()
        headings = table["column"].unique()
        print(f"\n### {title}: {first}" + "".join(f" ({kind})" for kind in kinds[1:]))
        print(
            "\n| Process | "
            + " | ".join(headings)
            + " |\n|---"
            + "|--:" * len(headings)
            + "|"
        )
        rates = rates.to_dict()
        for name in PROCESSES:
            entries = [
                f"{rates[name, c, first]:.1f}"
                + "".join(f" ({rates[name, c, k]:.0f})" for k in others)
                for c in headings
            ]
            print(f"| `{name}` | " + " | ".join(entries) + " |", flush=True)


if __name__ == "__main__":
    count = int(next((a for a in sys.argv[1:] if a.isdigit()), 2000))
    parts = {breaks: (200,), walks: (200, 500), tests: (200, 500)}
    for part in [part for part in parts if part.__name__ in sys.argv] or parts:
        run(part, parts[part], count)
