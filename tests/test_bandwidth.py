import numpy as np
import pytest
from oracles import adaptive_gram, ar1, bartlett_plug_in, gamma, trapezoid_gram
from skfda import FDataBasis
from skfda.representation.basis import BSplineBasis

from skfda_lrc import FlatTopRule, Kernel, PlugIn, PowerRule, long_run_covariance
from skfda_lrc.datasets import load_el_nino


@pytest.mark.parametrize(
    ("kernel", "setting_3", "setting_4"),
    [
        ("bartlett", 1.242495249, 1.980849472),
        ("parzen", 2.046444144, 4.390433785),
        ("tukey-hanning", 1.739339318, 2.880675663),
        ("quadratic-spectral", 3.546055185, 2.181100160),
    ],
)
def test_matches_listed_bandwidths(kernel, setting_3, setting_4):
    X = load_el_nino()
    own_pilot = long_run_covariance(X, kernel, PlugIn(pilot_kernel=kernel))
    assert own_pilot.bandwidth == pytest.approx(setting_3, abs=5e-10)
    assert long_run_covariance(X, kernel).bandwidth == pytest.approx(setting_4, abs=5e-10)


@pytest.mark.parametrize(("formula", "h"), [("amsne", 2.037788), ("preprint", 1.617394)])
def test_uniform_weights_match_listed_bandwidths(formula, h):
    rule = PlugIn(formula=formula)
    C = long_run_covariance(load_el_nino(), bandwidth=rule, quadrature="uniform")
    assert C.bandwidth == pytest.approx(h, abs=5e-7)


@pytest.mark.parametrize("pilot", [2 * np.log(80), lambda n: 2 * np.log(n)])
def test_plug_in_on_a_basis_matches_definition(pilot):
    X, basis = ar1(80, 6), BSplineBasis(n_basis=6)
    C = long_run_covariance(FDataBasis(basis, X), bandwidth=PlugIn(pilot_bandwidth=pilot))
    expected = bartlett_plug_in(X, adaptive_gram(basis), 2 * np.log(80))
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
