"""The resampler, apart from any statistic."""

import numpy as np
import pytest
from lifelike import SHAPES, Relay
from oracles import ar1, assert_close, relative_error
from scipy.signal import lfilter
from statsmodels.regression.linear_model import burg as statsmodels_burg

from skfda_lrc._math.autoregression import burg
from skfda_lrc._math.autoregression.cross_lags import CrossLags
from skfda_lrc._math.autoregression.sieve import Sieve
from skfda_lrc._math.least_squares import polynomials


def fitted(X, seed=0, **options):
    constant = polynomials(np.arange(len(X)), 0)
    return Sieve.fit(X, constant, np.random.default_rng(seed), **options)


def drawn(sieve, count, seed=0):
    return np.concatenate(
        list(sieve.replicates(count, np.random.default_rng(seed))), axis=2
    )


def test_burg_matches_statsmodels_and_its_errors_match_the_filter():
    x = ar1(80, 1).T
    partials = burg.partial_autocorrelations(x, 3)
    a = statsmodels_burg(x[0], 3, demean=False)[0]
    assert_close(burg.coefficients(partials)[:, 0], a)
    assert_close(burg.innovations(x, partials)[0, 3:], lfilter([1, *-a], 1, x[0])[3:])


def test_replicates_are_the_residuals_with_random_signs_run_through_the_model():
    shocks = np.random.default_rng(0).normal(size=(300, 3)) * [3, 2, 1]
    sieve = fitted(lfilter([1], [1, -0.9, 0.5], shocks, axis=0))
    order = len(sieve.partials)
    batch = drawn(sieve, 40)
    for a, series, residuals in zip(
        burg.coefficients(sieve.partials).T, batch, sieve.residuals, strict=True
    ):
        found = lfilter([1, *-a], 1, series, axis=0)[order:]
        assert_close(
            np.abs(found), np.abs(residuals[order:, None]).repeat(40, axis=1), 1e-5
        )
        assert np.mean(found * residuals[order:, None] > 0) == pytest.approx(0.5, abs=0.02)
    np.testing.assert_array_equal(batch, drawn(sieve, 40))
    assert not np.array_equal(batch, drawn(sieve, 40, seed=1))


@pytest.mark.parametrize("signs", [1, -1])
def test_replicates_stay_bounded_when_roots_crowd_the_unit_circle(signs):
    partials = 0.9 * signs * np.array([[1.0, -1] * 6]).T
    batch = drawn(Sieve(np.eye(1), partials, np.ones((1, 1000))), 200)
    # From rest, the variance rises towards that of the shocks over prod(1 - k^2).
    assert 0 < np.mean(batch[:, -1].astype(float) ** 2) * np.prod(1 - partials**2) < 1.3


def test_correction_removes_the_bias_of_a_short_series():
    # Uncorrected, the mean is about 0.7 - (1 + 4 x 0.7) / 40 = 0.6.
    found = [fitted(ar1(40, 1, 0.7, seed), seed).partials[0, 0] for seed in range(200)]
    assert np.mean(found) == pytest.approx(0.7, abs=0.03)


@pytest.mark.parametrize(
    ("rough", "pointwise", "count"), [(0, False, 12), (0, True, 63), (1, False, 63)]
)
def test_many_components_keep_their_total_variance(rough, pointwise, count):
    X = np.random.default_rng(0).normal(size=(400, 100))
    X = X if rough else X.cumsum(axis=1)
    sieve = fitted(X, pointwise=pointwise)
    curves = sieve.loadings.T @ drawn(sieve, 20).reshape(count, -1)
    assert np.sum(curves**2) / 8000 == pytest.approx(X.var(axis=0).sum(), rel=0.03)


def test_cross_lags_match_least_squares_on_the_true_terms():
    u = np.random.default_rng(0).normal(size=(3, 400))
    u[2, 3:] += 0.8 * u[0, :-3]
    model, residuals = CrossLags.fit(u)
    slope = u[2, 3:] @ u[0, :-3] / (u[0, :-3] @ u[0, :-3])
    assert model.members.tolist() == [0, 2]
    assert_close(model.matrix, [[0] * 6, [slope] + [0] * 5])
    driven = residuals[..., None].copy()
    model.drive(driven)
    assert_close(driven[..., 0], u)


def test_unrelated_scores_get_no_cross_lags():
    samples = np.random.default_rng(0).normal(size=(50, 5, 200))
    assert np.mean([CrossLags.fit(u)[0] is None for u in samples]) > 0.85


def test_replicates_have_the_long_run_covariance_of_a_shock_that_passes_through_shapes():
    process = Relay(SHAPES[:4] * np.arange(1, 5)[:, None])
    sieve = fitted(process.draw(2000, np.random.default_rng(0)))
    sums = sieve.loadings.T @ drawn(sieve, 1000).sum(axis=1)
    assert relative_error(sums @ sums.T / 2e6, process.truth()) < 0.2


def test_explosive_cross_lags_are_made_stable():
    u = np.random.default_rng(0).normal(size=(2, 100))
    for t in range(1, 100):
        u[:, t] += 1.05 * np.array([u[1, t - 1], -u[0, t - 1]])
    impulse = np.zeros((2, 500, 1))
    impulse[0, 0] = 1
    CrossLags.fit(u)[0].drive(impulse)
    assert np.abs(impulse[:, -1]).max() < 1e-6


def test_the_bound_on_persistence_matches_the_variance_ratio_of_an_ar1():
    sieve = Sieve(np.eye(2), np.array([[0.7, 0.5], [0.6, 0.1]]), np.ones((2, 50)))
    partials = sieve.no_more_persistent_than(0.8).partials
    assert_close(partials[:, 1], [0.5, 0.1])
    response = lfilter([1], [1, *-burg.coefficients(partials)[:, 0]], np.eye(1, 500)[0])
    assert response.sum() ** 2 / (response @ response) == pytest.approx(1.8 / 0.2)
