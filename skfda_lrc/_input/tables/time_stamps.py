"""Time-stamped readings, cut into irregular curves."""

from __future__ import annotations

import datetime
import re
from typing import Literal

import numpy as np
import pandas as pd
from skfda.representation import FDataIrregular

from ..._common import Flags, Floats, Integers, check_choice, warn
from ...exceptions import LabelWarning
from .calendars import ANY_MONTH, ANY_WEEKDAY
from .cells import as_numbers, value_columns
from .containers import as_pandas
from .dates import conversion, dates_in_digits, dates_in_text, local_times, odd_label
from .grouping import group_readings, has_reading
from .rows import as_consecutive, row_labels
from .timeline import FEWEST_LABELS, check_gaps, check_isolated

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
        :func:`.curves_from_frame`, :class:`.CurveSmoother`, :doc:`/raw-data`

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
    index = row_labels(series.index)
    stamped, clock = _read_stamps(index, read)
    zone = getattr(index, "tz", None)
    if isinstance(frequency, str) or frequency > pd.Timedelta(hours=1) or zone is None:
        zone = None
    else:  # The hour that repeats when the clocks go back is a period of its own.
        zone = datetime.timezone(index[stamped].min().utcoffset())
        clock = index[stamped].tz_convert(zone).tz_localize(None)
    # The last instant of the interval that a stamp ends, or the stamp itself.
    instants = clock - pd.Timedelta(int(closed == "right"), clock.unit)
    if isinstance(frequency, str):
        calendar = pd.period_range(instants.min(), instants.max(), freq=frequency)
        starts = calendar.start_time.as_unit(clock.unit)
        places = starts.searchsorted(instants, side="right") - 1
        _, length, argument = _PERIODS[frequency[0]]
        spans = (((calendar + 1).start_time - starts) / length).to_numpy()
        points = (clock.to_numpy() - starts.to_numpy()[places]) / spans[places]
    else:
        first = instants.min()
        first -= (first - first.normalize()) % frequency
        places = ((instants - first) // frequency).to_numpy()
        argument = next(a for a, u in _UNITS.items() if pd.Timedelta(1, u) < frequency)
        unit = pd.Timedelta(1, _UNITS[argument])
        length = frequency / unit
        points = ((clock - first) / unit).to_numpy() - places * length
    used = np.sort(pd.unique(places))
    if len(used) < min(FEWEST_LABELS, used[-1] + 1):  # Too few to show an odd one.
        stamps = clock.unique().sort_values()
        check_isolated(stamps.asi8, stamps.__getitem__, empty == "keep")
    check_gaps(used, lambda i: clock[np.argmax(places == used[i])], empty == "keep")
    if closed == "left":
        _check_closed_left(clock, places, points)
    if not isinstance(frequency, str):
        # Empty periods that will be dropped need no labels, however many there are.
        kept = np.arange(used[-1] + 1) if empty == "keep" else used
        calendar = pd.DatetimeIndex(first + frequency * kept, tz=zone)
        calendar = calendar if zone is None else calendar.tz_convert(index.tz)
        places = np.searchsorted(kept, places)
    return group_readings(
        places[read[stamped]],
        points[read[stamped]],
        values[read],
        list(calendar.astype(str)),
        empty,
        (0.0, length) if domain_range is None else domain_range,
        outside,
        [argument, *(name for name, _ in columns)],
    )


def _read_stamps(labels: pd.Index, read: Flags) -> tuple[Flags, pd.DatetimeIndex]:
    """Return which rows have a stamp, and what the local clock showed for those."""
    stamped = np.asarray(labels.notna())
    if (read & ~stamped).any():
        raise ValueError(
            f"Row {np.argmax(read & ~stamped)} has a value but no time stamp. "
            "Fill it in or drop the row."
        )
    given = labels[stamped]
    clock = local_times(given)
    if clock is None and given.dtype.kind in "iuf" and not (given % 1).any():
        clock, _ = dates_in_digits(given.to_numpy(np.int64)) or (None, None)
    elif clock is None:
        clock = dates_in_text(given)
    if clock is None:
        line = conversion(labels[stamped], "series.set_axis({})", "series.index")
        raise TypeError(
            f"The index holds {odd_label(labels[stamped])!r}, which is not a time stamp, "
            "or can be read in two ways. "
            f"Put the stamps in the index, and convert text with {line}."
        )
    return stamped, clock


def _check_closed_left(clock: pd.DatetimeIndex, places: Integers, points: Floats) -> None:
    """Warn if the last period has only its first instant, which may end the one before."""
    if not places.max() or points[places == places.max()].any() or not points.any():
        return
    # Dates seldom end an interval, unless the first also comes one step late.
    steps = np.diff(np.unique(points[places == places.max() - 1]))
    first_point = points[places == 0].min()
    starts_late = len(steps) and np.isclose(first_point, steps.min(), _MONTHS_DIFFER)
    if starts_late or not clock.is_normalized:
        warn(
            f"The last period has only its first instant, {clock.max()}. If each stamp "
            'ends its interval, as in hours 01:00 to 24:00, pass closed="right". If not, '
            "drop that reading, which would otherwise make a curve alone.",
            LabelWarning,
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
