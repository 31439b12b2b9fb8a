"""Fields as xarray users have them: in any layout, with holes, and in chunks."""

import pickle
import re

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from oracles import ar1, assert_close
from skfda import FDataGrid
from skfda.representation.interpolation import SplineInterpolation

import skfda_lrc as lrc
from skfda_lrc import inference
from skfda_lrc.exceptions import AccuracyWarning, LabelWarning, OutlierWarning

MONTHS = pd.date_range("1990", periods=48, freq="MS")
LAT = np.arange(60.0, 19, -10)
LON = np.arange(0.0, 360, 10)
FIELD = xr.DataArray(
    15 + ar1(48, 180).reshape(48, 5, 36), {"time": MONTHS, "lat": LAT, "lon": LON}
)
SEA = (FIELD.lat < 45) | (FIELD.lon > 100)
WEIGHTS = np.cos(np.deg2rad(FIELD.lat)).where(SEA)


def leading(X, **options):
    return lrc.long_run_covariance(X, bandwidth=3, **options).eigenvalues[:3]


def model_months():
    pytest.importorskip("cftime")
    return xr.date_range("1990", periods=48, freq="MS", calendar="360_day", use_cftime=True)


@pytest.mark.parametrize("X", [FIELD, FIELD.isel(lat=0, drop=True)], ids=["maps", "curves"])
def test_time_is_found_by_its_dates(X):
    expected = leading(X)
    assert_close(leading(X.assign_coords(time=model_months()).rename(time="k").T), expected)
    beside = X.assign_coords(date=("time", MONTHS), time=range(48)).rename(time="k")
    shuffled = beside[np.random.default_rng(0).permutation(48)].T
    assert_close(leading(shuffled.sortby("date")), expected)
    with pytest.warns(LabelWarning, match="order") if X.ndim == 3 else np.errstate():
        assert_close(leading(shuffled), expected)


def test_a_table_of_maturities_may_be_transposed_or_chunked():
    table = pd.DataFrame(ar1(48, 4), MONTHS, ["1 Yr", "10 Yr", "2 Yr", "3 Mo"])
    assert_close(leading(xr.DataArray(table).T), leading(table))
    assert_close(leading(xr.DataArray(table).chunk(9)), leading(table))


def test_a_second_dimension_that_is_only_called_time_draws_a_warning():
    X = xr.DataArray(ar1(30, 6), dims=("depth", "time"))
    with pytest.warns(LabelWarning, match="X.T"):
        assert_close(leading(X), leading(X.to_numpy()))
    assert_close(leading(X.rename(depth="day")), leading(X.to_numpy()))


REGION = FIELD.sel(lon=(LON >= 280) | (LON <= 40))
ROLLED = REGION.assign_coords(lon=(REGION.lon + 180) % 360 - 180).sortby("lon")


@pytest.mark.parametrize(
    "form",
    [
        lambda X: X,
        lambda X: X.chunk(lon=4),
        lambda X: X[:, 0].to_pandas(),
        lambda X: FDataGrid(X.to_numpy()[:, ::-1], [LAT[::-1], X.lon.to_numpy()]),
    ],
)
def test_the_lines_that_close_a_hole_work(form):
    names = {"X": form(REGION), "np": np, "FDataGrid": FDataGrid}
    with pytest.warns(AccuracyWarning, match="hole from 40 to 280") as caught:
        leading(names["X"])
    roll, weights = re.search(
        r"with (.*)\. To.*quadrature=(.*)\.", str(caught[0].message)
    ).groups()
    expected = leading(form(ROLLED))
    assert_close(leading(eval(roll, names)), expected)
    found = leading(names["X"], quadrature=eval(weights, names))
    assert 1 < found[0] / expected[0] < 1.5  # The ends now count in full.


@pytest.mark.parametrize(
    "points",
    [
        [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30],
        [*range(1, 11), 30],
        [*range(9), *range(10, 20)],
    ],
)
def test_a_grid_that_is_uneven_on_purpose_draws_no_warning(points):
    assert leading(FDataGrid(ar1(30, len(points)), points))[0] > 0


def test_maps_leave_the_hole_blank():
    C = lrc.long_run_covariance(REGION, bandwidth=3, quadrature=np.ones((1, 1)))
    mesh = C.plot_eigenfunctions(1).axes[0].collections[0]
    edges = mesh.get_coordinates()[0, :, 0]
    assert np.diff(edges)[~mesh.get_array().mask[0]].max() == pytest.approx(10)


