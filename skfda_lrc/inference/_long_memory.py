"""The estimate of long memory."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from .._common import ROUNDING, Floats, check_count, check_level, warn
from .._drawing.axes import AxesLike, FigureLike, panels
from .._drawing.labels import add_legend, ink, write
from .._estimators.base import Quadrature
from .._input.coefficients import CurvesLike
from .._math.bandwidth import choose_bandwidth
from .._math.kernels import KERNELS
from .._math.least_squares import principal_axes
from .._math.low_frequencies import is_detrended
from .._math.memory import local_whittle, periodogram, whittle_error
from .._math.sums.chunks import refuse_chunked
from .._preprocessing.missing import Missing
from .._preprocessing.reader import read_curves
from .._summary import Result, Table, record
from ..exceptions import AccuracyWarning, MissingDataWarning
from ._observed import testable_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Convention. A slope needs three frequencies.
_FEWEST_FREQUENCIES = 3
#: Convention. Variation cancels if its long-run variance is under 40% of the ordinary one.
_CANCELLED = 0.4
#: Convention. The plot gives the estimate for up to 40 numbers of frequencies, as far as
#: T^0.8, which is the most that theory allows.
_PLOTTED = 40
_FURTHEST = 0.8


@dataclass(frozen=True, repr=False, eq=False)
class LongMemory(Result):
    """The outcome of :func:`long_memory`.

    Attributes:
        d: The estimate of the memory parameter.
        interval: The lower and upper end of its confidence interval.
        level: The confidence level.
        n_frequencies: The number of Fourier frequencies that were used.
        scores: The observed curves' scores on the first long-run eigenfunction.

    See Also:
        :func:`.long_memory`

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.inference import long_memory
        >>> long_memory(load_el_nino(), 15)
        LongMemory(d=-0.0554, interval=(-0.39, 0.279), n_frequencies=15)
    """

    d: float
    interval: tuple[float, float]
    level: float
    n_frequencies: int
    scores: Floats

    def summary(self) -> Table:
        """Tabulate the estimate, and say what its interval implies.

        Returns:
            One row, with ``d``, the ``lower`` and ``upper`` end of the interval, and a
            ``conclusion`` that names each kind of series which the interval allows.
        """
        lower, upper = self.interval
        kinds = {
            "a finite long-run covariance": lower <= 0,
            "long memory": upper > 0 and lower < 0.5,
            "no stationarity": upper >= 0.5,
        }
        conclusion = ", or ".join(kind for kind, allowed in kinds.items() if allowed)
        if upper < 0:
            conclusion += (
                " that is near zero, as after too many differences; but a removed trend or "
                "long cycle gives such a d too, whatever the memory was"
            )
        return record(
            {
                "d": self.d,
                "lower": lower,
                "upper": upper,
                "conclusion": conclusion,
                "frequencies": self.n_frequencies,
                "level": self.level,
                "method": "local Whittle estimate for the first plug-in long-run component",
            }
        )

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw the periodogram with the fitted slope, and d by the number of frequencies.

        Under long memory, d stays about level. Under short memory, it falls towards zero as
        fewer frequencies are used.

        Args:
            ax: Two axes to draw on.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc.datasets import load_el_nino
            >>> from skfda_lrc.inference import long_memory
            >>> figure = long_memory(load_el_nino()).plot()
        """
        figure, (left, right) = panels(ax, fig, (1, 2))
        n = len(self.scores)
        used = self.n_frequencies
        heights = periodogram(self.scores, n // 2)
        cycles = np.arange(1, len(heights) + 1) / n
        shape = cycles[:used] ** (-2 * self.d)
        left.loglog(cycles[used:], heights[used:], ".", color=ink(), alpha=0.25, ms=3)
        left.loglog(cycles[:used], heights[:used], ".", color=ink(), label="used")
        fitted = np.mean(heights[:used] / shape) * shape
        left.loglog(cycles[:used], fitted, color="C0", label=f"slope for d = {self.d:.2f}")
        write(left, "frequency (cycles per curve)", "periodogram of the first score")
        add_legend(left)

        most = max(min(round(n**_FURTHEST), _most_frequencies(n)), used)
        spread = np.geomspace(min(2 * _FEWEST_FREQUENCIES, used), most, _PLOTTED)
        counts = np.union1d(spread.round().astype(int), used)
        estimates = np.array([local_whittle(self.scores, count) for count in counts])
        margins = np.array([_margin(count, self.level) for count in counts])
        label = f"{100 * self.level:g}% interval"
        edges = estimates - margins, estimates + margins
        right.fill_between(counts, *edges, color="C0", alpha=0.2, lw=0, label=label)
        right.plot(counts, estimates, color="C0")
        right.plot(used, self.d, "o", color="C0", label="used")
        right.axhline(0, color=ink(), linewidth=0.8, label="short memory")
        right.axhline(0.5, color="C3", linewidth=0.8, ls="--", label="end of stationarity")
        write(right, "number of frequencies", "d")
        add_legend(right)
        return figure

    def __repr__(self) -> str:
        lower, upper = self.interval
        return (
            f"LongMemory(d={self.d:.3g}, interval=({lower:.3g}, {upper:.3g}), "
            f"n_frequencies={self.n_frequencies})"
        )


def long_memory(
    X: CurvesLike,
    n_frequencies: int | None = None,
    *,
    level: float = 0.95,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
) -> LongMemory:
    r"""Estimate the memory parameter d of the first long-run component.

    Near frequency zero, the spectrum behaves like the frequency to the power :math:`-2d`.
    The long-run covariance is finite for :math:`d \le 0`. Between 0 and 0.5 the series has
    long memory, and from 0.5 on it is not stationary; a random walk has 1. The estimate is
    the local Whittle one, for the scores of ``LongRunFPCA(1)``. Above 0.75 it is made from
    their differences, and below about -0.25 from their partial sums.

    Args:
        X: One curve or surface in each row, oldest first. Remove any cycle or linear trend
            first, since it would pass for memory. Removing a curved or moving trend, or a
            cycle that the series holds only a few times, makes the estimate far too small.
        n_frequencies: How many of the lowest Fourier frequencies to use; by default
            :math:`\sqrt T`. More give a narrower interval, but mistake short memory for
            long.
        level: The confidence level of the interval.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing, and takes the others as consecutive. ``"smooth"``, or a
            :class:`.CurveSmoother`, also smooths incomplete or irregular curves.

    Returns:
        The estimate and its interval.

    See Also:
        :func:`.mean_test`, :func:`.mean_confidence_band`, :doc:`/guide/inference`

    References:
        :doc:`Li, Robinson and Shang (2021) </reference/references>`;
        :doc:`Robinson (1995) </reference/references>`

    Examples:
        >>> import numpy as np
        >>> from skfda_lrc.inference import long_memory
        >>> walk = np.random.default_rng(0).normal(size=(500, 10)).cumsum(axis=0)
        >>> long_memory(walk).summary()["conclusion"].item()
        'no stationarity'
    """
    level = check_level(level)
    curves = read_curves(X, quadrature, missing)
    series = curves.series
    refuse_chunked(series.rows, "long_memory of a Dask array of curves")
    values = testable_values(curves)
    if series.observed is not None:
        values = values[series.observed]
    count = round(math.sqrt(len(values)))
    if n_frequencies is not None:
        count = check_count("n_frequencies", n_frequencies, least=_FEWEST_FREQUENCIES)
        if count > (most := _most_frequencies(len(values))):
            raise ValueError(
                f"{len(values)} curves allow n_frequencies up to {most}; got {count}."
            )
    kernel = KERNELS["bartlett"]
    bandwidth, _ = choose_bandwidth("plug-in", series, kernel, quiet=True)
    estimate = curves.without_noise(series.kernel_estimate(kernel, bandwidth))
    scores = values @ principal_axes(estimate, 1)[1][:, 0]
    _check_noise(scores, count)
    if is_detrended(series):
        warn(
            "The series has almost none of the slowest variation, as when a curved or "
            "moving trend was removed. If one was, d is far too small, since the trend "
            "took the memory with it. Remove only cycles and at most a straight line, with "
            "seasonal_decompose(X, periods, trend=1).",
            AccuracyWarning,
        )
    level_at_zero = 2 * np.pi * periodogram(scores, count).mean()
    if series.observed is not None and level_at_zero < _CANCELLED * scores.var():
        warn(
            "The series has gaps, and its variation largely cancels in the long run, as "
            "that of differences does. Each gap breaks that cancellation, so d comes out "
            "too near 0. Estimate it before taking differences, and subtract 1.",
            MissingDataWarning,
        )
    d = local_whittle(scores, count)
    margin = _margin(count, level)
    return LongMemory(d, (d - margin, d + margin), level, count, scores)


def _most_frequencies(n_curves: int) -> int:
    """Return how many frequencies the series still has after two differences."""
    return (n_curves - 2) // 2


def _margin(count: int, level: float) -> float:
    return float(ndtri((1 + level) / 2) * whittle_error(count))


def _check_noise(scores: Floats, count: int) -> None:
    """Raise if nothing but rounding is left at the frequencies that are used."""
    slow = min(periodogram(x, count).mean() for x in (scores, np.diff(scores)))
    if slow <= ROUNDING**2 * scores.var():
        raise ValueError(
            "The curves follow a line or a cycle exactly, so they have no memory to "
            "estimate. Check that X holds the data, not fitted values."
        )
