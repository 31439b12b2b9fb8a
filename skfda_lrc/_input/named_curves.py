"""scikit-fda's curves, put in time order by their names."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from skfda.representation import FData, FDataBasis, FDataGrid

from .._calendar.gaps import is_unbroken, place_in_time
from .._calendar.periods import Periods
from .._calendar.text import looks_like_date
from .._calendar.words import period_label
from .._common import warn
from ..exceptions import LabelWarning
from .smoothed import are_consecutive, source_of
from .tables.consecutive import AS_CONSECUTIVE


def periods_of_curves(X: FData, arrange: bool = True) -> Periods:
    """Order curves by their names, as a table's rows are."""
    source = source_of(X)
    periods = replace(
        Periods.of(X.sample_names),
        skipped=None if source is None else source.skipped,
        drop_gaps_code=_drop_gaps_code(X),
        dimension=getattr(X, "time_dimension", None),
    )
    if not arrange or periods.index is None or len(X) < 2 or are_consecutive(X):
        return periods
    calendar = periods.calendar
    doubt = None
    if calendar is None:
        if all(map(looks_like_date, periods.index)):
            doubt = f"Names such as {str(X.sample_names[0])!r} do not give the time order."
    elif calendar.is_time or calendar.spell:
        is_time = calendar.is_time or calendar.are_years
        are_distinct = len(calendar.order) == len(X)
        falls = np.flatnonzero(np.diff(calendar.ticks) <= 0)
        # Numbers that repeat are classes, and not periods.
        if len(falls) and (is_time or are_distinct):
            before, after = map(period_label, calendar.labels[falls[0] : falls[0] + 2])
            fault = "are out of order" if are_distinct else "repeat"
            doubt = f"The curves' names {fault}: {after} comes after {before}."
        is_movable = (is_time and are_distinct) if len(falls) else not is_unbroken(calendar)
        if is_movable:
            remedy = f"If they are consecutive, pass X.{_as_consecutive(X)}."
            periods = periods.moved(*place_in_time(calendar, remedy))
    if doubt:
        done = "taken as they stand" if periods.places is None else "put in time order"
        warn(
            f"{doubt} The curves were {done}. To use the order that they have, without "
            f"this warning, pass X.{_as_consecutive(X)}.",
            LabelWarning,
        )
    return periods


def _drop_gaps_code(X: FData) -> str:
    if X.dim_domain > 1:
        return f"X[wanted].{_as_consecutive(X)}, where wanted flags the others"
    if isinstance(X, FDataGrid):
        return f"X[~np.isnan(X.data_matrix[:, 0, 0])].{_as_consecutive(X)}"
    without_empty = "[~np.isnan(X.coefficients[:, 0])]" if isinstance(X, FDataBasis) else ""
    return (
        f'empty="drop" when building the curves, or X{without_empty}.{_as_consecutive(X)}'
    )


def _as_consecutive(X: FData) -> str:
    """Return the call that ignores the labels. A ``DataArray`` has left its own."""
    return getattr(X, "as_consecutive", AS_CONSECUTIVE)
