"""The default forecast: an average of autoregressions about several local levels.

A level m_t is an exponentially weighted mean of the curves up to time t. The deviation
e_t = x_t - m_{t-1} is regressed on the level's age, and on the signals of earlier
deviations. The signals of a curve are its value at the end of the domain and its leading
principal component scores. The age is t less the weighted mean time of the curves in the
level. Under a linear trend, a level lags behind by its age times the slope, so the age's
coefficient is that slope. For a trend that bends, one level is a local line instead.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from .._common import ROUNDING, Flags, Floats, Integers
from .._math.autoregression.histories import affordable_order
from .._math.least_squares import principal_axes
from .._math.norms import norm
from .._storage import Stored
from .averaging import NestedRidge, jackknife_weights
from .levels import discounted_counts, running_means, volatility

#: The constants here are tuned on the forecast benchmark. These are the discount factors of
#: the levels: the mean, exponential smoothing over about 10 and 2.5 curves, the last curve,
#: and the line through the two smoothings.
_LEVELS = (1.0,), (0.9,), (0.6,), (0.0,), (0.6, 0.9)
#: The levels whose forecasts do not revert to a mean, as those of a random walk do not.
WALK_LEVELS = _LEVELS[-2:]
#: The regressors are 6 scores at lags 1 and 2, and 3 at later lags. The smallest regression
#: with scores has 2.
_SCORES = 6
_LATER_SCORES = 3
_FIRST_SCORES = 2
#: The longest lag is 8, which is a week and a day for daily curves, and at most T / 12.
_LONGEST_LAG = 8
_CURVES_PER_LAG = 12
#: A stated period of up to 60 curves is a lag too, if the series holds it four times.
_LONGEST_SEASONAL_LAG = 60
_CYCLES_FOR_A_LAG = 4
#: The ridge penalties at lag 1 and later, for signals whose largest step has variance 1.
_FIRST_PENALTY = 1.0
_LATER_PENALTY = 4.0

#: Given a step's number and each path's expected curve, returns each path's realised one.
Outcome: TypeAlias = Callable[[int, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Regressors(Stored):
    """The lagged signals that the regressions use, in the order in which they are added.

    Attributes:
        readout: Turns a departure into signals: its end values, and then its scores.
        lags: The lag of each regressor.
        signals: The signal of each, as a column of ``readout``.
        sizes: How many regressors each of the nested regressions has.
    """

    readout: Floats
    lags: Integers
    signals: Integers
    sizes: Integers

    @classmethod
    def choose(cls, steps: Floats, ends: Floats, periods: Sequence[float]) -> Regressors:
        """Take the scores from the principal components of the steps between curves."""
        size = norm(steps) / np.sqrt(len(steps))
        steps = steps - steps.mean(axis=0)
        n = len(steps) + 1
        axes = leading_axes(steps)
        # Each end value is divided by its own spread, and all scores by that of the first.
        leading = steps @ np.hstack([ends, axes[:, :1]])
        spread = np.sqrt(np.mean(leading**2, axis=0))
        # A signal that is only rounding is not magnified.
        spread = np.maximum(spread, np.sqrt(ROUNDING) * max(spread.max(), size))
        spread[spread == 0] = 1
        readout = np.hstack([ends / spread[:-1], axes / spread[-1]])
        own = range(ends.shape[1])
        scores = range(ends.shape[1], readout.shape[1])
        longest = min(_LONGEST_LAG, n // _CURVES_PER_LAG)
        seasonal = {
            round(p)
            for p in periods
            if p <= min(n / _CYCLES_FOR_A_LAG, _LONGEST_SEASONAL_LAG)
        }
        all_lags = set(range(longest + 1)) | seasonal
        later = sorted(lag for lag in all_lags if lag > min(longest, 2))
        blocks = [
            [(1, k) for k in own],
            [(1, k) for k in scores[:_FIRST_SCORES]],
            [(1, k) for k in scores[_FIRST_SCORES:]],
            [(2, k) for k in scores if longest > 1],
            [(lag, k) for lag in later for k in scores[:_LATER_SCORES]],
        ]
        lags, signals = np.transpose([pair for block in blocks for pair in block])
        sizes = np.unique(np.cumsum([0, *map(len, blocks)]))
        return cls(readout, lags, signals, sizes)

    def is_stable(self, coefficients: Floats) -> bool:
        """Tell whether the autoregression with these coefficients is not explosive."""
        lags = self.lags[: len(coefficients)]
        signals = self.signals[: len(coefficients)]
        # The companion matrix carries each signal along as far as its last lag.
        reach = np.ones(self.readout.shape[1], np.intp)
        np.maximum.at(reach, signals, lags)
        starts = reach.cumsum() - reach
        companion = np.eye(reach.sum(), k=1)
        companion[:, starts] = 0
        companion[np.ix_(starts[signals] + lags - 1, starts)] = coefficients @ self.readout
        return bool(np.abs(np.linalg.eigvals(companion)).max() <= 1)


@dataclass(frozen=True, eq=False)
class Level(Stored):
    """One local level's share of the forecast.

    Attributes:
        discounts: The discount factor of its running mean; or two, for a line through two.
        drift: The signals' slope on the age, which is taken out of them.
        weight: The level's weight.
        coefficients: Those of the age and the regressors, summed over the nested
            regressions with their weights.
    """

    discounts: tuple[float, ...]
    drift: Floats
    weight: float
    coefficients: Floats


@dataclass(frozen=True, eq=False)
class AveragedAutoregression(Stored):
    """A fitted model.

    Attributes:
        rows: The observed curves, in orthonormal coordinates.
        times: Their periods, from 0.
        regressors: The lagged signals.
        levels: The levels that have any weight.
        n_parameters: The trace of the average hat matrix.
    """

    rows: Floats
    times: Integers
    regressors: Regressors
    levels: list[Level]
    n_parameters: float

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
        steps = np.diff(rows, axis=0) / volatility(rows)[:-1, np.newaxis]
        return cls.averaged(rows, times, Regressors.choose(steps, ends, periods), _LEVELS)

    @classmethod
    def averaged(
        cls,
        rows: Floats,
        times: Integers,
        regressors: Regressors,
        discounts: Sequence[tuple[float, ...]],
    ) -> AveragedAutoregression:
        """Fit the regressions about the levels with these discounts, and weigh them."""
        scales = volatility(rows)[:-1, np.newaxis]
        fits = [_regress(rows, times, own, regressors, scales) for own in discounts]
        drifts, families = zip(*fits, strict=True)
        levels = []
        n_parameters = 0.0
        for k, weights in enumerate(jackknife_weights(families)):
            if weights.any():
                coefficients, trace = families[k].average(weights)
                levels.append(Level(discounts[k], drifts[k], weights.sum(), coefficients))
                n_parameters += trace
        return cls(rows, times, regressors, levels, n_parameters)

    def paths(
        self, origins: Integers, steps: int, outcome: Outcome | None = None
    ) -> Iterator[Floats]:
        """Yield the paths from some of the rows, a period further each time."""
        states = self.states(origins)
        for step in range(steps):
            rows = np.sum([state.weighted_forecast() for state in states], axis=0)
            if outcome:
                rows = outcome(step, rows)
            yield rows
            for state in states:
                state.advance(rows)

    def within(self, axes: Floats) -> AveragedAutoregression:
        """Return the model in the coordinates of orthonormal columns that span its rows."""
        regressors = replace(self.regressors, readout=axes.T @ self.regressors.readout)
        levels = [replace(own, coefficients=own.coefficients @ axes) for own in self.levels]
        return replace(self, rows=self.rows @ axes, regressors=regressors, levels=levels)

    def states(self, origins: Integers) -> list[_LevelState]:
        """Return the state of each level at some of the rows."""
        return [_LevelState(self, level, origins) for level in self.levels]


class _LevelState:
    """One level's running means and lagged signals, for each forecast origin."""

    def __init__(
        self, model: AveragedAutoregression, level: Level, origins: Integers
    ) -> None:
        rows = model.rows
        times = model.times
        discounts = level.discounts
        self.level = level
        self.regressors = model.regressors
        self.means = np.array([running_means(rows, d)[origins] for d in discounts])
        self.counts = np.array(
            [discounted_counts(len(rows), d)[origins] for d in discounts]
        )
        mean_times = np.array([running_means(times.astype(float), d) for d in discounts])
        self.ages = (times + 1 - mean_times)[:, origins]
        ages, signals = _deviations(rows @ self.regressors.readout, times, discounts)
        signals = _by_period(signals - np.outer(ages, level.drift), times, self.regressors)
        recent = times[origins, np.newaxis] - np.arange(self.regressors.lags[-1])
        self.lagged = signals[recent]

    def weighted_forecast(self) -> Floats:
        """Return this level's term in the weighted forecast of the next curves."""
        lagged = self.lagged[:, self.regressors.lags - 1, self.regressors.signals]
        ages, levels = _level(self.ages, self.means)
        deviations = np.column_stack([ages, lagged]) @ self.level.coefficients
        return np.asarray(self.level.weight * levels + deviations)

    def advance(self, rows: Floats) -> None:
        """Move on by one period, in which these curves occurred."""
        ages, levels = _level(self.ages, self.means)
        signals = (rows - levels) @ self.regressors.readout
        signals -= np.outer(ages, self.level.drift)
        self.lagged = np.concatenate([signals[:, np.newaxis], self.lagged[:, :-1]], axis=1)
        self.counts = 1 + np.array(self.level.discounts)[:, np.newaxis] * self.counts
        self.means = self.means + (rows - self.means) / self.counts[..., np.newaxis]
        self.ages = 1 + self.ages * (1 - 1 / self.counts)


