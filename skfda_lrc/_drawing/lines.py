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
    ax: AxesLike,
    fig: FigureLike,
    options: dict[str, Any],
) -> Figure:
    """Draw functions x points x coordinates, with each function's share of the variance."""
    figure, axes = panels(ax, fig, (1, values.shape[-1]))
    for i, axis in enumerate(axes):
        axis.axhline(0, color=ink(), alpha=0.2, linewidth=0.8)
        for k, curve in enumerate(values[..., i]):
            style = _DASHES[k % len(_DASHES)]
            label = f"{k + 1} ({shares[k]:.1%})"
            axis.plot(points, curve, linestyle=style, label=label)[0].set(**options)
        shade(axis, thin)
        title = with_coordinate("Eigenfunctions", names, i)
        write(axis, argument_label(names), "eigenfunction", title)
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
