import numpy as np
import pytest
from oracles import (
    WEIGHTS,
    adaptive_gram,
    ar1,
    assert_close,
    double_loop,
    plug_in,
    trapezoid_gram,
)
from scipy.linalg import block_diag
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import BSplineBasis, FourierBasis, VectorValuedBasis

from skfda_lrc import long_run_covariance

Z = ar1(40, 8)
POINTS = [0, 0.2, 0.7, 1]
PARTS = [BSplineBasis(n_basis=5), FourierBasis(n_basis=3)]
CASES = [
    (FDataGrid(np.dstack([Z[:, :4], Z[:, 4:]]), POINTS), [trapezoid_gram(POINTS)] * 2),
    (FDataBasis(VectorValuedBasis(PARTS), Z), [adaptive_gram(part) for part in PARTS]),
]


@pytest.mark.parametrize(("X", "grams"), CASES)
def test_joint_estimate_matches_double_loop(X, grams):
    C = long_run_covariance(X)
    G = block_diag(*grams)
    assert C.bandwidth == pytest.approx(plug_in(Z, G), rel=1e-10)
    M = double_loop(Z, WEIGHTS["bartlett"], C.bandwidth)
    assert_close(C.coefficients, M)
    assert_close(C.eigenvalues, np.sort(np.linalg.eigvals(M @ G).real)[::-1])
    first = C.eigenfunctions[0]
    assert first.dim_codomain == 2
    assert_close(C.apply(first)(POINTS), C.eigenvalues[0] * first(POINTS))


@pytest.mark.parametrize("X", [case[0] for case in CASES])
def test_cross_block_matches_double_loop_on_values(X):
    C = long_run_covariance(X, bandwidth=3)
    s = [0.1, 0.5, 0.9]
    t = [0.3, 1]
    values = np.hstack([X(s)[..., 0], X(t)[..., 1]])
    cross = double_loop(values, WEIGHTS["bartlett"], 3)[:3, 3:]
    assert_close(C(s, t)[..., 0, 1], cross)
    assert_close(C.cov_fdata([s, t], grid=True)[0, ..., 1], cross)
