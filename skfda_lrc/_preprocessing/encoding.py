"""Turning covariates into columns of numbers, and checking those."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common import ROUNDING, SLACK, Floats, check_product, list_items, warn
from .._input.coefficients import as_coefficients
from .._outliers.rules import is_nines
from .._outliers.search import outliers_in_curves
from .._storage import Stored
from ..exceptions import LabelWarning, OutlierWarning
from .covariates import UNNAMED

#: Convention. A covariate with up to 30 distinct values has too few for the usual rules.
_FEW_VALUES = 30
#: Convention. A value is far from a range if it leaves it by 10 times its width; a run of
#: nines, such as -99, if by once its width.
_FAR = 10
#: The most columns of numbers. The time of a fit grows as their square.
_MOST_COLUMNS = 2000


@dataclass(frozen=True)
class Encoding(Stored):
    """How covariates become numbers.

    Attributes:
        levels: For each covariate, its categories, or None if it is a number or a truth
            value. The first category is the reference, and each other one gets a dummy.
    """

    levels: dict[Hashable, list[Any] | None]

    @classmethod
    def of(
        cls, table: pd.DataFrame, *, commonest_first: bool = False, warns: bool = True
    ) -> Encoding:
        """Learn from the rows that a fit uses.

        With ``commonest_first``, the reference does not depend on how categories are
        spelled.
        """
        levels = {
            name: _levels(name, column, commonest_first) for name, column in table.items()
        }
        encoding = cls(levels)
        n_columns = len(encoding.names)
        widest = max(levels, key=lambda name: len(levels[name] or ()), default=None)
        remedy = "Use fewer covariates."
        if levels and levels[widest]:
            remedy = (
                f"Covariate {widest!r} has {len(levels[widest] or ()):,} categories. If it "
                "is an identifier or free text, drop it; otherwise merge its categories."
            )
        if n_columns > _MOST_COLUMNS:
            raise ValueError(
                f"The covariates make {n_columns:,} columns, and the limit is "
                f"{_MOST_COLUMNS:,}. {remedy}"
            )
        check_product("The covariates", {"rows": len(table), "columns": n_columns}, remedy)
        for name, own in levels.items():
            if own and warns:
                _warn_of_odd_categories(name, table[name], own)
        return encoding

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
        check_product(
            "The covariates",
            {"rows": len(table), "columns": len(self.names)},
            "Pass fewer rows at a time.",
        )
        is_numbered = list(table.columns) == [f"x{k}" for k in range(len(self.levels))]
        if is_numbered and (UNNAMED in table.attrs or set(table) != set(self.levels)):
            table = table.set_axis(list(self.levels), axis=1)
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
            unseen = column[(codes < 0) & column.notna()]
            if len(unseen):
                raise ValueError(
                    f"Covariate {name!r} has the category {unseen.iloc[0]!r}, which the "
                    f"fit did not see. Use one of {list_items(list(map(repr, levels)))}."
                )
            dummies = codes[:, np.newaxis] == np.arange(1, len(levels))
            parts.append(np.where(codes[:, np.newaxis] < 0, np.nan, dummies))
        return np.hstack(parts)


def _levels(name: Hashable, column: pd.Series, commonest_first: bool) -> list[Any] | None:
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
        known = known.astype(object)  # Arrow's text would pass for numbers below.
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
    if commonest_first:  # Of equally common ones, the earliest.
        counts = known.astype(object).value_counts(sort=False)
        return list(counts.sort_values(ascending=False, kind="stable").index)
    return levels


def _warn_of_odd_categories(name: Hashable, column: pd.Series, levels: list[Any]) -> None:
    """Warn of categories that look like slips in typing."""
    plain = pd.Index(["".join(str(level).split()).casefold() for level in levels])
    alike = [repr(levels[k]) for k in np.flatnonzero(plain.duplicated(keep=False))]
    counts = column.astype(object).value_counts()
    single = [repr(level) for level in levels if counts[level] == 1]
    if alike:
        warn(
            f"Covariate {name!r} has the categories {list_items(alike)}, which differ only "
            "in spaces or case, and each gets its own effect. To merge them, use "
            "column.str.strip().str.lower().",
            LabelWarning,
        )
    elif single:
        warn(
            f"Covariate {name!r} has only one row of {list_items(single)}, so that effect "
            "rests on one curve. Correct the spelling, or merge it with another category.",
            LabelWarning,
        )


def _numbers(name: Hashable, column: pd.Series) -> Floats:
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise TypeError(f"Covariate {name!r} must hold numbers, as in the fit.") from error
    if np.isinf(values).any():
        raise ValueError(f"Covariate {name!r} is infinite. Correct it, or make it NaN.")
    return np.asarray(values)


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
        _warn_of_codes(name, _outlying_values(column))
    shifted = design - design[:1]  # So that a constant column becomes exactly zero.
    centred = shifted - shifted.mean(axis=0)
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


def check_new_values(design: Floats, names: Sequence[Hashable], fitted: Floats) -> None:
    """Warn of covariates, such as future ones, that lie far beyond those of the fit."""
    for name, column, earlier in zip(names, design.T, fitted.T, strict=True):
        _warn_of_codes(name, _far_values(np.unique(column), earlier))


def _outlying_values(column: Floats) -> Floats:
    distinct = np.unique(column)
    if len(distinct) > _FEW_VALUES:
        (flagged,) = outliers_in_curves(as_coefficients(column[:, np.newaxis]))
        return np.unique(flagged.values)
    # Counts and dummies may have any gaps, so only a customary code is suspect.
    nines = np.array(list(map(is_nines, distinct)))
    if np.sum(~nines) < 2:
        return np.empty(0)
    return _far_values(distinct[nines], distinct[~nines])


def _far_values(values: Floats, ordinary: Floats) -> Floats:
    low, high = np.nanmin(ordinary), np.nanmax(ordinary)
    widths = np.maximum(low - values, values - high) / (high - low)
    allowed = [1 if is_nines(value) else _FAR for value in values]
    return values[widths > allowed]


def _warn_of_codes(name: Hashable, values: Floats) -> None:
    if len(values):
        warn(
            f"Covariate {name!r} has values that stand apart from all others: "
            f"{list_items([f'{x:.10g}' for x in values])}. They were used as data. If they "
            "are codes or faults, make them NaN.",
            OutlierWarning,
        )
