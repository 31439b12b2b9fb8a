"""Covariance surfaces."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._drawing.axes import AxesLike, FigureLike
from .._drawing.surfaces import draw_side_by_side, thinned
from .._estimators.arguments import clone_and_read
from .._estimators.base import LongRunEstimator
from .._functional.covariance import CovarianceFunction
from .._input.coefficients import CurvesLike
from .._preprocessing.missing import Missing
from ._arguments import Fitted, covariance_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_covariance(
    covariance: CovarianceFunction | Fitted,
    kind: str = "heatmap",
    *,
    ax: AxesLike = None,
    fig: FigureLike = None,
    **options: Any,
) -> Figure:
    """Draw a covariance function, with a panel for each pair of coordinates.

    Args:
        covariance: The function, or a fitted estimator. Its first argument runs along x.
        kind: ``"heatmap"``, or ``"surface"`` (also ``"3d"``).
        ax: The axes to draw on, one per panel; 3-D axes for a surface.
        fig: The figure to draw on, if ``ax`` is not given.
        **options: For Matplotlib's ``pcolormesh`` or ``plot_surface``, such as ``cmap``.

    Returns:
        The figure.

    See Also:
        :func:`.plot_comparison`, :func:`.plot_eigenfunctions`

    Examples:
        >>> from skfda_lrc import long_run_covariance
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.plotting import plot_covariance
        >>> figure = plot_covariance(long_run_covariance(load_el_nino()))
    """
    return covariance_of(covariance).plot(kind, ax=ax, fig=fig, **options)


def plot_comparison(
    X: CurvesLike,
    estimator: LongRunEstimator | None = None,
    *,
    missing: Missing = "raise",
    ax: AxesLike = None,
    fig: FigureLike = None,
    **options: Any,
) -> Figure:
    """Draw the ordinary covariance beside the long-run one, on one colour scale.

    Args:
        X: The curves. Vector-valued ones get a row for each coordinate.
        estimator: The long-run estimator; by default ``LongRunCovariance()``.
        missing: How to treat missing data. ``"raise"`` keeps the estimator's own setting.
            ``"pairwise"`` allows curves that are wholly missing. ``"smooth"``, or a
            :class:`.CurveSmoother`, also smooths incomplete or irregular curves.
        ax: The axes to draw on, two for each coordinate.
        fig: The figure to draw on, if ``ax`` is not given.
        **options: For Matplotlib's ``pcolormesh``, such as ``cmap``.

    Returns:
        The figure.

    See Also:
        :func:`.plot_covariance`

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.plotting import plot_comparison
        >>> figure = plot_comparison(load_el_nino())
    """
    estimator, curves = clone_and_read(estimator, X, missing)
    functions = {
        "Ordinary covariance": curves.at_lag_zero(curves.series.autocovariance(0)),
        "Long-run covariance": estimator.fit(curves).covariance_,
    }
    points = thinned(curves.space.display_points())
    values = {title: C._operator.evaluate(points, points) for title, C in functions.items()}
    thin = curves.space.stretches.thin
    return draw_side_by_side(points, values, curves.space.names, thin, ax, fig, options)
