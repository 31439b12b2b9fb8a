"""The test for a change in the covariance of the curves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.stats import mannwhitneyu, rankdata

from .._calendar.words import period_label
from .._common import (
    ROUNDING,
    TINY,
    Floats,
    Integers,
    RandomStateLike,
    check_count,
    check_level,
    once_each,
    warn,
)
from .._drawing.axes import AxesLike, FigureLike, panels
from .._drawing.labels import add_legend, argument_label, period_title, value_label, write
from .._estimators.base import Quadrature
from .._functional.covariance import CovarianceFunction
from .._input.coefficients import CurvesLike
from .._input.curves import centre, vectors_as_curves
from .._input.readings import as_readings
from .._input.smoothed import with_source
from .._math.least_squares import polynomials, principal_axes, residuals_of
from .._math.sums.chunks import refuse_chunked
from .._preprocessing.missing import Missing, Treatment
from .._preprocessing.reader import read_curves, read_series
from .._smoothing.smoother import CurveSmoother
from .._summary import Result, Table, record
from ..exceptions import AccuracyWarning, MissingDataWarning
from ._change import change_point_test
from ._null import Method
from ._observed import FEWEST_CURVES, ObservedCurves
from ._statistics.evident_changes import with_evident_changes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Convention. The shape is that of the three leading principal components.
_COMPONENTS = 3
#: Convention. A warning is given if the curves on one side of the change have under 80% as
#: many readings as those on the other.
_FEWER_READINGS = 0.8
#: Convention. The level of the rank tests that decide on the warning of a shifted mean.
_RANK_TEST_LEVEL = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class CovarianceChange(Result):
    """The outcome of :func:`covariance_change_test`.

    Attributes:
        pvalue: The p-value for no change of either kind. It is twice the smaller of the
            next two (a Bonferroni correction).
        size_pvalue: The p-value for no change in how much the curves vary.
        shape_pvalue: The p-value for no change in the directions in which they vary. With
            one direction only it is NaN, and ``pvalue`` equals ``size_pvalue``.
        changed: ``"size"``, ``"shape"``, ``"size and shape"`` or ``"nothing"``: what is
            significant at ``1 - level``.
        index: The position of the first curve after the change. A table's positions count
            its periods in time order, so for a table use ``label``.
        label: That curve's name, or its position if it has none.
        interval_labels: The first and last curve in the confidence interval for it.
        covariance_before: The ordinary covariance of the curves before the change.
        covariance_after: The ordinary covariance from the change onwards.
        level: The confidence level.
        method: ``"bootstrap"`` or ``"asymptotic"``: how the null distribution was found.

    See Also:
        :func:`.covariance_change_test`

    Examples:
        >>> import numpy as np
        >>> from skfda_lrc.inference import covariance_change_test
        >>> X = np.random.default_rng(0).normal(size=(200, 10))
        >>> X[120:] *= 3
        >>> result = covariance_change_test(X)
        >>> result.summary()[["changed", "break", "variance ratio"]].round(1)
          changed  break  variance ratio
        0    size    120             9.9
    """

    pvalue: float
    size_pvalue: float
    shape_pvalue: float
    changed: str
    index: int
    label: Any
    interval_labels: tuple[Any, Any]
    covariance_before: CovarianceFunction
    covariance_after: CovarianceFunction
    level: float
    method: str

    def summary(self) -> Table:
        """Tabulate the test and the date of the change.

        Returns:
            One row, with the ``null hypothesis``, the three p-values and what ``changed``.
            It also has the label of the ``break``, and the ``earliest`` and ``latest`` of
            its interval. Those mean something only if there is a change. The
            ``variance ratio`` is the total variance after the break, divided by that before
            it.
        """
        before = self.covariance_before.trace()
        after = self.covariance_after.trace()
        return record(
            {
                "null hypothesis": "the covariance of the curves never changes",
                "pvalue": self.pvalue,
                "size pvalue": self.size_pvalue,
                "shape pvalue": self.shape_pvalue,
                "method": self.method,
                "changed": self.changed,
                "variance ratio": after / before if before else np.inf,
                "break": self.label,
                "earliest": self.interval_labels[0],
                "latest": self.interval_labels[1],
                "level": self.level,
                "estimate": "ordinary covariance on each side",
            }
        )

    def plot(
        self, n_components: int = 2, *, ax: AxesLike = None, fig: FigureLike = None
    ) -> Figure:
        """Draw the leading eigenfunctions of both sides, each times its standard deviation.

        A change of size makes one side's curves taller, and a change of shape bends them.

        Args:
            n_components: How many to draw, at most.
            ax: The axes to draw on: for each coordinate, one for each component.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> import numpy as np
            >>> from skfda_lrc.inference import covariance_change_test
            >>> X = np.random.default_rng(0).normal(size=(200, 10))
            >>> X[120:] *= 3
            >>> figure = covariance_change_test(X).plot()
        """
        sides = [C._operator for C in (self.covariance_before, self.covariance_after)]
        space = sides[0].space
        date = period_title(self.label)
        count = min(check_count("n_components", n_components), len(sides[0].eigenvalues))
        points = space.display_points()
        before, after = (
            space.evaluate(side.eigenfunctions(count), points)
            * np.sqrt(np.maximum(side.eigenvalues[:count], 0))[:, np.newaxis, np.newaxis]
            for side in sides
        )
        # Signs are arbitrary, so the later functions take those that match the earlier.
        overlaps = np.sum(before * after, (1, 2), keepdims=True)
        after *= np.where(overlaps < 0, -1, 1)
        figure, axes = panels(ax, fig, (space.n_coordinates, count))
        verdict = f"Change of {self.changed}"
        if self.changed == "nothing":
            verdict = "No significant change"
        style = "o-" if len(points) == 1 else "-"
        for (i, k), axis in zip(np.ndindex(space.n_coordinates, count), axes, strict=True):
            for values, name in ((before, f"before {date}"), (after, f"from {date}")):
                axis.plot(points, values[k, :, i], style, label=name)
            title = f"Component {k + 1}, times its standard deviation"
            if axis is axes[0]:
                title = f"{verdict}: p = {self.pvalue:.2g}\n{title}"
            write(axis, argument_label(space.names), value_label(space.names, i), title)
        add_legend(axes[0])
        return figure

    def __repr__(self) -> str:
        return (
            f"CovarianceChange(pvalue={self.pvalue:.3g}, changed={self.changed!r}, "
            f"label={period_label(self.label)})"
        )


@once_each()  # Each side of the break is smoothed again.
def covariance_change_test(
    X: CurvesLike,
    level: float = 0.95,
    *,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    method: Method = "auto",
    n_simulations: int | None = None,
    random_state: RandomStateLike = 0,
) -> CovarianceChange:
    r"""Test for one change in how the curves vary about their mean, and date it.

    The curves are centred, on each side of any break in their mean that an information
    criterion selects. Then :func:`change_point_test` is applied to two series. With
    :math:`u_t` three standardised principal component scores, the size is the ranks of
    :math:`\|e_t\|` and of :math:`|u_t|`, and the shape is :math:`u_t u_t' / |u_t|^2`.

    Args:
        X: One curve in each row, oldest first.
        level: The confidence level of ``changed``, and of the interval for the date.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, smooths incomplete curves
            and tests the smoothed ones. The two covariances are corrected for the
            smoother's shrinkage.
        method: ``"bootstrap"`` for the sieve bootstrap, or ``"asymptotic"`` for the
            asymptotic distribution. ``"auto"`` uses the bootstrap for up to 2,000 curves.
        n_simulations: The number of bootstrap replicates, by default 1,099, or of draws
            from the asymptotic distribution, by default 4,999. The p-value is at least
            ``2 / (n_simulations + 1)``.
        random_state: A seed or a generator. The default makes results repeatable.

    Returns:
        The test, what changed and when, and the covariance on each side.

    See Also:
        :func:`.change_point_test`, :doc:`/guide/inference`

    Examples:
        >>> import numpy as np
        >>> from skfda_lrc.inference import covariance_change_test
        >>> X = np.random.default_rng(0).normal(size=(200, 10))
        >>> X[120:] *= 3
        >>> result = covariance_change_test(X)
        >>> result.changed, result.index
        ('size', 120)
    """
    refuse_chunked(X, "Inference")
    level = check_level(level)
    data = read_series(
        X, Treatment.of(missing), "curves", quadrature=quadrature, checks_units=True
    )
    smoothing = data.smoothing
    sample = ObservedCurves.read(centre(replace(data, allows_gaps=True)), None, Treatment())
    mean = with_evident_changes(sample.values, sample.times, polynomials(sample.times, 0))
    # Removing a break that is only chance would shift the ranks of skewed curves.
    residuals = residuals_of(sample.values, mean)
    sample.check_noise(residuals)
    options: dict[str, Any] = {
        "method": method,
        "n_simulations": n_simulations,
        "random_state": random_state,
    }
    tests = {
        kind: change_point_test(vectors_as_curves(rows), level, **options)
        for kind, rows in _size_and_shape(residuals).items()
    }
    # Bootstrap p-values can tie at their least value. The statistics then decide.
    best = min(tests.values(), key=lambda t: (t.pvalue, t.critical_value / t.statistic))
    kinds = [
        kind for kind, t in tests.items() if len(tests) * t.pvalue <= 1 - level + ROUNDING
    ]
    before, after = (
        sample.curves.covariance(part.T @ part / len(part), lag=0)
        for part in np.split(residuals, [best.index])
    )
    if smoothing and smoothing.smoother._fitted.learned_fits:
        corrected = _corrected_covariances(sample, residuals, best.index)
        if corrected is not None:
            before, after = corrected
    index, first, last = (int(sample.times[k]) for k in (best.index, *best.interval))
    if smoothing and kinds:
        _warn_of_fewer_readings(smoothing.readings.counts()[sample.times], best.index)
    if kinds:
        _warn_of_shifted_mean(residuals, best.index)
    return CovarianceChange(
        pvalue=min(len(tests) * best.pvalue, 1.0),
        size_pvalue=tests["size"].pvalue,
        shape_pvalue=tests["shape"].pvalue if "shape" in tests else np.nan,
        changed=" and ".join(kinds) or "nothing",
        index=index,
        label=sample.curves.data.periods.label(index),
        interval_labels=(
            sample.curves.data.periods.label(first),
            sample.curves.data.periods.label(last),
        ),
        covariance_before=before,
        covariance_after=after,
        level=level,
        method=best.method,
    )


def _size_and_shape(residuals: Floats) -> dict[str, Floats]:
    """Return the series whose means are tested. No single curve can dominate either."""
    variances, axes = principal_axes(residuals.T @ residuals, _COMPONENTS)
    real = variances > ROUNDING * variances[0]
    scores = residuals @ axes[:, real] / np.sqrt(variances[real])
    norms = np.column_stack([np.linalg.norm(x, axis=1) for x in (residuals, scores)])
    series = {"size": rankdata(norms, axis=0)}
    if real.sum() > 1:
        units = scores / (norms[:, 1:] + TINY)
        rows, columns = np.triu_indices(real.sum())
        # With these weights, the norm of a row is that of its whole matrix.
        weights = np.sqrt(1 + (rows != columns))
        series["shape"] = units[:, rows] * units[:, columns] * weights
    return series


def _corrected_covariances(
    sample: ObservedCurves, residuals: Floats, split: int
) -> list[CovarianceFunction] | None:
    """Return each side's covariance from its own readings, unless a side has too few."""
    data = sample.curves.data
    assert data.smoothing is not None
    if min(split, len(sample) - split) < FEWEST_CURVES:
        return None
    means = data.rows.copy()
    means[sample.times] -= sample.curves.to_coefficients(residuals)
    mean_curves = with_source(data.space.to_fdata(means))
    departures = data.smoothing.readings.to_fdata() - mean_curves
    # scikit-fda sorts each curve's points, so the readings are taken from it anew.
    readings = as_readings(departures, arrange=False)
    is_later = np.arange(readings.n_curves) >= sample.times[split]
    smoother = CurveSmoother(data.smoother.basis_, progress=False)
    covariances = []
    for side in (~is_later, is_later):
        curves = read_curves(readings.select(side), "trapezoid", smoother)
        covariances.append(curves.at_lag_zero(curves.series.ordinary_covariance, lag=0))
    return covariances


