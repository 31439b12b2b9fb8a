"""What the pictures of breaks share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from skfda.representation import FData

from .._drawing.axes import AxesLike, FigureLike, count_axes
from .._drawing.labels import add_legend, argument_label, value_label, write
from .._input.coefficients import as_coefficients

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def count_panels(means: FData, ax: AxesLike, fig: FigureLike) -> int:
    """Return how many panels there are. The means of surfaces get none."""
    is_alone = count_axes(ax, fig) == 1 or means.dim_domain > 1
    return 1 if is_alone else 1 + int(means.dim_codomain)


def draw_means(axes: Sequence[Axes], means: FData, names: Sequence[str]) -> None:
    """Draw the mean of each stretch, with an axes for each coordinate."""
    data = as_coefficients(means, arrange=False)
    space = data.space
    points = space.display_points()
    values = space.evaluate(data.rows, points)
    marker = "o" if len(points) == 1 else None
    for i, axis in enumerate(axes):
        lines = [
            axis.plot(points, curve, marker=marker, label=name)[0]
            for curve, name in zip(values[..., i], names, strict=True)
        ]
        write(axis, argument_label(space.names), value_label(space.names, i), "Mean curves")
        if not i:
            add_legend(axis, lines)
