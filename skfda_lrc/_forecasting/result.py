"""Forecasts with their intervals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike
from skfda.representation import FDataGrid

from .._common import check_choice
from .._drawing.axes import AxesLike, FigureLike, panels
from .._drawing.labels import (
    add_legend,
    argument_label,
    value_label,
    write,
)
from .._functional.names import Names
from .._storage import Stored
from .views import Picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Curves side by side show the 7 before the forecasts.
RECENT = 7


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Stored):
    """The outcome of :meth:`CurveForecaster.forecast`, on the curves' grid or a fine one.

    Attributes:
        mean: The forecast for each step.
        lower: The lower edges of their prediction intervals.
        upper: The upper edges.
        level: The chance that a value lies between them.
        simultaneous: Whether that chance is for a whole curve, and not for one point.
        recent: The last few curves before the forecasts, with NaN where nothing was read.
        past: The same for up to 60 curves.
        unfinished: If the record ends within a curve, the forecast of the rest of that one.

    See Also:
        :class:`CurveForecaster`
    """

    mean: FDataGrid
    lower: FDataGrid
    upper: FDataGrid
    level: float
    simultaneous: bool
    recent: FDataGrid
    past: FDataGrid
    unfinished: Forecast | None = None

    def plot(
        self,
        kind: Literal["auto", "sequence", "curves", "fan"] = "auto",
        *,
        points: ArrayLike | None = None,
        ax: AxesLike = None,
        fig: FigureLike = None,
    ) -> Figure:
        """Draw the past and the forecasts.

        Args:
            kind: ``"sequence"`` puts the curves side by side, as suits days of hours.
                ``"curves"`` draws them against their argument, as suits ages or maturities.
                ``"fan"`` follows a few points through time. ``"auto"`` is a fan if
                ``points`` are given, a sequence if the argument is a time or each curve
                starts about where the last ended, and otherwise curves.
            points: Those of the fan. The nearest points of the grid are drawn.
            ax: The axes to draw on, one for each coordinate.
            fig: Or the figure to draw on.

        Returns:
            The figure.
        """
        check_choice("kind", kind, ("auto", "sequence", "curves", "fan"))
        names, grid = Names.of(self.mean), self.mean.grid_points[0]
        argument = argument_label(names)
        if kind == "auto":
            is_time = self._picture(0, self.recent).is_time(names.argument)
            kind = "fan" if points is not None else "sequence" if is_time else "curves"
        at = np.quantile(grid, [0.2, 0.5, 0.8]) if points is None else np.ravel(points)
        if not ((grid[0] <= at) & (at <= grid[-1])).all():
            raise ValueError(
                f"points must lie from {grid[0]:g} to {grid[-1]:g}; got {points!r}."
            )
        columns = np.unique(np.abs(grid[:, np.newaxis] - at).argmin(axis=0)).tolist()
        size = 8, 3.2 if kind == "sequence" else 4.2
        figure, axes = panels(ax, fig, (self.mean.dim_codomain, 1), size=size)
        for i, axis in enumerate(axes):
            picture = self._picture(i, self.recent if kind == "sequence" else self.past)
            if kind == "sequence":
                picture.in_sequence(axis)
            elif kind == "curves":
                picture.against_argument(axis)
            else:
                picture.fan(axis, columns, argument)
            x = {"sequence": f"within each curve: {argument}", "curves": argument}
            write(axis, x.get(kind, "period"), value_label(names, i))
        add_legend(axes[0], loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False)
        return figure

    def _picture(self, coordinate: int, past: FDataGrid) -> Picture:
        n, steps = len(past), len(self.mean)
        values = np.full((4, n + steps, len(past.grid_points[0])), np.nan)
        values[0, :n] = past.data_matrix[..., coordinate]
        values[1:, n:] = [
            x.data_matrix[..., coordinate] for x in (self.mean, self.lower, self.upper)
        ]
        read = np.flatnonzero(~np.isnan(past.data_matrix).all(axis=(1, 2)))
        if (rest := self.unfinished) and len(read):
            values[1:, read[-1]] = [
                x.data_matrix[0, :, coordinate] for x in (rest.mean, rest.lower, rest.upper)
            ]
        labels = [*past.sample_names, *self.mean.sample_names]
        if None in labels:
            labels = [f"{k:+}" if k else "last" for k in range(1 - n, steps + 1)]
        kind = "band for each curve" if self.simultaneous else "pointwise intervals"
        observed, mean, lower, upper = values
        return Picture(
            past.grid_points[0],
            labels,
            observed,
            mean,
            lower,
            upper,
            f"{100 * self.level:g}% {kind}",
        )

    def __repr__(self) -> str:
        return (
            f"Forecast(steps={len(self.mean)}, level={self.level:g}, "
            f"simultaneous={self.simultaneous})"
        )
