"""A centred series of vectors, and its second moments."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import scipy.signal

from .._common import Flags, Floats, Integers, list_items, warn
from ..exceptions import MissingDataWarning
from .kernels import KERNELS, Kernel, lag_weights
from .norms import apply_gram_factor, norm
from .sums.blocks import Rows
from .sums.centring import Centring, column_sums
from .sums.chunks import is_chunked, refuse_chunked, sum_over_rows
from .sums.cosines import slow_cosines
from .sums.lag_products import lag_products
from .sums.lag_sums import lag_sum_task, lagged_product
from .sums.moving_sums import bartlett_sum, suits_moving_sums
from .sums.segments import (
    MOST_SEGMENTS,
    Segments,
    cosine_sums,
    cosine_sums_of_ones,
    segment_weights,
)
from .sums.threads import single_threaded

#: Numerical. The first 8 rows tell the curves' scale.
_ROWS_FOR_SCALE = 8
#: Numerical. A column that varies by under 0.1% of its mean loses digits when centred.
_FAR_FROM_ZERO = 1e-3
#: The most cosines that an estimate is checked against.
SLOW_COSINES = 12
#: Convention. A lag needs a tenth of the pairs that the observed curves could have.
_FEWEST_PAIRS = 0.1
#: Numerical. With so few lags and multiplications, a product for each lag beats filtering.
_FEW_LAGS = 16
_LITTLE_WORK = 4e6


@dataclass(frozen=True)
class CentredSeries:
    """Rows of coefficients, oldest first, seen in orthonormal coordinates.

    Every result is in coordinates whose Euclidean geometry is that of L2, so
    no caller needs the Gram matrix G, and none can depend on the basis.

    Attributes:
        rows: The T x K coefficients as they came. They are never written to.
        centring: What to take from each row.
        gram_factor: F with G = F F', or None if the rows are orthonormal coordinates.
        observed: Which rows are present, or None if all are.
        typical_size: The largest deviation from the mean in the first few rows.
        n_removed: How many terms were fitted to the mean: 2 after a trend.
        raw_sums: The sums with slow cosines, if the pass that found the mean gave them.
    """

    rows: Rows
    centring: Centring
    gram_factor: Floats | None = None
    observed: Flags | None = None
    typical_size: float = 0.0
    n_removed: int = 1
    raw_sums: Floats | None = None

    @classmethod
    def from_rows(
        cls,
        rows: Rows,
        gram_factor: Floats | None = None,
        observed: Flags | None = None,
        segments: Segments | None = None,
    ) -> CentredSeries:
        """Find the mean. It is not finite if any observed cell is not."""
        has_gaps = observed is not None
        count = len(rows) if observed is None else int(observed.sum())
        fill = Centring(np.zeros(rows.shape[1]), has_gaps=True) if has_gaps else None
        with np.errstate(invalid="ignore", over="ignore"):
            raw_sums = cosine_sums(rows, SLOW_COSINES) if is_chunked(rows) else None
            if segments is not None:
                raw_sums = segment_weights(SLOW_COSINES, len(rows)) @ segments.sums
            if raw_sums is None:
                mean = sum_over_rows(rows, partial(column_sums, centring=fill)) / count
            else:
                mean = raw_sums[0] / count
            centring = Centring(mean, has_gaps=has_gaps)
            first = 0 if observed is None else int(observed.argmax())
            first_rows = np.asarray(rows[first : first + _ROWS_FOR_SCALE])
            spread = np.abs(centring(first_rows)).max(axis=0)
        # Far from zero the mean's own rounding shows. A second pass finds it,
        # and makes a constant column exactly zero.
        if (spread < _FAR_FROM_ZERO * np.abs(mean)).any():
            left = sum_over_rows(rows, partial(column_sums, centring=centring))
            centring = replace(centring, remainder=left / count)
            raw_sums = raw_sums if is_chunked(rows) else None
        return cls(rows, centring, gram_factor, observed, float(spread.max()), 1, raw_sums)

    @classmethod
    def from_centred(cls, values: Floats, observed: Flags | None = None) -> CentredSeries:
        """Wrap orthonormal coordinates that are centred, and zero where absent."""
        return cls(values, Centring(np.zeros(values.shape[1])), None, observed)

    @property
    def n_periods(self) -> int:
        """The number of rows, absent ones included."""
        return len(self.rows)

    @property
    def n_observed(self) -> int:
        """The number of rows that are present."""
        return self.n_periods if self.observed is None else int(self.observed.sum())

    @property
    def longest_lag(self) -> int:
        """T - 1, for T periods."""
        return self.n_periods - 1

    @property
    def mean(self) -> Floats:
        """The mean row."""
        mean = self.centring.mean
        remainder = self.centring.remainder
        return mean.copy() if remainder is None else mean + remainder

    @cached_property
    def pair_counts(self) -> Floats:
        """The number of observed pairs at each lag."""
        if self.observed is None:
            return np.arange(self.n_periods, 0.0, -1)
        present = self.observed.astype(float)
        counts = scipy.signal.correlate(present, present)[self.longest_lag :]
        return np.asarray(np.rint(counts))

    @cached_property
    def steady_pair_counts(self) -> Floats:
        """The pair counts, raised to a tenth of those of as many curves without gaps.

        The mean of a few products would swamp the other lags. This shrinks it towards zero.
        """
        taper = 1 - np.arange(self.n_periods) / self.n_periods
        fewest = np.maximum(_FEWEST_PAIRS * self.n_observed * taper, 1)
        return np.maximum(self.pair_counts, fewest)

    def cosine_projections(self, count: int) -> Floats:
        """Return the projections on the slowest cosines; for Dask, on at most 12."""
        n = self.n_periods
        known = self.raw_sums if count <= SLOW_COSINES or is_chunked(self.rows) else None
        if known is None and n <= MOST_SEGMENTS:
            return slow_cosines(count, n) @ self._values_and_products[0]
        is_plain = not self.centring.has_gaps and self.centring.remainder is None
        if known is None and not is_plain:
            sums = cosine_sums(self.rows, count, self.centring)
        else:  # Centring the sums is as good, and spares a copy of each block.
            sums = cosine_sums(self.rows, count) if known is None else known
            sums = sums - np.outer(cosine_sums_of_ones(len(sums) - 1, n), self.mean)
        return apply_gram_factor(sums[1 : count + 1], self.gram_factor)

    @cached_property
    def ordinary_covariance(self) -> Floats:
        """The autocovariance at lag 0."""
        return self.autocovariance(0)

    @property
    def variance(self) -> float:
        """Its trace."""
        return float(np.trace(self.ordinary_covariance))

    def values(self) -> Floats:
        """Return a centred copy of all the rows, with absent rows as zeros."""
        values = self.centring(self.rows)
        if self.gram_factor is None or self.gram_factor.ndim == 2:
            return apply_gram_factor(values, self.gram_factor)
        values *= self.gram_factor  # In place, since the rows may be many.
        return values

    def autocovariance(self, lag: int) -> Floats:
        """Return gamma_l, the sum of x_t x_{t+l}' over T, for l from 0 to T - 1."""
        task = partial(lagged_product, lag=lag, centring=self.centring)
        product = sum_over_rows(self.rows, task, lag)
        return self._orthonormal(product * self.divisors(lag + 1)[lag])

    def autocovariances(self, max_lag: int) -> Floats:
        """Return gamma_0, ..., gamma_max_lag, from one pass over the rows."""
        task = partial(lag_products, max_lag=max_lag, centring=self.centring)
        if is_chunked(self.rows):
            products = sum_over_rows(self.rows, task, max_lag)
        else:
            with single_threaded():  # The matrices are small.
                products = task(self.rows, self.n_periods)
        for product, divisor in zip(products, self.divisors(max_lag + 1), strict=True):
            product[:] = self._orthonormal(product * divisor)
        return products

    def autocorrelation(self, lag: int) -> float:
        """Return |gamma_l| / trace(gamma_0), which is 0 for a constant series."""
        return norm(self.autocovariance(lag)) / (self.variance or 1.0)

    def lag_sums(self, weights: Floats) -> list[Floats]:
        """Return the sum of w_|l| gamma_l over all lags, for each row of weights."""
        n_lags = weights.shape[1]
        one_sided = weights * self.divisors(n_lags)
        one_sided[:, 0] /= 2
        n_rows, size = self.rows.shape
        is_small = n_lags <= _FEW_LAGS and n_lags * n_rows * size**2 <= _LITTLE_WORK
        if is_small and not is_chunked(self.rows):
            products = [self._lag_product(lag) for lag in range(n_lags)]
            sums = (one_sided @ np.reshape(products, (n_lags, -1))).reshape(-1, size, size)
            return list(sums + sums.mT)
        task = lag_sum_task(one_sided, self.centring)
        halves = map(self._orthonormal, sum_over_rows(self.rows, task, n_lags - 1))
        return [half + half.T for half in halves]

    def _lag_product(self, lag: int) -> Floats:
        """Return the sum of x_t x_{t+l}'. The pilot and the final estimate share these."""
        values, known = self._values_and_products
        if lag not in known:
            known[lag] = np.dot(values[: len(values) - lag].T, values[lag:])
        return known[lag]

    @cached_property
    def _values_and_products(self) -> tuple[Floats, dict[int, Floats]]:
        return self.values(), {}

    def kernel_weights(self, kernel: Kernel, bandwidth: float) -> Floats:
        """Return the weights of this series' lags."""
        if bandwidth and kernel.support == np.inf:
            refuse_chunked(
                self.rows,
                f"The {kernel} kernel weights every lag and",
                "Choose a bounded kernel, such as 'parzen'. ",
            )
        return lag_weights(kernel, bandwidth, self.n_periods)

    def kernel_estimate(self, kernel: Kernel, bandwidth: float) -> Floats:
        """Return the sum of W(l / h) gamma_l over all lags.

        The routes in ``sums`` are fast ways to this plain sum:

        >>> series = CentredSeries.from_rows(np.random.default_rng(0).random((50, 3)))
        >>> W, h = KERNELS["bartlett"], 20.5
        >>> total = series.autocovariance(0)
        >>> for lag in range(1, 50):
        ...     gamma = series.autocovariance(lag)
        ...     total += W(lag / h) * (gamma + gamma.T)
        >>> np.allclose(series.kernel_estimate(W, h), total)
        True
        """
        plain_bartlett = kernel == KERNELS["bartlett"] and self.observed is None
        if plain_bartlett and suits_moving_sums(bandwidth, *self.rows.shape):
            task = partial(bartlett_sum, h=bandwidth, centring=self.centring)
            total = self._orthonormal(sum_over_rows(self.rows, task, int(bandwidth)))
            return (total + total.T) / (2 * self.n_periods)
        weights = self.kernel_weights(kernel, bandwidth)
        self.check_pairs(bandwidth, len(weights))
        return self.lag_sums(weights[np.newaxis])[0]

    def check_pairs(self, bandwidth: float, n_lags: int) -> None:
        """Warn if gaps leave few pairs of curves, or none, at a lag that has weight."""
        if self.observed is None:
            return
        # Near the series' end a lag has few pairs even when none is missing.
        near = min(int(bandwidth) + 2, n_lags, self.n_periods // 2)
        unseen = np.flatnonzero(self.pair_counts[:near] == 0).tolist()
        if unseen:
            warn(
                f"No two observed curves are {list_items(unseen)} periods apart, so "
                "those lags count as uncorrelated. If the gaps are regular, drop them.",
                MissingDataWarning,
            )
        else:
            self.check_few_pairs(np.arange(near))

    def check_few_pairs(self, lags: Integers) -> None:
        """Warn if any of these lags has so few pairs that it is shrunk."""
        few = lags[self.pair_counts[lags] < self.steady_pair_counts[lags]]
        if len(few):
            warn(
                f"Few observed curves are {list_items(few.tolist())} periods apart: "
                f"{self.pair_counts[few[0]]:.0f} pair(s) at lag {few[0]}, of "
                f"{self.n_observed:,} curves. Such a lag is shrunk towards zero, so that "
                "it cannot swamp the estimate. If the gaps are regular, drop them.",
                MissingDataWarning,
            )

    def divisors(self, n_lags: int) -> Floats:
        """Return the factors that turn sums of products into autocovariances."""
        if self.observed is None:
            return np.full(n_lags, 1 / self.n_periods)
        counts = self.pair_counts[:n_lags]
        taper = 1 - np.arange(n_lags) / self.n_periods
        return np.where(counts > 0, taper / self.steady_pair_counts[:n_lags], 0.0)

    def _orthonormal(self, matrix: Floats) -> Floats:
        """Return F' M F."""
        half = apply_gram_factor(matrix.T, self.gram_factor).T
        return apply_gram_factor(half, self.gram_factor)
