"""The regression against scikit-fda, statsmodels and its own dense formulas."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from oracles import ar1, assert_close
from scipy import stats
from skfda import FDataBasis, FDataGrid
from skfda.ml.regression import LinearRegression
from skfda.representation.basis import BSplineBasis
from sklearn.base import clone

from skfda_lrc import LongRunCovariance, curves_from_series
from skfda_lrc.exceptions import OutlierWarning, StationarityWarning
from skfda_lrc.inference import LongRunRegression
from skfda_lrc.inference._distributions import tube
from skfda_lrc.inference._statistics.coefficient_errors import cosine_errors

N = 120
POINTS = np.linspace(0, 1, 5)
DAYS = pd.date_range("2021-01-04", periods=N)
X = pd.DataFrame(
    {"heat": 20 + ar1(N, 1, 0.7, 5)[:, 0], "weekend": DAYS.day_of_week > 4}, DAYS
)
Y = ar1(N, 5) + np.outer(X["weekend"], 3 * POINTS) + 10
TABLE = pd.DataFrame(Y, DAYS, POINTS)
DESIGN = sm.add_constant(X.to_numpy(float))
MODEL = LongRunRegression().fit(X, TABLE)


def values(curves):
    return curves(POINTS)[..., 0]


def test_coefficients_match_scikit_fda():
    basis = BSplineBasis(n_basis=5)
    curves = FDataBasis(basis, Y)
    table = X.astype(float).reset_index(drop=True)
    theirs = LinearRegression(coef_basis=[basis, basis]).fit(table, curves)
    ours = LongRunRegression().fit(table, curves)
    assert_close(values(ours.coef_), np.vstack([values(f) for f in theirs.coef_]), 1e-7)
    assert_close(values(ours.intercept_), values(theirs.intercept_), 1e-7)


@pytest.mark.parametrize("quadrature", ["trapezoid", "uniform"])
def test_variances_and_pointwise_bands_match_statsmodels_hac(quadrature):
    model = LongRunRegression(LongRunCovariance("bartlett", 5, quadrature)).fit(X, Y)
    fits = [sm.OLS(y, DESIGN).fit(cov_type="HAC", cov_kwds={"maxlags": 4}) for y in Y.T]
    for k, name in enumerate(["intercept", "heat", "weekend"]):
        found = np.diag(model.covariance(name)(POINTS, POINTS))
        assert_close(found, [fit.bse[k] ** 2 for fit in fits])
        lower = values(model.confidence_band(name).pointwise_lower)[0]
        assert_close(lower, [fit.conf_int()[k, 0] for fit in fits])
    scalar = clone(model).fit(X, Y[:, :1])
    assert scalar.test("heat").pvalue == pytest.approx(fits[0].pvalues[1], rel=1e-5)


def test_predictions_and_residuals_add_up_to_the_curves():
    assert_close(values(MODEL.predict(X)) + values(MODEL.residuals_), Y)
    assert_close(values(MODEL.residuals_), Y - DESIGN @ np.linalg.lstsq(DESIGN, Y)[0])
    assert_close(
        values(MODEL.predict(X.iloc[:, ::-1])), values(MODEL.predict(DESIGN[:, 1:]))
    )
    assert MODEL.predict(X[:2]).sample_names == tuple(DAYS[:2])


@pytest.mark.parametrize("columns", [[1], [1, 2]])
def test_cosine_errors_match_the_dense_formulas(columns):
    basis = np.linalg.qr(DESIGN)[0]
    weights = np.linalg.qr(np.linalg.pinv(DESIGN)[columns].T)[0].T
    M = np.eye(N) - basis @ basis.T
    q = len(columns)
    factor, freedom = cosine_errors(weights, basis, (M @ Y).T, 8)
    angles = np.pi * np.outer(np.arange(1, len(factor) + 1), np.arange(N) + 0.5) / N
    A = np.vstack([np.sqrt(2 / N) * np.cos(angles) * w @ M for w in weights])
    G = A @ A.T
    assert_close(np.vstack(factor.swapaxes(0, 1)), np.sqrt(q / np.trace(G)) * A @ Y)
    assert freedom == pytest.approx(np.trace(G) ** 2 / np.sum(G**2) / q)


def test_a_scalar_series_gets_a_t_test_that_agrees_with_its_band():
    model = LongRunRegression().fit(X, Y[:, :1])
    row = model.summary().loc["heat"]
    t = row["average"] / row["pointwise standard error"]
    assert row["pvalue"] == pytest.approx(2 * stats.t.sf(abs(t), row["degrees of freedom"]))
    band = model.confidence_band("heat", 1 - row["pvalue"])
    assert abs(band.lower.data_matrix * band.upper.data_matrix).item() < 1e-10


@pytest.mark.parametrize("freedom", [8, np.inf])
def test_the_band_matches_simulated_maxima_of_a_smooth_t_process(freedom):
    angles = np.linspace(0, 2, 60)
    rng = np.random.default_rng(0)
    factor = np.array([np.cos(angles), np.sin(angles)])
    draws = rng.normal(size=(20_000, 9, 2)) @ factor
    errors = np.sqrt(np.mean(draws[:, 1:] ** 2, axis=1)) if freedom == 8 else 1
    critical = tube.critical_value(factor[..., None], freedom, 0.95)
    assert np.mean(np.abs(draws[:, 0] / errors).max(axis=1) > critical) == pytest.approx(
        0.05, abs=0.006
    )


def test_level_and_power_under_dependence():
    fits = [LongRunRegression().fit(X, ar1(N, 5, 0.6, seed + 10)) for seed in range(150)]
    for names in ("heat", "weekend", ["heat", "weekend"]):
        assert np.mean([fit.test(names).pvalue <= 0.05 for fit in fits]) <= 0.1
    assert MODEL.test("weekend").pvalue < 0.001 < MODEL.test("heat").pvalue


def test_categories_are_tested_together_whatever_their_reference():
    names = pd.Series(DAYS.day_name(), DAYS, name="day")
    first = LongRunRegression().fit(names, TABLE)
    other = LongRunRegression().fit(
        names.astype(pd.CategoricalDtype(["none", *names[:7]])), TABLE
    )
    assert "day[Friday]" in other.names_ and "day[Monday]" not in other.names_
    assert first.test("day").pvalue == pytest.approx(other.test("day").pvalue)
    with pytest.raises(ValueError, match="several coefficients"):
        first.confidence_band("day")
    with pytest.raises(ValueError, match="did not see"):
        first.predict(pd.Series(["Funday"], name="day"))


def test_units_and_origin_of_a_covariate_do_not_change_a_test():
    moved = LongRunRegression().fit(X.assign(heat=1e6 * X["heat"] + 1e12), TABLE)
    for names in ("heat", ["heat", "weekend"]):
        assert moved.test(names).pvalue == pytest.approx(MODEL.test(names).pvalue, rel=1e-6)


@pytest.mark.parametrize(
    ("covariates", "curves"),
    [
        (X.sample(frac=1, random_state=0), TABLE),
        (X, TABLE[::-1]),
        (X[::-1].reset_index(drop=True), TABLE[::-1]),
        (X.to_period("D"), TABLE),
        (X.set_axis(DAYS.date), TABLE.tz_localize("Europe/Paris")),
        (X.set_axis(DAYS.strftime("%d/%m/%Y")), TABLE),
        (pd.concat([X, X.shift(N, "D")]), TABLE),
        (X[::-1], FDataGrid(Y, sample_names=DAYS.astype(str))),
        (pl.DataFrame({"day": DAYS.to_numpy(), **X.to_dict("list")})[::-1], TABLE),
        (
            X.reset_index(drop=True).sample(frac=1, random_state=0),
            pd.DataFrame(Y, columns=POINTS),
        ),
        (X, Y),
    ],
)
def test_rows_are_matched_however_they_come(covariates, curves):
    assert_close(
        values(LongRunRegression().fit(covariates, curves).coef_), values(MODEL.coef_)
    )


@pytest.mark.parametrize("unit", ["M", "Y"])
def test_dated_covariates_match_curves_of_months_and_years(unit):
    periods = pd.period_range("1900", periods=N, freq=unit)
    curves = FDataGrid(Y, sample_names=periods.astype(str))
    for stamps in (periods.start_time, periods.end_time.normalize()):
        model = LongRunRegression().fit(X.set_axis(stamps)[::-1], curves)
        assert_close(values(model.coef_), values(MODEL.coef_))


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (X.shift(1, "D"), "no row for 2021-01-04"),
        (pd.concat([X, X[:1]]), "several rows for 2021-01-04"),
        (DESIGN[1:, 1], "119 rows and there are 120"),
        (
            X.assign(weekday=~X["weekend"]),
            "'weekday' is determined by 'weekend', the inter",
        ),
        (X.assign(fixed=0.1), "'fixed' is determined by the intercept"),
        (X.assign(heat=X["heat"].shift()), "'heat' is missing for 2021-01-04"),
        (X.assign(heat=X["heat"].astype(str)), "numbers as text"),
        (X.assign(heat=np.inf), "infinite"),
        (X.reset_index(), "holds times"),
        (FDataGrid(Y), "order of the arguments"),
    ],
)
def test_faulty_covariates_are_named(covariates, message):
    with pytest.raises((ValueError, TypeError), match=message):
        LongRunRegression().fit(covariates, TABLE)


def test_missing_curves_and_covariates_are_left_out():
    table = TABLE.drop(DAYS[30:40])
    covariates = X.assign(heat=X["heat"].shift())
    model = LongRunRegression(missing="pairwise").fit(covariates.drop(DAYS[33]), table)
    kept = table.index[1:]
    design = sm.add_constant(covariates.loc[kept].to_numpy(float))
    assert_close(values(model.coef_), np.linalg.lstsq(design, table.loc[kept])[0][1:])
    assert (
        np.isnan(model.residuals_.data_matrix[:, 0, 0]).sum() == N - model.n_samples_ == 11
    )


def test_raw_readings_give_the_effect():
    rng = np.random.default_rng(0)
    hours = pd.date_range(DAYS[0], periods=24 * N, freq="h")
    effect = np.sin(np.pi * np.arange(24) / 24)
    raw = np.outer(X["weekend"], effect) + 0.1 * ar1(N, 24)
    series = pd.Series(raw.ravel(), hours)[rng.random(24 * N) > 0.3]
    model = LongRunRegression(missing="smooth").fit(X, curves_from_series(series))
    assert np.abs(model.coef_(np.arange(24))[1, :, 0] - effect).max() < 0.1
    assert np.std(model.residuals_(np.arange(24))) < 0.15


def test_vector_valued_and_wide_curves_match_their_parts():
    pair = LongRunRegression().fit(X, FDataGrid(np.dstack([Y, -2 * Y]), POINTS))
    single = MODEL.confidence_band("weekend")
    band = pair.confidence_band("weekend")
    assert_close(
        band.pointwise_lower.data_matrix[..., 1],
        -2 * single.pointwise_upper.data_matrix[..., 0],
    )
    assert band.critical_value > single.critical_value
    assert len(pair.plot().axes) == 6
    wide = LongRunRegression().fit(X, np.repeat(Y, 80, axis=1)).confidence_band("weekend")
    assert_close(
        wide.pointwise_lower.data_matrix[:, ::80], single.pointwise_lower.data_matrix, 1e-8
    )


def test_a_spurious_regression_and_a_coded_covariate_draw_warnings():
    with pytest.warns(StationarityWarning, match="spurious"):
        LongRunRegression().fit(X, ar1(N, 5).cumsum(axis=0))
    with pytest.warns(OutlierWarning, match="'heat'.*-999"):
        LongRunRegression().fit(X.assign(heat=X["heat"].mask(DAYS[9] == DAYS, -999)), Y)


@pytest.mark.parametrize("days", [1, 2])
def test_dummy_for_a_day_or_two_with_an_estimator_draws_a_warning(days):
    model = LongRunRegression(LongRunCovariance("bartlett", 5))
    with pytest.warns(UserWarning, match="cannot give a standard error"):
        model.fit(np.arange(200) < days, ar1(200, 3))


def test_size_of_a_step_is_its_root_mean_square_over_the_coordinates():
    late = 1.0 * (np.arange(60) >= 30)
    Y = FDataGrid(ar1(60, 10).reshape(60, 5, 2) / 100 + 3 * late[:, None, None], range(5))
    size = LongRunRegression().fit(late, Y).summary().loc["x0", "size"]
    assert size == pytest.approx(3, abs=0.02)
