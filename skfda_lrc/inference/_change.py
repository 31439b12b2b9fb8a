"""The test for a break in the mean, and the break's date."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from skfda.representation import FData, FDataGrid

from .._calendar.words import period_label
from .._common import Floats, RandomStateLike, check_level
from .._drawing.axes import AxesLike, FigureLike, panels
from .._drawing.labels import add_legend, ink, period_title, write
from .._drawing.ticks import label_positions
from .._estimators.base import LongRunEstimator, Quadrature
from .._functional.covariance import CovarianceFunction
from .._input.coefficients import CurvesLike
from .._math.least_squares import polynomials, residuals_of
from .._math.norms import norm
from .._preprocessing.missing import Missing
from .._summary import Result, Table
from ._distributions.break_date import argmax_quantile
from ._distributions.suprema import bridge_suprema, critical_value
from ._null import Method, NullDistribution, simulated_pvalue
from ._observed import ObservedCurves
from ._pictures import count_panels, draw_means
from ._result import TestResult
from ._stability import StabilityNull
from ._statistics import cusum

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: An estimate with draws of the statistic: first for the test, and then for the interval.
_Calibrated: TypeAlias = tuple[CovarianceFunction, Floats, CovarianceFunction, Floats]

#: Tuned on the calibration study. A break up to the null's 99% quantile may be chance.
_CHANCE = 0.99
#: Numerical. The least share of the squared shift that is real, for a finite interval.
_LEAST_SHRINKAGE = 1e-12


@dataclass(frozen=True, repr=False, eq=False)
class ChangePointResult(Result):
    """The outcome of :func:`change_point_test`.

    Attributes:
        statistic: The largest value of ``cusum``.
        pvalue: The probability of a statistic at least as large, if the mean never changes.
        index: The position of the first curve after the break, so that
            ``X[:index]`` came before it. A table's positions count its periods in time
            order, skipped ones included, so for a table use ``label``.
        label: That curve's name, or its position if it has none.
        interval: The first and last position in the confidence interval for ``index``.
            It has meaning only if there is a break.
        interval_labels: The names of those two curves.
        mean_before: The mean curve before the break.
        mean_after: The mean curve from the break onwards.
        cusum: The squared norm of the cumulative sum before each position.
        critical_value: The statistic is significant at ``1 - level`` above this. It is
            infinite if ``n_simulations`` is too small to tell.
        level: The confidence level of the interval.
        method: ``"bootstrap"`` or ``"asymptotic"``: how the null distribution was found.
        covariance: The long-run covariance that was used. It is None in a result stored by
            0.1.0.
        curve_labels: The name of the curve at each position.

    See Also:
        :func:`.change_point_test`

    Examples:
        >>> from skfda_lrc.inference import change_point_test
        >>> from skfda_lrc.datasets import load_el_nino
        >>> result = change_point_test(load_el_nino())
        >>> result.label, result.pvalue < 0.05
        ('1982', True)
    """

    statistic: float
    pvalue: float
    index: int
    label: Any
    interval: tuple[int, int]
    interval_labels: tuple[Any, Any]
    mean_before: FData
    mean_after: FData
    cusum: Floats
    critical_value: float
    level: float
    method: str = "asymptotic"
    covariance: CovarianceFunction | None = None
    curve_labels: tuple[Any, ...] = ()

    @property
    def change(self) -> FData:
        """The mean from the break on, less the mean before it."""
        after = self.mean_after
        if isinstance(after, FDataGrid):  # scikit-fda fails on a grid that is not square.
            return after.copy(data_matrix=after.data_matrix - self.mean_before.data_matrix)
        return after - self.mean_before

    def summary(self) -> Table:
        """Tabulate the test and the date of the break.

        Returns:
            One row, like that of :meth:`TestResult.summary`. It also has the label of the
            ``break``, and the ``earliest`` and ``latest`` of its interval at that
            ``level``. Those mean something only if the break is ``significant``.
        """
        null = "the mean curve never changes"
        test = TestResult(self.statistic, self.pvalue, null, self.method, self.covariance)
        table = test.summary()
        estimate = table.pop("estimate")
        return table.assign(
            **{
                "significant": self.statistic > self.critical_value,
                "break": [self.label],
                "earliest": [self.interval_labels[0]],
                "latest": [self.interval_labels[1]],
                "level": self.level,
                "estimate": estimate,
            }
        )

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw the cumulative sum with its critical value, and the two means.

        The break and its interval are marked only if the test rejects at ``1 - level``.

        Args:
            ax: One axes, for the cumulative sum alone; or one more for each coordinate.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc.inference import change_point_test
            >>> from skfda_lrc.datasets import load_el_nino
            >>> figure = change_point_test(load_el_nino()).plot()
        """
        count = count_panels(self.mean_before, ax, fig)
        figure, (axis, *others) = panels(ax, fig, (1, count), size=(5.2, 3.8))
        first, last, date = map(period_title, (*self.interval_labels, self.label))
        title = "No significant break"
        names = ["earlier curves", "later curves"]
        if self.statistic > self.critical_value:
            title = f"Break at {date}"
            names = [f"before {date}", f"from {date}"]
            interval = f"{100 * self.level:g}% interval: {first} to {last}"
            axis.axvspan(*self.interval, color="C0", alpha=0.15, lw=0, label=interval)
            axis.axvline(self.index, color="C0")
        top = self.statistic
        if np.isfinite(self.critical_value):
            critical = f"{100 * (1 - self.level):g}% critical value"
            axis.axhline(self.critical_value, color="C3", linestyle="--", label=critical)
            top = max(top, self.critical_value)
            add_legend(axis, loc="upper right")
        axis.plot(self.cusum, color=ink())
        axis.set_ylim(0, 1.4 * top)
        write(
            axis,
            "",
            "squared norm of the cumulative sum",
            f"{title}: p = {self.pvalue:.2g}",
        )
        label_positions(axis, self.curve_labels)
        if others:
            draw_means(others, self.mean_before.concatenate(self.mean_after), names)
        return figure

    def __repr__(self) -> str:
        first, last, date = map(period_label, (*self.interval_labels, self.label))
        return (
            f"ChangePointResult(statistic={self.statistic:.4g}, pvalue={self.pvalue:.3g}, "
            f"label={date}, interval_labels=({first}, {last}), method={self.method!r})"
        )


