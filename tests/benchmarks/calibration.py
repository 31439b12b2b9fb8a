"""Size, power and coverage of the inference procedures.

python tests/benchmarks/calibration.py [tests] [walks] [growth] [breaks] [noise] [eigen]
    [skewed] [--release FOLDER] [--development]

With --release, the tests also run on the same samples with the checkout in that folder.
"""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
import warnings
from itertools import product
from pathlib import Path

import measure  # noqa: F401 (it puts the tests' helpers on the path)
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from procedures import REPLICATES, with_break
from scipy.signal import lfilter

from skfda_lrc import inference, long_run_covariance
from skfda_lrc.exceptions import StationarityWarning
from skfda_lrc.simulation import FunctionalARMA, paper_processes

HERE = Path(__file__).parent
N_SIZE = 400
N_POWER = 100


def processes(options):
    from lifelike import for_inference, with_cross_lags

    paper = paper_processes(21)
    names = "MA*_1(0)", "MA*_0.5(1)", "MA*_0.5(4)", "FAR*_0.5(1)", "FAR_psi2(1)"
    earlier = {name: paper[name] for name in names}
    earlier["FAR*_0.8(1)"] = FunctionalARMA([0.8], n_points=21)
    judging = not options.development
    return earlier | with_cross_lags(judging) | for_inference(judging)


def draw(process, n, *seed):
    return process.sample(n, np.random.default_rng([n, *seed])).data_matrix[..., 0]


def show(title, table):
    print(f"\n{title}\n{table.round(1).to_string()}", flush=True)


def rates(function, cells, count):
    """Return the mean, in percent, of what a function of a cell and a seed gives."""

    def cell(*arguments):
        warnings.simplefilter("ignore")
        return (
            100 * pd.DataFrame([function(*arguments, seed) for seed in range(count)]).mean()
        )

    rows = Parallel(-1)(delayed(cell)(*arguments) for arguments in cells.values())
    return pd.DataFrame(rows, pd.Index(list(cells)))


def run_with(checkout, cases):
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "samples"), Path(folder, "pvalues")
        files[0].write_bytes(pickle.dumps(cases))
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        command = [sys.executable, HERE / "procedures.py", *files]
        subprocess.run(command, env=environment, check=True)
        return pickle.loads(files[1].read_bytes())


def tests(options):
    keys = []
    cases = []
    for k, (name, process) in enumerate(processes(options).items()):
        scale = process.long_run_covariance().trace() ** 0.5
        for n, size, count in ((60, 0, N_SIZE), (200, 0, N_SIZE), (200, scale, N_POWER)):
            for r in range(count):
                keys.append(("power" if size else n, name))
                cases.append(
                    (draw(process, n, k, r, 0), draw(process, n, k, r, 1), size, r)
                )
    for checkout in filter(None, [HERE.parents[1], options.release]):
        found = pd.DataFrame(run_with(checkout, cases), pd.MultiIndex.from_tuples(keys))
        parts = {key: part.droplevel(0) for key, part in found.groupby(level=0, sort=False)}
        for n in (60, 200):
            sizes = 100 * (parts[n] <= 0.05).groupby(level=0, sort=False).mean()
            sizes.loc["mean"] = sizes.mean()
            show(f"{checkout}: rejected at 5%, T = {n}", sizes.filter(regex="^[^,]*$"))
        # The jitter breaks the ties of simulated p-values.
        null, other = (
            p - np.random.default_rng(0).random(p.shape) * 1e-9
            for p in (parts[200], parts["power"].drop(columns="Band"))
        )
        tests = [column.split(",")[0] for column in other]
        limits = null.groupby(level=0).quantile(0.05).loc[other.index, tests].to_numpy()
        figures = {
            "level": (null[tests] <= 0.05).mean().to_numpy(),
            "power": (other <= 0.05).mean(),
            "size-adjusted power": (other <= limits).mean(),
        }
        show(f"{checkout}: means over the processes, T = 200", 100 * pd.DataFrame(figures))


