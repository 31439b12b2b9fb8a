"""Trends, cycles and differences, against plain least squares."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from scipy.interpolate import LSQUnivariateSpline
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import BSplineBasis

from skfda_lrc import (
    CurveForecaster,
    curves_from_frame,
    curves_from_series,
    difference,
    inference,
    long_run_covariance,
    seasonal_decompose,
)

X = ar1(800, 4)
TIME = np.arange(800)
DAYS = pd.date_range("2020", periods=800)
YEAR = [f(2 * np.pi * k * TIME / 365.25) for k in range(1, 5) for f in (np.cos, np.sin)]
DESIGN = np.column_stack([TIME / 800, *(k == TIME % 7 for k in range(7)), *YEAR])


def values(curves):
    return (
        curves.coefficients
        if isinstance(curves, FDataBasis)
        else curves.data_matrix.reshape(len(curves), -1)
    )


@pytest.mark.parametrize(
    "wrap",
    [
        np.asarray,
        lambda Y: pd.DataFrame(Y, DAYS)[::-1],
        lambda Y: FDataBasis(BSplineBasis(n_basis=4), Y),
        lambda Y: FDataGrid(Y.reshape(800, 2, 2), [0, 1]),
    ],
)
def test_matches_regression_on_dummies_and_waves(wrap):
    Y = X.copy()
    Y[[5, 6, 300]] = np.nan
    seen = ~np.isnan(Y[:, 0])
    fitted = DESIGN @ np.linalg.lstsq(DESIGN[seen], Y[seen])[0]
    parts = seasonal_decompose(wrap(Y), periods=[7, 365.25])
    assert_close(values(parts.trend) + values(parts.seasonal), fitted)
    np.testing.assert_allclose(values(parts.resid), Y - fitted, atol=1e-10)
    assert np.abs(np.diff(values(parts.trend), 2, axis=0)).max() < 1e-10
    np.testing.assert_array_equal(values(difference(wrap(Y), 7)), Y[7:] - Y[:-7])


def test_each_point_is_fitted_from_its_own_cells_and_labels_stay():
    table = pd.DataFrame(X + 1e6, DAYS).mask(X > 1)
    parts = seasonal_decompose(table, 7, 2)
    alone = seasonal_decompose(table[[2]], 7, 2)
    np.testing.assert_allclose(values(parts.resid)[:, [2]], values(alone.resid), atol=1e-8)
    assert list(parts.resid.sample_names) == list(DAYS)
    assert list(difference(table).sample_names) == list(DAYS[1:])
    trend, _, resid = parts.plot().axes[:3]
    assert_close(trend.lines[0].get_ydata(), values(parts.trend).mean(axis=1))
    assert resid.xaxis.get_major_formatter()(0) == "2020-01-01"


def test_periods_that_share_harmonics_count_them_once():
    assert_close(*(values(seasonal_decompose(X, p).seasonal) for p in ([14], [7, 14, 2])))


def test_moving_trend_matches_scipys_spline_and_crosses_an_outage():
    knots = np.linspace(0, 799, 9)[1:-1]
    found = values(seasonal_decompose(X, trend="moving", window=100).trend)
    assert_close(found[:, 0], LSQUnivariateSpline(TIME, X[:, 0], knots)(TIME), 1e-7)
    Y = np.where((TIME > 200) & (TIME < 600), np.nan, 50)[:, None] + 0.01 * X
    assert (
        np.abs(values(seasonal_decompose(Y, trend="moving", window=20).trend) - 50).max()
        < 5
    )


def test_raw_readings_lose_their_cycle_and_keep_their_points():
    stamps = pd.date_range("2020", periods=24 * 140, freq="h")
    noise = pd.Series(ar1(len(stamps), 1, 0.9)[:, 0], stamps).sample(
        frac=0.6, random_state=0
    )
    weekend = 20 * (noise.index.day_of_week >= 5) * np.sin(noise.index.hour / 8)
    raw = curves_from_series(noise + weekend)
    clean = curves_from_series(noise)
    parts = seasonal_decompose(raw, 7, 0)
    np.testing.assert_array_equal(parts.resid.points, raw.points)
    assert np.std(parts.resid.values - clean.values) < 0.35 * noise.std()
    assert long_run_covariance(parts.resid, missing="smooth").trace() > 0
    assert (len(parts.plot().axes), difference(raw).sample_names) == (
        5,
        raw.sample_names[1:],
    )


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: seasonal_decompose(X[:700], 365.25), "too long for 700"),
        (lambda: seasonal_decompose(X, [1]), "period"),
        (lambda: seasonal_decompose(X, np.nan), "period"),
        (lambda: seasonal_decompose(X, trend=-1), "degree"),
        (lambda: seasonal_decompose(X, trend="loess"), "moving"),
        (lambda: seasonal_decompose(X, window=30), "window"),
        (lambda: seasonal_decompose(X, 7, "moving", window=5), "at least 7"),
        (lambda: seasonal_decompose(X[:6], 3, 3), "only 6"),
        (lambda: seasonal_decompose(X * np.inf), "infinite"),
        (lambda: difference(X, 0), "lag"),
        (lambda: difference(X, 800), "below the number"),
    ],
)
def test_misuse_is_refused(use, message):
    with pytest.raises(ValueError, match=message):
        use()


@pytest.mark.parametrize("options", [{"periods": 365}, {"trend": "moving", "window": 60}])
def test_trend_stays_in_range_where_gaps_hide_it(options):
    t = np.arange(1100)
    Y = 20 + ar1(1100, 2, 0.8)
    Y[t % 365 > 100] = np.nan
    parts = seasonal_decompose(Y, **options)
    for values in (parts.trend.data_matrix - 20, parts.seasonal.data_matrix):
        assert np.abs(values).max() < np.nanmax(np.abs(Y - 20))


@pytest.mark.parametrize(
    "call",
    [
        seasonal_decompose,
        inference.periodicity_test,
        lambda X, p: CurveForecaster(p).fit(X),
    ],
)
def test_a_week_of_seven_warns_on_working_days(call):
    table = pd.DataFrame(ar1(60, 3), pd.bdate_range("2020", periods=60))
    with pytest.warns(UserWarning, match="a week, use the period 5"):
        call(table, 7)
    call(table, 5)
    call(table.set_axis(pd.date_range("2020", periods=60)), 7)


def summer_casts(odd):
    """Return weekly casts of 12 summers. Only the odd ones were read at 7.5 m."""
    weeks = np.flatnonzero(np.arange(52 * 12) % 52 < 18)
    weeks = np.union1d(weeks, [23])  # One cast is late in the autumn.
    depths = np.r_[0:8:0.5, 8:11]
    warmth = 10 * np.sin(np.pi * (weeks % 52) / 18)
    roughness = ar1(len(weeks), len(depths), 0.7)
    values = warmth[:, None] * np.exp(-depths / 4) + roughness
    values[~np.isin(weeks, odd), 15] = np.nan
    table = pd.DataFrame(values, weeks, depths).rename_axis(index="week", columns="depth")
    long = table.melt(ignore_index=False, value_name="temp").reset_index()
    return curves_from_frame(long, "week", "depth", order=range(52 * 12))


def test_two_stray_depths_leave_the_residuals_as_they_were():
    with_strays = seasonal_decompose(summer_casts([23, 60]), [52], trend=0).resid
    without = seasonal_decompose(summer_casts([]), [52], trend=0).resid
    is_stray = with_strays.points[:, 0] == 7.5
    assert_close(with_strays.values[~is_stray], without.values, 0.05)
    assert np.abs(with_strays.values[is_stray]).max() < np.abs(without.values).max()
