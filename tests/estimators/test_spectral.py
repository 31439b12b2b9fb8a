"""The spectral density, against its definition, R's freqdom and exact spectra."""

from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from oracles import WEIGHTS, ar1, assert_close, gamma, relative_error
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import FourierBasis
from smoothing_cases import GRID, far_readings

from skfda_lrc import long_run_covariance, spectral_density
from skfda_lrc.datasets import load_departures, load_el_nino
from skfda_lrc.exceptions import UnitsWarning
from skfda_lrc.simulation import FunctionalARMA

REFERENCE = Path(__file__).parents[1] / "reference"
X = ar1(70, 3) + np.roll(ar1(70, 3), 1, axis=(0, 1))


def double_loop(X, weight, h, frequency):
    X = X - X.mean(axis=0)
    lags = np.subtract.outer(*[np.arange(len(X))] * 2)
    weights = np.vectorize(weight, otypes=[float])(np.abs(lags) / h)
    return X.T @ (weights * np.exp(-1j * lags * frequency)) @ X / (2 * np.pi * len(X))


@pytest.mark.parametrize("kernel", WEIGHTS)
@pytest.mark.parametrize("h", [4.5, 31.2])
@pytest.mark.parametrize("form", ["lags", "series"])
def test_matches_double_loop_and_long_run_covariance(kernel, h, form, monkeypatch):
    monkeypatch.setattr("skfda_lrc._math.sums.blocks._BLOCK_CELLS", 60)
    if form == "series":
        monkeypatch.setattr("skfda_lrc._math.spectra.density.MOST_CELLS", 0)
    F = spectral_density(X, kernel, h)
    frequencies = [0, 0.7, -2, np.pi]
    expected = [double_loop(X, WEIGHTS[kernel], h, w) for w in frequencies]
    assert_close(F.coefficients(frequencies), expected)
    assert_close(
        2 * np.pi * F.coefficients(0), long_run_covariance(X, kernel, h).coefficients
    )


@pytest.mark.parametrize("part", [4, 2])
def test_matches_freqdom(part):
    real, imaginary = (
        np.loadtxt(REFERENCE / f"elnino-freqdom-density-pi{part}-{name}.csv", delimiter=",")
        for name in ("real", "imag")
    )
    F = spectral_density(load_el_nino(), bandwidth=5)
    months = range(1, 13)
    assert_close(2 * np.pi * F(np.pi / part, months, months), real + 1j * imaginary)


def test_converges_to_the_spectrum_of_a_lopsided_arma():
    def ar(t, s):
        return 2 * t * (1 - s) ** 2 - s

    def ma(t, s):
        return 3 * t * t * (1 - s)

    t = np.linspace(0, 1, 5)
    frequencies = np.array([0, 0.8, 2.5])
    A, B = (f(t[:, None], t) * np.trapezoid(np.eye(5), t) for f in (ar, ma))
    z = np.exp(-1j * frequencies)[:, None, None]
    H = np.linalg.solve(np.eye(5) - A * z, np.eye(5) + B * z)
    truth = H @ np.minimum.outer(t, t) @ H.conj().mT / (2 * np.pi)
    curves = FunctionalARMA([ar], [ma], n_points=5).sample(40_000, 0)
    short, long = (
        relative_error(spectral_density(curves[:n]).coefficients(frequencies), truth)
        for n in (400, 40_000)
    )
    assert long < min(0.05, short / 2)


def test_grid_and_basis_agree():
    curves = FDataBasis(FourierBasis(n_basis=3), X)
    t = np.linspace(0, 1, 9)
    first = spectral_density(curves)
    second = spectral_density(curves.to_grid(t))
    assert first.bandwidth == pytest.approx(second.bandwidth)
    assert_close(first(1, t, t[:4]), second(1, t, t[:4]))
    assert_close(first.eigenvalues([0.5, 2]), second.eigenvalues([0.5, 2])[:, :3])


def test_wide_and_vector_valued_curves_match_double_loop():
    wide = ar1(30, 300)
    expected = double_loop(wide, WEIGHTS["bartlett"], 3, 1)
    assert_close(spectral_density(wide, bandwidth=3).coefficients(1), expected)
    pair = FDataGrid(np.stack([wide[:, :4], wide[:, -4:]], axis=-1), range(4))
    with pytest.warns(UnitsWarning):
        blocks = spectral_density(pair, bandwidth=3)(1, range(4), range(4))
    assert_close(blocks[..., 0, 1], expected[:4, -4:])


@pytest.mark.parametrize("h", [5, 20])
def test_missing_curves_keep_their_lags(h):
    Y = np.where(np.arange(70)[:, None] % 9 == 4, np.nan, X)
    half = sum((1 - k / h) * gamma(Y, k).T * np.exp(-1j * k) for k in range(1, h))
    F = spectral_density(Y, bandwidth=h, missing="pairwise")
    assert_close(2 * np.pi * F.coefficients(1), gamma(Y, 0) + half + half.conj().T)


def test_sparse_readings_match_whole_curves():
    raw, whole = far_readings(3000, (2, 5), noise=0.3)
    F = spectral_density(raw, bandwidth=8, missing="smooth")
    expected = spectral_density(whole, bandwidth=8).coefficients([0, 1])
    assert relative_error(F([0, 1], GRID, GRID), expected) < 0.1


@pytest.mark.parametrize("h", ["plug-in", 30])
def test_dask_matches_memory(h):
    lazy = da.from_array(X, (16, 3))
    assert_close(*(spectral_density(Y, bandwidth=h).coefficients(1) for Y in (lazy, X)))
    with pytest.raises(ValueError, match="bounded kernel"):
        spectral_density(lazy, "qs")


def test_plug_in_matches_the_optimum_for_an_ar1():
    phi = 0.5
    lags = np.arange(1, 99)
    bias = 2 * np.sum((lags * phi**lags) ** 2)
    spread = (1 + phi**2) / (1 - phi**2)
    found = spectral_density(ar1(50_000, 1, phi)).bandwidth
    assert found == pytest.approx((3 * bias / spread * 50_000) ** (1 / 3), rel=0.05)
    assert spectral_density(np.ones((30, 3))).bandwidth == 0


def test_plot_marks_the_week():
    F = spectral_density(load_departures())
    axis = F.plot().axes[0]
    assert float(axis.texts[0].get_text().split()[1]) == pytest.approx(7, abs=0.15)
    frequencies, values = axis.lines[0].get_data()
    assert_close(values, F.eigenvalues(frequencies)[:, 0])
    assert [text.get_text() for text in F.plot(1, [3.5]).axes[0].texts] == ["period 3.5"]


@pytest.mark.parametrize("frequency", [np.nan, [0, np.inf], "1", 1j, [], [[1]]], ids=str)
def test_bad_frequency_is_refused(frequency):
    with pytest.raises(ValueError, match="finite number"):
        spectral_density(X).eigenvalues(frequency)
