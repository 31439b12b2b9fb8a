"""Shading the stretches of the domain that few curves reach."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._common import Interval
from .labels import add_legend, ink

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABEL = "few readings"


def shade(axis: Axes, stretches: Sequence[Interval], vertical: bool = False) -> None:
    """Shade stretches of the horizontal axis, or of the vertical one, behind the lines."""
    span = axis.axhspan if vertical else axis.axvspan
    for k, stretch in enumerate(stretches):
        label = None if k else _LABEL
        span(*stretch, color=ink(), alpha=0.12, linewidth=0, zorder=0, label=label)


def shade_heatmap(axis: Axes, stretches: Sequence[Interval]) -> None:
    """Hatch stretches of both axes. A tint would pass for another value."""
    style: dict[str, Any] = {"fill": False, "hatch": "///", "edgecolor": "0.6", "lw": 0}
    for k, stretch in enumerate(stretches):
        axis.axvspan(*stretch, label=None if k else _LABEL, **style)
        axis.axhspan(*stretch, **style)


def shade_floor(axis: Any, stretches: Sequence[Interval]) -> None:
    """Shade stretches of both arguments on the floor under a surface."""
    if not stretches:
        return
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # Only 3-D plots need it.

    low, high = axis.xy_dataLim.intervalx
    floor = axis.get_zlim()[0]
    strips = np.array(
        [
            [(a, low, floor), (b, low, floor), (b, high, floor), (a, high, floor)]
            for a, b in stretches
        ]
    )
    both = np.concatenate([strips, strips[..., [1, 0, 2]]])
    axis.set_zlim(axis.get_zlim())
    axis.add_collection3d(
        Poly3DCollection(both, color=ink(), alpha=0.15, lw=0, label=_LABEL)
    )


def add_shading_key(axis: Axes) -> None:
    """Say what any shading means, on axes that have no legend otherwise."""
    handles = [h for h in axis.get_legend_handles_labels()[0] if h.get_label() == _LABEL]
    if handles:
        add_legend(axis, handles[:1])
