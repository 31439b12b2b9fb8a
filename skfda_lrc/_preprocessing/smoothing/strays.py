"""Curves that go far beyond every reading.

A smoothed curve is linear in its readings, so a wild one beside a gap can throw it far.
"""

from __future__ import annotations

import numpy as np
from skfda.representation.basis import Basis

from ..._common import SLACK, Floats, warn
from ..._functional.cardinal import CardinalSplineBasis, SplineBasis, as_spline
from ..._functional.quadrature import basis_values
from ..._input.coefficients import curves_have
from ..._input.readings import Readings
from ..._math.sums.blocks import block_length
from ...exceptions import AccuracyWarning
from .layout import Layout
from .learned import LearnedFit
from .penalized import PenalizedFit
from .waves import mesh

#: A curve strays if it leaves the range of the readings by this share of that range.
_STRAY = 0.2
#: A learned model holds curves within this share. The rest is a margin for what they do
#: between the points that are checked.
_HELD = 0.17


def rein_in(
    rows: Floats,
    fit: LearnedFit | PenalizedFit,
    known: Floats | None,
    readings: Readings,
    coordinate: int,
) -> None:
    """Warn of curves that stray, and bring a learned model's back, in place.

    Args:
        rows: One coordinate's coefficients, with NaN for empty curves.
        fit: That coordinate's smoother.
        known: The range of the readings that it was fitted to, if that was stored.
        readings: The curves' readings.
        coordinate: Which of their coordinates this is.
    """
    points, read = mesh(fit.basis, np.empty(0)), readings.values[:, coordinate]
    if known is None:
        known = basis_values(fit.basis, points, fit.mean[:, np.newaxis])
    low = np.fmin.reduce(read, initial=known.min())
    high = np.fmax.reduce(read, initial=known.max())
    centre = (low + high) / 2
    # Rounding is no straying.
    held, far = (0.5 + np.array([_HELD, _STRAY])) * (high - low) + SLACK * abs(centre)
    furthest = _furthest(rows, fit.basis, points, centre, held)
    beyond = np.flatnonzero(np.abs(furthest - centre) > held)
    if isinstance(fit.basis, CardinalSplineBasis):
        # A steep last chord, continued past the grid, is held without a warning.
        inner = points.clip(*fit.basis.nodes[[0, -1]])
        furthest[beyond] = _furthest(rows[beyond], fit.basis, inner, centre, held)
    distances = np.abs(furthest - centre)
    if isinstance(fit, LearnedFit):
        for curve in beyond:
            own = slice(*np.searchsorted(readings.curves, [curve, curve + 1]))
            layout = Layout.of(readings.curves[own], readings.points[own], read[own])
            bounds = centre - held, centre + held
            rows[curve] = fit.within(rows[curve], layout.points, points, bounds)
    if (distances > far).any():
        names = readings.names.coordinates
        where = f" of coordinate {names[coordinate] or coordinate}" * (len(names) > 1)
        remedy = (
            "Such a curve is replaced by the likeliest one that stays near that range. "
            "Correct any wrong readings, or take logarithms of skewed ones."
            if isinstance(fit, LearnedFit)
            else 'A fixed penalty swings across gaps; use smoothing_parameter="auto".'
        )
        warn(
            f"{curves_have(distances > far, readings.labels)} strayed far beyond the "
            f"readings{where}: to {furthest[distances.argmax()]:.4g}, where they run from "
            f"{low:.4g} to {high:.4g}. {remedy} plotting.plot_smoothing shows the curves.",
            AccuracyWarning,
        )


def _furthest(
    rows: Floats, basis: Basis, points: Floats, centre: float, reach: float
) -> Floats:
    """Return each curve's value furthest from the centre, or that if it is within reach."""
    suspects = np.flatnonzero(~np.isnan(rows[:, 0]))
    if isinstance(basis, SplineBasis):  # A spline stays within its B-spline coefficients.
        hull = as_spline(basis, rows.T).c
        suspects = np.flatnonzero((np.abs(hull - centre) > reach).any(axis=0))
    furthest, length = np.full(len(rows), centre), block_length(len(points))
    for start in range(0, len(suspects), length):
        part = suspects[start : start + length]
        values = basis_values(basis, points, rows[part].T)
        furthest[part] = values[
            np.arange(len(part)), np.abs(values - centre).argmax(axis=1)
        ]
    return furthest