def change_point_test(
    X: CurvesLike,
    level: float = 0.95,
    *,
    estimator: LongRunEstimator | None = None,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    method: Method = "auto",
    n_simulations: int | None = None,
    random_state: RandomStateLike = 0,
) -> ChangePointResult:
    r"""Test for one break in the mean curve, and date it.

    The statistic is :math:`\max_k T^{-1} \|\sum_{t \le k} (X_t - \bar X)\|^2`, with
    the null distribution of :math:`\sup \sum_j \lambda_j B_j^2` for Brownian bridges
    :math:`B_j` (Aue, Rice and Sönmez, 2018). A large break is taken out of the
    long-run covariance, so that it cannot hide itself by inflating the estimate.

    Args:
        X: One curve in each row, oldest first.
        level: The confidence level of the interval for the break.
        estimator: A long-run covariance estimator to use in place of the default. The
            default is the equal-weighted cosine estimate for the bootstrap, and
            ``LongRunCovariance(prewhiten=True)`` for the asymptotic distribution.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.
        method: ``"bootstrap"`` for the sieve bootstrap, or ``"asymptotic"`` for the
            asymptotic distribution. ``"auto"`` uses the bootstrap for up to 2,000 curves,
            unless an estimator is given.
        n_simulations: The number of bootstrap replicates, by default 1,099, or of draws
            from the asymptotic distribution, by default 4,999. The p-value is at least
            ``1 / (n_simulations + 1)``.
        random_state: A seed or a generator. The default makes results repeatable.

    Returns:
        The test, the date of the break with its interval, and the two means.

    See Also:
        :func:`.stationarity_test`, :doc:`/guide/inference`

    References:
        :doc:`Aue, Rice and Sönmez (2018) </reference/references>`

    Examples:
        >>> import numpy as np
        >>> from skfda_lrc.inference import change_point_test
        >>> X = np.random.default_rng(0).normal(size=(100, 10))
        >>> X[60:] += 2
        >>> result = change_point_test(X)
        >>> result.index, result.pvalue < 0.001
        (60, True)
    """
    level = check_level(level)
    sample = ObservedCurves.read(X, estimator, missing, quadrature)
    null = NullDistribution.choose(sample, method, n_simulations, random_state)
    values = sample.values
    n = len(sample)
    curves = sample.curves
    heights = np.append(0, cusum.squared_norms(values.cumsum(axis=0).T) / n)
    k = int(heights[1:-1].argmax()) + 1
    before = values[:k].mean(axis=0)
    after = values[k:].mean(axis=0)
    step = np.repeat([before, after], [k, n - k], axis=0)

    def bootstrap() -> _Calibrated:
        # Taking out a trend and a break would cost degrees of freedom, and so power.
        noise = StabilityNull.of(sample, null, detrend=False)
        constant = polynomials(sample.times, 0)
        draws = noise.draws(lambda x: cusum.cusums(residuals_of(x, constant)).max(axis=0))
        # The interval needs the variance in one direction, and the few cosines of the
        # bootstrap's estimate give that too roughly.
        finer = sample.covariance(values - step, 2)
        return noise.covariance, draws, finer, _limit_suprema(finer, n, null)

    def limit() -> _Calibrated:
        estimate = _limit_covariance(sample, null, step, heights[k])
        draws = _limit_suprema(estimate, n, null)
        return estimate, draws, estimate, draws

    covariance, suprema, for_interval, null_suprema = null.either(bootstrap, limit)
    index = int(sample.times[k])
    # The best of many splits overstates the shift. So the share of its square that chance
    # alone would give is taken out.
    shrinkage = math.sqrt(max(1 - null_suprema.mean() / heights[k], _LEAST_SHRINKAGE))
    ends = _interval(k, n, shrinkage * (after - before), for_interval, level)
    low, high = (int(sample.times[end]) for end in ends)
    means = curves.mean + curves.to_coefficients(np.array([before, after]))
    labels = sample.labels()
    return ChangePointResult(
        statistic=float(heights[k]),
        pvalue=simulated_pvalue(heights[k], suprema),
        index=index,
        label=labels[index],
        interval=(low, high),
        interval_labels=(labels[low], labels[high]),
        mean_before=curves.space.to_fdata(means[:1]),
        mean_after=curves.space.to_fdata(means[1:]),
        cusum=heights[np.searchsorted(sample.times, np.arange(len(labels) + 1))],
        critical_value=critical_value(suprema, level),
        level=level,
        method=null.method,
        covariance=covariance,
        curve_labels=labels,
    )


