"""The formulas of inference, against definitions, closed forms and simulation."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from scipy import stats

from skfda_lrc import inference
from skfda_lrc.inference._distributions import lag_products, tube
from skfda_lrc.inference._distributions.break_date import argmax_quantile
from skfda_lrc.inference._null import simulated_pvalue
from skfda_lrc.inference._statistics import segmentation


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def growing(factor):
    """Curves whose size is multiplied from position 120 on."""
    X = normal(200, 3) * [2, 1, 0.5]
    X[120:] *= factor
    return X


def covariance_change(X, level=0.95):
    return inference.covariance_change_test(X, level, n_simulations=199)


def test_a_covariance_change_follows_bonferronis_rule():
    X = growing(1.3)
    result = covariance_change(X)
    pvalues = {"size": result.size_pvalue, "shape": result.shape_pvalue}
    kind = min(pvalues, key=pvalues.get)
    least = pvalues[kind]
    assert 1.1 * least < max(pvalues.values())
    assert result.pvalue == pytest.approx(2 * least)
    assert covariance_change(X, 1 - 1.9 * least).changed == "nothing"
    assert covariance_change(X, 1 - 2.1 * least).changed == kind


def test_the_interval_of_a_covariance_change_lies_closely_round_the_true_date():
    days = pd.date_range("2020", periods=200)
    result = covariance_change(pd.DataFrame(growing(3), days))
    first, last = result.interval_labels
    assert days[100] < first <= days[120] <= last < days[140]
    assert first <= result.label <= last


def test_the_variance_ratio_matches_numpy():
    X = growing(3)
    result = covariance_change(X)
    before = np.trapezoid(X[: result.index].var(axis=0))
    after = np.trapezoid(X[result.index :].var(axis=0))
    ratio = result.summary()["variance ratio"].item()
    assert ratio == pytest.approx(after / before, rel=0.05)


def test_regression_pvalues_are_uniform_for_noise_in_many_directions():
    covariates = pd.DataFrame({"x": normal(120, seed=100)})
    model = inference.LongRunRegression()
    pvalues = [
        model.fit(covariates, normal(120, 8, seed=seed)).test("x").pvalue
        for seed in range(60)
    ]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


@pytest.mark.parametrize("freedom", [8, np.inf])
def test_a_band_for_independent_points_is_bonferronis(freedom):
    critical = tube.critical_value(np.eye(10)[..., np.newaxis], freedom, 0.95)
    assert critical == pytest.approx(stats.t.isf(0.025 / 10, freedom))


def test_a_simulated_pvalue_is_the_rank_among_the_draws():
    values = normal(20)
    pvalues = [simulated_pvalue(x, np.delete(values, k)) for k, x in enumerate(values)]
    assert_close(pvalues, stats.rankdata(-values) / 20)


def test_an_early_break_date_tends_to_the_argmax_of_one_drifting_brownian_motion():
    drift = 1e-4
    root = drift * np.sqrt(argmax_quantile(0.95, drift))
    tail = 2 * ((1 + root**2) * stats.norm.sf(root) - root * stats.norm.pdf(root))
    assert tail == pytest.approx(0.05, rel=1e-3)


def test_the_correlation_between_lags_has_its_closed_form_for_constant_volatility():
    n = 1000
    lags = np.arange(1, 6)
    rows = np.sign(normal(n, 3)) * [2, 1, 1]
    ordinary = np.diag([4.0, 1, 1])
    shares = np.array([4, 1, 1]) / 6
    found = lag_products.LagDistributions.of(rows, ordinary, lags, n - lags, n)
    expected = 2 * np.sum(shares**4) / (n * np.sum(shares**2) ** 2)
    assert found.correlation == pytest.approx(expected, rel=0.01)


def test_sampled_lag_moments_of_a_scalar_series_match_the_sum_over_all_pairs():
    x = np.random.default_rng(0).standard_t(3, 1000)
    masses = (x[:-1] * x[1:]) ** 2
    others = np.sum(np.outer(masses, masses)) - masses @ masses
    found = lag_products._moments(x[:, np.newaxis], x**2, masses, 1)
    assert found == pytest.approx((masses.sum(), np.sqrt(others) / masses.sum()))


@pytest.mark.parametrize("unit", [1e-6, 1])
def test_eigenvalues_of_white_noise_with_gaps_are_its_variances(unit):
    X = normal(6000, 2) * [3 * unit, unit]
    X[normal(6000, seed=1) > 0] = np.nan
    bands = inference.eigenfunction_bands(
        X, 2, 0.99, quadrature="uniform", missing="pairwise", n_simulations=199
    )
    variances = np.array([9, 1]) / 2
    lower, upper = bands.eigenvalue_intervals.T / unit**2
    assert bands.eigenvalues / unit**2 == pytest.approx(variances, rel=0.3)
    assert (lower < variances).all()
    assert (variances < upper).all()


def test_a_claimed_mean_is_the_same_as_subtracting_it_from_sparse_readings():
    X = ar1(60, 6)
    X[normal(60, 6, seed=1) > 1] = np.nan
    options = {"missing": "smooth", "method": "asymptotic"}
    shifted = inference.mean_test(X + 5, 5, **options)
    plain = inference.mean_test(X, 0, **options)
    assert shifted.statistic == pytest.approx(plain.statistic, rel=1e-4)


def test_curves_that_differ_by_a_few_roundings_count_as_constant():
    X = 1e6 + np.spacing(1e6) * np.random.default_rng(0).integers(-3, 4, (400, 3))
    with pytest.raises(ValueError, match="constant in time"):
        inference.mean_test(X, 1e6)


def test_seeded_intervals_match_their_definition():
    expected = [
        (start, start + length)
        for length in (96, 48, 24, 12)
        for start in range(0, 96 - length + 1, length // 2)
    ]
    assert list(segmentation.intervals(96)) == expected


def test_the_table_of_eigenfunctions_matches_their_values():
    X = normal(600, 4) * [9, 3, 1, 0.3]
    bands = inference.eigenfunction_bands(X, 2, n_simulations=199)
    table = bands.summary().reset_index()
    assert table["component"].tolist() == [1] * 4 + [2] * 4
    assert_close(table["eigenfunction"], bands.eigenfunctions.data_matrix.ravel())
