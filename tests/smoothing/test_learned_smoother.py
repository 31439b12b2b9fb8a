"""The default smoother, on series with the traits of real records."""

import pickle

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close, relative_error
from scipy.signal import lfilter
from skfda import FDataGrid
from skfda.representation import FDataIrregular
from skfda.representation.basis import BSplineBasis, FourierBasis, MonomialBasis
from smoothing_cases import (
    FAMILIES,
    GRID,
    complete_days,
    far_mean,
    far_readings,
    record,
    table_errors,
    true_model_curves,
    without_ends,
)
from stored_objects import FOLDER

from skfda_lrc import CurveSmoother, curves_from_series, long_run_covariance
from skfda_lrc._input.readings import as_readings
from skfda_lrc.datasets import load_el_nino
from skfda_lrc.exceptions import MissingDataWarning

YEARS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def smooth(raw, basis=None):
    return CurveSmoother(basis).fit_transform(raw)


def irregular(points, values):
    starts = points.shape[1] * np.arange(len(points))
    return FDataIrregular(starts, points.ravel(), values.ravel(), domain_range=(0, 1))


def overshoot(curves, readings):
    """Return how far curves leave the range of the readings, as a share of it."""
    values = curves(np.linspace(*curves.domain_range[0], 2001))
    low, high = np.nanmin(readings), np.nanmax(readings)
    return max(low - values.min(), values.max() - high) / (high - low)


def test_last_day_stops_early(rng):
    t = pd.date_range("2020-01-01", periods=288 * 30 + 100, freq="5min")
    weather = np.convolve(rng.normal(size=len(t) + 23), np.hanning(24) / 3, "valid")
    days = smooth(curves_from_series(pd.Series(100 + 20 * weather, t)))
    first, without = (long_run_covariance(X).eigenvalues[0] for X in (days, days[:-1]))
    assert first == pytest.approx(without, rel=0.1)


def test_half_years(rng):
    whole = lfilter([0.8], [1, -0.6], rng.normal(size=(100, 365)))
    holed = whole.copy()
    holed[:10, 180:] = np.nan
    expected = long_run_covariance(smooth(whole)).trace()
    assert long_run_covariance(smooth(holed)).trace() == pytest.approx(expected, rel=0.1)
    assert expected == pytest.approx(long_run_covariance(whole).trace(), rel=0.1)


@pytest.mark.parametrize(("phi", "noise"), [(0, 0.09), (0.6, 0)])
def test_rough_detail_is_noise_unless_it_persists(rng, phi, noise):
    detail = lfilter([np.sqrt(1 - phi**2)], [1, -phi], rng.normal(size=(500, 26)), axis=0)
    smoother = CurveSmoother().fit(far_readings(500, (2, 2))[1][:, ::4] + 0.3 * detail)
    assert smoother.residual_variance_ == pytest.approx(noise, abs=0.01)


def test_absent_maturities(rng):
    slopes = rng.normal(1, 1, (600, 1)) * (1 - np.exp(-YEARS / 2))
    y = pd.DataFrame(np.linspace(8, 2, 600)[:, None] + slopes, columns=YEARS)
    y.loc[:200, 1 / 12] = y.loc[:80, 20] = y.loc[300:380, 30] = np.nan
    mean = CurveSmoother().fit(y).mean_([10, 14, 20]).ravel()
    np.testing.assert_allclose(mean, 6, atol=0.1)


def test_long_end_starts_later(rng):
    y = np.linspace(9, 1, 600)[:, None] + rng.normal(0, 0.05, (600, 15)).cumsum(1)
    y = pd.DataFrame(y, columns=np.r_[1:11, 15, 20, 25, 30, 40])
    y.loc[:200, 10:] = y.loc[:400, 25:] = np.nan
    assert smooth(y)(np.linspace(1, 40, 200)).max() < 10


