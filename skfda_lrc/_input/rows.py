"""A wide table's rows, put in time order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common import Flags, Integers, warn
from ..exceptions import LabelWarning
from .date_parts import join_labels
from .labels import conversion, looks_like_date, odd_label, timeline
from .timeline import Timeline

#: A nameless index between these holds years, and not row numbers. Yearly records reach
#: further back than dates that are spelled in digits.
_FIRST_YEAR, _LAST_YEAR = 1500, 2200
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
    def closing(self) -> str:
        """The pandas line that makes the curves with data consecutive."""
        return _closing(self.sorting)

    def changes(self) -> str | None:
        """Say why rows are moved or added, if they are, and how to avoid that."""
        n_added = len(self.labels) - len(self.rows)
        if n_added:
            return (
                f"Its labels skip {n_added} period(s), which need empty curves to keep the "
                f"lags. If those periods do not count, use {self.closing}."
            )
        if (np.diff(self.places) < 0).any():
            return f"Its rows are not oldest first. To sort them, use {self.sorting}."
        if (self.places != self.rows).any():
            return "It has empty rows without a label. Use frame.dropna(how='all')."
        return None


def row_labels(index: pd.Index) -> pd.Index:
    """Return one label for each row, from an index of any number of levels."""
    if index.nlevels == 1:
        return index
    names = [k if name is None else name for k, name in enumerate(index.names)]
    parts = index.to_frame(index=False, allow_duplicates=True).set_axis(names, axis=1)
    return join_labels(parts, lambda name, value: f"frame.xs({value!r}, level={name!r})")


def arrange_rows(index: pd.Index, has_values: Flags, close_fold: bool) -> Arrangement:
    """Order rows by their labels, with places for skipped periods.

    With ``close_fold``, a fold that cross-validation left out gets no places.
    """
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
    elif not _counts_rows(line):
        sorting = _sorting(index[rows], line)
        if close_fold and line.lacks_one_fold():
            return Arrangement(rows, *line.arrange(False, None), sorting)
        return Arrangement(rows, *line.arrange(True, _about_gaps(sorting)), sorting)
    elif labels.is_monotonic_increasing and labels.is_unique:
        remedy = None if line.lacks_one_fold() else _about_gaps("frame")
        return Arrangement(rows, *line.arrange(False, remedy))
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
            f"Labels such as {labels[0]!r} do not give the time order, so the rows are "
            "taken as they stand. If they are oldest first, use "
            "frame.reset_index(drop=True).",
            LabelWarning,
        )


def _closing(sorting: str) -> str:
    return f"{sorting}.dropna(how='all').reset_index(drop=True)"


def _about_gaps(sorting: str) -> str:
    return (
        f"If periods are missing, add them with reindex; if not, use {_closing(sorting)}."
    )


def _sorting(index: pd.Index, line: Timeline) -> str:
    """Return a pandas line that sorts this very table, which ``sort_index`` may not."""
    ordered = index[np.argsort(line.ticks)]
    if ordered.is_monotonic_increasing:
        return "frame.sort_index()"
    steps = np.diff(line.ticks)
    if (steps > 0).all() or (steps < 0).all():
        return "frame" if steps[0] > 0 else "frame[::-1]"
    if index.nlevels == 1 and all(isinstance(label, str) for label in index):
        return _BY_NUMBERS
    return "the rows put oldest first, and then frame"


def _counts_rows(line: Timeline) -> bool:
    """Tell pandas' own row numbers from labels, which have a name or are dates."""
    labels = line.labels
    if line.dated or labels.name is not None or labels.dtype.kind not in "iu":
        return False
    return not _FIRST_YEAR < labels.min() <= labels.max() < _LAST_YEAR
