"""Numbers that follow each other in time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._common import Flags, Floats
from .axes import AxesLike, FigureLike, panels
from .labels import Named, add_legend, label_positions, value_label, write

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Wild readings are drawn at most this share of the range beyond the ordinary ones.
_MARGIN = 0.1


def draw_series(
    parts: Mapping[str, Floats],
    labels: Sequence[object],
    names: Named,
    ax: AxesLike,
    fig: FigureLike,
) -> Figure:
    """Draw arrays of time x coordinates, with a row of panels for each."""
    d = len(names.coordinates)
    figure, axes = panels(ax, fig, (len(parts), d), size=(7.2 if d == 1 else 5.2, 1.8))
    for row, (name, values) in enumerate(parts.items()):
        for i, axis in enumerate(axes[d * row : d * (row + 1)]):
            axis.plot(values[:, i], linewidth=0.9)
            write(
                axis,
                "",
                name,
                None if row else f"Mean of each curve: {value_label(names, i)}",
            )
            label_positions(axis, labels)
            if row < len(parts) - 1:
                axis.set_xlabel("")
                axis.tick_params(labelbottom=False)
    return figure


def draw_outliers(
    times: Floats,
    values: Floats,
    flags: Flags,
    labels: Sequence[object],
    names: Named,
    ax: AxesLike,
    fig: FigureLike,
) -> Figure:
    """Draw readings x coordinates, on the scale of those that are not flagged."""
    figure, axes = panels(ax, fig, (values.shape[1], 1), size=(8, 3))
    for i, (axis, own, wild) in enumerate(zip(axes, values.T, flags.T, strict=True)):
        axis.plot(times[~wild], own[~wild], "o", color="C0", ms=2, mew=0, rasterized=True)
        low, high = axis.get_ylim()
        low, high = low - _MARGIN * (high - low), high + _MARGIN * (high - low)
        sides = np.select([own < low, own > high], ["v", "^"], "x")
        for marker in np.unique(sides[wild]):
            shown = wild & (sides == marker)
            ends = np.unique([own[shown].min(), own[shown].max()])
            label = f"{shown.sum():,} at " + " to ".join(f"{end:.6g}" for end in ends)
            axis.plot(
                times[shown],
                own[shown].clip(low, high),
                marker,
                color="C3",
                label=label + " (off the scale)" * (marker != "x"),
            )
        title = f"{wild.sum():,} of {np.sum(~np.isnan(own)):,} readings stand apart"
        write(axis, "", value_label(names, i))
        axis.set_title(title, loc="left", fontsize="medium")
        label_positions(axis, labels)
        if wild.any():
            add_legend(axis, loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    return figure
