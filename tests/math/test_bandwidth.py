import numpy as np
import pytest
from oracles import CONSTANTS, adaptive_gram, ar1, gamma, plug_in, trapezoid_gram
from skfda import FDataBasis
from skfda.representation.basis import BSplineBasis

from skfda_lrc import FlatTopRule, Kernel, PlugIn, PowerRule, long_run_covariance
from skfda_lrc.datasets import load_el_nino

EL_NINO = load_el_nino()
YEARS = EL_NINO.data_matrix[..., 0]


@pytest.mark.parametrize("kernel", CONSTANTS)
@pytest.mark.parametrize("setting", [3, 4])
def test_plug_in_matches_definition(kernel, setting):
    pilot = kernel if setting == 3 else "flat-top"
    rule = PlugIn(pilot_kernel=kernel) if setting == 3 else "plug-in"
    expected = plug_in(YEARS, trapezoid_gram(np.arange(12)), kernel, pilot)
    found = long_run_covariance(EL_NINO, kernel, rule).bandwidth
    assert found == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("kernel", CONSTANTS)
@pytest.mark.parametrize("formula", ["amsne", "preprint"])
def test_formulas_with_uniform_weights_match_definition(kernel, formula):
    C = long_run_covariance(EL_NINO, kernel, PlugIn(formula=formula), "uniform")
    expected = plug_in(YEARS, np.eye(12), kernel, printed=formula == "preprint")
    assert C.bandwidth == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("pilot", [2 * np.log(80), lambda n: 2 * np.log(n)])
def test_plug_in_on_a_basis_matches_definition(pilot):
    X = ar1(80, 6)
    basis = BSplineBasis(n_basis=6)
    C = long_run_covariance(FDataBasis(basis, X), bandwidth=PlugIn(pilot_bandwidth=pilot))
    expected = plug_in(X, adaptive_gram(basis), pilot_bandwidth=2 * np.log(80))
    assert C.bandwidth == pytest.approx(expected, rel=1e-10)
    assert C.selection.pilot_bandwidth == 2 * np.log(80)


@pytest.mark.parametrize("kernel", ["bartlett", "parzen", "daniell"])
def test_choice_minimises_the_estimated_amsne(kernel):
    C = long_run_covariance(ar1(200, 4), kernel)
    assert C.selection.amsne(C.bandwidth * np.array([0.999, 1, 1.001])).argmin() == 1


def test_power_rule():
    assert long_run_covariance(ar1(32, 2), bandwidth=PowerRule(0.2, 3)).bandwidth == 6


@pytest.mark.parametrize("phi", [0, 0.5, -0.7, 0.8])
@pytest.mark.parametrize(("threshold", "run"), [(2, 3), (3, 3), (1.5, 1), (2, 6)])
def test_flat_top_rule_matches_definition(phi, threshold, run):
    X = ar1(400, 5, phi)
    G = trapezoid_gram(np.linspace(0, 1, 5))
    sizes = [np.sqrt(np.trace(gamma(X, k) @ G @ gamma(X, k).T @ G)) for k in range(60)]
    rho = np.array(sizes) / np.trace(gamma(X, 0) @ G)
    quiet = rho <= threshold * np.sqrt(np.log10(400) / 400)
    m = next(m for m in range(50) if quiet[m + 1 : m + run + 1].all())
    rule = FlatTopRule(threshold, run)
    assert long_run_covariance(X, Kernel.flat_top(0.25), rule).bandwidth == 4 * m
    piloted = long_run_covariance(X, bandwidth=PlugIn(pilot_bandwidth=rule))
    assert piloted.selection.pilot_bandwidth == 2 * m


def test_flat_top_rule_warns_of_a_trend():
    X = ar1(300, 3) + np.arange(300)[:, None]
    with pytest.warns(UserWarning, match="non-stationary") as caught:
        long_run_covariance(X, bandwidth=FlatTopRule())
    assert caught[0].filename == __file__


def test_bandwidth_beyond_the_series_is_capped():
    X = np.diff(ar1(41, 1, phi=0), axis=0)
    # With every lag at full weight, the pilot estimate of C is zero.
    rule = PlugIn(pilot_kernel="truncated", pilot_bandwidth=40)
    with pytest.warns(UserWarning, match="capped at 39.*over-differenced"):
        C = long_run_covariance(X, bandwidth=rule)
    assert C.bandwidth == C.selection.bandwidth == 39


@pytest.mark.parametrize("h", [-1, np.nan, np.inf, "auto", None, True, [2], PlugIn])
def test_bad_bandwidth_lists_the_choices(h):
    with pytest.raises(ValueError, match="'plug-in'.*PowerRule"):
        long_run_covariance(ar1(20, 2), bandwidth=h)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PlugIn(formula="r"), "'amsne', 'preprint', 'ftsa'"),
        (lambda: PlugIn(pilot_bandwidth=-1), "Invalid bandwidth"),
        (lambda: PowerRule(np.nan), "exponent"),
        (lambda: FlatTopRule(run=0), "run"),
        (lambda: long_run_covariance(ar1(9, 2), bandwidth=lambda n: -n), "gave -9"),
    ],
)
def test_bad_rule_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
