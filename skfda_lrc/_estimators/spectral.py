"""The lag-window estimator of the spectral density."""

from __future__ import annotations

from .._functional.spectral_density import Spectra, SpectralDensity
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._math.bandwidth import BandwidthLike, cap_bandwidth, choose_bandwidth
from .._math.kernels import KernelLike, as_kernel
from .._math.spectra.bandwidth import integrated_plug_in
from .._math.spectra.density import lag_window_estimate
from .._preprocessing.missing import Missing
from .._preprocessing.reader import read_curves
from .base import Quadrature
from .stationarity import warn_unless_stationary


def spectral_density(
    X: CurvesLike,
    kernel: KernelLike = "bartlett",
    bandwidth: BandwidthLike = "plug-in",
    *,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
) -> SpectralDensity:
    r"""Estimate how the curves' variation divides among frequencies.

    .. math::
        \hat f(\omega)(s, t) = \frac{1}{2\pi} \sum_{|l| < T} W(l / h) \,
        \hat\gamma_l(t, s) \, e^{-i l \omega}

    With the same kernel and bandwidth, :math:`2\pi f(0)` is the long-run covariance.

    Args:
        X: One curve in each row, oldest first. A Dask array needs a bounded kernel.
        kernel: A name such as ``"bartlett"``, ``"parzen"`` or ``"quadratic-spectral"``, a
            :class:`Kernel`, or a weight function.
        bandwidth: ``"plug-in"`` minimises the estimated error over all frequencies. Or a
            number, a rule, or a function of the number of curves; the rule :class:`PlugIn`
            suits frequency 0 alone.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.

    Returns:
        The estimate, on the curves' own grid or basis.

    See Also:
        :func:`.long_run_covariance`, :class:`.DynamicFPCA`, :func:`.periodicity_test`,
        :doc:`/guide/spectra`

    Examples:
        >>> import numpy as np
        >>> from skfda_lrc import spectral_density
        >>> from skfda_lrc.datasets import load_departures
        >>> F = spectral_density(load_departures())
        >>> week, other = F.eigenvalues([2 * np.pi / 7, 2 * np.pi / 5])[:, 0]
        >>> bool(week > 2 * other)
        True
    """
    return estimate_density(read_curves(X, quadrature, missing), kernel, bandwidth)


def estimate_density(
    curves: Curves, kernel: KernelLike, rule: BandwidthLike
) -> SpectralDensity:
    """Return the estimate for checked curves."""
    series = curves.series
    kernel = as_kernel(kernel)
    warn_unless_stationary(curves)
    if isinstance(rule, str) and rule == "plug-in":
        bandwidth = cap_bandwidth(integrated_plug_in(series, kernel), series, quiet=True)
    else:
        bandwidth, _ = choose_bandwidth(rule, series, kernel)
    estimate = lag_window_estimate(series, kernel, bandwidth)
    size = series.rows.shape[1]
    return SpectralDensity(
        Spectra(curves.space, curves.span, estimate, size, curves.noise), kernel, bandwidth
    )
