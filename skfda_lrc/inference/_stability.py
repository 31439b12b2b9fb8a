"""What the tests of a stable mean share: the noise, apart from the changes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._common import Floats
from .._functional.covariance import CovarianceFunction
from .._math.least_squares import joined, polynomials, residuals_of
from ._null import NullDistribution
from ._observed import ObservedCurves
from ._statistics import cusum
from ._statistics.evident_changes import with_evident_changes


@dataclass(frozen=True)
class StabilityNull:
    """A series' noise, under a mean that may change.

    Changes of the mean that an information criterion selects are always taken out; see
    ``evident_changes``. Any others stay in the series that the bootstrap is fitted to.
    Under the null hypothesis they are dependence, and without them the test would reject
    too often.

    Attributes:
        sample: The curves.
        null: Decides the estimate and the replicates.
        mean: The orthonormal columns of the null hypothesis' mean, and of evident changes.
        with_trend: Those and a linear trend, if that and the best break are taken out of
            the covariance, so that a change does not hide itself by inflating it.
        covariance: The estimate that studentises the statistic.
    """

    sample: ObservedCurves
    null: NullDistribution
    mean: Floats
    with_trend: Floats | None
    covariance: CovarianceFunction

    @classmethod
    def of(
        cls,
        sample: ObservedCurves,
        null: NullDistribution,
        trend: bool = False,
        breaks: Sequence[int] = (),
        detrend: bool = True,
    ) -> StabilityNull:
        """Estimate the noise, under a null hypothesis with a trend or some breaks."""
        values = sample.values
        line = polynomials(sample.times, 1)
        if null.is_as_published:
            mean = line[:, : 1 + trend]
            left = residuals_of(values, mean) if trend else values
            return cls(sample, null, mean, None, sample.covariance(left, mean.shape[1]))
        mean = with_evident_changes(values, sample.times, line[:, : 1 + trend])
        mean = joined(mean, *(cusum.step(len(values), k) for k in breaks))
        design = joined(mean, line[:, 1]) if detrend else None
        batch = values.T[..., np.newaxis]  # The series as a batch of one replicate.
        residuals = _noise(batch, mean, design)[..., 0].T.copy()
        n_removed = mean.shape[1] if design is None else design.shape[1] + 1
        covariance = null.covariance(sample, residuals, n_removed)
        return cls(sample, null, mean, design, covariance)

    def draws(self, statistic: Callable[[Floats], Floats]) -> Floats:
        """Return a statistic's replicates: its ratios to the trace, times our trace."""
        return self.ratios(statistic) * self.covariance.trace()

    def ratios(self, statistic: Callable[[Floats], Floats]) -> Floats:
        """Return each replicate's statistic over its own trace."""

        def studentised(batch: Floats, loadings: Floats) -> Floats:
            traces = self.null.traces(_noise(batch, self.mean, self.with_trend))
            return statistic(batch) / traces

        return self.null.replicate(self.sample.values, self.mean, studentised)


def _noise(batch: Floats, mean: Floats, with_trend: Floats | None) -> Floats:
    if with_trend is None:
        return residuals_of(batch, mean)
    return cusum.remove_best_break(residuals_of(batch, with_trend), with_trend)[0]
