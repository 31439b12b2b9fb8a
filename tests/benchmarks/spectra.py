"""Accuracy and speed of the spectral density and of what builds on it.

python tests/benchmarks/spectra.py [bandwidth] [components] [cycles] [speed]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from calibration import draw, rates, show
from measure import far, peak_bytes, report, seconds
from scipy.fft import irfft, rfft

from skfda_lrc import (
    DynamicFPCA,
    datasets,
    inference,
    long_run_covariance,
    spectral_density,
)
from skfda_lrc.simulation import FunctionalARMA, paper_processes

N_LAGS = 200


def processes():
    from lifelike import for_inference

    return paper_processes(21) | for_inference(judging=True)


def autocovariances(X):
    """Return lags 0 to N_LAGS - 1, by the FFT and not by the package."""
    size = len(X) + N_LAGS
    waves = rfft(X - X.mean(axis=0), size, axis=0)
    rows = [irfft(w.conj()[:, None] * waves, size, axis=0)[:N_LAGS] for w in waves.T]
    return np.stack(rows, axis=1) / len(X)


def bandwidth():
    """By Parseval, the integrated error is a sum over the lags."""
    fixed = np.geomspace(1, N_LAGS, 60)
    lags = np.arange(N_LAGS)
    rows = {}
    for name, process in processes().items():
        truth = autocovariances(draw(process, 200_000, 0))
        for n in (200, 1000):
            errors = []
            for seed in range(1, 51):
                X = draw(process, n, seed)
                own = spectral_density(X, quadrature="uniform").bandwidth
                widths = np.r_[max(own, 1), np.floor(n ** (1 / 3) + 1e-9), fixed]
                W = np.maximum(1 - lags / widths[:, None], 0)
                G = autocovariances(X)
                gg, gt, tt = (
                    np.sum(a * b, axis=(1, 2))
                    for a, b in ((G, G), (G, truth), (truth,) * 2)
                )
                errors.append((W**2 * gg - 2 * W * gt + tt) @ np.where(lags, 2, 1))
            mean = np.mean(errors, axis=0)
            rows[name, n] = {"plug-in": mean[0], "T^(1/3)": mean[1], "best": mean[2:].min()}
    table = pd.DataFrame(rows).T
    table = table.div(table.pop("best"), axis=0)
    table.loc[("geometric mean", ""), :] = np.exp(np.log(table).mean())
    print(f"Integrated error over that of the best fixed bandwidth\n{table.round(2)}")


def left_over(X):
    """Return the percent of the last third's variance that 1, 2 and 3 components miss."""
    train, test = np.split(X, [2 * len(X) // 3])
    centred = test - train.mean(axis=0)
    axes = np.linalg.svd(train - train.mean(axis=0), full_matrices=False)[2]
    found = {}
    for k in (1, 2, 3):
        model = DynamicFPCA(k, quadrature="uniform").fit(train)
        dynamic = model.inverse_transform(model.transform(test)).data_matrix[..., 0] - test
        static = centred - centred @ axes[:k].T @ axes[:k]
        for kind, errors in (("static", static), ("dynamic", dynamic)):
            found[k, kind] = 100 * np.sum(errors**2) / np.sum(centred**2)
    return found


def components():
    from lifelike import SHAPES, jfk_days

    scores = np.random.default_rng(0).normal(size=(902, 9))
    delayed = np.column_stack([scores[2:, 0], scores[1:-1, 0], scores[:-2, 0]])
    series = {f"JFK {name}": jfk_days(name) for name in ("temp", "humid", "pressure")} | {
        "Departures": datasets.load_departures().data_matrix[..., 0],
        "El Niño": datasets.load_el_nino().data_matrix[..., 0],
        "Delays": delayed * [1, 2, 3] @ SHAPES[:3] + 0.3 * scores[2:, 1:] @ SHAPES,
    }
    table = pd.DataFrame({name: left_over(X) for name, X in series.items()}).T
    show("Percent of new curves' variance left", table)


def cycles():
    def rejections(process, seed):
        X = draw(process, 200, seed)
        own = {"n_simulations": 99, "random_state": seed}
        return {p: inference.periodicity_test(X, p, **own).pvalue <= 0.05 for p in (7, 12)}

    table = rates(rejections, {name: [p] for name, p in processes().items()}, 500)
    show("Periodicity, rejected at 5% without a cycle, T = 200", table)

    def long_period(n, period, seed):
        X = draw(FunctionalARMA([0.7], n_points=11), n, seed)
        wave = 0.25 * np.sin(2 * np.pi * np.arange(n) / period)[:, None]
        return {
            name: inference.periodicity_test(Y, period).pvalue <= 0.05
            for name, Y in (("level", X), ("power", X + wave))
        }

    cells = {key: key for key in ((2200, 365.25), (2200, 730), (2200, 1100))}
    show("Long periods in long series", rates(long_period, cells, 500))


def speed():
    from fdars import fts

    X = far(500, 50)
    ours = seconds(DynamicFPCA(3).fit_transform, X)
    print(f"Dynamic components of 500 x 50: {1000 * ours:.1f} ms")
    theirs = seconds(fts.dpca, X, np.linspace(0, 1, 50), ncomp=3)
    report("fdars / ours", theirs / ours, least=1)

    def density(X):
        return spectral_density(X).eigenvalues(np.linspace(0, np.pi, 65))

    X = far(1_000_000, 50)
    part = X[:100_000]
    ours = seconds(density, part)
    print(f"Spectral density of 100,000 x 50, with 65 sets of eigenvalues: {ours:.2f} s")
    report("in default fits", ours / seconds(long_run_covariance, part), most=15)
    report("extra memory / input", peak_bytes(density, part) / part.nbytes, most=0.25)
    report("ten times the curves", seconds(density, X) / ours)
    times = [seconds(DynamicFPCA(3).fit_transform, X[:n]) for n in (100_000, 10_000)]
    report("the same for dynamic components, from 10,000", times[0] / times[1], most=11)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in (bandwidth, components, cycles, speed):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
