"""Scalar covariates: matched to the curves, and turned into columns of numbers."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FData

from .._common import ROUNDING, SLACK, Flags, Floats, list_items, muted, warn
from .._drawing.labels import period_label
from .._input.coefficients import CurvesLike, as_coefficients
from .._input.tables.containers import as_pandas
from .._input.tables.dates import dates_in_text, local_times
from .._input.tables.rows import arrangement_of, counts_rows, row_labels
from .._outliers.search import in_curves
from .._storage import Stored
from ..exceptions import LabelWarning, OutlierWarning

CovariatesLike: TypeAlias = pd.DataFrame | pd.Series | ArrayLike

#: Convention. A covariate with up to 30 distinct values, like a dummy, has no outliers.
_FEW_VALUES = 30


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
        elif not isinstance(table, pd.DataFrame):
            if np.ndim(table) not in (1, 2):
                raise ValueError(
                    f"The covariates have shape {np.shape(table)}. Pass a row for each "
                    "period, and a column for each covariate."
                )
            table = pd.DataFrame(table).add_prefix("x")
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise ValueError(f"Two covariates are named {twice!r}. Rename or drop one.")
    return table.infer_objects()


def for_curves(
    table: pd.DataFrame, X: CurvesLike, labels: Sequence[Any] | None, present: Flags
) -> pd.DataFrame:
    """Return a row for each period: by label if both have labels, or else as the rows of X.

    Args:
        table: The covariates.
        X: The curves as the user passed them.
        labels: The label of each period, in time order.
        present: Which periods have a curve, and so need a row.
    """
    own = getattr(X, "index", None)
    is_same = isinstance(own, pd.Index) and own.equals(table.index)
    if not is_same and has_labels(table) and _are_named(labels):
        assert labels is not None
        return by_label(table, labels, present)
    if isinstance(own, pd.Index) and not is_same and _same_set(own, table.index):
        table = table.loc[own]
    elif not is_same and has_labels(table) and not table.index.is_monotonic_increasing:
        warn(
            "The covariates' labels are out of order, and the curves have none, so rows "
            "were paired as they stand. Sort the covariates, or label the curves.",
            LabelWarning,
        )
    if len(table) != (n := len(X)):  # type: ignore[arg-type]
        raise ValueError(
            f"The covariates have {len(table)} rows and there are {n} curves. Give a row "
            "for each curve, or label both by date, so that they can be matched."
        )
    with muted(LabelWarning):
        placed = arrangement_of(X, np.zeros(n, dtype=bool))
    rows = table.iloc[placed.rows].set_axis(placed.places)
    return rows.reindex(range(len(present)))


def has_labels(table: pd.DataFrame) -> bool:
    """Tell whether a table's index is more than row numbers."""
    return not (isinstance(table.index, pd.RangeIndex) and table.index.start == 0) and (
        not counts_rows(table.index)
    )


def by_label(table: pd.DataFrame, labels: Sequence[Any], needed: Flags) -> pd.DataFrame:
    """Return the row for each label. Others are ignored, and a needed one must exist."""
    wanted, index = (
        label_keys(labels),
        row_labels(table.index),
    )
    keys = label_keys(index)
    if not wanted.isin(keys).any() and (clock := local_times(index)) is not None:
        try:  # Curves of months or years, and covariates with a date in each.
            keys = clock.to_period(pd.Period(str(labels[-1])).freq).astype(str)
        except ValueError:
            keys = label_keys(index)
    relevant = keys.isin(wanted)
    table, keys = table[relevant], keys[relevant]
    if keys.has_duplicates:
        raise ValueError(
            f"The covariates have several rows for {keys[keys.duplicated()][0]}. Give one "
            "for each curve, for example with covariates.resample('D').mean()."
        )
    if (lacking := needed & ~wanted.isin(keys)).any():
        have = (
            f"{period_label(index[0])} to {period_label(index[-1])}" if len(index) else ""
        )
        raise ValueError(
            f"The covariates have no row for {list_items(list(wanted[lacking]))}; their "
            f"labels run from {have or 'nowhere'}. Add those rows, or correct the labels. "
            "To pair the rows by position, pass covariates.reset_index(drop=True)."
        )
    return table.set_axis(keys).reindex(wanted).reset_index(drop=True)


def _are_named(labels: Sequence[Any] | None) -> bool:
    if labels is None or labels[0] is None:
        return False
    return not counts_rows(pd.Index(list(labels), tupleize_cols=False))


def _same_set(first: pd.Index, second: pd.Index) -> bool:
    return len(first) == len(second) and first.is_unique and first.isin(second).all()


def label_keys(given: Sequence[Any] | pd.Index) -> pd.Index:
    """Write labels so that equal dates are equal text, whatever their type or format."""
    labels = pd.Index(given, tupleize_cols=False)
    if (
        isinstance(labels, pd.PeriodIndex)
        or labels.astype(str).str.fullmatch(r"\d{4}-\d\d").all()
    ):
        return labels.astype(str)
    clock = local_times(labels)
    clock = dates_in_text(labels) if clock is None else clock
    if clock is not None and clock.has_duplicates and labels.is_unique:
        clock = None  # Only its zone tells an hour that repeats from the first.
    return pd.Index(list(map(period_label, labels if clock is None else clock)))


