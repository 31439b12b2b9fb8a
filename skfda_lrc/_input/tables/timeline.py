"""Labels on a line of time: their order, and the periods that they skip."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._common import Flags, Integers, list_items, warn
from ..._drawing.labels import period_label
from ...exceptions import LabelWarning

#: Convention. Of 10 or more labels, up to 3 far from the rest are likely typing errors.
FEWEST_LABELS = 10
_MOST_ISOLATED = 3
#: They draw a warning if their distance from the others exceeds the others' span. It is an
#: error if they make the whole span this many times as long.
_MOST_STRETCHED = 10
#: Empty periods are not added beyond this many, unless the labels are a tenth of all.
_MOST_EMPTY = 100_000
#: Convention. If more than a fifth of the labels lie between the usual steps, the true step
#: is a shorter one.
_MOST_OFF_SCHEDULE = 0.2


@dataclass(frozen=True)
class Timeline:
    """Where some distinct labels lie in time.

    Attributes:
        labels: The labels; those in text or floats may have become dates or integers.
        ticks: A whole number for each, increasing with time.
        name_of: Names the period at a skipped tick; None if that cannot be known.
        dated: Whether the ticks come from a calendar.
    """

    labels: pd.Index
    ticks: Integers
    name_of: Callable[[int], Any] | None = None
    dated: bool = False

    def arrange(self, fill: bool, remedy: str | None) -> tuple[Integers, list[Any]]:
        """Return each label's place in time order, and the name of every place.

        With ``fill``, skipped periods get places too. Gaps that are closed cause
        a warning that ends in ``remedy``, unless that is None.
        """
        order = np.argsort(self.ticks, kind="stable")
        ticks = self.ticks[order]
        ordered = self.labels[order]
        steps = np.diff(ticks)
        if (steps == 0).any():
            twice = [period_label(label) for label in ordered[1:][steps == 0].unique()]
            raise ValueError(
                f"More than one label stands for {list_items(twice)}. Give each period one "
                "label, and in a wide table one row. If several stations are stacked, "
                "select one; if the labels are days of the month, add the month and year."
            )
        odd = _off_schedule(ticks)
        if fill and self.name_of and odd.any():
            places, names = self._with_off_schedule(order, odd, remedy)
            return places[np.argsort(order)], names
        step = int(np.gcd.reduce(steps)) or 1
        if (steps > step).any():
            slots = (ticks - ticks[0]) // step
            dense = slots[-1] < 2 * len(slots)  # Over half of the periods are present.
            steady = np.mean(steps == step) > 0.5  # Most labels are one step apart.
            fill = fill and bool(dense or (self.dated and steady))
            if self.dated:
                check_gaps(slots, ordered.__getitem__, fill)
            if fill and self.name_of:
                known = dict(zip(slots.tolist(), ordered, strict=True))
                names = [
                    known[k] if k in known else self.name_of(int(ticks[0]) + k * step)
                    for k in range(slots[-1] + 1)
                ]
                return (self.ticks - ticks[0]) // step, names
            if remedy is not None:
                at = int(np.argmax(steps))
                before, after = map(period_label, ordered[at : at + 2])
                warn(
                    f"The labels jump from {before} to {after}, and the curves are taken "
                    f"as consecutive all the same. {remedy}",
                    LabelWarning,
                )
        return np.argsort(order), list(ordered)

    def _with_off_schedule(
        self, order: Integers, odd: Flags, remedy: str | None
    ) -> tuple[Integers, list[Any]]:
        """Arrange the labels on the schedule, and then insert the ``odd`` ones.

        ``order`` sorts the labels by time. ``odd`` and the result follow that order.
        """
        ticks = self.ticks[order]
        labels = self.labels[order]
        regular = replace(self, labels=labels[~odd], ticks=ticks[~odd])
        places, names = regular.arrange(True, remedy)
        times = np.rint(np.interp(np.arange(len(names)), places, regular.ticks - ticks[0]))
        named = dict(zip(times.astype(int).tolist(), names, strict=True))
        free = np.delete(times, places).astype(int)
        half_step = np.diff(times).min() / 2
        for tick, label in zip((ticks[odd] - ticks[0]).tolist(), labels[odd], strict=True):
            for nearest in free[np.abs(free - tick) < half_step].tolist():
                named.pop(nearest, None)
            named[tick] = label
        warn(
            f"The label {list_items([period_label(label) for label in labels[odd]])} is "
            "off the schedule of the others. Such a curve takes the place of a missing "
            "period within half a step, or else is put between its neighbours as one more "
            "period. To avoid that, drop its rows or correct its label.",
            LabelWarning,
        )
        in_order = sorted(named)
        return np.searchsorted(in_order, ticks - ticks[0]), [named[t] for t in in_order]


def _off_schedule(ticks: Integers) -> Flags:
    """Flag a few increasing ticks that fall between the usual steps of the others."""
    if len(ticks) < FEWEST_LABELS:
        return np.zeros(len(ticks), dtype=bool)
    remainders = ticks % commonest(np.diff(ticks))
    odd = remainders != commonest(remainders)
    return np.asarray(odd & (odd.mean() <= _MOST_OFF_SCHEDULE))


def commonest(values: Any) -> Any:
    """Return the value that occurs most often, or the least of several such."""
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[counts.argmax()]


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
