"""The warning that an estimate is too small for the series' slowest variation."""

from __future__ import annotations

from .._common import warn
from .._functional.covariance import CovarianceFunction
from ..exceptions import AccuracyWarning

#: Tuned on simulated and real series. For a warning, the ratio's lower bound must exceed
#: 1.15. It must also exceed 1 + 22 / T, since the bound is rough in a short series. A
#: series of under 40 curves is not judged.
_MARGIN = 22
_CLEARLY_LARGE = 1.15
_FEWEST_CURVES = 40


def warn_if_too_small(estimate: CovarianceFunction, n_curves: int, advice: str) -> None:
    """Warn if the low-frequency ratio is clearly above 1."""
    bounds = estimate._ratio_bounds
    if bounds is None or n_curves < _FEWEST_CURVES:
        return
    if estimate.bandwidth and estimate.bandwidth >= n_curves - 1:
        return  # The cap on the bandwidth has its own warning.
    if bounds[0] <= max(1 + _MARGIN / n_curves, _CLEARLY_LARGE):
        return
    warn(
        "The estimate is probably too small: the series varies "
        f"{estimate.low_frequency_ratio:.1f} times as much at its lowest frequencies as "
        f"the estimate implies (90% interval {bounds[0]:.1f} to {bounds[1]:.1f}). It has "
        "slow variation that the chosen bandwidth misses. Remove any trend or season with "
        f"seasonal_decompose, or try {advice}. plotting.plot_bandwidth "
        "shows the variance along frequency.",
        AccuracyWarning,
    )
