"""Dates as whole microseconds, in the ordinary calendar or in that of a climate model."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common import Integers
from .text import dates_in_digits, dates_in_text, local_times, timestamp

HOUR = 3_600_000_000
DAY = 24 * HOUR
WEEK = 7 * DAY
_MICROSECOND = datetime.timedelta(microseconds=1)
#: The Gregorian calendar repeats after so many years.
_CYCLE_YEARS = 400


@dataclass(frozen=True, eq=False)
class Dates:
    """Some dates or times. Ticks and months are counted from the start of 1970.

    Attributes:
        ticks: What the local clock showed, in microseconds.
        clock: The same as pandas' dates. A model's 30 February is squeezed into its month.
        instants: The same with their zone, if they have one.
        origin: For ``cftime`` dates, the start of 1970 in their calendar.
    """

    ticks: Integers
    clock: pd.DatetimeIndex
    instants: pd.DatetimeIndex | None = None
    origin: Any = None

    @classmethod
    def of(cls, labels: pd.Index) -> Dates | None:
        """Read labels, none of them null, or return None unless all are surely dates."""
        if not len(labels):
            return None
        if all(type(label).__module__.startswith("cftime") for label in labels):
            return cls._of_model(labels)
        if labels.dtype.kind in "iuf":
            spelled = None if (labels % 1).any() else dates_in_digits(labels.to_numpy(int))
            return spelled and cls.at_clock(spelled[0])
        if (clock := local_times(labels)) is None:
            clock = dates_in_text(labels)
            return None if clock is None else cls.at_clock(clock)
        if isinstance(labels, pd.PeriodIndex) or timestamp(labels[-1]).tz is None:
            return cls.at_clock(clock)
        if not isinstance(labels, pd.DatetimeIndex):  # Text gives offsets, but no zone.
            stamps = list(map(timestamp, labels))
            labels = pd.to_datetime(stamps, utc=True).tz_convert(stamps[-1].tz)
        return cls.at_clock(clock, labels)

    @classmethod
    def at_clock(
        cls, clock: pd.DatetimeIndex, instants: pd.DatetimeIndex | None = None
    ) -> Dates:
        """Take pandas' dates."""
        return cls(clock.as_unit("us").asi8, clock, instants)

    @classmethod
    def _of_model(cls, labels: pd.Index) -> Dates:
        midnight = {"hour": 0, "minute": 0, "second": 0, "microsecond": 0}
        origin = labels[0].replace(year=1970, month=1, day=1, **midnight)
        ticks = np.array([(label - origin) // _MICROSECOND for label in labels])
        own = cls(ticks, pd.DatetimeIndex([]), origin=origin)
        months = own.months(ticks)
        start, end = own.month_starts(np.array([months, months + 1]))
        real_start, real_end = _real_month_starts(np.array([months, months + 1]))
        squeeze = np.minimum((real_end - real_start) / (end - start), 1)
        real = real_start + ((ticks - start) * squeeze).astype(np.intp)
        return cls(ticks, pd.DatetimeIndex(real.astype("datetime64[us]")), origin=origin)

    @property
    def elapsed(self) -> Integers:
        """Ticks that never jump when the clocks change."""
        return self.ticks if self.instants is None else self.instants.as_unit("us").asi8

    @property
    def year(self) -> float:
        """The mean length of a year, in ticks."""
        return float(self.month_starts(np.array([12 * _CYCLE_YEARS]))[0] / _CYCLE_YEARS)

    def month_starts(self, months: Integers) -> Integers:
        """Return the tick at which each of some months begins."""
        if self.origin is None:
            return _real_month_starts(months)
        distinct, places = np.unique(months, return_inverse=True)
        starts = [
            self.origin.replace(year=1970 + month // 12, month=1 + month % 12) - self.origin
            for month in distinct.tolist()
        ]
        ticks = np.array([start // _MICROSECOND for start in starts], dtype=np.intp)
        return ticks[places].reshape(months.shape)

    def months(self, ticks: Integers) -> Integers:
        """Return the month of each of some ticks."""
        guesses = np.floor(ticks / self.year * 12).astype(np.intp)
        is_early = ticks < self.month_starts(guesses)
        is_late = ticks >= self.month_starts(guesses + 1)
        return np.asarray(guesses - is_early + is_late)

    def at(self, ticks: Integers, *, elapsed: bool = False) -> list[Any]:
        """Return dates like these, at other ticks of the local clock or of elapsed time."""
        if self.origin is not None:
            return [self.origin + tick * _MICROSECOND for tick in ticks.tolist()]
        stamps = pd.DatetimeIndex(ticks.astype("datetime64[us]"))
        if self.instants is None:
            return list(stamps)
        if elapsed:
            return list(stamps.tz_localize("UTC").tz_convert(self.instants.tz))
        if isinstance(self.instants.tz, datetime.timezone):
            # Text has no zone, so each date gets the offset of the label before it.
            order = np.argsort(self.ticks)
            before = np.maximum(np.searchsorted(self.ticks[order], ticks) - 1, 0)
            offsets = (self.ticks - self.elapsed)[order[before]].tolist()
            zones = [datetime.timezone(offset * _MICROSECOND) for offset in offsets]
            return list(map(pd.Timestamp.tz_localize, stamps, zones))
        earlier = np.ones(len(stamps), dtype=bool)  # Of an hour that repeats.
        return list(stamps.tz_localize(self.instants.tz, earlier, "shift_forward"))


def _real_month_starts(months: Integers) -> Integers:
    return months.astype("datetime64[M]").astype("datetime64[us]").astype(np.intp)
