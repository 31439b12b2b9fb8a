"""Tails of weighted sums of independent chi-square variables."""

from __future__ import annotations

import math

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from ..._common import ROUNDING, Floats

# The constants here are numerical. The Laplace transform is inverted by a
# double-exponential quadrature rule, along a ray at 60 degrees from the saddle point. The
# integrand decays along that ray, while on the usual vertical line it oscillates.
_FIRST = -3.2
_LAST = 5.5
_STEP = 0.08
_STEPS = np.arange(_FIRST, _LAST, _STEP)
_RAY = np.exp(_STEPS - np.exp(-_STEPS) + 1j * np.pi / 3)
_RAY_WEIGHTS = _STEP * _RAY * (1 + np.exp(-_STEPS))
#: The number of a Brownian bridge's eigenvalues that are used one by one.
_EXACT_TERMS = 40
#: With the largest weight scaled to 1, the tail is taken as 1 for x below 1e-100, and as 0
#: for x beyond 1e4 plus 100 times the mean.
_NEAR_ZERO = 1e-100
_FAR = 1e4
_FAR_MEANS = 100
#: No quantile that can be asked for lies beyond this many times the mean.
_LARGEST_QUANTILE = 200
#: The saddle point is sought this many times nearer to each pole than it can lie.
_POLE_MARGIN = 1e3
_SADDLE_TOLERANCE = 1e-8
#: Terms are lumped while their third moments add up to this share of the scale's cube.
_NEGLIGIBLE_SKEW = 1e-8
_TERMS_PER_BATCH = 4096
#: The fixed-point iterations that solve tan(y) = y.
_CONTRACTIONS = 12


def tail(x: float, weights: Floats, degrees: Floats | float = 1.0) -> float:
    """Return P(sum_j w_j chi2(d_j) > x) by inverting the Laplace transform.

    Weights that are not positive are ignored; at least one must be positive.
    """
    positive = weights > 0
    d = np.broadcast_to(degrees, weights.shape)[positive]
    x = x / weights.max()
    w = weights[positive] / weights.max()
    if x < _NEAR_ZERO or x > _FAR + _FAR_MEANS * (d @ w):
        return float(x < 1)
    w, d = _lump_small_terms(w, d, min(x, math.sqrt(d @ w**2)))

    def slope(s: float) -> float:
        return float(d @ (w / (1 - 2 * w * s)) - x - 1 / s)

    # Pass the pole at 0 on the side of the smaller tail, which keeps its digits.
    upper = x > d @ w
    edge = min(1 / (d @ w), d[w.argmax()] / x, 1) / _POLE_MARGIN
    bracket = (edge, 0.5 - edge / _POLE_MARGIN) if upper else (-(d.sum() + 2) / x, -1 / x)
    saddle = brentq(slope, *bracket, xtol=edge / _POLE_MARGIN, rtol=_SADDLE_TOLERANCE)
    width = (2 * d @ (w / (1 - 2 * w * saddle)) ** 2 + saddle**-2) ** -0.5
    s = saddle + width * _RAY
    exponent = -s * x
    for start in range(0, len(w), _TERMS_PER_BATCH):
        part = slice(start, start + _TERMS_PER_BATCH)
        real = 1 - np.outer(w[part], 2 * s.real)
        imag = np.outer(w[part], -2 * s.imag)
        exponent -= d[part] @ np.log(real**2 + imag**2) / 4
        exponent -= 0.5j * (d[part] @ np.arctan2(imag, real))
    integral = width * (np.exp(exponent) / s @ _RAY_WEIGHTS).imag / np.pi
    residue = 0 if upper else 1  # That of the pole at 0.
    return float(np.clip(integral + residue, 0, 1))


def studentised_tail(
    x: float, weights: Floats, degrees: Floats | float, count: float
) -> float:
    """Return that tail for weights whose estimate is a mean of ``count`` independent terms.

    By Satterthwaite's rule, x over its estimated mean is F(d, d count). Its quantile there
    is carried to the weighted sum, so that the result tends to ``tail`` as count grows.
    """
    mean = float(np.sum(weights * degrees))
    d = mean**2 / float(np.sum(weights**2 * degrees))
    matched = stats.chi2.isf(stats.f.sf(x / mean, d, d * count), d) / d
    return tail(float(matched) * mean, weights, degrees)


def quantile(level: float, weights: Floats) -> float:
    """Return the point below which the sum lies with the given probability."""
    total = float(weights[weights > 0].sum())
    shares = weights / total

    def excess(x: float) -> float:
        return tail(x, shares) - (1 - level)

    return total * float(brentq(excess, 0, _LARGEST_QUANTILE, xtol=ROUNDING))


def bridge_terms(trend: bool) -> tuple[Floats, Floats]:
    """Return the weights and degrees of the integral of a squared Brownian bridge.

    With ``trend`` it is the second-level bridge. The last term stands for all later
    ones, with their mean and variance.
    """
    k = np.arange(1, _EXACT_TERMS + 1)
    if trend:
        roots = (k + 0.5) * np.pi
        for _ in range(_CONTRACTIONS):  # A contraction onto the roots of tan(y) = y.
            roots = k * np.pi + np.arctan(roots)
        weights = np.append(2 * np.pi * k, 2 * roots) ** -2.0
    else:
        weights = (np.pi * k) ** -2.0
    # The sum of all the weights, and of their squares.
    total, squares = (1 / 15, 11 / 12600) if trend else (1 / 6, 1 / 90)
    rest = total - weights.sum()
    spread = squares - weights @ weights
    degrees = np.append(np.ones(len(weights)), rest**2 / spread)
    return np.append(weights, spread / rest), degrees


def _lump_small_terms(w: Floats, d: Floats, scale: float) -> tuple[Floats, Floats]:
    """Replace the terms whose third moment cannot matter by one with their first two."""
    order = np.argsort(w)
    w = w[order]
    d = d[order]
    count = int(np.searchsorted(np.cumsum(d * w**3), _NEGLIGIBLE_SKEW * scale**3))
    rest = d[:count] @ w[:count]
    spread = d[:count] @ w[:count] ** 2
    if not spread:
        return w[count:], d[count:]
    return np.append(spread / rest, w[count:]), np.append(rest**2 / spread, d[count:])
