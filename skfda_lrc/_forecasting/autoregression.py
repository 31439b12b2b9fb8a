"""The default forecast: an average of autoregressions about several local levels.

For a level m_t, the departure e_t = x_t - m_{t-1} is regressed on the level's age, and on
the signals of earlier departures: their end values and leading scores. The age is t less
the mean time of the curves in the level, so its coefficient is the slope of a trend.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._common import ROUNDING, Flags, Floats, Integers
from .._math.autoregression.histories import affordable_order
from .._math.least_squares import principal_axes
from .._math.norms import norm
from .._storage import Stored
from .averaging import NestedRidge, jackknife_weights
from .levels import discounted_counts, running_means, volatility

#: All are tuned on the forecast benchmark. The levels: the mean, exponential smoothing over
#: 10 and 2.5 curves, and the last curve.
_DISCOUNTS = 1.0, 0.9, 0.6, 0.0
#: Lags 1 and 2 bring 6 scores, and later lags 3. The smallest model has 2.
_SCORES, _LATER_SCORES, _FIRST_SCORES = 6, 3, 2
#: Lags reach a week and a day, and at most T / 12.
_LONGEST_LAG, _CURVES_PER_LAG = 8, 12
#: A stated period of up to 60 curves is a lag too, if the series holds it four times.
_LONGEST_SEASONAL_LAG, _CYCLES_FOR_A_LAG = 60, 4
#: The ridge penalties at lag 1 and later, for signals whose largest step has variance 1.
_FIRST_PENALTY, _LATER_PENALTY = 1.0, 4.0


@dataclass(frozen=True, eq=False)
class Regressors(Stored):
    """What the regressions know of the past.

    Attributes:
        readout: Turns a departure into signals: its end values, and then its scores.
        lags: The lag of each regressor.
        signals: And its signal.
        sizes: How many regressors each of the nested regressions has.
    """

    readout: Floats
    lags: Integers
    signals: Integers
    sizes: Integers

    @classmethod
    def choose(cls, steps: Floats, ends: Floats, periods: Sequence[float]) -> Regressors:
        """Take the scores from the principal components of the steps between curves."""
        size, steps = norm(steps) / np.sqrt(len(steps)), steps - steps.mean(axis=0)
        n = len(steps) + 1
        if steps.shape[1] > len(steps):  # Then the matrix of moments would be the larger.
            axes = np.linalg.svd(steps, full_matrices=False)[2][:_SCORES].T
        else:
            axes = principal_axes(steps.T @ steps, _SCORES)[1]
        spread = np.sqrt(np.mean((steps @ np.hstack([ends, axes[:, :1]])) ** 2, axis=0))
        # A signal that is only rounding is not magnified.
        spread = np.maximum(spread, np.sqrt(ROUNDING) * max(spread.max(), size))
        spread[spread == 0] = 1
        readout = np.hstack([ends / spread[:-1], axes / spread[-1]])
        own, scores = range(ends.shape[1]), range(ends.shape[1], readout.shape[1])
        longest = min(_LONGEST_LAG, n // _CURVES_PER_LAG)
        seasonal = {
            round(p)
            for p in periods
            if p <= min(n / _CYCLES_FOR_A_LAG, _LONGEST_SEASONAL_LAG)
        }
        later = sorted(
            (set(range(longest + 1)) | seasonal) - set(range(min(longest, 2) + 1))
        )
        blocks = [
            [(1, k) for k in own],
            [(1, k) for k in scores[:_FIRST_SCORES]],
            [(1, k) for k in scores[_FIRST_SCORES:]],
            [(2, k) for k in scores if longest > 1],
            [(lag, k) for lag in later for k in scores[:_LATER_SCORES]],
        ]
        lags, signals = np.transpose([pair for block in blocks for pair in block])
        return cls(readout, lags, signals, np.unique(np.cumsum([0, *map(len, blocks)])))

    def is_stable(self, coefficients: Floats) -> bool:
        """Tell whether signals die out, given the first regressors' coefficients."""
        lags, signals = self.lags[: len(coefficients)], self.signals[: len(coefficients)]
        # The companion matrix carries each signal along as far as its last lag.
        reach = np.ones(self.readout.shape[1], np.intp)
        np.maximum.at(reach, signals, lags)
        starts, companion = reach.cumsum() - reach, np.eye(reach.sum(), k=1)
        companion[:, starts] = 0
        companion[np.ix_(starts[signals] + lags - 1, starts)] = coefficients @ self.readout
        return bool(np.abs(np.linalg.eigvals(companion)).max() <= 1)


@dataclass(frozen=True, eq=False)
class Level(Stored):
    """One local level's share of the forecast.

    Attributes:
        discount: The weight of a curve in the level, over that of the next.
        drift: The signals' slope on the age, which is taken out of them.
        weight: The level's weight.
        coefficients: Those of the age and the regressors, with the weights in them.
    """

    discount: float
    drift: Floats
    weight: float
    coefficients: Floats


