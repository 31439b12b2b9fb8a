"""Forecasts from a rolling origin, beside the curves that came."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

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

#: The columns of values: what came, the forecast with its interval, and simple forecasts.
_VALUES = "observed", "forecast", "lower", "upper", "mean", "last curve", "drift"


def rolling_forecasts(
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
    """Forecast the end of a series from a rolling origin, and list every forecast.

    Before each test curve, a copy of the forecaster is fitted to the earlier curves alone,
    smoothing and cycles included. Any loss is then one ``groupby`` of the result.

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
        A row for each observed value and each forecast of it. ``origin`` is the label of
        the last period of the fit, and ``curve`` that of the period ``step`` later.
        Unlabelled curves are counted from 0. The argument follows, and for vector-valued
        curves the ``coordinate``. Then come ``observed``, ``forecast``, and its interval's
        ``lower`` and ``upper`` edge. The last three columns are simple forecasts from the
        same curves: their ``mean``, the ``last curve``, and a random walk with ``drift``.

    See Also:
        :func:`evaluate_forecasts`, :class:`CurveForecaster`, :doc:`/guide/forecasting`

    Examples:
        >>> from skfda_lrc import rolling_forecasts
        >>> from skfda_lrc.datasets import load_el_nino
        >>> table = rolling_forecasts(load_el_nino())
        >>> errors = (table["forecast"] - table["observed"]).abs()
        >>> errors.groupby(table["step"]).mean().round(2).tolist()
        [0.75]
    """
    refuse_chunked(X, "Forecasting")
    steps = check_count("steps", steps, most=MOST_STEPS)
    level = check_level(level)
    if not isinstance(forecaster, CurveForecaster | None):
        raise TypeError(
            "forecaster must be a CurveForecaster or None; got "
            f"{type(forecaster).__name__}."
        )
    if window is not None:
        window = check_count("window", window)
    model = clone(forecaster or CurveForecaster())
    treatment = Treatment.of(model.missing if missing is None else missing)
    curves, truth = _read(X, treatment)
    first = _first_test_curve(len(curves), test_size, steps)
    if window is not None and window > first:
        raise ValueError(
            f"Only {first} curves come before the first test curve, and window is "
            f"{window}. Lower window or test_size."
        )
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
    study = _Study(model, curves, table, calendar, truth, steps, window, level)
    with once_each():
        origins = counting(range(first, len(curves)), "Forecasting", progress)
        parts = [part for origin in origins for part in study.forecasts_from(origin)]
    if not parts:
        raise ValueError(
            "No test curve has data. Raise test_size, or drop the empty curves at the end."
        )
    return _as_table(parts, truth)


@dataclass(frozen=True)
class _Study:
    """The checked arguments. ``truth`` has the values to compare with."""

    model: CurveForecaster
    curves: FData
    covariates: pd.DataFrame | None
    calendar: Integers
    truth: Readings
    steps: int
    window: int | None
    level: float

    def forecasts_from(self, stop: int) -> Iterator[Floats]:
        """Yield rows of origin, step, argument, coordinate and values, for each step."""
        truth = self.truth
        start = 0 if self.window is None else stop - self.window
        end = min(stop + self.steps, len(self.curves))
        bounds = np.searchsorted(truth.curves, np.arange(stop, end + 1))
        if bounds[0] == bounds[-1]:
            return
        past = None
        future = None
        if self.covariates is not None:
            # A period without a curve is not judged, so any covariates will do for it.
            future = self.covariates[stop:end].bfill().ffill()
            known = self.covariates[start:stop].reset_index(drop=True)
            past, future = _known_so_far(known, future)
        curves = self.curves[start:stop]
        try:
            self.model._fit(curves, past, self.calendar[start:], warns=False)
            forecast = self.model.forecast(end - stop, self.level, covariates=future)
        except ValueError as error:
            which = f"the first {stop}" if not start else f"a window of {stop - start}"
            raise ValueError(f"The forecast from {which} curves failed. {error}") from error
        edges = [e.data_matrix for e in (forecast.mean, forecast.lower, forecast.upper)]
        shown = np.array([*edges, *_simple_forecasts(self.model, curves, end - stop)])
        grid = forecast.mean.grid_points[0]
        for step, own in enumerate(map(slice, bounds, bounds[1:])):
            points = truth.points[own]
            observed = truth.values[own]
            values = np.array([observed, *_interpolated(shown[:, step], grid, points)])
            at, coordinates = np.nonzero(~np.isnan(observed))
            if len(at):
                keys = np.broadcast_arrays(stop - 1, step + 1, points[at], coordinates)
                yield np.column_stack([*keys, values[:, at, coordinates].T])


def _as_table(parts: list[Floats], truth: Readings) -> pd.DataFrame:
    rows = np.concatenate(parts)
    origins, steps, coordinates = rows[:, [0, 1, 3]].T.astype(np.intp)
    labels = pd.Index(
        truth.periods.labels_at(np.arange(truth.n_curves)), tupleize_cols=False
    )
    names = truth.names
    argument = names.argument or "argument"
    if argument in {"origin", "step", "curve", "coordinate", *_VALUES}:
        argument = "argument"
    columns = {
        "origin": labels[origins],
        "step": steps,
        "curve": labels[origins + steps],
        argument: rows[:, 2],
    }
    if len(names.coordinates) > 1:
        known = pd.Index([value_label(names, i) for i in range(len(names.coordinates))])
        if not known.is_unique:
            known = pd.RangeIndex(len(known))
        columns["coordinate"] = pd.Categorical.from_codes(coordinates, known)
    return pd.DataFrame(columns | dict(zip(_VALUES, rows[:, 4:].T, strict=True)))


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


def _simple_forecasts(model: CurveForecaster, past: FData, steps: int) -> list[Floats]:
    """Return the mean, the last curve and the drift, as steps x points x coordinates."""
    if model.smoother_ is not None:
        past = model.smoother_._fitted.smooth(
            model.smoother_._screen(as_readings(past), None), False
        )
    data = as_coefficients(past)
    times = np.flatnonzero(~np.isnan(data.rows).any(axis=1))
    rows = data.rows[times]
    simple = np.array([rows.mean(axis=0), rows[0], rows[-1]])
    mean, first, last = data.space.evaluate(simple, data.space.display_points())
    ahead = len(past) - times[-1] + np.arange(steps)
    drift = last + np.multiply.outer(ahead, last - first) / (times[-1] - times[0])
    return list(np.broadcast_arrays(mean, last, drift))


def _interpolated(values: Floats, grid: Floats, points: Floats) -> Floats:
    """Take curves x points x coordinates from a grid to other points, linearly."""
    return np.apply_along_axis(lambda curve: np.interp(points, grid, curve), 1, values)
