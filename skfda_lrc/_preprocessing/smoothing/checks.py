"""What the smoother refuses, and what it warns of."""

from __future__ import annotations

import numpy as np
from skfda.representation.basis import Basis

from ..._common import SLACK, Flags, list_items, warn
from ..._input.readings import Readings
from ...exceptions import MissingDataWarning
from .layout import Layout


def check_readable(layouts: list[Layout]) -> None:
    """Raise unless every coordinate was read at two points or more."""
    for coordinate, layout in enumerate(layouts):
        if len(layout.points) < 2:
            raise ValueError(
                f"Coordinate {coordinate} of the curves has readings at fewer than two "
                "distinct points, so there is no curve to fit. Check the input, or use "
                "a longer period."
            )


def check_coverage(span: tuple[float, float], basis: Basis, share: float) -> None:
    """Warn if the readings span less than a share of the basis' domain."""
    low, high = basis.domain_range[0]
    if span[1] - span[0] < share * (high - low):
        warn(
            f"The readings cover only {span[0]:g} to {span[1]:g} of the domain, {low:g} to "
            f"{high:g}, so the rest is extrapolated. Give the curves and the basis a "
            "domain_range that fits; a plain array lies on 0 to 1.",
            MissingDataWarning,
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


def whole_curves(readings: Readings, layouts: list[Layout]) -> Flags:
    """Flag the curves with readings of every coordinate, and warn of those with some."""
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
