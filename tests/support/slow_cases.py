"""Whole curves that are read at a few points which move slowly, so the answer is known.

A design takes a generator and a number of curves, and returns each curve's points on
[0, 1]. A process takes a generator, and returns whole curves on an even grid.
"""

import warnings
from functools import partial

import numpy as np
from oracles import relative_error
from scipy.special import eval_legendre, expit
from skfda.representation import FDataIrregular
from smoothing_cases import complete_days
from thin_cases import factors

from skfda_lrc import CurveSmoother, datasets, long_run_covariance

GRID = np.linspace(0, 1, 201)
K = np.arange(5)[:, None]


def rolling(rng, n_curves, n_points, period):
    """Evenly spaced maturities approach zero, and a new one replaces the first."""
    shifts = (rng.random() - np.arange(n_curves) / period) % 1
    return (shifts[:, None] + np.arange(n_points)) / n_points


def drifting(rng, n_curves):
    """Snow buries a string of four sensors, and melts again."""
    season = np.sin(2 * np.pi * (np.arange(n_curves) / 365 + rng.random()))
    return (2 + 2 * season[:, None] + [0, 4, 10, 18]) / 22


def wandering(rng, n_curves):
    """Each of four points takes a random walk within its own quarter of the domain."""
    walks = rng.random(4) + 0.05 * rng.normal(size=(n_curves, 4)).cumsum(axis=0)
    return (np.arange(4) + np.abs(walks % 2 - 1)) / 4


def jittering(rng, n_curves):
    """Six levels are each missed by a little."""
    return np.linspace(0.02, 0.98, 6) + rng.uniform(-0.02, 0.02, (n_curves, 6))


DESIGNS = {
    "Five roll in 365 curves": partial(rolling, n_points=5, period=365),
    "Eight roll in 30 curves": partial(rolling, n_points=8, period=30),
    "Four drift with the season": drifting,
    "Four wander": wandering,
    "Six jitter about fixed levels": jittering,
}


def combination(rng, shapes, phi, n_curves=730):
    """Return a mean, plus AR(1) multiples of some shapes, with variance 1 each."""
    scores = factors(rng, n_curves, len(shapes), phi) * np.sqrt(1 - phi**2)
    return 2 * np.sin(3 * GRID) + scores @ shapes


def nelson_siegel(maturities):
    """Return the level, slope and curvature of Nelson and Siegel (1987)."""
    slope = -np.expm1(-maturities) / maturities
    return np.array([maturities**0, slope, slope - np.exp(-maturities)])


def fronts(rng):
    """A skewed front whose height and place change."""
    level, height, place = factors(rng, 730, 3, 0.8).T[..., None]
    return 0.3 * level + 3 * np.exp(0.2 * height) * expit(
        (GRID - 0.5 - 0.03 * place) / 0.15
    )


SIMULATED = {
    "Cosines": partial(
        combination, shapes=np.cos(np.pi * K[:4] * GRID) / 1.7 ** K[:4], phi=0.7
    ),
    "Sines": partial(
        combination, shapes=np.sin(np.pi * (K + 0.5) * GRID) / (K + 0.5), phi=0.5
    ),
    "Polynomials": partial(
        combination, shapes=eval_legendre(K[:4], 2 * GRID - 1) / 1.5 ** K[:4], phi=0.9
    ),
    "Yields": partial(
        combination, shapes=nelson_siegel(0.1 + 6 * GRID) * [[1], [1.5], [2]], phi=0.97
    ),
    "Fronts": fronts,
}


def shipped_curves():
    """Return the whole curves that come with the package."""
    curves = {
        f"JFK {name}": complete_days(name) for name in ("temp", "dewp", "humid", "pressure")
    }
    curves["El Nino"] = datasets.load_el_nino().data_matrix[..., 0]
    curves["Departures"] = datasets.load_departures().data_matrix[..., 0]
    return curves


def interpolated(points, arguments, values):
    """Join each row of values by straight lines, and read it at a row of points."""
    points = np.broadcast_to(points, (len(values), points.shape[-1]))
    arguments = np.broadcast_to(arguments, values.shape)
    return np.array([*map(np.interp, points, arguments, values)])


def irregular(points, values):
    starts = points.shape[1] * np.arange(len(points))
    return FDataIrregular(
        starts, points.ravel(), values.ravel(), domain_range=(points.min(), points.max())
    )


def slow_errors(whole, design, rng, noise=0.0):
    """Return the errors of missing="smooth" and of straight lines, at the bandwidth 8."""
    grid = np.linspace(0, 1, whole.shape[1])
    points = design(rng, len(whole))
    values = interpolated(points, grid, whole) + noise * rng.normal(size=points.shape)
    judged = np.linspace(points.min(), points.max(), 101)
    with warnings.catch_warnings(action="ignore"):
        smoother = CurveSmoother(progress=False)
        ours = long_run_covariance(irregular(points, values), bandwidth=8, missing=smoother)
        right, lines = (
            long_run_covariance(curves, bandwidth=8).coefficients
            for curves in (
                interpolated(judged, grid, whole),
                interpolated(judged, points, values),
            )
        )
    return relative_error(ours(judged, judged), right), relative_error(lines, right)


def simulated_errors(process, design, seed):
    rng = np.random.default_rng(seed)
    return slow_errors(process(rng), design, rng, noise=0.1)


def real_errors(whole, design, seed):
    return slow_errors(whole, design, np.random.default_rng(seed))
