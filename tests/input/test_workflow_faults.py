"""Slips in a workflow, and the advice that they draw."""

import io

import numpy as np
import pandas as pd
import pytest
from advice import complaint, follow
from oracles import ar1, assert_close
from skfda import FDataGrid
from skfda.misc.regularization import L2Regularization
from skfda.preprocessing.dim_reduction import FPCA
from skfda.representation.basis import BSplineBasis

from skfda_lrc import (
    DynamicFPCA,
    LongRunCovariance,
    LongRunFPCA,
    curves_from_frame,
    curves_from_series,
    inference,
    long_run_covariance,
)

TEXT = "day,hour,temp\n" + "".join(f"2021-01-{d:02},{d % 3},{d}\n" for d in range(1, 20))


@pytest.mark.parametrize(
    ("title", "index"), [("Report,,\n,,\n", None), ("Report,,\n", 0), ("Report\n", None)]
)
@pytest.mark.parametrize(
    "read", [long_run_covariance, curves_from_frame, curves_from_series]
)
def test_a_title_above_the_header_names_skiprows(title, read, index):
    frame = pd.read_csv(io.StringIO(title + TEXT), index_col=index)
    assert "skiprows=" in complaint(read, frame)


def test_a_row_of_totals_draws_the_line_that_drops_it():
    frame = pd.read_csv(io.StringIO(TEXT + "Total,6,99\n"))
    mended = follow(complaint(curves_from_frame, frame), "frame[frame", frame=frame)
    assert len(curves_from_frame(mended)) == 19


@pytest.mark.parametrize("model", [LongRunFPCA(1), DynamicFPCA(1)])
def test_columns_of_another_variable_are_refused(model):
    table = pd.DataFrame(ar1(100, 4))
    model.fit(table.add_prefix("temp"))
    assert "wind0" in complaint(model.transform, table.add_prefix("wind"))


@pytest.mark.parametrize("kind", [pd.Series, list, np.array])
def test_advice_for_a_scalar_series_runs(kind):
    x = kind(ar1(40, 1)[:, 0])
    advice = complaint(inference.mean_test, x)
    column = follow(
        advice.replace(";", "."), "x.to" if kind is pd.Series else "np.array", x=x
    )
    assert_close(np.asarray(column), ar1(40, 1))


class Diagonal(L2Regularization):
    def penalty_matrix(self, basis):
        return self.regularization_parameter * np.diag(np.arange(basis.n_basis))


@pytest.mark.parametrize(
    "penalty",
    [
        L2Regularization(lambda x: x(1)[:, 0] - x(0)[:, 0], regularization_parameter=10),
        Diagonal(regularization_parameter=0.3),
    ],
)
def test_other_penalties_match_scikit_fda(penalty):
    X = FDataGrid(ar1(80, 21, 0).cumsum(axis=1)).to_basis(BSplineBasis(n_basis=9))
    ours = LongRunFPCA(2, LongRunCovariance(bandwidth=0), regularization=penalty).fit(X)
    theirs = FPCA(2, regularization=penalty).fit(X)
    assert_close(ours.explained_variance_ * 80 / 79, theirs.explained_variance_, 1e-6)