def leading_axes(rows: Floats) -> Floats:
    """Return the first principal axes of centred rows, as columns."""
    if rows.shape[1] > len(rows):  # Then the matrix of moments would be the larger.
        _, _, axes = np.linalg.svd(rows, full_matrices=False)
        return np.asarray(axes[:_SCORES].T)
    return principal_axes(rows.T @ rows, _SCORES)[1]


def _regress(
    rows: Floats,
    times: Integers,
    discounts: Sequence[float],
    regressors: Regressors,
    scales: Floats,
) -> tuple[Floats, NestedRidge]:
    """Return the signals' drift, and the regressions of one level's departures."""
    ages, deviations = _deviations(rows, times, discounts)
    signals = deviations @ regressors.readout
    used = _usable(times)
    # The overall mean gets no drift, since a line through the whole past fits far better
    # than it forecasts. Nor does the local line, whose age is zero.
    drifts = bool(discounts[0] < 1 and ages.any())
    drift = drifts * (ages @ signals) / (ages @ ages or 1)
    signals = _by_period(signals - np.outer(ages, drift), times, regressors)
    lagged = signals[times[1:, np.newaxis] - regressors.lags, regressors.signals]
    design = np.column_stack([drifts * ages, lagged]) / scales
    penalties = np.where(regressors.lags == 1, _FIRST_PENALTY, _LATER_PENALTY)
    # A drift is not penalised. Without one its column is zero, and any penalty will do.
    penalties = np.append(0.0 if drifts else 1.0, penalties)
    sizes = regressors.sizes + 1
    if drifts:
        sizes = np.append(0, sizes)
    targets = deviations / scales
    family = NestedRidge.fit(design[used], targets[used], penalties, sizes)
    # As in automatic ARIMA, a regression whose forecasts would explode is no candidate.
    stable = [regressors.is_stable(family.coefficients(size)[1:]) for size in sizes]
    return drift, replace(family, sizes=sizes[stable])


