"""Labels as pandas' own kinds of time, so that pandas can compare them."""

from __future__ import annotations

import re
from dataclasses import dataclass

import pandas as pd

from .calendars import could_be_years
from .dates import dates_in_digits, dates_in_text, local_times, timestamp
from .labels import periods_in_text

_QUARTER = re.compile(r"\d{4}Q[1-4]")


@dataclass(frozen=True, eq=False)
class Times:
    """What some labels are, whatever their type or format.

    Attributes:
        keys: Whole numbers if all labels spell them, and otherwise the labels as text.
        clock: What the local clock showed, if they are dates or times.
        instants: The same with their zone, if they have one.
        spans: The weeks, months, quarters or years that they name, if they do.
    """

    keys: pd.Index
    clock: pd.DatetimeIndex | None = None
    instants: pd.DatetimeIndex | None = None
    spans: pd.PeriodIndex | None = None

    @classmethod
    def of(cls, labels: pd.Index) -> Times:
        """Read labels, of which none is null."""
        if isinstance(labels, pd.DatetimeIndex):
            instants = None if labels.tz is None else labels
            return cls(labels, labels.tz_localize(None), instants)
        labels = pd.Index(list(labels), tupleize_cols=False)  # Categories and Arrow types.
        if isinstance(labels, pd.DatetimeIndex):
            return cls.of(labels)
        if not len(labels):
            return cls(labels)
        if (spans := _spans(labels)) is not None:
            are_days = spans.freqstr == "D"
            return cls(labels, spans.start_time, spans=None if are_days else spans)
        if (clock := local_times(labels)) is not None:
            if timestamp(labels[0]).tz is None:
                return cls(labels, clock)
            instants = pd.to_datetime(list(map(timestamp, labels)), utc=True)
            return cls(labels, clock, instants)
        if (clock := dates_in_text(labels)) is not None:
            return cls(labels, clock)
        numbers = pd.to_numeric(labels.astype(str), errors="coerce")
        if numbers.hasnans or (numbers % 1).any():
            return cls(labels.astype(str))
        numbers = numbers.astype(int)
        spelled = dates_in_digits(numbers.to_numpy())
        return cls(numbers, spelled[0] if spelled else None)

    @property
    def are_numbers(self) -> bool:
        """Whether the labels are whole numbers that spell no dates."""
        return self.clock is None and self.keys.dtype.kind == "i"

    @property
    def are_years(self) -> bool:
        """Whether those numbers could be years."""
        return self.are_numbers and could_be_years(self.keys.to_numpy())


def _spans(labels: pd.Index) -> pd.PeriodIndex | None:
    if isinstance(labels, pd.PeriodIndex):
        return labels
    if all(isinstance(label, str) and _QUARTER.fullmatch(label) for label in labels):
        return pd.PeriodIndex(list(map(str, labels)), freq="Q")
    return periods_in_text(labels)
