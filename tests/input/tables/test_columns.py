"""Column names that mean something."""

import calendar

import numpy as np
import pandas as pd
import pytest
from advice import complaint, follow
from oracles import ar1, assert_close
from skfda import FDataGrid

from skfda_lrc import CurveSmoother, LongRunFPCA, curves_from_frame, long_run_covariance

MONTHS = list(calendar.month_abbr)[1:]
HOURS = [f"HE{k}" for k in range(1, 25)]
DURATIONS = [
    (["1 Mo", "1.5 Month", "6 Mo", "1 Yr", "10 Yr"], [1 / 12, 0.125, 0.5, 1, 10]),
    (["3M", "6M", "2Y", "30Y"], [0.25, 0.5, 2, 30]),
    (["3m", "18m", "2y", "5y"], [0.25, 1.5, 2, 5]),
    (["BC_3MONTH", "BC_1YEAR", "BC_10YEAR"], [0.25, 1, 10]),
    (["1-year", "2-years", "10-year"], [1, 2, 10]),
    (["M1", "M6", "Y1", "Y10"], [1 / 12, 0.5, 1, 10]),
    ([f"YC.B.U2.4F.SR_{s}" for s in ("3M", "1Y", "1Y6M", "30Y")], [0.25, 1, 1.5, 30]),
    (["1D", "1W", "2 weeks"], [1, 7, 14]),
    (["15min", "30m", "2h", "1d"], [0.25, 0.5, 2, 24]),
    (["2m", "10m", "100m"], [2, 10, 100]),
    (["0", "1", "10", "109", "110+"], [0, 1, 10, 109, 110]),
]


def table(names):
    return pd.DataFrame(ar1(40, len(names)), columns=names)


def assert_same(frame, values, grid=None):
    C = long_run_covariance(frame)
    expected = long_run_covariance(values if grid is None else FDataGrid(values, grid))
    assert_close(C.coefficients, expected.coefficients)
    assert_close(C.cov_fdata.grid_points[0], expected.cov_fdata.grid_points[0])


@pytest.mark.parametrize(("names", "grid"), DURATIONS, ids=str)
def test_durations_are_the_grid_in_any_order(names, grid):
    frame = table(names)
    assert_same(frame[names[1:2] + names[:1] + names[:1:-1]], frame.to_numpy(), grid)


@pytest.mark.parametrize(
    ("names", "points"),
    [*DURATIONS, (MONTHS, range(1, 13)), (HOURS, range(1, 25))],
    ids=str,
)
def test_long_table_reads_the_same_names(names, points):
    long = pd.DataFrame({"day": 1, "hour": names, "temp": np.array(points, dtype=float)})
    curves = curves_from_frame(long[::-1])
    assert_close(curves.points, curves.values)


@pytest.mark.parametrize(
    "names",
    [
        HOURS,
        [f"hh_{k}" for k in range(48)],
        [f"hour-{k}" for k in range(12)],
        [f"Hour {k} (MW)" for k in range(12)],
        [f"V{k}" for k in range(8, 12)],
        [f"t{k / 3:.2f}" for k in range(33)],
        [f"x{k}" for k in range(-3, 4)],
        [f"at {h}:{m}" for h in range(8, 12) for m in ("00", "30")],
        [f"{k}-{k + 4}" for k in range(0, 85, 5)] + ["85+"],
        [f"temp_{k}m" for k in range(5, 30, 5)],
        MONTHS,
        list(calendar.month_name)[1:],
        ["NOV", "DEC", "JAN", "FEB"],
        list(calendar.day_abbr),
        ["9 AM", "10 AM", "11 AM", "12 PM", "1 PM"],
        ["1st", "2nd", "3rd", *(f"{k}th" for k in range(4, 12))],
        ["Under 5", "5-9", "10-14", "15 and over"],
    ],
    ids=lambda names: names[1],
)
def test_names_out_of_order_are_put_in_their_true_order(names):
    frame = table(names)
    assert_same(frame.sort_index(axis=1), frame.to_numpy())
    assert_same(frame.iloc[:, np.r_[1, 0, len(names) - 1 : 1 : -1]], frame.to_numpy())


@pytest.mark.parametrize(
    "names",
    [
        MONTHS[6:] + MONTHS[:6],
        ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"],
        ["t-3", "t-2", "t-1"],
        "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez".split(),  # noqa: SIM905
        ["01-30", "01-31", "02-01", "02-02", "02-03"],
        [f"Jan {k}" for k in range(25, 32)] + ["Feb 1", "Feb 2"],
        ["morning", "noon", "evening"],
        list("abcdefg"),
        pd.interval_range(0, 12),
    ],
    ids=lambda names: str(names[0]),
)
def test_names_in_their_true_order_stay(names):
    assert_same(table(names), table(names).to_numpy())


