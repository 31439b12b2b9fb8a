"""Confidence bands for the long-run eigenfunctions, and intervals for the eigenvalues."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import scipy.stats
from numpy.typing import ArrayLike
from skfda.representation import FDataGrid

from .._common import (
    MOST_DRAWS,
    ROUNDING,
    Flags,
    Floats,
    RandomStateLike,
    as_generator,
    check_count,
    check_level,
    list_items,
    warn,
)
from .._drawing.axes import AxesLike, FigureLike, panels
from .._drawing.labels import argument_label, ink, with_coordinate, write
from .._drawing.shading import add_shading_key, shade
from .._estimators.base import Quadrature
from .._estimators.stationarity import warn_unless_stationary
from .._functional.covariance import CovarianceFunction
from .._functional.names import Names
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._math.sums.chunks import refuse_chunked
from .._preprocessing.missing import Missing
from .._preprocessing.reader import read_curves
from .._summary import Result, Table, as_text, long_table, numbered
from ..exceptions import AccuracyWarning
from ._distributions import eigenpairs
from ._distributions.suprema import finite_critical_value
from ._null import fewest_draws
from ._observed import testable_values
from ._statistics.cosines import cosine_factor, cosine_method, most_cosines, n_cosines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Numerical. Errors are drawn along 20 eigenfunctions beyond those that get bands.
_FURTHER_AXES = 20


@dataclass(frozen=True, repr=False, eq=False)
class EigenfunctionBands(Result):
    """The outcome of :func:`eigenfunction_bands`.

    Attributes:
        eigenfunctions: The estimates, on the curves' grid or, for a basis, a fine one. For
            smoothed curves, they and the edges are NaN in a stretch without readings.
        lower: The lower edge of each one's band, which holds that whole function.
        upper: The upper edges.
        eigenvalues: The estimated eigenvalues.
        eigenvalue_intervals: A row with the two ends of each one's interval.
        separated: Whether each eigenvalue differs significantly from its neighbours.
            If not, its band means little.
        level: The confidence level of each band and interval.
        method: ``"asymptotic"``: the bands come from the estimate's Gaussian limit.
        covariance: The estimate behind them.

    See Also:
        :func:`.eigenfunction_bands`

    Examples:
        >>> from skfda_lrc.inference import eigenfunction_bands
        >>> from skfda_lrc.simulation import FunctionalARMA
        >>> X = FunctionalARMA(ar=[0.5]).sample(500, random_state=0)
        >>> bands = eigenfunction_bands(X, 2)
        >>> bands.eigenvalue_intervals.round(1)
        array([[1.2, 2.8],
               [0.1, 0.3]])
    """

    eigenfunctions: FDataGrid
    lower: FDataGrid
    upper: FDataGrid
    eigenvalues: Floats
    eigenvalue_intervals: Floats
    separated: Flags
    level: float
    method: str
    covariance: CovarianceFunction

    def summary(self, points: ArrayLike | None = None) -> Table:
        """Tabulate the eigenfunctions and their bands.

        Args:
            points: The arguments to list, such as whole hours or ages. Values between the
                points of the result's grid are interpolated linearly. By default, that
                grid.

        Returns:
            A row for each ``component``, point and coordinate, with the ``eigenfunction``
            and the ``lower`` and ``upper`` edge of its band. Each row repeats its
            component's ``eigenvalue``, that one's interval, and whether it is
            ``separated``. ``estimate`` names the covariance that was used.
        """
        return long_table(
            {
                "eigenfunction": self.eigenfunctions,
                "lower": self.lower,
                "upper": self.upper,
            },
            points,
            {"component": range(1, len(self.lower) + 1)},
            self._by_component(),
        )

    def _preview(self) -> Table:
        return numbered("component", self._by_component())

    def _by_component(self) -> dict[str, object]:
        return {
            "eigenvalue": self.eigenvalues,
            "eigenvalue lower": self.eigenvalue_intervals[:, 0],
            "eigenvalue upper": self.eigenvalue_intervals[:, 1],
            "separated": self.separated,
            "level": self.level,
            "estimate": self.covariance.method,
        }

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw each eigenfunction in its band.

        Args:
            ax: The axes to draw on: a row of components for each coordinate.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc.inference import eigenfunction_bands
            >>> from skfda_lrc.simulation import FunctionalARMA
            >>> X = FunctionalARMA(ar=[0.5]).sample(500, random_state=0)
            >>> figure = eigenfunction_bands(X, 2).plot()
        """
        names = Names.of(self.lower)
        points = self.lower.grid_points[0]
        shape = self.lower.dim_codomain, len(self.lower)
        figure, axes = panels(ax, fig, shape, size=(3.8, 3.2))
        for axis, (i, k) in zip(axes, np.ndindex(shape), strict=True):
            low, middle, high = (
                f.data_matrix[k, :, i]
                for f in (self.lower, self.eigenfunctions, self.upper)
            )
            axis.axhline(0, color=ink(), alpha=0.2, linewidth=0.8)
            axis.fill_between(points, low, high, color=f"C{k}", alpha=0.25, linewidth=0)
            axis.plot(points, middle, color=f"C{k}")
            shade(axis, self.covariance._operator.space.stretches.thin)
            least, most = map(as_text, self.eigenvalue_intervals[k])
            title = f"Eigenfunction {k + 1}"
            if not self.separated[k]:
                title += ", not separated"
            title = f"{with_coordinate(title, names, i)}\neigenvalue {least} to {most}"
            write(
                axis,
                argument_label(names),
                f"value, with {100 * self.level:g}% band",
                title,
            )
        add_shading_key(axes[0])
        return figure

    def __repr__(self) -> str:
        ends = ", ".join(f"({a:.4g}, {b:.4g})" for a, b in self.eigenvalue_intervals)
        return f"EigenfunctionBands(level={self.level:g}, eigenvalue_intervals=[{ends}])"


