"""The schedule that some labels follow.

A schedule is a turn that repeats, with the same phases in each: a fixed step has one phase,
and a working week five. Each kind of turn is tried, and the schedule that describes the
labels most briefly is taken (the principle of minimum description length). So a weekday
counts as closed only if its absence is too regular for chance.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._common import Flags, Integers
from .dates import DAY, HOUR, WEEK, Dates

#: Gives the tick of each of some slots, turns or months.
Ticks: TypeAlias = Callable[[Integers], Integers]

#: Convention. Among 10 labels or more, a fifth may lie off the schedule. A phase is part of
#: a pattern if it occurs a fifth as often as the commonest.
FEWEST_LABELS = 10
_RARE = 0.2
#: Convention. A pattern must be 100 times as likely as a fixed step with chance gaps.
_EVIDENCE = math.log(100)
#: Convention. Most of its phases must have occurred 3 times, or in 2 years.
_FEWEST_TURNS = 3
_FEWEST_YEARS = 2
#: Convention. A year has at most 100 phases. With more, a closed season is a gap.
_MOST_IN_YEAR = 100
#: Convention. Dates at least 20 days apart may stand for months.
_MONTHLY = 20 * DAY
#: Convention. Steps that vary by 5%, as a drifting float's do, count as one.
_JITTER = 0.05
#: Monday to Friday, in a week that starts on Thursday, as 1970 did.
_WORKING_DAYS = np.array([0, 1, 4, 5, 6])


@dataclass(frozen=True, eq=False)
class Schedule:
    """Numbered slots in time, and the slot of each of some increasing labels.

    Attributes:
        slots: The slot that is nearest to each label.
        is_off: Flags the labels that miss it.
        ticks_of: Gives the ticks of any slots.
        cost: The length of the schedule's own description, in nats.
        shifts: What each label adds to its slot's tick, such as its time of day.
        is_elapsed: Whether the ticks are elapsed time, and not the local clock's.
        is_monthly: Whether the slots are months.
    """

    slots: Integers
    is_off: Flags
    ticks_of: Ticks
    cost: float = 0.0
    shifts: Integers | int = 0
    is_elapsed: bool = False
    is_monthly: bool = False

    def shifted_ticks(self, slots: Integers) -> Integers:
        """Return the ticks of some slots, each shifted as the label before it is."""
        before = np.searchsorted(self.slots, slots, side="right") - 1
        shifts = np.broadcast_to(self.shifts, len(self.slots))
        return np.asarray(self.ticks_of(slots) + shifts[before])

    def length(self, is_time: bool) -> float:
        """Return how long the labels' description is, or infinity if they do not fit."""
        n_off = int(self.is_off.sum())
        n = len(self.slots)
        steps = np.diff(self.slots[~self.is_off])
        if n_off > _RARE * n * (n >= FEWEST_LABELS) or (steps <= 0).any():
            return math.inf
        n_slots = int(steps.sum()) + 1
        # A pattern has phases to spare, so it is not enough to fill half of its slots.
        is_pattern = self.cost >= _EVIDENCE
        is_dense = n_slots <= 2 * (n - n_off) and not is_pattern
        is_steady = (is_time or is_pattern) and 2 * np.sum(steps == 1) > len(steps)
        if not (is_dense or is_steady):
            return math.inf
        return self.cost + _log_choose(n_slots, n - n_off) + n_off * math.log(10 * n_slots)


def schedule_of_counts(counts: Integers, is_time: bool) -> Schedule | None:
    """Find the schedule of increasing whole numbers. Plain ones may number days."""
    weekly = [] if is_time else _patterns(counts, 7)
    return _shortest([*_fixed_steps(counts), *weekly], is_time)


def schedule_of_dates(dates: Dates, order: Integers) -> Schedule | None:
    """Find the schedule of dates, of which ``order`` picks distinct ones in time order."""
    return _shortest(_candidates(dates, order), True)


