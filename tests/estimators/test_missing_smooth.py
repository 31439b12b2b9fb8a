"""missing="smooth": estimates, tests and workflows straight from raw readings."""

import pickle

import numpy as np
import pandas as pd
import pytest
from advice import complaint
from oracles import ar1, assert_close, gamma, relative_error
from scipy.signal import lfilter
from skfda import FDataGrid
from skfda.representation import FDataIrregular
from skfda.representation.basis import BSplineBasis
from sklearn.model_selection import GridSearchCV
from smoothing_cases import (
    FAMILIES,
    GRID,
    far_errors,
    far_mean,
    far_readings,
    without_cells,
)

from skfda_lrc import (
    AdaptiveLongRunCovariance,
    CurveSmoother,
    LongRunCovariance,
    LongRunFPCA,
    autocovariance,
    inference,
    long_run_covariance,
    plotting,
)

SPARSE, WHOLE = far_readings(3000, (2, 5), noise=0.3)
POINTS = np.linspace(0, 1, 12)
DAYS = pd.date_range("2020", periods=200)
FULL = pd.DataFrame(ar1(200, 12), DAYS, POINTS)
HOLED = FULL.mask(np.isnan(without_cells(FULL, 0)))


def values(C, points=POINTS):
    return C(points, points)


@pytest.mark.parametrize("family", FAMILIES)
def test_sparse_readings_match_whole_curves(family):
    few = [far_errors(300, (3, 12), seed, family)[1] for seed in range(3)]
    assert np.median(few) < 0.1
    smoothed, corrected = far_errors(3000, (2, 5), 0, family, 0.3)
    assert corrected < 0.1 < smoothed


def test_error_falls_as_the_series_grows():
    family = "Brownian, 5 terms"
    found = [far_errors(n, (2, 5), 0, family, 0.3)[1] for n in (200, 3000, 20_000)]
    assert found[0] > found[1] > found[2]


@pytest.mark.parametrize("lag", [0, 1, -2])
def test_autocovariance_matches_whole_curves(lag):
    expected = gamma(WHOLE, abs(lag)) if lag >= 0 else gamma(WHOLE, -lag).T
    found = values(autocovariance(SPARSE, lag, missing="smooth"), GRID)
    assert np.linalg.norm(found - expected) < 0.06 * np.linalg.norm(gamma(WHOLE, 0))


def test_autocorrelation_leaves_the_noise_out():
    found = inference.autocorrelation(SPARSE, 2, missing="smooth").values
    np.testing.assert_allclose(found, inference.autocorrelation(WHOLE, 2).values, atol=0.03)


@pytest.mark.parametrize(
    "estimator", [AdaptiveLongRunCovariance(), LongRunCovariance(prewhiten=True)], ids=repr
)
def test_other_estimators_match_whole_curves(estimator):
    expected = estimator.set_params(missing="raise").fit(WHOLE).covariance_.coefficients
    found = estimator.set_params(missing="smooth").fit(SPARSE).covariance_
    assert relative_error(values(found, GRID), expected) < 0.15
    assert found.eigenvalues.min() >= 0


@pytest.mark.parametrize("persistent", [False, True])
def test_late_points_absent_at_random_or_for_years(persistent):
    whole = ar1(6000, 12, 0.7)
    holed = whole.copy()
    first = np.arange(6000) < 3600
    holed[first if persistent else np.random.default_rng(0).permutation(first), 4:] = np.nan
    # The late points' steps are unrelated to the early ones, so nothing else restores them.
    steps = np.diff(np.eye(12)[[3, 11]], axis=0)
    found, expected = (
        (steps @ values(autocovariance(X, 1, missing="smooth")) @ steps.T).item()
        for X in (holed, whole)
    )
    assert found == pytest.approx(expected, rel=0.15)


def test_wholly_missing_curves_keep_their_lags():
    table = FULL.drop(DAYS[np.random.default_rng(0).choice(range(1, 199), 60)])[::-1]
    expected = long_run_covariance(table, bandwidth=5, missing="pairwise").nearest_psd()
    found = long_run_covariance(table, bandwidth=5, missing="smooth")
    assert relative_error(values(found), expected.coefficients) < 0.01


