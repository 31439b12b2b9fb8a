"""The periods of a series: where its curves stand in time, and what they are called."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._common import ITEMS_LISTED, Flags, Floats, Integers, is_whole, list_items, warn
from ..exceptions import LabelWarning
from .cycles import Counting, count_cycles, positions_in_cycles
from .labels import Calendar
from .words import period_label


@dataclass(frozen=True, eq=False)
class Periods:
    """A place in time for each curve, empty ones included.

    Attributes:
        count: How many there are.
        labels: The label of each, or None if the curves have none.
        are_row_numbers: Whether those are pandas' own row numbers, which name nothing.
        freq: The offset from each label to the next, if a table's index states one.
        places: The place of each curve as it was given, or -1 for an empty row without a
            label. It is None if the curves stay as they stand.
        skipped: Flags the empty curves that stand for periods which the labels skip.
        sorting_code: The pandas line that puts a table in time order.
        dimension: The name of time in the user's table or array.
        drop_gaps_code: The line that drops the empty curves from what the user passed.
    """

    count: int
    labels: Sequence[Any] | None = None
    are_row_numbers: bool = False
    freq: pd.DateOffset | None = None
    places: Integers | None = None
    skipped: Flags | None = None
    sorting_code: str = "frame"
    drop_gaps_code: str = "X[~np.isnan(X).all(axis=1)]"
    dimension: Any = None

    @classmethod
    def of(cls, labels: Sequence[Any]) -> Periods:
        """Take the names of some curves, which scikit-fda fills with None by default."""
        if all(label is None for label in labels):
            return cls(len(labels))
        counts = is_whole(labels[0]) and list(labels) == list(range(len(labels)))
        return cls(len(labels), labels, counts)

    def __len__(self) -> int:
        return self.count

    def moved(self, places: Integers, labels: list[Any]) -> Periods:
        """Return other periods, in which the curves have these places."""
        skipped = np.ones(len(labels), dtype=bool)
        skipped[places[places >= 0]] = False if self.skipped is None else self.skipped
        return replace(
            self, count=len(labels), labels=labels, places=places, skipped=skipped
        )

    def in_time_order(self, rows: Floats) -> Floats:
        """Put the given curves' rows in their places, with NaN for skipped periods."""
        if self.places is None:
            return rows
        arranged = np.full((self.count + 1, *rows.shape[1:]), np.nan)
        arranged[self.places] = rows
        return arranged[:-1]  # The last row took those without a place.

    def as_given(self, rows: Floats) -> Floats:
        """Undo that: return the row of each curve as it was given."""
        if self.places is None:
            return rows
        given = rows[self.places]
        given[self.places < 0] = np.nan
        return given

    def changes(self) -> str | None:
        """Say why a table's rows were moved or added to, if they were, and the remedy."""
        if self.places is None:
            return None
        places = self.places[self.places >= 0]
        if n_added := self.count - len(places):
            return (
                f"Its labels skip {n_added} period(s), which need empty curves to keep the "
                f"lags. If those periods do not count, use {self.drop_gaps_code}."
            )
        if (np.diff(places) < 0).any():
            return f"Its rows are not oldest first. To sort them, use {self.sorting_code}."
        if len(places) < len(self.places):
            return "It has empty rows without a label. Use frame.dropna(how='all')."
        return None

    def names(self, part: slice = slice(None)) -> list[Any] | None:
        """Return some labels, as the ``sample_names`` of a result."""
        return None if self.labels is None else list(self.labels[part])

    def label(self, position: int) -> Any:
        """Return a period's label, or else its position."""
        label = None if self.labels is None else self.labels[position]
        if label is None:
            return position
        return str(label) if isinstance(label, np.str_) else label

    def labels_at(self, positions: Integers) -> list[Any]:
        """Return the ``label`` of each of some periods."""
        return list(map(self.label, positions.tolist()))

    def describe(self, position: int) -> str:
        """Write a position for a message, with its label if that says more."""
        label = self.label(position)
        if is_whole(label) and label == position:
            return str(position)
        return f"{position} ({period_label(label)})"

    def curves_have(self, faulty: Flags) -> str:
        """Start a sentence about some of the curves."""
        positions = np.flatnonzero(faulty).tolist()
        shown = [*map(self.describe, positions[:ITEMS_LISTED]), *positions[ITEMS_LISTED:]]
        if len(shown) == 1:
            return f"Curve {shown[0]} has"
        return f"Curves {list_items(shown)} have"

    @cached_property
    def index(self) -> pd.Index | None:
        """The labels, unless some are absent or they only count rows."""
        if self.labels is None or self.are_row_numbers or not self.count:
            return None
        index = pd.Index(list(self.labels), tupleize_cols=False)
        return None if index.hasnans else index

    @cached_property
    def calendar(self) -> Calendar | None:
        """What those labels say of time, if anything."""
        calendar = None if self.index is None else Calendar.of(self.index)
        return calendar and replace(calendar, freq=self.freq)

    def in_cycles(
        self, lengths: Sequence[float], present: Flags
    ) -> tuple[Counting, Integers]:
        """Return what cycles of these lengths count, and each period's position in them.

        Dropped holidays thus keep a week in phase. Without dates these are 0, 1, 2, ...
        """
        return count_cycles(self.calendar if lengths else None, lengths, present)

    def following(self, count: int) -> Periods:
        """Return the next periods. They have labels if these go on in a known way."""
        calendar = self.calendar
        if calendar is None or len(calendar.order) < max(self.count, 2):
            return Periods(count)
        steps = np.diff(calendar.ticks)
        if calendar.spell and (steps < 0).all():
            warn(
                f"The labels run backwards, from {self.label(0)} to {self.label(-1)}, so "
                "this forecasts the past. Put the oldest curve first: X[::-1].",
                LabelWarning,
            )
        return Periods(count, calendar.following(count) if (steps > 0).all() else None)

    def advances(self, coming: Periods, counting: Counting) -> Integers:
        """Return how far each coming period is past the last of these, in the cycles."""
        both = Periods.of([*(self.labels or []), *(coming.labels or [])])
        calendar = both.calendar if coming.labels and counting != "rows" else None
        counts = positions_in_cycles(calendar, self.count + coming.count)
        positions = counts.get(counting, counts["rows"])[-coming.count - 1 :]
        return np.asarray(positions[1:] - positions[0])
