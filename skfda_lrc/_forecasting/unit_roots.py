"""The doubt whether some shapes follow a random walk, which widens intervals far ahead.

A short random walk seems to return to its own trend line (Dickey and Fuller, 1979). The
fitted model believes this, so its paths would spread much too little.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from .._common import ROUNDING, TINY, Floats, Integers
from .._math.least_squares import polynomials, residuals_of
from .autoregression import WALK_LEVELS, AveragedAutoregression, Outcome, leading_axes

#: Published. A trend-stationary AR(1) has two more coefficients than a walk with drift.
#: Schwarz's penalty is log T for the trend, and 2 log T for the root, which converges at
#: the rate T (Phillips and Ploberger, 1994).
_PENALTY = 3
#: Numerical. A shape with a smaller chance of being a walk is taken as stationary.
_LEAST_CHANCE = 0.01


@dataclass(frozen=True)
class WithWalks:
    """A model in which each leading shape follows a second one, by its chance of a walk.

    Attributes:
        model: The fitted model.
        walk: The same, fitted with only the levels that return to nothing.
        axes: The shapes, as orthonormal rows.
        chances: The chance that each follows a random walk.
    """

    model: AveragedAutoregression
    walk: AveragedAutoregression
    axes: Floats
    chances: Floats

    @classmethod
    def of(cls, model: AveragedAutoregression) -> WithWalks | AveragedAutoregression:
        """Return the model with its doubt, or as it is if no shape may be a walk."""
        rows = model.rows
        times = model.times
        detrended = residuals_of(rows, polynomials(times, 1))
        axes = leading_axes(detrended).T
        scores = axes @ detrended.T
        varies = np.sum(scores**2, axis=1) > ROUNDING * np.sum(rows**2)
        chances = np.array([chance_of_walk(series, times) for series in scores]) * varies
        if not (kept := chances > _LEAST_CHANCE).any():
            return model
        walk = model.averaged(rows, times, model.regressors, WALK_LEVELS)
        return cls(model, walk, axes[kept], chances[kept])

    def paths(self, origins: Integers, steps: int, outcome: Outcome) -> Iterator[Floats]:
        """Yield the paths from some of the rows, a period further each time."""
        plain = self.model.states(origins)
        walk = self.walk.states(origins)
        for step in range(steps):
            rows, other = (np.sum([s.share() for s in x], axis=0) for x in (plain, walk))
            rows += ((other - rows) @ self.axes.T * self.chances) @ self.axes
            yield (rows := outcome(step, rows))
            for state in plain + walk:
                state.advance(rows)


def chance_of_walk(series: Floats, times: Integers) -> float:
    """Return the Schwarz weight of a walk with drift, against an AR(1) about a line."""
    follows = np.diff(times) == 1
    steps = np.diff(series)[follows]
    n = int(follows.sum())
    design = np.column_stack(
        [polynomials(times, 1)[1:], series[:-1] / (series.std() + TINY)]
    )
    errors = steps - design[follows] @ np.linalg.lstsq(design[follows], steps)[0]
    likelihood_ratio = n * (np.log(steps.var() + TINY) - np.log(np.mean(errors**2) + TINY))
    return float(expit((_PENALTY * np.log(n) - likelihood_ratio) / 2))
