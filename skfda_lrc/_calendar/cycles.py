"""Where dated curves stand in a cycle.

A period can count three things. Slots of the schedule include its holidays, so a working
week is 5. Steps include its closed times too, so that week is 7. Rows are the curves as
they stand, so a year is about 252 trading days. The count is taken under which the stated
periods keep time with the day, week or year that they resemble.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from .._common import Flags, Floats, Integers, warn
from ..exceptions import LabelWarning
from .dates import DAY, WEEK
from .labels import Calendar

Counting: TypeAlias = Literal["slots", "steps", "rows"]

#: Convention. A period resembles a day, week or year if it is within 2% of its length, or
#: if it counts the curves that one would have without a fifth of them missing.
_NEAR = 0.02
_WITHOUT_GAPS = 1.25
#: Convention. It keeps time if it slips by under 1.4% of a turn between two curves, which
#: leaves 0.4% of a cycle's variance.
_MOST_SLIP = 0.014


def positions_in_cycles(calendar: Calendar | None, n: int) -> dict[Counting, Integers]:
    """Return the position of each of n periods under each count, the likeliest first."""
    rows = np.arange(n)
    in_order = calendar is not None and np.array_equal(calendar.order, rows)
    if calendar is None or not in_order or (schedule := calendar.schedule) is None:
        return {"rows": rows}
    ticks = schedule.ticks_of(schedule.slots)
    ticks = ticks - ticks[0]
    unit = np.gcd.reduce(ticks) or 1
    if calendar.dates and schedule.is_monthly:
        unit = calendar.dates.year / 12
    slots = schedule.slots - schedule.slots[0]
    steps = np.rint(ticks / unit).astype(np.intp)
    if not calendar.is_time and (slots == steps).all():
        return {"rows": rows}  # Plain numbers are no calendar, unless they skip weekends.
    if calendar.freq is not None:
        return {"rows": rows, "slots": slots, "steps": steps}
    return {"slots": slots, "steps": steps, "rows": rows}


def count_cycles(
    calendar: Calendar | None, lengths: Sequence[float], present: Flags
) -> tuple[Counting, Integers]:
    """Return the count that suits these periods, and the positions under it."""
    counts = positions_in_cycles(calendar, len(present))
    best = next(iter(counts))
    advice = ""
    if calendar is not None and len(counts) > 1:
        turns = _Turn.all_of(calendar)
        meant = {x: [t for t in turns if t.resembles(x, counts, present)] for x in lengths}
        meant = {length: own for length, own in meant.items() if own}

        def slip(counting: Counting, length: float) -> float:
            return min(turn.slip(counts[counting], length) for turn in meant[length])

        best = min(counts, key=lambda c: max([_MOST_SLIP, *(slip(c, x) for x in meant)]))
        keeps_time = all(slip(best, length) <= _MOST_SLIP for length in meant)
        if best == "steps" or not keeps_time:
            length = max(meant, key=lambda x: slip("slots", x))
            turn = meant[length][0]
            outcome = "was taken to mean" if keeps_time else "would not remove the cycle of"
            advice = (
                f"A period counts curves, the missing ones included. Here {length:g} "
                f"{outcome} a {turn.name}. For a {turn.name}, use the period "
                f"{round(turn.count(counts['slots']), 2):g}."
            )
    elif calendar and calendar.dates and not (calendar.schedule or calendar.freq):
        advice = (
            "The curves' dates follow no schedule, so a cycle is counted in curves and not "
            "by the calendar, and a season would stay in them. Label the curves by their "
            "week or month, or remove the season with inference.LongRunRegression on sines "
            "and cosines of the day of the year. If the cycle does count curves, number "
            "them in place of dates."
        )
    if advice:
        warn(advice, LabelWarning)
    return best, counts[best]


@dataclass(frozen=True)
class _Turn:
    """A day, a week or a year, and pairs of periods that lie whole such turns apart.

    Attributes:
        name: Which it is.
        days: Its length in days.
        times: The time of each period, in turns.
        near: The places of some pairs that are one turn apart, as two rows.
        far: Those of pairs that are any number of turns apart.
    """

    name: str
    days: float
    times: Floats
    near: Integers
    far: Integers

    @classmethod
    def all_of(cls, calendar: Calendar) -> list[_Turn]:
        """Return the turns that the labels repeat in, and that hold two steps or more."""
        assert calendar.schedule is not None
        ticks = calendar.schedule.ticks_of(calendar.schedule.slots)
        lengths = {"week": 7.0} if not calendar.is_time else {}
        day = 1
        if calendar.dates:
            lengths = {"day": DAY, "week": WEEK, "year": calendar.dates.year}
            day = DAY
        found = []
        for name, length in lengths.items():
            times = (ticks - ticks[0]) / length
            if times[-1] < 1 or np.diff(times).min() > 0.5:
                continue
            lags = np.random.default_rng(0).integers(1, int(times[-1]) + 1, len(times))
            # A year need not hold whole steps, but a day or a week repeats exactly.
            steps = np.diff(times)
            slack = steps[steps > 0].min() * (0.5 if name == "year" else _NEAR)
            near, far = _pairs(times, 1, slack), _pairs(times, lags, slack)
            if near.size:
                found.append(
                    cls(name, length / day, times, near, far if far.size else near)
                )
        return found

    def count(self, positions: Integers) -> float:
        """Return by how much positions rise in a turn. In a year that need not be whole."""
        if self.name != "year":
            return float(np.median(np.diff(positions[self.near], axis=0)))
        rises = np.diff(positions[self.far], axis=0)
        elapsed = np.diff(self.times[self.far], axis=0)
        per_year = rises / np.rint(elapsed)
        return float(rises.sum() / elapsed.sum() if np.ptp(per_year) else per_year.mean())

    def resembles(
        self, length: float, counts: dict[Counting, Integers], present: Flags
    ) -> bool:
        """Tell whether a period is about this turn, in days or under any count."""
        slots, steps = self.count(counts["slots"]), self.count(counts["steps"])
        observed = self.count(present.cumsum())
        if (1 - _NEAR) * observed <= length <= min(_WITHOUT_GAPS * observed, slots):
            return True
        return any(abs(length / x - 1) <= _NEAR for x in (slots, steps, self.days) if x)

    def slip(self, positions: Integers, length: float) -> float:
        """Return how far a cycle is from keeping time, as a root mean square in turns."""
        if round(self.count(positions) / length) != 1:
            return np.inf
        slips = np.diff((positions / length - self.times)[self.far], axis=0)
        return float(np.sqrt(np.mean((slips - np.rint(slips)) ** 2)))


def _pairs(times: Floats, lags: Integers | int, slack: float) -> Integers:
    """Pair each time with one so many turns later, if there is one."""
    wanted = times + lags
    later = np.searchsorted((times[1:] + times[:-1]) / 2, wanted)
    is_there = np.abs(times[later] - wanted) <= slack
    return np.array([np.flatnonzero(is_there), later[is_there]])
