"""Series whose readings leave a stretch of the domain thinly read, with the whole curves.

Each design takes a seed, and returns the readings and the whole curves on a fine grid.
"""

import warnings
from functools import partial

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit
from skfda import FDataGrid
from skfda.representation import FDataIrregular

from skfda_lrc import CurveSmoother, LongRunCovariance, difference, long_run_covariance


def factors(rng, n_curves, n_factors, phi):
    """Return AR(1) series with unit shocks, as columns."""
    shocks = rng.normal(size=(n_curves + 300, n_factors))
    return lfilter([1], [1, -phi], shocks, axis=0)[300:]


def read(rng, curve, scores, points, noise, domain=None):
    """Return noisy readings of curve(score, t) at each one's points, and the whole ones."""
    points = [np.sort(t) for t in points]
    counts = np.array([len(t) for t in points])
    t = np.concatenate(points)
    y = np.concatenate([curve(*pair) for pair in zip(scores, points, strict=True)])
    y += noise * rng.normal(size=len(y))
    domain = domain or (t.min(), t.max())
    raw = FDataIrregular(counts.cumsum() - counts, t, y, domain_range=domain)
    grid = np.linspace(*domain, 201)
    return raw, FDataGrid([curve(score, grid) for score in scores], grid)


def futures(seed, n_curves=1200, stale=0.0, mirrored=False):
    """Monthly contracts that roll towards expiry. Far ones are quoted for a few months."""
    rng = np.random.default_rng(seed)

    def price(score, days):
        days = 540 - days if mirrored else days
        level = 1 - 0.3 * days / (days + 200)
        return 30 + 0.5 * score[0] * level + 0.7 * score[1] * np.exp(-days / 70)

    start = rng.integers(n_curves - 90)
    points = []
    for day in range(n_curves):
        days = 30 - 1.4 * day % 30 + 30 * np.arange(6 + day // 120 % 4)
        if start <= day < start + 90:
            days = np.append(days, np.array([400, 540]) - 1.4 * (day - start))
        points.append(np.round(540 - days if mirrored else days))
    raw, whole = read(rng, price, factors(rng, n_curves, 2, 0.98), points, 0.1)
    ends = np.append(raw.start_indices[1:], len(raw.points)) - 1
    furthest = raw.start_indices if mirrored else ends
    first = rng.integers(n_curves - 60)
    raw.values[furthest[first : first + 60 : 2]] -= stale
    return raw, whole


def casts(seed, n_curves=300, step=None):
    """Temperature by depth, with a moving thermocline. Few casts go deep."""
    rng = np.random.default_rng(seed)

    def temperature(score, depth):
        thermocline = 5 * np.exp(0.15 * score[1])
        warm = (14 + 2 * score[0]) * expit((thermocline - depth) / 1.2)
        return 5 + 0.4 * score[2] + warm

    bottoms = np.minimum(8 + rng.lognormal(0.7, 0.9, n_curves), 30)
    if step:
        points = [np.arange(0, bottom, step) for bottom in bottoms]
    else:
        points = [np.linspace(rng.random() / 2, bottom, 14) for bottom in bottoms]
    return read(rng, temperature, factors(rng, n_curves, 3, 0.6), points, 0.15)


def deep_casts(seed, n_curves=120, n_readings=30, noise=0.3, share=0.04):
    """Casts at random depths, of which a few go twice as deep, into water that is still."""
    rng = np.random.default_rng(seed)

    def temperature(score, depth):
        return 5 + (12 + 1.5 * score[0]) * expit((5 + 0.5 * score[1] - depth) / 1.2)

    is_deep = rng.permutation(n_curves) < share * n_curves
    points = np.where(is_deep, 25, 12)[:, None] * rng.random((n_curves, n_readings))
    return read(rng, temperature, factors(rng, n_curves, 2, 0.6), points, noise)


def seasons(seed, n_curves=60, closed=(0.35, 0.65), share=0.0):
    """Yearly curves that are read every 16 days or so, and seldom in one season."""
    rng = np.random.default_rng(seed)

    def greenness(score, t):
        summer = np.sin(np.pi * t) ** 2
        shapes = [1 + summer, 1.2 * np.cos(np.pi * t), 0.5 * np.sin(3 * np.pi * t)]
        return 0.3 + 0.4 * summer + 0.03 * score @ shapes

    points = []
    for _ in range(n_curves):
        t = (np.arange(23) + rng.random(23)) / 23
        is_closed = (t - closed[0]) % 1 < (closed[1] - closed[0]) % 1
        points.append(t[rng.random(23) < np.where(is_closed, share, 0.85)])
    scores = factors(rng, n_curves, 3, 0.4)
    return read(rng, greenness, scores, points, 0.02, (0, 1))


def tails(seed, n_curves=400, n_readings=12, rough=False):
    """Skewed curves, read at log-normal arguments."""
    rng = np.random.default_rng(seed)
    k = np.arange(40 if rough else 4)[:, None] + 0.5

    def level(score, t):
        shapes = np.cos((k - 0.5) * np.pi * t / (t + 1.5)) / (k + 0.5)
        return np.exp(0.25 * score @ shapes)

    points = np.minimum(rng.lognormal(0, 0.7, (n_curves, n_readings)), 12)
    return read(rng, level, factors(rng, n_curves, len(k), 0.7), points, 0.03)


DESIGNS = {
    "Futures": futures,
    "Futures with stale quotes": partial(futures, stale=3),
    "Futures, thin at the start": partial(futures, stale=3, mirrored=True),
    "Casts at their own depths": casts,
    "Casts at every metre": partial(casts, step=1),
    "A few deep casts": deep_casts,
    "A few deep and noisy casts": partial(deep_casts, n_readings=60, noise=0.8),
    "A closed season": seasons,
    "A season seldom read": partial(seasons, share=0.02),
    "A winter seldom read": partial(seasons, closed=(0.85, 0.25), share=0.02),
    "Twenty such years": partial(seasons, n_curves=20, closed=(0.85, 0.25), share=0.04),
    "Log-normal arguments": tails,
    "Log-normal arguments, rough curves": partial(tails, n_readings=30, rough=True),
}


def straight_lines(raw, grid):
    """Join each curve's readings, and keep it level beyond them."""
    points, values = (
        np.split(a[:, 0], raw.start_indices[1:]) for a in (raw.points, raw.values)
    )
    lines = [np.interp(grid, t, y) for t, y in zip(points, values, strict=True)]
    return FDataGrid(lines, grid)


def eigenvalue_errors(raw, whole):
    """Return the relative errors of the two leading eigenvalues, and the overshoot.

    The rows are missing="smooth", smoothed curves and their differences, then straight
    lines and their differences. The overshoot is a share of the readings' range.
    """

    def leading(X):
        return long_run_covariance(X).eigenvalues[:2]

    grid = whole.grid_points[0]
    with warnings.catch_warnings(action="ignore"):
        fitted = LongRunCovariance(missing=CurveSmoother(progress=False)).fit(raw)
        smooth = fitted.smoother_.transform(raw)
        lines = straight_lines(raw, grid)
        levels = leading(whole)
        changes = leading(difference(whole))
        ratios = [
            fitted.covariance_.eigenvalues[:2] / levels,
            leading(smooth) / levels,
            leading(difference(smooth)) / changes,
            leading(lines) / levels,
            leading(difference(lines)) / changes,
        ]
    values = smooth(np.linspace(grid[0], grid[-1], 1001))
    beyond = max(raw.values.min() - values.min(), values.max() - raw.values.max())
    return np.array(ratios) - 1, beyond / np.ptp(raw.values)
