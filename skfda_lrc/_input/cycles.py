"""Where dated curves lie in a cycle, when some periods have been dropped.

The calendar of a series is the schedule that repeats in it: its months of the year, or its
days of the week and times of the day. A holiday is a period of that calendar, and so keeps
its place in the cycle. If no weekend has curves, weekends are not in the calendar.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._common import Flags, Integers, warn
from ..exceptions import LabelWarning
from .tables.calendars import YEAR
from .tables.timeline import commonest

_SECONDS_AN_HOUR = 3600
_SECONDS_A_DAY = 86_400
#: Convention. A schedule is carried into the future once it has repeated three times.
_TURNS = 3
#: Convention. Labels at least 28 days apart count months. Those at least 20 hours apart
#: count days.
_MONTHLY_DAYS = 28
_DAILY_HOURS = 20
#: Convention. A weekday, month or time is part of the schedule if it occurs a fifth as
#: often as the commonest. The labels follow the schedule if 95% of their steps do.
_SCHEDULED = 0.2
_ON_SCHEDULE = 0.95
#: Convention. A cycle within 2% of the curves in a year is meant to be the year.
_ABOUT_A_YEAR = 0.02
#: A week and a year in days, and in working days.
_WORKING_DAYS = {7: 5, 365: 261}


def cycle_positions(clock: pd.DatetimeIndex, lengths: Sequence[float]) -> Integers:
    """Return each curve's number in the calendar, or among the curves if there is none."""
    rows = np.arange(len(clock))
    seconds = clock.as_unit("s").asi8
    if len(clock) < 2 or (np.diff(seconds) < 0).any() or not np.ptp(np.diff(seconds)):
        return rows
    _warn_of_working_days(clock, lengths)
    slots = _slots(clock)
    steps = np.diff(slots)
    step = commonest(steps)
    if not _follow_schedule(steps, step):
        warn(
            "The curves' dates follow no schedule, so a cycle is counted in curves and not "
            "by the calendar, and a season would stay in them. Label the curves by their "
            "week or month, or remove the season with inference.LongRunRegression on sines "
            "and cosines of the day of the year. If the cycle does count curves, number "
            "them in place of dates.",
            LabelWarning,
        )
        return rows
    positions = np.rint((slots - slots[0]) / step).astype(np.intp)
    # A period such as 252 trading days counts the curves that a year has left.
    half_step = np.median(np.diff(seconds)) / 2
    year = round(YEAR) * _SECONDS_A_DAY - half_step  # So that the nearest curve is found.
    later = np.searchsorted(seconds, seconds + year)
    has_year = later < len(rows)
    if not has_year.any():
        return np.asarray(positions)
    curves_a_year = float(np.mean((later - rows)[has_year]))
    periods_a_year = float(np.mean(positions[later[has_year]] - positions[has_year]))
    counted_in_curves = []
    for length in lengths:
        tolerance = min(_ABOUT_A_YEAR * length, abs(length - periods_a_year))
        if abs(length - curves_a_year) < tolerance:
            counted_in_curves.append(length)
    if counted_in_curves and len(counted_in_curves) < len(lengths):
        warn(
            "The cycles follow the calendar, in which a year has about "
            f"{periods_a_year:.0f} periods, the dropped ones included. Use that in place "
            f"of {counted_in_curves[0]:g}.",
            LabelWarning,
        )
    return rows if len(counted_in_curves) == len(lengths) else positions


def _follow_schedule(steps: Integers, usual: int) -> bool:
    """Tell whether most steps are the usual one, and nearly all are multiples of it."""
    if not usual:
        return False
    is_regular = np.mean(steps == usual) > 0.5
    return bool(is_regular and np.mean(steps % usual == 0) >= _ON_SCHEDULE)


def _slots(clock: pd.DatetimeIndex) -> Integers:
    """Count the scheduled months, days or times up to each label."""
    seconds = clock.as_unit("s").asi8
    usual = np.median(np.diff(seconds)) / _SECONDS_A_DAY
    if usual >= _MONTHLY_DAYS:
        return _scheduled(clock.year.to_numpy(int), clock.month.to_numpy(int))
    days, times = np.divmod(seconds, _SECONDS_A_DAY)
    if 24 * usual < _DAILY_HOURS:
        open_days = _scheduled(*np.divmod(days, 7))
        return _scheduled(open_days, _without_clock_changes(days, times))
    # Local midnights in UTC move by an hour when the clocks change.
    days = np.rint((seconds - commonest(times)) / _SECONDS_A_DAY).astype(np.intp)
    return _scheduled(*np.divmod(days, 7))


