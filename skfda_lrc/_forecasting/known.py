"""What a forecaster is told beside the curves: covariates, and bounds."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._calendar.periods import Periods
from .._common import SLACK, Floats, list_items, warn
from .._input.coefficients import CurvesLike
from .._preprocessing.covariates import (
    CovariatesLike,
    as_table,
    by_label,
    check_known,
    for_curves,
    has_labels,
)
from .._preprocessing.encoding import Encoding
from ..exceptions import AccuracyWarning, MissingDataWarning
from .reading import ObservedSeries


def past_design(
    covariates: CovariatesLike | None,
    X: CurvesLike,
    series: ObservedSeries,
    warns: bool,
) -> tuple[Encoding, Floats]:
    """Return how covariates become numbers, and those for each period; NaN if unknown."""
    data = series.data
    if covariates is None:
        return Encoding({}), np.empty((len(data.rows), 0))
    present = ~np.isnan(data.rows[:, 0])
    needed = present & (not data.allows_gaps)
    if series.unfinished:
        position, _, _ = series.unfinished
        present[position] = True
        needed[position] = True
    table = for_curves(as_table(covariates), X, data.periods, present)
    labels = data.periods.labels_at(np.flatnonzero(needed))
    check_known(table[needed], labels, "Fill it in.")
    known = present & table.notna().all(axis=1).to_numpy()
    if (present & ~known).any():
        warn(
            f"{data.periods.curves_have(present & ~known)} a missing covariate, and were "
            "left out. To use them, fill it in.",
            MissingDataWarning,
        )
    # Effects are shrunk towards the reference, so that is the commonest category.
    encoding = Encoding.of(table[known], commonest_first=True, warns=warns)
    design = np.full((len(table), len(encoding.names)), np.nan)
    design[known] = encoding.encode(table[known])
    return encoding, design


def future_design(
    covariates: CovariatesLike | None,
    encoding: Encoding,
    periods: Periods,
) -> Floats:
    """Return the covariates of the next periods, as numbers."""
    steps = len(periods)
    if not encoding.levels:
        if covariates is not None:
            raise ValueError("The fit had no covariates. Use fit(X, covariates=past).")
        return np.empty((steps, 0))
    if covariates is None:
        raise ValueError(
            f"The fit had the covariates {list_items(list(map(repr, encoding.levels)))}. "
            "Pass their future values as covariates=, with a row for each step."
        )
    table = as_table(covariates)
    if periods.index is not None and has_labels(table):
        table = by_label(table, periods, np.ones(steps, dtype=bool))
    elif len(table) != steps:
        raise ValueError(
            f"The future covariates have {len(table)} rows, for {steps} step(s). Pass a "
            "row for each step, or date both the curves and the covariates."
        )
    design = encoding.encode(table)
    # A table without the fitted names is matched by position, so all its columns are used.
    named = [name for name in table.columns if name in encoding.levels]
    used = table[named] if named else table
    labels = periods.names() or [f"step {k + 1}" for k in range(steps)]
    check_known(used, labels, "Give a value or a guess.")
    return design


def check_bounds(bounds: Any, extremes: Floats) -> Floats | None:
    """Return the least and the greatest possible value of each coordinate, or raise."""
    if bounds is None:
        return None
    try:
        sides = []
        for side, unbounded in zip(bounds, (-np.inf, np.inf), strict=True):
            values = [unbounded if x is None else x for x in np.ravel(side)]
            sides.append(np.broadcast_to(values, extremes.shape[1]))
        limits = np.array(sides, dtype=float)
    except (TypeError, ValueError):
        limits = np.full(extremes.shape, np.nan)
    if not (limits[0] < limits[1]).all():
        raise ValueError(
            "bounds must be a least and a greater value, either of which may be None, such "
            f"as (0, None); got {bounds!r}."
        )
    slack = SLACK * np.abs(extremes).max(axis=0)
    outside = np.array([extremes[0] < limits[0] - slack, extremes[1] > limits[1] + slack])
    if outside.any():
        warn(
            f"The curves reach {extremes[outside][0]:g}, outside bounds={bounds!r}. If "
            "that is a code or a fault, make it NaN. If it is real, widen the bounds.",
            AccuracyWarning,
        )
    return limits


def warn_if_negative(lower: Floats, extremes: Floats) -> None:
    """Warn if intervals go below zero for a coordinate whose readings never do."""
    least = lower.min(axis=(0, 1))
    wrong = (extremes[0] >= 0) & (least < -SLACK * extremes[1])
    if wrong.any():
        warn(
            f"The intervals go down to {least[wrong].min():.3g}, though no reading is "
            "negative. If negative values are impossible, use "
            "CurveForecaster(bounds=(0, None)), or for skewed values forecast their "
            "logarithms. To allow them without this warning, set bounds=(None, None).",
            AccuracyWarning,
        )
