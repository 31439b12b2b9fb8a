"""Speed and accuracy of the route from raw readings.

Run it with nothing else running: python tests/benchmarks/smoothing.py
"""

import numpy as np
from measure import far, peak_bytes, report, seconds
from oracles import relative_error
from skfda.misc.operators import LinearDifferentialOperator
from skfda.misc.regularization import L2Regularization
from skfda.representation.basis import BSplineBasis
from smoothing_cases import FAMILIES, deleted_cells_error, far_error, far_readings

from skfda_lrc import CurveSmoother, long_run_covariance


def speed():
    basis = BSplineBasis((0, 1), n_basis=15)
    smooth = CurveSmoother(basis).fit_transform
    small, large = (far_readings(n, (50, 50))[0] for n in (2000, 20_000))
    ours = seconds(smooth, small)
    print(f"2,000 curves of 50 points, K = 15, with GCV: {ours:.3f} s")
    penalty = L2Regularization(LinearDifferentialOperator(2))
    options = {"regularization": penalty, "smoothing_parameter": 1e-5}
    theirs = 20 * seconds(small[:100].to_basis, basis, **options)
    report("scikit-fda's to_basis (20 x 100 curves) / ours", theirs / ours, least=30)
    report("ten times the curves: time", seconds(smooth, large) / ours)
    report(
        "ten times the curves: memory",
        peak_bytes(smooth, large) / peak_bytes(smooth, small),
    )


def accuracy():
    print("Error against the estimate from whole curves, %, median of 20 seeds")
    for family in FAMILIES:
        for points, target in (((20, 50), 3), ((3, 12), 15)):
            errors = [far_error(points, seed, family) for seed in range(20)]
            report(f"{family}, {points} points", 100 * np.median(errors), most=target)
    for column in ("temp", "dewp", "humid", "pressure"):
        errors = [deleted_cells_error(column, seed) for seed in range(20)]
        report(f"JFK {column}, 30% of cells deleted", 100 * np.median(errors), most=5)
    errors = []
    for seed in range(20):
        X = far(50_000, 20, seed)
        kept = np.random.default_rng([seed, 1]).random(len(X)) > 0.3
        pairwise = long_run_covariance(
            np.where(kept[:, None], X, np.nan), missing="pairwise"
        )
        whole = long_run_covariance(X).coefficients
        estimates = pairwise, long_run_covariance(X[kept])
        errors.append([relative_error(C.coefficients, whole) for C in estimates])
    for name, error in zip(("pairwise", "dropped"), np.median(errors, axis=0), strict=True):
        report(f"30% of 50,000 FAR curves missing, {name}", 100 * error)


if __name__ == "__main__":
    speed()
    accuracy()
