"""Curves that go far beyond every reading.

A smoothed curve is linear in its readings, so an outlier beside a gap can throw it far.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import nnls
from skfda.representation.basis import Basis

from .._common import ROUNDING, SLACK, SQRT_TINY, Floats, warn
from .._functional.cardinal import SplineBasis, as_spline
from .._functional.quadrature import basis_values
from .._input.layout import Layout
from .._input.readings import Readings
from .._math.sums.blocks import block_length
from ..exceptions import AccuracyWarning
from .basis import mesh
from .learned import LearnedFit
from .model import MixedModel, invert_triangle
from .penalized import PenalizedFit

#: Convention. A curve overshoots if it leaves the range of the readings by a fifth of it.
_OVERSHOOT = 0.2
#: Numerical. Such a curve is brought back to within this share. The rest is a margin for
#: what it does between the points that are checked.
_HELD = 0.17
#: Numerical. A bound that is this many times further off than the worst violation of a
#: bound cannot matter.
_FARTHEST = 1e6
_STEPS_PER_BOUND = 30


def limit_overshoot(
    rows: Floats,
    fit: LearnedFit | PenalizedFit,
    known: Floats | None,
    readings: Readings,
    coordinate: int,
) -> None:
    """Warn of curves that overshoot, and bring a learned model's back, in place.

    Args:
        rows: One coordinate's coefficients, with NaN for empty curves.
        fit: That coordinate's smoother.
        known: The range of the readings that it was fitted to, if that was stored.
        readings: The curves' readings.
        coordinate: Which of their coordinates this is.
    """
    points = mesh(fit.basis, np.empty(0))
    read = readings.values[:, coordinate]
    if known is None:
        known = basis_values(fit.basis, points, fit.mean[:, np.newaxis])
    low = np.fmin.reduce(read, initial=known.min())
    high = np.fmax.reduce(read, initial=known.max())
    centre = (low + high) / 2
    rounding = SLACK * abs(centre)
    held = (0.5 + _HELD) * (high - low) + rounding
    far = (0.5 + _OVERSHOOT) * (high - low) + rounding
    furthest = _furthest(rows, fit.basis, points, centre, far)
    distances = np.abs(furthest - centre)
    if isinstance(fit, LearnedFit):
        for curve in np.flatnonzero(distances > far):
            own = slice(*np.searchsorted(readings.curves, [curve, curve + 1]))
            layout = Layout.of(readings.curves[own], readings.points[own], read[own])
            at_read = basis_values(fit.basis, layout.points, fit.functions).T
            at_points = basis_values(fit.basis, points, fit.functions).T
            offsets = centre - basis_values(fit.basis, points, rows[[curve]].T)[0]
            down = (offsets - held) / fit.scale
            up = (offsets + held) / fit.scale
            step = step_into_bounds(fit.model, at_read, at_points, down, up)
            rows[curve] += fit.scale * fit.functions @ step
    if (distances > far).any():
        names = readings.names.coordinates
        where = (
            f" of coordinate {names[coordinate] or coordinate}" if len(names) > 1 else ""
        )
        remedy = (
            "Such a curve is replaced by the likeliest one that stays near that range. "
            "Correct any wrong readings, take logarithms of skewed ones, or crop an end of "
            "the domain that has few readings."
            if isinstance(fit, LearnedFit)
            else 'A fixed penalty swings across gaps; use smoothing_parameter="auto".'
        )
        warn(
            f"{readings.periods.curves_have(distances > far)} strayed far beyond the "
            f"readings{where}: to {furthest[distances.argmax()]:.4g}, where they run from "
            f"{low:.4g} to {high:.4g}. {remedy} plotting.plot_smoothing shows the curves.",
            AccuracyWarning,
        )


def _furthest(
    rows: Floats, basis: Basis, points: Floats, centre: float, reach: float
) -> Floats:
    """Return each curve's value that is furthest from the centre.

    A spline that is sure to stay within ``reach`` is not evaluated, and gets the centre.
    """
    suspects = np.flatnonzero(~np.isnan(rows[:, 0]))
    if isinstance(basis, SplineBasis):  # A spline stays within its B-spline coefficients.
        hull = as_spline(basis, rows.T).c
        suspects = np.flatnonzero((np.abs(hull - centre) > reach).any(axis=0))
    furthest = np.full(len(rows), centre)
    length = block_length(len(points))
    for start in range(0, len(suspects), length):
        part = suspects[start : start + length]
        values = basis_values(basis, points, rows[part].T)
        columns = np.abs(values - centre).argmax(axis=1)
        furthest[part] = values[np.arange(len(part)), columns]
    return furthest


def step_into_bounds(
    model: MixedModel, design: Floats, sites: Floats, down: Floats, up: Floats
) -> Floats:
    """Return the change of coefficients that gives the likeliest curve within bounds.

    Given its readings, the coefficients are their expectation plus F x, for a standard
    normal x. So this is the shortest x with down <= sites F x <= up, which Lawson and
    Hanson's least distance programming finds by non-negative least squares.

    Args:
        model: The model.
        design: The values of the functions at the curve's readings.
        sites: Their values at the points where the curve is bounded.
        down: The least change that is allowed at each of those.
        up: The greatest.
    """
    size = len(model.mean)
    stacked = np.vstack([design @ model.factor / np.sqrt(model.noise), np.eye(size)])
    precision_factor = np.asarray(np.linalg.qr(stacked, "r")).T
    spread = model.factor @ invert_triangle(precision_factor).T  # This is F.
    effects = np.vstack([sites @ spread, -sites @ spread])
    lengths = np.linalg.norm(effects, axis=1) + SQRT_TINY
    distances = np.append(down, -up) / lengths
    unit = distances.max()
    if unit <= 0:
        return np.zeros(size)
    matrix = np.vstack([effects.T / lengths, np.maximum(distances / unit, -_FARTHEST)])
    target = np.eye(size + 1)[-1]
    multipliers, _ = nnls(matrix, target, maxiter=_STEPS_PER_BOUND * len(lengths))
    residuals = matrix @ multipliers - target
    if residuals[-1] > -ROUNDING:  # No curve in this basis stays within the bounds.
        return np.zeros(size)
    return np.asarray(spread @ residuals[:-1] * (-unit / residuals[-1]))
