"""Forecasts with their intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike
from skfda.representation import FDataGrid

from .._common import Floats, check_choice
from .._drawing.axes import AxesLike, FigureLike, count_axes, panels
from .._drawing.labels import (
    add_legend,
    argument_label,
    value_label,
    write,
)
from .._functional.names import Names
from .._summary import Result, Table, interpolated, long_table
from .views import Picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A plot of curves side by side shows this many before the forecasts.
RECENT = 7
#: A figure is at most so many inches wide and high, and stacks up to three panels.
_PAGE = 8, 10.5
_MOST_STACKED = 3


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Result):
    """The outcome of :meth:`CurveForecaster.forecast`, on the curves' grid or a fine one.

    Attributes:
        mean: The forecast for each step.
        lower: The lower edges of their prediction intervals.
        upper: The upper edges.
        level: The nominal coverage of the intervals.
        simultaneous: Whether that coverage is for a whole curve, and not for one point.
        recent: The last few curves before the forecasts, with NaN where nothing was read.
        past: The same for up to 60 curves.
        unfinished: If the record ends within a curve, the forecast of that whole curve.
            Where it was read, the forecast is the smoothed readings.

    See Also:
        :class:`CurveForecaster`

    Examples:
        >>> from skfda_lrc import CurveForecaster
        >>> from skfda_lrc.datasets import load_el_nino
        >>> forecast = CurveForecaster().fit(load_el_nino()).forecast(2)
        >>> forecast.summary(points=[6])[["curve", "mean", "lower", "upper"]].round(1)
          curve  mean  lower  upper
        0  2011  22.7   21.6   23.9
        1  2012  23.4   22.2   24.7
    """

    mean: FDataGrid
    lower: FDataGrid
    upper: FDataGrid
    level: float
    simultaneous: bool
    recent: FDataGrid
    past: FDataGrid | None = None
    unfinished: Forecast | None = None

    def summary(self, points: ArrayLike | None = None) -> Table:
        """Tabulate the forecasts. An unfinished curve is in ``unfinished``.

        Args:
            points: The arguments to list, such as whole hours or ages. Values between the
                points of the result's grid are interpolated linearly. By default, that
                grid.

        Returns:
            A row for each ``step``, point and coordinate, with the label of that ``curve``
            if it has one, the ``mean``, and the ``lower`` and ``upper`` edge of its
            interval.
        """
        labels = self.mean.sample_names
        steps = {"step": range(1, len(labels) + 1)}
        return long_table(
            {"mean": self.mean, "lower": self.lower, "upper": self.upper},
            points,
            steps if None in labels else {**steps, "curve": labels},
            {"level": self.level, "simultaneous": self.simultaneous},
        )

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
            points: The arguments that the fan follows, such as ages.
            ax: The axes to draw on, one for each coordinate.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc import CurveForecaster
            >>> from skfda_lrc.datasets import load_el_nino
            >>> forecast = CurveForecaster().fit(load_el_nino()).forecast(2)
            >>> figure = forecast.plot()
        """
        check_choice("kind", kind, ("auto", "sequence", "curves", "fan"))
        names = Names.of(self.mean)
        grid = self.mean.grid_points[0]
        argument = argument_label(names)
        if kind == "auto" and points is not None:
            kind = "fan"
        elif kind == "auto":
            is_time = self._picture(0, self.recent).is_time(names.argument)
            kind = "sequence" if is_time else "curves"
        if points is None:
            points = np.quantile(grid, [0.2, 0.5, 0.8], method="nearest")
        at = points if kind == "fan" else None
        count = self.mean.dim_codomain
        shape, size = _layout(count, 3.2 if kind == "sequence" else 4.2)
        figure, axes = panels(
            ax, fig, (count, 1) if count_axes(ax, fig) else shape, size=size
        )
        for spare in axes[count:]:
            spare.remove()
        axes = axes[:count]
        is_grid = shape[1] > 1 and not count_axes(ax, None)
        past = self.recent if kind == "sequence" or self.past is None else self.past
        for i, axis in enumerate(axes):
            picture = self._picture(i, past, at)
            if kind == "sequence":
                picture.in_sequence(axis)
            elif kind == "curves":
                picture.against_argument(axis)
            else:
                picture.fan(axis, argument)
            x = {"sequence": f"period; within each, {argument}", "curves": argument}
            label = x.get(kind, "period")
            if is_grid:  # Small panels share their labels.
                write(axis, label * (i >= count - shape[1]), "", value_label(names, i))
                axis.title.set_fontsize("small")
                axis.tick_params(labelsize="x-small", labelbottom=i >= count - shape[1])
            else:
                write(axis, label, value_label(names, i))
        columns = 2 if kind == "fan" else 4
        if is_grid:
            entries = axes[0].get_legend_handles_labels()
            figure.legend(*entries, loc="outside upper left", ncols=columns, frameon=False)
        else:
            add_legend(
                axes[0],
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=columns,
                frameon=False,
            )
        return figure

    def _picture(
        self, coordinate: int, past: FDataGrid, at: ArrayLike | None = None
    ) -> Picture:
        def on_points(curves: FDataGrid) -> FDataGrid:
            return curves if at is None else interpolated(curves, at)

        def edges(of: Forecast) -> list[Floats]:
            parts = map(on_points, (of.mean, of.lower, of.upper))
            return [part.data_matrix[..., coordinate] for part in parts]

        n = len(past)
        steps = len(self.mean)
        shown = on_points(past)
        values = np.full((4, n + steps, len(shown.grid_points[0])), np.nan)
        values[0, :n] = shown.data_matrix[..., coordinate]
        values[1:, n:] = edges(self)
        read = np.flatnonzero(~np.isnan(past.data_matrix).all(axis=(1, 2)))
        if self.unfinished and len(read):
            values[1:, read[-1], np.newaxis] = edges(self.unfinished)
        labels = [*past.sample_names, *self.mean.sample_names]
        if None in labels:
            labels = [f"{k:+}" if k else "last" for k in range(1 - n, steps + 1)]
        kind = "band for each curve" if self.simultaneous else "pointwise intervals"
        observed, mean, lower, upper = values
        return Picture(
            shown.grid_points[0],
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


def _layout(count: int, height: float) -> tuple[tuple[int, int], tuple[float, float]]:
    """Return the rows and columns of some panels, and a size for each that fits a page."""
    columns = 1 if count <= _MOST_STACKED else math.ceil(math.sqrt(count / 2))
    rows = math.ceil(count / columns)
    width = _PAGE[0] / columns
    return (rows, columns), (width, min(height, _PAGE[1] / rows, 0.8 * width))
