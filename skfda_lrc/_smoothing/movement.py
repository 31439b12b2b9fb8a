"""How the points move from curve to curve, and what the readings can therefore tell.

Successive curves that are read at nearly the same points say little more about the
covariance between those points than one of them does. The smoother's likelihood treats the
curves as independent, so it is weighted by their effective number.

Points that move together, a step d apart, show C(s, t) only where s - t is a multiple of d.
If that step is wide, most of the covariance is the prior's guess.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._common import Floats, Integers, warn
from .._input.layout import Layout
from .._storage import Stored
from ..exceptions import AccuracyWarning

#: Tuned on the slow cases, where any share from 0.1 to 0.5 does about as well. A curve
#: counts in full if its points have moved by this share of the distance between the points
#: of two unrelated curves.
_FULL_MOVE = 0.25
#: Convention. The quantile of the steps within curves that counts as the shortest.
_SHORTEST = 0.02
#: Convention. A step is wide if it exceeds 15% of the readings' range, as that of six
#: evenly spaced points does.
_WIDE_STEP = 0.15
#: Convention. Points that stray by less than this share of a step are those of a grid.
#: So are points that leave no others between them.
_JITTER = 0.1
#: Numerical. The distances are measured on as many curves as hold about 20,000 readings,
#: and on at least 50.
_READINGS_MEASURED = 20_000
_FEWEST_MEASURED = 50


@dataclass(frozen=True)
class Movement(Stored):
    """How one coordinate's points move.

    Attributes:
        n_effective: The number of curves, reduced in proportion as the points move slowly.
        wide_step: The distance that moving points keep from each other, if it is too wide
            to show the covariance; and otherwise 0.
    """

    n_effective: float
    wide_step: float = 0.0

    @classmethod
    def of(cls, layout: Layout) -> Movement:
        """Compare each curve's points with those of the next, and of one at random."""
        n_curves = len(layout.curves)
        if layout.is_table or n_curves < 2:
            return cls(n_curves)
        count = max(_READINGS_MEASURED / layout.counts.mean(), _FEWEST_MEASURED)
        generator = np.random.default_rng(0)
        chosen = generator.permutation(n_curves - 1)[: int(count)]
        others = (chosen + generator.integers(1, n_curves, len(chosen))) % n_curves
        move = _mean_distance(layout, chosen, chosen + 1)
        spread = _mean_distance(layout, chosen, others)
        weight = min(move / (_FULL_MOVE * spread), 1) if spread else 1
        steps = layout.steps()
        step = float(np.quantile(steps, _SHORTEST)) if len(steps) else 0.0
        is_grid = spread < _JITTER * step or 2 * np.median(np.diff(layout.points)) > step
        is_wide = step > _WIDE_STEP * np.ptp(layout.points) and not is_grid
        return cls(max(weight * n_curves, 1), step if is_wide else 0.0)


def warn_of_wide_steps(movements: Sequence[Movement]) -> None:
    """Warn once if the points of any coordinate keep too far apart."""
    if step := max(movement.wide_step for movement in movements):
        warn(
            f"The points move, but those of one curve keep a spacing of {step:.3g} or "
            "more, so the readings cannot tell how a curve varies over shorter distances. "
            "Any detail of the covariance and its eigenfunctions that is finer than that "
            "is a guess, and may be a wave that is not there. Trust the result only if "
            "the curves are smooth at that scale. Otherwise treat each sensor or contract "
            "as a column of a wide table, or observe more points in each curve.",
            AccuracyWarning,
        )


def distances_to_nearest(points: Floats, others: Floats) -> Floats:
    """Return how far each point is from the nearest of some sorted others."""
    nearest = np.searchsorted((others[1:] + others[:-1]) / 2, points)
    return np.asarray(np.abs(points - others[nearest]))


def _mean_distance(layout: Layout, curves: Integers, partners: Integers) -> float:
    """Return the mean distance from a curve's point to the nearest one of its partner."""
    # With the curves far apart on one line, a single search finds every neighbour.
    stride = 3 * np.ptp(layout.points)
    line = []
    for places in (curves, partners):
        points = layout.arguments[layout.rows(places)] - layout.points[0]
        starts = stride * np.arange(len(places))
        line.append(points + np.repeat(starts, layout.counts[places]))
    return float(distances_to_nearest(*line).mean())
