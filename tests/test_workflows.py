"""Our estimators inside scikit-learn's and scikit-fda's own classes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skfda import FDataBasis, FDataGrid
from skfda.exploratory.stats.covariance import CovarianceEstimator, EmpiricalCovariance
from skfda.exploratory.visualization import FPCAPlot
from skfda.ml.classification import QuadraticDiscriminantAnalysis
from skfda.preprocessing.dim_reduction import FPCA
from skfda.representation.basis import BSplineBasis
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from smoothing_cases import far_readings

from skfda_lrc import (
    AdaptiveLongRunCovariance,
    CurveSmoother,
    FlatTopRule,
    LongRunCovariance,
    LongRunFPCA,
    PlugIn,
)
from skfda_lrc.datasets import load_el_nino

SPLINES = FDataBasis(BSplineBasis((0, 3), 6), ar1(50, 6) + 2)
ESTIMATORS = [
    AdaptiveLongRunCovariance(),
    LongRunCovariance("parzen", PlugIn(pilot_bandwidth=FlatTopRule())),
    LongRunFPCA(2, LongRunCovariance("qs")),
    CurveSmoother(BSplineBasis(n_basis=5)),
]


def outcome(fitted, X):
    if isinstance(fitted, CovarianceEstimator):
        return fitted.covariance_.coefficients
    result = fitted.transform(X)
    return getattr(result, "coefficients", result)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)
def test_clone_pickle_and_refit_on_another_grid(estimator):
    X = load_el_nino()
    expected = outcome(clone(estimator).fit(X), X)
    refitted = clone(estimator).fit(ar1(30, 7)).fit(X)
    assert_close(outcome(pickle.loads(pickle.dumps(refitted)), X), expected, 1e-13)
    with pytest.raises(ValueError, match="infinite"):
        refitted.fit(np.full((4, 4), np.inf))
    assert_close(outcome(refitted, X), expected, 1e-13)


def test_at_lag_zero_fpca_matches_scikit_fda():
    ours = LongRunFPCA(3, LongRunCovariance(bandwidth=0)).fit(SPLINES)
    theirs = FPCA(3).fit(SPLINES)
    signs = np.sign(ours.transform(SPLINES)[0] * theirs.transform(SPLINES)[0])
    assert_close(ours.transform(SPLINES) * signs, theirs.transform(SPLINES))
    assert_close(
        ours.components_.coefficients * signs[:, None], theirs.components_.coefficients
    )
    assert_close(ours.explained_variance_ * 50 / 49, theirs.explained_variance_)
    assert_close(ours.explained_variance_ratio_, theirs.explained_variance_ratio_)
    assert_close(ours.singular_values_ * np.sqrt(50 / 49), theirs.singular_values_)
    assert_close(ours.mean_.coefficients, theirs.mean_.coefficients)


@pytest.mark.parametrize(
    "X", [SPLINES, load_el_nino(), FDataGrid(ar1(40, 6).reshape(40, 3, 2), [1, 2, 3])]
)
def test_all_components_give_the_curves_back(X):
    fpca = LongRunFPCA(1.0).fit(X)
    assert_close(fpca.inverse_transform(fpca.transform(X))([1, 2.5]), X([1, 2.5]))


@pytest.mark.parametrize(("share", "count"), [(0.76, 1), (0.77, 2), (0.9, 3)])
def test_share_of_variance_matches_listed_eigenvalues(share, count):
    assert len(LongRunFPCA(share).fit(load_el_nino()).components_) == count


def test_scores_stay_with_their_rows():
    frame = pd.DataFrame(ar1(30, 4), pd.date_range("2020", periods=30))
    frame.iloc[4] = np.nan
    fpca = LongRunFPCA(2, LongRunCovariance(missing="pairwise")).set_output(
        transform="pandas"
    )
    scores = fpca.fit_transform(frame)
    assert scores.isna().any(axis=1).tolist() == [i == 4 for i in range(30)]
    pd.testing.assert_frame_equal(fpca.fit_transform(frame[::-1]), scores[::-1])
    with pytest.raises(ValueError, match="part them from y"):
        CurveSmoother().fit(frame[::-1], np.arange(30))


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: LongRunFPCA(7).fit(SPLINES), "from 1 to 6"),
        (lambda: LongRunFPCA(2.5).fit(SPLINES), "share"),
        (lambda: LongRunFPCA(2, EmpiricalCovariance()).fit(SPLINES), "bandwidth=0"),
        (lambda: LongRunFPCA().fit(SPLINES).transform(ar1(5, 6)), "to_basis"),
        (lambda: LongRunFPCA().fit(SPLINES).inverse_transform([1, 2]), "3 components"),
        (lambda: LongRunFPCA().transform(SPLINES), "not fitted"),
    ],
)
def test_fpca_misuse(use, message):
    with pytest.raises((ValueError, TypeError, NotFittedError), match=message):
        use()


def test_grid_search_over_a_pipeline_from_raw_readings():
    raw, whole = far_readings(120, (15, 25))
    search = GridSearchCV(
        make_pipeline(CurveSmoother(), LongRunFPCA(), LinearRegression()),
        {"longrunfpca__n_components": [1, 4]},
        cv=TimeSeriesSplit(2),
        error_score="raise",
    ).fit(raw, whole[:, 25] - whole[:, 75])
    assert search.best_params_ == {"longrunfpca__n_components": 4}
    assert search.best_score_ > 0.9


def test_grid_search_prefers_a_sound_bandwidth():
    search = GridSearchCV(LongRunCovariance(), {"bandwidth": [0, 25]}, cv=3)
    assert search.fit(FDataGrid(ar1(3000, 4, phi=0.7))).best_params_ == {"bandwidth": 25}


@pytest.mark.parametrize("X", [SPLINES, load_el_nino()])
def test_components_work_in_fpca_plot(X):
    fpca = LongRunFPCA(2).fit(X)
    figure = FPCAPlot(fpca.mean_, fpca.components_, factor=2).plot()
    t, drawn = figure.axes[1].lines[1].get_data()
    assert_close(drawn, (fpca.mean_(t) + 2 * fpca.components_[1](t)).ravel())


def test_quadratic_discriminant_analysis_takes_our_estimator():
    X = FDataGrid(np.vstack([ar1(60, 4), 6 * ar1(60, 4, seed=1)]))
    y = np.repeat([0, 1], 60)
    assert QuadraticDiscriminantAnalysis(LongRunCovariance()).fit(X, y).score(X, y) > 0.9
