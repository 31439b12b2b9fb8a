"""Long-run principal components."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skfda import FDataBasis, FDataGrid
from skfda.exploratory.stats.covariance import EmpiricalCovariance
from skfda.preprocessing.dim_reduction import FPCA
from skfda.representation.basis import BSplineBasis
from sklearn.exceptions import NotFittedError

from skfda_lrc import CurveSmoother, LongRunCovariance, LongRunFPCA
from skfda_lrc.datasets import load_el_nino

SPLINES = FDataBasis(BSplineBasis((0, 3), 6), ar1(50, 6) + 2)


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
def test_share_of_variance_keeps_the_fewest_that_reach_it(share, count):
    fpca = LongRunFPCA(share).fit(load_el_nino())
    shares = fpca.explained_variance_ / fpca.covariance_.trace()
    assert len(fpca.components_) == len(shares) == count
    assert shares[:-1].sum() < share <= shares.sum()


def test_scores_stay_with_their_rows():
    frame = pd.DataFrame(ar1(30, 4), pd.date_range("2020", periods=30))
    frame.iloc[4] = np.nan
    fpca = LongRunFPCA(2, LongRunCovariance(missing="pairwise")).set_output(
        transform="pandas"
    )
    scores = fpca.fit_transform(frame)
    assert scores.isna().any(axis=1).tolist() == [i == 4 for i in range(30)]
    pd.testing.assert_frame_equal(fpca.fit_transform(frame[::-1]), scores[::-1])
    smooth = CurveSmoother().fit_transform(frame[::-1], np.arange(30))
    assert smooth.sample_names == tuple(frame.index[::-1])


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


@pytest.mark.parametrize("rank", [1, 2, 4])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_the_eigenvalue_ratio_finds_a_known_rank(rank, noise):
    rng = np.random.default_rng(rank)
    shapes = np.cos(np.pi * np.outer(np.arange(rank), np.linspace(0, 1, 24)))
    scores = ar1(300, rank) - np.pad(ar1(300, rank), ((0, 0), (1, 0)))[:, :-1]
    Y = scores / np.sqrt(np.arange(1, rank + 1)) @ shapes + noise * rng.normal(
        size=(300, 24)
    )
    assert LongRunFPCA("ratio").fit(Y).n_components_ == rank
