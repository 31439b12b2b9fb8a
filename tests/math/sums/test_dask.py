"""Dask arrays and joblib's Dask back end, on worker processes."""

import dask
import dask.array as da
import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from oracles import WEIGHTS, ar1, assert_close, gamma, lag_loop

from skfda_lrc import (
    AdaptiveLongRunCovariance,
    CurveSmoother,
    FlatTopRule,
    LongRunCovariance,
    LongRunFPCA,
    PlugIn,
    autocovariance,
    inference,
    long_run_covariance,
)
from skfda_lrc.simulation import paper_processes, run_study

X = ar1(230, 4, phi=0.7)


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(host="127.0.0.1", processes=True, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.parametrize(
    "kernel", ["bartlett", "parzen", "tukey-hanning", "flat-top", "truncated"]
)
@pytest.mark.parametrize("chunks", [230, 64, (9, 4), ((1, 0, 200, 29), (3, 1))], ids=str)
@pytest.mark.parametrize("h", [11.5, 20.3, 210])
def test_any_chunks_match_lag_loop(kernel, chunks, h):
    C = long_run_covariance(da.from_array(X, chunks), kernel, h)
    assert_close(C.coefficients, lag_loop(X, WEIGHTS[kernel], h))


@pytest.mark.parametrize("rule", ["plug-in", PlugIn(pilot_bandwidth=FlatTopRule())])
def test_cluster_matches_memory(client, rule):
    far_out = X + 1e9
    with dask.config.set(scheduler=client):
        lazy = LongRunCovariance(bandwidth=rule).fit(
            da.from_array(far_out, ((6, 6, 6, 200, 6, 6), 4))
        )
    eager = LongRunCovariance(bandwidth=rule).fit(far_out)
    assert lazy.bandwidth_ == pytest.approx(eager.bandwidth_, rel=1e-10)
    assert lazy.bandwidth_ > 6
    assert_close(lazy.covariance_.coefficients, eager.covariance_.coefficients)
    assert_close(lazy.location_.data_matrix, eager.location_.data_matrix)


def test_only_small_results_come_back():
    sizes = []

    def scheduler(graph, keys, **options):
        results = dask.get(graph, keys, **options)
        sizes.append(np.size(results))
        return results

    with dask.config.set(scheduler=scheduler):
        lazy = da.from_array(X, (50, 4))
        long_run_covariance(lazy)
        assert_close(autocovariance(lazy, 70).coefficients, gamma(X, 70))
    assert max(sizes) <= 13 * 4  # Two 4 x 4 sums, or the mean and 12 slow cosines.


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda X: long_run_covariance(X, "qs"), "bounded kernel"),
        (lambda X: long_run_covariance(X, bandwidth=PlugIn("daniell")), "bounded kernel"),
        (lambda X: long_run_covariance(X, prewhiten=True), "Prewhitening"),
        (AdaptiveLongRunCovariance().fit, "Prewhitening"),
        (CurveSmoother().fit, "Smoothing"),
        (LongRunFPCA().fit_transform, "scores"),
        (inference.stationarity_test, "Inference"),
        (inference.white_noise_test, "Inference"),
        (lambda X: long_run_covariance(X[X[:, 0] > 0]), "compute_chunk_sizes"),
        (lambda X: long_run_covariance(da.where(X > 2, np.nan, X)), "missing or infinite"),
        (lambda X: long_run_covariance(da.ma.masked_greater(X, 2)), "missing or infinite"),
    ],
)
def test_what_would_gather_the_data_says_so(use, message):
    with pytest.raises(ValueError, match=message):
        use(da.from_array(X, (50, 4)))


def test_study_on_the_cluster_gives_identical_numbers(client):
    estimators = {"default": LongRunCovariance(), "adaptive": AdaptiveLongRunCovariance()}
    arguments = paper_processes(), estimators, 150, 3
    options = {"random_state": 0, "progress": False}
    with joblib.parallel_config(backend="dask", client=client):
        remote = run_study(*arguments, n_jobs=-1, **options)
    pd.testing.assert_frame_equal(
        remote, run_study(*arguments, **options), check_exact=True
    )
