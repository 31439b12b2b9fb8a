"""Reading dates and times from objects, text and digits."""

from __future__ import annotations

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from .._common import Floats, Integers, ignoring_warnings
from .words import ANY_MONTH, ANY_WEEKDAY, MONTHS, YEARS, calendar_number

_ISO_DATE = re.compile(r"\d{4}([-/])\d\d?(\1\d\d?([T ]\d.*)?)?")
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")
_ANY_DATE = re.compile(
    rf"^\d+[-/.]\d+[-/.]\d+|^\d+[-/]\d+$|\d\W*({ANY_MONTH})|\b({ANY_MONTH})[a-z]*\W+\d",
    re.I,
)
_DATE_AND_CLOCK = re.compile(r"^(.*?)(?:[\sT,]+(\d\d?:\d\d.*))?$")
_NO_FIELD = re.compile(rf"^({ANY_WEEKDAY})[a-z]*|(?<=\d)(st|nd|rd|th)\b", re.I)
_CLOCK = re.compile(
    r"(?:(\d+) days? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*([ap]m)?", re.I
)
_END_OF_DAY = re.compile(r"([T ])24(:00)+")
#: Formats that pandas does not guess.
_OTHER_FORMATS = ["%m/%d/%y", "%d/%m/%y", "%d.%m.%y", "%d-%b-%y", "%b %Y", "%b-%y", "%m/%Y"]
#: Dates in digits alone, by the number of digits after the year.
_IN_DIGITS = {4: "%Y%m%d", 3: "%Y%j", 6: "%Y%m%d%H", 8: "%Y%m%d%H%M", 10: "%Y%m%d%H%M%S"}
#: Published (POSIX): a year of two digits is one of 1969 to 2068. Years that then span
#: more than 90 probably run across that limit, so their order is uncertain.
_FIRST_SHORT_YEAR = 1969
_LONGEST_SHORT_SPAN = 90


def local_times(labels: pd.Index) -> pd.DatetimeIndex | None:
    """Return what the local clock showed, or None unless all are times or ISO text."""
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    if isinstance(labels, pd.DatetimeIndex):
        return labels.tz_localize(None)
    given = labels.to_numpy(dtype=object)
    if all(isinstance(label, str) and _PLAIN_ISO.fullmatch(label) for label in given):
        # A slice of curves has NumPy's strings as names, which pandas 2.2 refuses.
        quick = pd.to_datetime(list(map(str, given)), format="ISO8601", errors="coerce")
        if not quick.hasnans:
            return quick
    times = []
    for label in given:
        is_iso = isinstance(label, str) and _ISO_DATE.fullmatch(label.strip())
        if not (is_iso or isinstance(label, datetime.date | np.datetime64)):
            return None
        try:
            times.append(timestamp(label).tz_localize(None))
        except ValueError:
            return None
    return pd.DatetimeIndex(times)


def timestamp(label: Any) -> pd.Timestamp:
    """Read a date or ISO text, whose clock may say 24:00."""
    if not isinstance(label, str):
        return pd.Timestamp(label)
    text = str(label)  # Sliced curves have NumPy's strings, which pandas 2 refuses.
    if _END_OF_DAY.search(text):
        return pd.Timestamp(_END_OF_DAY.sub(r"\g<1>00:00", text)) + pd.Timedelta(days=1)
    return pd.Timestamp(text)


def hours_in_text(text: str) -> float | None:
    """Read a clock time or a time span, such as ``6:30 pm``, in hours."""
    clock = _CLOCK.fullmatch(text.strip())
    if clock is None:
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in clock.groups()[:4])
    if clock[5]:
        hours = hours % 12 + 12 * (clock[5].lower() == "pm")
    return 24 * days + hours + minutes / 60 + seconds / 3600


def dates_in_text(labels: pd.Index) -> pd.DatetimeIndex | None:
    """Read text such as ``13/03/2021`` or ``1 Mar 2021 06:00``, if only one format fits."""
    if not len(labels) or not looks_like_date(labels[0]):
        return None
    parts = pd.Series(labels.astype(str)).str.strip().str.extract(_DATE_AND_CLOCK)
    day_codes, days = pd.factorize(parts[0].fillna("0:00"))
    clock_codes, clocks = pd.factorize(parts[1].fillna("0:00"))
    dates = _days_in_text(list(days))
    hours = list(map(hours_in_text, clocks))
    if dates is None or None in hours:
        return None
    times = pd.to_timedelta(hours, "h").round("us")
    return pd.DatetimeIndex(dates[day_codes] + times[clock_codes], name=labels.name)


