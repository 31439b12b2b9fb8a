"""The words and units of the calendar."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .._common import Integers

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
#: Regular expressions for their first three letters.
ANY_MONTH, ANY_WEEKDAY = ("|".join(w[:3] for w in words) for words in (MONTHS, WEEKDAYS))

#: Convention. Digits from 1700 to 2200 may spell the year of a date. Yearly records reach
#: further back, so numbers from 1500 may be years on their own.
YEARS = (1700, 2200)
_FIRST_YEAR_ALONE = 1500

_MIDNIGHT = re.compile(r"(?<=\d{4}-\d\d-\d\d)[ T]00:00:00(\.0+)?(Z|[-+]\d\d:\d\d)?$")

YEAR = 365.25
_SPELLINGS = {
    YEAR: "y yr year",
    YEAR / 12: "m mo mon mth month",
    7.0: "w wk week",
    1.0: "d day",
    1 / 24: "h hr hour",
    1 / 1440: "min minute",
}
#: The length in days of each unit of time, by its spellings.
DAYS = {
    word + plural: days
    for days, words in _SPELLINGS.items()
    for word in words.split()
    for plural in ("", "s" * (len(word) > 1))
}


def period_label(label: object) -> str:
    """Write a curve's label, and a date without its midnight."""
    return _MIDNIGHT.sub("", str(label))


def could_be_years(numbers: Integers) -> bool:
    """Tell whether whole numbers could be years on their own."""
    return bool(_FIRST_YEAR_ALONE < numbers.min() <= numbers.max() < YEARS[1])


def calendar_number(text: str, words: Sequence[str]) -> float:
    """Return which word a text spells, in 3 letters or more, counting from 1; or NaN."""
    text = text.strip().rstrip(".").lower()
    found = (k for k, word in enumerate(words, 1) if word.startswith(text) and text[2:])
    return next(found, np.nan)
