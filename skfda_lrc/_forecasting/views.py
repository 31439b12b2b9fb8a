"""Three pictures of a forecast, each for one coordinate."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps

from .._common import Floats
from .._drawing.labels import ink, period_title
from .._drawing.ticks import label_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A curve takes this share of its slot, which leaves a gap to the next.
_SLOT = 0.94
#: Curves follow on in time if one starts within 30% of its range of where the last ended.
_JOINS = 0.3
#: Convention. Each end must also vary by a tenth as much as any point does.
_MOVES = 0.1
_TIME_ARGUMENT = re.compile(r"\b(second|minute|hour|day|month|time|fraction)\b", re.I)
_MOST_NAMED = 5


@dataclass(frozen=True)
class Picture:
    """Periods x points of each thing to draw, with NaN where there is none.

    Attributes:
        points: The arguments.
        labels: The name of each period.
        observed: What was read.
        mean: The forecasts.
        lower: The lower edges of their intervals.
        upper: The upper edges.
        interval: What those are, for the legend.
    """

    points: Floats
    labels: list[Any]
    observed: Floats
    mean: Floats
    lower: Floats
    upper: Floats
    interval: str

    def is_time(self, argument: str | None) -> bool:
        """Tell whether each curve is a stretch of time, by its argument or by its ends."""
        if len(self.points) == 1 or _TIME_ARGUMENT.search(argument or ""):
            return True
        curves = np.where(np.isnan(self.mean), self.observed, self.mean)
        jumps = np.abs(curves[1:, 0] - curves[:-1, -1])
        allowed = _JOINS * np.ptp(curves[1:], axis=1)
        # Ends that stay put, as those of a density do, meet whatever the argument is.
        spreads = np.ptp(curves[~np.isnan(curves).any(axis=1)], axis=0)
        ends_move = spreads[[0, -1]].min() >= _MOVES * spreads.max()
        return bool(ends_move and np.sum(jumps <= allowed) > np.sum(jumps > allowed))

    def in_sequence(self, axis: Axes) -> None:
        """Draw the curves side by side, as time runs."""
        points = self.points
        within = (points - points[0]) / np.ptp(points) if len(points) > 1 else np.arange(2)
        # A NaN after each curve lifts the pen.
        offsets = _SLOT * (np.append(within, np.nan) - 0.5)
        x = np.arange(len(self.labels))[:, np.newaxis] + offsets

        def line(values: Floats) -> tuple[Floats, Floats]:
            rows = ~np.isnan(values).all(axis=1)
            y = np.broadcast_to(values[rows], (rows.sum(), len(within)))
            y = np.pad(y, ((0, 0), (0, 1)), constant_values=np.nan)
            return x[rows].ravel(), y.ravel()

        axis.plot(
            *line(self.observed), color=ink(), linewidth=1, label="observed", zorder=3
        )
        axis.plot(*line(self.mean), color="C0", label="forecast")
        edges = *line(self.lower), line(self.upper)[1]
        axis.fill_between(*edges, color="C0", alpha=0.3, lw=0, label=self.interval)
        label_positions(axis, self.labels)

    def against_argument(self, axis: Axes) -> None:
        """Draw the curves over each other: the past in grey, and a colour for each step."""
        past = axis.plot(
            self.points, self.observed.T, color="0.6", alpha=0.4, linewidth=0.6
        )
        past[0].set_label("observed")
        steps = np.flatnonzero(~np.isnan(self.mean).all(axis=1))
        named = steps[np.linspace(0, len(steps) - 1, _MOST_NAMED).round().astype(int)]
        colours = colormaps["plasma"](np.linspace(0, 0.8, len(steps)))
        for k, colour in zip(steps, colours, strict=True):
            label = period_title(self.labels[k]) if k in named else None
            axis.plot(self.points, self.mean[k], color=colour, linewidth=1.2, label=label)
        label = f"{self.interval}, {period_title(self.labels[-1])}"
        edges = self.lower[-1], self.upper[-1]
        axis.fill_between(
            self.points, *edges, color=colours[-1], alpha=0.25, lw=0, label=label
        )

    def fan(self, axis: Axes, argument: str) -> None:
        """Draw the values at each point along time."""
        x = np.arange(len(self.labels))
        for j, point in enumerate(self.points):
            colour = f"C{j}"
            label = f"{argument} = {point:.4g}"
            axis.plot(x, self.observed[:, j], color=colour, linewidth=1, label=label)
            axis.plot(x, self.mean[:, j], ".--", color=colour, markersize=3)
            edges = (self.lower[:, j], self.upper[:, j])
            label = self.interval if j == 0 else ""
            axis.fill_between(x, *edges, color=colour, alpha=0.25, lw=0, label=label)
        label_positions(axis, self.labels)
