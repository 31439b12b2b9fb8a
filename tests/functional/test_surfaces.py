"""Series of surfaces, against the Kronecker product of the axes' Gram matrices and eofs."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from oracles import WEIGHTS, adaptive_gram, ar1, assert_close, double_loop, trapezoid_gram
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import BSplineBasis, FourierBasis, TensorBasis

import skfda_lrc as lrc
from skfda_lrc import inference, plotting

AXES = [np.array([0.0, 1, 3, 10]), np.array([-2.0, 0, 1, 5, 6])]
ROWS = ar1(40, 20)
MAPS = ROWS.reshape(40, 4, 5)
GRAM = np.kron(*map(trapezoid_gram, AXES))
CELLS = np.stack(np.meshgrid(*AXES, indexing="ij"), axis=-1).reshape(20, 2)
EXPECTED = double_loop(ROWS, WEIGHTS["bartlett"], 3.5)
SEA = np.arange(20) % 7 != 3


def field(values=MAPS):
    coordinates = {
        "time": pd.date_range("2020", periods=len(values)),
        "lat": AXES[0],
        "lon": AXES[1],
    }
    return xr.DataArray(values, coordinates, name="heat")


def eigenvalues(matrix, gram):
    return np.sort(np.linalg.eigvals(matrix @ gram).real)[::-1]


@pytest.mark.parametrize(
    "X",
    [
        FDataGrid(MAPS, AXES),
        field(),
        field().transpose("lat", "time", "lon"),
        field()[:, ::-1],
    ],
)
def test_grid_matches_the_double_loop(X):
    C = pickle.loads(pickle.dumps(lrc.long_run_covariance(X, bandwidth=3.5)))
    assert_close(C(CELLS, CELLS), EXPECTED)
    assert_close(C.eigenvalues, eigenvalues(EXPECTED, GRAM))
    first = C.eigenfunctions.data_matrix[0].ravel()
    assert_close(EXPECTED @ GRAM @ first, C.eigenvalues[0] * first)
    assert C.norm() == pytest.approx(np.trace(EXPECTED @ GRAM @ EXPECTED @ GRAM) ** 0.5)


def test_tensor_basis_matches_the_double_loop():
    parts = [BSplineBasis((0, 10), 4), FourierBasis((-2, 6), 5, period=11)]
    X = FDataBasis(TensorBasis(parts), ROWS)
    C = lrc.long_run_covariance(X, bandwidth=3.5)
    assert_close(C.coefficients, EXPECTED)
    assert_close(
        C.eigenvalues, eigenvalues(EXPECTED, np.kron(*map(adaptive_gram, parts))), 1e-8
    )
    assert_close(C(CELLS, CELLS), double_loop(X(CELLS)[..., 0], WEIGHTS["bartlett"], 3.5))
    assert C.plot_eigenfunctions(1, fig=Figure()).axes[0].collections
    assert lrc.LongRunFPCA(2).fit_transform(X).shape == (40, 2)


def test_masked_cells_are_left_out_and_are_nan():
    C = lrc.long_run_covariance(
        field(np.where(SEA, ROWS, np.nan).reshape(40, 4, 5)), bandwidth=3.5
    )
    both = np.ix_(SEA, SEA)
    assert_close(C.eigenvalues, eigenvalues(EXPECTED[both], GRAM[both]))
    assert_close(C(CELLS, CELLS)[both], EXPECTED[both])
    assert (np.isnan(C(CELLS, CELLS[0])[:, 0]) != SEA).all()
    assert (np.isnan(C.eigenfunctions.data_matrix[0].ravel()) != SEA).all()
    assert C.eigenfunctions.argument_names == ("lat", "lon")
    axis = C.plot_eigenfunctions(2, fig=Figure()).axes[0]
    mesh = axis.collections[0]
    assert (axis.get_xlabel(), axis.get_ylabel()) == ("lon", "lat")
    assert mesh.norm.vmin == -mesh.norm.vmax
    assert (mesh.get_array().mask.ravel() != SEA).all()
    variances = C.plot(fig=Figure()).axes[0].collections[0].get_array()
    assert_close(variances.compressed(), np.diag(EXPECTED)[SEA])


def test_weights_follow_their_points():
    weights = np.array([1.0, 2, 0, 4])
    expected = eigenvalues(EXPECTED, np.diag(np.repeat(weights, 5)))
    named = xr.DataArray(weights, {"lat": AXES[0]})
    for X, given in (
        (field(), weights[:, None]),
        (field()[:, ::-1], named),
        (field()[:, ::-1], weights[::-1, None]),
    ):
        assert_close(
            lrc.long_run_covariance(X, "bartlett", 3.5, given).eigenvalues, expected
        )
    expected = eigenvalues(EXPECTED[:4, :4], np.diag(weights))
    points = [3, 0, 2, 1]
    for X in (
        ROWS[:, :4],
        pd.DataFrame(ROWS[:, :4], columns=points),
        FDataGrid(ROWS[:, :4], points, domain_range=(0, 3)),
    ):
        assert_close(
            lrc.long_run_covariance(X, "bartlett", 3.5, weights).eigenvalues, expected
        )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "variable"), [("sst_ndjfm_anom.nc", "sst"), ("hgt_djf.nc", "z")]
)
def test_bandwidth_zero_matches_eofs(name, variable):
    from eofs.examples import example_data_path
    from eofs.standard import Eof

    X = xr.open_dataset(example_data_path(name))[variable].squeeze().astype(float)
    weights = np.cos(np.deg2rad(X["latitude"].astype(float))).clip(1e-9)
    roots = np.sqrt(weights.to_numpy())[:, None]
    theirs = Eof(X.to_numpy(), roots, ddof=0)
    ours = lrc.LongRunFPCA(3, lrc.LongRunCovariance(bandwidth=0, quadrature=weights)).fit(X)
    assert_close(ours.explained_variance_, theirs.eigenvalues(3))
    maps = ours.components_.data_matrix[..., 0] * roots
    np.testing.assert_allclose(np.abs(maps), np.abs(theirs.eofs(neofs=3)), atol=1e-9)
    assert_close(np.abs(ours.transform(X)), np.abs(theirs.pcs(npcs=3)), 1e-9)


def test_very_many_cells_match_the_singular_values():
    X = FDataGrid(ar1(12, 101 * 101).reshape(12, 101, 101), [np.linspace(0, 1, 101)] * 2)
    C = lrc.long_run_covariance(X, bandwidth=0, quadrature=np.ones((1, 1)))
    rows = X.data_matrix.reshape(12, -1)
    _, values, vectors = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    assert_close(C.eigenvalues, values**2 / 12)
    functions = C.eigenfunctions.data_matrix.reshape(12, -1)
    assert_close(functions @ functions.T, np.eye(12))
    assert_close(np.abs(C.eigenfunctions.data_matrix[0].ravel()), np.abs(vectors[0]))
    assert (C - C).norm() < 1e-10 * C.norm()


def with_an_empty_cell():
    X = field().copy()
    X[7, 2, 1] = np.nan
    return X


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda: lrc.long_run_covariance(with_an_empty_cell()),
            "lat = 3, lon = 0 in surface 7",
        ),
        (lambda: lrc.long_run_covariance(MAPS), "FDataGrid"),
        (lambda: lrc.long_run_covariance(xr.DataArray(MAPS)), "which is time"),
        (lambda: lrc.long_run_covariance(field(), missing="smooth"), "Smoothing"),
        (lambda: lrc.long_run_covariance(field(), quadrature=np.ones(5)), "shape"),
        (lambda: lrc.long_run_covariance(field(), quadrature=-np.ones((4, 1))), "negative"),
        (
            lambda: lrc.long_run_covariance(ROWS, quadrature=np.ones(20), missing="smooth"),
            "grid",
        ),
        (lambda: lrc.long_run_covariance(field()).cov_fdata, r"C\(s, t\)"),
        (lambda: lrc.long_run_covariance(field())([0, 1, 3], [0, 0]), "row of 2"),
        (lambda: lrc.LongRunFPCA(regularization="auto").fit(field()), "surfaces"),
        (lambda: plotting.plot_components(lrc.LongRunFPCA().fit(field())), "surfaces"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_code_in_one_cell_draws_the_warning():
    X = with_an_empty_cell().fillna(-999)
    with warnings.catch_warnings(record=True, action="always") as caught:
        inference.white_noise_test(X)
    assert "-999 occurs once, in curve 7" in str(caught[0].message)
