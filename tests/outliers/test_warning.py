"""The warnings of wild readings and unlike units, and the ways to leave readings out."""

import ast
import io
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from advice import complaint, follow
from skfda import FDataGrid
from skfda.representation.basis import BSplineBasis, VectorValuedBasis
from sklearn.pipeline import make_pipeline
from wild_cases import CLEAN, outlier_warnings, smooth

import skfda_lrc as lrc
from skfda_lrc import CurveSmoother, exceptions, find_outliers, inference
from skfda_lrc import long_run_covariance as estimate
from skfda_lrc._input.coefficients import as_coefficients
from skfda_lrc._input.readings import as_readings
from skfda_lrc._outliers.screening import screen_readings
from skfda_lrc._outliers.search import outliers_in_curves, outliers_in_readings

POINTS = np.linspace(0, 1, 24)
DAYS = pd.date_range("2021-03-01", periods=120)
TRUE = pd.DataFrame(20 + smooth(np.random.default_rng(0), 120), DAYS)
MARKS = np.zeros(TRUE.shape, dtype=bool)
MARKS[[10, 10, 70], [3, 4, 20]] = True
CODED = TRUE.mask(MARKS, -999)
BY_HAND = TRUE.mask(MARKS)

CALLS = {
    "estimate": estimate,
    "smoothed": lambda X: estimate(X, missing="smooth"),
    "adaptive": lambda X: lrc.AdaptiveLongRunCovariance().fit(X),
    "autocovariance": lambda X: lrc.autocovariance(X, 1),
    "components": lambda X: lrc.LongRunFPCA(2).fit_transform(X),
    "dynamic": lambda X: lrc.DynamicFPCA(2).fit_transform(X),
    "spectrum": lrc.spectral_density,
    "decompose": lambda X: lrc.seasonal_decompose(X, 7),
    "difference": lrc.difference,
    "smoother": lambda X: CurveSmoother().fit_transform(X),
    "transform": lambda X: CurveSmoother().fit(TRUE).transform(X),
    "forecaster": lambda X: lrc.CurveForecaster().fit(X),
    "evaluation": lambda X: lrc.evaluate_forecasts(X, test_size=3),
    "mean": lambda X: inference.mean_test(X, 20),
    "two samples": lambda X: inference.two_sample_mean_test(X, X),
    "band": inference.mean_confidence_band,
    "stationarity": inference.stationarity_test,
    "change": inference.change_point_test,
    "changes": inference.change_points,
    "eigenfunctions": lambda X: inference.eigenfunction_bands(X, 1),
    "autocorrelation": inference.autocorrelation,
    "white noise": inference.white_noise_test,
    "periodicity": lambda X: inference.periodicity_test(X, 7),
}


@pytest.mark.parametrize("name", CALLS)
def test_each_call_warns_once_with_value_count_curve_and_remedy(name):
    (text,) = outlier_warnings(CALLS[name], CODED)
    assert "-999 occurs 3 times, first in curve 10 (2021-03-11)" in text
    assert "robust=True" in text or ".cleaned" in text


def test_a_user_who_ignores_the_warning_gets_the_plain_number():
    with pytest.warns(exceptions.OutlierWarning):
        C = lrc.autocovariance(CODED, 0)
    np.testing.assert_allclose(C.coefficients, np.cov(CODED.T, ddof=0))


def test_both_remedies_give_the_estimate_from_codes_removed_by_hand():
    right = estimate(BY_HAND, missing="smooth").coefficients
    for C in (
        estimate(CODED, missing=CurveSmoother(robust=True)),
        estimate(find_outliers(CODED).cleaned, missing="smooth"),
    ):
        np.testing.assert_allclose(C.coefficients, right)


def test_a_robust_smoother_counts_and_judges_later_curves_in_a_pipeline():
    steps = make_pipeline(CurveSmoother(robust=True), lrc.LongRunFPCA(2)).fit(CODED)
    plain = make_pipeline(CurveSmoother(), lrc.LongRunFPCA(2)).fit(BY_HAND)
    assert (steps[0].n_outliers_, plain[0].n_outliers_) == (3, 0)
    assert steps[0].coverage(CODED)["outliers"].tolist() == MARKS.sum(axis=1).tolist()
    for code in (-999, 9999, 500.5):  # A single day, with an old or a new fault.
        day = TRUE[10:11]
        np.testing.assert_allclose(
            steps.transform(day.mask(MARKS[10:11], code)),
            plain.transform(day.mask(MARKS[10:11])),
        )


def test_a_robust_smoother_follows_a_later_drift():
    later = TRUE + np.linspace(0, 40, len(TRUE))[:, None]
    assert not CurveSmoother(robust=True).fit(TRUE).coverage(later)["outliers"].any()


def test_a_code_no_longer_hides_a_break():
    X = TRUE + 2 * (np.arange(120) >= 60)[:, None]
    X.iloc[20, 5] = -999
    with pytest.warns(exceptions.OutlierWarning):
        assert inference.change_point_test(X).pvalue > 0.2
    result = inference.change_point_test(X, missing=CurveSmoother(robust=True))
    assert result.pvalue < 0.05
    assert abs(result.index - 60) < 5


def test_curves_in_a_basis_are_checked_by_their_values():
    X = FDataGrid(CODED.to_numpy()).to_basis(BSplineBasis(n_basis=10))
    assert len(outlier_warnings(estimate, X)) == 1
    dropped = np.isnan(find_outliers(X).cleaned.coefficients).all(axis=1)
    assert np.flatnonzero(dropped).tolist() == [10, 70]


