"""The estimate against its definition and against other programs."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from arch.covariance import kernel as arch
from oracles import WEIGHTS, ar1, assert_close, double_loop, gamma, lag_loop, trapezoid_gram
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import BSplineBasis, FourierBasis
from statsmodels.stats.sandwich_covariance import S_hac_simple
from threadpoolctl import threadpool_info, threadpool_limits

from skfda_lrc import PlugIn, autocovariance, long_run_covariance
from skfda_lrc.datasets import load_el_nino

REFERENCE = Path(__file__).parents[1] / "reference"
KINDS = {
    "array": lambda X: X,
    "uneven": lambda X: FDataGrid(X, [0.25, 1, 2, 10, 30]),
    "bspline": lambda X: FDataBasis(BSplineBasis((2, 7), n_basis=5), X),
    "fourier": lambda X: FDataBasis(FourierBasis(n_basis=5, period=1.7), X),
}


def reference(name):
    return np.loadtxt(REFERENCE / f"elnino-{name}.csv", delimiter=",")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("kernel", WEIGHTS)
@pytest.mark.parametrize("h", [0.7, 3, 6.4, 33.5])
def test_matches_double_loop(kind, kernel, h):
    X = ar1(35, 5)
    C = long_run_covariance(KINDS[kind](X), kernel, h)
    assert_close(C.coefficients, double_loop(X, WEIGHTS[kernel], h))


@pytest.mark.parametrize(
    ("shape", "kernel", "h"),
    [
        ((35, 5), "parzen", 6.4),  # A product for each lag.
        ((403, 60), "parzen", 6.4),  # A Toeplitz filter.
        ((30_011, 30), "parzen", 17.5),  # Many blocks, on threads.
        ((2 * 2048 + 1, 32), "parzen", 40.2),  # A last block of one row.
        ((2 * 2048 + 1, 32), "bartlett", 40.2),  # The same, by moving sums.
        ((140_000, 1), "bartlett", 16),  # Long running sums, and a whole bandwidth.
        ((60, 3), "bartlett", 60),  # A window as long as the series.
        ((9001, 20), "parzen", 260.5),  # The FFT, block by block.
        ((700, 6), "quadratic-spectral", 4.2),  # The FFT, whole.
        ((40, 700), "daniell", 3.3),  # The span of the curves.
    ],
)
def test_every_route_matches_lag_loop(shape, kernel, h):
    X = ar1(*shape) + 3
    C = long_run_covariance(X, kernel, h)
    assert_close(C.coefficients, lag_loop(X, WEIGHTS[kernel], h))


@pytest.mark.filterwarnings("ignore:The series looks non-stationary")
def test_moving_sums_keep_their_digits_on_trending_and_differenced_series():
    noise = ar1(70_001, 1)
    for X in (noise.cumsum(axis=0) + 1e7, np.diff(noise, axis=0)):
        expected = lag_loop(X, WEIGHTS["bartlett"], 16.5)
        assert_close(long_run_covariance(X, bandwidth=16.5).coefficients, expected, 1e-12)


@pytest.mark.parametrize(("kernel", "h"), [("quadratic-spectral", 5), ("parzen", 200.5)])
def test_spectrum_in_parts_matches_lag_loop(monkeypatch, kernel, h):
    monkeypatch.setattr("skfda_lrc._math.sums.fft_sums._WHOLE_CELLS", 0)
    monkeypatch.setattr("skfda_lrc._math.sums.blocks._BLOCK_CELLS", 300)
    X = ar1(901, 7) + 1e6
    X[[5, 80]] = np.nan
    C = long_run_covariance(X, kernel, h, missing="pairwise")
    assert_close(C.coefficients, lag_loop(X - 1e6, WEIGHTS[kernel], h))
    pilot = PlugIn(kernel, h)  # Two filters at once.
    selection = long_run_covariance(X, bandwidth=pilot, missing="pairwise").selection
    G = trapezoid_gram(np.linspace(0, 1, 7))
    bias = lag_loop(X - 1e6, WEIGHTS[kernel], h, power=1) @ G
    assert selection.bias_norm == pytest.approx(np.trace(bias @ bias) ** 0.5, rel=1e-10)


@pytest.mark.usefixtures("two_threads")
def test_threads_change_nothing_and_are_given_back():
    X = ar1(40_000, 20)
    before = [library["num_threads"] for library in threadpool_info()]
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(long_run_covariance, [X] * 3))
    assert [library["num_threads"] for library in threadpool_info()] == before
    with threadpool_limits(1):
        alone = long_run_covariance(X)
    for C in results:
        assert_close(C.coefficients, alone.coefficients, 1e-13)


def test_bandwidth_beyond_the_series_matches_closed_forms():
    X = ar1(35, 5)
    partial_sums = np.cumsum(X - X.mean(axis=0), axis=0)
    expected = 2 * partial_sums.T @ partial_sums / (35 * 90)
    assert_close(long_run_covariance(X, "bartlett", 90).coefficients, expected)
    assert long_run_covariance(X, "truncated", 90).norm() < 1e-14


def test_bandwidth_zero_matches_numpy_cov():
    X = ar1(50, 4)
    C = long_run_covariance(X, "qs", 0)
    assert_close(C.coefficients, np.cov(X.T, bias=True))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("lag", [0, 1, 7, 29])
def test_autocovariance_matches_definition(kind, lag):
    X = ar1(30, 5)
    assert_close(autocovariance(KINDS[kind](X), lag).coefficients, gamma(X, lag))
    assert_close(autocovariance(KINDS[kind](X), -lag).coefficients, gamma(X, lag).T)


def test_autocovariance_across_blocks_matches_definition():
    X = ar1(9000, 30)
    assert_close(autocovariance(X, 11).coefficients, gamma(X, 11))


@pytest.mark.parametrize("lag", [30, -30, 1.5, None, True])
def test_impossible_lag_is_refused(lag):
    with pytest.raises(ValueError, match="from -29 to 29"):
        autocovariance(ar1(30, 2), lag)


@pytest.mark.parametrize(
    "kernel", ["bartlett", "parzen", "quadratic-spectral", "truncated", "tukey-hanning"]
)
def test_matches_sandwich(kernel):
    C = long_run_covariance(load_el_nino(), kernel, 4.5)
    assert_close(C.coefficients, reference(f"sandwich-{kernel}"))


def test_matches_ftsa():
    rule = PlugIn(formula="ftsa")
    C = long_run_covariance(load_el_nino(), bandwidth=rule, quadrature="uniform")
    assert C.bandwidth == pytest.approx(3.85512053, abs=5e-9)
    assert_close(C.coefficients, reference("ftsa"))


@pytest.mark.parametrize("h", [1, 2, 9])
def test_matches_arch_and_statsmodels(h):
    X = ar1(120, 6)
    ours = long_run_covariance(X, bandwidth=h).coefficients
    assert_close(ours, arch.Bartlett(X, bandwidth=h - 1).cov.long_run)
    assert_close(ours, S_hac_simple(X - X.mean(0), h - 1) / len(X))


def test_other_kernels_match_arch():
    X = ar1(120, 6)
    for kernel, peer in [
        ("parzen", arch.Parzen(X, bandwidth=5)),
        ("qs", arch.QuadraticSpectral(X, bandwidth=6)),
    ]:
        assert_close(long_run_covariance(X, kernel, 6).coefficients, peer.cov.long_run)