@pytest.mark.parametrize("basis", [None, BSplineBasis(n_basis=60)])
def test_between_distant_points(rng, basis):
    m = 12 * YEARS
    y = pd.DataFrame(5 + rng.normal(size=(300, 2)) @ [m**0, np.exp(-m / 6)], columns=m)
    y.iloc[:30, -2] = np.nan
    assert np.ptp(smooth(y, basis)([120, 180, 240, 300]), axis=1).max() < 0.2


def test_differenced_yields_give_their_factors(rng):
    decay = (1 - np.exp(-YEARS / 2)) / (YEARS / 2)
    loadings = np.array([YEARS**0, decay, decay - np.exp(-YEARS / 2)])
    whole = 5 + (0.05 * rng.normal(size=(1500, 3))).cumsum(axis=0) @ loadings
    y = pd.DataFrame(whole.round(2), columns=YEARS)
    y.loc[:900, 1 / 12] = y.loc[:200, 20] = y.loc[700:900, 30] = np.nan
    found, expected = (
        long_run_covariance(FDataGrid(np.diff(values, axis=0), YEARS)).eigenvalues[:3]
        for values in (smooth(y)(YEARS), whole)
    )
    np.testing.assert_allclose(found, expected, rtol=0.15)


def test_curves_cross_a_common_outage_in_a_line():
    points = np.r_[0:12, 60:72]
    values = ar1(100, 24)
    with pytest.warns(MissingDataWarning, match="11 to 60 was read in 0 of 100"):
        between = smooth(FDataGrid(values, points))([24, 36, 48])[..., 0]
    line = np.array([np.interp([24, 36, 48], points, row) for row in values])
    assert np.abs(between - line).max() < 0.1 * np.abs(np.diff(values)).max()


def test_curves_are_level_beyond_the_last_point():
    values = ar1(100, 20)
    with pytest.warns(MissingDataWarning, match="19 to 25 was read in 0 of 100"):
        curves = smooth(FDataGrid(values, np.arange(20), domain_range=(0, 25)))
    beyond = curves([21, 23, 25])[..., 0] - values[:, -1:]
    assert np.abs(beyond).max() < 0.25 * np.abs(np.diff(values)).max()


def test_readings_at_about_the_same_times_give_calm_curves(rng):
    points = np.array([0.05, 0.3, 0.95]) + rng.uniform(-0.02, 0.02, (300, 3))
    values = ar1(300, 3) + 0.3 * rng.normal(size=points.shape)
    curves = smooth(irregular(points, values))
    assert np.ptp(curves([0.28, 0.3, 0.32]), axis=1).max() < 0.5
    assert overshoot(curves, values) < 0.05


def test_on_and_off_readings_do_not_ring(rng):
    states = lfilter([1], [1, -0.5], rng.normal(size=(200, 24))) > 0
    assert overshoot(smooth(states), 1.0 * states) < 0.2


def test_quarter_hours_keep_their_sawtooth(rng):
    ramps = np.kron(ar1(300, 24, 0.7), [-1.5, -0.5, 0.5, 1.5])
    prices = np.repeat(ar1(300, 24, seed=1), 4, axis=1) + ramps
    prices += 0.1 * rng.normal(size=prices.shape)
    assert table_errors(prices, prices).max() < 0.03


def test_sunshine_keeps_its_clouds_and_its_nights(rng):
    sun = np.maximum(np.sin(np.pi * np.linspace(-0.5, 1.5, 96)), 0)
    clouds = lfilter([1], [1, -0.5], rng.normal(size=(200, 96))) + 0.3 * ar1(200, 1)
    power = sun / (1 + np.exp(-clouds))
    assert table_errors(power, power).max() < 0.03
    assert np.abs(smooth(without_ends(power, 0))([0.1, 0.9])).max() < 0.1


@pytest.mark.parametrize("column", ["temp", "pressure"])
def test_real_days_whole_and_cut_short(column):
    whole = complete_days(column)
    assert table_errors(whole, whole).max() < 0.03
    assert table_errors(without_ends(whole, 0), whole).max() < 0.08


