"""Time-stamped readings, cut into irregular curves."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from skfda.representation import FDataIrregular

from ..._calendar.dates import DAY, HOUR, WEEK, Dates
from ..._calendar.gaps import check_gaps, check_isolated
from ..._calendar.periods import Periods
from ..._calendar.schedule import FEWEST_LABELS
from ..._calendar.text import (
    conversion,
    odd_label,
)
from ..._calendar.words import ANY_MONTH, ANY_WEEKDAY
from ..._common import Flags, Floats, Integers, check_choice, warn
from ...exceptions import LabelWarning
from .cells import as_numbers, value_columns
from .containers import as_pandas
from .grouping import as_consecutive, group_readings, has_reading
from .rows import row_labels

#: For each period: its other names, the end of its domain, and its argument.
_PERIODS = {
    "D": (("DAY",), 24.0, "hour of the day"),
    "W": (("WEEK",), 7.0, "day of the week"),
    "M": (("MONTH", "ME", "MS"), 1.0, "fraction of the month"),
    "Q": (("QUARTER", "QE", "QS"), 1.0, "fraction of the quarter"),
    "Y": (("YEAR", "YE", "YS", "A"), 1.0, "fraction of the year"),
}
_ANCHORED = re.compile(rf"W-({ANY_WEEKDAY})|[QY]-({ANY_MONTH})".upper())
_FIXED = re.compile(r"(\d*)\s*(w|week|d|day|h|hour|min|minute|s|second)s?")
#: A period of fixed length has its argument in the first of these units that is shorter.
_UNITS = {"day": "D", "hour": "h", "minute": "min", "second": "s", "millisecond": "ms"}

#: As shares of their period, equal steps differ by up to this much between months.
_MONTHS_DIFFER = 0.11

#: Each reading's period and point; what labels periods; the domain's length and its name.
_Cut: TypeAlias = tuple[Integers, Floats, Callable[[Integers], list[Any]], float, str]


def curves_from_series(
    series: pd.Series | pd.DataFrame,
    period: str | datetime.timedelta = "D",
    empty: Literal["keep", "drop"] = "keep",
    *,
    closed: Literal["left", "right"] = "left",
    domain_range: tuple[float, float] | None = None,
    outside: Literal["raise", "drop"] = "raise",
) -> FDataIrregular:
    """Cut time-stamped readings into one curve for each period.

    Periods follow the local clock of the index. On the day that clocks go back,
    both readings of the repeated hour are kept. Stamps in UTC cut a local day or trading
    session at the wrong hour, so first use ``series.tz_convert("Europe/Paris")`` or the
    like.

    Args:
        series: Readings indexed by time. A ``DataFrame`` gives vector-valued
            curves, with one coordinate per column. A polars or pyarrow table has its
            stamps in a column.
        period: ``"D"``, on hours 0 to 24; ``"W"``, on days 0 to 7 from Monday; or
            ``"M"``, ``"Q"`` or ``"Y"``, on the fraction 0 to 1 of the period. As in
            pandas, ``"W-SAT"`` and ``"Y-JUN"`` say where a period ends. Or a fixed length,
            such as ``"h"``, ``"15min"`` or ``"10D"``, counted from the first midnight.
        empty: ``"keep"`` gives a period without readings an empty curve, and
            ``"drop"`` closes the gap, as suits trading days.
        closed: ``"right"`` if each stamp ends its interval, as in hours 01:00 to 24:00.
            A reading at midnight then ends the earlier period.
        domain_range: The part of the period that the curves cover, such as
            ``(9.5, 16)`` for trading hours; by default, all of it.
        outside: ``"raise"`` makes a reading beyond ``domain_range`` an error, and
            ``"drop"`` leaves it out. A period that loses all its readings is then empty.

    Returns:
        The curves, oldest first, named by their periods.

    See Also:
        :func:`.curves_from_frame`, :class:`.CurveSmoother`, :doc:`/guide/raw-data`

    Examples:
        >>> from skfda_lrc import curves_from_series
        >>> from skfda_lrc.datasets import load_co2
        >>> years = curves_from_series(load_co2(), period="Y")
        >>> len(years), years.sample_names[0]
        (44, '1958')
    """
    check_choice("closed", closed, ("left", "right"))
    with as_pandas(series) as table:
        curves = _cut(table, _frequency(period), empty, closed, domain_range, outside)
    return curves if empty == "keep" else as_consecutive(curves)


def _cut(
    series: pd.Series | pd.DataFrame,
    frequency: str | pd.Timedelta,
    empty: str,
    closed: str,
    domain_range: tuple[float, float] | None,
    outside: str,
) -> FDataIrregular:
    if not isinstance(series, pd.Series | pd.DataFrame):
        raise TypeError(
            f"Expected a Series indexed by time; got {type(series).__name__}. Build one "
            "with pd.Series(values, index=times)."
        )
    if series.ndim == 1:
        columns = [(series.name, series)]
    else:
        columns = list(value_columns(series).items())
    values = np.column_stack([as_numbers(column, name) for name, column in columns])
    read = has_reading(values)
    stamped, dates = _read_stamps(row_labels(series.index), read)
    cut = _cut_by_months if str(frequency)[0] in "MQY" else _cut_by_length
    places, points, labels_of, length, argument = cut(dates, frequency, closed == "right")
    clock = dates.clock
    used = np.sort(pd.unique(places))
    keeps = empty == "keep"
    if len(used) < min(FEWEST_LABELS, used[-1] + 1):  # Too few to show an odd one.
        stamps = clock.unique().sort_values()
        check_isolated(stamps.asi8, stamps.__getitem__, keeps)
    check_gaps(used, lambda i: clock[np.argmax(places == used[i])], keeps)
    # Empty periods that will be dropped need no labels, however many there are.
    kept = np.arange(used[-1] + 1) if keeps else used
    labels = labels_of(kept)
    doubt = _doubt_about_ends(clock, places, points) if closed == "left" else None
    if FEWEST_LABELS <= len(used) < len(kept):
        doubt = doubt or _doubt_about_closures([labels[k] for k in used], len(kept))
    if doubt:
        warn(doubt, LabelWarning)
    places = np.searchsorted(kept, places)
    return group_readings(
        places[read[stamped]],
        points[read[stamped]],
        values[read],
        labels,
        empty,
        (0.0, length) if domain_range is None else domain_range,
        outside,
        [argument, *(name for name, _ in columns)],
    )


def _cut_by_months(dates: Dates, frequency: Any, closed_right: bool) -> _Cut:
    """Cut into months, quarters or years, whose lengths vary."""
    months = dates.months(dates.ticks - closed_right)
    first = pd.Period(ordinal=months.min(), freq="M").asfreq(frequency)
    start, stop = (span.asfreq("M", "start").ordinal for span in (first, first + 1))
    places = (months - start) // (stop - start)
    edges = dates.month_starts(start + (stop - start) * np.arange(places.max() + 2))
    points = (dates.ticks - edges[places]) / np.diff(edges)[places]
    _, length, argument = _PERIODS[frequency[0]]
    return (
        places,
        points,
        lambda kept: [str(first + k) for k in kept.tolist()],
        length,
        argument,
    )


def _cut_by_length(dates: Dates, frequency: str | pd.Timedelta, closed_right: bool) -> _Cut:
    """Cut into days, weeks or any other fixed length."""
    if isinstance(frequency, str):
        _, length, argument = _PERIODS[frequency[0]]
        size = DAY if frequency == "D" else WEEK
    else:
        argument = next(a for a, u in _UNITS.items() if pd.Timedelta(1, u) < frequency)
        length = frequency / pd.Timedelta(1, _UNITS[argument])
        size = frequency // pd.Timedelta(1, "us")
    # The hour that repeats when the clocks go back is a period of its own.
    is_elapsed = size <= HOUR and dates.instants is not None
    ticks = dates.elapsed if is_elapsed else dates.ticks
    earliest = ticks.argmin()
    local = int(dates.ticks[earliest]) - closed_right
    into_period = local % DAY % size
    if isinstance(frequency, str) and frequency != "D":
        last_day = pd.Period("1970", frequency).end_time.value // 1000
        into_period = (local - last_day - 1) % WEEK
    first = ticks[earliest] - closed_right - into_period
    places = (ticks - closed_right - first) // size
    points = (ticks - first - places * size) / (size / length)

    def labels_of(kept: Integers) -> list[Any]:
        starts = first + size * kept
        if dates.origin is not None:
            return dates.at(starts)
        stamps = pd.DatetimeIndex(starts.astype("datetime64[us]"))
        if isinstance(frequency, str):
            return list(stamps.to_period(frequency).astype(str))
        zoned = pd.DatetimeIndex(dates.at(starts, elapsed=True)) if is_elapsed else stamps
        return list(zoned.astype(str))

    return places, points, labels_of, length, argument


def _read_stamps(labels: pd.Index, read: Flags) -> tuple[Flags, Dates]:
    """Return which rows have a stamp, and the dates of those."""
    stamped = np.asarray(labels.notna())
    if (read & ~stamped).any():
        raise ValueError(
            f"Row {np.argmax(read & ~stamped)} has a value but no time stamp. "
            "Fill it in or drop the row."
        )
    dates = Dates.of(labels[stamped])
    if dates is None:
        line = conversion(labels[stamped], "series.set_axis({})", "series.index")
        raise TypeError(
            f"The index holds {odd_label(labels[stamped])!r}, which is not a time stamp, "
            "or can be read in two ways. "
            f"Put the stamps in the index, drop any rows that are not readings, such as "
            f"totals, and convert text with {line}."
        )
    return stamped, dates


def _doubt_about_closures(labels: list[Any], n_periods: int) -> str | None:
    """Say so if the periods without readings come regularly, as weekends do."""
    calendar = Periods.of(labels).calendar
    schedule = calendar and calendar.schedule
    if not schedule or np.ptp(schedule.slots) + 1 >= n_periods:
        return None
    return (
        "Some periods regularly have no readings, as weekends do, and they became missing "
        'curves. If they do not count, like days without trading, pass empty="drop".'
    )


def _doubt_about_ends(
    clock: pd.DatetimeIndex, places: Integers, points: Floats
) -> str | None:
    """Say so if the last period has only its first instant, which may end another."""
    if not places.max() or points[places == places.max()].any() or not points.any():
        return None
    # Dates seldom end an interval, unless the first also comes one step late.
    steps = np.diff(np.unique(points[places == places.max() - 1]))
    first_point = points[places == 0].min()
    starts_late = len(steps) and np.isclose(first_point, steps.min(), _MONTHS_DIFFER)
    if clock.is_normalized and not starts_late:
        return None
    return (
        f"The last period has only its first instant, {clock.max()}. If each stamp ends "
        'its interval, as in hours 01:00 to 24:00, pass closed="right". If not, drop that '
        "reading, which would otherwise make a curve alone."
    )


def _frequency(period: object) -> str | pd.Timedelta:
    """Return pandas' name for a period of the calendar, or else a fixed length."""
    spelling = str(period).upper().removeprefix("1")
    if _ANCHORED.fullmatch(spelling):
        return spelling
    for frequency, (aliases, _, _) in _PERIODS.items():
        if spelling in (frequency, *aliases) and period != "ms":
            return frequency
    if fixed := _FIXED.fullmatch(str(period).lower()):
        unit = {"w": "W", "d": "D", "m": "min"}.get(fixed[2][0], fixed[2][0])
        period = pd.Timedelta(int(fixed[1] or 1), unit) or period
    if isinstance(period, datetime.timedelta) and period >= datetime.timedelta(seconds=1):
        return "D" if period == datetime.timedelta(days=1) else pd.Timedelta(period)
    raise ValueError(
        f"Unknown period {period!r}. Choose 'D', 'W', 'M', 'Q' or 'Y'; an anchored one "
        "such as 'W-SAT'; or a fixed length such as 'h' or '15min'. For others, label the "
        "rows and use curves_from_frame."
    )
