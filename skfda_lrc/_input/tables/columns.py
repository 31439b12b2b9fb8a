"""The grid that a wide table's column names stand for."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._calendar.text import local_times
from ..._calendar.words import MONTHS, WEEKDAYS, YEARS
from ..._common import Floats, Integers, list_items, warn
from ...exceptions import LabelWarning
from .cells import are_clock_digits, as_argument
from .positions import Positions, ends_in_duration, read_positions

_DECIMAL_COMMA = re.compile(r"\s*[-+]?\d+,\d+\s*")
_SUMMARY = re.compile(
    r"total|(^|[\W_])(sum|mean|avg|average|median|annual|ann|min|max|std)($|[\W_])", re.I
)
AS_THEY_STAND = "frame.set_axis(np.linspace(0, 1, frame.shape[1]), axis=1)"
#: Convention. Five names are unlikely to be in alphabetical order by chance.
_FEWEST_SORTED = 5
#: A remedy spells out this many names at most.
_MOST_SPELLED = 12
#: Convention. Steps that differ by 5% are even, but for the rounding in their names.
_ROUNDED = 0.05


@dataclass(frozen=True)
class Grid:
    """Where a table's columns lie.

    Attributes:
        order: The columns, from the first point to the last.
        points: Those points.
        unit: What the points count, if that is known.
        names: The names in that order if they are not points themselves, or nothing.
    """

    order: Integers
    points: Floats
    unit: str | None = None
    names: tuple[object, ...] = ()


def read_columns(columns: pd.Index) -> Grid:
    """Return the grid, or raise if some column does not belong to it."""
    _refuse(columns, [str(name).startswith("Unnamed: ") for name in columns])
    if any(_DECIMAL_COMMA.fullmatch(str(name)) for name in columns):
        raise ValueError(
            f"Column names such as {columns[-1]!r} need a decimal point to be the grid: "
            "use frame.rename(columns=lambda name: str(name).replace(',', '.'))."
        )
    positions = read_positions(list(_since_midnight(columns)))
    if positions is None or _is_other_text(columns, positions):
        _check_other_text(columns)
        order = np.arange(len(columns))
    else:
        _refuse(columns, positions.unlike.tolist())
        if positions.kind == "points":
            _check_points(columns, positions)
            order = np.argsort(positions.numbers)
            return Grid(order, positions.numbers[order], positions.unit)
        order = _true_order(columns, positions)
    return Grid(order, np.linspace(0, 1, len(columns)), names=tuple(columns[order]))


def _refuse(columns: pd.Index, unlike: list[bool]) -> None:
    names = columns[unlike].tolist()
    if names:
        raise ValueError(
            "These column names are not like the others, so they are not points of the "
            f"grid: {list_items([repr(name) for name in names])}. If they label the "
            f"curves, use frame.set_index({names[:_MOST_SPELLED]}); if they are summaries "
            f"or other variables, frame.drop(columns={names[:_MOST_SPELLED]}). If they are "
            "points, rename all columns to numbers, since a grid cannot mix times with "
            f"other names; for equal steps in this order, that is {AS_THEY_STAND}."
        )


def _since_midnight(columns: pd.Index) -> pd.Index:
    """Turn the time stamps of one day into time spans."""
    times = local_times(columns)
    if times is None:
        return columns
    if np.ptp(times.to_numpy()) > np.timedelta64(1, "D"):
        raise ValueError(
            f"The columns are dates, such as {columns[0]!r}, so each seems to be a "
            "curve. Curves go in rows: pass frame.T. If the dates are the grid, "
            "rename the columns to numbers."
        )
    return times - times.min().normalize()


def _check_points(columns: pd.Index, positions: Positions) -> None:
    points = positions.numbers
    if str(columns.name).lower() == "year" and points.min() >= YEARS[0]:
        warn(
            "The columns are years, so each may be a curve. Curves go in rows: pass "
            "frame.T. If the years are the grid, use frame.rename_axis(columns=None).",
            LabelWarning,
        )
    falls = np.flatnonzero(np.diff(points) < 0)
    wraps = len(points) > 2 and len(falls) == 1 and points[-1] < points[0]
    if positions.unit == "hour" and wraps:
        warn(
            f"The columns pass midnight at {columns[falls[0] + 1]!r}, and were sorted by "
            "the clock. If the later ones belong to the next day, call them '24:00', "
            "'25:00' and so on.",
            LabelWarning,
        )
    if positions.unit is None and are_clock_digits(points):
        warn(
            "The column names look like clock times without a colon, and were read as "
            "plain numbers. For hours, use "
            "frame.rename(columns=lambda t: int(t) // 100 + int(t) % 100 / 60).",
            LabelWarning,
        )


def _is_other_text(columns: pd.Index, positions: Positions) -> bool:
    """Tell whether the names that a rule missed seem to be points too, and no summaries."""
    unlike = [str(name) for name in columns[positions.unlike]]
    if positions.kind == "calendar":
        return _is_in_another_language(columns, positions)
    if not unlike or any(map(as_argument, columns)):
        return False
    return all(re.search(r"\d", text) for text in unlike)


def _is_in_another_language(columns: pd.Index, positions: Positions) -> bool:
    """Tell whether twelve names are in order, as far as they are English months."""
    if positions.unit != "month" or len(columns) != len(MONTHS):
        return False
    shifts = (positions.numbers - np.arange(len(MONTHS))) % len(MONTHS)
    shifts = shifts[~positions.unlike]
    return bool(positions.unlike.any() and not np.ptp(shifts))


def _check_other_text(columns: pd.Index) -> None:
    texts = [str(name) for name in columns]
    summaries = [bool(_SUMMARY.search(text)) for text in texts]
    if 2 * sum(summaries) < len(texts):
        _refuse(columns, summaries)
    words = {re.sub(r"[\W\d_]", "", text) for text in texts}
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(9), text) for text in texts]
    by_spelling = padded != sorted(padded) or (len(words) > 1 and min(map(len, words)) > 1)
    if len(texts) >= _FEWEST_SORTED and texts == sorted(texts) and by_spelling:
        doubt = "are in alphabetical order, as pivot leaves them"
    elif sum(map(ends_in_duration, texts)) > 1:
        doubt = "seem to hold durations, but not all can be read"
    else:
        return
    warn(
        f"The columns, {list_items(texts)}, {doubt}. They were taken as they stand, at "
        f"equal steps. If that is right, use {AS_THEY_STAND}; if not, give set_axis their "
        "points.",
        LabelWarning,
    )


def _true_order(columns: pd.Index, positions: Positions) -> Integers:
    """Order numbered or calendar names, and warn if equal steps misrepresent them."""
    numbers = positions.numbers
    if len(np.unique(numbers)) < len(numbers):
        twice = columns[pd.Index(numbers).duplicated(keep=False)].tolist()
        raise ValueError(
            f"The columns {list_items([repr(name) for name in twice])} stand for the same "
            "point. Keep one, or rename all columns to distinct numbers."
        )
    if positions.kind == "calendar":
        words = MONTHS if positions.unit == "month" else WEEKDAYS
        numbers = _from_start_of_season(numbers, words)
    elif _starts_again(columns, numbers):
        warn(
            f"The columns' numbers start again at {columns[numbers.argmin()]!r}, and the "
            f"columns were taken as they stand. If that is right, use {AS_THEY_STAND}. "
            f"If not, use {_renaming(columns, numbers)}.",
            LabelWarning,
        )
        return np.arange(len(columns))
    order = np.argsort(numbers)
    steps = np.diff(numbers[order])
    if len(steps) and not _are_even(steps):
        at = int(steps.argmax())
        warn(
            f"The columns are unevenly numbered, with a jump from {columns[order[at]]!r} "
            f"to {columns[order[at + 1]]!r}, and were spaced equally on [0, 1]. To make "
            f"the numbers the grid, use {_renaming(columns, numbers)}.",
            LabelWarning,
        )
    return order


def _are_even(steps: Floats) -> bool:
    """Allow for names that round their numbers, such as t0.33 and t0.67."""
    return bool(np.ptp(steps) <= _ROUNDED * steps.min())


def _from_start_of_season(numbers: Floats, words: tuple[str, ...]) -> Floats:
    """Count from the name that begins the year or week, as July does in Jul, ..., Jun."""
    onwards = (numbers - numbers[0]) % len(words)
    if (np.diff(onwards) == 1).all():
        return np.asarray(numbers[0] + onwards)
    ordered = np.sort(numbers)
    steps = (ordered - np.roll(ordered, 1)) % len(words)
    start = ordered[steps.argmax()]  # The name after the longest break.
    return np.asarray(start + (numbers - start) % len(words))


def _starts_again(columns: pd.Index, numbers: Floats) -> bool:
    """Tell whether numbers wrap round once, as in a day that runs from HE7 to HE6."""
    texts = [str(name) for name in columns]
    wraps = np.sum(np.diff(numbers) < 0) == 1 and numbers[-1] < numbers[0]
    return bool(wraps and len(texts) > 2 and texts != sorted(texts))


def _renaming(columns: pd.Index, numbers: Floats) -> str:
    """Return the pandas line that renames columns to their numbers."""
    pattern = r"(\d+\.?\d*)"
    found = columns.astype(str).str.extract(pattern, expand=False).astype(float)
    if len(columns) > _MOST_SPELLED and (found == numbers).all():
        digits = f"frame.columns.astype(str).str.extract(r'{pattern}', expand=False)"
        return f"frame.set_axis({digits}, axis=1)"
    return f"frame.set_axis([{', '.join(f'{number:.10g}' for number in numbers)}], axis=1)"
