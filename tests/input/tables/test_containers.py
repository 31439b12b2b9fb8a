"""polars, pyarrow and xarray, against the same table in pandas."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from oracles import ar1, assert_close

from skfda_lrc import (
    CurveSmoother,
    LongRunFPCA,
    curves_from_frame,
    curves_from_series,
    inference,
    long_run_covariance,
)

DAYS = pd.date_range("2020-03-01", periods=60, name="date")
TABLE = pd.DataFrame(ar1(60, 4), DAYS, ["3 Mo", "1 Yr", "2 Yr", "10 Yr"])
FLAT = {
    "polars": lambda frame: pl.from_pandas(frame.reset_index()),
    "pyarrow": lambda frame: pa.Table.from_pandas(frame.reset_index()),
    "batch": lambda frame: pa.RecordBatch.from_pandas(frame.reset_index()),
    "dataset": lambda frame: frame.to_xarray(),
}
WIDE = FLAT | {
    "xarray": xr.DataArray,
    "polars dates": lambda frame: FLAT["polars"](frame).cast({"date": pl.Date}),
    "rows": lambda frame: [row for _, row in frame.iterrows()],
}


@pytest.mark.parametrize("convert", WIDE.values(), ids=WIDE)
def test_wide_table_matches_pandas(convert):
    shuffled = TABLE.sample(frac=1, random_state=0).sort_index(axis=1)
    C = long_run_covariance(convert(shuffled))
    expected = long_run_covariance(TABLE)
    assert_close(C.eigenvalues, expected.eigenvalues)
    change = inference.change_point_test(convert(shuffled), n_simulations=19)
    assert change.label == inference.change_point_test(TABLE, n_simulations=19).label
    fpca = LongRunFPCA().fit(TABLE)
    assert_close(fpca.transform(convert(shuffled)), fpca.transform(shuffled))
    holed = TABLE.mask(TABLE > 2)
    smooth = CurveSmoother().fit_transform
    assert_close(smooth(convert(holed)).coefficients, smooth(holed).coefficients)


@pytest.mark.parametrize("convert", WIDE.values(), ids=WIDE)
def test_checks_are_those_of_pandas(convert):
    with pytest.warns(UserWarning, match="skip 1 period.*2020-03-06"):
        long_run_covariance(convert(TABLE.drop(DAYS[5])))
    with pytest.raises(ValueError, match="'Total'.*begin with frame = "):
        long_run_covariance(convert(TABLE.assign(Total=1.0)))


@pytest.mark.parametrize("convert", FLAT.values(), ids=FLAT)
def test_readings_match_pandas(convert):
    stamps = pd.date_range("2020-03-27", periods=99, freq="h", tz="Europe/Paris", name="t")
    frame = pd.DataFrame({"temp": np.arange(99.0)}, stamps)
    found = curves_from_series(convert(frame))
    expected = curves_from_series(frame)
    assert_close(found.points, expected.points)
    long = frame.assign(day=stamps.date, hour=stamps.time).reset_index(drop=True)
    found = curves_from_frame(convert(long))
    assert_close(found.points, expected.points)
    assert_close(found.start_indices, expected.start_indices)


def test_xarray_without_coordinates_is_a_plain_array():
    values = TABLE.to_numpy()
    expected = long_run_covariance(values).eigenvalues
    assert_close(long_run_covariance(xr.DataArray(values)).eigenvalues, expected)
    aside = xr.DataArray(values[::-1], dims=("n", "p"), coords={"t": ("n", DAYS[::-1])})
    assert_close(
        long_run_covariance(aside).coefficients, long_run_covariance(values).coefficients
    )


def test_only_labels_order_the_rows():
    values = TABLE.to_numpy()
    expected = long_run_covariance(TABLE).eigenvalues
    weights = {"weight": ("n", np.cos(np.arange(60))), "p": TABLE.columns}
    weighted = xr.DataArray(values, dims=("n", "p"), coords=weights)
    stored = pa.Table.from_pandas(TABLE.rename_axis(None)[::-1])
    days = pa.table({"d": pa.array(DAYS.date[::-1], pa.date64())} | dict(TABLE[::-1]))
    for X in (weighted, stored, days):
        assert_close(long_run_covariance(X).eigenvalues, expected)


class Labelled:
    columns = ("year", "value")

    def __array__(self, dtype=None, copy=None):
        return ar1(20, 2)


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (
            pl.DataFrame({"year": range(1950, 2010)} | dict(TABLE.reset_index(drop=True))),
            "'year'",
        ),
        (pl.from_pandas(TABLE).lazy(), "X.collect"),
        (xr.DataArray(np.ones((9, 3, 2))), "dimensions"),
        (Labelled(), "labels cannot be read"),
        (TABLE["1 Yr"], "curves_from_series"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused(X, message):
    with pytest.raises((TypeError, ValueError), match=message):
        long_run_covariance(X)
