"""The test for a change in covariance, on changes of known kind and date."""

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skewed_cases import SKEWED

from skfda_lrc import inference
from skfda_lrc.exceptions import MissingDataWarning

LATE = np.arange(200)[:, None] >= 120
X = np.random.default_rng(0).normal(size=(200, 4)) * [3, 1, 0.5, 0.2]


def run(Y, **options):
    return inference.covariance_change_test(Y, n_simulations=199, **options)


@pytest.mark.parametrize(
    ("after", "changed"), [(3 * X, "size"), (X[:, [3, 1, 2, 0]], "shape")]
)
def test_the_kind_and_date_of_a_change_are_found(after, changed):
    Y = np.where(LATE, after, X)
    result = run(Y + 50 * (np.arange(200) > 60)[:, None])
    assert result.changed == changed
    assert abs(result.index - 120) <= 5
    assert_close(result.covariance_after.coefficients, np.cov(Y[result.index :].T), 0.1)
    assert_close(result.covariance_before.coefficients, np.cov(Y[: result.index].T), 0.1)
    assert f"Change of {changed}" in result.plot().axes[0].get_title()


def test_dependence_and_a_break_in_the_mean_do_not_set_it_off():
    pvalues = [run(ar1(200, 4, 0.5, seed) + 3 * LATE).pvalue for seed in range(40)]
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.125


def test_a_scalar_series_has_only_a_size():
    result = run(np.where(LATE, 4 * X, X)[:, :1])
    assert np.isnan(result.shape_pvalue)
    assert result.pvalue == result.size_pvalue < 0.01


def test_the_label_counts_a_gap():
    table = pd.DataFrame(np.where(LATE, 20 * X, X), pd.date_range("2020", periods=200))
    result = run(table.drop(table.index[20:40]), missing="pairwise")
    assert abs(result.index - 120) <= 2
    assert result.label == table.index[result.index]


def test_a_change_in_the_recording_is_named():
    Y = ar1(200, 12)
    Y[LATE & (np.random.default_rng(0).random(Y.shape) < 0.5)] = np.nan
    with pytest.warns(MissingDataWarning, match="in the recording"):
        run(np.where(LATE, Y / 3, Y), missing="smooth")


@pytest.mark.filterwarnings("ignore:Some readings stand apart")
@pytest.mark.parametrize("name", ["log-normal", "rain"])
def test_independent_skewed_curves_do_not_set_it_off(name):
    draws = (SKEWED[name](np.random.default_rng(seed), 200) for seed in range(25))
    assert np.mean([run(Y).pvalue <= 0.05 for Y in draws]) <= 0.2


@pytest.mark.filterwarnings("ignore:.*(strayed|in the recording)")
def test_covariances_from_sparse_readings_match_the_whole_curves():
    rng = np.random.default_rng(0)
    shapes = np.sin(np.pi * np.outer(np.arange(1, 6), np.linspace(0, 1, 24)))
    whole = rng.normal(size=(1000, 5)) @ shapes * np.repeat([1, 2], 500)[:, None]
    sparse = whole + 0.3 * rng.normal(size=whole.shape)
    sparse[rng.random(whole.shape) > 0.15] = np.nan
    result = run(sparse, missing="smooth")
    sides = result.covariance_before, result.covariance_after
    assert [side.trace() for side in sides] == pytest.approx([2.5, 10], rel=0.12)
    assert (sides[1] - sides[0]).trace() > 0
