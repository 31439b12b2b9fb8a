"""The variation at the lowest frequencies, as a check of a long-run covariance.

The projections c_j of a series on its slowest cosines are nearly independent, and each has
the covariance C. So if an estimate M of C is right, the mean of nu of the |c_j|^2, over the
trace of M, is about chi-square(d) / d, where d = nu (trace M)^2 / |M|^2.
"""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri

from .._common import Floats
from .centred_series import SLOW_COSINES, CentredSeries
from .norms import norm

#: Tuned on simulated and real series. There are T / 16 cosines, but from 4 to 12.
_CURVES_PER_COSINE = 16
_FEWEST_COSINES = 4
#: Convention. A series needs 16 curves, so that its fourth cosine is still slow.
_FEWEST_CURVES = 16
#: Convention. Each end of the interval is a one-sided 95% bound.
_TAILS = np.array([0.05, 0.95])
#: Convention. Gaps are too regular if a lag below 8 has over 1.5 times the pairs of lag 1.
_NEAR_LAGS = 8
_MORE_PAIRS = 1.5
#: Convention. A line and a parabola are absent if they have under 1% of the variance of a
#: slow cosine. That happens by chance to 1% of uncorrelated scalar series.
_ABSENT = 0.01


def n_slow_cosines(n_periods: int) -> int:
    """Return how many cosines the check uses."""
    return min(max(n_periods // _CURVES_PER_COSINE, _FEWEST_COSINES), SLOW_COSINES)


def cosine_variances(series: CentredSeries, count: int) -> Floats:
    """Return |c_j|^2 for j from 1 to ``count``, as it would be without missing curves."""
    share, excess = _gap_effects(series)
    squares = np.sum(series.cosine_projections(count) ** 2, axis=1)
    if excess:
        squares = squares - excess * series.variance
    return np.asarray(squares / share)


def low_frequency_ratio(
    series: CentredSeries, trace: float, with_noise: Floats
) -> tuple[float, float, float] | None:
    """Return the ratio and its bounds, or None if they have no meaning.

    Args:
        series: The series.
        trace: That of the estimate.
        with_noise: The estimate, before any noise of smoothing was taken out.
    """
    n = series.n_periods
    if series.n_observed < _FEWEST_CURVES or trace <= 0:
        return None
    share, excess = _gap_effects(series)
    if series.observed is not None and not _can_undo_gaps(series):
        return None
    count = n_slow_cosines(n)
    observed = norm(series.cosine_projections(count)) ** 2 / count
    expected = with_noise
    if series.observed is not None:
        expected = share * with_noise + excess * series.ordinary_covariance
    total = float(expected.trace())
    freedom = count * max((total / norm(expected)) ** 2, 1)
    levels = observed * np.append(1, freedom / chdtri(freedom, _TAILS))
    ratio, lower, upper = np.maximum(1 + (levels - total) / (share * trace), 0).tolist()
    return ratio, lower, upper


def is_detrended(series: CentredSeries) -> bool:
    """Tell whether the series lacks a line and a parabola, as after a fitted curved trend.

    Such a fit takes up the lowest frequencies, which then say nothing of the long run. The
    cosine series of the two shapes have the terms 1 / j^2, for odd and for even j.
    """
    if series.n_observed < _FEWEST_CURVES:
        return False
    projections = series.cosine_projections(SLOW_COSINES)
    j = np.arange(1, SLOW_COSINES + 1)
    shapes = np.array([j % 2 == 1, j % 2 == 0]) / j**2
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True)
    return bool(np.mean((shapes @ projections) ** 2) < _ABSENT * np.mean(projections**2))


def _can_undo_gaps(series: CentredSeries) -> bool:
    """Tell whether enough curves are neighbours, and the next lags have no more pairs."""
    pairs = series.pair_counts
    if pairs[1] < series.steady_pair_counts[1]:
        return False
    return bool(pairs[2:_NEAR_LAGS].max() <= _MORE_PAIRS * pairs[1])


def _gap_effects(series: CentredSeries) -> tuple[float, float]:
    """Return q and p - q, for the shares p of curves and q of neighbours that are observed.

    With zeros for absent curves, a projection has the covariance q C + (p - q) gamma_0.
    """
    if series.observed is None:
        return 1.0, 0.0
    neighbours = float(series.pair_counts[1]) / series.longest_lag
    return neighbours, series.n_observed / series.n_periods - neighbours
