"""The warning that the trapezoid rule gives a hole's width to its edges."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FDataGrid

from .._common import warn
from .._functional.grid_space import GridSpace
from .._functional.holes import find_holes
from .._functional.space import FunctionSpace
from .._functional.surface_spaces import SurfaceGridSpace
from ..exceptions import AccuracyWarning
from .tables.fields import is_data_array

#: Convention. Holes draw a warning if their edges gain this share of an axis' weight.
_REAL_SHARE = 0.1
#: Convention. In an axis that wraps round, any step over five usual ones is a hole.
_SEAM = 5


def warn_of_holes(X: Any, space: FunctionSpace) -> None:
    """Warn of each axis of a grid whose holes weigh much under the trapezoid rule."""
    if isinstance(space, SurfaceGridSpace):
        axes, names = space.axes, space.arguments
    elif isinstance(space, GridSpace):
        axes, names = [space.points], (space.names.argument,)
    else:
        return
    for k, (points, name) in enumerate(zip(axes, names, strict=True)):
        steps = np.diff(points)
        if not len(steps) or steps.max() < 2 * steps.min():
            continue  # Most axes end here, which spares a small fit a tenth of its time.
        before, step = find_holes(points)
        is_even = bool(len(before))
        if not is_even and _wraps(X, k, name):
            step = float(np.quantile(steps, 0.5, method="lower"))
            before = np.flatnonzero(steps > _SEAM * step)
        widths = points[before + 1] - points[before]
        if (
            not len(before)
            or (share := np.sum(widths - step) / np.ptp(points)) < _REAL_SHARE
        ):
            continue
        low, high = points[before[widths.argmax()] + np.arange(2)]
        cell = np.prod([find_holes(axis)[1] for axis in axes])
        shape = len(points) if len(axes) == 1 else (1,) * len(axes)
        rolling = "Make it increase, as np.unwrap(longitudes, period=360) does. "
        if is_even:
            rolling = _rolling(X, k, name, np.ptp(points) + step, (low + high) / 2)
        warn(
            f"The axis {name or k!r} has a hole from {low:g} to {high:g}. The trapezoid "
            f"rule gives its edges an extra {share:.0%} of all the weight, which distorts "
            f"eigenvalues and eigenfunctions. {rolling}To count only the points, pass "
            f"weights, such as quadrature=np.full({shape}, {cell:g}).",
            AccuracyWarning,
        )


def _wraps(X: Any, k: int, name: str | None) -> bool:
    """Tell whether an axis was given in two runs, as the longitudes 350, 0, 10 are."""
    if isinstance(X, FDataGrid):
        steps = np.diff(X.grid_points[k])
    elif is_data_array(X) and name in X.coords and X[name].dtype.kind in "iuf":
        steps = np.diff(X[name].to_numpy().astype(float))
    else:
        return False
    return bool(min(np.sum(steps < 0), np.sum(steps > 0)) == 1)


def _rolling(X: Any, k: int, name: str | None, period: float, cut: float) -> str:
    """Return the sentence that closes the hole of a circular axis, for this container."""
    rolled = f"({{}} - {cut:.10g}) % {period:.10g} + {cut - period:.10g}".replace(
        "+ -", "- "
    )
    if is_data_array(X) and name in X.coords and X[name].dtype.kind in "iuf":
        line = f"X.assign_coords({{{name!r}: {rolled.format(f'X[{name!r}]')}}})"
    elif isinstance(X, pd.DataFrame) and X.columns.dtype.kind in "iuf":
        line = f"X.set_axis({rolled.format('X.columns')}, axis=1)"
    elif isinstance(X, FDataGrid):
        grid = [f"X.grid_points[{j}]" for j in range(X.dim_domain)]
        grid[k] = rolled.format(grid[k])
        line = (
            f"FDataGrid(X.data_matrix, grid := [{', '.join(grid)}], sample_names="
            "X.sample_names, domain_range=[(min(a), max(a)) for a in grid])"
        )
    else:
        return ""
    return f"If the axis is a circle of length {period:g}, roll it with {line}. "
