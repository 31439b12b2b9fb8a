"""Covariates and bounds, against the effects and limits that made the series."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skfda.representation import FDataBasis
from skfda.representation.basis import FourierBasis

from skfda_lrc import CurveForecaster, evaluate_forecasts
from skfda_lrc.exceptions import AccuracyWarning, MissingDataWarning

# These holidays are large enough to stand apart from all other readings.
pytestmark = pytest.mark.filterwarnings("ignore::skfda_lrc.exceptions.OutlierWarning")

DAYS = pd.date_range("2020", periods=300)
EFFECT = np.array([0, -8, -12, -8, 2.0])
HOLIDAY = pd.DataFrame({"holiday": np.arange(300) % 23 == 22}, DAYS)


def with_holidays(phi=0.5):
    return pd.DataFrame(ar1(300, 5, phi) + np.outer(HOLIDAY, EFFECT), DAYS)


@pytest.mark.parametrize("phi", [0, 0.7, 1])
@pytest.mark.parametrize("kind", [bool, float, str])
def test_a_holiday_moves_its_own_forecast_by_its_effect(phi, kind):
    model = CurveForecaster([7]).fit(with_holidays(phi), covariates=HOLIDAY.astype(kind))
    told, plain = (
        model.predict(2, covariates=pd.DataFrame({"holiday": flags}).astype(kind))
        for flags in ([True, False], [False, False])
    )
    assert_close((told - plain).data_matrix[..., 0], np.array([EFFECT, 0 * EFFECT]), 0.06)


def test_a_dated_calendar_serves_the_past_and_the_future():
    X = with_holidays()[:297]
    calendar = HOLIDAY[::-1]
    dated = CurveForecaster().fit(X, covariates=calendar).predict(3, covariates=calendar)
    flags = HOLIDAY.to_numpy(float)
    plain = CurveForecaster().fit(X.to_numpy(), covariates=flags[:297])
    assert_close(dated.data_matrix, plain.predict(3, covariates=flags[297:]).data_matrix)


def test_useful_covariates_help_and_useless_ones_cost_little():
    X = with_holidays()
    noise = np.random.default_rng(0).normal(size=(300, 1))
    plain, told, useless = (
        evaluate_forecasts(X, covariates=z, test_size=25).loc[1, "forecaster"]
        for z in (None, HOLIDAY, noise)
    )
    assert told < plain / 3
    assert useless < 1.03 * plain


def test_missing_covariates_are_named():
    X = with_holidays()
    flags = HOLIDAY.astype(float)
    model = CurveForecaster().fit(X, covariates=flags)
    with pytest.raises(ValueError, match=r"'holiday'.*future values"):
        model.predict()
    with pytest.raises(ValueError, match="2020-10-27"):
        model.forecast(covariates=flags)
    with pytest.raises(ValueError, match="2020-10-28"):
        model.simulate(2, covariates=pd.DataFrame({"holiday": [0, np.nan]}))
    with pytest.raises(ValueError, match="1 rows, for 2 step"):
        model.predict(2, covariates=[[0]])
    with pytest.raises(ValueError, match="had no covariates"):
        CurveForecaster().fit(X).predict(covariates=[[0]])
    flags.iloc[5] = np.nan
    with pytest.warns(MissingDataWarning, match="a missing covariate"):
        CurveForecaster().fit(X, covariates=flags)


def test_bounds_hold_for_forecasts_intervals_and_paths():
    X = np.clip(ar1(200, 5, 0.5) + 0.5, 0, 2)
    with pytest.warns(AccuracyWarning, match=r"bounds=\(0, None\)"):
        free = CurveForecaster().fit(X).forecast(3)
    model = CurveForecaster(bounds=(0, 2)).fit(X)
    for name in ("lower", "mean", "upper"):
        expected = np.clip(getattr(free, name).data_matrix, 0, 2)
        assert_close(getattr(model.forecast(3), name).data_matrix, expected)
    paths = np.array([path.data_matrix for path in model.simulate(3, 200)])
    assert (paths.min(), paths.max()) == (0, 2)
    unbounded = CurveForecaster(bounds=(None, None)).fit(X).forecast(3)
    assert unbounded.lower.equals(free.lower)


def test_a_falling_trend_in_a_basis_stops_at_its_bound():
    rows = ar1(60, 3, 0) / 10
    rows[:, 0] += np.arange(62, 2, -1)
    model = CurveForecaster(bounds=(0, None)).fit(FDataBasis(FourierBasis(n_basis=3), rows))
    assert model.predict(9)(np.linspace(0, 1, 333)).min() == 0


def test_bad_bounds():
    for bounds in [0, (1, 0), (0,), ("a", None), (0, np.nan), ([0, 0], None)]:
        with pytest.raises(ValueError, match="bounds must be"):
            CurveForecaster(bounds=bounds).fit(ar1(30, 3))
    with pytest.warns(AccuracyWarning, match="outside bounds"):
        CurveForecaster(bounds=(0, None)).fit(ar1(30, 3))


@pytest.mark.parametrize("sign", [1, -1])
def test_bounds_do_not_move_the_total_of_small_counts(sign):
    counts = sign * np.random.default_rng(0).poisson(0.3, (300, 24))
    model = CurveForecaster(bounds=(0, None) if sign > 0 else (None, 0)).fit(counts)
    paths = sign * np.array([path.data_matrix for path in model.simulate(10, 100)])
    assert paths.min() == 0
    assert paths.mean() == pytest.approx(sign * model.predict(10).data_matrix.mean(), 0.05)


def test_fitted_values_respect_the_bounds_and_add_up():
    Y = ar1(300, 5, 0.9).clip(0)
    model = CurveForecaster(bounds=(0, None)).fit(Y)
    assert np.nanmin(model.fitted_.data_matrix) == 0
    total = model.fitted_.data_matrix + model.residuals_.data_matrix
    np.testing.assert_allclose(total[1:, :, 0], Y[1:], atol=1e-9)
