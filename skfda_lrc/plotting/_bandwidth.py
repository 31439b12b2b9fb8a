"""Why a bandwidth was chosen."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .._common import Floats, Integers, check_count
from .._drawing.axes import AxesLike, FigureLike, count_axes, panels, whole_ticks
from .._drawing.labels import add_legend, ink
from .._estimators.arguments import clone_and_read
from .._estimators.kernel import LongRunCovariance
from .._functional.covariance import CovarianceFunction
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._math.bandwidth import BandwidthSelection
from .._math.low_frequencies import cosine_variances, n_slow_cosines
from .._math.sums.chunks import is_chunked
from .._preprocessing.missing import Missing
from ..inference import autocorrelation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FEWEST_LAGS = 10
_LEVEL = 0.95
#: The variance is drawn for up to 128 cosines, in bands that double in width.
_MOST_COSINES = 128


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
    lag. The bars are norms, so noise alone gives them some height, and the dotted line
    is its 95% bound. Bars above it that the pilot gives no weight mean that the bandwidth
    is too small. The bound is that of :func:`.autocorrelation`, widened by Bartlett's
    formula for the dependence that the pilot does see. It is left out where that function
    cannot be used, as for under 10 curves or a Dask array.

    The second panel has the estimated error (AMSNE) against the bandwidth.

    The third has the total variance along frequency, from the series' projections on
    cosines, beside the level that the estimate implies at frequency zero. If the slowest
    projections lie well above it, the estimate is too small.

    Args:
        X: The curves.
        estimator: A ``LongRunCovariance`` with a plug-in bandwidth and no
            prewhitening; by default ``LongRunCovariance()``.
        max_lag: The last lag to draw.
        missing: How to treat missing data. ``"raise"`` keeps the estimator's own setting.
            ``"pairwise"`` allows curves that are wholly missing. ``"smooth"``, or a
            :class:`.CurveSmoother`, also smooths incomplete or irregular curves.
        ax: The three axes to draw on, or two for the first two panels.
        fig: The figure to draw on, if ``ax`` is not given.

    Returns:
        The figure.

    See Also:
        :class:`.PlugIn`, :class:`.BandwidthSelection`

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.plotting import plot_bandwidth
        >>> figure = plot_bandwidth(load_el_nino())
    """
    fitted, curves = clone_and_read(estimator, X, missing)
    selection = fitted.fit(curves).covariance_.selection
    series = curves.series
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
    n_panels = 2 if count_axes(ax, fig) == 2 else 3
    figure, (left, right, *third) = panels(ax, fig, (1, n_panels))
    left.bar(lags, correlations, color=ink(), alpha=0.3, label="autocorrelation")
    bounds = None if is_chunked(X) else _noise_bounds(curves, lags, selection)
    x = np.linspace(0, lags[-1] + 0.5, 400)
    for role, kernel, h, style in (
        ("final", selection.kernel, selection.bandwidth, "C0-"),
        ("pilot", selection.pilot_kernel, selection.pilot_bandwidth, "C1--"),
    ):
        weights = kernel(x / h) if h else (x == 0) * 1.0
        left.plot(x, weights, style, label=f"{role}: {kernel}, h = {h:.3g}")
    if bounds is not None:
        left.plot(lags, bounds, "C3_:", label=f"{_LEVEL:.0%} bound for noise")
    left.set(xlabel="lag", ylabel="autocorrelation, weight", xlim=(0, x[-1]))
    whole_ticks(left)
    add_legend(left)
    _draw_amsne(right, selection)
    for axis in third:
        _draw_frequencies(axis, curves, fitted.covariance_)
    return figure


def _noise_bounds(
    curves: Curves, lags: Integers, selection: BandwidthSelection
) -> Floats | None:
    """Return the bound at each lag, if the dependence ends before it and within the pilot.

    Bartlett's formula gives E |gamma_l|^2 = sum_j (trace gamma_j)^2 / T beyond that end.
    """
    try:
        white = autocorrelation(curves, len(lags), _LEVEL).bounds
    except ValueError:  # Too few curves, constant ones, or a lag without pairs.
        return None
    series = curves.series
    squares = np.zeros(len(lags))
    for lag in lags[:-1][lags[:-1] < selection.pilot_bandwidth].tolist():
        squares[lag] = (np.trace(series.autocovariance(lag)) / series.variance) ** 2
    return np.asarray(white * np.sqrt(1 + 2 * squares.cumsum()))


def _draw_amsne(axis: Axes, selection: BandwidthSelection) -> None:
    chosen = selection.bandwidth
    h = (chosen or 1) * np.linspace(0.35 if chosen else 0.01, 3, 200)
    axis.plot(h, selection.amsne(h), color=ink())
    axis.axvline(chosen, color="C0", linestyle=":", label=f"chosen: h = {chosen:.3g}")
    axis.set(xlabel="bandwidth h", ylabel="estimated AMSNE", ylim=(0, None))
    axis.legend(fontsize="small")


def _draw_frequencies(axis: Axes, curves: Curves, estimate: CovarianceFunction) -> None:
    n = curves.series.n_periods
    axis.set(xlabel="frequency (cycles per curve)", ylabel="total variance", xscale="log")
    if estimate.low_frequency_ratio is None:
        return
    count = min(n - 1, _MOST_COSINES)
    # The noise of smoothing adds the same variance at every frequency.
    no_variance = np.zeros((curves.series.rows.shape[1],) * 2)
    noise = -curves.without_noise(no_variance).trace()
    variances = cosine_variances(curves.series, count) - noise
    count = len(variances)
    frequencies = np.arange(1, count + 1) / (2 * n)
    axis.plot(frequencies, variances, ".", color=ink(), alpha=0.3, label="each cosine")
    ends = n_slow_cosines(n) * 2 ** np.arange(count.bit_length())
    ends = np.append(0, np.append(ends[ends < count], count))
    means = np.add.reduceat(variances, ends[:-1]) / np.diff(ends)
    axis.stairs(
        means, (ends + 0.5) / (2 * n), baseline=None, color="C1", label="their mean"
    )
    axis.axhline(estimate.trace(), color="C0", label="the estimate")
    axis.set_title(
        f"low-frequency ratio {estimate.low_frequency_ratio:.2g}", fontsize="medium"
    )
    add_legend(axis)
