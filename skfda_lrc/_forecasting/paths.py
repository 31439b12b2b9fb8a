"""Future paths: the model run forward on its own past errors. Intervals come from these.

Each step adds a past one-step error, rescaled to the present volatility. Each path also has
one error that it adds at every step, drawn from the distribution of the errors' mean. That
is the error of the fitted drift: after h steps of a walk, it adds h^2 / T to the variance.
Shapes that may follow a random walk spread as one does.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np

from .._common import ROUNDING, SLACK, TINY, Floats, Integers
from .._functional.grid_space import GridSpace, flatten_grid
from .autoregression import AveragedAutoregression
from .history import History, PartCurve
from .levels import running_means
from .score_models import ScoreModels
from .unit_roots import WithWalks
from .updating import Update

ForecastModel: TypeAlias = AveragedAutoregression | ScoreModels

#: Numerical. Intervals come from 1,000 paths, driven by the last 500 errors.
_PATHS = 1000
_MOST_ERRORS = 500
_FEWEST_ERRORS = 4
#: Tuned on the forecast benchmark. About 20 steps set the local scale. It is at least a
#: tenth of the usual one, for a point that has been still.
_DISCOUNT = 0.95
_FLOOR = 0.1
#: Numerical. The parameters count as at most 90% of the rows, so intervals are finite.
_MOST_FITTED = 0.9


@dataclass(frozen=True)
class PastErrors:
    """The model's last one-step errors.

    Attributes:
        history: What the forecaster has seen.
        rows: The errors.
        factors: For each at each point, the present volatility over that of its time.
    """

    history: History
    rows: Floats
    factors: Floats

    def rescaled(self, rows: Floats) -> Floats:
        """Return these errors, or parts of them, each as large as it would be now."""
        values = flatten_grid(_values(self.history, rows) * self.factors)
        if not isinstance(space := self.history.space, GridSpace):
            functions = space.evaluate(np.eye(space.size), space.display_points())
            values = np.asarray(np.linalg.lstsq(flatten_grid(functions).T, values.T)[0].T)
        return self.history.to_rows(values)


@dataclass(frozen=True)
class Future:
    """The periods that follow the last whole curve.

    Attributes:
        history: What the forecaster has seen.
        model: Its model.
        parts: The curves among them that were read in part.
        length: How many periods are wanted.
    """

    history: History
    model: ForecastModel
    parts: Sequence[PartCurve]
    length: int

    def expected(self) -> Floats:
        """Return the forecast row for each period."""
        updates = self._updates(self._errors(_FEWEST_ERRORS)) if self.parts else {}
        return self._centres(self.model, updates)

    def paths(
        self, count: int, rng: np.random.Generator, past: PastErrors | None = None
    ) -> Iterator[Floats]:
        """Yield the rows of all paths, a period further each time."""
        past = past or self._errors(_FEWEST_ERRORS)
        errors = past.rescaled(past.rows)
        updates = self._updates(past)
        n = len(errors)
        model = self.model
        doubted = (
            WithWalks.of(model) if isinstance(model, AveragedAutoregression) else model
        )
        apart = self._centres(self.model, updates) - self._centres(doubted, updates)
        drifts = rng.standard_normal((count, n)) @ (errors - errors.mean(axis=0)) / n

        def drawn(step: int, rows: Floats) -> Floats:
            pool = errors
            rows = rows + drifts
            if step in updates:
                pool = past.rescaled(updates[step].errors)
                rows = updates[step](rows)
            picks = rng.permutation(max(count, n))[:count] % n
            return np.asarray(rows + pool[picks] - pool.mean(axis=0))

        # The two models' forecasts differ. That is an error too, in either direction.
        sides = 2 * (np.arange(count) % 2)
        for step, rows in enumerate(
            doubted.paths(self._origins(count), self.length, drawn)
        ):
            yield rows + np.outer(sides, apart[step])

    def widths(self, first: int, level: float, simultaneous: bool) -> Floats:
        """Return half-widths from one period on, as periods x points x coordinates."""
        fewest = fewest_errors(level)
        rng = np.random.default_rng(0)
        past = self._errors(fewest)
        # A new error exceeds the quantile of a few old ones more often than those do.
        values = _values(self.history, past.rescaled(past.rows))
        copies = -(-max(_PATHS, fewest) // len(values))
        few, many = (
            half_widths(x, level, simultaneous)
            for x in (values, np.tile(values, (copies, 1, 1)))
        )
        widening = np.median(few[many > 0] / many[many > 0]) if many.any() else 1
        pairs = zip(
            self.paths(copies * len(values), rng, past), self.expected(), strict=True
        )
        return widening * np.array(
            [
                half_widths(_values(self.history, rows - centre), level, simultaneous)
                for rows, centre in islice(pairs, first, None)
            ]
        )

    def _centres(
        self, model: ForecastModel | WithWalks, updates: dict[int, Update]
    ) -> Floats:
        def known(step: int, rows: Floats) -> Floats:
            return updates[step](rows) if step in updates else rows

        return np.concatenate(list(model.paths(self._origins(1), self.length, known)))

    def _origins(self, count: int) -> Integers:
        return np.full(count, len(self.model.rows) - 1)

    def _updates(self, past: PastErrors) -> dict[int, Update]:
        # Rescaled errors would pass the noise of each point's scale into the slopes.
        return {part.step: Update.of(self.history, part, past.rows) for part in self.parts}

    def _errors(self, fewest: int) -> PastErrors:
        history = self.history
        rows = self.model.rows
        times = self.model.times
        origins = np.arange(max(len(rows) - max(_MOST_ERRORS, fewest) - 1, 1), len(rows))
        known = np.flatnonzero(np.diff(times[origins]) == 1)
        if len(known) < fewest:
            raise ValueError(
                f"This needs {fewest} past errors of one-step forecasts, and "
                f"these {len(rows)} curves give {len(known)}. Use a lower level or more "
                "curves. If the gaps are regular, drop them."
            )
        errors = rows[origins[known] + 1] - next(self.model.paths(origins[known], 1))
        scales = local_scales(_values(history, rows[origins] - rows[origins - 1]))
        # New errors exceed fitted ones by the root of Akaike's (T + p) / (T - p).
        share = min(
            (self.model.n_parameters + history.n_parameters) / len(rows), _MOST_FITTED
        )
        errors *= math.sqrt((1 + share) / (1 - share))
        return PastErrors(history, errors, scales[-1] / scales[known])


def _values(history: History, rows: Floats) -> Floats:
    return history.space.evaluate(history.departures(rows), history.space.display_points())


def fewest_errors(level: float) -> int:
    """Return how many errors it takes for a new one to stay below the largest so often."""
    return max(math.ceil(level / (1 - level) - SLACK), _FEWEST_ERRORS)


def local_scales(steps: Floats) -> Floats:
    """Return the recent size of each point's steps, from steps x points x coordinates."""
    sizes = np.abs(steps)
    usual = sizes.mean(axis=0)
    # A first row of the usual size steadies the start.
    recent = running_means(np.concatenate([[usual], sizes]), _DISCOUNT)[1:]
    # A point that never moves has only rounding for errors, which is not magnified.
    largest = usual.max(axis=0)
    still = np.where(largest > 0, largest, 1)
    return np.where(usual > ROUNDING * largest, np.maximum(recent, _FLOOR * usual), still)


def half_widths(errors: Floats, level: float, simultaneous: bool) -> Floats:
    """Return points x coordinates, from errors at origins x points x coordinates.

    Each point's scale is its mean absolute error. The multiple is a quantile of the errors
    over their scales, or of each curve's largest. An error is left out of its own scale, as
    a new one would be.
    """
    sizes = np.abs(errors)
    n = len(errors)
    totals = sizes.sum(axis=0)
    # A point that never varies, or varied once, has no say in the multiple.
    others = totals - sizes
    varies = others.min(axis=0) > ROUNDING * totals.max(axis=0) + TINY
    if not varies.any():
        return np.asarray(np.quantile(sizes, level, axis=0))
    ratios = sizes[:, varies] * (n - 1) / others[:, varies]
    multiple = np.quantile(
        ratios.max(axis=1) if simultaneous else ratios, level, method="weibull"
    )
    return np.asarray(multiple * totals / n)
