"""The periods of a series: the one reading of its labels that every function uses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from .._common import ITEMS_LISTED, Flags, Integers, is_whole, list_items, warn
from .._drawing.labels import period_label
from ..exceptions import LabelWarning
from .cycles import cycle_positions, is_scheduled, warn_of_closed_periods
from .matching import is_same_period, match_rows
from .tables.labels import timeline
from .tables.rows import Arrangement, counts_rows
from .tables.timeline import Timeline
from .tables.times import Times

#: Convention. The step of the periods to come is read from the last 30 labels.
_RECENT = 30
#: Convention. A schedule's unit is a minute or more, and its usual step at most 4 units.
_MOST_UNITS = 4
_WEEK = pd.Timedelta(days=7)
_MINUTE = pd.Timedelta(minutes=1)


@dataclass(frozen=True, eq=False)
class Periods:
    """A place in time for each curve, empty ones included.

    Attributes:
        count: How many there are.
        labels: The label of each, or None if the curves have none.
        are_row_numbers: Whether those are pandas' own row numbers, which name nothing.
        skipped: Flags the empty curves that stand for periods which the labels skip.
    """

    count: int
    labels: Sequence[Any] | None = None
    are_row_numbers: bool = False
    skipped: Flags | None = None

    @classmethod
    def of(cls, labels: Sequence[Any], skipped: Flags | None = None) -> Periods:
        """Take the names of some curves, which scikit-fda fills with None by default."""
        is_named = any(label is not None for label in labels)
        if not is_named:
            return cls(len(labels), None, False, skipped)
        counts = is_whole(labels[0]) and list(labels) == list(range(len(labels)))
        return cls(len(labels), labels, counts, skipped)

    @classmethod
    def of_table(cls, index: pd.Index, placed: Arrangement) -> Periods:
        """Take the labels of a table's rows, as they were arranged."""
        return cls(len(placed.labels), placed.labels, counts_rows(index), placed.skipped)

    def __len__(self) -> int:
        return self.count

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
    def times(self) -> Times | None:
        """What the labels say of time, unless they are absent or only count rows."""
        if self.labels is None or self.are_row_numbers or not self.count:
            return None
        index = pd.Index(list(self.labels), tupleize_cols=False)
        return None if index.hasnans else Times.of(index)

    def cycle_positions(self, lengths: Sequence[float]) -> Integers:
        """Return each period's place in the calendar, for cycles of these lengths.

        Dropped holidays thus keep a week in phase. Without dates these are 0, 1, 2, ...
        """
        if not lengths or self.times is None:
            return np.arange(self.count)
        if self.times.clock is None:
            return self._numbered_in_years()
        if self.skipped is not None and self.skipped.any():
            warn_of_closed_periods(self.times.clock, self.skipped, lengths)
        instants = self.times.instants
        if instants is not None and (instants[1:] - instants[:-1]).nunique() == 1:
            return np.arange(self.count)  # None is dropped, though the clocks may change.
        return cycle_positions(self.times.clock, lengths)

    def _numbered_in_years(self) -> Integers:
        """Return the places of months or weeks such as 201001, or else 0, 1, 2, ..."""
        line = timeline(pd.Index(self.names(), tupleize_cols=False))
        if line is None or not line.dated:
            return np.arange(self.count)
        steps = np.diff(line.ticks)
        step = np.gcd.reduce(steps) or 1
        if (steps <= 0).any() or np.mean(steps == step) <= 0.5:
            return np.arange(self.count)
        return np.asarray((line.ticks - line.ticks[0]) // step)

    def rows_in(self, index: pd.Index, needed: Flags) -> Integers:
        """Return the row of the covariates' index that has each period's label, or -1.

        It is an error if a needed period has none, or any has several.
        """
        assert self.times is not None
        theirs = Times.of(index)
        rows = match_rows(self.times, theirs) if len(index) else np.full(self.count, -1)
        lacking = np.flatnonzero(needed & (rows < 0))
        if len(lacking):
            shown = list(map(period_label, self.labels_at(lacking)))
            ends = " to ".join(map(period_label, [*index[:1], *index[-1:]]))
            raise ValueError(
                f"The covariates have no row for {list_items(shown)}; their labels run "
                f"from {ends or 'nowhere'}. Add those rows, or correct the labels. To pair "
                "the rows by position, pass covariates.reset_index(drop=True)."
            )
        return rows

    def is_other_than(self, other: Periods) -> bool:
        """Tell whether two single periods are known to differ. A name tells nothing."""
        ours = self.times
        theirs = other.times
        if ours is None or theirs is None:
            return False
        if ours.clock is None and not ours.are_numbers:
            return False
        return not is_same_period(theirs, ours)

    def following(self, count: int) -> Periods:
        """Go on with dates or whole numbers at their usual step, or without labels."""
        recent = self.names(slice(-_RECENT, None))
        if not recent or any(label is None for label in recent):
            return Periods(count)
        line = timeline(pd.Index(recent, tupleize_cols=False), weekends=False)
        if line is None or line.name_of is None:
            return Periods(count)
        steps = np.diff(line.ticks)
        if (steps < 0).all():
            warn(
                f"The labels run backwards, from {recent[0]} to {recent[-1]}, so this "
                "forecasts the past. Put the oldest curve first: X[::-1].",
                LabelWarning,
            )
        if not (steps > 0).all():
            return Periods(count)
        if np.ptp(steps) and (scheduled := self._scheduled_after(line, count)):
            return Periods(count, scheduled)
        step = int(np.quantile(steps, 0.5, method="lower"))
        ticks = int(line.ticks[-1]) + step * np.arange(1, count + 1)
        return Periods(count, list(map(line.name_of, ticks.tolist())))

    def _scheduled_after(self, line: Timeline, count: int) -> list[Any] | None:
        """Go on past closed days and hours. Return None if the dates show none."""
        if self.times is None or self.times.clock is None or line.name_of is None:
            return None
        past = self.times.clock
        steps = np.diff(line.ticks)
        step = int(np.gcd.reduce(steps))
        duration = (past[-1] - past[-len(line.ticks)]) * (step / steps.sum())
        if np.median(steps) > _MOST_UNITS * step or duration < _MINUTE:
            return None
        batch = max(count, int(_WEEK / duration) + 1)  # It spans a week or more.
        labels: list[Any] = []
        last = int(line.ticks[-1])
        has_closures = False
        while len(labels) < count:
            ticks = range(last + step, last + step * (batch + 1), step)
            names = list(map(line.name_of, ticks))
            future = Times.of(pd.Index(names, tupleize_cols=False)).clock
            if future is None:
                return None
            kept = is_scheduled(past, future)
            if not kept.any():
                return None
            labels.extend(compress(names, kept))
            last = ticks[-1]
            has_closures = has_closures or not kept.all()
        return labels[:count] if has_closures else None
