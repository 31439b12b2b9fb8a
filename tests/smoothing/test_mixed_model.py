"""The mixed model's algebra, against dense formulas."""

from functools import partial

import numpy as np
import pytest
from oracles import ar1, assert_close
from scipy.optimize import LinearConstraint, minimize
from scipy.stats import multivariate_normal

from skfda_lrc._smoothing import likelihood as learning
from skfda_lrc._smoothing.bounds import step_into_bounds
from skfda_lrc._smoothing.gridded import GriddedObservations
from skfda_lrc._smoothing.model import MixedModel
from skfda_lrc._smoothing.prior import fit_to_scattered, fit_to_table
from skfda_lrc._smoothing.scattered import ScatteredObservations

RNG = np.random.default_rng(0)
POINTS = (np.arange(30) + 0.5) / 30
ORDERS = np.arange(5)
MODEL = MixedModel(ORDERS**2.0, RNG.normal(size=5), np.tril(RNG.normal(size=(5, 5))), 0.3)
VALUES = np.where(RNG.random((40, 30)) < RNG.random((40, 1)) * 0.9, np.nan, ar1(40, 30))
VALUES[:4, :10] = ar1(4, 10)
VALUES[:4, 10:] = np.nan  # One pattern, shared.


def cosines(points):
    return np.cos(np.pi * np.outer(points, ORDERS)) * np.where(ORDERS, np.sqrt(2), 1)


def table(values):
    return GriddedObservations(values, cosines(POINTS))


def scattered(values):
    read = ~np.isnan(values)
    points = POINTS[np.nonzero(read)[1]]
    return ScatteredObservations(cosines, 5, read.sum(axis=1), points, values[read])


def curves(values):
    return [(cosines(POINTS[~np.isnan(y)]), y[~np.isnan(y)]) for y in values]


def log_likelihood(values, mean, covariance, noise):
    return sum(
        multivariate_normal(B @ mean, B @ covariance @ B.T + noise * np.eye(len(y))).logpdf(
            y
        )
        for B, y in curves(values)
    )


@pytest.mark.parametrize("kind", [table, scattered])
def test_expectations_match_normal_equations(kind):
    scores = []
    resolutions = []
    squares = 0
    for B, y in curves(VALUES):
        Z = B @ MODEL.factor
        error = y - B @ MODEL.mean
        covariance = np.linalg.inv(np.eye(5) + Z.T @ Z / MODEL.noise)
        scores.append(covariance @ Z.T @ error / MODEL.noise)
        resolutions.append(np.eye(5) - covariance)
        squares += np.sum((error - Z @ scores[-1]) ** 2)
    readings = kind(VALUES)
    directions = cosines(POINTS[:3]).T
    sums = readings.expect(MODEL)
    smoothed, total = readings.smooth(MODEL)
    assert_close(smoothed, np.array(scores))
    assert_close(sums.scores, np.sum(scores, axis=0))
    assert_close(sums.products, smoothed.T @ smoothed)
    assert_close(sums.resolution, np.sum(resolutions, axis=0))
    assert_close(total, sums.resolution)
    assert sums.squares == pytest.approx(squares)
    expected = np.einsum("ij,tik,kj->tj", directions, resolutions, directions)
    assert_close(readings.resolved(MODEL, directions), expected)


def test_deviance_matches_scipy():
    readings = scattered(VALUES)
    expected = log_likelihood(
        VALUES, MODEL.mean, MODEL.factor @ MODEL.factor.T, MODEL.noise
    )
    deviance = readings.expect_with_deviance(MODEL)[1]
    assert deviance + readings.n_readings * np.log(2 * np.pi) == pytest.approx(
        -2 * expected
    )


def test_steps_end_at_the_maximum_of_the_penalised_likelihood():
    prior = model = fit_to_scattered(scattered(VALUES), MODEL.frequencies, np.inf)
    for _ in range(200):
        model, _ = learning._update(model, table(VALUES), prior, np.inf)

    def objective(factor, noise):
        S = factor @ factor.T
        penalty = np.linalg.slogdet(S)[1] + np.trace(np.linalg.solve(S, prior.factor**2))
        return log_likelihood(VALUES, model.mean, S, noise) - 5 * penalty / 2

    best = objective(model.factor, model.noise)
    rng = np.random.default_rng(1)
    for _ in range(10):
        turn = 0.01 * rng.normal(size=(5, 5))
        scale = 0.01 * rng.normal()
        for sign in (1, -1):
            factor = model.factor @ (np.eye(5) + sign * turn)
            assert objective(factor, model.noise * (1 + sign * scale)) < best


@pytest.mark.parametrize(
    ("fit", "kind"),
    [(fit_to_table, table), (partial(fit_to_scattered, n_effective=np.inf), scattered)],
)
def test_prior_recovers_a_matern_spectrum(fit, kind):
    rng = np.random.default_rng(2)
    spectrum = 0.5 * ((2 + ORDERS**2) / 3) ** -2.0
    values = rng.normal(size=(2000, 5)) * np.sqrt(spectrum) @ cosines(POINTS).T
    values += 0.3 * rng.normal(size=values.shape)
    values[rng.random(values.shape) < 0.3] = np.nan
    prior = fit(kind(values), MODEL.frequencies)
    np.testing.assert_allclose(np.diag(prior.factor) ** 2, spectrum, rtol=0.1)
    assert prior.noise == pytest.approx(0.09, rel=0.05)


def test_step_into_bounds_matches_a_quadratic_programme():
    design = cosines(POINTS[:4])
    sites = cosines(POINTS)
    down = np.full(30, -2.0)
    up = np.linspace(1, -1, 30)
    precision = design.T @ design / MODEL.noise + np.linalg.inv(
        MODEL.factor @ MODEL.factor.T
    )
    expected = minimize(
        lambda x: x @ precision @ x,
        np.zeros(5),
        constraints=LinearConstraint(sites, down, up),
        tol=1e-12,
    ).x
    assert_close(step_into_bounds(MODEL, design, sites, down, up), expected, 1e-4)
