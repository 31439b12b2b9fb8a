"""Speed and memory of the estimator, as ratios from one run.

Run it with nothing else running: python tests/benchmarks/speed.py [everyday] [estimates]
[tests]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from arch.covariance.kernel import Bartlett, QuadraticSpectral
from fdars import fts
from measure import far, peak_bytes, report, seconds
from skfda import FDataBasis
from skfda.representation.basis import BSplineBasis
from statsmodels.stats.sandwich_covariance import S_hac_simple

from skfda_lrc import inference, long_run_covariance

KERNELS = ["bartlett", "parzen", "tukey-hanning", "quadratic-spectral", "daniell"]


def against_peers(X, ours, target=None):
    h = round(long_run_covariance(X).bandwidth)
    grid = np.linspace(0, 1, X.shape[1])
    peers = {
        "arch": lambda: Bartlett(X, bandwidth=h - 1).cov.long_run,
        "statsmodels": lambda: S_hac_simple(X - X.mean(0), h - 1),
        "fdars": lambda: fts.long_run_covariance(X, grid, bandwidth=h),
    }
    for name, peer in peers.items():
        report(f"{name} at h = {h} / our whole fit", seconds(peer) / ours, least=target)


def long_series(n_curves, n_points):
    X = far(n_curves, n_points)
    ours = seconds(long_run_covariance, X, budget=4)
    print(f"{n_curves:,} x {n_points}: {ours:.3f} s")
    report("default fit / np.cov", ours / seconds(np.cov, X, rowvar=False), most=2)
    against_peers(X, ours, target=10)
    report("extra memory / input", peak_bytes(long_run_covariance, X) / X.nbytes, most=0.25)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "X.npy", X.astype(np.float32))
        mapped = np.load(Path(folder) / "X.npy", mmap_mode="r")
        share = peak_bytes(long_run_covariance, mapped) / mapped.nbytes
        report("extra memory / memory-mapped float32 input", share, most=0.25)


def short_series():
    X = far(500, 100)
    ours = seconds(long_run_covariance, X)
    print(f"500 x 100: {1000 * ours:.2f} ms")
    automatic = seconds(lambda: Bartlett(X).cov.long_run)
    report("arch with its own bandwidth / our whole fit", automatic / ours, least=1)
    against_peers(X, ours)


def plain_numpy(X):
    """The default estimate with equal weights, and one product for each lag."""
    n = len(X)
    Z = X - X.mean(axis=0)
    sums = [Z.T @ Z / n]

    def weighted(weights):
        for lag in range(len(sums), len(weights)):
            gamma = Z[:-lag].T @ Z[lag:] / n
            sums.append(gamma + gamma.T)
        return sum(w * term for w, term in zip(weights, sums, strict=False))

    lags = np.arange(int(n**0.2) + 1)
    flat_top = np.minimum(1, 2 - 2 * lags / n**0.2)
    pilot = weighted(flat_top)
    bias = weighted(flat_top * lags)
    h = (3 * n * np.sum(bias**2) / (np.sum(pilot**2) + np.trace(pilot) ** 2)) ** (1 / 3)
    return weighted(1 - np.arange(int(h) + 1) / h)


def everyday():
    print("A default fit / the same estimate in plain NumPy")
    for shape, most in (((365, 24), 4), ((500, 100), 1.5), ((1500, 48), 1.5)):
        X = far(*shape)
        ratio = seconds(long_run_covariance, X) / seconds(plain_numpy, X)
        report(f"{shape[0]:,} x {shape[1]}", ratio, most=most)


def wide_series():
    def fit(X):
        return long_run_covariance(X).eigenfunctions

    X = far(200, 50_000)
    print(f"200 x 50,000, with eigenfunctions: {seconds(fit, X):.2f} s")
    report("input and extra memory, GB", (X.nbytes + peak_bytes(fit, X)) / 1e9, most=1)
    X = far(200, 2000)
    ours = seconds(long_run_covariance, X)
    print(f"200 x 2,000: {ours:.3f} s")
    against_peers(X, ours)


def quadratic_spectral():
    X = far(5000, 100)
    ours = seconds(long_run_covariance, X, "qs")
    h = long_run_covariance(X, "qs").bandwidth
    print(f"Quadratic spectral, 5,000 x 100: {ours:.3f} s")
    theirs = seconds(lambda: QuadraticSpectral(X, bandwidth=h).cov.long_run)
    report("arch / our whole fit", theirs / ours, least=50)


def many_splines():
    X = FDataBasis(BSplineBasis(n_basis=200), far(1000, 200))
    ours = seconds(lambda: long_run_covariance(X).eigenfunctions)
    print(f"1,000 curves in 200 B-splines, with eigenfunctions: {ours:.3f} s")
    theirs = seconds(lambda: BSplineBasis(n_basis=200).gram_matrix())
    report("scikit-fda's gram_matrix() / our whole fit", theirs / ours, least=20)


def growth():
    print("Time for 1,000,000 x 20 / time for 100,000 x 20")
    X = far(1_000_000, 20)
    cases = [(k, "plug-in") for k in KERNELS] + [("flat-top", 30), ("truncated", 30)]
    for case in cases:
        times = [seconds(long_run_covariance, Y, *case) for Y in (X, X[:100_000])]
        report(f"{case[0]}, bandwidth {case[1]}", times[0] / times[1])


def estimates():
    long_series(100_000, 50)
    long_series(1_000_000, 20)
    short_series()
    wide_series()
    quadratic_spectral()
    many_splines()
    growth()


def tests():
    for n, most in ((200, 300), (100_000, None)):
        X = far(n, 50)
        Y = far(n, 50, seed=1)
        unit = seconds(long_run_covariance, X)
        print(f"Default tests on {n:,} x 50, in default fits of {1000 * unit:.2f} ms")
        for test, *others in (
            [inference.mean_test, 0],
            [inference.two_sample_mean_test, Y],
            [inference.mean_confidence_band],
            [inference.stationarity_test],
            [inference.change_point_test],
            [inference.white_noise_test],
            [inference.periodicity_test],
        ):
            report(test.__name__, seconds(test, X, *others) / unit, most=most)


if __name__ == "__main__":
    for part in (everyday, estimates, tests):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