@pytest.mark.parametrize("together", [True, False])
def test_cross_covariance_matches_whole_curves(together):
    rng = np.random.default_rng(0)
    functions = FAMILIES["Fourier, 5 terms"]
    scores = lfilter([1], [1, -0.5], rng.normal(size=(2, 3000, 5)), axis=1)
    scores[1] = 0.8 * scores[0] + 0.6 * scores[1]
    t = rng.random((3000, 4 if together else 8))
    y = np.einsum("kti,ctk->tic", functions(t.ravel()).reshape(5, *t.shape), scores)
    y += 0.3 * rng.normal(size=y.shape)
    if not together:
        y[:, ::2, 0] = y[:, 1::2, 1] = np.nan
    raw = FDataIrregular(
        t.shape[1] * np.arange(3000), t.ravel(), y.reshape(-1, 2), domain_range=(0, 1)
    )
    whole = FDataGrid(np.dstack(scores @ functions(GRID)), GRID)
    for bandwidth in (0, 10):
        found = values(long_run_covariance(raw, bandwidth=bandwidth, missing="smooth"))
        expected = values(long_run_covariance(whole, bandwidth=bandwidth))
        assert relative_error(found[..., 0, 1], expected[..., 0, 1]) < 0.1


def test_given_smoother_is_copied_and_a_fixed_penalty_is_not_corrected():
    smoother = CurveSmoother(BSplineBasis(n_basis=6), "gcv")
    found = long_run_covariance(HOLED, missing=smoother)
    assert not hasattr(smoother, "basis_")
    expected = long_run_covariance(smoother.fit_transform(HOLED))
    assert_close(found.coefficients, expected.coefficients)


@pytest.mark.parametrize(
    "X", [2 * CurveSmoother().fit_transform(FULL), ar1(50, 1)], ids=type
)
def test_nothing_to_smooth_is_pairwise(X):
    found = long_run_covariance(X, missing="smooth")
    assert_close(found.coefficients, long_run_covariance(X).coefficients)


@pytest.mark.parametrize("X", [HOLED, SPARSE[:20], FULL.drop(DAYS[5])], ids=type)
def test_errors_point_to_it(X):
    for function in (long_run_covariance, inference.mean_test):
        assert 'missing="smooth"' in complaint(function, X)


def test_fpca_scores_raw_rows_in_their_places():
    estimator = LongRunCovariance(missing="smooth")
    fpca = pickle.loads(pickle.dumps(LongRunFPCA(2, estimator).fit(HOLED)))
    table = HOLED.copy()
    table.iloc[3] = np.nan
    scores = fpca.transform(table[::-1])[::-1]
    expected = LongRunFPCA(2).fit_transform(FULL)
    assert np.flatnonzero(np.isnan(scores[:, 0])).tolist() == [3]
    assert relative_error(scores[4:, 0], expected[4:, 0]) < 0.1


def test_search_on_raw_readings_prefers_a_sound_bandwidth():
    search = GridSearchCV(
        LongRunCovariance(missing="smooth"),
        {"bandwidth": [0, 15]},
        cv=3,
        error_score="raise",
    )
    assert search.fit(SPARSE).best_params_ == {"bandwidth": 15}


def test_bandwidth_plot_takes_raw_readings():
    figure = plotting.plot_bandwidth(SPARSE, LongRunCovariance(missing="smooth"))
    expected = inference.autocorrelation(WHOLE, 1).values[0]
    assert figure.axes[0].patches[0].get_height() == pytest.approx(expected, abs=0.03)


def test_comparison_plot_takes_raw_readings():
    figure = plotting.plot_comparison(SPARSE, LongRunCovariance(missing="smooth"))
    drawn = figure.axes[0].collections[0].get_array()
    points = np.linspace(0, 1, len(drawn))
    assert_close(drawn, autocovariance(SPARSE, 0, missing="smooth")(points, points))


def test_mean_test_holds_its_level_and_finds_a_shift():
    rejected = []
    for seed in range(60):
        raw, _ = far_readings(200, (2, 5), seed, "Whole waves, 4 terms", noise=0.3)
        rejected.append(
            inference.mean_test(raw, far_mean, missing="smooth", n_simulations=99).pvalue
            <= 0.05
        )
    assert sum(rejected) <= 7  # A level of 5% gives more once in a hundred times.
    assert (
        inference.mean_test(raw, lambda t: far_mean(t) + 0.5, missing="smooth").pvalue
        < 0.01
    )


@pytest.mark.filterwarnings("ignore:The readings cannot tell the whole covariance")
def test_band_counts_the_noise_of_sparse_readings():
    # With one reading of noise alone, a constant mean has the standard error 1 / sqrt(T).
    rng = np.random.default_rng(0)
    level = CurveSmoother(BSplineBasis(n_basis=1, order=1))
    raw = FDataIrregular(np.arange(4000), rng.random(4000), rng.normal(size=4000))
    band = inference.mean_confidence_band(raw, missing=level)
    half = (band.pointwise_upper - band.mean).data_matrix
    np.testing.assert_allclose(half, 1.96 / np.sqrt(4000), rtol=0.15)


