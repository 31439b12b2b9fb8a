"""What the ``plot`` methods of inference results draw."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._functional.space import Names
from ._canvas import AxesLike, FigureLike, argument_label, panels, value_label, whole_ticks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..inference import Autocorrelation, ChangePointResult, ConfidenceBand


def draw_band(band: ConfidenceBand, ax: AxesLike, fig: FigureLike) -> Figure:
    """Draw the mean inside both bands."""
    names, points = Names.of(band.mean), band.mean.grid_points[0]
    if len(points) == 1:  # A scalar series: give its band some breadth.
        points = points + np.array([-0.5, 0.5])
    figure, axes = panels(ax, fig, (1, band.mean.dim_codomain))
    for i, axis in enumerate(axes):
        for kind, edges, alpha in (
            ("simultaneous", (band.lower, band.upper), 0.2),
            ("pointwise", (band.pointwise_lower, band.pointwise_upper), 0.35),
        ):
            low, high = (edge.data_matrix[0, :, i] for edge in edges)
            label = f"{100 * band.level:g}% {kind}"
            axis.fill_between(points, low, high, color="C0", alpha=alpha, lw=0, label=label)
        mean = np.broadcast_to(band.mean.data_matrix[0, :, i], points.shape)
        axis.plot(points, mean, color="black", label="mean")
        axis.set(xlabel=argument_label(names), ylabel=value_label(names, i))
    axes[0].legend(fontsize="small")
    return figure


def draw_cusum(result: ChangePointResult, ax: AxesLike, fig: FigureLike) -> Figure:
    """Draw the cumulative sum, the critical value, the break and its interval."""
    figure, (axis,) = panels(ax, fig, size=(6.4, 3.8))
    first, last, date = (
        str(label).removesuffix(" 00:00:00")
        for label in (*result.interval_labels, result.label)
    )
    interval = f"{100 * result.level:g}% interval: {first} to {last}"
    axis.axvspan(*result.interval, color="C0", alpha=0.15, lw=0, label=interval)
    axis.axvline(result.index, color="C0", label=f"break at {date}")
    top = result.statistic
    if np.isfinite(result.critical_value):
        critical = f"{100 * (1 - result.level):g}% critical value"
        axis.axhline(result.critical_value, color="C3", linestyle="--", label=critical)
        top = max(top, result.critical_value)
    axis.plot(result.cusum, color="black")
    axis.set(xlabel="curve", ylabel="squared norm of the cumulative sum")
    axis.set_ylim(0, 1.4 * top)
    axis.set_title(f"p = {result.pvalue:.3g}", fontsize="medium")
    axis.legend(fontsize="small", loc="upper right")
    return figure


def draw_autocorrelation(result: Autocorrelation, ax: AxesLike, fig: FigureLike) -> Figure:
    """Draw the autocorrelations and their bounds."""
    figure, (axis,) = panels(ax, fig)
    axis.bar(result.lags, result.values, width=0.6)
    label = f"{100 * result.level:g}% bound for independent curves"
    axis.plot(result.lags, result.bounds, "C3_--", label=label)
    axis.set(xlabel="lag", ylabel="autocorrelation")
    axis.margins(y=0.2)
    whole_ticks(axis)
    axis.legend(fontsize="small")
    return figure
