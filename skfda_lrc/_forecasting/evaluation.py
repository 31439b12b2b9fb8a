"""Judging a forecaster on curves that it has not seen."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from skfda.representation import FData, FDataBasis, FDataIrregular
from sklearn.base import clone

from .._calendar.periods import Periods
from .._common import (
    MOST_STEPS,
    Floats,
    Integers,
    check_count,
    check_level,
    is_number,
    is_whole,
    once_each,
)
from .._drawing.labels import value_label
from .._drawing.progress import counting
from .._functional.names import Names
from .._input.coefficients import CurvesLike, as_coefficients
from .._input.readings import Readings, as_readings
from .._input.tables.containers import without_column
from .._math.seasons import check_periods
from .._math.sums.chunks import refuse_chunked
from .._outliers.screening import WITH_MISSING, screen_readings, without_outliers
from .._outliers.search import limits_of
from .._preprocessing.covariates import CovariatesLike, as_table, check_known, for_curves
from .._preprocessing.encoding import Encoding
from .._preprocessing.missing import Missing, Treatment
from .forecaster import CurveForecaster
from .reading import split_unfinished


def evaluate_forecasts(
    X: CurvesLike,
    forecaster: CurveForecaster | None = None,
    *,
    steps: int = 1,
    test_size: float = 0.2,
    level: float = 0.8,
    missing: Missing | None = None,
    covariates: CovariatesLike | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Forecast the end of a series from a rolling origin, and compare with what came.

    Before each test curve, a copy of the forecaster is fitted to the earlier curves alone,
    smoothing and cycles included.

    Args:
        X: One curve in each row, oldest first.
        forecaster: By default, ``CurveForecaster()``.
        steps: How far ahead to forecast from each origin.
        test_size: The number of test curves at the end; or, between 0 and 1, their share.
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

    See Also:
        :class:`CurveForecaster`, :doc:`/forecasting`

    Examples:
        >>> from skfda_lrc import evaluate_forecasts
        >>> from skfda_lrc.datasets import load_el_nino
        >>> errors = evaluate_forecasts(load_el_nino()).loc[1]
        >>> errors[["mean", "last curve"]].round(3).tolist()
        [0.961, 2.321]
    """
    refuse_chunked(X, "Forecasting")
    steps = check_count("steps", steps, most=MOST_STEPS)
    level = check_level(level)
    if not isinstance(forecaster, CurveForecaster | None):
        raise TypeError(
            "forecaster must be a CurveForecaster or None; got "
            f"{type(forecaster).__name__}."
        )
    model = clone(forecaster or CurveForecaster())
    treatment = Treatment.of(model.missing if missing is None else missing)
    curves, truth = _read(X, treatment)
    first = _first_test_curve(len(curves), test_size, steps)
    if treatment.is_robust:
        truth = without_outliers(truth, limits_of(truth))
    else:
        screen_readings(truth, WITH_MISSING)
    if smoother := treatment.smoother_for(X):
        treatment = replace(treatment, smoother=smoother.set_params(progress=False))
    # Any gaps that are left are skipped periods.
    model.missing = replace(treatment, allows_gaps=True).argument
    lengths = check_periods(model.periods, len(curves))
    _, calendar = truth.periods.in_cycles(lengths, truth.counts() > 0)
    table = None
    if covariates is not None:
        table = for_curves(as_table(covariates), X, truth.periods, truth.counts() > 0)
        tested = first + np.flatnonzero(truth.counts()[first:])
        labels = truth.periods.labels_at(tested)
        check_known(table.iloc[tested], labels, "Fill it in, or make that curve NaN.")
        table = table.reset_index(drop=True)
        Encoding.of(table.dropna())  # This warns once of what each fit would repeat.
    with once_each():
        origins = range(first, len(curves))
        records = _rolling_errors(
            model, curves, table, calendar, truth, origins, steps, level, progress
        )
    return _summarise(records, truth.names)


