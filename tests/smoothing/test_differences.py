"""Differences of sparse readings are right, or draw a warning."""

import numpy as np
import pytest
from thin_cases import factors, read

from skfda_lrc import CurveSmoother, difference, long_run_covariance
from skfda_lrc.exceptions import AccuracyWarning

pytestmark = pytest.mark.filterwarnings("ignore:.*strayed far beyond")
ROUTES = [lambda raw: raw, CurveSmoother().fit_transform]


def walks(n_readings):
    rng = np.random.default_rng(0)
    k = np.arange(3)[:, None]
    points = rng.random((500, n_readings))
    scores = factors(rng, 500, 3, 1)
    return read(rng, lambda s, t: s @ np.cos(k * np.pi * t), scores, points, 0.1, (0, 1))


@pytest.mark.parametrize("route", ROUTES, ids=["raw", "smoothed"])
@pytest.mark.parametrize("n_readings", [2, 3])
def test_two_or_three_readings_draw_a_warning(route, n_readings):
    with pytest.warns(AccuracyWarning, match=f"{n_readings} readings.*too sparse"):
        difference(route(walks(n_readings)[0]))


@pytest.mark.parametrize("route", ROUTES, ids=["raw", "smoothed"])
@pytest.mark.parametrize("lag", [1, 3])
def test_six_readings_match_the_whole_curves(route, lag):
    raw, whole = walks(6)
    found, expected = (
        long_run_covariance(difference(X, lag)).eigenvalues[:3] for X in (route(raw), whole)
    )
    np.testing.assert_allclose(found, expected, rtol=0.25)
