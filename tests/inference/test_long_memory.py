"""Long memory, weights in tests, and the warnings of too large or spurious results."""

import warnings

import numpy as np
import pytest
from memory_cases import arfima, correlations
from oracles import ar1, assert_close
from scipy import stats
from scipy.fft import dct
from skfda import FDataGrid

from skfda_lrc import (
    AdaptiveLongRunCovariance,
    LongRunCovariance,
    LongRunFPCA,
    difference,
    inference,
    long_run_covariance,
    seasonal_decompose,
)
from skfda_lrc._math.memory import fractional_variances
from skfda_lrc.datasets import load_el_nino
from skfda_lrc.exceptions import AccuracyWarning, StationarityWarning

may_wander = pytest.mark.filterwarnings("ignore:The memory d")


def test_d_matches_a_grid_search_of_the_objective():
    X = load_el_nino()
    scores = LongRunFPCA(1).fit_transform(X)[:, 0]
    j = np.arange(1, 16)
    heights = np.abs(np.exp(2j * np.pi * np.outer(j, range(61)) / 61) @ scores) ** 2
    d = np.linspace(-0.5, 0.5, 10001)
    objective = (
        np.log(np.mean(j ** (2 * d[:, None]) * heights, 1)) - 2 * d * np.log(j).mean()
    )
    result = inference.long_memory(X, 15)
    assert result.d == pytest.approx(d[objective.argmin()], abs=1e-4)
    assert np.ptp(result.interval) == pytest.approx(1.96 / np.log(j).std() / 15**0.5, 1e-3)


@pytest.mark.parametrize(
    ("order", "words"),
    [(-2, "too many"), (-1, "too many differences"), (1, "no stat"), (2, "no stat")],
)
def test_sums_and_differences_move_d_by_one(order, words):
    X = arfima(np.random.default_rng(0), 1000)
    X = np.diff(X, -order, axis=0) if order < 0 else X.cumsum(0)
    X = X.cumsum(0) if order == 2 else X
    result = inference.long_memory(X, 100)
    assert result.d == pytest.approx(order, abs=0.15)
    assert words in result.summary()["conclusion"].item()


def test_gaps_do_not_hide_a_random_walk():
    rng = np.random.default_rng(0)
    X = arfima(rng, 600).cumsum(0)
    X[rng.random(600) < 0.3] = np.nan
    assert inference.long_memory(X, missing="pairwise").interval[0] > 0.5


def test_gaps_in_differences_draw_a_warning():
    X = arfima(np.random.default_rng(0), 1000)
    X[50::100] = np.nan
    with pytest.warns(UserWarning, match="before taking differences"):
        inference.long_memory(np.diff(X, axis=0), missing="pairwise")


def test_a_given_d_that_is_too_small_draws_a_warning():
    with pytest.warns(AccuracyWarning, match="longer memory than d = 0.2"):
        inference.mean_test(arfima(np.random.default_rng(0), 500).cumsum(0), memory=0.2)


def test_plot_has_the_fitted_slope():
    result = inference.long_memory(arfima(np.random.default_rng(0), 300, 0.3))
    x, y = np.log(result.plot().axes[0].lines[-1].get_data())
    assert np.polyfit(x, y, 1)[0] == pytest.approx(-2 * result.d)


def test_variances_match_the_correlation_matrix():
    times = np.r_[3:20, 31:50]
    cosines = dct(np.eye(len(times)), axis=0, norm="ortho")[:5]
    expected = np.diag(cosines @ correlations(0.3, 50)[np.ix_(times, times)] @ cosines.T)
    assert_close(fractional_variances(times, 4, np.array([0.3]))[0], expected)


def test_a_known_d_gives_students_t_for_a_scalar_series():
    x = arfima(np.random.default_rng(0), 200, 0.3, n_points=1)
    cosines = dct(np.eye(200), axis=0, norm="ortho")[:15]
    deviations = np.sqrt(np.diag(cosines @ correlations(0.3, 200) @ cosines.T))
    z = cosines @ x[:, 0] / deviations
    scale = np.sqrt(np.mean(z[1:] ** 2))
    expected = 2 * stats.t.sf(abs(z[0]) / scale, 14)
    assert inference.mean_test(x, memory=0.3).pvalue == pytest.approx(expected)
    band = inference.mean_confidence_band(x, memory=0.3)
    half = stats.t.isf(0.025, 14) * scale * deviations[0] / np.sqrt(200)
    assert (band.upper - band.mean).data_matrix.item() == pytest.approx(half)


