import threading

import numpy as np
import pandas as pd
import pytest
from oracles import adaptive_gram, ar1, assert_close
from skfda import FDataGrid
from skfda.representation import FDataIrregular
from skfda.representation.basis import (
    BSplineBasis,
    FourierBasis,
    VectorValuedBasis,
)
from smoothing_cases import (
    GRID,
    complete_days,
    far_errors,
    far_readings,
    table_errors,
    without_cells,
)

from skfda_lrc import (
    CurveSmoother,
    curves_from_frame,
    curves_from_series,
    long_run_covariance,
)
from skfda_lrc._drawing.progress import working
from skfda_lrc.datasets import load_jfk_weather

RAW, WHOLE = far_readings(25, (4, 30))


def test_recovers_noise_variance_and_mean():
    raw, whole = far_readings(300, (20, 50))
    smoother = CurveSmoother().fit(raw)
    assert smoother.residual_variance_ == pytest.approx(0.01, rel=0.08)
    assert np.abs(smoother.mean_(GRID).ravel() - whole.mean(axis=0)).max() < 0.2


@pytest.mark.parametrize(("points", "limit"), [((20, 50), 0.03), ((3, 12), 0.1)])
@pytest.mark.parametrize("seed", range(2))
def test_estimate_matches_whole_curves(points, limit, seed):
    assert far_errors(300, points, seed, "Brownian, 5 terms")[0] < limit


@pytest.mark.parametrize("column", ["temp", "humid"])
def test_deleted_cells_match_complete_days(column):
    whole = complete_days(column)
    assert table_errors(without_cells(whole, 0), whole).max() < 0.05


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
    read = ~np.isnan(X)
    counts = (~np.isnan(X)).sum(axis=1)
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
@pytest.mark.filterwarnings("ignore:Smoothed curves vary less")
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
    with (
        pytest.warns(UserWarning, match="strayed"),
        pytest.warns(UserWarning, match="plain array lies on 0 to 1"),
    ):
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
        (CurveSmoother(progress="no"), RAW, "progress"),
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


def test_coverage_of_a_table():
    table = pd.DataFrame(
        ar1(4, 5), pd.Index([2001, 2002, 2003, 2004], name="year"), [0, 1, 2, 4, 8]
    )
    table.iloc[1, 3:] = table.iloc[2] = table.iloc[3, 0] = np.nan
    expected = {
        "readings": [5, 3, 0, 4],
        "observed": [1, 0.6, 0, 0.8],
        "longest_gap": [4.0, 6, 8, 4],
    }
    pd.testing.assert_frame_equal(
        CurveSmoother().coverage(table[::-1]), pd.DataFrame(expected, list(table.index))
    )


def test_coverage_of_scattered_readings_is_that_of_the_domain():
    rng = np.random.default_rng(0)
    points = (np.arange(400) + rng.random((30, 400))) / 400
    points[0] /= 4
    raw = FDataIrregular(400 * np.arange(30), points.ravel(), rng.random(points.size))
    shares = CurveSmoother().coverage(raw)["observed"]
    assert shares[0] == pytest.approx(0.25, abs=0.04)
    assert shares[1:].min() > 0.95


@pytest.mark.parametrize("parameter", ["auto", "gcv"])
def test_progress_shows_only_in_slow_fits(parameter, capsys, monkeypatch):
    CurveSmoother(None, parameter).fit_transform(WHOLE[:, ::10])
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("skfda_lrc._drawing.progress._QUIET_SECONDS", 0)
    CurveSmoother(None, parameter, progress=False).fit(RAW)
    assert capsys.readouterr() == ("", "")
    CurveSmoother(None, parameter).fit(RAW)
    assert "Fitting the smoother: 100%" in capsys.readouterr().err


def test_a_failed_fit_stops_its_clock(capsys, monkeypatch):
    monkeypatch.setattr("skfda_lrc._drawing.progress._QUIET_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt), working("Task", shown=True):
        raise KeyboardInterrupt
    assert "100%" not in capsys.readouterr().err
    assert not [thread for thread in threading.enumerate() if "tick" in thread.name]


def test_learned_parameter_can_be_given_back_as_a_number():
    raw, whole = far_readings(200, (10, 20))
    learned = CurveSmoother().fit(raw)
    given, chosen = (
        np.std(CurveSmoother(learned.basis_, p).fit_transform(raw)(GRID)[..., 0] - whole)
        for p in (learned.smoothing_parameter_, "gcv")
    )
    assert given == pytest.approx(chosen, rel=0.15)


def test_coverage_counts_points_that_few_curves_have():
    table = ar1(50, 24)
    smoother = CurveSmoother().fit(table)
    table[1:, 12:] = np.nan
    assert CurveSmoother().coverage(table)["observed"].tolist() == [1] + [0.5] * 49
    assert smoother.coverage(table[1:2])["observed"].tolist() == [0.5]


@pytest.mark.parametrize("size", [4, 8, 24])
def test_step_basis_reproduces_steps(size):
    steps = ar1(60, size)
    smooth = CurveSmoother(BSplineBasis(n_basis=size, order=1)).fit_transform(
        FDataGrid(
            np.repeat(steps, 24 // size, axis=1), np.arange(0.5, 24), domain_range=(0, 24)
        )
    )
    assert_close(smooth.coefficients, steps, 0.1)


def test_whole_years_are_observed_whether_leap_or_not():
    days = pd.date_range("2000", "2007-07-01")
    years = curves_from_series(pd.Series(np.sin(np.arange(len(days))), days), "Y")
    shares = CurveSmoother().coverage(years)["observed"]
    np.testing.assert_allclose(shares, [1] * 7 + [0.5], atol=0.01)
