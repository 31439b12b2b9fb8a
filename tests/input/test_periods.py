"""One reading of time: schedules, cycles, and the matching of covariates."""

import numpy as np
import pandas as pd
import pytest
from advice import complaint, follow
from oracles import ar1, assert_close
from skfda import FDataGrid

import skfda_lrc as lrc
from skfda_lrc import inference
from skfda_lrc._calendar.periods import Periods
from skfda_lrc.exceptions import LabelWarning, MissingDataWarning, OutlierWarning

RNG = np.random.default_rng(0)
WORKING = pd.bdate_range("2018", periods=700)
TRADING = WORKING[RNG.random(700) > 0.04]


def consecutive(values, labels):
    return FDataGrid(values, sample_names=list(labels), dataset_name="consecutive periods")


def driven(index):
    """Return a covariate, and curves on which its effect is 2."""
    x = pd.Series(ar1(len(index), 1, 0)[:, 0], index, name="x")
    return x, pd.DataFrame(2 * x.to_numpy()[:, None] + ar1(len(index), 3, 0, 1) / 50, index)


def effect(x, Y):
    return inference.LongRunRegression().fit(x, Y).summary().loc["x", "average"]


def test_extra_curve_is_one_more_period():
    times = pd.date_range("2015", periods=60, freq="12h")
    times = times.insert(11, times[10] + pd.Timedelta("6h"))
    X = pd.DataFrame(ar1(61, 3), times)
    with pytest.warns(LabelWarning, match="2015-01-06 06:00:00 is off the schedule"):
        C = lrc.long_run_covariance(X[::-1])
    assert_close(C([0], [0]), lrc.long_run_covariance(X.reset_index(drop=True))([0], [0]))


def test_late_curve_takes_its_own_period_and_gaps_stay():
    X = pd.DataFrame(ar1(60, 3), pd.date_range("2015", periods=60, freq="12h"))
    X = X.drop(X.index[30])
    late = X.rename({X.index[10]: X.index[10] + pd.Timedelta("1h")})
    with pytest.warns(LabelWarning, match="off the schedule"):
        C = lrc.long_run_covariance(late, missing="pairwise")
    assert_close(
        C.coefficients, lrc.long_run_covariance(X, missing="pairwise").coefficients
    )


HOURS = pd.date_range("2021-03-01", periods=24 * 70, freq="h")
SCHEDULES = {
    "working days": (WORKING, 5),
    "six days": (pd.bdate_range("2018", periods=300, freq="C", weekmask="1111110"), 6),
    "every day": (pd.date_range("2018", periods=300), 7),
    "trading hours": (HOURS[(HOURS.day_of_week < 5) & HOURS.hour.isin(range(9, 16))], 7),
    "summer months": (
        pd.PeriodIndex(
            [f"{y}-0{m}" for y in range(1980, 2020) for m in (5, 6, 7)], freq="M"
        ),
        3,
    ),
}


def positions(labels, *lengths):
    present = np.ones(len(labels), dtype=bool)
    return Periods.of(list(labels)).in_cycles(lengths, present)[1].tolist()


@pytest.mark.parametrize("name", SCHEDULES)
def test_dropped_periods_keep_their_place_in_a_cycle(name):
    labels, period = SCHEDULES[name]
    kept = np.delete(np.arange(len(labels)), [11, 40, 41, 77])
    assert positions(labels[kept], period) == kept.tolist()


def test_year_of_trading_days_counts_the_curves():
    regular = WORKING[np.arange(700) % 26 > 0]
    assert positions(regular, 251) == list(range(len(regular)))
    assert positions(TRADING, 261)[-1] == WORKING.get_loc(TRADING[-1])
    with pytest.warns(LabelWarning, match="use the period 26[01]"):
        positions(TRADING, 5, 250)


def test_friday_is_found_and_forecast_after_holidays():
    values = 0.1 * ar1(len(TRADING), 3, 0) + (TRADING.day_of_week == 4)[:, None]
    X = consecutive(values, TRADING)
    assert inference.periodicity_test(X, 5, n_simulations=99).pvalue == 0.01
    assert lrc.seasonal_decompose(X, 5).resid.data_matrix.std() < 0.11
    coming = lrc.CurveForecaster(5).fit(X).predict(5)
    fridays = pd.DatetimeIndex(coming.sample_names).day_of_week == 4
    assert np.abs(coming.data_matrix[..., 0] - fridays[:, None]).max() < 0.1
    errors = lrc.evaluate_forecasts(X[:150], lrc.CurveForecaster(5), test_size=40, steps=2)
    assert errors["forecaster"].max() < 0.02


@pytest.mark.filterwarnings("ignore:Too few consecutive")
@pytest.mark.parametrize(
    "estimate",
    [
        lambda X: lrc.long_run_covariance(X, bandwidth=4, missing="pairwise"),
        lambda X: lrc.long_run_covariance(X, prewhiten=True, missing="pairwise"),
        lambda X: lrc.AdaptiveLongRunCovariance(missing="pairwise").fit(X).covariance_,
    ],
)
def test_lag_with_two_pairs_cannot_swamp_the_estimate(estimate):
    kept = (np.arange(1200) % 2 == 0) | (np.arange(1200) == 201)
    for seed in range(5):
        X = np.where(kept[:, None], ar1(1200, 1, 0, seed), np.nan)
        with pytest.warns(
            MissingDataWarning, match="2 pair.* at lag 1|Too few consecutive"
        ):
            assert estimate(X).trace() == pytest.approx(1, abs=0.35)


