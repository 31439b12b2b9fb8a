import numpy as np
import pandas as pd
import pytest
from oracles import adaptive_gram, ar1, assert_close
from scipy.integrate import simpson
from skfda import FDataGrid
from skfda.representation import FDataIrregular
from skfda.representation.basis import (
    BSplineBasis,
    FourierBasis,
    MonomialBasis,
    VectorValuedBasis,
)
from smoothing_cases import GRID, deleted_cells_error, far_error, far_readings

from skfda_lrc import (
    CurveSmoother,
    curves_from_frame,
    curves_from_series,
    long_run_covariance,
)
from skfda_lrc.datasets import load_jfk_weather

RAW, WHOLE = far_readings(25, (4, 30))


def normal_equations(smoother, parameter):
    """Return each curve's coefficients, the residual squares and their freedom."""
    basis, t = smoother.basis_, np.linspace(0, 1, 6001)
    values = [basis.derivative(order=k)(t)[..., 0] for k in range(3)]
    penalty = sum(
        w * simpson(v[:, None] * v, x=t) for w, v in zip((1, 25, 1), values, strict=True)
    )
    rows, squares, freedom = [], 0, len(RAW.points)
    for curve in RAW:
        B = basis(curve.points)[..., 0].T
        y = curve.values[:, 0] - smoother.mean_(curve.points).ravel()
        solver = np.linalg.solve(B.T @ B + parameter * penalty, B.T)
        rows.append(smoother.mean_.coefficients[0] + solver @ y)
        squares += np.sum((y - B @ solver @ y) ** 2)
        freedom -= np.trace(B @ solver)
    return np.array(rows), squares, freedom


@pytest.mark.parametrize(
    "basis",
    [BSplineBasis(n_basis=9), FourierBasis(n_basis=7), MonomialBasis(n_basis=5)],
)
def test_matches_normal_equations(basis):
    smoother = CurveSmoother(basis, 1e-3).fit(RAW)
    rows, squares, freedom = normal_equations(smoother, 1e-3)
    assert_close(smoother.transform(RAW).coefficients, rows, 1e-8)
    assert smoother.residual_variance_ == pytest.approx(squares / freedom)


def test_parameter_minimises_gcv():
    smoother = CurveSmoother(BSplineBasis(n_basis=9)).fit(RAW)
    fits = [
        normal_equations(smoother, factor * smoother.smoothing_parameter_)
        for factor in (1, 0.01, 0.95, 1.05, 100)
    ]
    assert np.argmin([squares / freedom**2 for _, squares, freedom in fits]) == 0


def test_recovers_noise_variance_and_mean():
    raw, whole = far_readings(300, (20, 50))
    smoother = CurveSmoother().fit(raw)
    assert smoother.residual_variance_ == pytest.approx(0.01, rel=0.08)
    assert np.abs(smoother.mean_(GRID).ravel() - whole.mean(axis=0)).max() < 0.2


@pytest.mark.parametrize(("points", "limit"), [((20, 50), 0.03), ((3, 12), 0.15)])
def test_estimate_matches_whole_curves(points, limit):
    assert np.median([far_error(points, seed) for seed in range(5)]) < limit


@pytest.mark.parametrize("column", ["temp", "humid"])
def test_deleted_cells_match_complete_days(column):
    assert deleted_cells_error(column, 0) < 0.05


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_units_change_only_the_scale(scale):
    moved = FDataIrregular(
        RAW.start_indices,
        1440 * RAW.points + 1e6,
        scale * (RAW.values + 1e6),
        domain_range=(1e6, 1e6 + 1440),
    )
    expected = CurveSmoother().fit_transform(RAW).coefficients
    assert_close(
        CurveSmoother().fit_transform(moved).coefficients / scale - 1e6, expected, 1e-4
    )


@pytest.mark.parametrize(
    "seen", [[50], [50, 51], [0, 1, 2, 98, 99, 100], list(range(0, 40, 4))], ids=len
)
def test_thin_curve_follows_the_mean_shape(seen):
    rng = np.random.default_rng(0)
    mean = 10 * np.sin(6 * GRID)
    X = mean + rng.normal(size=(60, 1)) + rng.normal(size=(60, 1)) * np.cos(3 * GRID)
    X[0] = np.where(np.isin(np.arange(101), seen), mean + 1, np.nan)
    curve = CurveSmoother().fit_transform(X + 0.1 * rng.normal(size=X.shape))[0]
    assert np.abs(curve(GRID).ravel() - mean - 1).max() < 1


def test_grid_table_and_irregular_input_agree():
    X = np.where(np.random.default_rng(0).random(WHOLE.shape) < 0.7, np.nan, WHOLE)
    X[3] = np.nan
    read, counts = ~np.isnan(X), (~np.isnan(X)).sum(axis=1)
    irregular = FDataIrregular(counts.cumsum() - counts, GRID[np.nonzero(read)[1]], X[read])
    expected = CurveSmoother().fit_transform(irregular)
    assert np.isnan(expected.coefficients).all(axis=1).tolist() == (counts == 0).tolist()
    for same in (
        X,
        np.ma.masked_invalid(X),
        FDataGrid(X),
        pd.DataFrame(X, columns=GRID),
    ):
        np.testing.assert_allclose(
            CurveSmoother().fit_transform(same).coefficients, expected.coefficients
        )
    with pytest.raises(ValueError, match="Curve 3 has no data"):
        long_run_covariance(expected)


