"""Bands for eigenfunctions, against processes whose own are known."""

import numpy as np
import pytest
from lifelike import SHAPES, Components, Volatile
from oracles import ar1, assert_close
from skfda import FDataGrid
from smoothing_cases import FAMILIES, GRID, far_readings

from skfda_lrc import inference

FEW = {"n_simulations": 99}


def holds(bands, function, value):
    lower = bands.lower.data_matrix[0]
    upper = bands.upper.data_matrix[0]
    low, high = bands.eigenvalue_intervals[0]
    inside = any(((lower <= s * function) & (s * function <= upper)).all() for s in (1, -1))
    return inside, low <= value <= high


@pytest.mark.filterwarnings("ignore:Eigenvalue")
@pytest.mark.parametrize(
    ("process", "share_missing"),
    [(Components(SHAPES, 0.6), 0), (Volatile(0), 0), (Components(SHAPES, 0.6), 0.3)],
    ids=["dependent", "volatile", "gaps"],
)
def test_bands_and_intervals_hold_the_truth(process, share_missing):
    C = process.long_run_covariance()
    found = []
    for seed in range(50):
        X = process.sample(500, seed).data_matrix[..., 0]
        X[np.random.default_rng([seed, 1]).random(500) < share_missing] = np.nan
        bands = inference.eigenfunction_bands(X, 1, missing="pairwise", **FEW)
        found.append(holds(bands, C.eigenfunctions.data_matrix[0], C.eigenvalues[0]))
    assert np.mean(found, axis=0).min() >= 0.8


def test_width_matches_andersons_formula_for_independent_curves():
    X = np.random.default_rng(0).normal(size=(8000, 2)) * [2, 1]
    bands = inference.eigenfunction_bands(FDataGrid(X, [0, 2]), 1, n_simulations=4999)
    # From 2,000 cosines, the angle has the variance 4 x 1 / (4 - 1)^2 / 2000.
    half = (bands.upper - bands.eigenfunctions).data_matrix[0, 1, 0]
    assert half == pytest.approx(1.96 * 2 / 3 / np.sqrt(2000), rel=0.25)
    assert bands.lower.data_matrix.shape == (1, 2, 1)
    assert_close(bands.covariance.eigenvalues[:1], bands.eigenvalues)


def test_noise_of_sparse_readings_is_not_in_the_eigenvalue():
    raw, _ = far_readings(3000, (2, 5), noise=0.3)
    bands = inference.eigenfunction_bands(raw, 1, missing="smooth", **FEW)
    first = FAMILIES["Brownian, 5 terms"](bands.lower.grid_points[0])[0] * np.pi / 2
    assert holds(bands, first[:, None], 4 / (np.pi / 2) ** 2) == (True, True)


def test_close_eigenvalues_draw_a_warning_and_are_marked():
    X = np.random.default_rng(0).normal(size=(500, 4)) * [5, 1, 1, 0.1]
    with pytest.warns(UserWarning, match="Eigenvalue 2 and 3: too close"):
        bands = inference.eigenfunction_bands(X, quadrature="uniform", **FEW)
    assert ["not separated" in axis.get_title() for axis in bands.plot().axes] == [0, 1, 1]


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (ar1(50, 1) * GRID, "only 1 eigenvalue"),
        (ar1(50, 2), "only 2"),
        (np.ones((50, 5)), "constant"),
    ],
)
def test_degenerate_curves_are_refused(X, message):
    with pytest.raises(ValueError, match=message):
        inference.eigenfunction_bands(X)