@pytest.mark.parametrize(
    "chunks", [{"time": 7}, {"lat": 2, "lon": 11}, {"time": 20, "lon": 5}]
)
@pytest.mark.parametrize("lons", [slice(None), slice(9, 14)], ids=["wide", "narrow"])
def test_chunks_give_the_results_in_memory(chunks, lons):
    X = FIELD.where(SEA).drop_isel(time=9).isel(lon=lons).copy()
    X[[0, 20]] = np.nan
    estimator = lrc.LongRunCovariance(bandwidth=3, quadrature=WEIGHTS, missing="pairwise")
    whole = lrc.LongRunFPCA(2, estimator).fit(X)
    chunked = lrc.LongRunFPCA(2, estimator)
    scores = chunked.fit_transform(X.chunk(chunks))
    chunked = pickle.loads(pickle.dumps(chunked))
    same = np.testing.assert_allclose
    same(scores, whole.transform(X), atol=1e-8)
    same(chunked.transform(X.T.chunk(chunks)), scores, atol=1e-8)
    same(chunked.components_.data_matrix, whole.components_.data_matrix, atol=1e-8)
    same(chunked.mean_.data_matrix, whole.mean_.data_matrix)
    functions = lrc.to_xarray(chunked.covariance_.eigenfunctions).fillna(0)
    products = xr.dot(
        functions * WEIGHTS.fillna(0), functions.rename(sample="k"), dim=["lat", "lon"]
    )
    same(products, np.eye(len(functions)), atol=1e-6)


def test_a_field_is_read_three_times_for_its_components_and_scores():
    reads = []
    values = da.from_array(FIELD.to_numpy(), (12, 5, 18))
    counted = values.map_blocks(lambda x: reads.append(x.size) or x, meta=values._meta)
    X = FIELD.copy(data=counted)
    lrc.LongRunFPCA(2, lrc.LongRunCovariance(bandwidth=3)).fit(X).transform(X)
    assert sum(reads) == 3 * FIELD.size


def test_a_field_that_changed_after_the_fit_is_noticed():
    values = FIELD.to_numpy().copy()
    lazy = da.zeros(values.shape).map_blocks(lambda x: values, meta=np.empty((0, 0, 0)))
    C = lrc.long_run_covariance(FIELD.copy(data=lazy), bandwidth=3)
    values *= 2
    with pytest.raises(ValueError, match="has changed"):
        C.plot_eigenfunctions(1)


@pytest.mark.parametrize("chunks", [None, {"time": 10}])
def test_the_advice_for_a_cloud_works_beside_a_missing_map(chunks):
    X = FIELD.copy()
    X[5] = X[9, 2, 3] = np.nan
    X = X.chunk(chunks) if chunks else X
    with pytest.raises(ValueError, match=r"1 cell.*surface 9") as caught:
        leading(X, missing="pairwise")
    mended = eval(re.search(r"pass (X.*)\.$", str(caught.value))[1])
    expected = X.compute()
    expected[:, 2, 3] = np.nan
    assert_close(leading(mended, missing="pairwise"), leading(expected, missing="pairwise"))


@pytest.mark.parametrize("chunks", [None, {"time": 10}])
def test_a_fill_value_on_land_hides_none_at_sea(chunks):
    X = FIELD.where(SEA, 1e20)
    assert_close(leading(X.chunk(chunks) if chunks else X), leading(FIELD.where(SEA)))
    X[7, 4, 30] = 1e20
    with pytest.warns(OutlierWarning, match=r"1e\+20"):
        leading(X.chunk(chunks) if chunks else X)


def test_fill_values_are_masked_or_harmless():
    X = FIELD.where(SEA, 1e20)
    pvalues = [inference.stationarity_test(Y).pvalue for Y in (X, FIELD.where(SEA))]
    assert pvalues[0] == pytest.approx(pvalues[1], abs=0.02)
    mean = lrc.LongRunFPCA(1).fit(X.assign_attrs(_FillValue=1e20)).mean_
    assert np.isnan(mean.data_matrix).sum() == (~SEA).sum()


def test_a_variable_that_gives_a_masked_array_keeps_its_mask():
    values = np.ma.masked_array(ar1(40, 6))
    values[5] = np.ma.masked

    class Variable:
        def __array__(self, dtype=None, copy=None):
            return values

    assert_close(
        leading(Variable(), missing="pairwise"), leading(values, missing="pairwise")
    )


