"""Labels as files have them, and the advice that they draw."""

import re

import numpy as np
import pandas as pd
import pytest
from advice import complaint, follow
from oracles import ar1, assert_close
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import FourierBasis

from skfda_lrc import (
    CurveSmoother,
    curves_from_frame,
    curves_from_series,
    inference,
    long_run_covariance,
)

# This sample happens to draw the warning, whatever its labels are.
pytestmark = pytest.mark.filterwarnings("ignore:The estimate is probably too small")

X = ar1(400, 3)
DAYS = pd.date_range("2019-12-20", periods=400)
STAMPS = pd.date_range("2019-12-20", periods=24 * 60, freq="h")
HOURLY = pd.Series(np.random.default_rng(0).normal(size=len(STAMPS)), STAMPS)
LONG = pd.DataFrame(
    {name: getattr(STAMPS, name) for name in ("year", "month", "day", "hour")}
).assign(temp=HOURLY.to_numpy())
MONTHS = pd.date_range("1980-05-01", periods=400, freq="MS")


def assert_same(given, expected=X, **options):
    found, wanted = (long_run_covariance(Y, **options) for Y in (given, expected))
    assert_close(found.coefficients, wanted.coefficients)


def assert_same_curves(found, expected):
    for name in ("start_indices", "points", "values"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))


@pytest.mark.parametrize(
    "parts",
    [
        {"year": STAMPS.year, "month": STAMPS.month, "day": STAMPS.day},
        {"DD": STAMPS.day, "MM": STAMPS.strftime("%m"), "YYYY": STAMPS.year * 1.0},
        {"Year": STAMPS.year, "Month": STAMPS.strftime("%b"), "Day": STAMPS.day},
        {"YEAR": STAMPS.year, "DOY": STAMPS.day_of_year},
        {"Jahr": STAMPS.year, "Monat": STAMPS.month, "Tag": STAMPS.day},
        {"station": "JFK", "date": STAMPS.date},
    ],
    ids=lambda parts: " ".join(parts),
)
def test_date_in_several_columns_matches_time_stamps(parts):
    frame = LONG[["hour", "temp"]].assign(**parts).drop(range(48, 72))
    curves = curves_from_frame(frame.sample(frac=1, random_state=0), list(parts))
    assert_same_curves(curves, curves_from_series(HOURLY.drop(STAMPS[48:72])))


