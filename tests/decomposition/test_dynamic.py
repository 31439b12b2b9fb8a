"""Dynamic principal components."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close, relative_error
from skfda import FDataBasis
from skfda.representation.basis import FourierBasis

from skfda_lrc import DynamicFPCA, LongRunCovariance, LongRunFPCA
from skfda_lrc._math.spectra import filters
from skfda_lrc.datasets import load_el_nino

X = ar1(120, 4) + np.roll(ar1(120, 4), 1, axis=(0, 1))


def rebuilt(model, Y):
    return model.inverse_transform(model.transform(Y)).data_matrix[..., 0]


def test_shares_match_freqdom():
    expected = np.loadtxt(Path(__file__).parents[1] / "reference/elnino-freqdom-shares.csv")
    found = DynamicFPCA(3, 5, quadrature="uniform").fit(load_el_nino())
    np.testing.assert_allclose(found.explained_variance_ratio_, expected, atol=1e-4)
    assert DynamicFPCA(0.9, 5, quadrature="uniform").fit(load_el_nino()).n_components_ == 2


@pytest.mark.parametrize("n", [2, 9, 54, 55, 12_000])  # Windows of 54, blocks of 11,772.
def test_scores_and_curves_match_their_sums(n):
    model = DynamicFPCA(2, 6, 3).fit(FDataBasis(FourierBasis(n_basis=5), ar1(40, 5)))
    Y = ar1(n, 5, seed=1)
    phi = np.stack([f.coefficients for f in model.filters_], -1)
    centred = Y - model.mean_.coefficients
    lags = range(-3, 4)
    scores = [
        sum(centred[t - k] @ phi[k + 3] for k in lags if 0 <= t - k < n) for t in range(n)
    ]
    curves = [
        sum(phi[k + 3] @ scores[t + k] for k in lags if 0 <= t + k < n) for t in range(n)
    ]
    assert_close(model.transform(FDataBasis(FourierBasis(n_basis=5), Y)), scores)
    assert_close(
        model.inverse_transform(scores).coefficients, curves + model.mean_.coefficients
    )
    assert model.filters_[0].sample_names == tuple(lags)


def test_without_lags_they_are_the_static_components():
    dynamic = DynamicFPCA(2, 0)
    static = LongRunFPCA(2, LongRunCovariance(bandwidth=0))
    assert_close(rebuilt(dynamic.fit(X), X), rebuilt(static.fit(X), X))
    assert dynamic.n_lags_ == 0
    assert_close(dynamic.explained_variance_, static.explained_variance_)


def test_one_component_rebuilds_a_delayed_signal_out_of_sample():
    signal = np.random.default_rng(0).normal(size=1003)
    Y = np.column_stack([signal[k : k + 1000] for k in range(3)])
    model = DynamicFPCA(1, quadrature="uniform").fit(Y[:700])
    assert relative_error(rebuilt(model, Y[700:]), Y[700:]) < 0.15
    assert 1 <= model.n_lags_ <= 3
    assert len(model.plot().axes[0].lines) == 1 + 2 * len(model.filters_[0])


def test_grid_and_basis_agree():
    curves = FDataBasis(FourierBasis(n_basis=3), X[:, :3])
    grid = curves.to_grid(np.linspace(0, 1, 201))
    assert_close(*(DynamicFPCA(2).fit_transform(Y) for Y in (curves, grid)), 1e-8)


def test_scores_stay_with_their_rows_and_missing_curves_are_nan():
    table = pd.DataFrame(X.copy(), pd.date_range("2020", periods=120))
    table.iloc[7] = np.nan
    model = DynamicFPCA(2, missing="pairwise").set_output(transform="pandas")
    scores = model.fit_transform(table)
    assert scores.isna().any(axis=1).tolist() == [k == 7 for k in range(120)]
    assert np.isnan(rebuilt(model, table)).any(axis=1).sum() == 1
    shuffled = scores.dropna().sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(model.transform(table.loc[shuffled.index]), shuffled)
    curves = model.inverse_transform(shuffled)
    places = table.index.get_indexer(shuffled.index)
    assert curves.sample_names == tuple(shuffled.index)
    assert_close(curves.data_matrix, model.inverse_transform(scores).data_matrix[places])
    with pytest.warns(UserWarning, match="inverse_transform needs"):
        model.set_output(transform="default").transform(table.dropna()[::-1])


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (DynamicFPCA(5), "from 1 to 4"),
        (DynamicFPCA(n_lags=120), "below the number"),
        (DynamicFPCA(n_lags=-1), "n_lags"),
        (DynamicFPCA(bandwidth="auto"), "plug-in"),
    ],
)
def test_misuse_is_refused(model, message):
    with pytest.raises(ValueError, match=message):
        model.fit(X)


@pytest.mark.parametrize("delay", [0, 2, 5])
def test_chosen_reach_matches_rebuilding_the_rows(delay):
    rng = np.random.default_rng(delay)
    signal = rng.normal(size=70)
    X = np.column_stack([np.roll(signal, k * delay) for k in range(3)])
    X += 0.1 * rng.normal(size=X.shape)
    taps = 0.01 * rng.normal(size=(17, 3, 1))
    taps[8 - delay * np.arange(-1, 2)[::-1], np.arange(3)] += 3**-0.5
    reaches = [0, 1, 2, 3, 4, 6, 8]
    kept = []
    for short in (filters.shortened(taps, reach) for reach in reaches):
        left = X - filters.rebuilt(filters.scores_of(X, short), short)
        kept.append(np.sum(X**2) - np.sum(left**2))
    expected = reaches[np.argmax(np.array(kept) >= 0.995 * max(kept))]
    assert filters.fewest_lags(X, taps, 8) == expected
