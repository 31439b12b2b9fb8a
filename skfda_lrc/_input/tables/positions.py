"""Where names such as ``"3 Mo"``, ``"HE10"`` or ``"Apr"`` lie on the curves' argument."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

import numpy as np
import pandas as pd

from ..._calendar.words import DAYS, MONTHS, WEEKDAYS, YEAR, calendar_number
from ..._common import Flags, Floats
from .cells import as_argument

_NUMBER = r"\d+(?:[.:]\d+)?(?::\d+)?"
#: A number or a clock time between two texts. It may begin a range, or an open class.
_NUMBERED = re.compile(
    rf"(?P<prefix>\D*?)(?P<sign>[-+]?)(?P<start>{_NUMBER})"
    rf"(?P<end>\s*(?:-|\N{{EN DASH}}|_|to)\s*{_NUMBER})?\+?(?P<suffix>\D*)"
)
_VARIANTS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"(?<=\d)(st|nd|rd|th)\b", "th"),
    (r"^(under|<)\s*", "0-"),
    (r"\s*(and|or|&) (over|older|more|up|above)$", ""),
    (r"(\d+)Y(\d+)M$", lambda m: f"{12 * int(m[1]) + int(m[2])}M"),
    (r"^(\d+)\s*([ap])m$", lambda m: f"at {int(m[1]) % 12 + 12 * (m[2] in 'pP')}:00"),
]


@dataclass(frozen=True)
class Positions:
    """The numbers that some names stand for.

    Attributes:
        kind: ``"points"`` if the numbers are a grid; otherwise they give only an order.
        numbers: One for each name, or NaN for a name that is not like most others.
        unit: What the numbers count, if that is known.
    """

    kind: Literal["points", "numbered", "calendar"]
    numbers: Floats
    unit: str | None = None

    @property
    def unlike(self) -> Flags:
        """Which names are not like the others."""
        return np.isnan(self.numbers)


def read_positions(names: Sequence[object]) -> Positions | None:
    """Read names by the first rule that suits them, or return None if none does."""
    plain = _plain(names)
    if plain is not None and not plain.unlike.any():
        return plain
    texts = [_as_text(name) for name in names]
    for found in (
        _calendar(texts, MONTHS),
        _calendar(texts, WEEKDAYS),
        _numbered(_respelled(texts)),
    ):
        if found is not None and found.unlike.mean() < 0.5:
            return found
    return plain


def ends_in_duration(text: str) -> bool:
    """Tell whether a text ends in a number and a unit of time."""
    match = re.search(r"\d[ _-]?([A-Za-z]+)$", text)
    return bool(match and match[1].lower() in DAYS)


def _as_text(name: object) -> str:
    if isinstance(name, pd.Interval):
        return f"{name.left}-{name.right}"
    return str(name).strip()


def _respelled(texts: list[str]) -> list[str]:
    """Rewrite the usual variants so that each name has one number, or one range."""
    columns = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    shared = "".join(letters[0] for letters in columns)  # The start that all names have.
    # A long code before the number, which may hold digits of its own.
    code = re.match(r".*\d.*[A-Za-z][._ ]", shared)
    texts = ["x" + text[code.end() :] for text in texts] if code else texts
    unit_first = [re.fullmatch(r"([A-Za-z]+)(\d+)", text) for text in texts]
    units = {match[1].lower() if match else "" for match in unit_first}
    if len(units) > 1 and units <= set(DAYS):
        return [match[2] + match[1] for match in unit_first if match]
    for pattern, replacement in _VARIANTS:
        texts = [re.sub(pattern, replacement, text, flags=re.I) for text in texts]
    return texts


def _plain(names: Sequence[object]) -> Positions | None:
    """Read numbers, or else clock times and time spans."""
    readings = [as_argument(name) for name in names]
    kinds = Counter(reading[1] for reading in readings if reading)
    if not kinds:
        return None
    in_hours = kinds.most_common(1)[0][0]
    numbers = np.array([r[0] if r and r[1] == in_hours else np.nan for r in readings])
    return Positions("points", numbers, "hour" if in_hours else None)


def _calendar(texts: list[str], words: Sequence[str]) -> Positions:
    numbers = np.array([calendar_number(text, words) for text in texts], dtype=float)
    return Positions("calendar", numbers, "month" if words is MONTHS else "weekday")


def _numbered(texts: list[str]) -> Positions | None:
    """Read the names that have the commonest text round their number."""
    matches = [_NUMBERED.fullmatch(text) for text in texts]
    families = [match and _family(match) for match in matches]
    if not any(families):
        return None
    family = Counter(filter(None, families)).most_common(1)[0][0]
    members = np.array([own == family for own in families])
    own = [
        match for match, member in zip(matches, members, strict=True) if member and match
    ]
    numbers = np.full(len(texts), np.nan)
    numbers[members] = _signed(own)
    prefix, suffix = family
    is_duration = suffix is None
    is_range = any(match["end"] for match in own)
    if is_duration:
        lengths, unit = _lengths([_unit(match) for match in own])
        if not is_range and (not prefix or np.ptp(lengths)):
            numbers[members] *= lengths
            return Positions("points", numbers, unit)
        numbers[members] *= lengths / lengths.max()
    elif family == ("", "") and not is_range:
        return None  # These are plain numbers.
    repeats = len(np.unique(numbers[members])) < len(own)
    # Ranges that start alike are something else, such as a month and a day.
    return None if repeats and is_range else Positions("numbered", numbers)


def _unit(match: re.Match[str]) -> str:
    return match["suffix"].strip(" -_.")


def _family(match: re.Match[str]) -> tuple[str, str | None]:
    """Return the texts round a number, with None for any unit of time after it."""
    is_duration = _unit(match).lower() in DAYS
    return match["prefix"].lower(), None if is_duration else match["suffix"].lower()


def _signed(matches: list[re.Match[str]]) -> Floats:
    """Return the numbers. In t-3, t-2, t-1 the hyphen is a minus; in h-1, h-2 it is not."""
    sizes = np.array([(as_argument(match["start"]) or (np.nan,))[0] for match in matches])
    minus = np.array([match["sign"] == "-" for match in matches])
    if minus.all() and not (np.diff(sizes) < 0).all():
        return sizes
    return np.where(minus, -sizes, sizes)


def _lengths(units: list[str]) -> tuple[Floats, str | None]:
    """Return the units' lengths in years, days or hours, and which of those it is."""
    if set(units) == {"m"}:  # Months, minutes or metres.
        return np.ones(len(units)), None
    days = np.array([DAYS[unit.lower()] for unit in units])
    if days.min() < 1:  # Beside hours, m is minutes.
        return 24 * np.where([u == "m" for u in units], DAYS["min"], days), "hour"
    return (days / YEAR, "years") if days.max() > DAYS["week"] else (days, "days")
