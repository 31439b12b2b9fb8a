"""Long-run components with a scalar model for each score."""

import sys
import warnings

import numpy as np
import pytest
from oracles import ar1, assert_close
from statsmodels.tsa.api import ARIMA

from skfda_lrc import CurveForecaster, LongRunCovariance, LongRunFPCA, datasets

SHAPE = np.array([1, 2, 0.5, -1])


def test_matches_the_recipe_done_with_statsmodels():
    X = datasets.load_el_nino()
    given = LongRunFPCA(1, LongRunCovariance("parzen", 4))
    model = CurveForecaster(components=given).fit(X)
    assert not hasattr(given, "components_")
    scores = given.fit_transform(X)[:, 0]
    options = model._model.models[0].options
    with warnings.catch_warnings(action="ignore"):
        expected = ARIMA(scores, **options).fit().forecast(3)
    curves = given.inverse_transform(expected[:, None])
    assert_close(model.predict(3).data_matrix, curves.data_matrix, 1e-4)


@pytest.mark.parametrize("score_model", ["arima", "ets"])
def test_a_drifting_walk_with_gaps_and_a_cycle_matches_its_closed_form(score_model):
    t = np.arange(123)
    walk = ar1(120, 1, 1)[:, 0]
    mean = 2 * t + 9 * (t % 3 == 0)
    X = np.outer(walk + mean[:120], SHAPE)
    X[[1, 50, 51, 119]] = np.nan
    model = CurveForecaster(
        [3],
        components=LongRunFPCA(1, LongRunCovariance(bandwidth=2)),
        score_model=score_model,
    )
    result = model.fit(X).forecast(3)
    assert result.mean.data_matrix[:, 0, 0] == pytest.approx(
        walk[118] + mean[120:], abs=0.8
    )
    widths = (result.upper - result.mean).data_matrix[:, 0, 0]
    assert widths == pytest.approx(1.28 * np.sqrt([2, 3, 4]) * np.diff(walk).std(), rel=0.3)


def test_constant_curves_go_on():
    model = CurveForecaster(components=LongRunFPCA(2)).fit(np.tile(SHAPE, (20, 1)))
    assert_close(model.forecast().upper.data_matrix[0, :, 0], SHAPE)


def test_without_statsmodels_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "statsmodels.tsa", None)
    with pytest.raises(ImportError, match=r"skfda-lrc\[statsmodels\]"):
        CurveForecaster(components=LongRunFPCA(1)).fit(ar1(30, 3))
