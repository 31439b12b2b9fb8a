"""Speed and accuracy of the route from raw readings.

Run it with nothing else running: python tests/benchmarks/smoothing.py [speed] [accuracy]
[level] [thin] [slow]. The last also takes any wide tables of whole curves, as CSV files.
"""

import sys
import warnings

import measure  # noqa: F401 (it puts the tests' helpers on the path)
import numpy as np
import pandas as pd
import slow_cases
from joblib import Parallel, delayed
from measure import far, peak_bytes, report, seconds
from oracles import relative_error
from scipy.stats import gmean
from skfda.misc.operators import LinearDifferentialOperator
from skfda.misc.regularization import L2Regularization
from skfda.representation.basis import BSplineBasis
from smoothing_cases import (
    FAMILIES,
    GRID,
    complete_days,
    errors,
    far_mean,
    far_readings,
    record,
    table_errors,
    true_model_curves,
    without_cells,
    without_ends,
)
from statsmodels.stats.sandwich_covariance import S_hac_simple
from thin_cases import DESIGNS, eigenvalue_errors

from skfda_lrc import CurveSmoother, curves_from_series, inference, long_run_covariance

QUIET = CurveSmoother(progress=False)


def by_hand(series):
    stamps = series.index
    table = series.groupby([stamps.normalize(), stamps.hour + stamps.minute / 60]).mean()
    days = table.unstack().interpolate(axis=1, limit_direction="both").to_numpy()
    return np.linalg.eigh(S_hac_simple(days - days.mean(axis=0)) / len(days))


def corrected(series):
    return long_run_covariance(curves_from_series(series), missing=QUIET).eigenfunctions


def smoothed(series):
    days = QUIET.fit_transform(curves_from_series(series))
    return long_run_covariance(days).eigenfunctions


def growth(what, function, small, large):
    ratio = seconds(function, large) / seconds(function, small)
    report(f"{what}, ten times the readings: time", ratio)
    ratio = peak_bytes(function, large) / peak_bytes(function, small)
    report(f"{what}, ten times the readings: memory", ratio)


def speed():
    for frequency in ("1h", "5min"):
        series = record(frequency, 3652)
        theirs = seconds(by_hand, series, budget=8)
        print(f"Ten years at {frequency}, to eigenfunctions: {theirs:.2f} s by hand")
        for route in (smoothed, corrected):
            ratio = seconds(route, series, budget=8) / theirs
            report(f"{route.__name__} / by hand", ratio, most=1.5)
        growth(frequency, corrected, series, record(frequency, 36_520))
    small, large = (far_readings(n, (2, 5))[0] for n in (10_000, 100_000))
    growth("2-5 scattered points", QUIET.fit_transform, small, large)
    dense = far_readings(2000, (50, 50))[0]
    report("100,000 curves of 2-5 points, seconds", seconds(QUIET.fit_transform, large))
    basis = BSplineBasis((0, 1), n_basis=15)
    ours = seconds(CurveSmoother(basis, "gcv").fit_transform, dense)
    report("those 2,000 curves with GCV and K = 15, seconds", ours)
    penalty = L2Regularization(LinearDifferentialOperator(2))
    options = {"regularization": penalty, "smoothing_parameter": 1e-5}
    theirs = 20 * seconds(dense[:100].to_basis, basis, **options)
    report("scikit-fda's to_basis (20 x 100 curves) / that", theirs / ours, least=30)


def row(what, function, n_seeds=20):
    """Print the median and the worst of some errors, in percent."""
    found = 100 * np.array(Parallel(-1)(delayed(function)(s) for s in range(n_seeds)))
    cells = zip(np.median(found, axis=0), found.max(axis=0), strict=True)
    print(f"  {what:58}", *(f"{a:6.1f} ({b:4.1f})" for a, b in cells), flush=True)


def accuracy():
    print("Error against the estimate from whole curves, %: median (worst) of 20 seeds")
    print('Columns: smoothed; missing="smooth"; smoothed under the true model')
    for n, points, noise in (
        (300, (20, 50), 0.1),
        (300, (3, 12), 0.1),
        (3000, (2, 5), 0.3),
    ):
        for family in FAMILIES:

            def three(seed, n=n, points=points, family=family, noise=noise):
                raw, whole = far_readings(n, points, seed, family, noise)
                best, expected = (
                    long_run_covariance(X).coefficients
                    for X in (true_model_curves(raw, family, noise), whole)
                )
                return [*errors(raw, whole, GRID), relative_error(best, expected)]

            row(f"{n} curves, {points} points, {family}", three)
    for n in (300, 3000, 30_000):
        shape = n, (2, 5)
        row(
            f"{n} curves, (2, 5) points, whole waves",
            lambda s, shape=shape: errors(
                *far_readings(*shape, s, "Whole waves, 4 terms", 0.3)
            ),
        )
    for column in ("temp", "dewp", "humid", "pressure"):
        whole = complete_days(column)
        row(f"JFK {column}, whole", lambda s, X=whole: table_errors(X, X), 1)
        for delete in (without_cells, without_ends):
            row(
                f"JFK {column}, {delete.__name__}",
                lambda s, X=whole, f=delete: table_errors(f(X, s), X),
            )
    row("30% of 50,000 FAR curves missing: pairwise; dropped", missing_curves)


