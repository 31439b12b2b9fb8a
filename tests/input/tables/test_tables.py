"""Wide tables, long tables and time-stamped series."""

import datetime as dt
from decimal import Decimal
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skfda import FDataGrid

from skfda_lrc import (
    CurveSmoother,
    LongRunFPCA,
    curves_from_frame,
    curves_from_series,
    long_run_covariance,
)

X = ar1(40, 3)
DAYS = pd.date_range("2020-02-10", periods=40)


def counts(curves):
    return np.diff(curves.start_indices, append=len(curves.points)).tolist()


def long_table(labels):
    rows = [(label, h, 10.0 * i + h) for i, label in enumerate(labels) for h in (0, 1)]
    table = pd.DataFrame(rows, columns=["day", "hour", "temp"])
    return table.sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    ("columns", "grid"),
    [
        ([1, 2, 10], [1, 2, 10]),
        (["1", "2", "10"], [1, 2, 10]),
        (["10", " 1", "2.5"], [10, 1, 2.5]),
        (["00:30", "1:00", "24:00:00"], [0.5, 1, 24]),
        (["12:30 AM", "11:00 AM", "1:15 pm"], [0.5, 11, 13.25]),
        ([dt.time(0, 30), dt.time(2), dt.time(9, 45)], [0.5, 2, 9.75]),
        (pd.to_timedelta([30, 60, 1500], unit="min"), [0.5, 1, 25]),
        (pd.to_timedelta([30, 60, 1500], unit="min").astype(str), [0.5, 1, 25]),
        (pd.date_range("2020-01-01 06:00", periods=3, freq="2h"), [6, 8, 10]),
        (["Jan", "Feb", "Mar"], [0, 0.5, 1]),
    ],
)
def test_columns_are_the_grid(columns, grid):
    C = long_run_covariance(pd.DataFrame(X, columns=columns))
    expected = long_run_covariance(FDataGrid(X, grid, domain_range=(0, 30)))
    assert C.eigenfunctions.grid_points[0].tolist() == sorted(grid)
    assert_close(C.eigenvalues, expected.eigenvalues)


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS.tz_localize("America/New_York"),
        DAYS.strftime("%Y-%m-%d"),
        DAYS.date,
        DAYS.to_period("D"),
        pd.bdate_range("2020-01-01", periods=40),
        pd.date_range("2020-01-01", periods=40, freq="ME"),
        pd.date_range("2020-01-01", periods=40, freq="BME"),
        pd.date_range("2020-01-01", periods=40, freq="4W"),
        pd.date_range("1980-01-01", periods=40, freq="YS"),
        pd.date_range("2020-03-07 12:00", periods=40, freq="h", tz="America/New_York"),
        pd.RangeIndex(1950, 1990, name="year"),
        DAYS.strftime("%Y%m%d").astype(float),
        DAYS.strftime("%Y%m%d%H%M").astype(int),
        DAYS.strftime("%Y%m%d").astype(int),
        pd.date_range("2019-12-20", periods=40).strftime("%Y%j"),
        pd.period_range("2001-05", periods=40, freq="M").strftime("%Y%m").astype(int),
        pd.date_range("2019-10-05", periods=40, freq="W").strftime("%G%V").astype(int),
        pd.CategoricalIndex(DAYS.strftime("%d %b"), DAYS.strftime("%d %b"), ordered=True),
        pd.Index(range(40), name="day"),
        [f"d{i}" for i in range(40)],
        pd.period_range("2001Q2", periods=40, freq="Q").astype(str),
        pd.date_range("2020-10-05", periods=40, freq="W").strftime("%G-W%V"),
    ],
    ids=lambda index: str(index[1]),
)
def test_rows_are_put_in_time_order(index):
    frame = pd.DataFrame(X, index=index).sample(frac=1, random_state=0)
    assert_close(
        long_run_covariance(frame).coefficients, long_run_covariance(X).coefficients
    )


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS.strftime("%Y-%m-%d"),
        DAYS.tz_localize("Europe/Paris"),
        DAYS.to_period("D"),
        pd.bdate_range("2020-01-01", periods=40),
        pd.date_range("2020-01-01", periods=40, freq="ME"),
        pd.date_range("2020-01-01", periods=40, freq="6h"),
        pd.Index(range(1950, 1990)),
        DAYS.strftime("%Y%m%d").astype(int),
        pd.period_range("2001Q1", periods=40, freq="Q").astype(str),
    ],
    ids=lambda index: str(index[1]),
)
def test_skipped_period_is_a_missing_curve(index):
    frame = pd.DataFrame(X, index=index).drop(index[7])
    with pytest.warns(UserWarning, match=rf"first {str(index[7])[:10]}.*pairwise"):
        warned = long_run_covariance(frame)
    gappy = np.where(np.arange(40)[:, None] == 7, np.nan, X)
    assert_close(
        warned.coefficients, long_run_covariance(gappy, missing="pairwise").coefficients
    )
    assert_close(
        long_run_covariance(frame, missing="pairwise").coefficients,
        long_run_covariance(gappy, missing="pairwise").coefficients,
    )


