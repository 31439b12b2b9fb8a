"""Dense scattered readings, against the solution for each curve's own readings."""

import numpy as np
import pytest
from dense_cases import EVERY, FINE, KINDS, dense_table, read, without_bins
from oracles import assert_close

from skfda_lrc import CurveSmoother, autocovariance

POINTS = FINE[::EVERY]


def error_of(smoother, table, whole):
    curves = smoother.fit_transform(read(table))
    return np.sqrt(np.mean((curves(POINTS)[..., 0] - whole) ** 2))


def is_binned(smoother):
    return smoother._fitted.fits[0].bins is not None


@pytest.mark.parametrize(
    "kind", ["Brownian", "A steep mean", "A sharp peak", "Counts that vary twentyfold"]
)
def test_curves_are_as_close_as_without_bins(kind):
    table, whole = KINDS[kind](0, (60, 150))
    binned = CurveSmoother()
    error = error_of(binned, table, whole)
    with without_bins():
        assert error < 1.15 * error_of(CurveSmoother(), table, whole)
    assert is_binned(binned)


def test_curves_without_noise_are_recovered():
    table, whole = KINDS["Smooth, without noise"](0, (100, 200))
    assert error_of(CurveSmoother(), table, whole) < 0.002


def test_noise_is_that_of_one_reading():
    table, _ = KINDS["Smooth, very noisy"](0, (60, 1000))
    assert CurveSmoother().fit(read(table)).residual_variance_ == pytest.approx(1, rel=0.1)


@pytest.mark.filterwarnings("ignore:Smoothed curves vary less")
def test_shrinkage_is_corrected():
    table, whole = dense_table(0, (1500, 130), noise=4)
    raw = read(table)
    expected = autocovariance(whole, 1).trace()
    assert autocovariance(CurveSmoother().fit_transform(raw), 1).trace() < 0.8 * expected
    assert autocovariance(raw, 1, missing="smooth").trace() == pytest.approx(expected, 0.1)


def test_a_curve_does_not_depend_on_its_batch():
    raw = read(KINDS["Counts that vary twentyfold"](0, (40, 200))[0])
    smoother = CurveSmoother().fit(raw)
    together = smoother.transform(raw).coefficients
    assert_close(smoother.transform(raw[3:5]).coefficients, together[3:5], 1e-8)


@pytest.mark.filterwarnings("ignore:Few curves reach")
def test_later_readings_far_from_every_bin_stay_at_their_points():
    table, whole = KINDS["Smooth"](0, (40, 300))
    smoother = CurveSmoother().fit(read(table[table["t"] < 0.85]))
    curves = smoother.transform(read(table))(POINTS[:150])[..., 0]
    assert is_binned(smoother)
    assert np.abs(curves - whole[:, :150]).mean() < 0.1


def test_bursts_are_not_binned():
    table, _ = KINDS["Read in bursts"](0, (12, 1000))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("skfda_lrc._smoothing.sampling._MOST_NODES", 30)  # For speed.
        assert not is_binned(CurveSmoother().fit(read(table)))


def test_steep_mean_is_followed_to_the_ends():
    table, whole = KINDS["Smooth"](0, (100, 140))
    table["y"] += 100 * np.exp(-10 * table["t"]) + 100 * table["t"]
    smoother = CurveSmoother()
    ends = smoother.fit_transform(read(table))([0, 1])[..., 0]
    errors = ends - whole[:, [0, -1]] - [100, 100]
    assert is_binned(smoother)
    assert np.abs(errors.mean(axis=0)).max() < 0.06


def test_detail_finer_than_the_bins_is_not_binned():
    table, _ = dense_table(0, (12, 400))
    sizes = np.random.default_rng(0).normal(size=12)
    table["y"] = sizes[table["curve"]] * np.sin(100 * np.pi * table["t"])
    assert not is_binned(CurveSmoother().fit(read(table)))