def walks(options):
    def outcomes(coefficient, n_points, n, seed):
        rng = np.random.default_rng([n, n_points, seed])
        X = lfilter([1], [1, -coefficient], rng.normal(size=(n + 200, n_points)), axis=0)
        X = X[200:].cumsum(axis=1)
        own = {"n_simulations": REPLICATES, "random_state": seed}
        with warnings.catch_warnings(record=True, action="always") as caught:
            long_run_covariance(X)
        return {
            "stationarity": inference.stationarity_test(X, **own).pvalue <= 0.05,
            "about a trend": inference.stationarity_test(X, True, **own).pvalue <= 0.05,
            "warning": any(w.category is StationarityWarning for w in caught),
        }

    keys = [(a, 21, n) for a in (0.7, 0.8, 0.9, 0.95, 1) for n in (80, 200, 500)]
    keys += [(a, 1, n) for a in (0.7, 1) for n in (80, 200, 500)]
    table = rates(outcomes, {key: key for key in keys}, N_SIZE)
    show("By autocorrelation, points and curves: rejected at 5%, and warned of", table)


def growth(options):
    shapes = {
        "one break": lambda x: x > 0.4,
        "two breaks": lambda x: (x > 0.3) & (x < 0.7),
        "four breaks": lambda x: np.floor(5 * x) % 2,
        "line": lambda x: 2 * x,
        "wave": lambda x: np.sin(2 * np.pi * x),
    }
    process = FunctionalARMA([0.5], n_points=11)
    scale = process.long_run_covariance().trace() ** 0.5

    def rejections(shape, n, seed):
        X = draw(process, n, seed)
        mean = shapes[shape]((np.arange(n) + 0.5) / n)[:, None]
        own = {"n_simulations": REPLICATES, "random_state": seed}
        return {
            f"{test.__name__[:4]} {size}": test(X + size * scale * mean, **own).pvalue
            <= 0.05
            for test in (inference.change_point_test, inference.stationarity_test)
            for size in (1, 2, 4, 8, 100)
        }

    cells = {key: key for key in product(shapes, (25, 60, 200))}
    show("Power by the size of a change, for FAR*_0.5(1)", rates(rejections, cells, 50))


def breaks(options):
    def outcomes(process, seed):
        X = draw(process, 600, seed)
        scale = process.long_run_covariance().trace() ** 0.5
        truth = np.array([130, 290, 470])
        own = {"n_simulations": 39, "random_state": seed}
        steps = (np.arange(600)[:, None] >= truth) @ [1.5, -1.5, -1.5]
        found = inference.change_points(X + scale * steps[:, None], **own).indices
        low, high = inference.change_point_test(
            with_break(X[:200], scale, 0.3), **own
        ).interval
        return {
            "any without": len(inference.change_points(X[:200], **own).indices) > 0,
            "just the three": len(found) == 3 and np.abs(found - truth).max() <= 20,
            "interval covers": low <= 60 <= high,
        }

    table = rates(outcomes, {name: [p] for name, p in processes(options).items()}, 100)
    table.loc["mean"] = table.mean()
    show("Several breaks in 600 curves, and the interval for one in 200", table)


def garch(n, rng):
    shocks = rng.normal(size=(n + 100, 21)).cumsum(axis=1)
    scales = [1.0]
    for size in np.mean(shocks**2, axis=1) / 11:
        scales.append(0.05 + (0.8 + 0.15 * size) * scales[-1])
    return (shocks * np.sqrt(scales[:-1])[:, None])[100:]


