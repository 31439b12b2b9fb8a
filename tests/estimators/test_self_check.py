"""The low-frequency ratio, and the warning that an estimate is too small."""

import warnings

import dask.array as da
import numpy as np
import pytest
import scipy.fft
from matplotlib.figure import Figure
from oracles import ar1
from scipy.stats import chi2

import skfda_lrc as lrc
from skfda_lrc.exceptions import AccuracyWarning, StationarityWarning

#: A small, persistent component under larger noise.
HIDDEN = ar1(1000, 4, 0) + 0.12 * ar1(1000, 1, 0.98, 1)


def test_ratio_and_interval_match_the_definition():
    X = ar1(130, 5)
    C = lrc.long_run_covariance(X, quadrature="uniform")
    projections = scipy.fft.dct(X, axis=0, norm="ortho")[1:9]
    ratio = np.mean(projections**2) / C.trace()
    freedom = 8 * (C.trace() / C.norm()) ** 2
    expected = [ratio, *(ratio * freedom / chi2.ppf([0.95, 0.05], freedom))]
    assert C.low_frequency_ratio == pytest.approx(ratio)
    assert C.summary().iloc[0, -3:].tolist() == pytest.approx(expected)
    assert list(C.summary())[3:6] == ["method", "kernel", "bandwidth"]


@pytest.mark.parametrize("shift", [0, 1e9])
@pytest.mark.parametrize("chunks", [None, 77, 2000])
def test_long_series_matches_the_exact_cosines(chunks, shift):
    X = ar1(5003, 3)
    given = X + shift if chunks is None else da.from_array(X + shift, (chunks, 2))
    C = lrc.long_run_covariance(given, quadrature="uniform")
    expected = np.mean(scipy.fft.dct(X, axis=0, norm="ortho")[1:13] ** 2) / C.trace()
    assert C.low_frequency_ratio == pytest.approx(expected, rel=0.02)


@pytest.mark.filterwarnings("ignore:The estimate is probably")
@pytest.mark.parametrize("missing", ["pairwise", "smooth"])
def test_ratio_is_near_one_with_gaps(missing):
    ratios = []
    for seed in range(25):
        rng = np.random.default_rng(seed)
        X = ar1(300, 6, 0.2, seed).cumsum(axis=1)
        X[rng.random(300 if missing == "pairwise" else X.shape) < 0.4] = np.nan
        ratios.append(lrc.long_run_covariance(X, missing=missing).low_frequency_ratio)
    assert np.mean(ratios) == pytest.approx(1.05, abs=0.25)


@pytest.mark.parametrize(
    "fit", [lrc.long_run_covariance, lrc.LongRunCovariance().fit, lrc.LongRunFPCA(1).fit]
)
def test_hidden_slow_component_draws_the_warning(fit):
    with pytest.warns(AccuracyWarning, match=r"too small.* \d+\.\d+ times") as caught:
        fit(HIDDEN)
    assert len(caught) == 1


def test_no_warning_for_a_fixed_bandwidth_a_test_or_beside_that_of_a_walk():
    assert lrc.long_run_covariance(HIDDEN, bandwidth=3).low_frequency_ratio > 2
    lrc.inference.mean_test(HIDDEN, 0, method="asymptotic")
    with warnings.catch_warnings(record=True, action="always") as caught:
        lrc.long_run_covariance(ar1(300, 3, 1))
    assert [w.category for w in caught] == [StationarityWarning]


def test_only_long_run_estimates_have_a_ratio():
    C = lrc.long_run_covariance(ar1(60, 3))
    others = lrc.autocovariance(ar1(60, 3), 0), 2 * C, lrc.long_run_covariance(ar1(9, 3))
    assert [other.low_frequency_ratio for other in others] == [None] * 3
    assert C.nearest_psd().low_frequency_ratio == pytest.approx(C.low_frequency_ratio)


def test_plot_shows_the_slowest_cosines_beside_the_estimate():
    X = ar1(130, 5)
    C = lrc.long_run_covariance(X)
    axis = lrc.plotting.plot_bandwidth(X, fig=Figure()).axes[2]
    slowest = axis.patches[0].get_data().values[0]
    assert slowest / axis.lines[1].get_ydata()[0] == pytest.approx(C.low_frequency_ratio)