def missing_curves(seed):
    X = far(50_000, 20, seed)
    kept = np.random.default_rng([seed, 1]).random(len(X)) > 0.3
    pairwise = long_run_covariance(np.where(kept[:, None], X, np.nan), missing="pairwise")
    whole = long_run_covariance(X).coefficients
    return [
        relative_error(C.coefficients, whole)
        for C in (pairwise, long_run_covariance(X[kept]))
    ]


def rejections(family, seed):
    raw, other = (far_readings(200, (2, 5), [seed, k], family, 0.3)[0] for k in (0, 1))
    with warnings.catch_warnings(action="ignore"):  # One series in hundreds has a stray.
        few = {"n_simulations": 99, "random_state": seed}
        band = inference.mean_confidence_band(raw, missing=QUIET, **few)
        results = (
            inference.mean_test(raw, far_mean, missing=QUIET, **few),
            inference.two_sample_mean_test(raw, other, missing=QUIET, **few),
            inference.stationarity_test(raw, missing=QUIET, **few),
            inference.change_point_test(raw, missing=QUIET, **few),
            inference.mean_test(QUIET.fit_transform(raw), far_mean, **few),
        )
    mean = far_mean(band.mean.grid_points[0])[:, None]
    misses = ((band.lower.data_matrix > mean) | (band.upper.data_matrix < mean)).any()
    return [misses, *(result.pvalue <= 0.05 for result in results)]


def level(n_runs=200):
    print(f"Rejected at 5%, of {n_runs} series of 200 curves with 2-5 readings, noise 0.3")
    print("Columns: band; mean; two samples; stationarity; change; mean of smoothed curves")
    for family in FAMILIES:
        found = Parallel(-1)(delayed(rejections)(family, s) for s in range(n_runs))
        print(
            f"  {family:24}",
            *(f"{x:6.1f}" for x in 100 * np.mean(found, axis=0)),
            flush=True,
        )


def thin(seeds=range(2000, 2020)):
    print("Thinly read stretches: median error of two eigenvalues, %, of 20 seeds")
    print(
        'Pairs: missing="smooth"; smoothed; differences; straight lines; their differences'
    )
    for name, design in DESIGNS.items():
        found = Parallel(-1)(delayed(eigenvalue_errors)(*design(s)) for s in seeds)
        errors, overshoots = zip(*found, strict=True)
        medians = 100 * np.median(np.abs(errors), axis=0)
        allowed = np.maximum(medians[[3, 3, 4]], 25)
        print(
            f"  {name:36}",
            *(f"{a:5.0f}{b:4.0f}" for a, b in medians),
            f"  overshoot {max(overshoots):.2f}",
            "met" if (medians[:3] <= allowed).all() else "MISSED",
            flush=True,
        )


def slow(seeds=range(3000, 3010)):
    print('Points that move slowly: mean error, %, of missing="smooth" (straight lines)')
    print("Columns:", "; ".join(slow_cases.DESIGNS))
    real = slow_cases.shipped_curves()
    for path in sys.argv[1:]:
        if path.endswith(".csv"):
            real[path] = pd.read_csv(path, index_col=0).to_numpy()
    kinds = (
        ("Simulated", slow_cases.SIMULATED, slow_cases.simulated_errors, 0.3),
        ("Real", real, slow_cases.real_errors, 1.1),
    )
    for kind, sources, errors_of, most in kinds:
        ratios = []
        for name, source in sources.items():
            found = [
                Parallel(-1)(delayed(errors_of)(source, design, seed) for seed in seeds)
                for design in slow_cases.DESIGNS.values()
            ]
            means = 100 * np.mean(found, axis=1)
            print(f"  {name:24}", *(f"{a:6.1f} ({b:4.1f})" for a, b in means), flush=True)
            ratios.append(means[:, 0] / means[:, 1])
        by_design = gmean(ratios)
        print(f"  {'Ratio':24}", *(f"{ratio:13.2f}" for ratio in by_design))
        report(f"{kind} curves, four slow designs: ratio", gmean(by_design[:4]), most=most)


if __name__ == "__main__":
    for part in (speed, accuracy, level, thin, slow):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
