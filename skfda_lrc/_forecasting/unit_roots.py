"""The probability that a principal component has a unit root, which widens intervals.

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
#: Numerical. A component whose unit root is less probable is taken as stationary.
_LEAST_PROBABILITY = 0.01


@dataclass(frozen=True)
class UnitRootMixture:
    """A mixture of the fitted model and a random walk, for each leading component.

    Attributes:
        model: The fitted model.
        walk: The same, fitted with only the levels that do not revert to a mean.
        axes: The components, as orthonormal rows.
        probabilities: The probability that each has a unit root, which is the weight of
            ``walk``.
    """

    model: AveragedAutoregression
    walk: AveragedAutoregression
    axes: Floats
    probabilities: Floats

    @classmethod
    def of(cls, model: AveragedAutoregression) -> UnitRootMixture | AveragedAutoregression:
        """Return the mixture, or the model itself if no component may have a unit root."""
        rows = model.rows
        times = model.times
        detrended = residuals_of(rows, polynomials(times, 1))
        axes = leading_axes(detrended).T
        scores = axes @ detrended.T
        varies = np.sum(scores**2, axis=1) > ROUNDING * np.sum(rows**2)
        probabilities = (
            np.array([unit_root_probability(series, times) for series in scores]) * varies
        )
        kept = probabilities > _LEAST_PROBABILITY
        if not kept.any():
            return model
        walk = model.averaged(rows, times, model.regressors, WALK_LEVELS)
        return cls(model, walk, axes[kept], probabilities[kept])

    def paths(self, origins: Integers, steps: int, outcome: Outcome) -> Iterator[Floats]:
        """Yield the paths from some of the rows, a period further each time."""
        plain = self.model.states(origins)
        walk = self.walk.states(origins)
        for step in range(steps):
            rows = np.sum([state.weighted_forecast() for state in plain], axis=0)
            as_walk = np.sum([state.weighted_forecast() for state in walk], axis=0)
            score_differences = (as_walk - rows) @ self.axes.T
            rows += (score_differences * self.probabilities) @ self.axes
            rows = outcome(step, rows)
            yield rows
            for state in plain + walk:
                state.advance(rows)


def unit_root_probability(series: Floats, times: Integers) -> float:
    """Return the Schwarz weight of a walk with drift, against an AR(1) about a line."""
    follows = np.diff(times) == 1
    steps = np.diff(series)[follows]
    n = int(follows.sum())
    previous = series[:-1] / (series.std() + TINY)
    design = np.column_stack([polynomials(times, 1)[1:], previous])[follows]
    errors = steps - design @ np.linalg.lstsq(design, steps)[0]
    likelihood_ratio = n * (np.log(steps.var() + TINY) - np.log(np.mean(errors**2) + TINY))
    return float(expit((_PENALTY * np.log(n) - likelihood_ratio) / 2))
