"""A trend, cycles and a remainder: along time, and as curves."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps, dates

from .._common import Floats
from .axes import AxesLike, FigureLike, count_axes, panels
from .labels import Named, add_legend, argument_label, period_title, value_label, write
from .ticks import as_days, label_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: More than 20 turns of a cycle would merge into a block, so then the first 6 are drawn.
_MOST_TURNS = 20
_TURNS_SHOWN = 6
#: A trend is drawn at 5 times. A cycle of over 7 curves is drawn at 6.
_TREND_CURVES = 5
_WEEK = 7
_CYCLE_CURVES = 6


def trend_positions(n_curves: int) -> list[int]:
    """Return the positions at which the trend is drawn as a curve."""
    return sorted(set(np.linspace(0, n_curves - 1, _TREND_CURVES).round().astype(int)))


def draw_decomposition(
    means: Mapping[str, Floats],
    points: Floats,
    trend: Floats,
    cycles: Mapping[float, Floats],
    labels: Sequence[object],
    names: Named,
    ax: AxesLike,
    fig: FigureLike,
) -> Figure:
    """Draw each part's means along time, and beside them the trend and cycles as curves.

    Args:
        means: Time x coordinates for the trend, the cycles and the remainder.
        points: The curves' arguments.
        trend: Its curves at ``trend_positions``, as curves x points x coordinates.
        cycles: The same for the first turn of each period.
        labels: The name of each curve.
        names: Those of the argument and the coordinates.
        ax: The axes along time, row by row, and then any for the curves.
        fig: The figure to draw on, if ``ax`` is not given.
    """
    d = len(names.coordinates)
    n = len(labels)
    given = count_axes(ax, fig)
    n_rows = 0 if given == 3 * d or len(points) == 1 else 1 + len(cycles)
    size = (10.5 if n_rows else 7.2), 6 / (3 + n_rows)
    figure, axes = panels(ax, fig, (3 + n_rows, d), size=size)
    if n_rows and not given:
        grid = (fig or figure).add_gridspec(3 * n_rows, 2 * d, width_ratios=[3, 2] * d)
        for axis, (row, i) in zip(axes, np.ndindex(3 + n_rows, d), strict=True):
            top, height = (row * n_rows, n_rows) if row < 3 else (3 * (row - 3), 3)
            axis.set_subplotspec(grid[top : top + height, 2 * i + (row >= 3)])
    shortest = min(cycles, default=n)
    panel = iter(axes)
    for row, (part, values) in enumerate(means.items()):
        is_cut = row == 1 and n > _MOST_TURNS * shortest
        count = math.ceil(_TURNS_SHOWN * shortest) if is_cut else n
        for i in range(d):
            axis = next(panel)
            axis.plot(values[:, i], linewidth=0.9)
            title = f"Mean of each curve: {value_label(names, i)}" if not row else None
            if row == 1 and not values.any():
                title = "No period was given"
            elif is_cut:
                title = f"The first {count} curves"
                seen = values[:count, i]
                axis.set_xlim(-0.5, count - 0.5)
                if np.ptp(seen) > 0:
                    margin = np.ptp(seen) * axis.margins()[1]  # type: ignore[index]
                    axis.set_ylim(seen.min() - margin, seen.max() + margin)
            write(axis, "", part, title)
            label_positions(axis, labels)
    if n_rows:
        shown = {"Trend": (trend, [_name(labels, k) for k in trend_positions(n)])}
        for period, turn in cycles.items():
            count = len(turn) if len(turn) <= _WEEK else _CYCLE_CURVES
            places = (np.arange(count) * len(turn)) // count
            texts = _weekdays(labels[:count]) if len(turn) <= _WEEK else None
            texts = texts or [_name(labels, k) for k in places.tolist()]
            shown[f"Cycle of {period:g} curves"] = turn[places], texts
        for title, (curves, texts) in shown.items():
            for i in range(d):
                axis = next(panel)
                _draw_curves(axis, points, curves[..., i], texts, title == "Trend")
                write(axis, argument_label(names), value_label(names, i), title)
    return figure


def _draw_curves(
    axis: Axes, points: Floats, curves: Floats, texts: list[str], ordered: bool
) -> None:
    colours = colormaps["viridis"](np.linspace(0.1, 0.9, len(curves)))
    for k, (curve, text) in enumerate(zip(curves, texts, strict=True)):
        axis.plot(points, curve, color=colours[k] if ordered else f"C{k}", label=text)
    add_legend(axis, axis.lines, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _name(labels: Sequence[object], position: int) -> str:
    label = labels[position]
    return f"curve {position}" if label is None else period_title(label)


def _weekdays(labels: Sequence[object]) -> list[str] | None:
    """Name the days of a week or a working week."""
    days = as_days(labels)
    if days is None or len(days) not in (5, _WEEK) or (days % 1).any() or np.ptp(days) > 6:
        return None
    return [day.strftime("%A") for day in dates.num2date(days, "UTC")]  # type: ignore[no-untyped-call]
