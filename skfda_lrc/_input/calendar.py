"""The calendar that the last labels follow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common import warn
from ..exceptions import LabelWarning
from .dates import local_times
from .labels import timeline

#: The calendar is read from so many of the last labels.
RECENT_LABELS = 30
#: A week and a year in days, and in working days.
_WORKING_DAYS = {7: 5, 365: 261}


def next_labels(labels: Sequence[Any] | None, count: int) -> list[Any] | None:
    """Go on with dates or whole numbers at their usual step, or return None."""
    recent = [] if labels is None else list(labels[-RECENT_LABELS:])
    if not recent or any(label is None for label in recent):
        return None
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
