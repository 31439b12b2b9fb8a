"""The formulas of forecasting, against dense and direct computations."""

import numpy as np
import pandas as pd
import pytest
from oracles import WEIGHTS, ar1, assert_close, lag_loop, trapezoid_gram
from scipy.signal import detrend, lfilter
from sklearn.linear_model import Ridge, RidgeCV

from skfda_lrc._forecasting import autoregression, score_models
from skfda_lrc._forecasting.autoregression import AveragedAutoregression, Regressors
from skfda_lrc._forecasting.effects import covariate_effects
from skfda_lrc._forecasting.reading import ObservedSeries
from skfda_lrc._forecasting.training import TrainingSample
from skfda_lrc._forecasting.unit_roots import UnitRootMixture
from skfda_lrc._forecasting.updating import Update
from skfda_lrc._preprocessing.missing import Treatment


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def history_of(X, periods=()):
    return TrainingSample.read(
        ObservedSeries.read(X, Treatment(), None), np.empty((len(X), 0)), [], periods, False
    )


def burg_correlation(residuals, times):
    centred = residuals - residuals.mean(axis=0)
    first = np.flatnonzero(np.diff(times) == 1)
    earlier, later = centred[first], centred[first + 1]
    return 2 * np.vdot(earlier, later) / (np.vdot(earlier, earlier) + np.vdot(later, later))


def dense_gls(columns, Y, covariance):
    """Return the coefficients, and their variances summed over the columns of Y."""
    precision = np.linalg.inv(covariance)
    inverse = np.linalg.inv(columns.T @ precision @ columns)
    slopes = inverse @ columns.T @ precision @ Y
    left = Y - columns @ slopes
    noise = np.trace(left.T @ precision @ left) / (len(Y) - len(slopes))
    return slopes, noise * np.diag(inverse)


def test_covariate_effects_match_dense_gls_with_shrinkage():
    times = np.delete(np.arange(84), [10, 11, 40, 70])
    design = normal(80, 6, seed=1) * [1, 5, 0.2, 1, 1, 1] + 3
    cycles = np.cos(times)[:, np.newaxis]
    Y = ar1(84, 3, 0.7)[times] + design[:, :2] @ [[1, 2, 3], [0.04, 0.04, 0.04]] + cycles
    columns = np.column_stack([design, cycles, times, np.ones(80)])
    covariance = np.minimum.outer(times, times) + 1.0  # That of a random walk.
    for _ in range(2):
        slopes, _ = dense_gls(columns, Y, covariance)
        rho = burg_correlation(Y - columns @ slopes, times)
        covariance = rho ** np.abs(np.subtract.outer(times, times))
    slopes, variances = dense_gls(columns, Y, covariance)
    kept = np.maximum(1 - 2 * variances / np.sum(slopes**2, axis=1), 0)[:6, np.newaxis]
    assert kept[2:].min() == 0 < kept[1] < 0.95 < kept[0]
    found = covariate_effects(10 * Y, times, design, cycles, Y)
    assert_close(found, 10 * kept * slopes[:6], 1e-7)


@pytest.mark.parametrize(("n", "longest"), [(60, 5), (200, 8)])
def test_lags_reach_a_twelfth_of_the_series_or_a_week_and_a_day(n, longest):
    regressors = Regressors.choose(normal(n - 1, 4), np.eye(4)[:, 3:], [14])
    assert set(regressors.lags) == {*range(1, longest + 1), 14}


def test_the_regression_about_the_mean_matches_a_weighted_ridge():
    rows = ar1(60, 2)
    scales = np.linspace(0.5, 2, 59)
    regressors = Regressors(np.eye(2), np.array([1, 1]), np.array([0, 1]), np.array([2]))
    _, family = autoregression._regress(
        rows, np.arange(60), (1.0,), regressors, scales[:, np.newaxis]
    )
    departures = rows[1:] - pd.DataFrame(rows[:-1]).expanding().mean().to_numpy()
    ridge = Ridge(1.0, fit_intercept=False)
    ridge.fit(departures[:-1], departures[1:], sample_weight=scales[1:] ** -2)
    assert_close(family.coefficients(3)[1:], ridge.coef_.T)


def test_a_cycle_without_noise_is_recovered_whole():
    times = np.arange(31)
    X = normal(7, 3)[times % 7]
    training, _, _ = history_of(X, 7)
    assert_close(training.baseline(times, np.empty((31, 0))), X, 1e-8)