@dataclass(frozen=True)
class Encoding(Stored):
    """How covariates become numbers.

    Attributes:
        levels: For each covariate, its categories, or None if it is a number or a truth
            value. The first category is the reference, and each other one gets a dummy.
    """

    levels: dict[Hashable, list[Any] | None]

    @classmethod
    def of(cls, table: pd.DataFrame) -> Encoding:
        """Learn from the rows that a fit uses."""
        return cls({name: _levels(name, column) for name, column in table.items()})

    @property
    def columns(self) -> dict[Hashable, list[Hashable]]:
        """For each covariate, the names of its columns of numbers."""
        return {
            name: [name] if levels is None else [f"{name}[{x}]" for x in levels[1:]]
            for name, levels in self.levels.items()
        }

    @property
    def names(self) -> list[Hashable]:
        """The names of all the columns of numbers."""
        return [name for names in self.columns.values() for name in names]

    def encode(self, table: pd.DataFrame) -> Floats:
        """Return rows of numbers, with NaN where a covariate is missing."""
        is_array = list(table.columns) == [f"x{k}" for k in range(len(self.levels))]
        table = table.set_axis(list(self.levels), axis=1) if is_array else table
        if lacking := [repr(name) for name in self.levels if name not in table.columns]:
            raise ValueError(
                f"The covariates lack {list_items(lacking)}. Pass the columns of the fit: "
                f"{list_items(list(map(repr, self.levels)))}."
            )
        parts = [np.empty((len(table), 0))]
        for name, levels in self.levels.items():
            column = table[name]
            if levels is None:
                parts.append(_numbers(name, column)[:, np.newaxis])
                continue
            codes = pd.Index(levels).get_indexer(column.astype(object))
            if len(unseen := column[(codes < 0) & column.notna()]):
                raise ValueError(
                    f"Covariate {name!r} has the category {unseen.iloc[0]!r}, which the "
                    f"fit did not see. Use one of {list_items(list(map(repr, levels)))}."
                )
            dummies = codes[:, np.newaxis] == np.arange(1, len(levels))
            parts.append(np.where(codes[:, np.newaxis] < 0, np.nan, dummies))
        return np.hstack(parts)


def _levels(name: Hashable, column: pd.Series) -> list[Any] | None:
    known = column.dropna().infer_objects()
    if known.dtype.kind in "biuf":
        return None
    if isinstance(known.dtype, pd.CategoricalDtype):
        levels = list(known.cat.remove_unused_categories().cat.categories)
    elif known.dtype.kind in "mM" or isinstance(known.dtype, pd.PeriodDtype):
        raise TypeError(
            f"Covariate {name!r} holds times. To match by them, use "
            f"covariates.set_index({name!r}). For a trend, pass the days elapsed."
        )
    else:
        levels = sorted(known.unique(), key=str)
        if pd.to_numeric(known, errors="coerce").notna().mean() > 0.5:
            raise TypeError(
                f"Covariate {name!r} holds numbers as text. Convert it with "
                'pd.to_numeric(column, errors="coerce"), or with astype("category").'
            )
    if not 1 < len(levels) <= len(known) / 2:
        raise ValueError(
            f"Covariate {name!r} has {len(levels)} distinct value(s) in {len(known)} rows, "
            "so its effect cannot be estimated. Drop it, or make it the index if it holds "
            "dates. If an empty cell means 'no', use column.notna()."
        )
    return levels


def _numbers(name: Hashable, column: pd.Series) -> Floats:
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise TypeError(f"Covariate {name!r} must hold numbers, as in the fit.") from error
    if np.isinf(values).any():
        raise ValueError(f"Covariate {name!r} is infinite. Correct it, or make it NaN.")
    return np.asarray(values)


def check_known(table: pd.DataFrame, labels: Sequence[Any], remedy: str) -> None:
    """Raise if a covariate is missing in any row."""
    for name, column in table.items():
        if len(rows := np.flatnonzero(column.isna())):
            shown = list_items([period_label(labels[row]) for row in rows.tolist()])
            raise ValueError(f"Covariate {name!r} is missing for {shown}. {remedy}")


def check_columns(
    design: Floats, names: Sequence[Hashable], others: Floats, what: str
) -> None:
    """Raise for collinear covariates, and warn of codes such as -999 among their values.

    Args:
        design: The covariates, as numbers.
        names: Their names.
        others: The model's other columns, a constant among them.
        what: Those columns, in words.
    """
    for name, column in zip(names, design.T, strict=True):
        if len(np.unique(column)) > _FEW_VALUES:
            (wild,) = in_curves(as_coefficients(column[:, np.newaxis]))
            if len(wild.values):
                warn(
                    f"Covariate {name!r} has values that stand apart from all others: "
                    f"{list_items([f'{x:.10g}' for x in np.unique(wild.values)])}. They "
                    "were used as data. If they are codes or faults, make them NaN.",
                    OutlierWarning,
                )
    centred = (design - design[:1]) - (design - design[:1]).mean(axis=0)
    scaled = centred / np.where(centred.any(axis=0), np.linalg.norm(centred, axis=0), 1)
    scaled -= others @ np.linalg.lstsq(others, scaled)[0]
    triangle = np.asarray(np.linalg.qr(scaled, mode="r"))
    for k in np.flatnonzero(np.diag(triangle) ** 2 < ROUNDING).tolist():
        weights = np.abs(np.linalg.lstsq(triangle[:k, :k], triangle[:k, k])[0])
        partners = [repr(names[j]) for j in np.flatnonzero(weights**2 > SLACK).tolist()]
        raise ValueError(
            f"The covariates are collinear: {names[k]!r} is determined by "
            f"{', '.join([*partners, what])}, so its effect cannot be told apart. Drop it."
        )
