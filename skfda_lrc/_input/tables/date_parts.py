"""One label from several columns or index levels, such as a year, a month and a day."""

from __future__ import annotations

from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from ..._calendar.dates import Dates
from ..._calendar.words import MONTHS, YEARS, calendar_number
from ..._common import list_items
from .cells import as_argument

_SPELLINGS = {
    "year": "year yr y yy yyyy",
    "quarter": "quarter qtr q",
    "month": "month mon mo mn m mm",
    "week": "week wk w",
    "day": "day dy da d dd doy dayofyear",
    "hour": "hour hr h hh he",
    "minute": "minute min",
}
_ROLES = {word: role for role, words in _SPELLINGS.items() for word in words.split()}
#: What a nameless level after the year holds, by its largest number.
_BY_LARGEST = {4: "quarter", 12: "month", 52: "week", 53: "week", 365: "day", 366: "day"}
_LAST_DAYS = 28, 29, 30, 31


def join_labels(
    parts: pd.DataFrame, selection: Callable[[Hashable, object], str]
) -> pd.Index:
    """Return a label for each row, which is null where the parts make no date.

    Args:
        parts: The columns.
        selection: Gives the pandas line that keeps the rows with one value of a column.
    """
    roles: dict[str, pd.Series] = {}
    others = []
    for name, column in parts.reset_index(drop=True).items():
        role, values = _read_part(name, column)
        if role == "month" and {"month", "hour"} <= set(roles):  # MM, and then mm.
            role = "minute"
        if role and role not in roles:
            roles[role] = values
        elif column.nunique() > 1:  # One station's name orders nothing.
            others.append((name, values))
    others = _place_by_values(roles, others)
    if len(others) == 1 and not roles:
        return pd.Index(others[0][1])
    labels = None if others else _assemble(roles)
    if labels is not None:
        return labels
    names = list_items([repr(name) for name in parts.columns])
    problem = f"The labels have several levels, {names}, which do not make one date."
    if others:
        name, column = next((o for o in others if o[1].dtype.kind == "O"), others[0])
        line = selection(name, column.dropna().tolist()[0])
        problem += f" If {name!r} tells series apart, such as stations, take one: {line}."
    raise ValueError(
        f"{problem} For a date, call its parts 'year', 'month' and 'day', or 'year' and "
        "'doy' for the day of the year, and give the year in four digits."
    )


def _read_part(name: Hashable, column: pd.Series) -> tuple[str | None, pd.Series]:
    """Return what a column counts, if that is certain, and its numbers or dates."""
    codes, distinct = pd.factorize(column)

    def spread(values: object) -> pd.Series:
        return pd.Series(values).reindex(codes).reset_index(drop=True)

    if not len(distinct):
        return None, column
    labels = pd.Index(list(distinct))
    if labels.dtype.kind not in "iuf" and (dates := Dates.of(labels)):
        return "date", spread(dates.clock)
    months = [calendar_number(str(value), MONTHS) for value in distinct]
    if not np.isnan(months).any():
        return "month", spread(months)
    readings = [as_argument(value) for value in distinct]
    role = _ROLES.get("".join(filter(str.isalpha, str(name).lower())))
    if None in readings:
        if role and 2 * readings.count(None) < len(readings):
            raise ValueError(
                f"Column {name!r} holds {distinct[readings.index(None)]!r}, which is no "
                "part of a date. Drop the rows that are not readings, such as totals and "
                "units."
            )
        return None, column
    numbers, in_hours = np.array(readings, dtype=float).T
    if in_hours.all():
        return "hour", spread(numbers)
    if ((YEARS[0] <= numbers) & (numbers <= YEARS[1])).all() and role in (None, "year"):
        return "year", spread(numbers)
    return (role, spread(numbers)) if role not in (None, "year") else (None, column)


def _place_by_values(
    roles: dict[str, pd.Series], others: list[tuple[Hashable, pd.Series]]
) -> list[tuple[Hashable, pd.Series]]:
    """Move to ``roles`` the parts whose numbers leave no doubt, and return the rest."""
    if "year" not in roles or any(column.dtype.kind not in "iuf" for _, column in others):
        return others
    columns = sorted((column for _, column in others), key=pd.Series.max)
    missing = [role for role in ("month", "day") if role not in roles]
    trial = roles | dict(zip(missing, columns, strict=False))
    fills = len(missing) == len(columns) > 0 and trial["day"].max() in _LAST_DAYS
    if fills and trial["month"].dropna().between(1, len(MONTHS)).all():
        roles.update(trial)
        return []
    # With a name that is not a date's, or before the year, these could be stations.
    follows_year = len(roles) == len(others) == 1 and others[0][0] == 1
    if follows_year and (role := _BY_LARGEST.get(columns[0].max())):
        roles[role] = columns[0]
        return []
    return others


def _assemble(roles: dict[str, pd.Series]) -> pd.Index | None:
    """Return labels in a form that ``Calendar`` reads, or None."""
    clock = {role: roles.pop(role) for role in ("hour", "minute") if role in roles}
    kind = set(roles)
    year = roles.get("year")
    if "date" in kind:
        days = roles["date"]
        # Other parts may repeat the date, but must not tell rows with one date apart.
        if len(pd.DataFrame(roles).drop_duplicates()) > days.nunique(dropna=False):
            return None
    elif kind - {"quarter", "week"} == {"year", "month", "day"}:
        parts = {role: roles[role] for role in ("year", "month", "day")}
        days = pd.to_datetime(pd.DataFrame(parts), errors="coerce")
    elif kind == {"year", "day"}:
        starts = pd.to_datetime(pd.DataFrame({"year": year, "month": 1, "day": 1}))
        days = starts + pd.to_timedelta(roles["day"] - 1, "D")
        days = days.where(days.dt.year == year)
    elif clock or year is None:
        return None
    elif kind - {"quarter"} == {"year", "month"}:
        parts = {"year": year, "month": roles["month"], "day": 1}
        months = pd.to_datetime(pd.DataFrame(parts), errors="coerce")
        return pd.PeriodIndex(months, freq="M")
    elif kind in ({"year", "quarter"}, {"year", "week"}):
        joint = "Q" if "quarter" in kind else "-W"
        counts = roles["quarter"] if "quarter" in kind else roles["week"]
        pairs = zip(year, counts, strict=True)
        return pd.Index(
            [None if np.isnan(y + n) else f"{y:.0f}{joint}{n:.0f}" for y, n in pairs]
        )
    else:
        return pd.Index(year) if kind == {"year"} else None
    for unit, counts in clock.items():
        days = days + pd.to_timedelta(counts, unit)
    return pd.DatetimeIndex(days).rename(None)
