"""Wide tables: a row for each curve and a column for each point."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from skfda.representation import FDataGrid

from ..._calendar.periods import Periods
from ..._common import ROUNDING, Floats, Integers
from ..._functional.names import Names
from .cells import as_name, as_numbers, value_columns
from .columns import AS_THEY_STAND, read_columns
from .consecutive import CONSECUTIVE
from .rows import periods_of_table

_LABEL_NAMES = {"year", "month", "week", "day", "date", "time", "period"}
_LABEL_NAMES |= {"yr", "id", "index", "label", "station", "site"}
#: Convention. The first or last column is taken for the others' sum or mean if it is 100
#: times nearer to that than the column at the other end is.
_SUMMARY_TOLERANCE = 0.01
_FEWEST_SUMMED = 3
#: Convention. A column counts the rows if it rises by one at each of five or more steps.
_FEWEST_STEPS = 5


@dataclass(frozen=True)
class WideTable:
    """A table, read.

    Attributes:
        curves: Its curves, with NaN in its empty cells.
        names: Its names, with those of its columns if they are not points themselves.
        periods: Its periods, and where its rows went.
        columns: The position in the table of the column at each point.
    """

    curves: FDataGrid
    names: Names
    periods: Periods
    columns: Integers


def read_wide_table(frame: pd.DataFrame, *, arrange: bool = True) -> WideTable:
    """Read a table's cells, columns and rows.

    Args:
        frame: The table.
        arrange: Whether to put the rows in time order, with empty curves for
            skipped periods. Otherwise there is one curve for each row, in place.
    """
    given = _with_flat_columns(frame)
    frame = value_columns(given)
    values = _read_cells(frame)
    grid = read_columns(frame.columns)
    if grid.names:
        _check_no_labels(frame, values)
        _check_no_summary(frame, values)
    has_values = np.asarray(~np.isnan(values).all(axis=1))
    periods = periods_of_table(frame.index, has_values, arrange)
    curves = FDataGrid(
        periods.in_time_order(values)[:, grid.order],
        [grid.points],
        argument_names=[as_name(frame.columns.name) or grid.unit],
        sample_names=periods.labels,
    )
    moved = bool(grid.names) and bool((np.diff(grid.order) < 0).any())
    # Results lose the index's freq, so they must be told that its holidays are no gaps.
    has_holidays = bool(getattr(periods.freq, "holidays", None))
    names = replace(
        Names.of(curves),
        dataset=CONSECUTIVE if has_holidays else None,
        columns=grid.names,
        origin="reordered" if moved else None,
    )
    positions = np.flatnonzero(given.columns.isin(frame.columns))
    return WideTable(curves, names, periods, positions[grid.order])


def _with_flat_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the levels of the columns that hold one name, as ``unstack`` leaves them."""
    while frame.columns.nlevels > 1:
        variables = frame.columns.unique(0).tolist()
        if len(variables) > 1:
            raise ValueError(
                "A wide table needs one level of columns, one for each point of the "
                f"curves. Select one variable, such as frame[{variables[0]!r}]."
            )
        frame = frame.droplevel(0, axis=1)
    return frame


def _check_no_labels(frame: pd.DataFrame, values: Floats) -> None:
    """Raise for a numeric column that labels the rows, where its name cannot tell."""
    steps = np.diff(np.sort(values, axis=0), axis=0)
    counts = (steps == 1).all(axis=0) & (len(steps) >= _FEWEST_STEPS)
    flags = np.array([dtype.kind == "b" for dtype in frame.dtypes])
    words = [re.split(r"[\W_]+", str(name).strip().lower()) for name in frame.columns]
    # In YEAR_temp beside Jan_temp, only the word that differs tells.
    shared = set.intersection(*map(set, words))
    named = np.array(
        [set(own) - shared <= _LABEL_NAMES and set(own) != shared for own in words]
    )
    suspects = counts | flags | named
    if suspects.any() and not suspects.all():
        names = frame.columns[suspects].tolist()
        raise ValueError(
            f"Column {names[0]!r} seems to label the curves. Move it out of the values "
            f"with frame.set_index({names}), or drop it. If it holds values, use "
            f"{AS_THEY_STAND}."
        )


def _check_no_summary(frame: pd.DataFrame, values: Floats) -> None:
    """Raise if the first or the last column alone is the sum or the mean of the others."""
    totals = values.sum(axis=1)
    whole = np.isfinite(totals)
    if values.shape[1] <= _FEWEST_SUMMED or whole.sum() < _FEWEST_STEPS:
        return
    ends = values[:, [0, -1]][whole]
    rests = totals[whole, np.newaxis] - ends
    from_sum = np.abs(ends - rests).max(axis=0)
    from_mean = np.abs(ends - rests / (values.shape[1] - 1)).max(axis=0)
    gaps = np.minimum(from_sum, from_mean)
    if gaps.min() + ROUNDING * np.abs(ends).max() < _SUMMARY_TOLERANCE * gaps.max():
        name = frame.columns[0] if gaps[0] <= gaps[1] else frame.columns[-1]
        raise ValueError(
            f"Column {name!r} is the sum or the mean of the others, and no point of the "
            f"curves. Use frame.drop(columns=[{name!r}])."
        )


def _read_cells(frame: pd.DataFrame) -> Floats:
    if all(dtype.kind in "biuf" for dtype in frame.dtypes):
        values: Floats = frame.to_numpy(dtype=float, na_value=np.nan)
        return values
    return np.column_stack([as_numbers(column, name) for name, column in frame.items()])