def _warn_of_shifted_mean(residuals: Floats, split: int) -> None:
    """Warn if the typical curve moves at the break, and the curves' differences do not."""
    scores = residuals @ principal_axes(residuals.T @ residuals, 1)[1][:, 0]
    jumps = np.linalg.norm(np.diff(residuals, axis=0), axis=1)
    if not 1 < split < len(jumps):
        return
    shift_pvalue = mannwhitneyu(scores[:split], scores[split:]).pvalue
    spread_pvalue = mannwhitneyu(jumps[:split], jumps[split:]).pvalue
    if shift_pvalue < _RANK_TEST_LEVEL < spread_pvalue:
        warn(
            "The typical curve shifts at the date of the change, while the differences "
            "between successive curves keep their size. In skewed curves a shift of the "
            "mean can pass for a change of covariance. To tell them apart, test "
            "difference(X), which a shift does not affect.",
            AccuracyWarning,
        )


def _warn_of_fewer_readings(counts: Integers, split: int) -> None:
    before = counts[:split].mean()
    after = counts[split:].mean()
    if min(before, after) < _FEWER_READINGS * max(before, after):
        warn(
            f"The curves have {before:.3g} readings on average before the change, and "
            f"{after:.3g} after it. Curves smoothed from fewer readings vary less, so the "
            "change may be one in the recording. Test the points that both sides share.",
            MissingDataWarning,
        )
