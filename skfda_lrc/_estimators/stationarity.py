"""The warning that a series has no long-run covariance to estimate."""

from __future__ import annotations

from .._common import warn
from .._input.curves import Curves
from .._math.sums.chunks import is_chunked
from .._math.trends.persistence import lasting_correlation
from ..exceptions import StationarityWarning


def warn_unless_stationary(curves: Curves) -> None:
    """Warn of a random walk or a strong trend. Dask arrays are spared the extra pass."""
    found = None if is_chunked(curves.series.rows) else lasting_correlation(curves.series)
    if found:
        warn(
            f"The series looks non-stationary: curves {found[0]} periods apart still have "
            f"a correlation of {found[1]:.2f}, so the estimate mostly shows how long the "
            "series is. For a random walk, pass difference(X). For a trend or a cycle, "
            'pass seasonal_decompose(X, periods, trend="moving").resid.',
            StationarityWarning,
        )
