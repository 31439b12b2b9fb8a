"""Judging a forecaster on curves that it has not seen."""

from __future__ import annotations

import pandas as pd

from .._input.coefficients import CurvesLike
from .._preprocessing.covariates import CovariatesLike
from .._preprocessing.missing import Missing
from .forecaster import CurveForecaster
from .rolling import rolling_forecasts


def evaluate_forecasts(
    X: CurvesLike,
    forecaster: CurveForecaster | None = None,
    *,
    steps: int = 1,
    test_size: float = 0.2,
    window: int | None = None,
    level: float = 0.8,
    missing: Missing | None = None,
    covariates: CovariatesLike | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Forecast the end of a series from a rolling origin, and compare with what came.

    This is a summary of the table that :func:`rolling_forecasts` returns.

    Args:
        X: One curve in each row, oldest first.
        forecaster: By default, ``CurveForecaster()``.
        steps: How far ahead to forecast from each origin.
        test_size: The number of test curves at the end; or, between 0 and 1, their share.
        window: The number of periods that each fit uses, up to its origin. By default it
            uses all of them.
        level: The nominal coverage of the pointwise prediction intervals.
        missing: Replaces the forecaster's own, if given: ``"smooth"`` takes raw readings.
        covariates: A row for each curve, as in :meth:`CurveForecaster.fit`. Those of the
            test curves count as known in advance. One that has not yet occurred has no
            effect.
        progress: Whether to show a bar, after three seconds.

    Returns:
        A row for each step, and for vector-valued curves each coordinate. ``forecaster``,
        ``mean`` and ``last curve`` are mean squared errors over the observed values, or for
        a basis over a fine grid. ``coverage`` is the share of those values inside the
        intervals, and ``curves`` counts the curves behind the row. ``absolute error`` is
        the forecaster's mean absolute error. ``interval score`` is the intervals' mean
        width, plus 2 / (1 - level) times the mean distance outside them: lower is better.
        ``drift`` is the mean squared error of a random walk with drift.

    See Also:
        :class:`CurveForecaster`, :doc:`/guide/forecasting`

    Examples:
        >>> from skfda_lrc import evaluate_forecasts
        >>> from skfda_lrc.datasets import load_el_nino
        >>> errors = evaluate_forecasts(load_el_nino()).loc[1]
        >>> errors[["mean", "last curve"]].round(3).tolist()
        [0.961, 2.321]
    """
    table = rolling_forecasts(
        X,
        forecaster,
        steps=steps,
        test_size=test_size,
        window=window,
        level=level,
        missing=missing,
        covariates=covariates,
        progress=progress,
    )
    observed, lower, upper = (table[name] for name in ("observed", "lower", "upper"))
    outside = (observed - observed.clip(lower, upper)).abs()
    losses = {
        "forecaster": (table["forecast"] - observed) ** 2,
        "mean": (table["mean"] - observed) ** 2,
        "last curve": (table["last curve"] - observed) ** 2,
        "coverage": observed.between(lower, upper),
        "absolute error": (table["forecast"] - observed).abs(),
        "interval score": upper - lower + 2 / (1 - level) * outside,
        "drift": (table["drift"] - observed) ** 2,
    }
    keys = [table[name] for name in ("step", "coordinate") if name in table]
    summary = pd.DataFrame(losses).groupby(keys, observed=True).mean()
    counts = table["origin"].groupby(keys, observed=True).nunique(dropna=False)
    summary.insert(list(losses).index("coverage") + 1, "curves", counts)
    return summary
