"""What a roughness penalty does for the first eigenfunction, and what it costs.

Run it with nothing else running: python tests/benchmarks/penalty.py
"""

import warnings

import numpy as np
from measure import far, report, seconds
from penalty_cases import CASES, missed_shares
from skfda import FDataBasis
from skfda.misc.operators import LinearDifferentialOperator
from skfda.misc.regularization import L2Regularization
from skfda.preprocessing.dim_reduction import FPCA
from skfda.representation.basis import BSplineBasis

from skfda_lrc import CurveSmoother

SEEDS = range(1000, 1040)


def accuracy():
    print('Share of the first eigenfunction that is missed: mean with "auto" / without')
    for name, (draw, most) in CASES.items():
        with warnings.catch_warnings(action="ignore"):  # Bursts look like outliers.
            plain, smooth = np.mean([missed_shares(*draw(s)) for s in SEEDS], axis=0)
        report(f"{name}: {smooth:.2g} / {plain:.2g}", smooth / plain, most=most)


def speed():
    print("scikit-fda's penalised FPCA: time on smoothed curves / on as many B-splines")
    fpca = FPCA(3, regularization=L2Regularization(LinearDifferentialOperator(2)))
    for n_points in (12, 48):
        smooth = CurveSmoother().fit_transform(far(200, n_points))
        splines = FDataBasis(BSplineBasis(n_basis=n_points), smooth.coefficients)
        ratio = seconds(fpca.fit, smooth) / seconds(fpca.fit, splines)
        report(f"{n_points} functions", ratio, most=2)


if __name__ == "__main__":
    accuracy()
    speed()
