"""The covariance function, as users see it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from skfda.representation import FData

from .._common import Floats, Integers, check_choice, check_count, check_number, is_number
from .._drawing.axes import AxesLike, FigureLike
from .._drawing.lines import draw_eigenfunctions
from .._drawing.maps import draw_maps
from .._drawing.surfaces import draw_surfaces, thinned
from .._math.bandwidth import BandwidthSelection
from .._math.kernels import Kernel
from .._math.norms import norm
from .._summary import Result, Table, numbered
from .holes import with_blank_holes
from .interpolation import on_given_grid
from .operator import Operator
from .space import FunctionLike
from .surface_spaces import SurfaceSpace, refuse_surfaces

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EIGENVALUES_SHOWN = 3
_POSITIVE = ", with any negative eigenvalues set to zero"


class CovarianceFunction(Result):
    r"""A bivariate function :math:`C(s, t)`, and the operator that it defines.

    The estimators return it; it is not built directly. Two functions on the same
    grid or basis can be added and subtracted, and one can be scaled by a number.

    Attributes:
        kernel (Kernel | None): The kernel of the estimate, if it has one.
        bandwidth (float | None): Its bandwidth.
        selection (BandwidthSelection | None): What lies behind a plug-in bandwidth.
        lag (int | None): The lag, if this is an autocovariance.
        method (str): How it was made, in words.
        low_frequency_ratio (float | None): The variation of the series at its lowest
            frequencies, divided by what this estimate implies. It is near 1 if the estimate
            accounts for the slowest variation. It is None for anything but a long-run
            estimate from 16 curves or more, and if gaps leave few neighbours;
            see :doc:`/guide/long-run-covariance`.

    See Also:
        :func:`long_run_covariance`, :func:`autocovariance`

    Examples:
        >>> from skfda_lrc import long_run_covariance
        >>> from skfda_lrc.datasets import load_el_nino
        >>> C = long_run_covariance(load_el_nino())
        >>> C([1, 6], [1, 6, 12]).shape
        (2, 3)
        >>> round(C.trace(), 3), round((2 * C - C).norm(), 3)
        (12.497, 9.726)
    """

    __array_ufunc__ = None  # Makes a NumPy number times C call __rmul__.

    def __init__(
        self,
        operator: Operator,
        kernel: Kernel | None = None,
        bandwidth: float | None = None,
        selection: BandwidthSelection | None = None,
        lag: int | None = None,
        method: str | None = None,
    ) -> None:
        self._operator = operator
        self.kernel = kernel
        self.bandwidth = bandwidth
        self.selection = selection
        self.lag = lag
        self.method = method or default_method(kernel, selection, lag)
        self.low_frequency_ratio: float | None = None
        self._ratio_bounds: tuple[float, float] | None = None
        self._given_order: Integers | None = None

    def __call__(self, s: ArrayLike, t: ArrayLike) -> Floats:
        """Evaluate at every pair of points.

        Args:
            s: Points of the first argument, within the curves' domain. For surfaces, a
                row of arguments for each point.
            t: Points of the second.

        Returns:
            A ``len(s) x len(t)`` matrix. For curves with d coordinates the shape
            is ``(len(s), len(t), d, d)``, and ``[..., i, j]`` is the block of
            coordinate i at s with coordinate j at t.
        """
        values = self._operator.evaluate(s, t)
        return values[..., 0, 0] if values.shape[-1] == 1 else values

    @property
    def coefficients(self) -> Floats:
        """The K x K matrix in the curves' basis, or the values on their grid."""
        return self._operator.coefficients()

    @property
    def cov_fdata(self) -> FData:
        """The function as a bivariate ``FDataGrid`` or ``FDataBasis``.

        With d coordinates it has d * d, and block (i, j) is number ``i * d + j``. It has
        the curves' domain, interpolation and extrapolation. That of an estimator's
        ``covariance_`` also keeps the order of their grid, as scikit-fda expects.
        """
        surface = self._operator.space.to_bivariate(self.coefficients)
        return on_given_grid(surface, self._given_order)

    @property
    def eigenvalues(self) -> Floats:
        """The eigenvalues in descending order. Negative ones are left as they are."""
        return self._operator.eigenvalues

    @property
    def eigenfunctions(self) -> FData:
        """One function for each eigenvalue, orthonormal in L2.

        The sign makes the integral against :math:`e^x` positive, with the domain
        taken as [0, 1], so it is the same in every basis.
        """
        return self._operator.space.to_fdata(self._operator.eigenfunctions())

    def norm(self) -> float:
        """Measure the whole surface.

        Returns:
            Its L2 norm, which is the operator's Hilbert-Schmidt norm.
        """
        return norm(self._operator.matrix)

    def trace(self) -> float:
        """Measure the total variance.

        Returns:
            The integral of :math:`C(t, t)`, which is the sum of the eigenvalues.
        """
        return float(np.trace(self._operator.matrix))

    def apply(self, f: FunctionLike) -> FData:
        r"""Apply the operator.

        Args:
            f: Curves on the same domain, a function of an array of points, or a
                number.

        Returns:
            :math:`\int C(\cdot, t) f(t) \, dt` for each curve, on the same grid or basis.
        """
        space = self._operator.space
        rows = space.coefficients_of(f)
        if not np.isfinite(rows).all():
            raise ValueError("f has missing or infinite values. Smooth or drop them.")
        labels = f.sample_names if isinstance(f, FData) else None
        return space.to_fdata(self._operator.apply(rows), labels)

    def nearest_psd(self) -> CovarianceFunction:
        """Set the negative eigenvalues to zero.

        Returns:
            The nearest positive semidefinite function in L2.
        """
        positive = self._operator.positive_part()
        lag = 0 if self.lag == 0 else None
        method = self.method.removesuffix(_POSITIVE) + _POSITIVE
        nearest = CovarianceFunction(
            positive, self.kernel, self.bandwidth, self.selection, lag, method
        )
        if self.low_frequency_ratio is not None and self._ratio_bounds is not None:
            factor = self.trace() / nearest.trace()
            lower, upper = self._ratio_bounds
            nearest.low_frequency_ratio = factor * self.low_frequency_ratio
            nearest._ratio_bounds = factor * lower, factor * upper
        return nearest

    def summary(self) -> Table:
        """Tabulate the eigenvalues, and say how the function was estimated.

        Returns:
            A row for each component, with its ``eigenvalue``, its ``share`` of the sum of
            the positive ones and the ``cumulative share``. The ``method``, and any
            ``kernel`` and ``bandwidth``, are the same in each row. An autocovariance that
            is not symmetric has a ``singular value`` in place of the first three. A
            long-run estimate ends with its ``low frequency ratio``, and ``ratio lower`` and
            ``ratio upper``, the ends of that ratio's 90% interval.
        """
        operator = self._operator
        if operator.is_symmetric:
            shares = operator.variance_shares()
            columns = {
                "eigenvalue": self.eigenvalues,
                "share": shares,
                "cumulative share": shares.cumsum(),
            }
        else:
            columns = {"singular value": np.linalg.svd(operator.matrix, compute_uv=False)}
        table = numbered("component", columns).assign(method=self.method)
        if self.kernel is not None:
            table = table.assign(kernel=self.kernel.name, bandwidth=self.bandwidth)
        if self._ratio_bounds is not None:
            table["low frequency ratio"] = self.low_frequency_ratio
            table["ratio lower"], table["ratio upper"] = self._ratio_bounds
        return table

    def plot(
        self,
        kind: str = "heatmap",
        *,
        ax: AxesLike = None,
        fig: FigureLike = None,
        **options: Any,
    ) -> Figure:
        """Draw the function, with a panel for each pair of coordinates.

        For surfaces, it draws a map of the variance at each point.

        Args:
            kind: ``"heatmap"``, or ``"surface"`` (also ``"3d"``).
            ax: The axes to draw on, one for each panel; 3-D axes for a surface.
            fig: The figure to draw on, if ``ax`` is not given.
            **options: For Matplotlib's ``pcolormesh`` or ``plot_surface``, such as
                ``cmap``.

        Returns:
            The figure. The first argument runs along the x axis.

        Examples:
            >>> from skfda_lrc import long_run_covariance
            >>> from skfda_lrc.datasets import load_el_nino
            >>> C = long_run_covariance(load_el_nino())
            >>> figure = C.plot("surface")
        """
        check_choice("kind", kind, ("heatmap", "surface", "3d"))
        space = self._operator.space
        title = "Covariance"
        if self.kernel is not None:
            title = f"Long-run covariance ({self.kernel}, h = {self.bandwidth:.3g})"
        elif self.lag is not None:
            title = f"Autocovariance at lag {self.lag}"
        if isinstance(space, SurfaceSpace):
            check_choice("kind, for surfaces,", kind, ("heatmap",))
            values = self._operator.variances().reshape([len(axis) for axis in space.axes])
            axes, (values,) = with_blank_holes(space.axes, values[np.newaxis])
            maps = {f"{title}\nat each point with itself": values}
            is_signed = bool(self.lag)
            return draw_maps(axes, space.arguments, maps, is_signed, ax, fig, options)
        points = thinned(space.display_points())
        values = self._operator.evaluate(points, points)
        thin = space.stretches.thin
        return draw_surfaces(
            points, values, space.names, thin, title, kind, ax, fig, options
        )

    def plot_eigenfunctions(
        self,
        n_components: int = 3,
        *,
        vertical: bool = False,
        ax: AxesLike = None,
        fig: FigureLike = None,
        **options: Any,
    ) -> Figure:
        """Draw the leading eigenfunctions, with their shares of the variance.

        For surfaces, each is a map in its own panel.

        Args:
            n_components: How many to draw, at most.
            vertical: Whether the argument runs down the page, as depth and pressure do.
            ax: The axes to draw on, one for each coordinate of the curves.
            fig: The figure to draw on, if ``ax`` is not given.
            **options: For Matplotlib's ``plot``, such as ``linewidth``.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc import long_run_covariance
            >>> from skfda_lrc.datasets import load_el_nino
            >>> C = long_run_covariance(load_el_nino())
            >>> figure = C.plot_eigenfunctions(3)
        """
        operator = self._operator
        count = check_count("n_components", n_components)
        space = operator.space
        functions = operator.eigenfunctions(count)
        shares = operator.variance_shares()
        if isinstance(space, SurfaceSpace):
            if vertical:
                refuse_surfaces("vertical=True")
            axes, stack = with_blank_holes(space.axes, space.maps(functions))
            maps = {
                f"Eigenfunction {k + 1} ({shares[k]:.1%})": values
                for k, values in enumerate(stack)
            }
            return draw_maps(axes, space.arguments, maps, True, ax, fig, options)
        points = space.line_points()
        values = space.evaluate(functions, points)
        thin = space.stretches.thin
        return draw_eigenfunctions(
            points, values, shares, space.names, thin, vertical, ax, fig, options
        )

    def __add__(self, other: CovarianceFunction) -> CovarianceFunction:
        if not isinstance(other, CovarianceFunction):
            return NotImplemented
        total = self._operator + other._operator
        return CovarianceFunction(total, method="sum or difference")

    def __sub__(self, other: CovarianceFunction) -> CovarianceFunction:
        return self + -other if isinstance(other, CovarianceFunction) else NotImplemented

    def __mul__(self, factor: float) -> CovarianceFunction:
        if not is_number(factor):
            return NotImplemented
        scaled = self._operator * check_number("The factor", factor)
        return CovarianceFunction(scaled, method=f"{factor:g} times: {self.method}")

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> CovarianceFunction:
        return self * (1 / float(divisor)) if is_number(divisor) else NotImplemented

    def __neg__(self) -> CovarianceFunction:
        return self * -1

    def __repr__(self) -> str:
        parts = []
        if self.kernel is not None:
            parts += [f"kernel={self.kernel.name!r}", f"bandwidth={self.bandwidth:.4g}"]
        if self._operator.is_symmetric:
            values = self.eigenvalues
            shown = ", ".join(f"{value:.4g}" for value in values[:_EIGENVALUES_SHOWN])
            more = ", ..." if len(values) > _EIGENVALUES_SHOWN else ""
            parts.append(f"eigenvalues=[{shown}{more}]")
        else:
            parts.append(f"norm={self.norm():.4g}")
        return f"CovarianceFunction({', '.join(parts)})"


def default_method(
    kernel: Kernel | None, selection: BandwidthSelection | None, lag: int | None
) -> str:
    """Say as much of the method as a function's other attributes tell."""
    if kernel is not None and selection is not None:
        return "kernel estimate with a plug-in bandwidth"
    if kernel is not None:
        return "kernel estimate"
    if lag is None:
        return "not recorded"
    return f"autocovariance at lag {lag}" if lag else "ordinary covariance"
