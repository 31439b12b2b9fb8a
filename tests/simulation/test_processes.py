"""Each process's exact moments against closed forms and long simulations."""

import numpy as np
import pytest
from oracles import assert_close, relative_error
from scipy.stats import kurtosis

from skfda_lrc import long_run_covariance
from skfda_lrc.simulation import FunctionalARMA, paper_processes

PAPER = paper_processes()
T = np.linspace(0, 1, 101)
BROWNIAN = np.minimum.outer(T, T)


def lopsided(t, s):
    return 2 * t * (1 - s) ** 2 - s


@pytest.mark.parametrize(
    ("name", "gain"),
    [
        ("MA*_1(0)", 1),
        ("MA*_0.5(1)", 1.5),
        ("MA*_0.5(4)", 3),
        ("MA*_0.5(8)", 5),
        ("FAR*_0.5(1)", 2),
    ],
)
def test_scalar_processes_match_closed_form(name, gain):
    assert_close(PAPER[name].long_run_covariance().coefficients, gain**2 * BROWNIAN)


def test_far_psi2_matches_closed_form():
    # min(t, s) has these eigenpairs, and psi_2 is 1.5 times it.
    omega = (np.arange(4000) + 0.5) * np.pi
    values = omega**-2
    functions = np.sqrt(2) * np.sin(np.outer(T, omega))
    excess = values / (1 - 1.5 * values) ** 2 - values
    expected = BROWNIAN + (functions * excess) @ functions.T
    assert_close(PAPER["FAR_psi2(1)"].long_run_covariance().coefficients, expected, 2e-4)


def test_ma_psi1_matches_closed_form():
    # psi_1 has rank one, so W + 4 psi_1 W is W + g(t) <g, W>.
    fine = np.linspace(0, 1, 1001)
    g = np.sqrt(4 * 0.34) * np.exp(fine**2 / 2)
    link = np.trapezoid(np.minimum.outer(fine, fine) * g, fine)
    size = np.trapezoid(link * g, fine)
    g = g[::10]
    link = link[::10]
    expected = BROWNIAN + np.outer(g, link) + np.outer(link, g) + size * np.outer(g, g)
    assert_close(PAPER["MA_psi1(4)"].long_run_covariance().coefficients, expected, 2e-4)


def test_weighted_covariance_and_bandwidth_match_closed_form():
    far = PAPER["FAR*_0.5(1)"]
    assert_close(far.long_run_covariance(1).coefficients, 16 / 3 * BROWNIAN)
    assert_close(far.long_run_covariance(2).coefficients, 16 * BROWNIAN)
    assert far.optimal_bandwidth(500) == pytest.approx((32 * 500 / 15) ** (1 / 3), rel=1e-4)
    assert PAPER["MA*_1(0)"].optimal_bandwidth(500, "qs") == 0


def test_operator_ma1_matches_closed_form():
    B = lopsided(T[:, None], T) * np.trapezoid(np.eye(101), T)
    expected = B @ BROWNIAN + BROWNIAN @ B.T
    assert_close(
        FunctionalARMA(ma=[lopsided]).long_run_covariance(2).coefficients, expected
    )


@pytest.mark.parametrize(
    "process",
    [
        *paper_processes(6).values(),
        FunctionalARMA([lopsided, -0.3], [0.4, lopsided], n_points=6),
        FunctionalARMA([0.9, -0.5], [0.3], innovations="brownian-bridge", df=9, n_points=6),
        FunctionalARMA(ma=[lopsided], innovations="ornstein-uhlenbeck", n_points=6),
        FunctionalARMA(0.3, innovations="white", n_points=6),
    ],
)
def test_samples_match_the_exact_covariance(process):
    estimate = long_run_covariance(process.sample(100_000, 0), "flat-top", 30)
    truth = process.long_run_covariance()
    assert (estimate - truth).norm() < 0.1 * truth.norm()


def test_first_curve_has_the_stationary_variance():
    process = FunctionalARMA([0.9], n_points=2)
    rng = np.random.default_rng(0)
    ends = [process.sample(1, rng).data_matrix[0, 1, 0] for _ in range(1500)]
    assert relative_error(np.var(ends), 1 / (1 - 0.81)) < 0.12


def test_student_innovations_match_their_kurtosis():
    ends = FunctionalARMA(df=12, n_points=2).sample(200_000, 0).data_matrix[:, 1, 0]
    assert (ends.var(), kurtosis(ends)) == pytest.approx((1, 6 / 8), rel=0.15)


@pytest.mark.parametrize("state", [int, np.random.default_rng, np.random.RandomState])
def test_random_state_fixes_the_sample(state):
    a, b, c = (PAPER["MA_psi1(4)"].sample(5, state(seed)) for seed in (1, 1, 2))
    assert a.equals(b)
    assert not a.equals(c)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ar": [1.0]}, "not stationary"),
        ({"ar": [lambda t, s: 3]}, "not stationary"),
        ({"ma": ["0.5"]}, "operator in ma"),
        ({"innovations": "levy"}, "'brownian'"),
        ({"innovations": lopsided}, "not a covariance"),
        ({"df": 2}, "df must be"),
    ],
)
def test_bad_process_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        FunctionalARMA(**options)