def test_weights_must_be_finite_where_there_are_values():
    for X in (FIELD, FIELD.chunk()):
        with pytest.raises(ValueError, match="finite"):
            leading(X, quadrature=WEIGHTS)


def test_a_field_that_cannot_be_held_is_refused_unread():
    huge = np.broadcast_to(np.float32(0), (9000, 4000, 4000))
    with pytest.raises(ValueError, match=r"too large.*chunk"):
        leading(xr.DataArray(huge, dims=("time", "lat", "lon")))


def test_surfaces_keep_their_settings():
    X = FDataGrid(ar1(30, 30).reshape(30, 5, 6), interpolation=SplineInterpolation(3))
    assert_close(lrc.LongRunFPCA(1).fit(X).mean_([[0.1, 0.3]]), X.mean()([[0.1, 0.3]]))


def test_breaks_in_maps_are_drawn():
    X = FIELD + 500 * (FIELD.time > MONTHS[20])
    result = inference.change_point_test(X)
    assert len(result.plot().axes) == len(inference.change_points(X).plot().axes) == 1
    assert result.change.data_matrix.mean() == pytest.approx(500, rel=0.05)


@pytest.mark.parametrize("X", [FIELD, FIELD.isel(lat=0, drop=True)], ids=["maps", "curves"])
@pytest.mark.parametrize("dates", ["real", "model", "none"])
def test_parts_subtract_from_their_field(X, dates):
    X = X.rename(time="when")
    if dates == "model":
        X = X.assign_coords(when=model_months())
    if dates == "none":
        X = X.drop_vars("when").rename(when="year")
    parts = lrc.seasonal_decompose(X, 12)
    left = X - lrc.to_xarray(parts.seasonal) - lrc.to_xarray(parts.trend)
    assert left.sizes == X.sizes
    assert float(abs(left - lrc.to_xarray(parts.resid)).max()) < 1e-10


def test_a_covariance_of_several_coordinates_becomes_an_array():
    X = FDataGrid(ar1(30, 8).reshape(30, 4, 2), np.arange(4) / 3, argument_names=["t"])
    C = lrc.long_run_covariance(X, bandwidth=2)
    array = lrc.to_xarray(C.cov_fdata)
    assert array.dims == ("sample", "t", "t_2", "coordinate")
    assert array[0, 1, 3, 1] == pytest.approx(C([1 / 3], [1])[0, 0, 0, 1])


@pytest.mark.parametrize("lat", [60, [60]])
def test_a_section_takes_the_weight_of_its_latitude(lat):
    section = FIELD.sel(lat=lat)
    found = leading(section, quadrature=np.cos(np.deg2rad(FIELD.lat)))
    assert_close(found, leading(section, quadrature=np.full(36, 0.5)))


def test_chunks_keep_the_values_in_cells_without_weight():
    X = FIELD[:, :, :4]
    options = {"bandwidth": 3, "quadrature": (X.lat < 50) * 1.0}
    found = (
        lrc.long_run_covariance(Y, **options)([[60, 0]], [[60, 0]]) for Y in (X, X.chunk())
    )
    assert_close(*found, 1e-3)


def test_dates_beside_a_spatial_axis_do_not_overrule_time():
    X = FIELD.assign_coords(time=range(48), installed=("lon", MONTHS[:36]))
    assert_close(leading(X), leading(FIELD))


@pytest.mark.parametrize("labels", [None, list("bac"), pd.to_timedelta([1, 2, 3], "h")])
def test_parts_of_curves_keep_any_labels_of_their_points(labels):
    X = FIELD[:, 0, :3].drop_vars(["lat", "lon"])
    X = X if labels is None else X.assign_coords(lon=labels)
    left = X - lrc.to_xarray(lrc.seasonal_decompose(X, trend=0).trend)
    assert left.shape == X.shape
    assert float(abs(left.mean("time")).max()) < 1e-10


def test_the_advice_for_shuffled_maps_works_on_a_data_array():
    X = FIELD[::-1].rename(time="when")
    with pytest.warns(LabelWarning, match="out of order") as caught:
        expected = leading(X)
    assert_close(
        leading(eval(re.search(r"pass (X.*)\.$", str(caught[0].message))[1])), expected
    )
