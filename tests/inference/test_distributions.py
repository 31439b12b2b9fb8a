"""Null laws against closed forms, published points and plain simulation."""

import numpy as np
import pytest
from scipy import special, stats

from skfda_lrc.inference._distributions import chi_square
from skfda_lrc.inference._distributions.break_date import argmax_quantile
from skfda_lrc.inference._distributions.chi_square import bridge_terms, quantile, tail
from skfda_lrc.inference._distributions.lag_products import LagDistributions
from skfda_lrc.inference._distributions.suprema import bridge_suprema, gaussian_suprema


@pytest.mark.parametrize("df", [1, 2, 7, 300, 20_000])
@pytest.mark.parametrize("p", [1 - 1e-9, 0.999, 0.6, 0.5, 0.31, 0.05, 1e-4, 1e-40])
def test_equal_weights_match_chi_square(df, p):
    x = 1e-20 * stats.chi2.isf(p, df)
    assert tail(x, np.full(df, 1e-20)) == pytest.approx(p, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    "weights", [[1, 0.5, 0.1], [1, 1e-3, 1e-4, 1e-9], 0.3 ** np.arange(25)]
)
def test_doubled_weights_match_sum_of_exponentials(weights):
    w = np.array(weights, dtype=float)
    shares = [np.prod(a / (a - np.delete(w, j))) for j, a in enumerate(w)]
    for x in np.geomspace(1e-6, 60, 30):
        assert tail(x, np.repeat(w, 2)) == pytest.approx(
            shares @ np.exp(-x / w / 2), abs=1e-8
        )


def test_extreme_arguments_and_quantile():
    weights = np.array([2.0, 0, -1e-17])
    assert [tail(x, weights) for x in (0, 1e-90, 1e3 * 9, 1e200)] == [1, 1, 0, 0]
    assert quantile(0.95, weights) == pytest.approx(2 * stats.chi2.ppf(0.95, 1))


@pytest.mark.parametrize("x", [0.01, 0.05, 0.2, 0.461, 1.5])
def test_bridge_integral_matches_anderson_darling_series(x):
    j = np.arange(30)
    z = (4 * j + 1) ** 2 / (16 * x)
    terms = (
        np.abs(special.binom(-0.5, j))
        * np.sqrt(4 * j + 1)
        * np.exp(-z)
        * special.kv(0.25, z)
    )
    assert tail(x, *bridge_terms(False)) == pytest.approx(
        1 - terms.sum() / np.pi / x**0.5, abs=1e-7
    )


def test_second_level_bridge_matches_its_discretised_covariance():
    n = 1000
    design = np.vander(np.linspace(-1, 1, n), 2)
    sums = np.cumsum(np.eye(n) - design @ np.linalg.pinv(design), axis=0) / n
    weights = np.linalg.eigvalsh(sums @ sums.T)
    for x in (0.03, 0.148):
        assert tail(x, *bridge_terms(True)) == pytest.approx(tail(x, weights), abs=2e-5)
    assert tail(0.148, *bridge_terms(True)) == pytest.approx(0.05, abs=5e-4)


def test_bridge_supremum_matches_kolmogorov():
    suprema = bridge_suprema(np.array([3.0]), 10**8, 20_000, np.random.default_rng(0))
    assert stats.kstest(np.sqrt(suprema / 3), stats.kstwobign.cdf).statistic < 0.015


@pytest.mark.parametrize("values", [np.ones(30), 1 / np.arange(1, 31)])
def test_many_bridges_match_plain_simulation(values):
    steps = np.random.default_rng(1).normal(size=(3000, 150, 30))
    sums = np.cumsum(steps - steps.mean(axis=1, keepdims=True), axis=1)
    plain = (sums**2 @ values).max(axis=1) / 150
    critical = np.quantile(bridge_suprema(values, 150, 4999, 0), 0.95)
    assert np.mean(plain > critical) == pytest.approx(0.05, abs=0.015)


def test_gaussian_supremum_matches_independent_maximum():
    suprema = gaussian_suprema(np.eye(600), 2000, 0)
    assert stats.kstest(suprema, lambda x: stats.halfnorm.cdf(x) ** 600).pvalue > 0.01


def test_symmetric_argmax_matches_published_quantiles():
    found = [argmax_quantile(p, 0.5) for p in (0.025, 0.5, 0.95)]
    assert found == pytest.approx([-11.03, 0, 7.69], abs=0.005)


def test_skewed_argmax_matches_random_walk():
    x = np.arange(1, 4001) * 0.05
    left, right = (
        np.random.default_rng(0).normal(0, 0.05**0.5, (2, 2000, 4000)).cumsum(axis=2)
    )
    argmax = np.r_[-x, x][np.hstack([left - 0.8 * x, right - 0.2 * x]).argmax(axis=1)]
    for p in (0.05, 0.5, 0.9):
        assert np.mean(argmax < argmax_quantile(p, 0.2)) == pytest.approx(p, abs=0.025)


@pytest.mark.parametrize("length", [400, 4000])
def test_lags_are_as_correlated_as_in_the_volatile_stretch_alone(length):
    rows = np.random.default_rng(0).choice([-1.0, 1.0], size=(4000, 1))
    rows[length:] *= 1e-3
    lags = np.arange(1, 4)
    laws = LagDistributions.of(rows, rows.T @ rows / 4000, lags, 4000.0 - lags, 4000)
    assert laws.correlation == pytest.approx(2 / length, rel=0.01)


def test_studentised_tail_of_equal_weights_is_that_of_the_f_distribution():
    found = chi_square.studentised_tail(20.0, np.full(3, 1.5), 2.0, 4)
    assert found == pytest.approx(stats.f.sf(20 / 9, 6, 24), rel=1e-5)