def eigenfunction_bands(
    X: CurvesLike,
    n_components: int = 3,
    level: float = 0.95,
    *,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    n_simulations: int = 999,
    random_state: RandomStateLike = 0,
) -> EigenfunctionBands:
    """Tell which features of the long-run eigenfunctions are real.

    Each band is simultaneous: it covers the whole true eigenfunction, up to its sign, with
    probability ``level``. The bands rest on the cosine estimate, which has less bias and
    more noise than that of :func:`.long_run_covariance`. In a short series their
    eigenvalues can differ by a third, and components with close eigenvalues may swap
    places. Eigenvalues that are too close to tell their functions apart draw a warning.

    Args:
        X: One curve in each row, oldest first.
        n_components: How many of the leading eigenfunctions get bands.
        level: The confidence level of each band and interval.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.
        n_simulations: The number of simulations for each band.
        random_state: A seed or a generator. The default makes results repeatable.

    Returns:
        The bands, and an interval for each eigenvalue.

    See Also:
        :func:`.plot_eigenfunctions`, :doc:`/guide/eigenfunctions`

    Examples:
        >>> from skfda_lrc.inference import eigenfunction_bands
        >>> from skfda_lrc.simulation import FunctionalARMA
        >>> bands = eigenfunction_bands(FunctionalARMA(ar=[0.5]).sample(500, 0), 2)
        >>> bands.eigenvalue_intervals.shape
        (2, 2)
    """
    level = check_level(level)
    count = check_count("n_components", n_components)
    n_draws = check_count(
        "n_simulations, at this level,",
        n_simulations,
        least=fewest_draws(level),
        most=MOST_DRAWS,
    )
    refuse_chunked(X, "Inference")
    curves = read_curves(X, quadrature, missing)
    warn_unless_stationary(curves)
    rng = as_generator(random_state)
    factor, matrix = _estimate(curves, count)
    method = cosine_method(factor.shape[1])
    covariance = curves.covariance(matrix, method=method).nearest_psd()
    values, axes = np.linalg.eigh(matrix)
    n_axes = count + _FURTHER_AXES
    values = np.maximum(values[::-1][:n_axes], 0)
    axes = axes[:, ::-1][:, :n_axes]
    _check_rank(values, count)
    blocks = eigenpairs.block_estimates(axes.T @ factor, curves.series.n_observed)
    points = curves.space.where_read(curves.space.display_points())
    shapes = curves.space.evaluate(curves.to_coefficients(axes.T), points)
    middles = curves.space.evaluate(covariance._operator.eigenfunctions(count), points)
    widths = []
    intervals = []
    separated = []
    for k in range(count):
        errors = _EigenpairErrors(values, blocks, factor.shape[1], k, level)
        widths.append(errors.half_width(shapes, n_draws, rng))
        intervals.append(errors.interval())
        separated.append(errors.is_separated())
    if not all(separated):
        close = [k + 1 for k in range(count) if not separated[k]]
        warn(
            f"Eigenvalue {list_items(close)}: too close to a neighbour to tell their "
            "eigenfunctions apart, so the band is unreliable. The neighbour may be the "
            "next component, which was not asked for. Interpret such components together, "
            "or use a longer series.",
            AccuracyWarning,
        )
    middle, lower, upper = (
        curves.space.on_grid_with_gaps(middles + sign * np.array(widths), points)
        for sign in (0, -1, 1)
    )
    return EigenfunctionBands(
        middle,
        lower,
        upper,
        values[:count],
        np.array(intervals),
        np.array(separated),
        level,
        "asymptotic",
        covariance,
    )


