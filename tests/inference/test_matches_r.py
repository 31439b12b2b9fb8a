"""Test statistics against those that five R packages gave for the El Niño curves."""

import pytest

from skfda_lrc import LongRunCovariance, inference
from skfda_lrc.datasets import load_el_nino

X = load_el_nino().data_matrix[..., 0]
UNIFORM = LongRunCovariance(quadrature="uniform")


def exactly(value):
    return pytest.approx(value, rel=1e-10)


def test_stationarity_matches_ftsa():
    assert inference.stationarity_test(X, estimator=UNIFORM).statistic == exactly(
        0.427043315336233
    )


def test_kpss_matches_stfts():
    result = inference.stationarity_test(X[:12], trend=True, estimator=UNIFORM)
    assert result.statistic == exactly(0.0651818074800714)


def test_change_matches_fchange():
    result = inference.change_point_test(X, estimator=UNIFORM)
    assert 12 * result.statistic == exactly(15.2754526964814)
    assert result.index == 32


def test_white_noise_matches_wwntests():
    result = inference.white_noise_test(X, 10, quadrature="uniform")
    assert result.statistic == exactly(14.7456185360741)


def test_autocorrelation_matches_ftsa():
    values = inference.autocorrelation(X, 3, quadrature="uniform").values
    assert values == exactly([0.216638911714231, 0.156674208500729, 0.135961768875842])


def test_autocorrelation_matches_fdaacf():
    values = inference.autocorrelation(X, 3).values
    assert values == exactly([0.194602789776833, 0.157558559930711, 0.141305965346929])
