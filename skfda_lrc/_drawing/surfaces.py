"""Functions of two arguments, given as points x points x coordinates x coordinates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._common import Floats, Interval
from .axes import AxesLike, FigureLike, panels
from .labels import Named, argument_label, value_label, with_coordinate, write
from .shading import add_shading_key, shade_floor, shade_heatmap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 250
#: Negative values matter from this share of the largest value.
_NEGATIVE_SHARE = 0.02


def thinned(points: Floats) -> Floats:
    """Return no more of the points than a surface can show."""
    if len(points) <= _MOST_POINTS:
        return points
    return points.take(np.linspace(0, len(points) - 1, _MOST_POINTS).astype(int))


def draw_surfaces(
    points: Floats,
    values: Floats,
    names: Named,
    thin: Sequence[Interval],
    title: str,
    kind: str,
    ax: AxesLike,
    fig: FigureLike,
    options: dict[str, Any],
) -> Figure:
    """Draw one function, with a panel for each pair of coordinates."""
    d = values.shape[-1]
    flat = kind == "heatmap"
    figure, axes = panels(
        ax, fig, (d, d), size=(4.8, 3.9), projection=None if flat else "3d"
    )
    for axis, (i, j) in zip(axes, np.ndindex(d, d), strict=True):
        block = values[..., i, j]
        if flat:
            axis.figure.colorbar(_heatmap(axis, points, block, block, options), ax=axis)
            shade_heatmap(axis, thin)
        else:
            _surface(axis, points, block, options)
            shade_floor(axis, thin)
        _label(axis, names, i, j, title)
    add_shading_key(axes[0])
    return figure


def draw_side_by_side(
    points: Floats,
    by_title: Mapping[str, Floats],
    names: Named,
    thin: Sequence[Interval],
    ax: AxesLike,
    fig: FigureLike,
    options: dict[str, Any],
) -> Figure:
    """Draw several functions, with a row and a colour scale for each coordinate."""
    d = len(names.coordinates)
    count = len(by_title)
    figure, axes = panels(ax, fig, (d, count), size=(4.4, 3.8))
    for i in range(d):
        row = axes[count * i : count * (i + 1)]
        blocks = np.array([values[..., i, i] for values in by_title.values()])
        for axis, block, title in zip(row, blocks, by_title, strict=True):
            mesh = _heatmap(axis, points, block, blocks, options)
            shade_heatmap(axis, thin)
            _label(axis, names, i, i, title)
        row[0].figure.colorbar(mesh, ax=row)
    add_shading_key(axes[0])
    return figure


def _colours(values: Floats, options: dict[str, Any]) -> dict[str, Any]:
    """Use a diverging scale, white at zero, only where both signs matter."""
    low, high = values.min(), values.max()
    colours = {"cmap": "viridis", "vmin": low, "vmax": high}
    if low < -_NEGATIVE_SHARE * high:
        reach = max(-low, high)
        colours = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    return ({"cmap": colours["cmap"]} if "norm" in options else colours) | options


def _heatmap(
    axis: Any, points: Floats, block: Floats, scale: Floats, options: dict[str, Any]
) -> Any:
    axis.set_box_aspect(1)
    settings = {"shading": "nearest", "rasterized": True} | _colours(scale, options)
    mesh = axis.pcolormesh(points, points, block.T, **settings)
    if len(points) > 1:  # The outer cells reach half a step beyond the grid.
        axis.set(xlim=points[[0, -1]], ylim=points[[0, -1]])
    return mesh


def _surface(axis: Any, points: Floats, block: Floats, options: dict[str, Any]) -> None:
    s, t = np.meshgrid(points, points, indexing="ij")
    # Height shows the sign, and a diverging scale would be white on white near zero.
    colours = {} if "color" in options else {"cmap": "viridis"}
    axis.plot_surface(
        s, t, block, **{"linewidth": 0, "antialiased": False} | colours | options
    )
    axis.view_init(elev=28, azim=-125)
    axis.set_box_aspect(None, zoom=0.88)


def _label(axis: Any, names: Named, i: int, j: int, title: str) -> None:
    x, y = (names.argument,) * 2 if names.argument else ("s", argument_label(names))
    if i == j:
        title = with_coordinate(title, names, i)
    else:
        x = f"{x}, {value_label(names, i)}"
        y = f"{y}, {value_label(names, j)}"
        title += f"\n{value_label(names, i)} with {value_label(names, j)}"
    write(axis, x, y, title)
