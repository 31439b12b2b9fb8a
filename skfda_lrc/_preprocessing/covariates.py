"""Scalar covariates: read as a table, and matched to the curves' periods."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FData

from .._calendar.matching import match_rows
from .._calendar.periods import Periods
from .._calendar.words import period_label
from .._common import Flags, list_items, warn
from .._input.coefficients import CurvesLike
from .._input.tables.cells import check_header
from .._input.tables.containers import as_pandas
from .._input.tables.rows import counts_rows, row_labels
from ..exceptions import LabelWarning

CovariatesLike: TypeAlias = pd.DataFrame | pd.Series | ArrayLike

#: A table has this key in its ``attrs`` if the user gave its columns no names.
UNNAMED = "skfda_lrc.unnamed"


def as_table(covariates: CovariatesLike) -> pd.DataFrame:
    """Return a table with a column for each covariate. An array's are x0, x1 and so on."""
    if isinstance(covariates, FData):
        raise TypeError(
            "The covariates are curves, but must be numbers or categories, with a row for "
            "each period. Check the order of the arguments, or pass the curves' scores."
        )
    with as_pandas(covariates) as table:
        if isinstance(table, pd.Series):
            table = table.to_frame("x0" if table.name is None else table.name)
        elif isinstance(table, pd.DataFrame):
            check_header(table)
        else:
            if np.ndim(table) not in (1, 2):
                raise ValueError(
                    f"The covariates have shape {np.shape(table)}. Pass a row for each "
                    "period, and a column for each covariate."
                )
            table = pd.DataFrame(table).add_prefix("x")
            table.attrs[UNNAMED] = True
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise ValueError(f"Two covariates are named {twice!r}. Rename or drop one.")
    return table.infer_objects()


def for_curves(
    table: pd.DataFrame, X: CurvesLike, periods: Periods, present: Flags
) -> pd.DataFrame:
    """Return a row for each period: by label if both have labels, or else as the rows of X.

    Args:
        table: The covariates.
        X: The curves as the user passed them.
        periods: Their periods, in time order.
        present: Which periods have a curve, and so need a row.
    """
    own = getattr(X, "index", None)
    is_same = isinstance(own, pd.Index) and _same_labels(own, table.index)
    if not is_same and has_labels(table) and periods.index is not None:
        return by_label(table, periods, present)
    if isinstance(X, FData) and periods.are_row_numbers and _is_numbered(table):
        # Curves named 0, 1, 2 may be numbered days, or may have come from a bare table.
        if np.isin(np.flatnonzero(present), table.index).all():
            return by_label(table, replace(periods, are_row_numbers=False), present)
        warn(
            f"The curves are numbered from 0, and the covariates' {table.index.name!r} "
            "lacks some of those numbers, so rows were paired as they stand. If that is "
            "right, pass covariates.reset_index(drop=True).",
            LabelWarning,
        )
    elif isinstance(own, pd.Index) and not is_same and _same_set(own, table.index):
        table = table.loc[own]
    elif not is_same and has_labels(table) and not table.index.is_monotonic_increasing:
        warn(
            "The covariates' labels are out of order, and the curves have none, so rows "
            "were paired as they stand. Sort the covariates, or label the curves.",
            LabelWarning,
        )
    n = len(X)  # type: ignore[arg-type]
    if len(table) != n:
        raise ValueError(
            f"The covariates have {len(table)} rows and there are {n} curves. Give a row "
            "for each curve, or label both by date, so that they can be matched."
        )
    places = np.arange(n) if periods.places is None else periods.places
    rows = table[places >= 0].set_axis(places[places >= 0])
    return rows.reindex(range(len(present)))


def has_labels(table: pd.DataFrame) -> bool:
    """Tell whether a table's index is more than row numbers."""
    return not counts_rows(table.index)


def by_label(table: pd.DataFrame, periods: Periods, needed: Flags) -> pd.DataFrame:
    """Return the row for each period. Others are ignored, and a needed one must exist."""
    labels = row_labels(table.index)
    labelled = np.asarray(labels.notna())
    assert periods.index is not None
    labels = labels[labelled]
    rows = match_rows(periods.index, labels)
    if len(lacking := np.flatnonzero(needed & (rows < 0))):
        shown = list(map(period_label, periods.labels_at(lacking)))
        ends = " to ".join(map(period_label, [*labels[:1], *labels[-1:]]))
        raise ValueError(
            f"The covariates have no row for {list_items(shown)}; their labels run from "
            f"{ends or 'nowhere'}. Add those rows, or correct the labels. To pair the rows "
            "by position, pass covariates.reset_index(drop=True)."
        )
    numbered = table[labelled].reset_index(drop=True)
    return numbered.reindex(rows).reset_index(drop=True)  # A row of -1 becomes NaN.


def check_known(table: pd.DataFrame, labels: Sequence[Any], remedy: str) -> None:
    """Raise if a covariate is missing in any row."""
    for name, column in table.items():
        if len(rows := np.flatnonzero(column.isna())):
            shown = list_items([period_label(labels[row]) for row in rows.tolist()])
            raise ValueError(f"Covariate {name!r} is missing for {shown}. {remedy}")


def _is_numbered(table: pd.DataFrame) -> bool:
    return table.index.name is not None and table.index.dtype.kind in "iu"


def _same_labels(first: pd.Index, second: pd.Index) -> bool:
    """Tell whether two indexes are equal, without converting other labels to dates."""
    if isinstance(first, pd.DatetimeIndex) != isinstance(second, pd.DatetimeIndex):
        return False
    return bool(first.equals(second))


def _same_set(first: pd.Index, second: pd.Index) -> bool:
    return len(first) == len(second) and first.is_unique and first.isin(second).all()
