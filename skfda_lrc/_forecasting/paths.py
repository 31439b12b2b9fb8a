"""Future paths: the model run forward on its own past errors. Intervals come from these.

Each step adds a past one-step error, rescaled to the present volatility. Each path also has
one error that it adds at every step, drawn from the distribution of the errors' mean. That
is the error of the fitted drift: after h steps of a walk, it adds h^2 / T to the variance.
A principal component that may have a unit root spreads as a random walk does.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeAlias

import numpy as np
import scipy.linalg

from .._common import ROUNDING, SLACK, TINY, Floats, Integers
from .._functional.grid_space import GridSpace
from .autoregression import AveragedAutoregression
from .levels import running_means
from .score_models import ScoreModels
from .training import PartCurve, TrainingSample
from .two_parts import TwoParts
from .unit_roots import UnitRootMixture
from .updating import Update

ForecastModel: TypeAlias = AveragedAutoregression | ScoreModels | TwoParts

#: Numerical. Intervals come from 1,000 paths, driven by the last 500 errors.
_PATHS = 1000
_MOST_ERRORS = 500
_FEWEST_ERRORS = 4
#: Tuned on the forecast benchmark. About 20 steps set the local scale. It is at least a
#: tenth of the usual one, in case the value at a point has not changed for a while.
_DISCOUNT = 0.95
_FLOOR = 0.1
#: Numerical. The parameters count as at most 90% of the rows, so intervals are finite.
_MOST_FITTED = 0.9
#: Numerical. Paths are followed within a span if it has under this share of the dimensions.
_NARROW = 0.9
#: Numerical. The paths' errors are scaled in so many blocks, to spare a copy of them.
_BLOCKS = 10


@dataclass(frozen=True)
class PastErrors:
    """The model's last one-step errors.

    Attributes:
        training: The training sample.
        rows: The errors.
        factors: For each error and point, the present volatility divided by that at the
            time of the error.
    """

    training: TrainingSample
    rows: Floats
    factors: Floats

    def rescaled(self, rows: Floats) -> Floats:
        """Return these errors, or parts of them, each as large as it would be now."""
        values = _values(self.training, rows) * self.factors
        return self.training.to_rows(self.training.space.from_values(values))


@dataclass(frozen=True)
class Horizon:
    """The periods that follow the last whole curve.

    Attributes:
        training: The training sample.
        model: The fitted model.
        parts: The curves among them that were read in part.
        length: How many periods are wanted.
    """

    training: TrainingSample
    model: ForecastModel
    parts: Sequence[PartCurve]
    length: int

    def expected(self) -> Floats:
        """Return the forecast row for each period."""
        updates = self._updates(self._errors(self.model)) if self.parts else {}
        return self._centres(self.model, updates)

    def paths(
        self, count: int, rng: np.random.Generator, past: PastErrors | None = None
    ) -> Iterator[Floats]:
        """Yield the rows of all paths, a period further each time."""
        model = _complete(self.model)
        past = past or self._errors(model)
        errors = past.rescaled(past.rows)
        updates = self._updates(past)
        n = len(errors)
        pools = {step: past.rescaled(update.errors) for step, update in updates.items()}
        centres = self.expected()
        axes = None
        if isinstance(model, AveragedAutoregression):
            # Each level keeps a curve for each path. All lie in the span of these few rows.
            rows = [
                model.rows,
                errors,
                *pools.values(),
                *(u.gain for u in updates.values()),
            ]
            if sum(map(len, rows)) < _NARROW * errors.shape[1]:
                axes = scipy.linalg.qr(np.vstack(rows).T, True, mode="economic")[0]
                model = model.within(axes)
                errors = errors @ axes
                pools = {step: pool @ axes for step, pool in pools.items()}
                updates = {step: update.within(axes) for step, update in updates.items()}
                centres = centres @ axes
        mixture = _with_unit_roots(model)
        disagreement = centres - self._centres(mixture, updates)
        drifts = rng.standard_normal((count, n)) @ (errors - errors.mean(axis=0)) / n

        def drawn(step: int, rows: Floats) -> Floats:
            pool = pools.get(step, errors)
            rows = rows + drifts
            if step in updates:
                rows = updates[step](rows)
            picks = rng.permutation(max(count, n))[:count] % n
            return np.asarray(rows + pool[picks] - pool.mean(axis=0))

        # The two models' forecasts differ. That is an error too, in either direction.
        sides = 2 * (np.arange(count) % 2)
        paths = mixture.paths(self._origins(count), self.length, drawn)
        for step, drawn_rows in enumerate(paths):
            moved = drawn_rows + np.outer(sides, disagreement[step])
            yield moved if axes is None else moved @ axes.T

    def widths(self, first: int, level: float, simultaneous: bool) -> Floats:
        """Return half-widths from one period on, as periods x points x coordinates."""
        fewest = fewest_errors(level)
        rng = np.random.default_rng(0)
        past = self._errors(_complete(self.model), fewest)
        # The paths repeat a few past errors many times. A new error exceeds their quantile
        # more often than they do, so the intervals are widened to allow for that.
        values = _values(self.training, past.rescaled(past.rows))
        copies = math.ceil(max(_PATHS, fewest) / len(values))
        few = half_widths(values.copy(), level, simultaneous)
        many = half_widths(np.tile(values, (copies, 1, 1)), level, simultaneous)
        widening = np.median(few[many > 0] / many[many > 0]) if many.any() else 1

        def width(rows: Floats, centre: Floats) -> Floats:
            rows -= centre
            return half_widths(self._in_place(rows), level, simultaneous)

        # Unlike a loop, map lets go of one step's paths before it draws the next.
        paths = islice(self.paths(copies * len(values), rng, past), first, None)
        return np.asarray(
            widening * np.array(list(map(width, paths, self.expected()[first:])))
        )

    def _in_place(self, rows: Floats) -> Floats:
        """Return the values of some rows. On a grid they take the rows' own memory."""
        training = self.training
        space = training.space
        if not isinstance(space, GridSpace):
            return _values(training, rows)
        rows *= training.departures(np.ones(space.size))
        return rows.reshape(len(rows), space.n_coordinates, -1).mT

    def _centres(
        self, model: ForecastModel | UnitRootMixture, updates: dict[int, Update]
    ) -> Floats:
        def known(step: int, rows: Floats) -> Floats:
            return updates[step](rows) if step in updates else rows

        return np.concatenate(list(model.paths(self._origins(1), self.length, known)))

    def _origins(self, count: int) -> Integers:
        return np.full(count, len(self.model.rows) - 1)

    def _updates(self, past: PastErrors) -> dict[int, Update]:
        # Rescaled errors would pass the noise of each point's scale into the slopes.
        return {part.step: Update.of(self.training, part, past.rows) for part in self.parts}

    def _errors(self, model: ForecastModel, fewest: int = _FEWEST_ERRORS) -> PastErrors:
        training = self.training
        rows = self.model.rows
        times = self.model.times
        first = max(len(rows) - max(_MOST_ERRORS, fewest) - 1, 1)
        origins = np.arange(first, len(rows))
        known = np.flatnonzero(np.diff(times[origins]) == 1)
        if len(known) < fewest:
            raise ValueError(
                f"This needs {fewest} past errors of one-step forecasts, and "
                f"these {len(rows)} curves give {len(known)}. Use a lower level or more "
                "curves. If the gaps are regular, drop them."
            )
        one_step = next(model.paths(origins[known], 1))
        errors = rows[origins[known] + 1] - one_step
        scales = local_scales(_values(training, rows[origins] - rows[origins - 1]))
        # The variance of new errors is (T + p) / (T - p) times that of the fitted ones, as
        # in Akaike's final prediction error.
        n_parameters = self.model.n_parameters + training.n_parameters
        share = min(n_parameters / len(rows), _MOST_FITTED)
        errors *= math.sqrt((1 + share) / (1 - share))
        return PastErrors(training, errors, scales[-1] / scales[known])


