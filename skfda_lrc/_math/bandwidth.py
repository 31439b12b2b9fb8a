"""Rules that choose the bandwidth."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._common import Floats, check_choice, check_count, check_number, is_number, warn
from .._storage import Stored
from .._summary import Result, Table, record
from ..exceptions import AccuracyWarning, StationarityWarning
from .centred_series import CentredSeries
from .kernels import KERNELS, Kernel, KernelLike, as_kernel
from .norms import norm

#: Convention. Sample autocorrelations always reach zero, so the flat-top rule's search
#: needs an end: 2 sqrt(T).
_SEARCH_LENGTH = 2
#: Convention. Stands for k1 where a kernel has no plateau. It is the flat-top kernel's.
_USUAL_PLATEAU = 0.5


@dataclass(frozen=True)
class BandwidthSelection(Result):
    """The quantities behind a plug-in bandwidth: an estimate's ``selection``.

    Attributes:
        bandwidth: The choice.
        kernel: The final kernel, of order :math:`q`.
        pilot_kernel: The kernel of both pilot estimates.
        pilot_bandwidth: Their bandwidth, :math:`h_1`.
        pilot_norm: The norm of the pilot estimate of :math:`C`.
        pilot_trace: Its trace.
        bias_norm: The norm of the pilot estimate of :math:`C^{(q)}`.
        n_curves: The number of observed curves, :math:`T`.
        formula: The formula that turned these into the choice.

    See Also:
        :class:`.PlugIn`, :func:`.plot_bandwidth`

    Examples:
        >>> from skfda_lrc import long_run_covariance
        >>> from skfda_lrc.datasets import load_el_nino
        >>> selection = long_run_covariance(load_el_nino()).selection
        >>> round(selection.pilot_bandwidth, 2), round(selection.bandwidth, 2)
        (2.28, 1.98)
    """

    bandwidth: float
    kernel: Kernel
    pilot_kernel: Kernel
    pilot_bandwidth: float
    pilot_norm: float
    pilot_trace: float
    bias_norm: float
    n_curves: int
    formula: str

    def amsne(self, bandwidth: ArrayLike) -> Floats:
        """Estimate the asymptotic mean squared normed error.

        Args:
            bandwidth: Positive bandwidths.

        Returns:
            The error at each.
        """
        order, curvature, square_integral = plug_in_constants(self.kernel)
        h = np.asarray(bandwidth, dtype=float)
        spread = (self.pilot_norm**2 + self.pilot_trace**2) * square_integral
        bias = curvature * self.bias_norm / h**order
        return np.asarray(h / self.n_curves * spread + bias**2)

    def summary(self) -> Table:
        """Tabulate the choice.

        Returns:
            One row, with a column for each attribute.
        """
        names = {"kernel": self.kernel.name, "pilot_kernel": self.pilot_kernel.name}
        return record({k.replace("_", " "): v for k, v in (vars(self) | names).items()})


Choice: TypeAlias = tuple[float, BandwidthSelection | None]


class DataRule(Stored, ABC):
    """A rule that reads the curves, and not only their number."""

    @abstractmethod
    def _choose(self, series: CentredSeries, kernel: Kernel) -> Choice:
        """Return the bandwidth for a kernel, and the quantities behind it."""


BandwidthLike: TypeAlias = float | str | DataRule | Callable[[int], float]


@dataclass(frozen=True)
class PowerRule(Stored):
    """The bandwidth ``scale * T ** exponent``, for T curves.

    Args:
        exponent: The power of T. The paper's fixed settings have 1/5 and 1/4.
        scale: The factor before it.

    See Also:
        :class:`.PlugIn`, :class:`.FlatTopRule`

    Examples:
        >>> from skfda_lrc import PowerRule
        >>> PowerRule(1 / 4)(81)
        3.0
    """

    exponent: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        check_number("exponent", self.exponent)
        check_number("scale", self.scale, above=0)

    def __call__(self, n_curves: int) -> float:
        """Apply the rule.

        Args:
            n_curves: T.

        Returns:
            The bandwidth.
        """
        return float(self.scale * float(n_curves) ** self.exponent)


@dataclass(frozen=True)
class FlatTopRule(DataRule):
    r"""Give full weight to the lags before the autocorrelation dies out.

    With :math:`\rho_l = \|\gamma_l\| / \operatorname{tr} \gamma_0`, take the
    smallest :math:`m \ge 0` that is followed by ``run`` lags with
    :math:`\rho_l \le` ``threshold`` :math:`\sqrt{\log_{10}(T) / T}`. The bandwidth
    is :math:`m / k_1`, where :math:`k_1` is the kernel's plateau, or 1/2 if it
    has none. The search ends with a warning at :math:`m = 2 \sqrt T`.

    The default constants are this package's own, and may differ from the 2016 article's.

    Args:
        threshold: The multiple of the noise level that counts as no correlation.
        run: How many lags in a row must stay under it.

    See Also:
        :class:`.PlugIn`, :class:`.PowerRule`

    References:
        :doc:`Horváth, Rice and Whipple (2016) </reference/references>`;
        :doc:`Politis (2003) </reference/references>`

    Examples:
        >>> from skfda_lrc import FlatTopRule, long_run_covariance
        >>> from skfda_lrc.simulation import FunctionalARMA
        >>> X = FunctionalARMA(ma=[0.5]).sample(500, random_state=0)
        >>> long_run_covariance(X, "flat-top", FlatTopRule()).bandwidth
        2.0
    """

    threshold: float = 2.0
    run: int = 3

    def __post_init__(self) -> None:
        check_number("threshold", self.threshold, above=0)
        check_count("run", self.run)

    def _choose(self, series: CentredSeries, kernel: Kernel) -> Choice:
        n = series.n_observed
        bound = self.threshold * math.sqrt(math.log10(n) / n)
        longest = math.ceil(_SEARCH_LENGTH * math.sqrt(n))
        m = 0
        checked = 0
        while m <= longest:
            # The run is searched from its far end, where a significant lag moves m
            # furthest.
            last = min(m + int(self.run), series.longest_lag)
            lags = range(last, checked, -1)
            significant = next((k for k in lags if series.autocorrelation(k) > bound), 0)
            if not significant:
                break
            m = significant
            checked = last
        else:
            m = longest
            warn(
                f"The curves are still correlated after {longest} lags, where FlatTopRule "
                "stops looking. If the series is non-stationary, use seasonal_decompose or "
                "difference first.",
                StationarityWarning,
            )
        return m / (kernel.plateau or _USUAL_PLATEAU), None


@dataclass(frozen=True)
class PlugIn(DataRule):
    r"""The plug-in bandwidth of Rice and Shang (2017).

    Pilot estimates of :math:`C` and :math:`C^{(q)} = \sum_l |l|^q \gamma_l` go into

    .. math::
        h = \left(\frac{2 q w^2 \|C^{(q)}\|^2 \, T}
        {(\|C\|^2 + (\operatorname{tr} C)^2) \int W^2}\right)^{1 / (2q + 1)},

    where :math:`q`, :math:`w` and :math:`W` belong to the final kernel. The
    defaults are the setting that the paper recommends.

    Args:
        pilot_kernel: The kernel of the pilot estimates.
        pilot_bandwidth: Their bandwidth: a number, a rule or a function of T.
        formula: ``"amsne"`` is the formula above, which minimises the asymptotic
            mean squared normed error. ``"preprint"`` has :math:`q` in place of
            :math:`2 q w^2`, as the preprint prints it. ``"ftsa"`` adds
            :math:`\gamma_0` to :math:`C^{(q)}`, as R's ftsa 6.6 does.

    See Also:
        :class:`.BandwidthSelection`, :func:`.plot_bandwidth`, :doc:`/reference/method`

    References:
        :doc:`Rice and Shang (2017) </reference/references>`

    Examples:
        >>> from skfda_lrc import PlugIn, long_run_covariance
        >>> from skfda_lrc.datasets import load_el_nino
        >>> rule = PlugIn(pilot_kernel="bartlett")
        >>> round(long_run_covariance(load_el_nino(), bandwidth=rule).bandwidth, 4)
        1.2425
    """

    pilot_kernel: KernelLike = "flat-top"
    pilot_bandwidth: BandwidthLike = PowerRule(1 / 5)
    formula: Literal["amsne", "preprint", "ftsa"] = "amsne"

    def __post_init__(self) -> None:
        as_kernel(self.pilot_kernel)
        _check_bandwidth(self.pilot_bandwidth)
        check_choice("formula", self.formula, ("amsne", "preprint", "ftsa"))

    def _choose(self, series: CentredSeries, kernel: Kernel) -> Choice:
        order, curvature, _ = plug_in_constants(kernel)
        pilot_kernel = as_kernel(self.pilot_kernel)
        pilot_bandwidth, _ = _apply(self.pilot_bandwidth, series, pilot_kernel)
        weights = series.kernel_weights(pilot_kernel, pilot_bandwidth)
        powers = np.arange(len(weights), dtype=float) ** order
        powers[0] = 1 if self.formula == "ftsa" else 0
        pilot, bias = series.lag_sums(np.array([weights, weights * powers]))
        norms = norm(pilot), float(np.trace(pilot)), norm(bias)
        bandwidth = amsne_bandwidth(kernel, series.n_observed, *norms)
        if self.formula == "preprint":
            bandwidth /= (2 * curvature**2) ** (1 / (2 * order + 1))
        return bandwidth, BandwidthSelection(
            bandwidth,
            kernel,
            pilot_kernel,
            pilot_bandwidth,
            *norms,
            series.n_observed,
            self.formula,
        )


def plug_in_constants(kernel: Kernel) -> tuple[float, float, float]:
    """Return q, w and the integral of W^2, or raise if the kernel lacks them."""
    if kernel.order == math.inf or not (kernel.curvature and kernel.square_integral):
        usable = [name for name, other in KERNELS.items() if other.curvature]
        raise ValueError(
            f"The plug-in rule needs a final kernel of finite order, and {kernel.name!r}"
            f" has none. Choose one of {', '.join(map(repr, usable))}; or a Kernel "
            "with order, curvature and square_integral; or keep this kernel with a "
            "fixed bandwidth or bandwidth=FlatTopRule()."
        )
    return kernel.order, kernel.curvature, kernel.square_integral


def amsne_bandwidth(
    kernel: Kernel, n_curves: int, size: float, trace: float, bias: float
) -> float:
    """Return the minimiser of the AMSNE, from |C|, trace(C) and |C^(q)|."""
    order, curvature, square_integral = plug_in_constants(kernel)
    spread = math.hypot(size, trace)
    if not (bias and spread):
        return math.inf if bias else 0.0
    power = 2 * order * (curvature * bias / spread) ** 2 * n_curves / square_integral
    return float(power ** (1 / (2 * order + 1)))


def choose_bandwidth(
    bandwidth: BandwidthLike, series: CentredSeries, kernel: Kernel, *, quiet: bool = False
) -> Choice:
    """Return the final bandwidth. What a rule chooses is capped at T - 1."""
    chosen, selection = _apply(bandwidth, series, kernel)
    capped = chosen if is_number(bandwidth) else cap_bandwidth(chosen, series, quiet=quiet)
    if selection is not None and capped != chosen:
        selection = replace(selection, bandwidth=capped)
    return capped, selection


def cap_bandwidth(chosen: float, series: CentredSeries, *, quiet: bool) -> float:
    """Return a bandwidth of at most T - 1, with a warning if it was more and not quiet."""
    cap = float(series.longest_lag)
    if chosen > cap and not quiet:
        warn(
            f"The selected bandwidth, {chosen:.4g}, exceeds the longest lag and was "
            f"capped at {cap:g}. The series may be over-differenced or too short: check "
            "it, or pass a fixed bandwidth.",
            AccuracyWarning,
        )
    return min(chosen, cap)


def _is_valid_bandwidth(value: object) -> bool:
    return is_number(value) and 0 <= value < math.inf  # type: ignore[operator]


def _check_bandwidth(bandwidth: object) -> None:
    if isinstance(bandwidth, str):
        valid = bandwidth == "plug-in"
    else:
        is_rule = isinstance(bandwidth, DataRule) or callable(bandwidth)
        valid = _is_valid_bandwidth(bandwidth) or (
            is_rule and not isinstance(bandwidth, type)
        )
    if not valid:
        raise ValueError(
            f"Invalid bandwidth {bandwidth!r}. Pass 'plug-in', a finite number that "
            "is not negative, a rule (PlugIn(), PowerRule(1/4), FlatTopRule()), or a "
            "function of the number of curves."
        )


def _apply(bandwidth: BandwidthLike, series: CentredSeries, kernel: Kernel) -> Choice:
    _check_bandwidth(bandwidth)
    rule = PlugIn() if isinstance(bandwidth, str) else bandwidth
    if isinstance(rule, DataRule):
        return rule._choose(series, kernel)
    value = rule(series.n_observed) if callable(rule) else rule
    if not _is_valid_bandwidth(value):
        raise ValueError(
            f"The bandwidth function gave {value!r} for {series.n_observed} curves. "
            "It must return a finite number that is not negative."
        )
    return float(value), None
