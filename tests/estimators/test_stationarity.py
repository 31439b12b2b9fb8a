"""The warning that a series wanders."""

import warnings

import numpy as np
import pytest
from oracles import ar1

import skfda_lrc as lrc

WALK = np.random.default_rng(0).normal(size=(500, 10)).cumsum(axis=0)


def warns(X):
    with warnings.catch_warnings(record=True, action="always") as caught:
        lrc.long_run_covariance(X)
    return any("non-stationary" in str(warning.message) for warning in caught)


def test_walks_warn_and_persistent_series_do_not():
    assert np.mean([warns(ar1(500, 1, 1, seed)) for seed in range(200)]) >= 0.9
    assert np.mean([warns(ar1(200, 1, 0.8, seed)) for seed in range(200)]) <= 0.01


@pytest.mark.parametrize(
    "fit",
    [
        lrc.long_run_covariance,
        lrc.LongRunCovariance(bandwidth=5).fit,
        lrc.AdaptiveLongRunCovariance().fit,
        lrc.LongRunFPCA().fit,
        lrc.DynamicFPCA(bandwidth=5).fit,
        lrc.spectral_density,
    ],
)
def test_every_estimator_warns_once_and_its_remedy_works(fit):
    trend = ar1(500, 10) + np.linspace(0, 9, 500)[:, None]
    for X in (WALK, trend):
        with pytest.warns(
            UserWarning, match="non-stationary.*difference.*decompose"
        ) as caught:
            fit(X)
        assert [warning.filename for warning in caught] == [__file__]
    fit(lrc.difference(WALK))
    fit(lrc.seasonal_decompose(trend).resid)


@pytest.mark.parametrize("noise", [0, 1])
def test_an_outlier_anywhere_is_no_trend(noise):
    spikes = 1e4 * np.eye(300)[::13, :, None]
    assert not any(warns(0.1 + noise * ar1(300, 2) + spike) for spike in spikes)


def test_ordinary_covariance_and_tests_of_stability_do_not_warn():
    assert lrc.long_run_covariance(WALK, bandwidth=0).trace() > 0
    assert lrc.inference.stationarity_test(WALK, n_simulations=19).pvalue == 0.05


def test_short_walks_warn_and_short_stationary_series_do_not():
    walks = np.random.default_rng(0).normal(size=(100, 80, 1)).cumsum(axis=1)
    assert np.mean([warns(X) for X in walks]) >= 0.7
    assert np.mean([warns(ar1(80, 1, 0.7, seed)) for seed in range(100)]) <= 0.05
