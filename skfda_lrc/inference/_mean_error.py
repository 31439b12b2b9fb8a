"""The distribution of sqrt(T) times the error of a mean, with or without long memory.

Under long memory we follow Müller and Watson (2016). The mean and the slowest cosine
projections c_j of fractional noise are nearly independent, with known variances v_j(d). So
v_0 times the mean of c_j c_j' / v_j estimates the covariance of the error. An unknown d is
averaged over, with its posterior given the c_j.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from scipy import stats
from scipy.optimize import brentq
from scipy.special import softmax

from .._common import ROUNDING, TINY, Floats, is_number, warn
from .._functional.covariance import CovarianceFunction
from .._math.memory import fractional_variances
from .._math.norms import norm
from .._math.sums.cosines import project_on_cosines
from ..exceptions import AccuracyWarning, StationarityWarning
from ._distributions import chi_square
from ._observed import ObservedCurves, checked_positive
from ._statistics.cosines import n_cosines

Memory: TypeAlias = float | Literal["estimate"]

#: Numerical. The values of d: zero, and the middles of 20 equal parts of 0 to 0.5.
_MEMORIES = np.append(0, np.arange(0.0125, 0.5, 0.025))
#: The next three are tuned on Gaussian ARFIMA curves, for the most power with a level under
#: 10% at d = 0.3. The prior gives 45% to d = 0, and spreads the rest evenly.
_PRIOR = np.append(0.45, np.full(len(_MEMORIES) - 1, 0.55 / (len(_MEMORIES) - 1)))
#: There are T^0.65 cosines, and at most 60.
_EXPONENT = 0.65
_MOST_COSINES = 60
#: Convention. A d of 0.5 is ruled out by a one-sided likelihood ratio test at 5%.
_RULED_OUT = stats.chi2.isf(0.1, 1) / 2
#: Convention. A given d is contradicted by such a test at 1%.
_CONTRADICTED = stats.chi2.isf(0.02, 1) / 2
#: Numerical. No critical value lies beyond this.
_FAR = 1e12


def check_memory(memory: Memory) -> None:
    """Raise unless this is ``"estimate"`` or the d of a stationary series."""
    if not (0 <= float(memory) < 0.5 if is_number(memory) else str(memory) == "estimate"):
        raise ValueError(
            f'memory must be "estimate", or a number from 0 to below 0.5; got {memory!r}. '
            "From 0.5 on a series has no mean, so test difference(X). For a negative d, "
            "leave memory at 0, which is cautious."
        )


@dataclass(frozen=True)
class MeanError:
    """A normal error, whose covariance is one of some multiples of an estimate.

    Attributes:
        covariance: The estimate.
        freedom: Its degrees of freedom. They are infinite for the usual limit.
        dimension: How many equal components it is like: trace^2 / squared norm.
        multiples: The multiple for each d.
        weights: Their probabilities.
    """

    covariance: CovarianceFunction
    freedom: float = math.inf
    dimension: float = 1.0
    multiples: Floats = field(default_factory=lambda: np.ones(1))
    weights: Floats = field(default_factory=lambda: np.ones(1))

    @classmethod
    def under(cls, memory: Memory, sample: ObservedCurves, pointwise: bool) -> MeanError:
        """Estimate the error of a series with long memory."""
        n = len(sample)
        if memory == "estimate":
            memories = _MEMORIES
            prior = _PRIOR
            count = min(round(n**_EXPONENT), _MOST_COSINES)
        else:
            # The larger values have no weight. They only check the given one.
            memories = np.append(memory, _MEMORIES[memory < _MEMORIES])
            prior = np.eye(len(memories))[0]
            count = n_cosines(n, pointwise)
        projections = project_on_cosines(sample.values, count)
        variances = fractional_variances(sample.times, count, memories)
        ratios = variances[:, :1] / variances[:, 1:]
        traces = ratios @ np.sum(projections**2, axis=1) / count + TINY
        # The log likelihood of d, for each dimension, with the scale profiled out.
        fits = (np.log(ratios).sum(axis=1) - count * np.log(traces)) / 2
        best = np.where(prior > 0, fits, -np.inf).argmax()
        dimension = _dimension(projections * np.sqrt(ratios[best, :, np.newaxis]))
        weights = softmax(
            np.where(prior > 0, dimension * fits + np.log(prior + TINY), -np.inf)
        )
        median = np.searchsorted(weights.cumsum(), 0.5)
        factor = projections * np.sqrt(ratios[median, :, np.newaxis] / count)
        method = f"estimate from {count} cosines, for d = {memories[median]:.2g}"
        estimate = sample.curves.covariance(factor.T @ factor, method=method).nearest_psd()
        checked_positive(estimate, sample.values)
        if memory == "estimate" and dimension * (fits.max() - fits[-1]) < _RULED_OUT:
            _warn_of_no_mean()
        if dimension * (fits.max() - fits[best]) > _CONTRADICTED:
            warn(
                f"The series shows a longer memory than d = {memory}, so the p-value is "
                'too small, or the band too narrow. Pass memory="estimate".',
                AccuracyWarning,
            )
        return cls(estimate, count, dimension, traces / traces[median], weights)

    def pooled(self, other: MeanError, share: float) -> MeanError:
        """Return that of a sum of independent errors, whose variances have these shares."""
        covariance = share * self.covariance + (1 - share) * other.covariance
        covariance.method = "weighted mean of the two series' estimates"
        if math.isinf(self.freedom):
            return MeanError(covariance)
        own = share * self.covariance.trace() / covariance.trace()
        return MeanError(
            covariance,
            1 / (own**2 / self.freedom + (1 - own) ** 2 / other.freedom),  # Welch's rule.
            min(self.dimension, other.dimension),
            np.add.outer(own * self.multiples, (1 - own) * other.multiples).ravel(),
            np.outer(self.weights, other.weights).ravel(),
        )

    def tail(self, squared_norm: float) -> float:
        """Return the probability of an error with a larger squared norm."""
        if math.isinf(self.freedom):
            return chi_square.tail(squared_norm, self.covariance.eigenvalues)
        ratios = squared_norm / (self.covariance.trace() * self.multiples)
        tails = stats.f.sf(ratios, self.dimension, self.dimension * self.freedom)
        return min(float(self.weights @ tails), 1.0)

    def critical_value(self, tail: Callable[[Floats], Floats], level: float) -> float:
        """Return a quantile of a studentised error, given its tail for a known d."""

        def excess(value: float) -> float:
            return float(self.weights @ tail(value / np.sqrt(self.multiples))) - (1 - level)

        return float(brentq(excess, 0, _FAR, maxiter=1000))


def _dimension(rows: Floats) -> float:
    """Estimate trace^2 / squared norm of the rows' covariance, from pairs of rows.

    A row's product with itself is left out of both, since it would bias them.
    """
    products = rows @ rows.T / (norm(rows) ** 2 + TINY)
    own = np.sum(products.diagonal() ** 2)
    return float(
        np.clip((1 - own) / (np.sum(products**2) - own + ROUNDING), 1, rows.shape[1])
    )


def _warn_of_no_mean() -> None:
    warn(
        "The memory d of the series may be 0.5 or more. It is then not stationary, and "
        "there may be no mean to test, so a small p-value or a narrow band cannot be "
        "trusted. Look at long_memory(X).plot(). Remove any trend or cycle with "
        "seasonal_decompose, or for a random walk pass difference(X).",
        StationarityWarning,
    )