def noise(options):
    from lifelike import Volatile

    def brownian(n, rng):
        return rng.normal(size=(n, 21)).cumsum(axis=1)

    kinds = {
        "independent": brownian,
        "GARCH": garch,
        "stochastic volatility": Volatile(0, 0.9, 1.2).sample,
        "a volatile stretch": lambda n, rng: (
            brownian(n, rng) * (1 + 4 * (np.arange(n) > 0.9 * n))[:, None]
        ),
    }

    def rejections(kind, n, seed):
        X = kinds[kind](n, np.random.default_rng([n, seed]))
        return {"rejected": inference.white_noise_test(X).pvalue <= 0.05}

    cells = {key: key for key in product(kinds, (60, 200, 1000))}
    show("White noise, rejected at 5%", rates(rejections, cells, 1000).unstack())


def eigen(options):
    def covered(process, seed):
        truth = process.long_run_covariance()
        bands = inference.eigenfunction_bands(
            draw(process, 500, seed), 1, n_simulations=199
        )
        f = truth.eigenfunctions.data_matrix[0]
        low, high = bands.eigenvalue_intervals[0]
        lower = bands.lower.data_matrix[0] - 1e-9
        upper = bands.upper.data_matrix[0] + 1e-9
        return {
            "function": any(((lower <= s * f) & (s * f <= upper)).all() for s in (1, -1)),
            "eigenvalue": low <= truth.eigenvalues[0] <= high,
            "separated": bands.separated[0],
        }

    cells = {name: [process] for name, process in processes(options).items()}
    show("The first eigenpair of 500 curves, covered at 95%", rates(covered, cells, 300))


def rejections_of_independent(draw_curves, mean, seed):
    """Run every test on 200 independent curves with a known mean."""
    rng = np.random.default_rng([200, seed, 7])
    X = draw_curves(rng, 200)
    own = {"n_simulations": REPLICATES, "random_state": seed}
    model = inference.LongRunRegression().fit(np.arange(200.0), X)
    results = {
        "Mean": inference.mean_test(X - mean, 0, **own),
        "Two samples": inference.two_sample_mean_test(X, draw_curves(rng, 200), **own),
        "Stationarity": inference.stationarity_test(X, **own),
        "KPSS": inference.stationarity_test(X, True, **own),
        "Change": inference.change_point_test(X, **own),
        "Covariance": inference.covariance_change_test(X, **own),
        "Period": inference.periodicity_test(X, **own),
        "White noise": inference.white_noise_test(X),
        "Trend": model.test("x0"),
    }
    found = {name: result.pvalue <= 0.05 for name, result in results.items()}
    found["Breaks"] = len(inference.change_points(X, **own).indices) > 0
    bands = {
        "Band": inference.mean_confidence_band(X - mean, **own),
        "Trend's band": model.confidence_band("x0"),
    }
    for name, band in bands.items():
        found[name] = (
            (band.lower.data_matrix > 1e-9) | (band.upper.data_matrix < -1e-9)
        ).any()
    return found


def skewed(options):
    from skewed_cases import SKEWED

    def covers_eigenfunction(draw_curves, truth, seed):
        X = draw_curves(np.random.default_rng([200, seed, 8]), 200)
        bands = inference.eigenfunction_bands(X, 1, n_simulations=199)
        inside = (bands.lower.data_matrix[0] <= truth) & (
            truth <= bands.upper.data_matrix[0]
        )
        return {"Eigenfunction's band": not inside.all()}

    many = {name: f(np.random.default_rng(0), 1_000_000) for name, f in SKEWED.items()}
    cells = {name: [f, many[name].mean(axis=0)] for name, f in SKEWED.items()}
    table = rates(rejections_of_independent, cells, 200)
    for name, curves in many.items():
        cells[name][1] = long_run_covariance(
            curves, bandwidth=0
        ).eigenfunctions.data_matrix[0]
    table = table.join(rates(covers_eigenfunction, cells, 200))
    show("200 independent skewed curves: rejected at 5%, or missed by a 95% band", table.T)


if __name__ == "__main__":
    every = walks, growth, noise, eigen, breaks, tests, skewed
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--release", type=Path)
    parser.add_argument("--development", action="store_true")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)
