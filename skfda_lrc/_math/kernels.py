"""Kernels: the weight that each lag gets."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._common import ROUNDING, Floats, check_number, is_number
from .._storage import Stored

#: Numerical. Below this argument, the quadratic spectral kernel's closed form cancels.
_TAYLOR_BELOW = 0.2
#: Numerical. A bandwidth below this is zero, since l / h could overflow.
_LEAST_BANDWIDTH = 1e-100


@dataclass(frozen=True)
class Kernel(Stored):
    r"""A weight function :math:`W`, with the constants that rules need.

    The built-in kernels are chosen by name. Make a ``Kernel`` to use your own.
    Only :class:`PlugIn` needs ``order``, ``curvature`` and ``square_integral``.

    Args:
        name: What results call the kernel.
        weight: :math:`W` for an array of :math:`x \ge 0`, with :math:`W(0) = 1`.
            It is only asked about points inside the support.
        order: The :math:`q` for which ``curvature`` is positive and finite.
        curvature: :math:`w = \lim_{x \to 0} (1 - W(x)) / |x|^q`.
        square_integral: The integral of :math:`W^2` over the whole line.
        support: :math:`W(x) = 0` for :math:`|x|` beyond this.
        plateau: :math:`W(x) = 1` for :math:`|x|` up to this.

    See Also:
        :class:`.PlugIn`, :doc:`/reference/method`

    Examples:
        >>> from skfda_lrc import Kernel
        >>> parabola = Kernel(
        ...     "parabola",
        ...     lambda x: 1 - x**2,
        ...     order=2,
        ...     curvature=1,
        ...     square_integral=16 / 15,
        ...     support=1,
        ... )
        >>> parabola([-0.5, 0, 2])
        array([0.75, 1.  , 0.  ])
    """

    name: str
    weight: Callable[[Floats], ArrayLike] = field(repr=False)
    order: float = math.inf
    curvature: float | None = None
    square_integral: float | None = None
    support: float = math.inf
    plateau: float = 0.0

    def __post_init__(self) -> None:
        for name in ("order", "support"):
            if getattr(self, name) != math.inf:
                check_number(name, getattr(self, name), above=0)
        for name in ("curvature", "square_integral"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), above=0)
        if not (is_number(self.plateau) and 0 <= self.plateau <= self.support):
            raise ValueError(
                f"plateau must lie between 0 and the support; got {self.plateau!r}."
            )
        if abs(self(0.0) - 1) > ROUNDING:
            raise ValueError(
                f"Kernel {self.name!r} has W(0) = {self(0.0):g}. Scale it so that W(0) = 1."
            )

    @classmethod
    def flat_top(cls, k1: float = 0.5, k2: float = 1.0) -> Kernel:
        """Make a flat-top kernel.

        Args:
            k1: The kernel is 1 up to here.
            k2: It falls in a straight line to 0 here.

        Returns:
            The kernel.

        Examples:
            >>> from skfda_lrc import Kernel
            >>> Kernel.flat_top(0.5, 1.5)([0.25, 1.0])
            array([1. , 0.5])
        """
        k1 = check_number("k1", k1, above=0)
        k2 = check_number("k2", k2, above=k1)
        return cls(
            "flat-top",
            _Trapezium(k1, k2),
            square_integral=2 * k1 + 2 * (k2 - k1) / 3,
            support=k2,
            plateau=k1,
        )

    def __call__(self, x: ArrayLike) -> Floats:
        """Evaluate :math:`W`.

        Args:
            x: Lags over the bandwidth, of either sign.

        Returns:
            The weights, in the shape of ``x``.
        """
        distance = np.abs(np.asarray(x, dtype=float))
        inside = distance <= self.support
        values = np.zeros(distance.shape)
        values[inside] = self.weight(distance[inside])
        if not np.isfinite(values).all():
            raise ValueError(
                f"Kernel {self.name!r} is not finite at x = "
                f"{distance[~np.isfinite(values)][0]:g}. Define it there."
            )
        return values

    def __str__(self) -> str:
        return self.name


KernelLike: TypeAlias = str | Kernel | Callable[[Floats], ArrayLike]


@dataclass(frozen=True)
class _Trapezium(Stored):
    """The flat-top formula, as a value that compares equal and pickles."""

    k1: float
    k2: float

    def __call__(self, x: Floats) -> Floats:
        return np.minimum(1.0, (self.k2 - x) / (self.k2 - self.k1))


def _bartlett(x: Floats) -> Floats:
    return 1 - x


def _parzen(x: Floats) -> Floats:
    return np.where(x <= 0.5, 1 - 6 * x**2 * (1 - x), 2 * (1 - x) ** 3)


def _tukey_hanning(x: Floats) -> Floats:
    return np.asarray((1 + np.cos(np.pi * x)) / 2)


def _quadratic_spectral(x: Floats) -> Floats:
    z = 6 * np.pi / 5 * x
    # W is 3 (sin(z) / z - cos(z)) / z^2, and near 0 its Taylor series.
    far = np.maximum(z, _TAYLOR_BELOW)
    s = np.minimum(z, _TAYLOR_BELOW) ** 2
    series = 1 - s / 10 * (1 - s / 28 * (1 - s / 54 * (1 - s / 88)))
    closed_form = 3 * (np.sin(far) / far - np.cos(far)) / far / far
    return np.where(z < _TAYLOR_BELOW, series, closed_form)


def _daniell(x: Floats) -> Floats:
    return np.asarray(np.sinc(x))


def _truncated(x: Floats) -> Floats:
    return np.ones_like(x)


KERNELS = {
    kernel.name: kernel
    for kernel in (
        Kernel("bartlett", _bartlett, 1, 1, 2 / 3, support=1),
        Kernel("parzen", _parzen, 2, 6, 151 / 280, support=1),
        Kernel("tukey-hanning", _tukey_hanning, 2, np.pi**2 / 4, 3 / 4, support=1),
        Kernel("quadratic-spectral", _quadratic_spectral, 2, 18 * np.pi**2 / 125, 1),
        Kernel("daniell", _daniell, 2, np.pi**2 / 6, 1),
        Kernel("truncated", _truncated, square_integral=2, support=1, plateau=1),
        Kernel.flat_top(),
    )
}

_SPELLINGS = {name.replace("-", ""): name for name in KERNELS} | {
    "bt": "bartlett",
    "neweywest": "bartlett",
    "pr": "parzen",
    "th": "tukey-hanning",
    "qs": "quadratic-spectral",
    "ft": "flat-top",
    "tr": "truncated",
}


def as_kernel(kernel: KernelLike) -> Kernel:
    """Return the kernel that a name, a record or a weight function stands for."""
    if isinstance(kernel, Kernel):
        return kernel
    if callable(kernel):
        return Kernel(getattr(kernel, "__name__", "custom"), kernel)
    spelling = re.sub(r"[\s_.-]", "", str(kernel)).lower()
    if spelling not in _SPELLINGS:
        raise ValueError(
            f"Unknown kernel {kernel!r}. Choose one of "
            f"{', '.join(map(repr, KERNELS))}, or pass a Kernel."
        )
    return KERNELS[_SPELLINGS[spelling]]


def lag_weights(kernel: Kernel, bandwidth: float, n_periods: int) -> Floats:
    """Return W(l / h) from lag 0 to the last lag that has weight."""
    if bandwidth < _LEAST_BANDWIDTH:
        return np.ones(1)
    last = int(min(kernel.support * bandwidth + 1, n_periods - 1))
    weights = kernel(np.arange(last + 1) / bandwidth)
    return weights[: np.flatnonzero(weights)[-1] + 1]
