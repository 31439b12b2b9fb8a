"""Noisy points, coherent populations, drifting scores, and tables of rolling forecasts."""

import sys

import numpy as np
import pandas as pd
import pytest
from mortality_cases import two_sexes
from oracles import ar1, assert_close
from skfda import FDataGrid

import skfda_lrc as lrc
from skfda_lrc import CurveForecaster, LongRunFPCA
from skfda_lrc.exceptions import AccuracyWarning

pytestmark = pytest.mark.filterwarnings("ignore:The series looks non-stationary")


def values(curves):
    return curves.data_matrix.squeeze()


def test_noisy_points_do_not_slow_the_forecast_of_precise_ones():
    rng = np.random.default_rng(0)
    walk = rng.normal(size=(120, 1)).cumsum(axis=0)
    X = np.hstack(
        [30 * rng.normal(size=(120, 10)), walk + 0.1 * rng.normal(size=(120, 10))]
    )
    X[:, 0] = 5
    table = lrc.rolling_forecasts(X, test_size=30)
    precise = table[table["argument"] > 0.5]
    errors = precise[["forecast", "drift"]].sub(precise["observed"], axis=0) ** 2
    assert errors["forecast"].mean() < 1.15 * errors["drift"].mean()
    assert table.query("argument == 0")["forecast"].to_numpy() == pytest.approx(5)


def parting(n=50):
    rng = np.random.default_rng(1)
    trends = np.arange(n)[:, None, None] * [-0.10, -0.14]
    return FDataGrid(trends + 0.05 * rng.normal(size=(n, 8, 2)), range(8))


@pytest.mark.parametrize(
    "options",
    [{}, {"missing": "smooth"}, {"components": LongRunFPCA(1), "score_model": "drift"}],
)
def test_coherent_gaps_stay_bounded_while_the_common_curve_goes_on(options):
    X = parting()
    future = CurveForecaster(coherent=True, **options).fit(X).predict(100)(np.arange(8))
    gaps = future[..., 0] - future[..., 1]
    assert 0.9 < gaps.min() < gaps.max() < 2.1  # Their mean was 1, and the last was 2.
    assert future[-1].mean() == pytest.approx(-0.12 * 149, rel=0.05)


def test_coherent_forecasts_have_the_mean_of_the_common_curves_own():
    X = two_sexes(np.random.default_rng(0))
    common = FDataGrid(X.data_matrix.mean(axis=2), X.grid_points)
    joint = CurveForecaster(coherent=True).fit(X).predict(5)
    assert_close(
        values(joint).mean(axis=2), values(CurveForecaster().fit(common).predict(5))
    )


def test_coherent_paths_and_intervals_hold_the_gaps():
    inside = []
    for seed in range(12):
        X = two_sexes(np.random.default_rng(seed), 60, 1e7)
        model = CurveForecaster(coherent=True).fit(X[:50])
        paths = np.array([np.diff(values(path)) for path in model.simulate(10, 200)])
        low, high = np.quantile(paths, [0.1, 0.9], axis=0)
        gaps = np.diff(values(X[50:]))
        inside.append(np.mean((low < gaps) & (gaps < high)))
    assert 0.65 < np.mean(inside) < 0.95


def test_one_population_cannot_be_coherent():
    with pytest.raises(ValueError, match="several populations"):
        CurveForecaster(coherent=True).fit(ar1(30, 4))


def test_frozen_components_with_drift_match_lee_and_carter(monkeypatch):
    frozen = pytest.importorskip("sklearn.frozen").FrozenEstimator
    monkeypatch.setitem(sys.modules, "statsmodels.tsa", None)
    X = ar1(40, 6).cumsum(axis=0)
    fpca = LongRunFPCA(2, lrc.LongRunCovariance(bandwidth=2)).fit(lrc.difference(X))
    model = CurveForecaster(components=frozen(fpca), score_model="drift").fit(X)
    shapes = values(fpca.components_)
    scores = np.trapezoid((X - X.mean(axis=0))[:, None] * shapes, dx=1 / 5)
    future = scores[-1] + np.outer([1, 2, 3], scores[-1] - scores[0]) / 39
    assert_close(values(model.forecast(3).mean), X.mean(axis=0) + future @ shapes)
    assert model.components_ is fpca


def test_intervals_allow_for_what_the_components_leave_out():
    rng = np.random.default_rng(0)
    shapes = np.cos(np.pi * np.outer(range(4), np.linspace(0, 1, 20)))
    covered = []
    for _ in range(80):
        X = (0.3 * rng.normal(size=(50, 4)) - [1, 0, 0, 0]).cumsum(axis=0) @ shapes
        model = CurveForecaster(components=LongRunFPCA(1), score_model="drift")
        found = model.fit(X[:40]).forecast(10)
        covered.append(
            (values(found.lower)[-1] <= X[-1]) & (X[-1] <= values(found.upper)[-1])
        )
    assert 0.7 <= np.mean(covered) <= 0.92