def _candidates(dates: Dates, order: Integers) -> Iterator[Schedule]:
    """Yield the schedules to try. Of two that fit equally well, the earlier is taken."""
    ticks = dates.ticks[order]
    elapsed = dates.elapsed[order]
    # Local midnights that are stamped in UTC move by an hour when the clocks change.
    is_near_midnight = ((ticks + HOUR) % DAY <= 2 * HOUR).all()
    days = (ticks + HOUR * is_near_midnight) // DAY * DAY
    if np.diff(days).all():
        time_of_day = commonest(ticks - days)
        for one in chain(_monthly(days, dates), _fixed_steps(days), _cyclic(days, dates)):
            yield replace(one, shifts=time_of_day)
    else:
        yield from (replace(one, is_elapsed=True) for one in _fixed_steps(elapsed))
        yield from _cyclic(ticks, dates)
        if (shifts := _clock_changes(ticks)).any():
            yield from (
                replace(one, shifts=shifts) for one in _cyclic(ticks - shifts, dates)
            )
    yield from _drifting(elapsed)


def commonest(values: Any) -> Any:
    """Return the value that occurs most often, or the least of several such."""
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[counts.argmax()]


def _shortest(candidates: Iterable[Schedule], is_time: bool) -> Schedule | None:
    best = None
    least = math.inf
    for schedule in candidates:
        if (length := schedule.length(is_time)) < least:
            best, least = schedule, length
        if least <= 0:  # Nothing can be shorter.
            break
    return best


