"""Several breaks in the mean."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from skfda.representation import FData

from .._calendar.words import period_label
from .._common import Floats, Integers, RandomStateLike, check_level
from .._drawing.axes import AxesLike, FigureLike, panels
from .._drawing.labels import ink, period_title, write
from .._drawing.ticks import label_positions
from .._estimators.base import Quadrature
from .._functional.covariance import CovarianceFunction
from .._input.coefficients import CurvesLike, as_coefficients
from .._input.curves import Curves
from .._math.least_squares import principal_axes
from .._preprocessing.missing import Missing
from .._summary import Result, Table, numbered
from ._distributions.suprema import finite_critical_value
from ._null import NullDistribution, block_sums
from ._observed import ObservedCurves
from ._pictures import count_panels, draw_means
from ._stability import StabilityNull
from ._statistics import segmentation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Numerical. The noise is estimated up to 4 times, without the breaks already found.
_MOST_ROUNDS = 4


@dataclass(frozen=True, repr=False, eq=False)
class ChangePoints(Result):
    """The outcome of :func:`change_points`.

    Attributes:
        indices: The position of the first curve after each break. A table's positions count
            its periods in time order, so for a table use ``labels``.
        labels: Those curves' names, or their positions if they have none.
        means: The mean curve before the first break, and after each.
        scores: Each curve's score along the direction in which the means differ most, or
            with no break that of most variance. It is NaN for a missing curve.
        curve_labels: The name of the curve at each position.
        level: The probability of finding no false break: 1 minus the familywise error rate.
        method: ``"bootstrap"``: the threshold comes from the sieve bootstrap.
        covariance: The long-run covariance of the noise about the means.

    See Also:
        :func:`.change_points`

    Examples:
        >>> import numpy as np
        >>> from skfda_lrc.inference import change_points
        >>> X = np.random.default_rng(0).normal(size=(200, 5))
        >>> X[60:140] += 3
        >>> breaks = change_points(X)
        >>> breaks.labels, len(breaks.means)
        ([60, 140], 3)
    """

    indices: Integers
    labels: list[Any]
    means: FData
    scores: Floats
    curve_labels: tuple[Any, ...]
    level: float
    method: str
    covariance: CovarianceFunction

    def summary(self) -> Table:
        """Tabulate the breaks.

        Returns:
            A row for each, with the label of the first curve after the ``break`` and its
            ``position``. The ``size`` is the root mean square of the change in the mean
            curve.
        """
        means = as_coefficients(self.means, arrange=False)
        steps = means.space.to_orthonormal(np.diff(means.rows, axis=0))
        one = means.space.to_orthonormal(means.space.coefficients_of(1.0))
        columns = {
            "break": self.labels,
            "position": self.indices,
            "size": np.linalg.norm(steps, axis=1) / np.linalg.norm(one),
        }
        return numbered("number", columns).assign(
            level=self.level, method=self.method, estimate=self.covariance.method
        )

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw the scores with their mean between the breaks, and the mean curves.

        Args:
            ax: One axes, for the scores alone; or one more for each coordinate.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> import numpy as np
            >>> from skfda_lrc.inference import change_points
            >>> X = np.random.default_rng(0).normal(size=(200, 5))
            >>> X[60:140] += 3
            >>> figure = change_points(X).plot()
        """
        count = count_panels(self.means, ax, fig)
        figure, (axis, *others) = panels(ax, fig, (1, count), size=(5.2, 3.8))
        axis.plot(self.scores, color=ink(), alpha=0.5, linewidth=0.7)
        for k, (start, stop) in enumerate(pairwise([0, *self.indices, len(self.scores)])):
            mean = np.nanmean(self.scores[start:stop])
            axis.plot([start, stop - 1], [mean, mean], color=f"C{k}", linewidth=2.5)
        plural = "" if len(self.indices) == 1 else "s"
        title = f"{len(self.indices) or 'No'} significant break{plural}"
        write(axis, "", "score", title)
        label_positions(axis, self.curve_labels)
        dates = [period_title(label) for label in self.labels]
        names = ["all curves"]
        if dates:
            names = [f"before {dates[0]}", *(f"from {date}" for date in dates)]
        if others:
            draw_means(others, self.means, names)
        return figure

    def __repr__(self) -> str:
        labels = ", ".join(map(period_label, self.labels))
        return f"ChangePoints(labels=[{labels}], level={self.level:g})"


