"""Reading labels of any form as a calendar."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._common import Integers, is_number
from .dates import DAY, Dates
from .schedule import Schedule, schedule_of_counts, schedule_of_dates
from .text import dates_in_digits
from .words import YEARS, could_be_years

_NUMERAL = re.compile(r"[-+]?\d+(\.0*)?")
_NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")
_PART_OF_YEAR = re.compile(r"(\d{4})\W?([A-Za-z])(\d\d?)")
_PERIOD = re.compile(r"\d{4}-\d\d|\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d")
#: The months in a half year, a quarter and a month.
_MONTHS_IN = {"H": 6, "Q": 3, "M": 1}


@dataclass(frozen=True, eq=False)
class Calendar:
    """Where some labels lie in time.

    Attributes:
        labels: The labels. Those in text or floats may have become dates or integers.
        ticks: A whole number for each, which increases with time.
        spell: Writes a date, or else a tick, as these labels are written, if that is known.
        is_time: Whether the labels are times, and not plain numbers.
        dates: Their dates, if they have any.
        spans: The periods that they name, such as months, if they do.
        freq: The offset from each label to the next, if their index states one.
    """

    labels: pd.Index
    ticks: Integers
    spell: Callable[[Any], Any] | None = None
    is_time: bool = False
    dates: Dates | None = None
    spans: pd.PeriodIndex | None = None
    freq: pd.DateOffset | None = None

    @classmethod
    def of(cls, labels: pd.Index) -> Calendar | None:
        """Read labels, or return None if their order in time is not certain."""
        if not len(labels) or labels.hasnans:
            return None
        if isinstance(labels, pd.CategoricalIndex):
            return _of_categories(labels)
        if isinstance(labels, pd.PeriodIndex):
            return _of_spans(labels, labels, lambda span: span)
        if isinstance(labels, pd.TimedeltaIndex):
            return cls(labels, labels.as_unit("ns").asi8, pd.Timedelta, True)
        if pd.api.types.is_numeric_dtype(labels) or all(map(is_number, labels)):
            return _of_numbers(labels)
        if (spans := _spans_in_text(labels)) is not None:
            return _of_spans(labels, spans, str)
        if dates := Dates.of(labels):
            return _of_dates(labels, dates)
        return _of_numbered_text(labels)

    @property
    def are_years(self) -> bool:
        """Whether the labels are plain numbers that could be years."""
        return not self.is_time and self.spell is not None and could_be_years(self.ticks)

    @cached_property
    def order(self) -> Integers:
        """The places of the distinct labels, from the earliest to the latest."""
        return np.unique(self.ticks, return_index=True)[1]

    @cached_property
    def schedule(self) -> Schedule | None:
        """The schedule of the labels in that order, if they follow one."""
        if self.dates is None:
            return schedule_of_counts(self.ticks[self.order], self.is_time)
        return schedule_of_dates(self.dates, self.order)

    def labels_of(self, slots: Integers) -> list[Any]:
        """Return the labels of some slots of the schedule."""
        assert self.schedule is not None
        return self._spelled(self.schedule.shifted_ticks(slots), self.schedule.is_elapsed)

    def following(self, count: int) -> list[Any] | None:
        """Return the labels that come after the latest, if they can be written."""
        last = self.order[-1]
        if self.freq is not None:
            return self._following_by_freq(self.labels[last], count)
        if self.spell is None:
            return None
        ahead = np.arange(1, count + 1)
        if self.schedule is not None:
            return self.labels_of(self.schedule.slots[-1] + ahead)
        ticks = self.ticks if self.dates is None else self.dates.ticks
        step = np.quantile(np.diff(ticks[self.order]), 0.5, method="lower")
        return self._spelled(ticks[last] + step * ahead, False)

    def _following_by_freq(self, last: pd.Timestamp, count: int) -> list[Any]:
        assert self.dates is not None
        if isinstance(self.freq, pd.offsets.Tick) and self.freq.nanos % (1000 * DAY):
            return list(pd.date_range(last, None, count + 1, self.freq)[1:])
        # Other offsets follow the local clock, which may skip or repeat an hour.
        clock = pd.date_range(last.tz_localize(None), None, count + 1, self.freq)[1:]
        return self.dates.at(clock.as_unit("us").asi8)

    def _spelled(self, ticks: Integers, elapsed: bool) -> list[Any]:
        assert self.spell is not None
        times = self.dates.at(ticks, elapsed=elapsed) if self.dates else ticks.tolist()
        return list(map(self.spell, times))


def _of_dates(labels: pd.Index, dates: Dates) -> Calendar:
    first = labels[0]
    if isinstance(first, str) and not re.match(r"\s*\d{4}[-/]\d", first):
        labels = dates.clock  # Other forms than ISO's would not read back in every slice.
        first = labels[0]

    def spell(time: Any) -> Any:
        if isinstance(first, str):
            return str(time).removesuffix(" 00:00:00")
        return time.date() if type(first) is datetime.date else time

    freq = labels.freq if isinstance(labels, pd.DatetimeIndex) else None
    if freq is not None and freq.n < 0:  # The index runs backwards.
        freq = -freq
    return Calendar(labels, dates.elapsed, spell, True, dates, freq=freq)


def _of_spans(
    labels: pd.Index, spans: pd.PeriodIndex, write: Callable[[pd.Period], Any]
) -> Calendar:
    def spell(time: pd.Timestamp) -> Any:
        return write(pd.Period(time, spans.freq))

    dates = Dates.at_clock(spans.to_timestamp())
    return Calendar(labels, dates.ticks, spell, True, dates, spans)


def _of_categories(labels: pd.CategoricalIndex) -> Calendar | None:
    """Read categories by their values, unless their own order says otherwise."""
    calendar = Calendar.of(pd.Index(list(labels)))
    codes = labels.codes.astype(np.intp)
    agrees = calendar and np.array_equal(np.argsort(calendar.ticks), np.argsort(codes))
    if labels.ordered and not agrees:
        return Calendar(labels, codes, labels.categories.__getitem__, True)
    return calendar


def _spans_in_text(labels: pd.Index) -> pd.PeriodIndex | None:
    """Read months and weeks as pandas writes them: 2020-01, and 2020-01-06/2020-01-12."""
    if not all(isinstance(label, str) and _PERIOD.fullmatch(label) for label in labels):
        return None
    ends = pd.to_datetime(labels.astype(str).str[-10:], format="ISO8601", errors="coerce")
    if ends.hasnans:  # Spans of years, such as 2019-20.
        return None
    unit = f"W-{ends[0].day_name()[:3].upper()}" if "/" in labels[0] else "M"
    periods = ends.to_period(unit)
    return periods if str(periods[0]) == labels[0] else None


def _of_numbers(labels: pd.Index) -> Calendar | None:
    values = labels.to_numpy(dtype=float)
    if (values % 1 == 0).all():
        numbers = labels.to_numpy().astype(np.intp)
        return _of_whole_numbers(pd.Index(numbers), numbers, int)
    unit = np.diff(np.unique(values)).min(initial=np.inf)
    return Calendar(labels, np.rint((values - values.min()) / unit).astype(np.intp))


def _of_numbered_text(labels: pd.Index) -> Calendar | None:
    """Order text such as ``7``, ``d7`` or ``2020Q3`` by its numbers."""
    if not all(isinstance(label, str) for label in labels):
        return None
    text = [label.strip() for label in labels]
    if all(map(_NUMERAL.fullmatch, text)):
        numbers = np.array([int(t.split(".")[0]) for t in text])
        return _of_whole_numbers(labels, numbers, str)
    parts = [m.groups() for m in map(_NUMBERED.fullmatch, text) if m]
    if len(parts) == len(text) and len({(p[0], p[2]) for p in parts}) == 1:
        numbers = np.array([int(p[1]) for p in parts])
        # In t-3, t-2, t-1 the hyphen is a minus sign; in day-1, day-2 it is not.
        doubtful = parts[0][0].endswith("-") and (np.diff(numbers) < 0).all()
        return None if doubtful else Calendar(labels, numbers)
    parts = [m.groups() for m in map(_PART_OF_YEAR.fullmatch, text) if m]
    if len(parts) == len(text) and len({p[1] for p in parts}) == 1:
        years, counts = np.array([(int(p[0]), int(p[2])) for p in parts]).T
        joint = text[0][4:].rstrip("0123456789")
        unit = parts[0][1].upper()
        width = min(len(p[2]) for p in parts)
        return _of_parts_of_years(
            labels, years, counts, unit, lambda y, n: f"{y}{joint}{n:0{width}}"
        )
    return None


def _of_whole_numbers(labels: pd.Index, numbers: Integers, kind: type) -> Calendar | None:
    """Read whole numbers as counts, unless their digits spell dates."""

    def within(values: Integers, low: int, high: int) -> bool:
        return bool(((low <= values) & (values <= high)).all())

    if spelled := dates_in_digits(numbers):
        clock, pattern = spelled
        dates = Dates.at_clock(clock)
        return Calendar(
            labels, dates.ticks, lambda t: kind(t.strftime(pattern)), True, dates
        )
    years, counts = np.divmod(numbers, 100)
    has_months = within(years % 100, 1, 12) and np.ptp(years) > 0
    has_days = counts.min() == 1 and counts.max() in (30, 31)
    if has_months and has_days and within(numbers, 10**5, 10**6 - 1):
        return None  # 170417 may be a day of 2017, or a week of 1704.
    if within(years, *YEARS) and within(counts, 1, 53):
        unit = "M" if counts.max() <= 12 else "W"
        return _of_parts_of_years(
            labels, years, counts, unit, lambda y, n: kind(100 * y + n)
        )
    pairs = np.array(np.divmod(numbers // 10**4, 100))
    if within(numbers % 10**4, *YEARS) and within(pairs, 1, 31):
        return None  # Day and month before the year, in either order.
    return Calendar(labels, numbers, kind)


def _of_parts_of_years(
    labels: pd.Index,
    years: Integers,
    counts: Integers,
    unit: str,
    name: Callable[[int, int], Any],
) -> Calendar | None:
    """Order numbered halves, quarters, months or weeks of years."""
    if counts.min() < 1:
        return None  # A week 0 is part of the last week of the year before.
    size = _MONTHS_IN.get(unit)
    if size and size * counts.max() <= 12:
        months = 12 * (years - 1970) + size * (counts - 1)
        clock = pd.DatetimeIndex(months.astype("datetime64[M]").astype("datetime64[us]"))
        spans = clock.to_period("Q" if unit == "Q" else "M")
        found = _of_spans(labels, spans, lambda p: name(p.year, (p.month - 1) // size + 1))
        return replace(found, spans=None) if unit == "H" else found
    # A year has a 53rd week only if a label says so, since calendars differ on it.
    lengths = np.full(np.ptp(years) + 1, 52 if unit == "W" else counts.max())
    np.maximum.at(lengths, years - years.min(), counts)
    starts = lengths.cumsum() - lengths

    def spell(tick: int) -> Any:
        years_before = int(np.searchsorted(starts, tick)) - 1
        year = int(years.min()) + years_before
        count = tick - int(starts[years_before])
        # No label tells how the last year ends, so from there the ISO calendar holds.
        length = max(int(lengths[years_before]), _iso_weeks(year) * (year == years.max()))
        while count > length:
            count -= length
            year += 1
            length = _iso_weeks(year)
        return name(year, count)

    ticks = starts[years - years.min()] + counts
    return Calendar(labels, ticks, spell if unit == "W" else None, True)


def _iso_weeks(year: int) -> int:
    return datetime.date(year, 12, 28).isocalendar().week
