"""Points that move slowly: the weight of the likelihood, the fit and the warning."""

from functools import partial

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import gmean
from slow_cases import (
    DESIGNS,
    GRID,
    SIMULATED,
    interpolated,
    irregular,
    real_errors,
    rolling,
    shipped_curves,
    simulated_errors,
)

from skfda_lrc import CurveSmoother, long_run_covariance
from skfda_lrc._input.readings import as_readings
from skfda_lrc._smoothing.movement import Movement
from skfda_lrc.exceptions import AccuracyWarning

ROLL = DESIGNS["Five roll in 365 curves"]
DRIFT = DESIGNS["Four drift with the season"]


def at(design, n_curves=730):
    rng = np.random.default_rng(0)
    points = design(rng, n_curves)
    return irregular(points, rng.normal(size=points.shape))


def at_random(rng, n_curves, n_points):
    return np.sort(rng.random((n_curves, n_points)))


def weight(raw):
    return Movement.of(as_readings(raw).layouts[0]).n_effective / len(raw)


@pytest.mark.parametrize("period", [40, 200])
def test_weight_of_rolling_points_closed_form(period):
    # They move by 1 / period of a step, and unrelated ones lie a quarter of a step away.
    raw = at(partial(rolling, n_points=40, period=period), 2000)
    assert weight(raw) == pytest.approx(16 / period, rel=0.2)


@pytest.mark.parametrize(
    "design", [partial(at_random, n_points=3), DESIGNS["Six jitter about fixed levels"]]
)
def test_independent_points_count_in_full(design):
    assert weight(at(design)) == 1


@pytest.mark.parametrize("design", [ROLL, DRIFT])
def test_slow_points_beat_straight_lines(design):
    found = [simulated_errors(SIMULATED["Cosines"], design, seed) for seed in range(3)]
    ours, lines = np.mean(found, axis=0)
    assert ours < 0.6 * lines
    real = [real_errors(whole, design, 0) for whole in shipped_curves().values()]
    ours, lines = gmean(real)
    assert ours < 1.1 * lines


def test_third_eigenfunction_of_skewed_futures_is_no_wave():
    rng = np.random.default_rng(0)
    shocks = rng.standard_t(3, (3, 2500, 1)) * [[[0.05]], [[0.01]], [[0.09]]]
    spot, level, speed = np.exp(lfilter([1], [1, -0.97], shocks, axis=1))
    whole = 21 * level + (18 * spot - 21 * level) * np.exp(-3.5 * speed * GRID)
    points = rolling(rng, len(whole), 8, 21.7)
    raw = irregular(points, np.round(interpolated(points, GRID, whole), 1))
    C = long_run_covariance(raw, bandwidth=20, missing="smooth")
    third = C.eigenfunctions[2](np.linspace(*raw.domain_range[0], 200)).ravel()
    # A curvature falls once and rises once.
    assert np.abs(np.diff(third)).sum() < 2 * np.ptp(third)


def sinking(rng, n_curves, starts):
    return np.linspace(0, 1 - max(starts), n_curves)[:, None] + starts


@pytest.mark.parametrize(
    ("design", "unseen"),
    [
        (DRIFT, "0 and 0.182"),
        (partial(rolling, n_points=4, period=3.3), "0 and 0.25"),
        (partial(sinking, starts=[0, 0.12, 0.5, 0.9]), "0.12 and 0.38"),
        (partial(sinking, starts=[0, 0.1, 0.2]), "0.2 and 1"),
    ],
)
@pytest.mark.filterwarnings("ignore:Few curves reach")
def test_a_few_points_that_keep_their_spacing_draw_a_warning(design, unseen):
    with pytest.warns(AccuracyWarning, match=f"between {unseen}"):
        CurveSmoother(smoothing_parameter=1.0).fit(at(design))


@pytest.mark.parametrize(
    "design",
    [
        DESIGNS["Eight roll in 30 curves"],
        DESIGNS["Four wander"],
        DESIGNS["Six jitter about fixed levels"],
        partial(at_random, n_points=2),
    ],
)
def test_other_points_draw_none(design, recwarn):
    CurveSmoother(smoothing_parameter=1.0).fit(at(design))
    assert not recwarn.list