def _complete(model: ForecastModel) -> ForecastModel:
    """Return a model that leaves nothing out, as the paths need."""
    if isinstance(model, TwoParts):
        return replace(model, main=_complete(model.main))
    return model.with_remainder() if isinstance(model, ScoreModels) else model


def _with_unit_roots(model: ForecastModel) -> ForecastModel | UnitRootMixture:
    """Return a model that spreads as a random walk does, as far as it may be one."""
    if isinstance(model, TwoParts):
        rest = model.rest if model.is_bounded else _with_unit_roots(model.rest)
        return replace(model, main=_with_unit_roots(model.main), rest=rest)
    return UnitRootMixture.of(model) if isinstance(model, AveragedAutoregression) else model


def _values(training: TrainingSample, rows: Floats) -> Floats:
    return training.space.evaluate(
        training.departures(rows), training.space.display_points()
    )


def fewest_errors(level: float) -> int:
    """Return the number n of errors that an interval needs: n / (n + 1) >= level."""
    return max(math.ceil(level / (1 - level) - SLACK), _FEWEST_ERRORS)


def local_scales(steps: Floats) -> Floats:
    """Return the recent size of each point's steps, from steps x points x coordinates."""
    sizes = np.abs(steps)
    usual = sizes.mean(axis=0)
    # A first row of the usual size steadies the start.
    recent = running_means(np.concatenate([[usual], sizes]), _DISCOUNT)[1:]
    # A point that never moves has only rounding for errors, which is not magnified.
    largest = usual.max(axis=0)
    moves = usual > ROUNDING * largest
    constant_scale = np.where(largest > 0, largest, 1)
    return np.where(moves, np.maximum(recent, _FLOOR * usual), constant_scale)


def half_widths(errors: Floats, level: float, simultaneous: bool) -> Floats:
    """Return points x coordinates, from errors at origins x points x coordinates.

    Each point's scale is its mean absolute error. The multiple is a quantile of the errors
    over their scales, or of each curve's largest. An error is left out of its own scale, as
    a new one would be. The errors are overwritten.
    """
    sizes = np.abs(errors, out=errors)
    n = len(errors)
    totals = sizes.sum(axis=0)
    # A point that never varies, or varied only once, is left out of the quantile.
    varies = totals - sizes.max(axis=0) > ROUNDING * totals.max(axis=0) + TINY
    if not varies.any():
        return np.asarray(np.quantile(sizes, level, axis=0))
    ratios = sizes.reshape(n, -1) if varies.all() else sizes[:, varies]
    for block in np.array_split(ratios, _BLOCKS):
        block *= (n - 1) / (totals[varies] - block)
    judged = ratios.max(axis=1) if simultaneous else ratios
    multiple = np.quantile(judged, level, method="weibull", overwrite_input=True)
    return np.asarray(multiple * totals / n)