def test_paths_of_an_ar1_score_match_its_recursion():
    pytest.importorskip("statsmodels")
    series = ar1(30, 1)[:, 0]
    options = {"order": (1, 0, 0), "trend": "n"}
    scalar = score_models.ScalarModel("arima", options, np.array([0.6, 1]), series)
    loadings = np.array([[3.0, 4]])
    model = score_models.ScoreModels(
        np.outer(series, loadings), np.arange(30), loadings, [scalar]
    )
    shocks = normal(5, seed=1)
    paths = model.paths(np.array([29]), 5, lambda k, rows: rows + shocks[k] * loadings)
    expected = lfilter([1], [1, -0.6], np.append(series[-1], shocks))[1:]
    assert_close(np.vstack(list(paths)), np.outer(expected, loadings), 1e-8)


@pytest.mark.filterwarnings("ignore:The test statistic is outside")
def test_differencing_follows_the_definition_of_kpss():
    pytest.importorskip("statsmodels")
    n = 1600
    lags = 8  # Schwert's rule: 4 (1600 / 100)^(1/4).
    samples = [ar1(n, 1, 0.8, seed) for seed in range(20)]
    expected = [
        np.sum(np.cumsum(x - x.mean()) ** 2) / n**2
        > 0.463 * lag_loop(x, WEIGHTS["bartlett"], lags + 1).item()
        for x in samples
    ]
    assert 0 < sum(expected) < 20
    assert [score_models._kpss_rejects(x[:, 0]) for x in samples] == expected


def schwarz_weight_of_a_walk(series):
    steps = np.diff(series)
    n = len(steps)
    design = np.column_stack([np.ones(n), np.arange(n), series[:-1]])
    squares = np.linalg.lstsq(design, steps)[1].item()
    walk = n * np.log(steps.var())
    stationary = n * np.log(squares / n) + 3 * np.log(n)
    return 1 / (1 + np.exp((walk - stationary) / 2))


def test_walks_are_mixed_in_by_their_schwarz_weights():
    rows = ar1(60, 3, 0.7)
    model = AveragedAutoregression.fit(rows, np.arange(60), np.eye(3)[:, 2:], [])
    detrended = detrend(rows, axis=0)
    axes = np.linalg.svd(detrended, full_matrices=False)[2]
    chances = np.array([schwarz_weight_of_a_walk(detrended @ axis) for axis in axes])
    assert chances.min() > 0.01
    mixed = UnitRootMixture.of(model)
    assert_close(mixed.probabilities, chances)
    origins = np.array([30, 59])
    plain = next(model.paths(origins, 1)) @ axes.T
    walk = next(mixed.walk.paths(origins, 1)) @ axes.T
    found = next(mixed.paths(origins, 1, lambda _, rows: rows))
    assert_close(found @ axes.T, (1 - chances) * plain + chances * walk)


def test_an_update_matches_scikit_learns_cross_validated_ridge():
    points = np.linspace(0, 1, 8)
    errors = ar1(25, 8, 0)
    training, _, _ = history_of(errors)
    part = training.part_curve(25, np.empty(0), points[:5], normal(5, 1, seed=1), 0.0)
    update = Update.of(training, part, training.to_rows(errors))
    seen = errors[:, :5]
    roots = np.sqrt(np.diag(trapezoid_gram(points)))[5:]
    penalties = np.logspace(-8, 2, 21) * np.linalg.norm(seen, 2) ** 2
    ridge = RidgeCV(penalties, fit_intercept=False).fit(seen, errors[:, 5:] * roots)
    gain = training.departures(update.gain)
    assert_close(gain, np.hstack([np.eye(5), ridge.coef_.T / roots]), 1e-8)
    hat = seen @ np.linalg.solve(seen.T @ seen + ridge.alpha_ * np.eye(5), seen.T)
    left_out = (errors - hat @ errors) / (1 - np.diag(hat))[:, np.newaxis]
    assert_close(training.departures(update.errors)[:, 5:], left_out[:, 5:], 1e-8)


def test_the_limit_on_cycles_counts_a_sine_and_a_cosine_for_each_harmonic(monkeypatch):
    X = ar1(40, 2)
    monkeypatch.setattr("skfda_lrc._common.MOST_VALUES", 40 * 6)
    history_of(X, 7)
    with pytest.raises(ValueError, match="fewer periods"):
        history_of(X, 9)
