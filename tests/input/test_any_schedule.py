"""Two properties of every schedule: a stated cycle goes, and forecasts continue it."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pandas.tseries.holiday import USFederalHolidayCalendar

from skfda_lrc import (
    CurveForecaster,
    CurveSmoother,
    curves_from_frame,
    curves_from_series,
    difference,
    inference,
    long_run_covariance,
    seasonal_decompose,
)
from skfda_lrc.exceptions import LabelWarning

YEAR = 365.2425


def some(rng, n, most=None):
    return np.sort(rng.choice(n, rng.integers(2, most or n), replace=False))


def start(rng):
    return pd.Timestamp("2001") + pd.Timedelta(days=int(rng.integers(3000)))


def weekdays(rng):
    days = pd.date_range(start(rng), periods=7 * 30)
    chosen = some(rng, 7)
    return days[days.day_of_week.isin(chosen)], 7, len(chosen)


def weekdays_for_years(rng):
    days = pd.date_range(start(rng), periods=365 * 8)
    chosen = some(rng, 7)
    return days[days.day_of_week.isin(chosen)], YEAR, round(YEAR * len(chosen) / 7)


def hours(rng):
    zone = rng.choice([None, "Europe/Paris"])
    times = pd.date_range(start(rng), periods=24 * 60, freq="h", tz=zone)
    chosen = 4 + some(rng, 20, 10)
    days = some(rng, 7) if rng.random() < 0.5 else range(7)
    return times[times.hour.isin(chosen) & times.day_of_week.isin(days)], 1, len(chosen)


def hours_of_the_week(rng):
    times = pd.date_range(start(rng), periods=168 * 25, freq="h")
    chosen = some(rng, 168, 12)
    return times[(24 * times.day_of_week + times.hour).isin(chosen)], 7, len(chosen)


def months(rng):
    days = pd.date_range(start(rng), periods=360, freq=rng.choice(["MS", "ME", "BME"]))
    chosen = 1 + some(rng, 12)
    return days[days.month.isin(chosen)], YEAR, len(chosen)


def days_of_the_year(rng):
    days = pd.date_range(start(rng), periods=365 * 12)
    chosen = np.arange(1, 366, rng.integers(8, 20))
    return days[days.day_of_year.isin(chosen)], YEAR, len(chosen)


def days_of_the_month(rng):
    days = pd.date_range(start(rng), periods=365 * 8)
    chosen = 1 + some(rng, 27, 5)
    kept = days.day.isin(chosen[1:]) | days.is_month_end
    return days[kept], YEAR, 12 * len(chosen)


def fixed_step(rng):
    step = int(rng.integers(2, 15))
    return pd.date_range(start(rng), periods=400, freq=f"{step}D"), YEAR, round(YEAR / step)


def trading_days(rng):
    offset = pd.offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar())
    days = pd.date_range(start(rng), periods=2500, freq=offset)
    return days, YEAR, int(rng.integers(250, 253))


PATTERNS = [
    *(weekdays, weekdays_for_years, hours, hours_of_the_week),
    *(months, days_of_the_year, days_of_the_month, fixed_step),
]


def table(rng, labels, days, share_missing):
    """Return a wave of variance 50 with that period, and noise of variance 1."""
    clock = labels.tz_localize(None)
    turns = ((clock - clock[0]) / pd.Timedelta(days=days)).to_numpy()
    values = rng.normal(10 * np.cos(2 * np.pi * turns)[:, None], size=(len(labels), 3))
    kept = rng.random(len(labels)) >= share_missing
    kept[-1] = True
    return pd.DataFrame(values[kept], pd.Index(list(labels[kept])))


def dropped(wide):
    long = wide.rename_axis("t").reset_index().melt("t", var_name="x").astype({"x": float})
    return curves_from_frame(long, "t", "x", "value", empty="drop")


def variance_left(X, period):
    with warnings.catch_warnings(record=True, action="always") as caught:
        resid = seasonal_decompose(X, period, trend=0).resid
    values = resid.data_matrix if isinstance(X, pd.DataFrame) else resid.values
    advice = re.search(
        r"use the period ([\d.]+)\.", " ".join(str(w.message) for w in caught)
    )
    return np.nanvar(values), advice and float(advice[1])


@pytest.mark.parametrize("pattern", [*PATTERNS, trading_days])
@pytest.mark.parametrize("share_missing", [0, 0.1])
@pytest.mark.parametrize("seed", range(3))
def test_a_stated_cycle_is_removed_or_the_advised_one_is(pattern, share_missing, seed):
    rng = np.random.default_rng(seed)
    labels, days, in_curves = pattern(rng)
    wide = table(rng, labels, days, share_missing)
    X = wide if seed else dropped(wide)
    for period in {in_curves, days}:
        if not 2 <= period <= len(wide) / 2:
            continue
        left, advised = variance_left(X, period)
        if left > 1.5:
            assert advised
            left, _ = variance_left(X, advised)
        assert left < 1.5


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("share_missing", [0, 0.1])
@pytest.mark.parametrize("seed", range(3))
def test_forecast_labels_continue_the_series(pattern, share_missing, seed):
    rng = np.random.default_rng([seed, 1])
    labels, days, _ = pattern(rng)
    X = table(rng, labels[:-12], days, share_missing)
    assert CurveForecaster().fit(X).predict(12).sample_names == tuple(labels[-12:])


@pytest.mark.parametrize(
    "freq", ["bh", "SMS", trading_days(np.random.default_rng(0))[0].freq]
)
def test_an_index_s_frequency_is_believed(freq):
    labels = pd.date_range("2020", periods=240, freq=freq)
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(240, 3)), labels)
    assert long_run_covariance(X, bandwidth=5).trace() == pytest.approx(
        long_run_covariance(X.reset_index(drop=True), bandwidth=5).trace()
    )
    assert CurveForecaster().fit(X[:200]).predict(40).sample_names == tuple(labels[200:])


def test_a_weekly_cycle_is_forecast_across_a_coming_holiday():
    labels = pd.date_range(
        end="2021-07-09", periods=200, freq=trading_days(np.random.default_rng(0))[0].freq
    )
    X = pd.DataFrame(
        np.random.default_rng(0).normal(labels.day_of_week, 0.05, (3, 200)).T, labels
    )
    coming = CurveForecaster(5).fit(X[:-6]).predict(6)
    np.testing.assert_allclose(coming.data_matrix[:, 0, 0], [3, 4, 1, 2, 3, 4], atol=0.1)


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
@pytest.mark.parametrize("freq", ["D", "MS"])
def test_model_dates_are_ordered_filled_continued_and_matched(calendar, freq):
    labels = xr.date_range(
        "2000", periods=130, freq=freq, calendar=calendar, use_cftime=True
    )
    rng = np.random.default_rng(0)
    x = pd.Series(rng.normal(size=130), labels, name="x")
    X = pd.DataFrame(rng.normal(2 * x.to_numpy()[:, None], 0.1, (130, 3)), labels)
    holed = X.drop(labels[[7, 59]])[::-1]
    expected = holed.reindex(labels).to_numpy()
    found, wanted = (long_run_covariance(Y, missing="pairwise") for Y in (holed, expected))
    np.testing.assert_allclose(found.eigenvalues, 2 * wanted.eigenvalues)
    assert CurveForecaster().fit(X[:58]).predict(5).sample_names == tuple(labels[58:63])
    fit = inference.LongRunRegression().fit(x[::-1], X[20:100])
    assert fit.summary().average["x"] == pytest.approx(2, abs=0.05)


def test_model_years_are_cut_at_their_own_length():
    days = xr.date_range("2000", periods=720, freq="D", calendar="360_day", use_cftime=True)
    years = curves_from_series(pd.Series(1.0, days), "Y")
    assert years.sample_names == ("2000", "2001")
    np.testing.assert_allclose(years.points.ravel(), np.tile(np.arange(360) / 360, 2))


def test_chance_gaps_make_no_pattern():
    rng = np.random.default_rng(0)
    for n in rng.integers(20, 60, 100):
        kept = np.union1d([0, n], np.flatnonzero(rng.random(n) > 0.2))
        days = pd.Timestamp("2020") + pd.to_timedelta(kept, "D")
        assert (
            len(curves_from_frame(pd.DataFrame({"day": days, "hour": 0, "temp": 1})))
            == n + 1
        )


def test_a_roughly_constant_step_keeps_its_gap():
    slots = np.delete(np.arange(60), 20)
    days = 9.6 * slots + np.random.default_rng(0).normal(0, 0.01, 59)
    frame = pd.DataFrame(
        {"day": pd.Timestamp("2010") + pd.to_timedelta(days, "D"), "hour": 0, "temp": 1}
    )
    assert curves_from_frame(frame).start_indices[19:23].tolist() == [19, 20, 20, 21]


def test_weekends_of_a_stamped_series_draw_the_remedy():
    series = pd.Series(1.0, pd.bdate_range("2021", periods=30))
    with pytest.warns(LabelWarning, match='empty="drop"'):
        curves_from_series(series)


@pytest.mark.filterwarnings("ignore:The estimate is probably")
def test_a_title_changes_no_eigenvalue():
    rng = np.random.default_rng(0)
    raw = dropped(table(rng, pd.date_range("2021", periods=200), 1, 0.2))
    smooth = CurveSmoother().fit_transform(raw)
    for X in (raw, raw[10:], smooth, difference(raw), seasonal_decompose(raw).resid):
        titled, plain = X.copy(dataset_name="Prices"), X.copy(sample_names=[None] * len(X))
        found, expected = (
            long_run_covariance(Y, missing="smooth") for Y in (titled, plain)
        )
        np.testing.assert_allclose(found.eigenvalues, expected.eigenvalues)


def test_one_visit_a_year_on_varying_dates_has_no_gaps():
    offsets = np.random.default_rng(3).integers(0, 45, 50)
    days = pd.date_range("1970-07", periods=50, freq="12MS") + pd.to_timedelta(offsets, "D")
    with pytest.warns(LabelWarning, match="taken as consecutive"):
        assert (
            len(curves_from_frame(pd.DataFrame({"day": days, "hour": 0, "temp": 1}))) == 50
        )


@pytest.mark.parametrize(("freq", "period"), [("2D", 7), ("3D", 7), ("2B", 5)])
def test_a_step_that_does_not_divide_the_week_repeats_after_whole_weeks(freq, period):
    days = pd.date_range("2017-01-02", periods=200, freq=freq)
    X = pd.DataFrame(np.outer(days.day_of_week == 2, [1.0, 2.0]), days)
    assert seasonal_decompose(X, period).resid.data_matrix.std() < 1e-9


def test_forecast_labels_pass_a_change_of_the_clocks():
    rng = np.random.default_rng(0)
    days = pd.date_range("2023-06-01", "2023-09-01", tz="America/Santiago")
    names = (
        CurveForecaster()
        .fit(pd.DataFrame(rng.normal(size=(93, 2)), days))
        .predict(3)
        .sample_names
    )
    assert [(name.day, name.hour) for name in names] == [(2, 0), (3, 1), (4, 0)]
    hours = pd.date_range("2021-02-01 09:00", periods=402, freq="bh")
    text = hours.tz_localize("America/New_York").delete([11, 30]).astype(str)
    model = CurveForecaster().fit(pd.DataFrame(rng.normal(size=(398, 2)), text[:-2]))
    assert model.predict(2).sample_names == tuple(text[-2:])


def test_a_harmonic_is_not_taken_for_the_year():
    days = pd.date_range("2012", "2021-12-31")
    wide = table(np.random.default_rng(0), days[days.day_of_year % 8 == 1], YEAR, 0)
    left, advised = variance_left(wide, 45.66)
    assert advised == 46 and left < 5