def test_gap_matches_the_true_conditional_expectation(rng):
    covariance = np.minimum.outer(*[np.arange(1.0, 13)] * 2) + 4 * np.cos(
        np.arange(12)
    ) ** 2 * np.eye(12)
    table = rng.multivariate_normal(np.arange(12), covariance, 5000)
    table[:500, 7:] = np.nan
    slopes = np.linalg.solve(covariance[:7, :7], covariance[:7, 7:])
    expected = (table[:500, :7] - np.arange(7)) @ slopes
    found = smooth(table)[:500](np.linspace(0, 1, 12)[7:])[..., 0] - np.arange(7, 12)
    assert relative_error(found, expected) < 0.07


@pytest.mark.parametrize("family", FAMILIES)
def test_sparse_curves_are_nearly_as_good_as_under_the_true_model(family):
    raw, whole = far_readings(300, (3, 12), family=family)
    best = true_model_curves(raw, family)
    assert np.std(smooth(raw)(GRID)[..., 0] - whole) < 1.25 * np.std(best - whole)


@pytest.mark.parametrize(
    ("n_curves", "points", "limit"),
    [(10, (2, 2), 1.5), (10, (2000, 2000), 0.03), (5000, (2, 2), 0.5)],
)
def test_extreme_shapes_against_the_true_mean(n_curves, points, limit):
    raw, whole = far_readings(n_curves, points)
    error = np.sqrt(np.mean((smooth(raw)(GRID)[..., 0] - whole) ** 2))
    assert error < limit * np.std(whole - far_mean(GRID))


@pytest.mark.parametrize("absent", [0, 0.3])
def test_noise_on_a_grid_is_measured_and_removed(rng, absent):
    whole = far_readings(100, (2, 2))[1]
    smoother = CurveSmoother()
    table = whole + 0.3 * rng.normal(size=whole.shape)
    curves = smoother.fit_transform(
        np.where(rng.random(whole.shape) < absent, np.nan, table)
    )
    assert smoother.residual_variance_ == pytest.approx(0.09, rel=0.05)
    # The true model keeps 5 directions of the noise, out of a curve's readings.
    best = 0.3 * np.sqrt(5 / (101 * (1 - absent)))
    assert np.std(curves(GRID)[..., 0] - whole) < 1.3 * best


@pytest.mark.parametrize(
    "basis", [None, BSplineBasis(n_basis=8), MonomialBasis(n_basis=4)], ids=repr
)
def test_scattered_cubics_without_noise_are_reproduced(rng, basis):
    scores = rng.normal(size=(50, 4))
    points = rng.random((50, 30))
    values = np.einsum("tk,tik->ti", scores, points[..., None] ** np.arange(4))
    expected = scores @ GRID ** np.arange(4)[:, None]
    assert_close(smooth(irregular(points, values), basis)(GRID)[..., 0], expected, 2e-3)


def test_fourier_basis_reproduces_its_own_curves():
    curves = ar1(40, 7) @ FourierBasis(n_basis=7)(GRID)[..., 0]
    holed = without_ends(curves, 0)
    assert_close(smooth(holed, FourierBasis(n_basis=7))(GRID)[..., 0], curves, 1e-2)


def test_strong_trend_is_followed_into_a_gap():
    whole = 1000 * np.linspace(0, 1, 100)[:, None] * (1 + GRID[::4]) + ar1(100, 26)
    assert np.abs(smooth(without_ends(whole, 0))(GRID[::4])[..., 0] - whole).max() < 10


def test_week_of_drifting_stamps_with_correlated_noise(rng):
    series = record("5min", 7).rolling(6, min_periods=1).mean()
    series.index += pd.to_timedelta(rng.integers(0, 30, len(series)), unit="s")
    series = series.drop(series.index[np.r_[:190, 700:800, -150:0]])
    assert overshoot(smooth(curves_from_series(series)), series) < 0.05


