"""Several breaks, and the pictures of one."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from oracles import ar1, assert_close

from skfda_lrc import inference

FEW = {"n_simulations": 39}
DAYS = pd.date_range("2020", periods=600)


def with_breaks(X, indices, sizes):
    return X + ((np.arange(len(X))[:, None] >= indices) @ sizes)[:, None]


@pytest.mark.parametrize("sizes", [[3, -3, 3], [3, 3, 3], [1e6, 3, -40]], ids=str)
def test_three_breaks_are_dated_with_their_means(sizes):
    Y = with_breaks(ar1(600, 4), [100, 320, 450], sizes)
    result = inference.change_points(pd.DataFrame(Y, DAYS)[::-1], **FEW)
    np.testing.assert_allclose(result.indices, [100, 320, 450], atol=4)
    assert result.labels == list(DAYS[result.indices])
    expected = [part.mean(axis=0) for part in np.split(Y, result.indices)]
    assert_close(result.means.data_matrix[..., 0], expected)
    left, right = result.plot().axes
    assert (left.get_title(), len(right.lines)) == ("3 significant breaks", 4)


def test_false_breaks_are_held_to_the_level():
    found = [
        inference.change_points(ar1(150, 3, 0.6, s), 0.9, n_simulations=19)
        for s in range(60)
    ]
    assert sum(len(result.indices) > 0 for result in found) <= 11
    none = next(result for result in found if not result.labels)
    assert (len(none.means), none.plot().axes[0].get_title()) == (
        1,
        "No significant breaks",
    )


def test_long_series_with_missing_curves_keeps_its_positions():
    Y = with_breaks(ar1(7001, 2), [2001, 5000], [30, -30])
    Y[[0, 5, 3000]] = np.nan
    result = inference.change_points(Y, missing="pairwise", n_simulations=19)
    assert result.indices.tolist() == [2001, 5000]


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (np.ones((50, 3)), "constant"),
        (with_breaks(np.zeros((50, 3)), [10, 30], [1, 1]), "no noise"),
        (ar1(9, 3), "at least 10"),
    ],
)
def test_degenerate_curves_are_refused(X, message):
    with pytest.raises(ValueError, match=message):
        inference.change_points(X, **FEW)


def test_change_test_gives_the_change_and_announces_only_a_real_one():
    X = pd.DataFrame(ar1(100, 4), DAYS[:100])
    result = inference.change_point_test(X.add(9 * (X.index >= DAYS[40]), axis=0), **FEW)
    assert_close(
        result.change.data_matrix.ravel(), (9 + X[40:].mean() - X[:40].mean()).to_numpy()
    )
    left, right = result.plot().axes
    assert left.get_title().startswith("Break at 2020-02-10")
    assert {t.get_text(): t.get_position()[0] for t in left.get_xticklabels()}["Feb"] == 31
    assert [line.get_label() for line in right.lines] == [
        "before 2020-02-10",
        "from 2020-02-10",
    ]
    (axis,) = inference.change_point_test(X, **FEW).plot(ax=plt.subplots()[1]).axes
    assert axis.get_title().startswith("No significant break")
    assert not axis.patches
