"""The warning that an estimate does not fit the series' slowest variation."""

from __future__ import annotations

from .._common import warn
from .._functional.covariance import CovarianceFunction
from .._math.centred_series import CentredSeries
from .._math.low_frequencies import is_detrended
from ..exceptions import AccuracyWarning

#: Tuned on simulated and real series. For a warning, the ratio's lower bound must exceed
#: 1.15. It must also exceed 1 + 22 / T, since the bound is rough in a short series. A
#: series of under 40 curves is not judged.
_MARGIN = 22
_CLEARLY_LARGE = 1.15
_FEWEST_CURVES = 40
#: Tuned on the lifelike processes of the tests. For the opposite warning, the ratio's upper
#: bound must be below this.
_CLEARLY_SMALL = 0.8


def warn_unless_plausible(
    estimate: CovarianceFunction, series: CentredSeries, advice: str
) -> None:
    """Warn if the low-frequency ratio is clearly above or below 1."""
    bounds = estimate._ratio_bounds
    n_curves = series.n_observed
    if bounds is None or n_curves < _FEWEST_CURVES:
        return
    if estimate.bandwidth and estimate.bandwidth >= n_curves - 1:
        return  # The cap on the bandwidth has its own warning.
    found = (
        f"the series varies {estimate.low_frequency_ratio:.2f} times as much at its lowest "
        f"frequencies as the estimate implies (90% interval {bounds[0]:.2f} to "
        f"{bounds[1]:.2f})."
    )
    excess = bounds[0] - max(1 + _MARGIN / n_curves, _CLEARLY_LARGE)
    # In differences of noise, the two end values add 2 gamma_0 / T to each slow cosine.
    if excess > 0 and excess > 2 * series.variance / (n_curves * estimate.trace()):
        warn(
            f"The estimate is probably too small: {found} It has slow variation that the "
            "chosen bandwidth misses. Remove any trend or season with seasonal_decompose, "
            f"or try {advice}. If that does not help, measure the memory with "
            'inference.long_memory, and test a mean with memory="estimate".',
            AccuracyWarning,
        )
    elif bounds[1] < _CLEARLY_SMALL and not is_detrended(series):
        warn(
            f"The estimate is probably too large: {found} The kernel has let in variation "
            "that cancels in the long run, such as a cycle, or the noise in differences of "
            f"noisy curves. Remove any cycle with seasonal_decompose, or try {advice}. "
            "But if a trend or a long cycle has been removed, that alone lowers the ratio, "
            "and the estimate may well be right or too small.",
            AccuracyWarning,
        )
