"""Which row of the covariates belongs to which period.

Both sets of labels are brought to one of pandas' kinds of index, and pandas matches them.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._common import Integers, warn
from .._drawing.labels import period_label
from ..exceptions import LabelWarning
from .tables.times import Times

_DAY = pd.Timedelta(days=1)
#: pandas' names for the steps that vary in length, by their fewest and most days.
_UNEVEN_STEPS = {"MS": (28, 31), "QS": (89, 92), "YS": (365, 366)}
#: Convention. Rows are finer than the curves if their usual step is under 3/4 of the
#: curves'.
_FINER = 0.75
#: The hour in UTC of the first local midnight.
_EARLIEST_MIDNIGHT = 10


def match_rows(curves: Times, rows: Times) -> Integers:
    """Return the row for each curve, or -1. A curve with several is an error."""
    wanted, keys = _comparable(curves, rows)
    step = _usual_step(curves)
    relevant = np.flatnonzero(keys.isin(wanted))
    repeated = keys[relevant][keys[relevant].duplicated()]
    step_of_rows = _usual_step(rows)
    are_finer = step and step_of_rows and step_of_rows < _FINER * step
    if len(repeated) or are_finer:
        example = repeated[0] if len(repeated) else wanted[0]
        rule = wanted.freqstr if isinstance(wanted, pd.PeriodIndex) else None
        line = f"covariates.resample({_rule(step)!r}).mean()"
        if rule is not None:
            line = f"covariates.resample({_rule(step)!r}).mean().to_period({rule!r})"
        raise ValueError(
            f"The covariates have several rows for {period_label(example)}. Give one for "
            f"each curve, for example with {line}, and label it as the curve is."
        )
    places = keys[relevant].get_indexer(wanted)
    return np.asarray(np.append(relevant, -1)[places])  # A place of -1 gives -1.


def is_same_period(first: Times, second: Times) -> bool:
    """Tell whether two single labels name one period."""
    ours, theirs = _comparable(first, second)
    return bool(ours.isin(theirs)[0])


def _comparable(curves: Times, rows: Times) -> tuple[pd.Index, pd.Index]:
    """Return both sets of labels as indexes of one kind."""
    if curves.clock is None or rows.clock is None:
        if curves.are_years and rows.clock is not None:
            return curves.keys, _years_of(rows)
        if rows.are_years and curves.clock is not None and _years_of(curves).is_unique:
            return _years_of(curves), rows.keys
        return curves.keys, rows.keys
    has_text = not all(isinstance(side.keys, pd.PeriodIndex) for side in (curves, rows))
    if has_text and _are_quarters(curves) and _are_quarters(rows):
        # Text such as 2020Q1 does not say when the year ends.
        return curves.keys.astype(str), rows.keys.astype(str)
    if curves.spans is not None:
        return curves.spans, _days_of(rows).to_period(curves.spans.freq)
    if rows.spans is not None:
        spans = curves.clock.to_period(rows.spans.freq)
        if spans.is_unique:
            return spans, rows.spans
    are_days = curves.clock.is_normalized
    if curves.instants is not None and rows.instants is not None:
        if not are_days:
            return curves.instants.tz_convert("UTC"), rows.instants.tz_convert("UTC")
        if rows.clock.is_normalized:  # Midnights in any two zones stand for their dates.
            return curves.clock, rows.clock
        local = rows.instants.tz_convert(curves.instants.tz)
        if not curves.clock.equals(curves.instants.tz_localize(None)):
            return curves.instants, local  # Text gives offsets, but no zone.
        return curves.clock, local.tz_localize(None).normalize()
    if are_days:
        return curves.clock, _days_of(rows)
    if (curves.instants is None) != (rows.instants is None):
        warn(
            "Only one of the curves and the covariates has a time zone, so they were "
            "matched by what the clock showed. Give the other its zone with tz_localize.",
            LabelWarning,
        )
    return curves.clock, rows.clock


def _years_of(times: Times) -> pd.Index:
    """Return the year of each date. A fiscal year has the number that pandas prints."""
    assert times.clock is not None
    return times.clock.year if times.spans is None else times.spans.year


def _are_quarters(times: Times) -> bool:
    return times.spans is not None and times.spans.freqstr.startswith("Q")


def _days_of(rows: Times) -> pd.DatetimeIndex:
    """Return the rows' dates, for curves that are whole days or longer and have no zone."""
    assert rows.clock is not None
    days = rows.clock.normalize()
    hours = rows.clock.hour
    follows_a_clock_change = np.ptp(hours) == 1 and not rows.clock.minute.to_numpy().any()
    is_utc = follows_a_clock_change or (rows.instants is not None and hours.min() >= 12)
    if is_utc and days.is_unique and hours.min() >= _EARLIEST_MIDNIGHT:
        warn(
            f"The covariates have stamps such as {rows.keys[0]}, and the curves have no "
            "time zone, so each row was given to the date that it shows. If the stamps are "
            "local midnights, that is a day early: use covariates.tz_convert with the "
            "local zone, after tz_localize('UTC') if they have no zone.",
            LabelWarning,
        )
    return days


def _usual_step(times: Times) -> pd.Timedelta | None:
    """Return the step between most successive labels, if they are dates and have one."""
    clock = times.clock if times.instants is None else times.instants
    if clock is None:
        return None
    ordered = clock.unique().sort_values()
    steps = ordered[1:] - ordered[:-1]
    if len(steps) < 2:
        return None
    step = steps.median()
    # Months and longer periods differ in length.
    tolerance = step / 8 if step > 20 * _DAY else pd.Timedelta(0)
    is_usual = abs(steps - step) <= tolerance
    return step if is_usual.mean() > 0.5 else None


def _rule(step: pd.Timedelta | None) -> str:
    """Name a step as ``resample`` takes it."""
    if step is None or step == _DAY:
        return "D"
    for name, (fewest, most) in _UNEVEN_STEPS.items():
        if fewest <= step.days <= most:
            return name
    if step < _DAY:
        return str(pd.tseries.frequencies.to_offset(step).freqstr)
    return f"{step.days}D"
