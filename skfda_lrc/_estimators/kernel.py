"""The kernel estimator of the long-run covariance, and the autocovariance."""

from __future__ import annotations

import numpy as np

from .._common import check_choice, is_number, is_whole
from .._functional.covariance import CovarianceFunction, default_method
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._math.autoregression import prewhitening
from .._math.bandwidth import BandwidthLike, DataRule, choose_bandwidth
from .._math.kernels import KernelLike, as_kernel
from .._preprocessing.missing import Missing
from .._preprocessing.reader import read_curves
from .base import LongRunEstimator, Quadrature


class LongRunCovariance(LongRunEstimator):
    """The estimator behind :func:`long_run_covariance`, for scikit-learn workflows.

    It is a scikit-fda ``CovarianceEstimator``.

    Args:
        kernel: A name such as ``"bartlett"``, ``"parzen"`` or ``"quadratic-spectral"``, a
            :class:`Kernel`, or a weight function.
        bandwidth: ``"plug-in"``, a number, a rule (:class:`PlugIn`, :class:`PowerRule`,
            :class:`FlatTopRule`), or a function of the number of curves.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        prewhiten: Whether to fit a functional autoregression, estimate on its residuals,
            and recolour.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.

    Attributes:
        covariance_ (CovarianceFunction): The estimate, a :class:`CovarianceFunction`.
        location_ (FData): The mean curve.
        smoother_ (CurveSmoother | None): The fitted :class:`CurveSmoother`, or None if none
            was used.

    See Also:
        :func:`.long_run_covariance`, :class:`.AdaptiveLongRunCovariance`,
        :doc:`/reference/method`

    References:
        :doc:`Rice and Shang (2017) </reference/references>`

    Examples:
        >>> from skfda_lrc import LongRunCovariance
        >>> from skfda_lrc.datasets import load_el_nino
        >>> estimator = LongRunCovariance(kernel="parzen").fit(load_el_nino())
        >>> round(estimator.bandwidth_, 4)
        4.3904
    """

    def __init__(
        self,
        kernel: KernelLike = "bartlett",
        bandwidth: BandwidthLike = "plug-in",
        quadrature: Quadrature = "trapezoid",
        prewhiten: bool = False,
        missing: Missing = "raise",
    ) -> None:
        self.kernel = kernel
        self.bandwidth = bandwidth
        self.quadrature = quadrature
        self.prewhiten = prewhiten
        self.missing = missing

    @property
    def bandwidth_(self) -> float | None:
        """The bandwidth that was used."""
        return self.covariance_.bandwidth

    def _is_ordinary(self) -> bool:
        return is_number(self.bandwidth) and self.bandwidth == 0 and not self.prewhiten

    def _chooses_bandwidth(self) -> bool:
        return isinstance(self.bandwidth, str | DataRule)

    def _advice(self) -> str:
        return f"AdaptiveLongRunCovariance(), {super()._advice()}"

    def _estimate(self, curves: Curves) -> CovarianceFunction:
        kernel = as_kernel(self.kernel)
        check_choice("prewhiten", self.prewhiten, (False, True))
        whitened = prewhitening.prewhiten(curves.series) if self.prewhiten else None
        series = whitened.residuals if whitened else curves.series
        bandwidth, selection = choose_bandwidth(self.bandwidth, series, kernel)
        matrix = series.kernel_estimate(kernel, bandwidth)
        if whitened:
            matrix = whitened.recolour(matrix)
        method = default_method(kernel, selection, None)
        if whitened:
            method = f"prewhitened {method}"
        return curves.long_run(
            matrix, kernel=kernel, bandwidth=bandwidth, selection=selection, method=method
        )


