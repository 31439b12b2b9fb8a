"""The smoother with a number or "gcv" as its parameter."""

import numpy as np
import pytest
from oracles import ar1, assert_close
from scipy.integrate import simpson
from skfda.representation.basis import BSplineBasis, FourierBasis, MonomialBasis
from smoothing_cases import far_readings

from skfda_lrc import CurveSmoother

RAW, _ = far_readings(25, (4, 30))


def normal_equations(smoother, parameter):
    """Return each curve's coefficients, the residual squares and their freedom."""
    basis = smoother.basis_
    t = np.linspace(0, 1, 6001)
    values = [basis.derivative(order=k)(t)[..., 0] for k in range(3)]
    penalty = sum(
        w * simpson(v[:, None] * v, x=t) for w, v in zip((1, 25, 1), values, strict=True)
    )
    rows = []
    squares = 0
    freedom = len(RAW.points)
    for curve in RAW:
        B = basis(curve.points)[..., 0].T
        y = curve.values[:, 0] - smoother.mean_(curve.points).ravel()
        solver = np.linalg.solve(B.T @ B + parameter * penalty, B.T)
        rows.append(smoother.mean_.coefficients[0] + solver @ y)
        squares += np.sum((y - B @ solver @ y) ** 2)
        freedom -= np.trace(B @ solver)
    return np.array(rows), squares, freedom


@pytest.mark.parametrize(
    "basis",
    [BSplineBasis(n_basis=9), FourierBasis(n_basis=7), MonomialBasis(n_basis=5)],
)
def test_matches_normal_equations(basis):
    smoother = CurveSmoother(basis, 1e-3).fit(RAW)
    rows, squares, freedom = normal_equations(smoother, 1e-3)
    assert_close(smoother.transform(RAW).coefficients, rows, 1e-8)
    assert smoother.residual_variance_ == pytest.approx(squares / freedom)


def test_parameter_minimises_gcv():
    smoother = CurveSmoother(BSplineBasis(n_basis=9), "gcv").fit(RAW)
    fits = [
        normal_equations(smoother, factor * smoother.smoothing_parameter_)
        for factor in (1, 0.01, 0.95, 1.05, 100)
    ]
    assert np.argmin([squares / freedom**2 for _, squares, freedom in fits]) == 0


@pytest.mark.parametrize(("n_points", "size"), [(8, 12), (24, 18), (96, 40)])
def test_default_basis_has_three_even_splines_for_four_readings(n_points, size):
    smoother = CurveSmoother(smoothing_parameter="gcv").fit(ar1(9, n_points))
    assert smoother.basis_ == BSplineBasis((0, 1), size)


def test_single_curve_is_smoothed_by_gcv():
    expected = CurveSmoother(smoothing_parameter="gcv").fit_transform(RAW[0])
    assert_close(CurveSmoother().fit_transform(RAW[0]).coefficients, expected.coefficients)


def test_steps_are_penalised_for_their_height_alone():
    steps = BSplineBasis(n_basis=4, order=1)
    smoother = CurveSmoother(steps, 2.0).fit(RAW)
    mean = smoother.mean_.coefficients[0]
    for curve, found in zip(RAW, smoother.transform(RAW).coefficients, strict=True):
        step = np.minimum(4 * curve.points[:, 0], 3).astype(int)
        sums = np.bincount(step, curve.values[:, 0] - mean[step], 4)
        assert_close(found, mean + sums / (np.bincount(step, minlength=4) + 2.0 / 4))
