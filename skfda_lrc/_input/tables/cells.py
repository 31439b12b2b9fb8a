"""Reading numbers from a table's cells, and arguments from its names or cells."""

from __future__ import annotations

import datetime
import json
import re
from collections.abc import Hashable
from decimal import Decimal

import numpy as np
import pandas as pd

from ..._calendar.text import hours_in_text
from ..._common import Floats, is_number

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.I)
#: Convention. Six or more numbers up to 2400 may be clock times without a colon.
_FEWEST_TIMES = 6
_MIDNIGHT = 2400


def is_real_cell(cell: object) -> bool:
    """Tell whether a cell is a real number, as Python or a database gives them."""
    return is_number(cell) or isinstance(cell, Decimal)


def as_numbers(column: pd.Series, name: Hashable) -> Floats:
    """Return a column's values with NaN for nulls, or raise an error that names it."""
    if column.dtype.kind not in "biuf":
        cells = [cell for cell in column.dropna() if not is_real_cell(cell)]
        if cells:
            # One bad cell makes pandas read its whole column as text.
            worst = next((c for c in cells if not _NUMBER.fullmatch(str(c))), cells[0])
            raise TypeError(
                f"Column {name!r} holds {worst!r}, which is not a real number. If the "
                f"column labels the curves, use frame.set_index({name!r}). Otherwise "
                "convert it, or read the file with decimal=',', thousands=, na_values= "
                "or skiprows= as it needs."
            )
        column = column.astype(object)
    values: Floats = column.to_numpy(dtype=float, na_value=np.nan)
    return values


def check_header(frame: pd.DataFrame) -> None:
    """Raise for a file that was read with the wrong separator, or from a title's line."""
    _check_separator(frame)
    is_nameless = np.array([str(name).startswith("Unnamed: ") for name in frame], bool)
    has_text = [
        frame.iloc[:, k].map(type).eq(str).any() for k in np.flatnonzero(is_nameless)
    ]
    # Without separators after a title, pandas takes all columns but one for the index.
    has_title = frame.shape[1] == 1 < frame.index.nlevels and not any(frame.index.names)
    has_title = has_title and len(frame) > 0 and isinstance(frame.iloc[0, 0], str)
    if has_title or (any(has_text) and is_nameless[1:].all()):
        raise ValueError(
            "The table's columns have no names of their own, so the file probably has a "
            "title above its header. Read it with skiprows=, the number of such lines."
        )


def _check_separator(frame: pd.DataFrame) -> None:
    if frame.shape[1] > 1 or not len(frame):
        return
    name = str(frame.columns[0] if frame.shape[1] else frame.index.name)
    cell = frame.iloc[0, 0] if frame.shape[1] else frame.index[0]
    # With decimal commas, pandas takes the start of each line for an index.
    texts = [x for x in (cell, *frame.index[:1].to_frame().iloc[0]) if isinstance(x, str)]
    for separator in ";\t|, ":
        own = texts if separator != " " else texts[: isinstance(cell, str)]
        if separator in name.strip() and any(separator in text.strip() for text in own):
            argument = r'r"\s+"' if separator == " " else json.dumps(separator)
            raise ValueError(
                f"The table has only one column, {name[:60]!r}, so it was probably read "
                f"with the wrong separator. Read the file with sep={argument}."
            )


def value_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the nameless, empty columns that a separator at each line's end makes."""
    check_header(frame)
    filler = np.array([str(name).startswith("Unnamed: ") for name in frame.columns], bool)
    if filler.any():
        frame = frame.loc[:, ~(filler & frame.isna().all().to_numpy())]
    if not frame.shape[1]:
        raise ValueError(
            "The table has no columns of values. If it came from a file, check the sep= "
            "and index_col= that it was read with."
        )
    return frame


def as_argument(value: object) -> tuple[float, bool] | None:
    """Return a number, and whether it is hours read from a time; or None."""
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return pd.Timedelta(value) / pd.Timedelta(hours=1), True
    if isinstance(value, datetime.time):
        seconds = value.second + value.microsecond / 1e6
        return value.hour + value.minute / 60 + seconds / 3600, True
    if is_real_cell(value):
        return float(value), False  # type: ignore[arg-type]
    # An open class, such as 110+ or 12-, lies at its one limit.
    if isinstance(value, str) and _NUMBER.fullmatch(text := value.strip().rstrip("+-")):
        return float(text), False
    hours = hours_in_text(value) if isinstance(value, str) else None
    return None if hours is None else (hours, True)


def are_clock_digits(points: Floats) -> bool:
    """Tell whether numbers, like 0, 30, 100, 130, are evenly spaced only as times."""
    if len(points) < _FEWEST_TIMES or not ((points >= 0) & (points <= _MIDNIGHT)).all():
        return False
    hours, minutes = np.divmod(np.sort(points), 100)
    even_as_times = (minutes < 60).all() and not np.ptp(np.diff(60 * hours + minutes))
    return bool(even_as_times and np.ptp(np.diff(np.sort(points))))


def as_name(name: object) -> str | None:
    """Return a table's name for something as text."""
    return None if name is None else str(name)