def test_doubtful_rows_and_columns_cause_warnings():
    frame = pd.DataFrame(X)
    with pytest.warns(UserWarning, match="skip 1 period.*first 7"):
        long_run_covariance(frame.drop(7))
    with pytest.warns(UserWarning, match="taken for years"):
        long_run_covariance(frame.set_axis(range(1600, 1640))[::-1])
    with pytest.warns(UserWarning, match="out of order"):
        long_run_covariance(frame.sample(frac=1, random_state=0))
    with pytest.warns(UserWarning, match="do not give the time order"):
        long_run_covariance(frame.set_axis([f"Q{k % 4} {k // 4}" for k in range(40)]))
    with pytest.warns(UserWarning, match="pass midnight"):
        long_run_covariance(frame.set_axis(["22:00", "23:00", "00:00"], axis=1))


def test_empty_rows_and_columns_of_a_file_are_skipped():
    text = pd.DataFrame(X, index=DAYS).to_csv().replace("\n", ",\n") + ",,,,\n"
    C = long_run_covariance(pd.read_csv(StringIO(text), index_col=0))
    assert_close(C.coefficients, long_run_covariance(X).coefficients)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame(X).assign(date=DAYS), "Column 'date'.*set_index"),
        (pd.DataFrame(X).assign(site="JFK"), "Column 'site'"),
        (pd.DataFrame(X).assign(year=range(40)), "'year'.*set_index"),
        (pd.DataFrame(X, columns=["Unnamed: 0", "a", "b"]), "Unnamed: 0"),
        (
            pd.DataFrame({"1": ["2", "1,5"], "2": [1, 2]}),
            "Column '1' holds '1,5'.*decimal",
        ),
        (pd.DataFrame(X, columns=["0,5", "1,5", "2,5"]), "decimal point"),
        (pd.DataFrame(X, columns=["1", "1.0", "2"]), "duplicated"),
        (pd.DataFrame(X, columns=["1", "01:30", "2"]), "mix times"),
        (pd.DataFrame(X, index=DAYS).T, "frame.T"),
        (pd.DataFrame(X[:12], index=[f"{d}/02/2020" for d in range(1, 13)]), "to_datetime"),
        (pd.DataFrame(X, index=DAYS.strftime("%b-%d")), "to_datetime"),
        (pd.DataFrame(X, index=DAYS[:20].repeat(2)), "More than one label"),
        (pd.DataFrame(X, index=[*DAYS[1:], pd.NaT]), "Row 39 has values but no label"),
        (pd.DataFrame(X, index=[*DAYS[1:].astype(str), "Total"]), "'Total'"),
        (pd.DataFrame(index=DAYS), "sep="),
        (pd.DataFrame(X, columns=[*"abc"]).assign(Jahr=range(40)), "'Jahr'.*set_index"),
        (pd.DataFrame(X, columns=[*"abc"]).assign(ok=True), "'ok'"),
        (pd.DataFrame(X, columns=["a", "b", "YEAR"]), "'YEAR'"),
        (
            pd.DataFrame(X, pd.MultiIndex.from_product([range(8), [*"abcde"]])),
            "several levels",
        ),
        (pd.DataFrame(X + 1j), "Column 0"),
        (pd.DataFrame(X)[:0], "at least 2 curves"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_wide_table(frame, message):
    with pytest.raises((ValueError, TypeError), match=message):
        long_run_covariance(frame)


@pytest.mark.parametrize(
    "labels",
    [
        [9, 10, 11],
        ["9", "10", "11"],
        ["d9", "d10", "d11"],
        [0.5, 1.0, 1.5],
        ["2019-12-31", "2020-1-1", "2020-01-02"],
        ["2019-11", "2019-12", "2020-01"],
        list(DAYS[:3]),
        list(DAYS.to_period("D")[:3]),
    ],
    ids=str,
)
def test_long_table_comes_out_in_time_order(labels):
    table = long_table(labels)
    before = table.copy()
    curves = curves_from_frame(table, curve="day", argument="hour", value="temp")
    assert list(curves.sample_names) == labels
    assert curves.values.ravel().tolist() == [0, 1, 10, 11, 20, 21]
    assert (curves.argument_names, curves.coordinate_names) == (("hour",), ("temp",))
    pd.testing.assert_frame_equal(table, before)


def test_uneven_text_labels_are_ordered_with_a_warning():
    table = long_table(["d1", "d2", "d10"])
    with pytest.warns(UserWarning, match="jump from d2 to d10"):
        assert curves_from_frame(table).sample_names == ("d1", "d2", "d10")
    assert counts(curves_from_frame(table, empty="drop")) == [2, 2, 2]


@pytest.mark.parametrize(
    "labels", [["01/02/2020", "02/01/2020"], ["31012020", "01022020"], ["Mon", "Fri"]]
)
def test_unsafe_labels_need_an_order(labels):
    table = long_table(labels)
    with pytest.raises(ValueError, match=r"ordered safely.*order=\["):
        curves_from_frame(table)
    order = [labels[0], "between", labels[1]]
    assert counts(curves_from_frame(table, order=order)) == [2, 0, 2]
    table["day"] = pd.Categorical(table["day"], order, ordered=True)
    assert list(curves_from_frame(table).sample_names) == order


def test_minus_signs_in_labels_are_not_taken_for_hyphens():
    with pytest.raises(ValueError, match="ordered safely"):
        curves_from_frame(long_table(["t-3", "t-2", "t-1"]).sort_index())


def test_categorical_dates_keep_a_skipped_day():
    table = long_table(DAYS[:4].delete(2))
    table["day"] = pd.Categorical(table["day"], ordered=True)
    assert counts(curves_from_frame(table)) == [2, 2, 0, 2]


def test_decimals_are_numbers():
    C = long_run_covariance(pd.DataFrame(X).map(Decimal))
    assert_close(C.coefficients, long_run_covariance(X).coefficients)


def test_named_columns_in_another_order_are_refused():
    frame = pd.DataFrame(X, columns=["dawn", "noon", "dusk"])
    for transformer in (LongRunFPCA(), CurveSmoother()):
        with pytest.raises(ValueError, match="columns are in different orders"):
            transformer.fit(frame).transform(frame[["noon", "dawn", "dusk"]])


def test_long_table_keeps_repeats_and_empty_periods():
    rows = [
        ("2020-01-01", "06:30", 1),
        ("2020-01-01", "06:30", 2),
        (None, None, None),
        ("2020-01-02", "07:00", None),
        ("2020-01-04", "12:00", 3),
    ]
    table = pd.DataFrame(rows, columns=["day", "hour", "temp"])
    curves = curves_from_frame(table)
    assert counts(curves) == [2, 0, 0, 1]
    assert curves.sample_names[2] == "2020-01-03"
    assert curves.points.ravel().tolist() == [6.5, 6.5, 12]
    assert counts(curves_from_frame(table, empty="drop")) == [2, 1]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"day": [1, None, 2, 2]}, {}, "'day' is null beside a value"),
        ({"hour": [1, None, 2, 2]}, {}, "'hour' is null beside a value"),
        ({"hour": ["1", "1,5", "2", "3"]}, {}, "'hour' holds '1,5'"),
        ({"hour": DAYS[:4]}, {}, "curves_from_series"),
        ({"temp": ["1", "n/a", "2", "3"]}, {}, "'temp' holds 'n/a'"),
        ({"temp": [1, np.inf, 2, 3]}, {}, "'temp' is infinite"),
        ({"temp": np.nan}, {}, "no readings"),
        ({}, {"value": "Temp"}, "no columns called 'Temp'.*'temp'"),
        ({}, {"value": []}, "at least one column"),
        ({}, {"order": [1]}, "order lacks"),
        ({}, {"empty": "fill"}, "'keep', 'drop'"),
        ({}, {"domain_range": (0, 0.5)}, "beyond domain_range"),
    ],
)
def test_bad_long_table(change, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        curves_from_frame(long_table([1, 2]).assign(**change), **options)


@pytest.mark.parametrize(("start", "hours"), [("2021-03-13", 23), ("2021-11-06", 25)])
@pytest.mark.parametrize("as_text", [False, True])
def test_days_follow_the_local_clock(start, hours, as_text):
    times = pd.date_range(start, periods=48 + hours, freq="h", tz="America/New_York")
    series = pd.Series(times.hour, index=times.astype(str) if as_text else times, name="h")
    curves = curves_from_series(series[::-1])
    assert counts(curves) == [24, hours, 24]
    assert (curves.points == curves.values).all()
    assert curves.domain_range == ((0, 24),)
    assert (curves.sample_names[0], curves.coordinate_names) == (start, ("h",))


@pytest.mark.parametrize(
    ("period", "first_counts", "second_point"),
    [
        ("W", [6, 7], 2),
        ("W-SAT", [5, 7], 3),
        ("month", [31, 28], 1 / 31),
        ("Q", [90, 91], 1 / 90),
        ("Y", [365, 366], 1 / 365),
    ],
)
def test_periods_match_the_calendar(period, first_counts, second_point):
    curves = curves_from_series(pd.Series(1.0, pd.date_range("2019", "2020-12-31")), period)
    assert counts(curves)[:2] == first_counts
    assert curves.points[1, 0] == pytest.approx(second_point)
    assert curves.points.max() < curves.domain_range[0][1]


def test_weekends_are_kept_or_dropped():
    series = pd.Series(1.0, pd.bdate_range("2021-01-07", periods=4))
    assert counts(curves_from_series(series)) == [1, 1, 0, 0, 1, 1]
    assert counts(curves_from_series(series, empty="drop")) == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("index", "period", "message"),
    [
        ([0, 1], "D", "not a time stamp"),
        (["01/02/2020", "02/02/2020"], "D", "'01/02/2020'.*to_datetime"),
        (pd.DatetimeIndex(["2020", None]), "D", "no time stamp"),
        (DAYS[:2], "2M", "Unknown period"),
    ],
)
def test_bad_series(index, period, message):
    with pytest.raises((ValueError, TypeError), match=message):
        curves_from_series(pd.Series([1, 2], index), period)
