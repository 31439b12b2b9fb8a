"""Smoothed curves beside their readings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from skfda.representation import FDataBasis
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._common import Floats, Integers, check_count
from .._drawing.axes import AxesLike, FigureLike, count_axes, panels
from .._drawing.labels import add_legend, argument_label, period_title, value_label, write
from .._input.coefficients import CurvesLike, as_coefficients
from .._input.readings import Readings, as_readings
from .._input.smoothed import SmoothedCurves
from .._smoothing.coverage import coverage_table
from .._smoothing.fitted import FittedSmoother
from .._smoothing.smoother import (
    CurveSmoother,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEVEL = 0.95
_COLUMNS = 3
_LEFT_OUT = "left out"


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

    Readings that a robust smoother left out are drawn as crosses. Those beyond the scale of
    a panel, such as codes of -999, stand at its edge.

    Args:
        raw: The readings.
        smooth: A fitted :class:`~skfda_lrc.CurveSmoother` or a pipeline with one, or the
            curves that one returned for ``raw``. By default, ``raw`` is smoothed here. A
            fitted smoother is fastest, since otherwise the band needs a fit.
        curves: The positions of the curves to draw, or how many to draw. Half are then
            those with most readings left out, or else the least observed. The others are
            evenly spaced in time.
        ax: The axes to draw on: one for each curve and coordinate, or one for each
            coordinate, to lay the curves over each other.
        fig: The figure to draw on, if ``ax`` is not given.

    Returns:
        The figure.

    See Also:
        :class:`.CurveSmoother`, :doc:`/guide/smoothing`

    Examples:
        >>> from skfda_lrc import CurveSmoother, curves_from_series
        >>> from skfda_lrc.datasets import load_jfk_weather
        >>> from skfda_lrc.plotting import plot_smoothing
        >>> raw = curves_from_series(load_jfk_weather()["pressure"])
        >>> figure = plot_smoothing(raw, CurveSmoother().fit(raw))
    """
    readings = as_readings(raw, arrange="tables")
    full = None
    if isinstance(smooth, Pipeline):
        smooth = next((step for step in smooth if isinstance(step, CurveSmoother)), smooth)
    if isinstance(smooth, CurveSmoother):
        check_is_fitted(smooth)
        smooth._fitted.check_same_kind(readings)
        full = smooth._fitted.full_curves
    elif smooth is not None:
        _check_match(readings, smooth)
    used = _used_readings(readings, smooth)
    coverage = coverage_table(used, full)
    coverage["outliers"] = readings.counts() - used.counts()
    chosen = _choose(coverage, curves)
    picture = _Picture.of(readings, used, smooth, chosen)
    names = readings.names
    d = readings.values.shape[1]
    n_given = count_axes(ax, fig)
    overlaid = n_given == d and len(chosen) > 1
    rows = math.ceil(len(chosen) / _COLUMNS)
    shape = (rows, math.ceil(len(chosen) / rows)) if d == 1 else (len(chosen), d)
    if overlaid or n_given == d * len(chosen):
        shape = 1, n_given
    figure, axes = panels(ax, fig, shape, size=(3.4, 2.4 if d == 1 else 1.9))
    for k, index in enumerate(chosen.tolist()):
        label = readings.periods.label(index)
        name = f"curve {index}" if label == index else period_title(label)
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
    for k, index in enumerate(chosen.tolist()):  # Now that each panel has its scale.
        for i in range(d):
            picture.mark_left_out(axes[i if overlaid else k * d + i], index, i)
    if overlaid:
        lines = axes[-1].lines[-2 * len(chosen) :: 2]
        add_legend(axes[-1], lines, loc="upper left", bbox_to_anchor=(1, 1))
        return figure
    for spare in axes[d * len(chosen) :]:
        spare.remove()
    if not n_given:
        _tidy(axes[: d * len(chosen)], d, shape[1])
    return figure