def _scheduled(turns: Integers, phases: Integers) -> Integers:
    """Number the labels, counting only the usual phases of each turn.

    A turn is a year, a week or a day, and its phases are the months, weekdays or times.
    """
    usual = _usual(phases)
    slots = turns * len(usual) + np.searchsorted(usual, phases)
    # A label off the schedule is a late one, if the period before it is missing.
    is_late = ~np.isin(phases, usual) & ~np.isin(slots - 1, slots)
    return np.asarray(slots - is_late)


def _usual(phases: Integers) -> Integers:
    """Return the weekdays, months or times that are part of the schedule."""
    distinct, counts = np.unique(phases, return_counts=True)
    return np.asarray(distinct[counts >= _SCHEDULED * counts.max()])


def _without_clock_changes(days: Integers, times: Integers) -> Integers:
    """Undo the hour by which opening times in UTC move when the clocks change."""
    daily = pd.Series(times).groupby(days)
    firsts = daily.min()
    lasts = daily.max()
    opens = firsts - commonest(firsts)
    closes = lasts - commonest(lasts)
    moved_together = (opens == closes) & opens.abs().isin([0, _SECONDS_AN_HOUR])
    # Any other day, such as a half day, takes the shift of the day before.
    shifts = opens.where(moved_together).ffill().bfill().fillna(0)
    return np.asarray(times - shifts[days].to_numpy(int))


def _phases(clock: pd.DatetimeIndex) -> tuple[Integers, Integers]:
    """Return each label's weekday and time of day."""
    days, times = np.divmod(clock.as_unit("s").asi8, _SECONDS_A_DAY)
    return days % 7, times


def is_scheduled(past: pd.DatetimeIndex, future: pd.DatetimeIndex) -> Flags:
    """Flag the dates whose weekday and time of day are on the schedule of the past."""
    scheduled = np.ones(len(future), dtype=bool)
    weekdays, times = _phases(past)
    next_weekdays, next_times = _phases(future)
    seconds = past.as_unit("s").asi8
    days = np.ptp(seconds) / _SECONDS_A_DAY
    step = np.median(np.diff(seconds)) / _SECONDS_A_DAY
    if step < 7 and days >= _TURNS * 7 * max(step, 1):
        scheduled &= np.isin(next_weekdays, _usual(weekdays))
    if 24 * step < _DAILY_HOURS and len(past) >= _TURNS * len(np.unique(times)):
        scheduled &= np.isin(next_times, _usual(times))
    return scheduled


def warn_of_closed_periods(
    clock: pd.DatetimeIndex, skipped: Flags, lengths: Sequence[float]
) -> None:
    """Warn if a period counts the open days or hours, where the closed ones were added."""
    days, times = (len(np.unique(phases)) for phases in _phases(clock))
    open_days, open_times = (len(_usual(phases)) for phases in _phases(clock[~skipped]))
    meant = {open_days * open_times: days * times, open_times: times}
    for length in lengths:
        if meant.get(int(length), length) != length and length == int(length):
            warn(
                "A period counts curves, including the empty ones that were added for the "
                f"days or times which the labels skip. So the cycle of {length:g} curves "
                f"with data has the period {meant[int(length)]}. Use that, or drop the "
                "rows that are off the schedule.",
                LabelWarning,
            )


def _warn_of_working_days(clock: pd.DatetimeIndex, lengths: Sequence[float]) -> None:
    """Warn if a period counts calendar days, and the curves leave out the weekends."""
    doubtful = [length for length in lengths if int(length) in _WORKING_DAYS]
    if not doubtful or clock.day_of_week.nunique() != _WORKING_DAYS[7]:
        return
    if (clock[1:] - clock[:-1]).round("D").min() == pd.Timedelta(days=1):
        warn(
            f"A period counts curves, and these have five a week. For {doubtful[0]:g} "
            f"days, use the period {_WORKING_DAYS[int(doubtful[0])]}.",
            LabelWarning,
        )
