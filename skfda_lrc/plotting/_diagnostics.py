"""Checks on the two choices that are made for the user: smoothing and bandwidth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from skfda.representation import FDataBasis

from .._common import check_count
from .._estimators.base import clone_estimator
from .._estimators.kernel import LongRunCovariance
from .._functional.coefficients import CurvesLike, as_coefficients
from .._functional.curves import as_curves
from .._functional.readings import as_readings
from .._math.bandwidth import BandwidthSelection
from .._math.series import norm
from ._canvas import AxesLike, FigureLike, argument_label, panels, value_label, whole_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_smoothing(
    raw: CurvesLike,
    smooth: FDataBasis,
    curves: int | Sequence[int] = 5,
    *,
    ax: AxesLike = None,
    fig: FigureLike = None,
) -> Figure:
    """Draw raw readings over their smoothed curves.

    Args:
        raw: What :class:`~skfda_lrc.CurveSmoother` was given.
        smooth: What it returned.
        curves: The positions of the curves to draw, or how many to draw, evenly
            spaced in time.
        ax: The axes to draw on, one for each coordinate.
        fig: Or the figure to draw on.
    """
    readings, fitted = as_readings(raw), as_coefficients(smooth)
    n, space = readings.n_curves, fitted.space
    if (n, len(readings.names.coordinates)) != (len(fitted.rows), space.n_coordinates):
        raise ValueError(
            f"The {n} raw curves do not match the {len(fitted.rows)} smooth ones. Pass "
            "the input and the output of one CurveSmoother call."
        )
    if np.ndim(curves) == 0:
        present = np.unique(readings.curves)
        count = min(check_count("curves", curves), len(present))
        chosen = present[np.linspace(0, len(present) - 1, count).astype(int)]
    else:
        chosen = np.arange(n)[np.asarray(curves)]
    points = space.display_points()
    values = space.evaluate(fitted.rows[chosen], points)
    figure, axes = panels(ax, fig, (1, space.n_coordinates), size=(6.4, 3.8))
    for i, axis in enumerate(axes):
        for k, index in enumerate(chosen):
            label, own = smooth.sample_names[index], readings.curves == index
            name = f"curve {index}" if label is None else str(label)
            axis.plot(points, values[k, :, i], color=f"C{k}", label=name)
            axis.plot(readings.points[own], readings.values[own, i], ".", color=f"C{k}")
        axis.set(xlabel=argument_label(space.names), ylabel=value_label(space.names, i))
    axes[-1].legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def plot_bandwidth(
    X: CurvesLike,
    estimator: LongRunCovariance | None = None,
    *,
    max_lag: int | None = None,
    ax: AxesLike = None,
    fig: FigureLike = None,
) -> Figure:
    r"""Show why a bandwidth was chosen.

    The first panel has the autocorrelation
    :math:`\|\gamma_l\| / \operatorname{tr} \gamma_0` and the kernels' weights by
    lag. Large bars that the pilot gives no weight mean that the bandwidth is too
    small. The second has the estimated AMSNE against the bandwidth.

    Args:
        X: The curves.
        estimator: A ``LongRunCovariance`` with a plug-in bandwidth and no
            prewhitening; by default ``LongRunCovariance()``.
        max_lag: The last lag to draw.
        ax: The two axes to draw on.
        fig: Or the figure to draw on.
    """
    fitted = clone_estimator(estimator, LongRunCovariance())
    curves = as_curves(X, fitted.quadrature, fitted.missing)
    selection, series = fitted.fit(curves).covariance_.selection, curves.series
    if selection is None or getattr(fitted, "prewhiten", True):
        raise ValueError(
            "This plot explains a plug-in bandwidth for the curves themselves. Pass "
            "LongRunCovariance(bandwidth=PlugIn(...)), without prewhitening."
        )
    if max_lag is None:
        max_lag = max(
            10, math.ceil(2 * max(selection.bandwidth, selection.pilot_bandwidth))
        )
    lags = np.arange(1, min(check_count("max_lag", max_lag), series.n_periods - 1) + 1)
    variance = np.trace(series.autocovariance(0)) or 1.0
    correlations = [norm(series.autocovariance(lag)) / variance for lag in lags.tolist()]
    figure, (left, right) = panels(ax, fig, (1, 2))
    left.bar(lags, correlations, color="0.7", label="autocorrelation")
    x = np.linspace(0, lags[-1] + 0.5, 400)
    for role, kernel, h, style in (
        ("final", selection.kernel, selection.bandwidth, "C0-"),
        ("pilot", selection.pilot_kernel, selection.pilot_bandwidth, "C1--"),
    ):
        weights = kernel(x / h) if h else (x == 0) * 1.0
        left.plot(x, weights, style, label=f"{role}: {kernel}, h = {h:.3g}")
    left.set(xlabel="lag", ylabel="autocorrelation, weight", xlim=(0, x[-1]))
    whole_ticks(left)
    left.legend(fontsize="small")
    _draw_amsne(right, selection)
    return figure


def _draw_amsne(axis: Axes, selection: BandwidthSelection) -> None:
    chosen = selection.bandwidth
    h = (chosen or 1) * np.linspace(0.35 if chosen else 0.01, 3, 200)
    axis.plot(h, selection.amsne(h), color="black")
    axis.axvline(chosen, color="C0", linestyle=":", label=f"chosen: h = {chosen:.3g}")
    axis.set(xlabel="bandwidth h", ylabel="estimated AMSNE", ylim=(0, None))
    axis.legend(fontsize="small")
