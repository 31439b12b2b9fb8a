"""Fiscal years, opening hours and weeks of other than five days."""

import numpy as np
import pandas as pd
import pytest

from skfda_lrc import (
    CurveForecaster,
    CurveSmoother,
    curves_from_frame,
    long_run_covariance,
    seasonal_decompose,
)
from skfda_lrc.exceptions import LabelWarning, MissingDataWarning
from skfda_lrc.inference import LongRunRegression, periodicity_test

HOURS = pd.date_range("2021-03-01", periods=24 * 28, freq="h", tz="America/New_York")
TRADING = HOURS[(HOURS.hour >= 9) & (HOURS.hour < 16) & (HOURS.day_of_week < 5)]
WORKING = pd.bdate_range("2021-01-04", periods=100)
SATURDAY = pd.Timestamp("2021-02-20")


def table(index, signal):
    noise = 0.1 * np.random.default_rng(1).normal(size=(len(index), 4))
    return pd.DataFrame(np.asarray(signal, float)[:, np.newaxis] + noise, index)


def dropped(wide):
    long = wide.rename_axis("d").reset_index().melt("d", var_name="x").astype({"x": float})
    readings = curves_from_frame(long, "d", "x", "value", empty="drop")
    return CurveSmoother().fit_transform(readings)


def remainder(X, period):
    return seasonal_decompose(X, [period], trend=0).resid(np.arange(4.0)).std()


def on_days(weekmask):
    return pd.bdate_range("2021-01-04", periods=110, freq="C", weekmask=weekmask)


@pytest.mark.parametrize("unit", ["Y-JUN", "Q-MAR"])
def test_fiscal_periods_meet_the_labels_that_pandas_prints(unit):
    effect = np.random.default_rng(0).normal(size=70)
    spans = pd.period_range("1950", periods=70, freq=unit)
    labels = pd.Index(spans.year, name="year") if unit == "Y-JUN" else spans.astype(str)
    covariates = pd.DataFrame({"x": effect}, labels)
    fit = LongRunRegression().fit(covariates, table(spans, 2 * effect)[3:60])
    assert fit.summary().average["x"] == pytest.approx(2, abs=0.05)


def test_opening_hours_in_utc_keep_their_phase():
    assert remainder(dropped(table(TRADING.tz_convert("UTC"), TRADING.hour)), 7) < 0.1


def test_a_friday_moved_to_saturday_is_a_friday():
    days = WORKING.drop(pd.Timestamp("2021-02-19")).union([SATURDAY])
    assert remainder(dropped(table(days, 5 * (days.day_of_week >= 4))), 5) < 0.1


@pytest.mark.parametrize(
    ("index", "in_steps", "in_curves"),
    [(WORKING, 7, 5), (on_days("1111110"), 7, 6), (TRADING, 24, 7)],
)
def test_a_period_that_counts_closed_times_works_and_says_so(index, in_steps, in_curves):
    X = table(index, index.hour if in_steps == 24 else index.day_of_week)
    assert remainder(X, in_curves) < 0.1
    with pytest.warns(LabelWarning, match=f"taken to mean.*use the period {in_curves}"):
        assert remainder(X, in_steps) < 0.1


@pytest.mark.parametrize("index", [on_days("1111110"), on_days("1010100"), TRADING])
def test_forecasts_keep_to_the_schedule(index):
    X = dropped(table(index[:-14], np.zeros(len(index) - 14)))
    assert list(CurveForecaster().fit(X).predict(14).sample_names) == list(index[-14:])


MONTHS = pd.period_range("2010-01", periods=96, freq="M")


@pytest.mark.parametrize(
    "labels",
    [
        100 * MONTHS.year + MONTHS.month,
        MONTHS.strftime("%YM%m"),
        pd.date_range("2010-01", periods=96, freq="WOM-3FRI"),
    ],
)
def test_dropped_months_keep_the_phase_however_they_are_written(labels):
    wide = table(labels, MONTHS.month).drop(labels[[7, 20, 33, 50, 71]])
    assert remainder(dropped(wide), 12) < 0.1


def test_a_regular_gap_that_hides_all_dependence_draws_a_warning():
    X = np.full((120, 3), np.nan)
    X[::3] = np.random.default_rng(0).normal(size=(40, 3))
    with pytest.warns(MissingDataWarning, match="No two observed curves"):
        long_run_covariance(X, missing="pairwise")


def test_gaps_that_favour_the_second_lag_give_no_low_frequency_ratio():
    X = np.random.default_rng(0).normal(size=(400, 3))
    t = np.arange(400)
    X[(t % 2 == 1) & (t % 8 != 1)] = np.nan
    assert long_run_covariance(X, missing="pairwise").low_frequency_ratio is None


@pytest.mark.parametrize(
    ("zone", "kept"), [("Europe/Berlin", None), ("Pacific/Auckland", "UTC")]
)
def test_midnights_that_move_with_the_clocks_draw_a_warning(zone, kept):
    days = pd.date_range("2021-03-01", periods=70)
    effect = np.random.default_rng(0).normal(size=70)
    covariates = pd.DataFrame({"x": effect}, days.tz_localize(zone).tz_convert(kept))
    with pytest.warns(LabelWarning, match="a day early"):
        LongRunRegression().fit(covariates, table(days, effect)[3:60])


def test_years_of_two_digits_skip_no_periods():
    days = pd.date_range("2017-04-17", periods=196)
    wide = table(
        pd.Index(days.strftime("%y%m%d").astype(int), name="day"), days.day_of_week
    )
    with pytest.warns(LabelWarning, match="taken as they stand"):
        assert remainder(wide, 7) < 0.15


@pytest.mark.parametrize("call", [remainder, periodicity_test])
def test_a_cycle_on_dates_without_a_schedule_draws_a_warning(call):
    steps = np.random.default_rng(0).integers(4, 11, size=150)
    days = pd.Timestamp("2020") + pd.to_timedelta(steps.cumsum(), "D")
    curves = dropped(table(days, np.sin(2 * np.pi * days.day_of_year / 365.25)))
    with pytest.warns(LabelWarning, match="follow no schedule"):
        call(curves, 52.18)
