"""The covariance object, and the geometry of each kind of space."""

import numpy as np
import pytest
from oracles import (
    WEIGHTS,
    adaptive_gram,
    ar1,
    assert_close,
    lag_loop,
    plug_in,
    trapezoid_gram,
)
from scipy.special import eval_sh_legendre
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import (
    Basis,
    BSplineBasis,
    ConstantBasis,
    CustomBasis,
    FiniteElementBasis,
    FourierBasis,
    MonomialBasis,
    TensorBasis,
)

from skfda_lrc import autocovariance, long_run_covariance
from skfda_lrc.datasets import load_el_nino


class Dependent(Basis):
    """Four functions that span only three dimensions."""

    def _evaluate(self, points):
        t = points[..., 0]
        return np.array([np.sin(t), np.exp(t), t, np.sin(t) - 2 * t])


def stale():
    basis = BSplineBasis(n_basis=5)
    basis.gram_matrix()
    return basis.copy(domain_range=(0, 10))


def elements(middle):
    return FiniteElementBasis([[0], [middle], [1]], [[0, 1], [1, 2]], domain_range=(0, 1))


BASES = {
    "finite elements": elements(0.3),
    "bspline": BSplineBasis((0, 1440), n_basis=9),
    "steps": BSplineBasis(n_basis=5, order=1),
    "repeated knots": BSplineBasis(knots=[0, 0.25, 0.5, 0.5, 0.75, 1]),
    "zero function": BSplineBasis(knots=[0, 0.5, 0.5, 0.5, 1], order=2),
    "stale cache": stale(),
    "fourier": FourierBasis((1, 4), n_basis=7),
    "other period": FourierBasis(n_basis=31, period=2),
    "monomial": MonomialBasis(n_basis=15),
    "constant": ConstantBasis((0, 3)),
    "singular": Dependent(domain_range=(0, 2), n_basis=4),
    "custom": CustomBasis(fdata=FDataBasis(FourierBasis(n_basis=5), ar1(3, 5))),
}


def check_geometry(C, G, vectors):
    MG = C.coefficients @ G
    k = min(3, len(G))
    assert C.trace() == pytest.approx(np.trace(MG), rel=1e-10)
    assert C.norm() == pytest.approx(np.sqrt(np.trace(MG @ MG)), rel=1e-10)
    assert_close(C.eigenvalues[:k], np.sort(np.linalg.eigvals(MG).real)[::-1][:k])
    assert len(vectors) == len(C.eigenvalues)
    V = vectors[:k]
    assert_close(V @ G @ V.T, np.eye(k), 1e-9)
    assert_close(V @ MG.T @ G, C.eigenvalues[:k, None] * V @ G, 1e-9)


@pytest.mark.parametrize("name", BASES)
def test_basis_geometry_matches_adaptive_quadrature(name):
    basis = BASES[name]
    C = long_run_covariance(FDataBasis(basis, ar1(60, basis.n_basis)))
    check_geometry(C, adaptive_gram(basis), C.eigenfunctions.coefficients)
    t = np.linspace(*basis.domain_range[0], 7)
    B = basis(t)[..., 0]
    assert_close(C(t, t[:3]), B.T @ C.coefficients @ B[:, :3])


@pytest.mark.parametrize(
    "points", [np.r_[0:11, 13:25], [0.25, 1, 2, 10, 30], np.linspace(0, 1, 400) ** 2]
)
def test_grid_geometry_matches_trapezoid_rule(points):
    C = long_run_covariance(FDataGrid(ar1(40, len(points)), points))
    check_geometry(C, trapezoid_gram(points), C.eigenfunctions.data_matrix[..., 0])


def test_200_splines_match_partition_of_unity():
    level = ar1(50, 1)
    C = long_run_covariance(FDataBasis(BSplineBasis((0, 4), 200), level * np.ones(200)))
    assert C.eigenvalues[0] == pytest.approx(4 * long_run_covariance(level).trace())
    assert_close(C.eigenfunctions.coefficients[0], np.full(200, 0.5))


def test_singular_basis_has_as_many_eigenpairs_as_dimensions():
    assert (
        len(long_run_covariance(FDataBasis(BASES["singular"], ar1(30, 4))).eigenvalues) == 3
    )


def test_cancelling_coefficients_match_legendre_closed_form():
    # Orthonormal polynomials have monomial coefficients of up to 1e8.
    to_monomials = np.zeros((12, 12))
    for k in range(12):
        legendre = np.polynomial.Legendre.basis(k, domain=[0, 1]) * np.sqrt(2 * k + 1)
        to_monomials[k, : k + 1] = legendre.convert(kind=np.polynomial.Polynomial).coef
    Z = ar1(80, 12)
    t = np.linspace(0, 1, 5)
    C = long_run_covariance(
        FDataBasis(MonomialBasis(n_basis=12), Z @ to_monomials), "bt", 3
    )
    M = long_run_covariance(Z, "bt", 3).coefficients
    assert_close(C.eigenvalues, np.linalg.eigvalsh(M)[::-1], 1e-6)
    B = np.array([eval_sh_legendre(k, t) * np.sqrt(2 * k + 1) for k in range(12)])
    assert_close(C(t, t), B.T @ M @ B, 1e-6)