@pytest.mark.parametrize(
    "levels",
    [
        {"year": DAYS.year, "month": DAYS.month, "day": DAYS.day},
        {"Tag": DAYS.day, "Monat": DAYS.month, "Jahr": DAYS.year},
        {"year": MONTHS.year, "month": MONTHS.strftime("%B")},
        {0: 1900 + np.arange(400) // 4, 1: np.arange(400) % 4 + 1},
        dict(pd.date_range("2015", periods=400, freq="W").isocalendar()[["year", "week"]]),
        {"date": STAMPS[:400].normalize(), "hour": STAMPS[:400].hour},
        {"date": STAMPS[:400].date, "time": STAMPS[:400].strftime("%H:%M")},
        {"site": ["JFK"] * 400, "day": DAYS},
    ],
    ids=lambda levels: " ".join(map(str, levels)),
)
def test_multi_index_is_a_date(levels):
    index = pd.MultiIndex.from_frame(pd.DataFrame(levels))
    frame = pd.DataFrame(X, index)
    assert_same(frame.sample(frac=1, random_state=0))
    newest_first = frame.drop(index[7])[::-1]
    message = complaint(long_run_covariance, newest_first)
    assert_same(follow(message, "frame", frame=newest_first), np.delete(X, 7, axis=0))


def test_date_left_among_the_values_goes_to_the_index():
    for names in ([0, 1, 2], ["V1", "V2", "V3"], ["a", "b", "c"]):
        frame = pd.DataFrame(X, columns=names)[::-1]
        frame = frame.assign(
            year=DAYS.year[::-1], month=DAYS.month[::-1], day=DAYS.day[::-1]
        )
        with pytest.raises(
            ValueError, match=r"set_index\(\['year', 'month', 'day'\]"
        ) as caught:
            long_run_covariance(frame)
        assert_same(follow(str(caught.value), "frame.set_index", frame=frame))


def test_day_that_does_not_exist_may_be_empty():
    extra = pd.DataFrame({"year": [2020], "month": 2, "day": 30, "hour": 0, "temp": np.nan})
    parts = ["year", "month", "day"]
    frame = pd.concat([LONG, extra], ignore_index=True)
    assert_same_curves(curves_from_frame(frame, parts), curves_from_series(HOURLY))
    with pytest.raises(ValueError, match="no date, in row 1440"):
        curves_from_frame(frame.fillna(1), parts)


def test_stacked_stations_draw_the_line_that_selects_one():
    wide = pd.concat({s: pd.DataFrame(X, DAYS) for s in ("JFK", "EWR")}, names=["site"])
    assert_same(follow(complaint(long_run_covariance, wide), "frame.xs", frame=wide))
    assert "stations" in complaint(long_run_covariance, wide.droplevel(0))
    long = pd.concat(
        [LONG.assign(site="JFK"), LONG.assign(site="EWR", temp=LONG["temp"] + 1)]
    )
    message = complaint(curves_from_frame, long, ["site", "year", "month", "day"])
    assert len(follow(message, "frame[frame", frame=long)) == len(LONG)
    assert "100% of the points" in complaint(
        curves_from_frame, long, ["year", "month", "day"]
    )
    assert "stations" in complaint(
        curves_from_series, pd.concat([HOURLY, HOURLY[:700] + 1])
    )


def test_numbered_stations_are_no_quarters():
    index = pd.MultiIndex.from_product([[1, 2, 3, 4], range(1900, 2000)])
    for frame in (pd.DataFrame(X, index), pd.DataFrame(X, index.rename(["site", "year"]))):
        assert_same(
            follow(complaint(long_run_covariance, frame), "frame.xs", frame=frame), X[:100]
        )


def test_total_row_in_a_date_part_is_named():
    frame = pd.concat([LONG, pd.DataFrame({"year": ["Total"], "temp": 1.0})])
    assert "holds 'Total'" in complaint(curves_from_frame, frame, ["year", "month", "day"])


def test_rows_that_pass_midnight_draw_a_warning():
    frame = LONG.assign(hour=(LONG["hour"] + 1) % 24)
    assert "starts again" in complaint(curves_from_frame, frame, ["year", "month", "day"])


def test_long_outage_is_no_fold():
    assert "pairwise" in complaint(
        long_run_covariance, pd.DataFrame(X, DAYS).drop(DAYS[90:190])
    )


def test_advice_on_short_years_has_their_format():
    frame = pd.DataFrame(X, DAYS.strftime("%d/%m/%y"))[::-1]  # Or the year is first.
    assert_same(follow(complaint(long_run_covariance, frame), "frame.set", frame=frame))


def test_day_of_the_month_warns_and_repeated_rows_do_not():
    assert "curve=['year', 'month', 'day']" in complaint(curves_from_frame, LONG)
    assert len(curves_from_series(pd.concat([HOURLY, HOURLY, HOURLY[:99] + 1]))) == 60


@pytest.mark.parametrize("form", ["stamps", "zone", "24:00", "levels"])
def test_stamps_that_end_their_interval(form):
    ends = STAMPS + pd.Timedelta("1h")
    index = {
        "stamps": ends,
        "zone": ends.tz_localize("Asia/Tokyo"),
        "24:00": [f"{t:%Y-%m-%d} {t.hour + 1:02}:00" for t in STAMPS],
        "levels": pd.MultiIndex.from_frame(LONG.iloc[:, :3].assign(hour=STAMPS.hour + 1)),
    }[form]
    series = HOURLY.set_axis(index)
    assert 'closed="right"' in complaint(curves_from_series, series)
    curves = curves_from_series(series, closed="right")
    expected = curves_from_series(HOURLY)
    assert curves.sample_names == expected.sample_names
    assert_close(curves.points, expected.points + 1)
    assert_close(curves.values, expected.values)


def test_dates_warn_only_if_they_also_start_one_step_late():
    daily = pd.Series(1.0, pd.date_range("2021-01-01", "2021-04-01"))
    assert len(curves_from_series(daily, "M")) == 4
    assert 'closed="right"' in complaint(curves_from_series, daily[1:], "M")
    assert len(curves_from_series(daily[1:], "M", closed="right")) == 3


@pytest.mark.parametrize("frequency", ["min", "h", "D"])
@pytest.mark.parametrize("year", [2202, 1922])
def test_mistyped_year_is_named(frequency, year):
    stamps = pd.date_range("2022", periods=400, freq=frequency).to_list()
    stamps[50] = stamps[50].replace(year=year)
    frame = pd.DataFrame(X, stamps)
    long = frame.reset_index(names="day").melt("day", var_name="hour", value_name="temp")
    for read, given in (
        (long_run_covariance, frame),
        (curves_from_series, frame[0]),
        (curves_from_frame, long),
    ):
        with pytest.raises(ValueError, match=f"label {year}-.*mistyped"):
            read(given)


def test_nearer_or_longer_mistakes_are_named_too():
    near = pd.DataFrame(X, DAYS.delete(9).insert(9, pd.Timestamp("2029-12-29")))
    assert "label 2029-12-29 lies far" in complaint(long_run_covariance, near)
    minutes = pd.date_range("2022", periods=200, freq="min")
    halves = pd.DataFrame(X, minutes.append(minutes + pd.DateOffset(years=1)))
    assert "to 2023-01-01. Correct" in complaint(long_run_covariance, halves)


@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Paris", "America/New_York"])
@pytest.mark.parametrize("frequency", ["D", "W", "MS"])
def test_local_midnights_stamped_in_utc_are_a_calendar(zone, frequency):
    local = pd.date_range("1997", periods=400, freq=frequency, tz=zone)
    frame = pd.DataFrame(X, local.tz_convert("UTC"))
    assert_same(frame[::-1])
    gappy = np.where(np.arange(400)[:, None] == 150, np.nan, X)
    assert_same(frame.drop(frame.index[150]), gappy, missing="pairwise")


@pytest.mark.parametrize(
    "wrap",
    [
        lambda Y: pd.DataFrame(Y, DAYS[: len(Y)])[::-1],
        np.asarray,
        FDataGrid,
        lambda Y: FDataBasis(FourierBasis(n_basis=3), Y),
    ],
)
@pytest.mark.filterwarnings("ignore:The series looks non-stationary")
def test_empty_curves_at_the_ends_are_no_gap(wrap):
    Y = X + 50 * (np.arange(400) >= 100)[:, None]
    Y[[0, 1, -1]] = np.nan
    assert_same(wrap(Y), wrap(Y[2:-1]))
    change = inference.change_point_test(wrap(Y), n_simulations=19)
    assert (change.index, change.cusum.argmax(), len(change.cusum)) == (100, 100, 401)
    Y[50] = np.nan
    message = complaint(long_run_covariance, wrap(Y))
    assert message.startswith("Curve 50 ")
    start = "frame" if isinstance(wrap(Y), pd.DataFrame) else "X["
    closed = follow(message, start, frame=wrap(Y), X=wrap(Y))
    assert_same(closed, wrap(Y[~np.isnan(Y[:, 0])]))


@pytest.mark.parametrize(
    "index",
    [
        pd.bdate_range("2020", periods=400),
        pd.Index([f"{t.year}-{t.month}-{t.day}" for t in DAYS]),
        pd.bdate_range("2020", periods=400).strftime("%Y%m%d").astype(int),
        pd.bdate_range("2020", periods=400, tz="Europe/Berlin").tz_convert("UTC"),
        pd.Index([f"d{k}" for k in range(400)]),
        pd.Index(range(400), name="day"),
    ],
    ids=lambda index: str(index[0]),
)
@pytest.mark.parametrize("order", ["oldest first", "newest first", "shuffled"])
@pytest.mark.parametrize("read", [long_run_covariance, CurveSmoother().fit_transform])
def test_advice_on_a_holiday_keeps_time_running_forward(index, order, read):
    frame = pd.DataFrame(X, index).drop(index[50])
    frame = {
        "oldest first": frame,
        "newest first": frame[::-1],
        "shuffled": frame.sample(frac=1, random_state=0),
    }[order]
    message = complaint(read, frame)
    assert re.search("^Curve 50 |skip 1 period|from d49 to d51", message)
    closed = follow(message, "frame", frame=frame)
    assert closed.equals(pd.DataFrame(np.delete(X, 50, axis=0)))


@pytest.mark.parametrize(
    "pattern",
    [
        "%m/%d/%Y",
        "%d/%m/%Y",
        "%d.%m.%Y",
        "%b %d, %Y",
        "%d-%b-%y",
        "%d.%m.%y",
        "%a %d %B %Y",
    ],
)
def test_text_dates_that_fit_one_format_are_read(pattern):
    frame = pd.DataFrame(X, DAYS.strftime(pattern)).sample(frac=1, random_state=0)
    assert_same(frame)
    advice = complaint(long_run_covariance, frame[1:])
    closed = follow(advice, "frame.sort", frame=frame[1:])
    assert_same(closed, X[DAYS.strftime(pattern) != frame.index[0]])
    expected = curves_from_series(HOURLY)
    for clock in ("%H:%M", "%I:%M:%S %p"):
        series = HOURLY.set_axis(STAMPS.strftime(f"{pattern} {clock}"))
        assert_same_curves(curves_from_series(series), expected)
    long = LONG.assign(day=STAMPS.strftime(pattern))[::-1]
    assert_same_curves(curves_from_frame(long), expected)


def test_advice_on_text_dates_with_two_readings_has_both_formats():
    frame = pd.DataFrame(X, MONTHS.strftime("%m/%d/%Y"))[::-1]
    advice = complaint(long_run_covariance, frame)
    assert "'%d/%m/%Y'" in advice
    assert_same(follow(advice, "frame.set", frame=frame))
    series = HOURLY["2020-01-01":"2020-01-12"]
    text = series.set_axis(series.index.strftime("%m/%d/%Y %H:%M"))
    mended = follow(complaint(curves_from_series, text), "series.set", series=text)
    assert (mended.index == series.index).all()
    long = pd.DataFrame({"day": text.index.str[:10], "hour": series.index.hour, "temp": 1})
    days = follow(complaint(curves_from_frame, long), "pd.to_datetime", frame=long)
    assert (days == series.index.normalize()).all()


def test_advice_on_ambiguous_dates_gives_both_formats():
    message = complaint(long_run_covariance, pd.DataFrame(X, MONTHS.strftime("%d/%m/%Y")))
    assert message.index("'%m/%d/%Y'") < message.index("day comes first")
    assert message.index("day comes first") < message.index("'%d/%m/%Y'")


@pytest.mark.filterwarnings("ignore:The series looks non-stationary")
def test_advice_on_a_counting_column_keeps_the_labels():
    Y = np.column_stack([X, np.arange(400)])
    frame = pd.DataFrame(Y, DAYS, list("abcd"))[::-1]
    assert_same(
        follow(complaint(long_run_covariance, frame), "frame.set_axis", frame=frame), Y
    )
