"""A table's rows, or named curves, put in time order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FData, FDataIrregular

from ..._common import Flags, Floats, Integers, muted, warn
from ..._drawing.labels import period_label
from ...exceptions import LabelWarning
from .calendars import could_be_years
from .containers import as_pandas, without_column
from .date_parts import join_labels
from .dates import conversion, dates_in_text, looks_like_date, odd_label
from .labels import timeline
from .timeline import Timeline

#: Curves whose ``dataset_name`` ends so follow each other, whatever their names skip.
_CONSECUTIVE = "consecutive periods"
AS_CONSECUTIVE = f'copy(dataset_name="{_CONSECUTIVE}")'
_BY_NUMBERS = (
    r"frame.sort_index(key=lambda labels: "
    r"labels.str.replace(r'\d+', lambda n: n[0].zfill(9), regex=True))"
)


@dataclass(frozen=True)
class Arrangement:
    """Where a table's rows go.

    Attributes:
        rows: The rows that have labels.
        places: The place of each in time order.
        labels: The label of every place, skipped periods included.
        sorting: The pandas line that puts the table in time order.
    """

    rows: Integers
    places: Integers
    labels: list[Any]
    sorting: str = "frame"

    @property
    def drop_gaps_code(self) -> str:
        """The pandas line that makes the curves with data consecutive."""
        return _drop_gaps_code(self.sorting)

    @property
    def skipped(self) -> Flags:
        """Flags for the places that no row has."""
        return np.asarray(np.bincount(self.places, minlength=len(self.labels)) == 0)

    def apply(self, values: Floats) -> Floats:
        """Return rows of values in their places, with NaN for skipped periods."""
        arranged = np.full((len(self.labels), *values.shape[1:]), np.nan)
        arranged[self.places] = values[self.rows]
        return arranged

    def changes(self) -> str | None:
        """Say why rows are moved or added, if they are, and how to avoid that."""
        n_added = len(self.labels) - len(self.rows)
        if n_added:
            return (
                f"Its labels skip {n_added} period(s), which need empty curves to keep the "
                f"lags. If those periods do not count, use {self.drop_gaps_code}."
            )
        if (np.diff(self.places) < 0).any():
            return f"Its rows are not oldest first. To sort them, use {self.sorting}."
        if (self.places != self.rows).any():
            return "It has empty rows without a label. Use frame.dropna(how='all')."
        return None


def row_labels(index: pd.Index) -> pd.Index:
    """Return one label for each row, from an index of any number of levels."""
    if isinstance(index.dtype, pd.ArrowDtype) and index.dtype.kind == "M":
        return pd.DatetimeIndex(index)
    if index.nlevels == 1:
        return index
    names = [k if name is None else name for k, name in enumerate(index.names)]
    parts = index.to_frame(index=False, allow_duplicates=True).set_axis(names, axis=1)
    return join_labels(parts, lambda name, value: f"frame.xs({value!r}, level={name!r})")


def arrange_rows(index: pd.Index, has_values: Flags) -> Arrangement:
    """Order rows by their labels, with places for skipped periods."""
    joined = row_labels(index)
    null = np.asarray(joined.isna())
    unlabelled = np.flatnonzero(null & has_values)
    if len(unlabelled):
        raise ValueError(
            f"Row {unlabelled[0]} has values but no label, or one that is no date. Label "
            "it or drop it."
        )
    rows = np.flatnonzero(~null)
    labels = joined[rows]
    line = timeline(labels, weekends=False) if len(labels) else None
    if line is None:
        _check_unordered(labels)
    elif not counts_rows(labels):
        if _is_nameless(labels) and not line.dated and not labels.is_monotonic_increasing:
            warn(
                f"The index, from {labels.min()} to {labels.max()}, has no name and was "
                "taken for years, so the rows were sorted by it. If it holds years, say so "
                'with frame.rename_axis("year"). If it only counts the rows, and they are '
                "oldest first, use frame.reset_index(drop=True).",
                LabelWarning,
            )
        sorting = _sorting_code(index[rows], line)
        places, names = line.arrange(fill=True, remedy=_remedy_for_gaps(sorting))
        return Arrangement(rows, places, names, sorting)
    elif labels.is_monotonic_increasing and labels.is_unique:
        places, names = line.arrange(fill=True, remedy=_remedy_for_gaps("frame"))
        return Arrangement(rows, places, names)
    elif labels.is_unique and not labels.is_monotonic_decreasing:
        warn(
            "The row numbers are out of order, and the rows are taken as they stand. Use "
            "frame.sort_index() to follow the numbers, or frame.reset_index(drop=True) if "
            "the rows are oldest first.",
            LabelWarning,
        )
    return Arrangement(rows, np.arange(len(rows)), list(labels))


def _check_unordered(labels: pd.Index) -> None:
    if any(map(looks_like_date, labels)):
        line = conversion(labels, "frame.set_axis({})", "frame.index")
        raise ValueError(
            f"Labels such as {odd_label(labels)!r} cannot be ordered safely. Drop any rows "
            f"that are not curves, and use {line}."
        )
    if len(labels) > 1:
        warn(
            f"Labels such as {labels.tolist()[0]!r} do not give the time order, so the "
            "rows are taken as they stand. If they are oldest first, use "
            "frame.reset_index(drop=True).",
            LabelWarning,
        )


def _drop_gaps_code(sorting: str) -> str:
    return f"{sorting}.dropna(how='all').reset_index(drop=True)"


def _remedy_for_gaps(sorting: str) -> str:
    code = _drop_gaps_code(sorting)
    return f"If periods are missing, add them with reindex; if not, use {code}."


def _sorting_code(index: pd.Index, line: Timeline) -> str:
    """Return a pandas line that sorts this very table, which ``sort_index`` may not."""
    ordered = index[np.argsort(line.ticks)]
    if ordered.is_monotonic_increasing:
        return "frame.sort_index()"
    steps = np.diff(line.ticks)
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
    line = timeline(index)
    return not (line is None or line.dated or _are_years(line))


def _is_nameless(index: pd.Index) -> bool:
    return index.name is None and index.dtype.kind in "iu"


def _are_years(line: Timeline) -> bool:
    return line.name_of is not None and could_be_years(line.ticks)


def arrange_curves(X: FData) -> Arrangement | None:
    """Order curves by their names, as a table's rows are; None if they stay as they are."""
    line, is_time = _timeline_of_names(X)
    if line is None:
        return None
    steps = np.diff(line.ticks)
    remedy = f"If they are consecutive, pass X.{AS_CONSECUTIVE}."
    if steps[0] > 0 and not np.ptp(steps):
        return None
    if (steps <= 0).any():
        distinct = len(np.unique(line.ticks)) == len(line.ticks)
        at = int(np.argmax(steps <= 0))
        sortable = is_time and distinct
        if is_time or distinct:  # Numbers that repeat are classes, and not periods.
            before, after = map(period_label, line.labels[at : at + 2])
            warn(
                f"The curves' names {'are out of order' if distinct else 'repeat'}: "
                f"{after} comes after {before}. The curves were "
                f"{'put in time order' if sortable else 'taken as they stand'}. To use the "
                f"order that they have, without this warning, pass X.{AS_CONSECUTIVE}.",
                LabelWarning,
            )
        if not sortable:
            return None
    return Arrangement(np.arange(len(X)), *line.arrange(True, remedy))