def _estimate(curves: Curves, n_components: int) -> tuple[Floats, Floats]:
    """Return F, where F F' is the cosine estimate; and F F' less the noise of smoothing."""
    rows = testable_values(curves)
    series = curves.series
    count = min(max(n_cosines(len(rows)), n_components + 1), series.longest_lag)
    # A first estimate shows the directions that matter, and those may allow more cosines.
    pilot = cosine_factor(rows.T[..., np.newaxis], count)[..., 0]
    axes = np.linalg.svd(pilot, full_matrices=False)[0][:, : n_components + 1]
    count = max(count, most_cosines(axes.T @ rows.T))
    # With zeros for absent curves, lag 0 keeps the share p of its products, and near lags
    # about the share q of lag 1. So dividing by q leaves p / q - 1 times lag 0 too much.
    p, q = series.pair_counts[:2] / (len(rows) - np.arange(2))
    if not q:
        raise ValueError(
            "No two observed curves are neighbours. Drop gaps that are regular."
        )
    series.check_few_pairs(np.arange(2))
    q = max(q, series.steady_pair_counts[1] / (len(rows) - 1))
    factor = cosine_factor(rows.T[..., np.newaxis], count)[..., 0] / math.sqrt(q)
    excess = (p / q - 1) * series.autocovariance(0) if p < 1 else 0
    return factor, curves.without_noise(factor @ factor.T - excess)


def _check_rank(values: Floats, count: int) -> None:
    rank = int(np.sum(values > ROUNDING * values[0]))
    if rank < count:
        raise ValueError(
            f"The estimate has only {rank} eigenvalue(s) above zero, so the later "
            f"eigenfunctions are arbitrary. Lower n_components from {count}."
        )


@dataclass(frozen=True)
class _EigenpairErrors:
    """The error of the k-th eigenpair, along the estimated eigenfunctions."""

    values: Floats
    blocks: Floats
    n_cosines: int
    k: int
    level: float

    @property
    def scales(self) -> Floats:
        """The estimate with any noise, which its error scales with."""
        return np.asarray(self.blocks.mean(axis=0))

    def interval(self) -> Floats:
        """Return the ends of the eigenvalue's interval, from chi-square quantiles."""
        total = self.scales[self.k, self.k]
        own = self.blocks[:, self.k, [self.k]]
        variance = np.array([2 * total**2]) / eigenpairs.allowance(len(own), self.level)
        nu = eigenpairs.degrees_of_freedom(variance, own, self.n_cosines)
        quantiles = scipy.stats.chi2.ppf([(1 + self.level) / 2, (1 - self.level) / 2], nu)
        return np.asarray(np.maximum(self.values[self.k] + total * (nu / quantiles - 1), 0))

    def is_separated(self) -> bool:
        """Test equality with each neighbour, for which the squared gap is chi-square(2)."""
        near = [j for j in (self.k - 1, self.k + 1) if 0 <= j < len(self.values)]
        sums = np.diag(self.scales)[near] + self.scales[self.k, self.k]
        squares = self._degrees() * ((self.values[near] - self.values[self.k]) / sums) ** 2
        return bool((squares > scipy.stats.chi2.ppf(self.level, 2)).all())

    def half_width(self, shapes: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Return the band's half-width, given the eigenfunctions' values at its points."""
        variances, vectors = np.linalg.eigh(self.scales)
        spread = vectors * np.sqrt(np.maximum(variances, 0)) @ vectors.T
        errors = eigenpairs.eigenvector_errors(
            self.values, spread, self.k, self._degrees(), count, rng
        )
        flat = shapes.reshape(len(shapes), -1)
        deviations = np.sqrt(np.sum(flat * (errors.T @ errors @ flat), axis=0) / count)
        varies = deviations > ROUNDING * deviations.max()
        scaled = flat / np.where(varies, deviations, np.inf)
        suprema = np.array([np.abs(error @ scaled).max() for error in errors])
        critical = finite_critical_value(suprema, self.level)
        return np.asarray(critical * deviations.reshape(shapes.shape[1:]))

    def _degrees(self) -> float:
        """Return nu for the entries C_jk, which move the eigenfunction."""
        others = np.arange(len(self.values)) != self.k
        sizes = np.diag(self.scales)
        weights = 1 / np.maximum(sizes[others], sizes[self.k])
        variances = sizes[others] * sizes[self.k] * weights**2
        entries = self.blocks[:, self.k, others] * weights
        return eigenpairs.degrees_of_freedom(variances, entries, self.n_cosines)
