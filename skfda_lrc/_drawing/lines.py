"""Functions of one argument."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._common import Floats, Interval
from .axes import AxesLike, FigureLike, panels, whole_ticks
from .labels import Named, argument_label, ink, with_coordinate, write
from .shading import shade

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DASHES = ("-", "--", "-.", ":")


def draw_eigenfunctions(
    points: Floats,
    values: Floats,
    shares: Floats,
    names: Named,
    thin: Sequence[Interval],
    vertical: bool,
    ax: AxesLike,
    fig: FigureLike,
    options: dict[str, Any],
) -> Figure:
    """Draw functions x points x coordinates, with each function's share of the variance."""
    size = (3.8, 4.8) if vertical else (4.8, 3.6)
    figure, axes = panels(ax, fig, (1, values.shape[-1]), size=size)
    order = slice(None, None, -1 if vertical else 1)  # Of the argument and the value.
    for i, axis in enumerate(axes):
        zero_line = axis.axvline if vertical else axis.axhline
        zero_line(0, color=ink(), alpha=0.2, linewidth=0.8)
        for k, curve in enumerate(values[..., i]):
            style = _DASHES[k % len(_DASHES)]
            label = f"{k + 1} ({shares[k]:.1%})"
            (line,) = axis.plot(*(points, curve)[order], linestyle=style, label=label)
            line.set(**options)
        shade(axis, thin, vertical)
        x, y = [argument_label(names), "eigenfunction"][order]
        write(axis, x, y, with_coordinate("Eigenfunctions", names, i))
        if vertical:
            axis.yaxis.set_inverted(True)
    axes[0].legend(title="share of variance", fontsize="small", title_fontsize="small")
    return figure


def draw_filters(
    points: Floats,
    values: Floats,
    shares: Floats,
    names: Named,
    ax: AxesLike,
    fig: FigureLike,
) -> Figure:
    """Draw components x lags x points x coordinates, each lag in its own slot."""
    count = len(values)
    reach = values.shape[1] // 2
    d = values.shape[3]
    figure, axes = panels(ax, fig, (count, d), size=(7.2 if d == 1 else 5.2, 1.9))
    within = (points - points[0]) / (np.ptp(points) or 1) - 0.5
    for axis, (m, i) in zip(axes, np.ndindex(count, d), strict=True):
        axis.axhline(0, color=ink(), alpha=0.2, linewidth=0.8)
        for lag, curve in enumerate(values[m, ..., i], -reach):
            axis.plot(
                within - lag, curve, color=f"C{m}", marker="." if len(points) == 1 else None
            )
            axis.axvline(-lag - 0.5, color=ink(), alpha=0.1, linewidth=0.8)
        x = f"curves after the score's own; within each, {argument_label(names)}"
        title = with_coordinate("Filters", names, i) if not m else None
        write(axis, x if m == count - 1 else "", f"{m + 1} ({shares[m]:.1%})", title)
        whole_ticks(axis)
    return figure
