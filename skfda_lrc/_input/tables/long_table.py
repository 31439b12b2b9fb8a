"""Long tables, as irregular curves."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from skfda.representation import FDataIrregular

from ..._calendar.gaps import place_in_time
from ..._calendar.labels import Calendar
from ..._calendar.text import conversion, odd_label
from ..._common import Floats, Integers, list_items, warn
from ...exceptions import LabelWarning
from .cells import are_clock_digits, as_numbers, check_header
from .containers import as_pandas
from .date_parts import join_labels
from .grouping import as_consecutive, group_readings, has_reading
from .positions import read_positions

_COLUMNS_LISTED = 12
#: Convention. Arguments start again within a curve, as at midnight, if they do so in 80% of
#: at least five curves. Shuffled rows seldom would.
_SHARE_WRAPPED = 0.8
_FEWEST_WRAPPED = 5


def curves_from_frame(
    frame: pd.DataFrame,
    curve: Hashable | list[Hashable] = "day",
    argument: Hashable = "hour",
    value: Hashable | list[Hashable] = "temp",
    *,
    order: Sequence[Any] | None = None,
    empty: Literal["keep", "drop"] = "keep",
    domain_range: tuple[float, float] | None = None,
    outside: Literal["raise", "drop"] = "raise",
) -> FDataIrregular:
    """Turn a table with one reading per row into curves in time order.

    Rows may come in any order, and repeated readings are all kept.

    Args:
        frame: The table, from pandas, polars or pyarrow.
        curve: The column that labels the curves: dates, also as text that fits only one
            format; numbers; text such as ``d7`` or ``2020Q3``; or an ordered categorical.
            Or a list of the columns that make a date, such as ``["year", "month", "day"]``.
        argument: The column of positions within a curve: numbers; clock times and time
            spans, which are read in hours; or names such as ``"3 Mo"``, ``"110+"``,
            ``"HE1"`` or ``"Jan"``.
        value: The column of readings, or a list of columns for vector-valued curves.
        order: Every period's label, oldest first, where the labels do not tell.
        empty: ``"keep"`` gives a period without readings an empty curve, and
            ``"drop"`` closes the gap. Skipped dates and whole numbers count as such periods
            if the labels follow a schedule. Otherwise they draw a warning.
        domain_range: The curves' domain; by default, the span of the arguments.
        outside: ``"raise"`` makes a reading beyond ``domain_range`` an error, and
            ``"drop"`` leaves it out. A period that loses all its readings is then empty.

    Returns:
        The curves, oldest first, named by their labels.

    See Also:
        :func:`.curves_from_series`, :class:`.CurveSmoother`, :doc:`/guide/raw-data`

    Examples:
        >>> import pandas as pd
        >>> from skfda_lrc import curves_from_frame
        >>> table = pd.DataFrame(
        ...     {"day": [4, 1, 1, 2], "hour": [9, 18, 6, 12], "temp": [3, 5, 1, 4]}
        ... )
        >>> curves_from_frame(table, "day", "hour", "temp").sample_names
        (1, 2, 3, 4)
    """
    with as_pandas(frame, index_dates=False) as table:
        names = value if isinstance(value, list) else [value]
        return _from_frame(
            table, curve, argument, names, order, empty, domain_range, outside
        )


def _from_frame(
    frame: pd.DataFrame,
    curve: Hashable | list[Hashable],
    argument: Hashable,
    names: list[Hashable],
    order: Sequence[Any] | None,
    empty: str,
    domain_range: tuple[float, float] | None,
    outside: str,
) -> FDataIrregular:
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(
            f"Expected a DataFrame; got {type(frame).__name__}. Read a file with pandas "
            "first, and use curves_from_series for a time-stamped Series."
        )
    check_header(frame)
    if not names:
        raise ValueError("value is an empty list. Name at least one column of readings.")
    labels = _labels(frame, curve)
    arguments = _column(frame, argument)
    values = np.column_stack([as_numbers(_column(frame, n), n) for n in names])
    read = has_reading(values)
    for name, column in ((curve, labels), (argument, arguments)):
        null = column.isna().to_numpy() & read
        if null.any():
            raise ValueError(
                f"Column {name!r} is null beside a value, or no date, in row "
                f"{list_items(list(frame.index[null]))}. Fill it in or drop the row."
            )
    labelled = labels.notna().to_numpy()
    places, periods = _place_labels(labels[labelled], curve, order, empty)
    places = places[read[labelled]]
    points = _read_arguments(arguments[read], argument)
    _check_no_wrap(places, points, argument)
    curves = group_readings(
        places,
        points,
        values[read],
        periods,
        empty,
        domain_range,
        outside,
        [argument, *names],
    )
    return as_consecutive(curves)


def _column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    count = list(frame.columns).count(name)
    if count == 1:
        return frame[name]
    if not count and name is not None and name in frame.index.names:
        return frame.index.get_level_values(name).to_series()
    raise ValueError(
        f"The table has {count or 'no'} columns called {name!r}. Name one of "
        f"{list_items([repr(column) for column in frame.columns], _COLUMNS_LISTED)}."
    )


def _labels(frame: pd.DataFrame, curve: Hashable | list[Hashable]) -> pd.Series:
    if not isinstance(curve, list):
        return _column(frame, curve)
    if not curve:
        raise ValueError("curve is an empty list. Name the columns that label the curves.")
    if len(curve) == 1:
        return _column(frame, curve[0])
    parts = pd.DataFrame(
        {name: _column(frame, name).reset_index(drop=True) for name in curve}
    )
    labels = join_labels(parts, lambda name, x: f"frame[frame[{name!r}] == {x!r}]")
    return labels.to_series()


def _read_arguments(column: pd.Series, name: Hashable) -> Floats:
    if column.dtype.kind in "iuf":
        numbers = column.to_numpy(dtype=float)
    else:
        codes, distinct = pd.factorize(column)
        positions = read_positions(list(distinct))
        if positions is None or positions.unlike.any():
            cell = distinct[0 if positions is None else int(positions.unlike.argmax())]
            raise TypeError(
                f"Column {name!r} holds {cell!r}. Arguments must be of one kind: numbers, "
                "clock times, durations, months or numbered names. Drop a summary with "
                f"frame[frame[{name!r}] != {cell!r}], convert the column (decimal=',' "
                "reads decimal commas), or use curves_from_series for full time stamps."
            )
        numbers = positions.numbers[codes]
    if np.array_equal(numbers, np.rint(numbers)) and are_clock_digits(np.unique(numbers)):
        warn(
            f"Column {name!r} looks like clock times without a colon, and was read as "
            "plain numbers. For hours, convert each t to t // 100 + t % 100 / 60.",
            LabelWarning,
        )
    return np.asarray(numbers)


def _check_no_wrap(places: Integers, points: Floats, name: Hashable) -> None:
    """Warn if the rows of most curves run past midnight or new year, and start again."""
    rows = np.argsort(places, kind="stable")
    ordered = points[rows]
    counts = np.bincount(places)
    counts = counts[counts > 0]
    starts = counts.cumsum() - counts
    ends = counts.cumsum() - 1
    falls = np.append(0, np.cumsum(np.diff(ordered) < 0))
    wraps = (falls[ends] - falls[starts] == 1) & (ordered[ends] < ordered[starts])
    if len(counts) >= _FEWEST_WRAPPED and np.mean(wraps & (counts > 2)) > _SHARE_WRAPPED:
        warn(
            f"In the rows of most curves, column {name!r} starts again near the end, as "
            "from 23:00 to 00:00 or December to January. The curves follow its values, and "
            "not the rows. If those readings come last, number them on, as 24 or 13; if "
            "not, sort the rows.",
            LabelWarning,
        )


def _only_stray(labels: pd.Index) -> list[Any]:
    """Return a label without a digit, such as "Total", if all others are periods."""
    strays = [label for label in labels if not any(map(str.isdigit, str(label)))]
    others = pd.Index([label for label in labels if label not in strays])
    return strays if len(strays) == 1 and Calendar.of(others) else []


def _place_labels(
    labels: pd.Series, name: object, order: Sequence[Any] | None, empty: str
) -> tuple[Integers, list[Any]]:
    """Return each row's place in time order, and the label of every place."""
    codes, found = pd.factorize(labels)
    distinct = pd.Index(list(found))
    if order is None and getattr(labels.dtype, "ordered", False):
        # Every category is a period, whether or not a row has it.
        codes = labels.cat.codes.to_numpy(dtype=np.intp)
        distinct = pd.CategoricalIndex(labels.cat.categories, dtype=labels.dtype)
    if order is not None:
        periods = pd.Index(list(order))
        if not periods.is_unique:
            raise ValueError("order repeats a label. List each period once.")
        places = periods.get_indexer(distinct)
        if (places < 0).any():
            raise ValueError(
                f"order lacks {list_items([repr(x) for x in distinct[places < 0]])}, from "
                f"column {name!r}. List every label, in the form that the column has."
            )
        return places[codes], list(periods)
    if len(distinct) == 1:
        return codes, list(distinct)
    calendar = Calendar.of(distinct)
    if calendar is None:
        odd = odd_label(distinct)
        dates = conversion(distinct, "{}", f"frame[{name!r}]")
        advice = f"Replace them by {dates}; or list them oldest first in order=[...]."
        if stray := _only_stray(distinct):
            (odd,) = stray
            advice = (
                f"If it is no period, drop its rows with frame[frame[{name!r}] != {odd!r}]."
            )
        raise ValueError(
            f"The labels in column {name!r}, such as {odd!r}, cannot be ordered safely. "
            f"{advice}"
        )
    remedy = 'List every period in order=[...], or confirm this with empty="drop".'
    places, names = place_in_time(calendar, remedy if empty == "keep" else None)
    return places[codes], names
