"""The paper's plug-in idea, applied to the whole spectrum.

By Parseval's identity, the squared error integrated over all frequencies is about

    (h / T) V (integral of W^2) + w^2 B / h^(2q),

with V the sum of (trace gamma_l)^2, and B that of |l|^(2q) |gamma_l|^2, over all lags.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..._common import Floats
from ..bandwidth import plug_in_constants
from ..centred_series import CentredSeries
from ..kernels import KERNELS, Kernel, lag_weights
from ..norms import norm
from ..sums.chunks import is_chunked
from .density import FEW_POINTS, MOST_CELLS

#: Convention. As in ``FlatTopRule``, the pilot gives full weight to the lags before a run
#: that is not significant. A run of 7 reaches a weekly lag from lag 0.
_RUN = 7
#: Published (Politis, 2003). A lag of a scalar series is significant if its square is 4
#: log10(T) times that of noise. For curves, we multiply the excess over 1 by |gamma_0| /
#: trace(gamma_0).
_THRESHOLD = 4
#: Numerical. The lags that are examined at first, and the most curves whose inner products
#: are all formed.
_FIRST_LAGS = 32
_MOST_CURVES = 5000


def integrated_plug_in(series: CentredSeries, kernel: Kernel) -> float:
    """Return the bandwidth that minimises the estimated integrated error."""
    order, curvature, square_integral = plug_in_constants(kernel)
    n = series.n_observed
    count = _FIRST_LAGS
    longest = max(math.isqrt(n), _RUN)
    while True:
        squares, traces = _sizes(series, min(count, series.longest_lag))
        last = min(_last_significant(squares, traces, n), longest)
        if max(2 * last, last + _RUN) <= count or count >= series.longest_lag:
            break
        count *= 2
    weights = lag_weights(KERNELS["flat-top"], max(2 * last, n ** (1 / 5)), len(squares))
    lags = np.arange(len(weights))
    spread = float(2 * np.sum((weights * traces[lags]) ** 2) - traces[0] ** 2)
    # Noise adds V / T to each squared norm.
    bias = 2 * (weights * lags**order) ** 2 @ (squares[lags] - spread / n)
    if not bias > 0:
        return 0.0
    power = 2 * order * curvature**2 * bias * n / (spread * square_integral)
    return float(power ** (1 / (2 * order + 1)))


def _sizes(series: CentredSeries, max_lag: int) -> tuple[Floats, Floats]:
    """Return |gamma_l|^2 and trace(gamma_l), for a series scaled to variance 1."""
    n, size = series.rows.shape
    gammas: Iterable[Floats]
    if (
        size > FEW_POINTS
        and n <= min(max_lag * size, _MOST_CURVES)
        and not is_chunked(series.rows)
    ):
        return _sizes_from_products(series, max_lag)
    if (max_lag + 1) * series.rows.shape[1] ** 2 <= MOST_CELLS:
        gammas = series.autocovariances(max_lag)
    else:
        gammas = map(series.autocovariance, range(max_lag + 1))
    norms, traces = np.transpose([(norm(gamma), np.trace(gamma)) for gamma in gammas])
    return (norms / (traces[0] or 1)) ** 2, traces / (traces[0] or 1)


def _sizes_from_products(series: CentredSeries, max_lag: int) -> tuple[Floats, Floats]:
    """Return the same from the inner products G of the curves, which is faster if wide.

    Up to its divisor, |gamma_l|^2 is the sum of G[s, t] G[s + l, t + l].
    """
    values = series.values()
    values /= math.sqrt(np.vdot(values, values)) or 1
    products = values @ values.T
    n = len(products)
    lags = range(max_lag + 1)
    squares = [
        np.einsum("st,st", products[: n - lag, : n - lag], products[lag:, lag:])
        for lag in lags
    ]
    traces = [np.trace(products, lag) for lag in lags]
    divisors = series.divisors(max_lag + 1)
    divisors = divisors / divisors[0]
    return squares * divisors**2, traces * divisors


def _last_significant(squares: Floats, traces: Floats, n: int) -> int:
    """Return the last significant lag before a run of others.

    Dependence up to lag m adds to the noise of later lags, by Bartlett's formula.
    """
    last = 0
    for lag in range(1, len(squares)):
        if lag > last + _RUN:
            break
        noise = (2 * traces[: last + 1] @ traces[: last + 1] - 1) / n
        # The more directions share the variance, the less that noise varies.
        excess = (_THRESHOLD * math.log10(n) - 1) * math.sqrt(squares[0])
        if squares[lag] > noise * (1 + excess) > 0:
            last = lag
    return last
