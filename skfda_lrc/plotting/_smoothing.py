"""Smoothed curves beside their readings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri
from skfda.representation import FDataBasis
from sklearn.pipeline import Pipeline

from .._common import Floats, Integers, check_count
from .._drawing.axes import AxesLike, FigureLike, count_axes, panels
from .._drawing.labels import add_legend, argument_label, period_label, value_label, write
from .._input.coefficients import CurvesLike, as_coefficients
from .._input.readings import Readings, as_readings
from .._smoothing.coverage import coverage_table
from .._smoothing.smoother import (
    CurveSmoother,
    fit_of,
    fit_readings,
    screen_later,
    smooth_readings,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEVEL = 0.95
_COLUMNS = 3


def plot_smoothing(
    raw: CurvesLike,
    smooth: FDataBasis | CurveSmoother | Pipeline | None = None,
    curves: int | Sequence[int] = 6,
    *,
    ax: AxesLike = None,
    fig: FigureLike = None,
) -> Figure:
    """Draw some smoothed curves, each in its own panel with its readings.

    The band holds the curve at each point with probability 95%, given its readings and
    the learned mean and covariance. A curve from a fixed penalty is drawn over the band
    of a learned model, so it leaves the band where the series does not support it.

    Args:
        raw: The readings.
        smooth: A fitted :class:`~skfda_lrc.CurveSmoother` or a pipeline with one, or the
            curves that one returned for ``raw``. By default, ``raw`` is smoothed here. A
            fitted smoother is fastest, since otherwise the band needs a fit.
        curves: The positions of the curves to draw, or how many to draw. Half are then
            the least observed, and the others are evenly spaced in time.
        ax: The axes to draw on: one for each curve and coordinate, or one for each
            coordinate, to lay the curves over each other.
        fig: The figure to draw on, if ``ax`` is not given.

    Returns:
        The figure.

    See Also:
        :class:`.CurveSmoother`, :doc:`/smoothing`
    """
    readings = as_readings(raw, arrange="tables")
    full = None
    if isinstance(smooth, Pipeline):
        smooth = next((step for step in smooth if isinstance(step, CurveSmoother)), smooth)
    if isinstance(smooth, CurveSmoother):
        fit_of(smooth).check_same_kind(readings)
        full = fit_of(smooth).full_curves
    coverage = coverage_table(readings, full)
    chosen = _choose(coverage, curves)
    picture = _Picture.of(readings, smooth, chosen)
    names, d = readings.names, readings.values.shape[1]
    n_given = count_axes(ax, fig)
    overlaid = n_given == d and len(chosen) > 1
    rows = math.ceil(len(chosen) / _COLUMNS)
    shape = (rows, math.ceil(len(chosen) / rows)) if d == 1 else (len(chosen), d)
    if overlaid or n_given == d * len(chosen):
        shape = 1, n_given
    figure, axes = panels(ax, fig, shape, size=(3.4, 2.4 if d == 1 else 1.9))
    for k, index in enumerate(chosen.tolist()):
        label = readings.labels[index]
        name = f"curve {index}" if label in (None, index) else period_label(label)
        for i in range(d):
            axis = axes[i if overlaid else k * d + i]
            picture.draw(axis, k, index, i, f"C{k}" if overlaid else None, name)
            title = f"{name}: {coverage['observed'].iloc[index]:.0%} observed"
            write(
                axis,
                argument_label(names),
                value_label(names, i),
                None if overlaid else title,
            )
    if overlaid:
        lines = axes[-1].lines[-2 * len(chosen) :: 2]
        add_legend(axes[-1], lines, loc="upper left", bbox_to_anchor=(1, 1))
        return figure
    for spare in axes[d * len(chosen) :]:
        spare.remove()
    if not n_given:
        _tidy(axes[: d * len(chosen)], d, shape[1])
    return figure


def _choose(coverage: pd.DataFrame, curves: int | Sequence[int]) -> Integers:
    if np.ndim(curves):
        if not np.size(curves):
            raise ValueError("curves is empty. List some positions, or give a number.")
        return np.asarray(np.arange(len(coverage))[np.asarray(curves)])
    table = coverage.reset_index(drop=True).query("readings > 0")
    if table.empty:
        raise ValueError("No curve has readings of every coordinate. Check raw.")
    count = min(check_count("curves", curves), len(table))
    partial = table["observed"][table["observed"] < 1]
    worst = partial.nsmallest(count // 2, keep="all")
    # Curves that lack the same points tend to be neighbours, so ties are spread out.
    tied = worst.index[worst == worst.max()].sort_values()
    least = worst.index[worst < worst.max()]
    least = least.append(_spaced(tied, min(count // 2, len(worst)) - len(least)))
    return np.append(least, _spaced(table.index.difference(least), count - len(least)))


def _spaced(positions: pd.Index, count: int) -> pd.Index:
    """Return the middle of each of ``count`` equal stretches."""
    return positions[(2 * np.arange(count) + 1) * len(positions) // (2 * count or 1)]


@dataclass(frozen=True)
class _Picture:
    """The chosen curves and their bands, each as curves x points x coordinates."""

    readings: Readings
    points: Floats
    values: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(
        cls, readings: Readings, smooth: FDataBasis | CurveSmoother | None, chosen: Integers
    ) -> _Picture:
        used = readings
        if isinstance(smooth, CurveSmoother) and smooth.robust:
            used = screen_later(smooth, readings, "")
        shown = used.select(np.isin(np.arange(readings.n_curves), chosen))

        def smoothed(smoother: CurveSmoother) -> FDataBasis:
            return smooth_readings(smoother, shown)

        model = None
        if isinstance(smooth, CurveSmoother):
            model = smooth if fit_of(smooth).learned_fits else None
            smooth = smoothed(smooth)
        elif smooth is not None:
            _check_match(readings, smooth)
        if model is None:
            model = CurveSmoother(getattr(smooth, "basis", None))
            fit_readings(model, used)
        centres = as_coefficients(smoothed(model), arrange=False)
        drawn = centres if smooth is None else as_coefficients(smooth, arrange=False)
        points = drawn.space.display_points()
        middle = centres.space.evaluate(centres.rows[chosen], points)
        half = (
            ndtri((1 + _LEVEL) / 2) * fit_of(model).standard_errors(shown, points)[chosen]
        )
        values = drawn.space.evaluate(drawn.rows[chosen], points)
        return cls(used, points, values, middle - half, middle + half)

    def draw(
        self, axis: Axes, k: int, index: int, i: int, colour: str | None, name: str
    ) -> None:
        """Draw coordinate i of the k-th chosen curve. The readings go under the line."""
        own, main = self.readings.curves == index, colour or "C0"
        edges = self.lower[k, :, i], self.upper[k, :, i]
        axis.fill_between(self.points, *edges, color=main, alpha=0.2, linewidth=0)
        axis.plot(self.points, self.values[k, :, i], color=main, linewidth=1.2, label=name)
        axis.plot(
            self.readings.points[own],
            self.readings.values[own, i],
            "o",
            color=colour or "C1",
            markersize=np.clip(20 / math.sqrt(own.sum() + 1), 1.8, 4.5),
            markeredgewidth=0,
            zorder=1.5,
        )


def _check_match(readings: Readings, smooth: FDataBasis) -> None:
    fitted = as_coefficients(smooth, arrange=False)
    n = readings.n_curves
    if (n, readings.values.shape[1]) != (len(fitted.rows), fitted.space.n_coordinates):
        raise ValueError(
            f"The {n} raw curves do not match the {len(fitted.rows)} smooth ones. Pass "
            "the input and the output of one CurveSmoother call."
        )


def _tidy(axes: list[Axes], n_coordinates: int, n_columns: int) -> None:
    """Label only the outer panels, and add a key."""
    for place, axis in enumerate(axes):
        if place + n_columns < len(axes):
            axis.set_xlabel("")
        if n_coordinates == 1 and place % n_columns:
            axis.set_ylabel("")
    line, dots = axes[0].lines
    axes[0].figure.legend(
        [dots, line, axes[0].collections[0]],
        ["readings", "smoothed curve", f"{_LEVEL:.0%} pointwise band"],
        loc="outside upper center"
        if axes[0].figure.get_constrained_layout()
        else "upper center",
        ncols=3,
        fontsize="small",
        frameon=False,
    )
