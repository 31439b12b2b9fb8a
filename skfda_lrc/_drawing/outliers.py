"""Readings along time, with the outliers marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._common import Flags, Floats
from .axes import AxesLike, FigureLike, panels
from .labels import Named, add_legend, value_label, write
from .ticks import label_positions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Outliers are drawn at most this share of the range beyond the ordinary ones.
_MARGIN = 0.1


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
    for i, (axis, own, flagged) in enumerate(zip(axes, values.T, flags.T, strict=True)):
        axis.plot(
            times[~flagged], own[~flagged], "o", color="C0", ms=2, mew=0, rasterized=True
        )
        low, high = axis.get_ylim()
        margin = _MARGIN * (high - low)
        low, high = low - margin, high + margin
        sides = np.select([own < low, own > high], ["v", "^"], "x")
        for marker in np.unique(sides[flagged]):
            shown = flagged & (sides == marker)
            ends = np.unique([own[shown].min(), own[shown].max()])
            label = f"{shown.sum():,} at " + " to ".join(f"{end:.6g}" for end in ends)
            axis.plot(
                times[shown],
                own[shown].clip(low, high),
                marker,
                color="C3",
                label=label if marker == "x" else f"{label} (off the scale)",
            )
        title = f"{flagged.sum():,} of {np.sum(~np.isnan(own)):,} readings stand apart"
        write(axis, "", value_label(names, i))
        axis.set_title(title, loc="left", fontsize="medium")
        label_positions(axis, labels)
        if flagged.any():
            add_legend(axis, loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    return figure
