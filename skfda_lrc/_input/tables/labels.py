"""Reading time from the labels of curves."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..._common import Integers, is_number
from .calendars import YEARS
from .dates import dates_in_digits, dates_in_text, local_times, timestamp
from .timeline import Timeline, commonest

_NUMERAL = re.compile(r"[-+]?\d+(\.0*)?")
_NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")
_PART_OF_YEAR = re.compile(r"(\d{4})\W?([A-Za-z])(\d\d?)")
_EPOCH = np.datetime64("1970-01-01")
_DAY = np.timedelta64(1, "D")
_MONTH = np.timedelta64(1, "M")
#: Convention. Dates at least this many days apart may stand for months.
_MONTHLY_STEP = 20
#: Convention. Local midnights stamped in UTC move by an hour when the clocks change. Stamps
#: this near to midnight, on both sides of it, stand for the nearest date.
_NEAR_MIDNIGHT = pd.Timedelta(hours=1)
#: Monday to Friday; and Sunday to Thursday, which they become in UTC east of Greenwich.
_WORKING_WEEKS = "1111100", "1111001"
_PERIOD = re.compile(r"\d{4}-\d\d|\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d")


def timeline(labels: pd.Index, *, weekends: bool = True) -> Timeline | None:
    """Read the time order from labels, or return None if it is not certain.

    Without ``weekends``, days that are all weekdays follow a five-day calendar.
    """
    if isinstance(labels, pd.CategoricalIndex):
        line = timeline(pd.Index(list(labels)), weekends=weekends)
        codes = labels.codes.astype(np.intp)
        agrees = line and np.array_equal(np.argsort(line.ticks), np.argsort(codes))
        if labels.ordered and not agrees:
            return Timeline(labels, codes, labels.categories.__getitem__, True)
        return line
    if isinstance(labels, pd.PeriodIndex):
        if labels.freqstr == "D":
            days = labels.to_timestamp()
            return _renamed(
                _dates(days, days, weekends), labels, lambda d: d.to_period("D")
            )
        return Timeline(
            labels, labels.asi8, lambda k: pd.Period(ordinal=k, freq=labels.freq), True
        )
    if (spans := periods_in_text(labels)) is not None:
        unit = spans.freq
        return Timeline(
            labels, spans.asi8, lambda k: str(pd.Period(ordinal=k, freq=unit)), True
        )
    if (clock := local_times(labels)) is not None:
        return _dates(labels, clock, weekends)
    if (clock := dates_in_text(labels)) is not None:
        return _dates(clock, clock, weekends)
    if isinstance(labels, pd.TimedeltaIndex):
        ticks = labels.as_unit("ns").asi8
        return Timeline(labels, ticks, pd.Timedelta, True)
    if pd.api.types.is_numeric_dtype(labels) or all(map(is_number, labels)):
        values = labels.to_numpy(dtype=float)
        if (values % 1 == 0).all():
            numbers = labels.to_numpy().astype(np.intp)
            return _whole_numbers(pd.Index(numbers), numbers, int, weekends)
        unit = np.diff(np.unique(values)).min(initial=np.inf)
        return Timeline(labels, np.rint((values - values.min()) / unit).astype(np.intp))
    return _numbered_text(labels, weekends)


def _dates(labels: pd.Index, clock: pd.DatetimeIndex, weekends: bool) -> Timeline:
    """Count in the coarsest unit that fits: months, days or elapsed time."""
    first = timestamp(labels[0])
    nearest = clock.round("D")
    offsets = clock - nearest
    straddles = -_NEAR_MIDNIGHT <= offsets.min() < pd.Timedelta(0) <= offsets.max()
    if straddles and offsets.max() <= _NEAR_MIDNIGHT and nearest.is_unique:
        clock = nearest
    days = clock.to_numpy().astype("datetime64[D]")
    time_of_day = commonest(clock.to_numpy() - days)

    def named(time: pd.Timestamp) -> Any:
        if isinstance(labels[0], str):
            return str(time).removesuffix(" 00:00:00")
        return time.date() if type(labels[0]) is datetime.date else time

    def on_day(day: np.datetime64) -> Any:
        time = pd.Timestamp(day + time_of_day)
        return named(time.tz_localize(first.tz, True, "shift_forward"))

    steps = np.diff(np.sort(days)).astype(int)
    if (steps == 0).any():
        # Several curves a day. The local clock can jump, so count elapsed time.
        instants = clock
        if first.tz is not None:
            instants = pd.to_datetime([timestamp(label) for label in labels], utc=True)
        ticks = (instants - instants[0]).as_unit("us").asi8
        return Timeline(labels, ticks, lambda k: named(first + pd.Timedelta(k, "us")), True)
    months = days.astype("datetime64[M]")
    if (steps >= _MONTHLY_STEP).all() and len(np.unique(months)) == len(months):
        day_in = _monthly_calendar(days)
        # Steps of whole weeks are monthly only in a calendar such as third Fridays.
        fits = (day_in(months) == days).all()
        are_weeks = np.gcd.reduce(steps) >= 7
        if not are_weeks or clock.day.nunique() == 1 or (fits and np.ptp(steps)):
            ticks = (months - months[0]).astype(np.intp)
            return Timeline(
                labels, ticks, lambda k: on_day(day_in(months[0] + k * _MONTH)), True
            )
    week = next((w for w in _WORKING_WEEKS if np.is_busday(days, w).all()), None)
    if week and not weekends and (steps == 1).any():
        start = days.min()
        ticks = np.busday_count(start, days, week)
        return Timeline(
            labels, ticks, lambda k: on_day(np.busday_offset(start, k, weekmask=week)), True
        )
    return Timeline(labels, days.astype(np.intp), lambda k: on_day(_EPOCH + k * _DAY), True)


def _monthly_calendar(days: Any) -> Callable[[Any], Any]:
    """Return the rule that takes most of these days' months to the days themselves."""
    months = days.astype("datetime64[M]")
    offsets = days - months
    weekday = commonest(pd.DatetimeIndex(days).day_of_week)
    usual = commonest(offsets)
    week = commonest(offsets.astype(int) // 7)
    mask = [int(day == weekday) for day in range(7)]

    def start(month: Any) -> Any:
        return month.astype("datetime64[D]")

    def end(month: Any) -> Any:
        return start(month + _MONTH)

    rules: list[Callable[[Any], Any]] = [
        lambda m: end(m) - _DAY,  # The last day.
        lambda m: np.minimum(start(m) + usual, end(m) - _DAY),  # A fixed day.
        lambda m: np.busday_offset(end(m), -1, "forward"),  # The last working day.
        lambda m: np.busday_offset(start(m), 0, "forward"),  # The first working day.
        lambda m: np.busday_offset(end(m), -1, "forward", mask),  # Say, the last Friday.
        lambda m: np.busday_offset(start(m), min(week, 3), "forward", mask),  # The third.
    ]
    return max(rules, key=lambda rule: np.sum(rule(months) == days))


def periods_in_text(labels: pd.Index) -> pd.PeriodIndex | None:
    """Read months and weeks as pandas writes them: 2020-01, and 2020-01-06/2020-01-12."""
    if not all(isinstance(label, str) and _PERIOD.fullmatch(label) for label in labels):
        return None
    ends = pd.to_datetime(labels.astype(str).str[-10:], format="ISO8601", errors="coerce")
    if ends.hasnans:  # Spans of years, such as 2019-20.
        return None
    unit = f"W-{ends[0].day_name()[:3].upper()}" if "/" in labels[0] else "M"
    periods = ends.to_period(unit)
    return periods if str(periods[0]) == labels[0] else None


def _numbered_text(labels: pd.Index, weekends: bool) -> Timeline | None:
    """Order text such as ``7``, ``d7`` or ``2020Q3`` by its numbers."""
    if not all(isinstance(label, str) for label in labels):
        return None
    text = [label.strip() for label in labels]
    if all(map(_NUMERAL.fullmatch, text)):
        numbers = np.array([int(t.split(".")[0]) for t in text])
        return _whole_numbers(labels, numbers, str, weekends)
    parts = [m.groups() for m in map(_NUMBERED.fullmatch, text) if m]
    if len(parts) == len(text) and len({(p[0], p[2]) for p in parts}) == 1:
        numbers = np.array([int(p[1]) for p in parts])
        # In t-3, t-2, t-1 the hyphen is a minus sign; in day-1, day-2 it is not.
        doubtful = parts[0][0].endswith("-") and (np.diff(numbers) < 0).all()
        return None if doubtful else Timeline(labels, numbers)
    parts = [m.groups() for m in map(_PART_OF_YEAR.fullmatch, text) if m]
    if len(parts) == len(text) and len({p[1] for p in parts}) == 1:
        years, counts = np.array([(int(p[0]), int(p[2])) for p in parts]).T
        joint = text[0][4:].rstrip("0123456789")
        unit = parts[0][1].upper()
        width = min(len(p[2]) for p in parts)
        return _parts_of_years(
            labels, years, counts, unit, lambda y, n: f"{y}{joint}{n:0{width}}"
        )
    return None


def _whole_numbers(
    labels: pd.Index, numbers: Integers, kind: type, weekends: bool
) -> Timeline | None:
    """Read whole numbers as counts, unless their digits spell dates."""

    def within(values: Integers, low: int, high: int) -> bool:
        return bool(((low <= values) & (values <= high)).all())

    if spelled := dates_in_digits(numbers):
        days, pattern = spelled
        line = _dates(days, days, weekends)
        return _renamed(line, labels, lambda day: kind(day.strftime(pattern)))
    years, counts = np.divmod(numbers, 100)
    has_months = within(years % 100, 1, 12) and np.ptp(years) > 0
    has_days = counts.min() == 1 and counts.max() in (30, 31)
    if has_months and has_days and within(numbers, 10**5, 10**6 - 1):
        return None  # 170417 may be a day of 2017, or a week of 1704.
    if within(years, *YEARS) and within(counts, 1, 53):
        unit = "M" if counts.max() <= 12 else "W"
        return _parts_of_years(labels, years, counts, unit, lambda y, n: kind(100 * y + n))
    pairs = np.array(np.divmod(numbers // 10**4, 100))
    if within(numbers % 10**4, *YEARS) and within(pairs, 1, 31):
        return None  # Day and month before the year, in either order.
    return Timeline(labels, numbers, kind)


def _renamed(line: Timeline, labels: pd.Index, spell: Callable[[Any], Any]) -> Timeline:
    name_of = line.name_of
    assert name_of is not None
    return Timeline(labels, line.ticks, lambda k: spell(name_of(k)), True)


def _parts_of_years(
    labels: pd.Index,
    years: Integers,
    counts: Integers,
    unit: str,
    name: Callable[[int, int], Any],
) -> Timeline | None:
    """Order numbered halves, quarters, months or weeks of years."""
    if counts.min() < 1:
        return None  # A week 0 is part of the last week of the year before.
    usual = {"H": 2, "Q": 4, "M": 12, "W": 52}.get(unit)
    # A year has a 53rd week only if a label says so, since calendars differ on it.
    lengths = np.full(np.ptp(years) + 1, usual or counts.max())
    np.maximum.at(lengths, years - years.min(), counts)
    starts = lengths.cumsum() - lengths

    def length_of(year: int) -> int:
        """Return how many parts a year has."""
        known = int(lengths[year - years.min()]) if year <= years.max() else usual or 1
        if unit == "W" and year >= years.max():
            # No label tells how these years end, so they follow the ISO calendar.
            return max(known, datetime.date(year, 12, 28).isocalendar().week)
        return known

    def name_of(tick: int) -> Any:
        years_before = int(np.searchsorted(starts, tick)) - 1
        year = int(years.min()) + years_before
        count = tick - int(starts[years_before])
        while count > length_of(year):
            count -= length_of(year)
            year += 1
        return name(year, count)

    ticks = starts[years - years.min()] + counts
    return Timeline(labels, ticks, name_of if usual else None, dated=True)
