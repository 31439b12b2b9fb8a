"""Curves that were smoothed before they were passed on."""

import pickle
import re

import numpy as np
import pytest
from oracles import ar1, assert_close
from skfda.representation.basis import BSplineBasis
from sklearn.pipeline import make_pipeline
from slow_cases import irregular

from skfda_lrc import (
    CurveSmoother,
    LongRunFPCA,
    inference,
    long_run_covariance,
    seasonal_decompose,
)
from skfda_lrc.exceptions import AccuracyWarning


def readings(n_points, n_curves=600):
    rng = np.random.default_rng(0)
    points = np.sort(rng.random((n_curves, n_points)))
    scores = ar1(n_curves, 3, 0.5) / [1, 1.5, 2]
    values = sum(scores[:, [k]] * np.cos(np.pi * k * points) for k in range(3))
    return irregular(points, rng.normal(values, 0.2))


RAW = readings(3)
SMOOTH = CurveSmoother().fit_transform(RAW)


def leading(X, **options):
    return long_run_covariance(X, bandwidth=5, **options).eigenvalues[:3]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"basis": BSplineBasis(n_basis=5)},
        {"smoothing_parameter": 0.1},
        {"robust": True},
    ],
)
def test_they_give_what_their_readings_give_with_their_own_smoother(options):
    raw = RAW.copy(values=RAW.values.copy())
    if "robust" in options:
        raw.values[[5, 50, 500]] = -999
    smoother = CurveSmoother(**options)
    smooth = pickle.loads(pickle.dumps(smoother.fit_transform(raw)))
    assert_close(leading(smooth, missing="smooth"), leading(raw, missing=smoother))


def test_a_slice_gives_what_its_readings_give():
    assert_close(
        leading(SMOOTH[:300], missing="smooth"), leading(RAW[:300], missing="smooth")
    )


def test_a_smoother_that_is_passed_comes_first():
    other = CurveSmoother(BSplineBasis(n_basis=6), 0.1)
    assert_close(leading(SMOOTH, missing=other), leading(RAW, missing=other))


def test_pipeline_matches_the_last_step_alone():
    pipeline = make_pipeline(CurveSmoother(), LongRunFPCA(missing="smooth")).fit(RAW)
    alone = LongRunFPCA(missing="smooth").fit(RAW)
    assert_close(pipeline.transform(RAW[:9]), alone.transform(RAW[:9]))


def test_warning_states_about_the_loss_that_is_measured():
    with pytest.warns(AccuracyWarning, match='Pass missing="smooth"') as caught:
        shrunk = leading(SMOOTH)
    stated = int(re.search(r"(\d+)%", str(caught[0].message))[1]) / 100
    measured = 1 - min(shrunk / leading(SMOOTH, missing="smooth"))
    assert stated == pytest.approx(measured, abs=0.15)
    with pytest.warns(AccuracyWarning, match="missing="):
        inference.mean_test(SMOOTH, n_simulations=19)


def test_well_read_curves_lose_little_and_draw_no_warning():
    smooth = CurveSmoother().fit_transform(readings(30, 200))
    assert (leading(smooth) > 0.9 * leading(smooth, missing="smooth")).all()


def test_curves_in_another_basis_still_warn():
    moved = SMOOTH.to_basis(BSplineBasis(SMOOTH.domain_range, n_basis=9))
    with pytest.warns(AccuracyWarning, match="changed after smoothing"):
        leading(moved, missing="smooth")


def in_place(curves):
    changed = curves.copy()
    changed.coefficients = 2 * changed.coefficients
    return changed


@pytest.mark.parametrize(
    "doubled",
    [
        lambda X: 2 * X,
        lambda X: X + X,
        lambda X: 2 * (X - X.mean()),
        lambda X: (2 * X[:300]).concatenate(2 * X[300:]),
        lambda X: 2 * seasonal_decompose(X, trend=0).resid,
        in_place,
    ],
)
def test_changed_curves_are_used_as_they_are_with_a_warning(doubled):
    with pytest.warns(AccuracyWarning):
        expected = 4 * leading(SMOOTH)
    with pytest.warns(AccuracyWarning, match="changed after smoothing"):
        assert_close(leading(doubled(SMOOTH), missing="smooth"), expected)