@pytest.mark.parametrize(
    ("names", "grid"),
    [
        (["m1", "m3", "m12"], [1, 3, 12]),
        ([f"age{k * k}" for k in range(20)], [k * k for k in range(20)]),
        (["0", "1-4", "5-9", "10+"], [0, 1, 5, 10]),
        (["Jan", "Feb", "Jun"], [1, 2, 6]),
    ],
)
def test_uneven_numbers_draw_the_line_that_makes_them_the_grid(names, grid):
    frame = table(names).sort_index(axis=1)
    renamed = follow(complaint(long_run_covariance, frame), "frame.", frame=frame)
    assert_same(renamed, table(names).to_numpy(), grid)
    with pytest.warns(UserWarning, match="unevenly"):
        assert_same(frame, table(names).to_numpy())


@pytest.mark.parametrize(
    ("names", "summary"),
    [
        (HOURS, "Total"),
        (MONTHS, "DJF"),
        (MONTHS, "J-D"),
        (["3 Mo", "1 Yr", "5 Yr"], "Spread"),
        ([1, 2, 3], "Mean"),
        (["morning", "noon", "evening"], "Daily total"),
    ],
)
def test_summary_is_named(names, summary):
    frame = table(names).assign(**{summary: 1.5})
    message = complaint(long_run_covariance, frame)
    assert follow(message, "frame.drop", frame=frame).equals(table(names))


@pytest.mark.parametrize(
    "extra",
    [
        lambda t: {"Daily": t.sum(axis=1).round(4)},
        lambda t: {"Tagesmittel": t.mean(axis=1)},
        lambda t: {"YR": 1900 + 2 * t.index},
        lambda t: {"station": 7},
    ],
)
def test_summary_or_label_beside_other_text_is_named(extra):
    frame = table(["night", "morning", "noon", "evening"])
    with pytest.raises(ValueError, match=f"Column '{next(iter(extra(frame)))}'"):
        long_run_covariance(frame.assign(**extra(frame)))


def test_bare_values_of_a_reordered_table_draw_a_warning():
    frame = table(sorted(MONTHS))
    for model in (LongRunFPCA(), CurveSmoother()):
        assert "plain array" in complaint(model.fit(frame).transform, frame.to_numpy())
        assert model.feature_names_in_.tolist() == sorted(MONTHS)
        assert not hasattr(model.fit(frame.to_numpy()), "feature_names_in_")


def test_years_as_columns_draw_a_warning():
    frame = table(MONTHS).set_axis(pd.RangeIndex(1980, 2020, name="year"))
    assert "frame.T" in complaint(long_run_covariance, frame.T.reset_index(drop=True))


def test_summary_is_not_taken_for_the_twelfth_month():
    with pytest.raises(ValueError, match="'Total'"):
        long_run_covariance(table([*MONTHS[:11], "Total"]))


@pytest.mark.parametrize(
    ("names", "cause", "grid"),
    [
        (HOURS[6:] + HOURS[:6], "start again", None),
        (["Abend", "Mittag", "Morgen", "Nacht", "Vesper"], "alphabetical", None),
        (["0000", "0030", "0100", "0130", "0200", "0230"], "colon", np.arange(6) / 2),
        (["DGS3MO", "DGS6MO", "DGS1", "DGS2", "DGS10"], "durations", None),
        (["0,5", "1", "2,5"], "decimal point", [0.5, 1, 2.5]),
    ],
)
def test_doubtful_names_draw_the_line_that_settles_them(names, cause, grid):
    frame = table(names)
    message = complaint(long_run_covariance, frame)
    assert cause in message
    assert_same(follow(message, "frame.", frame=frame), frame.to_numpy(), grid)


@pytest.mark.parametrize("names", [["12M", "1Y", "2Y"], ["V1", "V01", "V2"]])
def test_two_names_for_one_point_are_refused(names):
    with pytest.raises(ValueError, match="duplicated|same point"):
        long_run_covariance(table(names))


def test_scores_do_not_depend_on_the_order_of_named_columns():
    frame = table(MONTHS)
    fpca = LongRunFPCA().fit(frame)
    assert_close(fpca.transform(frame.sort_index(axis=1)), fpca.transform(frame))


def test_one_variable_above_the_columns_is_dropped():
    frame = table([1, 2, 5])
    assert_same(pd.concat({"temp": frame}, axis=1), frame.to_numpy(), [1, 2, 5])
    two = pd.concat({"temp": frame, "wind": frame}, axis=1)
    assert follow(complaint(long_run_covariance, two), "frame[", frame=two).equals(frame)
