"""Smoothed curves in scikit-fda's own methods."""

import operator
import pickle
from itertools import product

import numpy as np
import pytest
from oracles import adaptive_gram, assert_close
from skfda import FDataBasis, FDataGrid
from skfda.exploratory.depth import ModifiedBandDepth
from skfda.inference.hotelling import hotelling_t2
from skfda.misc.operators import LinearDifferentialOperator
from skfda.misc.regularization import L2Regularization
from skfda.ml.clustering import KMeans
from skfda.ml.regression import LinearRegression
from skfda.preprocessing.dim_reduction import FPCA

from skfda_lrc import CurveSmoother, long_run_covariance
from skfda_lrc.datasets import load_el_nino

HOURS = np.arange(1.0, 25)
FINE = np.linspace(0, 24, 241)
RNG = np.random.default_rng(0)
WALKS = RNG.normal(size=(300, 24)).cumsum(axis=1)
SMOOTH = CurveSmoother().fit_transform(FDataGrid(WALKS, HOURS, domain_range=(0, 24)))


def test_default_basis_has_a_function_for_each_point():
    assert_close(SMOOTH.coefficients, SMOOTH(HOURS)[..., 0])
    assert_close(SMOOTH.basis.gram_matrix(), adaptive_gram(SMOOTH.basis), 1e-7)
    slopes = (SMOOTH(HOURS[:-1] + 1e-6) - SMOOTH(HOURS[:-1] - 1e-6)) / 2e-6
    assert_close(SMOOTH.derivative()(HOURS[:-1]), slopes, 1e-5)


def test_fits_on_one_grid_share_their_basis():
    other = CurveSmoother().fit_transform(
        FDataGrid(WALKS[:50], HOURS, domain_range=(0, 24))
    )
    assert len(SMOOTH.concatenate(other)) == 350


def test_hour_ending_lines_go_on_through_the_first_hour():
    levels, slopes = RNG.normal(size=(2, 100, 1))
    lines = FDataGrid(levels + slopes * HOURS, HOURS, domain_range=(0, 24))
    assert_close(CurveSmoother().fit_transform(lines)(0)[..., 0], levels, 1e-3)


@pytest.mark.parametrize("penalty", [None, L2Regularization(regularization_parameter=0.1)])
def test_regression_finds_a_known_coefficient(penalty):
    y = np.trapezoid(SMOOTH(FINE)[..., 0], FINE) + 0.1 * RNG.normal(size=300)
    slope = LinearRegression(regularization=penalty).fit(SMOOTH, y).coef_[0]
    assert np.abs(slope(HOURS) - 1).max() < 0.3


def test_fpca_matches_the_covariance_at_lag_zero():
    expected = long_run_covariance(SMOOTH, bandwidth=0).eigenvalues[:3] * 300 / 299
    assert_close(FPCA(3).fit(SMOOTH).explained_variance_, expected, 1e-8)


def test_hotellings_statistic_matches_that_of_the_values():
    assert SMOOTH.basis.gram_matrix().min() < 0
    first = SMOOTH.coefficients[:150]
    second = SMOOTH.coefficients[150:]
    shift = first.mean(axis=0) - second.mean(axis=0)
    pooled = (np.cov(first.T) + np.cov(second.T)) / 2
    expected = 75 * shift @ np.linalg.solve(pooled, shift)
    assert_close(hotelling_t2(SMOOTH[:150], SMOOTH[150:]), expected, 1e-6)


def test_gram_matrix_is_otherwise_a_plain_array():
    gram = SMOOTH.basis.gram_matrix()
    plain = np.array(gram)
    assert_close(np.sqrt(gram) @ np.sqrt(gram), plain)
    assert_close(np.sqrt(np.diag(gram)) ** 2, np.diag(plain))
    assert type(gram @ gram) is type(pickle.loads(pickle.dumps(gram))) is np.ndarray
    gram += 1
    assert_close(gram, plain + 1)


@pytest.mark.parametrize("weights", [[0, 0, 1], [2, 0.5, 1]])
def test_penalty_matches_a_fine_sum(weights):
    linear = LinearDifferentialOperator(weights=weights)
    values = linear(SMOOTH.basis)((np.arange(24_000) + 0.5) / 1000)[..., 0]
    found = L2Regularization(linear).penalty_matrix(SMOOTH.basis)
    assert_close(found, values @ values.T / 1000, 1e-5)


def test_clustering_and_depth_see_the_groups():
    groups = np.arange(60) % 2
    curves = CurveSmoother().fit_transform(WALKS[:60] + 30 * groups[:, None]).to_grid()
    labels = KMeans(random_state=0).fit_predict(curves)
    assert (labels == groups).all() or (labels != groups).all()
    depths = ModifiedBandDepth()(curves[:1], distribution=curves[::2])
    assert depths > ModifiedBandDepth()(curves[1], distribution=curves[::2])


@pytest.mark.parametrize("operation", [operator.add, operator.sub])
def test_arithmetic_matches_that_of_plain_curves(operation):
    smooth = CurveSmoother().fit_transform(load_el_nino())
    plain = FDataBasis(smooth.basis, smooth.coefficients, sample_names=smooth.sample_names)
    forms = [part for X in (smooth, plain) for part in (X, X.mean(), X[3])]
    for left, right in product(forms, forms):
        result = operation(left, right)
        assert_close(result.coefficients, operation(left.coefficients, right.coefficients))
        assert result.sample_names == max(left, right, key=len).sample_names
