"""Functions of two arguments, as maps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._common import Floats
from .axes import AxesLike, FigureLike, count_axes, panels
from .labels import write

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = 3


def draw_maps(
    axes: Sequence[Floats],
    arguments: Sequence[str | None],
    by_title: dict[str, Floats],
    is_signed: bool,
    ax: AxesLike,
    fig: FigureLike,
    options: dict[str, Any],
) -> Figure:
    """Draw each array with its first argument upwards. Cells of NaN stay blank."""
    if len(axes) != 2:
        raise ValueError(
            f"Functions of {len(axes)} arguments cannot be drawn as maps. Draw slices of "
            "C.eigenfunctions.data_matrix with Matplotlib."
        )
    count = len(by_title)
    shape = math.ceil(count / _COLUMNS), min(count, _COLUMNS)
    figure, panes = panels(ax, fig, (1, count) if count_axes(ax, fig) else shape)
    for spare in panes[count:]:
        spare.remove()
    for pane, (title, values) in zip(panes, by_title.items(), strict=False):
        style: dict[str, Any] = {"shading": "nearest", "rasterized": True}
        if is_signed:
            reach = np.nanmax(np.abs(values)) or 1
            style["cmap"] = "RdBu_r"
            style |= {} if "norm" in options else {"vmin": -reach, "vmax": reach}
        mesh = pane.pcolormesh(
            axes[1], axes[0], np.ma.masked_invalid(values), **style | options
        )
        pane.figure.colorbar(mesh, ax=pane)
        write(pane, arguments[1] or "argument 2", arguments[0] or "argument 1", title)
    return figure