@pytest.mark.parametrize("window", [None, 20])
def test_rolling_table_matches_a_loop(window):
    frame = pd.DataFrame(ar1(30, 3), range(1990, 2020), pd.Index([0, 5, 9], name="age"))
    table = lrc.rolling_forecasts(frame, steps=2, test_size=3, window=window)
    assert len(table) == 5 * 3
    for (origin, step), rows in table.groupby(["origin", "step"]):
        past = frame.loc[:origin].tail(window or 30)
        found = CurveForecaster().fit(past).forecast(min(2, 2019 - origin))
        slope = (past.iloc[-1] - past.iloc[0]) / (len(past) - 1)
        assert rows["age"].tolist() == [0, 5, 9]
        assert set(rows["curve"]) == {origin + step}
        assert_close(rows["observed"].to_numpy(), frame.loc[origin + step].to_numpy())
        assert_close(rows["upper"].to_numpy(), found.upper.data_matrix[step - 1, :, 0])
        assert_close(rows["drift"].to_numpy(), (past.iloc[-1] + step * slope).to_numpy())
    summary = lrc.evaluate_forecasts(frame, steps=2, test_size=3, window=window)
    errors = (table["drift"] - table["observed"]) ** 2
    assert_close(
        summary.iloc[:, -1].to_numpy(), errors.groupby(table["step"]).mean().to_numpy()
    )


def test_a_window_keeps_a_cycle_in_phase():
    X = ar1(90, 3, 0) / 100 + 10 * (np.arange(90) % 7 == 2)[:, None] * np.ones(3)
    errors = lrc.evaluate_forecasts(X, CurveForecaster(7), test_size=8, window=45)
    assert errors.loc[1, "forecaster"] < 0.01 * errors.loc[1, "mean"]


def test_intervals_further_ahead_than_the_series_is_long_draw_a_warning():
    model = CurveForecaster().fit(ar1(46, 4).cumsum(axis=0))
    with pytest.warns(AccuracyWarning, match="further ahead"):
        found = model.forecast(50)
    widths = values(found.upper) - values(found.lower)
    assert (widths[-1] > 3 * widths[0]).all()


def test_densities_run_along_their_argument_and_many_regions_fit_a_page():
    ages = pd.RangeIndex(111, name="Age")
    modes = np.linspace(70, 80, 40)[:, None] + 0.3 * np.cos(np.arange(40))[:, None]
    deaths = pd.DataFrame(np.exp(-(((ages.to_numpy() - modes) / 10) ** 2)), columns=ages)
    figure = CurveForecaster(bounds=(0, None)).fit(deaths).forecast(5).plot()
    assert figure.axes[0].get_xlabel() == "Age"
    regions = FDataGrid(ar1(30, 4 * 47).reshape(30, 4, 47), range(4))
    figure = CurveForecaster().fit(regions).forecast(2).plot("curves")
    assert len(figure.axes) == 47
    assert (figure.get_size_inches() <= [8.5, 11]).all()


@pytest.mark.parametrize("size", [1e-12, 1e-3])
def test_readings_that_hardly_varied_do_not_move_the_rest_of_the_curve(size):
    X = np.random.default_rng(0).normal(size=(100, 8)) + ar1(100, 1)
    X[:, :3] *= size
    model = CurveForecaster().fit(X)
    updated = model.predict(given=[0.1] * 3 + [np.nan] * 5)
    assert_close(values(updated)[3:], values(model.predict())[3:])


def test_populations_of_unequal_size_draw_a_warning():
    X = FDataGrid(ar1(40, 8).reshape(40, 4, 2) * [1, 100], range(4))
    with pytest.warns(UserWarning, match="one scale"):
        CurveForecaster(coherent=True).fit(X)


def test_frozen_components_must_suit_the_curves():
    frozen = pytest.importorskip("sklearn.frozen").FrozenEstimator
    noise = np.random.default_rng(0).normal(size=(40, 6)) * [9, 1, 1, 1, 1, 1]
    model = CurveForecaster(
        components=frozen(LongRunFPCA(1).fit(noise)), score_model="drift"
    )
    X = noise + 5 * np.outer(range(40), range(6))
    with pytest.warns(AccuracyWarning, match="hold only"):
        model.fit(X)
    with pytest.raises(ValueError, match="same points"):
        model.fit(FDataGrid(X, np.linspace(0, 0.5, 6)))
