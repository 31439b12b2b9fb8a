"""Evident changes: the breaks and trends in a mean that an information criterion selects.

A test of stability allows for a trend and one break when it estimates the noise. Several
large breaks, or a curved drift, would still pass for dependence however large they are.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._common import ROUNDING, Floats, Integers
from ..._math.least_squares import joined, polynomials, principal_axes, residuals_of
from . import cusum

#: Tuned on the calibration study. The penalty is twice that of BIC, which would often find
#: changes in short stationary series.
_BIC_MULTIPLE = 2
#: Convention. At most min(12, T / 3) breaks are tried at once, and powers up to the 7th.
_MOST_BREAKS = 12
_CURVES_PER_BREAK = 3
_HIGHEST_DEGREE = 7
#: Numerical. Changes that large show in this many principal components.
_COMPONENTS = 6


def with_evident_changes(values: Floats, times: Integers, design: Floats) -> Floats:
    """Add to a mean's orthonormal columns the breaks and powers of time that are evident.

    The mean minimises T log(v) + 2 k log(T), where v is the variance that an AR(1) leaves
    of the residuals and k counts the parameters. A break has two, its size and its date.
    Further powers and further breaks are tried in turn, until neither helps.
    """
    n = len(values)
    axes = principal_axes(values.T @ values, _COMPONENTS)[1]
    left = residuals_of((values @ axes).T[..., np.newaxis], design)
    floor = ROUNDING**2 * _innovation_variance(left)

    def criterion(fit: _Fit) -> float:
        variance = max(_innovation_variance(fit.residuals), floor)
        return n * math.log(variance) + _BIC_MULTIPLE * math.log(n) * fit.n_parameters

    best = _Fit(design, left, 0)
    while best.design.shape[1] <= n // _CURVES_PER_BREAK:
        trials = chain([best], _further_powers(best, times), _further_breaks(best))
        last = best
        best = min(trials, key=criterion)
        if best is last:
            break
    return best.design


class _Fit(NamedTuple):
    design: Floats
    residuals: Floats
    n_parameters: int


def _further_powers(fit: _Fit, times: Integers) -> Iterator[_Fit]:
    degree = min(_HIGHEST_DEGREE, len(times) // _CURVES_PER_BREAK)
    for power in polynomials(times, degree).T:
        design = joined(fit.design, power)
        if design is not fit.design:
            fit = _Fit(design, residuals_of(fit.residuals, design), fit.n_parameters + 1)
            yield fit


def _further_breaks(fit: _Fit) -> Iterator[_Fit]:
    n = len(fit.design)
    free = np.ones(n, dtype=bool)
    for _ in range(min(_MOST_BREAKS, n // _CURVES_PER_BREAK)):
        residuals, (k,) = cusum.remove_best_break(fit.residuals, fit.design, free)
        free &= np.abs(np.arange(1, n + 1) - k) >= cusum.shortest_segment(n)
        fit = _Fit(joined(fit.design, cusum.step(n, k)), residuals, fit.n_parameters + 2)
        yield fit


def _innovation_variance(residuals: Floats) -> float:
    """Return (1 - r^2) times the sum of squares, for Burg's pooled lag-1 correlation r."""
    earlier, later = residuals[:, :-1], residuals[:, 1:]
    squares = float(np.sum(earlier**2) + np.sum(later**2))
    r = 2 * float(np.sum(earlier * later)) / (squares or 1)
    return max(1 - r**2, ROUNDING) * squares
