"""Autocorrelation, and the test of its absence."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from .._common import Floats, Integers, check_count, check_level, list_items
from .._drawing.axes import AxesLike, FigureLike, panels, whole_ticks
from .._estimators.base import Quadrature
from .._functional.quadrature import QuadratureLike
from .._input.coefficients import CurvesLike
from .._input.curves import Curves
from .._math.centred_series import CentredSeries
from .._math.sums.chunks import refuse_chunked
from .._preprocessing.missing import Missing
from .._preprocessing.reader import read_curves
from .._summary import Result, Table, numbered
from ._distributions.lag_products import LagDistributions
from ._observed import testable_values
from ._result import TestResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Convention. By default there are min(10, T / 5) lags.
_USUAL_LAGS = 10
_CURVES_PER_LAG = 5


@dataclass(frozen=True, repr=False, eq=False)
class Autocorrelation(Result):
    """The outcome of :func:`autocorrelation`.

    Attributes:
        lags: The lags, from 1.
        values: The autocorrelation at each, which is never negative.
        bounds: For uncorrelated curves, each value stays under its bound with
            probability ``level``.
        level: That probability.

    See Also:
        :func:`.autocorrelation`

    Examples:
        >>> from skfda_lrc.inference import autocorrelation
        >>> from skfda_lrc.datasets import load_el_nino
        >>> autocorrelation(load_el_nino(), 3)
        Autocorrelation(values=[0.195, 0.158, 0.141], lags_above_bound=[])
    """

    lags: Integers
    values: Floats
    bounds: Floats
    level: float

    def summary(self) -> Table:
        """Tabulate the autocorrelations.

        Returns:
            A row for each lag, with its ``autocorrelation``, its ``bound``, and whether it
            is ``significant``, which means above that bound.
        """
        columns = {
            "autocorrelation": self.values,
            "bound": self.bounds,
            "significant": self.values > self.bounds,
        }
        return numbered("lag", columns).assign(level=self.level)

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw the values and their bounds by lag.

        Args:
            ax: The axes to draw on.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc.inference import autocorrelation
            >>> from skfda_lrc.datasets import load_el_nino
            >>> figure = autocorrelation(load_el_nino()).plot()
        """
        figure, (axis,) = panels(ax, fig)
        axis.bar(self.lags, self.values, width=0.6)
        label = f"{100 * self.level:g}% bound for uncorrelated curves"
        axis.plot(self.lags, self.bounds, "C3_--", label=label)
        axis.set(xlabel="lag", ylabel="autocorrelation")
        axis.margins(y=0.2)
        whole_ticks(axis)
        axis.legend(fontsize="small")
        return figure

    def __repr__(self) -> str:
        values = np.array2string(self.values, precision=3, threshold=8, separator=", ")
        above = self.lags[self.values > self.bounds].tolist()
        return f"Autocorrelation(values={values}, lags_above_bound={above})"


def autocorrelation(
    X: CurvesLike,
    max_lag: int | None = None,
    level: float = 0.95,
    *,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
) -> Autocorrelation:
    r"""Return :math:`\|\gamma_l\| / \operatorname{tr} \gamma_0` by lag, with bounds.

    Args:
        X: One curve in each row, oldest first.
        max_lag: The last lag; by default 10, or a fifth of a shorter series.
        level: The level of the bounds, each for its own lag.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.

    Returns:
        The autocorrelations and their bounds.

    See Also:
        :func:`.white_noise_test`, :func:`.autocovariance`

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> from skfda_lrc.inference import autocorrelation
        >>> autocorrelation(load_el_nino(), 2).values.round(2)
        array([0.19, 0.16])
    """
    level = check_level(level)
    curves, lags, null = _read(X, max_lag, quadrature, missing)
    bounds = null.bounds(level) / curves.signal_share()
    return Autocorrelation(lags, curves.autocorrelations(lags), bounds, level)


def white_noise_test(
    X: CurvesLike,
    max_lag: int | None = None,
    *,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
) -> TestResult:
    r"""Test whether the curves are uncorrelated.

    The statistic is :math:`T \sum_l \|\gamma_l\|^2`. Its null distribution is a weighted
    sum of chi-squares, whose mean and variance come from the lagged products of the curves.
    So it holds when their volatility clusters or changes, as that of returns does.

    Args:
        X: One curve in each row, oldest first.
        max_lag: The last lag; by default 10, or a fifth of a shorter series.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.

    Returns:
        The statistic and its p-value.

    See Also:
        :func:`.autocorrelation`, :doc:`/guide/inference`

    References:
        :doc:`Kokoszka, Rice and Shang (2017) </reference/references>`

    Examples:
        >>> from skfda_lrc.inference import white_noise_test
        >>> from skfda_lrc.simulation import FunctionalARMA
        >>> white_noise_test(FunctionalARMA(ar=[0.5]).sample(200, 0)).pvalue < 0.001
        True
    """
    curves, lags, null = _read(X, max_lag, quadrature, missing)
    series = curves.series
    total = sum(series.autocorrelation(lag) ** 2 for lag in lags.tolist())
    return TestResult(
        total * series.n_observed * series.variance * series.variance,
        null.tail(total),
        "the curves are uncorrelated",
        "asymptotic",
        curves.covariance(series.ordinary_covariance, lag=0),
    )


def _read(
    X: CurvesLike, max_lag: int | None, quadrature: QuadratureLike, missing: Missing
) -> tuple[Curves, Integers, LagDistributions]:
    refuse_chunked(X, "Inference")
    curves = read_curves(X, quadrature, missing)
    rows = testable_values(curves)
    lags = _choose_lags(curves.series, max_lag)
    # The centred rows are at hand, and need not be centred again for each lag.
    series = CentredSeries.from_centred(rows, curves.series.observed)
    pairs = series.pair_counts[lags]
    null = LagDistributions.of(
        rows, series.ordinary_covariance, lags, pairs, series.n_observed
    )
    return replace(curves, series=series), lags, null


def _choose_lags(series: CentredSeries, max_lag: int | None) -> Integers:
    default = min(_USUAL_LAGS, series.n_observed // _CURVES_PER_LAG)
    max_lag = default if max_lag is None else check_count("max_lag", max_lag)
    if max_lag > series.longest_lag:
        raise ValueError(f"max_lag must be below the number of curves, {series.n_periods}.")
    lags = np.arange(1, max_lag + 1)
    unseen = lags[series.pair_counts[lags] == 0].tolist()
    if unseen:
        raise ValueError(
            f"No two observed curves are {list_items(unseen)} periods apart. Lower "
            "max_lag, or drop gaps that are regular."
        )
    series.check_few_pairs(lags)
    return lags
