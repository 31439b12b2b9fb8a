"""Time and memory for 500 maps of 180 x 360 cells, as ratios from one run.

Run it with nothing else running: python tests/benchmarks/surfaces.py
"""

import numpy as np
from measure import peak_bytes, report, seconds
from scipy.signal import lfilter
from skfda import FDataGrid

from skfda_lrc import LongRunFPCA, long_run_covariance

if __name__ == "__main__":
    shocks = np.random.default_rng(0).normal(size=(500, 180, 360)).cumsum(axis=2)
    values = lfilter([1], [1, -0.5], shocks, axis=0)
    X = FDataGrid(values, [np.arange(180) - 89.5, np.arange(360.0)])
    svd = seconds(np.linalg.svd, values.reshape(500, -1), full_matrices=False)
    routes = {
        "LongRunFPCA(3)": LongRunFPCA(3).fit,
        "all eigenfunctions": lambda X: long_run_covariance(X).eigenfunctions,
    }
    for name, route in routes.items():
        report(
            f"{name}: time / that of the SVD, {svd:.1f} s",
            seconds(route, X) / svd,
            most=0.25,
        )
        report(f"{name}: copies of the data", peak_bytes(route, X) / values.nbytes, most=3)
