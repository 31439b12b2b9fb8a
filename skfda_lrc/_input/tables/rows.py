"""A table's rows, put in time order."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._calendar.gaps import place_in_time
from ..._calendar.labels import Calendar
from ..._calendar.periods import Periods
from ..._calendar.text import conversion, dates_in_text, looks_like_date, odd_label
from ..._common import Flags, warn
from ...exceptions import LabelWarning
from .date_parts import join_labels

_BY_NUMBERS = (
    r"frame.sort_index(key=lambda labels: "
    r"labels.str.replace(r'\d+', lambda n: n[0].zfill(9), regex=True))"
)
_DROP_GAPS = ".dropna(how='all').reset_index(drop=True)"


def row_labels(index: pd.Index) -> pd.Index:
    """Return one label for each row, from an index of any number of levels."""
    if isinstance(index.dtype, pd.ArrowDtype) and index.dtype.kind == "M":
        return pd.DatetimeIndex(index)
    if index.nlevels == 1:
        return index
    names = [k if name is None else name for k, name in enumerate(index.names)]
    parts = index.to_frame(index=False, allow_duplicates=True).set_axis(names, axis=1)
    return join_labels(parts, lambda name, value: f"frame.xs({value!r}, level={name!r})")


def periods_of_table(index: pd.Index, has_values: Flags, arrange: bool = True) -> Periods:
    """Order a table's rows by their labels, with places for skipped periods."""
    are_row_numbers = counts_rows(index)
    periods = Periods(
        len(index), list(index), are_row_numbers, drop_gaps_code="frame" + _DROP_GAPS
    )
    if not (arrange and len(index)):
        return periods
    joined = row_labels(index)
    is_labelled = np.asarray(joined.notna())
    if (has_values & ~is_labelled).any():
        raise ValueError(
            f"Row {np.argmax(has_values & ~is_labelled)} has values but no label, or one "
            "that is no date. Label it or drop it."
        )
    labels = joined if is_labelled.all() else joined[is_labelled]
    calendar = Calendar.of(labels)
    is_sorted = labels.is_unique and labels.is_monotonic_increasing
    if doubt := _doubt_about_order(labels, calendar, are_row_numbers):
        warn(doubt, LabelWarning)
    places = np.full(len(index), -1)
    if calendar is None or (are_row_numbers and not is_sorted):
        places[is_labelled] = np.arange(len(labels))
        return periods.moved(places, list(labels))
    sorting = _sorting_code(index[is_labelled], calendar)
    code = sorting + _DROP_GAPS
    remedy = f"If periods are missing, add them with reindex; if not, use {code}."
    places[is_labelled], names = place_in_time(calendar, remedy)
    periods = replace(
        periods, freq=calendar.freq, sorting_code=sorting, drop_gaps_code=code
    )
    return periods.moved(places, names)


def _doubt_about_order(
    labels: pd.Index, calendar: Calendar | None, are_row_numbers: bool
) -> str | None:
    """Return a warning's text if the labels may not give the order, or raise for dates."""
    as_they_stand = "frame.reset_index(drop=True)"
    if calendar is None and any(map(looks_like_date, labels)):
        line = conversion(labels, "frame.set_axis({})", "frame.index")
        raise ValueError(
            f"Labels such as {odd_label(labels)!r} cannot be ordered safely. Drop any rows "
            f"that are not curves, and use {line}."
        )
    if len(labels) < 2:
        return None
    if calendar is None:
        return (
            f"Labels such as {labels.tolist()[0]!r} do not give the time order, so the "
            f"rows are taken as they stand. If they are oldest first, use {as_they_stand}."
        )
    if calendar.is_time or labels.is_monotonic_increasing or not _is_nameless(labels):
        return None
    if not are_row_numbers:
        return (
            f"The index, from {labels.min()} to {labels.max()}, has no name and was taken "
            "for years, so the rows were sorted by it. If it holds years, say so with "
            'frame.rename_axis("year"). If it only counts the rows, and they are oldest '
            f"first, use {as_they_stand}."
        )
    if labels.is_unique and not labels.is_monotonic_decreasing:
        return (
            "The row numbers are out of order, and the rows are taken as they stand. Use "
            f"frame.sort_index() to follow the numbers, or {as_they_stand} if the rows are "
            "oldest first."
        )
    return None


def _sorting_code(index: pd.Index, calendar: Calendar) -> str:
    """Return a pandas line that sorts this very table, which ``sort_index`` may not."""
    if index[calendar.order].is_monotonic_increasing:
        return "frame.sort_index()"
    steps = np.diff(calendar.ticks)
    if (steps > 0).all() or (steps < 0).all():
        return "frame" if steps[0] > 0 else "frame[::-1]"
    if index.nlevels == 1 and all(isinstance(label, str) for label in index):
        if (dates := dates_in_text(index)) is None:
            return _BY_NUMBERS
        starts = index.str.extract(r"(\d+)", expand=False).astype(int)
        options = f"format='mixed', dayfirst={bool((starts == dates.day).all())}"
        return f"frame.sort_index(key=lambda labels: pd.to_datetime(labels, {options}))"
    return "the rows put oldest first, and then frame"


def counts_rows(index: pd.Index) -> bool:
    """Tell pandas' own row numbers from labels, which have a name or are dates or years."""
    if not _is_nameless(index) or not len(index):
        return False
    if isinstance(index, pd.RangeIndex) and not index.start:
        return True
    calendar = Calendar.of(index)
    return not (calendar is None or calendar.is_time or calendar.are_years)


def _is_nameless(index: pd.Index) -> bool:
    return index.name is None and index.dtype.kind in "iu"
