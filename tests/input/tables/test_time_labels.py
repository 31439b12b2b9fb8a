"""Time labels mean the same in every container, and go on in their own calendar."""

import io

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
import xarray
from advice import complaint, follow
from oracles import ar1, assert_close
from skfda import FDataGrid, FDataIrregular
from skfda.representation.basis import BSplineBasis

from skfda_lrc import (
    CurveForecaster,
    CurveSmoother,
    DynamicFPCA,
    curves_from_frame,
    curves_from_series,
    difference,
    evaluate_forecasts,
    inference,
    long_run_covariance,
    seasonal_decompose,
)
from skfda_lrc.exceptions import LabelWarning

X = ar1(150, 3)
POINTS = [0, 0.5, 1]
CALENDARS = ["D", "B", "W", "MS", "BME", "WOM-3FRI", "6h", "YS"]


def named(table, spell=lambda index: index):
    return FDataGrid(table.to_numpy(), POINTS, sample_names=list(spell(table.index)))


CONTAINERS = {
    "table": lambda t: t,
    "ISO text": lambda t: t.set_axis(t.index.astype(str)),
    "digits": lambda t: t.set_axis(t.index.strftime("%Y%m%d%H").astype(float)),
    "words": lambda t: t.set_axis(t.index.strftime("%d %b %Y %H:%M")),
    "arrow": pyarrow.Table.from_pandas,
    "polars": lambda t: polars.from_pandas(t.rename(columns=str).reset_index()),
    "xarray": xarray.DataArray,
    "grid": named,
    "grid named in text": lambda t: named(t, lambda index: index.astype(str)),
    "basis": lambda t: named(t).to_basis(BSplineBasis(n_basis=3, order=2)),
}


@pytest.mark.filterwarnings("ignore::skfda_lrc.exceptions.LabelWarning")
@pytest.mark.parametrize(("seed", "calendar"), list(enumerate(CALENDARS)))
def test_every_container_matches_the_array_with_missing_rows(seed, calendar):
    rng = np.random.default_rng(seed)
    kept = rng.random(150) > 0.1
    kept[rng.integers(1, 100) + np.arange(rng.integers(1, 40))] = False
    kept[[0, -1]] = True
    table = pd.DataFrame(X, pd.date_range("1901-01-07", periods=150, freq=calendar), POINTS)
    table = table[kept].iloc[rng.permutation(kept.sum())]
    holed = np.where(kept[:, None], X, np.nan)
    expected = long_run_covariance(holed, bandwidth=5, missing="pairwise")(POINTS, POINTS)
    for name, convert in CONTAINERS.items():
        for missing in ("raise", "pairwise"):
            found = long_run_covariance(convert(table), bandwidth=5, missing=missing)
            np.testing.assert_allclose(found(POINTS, POINTS), expected, 1e-8, err_msg=name)


DATED = pd.DataFrame(X, pd.date_range("2021-01-04", periods=150), POINTS)
HOLED = DATED.drop(DATED.index[75:100])  # Just what six folds would leave out.


@pytest.mark.filterwarnings("ignore::skfda_lrc.exceptions.LabelWarning")
@pytest.mark.parametrize(
    "outcome",
    [
        lambda Y: inference.periodicity_test(Y, 7, missing="pairwise").statistic,
        lambda Y: inference.change_point_test(Y, missing="pairwise").index,
        lambda Y: difference(Y).data_matrix,
        lambda Y: seasonal_decompose(Y, 7).seasonal.data_matrix,
        lambda Y: CurveForecaster([7]).fit(Y).predict(2).data_matrix,
        lambda Y: evaluate_forecasts(Y, test_size=3).to_numpy(float),
    ],
)
def test_outage_keeps_its_place_in_every_function(outcome):
    expected = outcome(HOLED.reindex(DATED.index).to_numpy())
    for given in (HOLED, named(HOLED[::-1])):
        np.testing.assert_allclose(outcome(given), expected)


def test_raw_readings_follow_their_names():
    raw = FDataIrregular.from_fdatagrid(named(HOLED[::-1]))
    raw.sample_names = tuple(HOLED.index[::-1])
    expected = long_run_covariance(HOLED, missing="smooth").coefficients
    with pytest.warns(LabelWarning, match="put in time order"):
        assert_close(
            long_run_covariance(raw, missing="smooth").coefficients, expected, 1e-6
        )
    with pytest.warns(LabelWarning, match="put in time order"):
        parts = seasonal_decompose(raw, 7)
    whole = parts.trend + parts.seasonal + parts.resid
    assert_close(whole.values.reshape(-1, 3), HOLED.to_numpy())
    with pytest.raises(ValueError, match="differ in number, names"):
        parts.trend[1:] + parts.resid[:-1]


