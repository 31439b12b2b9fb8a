"""Eigenvalues and eigenfunctions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._common import check_count, check_number
from .._functional.covariance import CovarianceFunction
from ._canvas import AxesLike, FigureLike, argument_label, panels, value_label, whole_ticks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._estimators.base import LongRunEstimator
    from .._fpca import LongRunFPCA

_DASHES = ("-", "--", "-.", ":")


def plot_eigenfunctions(
    covariance: CovarianceFunction,
    n_components: int = 3,
    *,
    ax: AxesLike = None,
    fig: FigureLike = None,
) -> Figure:
    """Draw the leading eigenfunctions, with their shares of the variance.

    Args:
        covariance: The covariance function.
        n_components: How many to draw, at most.
        ax: The axes to draw on, one for each coordinate of the curves.
        fig: Or the figure to draw on.
    """
    space, points = covariance._space, covariance._space.display_points()
    leading = covariance._eigencoefficients(check_count("n_components", n_components))
    values, shares = space.evaluate(leading, points), covariance._shares()
    figure, axes = panels(ax, fig, (1, space.n_coordinates))
    for i, axis in enumerate(axes):
        axis.axhline(0, color="0.8", linewidth=0.8)
        for k, curve in enumerate(values[..., i]):
            label = f"{k + 1} ({shares[k]:.1%})"
            axis.plot(points, curve, linestyle=_DASHES[k % 4], label=label)
        axis.set(xlabel=argument_label(space.names), ylabel="eigenfunction")
        named = space.names.coordinates != (None,)
        suffix = f"\n{value_label(space.names, i)}" if named else ""
        axis.set_title(f"Eigenfunctions{suffix}", fontsize="medium")
    axes[0].legend(title="share of variance", fontsize="small", title_fontsize="small")
    return figure


def plot_scree(
    covariance: CovarianceFunction,
    n_components: int = 10,
    *,
    ax: AxesLike = None,
    fig: FigureLike = None,
) -> Figure:
    """Draw each eigenvalue's share of the variance, and their running total.

    Args:
        covariance: The covariance function.
        n_components: How many to draw, at most.
        ax: The axes to draw on.
        fig: Or the figure to draw on.
    """
    percent = 100 * covariance._shares()[: check_count("n_components", n_components)]
    numbers = np.arange(1, len(percent) + 1)
    figure, (axis,) = panels(ax, fig)
    axis.bar(numbers, percent, label="each")
    axis.plot(numbers, percent.cumsum(), "o-", color="C1", label="cumulative")
    axis.set(xlabel="component", ylabel="share of variance (%)")
    whole_ticks(axis)
    axis.legend(loc="center right")
    return figure


def plot_components(
    fitted: LongRunFPCA | LongRunEstimator,
    n_components: int = 3,
    *,
    factor: float = 1.0,
    ax: AxesLike = None,
    fig: FigureLike = None,
) -> Figure:
    """Draw the mean curve plus and minus each leading component.

    Args:
        fitted: A fitted :class:`~skfda_lrc.LongRunFPCA` or long-run estimator.
        n_components: How many to draw, at most.
        factor: How many long-run standard deviations to add and subtract.
        ax: The axes to draw on: a row of components for each coordinate.
        fig: Or the figure to draw on.
    """
    check_is_fitted(fitted)
    count = check_count("n_components", n_components)
    count = min(count, getattr(fitted, "n_components_", count))
    factor = check_number("factor", factor, above=0)
    covariance = fitted.covariance_
    space, points = covariance._space, covariance._space.display_points()
    location = getattr(fitted, "estimator_", fitted).location_  # type: ignore[union-attr]
    mean = space.evaluate(space.coefficients_of(location), points)[0]
    values = space.evaluate(covariance._eigencoefficients(count), points)
    sizes = factor * np.sqrt(np.maximum(covariance.eigenvalues, 0))
    shape, shares = (space.n_coordinates, len(values)), covariance._shares()
    figure, axes = panels(ax, fig, shape, size=(3.6, 3.1))
    for axis, (i, k) in zip(axes, np.ndindex(shape), strict=True):
        shift = sizes[k] * values[k, :, i]
        axis.plot(points, mean[:, i], color="black", label="mean")
        axis.plot(points, mean[:, i] + shift, "C3--", label=f"+{factor:g} sd")
        axis.plot(points, mean[:, i] - shift, "C0:", label=f"\N{MINUS SIGN}{factor:g} sd")
        axis.set(xlabel=argument_label(space.names), ylabel=value_label(space.names, i))
        axis.set_title(f"Component {k + 1} ({shares[k]:.1%})", fontsize="medium")
    axes[shape[1] - 1].legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure
