"""The adaptive estimate: an autoregression and a kernel, averaged."""

from __future__ import annotations

from .._common import Floats
from .bandwidth import PlugIn
from .kernels import KERNELS
from .prewhitening import remove_rest, remove_shared
from .series import Series


def adaptive_estimate(series: Series) -> Floats:
    """Return the estimate. It is positive semidefinite unless there are gaps.

    After the shared autoregression is removed, a vector autoregression and the
    paper's estimator each account for the dependence that is left. The first tends
    to overshoot and the second to fall short, so their mean is safer than either.
    """
    shared = remove_shared(series)
    full, kernel = remove_rest(shared), KERNELS["bartlett"]
    bandwidth, _ = PlugIn()._choose(shared.residuals, kernel)
    bandwidth = min(bandwidth, shared.residuals.n_periods - 1.0)
    by_kernel = shared.recolour(shared.residuals.kernel_estimate(kernel, bandwidth))
    if full is shared:  # Too short or too gappy for the vector autoregression.
        return by_kernel
    by_model = full.recolour(full.residuals.autocovariance(0))
    return (by_kernel + by_model) / 2
