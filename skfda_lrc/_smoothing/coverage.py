"""How much of the curves was read, and the errors and warnings where that is too little."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from skfda.representation.basis import Basis

from .._common import SLACK, Flags, Floats, list_items, warn
from .._input.layout import Layout
from .._input.readings import Readings
from ..exceptions import MissingDataWarning
from .movement import distances_to_nearest
from .sampling import SamplingDesign
from .thin import NEAR

#: Numerical. Grid points that are closer than this share of their range are the same.
_SAME = 1e-6


def coverage_table(readings: Readings, full: Sequence[Floats] | None) -> pd.DataFrame:
    """Return the table of ``CurveSmoother.coverage``.

    ``full`` has each coordinate's full curve; by default, that of these readings.
    """
    layouts = readings.layouts
    full = full or [
        SamplingDesign.of(x, readings.domain).full_curve if len(x.curves) else x.points
        for x in layouts
    ]
    pairs = zip(layouts, full, strict=True)
    figures = [_coverage_figures(readings, layout, grid) for layout, grid in pairs]
    counts, shares, gaps = np.stack(figures, axis=1)
    labels = readings.periods.labels_at(np.arange(readings.n_curves))
    columns = {
        "readings": counts.min(axis=0).astype(int),
        "observed": shares.min(axis=0),
        "longest_gap": gaps.max(axis=0),
    }
    return pd.DataFrame(columns, index=labels)


def _coverage_figures(readings: Readings, layout: Layout, full: Floats) -> Floats:
    """Return each curve's count, share and longest gap, for one coordinate."""
    low, high = readings.domain
    figures = np.tile([[0.0], [0.0], [high - low]], readings.n_curves)
    if not len(layout.curves):
        return figures
    points = layout.arguments
    ends = layout.counts.cumsum()
    starts = ends - layout.counts
    nearest = np.searchsorted((full[1:] + full[:-1]) / 2, points)
    new = np.diff(nearest, prepend=0) > 0
    steps = np.diff(points, prepend=0)
    new[starts] = True
    steps[starts] = points[starts] - low
    figures[:, layout.curves] = (
        layout.counts,
        np.add.reduceat(new.astype(int), starts) / len(full),
        np.maximum(np.maximum.reduceat(steps, starts), high - points[ends - 1]),
    )
    return figures


def points_read(
    layouts: Sequence[Layout], designs: Sequence[SamplingDesign], candidates: Floats
) -> Floats:
    """Return points at which every one of these series or coordinates was read.

    Elsewhere a mean is only filled in, with an error that no variance shows. Where there
    are grids, the points are those that they share. Otherwise they are candidates.
    """
    grids = [design.grid for design in designs if design.grid is not None]
    points = min(grids, key=len, default=candidates)
    for layout, design in zip(layouts, designs, strict=True):
        span = np.ptp(layout.points)
        if design.grid is None:
            points = points[distances_to_nearest(points, layout.points) <= NEAR * span]
        else:
            low, high = layout.points[[0, -1]] + _SAME * span * np.array([-1, 1])
            points = points[(low <= points) & (points <= high)]
    if not len(points):
        raise ValueError(
            "The series, or their coordinates, were read in different parts of the domain. "
            "Check that their arguments are in the same units."
        )
    shared = points
    for grid in grids:
        shared = shared[distances_to_nearest(shared, grid) <= _SAME * np.ptp(grid)]
    if 2 * len(shared) > len(points):
        return shared
    warn(
        "The series, or their coordinates, were read on grids with few points in common, "
        "so a mean is interpolated, and that error is not counted. If the grids are coarse "
        "for these curves, do not trust the result.",
        MissingDataWarning,
    )
    return points


def check_readable(layouts: list[Layout]) -> None:
    """Raise unless every coordinate was read at two points or more."""
    for coordinate, layout in enumerate(layouts):
        if len(layout.points) < 2:
            raise ValueError(
                f"Coordinate {coordinate} of the curves has readings at fewer than two "
                "distinct points, so there is no curve to fit. Check the input, or use "
                "a longer period."
            )


def check_fits(readings: Readings, bases: list[Basis]) -> None:
    """Raise unless there is a basis for each coordinate, and it covers every reading."""
    if len(bases) != len(readings.names.coordinates):
        raise ValueError(
            f"The curves have {len(readings.names.coordinates)} coordinate(s) and the "
            f"basis {len(bases)}. Fit the smoother on curves of the same kind."
        )
    low, high = bases[0].domain_range[0]
    slack = SLACK * (high - low)
    outside = (readings.points < low - slack) | (readings.points > high + slack)
    if outside.any():
        raise ValueError(
            f"Curve {readings.curves[outside][0]} has a reading at "
            f"{readings.points[outside][0]:g}, outside the basis' domain, {low:g} to "
            f"{high:g}. Fit with a basis whose domain_range covers every reading."
        )


def whole_curves(readings: Readings) -> Flags:
    """Flag the curves with readings of every coordinate, and warn of those with some."""
    layouts = readings.layouts
    curves = np.concatenate([layout.curves for layout in layouts])
    present = np.bincount(curves, minlength=readings.n_curves)
    partial = np.flatnonzero((present > 0) & (present < len(layouts)))
    if len(partial):
        warn(
            f"Curve {list_items(partial.tolist())}: a coordinate has no readings, so "
            "the whole curve is marked as missing. To use the other coordinates, "
            "smooth them separately.",
            MissingDataWarning,
        )
    return np.asarray(present == len(layouts))
