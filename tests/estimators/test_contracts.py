"""What scikit-learn and scikit-fda promise their users."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skfda import FDataBasis, FDataGrid
from skfda.exploratory.stats.covariance import EmpiricalCovariance
from skfda.ml.classification import QuadraticDiscriminantAnalysis
from skfda.representation.basis import BSplineBasis
from skfda.representation.interpolation import SplineInterpolation
from sklearn import config_context
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, KFold, cross_val_predict, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from skfda_lrc import (
    CurveSmoother,
    LongRunCovariance,
    LongRunFPCA,
    long_run_covariance,
    long_run_score,
)
from skfda_lrc.exceptions import LabelWarning
from skfda_lrc.simulation import FunctionalARMA

X = ar1(200, 6)
DATED = pd.DataFrame(X, pd.date_range("2020", periods=200), np.linspace(0, 1, 6))


def test_smoother_warns_when_it_moves_or_adds_rows_and_the_estimate_stays_right():
    expected = CurveSmoother().fit_transform(DATED)
    with pytest.warns(UserWarning, match="not oldest first"):
        assert_close(
            CurveSmoother().fit_transform(DATED[::-1]).coefficients, expected.coefficients
        )
    with pytest.warns(UserWarning, match="skip 1 period"):
        assert len(CurveSmoother().fit(DATED).transform(DATED.drop(DATED.index[9]))) == 200


def test_predictions_stay_with_their_rows():
    model = make_pipeline(CurveSmoother(), LongRunFPCA(), LinearRegression()).fit(
        DATED, X[:, 2]
    )
    rows = [150, 3, 7, 7, 20]
    assert_close(model.predict(DATED.iloc[rows]), model.predict(DATED)[rows])


@pytest.mark.parametrize(
    "index", [DATED.index, pd.bdate_range("2020", periods=200), range(200)]
)
@pytest.mark.parametrize("folds", [3, 12])
@pytest.mark.filterwarnings("ignore:The dependence outlasts")
def test_a_left_out_fold_keeps_its_place(index, folds):
    frame = DATED.set_axis(index)
    fixed = LongRunCovariance(bandwidth=3)
    with pytest.warns(LabelWarning, match="keep their place"):
        found = cross_val_score(fixed, frame, cv=folds, error_score="raise")
    expected = [
        LongRunCovariance(bandwidth=3, missing="pairwise").fit(without(test)).score(X[test])
        for _, test in KFold(folds).split(X)
    ]
    assert_close(found, expected)


def without(fold):
    """Return X with an inner fold missing, or without an outer one."""
    holed = np.where(np.isin(np.arange(len(X)), fold)[:, None], np.nan, X)
    return np.delete(X, fold, axis=0) if {0, len(X) - 1} & set(fold) else holed


@pytest.mark.parametrize("first", [[], [CurveSmoother()]], ids=["plain", "smoothed"])
def test_supervised_folds_of_a_table_match_a_fit_with_missing_curves(first):
    model = make_pipeline(*first, LongRunFPCA(), LinearRegression())
    with pytest.warns(LabelWarning, match="keep their place"):
        found = cross_val_predict(model, DATED, X[:, 2], cv=3)
    train, test = list(KFold(3).split(X))[1]
    steps = clone(make_pipeline(*first, LongRunFPCA(missing="pairwise")))
    scores = steps.fit(without(test)).transform(X)
    expected = LinearRegression().fit(scores[train], X[train, 2]).predict(scores[test])
    assert_close(found[test], expected)


def test_pandas_output_has_dates_and_names():
    steps = make_pipeline(CurveSmoother(), LongRunFPCA(2))
    plain = steps.fit_transform(DATED)
    with config_context(transform_output="pandas"):
        by_config = steps.transform(DATED)
    scores = steps.set_output(transform="pandas").fit_transform(DATED)
    assert scores.equals(by_config)
    assert scores.index.tolist() == DATED.index.tolist()
    assert scores.columns.tolist() == steps.get_feature_names_out().tolist()
    assert_close(scores.to_numpy(), plain)
    swapped, rebuilt = (
        steps[-1].inverse_transform(s) for s in (scores.iloc[:, ::-1], plain)
    )
    assert_close(swapped.coefficients, rebuilt.coefficients)


@pytest.mark.filterwarnings("ignore:The dependence outlasts", "ignore:The curves are still")
def test_score_differences_match_those_of_the_true_loss():
    process = FunctionalARMA([0.8], n_points=5)
    truth = process.long_run_covariance()
    train = process.sample(2000, 0)
    fits = [LongRunCovariance(bandwidth=h).fit(train) for h in (0, 30)]
    tests = np.split(process.sample(75 * 400, 1).data_matrix[..., 0], 400)
    gain = np.mean([fits[1].score(Y) - fits[0].score(Y) for Y in tests])
    worse, better = ((fit.covariance_ - truth).norm() ** 2 for fit in fits)
    assert gain == pytest.approx(worse - better, rel=0.3)


def test_score_says_when_the_test_curves_are_too_few():
    fitted = LongRunCovariance().fit(X)
    with pytest.raises(ValueError, match="at least 10 test curves"):
        fitted.score(X[:9])
    with pytest.warns(UserWarning, match="outlasts"):
        fitted.score(X[:40] + np.arange(40)[:, None])


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (make_pipeline(CurveSmoother(), LongRunCovariance()), "curvesmoother"),
        (LongRunCovariance(missing=CurveSmoother()), "missing"),
    ],
)
def test_search_does_not_reward_flat_curves(model, name):
    grid = {f"{name}__smoothing_parameter": [1e6, 1e-4]}
    search = GridSearchCV(model, grid, cv=2, error_score="raise").fit(ar1(600, 6))
    assert search.best_index_ == 1


def test_scorer_does_not_reward_a_step_that_shrinks_the_curves():
    shrink = FunctionTransformer(lambda Y, by: by * Y)
    grid = {"functiontransformer__kw_args": [{"by": 0.01}, {"by": 1}]}
    model = make_pipeline(shrink, LongRunCovariance())
    chosen = [
        GridSearchCV(model, grid, scoring=scoring, cv=2).fit(ar1(600, 6)).best_index_
        for scoring in (None, long_run_score)
    ]
    assert chosen == [0, 1]


@pytest.mark.parametrize("first", [[], [CurveSmoother()]], ids=["plain", "smoothed"])
def test_scorer_agrees_with_score_where_that_is_right(first):
    model = clone(make_pipeline(*first, LongRunCovariance())).fit(X[:100])
    assert long_run_score(model, X[100:]) == pytest.approx(model.score(X[100:]))
    with pytest.raises(TypeError, match="must be, or end in"):
        long_run_score(CurveSmoother().fit(X), X)


def test_smoothing_pipeline_scores_the_folds_of_a_table():
    model = make_pipeline(CurveSmoother(), LongRunCovariance())
    with pytest.warns(LabelWarning):
        found = cross_val_score(model, DATED, cv=3, error_score="raise")
    model.set_params(longruncovariance__missing="pairwise")
    expected = [model.fit(without(test)).score(X[test]) for _, test in KFold(3).split(X)]
    assert_close(found, expected)


@pytest.mark.filterwarnings("ignore:Smoothed curves vary less")
def test_copies_and_slices_keep_their_readings_and_their_score():
    raw = X + np.random.default_rng(0).normal(size=X.shape)
    smoother = CurveSmoother().fit(raw)
    smooth = smoother.transform(raw)
    later = smoother.transform(raw[100:])
    model = LongRunCovariance().fit(smooth[:100])
    for same in (
        later.copy(),
        copy.deepcopy(later),
        pickle.loads(pickle.dumps(later)),
        smooth[100:],
        smooth[np.arange(200) >= 100],
        smooth[::-1][np.arange(99, -1, -1)],
        smooth[100:150].concatenate(smooth[150:]),
    ):
        assert_close(same.readings.values.reshape(100, 6), raw[100:])
        assert model.score(same) == pytest.approx(model.score(later))
    plain = FDataBasis(later.basis, later.coefficients)
    assert later.equals(plain) and plain.equals(later) and (later == plain).all()


def test_changed_curves_have_no_readings():
    smooth = CurveSmoother().fit_transform(X)
    assert (2 * smooth).readings is None
    assert (smooth - smooth.mean()).readings is None
    assert smooth.concatenate(2 * smooth).readings is None
    smooth.coefficients[0] = 0
    assert smooth.readings is None and smooth[1:].readings is None


@pytest.mark.parametrize(
    ("order", "monotone"), [(1, False), (2, False), (3, False), (3, True), (5, False)]
)
@pytest.mark.parametrize(
    "points", [range(6), [5, 3, 4, 0, 1, 2]], ids=["sorted", "unsorted"]
)
@pytest.mark.filterwarnings("ignore:The estimate is probably too small")
def test_cov_fdata_keeps_the_curves_settings(order, monotone, points):
    settings = {"domain_range": (-1, 6), "extrapolation": "zeros"}
    interpolation = SplineInterpolation(order, monotone=monotone)
    curves = FDataGrid(1e-9 * X, points, interpolation=interpolation, **settings)
    C = LongRunCovariance().fit(curves).covariance_
    t = np.array([0.3, 1, 4.6])
    surface = pickle.loads(pickle.dumps(C.cov_fdata))
    assert_close(surface([t, t[:2]], grid=True)[0, ..., 0], C(t, t[:2]))
    assert surface.domain_range == ((-1, 6), (-1, 6))
    assert surface.interpolation == interpolation
    assert surface([7, 1]).item() == 0


def test_cov_fdata_in_a_basis_keeps_the_extrapolation():
    C = long_run_covariance(
        FDataBasis(BSplineBasis(n_basis=6), X, extrapolation="periodic")
    )
    assert C.cov_fdata([1.25, 0.5]).item() == pytest.approx(C(0.25, 0.5).item())


@pytest.mark.parametrize("order", [[5, 4, 3, 2, 1, 0], [2, 0, 1, 5, 3, 4]])
def test_unsorted_grid_works_in_a_classifier(order):
    t = np.linspace(0, 1, 6)
    y = np.arange(200) % 2
    values = X + np.outer(y, np.sin(6 * t))
    curves = FDataGrid(values[:, order], t[order], domain_range=(0, 1))
    ours, theirs = (
        QuadraticDiscriminantAnalysis(e).fit(curves, y).predict(curves)
        for e in (LongRunCovariance(bandwidth=0), EmpiricalCovariance())
    )
    assert np.mean(ours == theirs) > 0.99
    assert_close(LongRunCovariance().fit(curves).location_(t).ravel(), values.mean(axis=0))