def with_dates(frame):
    return frame.rename(columns=str).rename_axis("date").reset_index()


CONTAINERS = {
    "array": (pd.DataFrame.to_numpy, np.asarray),
    "masked": (lambda f: np.ma.array(f), lambda X: X.filled(np.nan)),
    "shuffled": (
        lambda f: f.sample(frac=1, random_state=0).iloc[:, ::-1],
        lambda X: X.sort_index().iloc[:, ::-1],
    ),
    "grid": (lambda f: FDataGrid(f.to_numpy()), lambda X: X.data_matrix[..., 0]),
    "polars": (lambda f: pl.from_pandas(with_dates(f)), lambda X: X.drop("date")),
    "arrow": (
        lambda f: pa.Table.from_pandas(with_dates(f)),
        lambda X: X.to_pandas().drop(columns="date"),
    ),
    "xarray": (xr.DataArray, np.asarray),
    "irregular": (
        lambda f: lrc.curves_from_frame(f.stack().reset_index(), "level_0", "level_1", 0),
        lambda X: X.values.reshape(TRUE.shape),
    ),
}


@pytest.mark.parametrize("kind", CONTAINERS)
def test_cleaned_is_of_the_same_kind_and_the_input_is_unchanged(kind):
    pack, unpack = CONTAINERS[kind]
    X = pack(CODED)
    cleaned = find_outliers(X).cleaned
    assert type(cleaned) is type(X)
    np.testing.assert_array_equal(np.asarray(unpack(cleaned)), BY_HAND)
    np.testing.assert_array_equal(np.asarray(unpack(X)), CODED)


def test_the_table_lists_each_reading():
    expected = {
        "curve": DAYS[[10, 10, 70]].tolist(),
        "argument": [3, 4, 20],
        "value": [-999] * 3,
        "why": ["code"] * 3,
    }
    assert find_outliers(CODED).table.to_dict("list") == expected


def test_the_plot_keeps_the_scale_of_the_ordinary_readings():
    figure = find_outliers(TRUE.mask(MARKS, 99999)).plot()
    figure.savefig(io.BytesIO())
    (axis,) = figure.axes
    assert np.ptp(axis.get_ylim()) < 2 * np.ptp(TRUE.to_numpy())
    assert len(axis.lines[1].get_xdata()) == 3
    assert "99999" in axis.get_legend().get_texts()[0].get_text()


@pytest.mark.parametrize("in_basis", [False, True])
def test_the_line_for_unlike_units_makes_the_variances_equal(in_basis):
    rng = np.random.default_rng(1)
    X = FDataGrid(np.dstack([1000 * smooth(rng, 200), smooth(rng, 200)]), POINTS)
    if in_basis:
        X = X.to_basis(VectorValuedBasis([BSplineBasis(n_basis=k) for k in (8, 10)]))
    with pytest.warns(exceptions.UnitsWarning):
        inference.change_point_test(X)
    scaled = follow(complaint(estimate, X), "X.copy", X=X)
    variances = scaled(POINTS).var(axis=0).mean(axis=0)
    np.testing.assert_allclose(variances, 1, atol=0.05)
    with warnings.catch_warnings(action="error"):
        estimate(scaled)


def test_every_warning_of_the_package_has_one_of_its_classes():
    calls = [
        node
        for path in Path(lrc.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "warn"
    ]
    assert {call.args[1].id for call in calls} == set(exceptions.__all__)
    assert all(issubclass(getattr(exceptions, n), UserWarning) for n in exceptions.__all__)


def borderline(seed):
    """Return a clean series of any kind and length, with one value that may be wild."""
    rng = np.random.default_rng(seed)
    draw = list(CLEAN.values())[seed % len(CLEAN)]
    X = np.array(draw(rng, int(rng.choice([12, 60, 400, 1500]))), dtype=float)
    X[rng.integers(len(X)), rng.integers(24)] = X.max() + rng.uniform(0.3, 1.5) * np.ptp(X)
    return X


def test_warning_and_find_outliers_agree_on_tables_and_readings():
    verdicts = []
    for X in map(borderline, range(150)):
        table = bool(outlier_warnings(estimate, X, bandwidth=0))
        readings = bool(outlier_warnings(screen_readings, as_readings(X), "remove them"))
        assert table == readings == bool(len(find_outliers(X).table))
        verdicts.append(table)
    assert 0.2 < np.mean(verdicts) < 0.8


def test_long_table_and_its_readings_give_the_same_limits():
    X = np.random.default_rng(0).standard_t(5, size=(30_011, 8))
    (table,) = outliers_in_curves(as_coefficients(X))
    (readings,) = outliers_in_readings(as_readings(X))
    assert table.limits.fence == pytest.approx(readings.limits.fence)
    assert table.limits.span == readings.limits.span


@pytest.mark.parametrize("read", [outliers_in_curves, outliers_in_readings])
def test_common_code_does_not_hide_a_rare_one(read):
    rng = np.random.default_rng(0)
    X = 20 + rng.normal(size=(3000, 24))
    X.flat[rng.choice(X.size, 153, replace=False)] = [13] * 3 + [-999] * 150
    (wild,) = read(as_coefficients(X) if read is outliers_in_curves else as_readings(X))
    assert len(wild.values) == 153
