"""Confidence bands for the mean curve."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.special import ndtri
from skfda.representation import FDataGrid

from .._common import Flags, Floats, RandomStateLike, check_level, warn
from .._drawing.axes import AxesLike, FigureLike, panels
from .._drawing.labels import add_legend, argument_label, ink, value_label, write
from .._drawing.shading import shade
from .._estimators.base import LongRunEstimator, Quadrature
from .._estimators.stationarity import warn_unless_stationary
from .._functional.covariance import CovarianceFunction
from .._functional.names import Names
from .._input.coefficients import CurvesLike
from .._preprocessing.missing import Missing
from .._summary import Result, Table, long_table
from ..exceptions import AccuracyWarning
from ._distributions import tube
from ._distributions.suprema import finite_critical_value, gaussian_suprema
from ._mean_error import Memory
from ._null import Method, NullDistribution
from ._observed import ObservedCurves, points_for_mean
from ._result import estimate_behind
from ._standardised import Standardised

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Numerical. A deviation under this share of the largest is lost when they are squared.
_RESOLVED = 1e-7


@dataclass(frozen=True, repr=False, eq=False)
class ConfidenceBand(Result):
    """Confidence bands for a mean or a coefficient, on the curves' grid or a fine one.

    For smoothed curves, the estimate and the edges are NaN in a stretch without readings.

    Attributes:
        mean: The estimate.
        lower: The lower edge of the simultaneous band, which holds the whole curve.
        upper: Its upper edge.
        pointwise_lower: The lower edge of the band that holds each point alone.
        pointwise_upper: Its upper edge.
        level: The confidence level of both.
        critical_value: The simultaneous half-width, in standard errors.
        method: ``"bootstrap"``, ``"asymptotic"`` or ``"long memory"``: how the null
            distribution was found.
        covariance: The long-run covariance that was used. It is None in a result stored by
            0.1.0.
        name: What is estimated: the mean, or the effect of a covariate.

    See Also:
        :func:`.mean_confidence_band`

    Examples:
        >>> from skfda_lrc.inference import mean_confidence_band
        >>> from skfda_lrc.datasets import load_el_nino
        >>> band = mean_confidence_band(load_el_nino())
        >>> band.summary(points=[6])[["month", "mean", "lower", "upper"]].round(1)
           month  mean  lower  upper
        0    6.0  22.8   22.5   23.2
    """

    mean: FDataGrid
    lower: FDataGrid
    upper: FDataGrid
    pointwise_lower: FDataGrid
    pointwise_upper: FDataGrid
    level: float
    critical_value: float
    method: str = "asymptotic"
    covariance: CovarianceFunction | None = None
    name: str = "mean"

    def summary(self, points: ArrayLike | None = None) -> Table:
        """Tabulate the estimate and both bands.

        Args:
            points: The arguments to list, such as whole hours or ages. Values between the
                points of the result's grid are interpolated linearly. By default, that
                grid.

        Returns:
            A row for each point and coordinate, with the ``mean``, the ``lower`` and
            ``upper`` edge of the simultaneous band, and those of the ``pointwise`` one.
            ``estimate`` names the covariance that was used.
        """
        edges = "mean", "lower", "upper", "pointwise_lower", "pointwise_upper"
        return long_table(
            {name.replace("_", " "): getattr(self, name) for name in edges},
            points,
            after={
                "level": self.level,
                "method": self.method,
                "estimate": estimate_behind(self.covariance),
            },
        )

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw the mean inside both bands, with a panel for each coordinate.

        Args:
            ax: The axes to draw on, one for each coordinate.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc.inference import mean_confidence_band
            >>> from skfda_lrc.datasets import load_el_nino
            >>> figure = mean_confidence_band(load_el_nino()).plot()
        """
        names = Names.of(self.mean)
        points = self.mean.grid_points[0]
        # A scalar series has one point, so its band is widened to show.
        if len(points) == 1:
            points = points + np.array([-0.5, 0.5])
        figure, axes = panels(ax, fig, (1, self.mean.dim_codomain))
        for i, axis in enumerate(axes):
            for kind, edges, alpha in (
                ("simultaneous", (self.lower, self.upper), 0.2),
                ("pointwise", (self.pointwise_lower, self.pointwise_upper), 0.35),
            ):
                low, high = (edge.data_matrix[0, :, i] for edge in edges)
                label = f"{100 * self.level:g}% {kind}"
                axis.fill_between(
                    points, low, high, color="C0", alpha=alpha, lw=0, label=label
                )
            mean = np.broadcast_to(self.mean.data_matrix[0, :, i], points.shape)
            axis.plot(points, mean, color=ink(), label=self.name)
            if self.covariance is not None:
                shade(axis, self.covariance._operator.space.stretches.thin)
            write(axis, argument_label(names), value_label(names, i))
        add_legend(axes[0])
        return figure

    def __repr__(self) -> str:
        half = np.nanmax(self.upper.data_matrix - self.mean.data_matrix)
        return (
            f"ConfidenceBand(level={self.level:g}, "
            f"critical_value={self.critical_value:.3g}, largest_half_width={half:.4g}, "
            f"method={self.method!r})"
        )