def arrangement_of(X: object, present: Flags) -> Arrangement:
    """Return the place in time of each row of a table, of an array or of named curves."""
    X = without_column(X)
    with as_pandas(X) as table:
        if isinstance(table, pd.DataFrame):
            return arrange_rows(table.index, present)
    rows = np.arange(len(present))
    placed = arrange_curves(X) if isinstance(X, FData) else None
    return placed or Arrangement(rows, rows, rows.tolist())


def _timeline_of_names(X: FData) -> tuple[Timeline | None, bool]:
    """Read curves' names if they are times or whole numbers, and tell if they are times."""
    names = X.sample_names
    if len(names) < 2 or names[0] is None or str(X.dataset_name).endswith(_CONSECUTIVE):
        return None, False
    labels = pd.Index(names, tupleize_cols=False)
    line = None if labels.hasnans else timeline(labels, weekends=False)
    if line is None:
        if all(map(looks_like_date, labels)):
            warn(
                f"Names such as {str(labels[0])!r} do not give the time order, so the "
                "curves are taken as they stand. If they are consecutive and oldest first, "
                f"pass X.{AS_CONSECUTIVE}.",
                LabelWarning,
            )
        return None, False
    is_time = line.dated or _are_years(line)
    if not (is_time or line.name_of):
        return None, False
    return line, is_time


def as_consecutive(X: FDataIrregular) -> FDataIrregular:
    """Mark new curves as consecutive, if their names would say otherwise."""
    with muted(LabelWarning):
        line, _ = _timeline_of_names(X)
    steps = np.ones(1) if line is None else np.diff(line.ticks)
    unread = line is None and len(X) > 1 and all(map(looks_like_date, X.sample_names))
    if unread or steps[0] <= 0 or np.ptp(steps):
        X.dataset_name = _CONSECUTIVE
    return X
