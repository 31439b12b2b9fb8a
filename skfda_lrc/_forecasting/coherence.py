"""Populations that do not drift apart: a common curve, and each one's gap from it.

This is the product-ratio idea of Hyndman, Booth and Yasmeen (2013). The common curve is the
populations' mean. A gap is forecast by its recent mean, which fades to its overall mean.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._common import Floats, Integers, warn
from .._functional.grid_space import GridSpace
from ..exceptions import UnitsWarning
from .autoregression import AveragedAutoregression, Level, Regressors
from .training import TrainingSample, step_sizes
from .two_parts import TwoParts

#: Both are tuned on the death rates of Norway's two sexes. A gap's recent mean has the
#: weights 0.7^age. It counts for 95% of the forecast, so the gaps stay bounded.
_DISCOUNT = 0.7
_PERSISTENCE = 0.95
#: Convention. Populations whose steps differ by over this factor draw a warning.
_MOST_UNEQUAL = 20


def fit_coherent(
    training: TrainingSample,
    rows: Floats,
    times: Integers,
    standardise: bool,
    fit: Callable[[TrainingSample, Floats, Integers], Any],
) -> TwoParts:
    """Fit the common curve with ``fit``, and add the gaps."""
    space = training.space
    if space.n_coordinates < 2:
        raise ValueError(
            "coherent=True needs several populations, as the coordinates of vector-valued "
            "curves, and these have one. Give each its own column, and pass those to "
            "curves_from_frame as a list."
        )
    points = space.display_points()
    grid = GridSpace(points, names=replace(space.names, coordinates=(None,)))
    populations = space.evaluate(training.departures(rows), points)
    sizes = np.diff(populations, axis=0).std(axis=(0, 1))
    if sizes.max() > _MOST_UNEQUAL * sizes.min():
        warn(
            "Some populations change far more than others, and coherent forecasts pass "
            "those changes on to all of them. Put them on one scale, as logarithms do, "
            "or omit coherent=True.",
            UnitsWarning,
        )
    values = populations.mean(axis=2)
    common = replace(
        training,
        space=grid,
        mean=space.evaluate(training.mean[np.newaxis], points)[0].mean(axis=1),
        units=step_sizes(grid, values) if standardise else np.ones(grid.size),
    )
    each_row = space.evaluate(training.departures(np.eye(space.size)), points)
    down = common.to_rows(each_row.mean(axis=2))
    each_point = common.departures(np.eye(grid.size))[..., np.newaxis]
    up = training.to_rows(space.from_values(each_point.repeat(space.n_coordinates, 2)))
    main = rows @ down
    gaps = _recent_mean(rows - main @ up, times)
    return TwoParts(rows, times, down, up, fit(common, main, times), gaps, is_bounded=True)


def _recent_mean(rows: Floats, times: Integers) -> AveragedAutoregression:
    """Return the model with one level, whose age and one signal have no effect."""
    size = rows.shape[1]
    signal = Regressors(np.zeros((size, 1)), np.array([1]), np.array([0]), np.array([1]))
    level = Level((_DISCOUNT,), np.zeros(1), _PERSISTENCE, np.zeros((2, size)))
    return AveragedAutoregression(rows, times, signal, [level], 0.0)
