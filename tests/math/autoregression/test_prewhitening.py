"""Prewhitening, and the adaptive estimator that builds on it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import ar1, assert_close
from scipy.stats import multivariate_t
from skfda import FDataBasis
from skfda.representation.basis import FourierBasis

from skfda_lrc import AdaptiveLongRunCovariance, LongRunCovariance, long_run_covariance
from skfda_lrc._math.autoregression.vector import averaged_vector_fit
from skfda_lrc._math.sums.lag_sums import filter_rows
from skfda_lrc.simulation import FunctionalARMA, paper_processes, run_study

ESTIMATORS = [
    LongRunCovariance(bandwidth=0, prewhiten=True, missing="pairwise"),
    LongRunCovariance(prewhiten=True, missing="pairwise"),
    AdaptiveLongRunCovariance(missing="pairwise"),
]


def lopsided(t, s):
    return 2 * t * (1 - s) ** 2 - s


@pytest.mark.parametrize(
    ("ar", "missing"),
    [([0.9], 0), ([0.7], 0.3), ([0.8], 0.5), ([lopsided], 0.3), ([lopsided, 0.3], 0)],
)
def test_long_series_matches_exact_covariance(ar, missing):
    process = FunctionalARMA(ar, n_points=7)
    X = process.sample(200_000, 0).data_matrix[..., 0]
    X[np.random.default_rng(1).random(len(X)) < missing] = np.nan
    truth = process.long_run_covariance()
    for estimator in ESTIMATORS:
        error = estimator.fit(X).covariance_ - truth
        assert error.norm() < 0.1 * truth.norm(), estimator


def test_isolated_curves_fall_back_on_the_kernel_with_a_warning():
    X = ar1(62, 3)
    X[np.arange(62) % 5 > 1] = np.nan
    with pytest.warns(UserWarning, match="consecutive|apart") as caught:
        adaptive = AdaptiveLongRunCovariance(missing="pairwise").fit(X).covariance_
        plain = long_run_covariance(X, missing="pairwise")
    assert "Too few consecutive" in str(caught[0].message)
    assert_close(adaptive.coefficients, plain.nearest_psd().coefficients)


@pytest.mark.parametrize("n", [5, 20, 37])
def test_filter_matches_convolution(n):
    X = ar1(n, 3)
    weights = np.array([0.2, -1, 0, 0.5, 1])
    expected = np.apply_along_axis(np.correlate, 0, X, weights)
    assert_close(filter_rows(X, weights, np.empty(X.shape)), expected)


def test_vector_fit_matches_model_by_model_average():
    X = ar1(40, 2, phi=0.3)
    n = 40
    lagged = np.hstack([np.vstack([np.zeros((k, 2)), X[:-k]]) for k in (1, 2, 3)])
    expected = []
    for y in X.T:
        # With the noise variance integrated out, y is multivariate t with df -> 0.
        fits = [np.zeros((6, n))]
        weights = [multivariate_t(shape=np.eye(n), df=1e-9).pdf(y)]
        for order in (1, 2, 3):
            for variance in (0.01, 0.1, 1):
                prior = np.repeat([variance / k**2 * (k <= order) for k in (1, 2, 3)], 2)
                shape = np.eye(n) + lagged * prior @ lagged.T
                fits.append(prior[:, None] * lagged.T @ np.linalg.inv(shape))
                share = order**-2 / (1 + 1 / 4 + 1 / 9) / 3
                weights.append(share * multivariate_t(shape=shape, df=1e-9).pdf(y))
        solver = np.average(fits, axis=0, weights=weights)
        expected.append(solver @ y + solver @ (y - lagged @ solver @ y))
    assert_close(
        averaged_vector_fit(X, 3, None).reshape(6, 2), np.transpose(expected), 1e-7
    )


@given(
    st.integers(2, 60),
    st.sampled_from([1, 2, 9, 70, 300]),
    st.sampled_from([-1, -0.9, 0, 0.9, 1, 1.05]),
    st.sampled_from([0, 0, 0.4]),
    st.integers(0, 1000),
)
@pytest.mark.filterwarnings("ignore:No two observed", "ignore:Too few consecutive")
@pytest.mark.filterwarnings(
    "ignore:The series looks non-stationary", "ignore:The estimate is probably"
)
def test_adaptive_estimate_is_finite_and_positive(n, k, phi, missing, seed):
    X = ar1(n, k, phi, seed)
    X[2:][np.random.default_rng(seed).random(n - 2) < missing] = np.nan
    values = AdaptiveLongRunCovariance(missing="pairwise").fit(X).covariance_.eigenvalues
    assert 0 <= values[0] < np.inf
    assert values[0] > 0 or missing
    assert values[-1] >= -1e-12 * values[0]


@pytest.mark.filterwarnings("ignore:The selected bandwidth")
@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("pattern", "least", "most"),
    [
        # Of T terms with a given variance, T Var(mean) is at most T times that.
        pytest.param(np.arange(200), 1, 200, id="trend"),
        # Partial sums that stay bounded have the long-run variance 0.
        pytest.param(np.zeros(200), 0, 0, id="constant"),
        pytest.param((-1) ** np.arange(200), 0, 0.05, id="alternating"),
        # A spike's autocorrelations are only what centring makes, under 1 / T each.
        pytest.param(np.eye(200)[0], 0.99, 1, id="first spike"),
        pytest.param(np.eye(200)[-1], 0.99, 1, id="last spike"),
    ],
)
@pytest.mark.filterwarnings("ignore:The series looks non-stationary")
def test_deterministic_series_against_their_limits(estimator, pattern, least, most):
    X = np.outer(pattern, [1, 2, 0.5]) + np.outer(pattern**2, [0, 1, 0]) + 0.1
    variance = long_run_covariance(X, bandwidth=0).trace()
    assert least * variance <= estimator.fit(X).covariance_.trace() <= most * variance


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_span_of_the_curves_matches_the_whole_space(estimator):
    Z = ar1(60, 21)
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(301, 21)))[0]
    narrow = estimator.fit(FDataBasis(FourierBasis(n_basis=21), Z)).covariance_
    wide = estimator.fit(FDataBasis(FourierBasis(n_basis=301), Z @ rotation.T)).covariance_
    assert_close(wide.coefficients, rotation @ narrow.coefficients @ rotation.T, 1e-8)


def test_adaptive_beats_the_default_on_the_papers_processes():
    estimators = {"default": LongRunCovariance(), "adaptive": AdaptiveLongRunCovariance()}
    study = run_study(
        paper_processes(21), estimators, 300, 40, random_state=0, progress=False
    )
    losses = study.pivot_table("loss", "process", "estimator")
    assert np.log(losses["adaptive"] / losses["default"]).mean() < np.log(0.72)
