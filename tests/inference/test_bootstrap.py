"""How the procedures are calibrated."""

import numpy as np
import pytest
from oracles import ar1, assert_close
from scipy import signal, stats
from scipy.ndimage import gaussian_filter1d

from skfda_lrc import LongRunCovariance, inference, long_run_covariance

X = ar1(120, 5)
PROCEDURES = {
    "mean": inference.mean_test,
    "two samples": lambda X, **own: inference.two_sample_mean_test(X, X[::-1] + 0.3, **own),
    "band": inference.mean_confidence_band,
    "stationarity": inference.stationarity_test,
    "change": inference.change_point_test,
}


def test_independent_numbers_give_students_t():
    x = np.random.default_rng(0).normal(size=(200, 1))
    result = inference.mean_test(x, x.mean() + 0.15, n_simulations=9999)
    t = np.sqrt(result.statistic / result.covariance.trace())
    assert result.pvalue == pytest.approx(2 * stats.t.sf(t, 14), rel=0.15)
    band = inference.mean_confidence_band(x, n_simulations=9999)
    assert band.critical_value == pytest.approx(stats.t.ppf(0.975, 14), rel=0.04)
    width = (band.upper - band.mean).data_matrix.item()
    assert width == pytest.approx(
        band.critical_value * np.sqrt(band.covariance.trace() / 200)
    )


@pytest.mark.parametrize("procedure", PROCEDURES.values(), ids=PROCEDURES)
def test_results_say_how_they_were_calibrated(procedure):
    fixed = LongRunCovariance(bandwidth=4)
    few = {"n_simulations": 19}
    results = [
        procedure(X, **few),
        procedure(X, estimator=fixed, method="bootstrap", **few),
        procedure(X, method="asymptotic", **few),
        procedure(X, estimator=fixed, **few),
        procedure(ar1(2001, 5), **few),
    ]
    assert [result.method for result in results] == ["bootstrap"] * 2 + ["asymptotic"] * 3
    assert len({getattr(result, "statistic", 0) for result in results[:4]}) == 1
    assert all(result.covariance.trace() > 0 for result in results)
    for bad in ({"method": "sieve"}, {"n_simulations": 0}, {"random_state": -1}):
        with pytest.raises(ValueError, match=next(iter(bad))):
            procedure(X, **bad)


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
def test_given_estimator_is_used_as_it_is(method):
    fixed = LongRunCovariance(bandwidth=4)
    result = inference.mean_test(X, estimator=fixed, method=method, n_simulations=19)
    assert_close(
        result.covariance.coefficients, long_run_covariance(X, bandwidth=4).coefficients
    )


def test_bootstrap_mends_an_estimator_that_ignores_dependence():
    own = {"estimator": LongRunCovariance(bandwidth=0), "n_simulations": 499}
    band = inference.mean_confidence_band(ar1(1000, 1, 0.6), method="bootstrap", **own)
    assert band.critical_value == pytest.approx(1.96 * np.sqrt(1.6 / 0.4), rel=0.15)


def test_band_holds_the_mean_of_curves_that_were_smoothed_over_time():
    held = 0
    for seed in range(20):
        noise = np.random.default_rng(seed).normal(size=(240, 3))
        smooth = gaussian_filter1d(noise, 2, axis=0, truncate=8)[20:-20]
        band = inference.mean_confidence_band(smooth, n_simulations=99)
        held += band.lower.data_matrix.max() < 0 < band.upper.data_matrix.min()
        # The weights add up to 1, so the long-run variance is 1.
        assert (band.upper - band.mean).data_matrix.max() < 10 / np.sqrt(200)
    assert held >= 16


@pytest.mark.parametrize("name", ["mean", "change"])
@pytest.mark.parametrize(
    ("n", "smooth"),
    [
        (200, lambda x: signal.lfilter([1], [1, -1.8, 0.81], x, axis=0)),
        (600, lambda x: gaussian_filter1d(x, 3, axis=0, truncate=8)),
    ],
    ids=["beyond the limit", "beyond single precision"],
)
def test_level_holds_for_series_that_are_almost_predictable(name, n, smooth):
    noises = np.random.default_rng(0).normal(size=(15, n + 150, 4))
    found = [PROCEDURES[name](smooth(x)[100:-50], n_simulations=39).pvalue for x in noises]
    assert np.sum(np.less_equal(found, 0.05)) <= 3


@pytest.mark.parametrize("name", ["mean", "two samples", "stationarity", "change"])
def test_methods_agree_on_a_long_series(name):
    Y = ar1(2500, 3)
    own = {"n_simulations": 499}
    Y[:1200] += 0.1
    found = [
        PROCEDURES[name](Y, method=m, **own).pvalue for m in ("bootstrap", "asymptotic")
    ]
    assert found[0] == pytest.approx(found[1], abs=0.08)


@pytest.mark.parametrize("name", ["stationarity", "change"])
@pytest.mark.parametrize("n", [25, 200])
@pytest.mark.parametrize(
    "shape",
    [lambda x: x, lambda x: np.sin(7 * x), lambda x: np.floor(5 * x) % 2],
    ids=["line", "wave", "four breaks"],
)
@pytest.mark.parametrize("size", [50, 1e8])
def test_evident_changes_are_not_taken_for_dependence(name, n, shape, size):
    mean = size * shape(np.arange(n) / n)[:, None]
    assert PROCEDURES[name](ar1(n, 5) + mean, n_simulations=99).pvalue == 0.01


@pytest.mark.parametrize("direction", ["all", "one"])
def test_white_noise_holds_through_a_volatile_stretch(direction):
    rng = np.random.default_rng(0)
    scale = np.where(np.arange(300) < 20, 5, 1)[:, None]
    scale = scale if direction == "all" else scale ** np.eye(6)[0]
    samples = scale * rng.normal(size=(150, 300, 6))
    assert np.mean([inference.white_noise_test(Y).pvalue < 0.05 for Y in samples]) < 0.1
    results = [inference.autocorrelation(Y) for Y in samples[:40]]
    assert 0.02 < np.mean([r.values > r.bounds for r in results]) < 0.09