def change_points(
    X: CurvesLike,
    level: float = 0.95,
    *,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    n_simulations: int = 499,
    random_state: RandomStateLike = 0,
) -> ChangePoints:
    """Find and date the breaks in the mean curve, however many there are.

    The statistic of :func:`change_point_test` is taken on the whole series, and on halves,
    quarters and so on. One threshold, from the sieve bootstrap of the largest of them all,
    controls the probability of any false break. A drift shows as a staircase of breaks.

    Args:
        X: One curve in each row, oldest first.
        level: The probability of finding no false break: 1 minus the familywise error rate.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.
        n_simulations: The number of bootstrap replicates.
        random_state: A seed or a generator. The default makes results repeatable.

    Returns:
        The breaks, and the mean curves between them.

    See Also:
        :func:`.change_point_test`, :doc:`/guide/inference`

    References:
        :doc:`Kovács, Bühlmann, Li and Munk (2023) </reference/references>`;
        :doc:`Baranowski, Chen and Fryzlewicz (2019) </reference/references>`

    Examples:
        >>> import numpy as np
        >>> from skfda_lrc.inference import change_points
        >>> X = np.random.default_rng(0).normal(size=(200, 5))
        >>> X[60:140] += 3
        >>> change_points(X).indices
        array([ 60, 140])
    """
    level = check_level(level)
    sample = ObservedCurves.read(X, None, missing, quadrature)
    null = NullDistribution.choose(sample, "bootstrap", n_simulations, random_state, level)
    blocks = block_sums(sample.values)
    length = len(sample) // len(blocks)
    coarse = replace(sample, values=blocks, times=sample.times[::length][: len(blocks)])
    breaks, covariance = _search(coarse, null, level)
    breaks = segmentation.refined(sample.values, [length * k for k in breaks])
    means = segmentation.segment_means(sample.values, breaks)
    curves = sample.curves
    labels = sample.labels()
    indices = sample.times[breaks]
    scores = np.full(len(labels), np.nan)
    direction = _direction(means if breaks else sample.values, curves)
    scores[sample.times] = sample.values @ direction
    return ChangePoints(
        indices=indices,
        labels=[labels[index] for index in indices],
        means=curves.space.to_fdata(curves.mean + curves.to_coefficients(means)),
        scores=scores,
        curve_labels=labels,
        level=level,
        method=null.method,
        covariance=covariance,
    )


def _search(
    sample: ObservedCurves, null: NullDistribution, level: float
) -> tuple[list[int], CovarianceFunction]:
    """Find breaks. Those found no longer count as noise, which may show further ones."""
    breaks: list[int] = []
    for _ in range(_MOST_ROUNDS):
        noise = StabilityNull.of(sample, null, breaks=breaks)
        draws = noise.draws(lambda batch: segmentation.interval_cusums(batch).max(axis=0))
        found = segmentation.find_breaks(sample.values, finite_critical_value(draws, level))
        if len(found) <= len(breaks):
            break
        breaks = found
    return breaks, noise.covariance


def _direction(rows: Floats, curves: Curves) -> Floats:
    """Return the first principal direction, signed so that higher curves score higher."""
    centred = rows - rows.mean(axis=0)
    space = curves.space
    direction = principal_axes(centred.T @ centred, 1)[1][:, 0]
    values = space.cell_values(curves.to_coefficients(direction[np.newaxis]))
    return np.asarray(direction * math.copysign(1, np.nansum(values)))