def test_el_nino_matches_definition():
    C = long_run_covariance(load_el_nino())
    X = load_el_nino().data_matrix[..., 0]
    G = trapezoid_gram(np.arange(12))
    assert_close(C.coefficients, lag_loop(X, WEIGHTS["bartlett"], plug_in(X, G)))
    check_geometry(C, G, C.eigenfunctions.data_matrix[..., 0])
    assert repr(C) == (
        "CovarianceFunction(kernel='bartlett', bandwidth=1.981, "
        "eigenvalues=[9.604, 1.267, 0.7383, ...])"
    )
    assert C.eigenfunctions.argument_names == ("month",)
    assert C.cov_fdata.argument_names == ("month", "month")


@pytest.mark.parametrize(
    "X",
    [
        FDataGrid(ar1(30, 5), [0, 0.1, 0.5, 0.6, 1]),
        FDataBasis(FourierBasis(), ar1(30, 3)),
    ],
)
def test_evaluation_matches_scikit_fda(X):
    C = autocovariance(X, 1)
    s = [0.05, 0.5, 0.93]
    t = [0.2, 1]
    assert type(C.cov_fdata) is type(X)
    assert_close(C(s, t), C.cov_fdata([s, t], grid=True)[0, ..., 0])
    assert_close(autocovariance(X, 0)(s, t), X.cov(np.array(s), np.array(t), correction=0))


def test_basis_result_is_a_tensor_product():
    basis = BASES["bspline"]
    C = long_run_covariance(FDataBasis(basis, ar1(20, 9)))
    assert C.cov_fdata.basis == TensorBasis([basis, basis])


def test_apply_matches_integral_for_any_kind_of_function():
    C = autocovariance(FDataBasis(BSplineBasis(n_basis=6), ar1(40, 6)), 1)
    s = [0.1, 0.7]
    t = np.linspace(0, 1, 20_001)
    other = FDataBasis(FourierBasis(), [1, 2, 3])
    kinked = FDataGrid([[1, -2, 3]], [0, 0.37, 1])
    for f, values in [
        (np.exp, np.exp(t)),
        (2, 2),
        (other, other(t).ravel()),
        (kinked, kinked(t).ravel()),
    ]:
        assert_close(C.apply(f)(s).ravel(), np.trapezoid(C(s, t) * values, t), 1e-6)


@pytest.mark.parametrize("n_points", [6, 300])
def test_algebra_matches_matrices(n_points):
    X = ar1(20, n_points)
    Y = ar1(25, n_points, seed=1)
    A = long_run_covariance(X)
    B = autocovariance(Y, 1)
    a = A.coefficients
    b = B.coefficients
    G = trapezoid_gram(np.linspace(0, 1, n_points))
    assert_close((np.float64(2) * A - B / 4).coefficients, 2 * a - b / 4)
    assert (A + B).norm() == pytest.approx(np.sqrt(np.trace((a + b) @ G @ (a + b).T @ G)))
    assert_close(B.apply(FDataGrid(X[:2])).data_matrix[..., 0], X[:2] @ G @ b.T)
    uniform = long_run_covariance(Y, quadrature="uniform")
    assert_close((A - uniform).coefficients, a - uniform.coefficients)


def test_different_meshes_are_different_spaces():
    a, b = (
        long_run_covariance(FDataBasis(elements(middle), ar1(30, 3)))
        for middle in (0.1, 0.9)
    )
    with pytest.raises(ValueError, match="spaces differ"):
        a - b


def test_indefinite_estimate_is_shown_and_repaired():
    C = long_run_covariance(ar1(25, 8, phi=-0.5), "flat-top", 9)
    negative = C.eigenvalues[C.eigenvalues < 0]
    assert negative.min() < -1e-3
    repaired = C.nearest_psd()
    assert_close(repaired.eigenvalues, np.maximum(C.eigenvalues, 0))
    assert repaired.eigenvalues.min() == 0
    assert (C - repaired).norm() == pytest.approx(np.linalg.norm(negative))
    assert repaired.bandwidth == 9


def test_results_do_not_share_memory_with_the_object():
    C = long_run_covariance(ar1(20, 3))
    before = repr(C), C.coefficients.copy()
    C.eigenvalues[:] = C.coefficients[:] = 0
    assert repr(C) == before[0]
    assert_close(C.coefficients, before[1])


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda C: C(0, 5), "outside.*from 1 to 12"),
        (lambda C: C(np.nan, 5), "outside"),
        (lambda C: C(np.ones((2, 2)), 5), "flat list"),
        (lambda C: C - long_run_covariance(ar1(9, 12)), "one grid or basis"),
        (lambda C: C.apply(FDataGrid([[1, 2]])), "curves' domain"),
        (lambda C: C.apply(np.ones(12)), "FDataGrid"),
        (lambda C: C.apply(lambda t: t[:3]), "one value per point"),
        (lambda C: C * np.nan, "finite"),
        (lambda C: C * C, "unsupported operand"),
        (lambda C: autocovariance(load_el_nino(), 1).eigenvalues, "not symmetric"),
    ],
)
def test_misuse_is_refused(use, message):
    with pytest.raises((ValueError, TypeError), match=message):
        use(long_run_covariance(load_el_nino()))