def long_run_covariance(
    X: CurvesLike,
    kernel: KernelLike = "bartlett",
    bandwidth: BandwidthLike = "plug-in",
    quadrature: Quadrature = "trapezoid",
    prewhiten: bool = False,
    missing: Missing = "raise",
) -> CovarianceFunction:
    r"""Estimate the long-run covariance of a functional time series.

    .. math::
        \hat C(s, t) = \sum_{|l| < T} W(l / h) \, \hat\gamma_l(s, t)

    Args:
        X: One curve per row, oldest first (the transpose of R's convention): an
            ``FDataGrid``, an ``FDataBasis``, a wide table (pandas, polars, pyarrow or
            xarray), or a NumPy or Dask array whose columns are equally spaced on [0, 1].
            With ``missing="smooth"``, also an ``FDataIrregular``. For a series of
            surfaces, see :doc:`/guide/fields`.
        kernel: :math:`W`: ``"bartlett"``, ``"parzen"``, ``"tukey-hanning"``,
            ``"quadratic-spectral"``, ``"daniell"``, ``"flat-top"``,
            ``"truncated"``, a :class:`Kernel`, or a weight function.
        bandwidth: :math:`h`: ``"plug-in"``, a number, a rule (:class:`PlugIn`,
            :class:`PowerRule`, :class:`FlatTopRule`), or a function of the number
            of curves. It is never rounded, and 0 gives the ordinary covariance.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        prewhiten: Whether to fit a functional autoregression, estimate on its
            residuals, and recolour. The bandwidth is then that of the residuals.
        missing: ``"raise"`` makes a NaN an error, except in empty curves at either end, and
            warns of skipped dates. ``"pairwise"`` keeps the places of wholly missing
            curves, and uses the observed pairs at each lag. ``"smooth"`` does that too, and
            also takes irregular readings and empty cells: it smooths them into a basis and
            corrects the estimate for the smoother's shrinkage, leaving no negative
            eigenvalue. A :class:`CurveSmoother` may stand for ``"smooth"``; a copy of it is
            fitted, and one with a fixed penalty gets no correction.
            See :doc:`/guide/smoothing`.

    Returns:
        The estimate, on the curves' own grid or basis.

    See Also:
        :class:`.LongRunCovariance`, :class:`.AdaptiveLongRunCovariance`,
        :func:`.autocovariance`, :doc:`/reference/method`

    References:
        :doc:`Rice and Shang (2017) </reference/references>`

    Examples:
        >>> from skfda_lrc import long_run_covariance
        >>> from skfda_lrc.datasets import load_el_nino
        >>> C = long_run_covariance(load_el_nino())
        >>> round(C.bandwidth, 4)
        1.9808
        >>> C.eigenvalues[:3].round(3)
        array([9.604, 1.267, 0.738])
    """
    estimator = LongRunCovariance(kernel, bandwidth, quadrature, prewhiten, missing)
    return estimator._checked_estimate(read_curves(X, quadrature, missing))


def autocovariance(
    X: CurvesLike,
    lag: int,
    *,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
) -> CovarianceFunction:
    r"""Estimate the covariance of each curve with the one ``lag`` periods later.

    .. math::
        \hat\gamma_l(s, t) = \frac1T \sum_j
        (X_j(s) - \bar X(s)) (X_{j+l}(t) - \bar X(t))

    Args:
        X: One curve in each row, oldest first.
        lag: Any whole number between -T and T. The result is symmetric only at 0.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.

    Returns:
        The autocovariance, on the curves' own grid or basis.

    See Also:
        :func:`.long_run_covariance`, :func:`.autocorrelation`

    Examples:
        December says much about the next January, but not the other way round:

        >>> from skfda_lrc import autocovariance
        >>> from skfda_lrc.datasets import load_el_nino
        >>> gamma = autocovariance(load_el_nino(), 1)
        >>> round(gamma(12, 1).item(), 2), round(gamma(1, 12).item(), 2)
        (0.87, -0.25)
    """
    curves = read_curves(X, quadrature, missing)
    series = curves.series
    longest = series.longest_lag
    if not is_whole(lag) or abs(lag) > longest:
        raise ValueError(
            f"lag must be a whole number from {-longest} to {longest}; got {lag!r}."
        )
    if series.observed is not None and not series.pair_counts[abs(lag)]:
        raise ValueError(f"No two observed curves are {abs(lag)} apart. Try another lag.")
    if series.observed is not None:
        series.check_few_pairs(np.array([abs(lag)]))
    matrix = series.autocovariance(abs(int(lag)))
    if not lag:
        return curves.at_lag_zero(matrix, lag=0)
    return curves.covariance(matrix if lag > 0 else matrix.T, lag=int(lag))
