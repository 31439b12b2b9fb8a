"""Series that are too long or too wide for the plain route."""

import numpy as np
import pytest
from oracles import WEIGHTS, ar1, assert_close

from skfda_lrc import long_run_covariance


def test_memory_map_matches_memory(tmp_path):
    X = ar1(20_000, 10).astype(np.float32)
    np.save(tmp_path / "X.npy", X)
    mapped = long_run_covariance(np.load(tmp_path / "X.npy", mmap_mode="r"))
    assert_close(mapped.coefficients, long_run_covariance(X.astype(float)).coefficients)


def test_very_wide_curves_match_the_dual_problem():
    X = ar1(30, 50_000)
    C = long_run_covariance(X, quadrature="uniform")
    centred = X - X.mean(axis=0)
    lags = np.abs(np.subtract.outer(range(30), range(30)))
    W = np.vectorize(WEIGHTS["bartlett"], otypes=[float])(lags / C.bandwidth) / 30
    dual = np.linalg.eigvals(W @ centred @ centred.T / 50_000).real
    assert_close(C.eigenvalues, np.sort(dual)[::-1])
    first = C.eigenfunctions.data_matrix[0, :, 0]
    assert_close(centred.T @ (W @ (centred @ first)) / 50_000, C.eigenvalues[0] * first)
    ends = centred[:, [0, -1]]
    assert_close(C([0, 1], [0, 1]), ends.T @ W @ ends)
    assert C.plot().axes[0].collections[0].get_array().shape == (250, 250)
    t = np.linspace(0, 1, 20_000)
    for ask in (lambda: C.coefficients, lambda: C.cov_fdata, lambda: C(t, t)):
        with pytest.raises(ValueError, match="limit is 10,000 x 10,000.*basis"):
            ask()


def test_long_and_wide_at_once_is_refused_before_any_work():
    with pytest.raises(ValueError, match="basis"):
        long_run_covariance(np.broadcast_to(0.0, (10**6, 20_000)))
