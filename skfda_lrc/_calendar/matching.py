"""Which row of the covariates belongs to which period.

Both sets of labels are brought to one of pandas' kinds of index, and pandas matches them.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._common import Integers, warn
from ..exceptions import LabelWarning
from .dates import DAY, Dates
from .labels import Calendar
from .words import period_label

#: Convention. Rows are finer than the curves if their step is under 3/4 of the curves'.
_FINER = 0.75
#: The hour in UTC of the first local midnight.
_EARLIEST_MIDNIGHT = 10


def match_rows(curves: pd.Index, rows: pd.Index) -> Integers:
    """Return the row that has each curve's label, or -1. Several rows are an error."""
    ours, theirs = (
        Calendar.of(pd.Index(list(x), tupleize_cols=False)) for x in (curves, rows)
    )
    if ours is None or theirs is None:
        wanted, keys = curves.astype(str), rows.astype(str)
    else:
        wanted, keys = _comparable(ours, theirs)
    relevant = np.flatnonzero(keys.isin(wanted))
    repeated = keys[relevant][keys[relevant].duplicated()]
    step, step_of_rows = map(_usual_step, (ours, theirs))
    if len(repeated) or 0 < step_of_rows < _FINER * step:
        example = repeated[0] if len(repeated) else wanted[0]
        line = f"covariates.resample({_rule(ours, step)!r}).mean()"
        if isinstance(wanted, pd.PeriodIndex):
            line += f".to_period({wanted.freqstr!r})"
        raise ValueError(
            f"The covariates have several rows for {period_label(example)}. Give one for "
            f"each curve, for example with {line}, and label it as the curve is."
        )
    places = keys[relevant].get_indexer(wanted)
    return np.asarray(np.append(relevant, -1)[places])  # A place of -1 gives -1.


def _comparable(curves: Calendar, rows: Calendar) -> tuple[pd.Index, pd.Index]:
    """Return both sets of labels as indexes of one kind."""
    if curves.dates is None or rows.dates is None:
        if curves.are_years and rows.dates:
            return pd.Index(curves.ticks), _years_of(rows)
        if rows.are_years and curves.dates and _years_of(curves).is_unique:
            return _years_of(curves), pd.Index(rows.ticks)
        if not (curves.is_time or rows.is_time) and curves.spell and rows.spell:
            return pd.Index(curves.ticks), pd.Index(rows.ticks)
        return curves.labels.astype(str), rows.labels.astype(str)
    ours, theirs = _long_spans(curves), _long_spans(rows)
    if (
        ours is not None
        and theirs is not None
        and ours.freqstr[0] == theirs.freqstr[0] == "Q"
    ):
        has_text = not all(isinstance(x.labels, pd.PeriodIndex) for x in (curves, rows))
        if has_text:  # Text such as 2020Q1 does not say when the year ends.
            return ours.astype(str), theirs.astype(str)
    if theirs is not None and ours is None:
        spans = curves.dates.clock.to_period(theirs.freq)
        if spans.is_unique:
            return spans, theirs
    if ours is not None:
        return ours, _rows_by_clock(curves.dates, rows.dates).to_period(ours.freq)
    if curves.dates.instants is not None and rows.dates.instants is not None:
        return _in_zones(curves.dates, rows.dates)
    return curves.dates.clock, _rows_by_clock(curves.dates, rows.dates)


def _long_spans(calendar: Calendar) -> pd.PeriodIndex | None:
    """Return the labels as periods, if those are longer than a day."""
    spans = calendar.spans
    is_long = spans is not None and spans[0].end_time.date() > spans[0].start_time.date()
    return spans if is_long else None


def _years_of(calendar: Calendar) -> pd.Index:
    """Return the year of each date. A fiscal year has the number that pandas prints."""
    assert calendar.dates is not None
    return calendar.dates.clock.year if calendar.spans is None else calendar.spans.year


def _in_zones(curves: Dates, rows: Dates) -> tuple[pd.Index, pd.Index]:
    """Match by instant, unless the curves are whole days."""
    assert curves.instants is not None and rows.instants is not None
    if not curves.clock.is_normalized:
        return curves.instants.tz_convert("UTC"), rows.instants.tz_convert("UTC")
    if rows.clock.is_normalized:  # Midnights in any two zones stand for their dates.
        return curves.clock, rows.clock
    local = rows.instants.tz_convert(curves.instants.tz)
    if not curves.clock.equals(curves.instants.tz_localize(None)):
        return curves.instants, local  # Text gives offsets, but no zone.
    return curves.clock, local.tz_localize(None).normalize()


def _rows_by_clock(curves: Dates, rows: Dates) -> pd.DatetimeIndex:
    """Return the rows' times, or their dates for whole days, when a side has no zone."""
    doubt = None
    clock = rows.clock
    if curves.clock.is_normalized:
        clock = clock.normalize()
        hours = rows.clock.hour
        follows_clock_change = np.ptp(hours) == 1 and not rows.clock.minute.to_numpy().any()
        is_utc = follows_clock_change or (rows.instants is not None and hours.min() >= 12)
        if is_utc and clock.is_unique and hours.min() >= _EARLIEST_MIDNIGHT:
            doubt = (
                f"The covariates have stamps such as {rows.clock[0]}, and the curves have "
                "no time zone, so each row was given to the date that it shows. If the "
                "stamps are local midnights, that is a day early: use "
                "covariates.tz_convert with the local zone, after tz_localize('UTC') if "
                "they have no zone."
            )
    elif (curves.instants is None) != (rows.instants is None):
        doubt = (
            "Only one of the curves and the covariates has a time zone, so they were "
            "matched by what the clock showed. Give the other its zone with tz_localize."
        )
    if doubt:
        warn(doubt, LabelWarning)
    return clock


def _usual_step(calendar: Calendar | None) -> float:
    """Return the median step of scheduled dates, in days; and otherwise 0."""
    if not (calendar and calendar.dates and len(calendar.order) > 2 and calendar.schedule):
        return 0.0
    slots = calendar.schedule.slots
    ticks_of = calendar.schedule.ticks_of
    return float(np.median(ticks_of(slots + 1) - ticks_of(slots)) / DAY)


def _rule(calendar: Calendar | None, days: float) -> str:
    """Name a step as ``resample`` takes it."""
    if days and calendar and calendar.schedule and calendar.schedule.is_monthly:
        months = round(days / 30.4)
        return {1: "MS", 3: "QS", 12: "YS"}.get(months, f"{months}MS")
    if 0 < days < 1:
        return str(
            pd.tseries.frequencies.to_offset(pd.Timedelta(days, "D").round("s")).freqstr
        )
    return f"{round(days)}D" if days > 1 else "D"
