"""Why a bandwidth was chosen."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .._common import check_count
from .._drawing.axes import AxesLike, FigureLike, panels, whole_ticks
from .._drawing.labels import add_legend, ink
from .._estimators.arguments import clone_and_read
from .._estimators.kernel import LongRunCovariance
from .._estimators.missing import Missing
from .._input.coefficients import CurvesLike
from .._math.bandwidth import BandwidthSelection

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FEWEST_LAGS = 10


def plot_bandwidth(
    X: CurvesLike,
    estimator: LongRunCovariance | None = None,
    *,
    max_lag: int | None = None,
    missing: Missing = "raise",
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
        missing: ``"raise"`` leaves this to the estimator; ``"pairwise"`` takes wholly
            missing curves; ``"smooth"`` or a :class:`.CurveSmoother` takes raw readings.
        ax: The two axes to draw on.
        fig: Or the figure to draw on.

    Returns:
        The figure.

    See Also:
        :class:`.PlugIn`, :class:`.BandwidthSelection`
    """
    fitted, curves = clone_and_read(estimator, X, missing)
    selection, series = fitted.fit(curves).covariance_.selection, curves.series
    if selection is None or getattr(fitted, "prewhiten", True):
        raise ValueError(
            "This plot explains a plug-in bandwidth for the curves themselves. Pass "
            "LongRunCovariance(bandwidth=PlugIn(...)), without prewhitening."
        )
    if max_lag is None:
        widest = max(selection.bandwidth, selection.pilot_bandwidth)
        max_lag = max(_FEWEST_LAGS, math.ceil(2 * widest))
    lags = np.arange(1, min(check_count("max_lag", max_lag), series.longest_lag) + 1)
    correlations = curves.autocorrelations(lags)
    figure, (left, right) = panels(ax, fig, (1, 2))
    left.bar(lags, correlations, color=ink(), alpha=0.3, label="autocorrelation")
    x = np.linspace(0, lags[-1] + 0.5, 400)
    for role, kernel, h, style in (
        ("final", selection.kernel, selection.bandwidth, "C0-"),
        ("pilot", selection.pilot_kernel, selection.pilot_bandwidth, "C1--"),
    ):
        weights = kernel(x / h) if h else (x == 0) * 1.0
        left.plot(x, weights, style, label=f"{role}: {kernel}, h = {h:.3g}")
    left.set(xlabel="lag", ylabel="autocorrelation, weight", xlim=(0, x[-1]))
    whole_ticks(left)
    add_legend(left)
    _draw_amsne(right, selection)
    return figure


def _draw_amsne(axis: Axes, selection: BandwidthSelection) -> None:
    chosen = selection.bandwidth
    h = (chosen or 1) * np.linspace(0.35 if chosen else 0.01, 3, 200)
    axis.plot(h, selection.amsne(h), color=ink())
    axis.axvline(chosen, color="C0", linestyle=":", label=f"chosen: h = {chosen:.3g}")
    axis.set(xlabel="bandwidth h", ylabel="estimated AMSNE", ylim=(0, None))
    axis.legend(fontsize="small")
