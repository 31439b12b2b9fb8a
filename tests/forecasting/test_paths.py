"""Simulated paths and residuals, against the processes that made the series."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close

from skfda_lrc import CurveForecaster, LongRunFPCA
from skfda_lrc.inference import white_noise_test


def as_array(paths):
    return np.array([path.data_matrix[..., 0] for path in paths])


@pytest.mark.parametrize("components", [None, LongRunFPCA(1)])
def test_a_total_has_the_variance_of_an_ar1_closed_form(components):
    phi = 0.7
    steps = 5
    ratios = []
    responses = (1 - phi ** np.arange(1, steps + 1)) / (1 - phi)
    for seed in range(3 if components else 10):
        X = ar1(400, 1, phi, seed) * np.ones(3)
        model = CurveForecaster(components=components).fit(X)
        paths = as_array(model.simulate(steps, 400))
        ratios.append(paths[..., 0].sum(axis=1).std() / np.linalg.norm(responses))
    assert np.mean(ratios) == pytest.approx(1, abs=0.2)


def test_paths_agree_with_the_forecast_and_keep_to_their_seed():
    X = pd.DataFrame(ar1(150, 5, 0.9), pd.date_range("2020", periods=150))
    model = CurveForecaster([7]).fit(X)
    drawn = model.simulate(4)
    result = model.forecast(4)
    paths = as_array(drawn)
    mean, lower, upper = as_array([result.mean, result.lower, result.upper])
    assert drawn[0].sample_names == result.mean.sample_names
    assert np.abs((paths.mean(axis=0) - mean) / paths.std(axis=0)).max() < 0.1
    assert np.mean((lower <= paths) & (paths <= upper)) == pytest.approx(0.8, abs=0.03)
    assert_close(as_array(model.simulate(4)), paths, 0)
    assert not np.allclose(as_array(model.simulate(4, random_state=1)), paths)


@pytest.mark.filterwarnings("ignore:The intervals go down")
def test_short_walks_with_drift_are_covered_far_ahead():
    covered = []
    for seed in range(150):
        Y = ar1(70, 5, 1, seed) + 0.5 * np.arange(70)[:, None]
        result = CurveForecaster().fit(Y[:50]).forecast(20)
        lower, upper = as_array([result.lower, result.upper])[:, -1]
        covered.append((lower <= Y[-1]) & (Y[-1] <= upper))
    # With 150 series, the standard error is about 0.03.
    assert 0.66 < np.mean(covered) < 0.86


def test_fitted_curves_and_residuals_add_up_and_leave_white_noise():
    X = ar1(300, 5, 0.8) + np.random.default_rng(0).normal(size=(7, 5))[np.arange(300) % 7]
    X[[0, 50]] = np.nan
    model = CurveForecaster([7]).fit(X)
    fitted, residuals = as_array([model.fitted_, model.residuals_])
    known = ~np.isnan(residuals[:, 0])
    assert np.flatnonzero(~known).tolist() == [0, 1, 50, 51]
    assert_close((fitted + residuals)[known], X[known])
    assert white_noise_test(model.residuals_, missing="pairwise").pvalue > 0.05
    assert white_noise_test(X, missing="pairwise").pvalue < 1e-6


def test_curves_of_age_are_drawn_against_their_argument_or_as_a_fan():
    rates = np.linspace(-8, 0, 11) + ar1(40, 11, 1) / 50
    table = pd.DataFrame(rates, range(1980, 2020), np.arange(0, 101, 10.0))
    result = CurveForecaster().fit(table).forecast(6)
    lines = result.plot().axes[0].lines
    assert_close(lines[39].get_ydata(), rates[-1])
    assert_close(
        lines[-1].get_xydata().T, [table.columns, result.mean.data_matrix[-1, :, 0]]
    )
    assert lines[-1].get_label() == "2025"
    past, future = result.plot(points=[62]).axes[0].lines
    assert_close(past.get_ydata()[:40], rates[:, 6:8] @ [0.8, 0.2])
    assert_close(future.get_ydata()[40:], result.mean(62).ravel())
    with pytest.raises(ValueError, match="points must lie from 0 to 100"):
        result.plot(points=[110])