@may_wander
def test_an_estimated_d_keeps_the_level_and_some_power():
    rng = np.random.default_rng(0)
    true, pairs, missed, shifted = [], [], [], []
    for _ in range(100):
        X, Y = (arfima(rng, 200, 0.3, n_points=5) for _ in range(2))
        true.append(inference.mean_test(X, memory="estimate").pvalue)
        pairs.append(inference.two_sample_mean_test(X, Y, memory="estimate").pvalue)
        band = inference.mean_confidence_band(X, memory="estimate")
        missed.append((band.lower.data_matrix * band.upper.data_matrix > 0).any())
        Z = arfima(rng, 200, 0, 0.5, 5) + 5 * 2 * np.sqrt(0.6 / 200)
        shifted.append(inference.mean_test(Z, memory="estimate").pvalue)
    assert max(np.mean(np.less([true, pairs], 0.05), axis=1).max(), np.mean(missed)) <= 0.1
    assert np.mean(np.less(shifted, 0.05)) >= 0.65


def test_a_random_walk_may_have_no_mean():
    X = arfima(np.random.default_rng(0), 300)
    inference.mean_test(X, memory="estimate")
    with pytest.warns(StationarityWarning, match="no mean to test"):
        inference.mean_test(X.cumsum(0), memory="estimate")


@pytest.mark.parametrize(
    "options",
    [
        *({"memory": d} for d in (-0.1, 0.5, np.nan, "auto", None)),
        {"memory": 0.2, "method": "bootstrap"},
        {"memory": 0.2, "estimator": LongRunCovariance()},
    ],
)
def test_bad_memory_is_refused(options):
    with pytest.raises(ValueError, match="memory"):
        inference.mean_test(ar1(40, 3), **options)


@pytest.mark.parametrize(
    "test",
    [
        inference.mean_test,
        inference.stationarity_test,
        inference.periodicity_test,
        inference.change_point_test,
        inference.covariance_change_test,
    ],
)
def test_weights_act_as_a_scaling_of_the_points(test):
    X = np.random.default_rng(0).normal(size=(60, 4))
    weights = np.array([9, 1, 0.2, 4])
    found = test(X, quadrature=weights, n_simulations=99)
    scaled = FDataGrid(X * np.sqrt(weights))
    assert found.pvalue == test(scaled, quadrature="uniform", n_simulations=99).pvalue
    assert found.method == "bootstrap"


def test_differences_of_noisy_curves_are_too_large_and_the_remedy_helps():
    rng = np.random.default_rng(0)
    X = 0.04 * rng.normal(size=(200, 1)).cumsum(0) + 0.2 * rng.normal(size=(200, 100))
    with pytest.warns(AccuracyWarning, match="too large.*Adaptive"):
        assert long_run_covariance(difference(X)).trace() > 3 * 0.04**2
    assert AdaptiveLongRunCovariance().fit(difference(X)).covariance_.trace() < 2 * 0.04**2


@pytest.mark.parametrize("trend", [3, "moving"])
def test_a_removed_trend_does_not_make_the_estimate_seem_too_large(trend):
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for _ in range(200):
            X = rng.normal(size=(60, 12)).cumsum(axis=1)
            long_run_covariance(seasonal_decompose(X, trend=trend).resid)
    assert sum("too large" in str(w.message) for w in caught) <= 0.03 * 200


@pytest.mark.parametrize("trend", [2, 3, "moving"])
def test_the_memory_of_a_remainder_draws_a_warning(trend):
    X = arfima(np.random.default_rng(0), 200, d=0.3)
    inference.long_memory(seasonal_decompose(X, trend=1).resid)
    with pytest.warns(AccuracyWarning, match="moving trend.*too small"):
        inference.long_memory(seasonal_decompose(X, trend=trend).resid)


def test_short_spurious_regressions_seldom_pass_in_silence():
    rng = np.random.default_rng(0)
    misled = 0
    for _ in range(100):
        with warnings.catch_warnings(record=True, action="always") as caught:
            x = rng.normal(size=60).cumsum()
            model = inference.LongRunRegression().fit(x, arfima(rng, 60).cumsum(0))
        misled += model.test("x0").pvalue < 0.05 and not caught
    assert misled < 10


def test_curves_that_were_filled_forward_are_named():
    with pytest.raises(ValueError, match="102 of the 119 curves are repeated"):
        inference.stationarity_test(ar1(17, 24).repeat(7, axis=0))


@pytest.mark.filterwarnings("ignore:Eigenvalue")
@pytest.mark.parametrize(
    "band", [inference.mean_confidence_band, inference.eigenfunction_bands]
)
def test_a_band_for_a_random_walk_draws_a_warning(band):
    with pytest.warns(StationarityWarning, match="non-stationary"):
        band(arfima(np.random.default_rng(0), 300).cumsum(0))