def _rolling_errors(
    model: CurveForecaster,
    curves: FData,
    table: pd.DataFrame | None,
    calendar: Integers,
    truth: Readings,
    origins: range,
    steps: int,
    level: float,
    progress: bool,
) -> list[list[float]]:
    """Return the sums of errors for each origin, step and coordinate."""
    bounds = np.searchsorted(truth.curves, np.arange(len(curves) + 1))
    records = []
    for origin in counting(origins, "Forecasting", progress):
        ahead = range(origin, min(origin + steps, len(curves)))
        if bounds[origin] == bounds[ahead.stop]:
            continue
        past = None
        future = None
        if table is not None:
            # A period without a curve is not judged, so any covariates will do for it.
            future = table[origin : ahead.stop].bfill().ffill()
            past, future = _known_so_far(table[:origin], future)
        try:
            model._fit(curves[:origin], past, calendar, warns=False)
            forecast = model.forecast(len(ahead), level, covariates=future)
        except ValueError as error:
            raise ValueError(
                f"The forecast from the first {origin} curves failed. {error}"
            ) from error
        simple = _mean_and_last(model, curves[:origin])
        grid = forecast.mean.grid_points[0]
        for step, curve in enumerate(ahead):
            own = slice(bounds[curve], bounds[curve + 1])
            points = truth.points[own]
            values = truth.values[own]
            edges = forecast.mean, forecast.lower, forecast.upper
            shown = np.array([*(edge.data_matrix[step] for edge in edges), *simple])
            mean, lower, upper, *others = _interpolated(shown, grid, points)
            squares = (np.array([mean, *others]) - values) ** 2
            inside = (lower <= values) & (values <= upper)
            outside = np.abs(values - np.clip(values, lower, upper))
            score = upper - lower + 2 / (1 - level) * outside
            losses = np.array([*squares, inside, np.abs(mean - values), score])
            for i, read in enumerate(~np.isnan(values.T)):
                sums = losses[:, read, i].sum(axis=1)
                records.append([step + 1, i, *sums, read.sum(), read.any()])
    return records


def _known_so_far(
    past: pd.DataFrame, future: pd.DataFrame
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Drop covariates that have not yet varied; give new categories the commonest one."""
    varied = past.columns[past.nunique() > 1]
    if varied.empty:
        return None, None
    future = future[varied].copy()
    encoding = Encoding.of(past[varied].dropna(), commonest_first=True, warns=False)
    for name, levels in encoding.levels.items():
        if levels:
            has_occurred = future[name].isin(levels)
            future[name] = future[name].astype(object).where(has_occurred, levels[0])
    return past[varied], future


def _read(X: CurvesLike, treatment: Treatment) -> tuple[FData, Readings]:
    """Return the curves in time order, without labels; and the values to compare with."""
    X = without_column(X)
    smoother = treatment.smoother_for(X)
    if smoother and isinstance(X, FDataIrregular | FDataBasis):
        truth = as_readings(X)
        return replace(truth, periods=Periods(truth.n_curves)).to_fdata(), truth
    data = replace(as_coefficients(X), allows_gaps=treatment.allows_gaps)
    if smoother is None:
        split_unfinished(data, None)
    curves = data.space.to_fdata(np.asarray(data.rows, dtype=float))
    shown = curves
    if isinstance(curves, FDataBasis):
        points = data.space.display_points()
        shown = data.space.on_grid(curves(points), points)
    truth = as_readings(shown)
    return curves, replace(truth, periods=data.periods)


def _first_test_curve(n: int, size: float, steps: int) -> int:
    count: float = 0
    if is_whole(size):
        count = size
    elif is_number(size) and 0 < size < 1:
        count = math.ceil(size * n)
    if not steps <= count < n:
        raise ValueError(
            f"test_size must be a number of curves from steps ({steps}) to {n - 1}, or a "
            f"share between 0 and 1 that gives such a number; got {size!r}."
        )
    return n - int(count)


def _mean_and_last(model: CurveForecaster, past: FData) -> Floats:
    """Return the two simple forecasts, as values on the forecaster's grid."""
    if model.smoother_ is not None:
        past = model.smoother_._fitted.smooth(
            model.smoother_._screen(as_readings(past), None), False
        )
    data = as_coefficients(past)
    rows = data.rows[~np.isnan(data.rows[:, 0])]
    simple = np.array([rows.mean(axis=0), rows[-1]])
    return data.space.evaluate(simple, data.space.display_points())


def _interpolated(values: Floats, grid: Floats, points: Floats) -> Floats:
    """Take curves x points x coordinates from a grid to other points, linearly."""
    return np.apply_along_axis(lambda curve: np.interp(points, grid, curve), 1, values)


def _summarise(records: list[list[float]], names: Names) -> pd.DataFrame:
    if not records:
        raise ValueError(
            "No test curve has data. Raise test_size, or drop the empty curves at the end."
        )
    means = [
        "forecaster",
        "mean",
        "last curve",
        "coverage",
        "absolute error",
        "interval score",
    ]
    table = pd.DataFrame(
        records, columns=["step", "coordinate", *means, "values", "curves"]
    )
    table = table.groupby(["step", "coordinate"]).sum()
    table[means] = table[means].div(table.pop("values"), axis=0)
    table.insert(means.index("coverage") + 1, "curves", table.pop("curves"))
    if len(names.coordinates) == 1:
        return table.droplevel("coordinate")
    return table.rename(index=lambda i: value_label(names, i), level="coordinate")
