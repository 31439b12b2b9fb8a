"""Labels put in time order, with places for the periods that they skip."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._common import Integers, list_items, warn
from ..exceptions import LabelWarning
from .labels import Calendar
from .schedule import FEWEST_LABELS
from .words import period_label

#: Convention. Of 10 or more labels, up to 3 far from the rest are likely typing errors.
_MOST_ISOLATED = 3
#: They draw a warning if their distance from the others exceeds the others' span. It is an
#: error if they make the whole span this many times as long.
_MOST_STRETCHED = 10
#: Empty periods are not added beyond this many, unless the labels are a tenth of all.
_MOST_EMPTY = 100_000


def is_unbroken(calendar: Calendar) -> bool:
    """Tell whether the labels fill their schedule, in whatever order."""
    if calendar.freq is not None:
        return True
    schedule = calendar.schedule
    return schedule is not None and bool((np.diff(schedule.slots) == 1).all())


def place_in_time(calendar: Calendar, remedy: str | None) -> tuple[Integers, list[Any]]:
    """Return each label's place in time order, and the label of every place.

    Skipped periods get places too. If they cannot, a warning ends in ``remedy``. Without a
    remedy, the user has asked for all gaps to be closed.
    """
    _check_distinct(calendar)
    order = calendar.order
    ranks = np.argsort(order)
    ordered = calendar.labels[order]
    labels = list(ordered)
    if is_unbroken(calendar):
        return ranks, labels
    schedule = calendar.schedule
    slots = calendar.ticks[order] if schedule is None else schedule.slots
    fills = bool(remedy and schedule and calendar.spell)
    if calendar.is_time:
        check_gaps(slots, labels.__getitem__, fills)
    doubt = ""
    if fills and schedule is not None:
        if schedule.is_off.any():
            odd = list_items(list(map(period_label, ordered[schedule.is_off])))
            doubt = (
                f"The label {odd} is off the schedule of the others. Such a curve takes "
                "the place of a missing period within half a step, or else is put between "
                "its neighbours as one more period. To avoid that, drop its rows or "
                "correct its label."
            )
        empty = np.setdiff1d(np.arange(slots[0], slots[-1]), slots)
        labels += calendar.labels_of(empty)
        in_time = np.argsort(np.append(slots, empty), kind="stable")
        ranks = np.argsort(in_time)[ranks]
        labels = [labels[k] for k in in_time.tolist()]
    elif remedy:
        at = int(np.diff(slots).argmax())
        before, after = map(period_label, labels[at : at + 2])
        doubt = (
            f"The labels jump from {before} to {after}, and the curves are taken as "
            f"consecutive all the same. {remedy}"
        )
    if doubt:
        warn(doubt, LabelWarning)
    return ranks, labels


def _check_distinct(calendar: Calendar) -> None:
    repeats = list(map(period_label, calendar.labels.delete(calendar.order).unique()))
    if repeats:
        raise ValueError(
            f"More than one label stands for {list_items(repeats)}. Give each period one "
            "label, and in a wide table one row. If several stations are stacked, select "
            "one; if the labels are days of the month, add the month and year."
        )


def check_gaps(slots: Integers, label_of: Callable[[int], object], fill: bool) -> None:
    """Look for a mistyped year, before the periods up to it are filled in.

    Args:
        slots: The periods that have data, in increasing order.
        label_of: Gives the label of the i-th of those.
        fill: Whether the other periods will get empty curves.
    """
    check_isolated(slots, label_of, fill)
    empty = int(np.ptp(slots)) + 1 - len(slots)
    if fill and empty > max(_MOST_EMPTY, _MOST_STRETCHED * len(slots)):
        at = int(np.diff(slots).argmax())
        raise ValueError(
            f"The labels skip {empty:,} periods and have only {len(slots):,}. They jump "
            f"from {period_label(label_of(at))} to {period_label(label_of(at + 1))}. "
            "Correct any mistyped year, or keep one stretch of the series."
        )


def check_isolated(times: Integers, label_of: Callable[[int], object], fill: bool) -> None:
    """Warn of a few sorted times far from the others; raise if filling is hopeless."""
    far = _isolated(times) if len(times) >= FEWEST_LABELS else []
    if not far:
        return
    first, last = np.delete(np.arange(len(times)), far)[[0, -1]]
    message = (
        f"The label {list_items([period_label(label_of(i)) for i in far])} lies far from "
        f"the others, which run from {period_label(label_of(first))} to "
        f"{period_label(label_of(last))}. If its year is mistyped, correct it; otherwise "
        "drop its rows."
    )
    if fill and np.ptp(times) / _MOST_STRETCHED > times[last] - times[first]:
        raise ValueError(message)
    warn(message, LabelWarning)


def _isolated(slots: Integers) -> list[int]:
    """Return the few periods at the ends that are further off than the others span."""
    n = len(slots)
    most = min(_MOST_ISOLATED, n // FEWEST_LABELS)
    span = slots[n - 1 - most] - slots[most]
    wide = np.flatnonzero(np.diff(slots) > span + 2 * most)
    first = max((k + 1 for k in wide if k < most), default=0)
    stop = min((k + 1 for k in wide if k >= n - 1 - most), default=n)
    return [*range(first), *range(stop, n)]
