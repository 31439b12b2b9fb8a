"""The calendar that the last labels follow."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common import warn
from ..exceptions import LabelWarning
from .labels import local_times, timeline

#: The calendar is read from so many of the last labels.
RECENT_LABELS = 30
#: A week and a year in days, and in working days.
_WORKING_DAYS = {7: 5, 365: 261}
#: How pandas writes a month and a week.
_PERIOD = re.compile(r"\d{4}-\d\d|\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d")


def next_labels(labels: Sequence[Any] | None, count: int) -> list[Any] | None:
    """Go on with dates or whole numbers at their usual step, or return None."""
    recent = [] if labels is None else list(labels[-RECENT_LABELS:])
    if not recent or any(label is None for label in recent):
        return None
    if all(isinstance(label, str) and _PERIOD.fullmatch(label) for label in recent):
        try:
            periods = next_labels(list(map(_period, recent)), count)
        except ValueError:  # A span of years, such as 2019-20.
            return None
        same = str(_period(recent[-1])) == recent[-1]
        return list(map(str, periods)) if periods and same else None
    line = timeline(pd.Index(recent, tupleize_cols=False), weekends=False)
    if line is None or line.name_of is None:
        return None
    steps = np.diff(line.ticks)
    if (steps < 0).all():
        warn(
            f"The labels run backwards, from {recent[0]} to {recent[-1]}, so this "
            "forecasts the past. Put the oldest curve first: X[::-1].",
            LabelWarning,
        )
    if not (steps > 0).all():
        return None
    last, step = int(line.ticks[-1]), int(np.quantile(steps, 0.5, method="lower"))
    return [line.name_of(last + step * k) for k in range(1, count + 1)]


def warn_of_working_days(labels: Sequence[Any] | None, periods: Sequence[float]) -> None:
    """Warn if a period counts calendar days, and the curves leave out the weekends."""
    doubtful = [period for period in periods if int(period) in _WORKING_DAYS]
    if labels is None or not doubtful:
        return
    days = local_times(pd.Index(list(labels[-RECENT_LABELS:]), tupleize_cols=False))
    if days is None or days.day_of_week.nunique() != _WORKING_DAYS[7]:
        return
    if (days[1:] - days[:-1]).round("D").min() == pd.Timedelta(days=1):
        warn(
            f"A period counts curves, and these have five a week. For {doubtful[0]:g} "
            f"days, use the period {_WORKING_DAYS[int(doubtful[0])]}.",
            LabelWarning,
        )


def _period(label: str) -> pd.Period:
    if "/" not in label:
        return pd.Period(str(label), "M")
    end = pd.Timestamp(label.split("/")[1])
    return end.to_period(f"W-{end.day_name()[:3].upper()}")
