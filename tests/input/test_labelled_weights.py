"""Weights with labels, and fields whose axes or times are not what they seem."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from skfda import FDataGrid

from skfda_lrc import (
    CurveForecaster,
    LongRunCovariance,
    LongRunFPCA,
    difference,
    long_run_covariance,
)
from skfda_lrc.exceptions import AccuracyWarning

A = np.random.default_rng(0).normal(size=(80, 5, 5))
LAT = np.array([80, 60, 40, 20, 0.0])
LON = 10.0 * np.arange(5)
TIME = pd.date_range("2000", periods=80, freq="MS")
FIELD = xr.DataArray(A, {"time": TIME, "lat": LAT, "lon": LON}, ("time", "lat", "lon"))
COSINES = np.cos(np.deg2rad(FIELD.lat))


def trace(X, **options):
    return long_run_covariance(X, bandwidth=0, **options).trace()


def test_weights_follow_their_labels_to_a_sorted_result():
    expected = np.diff(A, axis=0).var(axis=0).sum(axis=1) @ COSINES.values
    for weights in (COSINES, xr.ones_like(FIELD.lon) * COSINES, COSINES.to_series()):
        assert trace(difference(FIELD), quadrature=weights) == pytest.approx(expected)


def test_weights_of_curves_follow_their_labels():
    found = trace(FIELD.isel(lon=0), quadrature=COSINES.sortby("lat"))
    assert found == pytest.approx(A[..., 0].var(axis=0) @ COSINES.values)


def test_masked_cells_and_weights_are_left_out():
    low = np.broadcast_to(LAT[:, np.newaxis] < 30, (5, 5))
    expected = A.var(axis=0)[~low].sum()
    assert trace(FIELD, quadrature=np.ma.array(np.ones((5, 5)), mask=low)) == pytest.approx(
        expected
    )
    masked = np.ma.array(A, mask=np.broadcast_to(low, A.shape))[:, ::-1]
    assert trace(
        FDataGrid(masked, [LAT[::-1], LON]), quadrature=np.ones((5, 5))
    ) == pytest.approx(expected)


def test_decimal_years_with_a_gap_are_refused():
    X = FIELD.assign_coords(time=2000 + np.arange(80) / 12)
    assert trace(X) == pytest.approx(trace(FIELD))
    with pytest.raises(ValueError, match="skip periods"):
        trace(X.drop_isel(time=7))


def test_longitudes_across_the_seam_draw_a_warning():
    with pytest.warns(AccuracyWarning, match="hole from 20 to 340"):
        trace(FIELD.assign_coords(lon=[340, 350, 0, 10, 20]))


def test_a_forecaster_refuses_weights_whose_order_is_in_doubt():
    components = LongRunFPCA(2, LongRunCovariance(bandwidth=3, quadrature=COSINES.values))
    with pytest.raises(ValueError, match="increasing order"):
        CurveForecaster(components=components).fit(
            FDataGrid(A[..., 0], LAT, domain_range=(0, 80))
        )