@pytest.mark.parametrize(("fine", "coarse"), [("h", "D"), ("D", "7D"), ("D", "MS")])
def test_finer_covariates_get_a_line_that_works(fine, coarse):
    index = pd.date_range("2021", periods=1500, freq=fine)
    covariates = pd.Series(ar1(1500, 1, 0.9)[:, 0], index, name="x")
    means = covariates.resample(coarse).mean()
    Y = pd.DataFrame(2 * means.to_numpy()[:, None] + ar1(len(means), 3) / 50, means.index)
    message = complaint(effect, covariates, Y)
    resampled = follow(message, "covariates.resample", covariates=covariates)
    assert effect(resampled, Y) == pytest.approx(2, abs=0.02)


def test_one_zone_draws_a_warning_unless_the_periods_are_days():
    x, Y = driven(pd.date_range("2021", periods=50, freq="h"))
    assert "Only one" in complaint(effect, x.tz_localize("UTC"), Y)
    x, Y = driven(pd.date_range("2021", periods=50))
    paris = x.tz_localize("Europe/Paris")
    assert effect(paris, Y) == pytest.approx(2, abs=0.02)
    assert "a day early" in complaint(effect, paris.tz_convert("UTC"), Y[:-1])


def test_numbered_days_are_matched_by_number():
    x, Y = driven(pd.RangeIndex(0, 60, name="day"))
    for curves in (Y[:50], FDataGrid(Y[:50], sample_names=range(50))):
        assert effect(x[::-1], curves) == pytest.approx(2, abs=0.02)
    assert "no row for 0" in complaint(effect, x[1:51], Y[:50])


def test_codes_among_few_values_and_in_new_rows_draw_a_warning():
    cloud = np.arange(60.0) % 9
    model = inference.LongRunRegression().fit(cloud, ar1(60, 3))
    forecaster = lrc.CurveForecaster().fit(ar1(60, 3), covariates=cloud)
    assert len(model.predict([30.0])) == 1
    for call in (
        lambda: inference.LongRunRegression().fit(np.append(cloud[1:], -999), ar1(60, 3)),
        lambda: model.predict([-99.0]),
        lambda: forecaster.predict(covariates=[-999.0]),
    ):
        with pytest.warns(OutlierWarning, match="-99"):
            call()


@pytest.mark.parametrize(("odd", "cause"), [(" On", "spaces or case"), ("of", "one row")])
def test_slips_in_categories_draw_a_warning(odd, cause):
    kinds = pd.Series([odd] + ["on", "off"] * 20)
    with pytest.warns(LabelWarning, match=cause):
        inference.LongRunRegression().fit(kinds, ar1(41, 3))


def test_wrong_separator_is_named():
    table = pd.DataFrame({"day;heat": [f"{k};{k % 7}" for k in range(40)]})
    assert 'sep=";"' in complaint(inference.LongRunRegression().fit, table, ar1(40, 3))


def test_score_matches_the_definition():
    x, Y = driven(pd.date_range("2021", periods=80))
    Y += ar1(80, 3, seed=2)
    model = inference.LongRunRegression().fit(x, Y[:50])
    errors = Y[50:].to_numpy() - model.predict(x[50:]).data_matrix[..., 0]
    expected = (
        1
        - np.trapezoid(errors**2).sum() / np.trapezoid((Y[50:] - Y[50:].mean()) ** 2).sum()
    )
    assert model.score(x, Y[50:]) == pytest.approx(expected)
    smoothing = inference.LongRunRegression(missing="smooth").fit(x, Y[:50])
    assert smoothing.score(x, Y[50:]) == pytest.approx(expected, abs=0.1)


def test_new_holiday_has_no_effect_in_an_evaluation():
    names = pd.Series(["none"] * 60).mask(np.arange(60) % 10 == 3, "fair")
    tables = [
        lrc.evaluate_forecasts(ar1(60, 3), covariates=kinds, test_size=2, steps=2).loc[2]
        for kinds in (names, names.mask(names.index >= 58, "feast"))
    ]
    pd.testing.assert_series_equal(*tables)


def test_record_that_would_mostly_go_draws_a_warning():
    X = (RNG.random((200, 24)) < 0.2) * (100 + RNG.normal(size=(200, 24)))
    assert "% of the readings" in complaint(lrc.find_outliers, X)
    assert "% of the readings" in complaint(lrc.CurveSmoother(robust=True).fit, X)


def test_nullable_mask_selects_smoothed_curves():
    curves = lrc.CurveSmoother().fit_transform(ar1(4, 5))
    chosen = curves[pd.array([True, None, True, False], "boolean")]
    assert_close(chosen.readings.values[:, 0], ar1(4, 5)[[0, 2]].ravel())


@pytest.mark.parametrize(
    "call",
    [
        lambda model: model.simulate(1, 10**7),
        lambda model: model.simulate(400, 25_000),
        lambda _: lrc.simulation.FunctionalARMA().sample(10**7),
        lambda _: inference.LongRunRegression().fit(
            pd.Series(np.arange(5000) % 2500).astype(str).radd("c"), ar1(5000, 2)
        ),
    ],
)
def test_large_products_are_refused(call):
    with pytest.raises(ValueError, match="limit is|at most"):
        call(lrc.CurveForecaster().fit(ar1(400, 24)))
