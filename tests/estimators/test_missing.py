"""Wholly missing curves."""

import numpy as np
import pytest
from oracles import (
    WEIGHTS,
    ar1,
    assert_close,
    gamma,
    lag_loop,
    plug_in,
    relative_error,
    trapezoid_gram,
)

from skfda_lrc import LongRunCovariance, autocovariance, long_run_covariance


def with_gaps(X, share=0.3):
    gaps = np.random.default_rng(1).random(len(X)) < share
    return np.where(gaps[:, None], np.nan, X)


@pytest.mark.parametrize("kernel", WEIGHTS)
@pytest.mark.parametrize("n_points", [4, 300])
def test_matches_lag_loop(kernel, n_points):
    X = with_gaps(ar1(40, n_points) + 5)
    X[[0, -1]] = np.nan
    C = long_run_covariance(X, kernel, 5.5, missing="pairwise")
    assert_close(C.coefficients, lag_loop(X, WEIGHTS[kernel], 5.5))


def test_bandwidth_mean_and_autocovariance_match_definition():
    X = with_gaps(ar1(200, 4))
    fitted = LongRunCovariance(missing="pairwise").fit(X)
    expected = plug_in(X, trapezoid_gram(np.linspace(0, 1, 4)))
    assert fitted.bandwidth_ == pytest.approx(expected, rel=1e-10)
    assert_close(fitted.location_.data_matrix.ravel(), np.nanmean(X, axis=0))
    assert_close(autocovariance(X, 2, missing="pairwise").coefficients, gamma(X, 2))


def test_recovers_the_complete_series_where_dropping_does_not():
    X = ar1(50_000, 5)
    gappy = with_gaps(X)
    whole = long_run_covariance(X).coefficients
    pairwise = long_run_covariance(gappy, missing="pairwise")
    dropped = long_run_covariance(gappy[~np.isnan(gappy[:, 0])])
    assert relative_error(pairwise.coefficients, whole) < 0.05
    assert relative_error(dropped.coefficients, whole) > 0.15


def test_lags_without_pairs_are_reported():
    X = ar1(60, 3)
    X[1::2] = np.nan
    with pytest.warns(UserWarning, match="No two observed curves are 1"):
        C = long_run_covariance(X, bandwidth=4, missing="pairwise")
    assert_close(C.coefficients, lag_loop(X, WEIGHTS["bartlett"], 4))
    with pytest.raises(ValueError, match="No two observed curves are 1 apart"):
        autocovariance(X, 1, missing="pairwise")


def test_partly_missing_or_too_few_curves_are_still_refused():
    X = ar1(5, 3)
    X[1:] = np.nan
    with pytest.raises(ValueError, match="at least 2 curves"):
        long_run_covariance(X, missing="pairwise")
    X[2, 0] = 1
    with pytest.raises(ValueError, match="Curve 2 has missing values"):
        long_run_covariance(X, missing="pairwise")