def test_basis_without_a_domain_gets_the_datas_and_no_stale_gram_matrix():
    basis = BSplineBasis(n_basis=5)
    basis.gram_matrix()
    smooth = CurveSmoother(basis).fit_transform(FDataGrid(ar1(9, 11), np.arange(11)))
    assert (smooth.domain_range, basis.domain_range) == (((0, 10),), ((0, 1),))
    assert_close(smooth.basis.gram_matrix(), adaptive_gram(smooth.basis))


def test_repeated_knots_reproduce_a_kink():
    X = ar1(9, 1) * np.abs(GRID - 0.5)
    basis = BSplineBasis(knots=[0, 0.5, 0.5, 0.5, 1])
    assert_close(CurveSmoother(basis, 0).fit_transform(X)(GRID)[..., 0], X)


def test_few_distinct_points_are_joined_without_overshoot():
    X = np.random.default_rng(0).normal(size=(40, 5))
    smooth = CurveSmoother(smoothing_parameter=0).fit_transform(
        FDataGrid(X, [0, 1.5, 3, 6, 12])
    )
    assert_close(smooth([0, 1.5, 3, 6, 12])[..., 0], X)
    assert smooth(12 * GRID).var() < 2 * X.var()


@pytest.mark.parametrize("repeated", [1, 80, 800])
def test_repeated_rows_do_not_lead_to_interpolation(repeated):
    raw, _ = far_readings(200, (4, 4))
    table = pd.DataFrame(
        {
            "day": np.repeat(range(200), 4),
            "hour": raw.points[:, 0],
            "temp": raw.values[:, 0],
        }
    )
    once, twice = (
        long_run_covariance(CurveSmoother().fit_transform(curves_from_frame(rows)))
        for rows in (table, pd.concat([table, table[:repeated]]))
    )
    assert (twice - once).norm() < 0.05 * once.norm()


def test_both_readings_at_one_point_count():
    twice = FDataIrregular([0], [0, 0.5, 0.5, 1], [0, 1, 3, 0])
    smoother = CurveSmoother(smoothing_parameter=0)
    assert smoother.fit_transform(twice)(0.5).item() == pytest.approx(2)


def test_readings_on_a_corner_of_the_basis_cause_a_warning():
    with pytest.warns(UserWarning, match="plain array lies on 0 to 1"):
        CurveSmoother(BSplineBasis((0, 24), 12)).fit(WHOLE)
    with pytest.warns(UserWarning, match="plain array lies on 0 to 1"):
        CurveSmoother().fit(FDataGrid(WHOLE, 24 * GRID)).transform(WHOLE)


def test_constant_readings_stay_constant():
    smooth = CurveSmoother().fit_transform(np.full((6, 9), 7.0))
    assert_close(smooth(GRID), np.full((6, 101, 1), 7.0))


def test_coordinates_are_smoothed_separately_and_keep_their_names():
    weather = load_jfk_weather()[:500]
    both = CurveSmoother().fit_transform(curves_from_series(weather[["temp", "pressure"]]))
    alone = CurveSmoother(both.basis.basis_list[1]).fit_transform(
        curves_from_series(weather["pressure"])
    )
    assert_close(both.coordinates[1].coefficients, alone.coefficients)
    assert both.sample_names[0] == "2013-01-01"
    functions = long_run_covariance(both).eigenfunctions
    assert functions.coordinate_names == ("temp", "pressure")
    assert functions.argument_names == ("hour of the day",)


def test_lost_coordinate_and_thin_coverage_cause_warnings():
    values = np.dstack([WHOLE, WHOLE])
    values[2, :, 1] = np.nan
    with pytest.warns(UserWarning, match="Curve 2: a coordinate has no readings"):
        assert np.isnan(
            CurveSmoother().fit_transform(FDataGrid(values, GRID)).coefficients[2]
        ).all()
    with pytest.warns(UserWarning, match="cover only 0 to 1.*domain_range"):
        CurveSmoother().fit(FDataGrid(WHOLE, GRID, domain_range=(0, 3)))


@pytest.mark.parametrize(
    ("smoother", "X", "message"),
    [
        (CurveSmoother(smoothing_parameter=-1), RAW, "'gcv'"),
        (CurveSmoother("fourier"), RAW, "FourierBasis"),
        (CurveSmoother(BSplineBasis((0, 0.5), 5)), RAW, "outside the basis' domain"),
        (CurveSmoother(VectorValuedBasis([FourierBasis()] * 2)), RAW, "1 coordinate"),
        (CurveSmoother(), np.full((3, 4), np.nan), "fewer than two distinct points"),
        (CurveSmoother(), [[1, 2], [np.inf, 1]], "Curve 1 has an infinite"),
        (CurveSmoother(), FourierBasis().to_basis(), "already in a basis"),
    ],
)
def test_bad_input(smoother, X, message):
    with pytest.raises((ValueError, TypeError), match=message):
        smoother.fit(X)