@dataclass(frozen=True, eq=False)
class AveragedAutoregression(Stored):
    """A fitted model.

    Attributes:
        rows: The observed curves, in orthonormal coordinates.
        times: Their periods, from 0.
        regressors: What is known of the past.
        levels: Those with any weight.
        n_parameters: The trace of the average hat matrix.
    """

    rows: Floats
    times: Integers
    regressors: Regressors
    levels: list[Level]
    n_parameters: float

    #: Intervals come from the errors at the last 500 origins, at most.
    most_origins = 500

    @classmethod
    def fit(
        cls, rows: Floats, times: Integers, ends: Floats, periods: Sequence[float]
    ) -> AveragedAutoregression:
        """Fit by least squares, in which volatile stretches count less.

        Args:
            rows: The observed curves.
            times: Their periods, from 0.
            ends: Turns a row into its values at the end of the domain.
            periods: Those of any cycles.
        """
        scales = volatility(rows)[:-1, np.newaxis]
        steps = np.diff(rows, axis=0) / scales
        regressors = Regressors.choose(steps, ends, periods)
        drifts, families = zip(
            *(_regress(rows, times, d, regressors, scales) for d in _DISCOUNTS), strict=True
        )
        levels, n_parameters = [], 0.0
        for k, weights in enumerate(jackknife_weights(families)):
            if weights.any():
                coefficients, trace = families[k].average(weights)
                levels.append(Level(_DISCOUNTS[k], drifts[k], weights.sum(), coefficients))
                n_parameters += trace
        return cls(rows, times, regressors, levels, n_parameters)

    def paths(self, origins: Integers, steps: int) -> Iterator[Floats]:
        """Yield the forecasts from some of the rows, a period further each time."""
        states = [_State(self, level, origins) for level in self.levels]
        for _ in range(steps):
            expected = np.sum([state.share() for state in states], axis=0)
            yield expected
            for state in states:
                state.advance(expected)


class _State:
    """What one level knows at each origin, as forecasts stand in for further curves."""

    def __init__(
        self, model: AveragedAutoregression, level: Level, origins: Integers
    ) -> None:
        rows, times, discount = model.rows, model.times, level.discount
        self.level, self.regressors = level, model.regressors
        self.means = running_means(rows, discount)[origins]
        self.counts = discounted_counts(len(rows), discount)[origins]
        self.ages = (times + 1 - running_means(times.astype(float), discount))[origins]
        ages, signals = _departures(rows @ self.regressors.readout, times, discount)
        signals = _in_place(signals - np.outer(ages, level.drift), times, self.regressors)
        self.pasts = signals[
            times[origins, np.newaxis] - np.arange(self.regressors.lags[-1])
        ]

    def share(self) -> Floats:
        pasts = self.pasts[:, self.regressors.lags - 1, self.regressors.signals]
        departures = np.column_stack([self.ages, pasts]) @ self.level.coefficients
        return np.asarray(self.level.weight * self.means + departures)

    def advance(self, rows: Floats) -> None:
        departures = rows - self.means
        signals = departures @ self.regressors.readout - np.outer(
            self.ages, self.level.drift
        )
        self.pasts = np.concatenate([signals[:, np.newaxis], self.pasts[:, :-1]], axis=1)
        self.counts = 1 + self.level.discount * self.counts
        self.means = self.means + departures / self.counts[:, np.newaxis]
        self.ages = 1 + self.ages * (1 - 1 / self.counts)


def _regress(
    rows: Floats, times: Integers, discount: float, regressors: Regressors, scales: Floats
) -> tuple[Floats, NestedRidge]:
    """Return the signals' drift, and the regressions of one level's departures."""
    ages, departures = _departures(rows, times, discount)
    signals, used = departures @ regressors.readout, _usable(times)
    # The slope has no penalty. The mean gets no slope, since a line through the whole past
    # fits it far better than it forecasts: its column is zero, and any penalty will do.
    drifts = discount < 1
    drift = drifts * (ages @ signals) / (ages @ ages)
    signals = _in_place(signals - np.outer(ages, drift), times, regressors)
    pasts = signals[times[1:, np.newaxis] - regressors.lags, regressors.signals]
    design = np.column_stack([drifts * ages, pasts]) / scales
    penalties = np.where(regressors.lags == 1, _FIRST_PENALTY, _LATER_PENALTY)
    sizes = np.append(0, regressors.sizes + 1) if drifts else regressors.sizes + 1
    family = NestedRidge.fit(
        design[used], (departures / scales)[used], np.append(not drifts, penalties), sizes
    )
    # As in automatic ARIMA, a regression whose forecasts would explode is no candidate.
    stable = [regressors.is_stable(family.coefficients(size)[1:]) for size in sizes]
    return drift, replace(family, sizes=sizes[stable])


def _departures(rows: Floats, times: Integers, discount: float) -> tuple[Floats, Floats]:
    """Return the age of the level before each row but the first, and the row less it."""
    ages = times[1:] - running_means(times.astype(float), discount)[:-1]
    return ages, rows[1:] - running_means(rows, discount)[:-1]


def _in_place(signals: Floats, times: Integers, regressors: Regressors) -> Floats:
    """Index signals by period. Missing curves have 0, and so have negative periods."""
    placed = np.zeros((times[-1] + 1 + regressors.lags[-1], signals.shape[1]))
    placed[times[1:]] = signals
    return placed


def _usable(times: Integers) -> Flags:
    """Flag the departures that follow an observed curve; or all, if too few do."""
    observed = np.bincount(times).astype(bool)
    return np.asarray((np.diff(times) == 1) | (not affordable_order(observed, 1)))
