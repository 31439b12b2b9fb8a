"""The warning that a series has no long-run covariance to estimate."""

from __future__ import annotations

import math

import numpy as np

from .._common import warn
from .._input.curves import Curves
from .._math.centred_series import CentredSeries
from .._math.norms import apply_gram_factor
from .._math.sums.chunks import is_chunked
from ..exceptions import StationarityWarning

#: Tuned on walks and FAR(0.7). The lag is T / 20, from 4 to 10; beyond that, T / 40. Fewer
#: than 40 curves are not judged.
_SHORT_PARTS = 20
_LAG_LIMITS = (4, 10)
_LONG_PARTS = 40
_FEWEST_CURVES = 40
#: Tuned on the same. At that lag a random walk or a trend keeps more correlation than this.
_THRESHOLD = 0.6
#: Numerical. The correlation is estimated from at most 96 pairs of curves, which is fast.
_PAIRS = 96
_FEWEST_PAIRS = 10
#: Multiples of this spread the pairs evenly, and never in step with a cycle.
_GOLDEN = (math.sqrt(5) - 1) / 2
_PLACES = np.arange(_PAIRS) * _GOLDEN % 1


def warn_unless_stationary(curves: Curves) -> bool:
    """Warn of a random walk or a strong trend, and tell if so. Dask arrays are skipped."""
    found = None if is_chunked(curves.series.rows) else lasting_correlation(curves.series)
    if found:
        lag, correlation = found
        warn(
            f"The series looks non-stationary: curves {lag} periods apart still have "
            f"a correlation of {correlation:.2f}, so a long-run covariance may not exist, "
            "and the estimate would then grow with the length of the series. For a random "
            "walk, pass difference(X). For a trend or a cycle, "
            'pass seasonal_decompose(X, periods, trend="moving").resid.',
            StationarityWarning,
        )
    return bool(found)


def lasting_correlation(series: CentredSeries) -> tuple[int, float] | None:
    """Return a long lag l and 1 - E|X_{t+l} - X_t|^2 / (2 variance), if too high."""
    n = series.n_periods
    if n < _FEWEST_CURVES:
        return None
    short_lag = int(np.clip(n // _SHORT_PARTS, *_LAG_LIMITS))
    lag = max(n // _LONG_PARTS, short_lag)
    starts = np.arange(n - lag)
    if series.observed is not None:
        starts = starts[series.observed[:-lag] & series.observed[lag:]]
    if len(starts) < _FEWEST_PAIRS:
        return None
    if len(starts) > _PAIRS:
        starts = starts[(_PLACES * len(starts)).astype(int)]
    rows = series.centring(series.rows[np.concatenate([starts, starts + lag])])
    rows = apply_gram_factor(rows, series.gram_factor)
    # The variance is about these rows' own mean, which an outlier elsewhere cannot move.
    rows = rows - rows[:1]
    total = rows.sum(axis=0)
    steps = rows[len(starts) :] - rows[: len(starts)]
    squares = float(np.vdot(rows, rows) - total @ total / len(rows))
    correlation = 1 - float(np.vdot(steps, steps)) / squares if squares else 0.0
    return (lag, correlation) if correlation > _THRESHOLD else None
