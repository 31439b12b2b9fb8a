"""Unfinished and given curves, against the conditional law of an AR(1) cut in days."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skfda.representation import FDataGrid

from skfda_lrc import CurveForecaster, CurveSmoother, curves_from_series
from skfda_lrc.exceptions import OutlierWarning

PHI = 0.9
HOURS = 12


def days(n, seed=0):
    return ar1(HOURS * n, 1, PHI, seed).reshape(n, HOURS)


def stopped(curves, read):
    curves = np.array(curves, ndmin=2)
    curves[-1, read:] = np.nan
    return curves


def values(curves):
    return curves.data_matrix[..., 0]


@pytest.mark.parametrize("read", [1, 6, 11])
def test_matches_the_conditional_mean_and_spread(read):
    ahead = np.arange(1, 2 * HOURS - read + 1)
    errors = []
    widths = []
    spread = np.sqrt((1 - PHI ** (2 * ahead)) / (1 - PHI**2))
    for seed in range(6):  # One width follows the recent steps, and varies by an eighth.
        Y = days(600, seed)
        result = CurveForecaster().fit(stopped(Y, read)).forecast()
        mean, upper = (
            np.append(values(getattr(result.unfinished, x)), values(getattr(result, x)))
            for x in ("mean", "upper")
        )
        errors.append((mean[read:] - PHI**ahead * Y[-1, read - 1]) / spread)
        assert_close(mean[:read], Y[-1, :read], 1e-6)
        assert_close(upper[:read], Y[-1, :read], 1e-6)
        widths.append((upper - mean)[read:])
    assert np.sqrt(np.mean(np.square(errors), axis=0)).max() < 0.35
    # Least squares on p values from n days errs by sqrt(p / n) of the spread. The values
    # are yesterday's and today's.
    assert np.sqrt(np.mean(np.square(errors))) < np.sqrt((HOURS + read) / 600)
    assert_close(np.mean(widths, axis=0), 1.2816 * spread, 0.2)


@pytest.mark.parametrize("read", [1, 6, 11])
def test_tomorrow_is_covered_wherever_today_stops(read):
    covered = []
    for seed in range(60):
        Y = days(121, seed)
        result = CurveForecaster().fit(stopped(Y[:-1], read)).forecast()
        covered.append((values(result.lower) <= Y[-1]) & (Y[-1] <= values(result.upper)))
    assert 0.72 < np.mean(covered) < 0.9


def test_given_readings_are_an_unfinished_curve_without_a_new_fit():
    Y = days(200)
    unfinished = CurveForecaster().fit(stopped(Y, 5)).forecast(2)
    given = CurveForecaster().fit(Y[:-1]).forecast(3, given=stopped(Y[-1], 5))
    for name in ("mean", "upper"):
        parts = [values(getattr(x, name)) for x in (unfinished.unfinished, unfinished)]
        assert_close(values(getattr(given, name)), np.vstack(parts))


def test_every_form_of_given_says_the_same():
    table = pd.DataFrame(days(100), pd.date_range("2020", periods=100))
    table.columns = np.arange(HOURS) * 2.0
    model = CurveForecaster().fit(table[:-1])
    today = table.iloc[-1]
    expected = values(model.predict(2, given=stopped(today, 4)))
    assert not np.allclose(expected, values(model.predict(2)))
    for given in (
        stopped(today, 4)[0],
        today.iloc[:4],
        today.iloc[3::-1],
        table.iloc[-1:, :4],
        FDataGrid([today.iloc[:4]], table.columns[:4]),
    ):
        assert_close(values(model.predict(2, given=given)), expected)
    assert_close(values(model.predict(2, given=today * np.nan)), values(model.predict(2)))
    with pytest.raises(ValueError, match="labelled 2020-04-08, but the next curve"):
        model.predict(given=table.iloc[-2, :4])
    with pytest.raises(ValueError, match="Put NaN where"):
        model.predict(given=[1.0, 2.0])
    with pytest.raises(ValueError, match="next curve alone"):
        model.predict(given=table[-2:])
    with pytest.warns(OutlierWarning, match="given holds -999"):
        model.predict(given=stopped(today * 0 - 999, 1))


def test_a_raw_record_that_ends_at_noon_draws_only_its_readings():
    index = pd.date_range("2020", periods=24 * 80, freq="h")
    hours = pd.Series(ar1(len(index), 1, 0.97)[:, 0], index)[:-12]
    model = CurveForecaster(missing="smooth").fit(curves_from_series(hours))
    result = model.forecast()
    assert result.unfinished.mean.sample_names == ("2020-03-20",)
    assert result.mean.sample_names == ("2020-03-21",)
    grid = result.recent.grid_points[0]
    last = values(result.recent)[-1]
    assert np.isnan(last[grid > 11.6]).all()
    assert np.isfinite(last[grid < 11]).all()
    widths = values(result.unfinished.upper - result.unfinished.lower)[0]
    assert widths[grid < 10].max() < widths[-1] / 3
    observed = result.plot().axes[0].lines[0].get_ydata()
    assert np.isfinite(observed).sum() == np.isfinite(values(result.recent)).sum()
    assert result.unfinished.recent.sample_names[-1] == "2020-03-19"
    # Curves that were smoothed first still know where their readings stop.
    smoothed = CurveSmoother().fit_transform(curves_from_series(hours))
    again = CurveForecaster().fit(smoothed).forecast()
    assert again.unfinished.mean.sample_names == ("2020-03-20",)
    assert_close(
        values(again.upper - again.lower), values(result.upper - result.lower), 0.1
    )