def _repeating(
    ticks: Integers, turns: Integers, start_of: Ticks, phases: Integers, cost: float = 0.0
) -> Schedule:
    """Return the schedule with these phases in every turn. ``turns`` has each label's."""

    def ticks_of(slots: Integers) -> Integers:
        return start_of(slots // len(phases)) + phases[slots % len(phases)]

    after = turns * len(phases) + np.searchsorted(phases, ticks - start_of(turns))
    slots = after - (ticks_of(after) - ticks > ticks - ticks_of(after - 1))
    return Schedule(slots, ticks_of(slots) != ticks, ticks_of, cost)


def _fixed_steps(ticks: Integers) -> Iterator[Schedule]:
    """Try the commonest step, and the longest one that misses no label."""
    steps = np.diff(ticks) if len(ticks) > 1 else np.ones(1, dtype=np.intp)
    for step in dict.fromkeys([commonest(steps), np.gcd.reduce(steps)]):
        phases = np.array([commonest(ticks % step)])
        yield _repeating(ticks, ticks // step, partial(np.multiply, step), phases)


def _usual_phases(
    offsets: Integers, turn: int, fewest: int = _FEWEST_TURNS
) -> tuple[Integers, float]:
    """Return the offsets within a turn that make a pattern, and what listing them costs."""
    distinct, counts = np.unique(offsets, return_counts=True)
    is_usual = counts >= _RARE * counts.max()
    phases = distinct[is_usual]
    if np.median(counts[is_usual]) < fewest:
        return phases, math.inf
    n_possible = turn // np.gcd.reduce(np.append(np.diff(phases), turn))
    return phases, _EVIDENCE * (len(phases) > 1) + _log_choose(n_possible, len(phases))


def _patterns(ticks: Integers, turn: int) -> Iterator[Schedule]:
    """Try the phases that are usual in a turn of fixed length."""
    phases, cost = _usual_phases(ticks % turn, turn)
    if len(phases) > 1:
        yield _repeating(ticks, ticks // turn, partial(np.multiply, turn), phases, cost)


def _cyclic(ticks: Integers, dates: Dates) -> Iterator[Schedule]:
    """Try patterns in the day, the week and the year."""
    yield from _patterns(ticks, DAY)
    # The working week is so common that it needs no evidence.
    times, cost = _usual_phases(ticks % DAY, DAY)
    working = np.add.outer(DAY * _WORKING_DAYS, times).ravel()
    yield _repeating(ticks, ticks // WEEK, partial(np.multiply, WEEK), working, cost)
    yield from _patterns(ticks, WEEK)
    if np.ptp(ticks) < dates.year:
        return
    # Days of the year count from 1 January. Days of the month keep their distance from the
    # last day of February, whether or not that is a leap day.
    for month, lead in (0, 0), (2, DAY):

        def start_of(years: Integers, month: int = month, lead: int = lead) -> Integers:
            return dates.month_starts(12 * years + month) - lead

        years = (dates.months(ticks + lead) - month) // 12
        phases, cost = _usual_phases(ticks - start_of(years), 366 * DAY, _FEWEST_YEARS)
        if 1 < len(phases) <= _MOST_IN_YEAR:
            yield _repeating(ticks, years, start_of, phases, cost)


def _monthly(days: Integers, dates: Dates) -> Iterator[Schedule]:
    """Try schedules of months, whatever the day within them."""
    if (np.diff(days) < _MONTHLY).any():
        return
    months = dates.months(days)
    rule = max(_days_in_months(days, months, dates), key=lambda f: sum(f(months) == days))
    # A step of four weeks, say, comes first if no rule gives all of these days.
    cost = float((rule(months) != days).any())
    for one in (*_fixed_steps(months), *_patterns(months, 12)):
        ticks_of = partial(_composed, rule, one.ticks_of)
        yield replace(one, ticks_of=ticks_of, cost=one.cost + cost, is_monthly=True)


def _days_in_months(days: Integers, months: Integers, dates: Dates) -> Iterator[Ticks]:
    """Yield the rules that may have taken these months to these days."""
    start = dates.month_starts
    offsets = days - start(months)
    yield lambda months: start(months + 1) - DAY
    usual = commonest(offsets)
    yield lambda months: np.minimum(start(months) + usual, start(months + 1) - DAY)
    if dates.origin is not None or not np.ptp(offsets):
        return
    weekday = int(commonest((days // DAY + 3) % 7))
    week = min(int(commonest(offsets // WEEK)), 3)
    for offset in (
        pd.offsets.BMonthEnd(),
        pd.offsets.BMonthBegin(),
        pd.offsets.LastWeekOfMonth(weekday=weekday),
        pd.offsets.WeekOfMonth(week=week, weekday=weekday),
    ):
        yield partial(_composed, partial(_rolled_forward, offset), start)


def _rolled_forward(offset: pd.DateOffset, ticks: Integers) -> Integers:
    stamps = pd.DatetimeIndex(ticks.astype("datetime64[us]"))
    return np.asarray(pd.DatetimeIndex(map(offset.rollforward, stamps)).as_unit("us").asi8)


def _composed(outer: Ticks, inner: Ticks, slots: Integers) -> Integers:
    return outer(inner(slots))


def _drifting(ticks: Integers) -> Iterator[Schedule]:
    """Try a step that is only roughly constant, so that the labels leave any fixed grid."""
    steps = np.diff(ticks)
    if not len(steps):
        return
    counts = np.maximum(np.rint(steps / np.quantile(steps, 0.5, method="lower")), 1)
    step = steps[counts == 1].mean()
    if (np.abs(steps / step - counts) > _JITTER * np.sqrt(counts)).any():
        return
    slots = np.append(0, counts.cumsum()).astype(np.intp)

    def ticks_of(wanted: Integers) -> Integers:
        before = np.searchsorted(slots, wanted, side="right") - 1
        seconds = np.rint((wanted - slots[before]) * step / 10**6).astype(np.intp)
        return np.asarray(ticks[before] + 10**6 * seconds)

    yield Schedule(slots, np.zeros(len(slots), bool), ticks_of, _EVIDENCE, is_elapsed=True)


def _clock_changes(ticks: Integers) -> Integers:
    """Return the hour by which opening times in UTC move when the clocks change."""
    days, times = np.divmod(ticks, DAY)
    daily = pd.Series(times).groupby(days)
    opens, closes = (ends - commonest(ends) for ends in (daily.min(), daily.max()))
    moved_together = (opens == closes) & opens.abs().isin([0, HOUR])
    # Any other day, such as a half day, takes the shift of the day before.
    shifts = opens.where(moved_together).ffill().bfill().fillna(0)
    return np.asarray(shifts[days].to_numpy(int))


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(max(n - k, 0) + 1)
