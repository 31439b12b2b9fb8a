"""Invariances that hold for every series."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import ar1, assert_close
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import BSplineBasis, MonomialBasis
from sklearn.base import clone

from skfda_lrc import AdaptiveLongRunCovariance, LongRunCovariance, long_run_covariance

# Some generated series draw these by chance, and they do not bear on an invariance.
pytestmark = pytest.mark.filterwarnings(
    "ignore:The selected bandwidth", "ignore:The estimate is probably too small"
)

series = st.builds(
    ar1, st.integers(8, 90), st.just(4), st.floats(-0.6, 0.8), st.integers(0, 10**6)
)
estimators = st.sampled_from(
    [LongRunCovariance(kernel) for kernel in ("bt", "pr", "th", "qs", "daniell")]
    + [LongRunCovariance(prewhiten=True), AdaptiveLongRunCovariance()]
)


def fit(estimator, X):
    return clone(estimator).fit(X).covariance_


@given(series, estimators, st.integers(4, 12))
def test_the_basis_does_not_matter(X, estimator, n_splines):
    t = np.linspace(-1, 2, 40)
    cubics = FDataBasis(MonomialBasis(domain_range=(-1, 2), n_basis=4), X)
    basis = BSplineBasis((-1, 2), n_splines)
    same = np.linalg.lstsq(basis(t)[..., 0].T, cubics(t)[..., 0].T)[0].T
    A = fit(estimator, cubics)
    B = fit(estimator, FDataBasis(basis, same))
    assert (B.bandwidth or 0) == pytest.approx(A.bandwidth or 0, rel=1e-8)
    assert_close(B(t, t), A(t, t), 1e-8)
    top = np.abs(A.eigenvalues).max()
    assert np.sort(np.abs(B.eigenvalues))[-4:] == pytest.approx(
        np.sort(np.abs(A.eigenvalues)), abs=1e-8 * top
    )
    assert_close(B.eigenfunctions[0](t), A.eigenfunctions[0](t), 1e-6)


@given(series, estimators, st.floats(-30, 30), st.floats(-3, 6), st.floats(-100, 100))
def test_shifts_and_units_change_only_the_scale(X, estimator, power, stretch, shift):
    a = -(10.0**power)
    b = 10.0**stretch
    t = np.array([0, 1, 3, 7.0])
    A = fit(estimator, FDataGrid(X, t))
    B = fit(estimator, FDataGrid(a * (X + shift * t), b * (t + shift)))
    assert (B.bandwidth or 0) == pytest.approx(A.bandwidth or 0, rel=1e-8)
    assert_close(B.coefficients, a**2 * A.coefficients, 1e-8)
    assert_close(B.eigenvalues, a**2 * b * A.eigenvalues, 1e-8)


@given(series, st.sampled_from(["bt", "pr", "th", "qs", "daniell"]))
def test_time_reversal_changes_nothing(X, kernel):
    A = long_run_covariance(X, kernel)
    B = long_run_covariance(X[::-1], kernel)
    assert B.bandwidth == pytest.approx(A.bandwidth, rel=1e-10)
    assert_close(B.coefficients, A.coefficients)


@given(series, st.sampled_from(["bt", "pr", "qs", "daniell"]), st.floats(0, 200))
def test_positive_kernels_give_positive_estimates(X, kernel, h):
    assert long_run_covariance(X, kernel, h).eigenvalues.min() >= -1e-12 * X.var()
