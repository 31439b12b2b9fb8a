"""How a statistic gets its null distribution: from the sieve bootstrap, or in the limit."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

import numpy as np

from .._common import (
    MOST_DRAWS,
    ROUNDING,
    Floats,
    RandomStateLike,
    as_generator,
    check_choice,
    check_count,
)
from .._estimators.base import LongRunEstimator
from .._functional.covariance import CovarianceFunction
from .._input.curves import vectors_as_curves
from .._math.autoregression.sieve import Sieve
from .._math.sums.threads import single_threaded
from ._mean_error import MeanError, Memory, check_memory
from ._observed import ObservedCurves
from ._result import TestResult
from ._statistics.cosines import cosine_factor, n_cosines

Method: TypeAlias = Literal["auto", "bootstrap", "asymptotic"]
_Found = TypeVar("_Found")

#: Tuned on the calibration study. Beyond 2,000 curves the asymptotic distribution is as
#: good, and faster.
LONG_SERIES = 2000
#: Convention. The default number of replicates, and of draws from an asymptotic
#: distribution. With these, a level of 1% or 5% is a whole number of draws, and a p-value
#: can fall below 0.001.
_REPLICATES = 1099
_DRAWS = 4999


@dataclass(frozen=True)
class NullDistribution:
    """Decides which estimate studentises a statistic, and where its p-value comes from.

    A procedure hands over its statistic with a way to replicate it and its limit. Only one
    of the two is used.

    Attributes:
        method: ``"bootstrap"``, ``"asymptotic"`` or ``"long memory"``.
        count: The number of bootstrap replicates, or of draws from an asymptotic
            distribution.
        random_state: The user's seed or generator.
        estimator: The user's estimator, or None for the method's own.
        memory: The d that a mean's error allows for, or ``"estimate"``.
        pointwise: Whether the statistic looks at single points, and not at norms.
        most_persistent: The largest AR(1) coefficient that the null hypothesis allows.
    """

    method: str
    count: int
    random_state: RandomStateLike
    estimator: LongRunEstimator | None
    memory: Memory = 0
    pointwise: bool = False
    most_persistent: float | None = None

    @classmethod
    def choose(
        cls,
        sample: ObservedCurves,
        method: Method,
        n_simulations: int | None,
        random_state: RandomStateLike,
        level: float | None = None,
        memory: Memory = 0,
    ) -> NullDistribution:
        """Check the arguments. With a ``level``, the draws must reach its quantile."""
        check_choice("method", method, ("auto", "bootstrap", "asymptotic"))
        check_memory(memory)
        chosen: str = method
        if memory != 0:
            if method == "bootstrap" or not sample.by_default:
                raise ValueError(
                    "Under long memory there is no long-run covariance to estimate or to "
                    "resample from. With memory=, omit estimator= and method=."
                )
            chosen = "long memory"
        elif method == "auto":
            is_short = sample.by_default and len(sample) <= LONG_SERIES
            chosen = "bootstrap" if is_short else "asymptotic"
        least = 1 if level is None else fewest_draws(level)
        if n_simulations is None:
            usual = _REPLICATES if chosen == "bootstrap" else _DRAWS
            n_simulations = usual if least <= usual else min(least, _DRAWS)
        name = "n_simulations" if level is None else "n_simulations, at this level,"
        count = check_count(name, n_simulations, least=least, most=MOST_DRAWS)
        if not isinstance(random_state, np.random.RandomState):
            as_generator(random_state)  # It raises for a bad seed, even if none is needed.
        estimator = None if sample.by_default else sample.estimator
        return cls(chosen, count, random_state, estimator, memory)

    @property
    def _resamples(self) -> bool:
        return self.method == "bootstrap"

    @property
    def is_as_published(self) -> bool:
        """Whether the user's estimator goes into the limit, with none of our safeguards."""
        return self.estimator is not None and not self._resamples

    def either(
        self, bootstrap: Callable[[], _Found], limit: Callable[[], _Found]
    ) -> _Found:
        """Return what the chosen method finds."""
        return bootstrap() if self._resamples else limit()

    def test(
        self,
        hypothesis: str,
        statistic: float,
        covariance: CovarianceFunction,
        replicates: Callable[[], Floats],
        tail: Callable[[], float],
    ) -> TestResult:
        """Return the outcome of a test.

        Args:
            hypothesis: The null hypothesis, in words.
            statistic: Its value in the data.
            covariance: The estimate whose trace studentises it.
            replicates: Gives each replicate's statistic over its own trace.
            tail: Gives the statistic's tail probability in the limit.
        """
        ratio = statistic / covariance.trace()
        pvalue = self.either(lambda: simulated_pvalue(ratio, replicates()), tail)
        return TestResult(statistic, pvalue, hypothesis, self.method, covariance)

    def eigenvalues(self, covariance: CovarianceFunction, residuals: Floats) -> Floats:
        """Return the limit's weights, which are no more persistent than is allowed.

        The cap is (1 + rho) / (1 - rho) times the variance of the eigenvalue's score.
        """
        rho = self.most_persistent
        if rho is None or self.is_as_published:
            return covariance.eigenvalues
        values, vectors = np.linalg.eigh(covariance._operator.matrix)
        squares = np.sum(vectors * (residuals.T @ residuals @ vectors), axis=0)
        caps = squares / len(residuals) * (1 + rho) / (1 - rho)
        return np.asarray(np.minimum(values, caps).clip(0)[::-1])

    def covariance(
        self, sample: ObservedCurves, residuals: Floats | None = None, n_removed: int = 1
    ) -> CovarianceFunction:
        """Estimate from the curves, or from what a fitted mean leaves of them."""
        if self.estimator or not self._resamples:
            return sample.covariance(residuals, n_removed)
        return sample.cosine_covariance(residuals, self.pointwise)

    def mean_error(self, sample: ObservedCurves) -> MeanError:
        """Estimate the distribution of sqrt(T) times the error of the curves' mean."""
        if self.memory == 0:
            return MeanError(self.covariance(sample))
        return MeanError.under(self.memory, sample, self.pointwise)

    def factors(self, residuals: Floats) -> Floats:
        """Return F, for each replicate's estimate F F': coordinates x rank x replicates."""
        if self.estimator is None:
            return cosine_factor(residuals, n_cosines(residuals.shape[1], self.pointwise))
        factors = []
        for rows in residuals.T.astype(float):
            estimate = self.estimator.fit(vectors_as_curves(rows)).covariance_
            values, vectors = np.linalg.eigh(estimate.coefficients)
            factors.append(vectors * np.sqrt(np.maximum(values, 0)))
        return np.stack(factors, axis=-1)

    def traces(self, residuals: Floats) -> Floats:
        """Return each replicate's estimated trace, kept from zero."""
        return np.asarray(np.sum(self.factors(residuals) ** 2, axis=(0, 1)) + ROUNDING**2)

    def replicate(
        self,
        values: Floats,
        design: Floats,
        statistic: Callable[[Floats, Floats], Floats],
        rng: np.random.Generator | None = None,
    ) -> Floats:
        """Return a statistic of series like these but with mean 0, replicates last.

        Args:
            values: The curves.
            design: The orthonormal columns of their mean.
            statistic: Takes a batch of scores, and their loadings.
            rng: A generator to go on with, in place of the user's seed.
        """
        rng = rng or as_generator(self.random_state)
        with single_threaded():  # The matrices are small.
            sieve = Sieve.fit(values, design, rng, self.pointwise)
            if self.most_persistent is not None:
                sieve = sieve.no_more_persistent_than(self.most_persistent)
            batches = sieve.replicates(self.count, rng)
            found = [statistic(batch, sieve.loadings) for batch in batches]
        return np.concatenate(found, axis=-1).astype(float)


def fewest_draws(level: float) -> int:
    """Return how many draws it takes for one to lie at a level's quantile."""
    return max(round(level / (1 - level)), 1)


def simulated_pvalue(statistic: float, draws: Floats) -> float:
    """Return the share of the draws and the statistic itself that are at least as large."""
    return (1 + int(np.sum(draws >= statistic))) / (1 + len(draws))


def block_sums(values: Floats) -> Floats:
    """Return a long series as scaled sums of blocks, which have its long-run covariance."""
    length = math.ceil(len(values) / LONG_SERIES)
    blocks = values[: len(values) // length * length].reshape(-1, length, values.shape[1])
    return np.asarray(blocks.sum(axis=1) / math.sqrt(length))