def _limit_covariance(
    sample: ObservedCurves, null: NullDistribution, step: Floats, statistic: float
) -> CovarianceFunction:
    """Return the estimate for the asymptotic distribution, given the fitted break."""
    if not null.is_as_published:
        return StabilityNull.of(sample, null).covariance
    # Taking out a break that is only chance would shrink the estimate, and the test would
    # reject too often. So as much of it as chance could explain stays in.
    without = sample.covariance(sample.values - step)
    chance = np.quantile(_limit_suprema(without, len(sample), null), _CHANCE)
    kept = min(1, math.sqrt(chance / statistic))
    return sample.covariance(sample.values - (1 - kept) * step)


def _limit_suprema(
    covariance: CovarianceFunction, n: int, null: NullDistribution
) -> Floats:
    return bridge_suprema(covariance.eigenvalues, n, null.count, null.random_state)


def _interval(
    k: int, n: int, shift: Floats, covariance: CovarianceFunction, level: float
) -> tuple[int, int]:
    """Invert the distribution of (estimated - true break) / s, for s = <C d, d> / |d|^4."""
    direction = shift / norm(shift)
    scale = direction @ covariance._operator.matrix @ direction / norm(shift) ** 2
    late = argmax_quantile((1 + level) / 2, k / n)
    early = argmax_quantile((1 - level) / 2, k / n)
    low, high = math.floor(k - scale * late), math.ceil(k - scale * early)
    return max(min(low, k), 1), min(max(high, k), n - 1)