@pytest.mark.parametrize(
    "form",
    [
        lambda f: f,
        lambda f: FDataGrid(f(POINTS), POINTS),
        lambda f: pd.Series(f(POINTS), POINTS),
    ],
)
def test_mean_is_compared_only_where_there_are_readings(form):
    def jagged(t):
        return 100 * np.sin(60 * t)

    found = inference.mean_test(HOLED + jagged(POINTS), form(jagged), missing="smooth")
    expected = inference.mean_test(HOLED, missing="smooth")
    assert found.pvalue == pytest.approx(expected.pvalue, abs=1e-3)


def test_two_samples_with_their_own_points_share_a_basis():
    other, _ = far_readings(300, (4, 8), seed=1)
    first = SPARSE[:300]
    assert inference.two_sample_mean_test(first, other, missing="smooth").pvalue > 0.05
    other.values += 1
    assert inference.two_sample_mean_test(first, other, missing="smooth").pvalue < 0.001


def test_break_survives_unfinished_days():
    table = HOLED.copy()
    table.iloc[120:] += 1.5
    table.iloc[-1, 2:] = table.iloc[50] = np.nan
    result = inference.change_point_test(table, missing="smooth")
    assert result.pvalue < 0.01
    assert abs(result.label - DAYS[120]).days <= 3
    shift = (result.mean_after - result.mean_before)(POINTS)
    np.testing.assert_allclose(shift, 1.5, atol=0.5)
    estimator = LongRunCovariance(missing="smooth")
    assert inference.stationarity_test(table, estimator=estimator).pvalue < 0.01
    assert inference.white_noise_test(HOLED, missing="smooth").pvalue < 0.001


def wave(t):
    return 10 * np.sin(2 * np.pi * t)


@pytest.mark.parametrize("columns", [slice(None, None, 3), slice(9)], ids=str)
def test_two_samples_are_compared_where_both_were_read(columns):
    table = HOLED + wave(POINTS)
    result = inference.two_sample_mean_test(table, table.iloc[:, columns], missing="smooth")
    assert result.pvalue > 0.5


def test_two_samples_without_common_points():
    with pytest.warns(UserWarning, match="few points in common"):
        inference.two_sample_mean_test(
            HOLED, HOLED.set_axis(POINTS + 0.04, axis=1), missing="smooth"
        )
    with pytest.raises(ValueError, match="different parts of the domain"):
        inference.two_sample_mean_test(
            HOLED, HOLED.set_axis(POINTS + 2, axis=1), missing="smooth"
        )
    named = HOLED.set_axis(list("abcdefghijkl"), axis=1)
    with pytest.raises(ValueError, match="12 named columns and Y has 6"):
        inference.two_sample_mean_test(named, named.iloc[:, :6], missing="smooth")


def test_band_is_given_where_the_series_was_read():
    hours = FDataGrid(HOLED + wave(POINTS), POINTS, domain_range=(0, 1.1))
    band = inference.mean_confidence_band(hours, missing="smooth")
    expected = inference.mean_confidence_band(FULL + wave(POINTS))
    assert_close(band.mean.grid_points[0], POINTS)
    assert_close(band.upper.data_matrix, expected.upper.data_matrix, 0.02)


def test_band_holds_a_peak_that_no_single_curve_shows():
    raw, _ = far_readings(300, (3, 8))
    raw.values += 5 * np.exp(-(((raw.points - 0.4) / 0.05) ** 2))
    band = inference.mean_confidence_band(raw, missing="smooth")
    assert band.lower(0.4) < far_mean(0.4) + 5 < band.upper(0.4)


@pytest.mark.parametrize(
    ("mean", "message"),
    [(pd.Series(np.zeros(12)), "Index the mean"), (FULL.mean() * np.nan, "finite values")],
)
def test_bad_series_as_mean(mean, message):
    with pytest.raises(ValueError, match=message):
        inference.mean_test(HOLED, mean, missing="smooth")


def test_mean_outside_a_given_basis_draws_a_warning():
    with pytest.warns(UserWarning, match="only its projection"):
        inference.mean_test(
            HOLED, lambda t: wave(4 * t), missing=CurveSmoother(BSplineBasis(n_basis=4))
        )


@pytest.mark.parametrize("level", [0, 5.1])
def test_constant_curves_give_zeros(level):
    table = np.full((48, 8), float(level))
    table[3, 4] = np.nan
    assert not long_run_covariance(table, missing="smooth").eigenvalues.any()