def mean_confidence_band(
    X: CurvesLike,
    level: float = 0.95,
    *,
    memory: Memory = 0,
    estimator: LongRunEstimator | None = None,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    method: Method = "auto",
    n_simulations: int | None = None,
    random_state: RandomStateLike = 0,
) -> ConfidenceBand:
    r"""Put a simultaneous and a pointwise confidence band round the mean curve.

    Both are :math:`\bar X(t) \pm c \sqrt{C(t, t) / T}`. For the simultaneous band,
    :math:`c` is a quantile of the largest studentised error over all points. For the
    pointwise one, the bootstrap gives each point its own :math:`c`.

    Args:
        X: One curve in each row, oldest first.
        level: The confidence level.
        memory: The memory parameter d, from 0 to below 0.5, or ``"estimate"`` to allow for
            an unknown one. The default, 0, assumes a finite long-run covariance. Any other
            value has its own distribution, and takes no ``estimator`` or ``method``.
        estimator: A long-run covariance estimator to use in place of the default. The
            default is the equal-weighted cosine estimate for the bootstrap, and
            ``LongRunCovariance(prewhiten=True)`` for the asymptotic distribution. Those are
            fitted with every point scaled to variance 1, so that units do not matter.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves. The band is then given only where the series was read.
        method: ``"bootstrap"`` for the sieve bootstrap, or ``"asymptotic"`` for the
            asymptotic distribution. ``"auto"`` uses the bootstrap for up to 2,000 curves,
            unless an estimator is given.
        n_simulations: The number of bootstrap replicates, by default 1,099; or of draws
            from the asymptotic distribution, by default 4,999.
        random_state: A seed or a generator. The default makes results repeatable.

    Returns:
        The mean and both bands.

    See Also:
        :func:`.mean_test`, :doc:`/guide/inference`

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.inference import mean_confidence_band
        >>> band = mean_confidence_band(load_el_nino())
        >>> bool(band.lower(6) < band.pointwise_lower(6) < band.mean(6))
        True
    """
    level = check_level(level)
    # The default estimator scales every point, so the units do not matter to it.
    sample = ObservedCurves.read(
        X, estimator, missing, quadrature, checks_units=estimator is not None
    )
    null = NullDistribution.choose(
        sample, method, n_simulations, random_state, level, memory
    )
    null = replace(null, pointwise=True)
    if memory == 0:
        warn_unless_stationary(sample.curves)
    space = sample.curves.space
    points = space.where_read(points_for_mean(sample))
    scaled = Standardised.of(sample, points)
    varying = scaled.sizes > 0
    if null.estimator is None:
        error = null.mean_error(scaled.rotated)
        factor, covariance = scaled.estimate(error.covariance)
    else:
        error = null.mean_error(sample)
        covariance = error.covariance
        factor = _resolved_factor(covariance, points, varying)
    deviations = np.linalg.norm(factor, axis=0)

    def bootstrap() -> tuple[float, Floats]:
        multiples = np.zeros(deviations.shape)
        suprema, multiples[varying] = scaled.studentised_errors(null, level)
        return finite_critical_value(suprema, level), multiples

    def limit() -> tuple[float, Floats]:
        if math.isfinite(error.freedom):
            whole = error.critical_value(tube.tail_of(factor, error.freedom), level)
            single = error.critical_value(lambda q: 2 * stats.t.sf(q, error.freedom), level)
            return whole, np.full(deviations.shape, single)
        correlated = factor[:, deviations > 0] / deviations[deviations > 0]
        suprema = gaussian_suprema(correlated, null.count, random_state)
        multiples = np.full(deviations.shape, ndtri((1 + level) / 2))
        return finite_critical_value(suprema, level), multiples

    simultaneous, pointwise = null.either(bootstrap, limit)
    critical = float(max(simultaneous, pointwise.max()))
    mean = space.evaluate(sample.curves.mean[np.newaxis], points)
    errors = deviations / math.sqrt(len(sample))

    def edge(multiple: float | Floats) -> FDataGrid:
        return space.on_grid_with_gaps(mean + multiple * errors, points)

    return ConfidenceBand(
        edge(0),
        edge(-critical),
        edge(critical),
        edge(-pointwise),
        edge(pointwise),
        level,
        critical,
        null.method,
        covariance,
    )


def _resolved_factor(
    covariance: CovarianceFunction, points: Floats, varying: Flags
) -> Floats:
    """Return f_j at the points, for an estimate sum f_j(s) f_j(t), less any rounding."""
    operator = covariance._operator
    factor = operator.space.evaluate(operator.factor(), points)
    deviations = np.linalg.norm(factor, axis=0)
    resolved = deviations > _RESOLVED * deviations.max(axis=0)
    if (varying & ~resolved).any():
        warn(
            "The band has no width at some points where the curves do vary, since the "
            "estimate there is lost in rounding. Use the default estimator.",
            AccuracyWarning,
        )
    return np.where(resolved, factor, 0.0)
