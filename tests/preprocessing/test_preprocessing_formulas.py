"""The formulas of preprocessing, against direct computations."""

import numpy as np
from oracles import ar1, assert_close

from skfda_lrc import seasonal_decompose


def test_the_shares_of_a_decomposition_match_numpy():
    times = np.arange(70)[:, np.newaxis]
    parts = seasonal_decompose(ar1(70, 4) + times / 20 + times % 7, periods=7)
    curves = parts.trend, parts.seasonal, parts.resid
    variances = np.array([part.data_matrix.var(axis=0).mean() for part in curves])
    table = parts.summary()
    assert_close(table["share"].to_numpy(), variances / variances.sum())
    assert "coordinate" not in table