def _used_readings(
    readings: Readings, smooth: FDataBasis | CurveSmoother | None
) -> Readings:
    """Return the readings, without any that a robust smoother left out."""
    if isinstance(smooth, CurveSmoother) and smooth.robust:
        return smooth._screen(readings, "")
    if isinstance(smooth, SmoothedCurves) and (own := smooth.readings) is not None:
        kept = as_readings(own, arrange=False)
        if kept.counts().sum() < readings.counts().sum():
            return kept
    return readings


def _choose(coverage: pd.DataFrame, curves: int | Sequence[int]) -> Integers:
    if np.ndim(curves):
        if not np.size(curves):
            raise ValueError("curves is empty. List some positions, or give a number.")
        return np.asarray(np.arange(len(coverage))[np.asarray(curves)])
    table = coverage.reset_index(drop=True).query("readings > 0 or outliers > 0")
    if table.empty:
        raise ValueError("No curve has readings of every coordinate. Check raw.")
    count = min(check_count("curves", curves), len(table))
    # A curve that lost readings ranks below any share that was observed.
    ranks = table["observed"].where(table["outliers"] <= 0, -table["outliers"])
    partial = ranks[ranks < 1]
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

    given: Readings
    readings: Readings
    points: Floats
    values: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(
        cls,
        given: Readings,
        used: Readings,
        smooth: FDataBasis | CurveSmoother | None,
        chosen: Integers,
    ) -> _Picture:
        shown = used.select(np.isin(np.arange(used.n_curves), chosen))

        model = None
        if isinstance(smooth, CurveSmoother):
            model = smooth._fitted if smooth._fitted.learned_fits else None
            smooth = smooth._fitted.smooth(shown, smooth.progress)
        if model is None:
            model = FittedSmoother.learn(used, getattr(smooth, "basis", None), "auto", True)
        if smooth is None:  # Otherwise the fit that made the curves has warned.
            model.warn_of_design(used)
        centres = as_coefficients(model.smooth(shown, True), arrange=False)
        drawn = centres if smooth is None else as_coefficients(smooth, arrange=False)
        points = drawn.space.display_points()
        middle = centres.space.evaluate(centres.rows[chosen], points)
        errors = model.standard_errors(shown, points)[chosen]
        half = ndtri((1 + _LEVEL) / 2) * errors
        values = drawn.space.evaluate(drawn.rows[chosen], points)
        return cls(given, used, points, values, middle - half, middle + half)

    def draw(
        self, axis: Axes, k: int, index: int, i: int, colour: str | None, name: str
    ) -> None:
        """Draw coordinate i of the k-th chosen curve. The readings go under the line."""
        own = self.readings.curves == index
        main = colour or "C0"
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

    def mark_left_out(self, axis: Axes, index: int, i: int) -> None:
        """Cross the readings of a curve's coordinate that were not used."""
        # As complex numbers, pairs of a point and a value can be compared by np.isin.
        given, used = (
            x.points[x.curves == index] + 1j * x.values[x.curves == index, i]
            for x in (self.given, self.readings)
        )
        left_out = given[~np.isin(given, used) & ~np.isnan(given)]
        if not len(left_out):
            return
        limits = axis.get_ylim()
        heights = left_out.imag.clip(min(limits), max(limits))
        style: dict[str, Any] = {
            "marker": "x",
            "color": "C3",
            "clip_on": False,
            "zorder": 3,
        }
        axis.scatter(left_out.real, heights, label=_LEFT_OUT, **style)
        axis.set_ylim(limits)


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
    key = {
        "readings": dots,
        "smoothed curve": line,
        f"{_LEVEL:.0%} pointwise band": axes[0].collections[0],
    }
    crosses = [c for axis in axes for c in axis.collections if c.get_label() == _LEFT_OUT]
    if crosses:
        key[_LEFT_OUT] = crosses[0]
    figure = axes[0].figure
    is_constrained = figure.get_constrained_layout()
    figure.legend(
        key.values(),
        key,
        loc="outside upper center" if is_constrained else "upper center",
        ncols=len(key),
        fontsize="small",
        frameon=False,
    )
