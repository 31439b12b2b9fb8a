"""The procedures against definitions and peers. Their levels are in the benchmarks too."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from oracles import WEIGHTS, ar1, assert_close, gamma, lag_loop, trapezoid_gram
from scipy import stats
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import BSplineBasis, MonomialBasis
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf, kpss

from skfda_lrc import LongRunCovariance, inference
from skfda_lrc.exceptions import OutlierWarning
from skfda_lrc.simulation import FunctionalARMA, paper_processes

X = ar1(120, 5)
G = trapezoid_gram(np.linspace(0, 1, 5))
SCALAR = X[:, -1:]
FIXED = LongRunCovariance(bandwidth=4)
TESTS = {
    "mean": inference.mean_test,
    "two samples": lambda X, **own: inference.two_sample_mean_test(X[:50], X[50:], **own),
    "stationarity": inference.stationarity_test,
    "kpss": lambda X, **own: inference.stationarity_test(X, trend=True, **own),
    "change": inference.change_point_test,
    "white noise": inference.white_noise_test,
}
PROCEDURES = TESTS | {
    "band": inference.mean_confidence_band,
    "acf": inference.autocorrelation,
}


def variance(x):
    return lag_loop(x, WEIGHTS["bartlett"], 4).item()


def stepped(X, size, index):
    return X + size * (np.arange(len(X)) >= index)[:, None]


def test_scalar_mean_test_and_band_match_the_z_test():
    error = np.sqrt(variance(SCALAR) / 120)
    result = inference.mean_test(SCALAR, 0.2, estimator=FIXED)
    assert result.pvalue == pytest.approx(
        2 * stats.norm.sf(abs(SCALAR.mean() - 0.2) / error)
    )
    band = inference.mean_confidence_band(SCALAR, 0.9, estimator=FIXED)
    edges = band.pointwise_lower.data_matrix.item(), band.pointwise_upper.data_matrix.item()
    assert edges == pytest.approx(stats.norm.interval(0.9, SCALAR.mean(), error))
    assert band.critical_value == pytest.approx(1.645, abs=0.06)


def test_scalar_two_sample_test_matches_welch():
    a = SCALAR[:35]
    b = 3 * SCALAR[35:]
    z = (a.mean() - b.mean()) / np.sqrt(variance(a) / 35 + variance(b) / 85)
    result = inference.two_sample_mean_test(a, b, estimator=FIXED)
    assert result.pvalue == pytest.approx(2 * stats.norm.sf(abs(z)))


def test_mean_statistic_matches_definition_for_any_kind_of_mean():
    gap = X.mean(axis=0) - np.linspace(0, 1, 5)
    line = FDataBasis(MonomialBasis(n_basis=2), [0, 1])
    for mean in (lambda t: t, line, FDataGrid([[0, 1]])):
        assert inference.mean_test(X, mean).statistic == pytest.approx(120 * gap @ G @ gap)


def test_mean_outside_the_basis_causes_a_warning():
    with pytest.warns(UserWarning, match="only its projection"):
        inference.mean_test(
            FDataBasis(MonomialBasis(n_basis=5), X), lambda t: np.sin(40 * t)
        )


def test_band_for_independent_points_matches_sidak():
    noise = np.random.default_rng(0).normal(size=(3000, 20)) * np.arange(20)
    band = inference.mean_confidence_band(noise)
    assert band.critical_value == pytest.approx(
        stats.halfnorm.ppf(0.95 ** (1 / 19)), abs=0.06
    )
    assert band.upper.data_matrix[0, 0] == band.lower.data_matrix[0, 0] == 0


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("trend", "regression"), [(False, "c"), (True, "ct")])
def test_scalar_statistic_matches_statsmodels_kpss(trend, regression):
    time = np.arange(120)
    fit = np.polyval(np.polyfit(time, SCALAR[:, 0], int(trend)), time)
    expected = kpss(SCALAR[:, 0], regression, nlags=3)[0]
    result = inference.stationarity_test(SCALAR, trend, estimator=FIXED)
    assert result.statistic / variance(SCALAR - fit[:, None]) == pytest.approx(
        expected, 1e-10
    )


def test_change_point_matches_definition():
    days = pd.date_range("2020-01-01", periods=120)
    Y = stepped(X, 3, 30)
    sums = np.cumsum(Y - Y.mean(axis=0), axis=0)
    result = inference.change_point_test(pd.DataFrame(Y, days, np.linspace(0, 1, 5))[::-1])
    assert result.statistic == pytest.approx(np.max(np.diag(sums @ G @ sums.T)) / 120)
    assert (result.index, result.label) == (30, days[30])
    assert result.interval[0] <= 30 <= result.interval[1]
    assert_close(result.mean_before.data_matrix.ravel(), Y[:30].mean(axis=0))
    assert_close(result.mean_after.data_matrix.ravel(), Y[30:].mean(axis=0))


def test_autocorrelation_matches_definition_and_statsmodels():
    sizes = [np.sqrt(np.trace(gamma(X, k) @ G @ gamma(X, k).T @ G)) for k in (1, 2, 3)]
    assert_close(inference.autocorrelation(X, 3).values, sizes / np.trace(gamma(X, 0) @ G))
    noise = ar1(2000, 1, phi=0)
    scalar = inference.autocorrelation(noise, 5)
    assert_close(scalar.values, np.abs(acf(noise[:, 0], nlags=5)[1:]))
    # Taylor's standard errors, which allow for changing volatility.
    x = noise[:, 0] - noise.mean()
    errors = np.array([np.linalg.norm(x[:-k] * x[k:]) for k in scalar.lags]) / (x @ x)
    assert_close(scalar.bounds, 1.96 * errors, 0.002)
    ljung_box = acorr_ljungbox(noise[:, 0], [5])["lb_pvalue"].item()
    assert inference.white_noise_test(noise, 5).pvalue == pytest.approx(ljung_box, abs=0.03)


@pytest.mark.parametrize("name", TESTS)
def test_p_values_are_near_uniform_under_the_null(name):
    process = FunctionalARMA([0 if name == "white noise" else 0.6], n_points=9)
    rng = np.random.default_rng(0)
    options = {} if name == "white noise" else {"n_simulations": 39}
    samples = (process.sample(150, rng) for _ in range(150))
    pvalues = np.array([TESTS[name](Y, **options).pvalue for Y in samples])
    assert np.mean(pvalues <= 0.05) < 0.11
    assert 0.35 < np.mean(pvalues <= 0.5) < 0.65


@pytest.mark.parametrize("index", [20, 100])
def test_breaks_of_any_size_are_found(index):
    Y = ar1(200, 9)
    results = [inference.change_point_test(stepped(Y, d, index)) for d in (2, 5, 50, 1e4)]
    assert all(result.pvalue < 0.05 for result in results)
    assert (results[-1].index, results[-1].pvalue) == (index, 1 / 1100)


@pytest.mark.parametrize("size", [2, 10, 1e4])
def test_stationarity_test_finds_breaks_and_trends_of_any_size(size):
    Y = ar1(200, 9)
    time = np.linspace(0, 1, 200)[:, None]
    assert inference.stationarity_test(stepped(Y, size, 100)).pvalue < 0.01
    assert inference.stationarity_test(Y + 2 * size * time).pvalue < 0.01
    detrended = inference.stationarity_test(Y + size * time, trend=True)
    assert detrended.pvalue == pytest.approx(
        inference.stationarity_test(Y, True).pvalue, 1e-6
    )


@pytest.mark.parametrize("name", ["stationarity", "kpss", "change"])
def test_a_break_where_the_noise_is_small_is_not_taken_for_dependence(name):
    # Brownian curves hardly vary near 0, where a constant shift looks like a unit root.
    process = paper_processes(21)["FAR_psi2(1)"]
    rng = np.random.default_rng(0)
    size = 2.5 if name == "kpss" else 1.2
    samples = (process.sample(200, rng).data_matrix[..., 0] for _ in range(20))
    assert (
        np.mean(
            [
                TESTS[name](stepped(Y, size, 100), n_simulations=39).pvalue <= 0.05
                for Y in samples
            ]
        )
        > 0.6
    )


@pytest.mark.parametrize("name", ["stationarity", "kpss", "change"])
@pytest.mark.parametrize("size", [5, 50, 1e8])
@pytest.mark.parametrize("edges", [(66, 133), (40, 80, 120, 160)])
def test_shifts_that_come_and_go_are_not_taken_for_dependence(name, size, edges):
    Y = ar1(200, 9)
    for k, edge in enumerate(edges):
        Y = stepped(Y, (-1) ** k * size * (1 + 3 * (len(edges) > 2)), edge)
    assert TESTS[name](Y, n_simulations=99).pvalue < 0.05


def test_an_outlier_at_the_end_is_not_overwhelming_evidence():
    with pytest.warns(OutlierWarning):
        assert inference.stationarity_test(stepped(ar1(200, 9, 0), 50, 199)).pvalue > 0.01


@pytest.mark.parametrize(("n", "theta"), [(12, 0), (200, -0.8)])
def test_kpss_holds_its_level_for_short_or_negatively_dependent_series(n, theta):
    shocks = np.random.default_rng(0).normal(size=(40, n + 1, 8))
    samples = shocks[:, 1:] + theta * shocks[:, :-1]
    assert (
        np.mean([TESTS["kpss"](Y, n_simulations=39).pvalue <= 0.05 for Y in samples]) < 0.15
    )


def test_white_noise_p_values_are_uniform_for_rough_curves():
    samples = np.random.default_rng(0).normal(size=(150, 50, 400))
    pvalues = [inference.white_noise_test(Y).pvalue for Y in samples]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


def test_band_does_not_depend_on_the_units_of_a_point():
    Y = np.hstack([ar1(200, 4, 0), ar1(200, 4, 0.8, 1)])
    units = np.logspace(0, -9, 8)
    plain, scaled = (inference.mean_confidence_band(Z) for Z in (Y, Y * units))
    widths = [(b.pointwise_upper - b.mean).data_matrix.ravel() for b in (plain, scaled)]
    assert_close(widths[1] / units, widths[0], 1e-8)
    with pytest.warns(UserWarning, match="no width"):
        inference.mean_confidence_band(Y * units, estimator=FIXED)


@pytest.mark.parametrize("n_points", [30, 300])
def test_band_for_multiples_of_one_curve_is_the_scalar_band(n_points):
    shape = np.sin(np.linspace(0, 5, n_points))
    scalar, band = (inference.mean_confidence_band(SCALAR * s) for s in (1, shape))
    width, widths = (
        (b.pointwise_upper - b.mean).data_matrix.ravel() for b in (scalar, band)
    )
    assert_close(widths, width * np.abs(shape), 1e-8)


def test_mean_may_be_a_row_of_the_table():
    frame = pd.DataFrame(X, columns=list("abcde"))
    expected = 120 * 0.5**2
    assert inference.mean_test(frame, frame.mean() + 0.5).statistic == pytest.approx(
        expected
    )
    with pytest.raises(ValueError, match="different orders"):
        inference.mean_test(frame, frame.mean()[::-1])
    with pytest.raises(ValueError, match="different orders"):
        inference.two_sample_mean_test(frame, pd.DataFrame(X, columns=list("bcdef")))


def test_noise_far_from_zero_is_still_noise():
    far = X + 2e12
    assert inference.stationarity_test(far).pvalue == pytest.approx(
        inference.stationarity_test(far - 2e12).pvalue
    )


@pytest.mark.parametrize("count", [5, 19, np.int8(127)])
def test_critical_value_agrees_with_the_p_value(count):
    for size in np.linspace(0, 2, 9):
        result = inference.change_point_test(stepped(X, size, 60), n_simulations=count)
        assert result.pvalue >= 1 / (int(count) + 1)
        assert (result.statistic > result.critical_value) == (result.pvalue <= 0.05)
    assert np.isfinite(result.plot().axes[0].get_ylim()).all()


def test_small_integer_types_do_not_overflow():
    assert len(inference.autocorrelation(ar1(200, 2), np.int8(127)).values) == 127
    assert len(FunctionalARMA([0.5], n_points=np.int8(21)).sample(np.uint8(250), 0)) == 250


def test_interval_covers_an_early_break():
    rng = np.random.default_rng(0)
    samples = (stepped(rng.normal(size=(200, 1)), 0.8, 40) for _ in range(150))
    ends = np.array(
        [inference.change_point_test(Y, n_simulations=39).interval for Y in samples]
    )
    assert np.mean((ends[:, 0] <= 40) & (ends[:, 1] >= 40)) > 0.9
    assert np.median(np.diff(ends)) < 100


@pytest.mark.parametrize("name", TESTS)
def test_basis_and_units_do_not_matter(name):
    Y = ar1(120, 4, phi=0.1)
    t = np.linspace(0, 1, 30)
    splines = BSplineBasis(n_basis=7)
    cubics = FDataBasis(MonomialBasis(n_basis=4), Y)
    same = np.linalg.lstsq(splines(t)[..., 0].T, cubics(t)[..., 0].T)[0].T
    other = FDataBasis(splines.rescale((0, 1440)), 1e-30 * same)
    assert TESTS[name](other).pvalue == pytest.approx(TESTS[name](cubics).pvalue, abs=1e-6)


@pytest.mark.parametrize("name", PROCEDURES)
@pytest.mark.parametrize(
    "curves", [ar1(70, 300), FDataGrid(ar1(70, 6).reshape(70, 3, 2), [0, 0.2, 1])]
)
def test_results_are_frozen_and_readable_for_wide_and_vector_curves(name, curves):
    result = PROCEDURES[name](curves)
    assert repr(result).startswith(type(result).__name__)
    assert len(repr(result)) < 160
    assert "nan" not in repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0


def test_missing_curves_keep_their_positions():
    Y = stepped(X, 5, 60)
    Y[[3, 10, 11]] = np.nan
    with pytest.raises(ValueError, match="pairwise"):
        inference.change_point_test(Y)
    result = inference.change_point_test(Y, missing="pairwise")
    assert (result.index, result.cusum.argmax(), len(result.cusum)) == (60, 60, 121)
    own = LongRunCovariance(missing="pairwise")
    closed = inference.mean_test(Y[~np.isnan(Y[:, 0])], 2, estimator=own)
    assert inference.mean_test(Y, 2, estimator=own).pvalue == pytest.approx(closed.pvalue)


@pytest.mark.parametrize("name", PROCEDURES)
@pytest.mark.parametrize(
    ("curves", "message"),
    [(np.full((70, 4), 0.1), "constant in time"), (X[:9], "at least 10")],
)
def test_degenerate_curves_are_refused(name, curves, message):
    with pytest.raises(ValueError, match=message):
        PROCEDURES[name](curves)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: inference.two_sample_mean_test(X, FDataGrid(X, range(5))), "one domain"),
        (lambda: inference.mean_test(X, math.sin), "np.vectorize"),
        (
            lambda: inference.mean_test(
                X, FDataGrid([[0, 1]], [0, 0.5], domain_range=(0, 1))
            ),
            "0 to 0.5",
        ),
        (lambda: inference.mean_test(X, np.nan), "finite values"),
        (lambda: inference.mean_test(X, FDataGrid(X)), "two_sample_mean_test"),
        (lambda: inference.mean_test(X, estimator="bartlett"), "LongRunCovariance"),
        (lambda: inference.mean_test(X, estimator=LongRunCovariance("tr", 500)), "is zero"),
        (lambda: inference.mean_confidence_band(X, 95), "like 0.95"),
        (lambda: inference.mean_confidence_band(X, n_simulations=5), "19 or more"),
        (lambda: inference.mean_confidence_band(X, 0.2, n_simulations=0), "1 or more"),
        (lambda: inference.change_point_test(X, 1 - 1e-16), "like 0.95"),
        (lambda: inference.two_sample_mean_test(X, X[:5]), "second series"),
        (
            lambda: inference.stationarity_test(np.outer(range(50), [1, 0.3]), True),
            "no noise",
        ),
        (lambda: inference.stationarity_test(X, "ct"), "trend must be"),
        (lambda: inference.change_point_test(stepped(0 * X, 0.1, 7)), "no noise"),
        (lambda: inference.white_noise_test(X, 120), "below the number of curves"),
    ],
)
def test_misuse_is_refused(use, message):
    with pytest.raises((ValueError, TypeError), match=message):
        use()


def test_random_state_fixes_the_simulation():
    a, b, c = (inference.change_point_test(X, random_state=s).pvalue for s in (1, 1, 2))
    assert a == b != c


def test_plots_draw_the_results():
    change = inference.change_point_test(X)
    correlation = inference.autocorrelation(X)
    assert change.plot().axes[0].lines[-1].get_ydata().max() == change.statistic
    assert_close(correlation.plot().axes[0].lines[0].get_ydata(), correlation.bounds)
    band = inference.mean_confidence_band(X)
    outline = band.plot().axes[0].collections[0].get_paths()[0].vertices
    assert outline[:, 1].max() == band.upper.data_matrix.max()


@pytest.mark.parametrize(("trend", "least"), [(False, 0.75), (True, 0.5)])
def test_random_walks_are_rejected(trend, least):
    walks = np.random.default_rng(0).normal(size=(50, 200, 4)).cumsum(axis=1) / [1, 2, 3, 4]
    pvalues = [
        inference.stationarity_test(Y, trend, n_simulations=39).pvalue for Y in walks
    ]
    assert np.mean(np.array(pvalues) <= 0.05) >= least


def test_the_level_holds_when_one_score_follows_another():
    rng = np.random.default_rng(0)
    rejected = 0
    for shocks in rng.normal(size=(50, 206)):
        Y = np.column_stack([shocks[lag : 200 + lag] for lag in (6, 4, 2, 0)])
        Y = (Y + 0.1 * rng.normal(size=Y.shape)) * [1, 1.2, 1, 0.8]
        rejected += inference.change_point_test(Y, n_simulations=39).pvalue <= 0.05
    assert rejected <= 7


@pytest.mark.parametrize(("phi", "least", "most"), [(1, 0.9, 1), (0.7, 0, 0.15)])
@pytest.mark.filterwarnings("ignore::skfda_lrc.exceptions.StationarityWarning")
def test_long_walks_are_told_from_a_trend(phi, least, most):
    pvalues = [
        inference.stationarity_test(ar1(2100, 1, phi, seed), trend=True).pvalue
        for seed in range(40)
    ]
    assert least <= np.mean(np.less(pvalues, 0.05)) <= most
