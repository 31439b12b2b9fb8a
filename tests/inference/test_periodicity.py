"""The test for a cycle."""

import numpy as np
import pytest
from oracles import ar1
from scipy import stats
from scipy.signal import lfilter

from skfda_lrc import inference


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
@pytest.mark.parametrize("period", [7, 12])
def test_independent_numbers_match_analysis_of_variance(method, period):
    x = np.random.default_rng(0).normal(size=2100) + 0.07 * np.sin(np.arange(2100) % period)
    groups = x.reshape(-1, period).T
    result = inference.periodicity_test(x[:, None], period, method=method)
    assert result.statistic == pytest.approx(2100 * groups.mean(axis=1).var())
    assert result.pvalue == pytest.approx(stats.f_oneway(*groups).pvalue, abs=0.06)


def test_dependence_near_the_period_is_no_cycle():
    shocks = np.random.default_rng(0).normal(size=(80, 200, 3))
    samples = lfilter([1], [1, -1.4 * np.cos(2 * np.pi / 7), 0.49], shocks, axis=1)
    found = [inference.periodicity_test(X, n_simulations=19).pvalue for X in samples]
    assert np.mean(np.array(found) <= 0.05) < 0.13


@pytest.mark.parametrize("period", [7, 30.4])
def test_cycle_is_found_across_missing_curves(period):
    X = ar1(300, 4) + np.cos(2 * np.pi * np.arange(300) / period)[:, None]
    X[np.random.default_rng(0).random(300) < 0.2] = np.nan
    result = inference.periodicity_test(X, period, missing="pairwise", n_simulations=199)
    assert result.pvalue == 0.005


@pytest.mark.parametrize(
    ("X", "period", "message"),
    [
        (ar1(50, 2), 26, "too long"),
        (ar1(50, 2), 1, "period"),
        (np.arange(70)[:, None] % 7, 7, "no noise"),
    ],
)
def test_misuse_is_refused(X, period, message):
    with pytest.raises(ValueError, match=message):
        inference.periodicity_test(X, period)


@pytest.mark.parametrize(("n", "period"), [(730, 365.25), (104, 52.18)])
def test_exactly_two_years_are_enough(n, period):
    X = ar1(n, 3)
    wave = 3 * np.sin(2 * np.pi * np.arange(n) / period)[:, None]
    assert inference.periodicity_test(X, period, n_simulations=99).pvalue > 0.05
    assert inference.periodicity_test(X + wave, period, n_simulations=99).pvalue <= 0.05


def test_the_limit_law_holds_its_level_for_a_period_that_fits_three_times():
    pvalues = [
        inference.periodicity_test(ar1(2200, 1, 0.7, s), 730).pvalue for s in range(200)
    ]
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.08
