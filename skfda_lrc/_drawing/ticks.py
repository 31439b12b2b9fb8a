"""Ticks at round dates or numbers, on an axis that counts curves.

The axis keeps the positions 0, 1, 2 and so on, so working days leave no gap for a weekend.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import dates, ticker

from .._calendar.periods import Periods
from .._common import Floats
from .labels import AS_TYPED, period_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: About how many characters fit along an axis, and how many dates.
_TICK_CHARACTERS = 48
_FEWEST_DATES = 3
_MOST_DATES = 7
_SECONDS_A_DAY = 86_400
#: A tick is dropped if the next one follows within this share of the usual step.
_CROWDED = 0.6


def label_positions(axis: Axes, labels: Sequence[object]) -> None:
    """Mark the horizontal axis by the curves' labels, if they have any."""
    if all(label is None or label == k for k, label in enumerate(labels)):
        axis.set_xlabel("curve")
    elif (days := as_days(labels)) is not None:
        locator = _DateLocator(days)
        axis.xaxis.set_major_locator(locator)
        axis.xaxis.set_major_formatter(_DateFormatter(locator))
    else:
        places = _round_numbers(labels) or _evenly_spaced(labels)
        axis.set_xticks(places, [period_title(labels[k]) for k in places], **AS_TYPED)


def as_days(labels: Sequence[object]) -> Floats | None:
    """Return Matplotlib's numbers for rising dates, by their own clock; or else None."""
    calendar = Periods.of(labels).calendar
    if calendar is None or calendar.dates is None:
        return None
    if calendar.spans is not None and calendar.spans.freqstr[0] in "QY":
        return None  # Quarters and years have better names than their first days.
    days = np.asarray(dates.date2num(calendar.dates.clock.to_numpy()))  # type: ignore[no-untyped-call]
    return days if days[-1] > days[0] and (np.diff(days) >= 0).all() else None


class _DateLocator(dates.AutoDateLocator):
    """Puts Matplotlib's choice of dates at their positions."""

    def __init__(self, days: Floats) -> None:
        super().__init__("UTC", _FEWEST_DATES, _MOST_DATES)  # type: ignore[no-untyped-call]
        self.days = days
        self.positions = np.arange(len(days))

    def __call__(self) -> Any:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        first, last = self.days_at([low, high])
        whole = self.positions[(low <= self.positions) & (self.positions <= high)]
        if len(whole) <= _FEWEST_DATES or first == last:
            return whole
        days = np.asarray(self.tick_values(*dates.num2date([first, last], "UTC")))  # type: ignore[no-untyped-call]
        places = np.interp(
            days[(first <= days) & (days <= last)], self.days, self.positions
        )
        gaps = np.diff(places)
        if len(gaps):  # The 31st may lie just before the 1st.
            places = places[np.append(gaps > _CROWDED * np.median(gaps), True)]
        # Ticks between the curves of a short series would name hours that no curve has.
        return whole if len(places) >= len(whole) else places

    def nonsingular(self, vmin: float, vmax: float) -> Any:
        return ticker.Locator.nonsingular(self, vmin, vmax)

    def days_at(self, places: Any) -> Floats:
        """Return the dates at some positions, to the second."""
        days = np.interp(places, self.positions, self.days)
        return np.asarray(np.round(days * _SECONDS_A_DAY) / _SECONDS_A_DAY)


class _DateFormatter(dates.ConciseDateFormatter):
    """Names positions by their dates."""

    def __init__(self, locator: _DateLocator) -> None:
        # Matplotlib's bare day of the month could be taken for an hour or an age.
        formats = ["%Y", "%b", "%b %d", "%H:%M", "%H:%M", "%S"]
        offsets = ["", "%Y", "%Y", "%Y-%m-%d", "%Y-%m-%d", "%Y-%m-%d %H:%M"]
        firsts = ["", "%Y", "%b %d", "%b %d", "%H:%M", "%H:%M"]
        super().__init__(locator, "UTC", formats, offsets, firsts)  # type: ignore[no-untyped-call]
        self.days_at = locator.days_at

    def __call__(self, x: float, pos: int | None = None) -> Any:
        return period_title(dates.num2date(self.days_at(x), "UTC").replace(tzinfo=None))  # type: ignore[no-untyped-call]

    def format_ticks(self, values: Any) -> Any:
        return super().format_ticks(self.days_at(values)) if len(values) else []  # type: ignore[no-untyped-call]

    def format_data_short(self, value: float) -> Any:
        return self(value)


def _round_numbers(labels: Sequence[object]) -> list[int]:
    """Return the positions of round labels, such as decades, if there are a few."""
    if not all(str(label).isdecimal() for label in labels):
        return []
    numbers = np.array([float(str(label)) for label in labels])
    count = _TICK_CHARACTERS // (len(str(labels[-1])) + 3)
    locator = ticker.MaxNLocator(count, steps=[1, 2, 5, 10], integer=True)
    places = np.flatnonzero(np.isin(numbers, locator.tick_values(*numbers[[0, -1]])))
    return places.tolist() if 1 < len(places) <= count + 1 else []


def _evenly_spaced(labels: Sequence[object]) -> list[int]:
    width = max(len(period_title(labels[k])) for k in (0, -1)) + 2
    n_ticks = max(_TICK_CHARACTERS // width, 2)
    return list(range(0, len(labels), math.ceil(len(labels) / n_ticks)))
