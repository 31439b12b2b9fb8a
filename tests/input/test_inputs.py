"""What people pass to the estimator."""

import numpy as np
import pandas as pd
import pytest
from oracles import WEIGHTS, ar1, assert_close, double_loop
from skfda import FDataBasis, FDataGrid
from skfda.representation import FDataIrregular
from skfda.representation.basis import BSplineBasis, FourierBasis

from skfda_lrc import FlatTopRule, LongRunCovariance, long_run_covariance

X = np.round(40 * ar1(50, 6)) + 120
X.flags.writeable = False
C = long_run_covariance(X)


def changed(index, value):
    copy = X.astype(type(value) if isinstance(value, complex) else float)
    copy[index] = value
    return copy


@pytest.mark.parametrize(
    "same",
    [
        X.astype(np.int16),
        (X + 200).astype(np.uint16),
        X.astype(np.float32),
        X.astype(np.float16),
        X.astype(">f8"),
        X.astype(object),
        X.tolist(),
        np.asfortranarray(X),
        np.repeat(X, 2, axis=1)[:, ::2],
        np.ma.masked_array(X, mask=False),
        pd.DataFrame(X).astype("Int64"),
        pd.DataFrame(X).astype("Float32"),
        FDataGrid(X.astype(np.float32)),
        X + 1e9,
        X + 1e14,
    ],
    ids=lambda value: type(value).__name__,
)
def test_same_numbers_give_the_same_estimate(same):
    other = long_run_covariance(same)
    assert other.bandwidth == pytest.approx(C.bandwidth, rel=1e-12)
    assert_close(other.coefficients, C.coefficients, 1e-12)


@pytest.mark.parametrize("scale", [1e-60, 1e-30, 1e30, 1e60])
def test_extreme_units(scale):
    other = long_run_covariance(X * scale)
    assert other.bandwidth == pytest.approx(C.bandwidth, rel=1e-12)
    assert other.norm() / scale**2 == pytest.approx(C.norm(), rel=1e-12)


@pytest.mark.parametrize("domain", [(0, 1440), (1.7e9, 1.7e9 + 86_400)])
@pytest.mark.parametrize(
    "make",
    [
        lambda domain: FDataGrid(X, np.linspace(*domain, 6)),
        lambda domain: FDataBasis(BSplineBasis(domain, 6), X),
    ],
)
def test_domain_only_scales_the_eigenvalues(make, domain):
    unit = long_run_covariance(make((0, 1)))
    other = long_run_covariance(make(domain))
    assert other.bandwidth == pytest.approx(unit.bandwidth, rel=1e-9)
    assert_close(other.eigenvalues, np.ptp(domain) * unit.eigenvalues, 1e-9)


def test_fourier_basis_on_epoch_seconds_is_orthonormal():
    basis = FourierBasis((1.7e9, 1.7e9 + 86_400), 5)
    other = long_run_covariance(FDataBasis(basis, X[:, :5]))
    assert other.trace() == pytest.approx(np.trace(other.coefficients), rel=1e-9)


@pytest.mark.parametrize(
    "order", [[5, 4, 3, 2, 1, 0], [0, 3, 1, 4, 2, 5], [2, 0, 5, 1, 4, 3]]
)
def test_unsorted_grid_matches_sorted(order):
    points = np.linspace(0, 1, 6)[order]
    other = long_run_covariance(FDataGrid(X[:, order], points, domain_range=(0, 1)))
    assert other.bandwidth == C.bandwidth
    assert_close(other.coefficients, C.coefficients)


def test_one_grid_point_is_the_scalar_long_run_variance():
    scalar = long_run_covariance(X[:, :1])
    expected = double_loop(X[:, :1], WEIGHTS["bartlett"], scalar.bandwidth)
    assert_close(scalar.eigenvalues, expected[0])
    assert_close(scalar(0, 0), expected)
    assert scalar.eigenfunctions.data_matrix.item() == 1


@pytest.mark.parametrize("n_points", [4, 300])
@pytest.mark.parametrize("rule", ["plug-in", FlatTopRule()])
def test_constant_series(n_points, rule):
    curve = np.linspace(0.1, 1e7 / 3, n_points)
    fitted = LongRunCovariance(bandwidth=rule).fit(np.tile(curve, (37, 1)))
    assert fitted.bandwidth_ == 0
    assert not fitted.covariance_.coefficients.any()
    assert np.isfinite(fitted.covariance_.eigenfunctions.data_matrix).all()
    assert (fitted.location_.data_matrix.ravel() == curve).all()


@pytest.mark.filterwarnings("ignore:The selected bandwidth")
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("kernel", ["bartlett", "quadratic-spectral"])
def test_two_or_three_curves(n, kernel):
    few = long_run_covariance(X[:n], kernel)
    assert_close(few.coefficients, double_loop(X[:n], WEIGHTS[kernel], few.bandwidth))


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (X[:0], "at least 2 curves"),
        (X[:1], "at least 2 curves"),
        (FDataGrid(X)[:0], "at least 2 curves"),
        (X[:, 0], r"reshape\(-1, 1\)"),
        (X[:, :0], "2-D array"),
        ([[1, 2], [3]], "different lengths"),
        (changed((3, 1), np.inf), "Curve 3 has infinite"),
        (changed(([3, 4], 1), [np.inf, -np.inf]), "Curves 3 and 4 have infinite"),
        (changed((3, 1), 1j), "complex"),
        (X.astype(str), "text"),
        (X.astype(str).astype(object), "text"),
        (X.astype("datetime64[D]"), "real numbers"),
        ("data.csv", "real numbers"),
        (X * 1e200, "Change their units"),
        (X * 1e-200, "Change their units"),
        (changed(([3, 17], 2), np.nan), r"Curves 3 and 17 .*CurveSmoother\(\).fit_tr"),
        (np.ma.masked_array(X, np.isnan(changed((4, 0), np.nan))), "Curve 4 .*CurveSm"),
        (pd.DataFrame(changed((4, 0), np.nan)).astype("Int64"), "Curve 4 .*CurveSm"),
        (list(np.ma.masked_invalid(changed((4, 0), np.inf))), "Curve 4 has missing"),
        (FDataIrregular([0, 2], [0, 1, 0.5], [1, 2, 3]), "CurveSmoother"),
        (changed(7, np.nan), 'Curve 7 has no data.*missing="pairwise"'),
        (FDataGrid(X, [0, 1, 2, 2, 3, 4]), "duplicated points: 2"),
        (FDataGrid(X, [0, 1, np.nan, 2, 3, 4]), "missing or infinite points"),
        (FDataGrid(X.reshape(50, 1, 3, 2), [[0], [0, 1, 2]]), "surfaces have 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_cause_and_remedy(bad, message):
    with pytest.raises((ValueError, TypeError), match=message):
        long_run_covariance(bad)


@pytest.mark.parametrize("option", ["quadrature", "missing"])
def test_bad_option_lists_the_choices(option):
    with pytest.raises(ValueError, match=f"{option} must be one of"):
        long_run_covariance(X, **{option: "simpson"})
