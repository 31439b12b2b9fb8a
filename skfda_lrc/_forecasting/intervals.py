"""A fitted model's errors at earlier origins, and the intervals that they give."""

from __future__ import annotations

import math
from itertools import islice
from typing import TypeAlias

import numpy as np

from .._common import ROUNDING, SLACK, TINY, Floats, Integers
from .autoregression import AveragedAutoregression
from .history import History
from .levels import running_means
from .score_models import ScoreModels

ForecastModel: TypeAlias = AveragedAutoregression | ScoreModels
_FEWEST_ERRORS = 4
#: Tuned on the forecast benchmark. About 20 steps set the local scale. It keeps a tenth of
#: the usual one, for a point that has been still.
_DISCOUNT, _FLOOR = 0.95, 0.1
#: Numerical. The parameters count as at most 90% of the rows, so intervals are finite.
_MOST_FITTED = 0.9


def interval_widths(
    history: History, model: ForecastModel, steps: int, level: float, simultaneous: bool
) -> Floats:
    """Return steps x display points x coordinates."""
    space, rows, skipped = history.space, model.rows, history.n_missing_at_end
    count = max(model.most_origins, fewest_errors(level)) + skipped + steps
    origins = np.arange(max(len(rows) - count, 1), len(rows))
    pairs = [_outcomes(model.times, origins, skipped + k + 1, level) for k in range(steps)]

    def values(departures: Floats) -> Floats:
        return space.evaluate(history.departures(departures), space.display_points())

    scales = local_scales(values(rows[origins] - rows[origins - 1]))
    paths, widths, squares = model.paths(origins, skipped + steps), [], []
    for expected, (known, later) in zip(islice(paths, skipped, None), pairs, strict=True):
        errors = values(rows[later] - expected[known]) / scales[known]
        widths.append(scales[-1] * half_widths(errors, level, simultaneous))
        squares.append(np.mean(errors**2))
    n_parameters = model.n_parameters + len(history.amplitudes)
    factors = optimism(len(rows), n_parameters, np.array(squares))
    return np.asarray(factors[:, np.newaxis, np.newaxis] * widths)


def _outcomes(
    times: Integers, origins: Integers, ahead: int, level: float
) -> tuple[Integers, Integers]:
    """Return which origins have an observed curve so far ahead, and those curves."""
    _, known, later = np.intersect1d(
        times[origins] + ahead, times, assume_unique=True, return_indices=True
    )
    if len(known) < (least := fewest_errors(level)):
        raise ValueError(
            f"An interval at the level {level:g} needs {least} past errors {ahead} "
            f"period(s) after an observed curve, and these {len(times)} curves give "
            f"{len(known)}. Use fewer steps, a lower level or more curves; predict needs "
            "no errors."
        )
    return known, later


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
    return np.where(usual > ROUNDING * largest, recent + _FLOOR * usual, still)


def half_widths(errors: Floats, level: float, simultaneous: bool) -> Floats:
    """Return points x coordinates, from errors at origins x points x coordinates.

    Each point's scale is its mean absolute error. The multiple is a quantile of the errors
    over their scales, or of each curve's largest. An error is left out of its own scale, as
    a new one would be.
    """
    sizes, n = np.abs(errors), len(errors)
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


def optimism(n_rows: int, n_parameters: float, squares: Floats) -> Floats:
    """Return how much larger new errors are than fitted ones, at each step.

    That is the root of Akaike's (T + p) / (T - p). A random walk's squared error grows h
    times in h steps, and its drift then counts as h parameters. So that growth is added.

    Args:
        n_rows: T.
        n_parameters: p.
        squares: The mean squared error at each step.
    """
    growth = np.clip(squares / (squares[0] + TINY), 1, np.arange(1, len(squares) + 1))
    counts = np.minimum(n_parameters + growth - 1, _MOST_FITTED * n_rows)
    return np.asarray(np.sqrt((n_rows + counts) / (n_rows - counts)))