def test_dynamic_scores_follow_the_names():
    model = DynamicFPCA(1, 3, 2).set_output(transform="pandas").fit(DATED)
    assert_close(
        model.transform(named(HOLED)).to_numpy(), model.transform(HOLED).to_numpy()
    )


@pytest.mark.parametrize(
    "curves",
    [
        named(HOLED),
        named(DATED[::-1]),
        named(DATED.iloc[[0, 1, 1, 2, 3]]),
        named(DATED[:8], lambda index: index.strftime("%d/%m/%Y")),
    ],
    ids=["skipped", "reversed", "repeated", "ambiguous"],
)
def test_advice_on_names_takes_the_curves_as_they_stand(curves):
    advice = complaint(long_run_covariance, curves, bandwidth=2)
    mended = follow(advice, "X[" if "X[" in advice else "X.copy", X=curves)
    found, expected = (
        long_run_covariance(Y, bandwidth=2) for Y in (mended, curves.data_matrix[..., 0])
    )
    assert_close(found.coefficients, expected.coefficients)


def test_dropped_periods_stay_dropped():
    series = HOLED.stack().set_axis(HOLED.index.repeat(3) + np.tile(HOURS, len(HOLED)))
    days = curves_from_series(series, empty="drop", domain_range=(0, 12))
    smooth = CurveSmoother().fit_transform(days)
    unnamed = smooth.copy(sample_names=[None] * len(smooth))
    assert_close(*(long_run_covariance(Y).coefficients for Y in (smooth, unnamed)))


HOURS = pd.to_timedelta([0, 6, 12], "h")


def test_weekdays_as_periods_are_a_five_day_week():
    table = pd.DataFrame(X, pd.bdate_range("2021", periods=150).to_period("D"))
    assert_close(*(long_run_covariance(Y).coefficients for Y in (table, X)))


def test_arrow_keeps_a_range_of_years_in_its_metadata():
    table = pd.DataFrame(X, pd.RangeIndex(2009, 1859, -1, name="year"))
    model = CurveForecaster().fit(pyarrow.Table.from_pandas(table))
    assert model.predict().sample_names == (2010,)


@pytest.mark.parametrize(
    "calendar",
    [
        *CALENDARS,
        "ME",
        "BMS",
        pd.offsets.LastWeekOfMonth(weekday=3),
        "QE",
        "BQE",
        "4W",
        "min",
    ],
    ids=str,
)
@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_forecast_labels_match_pandas_calendars(calendar, zone):
    index = pd.date_range("1990-01-04 06:00", periods=66, freq=calendar, tz=zone)
    model = CurveForecaster().fit(pd.DataFrame(X[:60], index[:60]))
    assert model.predict(6).sample_names == tuple(index[60:])


def test_dates_stored_as_floats_come_back_whole():
    table = DATED.set_axis(DATED.index.strftime("%Y%m%d").astype(float))
    assert repr(CurveForecaster().fit(table).predict().sample_names) == "(20210603,)"
    assert "." not in str(inference.change_point_test(table).label)


@pytest.mark.parametrize(
    ("period", "count", "end"),
    [("h", 48, 60), ("15min", 192, 15), ("6H", 8, 6), (pd.Timedelta(days=2), 1, 2)],
)
def test_fixed_periods_match_resample(period, count, end):
    series = pd.Series(np.arange(2880.0), pd.date_range("2021", periods=2880, freq="min"))
    curves = curves_from_series(series, period)
    assert (len(curves), curves.domain_range) == (count, ((0, end),))
    firsts = series.resample(pd.Timedelta(days=2) / count).first()
    assert_close(curves.values[curves.start_indices, 0], firsts.to_numpy())
    assert pd.DatetimeIndex(curves.sample_names).equals(firsts.index)


def test_the_hour_that_repeats_is_a_curve_of_its_own():
    stamps = pd.date_range("2021-10-31", periods=600, freq="min", tz="Europe/Paris")
    curves = curves_from_series(pd.Series(1.0, stamps), "h")
    assert np.diff(curves.start_indices).tolist() == [60] * 9


def test_open_first_class_lies_at_its_limit():
    table = pd.DataFrame({"day": 1, "hour": ["12-", "13", "14+"], "temp": [1, 2, 3]})
    assert curves_from_frame(table).points.ravel().tolist() == [12, 13, 14]


@pytest.mark.parametrize("separator", [";", "\t", "|", " "])
@pytest.mark.parametrize("index", [None, 0])
def test_wrong_separator_is_named(separator, index):
    text = "day,hour,temp\n2021-01-04,1,10\n2021-01-04,2,12\n".replace(",", separator)
    table = pd.read_csv(io.StringIO(text), index_col=index)
    for function in (curves_from_frame, curves_from_series, long_run_covariance):
        argument = complaint(function, table).split("with sep=")[1].rstrip(".")
        assert pd.read_csv(io.StringIO(text), sep=eval(argument)).shape == (2, 3)