def test_subsample_stands_for_a_long_series(monkeypatch):
    raw, whole = far_readings(2000, (3, 12))
    expected = np.std(smooth(raw)(GRID)[..., 0] - whole)
    monkeypatch.setattr("skfda_lrc._smoothing.learned._WORK", 2e6)
    assert np.std(smooth(raw)(GRID)[..., 0] - whole) == pytest.approx(expected, rel=0.03)


def test_new_curves_are_smoothed_alone_as_they_are_together():
    table = without_ends(ar1(60, 12), 0)
    smoother = CurveSmoother().fit(table)
    alone = np.vstack([smoother.transform(row[None]).coefficients for row in table])
    assert_close(alone, smoother.transform(table).coefficients, 1e-6)


@pytest.mark.parametrize(("excess", "expected"), [(0.185, 0.185), (0.22, 0.17)])
def test_a_curve_is_altered_only_with_the_warning(rng, recwarn, excess, expected):
    table = rng.random((60, 1)) * np.linspace(0.5, 1, 12)
    fitted = CurveSmoother().fit(table)._fitted
    rows = np.full((60, 12), table.mean())
    rows[7] = table.max() + excess * np.ptp(table)
    fitted.limit_overshoot(rows, as_readings(table), 0)
    assert (rows.max() - table.max()) / np.ptp(table) == pytest.approx(expected, abs=0.005)
    assert len(recwarn) == (excess != expected)


@pytest.mark.filterwarnings("ignore::skfda_lrc.exceptions.OutlierWarning")
def test_wild_reading_beside_a_gap_is_named_and_held(rng):
    rates = np.exp(np.linspace(-4, 0, 12)) * rng.uniform(0.5, 1.5, (80, 1))
    table = pd.DataFrame(rates + 0.001 * rng.normal(size=rates.shape), range(1901, 1981))
    table.loc[1918] = np.append(5 * rates[17, :9] / rates[17, -1], [np.nan] * 3)
    with pytest.warns(UserWarning, match=r"Curve 17 \(1918\) has strayed .* to [45]\."):
        curves = smooth(table)
    assert 0.1 < overshoot(curves, table) < 0.2
    assert_close(curves[17](np.arange(9)).ravel(), table.loc[1918][:9], 0.05)


@pytest.mark.parametrize("parameter", ["gcv", 1e-9])
def test_fixed_penalty_that_strays_is_named_and_left(rng, parameter):
    table = np.linspace(9, 1, 60)[:, None] + rng.normal(0, 0.05, (60, 15)).cumsum(1)
    table = pd.DataFrame(table, columns=np.r_[1:11, 15, 20, 25, 30, 40])
    table.loc[4, 7:] = [table.loc[4, 6] + 1] + [np.nan] * 8
    with pytest.warns(UserWarning, match='Curve 4 has strayed.*smoothing_parameter="auto"'):
        curves = CurveSmoother(None, parameter).fit_transform(table)
    assert overshoot(curves, table) > 0.2


def test_stored_smoother_refits_and_warns():
    stored = pickle.loads((FOLDER / "0.1.0.pickle").read_bytes())
    smoother = stored[0]["smoother"]
    X = load_el_nino()
    steep = FDataIrregular([0], [1, 1.5, 2], [[20], [30], [40]], domain_range=(1, 12))
    with pytest.warns(UserWarning, match="Curve 0 has strayed"):
        smoother.transform(steep)
    before = smoother.transform(X).coefficients
    assert_close(smoother.fit_transform(X).coefficients, before, 1e-6)


def test_short_pulses_are_followed_without_overshoot():
    starts = np.random.default_rng(0).integers(6, 16, (100, 1))
    pulses = ((np.arange(24) >= starts) & (np.arange(24) < starts + 2)).astype(float)
    curves = CurveSmoother().fit_transform(pulses)
    assert np.abs(curves(np.linspace(0, 1, 24))[..., 0] - pulses).max() < 1e-6
    assert np.abs(curves(np.linspace(0, 1, 300)) - 0.5).max() < 0.56
