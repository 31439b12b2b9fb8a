"""Batched statistics, against their definitions."""

import numpy as np
import pytest
from oracles import ar1, assert_close

from skfda_lrc._math.least_squares import polynomials, residuals_of
from skfda_lrc.inference._distributions.eigenpairs import block_estimates
from skfda_lrc.inference._statistics import cusum, segmentation
from skfda_lrc.inference._statistics.cosines import cosine_factor, most_cosines

BATCH = np.stack([ar1(50, 3, seed=seed).T for seed in range(4)], axis=-1)


@pytest.mark.parametrize("n", [50, 6000])
def test_cosine_estimate_matches_definition(n):
    X = ar1(n, 3)
    sums = np.array(
        [np.cos(np.pi * j * (np.arange(n) + 0.5) / n) @ X for j in range(1, 46)]
    )
    factor = cosine_factor(X.T[..., None], 45)[..., 0]
    assert_close(factor @ factor.T, 2 / n * sums.T @ sums / 45)
    assert_close(block_estimates(factor, n).mean(axis=0), factor @ factor.T)


def test_dependence_allows_fewer_cosines():
    # An AR(1) spectrum falls by about phi w^2 / (1 - phi)^2. The bias is a third of that.
    n = 20_000
    phi = 0.8
    expected = (np.sqrt(2) * (1 - phi) ** 2 / phi * (n / np.pi) ** 2) ** 0.4
    assert most_cosines(ar1(n, 1, phi).T) == pytest.approx(expected, rel=0.1)


def test_best_break_matches_least_squares_at_every_date():
    time = np.arange(50)
    line = polynomials(time, 1)
    found, dates = cusum.remove_best_break(residuals_of(BATCH, line), line)
    for X, left, date in zip(BATCH.T, found.T, dates, strict=True):
        designs = {k: np.column_stack([time**0, time, time < k]) for k in range(2, 49)}
        fits = {k: X - D @ np.linalg.lstsq(D, X)[0] for k, D in designs.items()}
        assert date == min(fits, key=lambda k: np.sum(fits[k] ** 2))
        assert_close(left, fits[date])


def test_interval_cusums_match_definition():
    expected = [
        [
            np.max(np.sum((X[a:b] - X[a:b].mean(0)).cumsum(0) ** 2, axis=1)) / (b - a)
            for X in BATCH.T
        ]
        for a, b in segmentation.intervals(50)
    ]
    assert_close(segmentation.interval_cusums(BATCH), expected)
