"""Eigenvalues and eigenfunctions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._common import check_count, check_number
from .._decomposition.fpca import LongRunFPCA
from .._drawing.axes import AxesLike, FigureLike, panels, whole_ticks
from .._drawing.labels import argument_label, ink, value_label, write
from .._drawing.shading import shade
from .._functional.covariance import CovarianceFunction
from ._arguments import Fitted, eigenpairs_of, last_fitted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_eigenfunctions(
    covariance: CovarianceFunction | Fitted,
    n_components: int = 3,
    *,
    vertical: bool = False,
    ax: AxesLike = None,
    fig: FigureLike = None,
    **options: Any,
) -> Figure:
    """Draw the leading eigenfunctions, with their shares of the variance.

    If they are too rough to read, pass a fitted ``LongRunFPCA(regularization="auto")``.

    Args:
        covariance: The covariance function, or a fitted estimator.
        n_components: How many to draw, at most.
        vertical: Whether the argument runs down the page, as depth and pressure do.
        ax: The axes to draw on, one for each coordinate of the curves.
        fig: The figure to draw on, if ``ax`` is not given.
        **options: For Matplotlib's ``plot``, such as ``linewidth``.

    Returns:
        The figure.

    See Also:
        :func:`.plot_components`, :func:`.plot_scree`

    Examples:
        >>> from skfda_lrc import LongRunFPCA
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.plotting import plot_eigenfunctions
        >>> fpca = LongRunFPCA(3, regularization="auto").fit(load_el_nino())
        >>> figure = plot_eigenfunctions(fpca)
    """
    return CovarianceFunction(eigenpairs_of(covariance)).plot_eigenfunctions(
        n_components, vertical=vertical, ax=ax, fig=fig, **options
    )


def plot_scree(
    covariance: CovarianceFunction | Fitted,
    n_components: int = 10,
    *,
    ax: AxesLike = None,
    fig: FigureLike = None,
    **options: Any,
) -> Figure:
    """Draw each eigenvalue's share of the variance, and their running total.

    Args:
        covariance: The covariance function, or a fitted estimator.
        n_components: How many to draw, at most.
        ax: The axes to draw on.
        fig: The figure to draw on, if ``ax`` is not given.
        **options: For Matplotlib's ``bar``, such as ``color``.

    Returns:
        The figure.

    See Also:
        :func:`.plot_eigenfunctions`

    Examples:
        >>> from skfda_lrc import long_run_covariance
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.plotting import plot_scree
        >>> figure = plot_scree(long_run_covariance(load_el_nino()))
    """
    count = check_count("n_components", n_components)
    percent = 100 * eigenpairs_of(covariance).variance_shares()[:count]
    numbers = np.arange(1, len(percent) + 1)
    figure, (axis,) = panels(ax, fig)
    options.setdefault("label", "each")
    axis.bar(numbers, percent, **options)
    axis.plot(numbers, percent.cumsum(), "o-", color="C1", label="cumulative")
    axis.set(xlabel="component", ylabel="share of variance (%)")
    whole_ticks(axis)
    axis.legend(loc="center right")
    return figure


def plot_components(
    fitted: Fitted,
    n_components: int = 3,
    *,
    factor: float = 1.0,
    ax: AxesLike = None,
    fig: FigureLike = None,
    **options: Any,
) -> Figure:
    """Draw the mean curve plus and minus each leading component.

    Each is scaled by its long-run standard deviation, the square root of its eigenvalue.
    That is not the spread of single curves: under positive dependence it is larger.

    Args:
        fitted: A fitted :class:`~skfda_lrc.LongRunFPCA` or long-run estimator.
        n_components: How many to draw, at most.
        factor: How many long-run standard deviations to add and subtract.
        ax: The axes to draw on: a row of components for each coordinate.
        fig: The figure to draw on, if ``ax`` is not given.
        **options: For Matplotlib's ``plot``, such as ``linewidth``.

    Returns:
        The figure.

    See Also:
        :class:`.LongRunFPCA`, :func:`.plot_eigenfunctions`

    Examples:
        >>> from skfda_lrc import LongRunFPCA
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.plotting import plot_components
        >>> figure = plot_components(LongRunFPCA(2).fit(load_el_nino()))
    """
    fitted = last_fitted(fitted)
    count = check_count("n_components", n_components)
    count = min(count, getattr(fitted, "n_components_", count))
    factor = check_number("factor", factor, above=0)
    operator = eigenpairs_of(fitted)
    space = operator.space
    points = space.line_points()
    location = fitted.mean_ if isinstance(fitted, LongRunFPCA) else fitted.location_
    mean = space.evaluate(space.coefficients_of(location), points)[0]
    values = space.evaluate(operator.eigenfunctions(count), points)
    sizes = factor * np.sqrt(np.maximum(operator.eigenvalues, 0))
    shape = (space.n_coordinates, len(values))
    shares = operator.variance_shares()
    figure, axes = panels(ax, fig, shape, size=(3.8, 3.1))
    size = f"{factor:g} long-run\nstandard deviation{'s' * (factor != 1)}"
    for axis, (i, k) in zip(axes, np.ndindex(shape), strict=True):
        shift = sizes[k] * values[k, :, i]
        axis.plot(points, mean[:, i], color=ink(), label="mean")
        axis.plot(points, mean[:, i] + shift, "C3--", label=f"+{size}")
        axis.plot(points, mean[:, i] - shift, "C0:", label=f"\N{MINUS SIGN}{size}")
        for line in axis.lines[-3:]:
            line.set(**options)
        shade(axis, space.stretches.thin)
        title = f"Component {k + 1} ({shares[k]:.1%})"
        write(axis, argument_label(space.names), value_label(space.names, i), title)
    axes[shape[1] - 1].legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure
