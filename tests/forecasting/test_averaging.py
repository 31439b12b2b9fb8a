"""The forecaster's mathematics, against slower definitions."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from scipy.optimize import minimize
from scipy.stats import norm
from sklearn.linear_model import Ridge
from sklearn.model_selection import LeaveOneOut, cross_val_predict

from skfda_lrc._forecasting import paths
from skfda_lrc._forecasting.autoregression import AveragedAutoregression, Regressors
from skfda_lrc._forecasting.averaging import NestedRidge, jackknife_weights
from skfda_lrc._forecasting.levels import running_means

RNG = np.random.default_rng(0)
Z = RNG.normal(size=(30, 5))
Y = Z[:, :3] @ RNG.normal(size=(3, 2)) / 2 + RNG.normal(size=(30, 2))
SIZES = np.array([1, 3, 5])
FAMILY = NestedRidge.fit(Z, Y, np.full(5, 2.0), SIZES)
RIDGE = Ridge(2.0, fit_intercept=False)


def test_levels_match_pandas():
    assert_close(running_means(Y, 0.9), pd.DataFrame(Y).ewm(alpha=0.1).mean().to_numpy())
    assert_close(running_means(Y, 1), pd.DataFrame(Y).expanding().mean().to_numpy())
    assert_close(running_means(Y, 0), Y)


def test_left_out_errors_match_refitting():
    refitted = [Y - cross_val_predict(RIDGE, Z[:, :m], Y, cv=LeaveOneOut()) for m in SIZES]
    assert_close(FAMILY.left_out(slice(None)), np.array(refitted))


def test_average_matches_separate_fits():
    weights = np.array([0.2, 0.1, 0.4])
    fits = [RIDGE.fit(Z[:, :m], Y).predict(Z[:, :m]) for m in SIZES]
    hats = [RIDGE.fit(Z[:, :m], np.eye(30)).predict(Z[:, :m]).trace() for m in SIZES]
    coefficients, trace = FAMILY.average(weights)
    assert_close(Z @ coefficients, np.tensordot(weights, fits, 1))
    assert trace == pytest.approx(weights @ hats)


def test_weights_match_a_general_optimiser(monkeypatch):
    monkeypatch.setattr("skfda_lrc._math.sums.blocks._BLOCK_CELLS", 14)
    errors = FAMILY.left_out(slice(None)).reshape(3, -1)
    least = np.sum(errors**2, axis=1).min()
    best = minimize(
        lambda w: np.sum((w @ errors) ** 2) / least + 10 * w @ w / 30,
        np.ones(3) / 3,
        bounds=[(0, 1)] * 3,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-14,
    )
    assert_close(jackknife_weights([FAMILY])[0], best.x, 1e-5)


def test_a_second_step_is_a_first_one_after_seeing_the_forecast():
    times = np.delete(np.arange(123), [40, 41, 117])
    rows = ar1(120, 4, 0.7) + ar1(120, 4, 1, 1) / 4 + times[:, None] / 30
    model = AveragedAutoregression.fit(rows, times, np.eye(4)[:, 3:], [12])
    assert len(model.levels) > 1
    first, second = model.paths(np.array([119]), 2)
    longer = {"rows": np.vstack([rows, first]), "times": np.append(times, 123)}
    seen = AveragedAutoregression(**vars(model) | longer)
    assert_close(next(seen.paths(np.array([120]), 1)), second)


def test_stability_matches_the_roots_of_an_ar2():
    regressors = Regressors(np.eye(2), np.array([1, 1, 2]), np.array([0, 1, 1]), SIZES)
    # The second signal has the roots 1.25 and 0.4.
    coefficients = np.array([[0.3, 0], [0, 1.65], [0, -0.5]])
    for root, stable in ((1.25, False), (1.01, False), (0.99, True)):
        scaled = coefficients * (root / 1.25) ** regressors.lags[:, None]
        assert regressors.is_stable(scaled) == stable


def test_half_widths_match_normal_quantiles():
    scales = np.array([1.0, 5, 0, 0.1])[:, None]
    errors = np.random.default_rng(0).normal(size=(20_000, 4, 1)) * scales
    assert_close(paths.half_widths(errors.copy(), 0.8, False), norm.isf(0.1) * scales, 0.02)
    sidak = norm.isf((1 - 0.8 ** (1 / 3)) / 2)
    assert_close(paths.half_widths(errors.copy(), 0.8, True), sidak * scales, 0.02)
