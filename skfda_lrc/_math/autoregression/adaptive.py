"""The adaptive estimate: an autoregression and a kernel, averaged."""

from __future__ import annotations

from ..._common import Floats
from ..bandwidth import choose_bandwidth
from ..centred_series import CentredSeries
from ..kernels import KERNELS
from .prewhitening import prewhiten_scalar, prewhiten_vector


def adaptive_estimate(series: CentredSeries) -> Floats:
    """Return the estimate. It is positive semidefinite unless there are gaps.

    After the shared autoregression is removed, a vector autoregression and the
    paper's estimator each account for the dependence that is left. The first tends
    to overshoot and the second to fall short, so their mean is safer than either.
    """
    first = prewhiten_scalar(series)
    both = prewhiten_vector(first)
    kernel = KERNELS["bartlett"]
    # The user chose no bandwidth here, so a warning about it would have no remedy.
    bandwidth, _ = choose_bandwidth("plug-in", first.residuals, kernel, quiet=True)
    by_kernel = first.recolour(first.residuals.kernel_estimate(kernel, bandwidth))
    if both is first:  # Too short or too gappy for the vector autoregression.
        return by_kernel
    by_model = both.recolour(both.residuals.autocovariance(0))
    return (by_kernel + by_model) / 2
