"""The formulas of forecasting, against dense and direct computations."""

import numpy as np
import pandas as pd
import pytest
from oracles import WEIGHTS, ar1, assert_close, lag_loop, trapezoid_gram
from scipy.signal import lfilter
from sklearn.linear_model import Ridge, RidgeCV

from skfda_lrc._forecasting import autoregression, score_models
from skfda_lrc._forecasting.autoregression import AveragedAutoregression, Regressors
from skfda_lrc._forecasting.effects import covariate_effects
from skfda_lrc._forecasting.reading import ObservedSeries
from skfda_lrc._forecasting.training import TrainingSample
from skfda_lrc._forecasting.unit_roots import UnitRootMixture, unit_root_probability
from skfda_lrc._forecasting.updating import Update
from skfda_lrc._preprocessing.missing import Treatment


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def history_of(X, periods=()):
    return TrainingSample.read(
        ObservedSeries.read(X, Treatment(), None), np.empty((len(X), 0)), [], periods, False
    )


def test_covariate_effects_are_recovered_beside_a_walk_and_useless_ones_shrunk():
    times = np.delete(np.arange(404), [10, 11, 40, 70])
    design = normal(400, 8, seed=1) + 3
    cycles = np.cos(times)[:, np.newaxis]
    Y = normal(404, 3).cumsum(axis=0)[times] + design[:, :1] * [1, 2, 3] + 5 * cycles
    found = covariate_effects(Y, times, design, cycles, Y)
    assert_close(found[0], np.array([1, 2, 3]), 0.05)
    assert np.mean(~found[1:].any(axis=1)) > 0.5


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


def test_the_probability_of_a_unit_root_matches_the_bic_of_statsmodels():
    OLS = pytest.importorskip("statsmodels.api").OLS
    series = ar1(60, 1, 0.7)[:, 0]
    steps = np.diff(series)
    walk = OLS(steps, np.ones(59)).fit()
    stationary = OLS(steps, np.column_stack([np.ones(59), range(59), series[:-1]])).fit()
    # The root converges at the rate T, and so counts twice.
    odds = np.exp((stationary.bic + np.log(59) - walk.bic) / 2)
    assert unit_root_probability(series, np.arange(60)) == pytest.approx(odds / (1 + odds))


def test_paths_mix_the_model_and_a_walk_by_that_probability():
    model = AveragedAutoregression.fit(ar1(60, 1, 0.7), np.arange(60), np.eye(1), [])
    mixed = UnitRootMixture.of(model)
    origins = np.array([30, 59])
    plain, walk = (next(each.paths(origins, 1)) for each in (model, mixed.walk))
    found = next(mixed.paths(origins, 1, lambda _, rows: rows))
    assert 0.01 < mixed.probabilities[0] < 0.99
    assert_close((found - plain) / (walk - plain), np.full((2, 1), mixed.probabilities[0]))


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