def _deviations(
    rows: Floats, times: Integers, discounts: Sequence[float]
) -> tuple[Floats, Floats]:
    """Return the level's age and the deviation x_t - m_{t-1}, for each t but the first."""
    ages, levels = _level(
        [times[1:] - running_means(times.astype(float), d)[:-1] for d in discounts],
        [running_means(rows, d)[:-1] for d in discounts],
    )
    return ages, rows[1:] - levels


def _level(
    ages: Floats | list[Floats], means: Floats | list[Floats]
) -> tuple[Floats, Floats]:
    """Return one running mean with its age, or the line through two at the age 0.

    That line is m_1 + a_1 (m_1 - m_2) / (a_2 - a_1), much as in Holt's linear trend method.
    """
    if len(ages) == 1:
        return ages[0], means[0]
    apart = ages[1] - ages[0]
    reach = np.divide(ages[0], apart, out=np.zeros_like(apart), where=apart > ROUNDING)
    line = means[0] + reach[:, np.newaxis] * (means[0] - means[1])
    return np.zeros_like(apart), line


def _by_period(signals: Floats, times: Integers, regressors: Regressors) -> Floats:
    """Index signals by period. Missing curves have 0, and so have negative periods."""
    placed = np.zeros((times[-1] + 1 + regressors.lags[-1], signals.shape[1]))
    placed[times[1:]] = signals
    return placed


def _usable(times: Integers) -> Flags:
    """Flag the departures that follow an observed curve; or all, if too few do."""
    observed = np.bincount(times).astype(bool)
    if not affordable_order(observed, 1):
        return np.ones(len(times) - 1, dtype=bool)
    return np.asarray(np.diff(times) == 1)
