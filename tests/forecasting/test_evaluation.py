"""The rolling origin, against a plain loop."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1
from skfda.representation import FDataBasis, FDataGrid
from skfda.representation.basis import ConstantBasis

from skfda_lrc import CurveForecaster, curves_from_series, evaluate_forecasts

X = ar1(50, 4, 0.7)


def test_matches_a_loop():
    Y = X.copy()
    Y[[7, 45]] = np.nan
    table = pd.DataFrame(Y, pd.date_range("2020", periods=50)).dropna()[::-1]
    found = evaluate_forecasts(table, CurveForecaster([3]), steps=2, level=0.6)
    rows = []
    for origin in range(40, 49):
        result = CurveForecaster([3]).fit(Y[:origin]).forecast(2, 0.6)
        truth = Y[origin + 1]
        mean, lower, upper = (
            f.data_matrix[1, :, 0] for f in (result.mean, result.lower, result.upper)
        )
        past = Y[:origin][~np.isnan(Y[:origin, 0])]
        squares = [(f - truth) ** 2 for f in (mean, past.mean(axis=0), past[-1])]
        inside = ((lower <= truth) & (truth <= upper)) + 0 * truth
        misses = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
        last = np.flatnonzero(~np.isnan(Y[:origin, 0]))[-1]
        drift = past[0] + (past[-1] - past[0]) * (origin + 1) / last
        score = upper - lower + 5 * misses
        rows.append([*squares, inside, np.abs(mean - truth), score, (drift - truth) ** 2])
    expected = np.insert(np.nanmean(rows, axis=(0, 2)), 4, 8)
    assert found.loc[2].tolist() == pytest.approx(expected)


def test_a_basis_and_each_coordinate_match_the_scalar_series():
    x = X[:, :1]
    scalar = evaluate_forecasts(x).loc[1, "mean"]
    assert evaluate_forecasts(FDataBasis(ConstantBasis(), x)).loc[
        1, "mean"
    ] == pytest.approx(scalar)
    both = FDataGrid(np.dstack([x, 10 * x]), [0], coordinate_names=["a", "b"])
    means = evaluate_forecasts(both)["mean"].to_dict()
    assert means == pytest.approx({(1, "a"): scalar, (1, "b"): 100 * scalar})


def test_raw_readings_are_smoothed_without_the_future():
    hours = pd.Series(ar1(180, 1, 0.9)[:, 0], pd.date_range("2020", periods=180, freq="4h"))
    hours = hours.drop(hours.index[[3, 40, *range(168, 174), 176]])
    model = CurveForecaster(missing="smooth")
    found = evaluate_forecasts(curves_from_series(hours), model, test_size=1)
    last = hours["2020-01-30":]
    curve = model.fit(curves_from_series(hours[:"2020-01-29"])).predict(2)[1]
    expected = np.mean((curve(last.index.hour.to_numpy()).ravel() - last) ** 2)
    assert found.loc[1, "forecaster"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("progress", [True, False])
def test_progress_bar(progress, monkeypatch, capsys):
    monkeypatch.setattr("skfda_lrc._drawing.progress._QUIET_SECONDS", 0)
    evaluate_forecasts(X, test_size=2, progress=progress)
    assert ("Forecasting" in capsys.readouterr().err) == progress


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test_size": 50}, "test_size must be"),
        ({"test_size": 1.5}, "test_size must be"),
        ({"steps": 11}, r"from steps \(11\)"),
        ({"test_size": 47}, "first 3 curves.*at least 6"),
        ({"forecaster": "arima"}, "must be a CurveForecaster"),
    ],
)
def test_errors_name_the_cause(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        evaluate_forecasts(X, **options)
