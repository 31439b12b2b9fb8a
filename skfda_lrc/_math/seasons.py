"""Least squares on a trend and on cycles."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.interpolate import BSpline

from .._common import ROUNDING, SLACK, TINY, Floats, Integers, check_number
from .least_squares import polynomials

#: Convention. A period of up to 60 curves may have any shape. A longer one has 4 harmonics.
_LONGEST_FREE = 60
_HARMONICS = 4
_CUBIC = 3
#: Numerical. This penalty on a spline's steps decides only where no curve was observed.
_GAP_PENALTY = 1e-9
#: Tuned on series with long gaps. A combination of the terms is hidden by the gaps if its
#: mean square over the observed curves is under 5% of that over all curves.
_HIDDEN = 0.05


def check_period(period: object, n_periods: int) -> float:
    """Return a period that the series holds twice, or raise."""
    length = check_number("A period", period)
    if length < 2 - SLACK:
        raise ValueError(f"A period counts curves, and must be 2 or more; got {period!r}.")
    if 2 * math.floor(length) > n_periods:
        raise ValueError(
            f"A period of {length:g} is too long for {n_periods} curves, which must hold "
            "it twice. Leave it out: a forecaster follows a slow season, and so does "
            'trend="moving" in seasonal_decompose. If the curves cover several years at '
            "irregular dates, regress them on the season with inference.LongRunRegression."
        )
    return length


def check_periods(periods: float | Sequence[float], n_periods: int) -> list[float]:
    """Check one period, or several."""
    return [check_period(period, n_periods) for period in np.ravel(periods).tolist()]


def harmonics(period: float, most: int | None = None) -> Floats:
    """Return a period's frequencies, 2 pi k / period, up to pi."""
    count = math.floor(period / 2 + SLACK)
    most = most or (count if period <= _LONGEST_FREE else _HARMONICS)
    return 2 * np.pi * np.arange(1, min(count, most) + 1) / period


def fourier_terms(times: Floats | Integers, frequencies: Floats) -> Floats:
    """Return a cosine and a sine for each frequency, as columns. At pi the sine is zero."""
    angles = np.outer(times, frequencies)
    return np.hstack([np.cos(angles), np.sin(angles[:, frequencies < np.pi - SLACK])])


def polynomial_trend(n_periods: int, degree: int) -> Floats:
    """Return columns with a mean square of 1 that span the polynomials in time."""
    return polynomials(np.arange(n_periods), degree) * math.sqrt(n_periods)


def moving_trend(n_periods: int, window: float) -> scipy.sparse.sparray:
    """Return cubic B-splines in time, with knots at least a window apart."""
    edges = np.linspace(0, n_periods - 1, max(int(n_periods / window), 1) + 1)
    times = np.arange(n_periods, dtype=float)
    return BSpline.design_matrix(times, np.pad(edges, _CUBIC, "edge"), _CUBIC)


def decompose(rows: Floats, trend: Floats, season: Floats) -> tuple[Floats, Floats]:
    """Fit each column where it is not NaN; return the trend, and the cycles' amplitudes."""
    size = trend.shape[1]
    is_spline = scipy.sparse.issparse(trend)
    if is_spline:
        design = scipy.sparse.hstack([trend, season], "csr")
    else:
        design = np.hstack([trend, season])
    # Where gaps hide a shape, least squares would swing. Then each step of a spline, and
    # each amplitude, gets the penalty of one curve. A polynomial is left to extrapolate.
    prior = np.eye(design.shape[1])
    steps = np.diff(np.eye(size), axis=0)
    prior[:size, :size] = steps.T @ steps if is_spline else 0
    n_trend_shapes = size if is_spline else 1
    shapes = np.eye(len(prior))[:, np.r_[:n_trend_shapes, size : len(prior)]]
    squares, axes = np.linalg.eigh(shapes.T @ (design.T @ design) @ shapes)
    distinct = squares > ROUNDING * squares[-1]
    shapes = shapes @ axes[:, distinct] / np.sqrt(squares[distinct])
    present = ~np.isnan(rows)
    fits = np.full((design.shape[1], rows.shape[1]), np.nan)
    levels = np.zeros(rows.shape[1])
    # Columns with the same gaps share one fit.
    patterns: dict[bytes, list[int]] = {}
    for index, column in enumerate(np.packbits(present, axis=0).T):
        patterns.setdefault(column.tobytes(), []).append(index)
    for columns in patterns.values():
        seen = np.flatnonzero(present[:, columns[0]])
        if len(seen):
            values = rows[np.ix_(seen, np.array(columns))]
            part = design[seen]
            levels[columns] = values.mean(axis=0)
            gram = part.T @ part
            shares = np.linalg.eigvalsh(shapes.T @ gram @ shapes) * len(rows) / len(seen)
            # A shape that the gaps hide wholly, such as a weekend's, does no harm.
            is_hidden = ((shares > ROUNDING) & (shares < _HIDDEN)).any()
            light = _GAP_PENALTY if is_spline else 0
            penalty = prior * (1 if is_hidden else light)
            inverse = scipy.linalg.pinvh(gram + penalty, rtol=ROUNDING)
            fits[:, columns] = inverse @ (part.T @ (values - levels[columns]))
    return levels + trend @ fits[:size], fits[size:]


def first_turns(
    periods: Sequence[float], frequencies: Floats, amplitudes: Floats
) -> dict[float, Floats]:
    """Return each cycle's first turn. A shared harmonic goes to the shortest period."""
    own = np.append(frequencies, frequencies[frequencies < np.pi - SLACK])
    turns = {}
    free = np.ones(len(own), dtype=bool)
    for period in sorted(set(periods)):
        multiples = own * period / (2 * np.pi)
        taken = free & (np.abs(multiples - multiples.round()) < SLACK)
        terms = fourier_terms(np.arange(math.floor(period), dtype=float), frequencies)
        turns[period] = terms[:, taken] @ amplitudes[taken]
        free = free & ~taken
    return turns


def wiener_factors(
    cycles: Floats, residuals: Floats, times: Integers, frequencies: Floats
) -> Floats:
    """Return 1 - noise / power for each column of ``fourier_terms``, and at least 0.

    The power is the fitted cycles' periodogram at its frequency, and the noise that of the
    residuals at the two frequencies beside it. So a harmonic that is only dependence fades.
    """

    def periodogram(rows: Floats, shift: float) -> Floats:
        angles = np.outer(frequencies + shift, times)
        squares = (np.cos(angles) @ rows) ** 2 + (np.sin(angles) @ rows) ** 2
        return np.asarray(np.sum(squares, axis=1))

    step = 2 * np.pi / (times[-1] + 1)
    noise = (periodogram(residuals, step) + periodogram(residuals, -step)) / 2
    power = periodogram(cycles, 0)
    factors = np.maximum(power - noise, 0) / (power + TINY)
    return np.append(factors, factors[frequencies < np.pi - SLACK])
