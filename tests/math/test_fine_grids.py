"""The routes for curves with many points, against the plain ones."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close, gamma
from scipy.integrate import simpson
from skfda import FDataGrid
from skfda.misc.operators import LinearDifferentialOperator
from skfda.misc.regularization import L2Regularization

from skfda_lrc import (
    CurveForecaster,
    CurveSmoother,
    DynamicFPCA,
    LongRunFPCA,
    long_run_covariance,
    spectral_density,
)
from skfda_lrc._decomposition import penalties
from skfda_lrc._forecasting import paths
from skfda_lrc._functional.quadrature import simpson_weights
from skfda_lrc._math.spectra import bandwidth

pytestmark = pytest.mark.filterwarnings("ignore:FinDiff is deprecated")


def walks(n_curves, n_points):
    return ar1(n_curves, n_points).cumsum(axis=1) / np.sqrt(n_points)


@pytest.mark.parametrize(
    "X",
    [walks(200, 130), np.random.default_rng(0).normal(size=(200, 130))],
    ids=["smooth", "noise"],
)
def test_dynamic_shares_match_whole_decompositions(X):
    frequencies = np.linspace(0, np.pi, 25)
    terms = np.array([(1 - lag / 5) * gamma(X, lag) for lag in range(5)])
    terms[0] /= 2
    halves = np.tensordot(np.exp(1j * np.outer(frequencies, range(5))), terms, 1)
    values = np.trapezoid(np.linalg.eigvalsh(halves + halves.conj().mT), axis=0)[::-1]
    model = DynamicFPCA(3, n_lags=2, bandwidth=5, quadrature="uniform").fit(X)
    assert model.explained_variance_ratio_ == pytest.approx(values[:3] / values.sum(), 2e-3)


def test_bandwidth_from_inner_products_is_that_from_lags(monkeypatch):
    X = walks(200, 130)
    found = spectral_density(X).bandwidth
    monkeypatch.setattr(bandwidth, "FEW_POINTS", 1000)
    assert found == pytest.approx(spectral_density(X).bandwidth)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 10, 11])
def test_simpson_weights_match_scipy(count):
    points = np.sort(np.random.default_rng(count).random(count))
    assert_close(simpson_weights(points), simpson(np.eye(count), x=points))


@pytest.mark.parametrize(
    "regularization",
    ["auto", L2Regularization(LinearDifferentialOperator(1), regularization_parameter=1)],
)
def test_banded_penalty_matches_the_full_matrix(regularization, monkeypatch):
    noise = np.random.default_rng(1).normal(size=(60, 230))
    X = FDataGrid(walks(60, 230) + noise, np.linspace(1, 2, 230) ** 2)
    banded = LongRunFPCA(3, regularization=regularization).fit(X)
    monkeypatch.setattr(penalties, "_FINE", 1000)
    full = LongRunFPCA(3, regularization=regularization).fit(X)
    assert_close(banded.components_.data_matrix, full.components_.data_matrix, 1e-6)


def test_a_penalty_that_needs_a_huge_matrix_is_refused():
    X = FDataGrid(ar1(20, 3001), np.r_[:1500, 1520:3021])
    with pytest.raises(ValueError, match="at most 3,000"):
        LongRunFPCA(regularization="auto").fit(X)


def test_intervals_within_the_span_are_those_of_the_whole_space(monkeypatch):
    model = CurveForecaster().fit(walks(40, 200))
    narrow = model.forecast(3).upper.data_matrix
    monkeypatch.setattr(paths, "_NARROW", 0)
    assert_close(narrow, model.forecast(3).upper.data_matrix)


def test_a_binned_table_keeps_a_sharp_opening_peak():
    rng = np.random.default_rng(0)
    minutes = np.arange(1440)
    whole = walks(120, 1440) + np.outer(rng.normal(5, 2, 120), np.exp(-minutes / 3))
    table = pd.DataFrame(whole + rng.normal(0, 0.2, whole.shape))
    table = table.mask(rng.random(whole.shape) < 0.05)
    smoother = CurveSmoother()
    errors = smoother.fit_transform(table)(minutes[:10])[..., 0] - whole[:, :10]
    assert smoother._fitted.fits[0].bins is not None
    assert np.sqrt(np.mean(errors**2)) < 0.2
    found = long_run_covariance(table, bandwidth=4, missing="smooth").eigenvalues[:3]
    expected = long_run_covariance(pd.DataFrame(whole), bandwidth=4).eigenvalues[:3]
    assert found == pytest.approx(expected, rel=0.02)


def test_detail_that_no_spline_can_follow_draws_a_warning():
    rng = np.random.default_rng(0)
    pulses = 5 * (np.arange(900) % 15 == 0)
    table = pd.DataFrame(rng.normal(size=(12, 1)) + rng.normal(pulses, 0.1, (12, 900)))
    table.iloc[3, 10] = np.nan
    with pytest.warns(UserWarning, match="finer detail"):
        CurveSmoother(progress=False).fit(table)
