"""How the points move from curve to curve, and what the readings can therefore tell.

Successive curves that are read at nearly the same points say little more about the
covariance between those points than one of them does. The smoother's likelihood treats the
curves as independent, so it is weighted by their effective number.

Points that move together, a step d apart, show C(s, t) only where s - t is a multiple of d.
If a wide range of distances s - t never occurs within a curve, the covariance there is the
prior's guess.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._common import Floats, Integers, Interval, warn
from .._input.layout import Layout
from .._storage import Stored
from ..exceptions import AccuracyWarning

#: Tuned on the slow cases, where any share from 0.25 to 1 does about as well. A curve
#: counts in full if its points have moved by this share of the distance between the points
#: of two unrelated curves.
_FULL_MOVE = 0.25
#: Convention. A range of distances is wide if it exceeds 15% of the readings' range, as the
#: step between six evenly spaced points does.
_WIDE = 0.15
#: Convention. It is unseen if 10 pairs of unrelated readings fall in its middle half. So it
#: is neither empty by chance, nor a step of a grid, about which points may jitter.
_FEWEST_UNRELATED = 10
#: Numerical. The distances are measured on as many curves as hold about 20,000 readings,
#: and on at least 50.
_READINGS_MEASURED = 20_000
_FEWEST_MEASURED = 50


@dataclass(frozen=True)
class Movement(Stored):
    """How one coordinate's points move.

    Attributes:
        n_effective: The number of curves, reduced in proportion as the points move slowly.
        unseen: A wide range of distances that no two points of a curve have, or None.
    """

    n_effective: float
    unseen: Interval | None = None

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
        return cls(max(weight * n_curves, 1), _unseen_distances(layout, chosen, generator))


def warn_of_unseen_distances(movements: Sequence[Movement]) -> None:
    """Warn once if the points of any coordinate cannot show the whole covariance."""
    if unseen := [movement.unseen for movement in movements if movement.unseen]:
        low, high = unseen[0]
        warn(
            "The readings cannot tell the whole covariance: no curve has two points that "
            f"are between {low:.3g} and {high:.3g} apart, as happens when a few moving "
            "points keep their spacing. That part is a guess, and an eigenfunction may "
            "show a wave that is not there. Trust the result only if the curves are smooth "
            "at that scale. Otherwise treat each sensor or contract as a column of a wide "
            "table, or observe more points in each curve.",
            AccuracyWarning,
        )


def distances_to_nearest(points: Floats, others: Floats) -> Floats:
    """Return how far each point is from the nearest of some sorted others."""
    nearest = np.searchsorted((others[1:] + others[:-1]) / 2, points)
    return np.asarray(np.abs(points - others[nearest]))


def _unseen_distances(
    layout: Layout, curves: Integers, generator: np.random.Generator
) -> Interval | None:
    """Compare the distances within curves with those between any readings, at random."""
    counts = layout.counts[curves]
    points = layout.arguments[layout.rows(curves)]
    starts = np.repeat(counts.cumsum() - counts, counts)
    partners = starts + generator.integers(np.repeat(counts, counts))
    span = np.ptp(layout.points)
    own = np.sort(np.r_[0, np.abs(points - points[partners]), span])
    unrelated = np.abs(points - generator.permutation(points))
    for k in np.flatnonzero(np.diff(own) > _WIDE * span):
        low, high = own[k : k + 2].tolist()
        is_inside = np.abs(unrelated - (low + high) / 2) < (high - low) / 4
        if is_inside.sum() >= _FEWEST_UNRELATED:
            return low, high
    return None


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