def _days_in_text(texts: list[str]) -> pd.DatetimeIndex | None:
    """Try each order of day, month and year, and return the one reading that fits all."""
    rows = [re.findall(r"\d+|[A-Za-z]+", _NO_FIELD.sub("", text)) for text in texts]
    if {len(row) for row in rows} not in ({2}, {3}):
        return None
    fields = np.array(rows).T
    named = ~np.char.isdigit(fields).all(axis=1)
    orders = ["my", "ym"] if len(fields) == 2 else ["dmy", "mdy", "ymd"]
    if orders[-1] == "ymd" and len(rows[0][0]) < 4 and (named.any() or "." in texts[0]):
        orders.pop()  # Neither 13-Mar-21 nor 13.03.21 is ever written with the year first.
    found: list[pd.DatetimeIndex] = []
    for order in orders:
        columns = dict(zip(order, fields, strict=True))
        parts = {
            "year": _years(columns["y"], "d" in order),
            "month": _numbers(columns["m"], MONTHS),
            "day": _numbers(columns["d"]) if "d" in order else 1,
        }
        if not (np.max(parts["month"]) <= 12 and np.max(parts["day"]) <= 31):
            continue
        dates = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts), errors="coerce"))
        if not dates.hasnans and not any(map(dates.equals, found)):
            found.append(dates)
    return found[0] if len(found) == 1 else None


def _numbers(texts: Any, words: tuple[str, ...] = ()) -> Floats:
    return np.array([int(t) if t.isdigit() else calendar_number(t, words) for t in texts])


def _years(texts: Any, may_be_short: bool) -> Floats:
    """Return years, or NaN. Without a day beside it, Mar-21 could be a day or a year."""
    years = _numbers(texts)
    lengths = set(map(len, texts))
    if lengths == {2} and may_be_short:
        years = _FIRST_SHORT_YEAR + (years - _FIRST_SHORT_YEAR) % 100
        return np.where(np.ptp(years) <= _LONGEST_SHORT_SPAN, years, np.nan)
    return np.where(lengths == {4}, years, np.nan)


def dates_in_digits(numbers: Integers) -> tuple[pd.DatetimeIndex, str] | None:
    """Read numbers such as 20210215 or 202102150630; return the dates and their format."""
    for digits, pattern in _IN_DIGITS.items():
        years = numbers // 10**digits
        if ((YEARS[0] <= years) & (years <= YEARS[1])).all():
            dates = pd.to_datetime(numbers.astype(str), format=pattern, errors="coerce")
            if not dates.hasnans:
                return dates, pattern
    return None


def conversion(labels: pd.Index, line: str, source: str) -> str:
    """Return a pandas line that makes text into dates: two, if day and month could swap."""
    texts = pd.Index([str(x) for x in labels if looks_like_date(x)])
    guesses = []
    if len(texts):
        # pandas warns if the day cannot be first.
        with ignoring_warnings(UserWarning, modules="pandas|skfda_lrc"):
            guesses = [guess_datetime_format(texts[0], dayfirst=d) for d in (False, True)]
        guesses = guesses if any(guesses) else _OTHER_FORMATS
    formats = [
        guess
        for guess in dict.fromkeys(filter(None, guesses))
        if not pd.to_datetime(texts, format=guess, errors="coerce", utc=True).hasnans
    ]
    calls = [line.format(f"pd.to_datetime({source}, format={f!r})") for f in formats]
    fallback = "pd.to_datetime with their format; for a span of years, its first year"
    return " or, if the day comes first, ".join(calls) or fallback


def odd_label(labels: pd.Index) -> object:
    """Return, for a message, the first label that is no date, or else the first of all."""
    odd = (x for x in labels if local_times(pd.Index([x])) is None)
    first = next(odd, labels[0])
    if looks_like_date(first):
        return next((x for x in odd if not looks_like_date(x)), first)
    return first


def looks_like_date(label: object) -> bool:
    """Tell whether a label is text in any of the usual date formats."""
    return isinstance(label, str) and bool(_ANY_DATE.search(label.strip()))
