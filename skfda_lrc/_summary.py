"""How a result becomes a table, and shows itself in a notebook."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FDataGrid

from ._storage import Stored

Table: TypeAlias = pd.DataFrame

#: A notebook shows this many rows.
_MOST_ROWS = 10
#: Columns that describe the whole result. A notebook gives them once, above the table.
_SETTINGS = "method", "estimate", "kernel", "bandwidth", "level", "simultaneous"


class Result(Stored, ABC):
    """A result with a ``summary``, which is also what a notebook shows of it."""

    @abstractmethod
    def summary(self) -> Table:
        """Return the result as a table."""

    def _preview(self) -> Table:
        """Return the table whose first rows a notebook shows."""
        return self.summary()

    def _repr_html_(self) -> str:
        return as_html(type(self).__name__, self._preview())


def record(values: Mapping[str, Any]) -> Table:
    """Return a table of one row."""
    return pd.DataFrame([values])


def numbered(name: str, columns: Mapping[str, Any]) -> Table:
    """Return a table whose rows are counted from 1."""
    table = pd.DataFrame(columns)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name=name))


def long_table(
    functions: Mapping[str, FDataGrid],
    at: ArrayLike | None,
    before: Mapping[str, Sequence[Any]] | None = None,
    after: Mapping[str, Any] | None = None,
) -> Table:
    """Return a row for each curve, point and coordinate.

    Args:
        functions: The columns of values, all on one grid.
        at: Points to interpolate them at, in place of that grid.
        before: Leading columns, with an entry for each curve.
        after: Last columns, with an entry for each curve or one for all.
    """
    if at is not None:
        functions = {name: interpolated(f, at) for name, f in functions.items()}
    before = before or {}
    after = after or {}
    first = next(iter(functions.values()))
    curves, points, coordinates = np.indices(first.data_matrix.shape).reshape(3, -1)
    columns = {name: pd.Series(list(x)).array[curves] for name, x in before.items()}
    argument = first.argument_names[0]
    if not argument or argument in {*before, *functions, *after, "coordinate"}:
        argument = "argument"
    columns[argument] = first.grid_points[0][points]
    if first.dim_codomain > 1:
        names = [name or i for i, name in enumerate(first.coordinate_names)]
        columns["coordinate"] = pd.Series(names).array[coordinates]
    columns |= {name: f.data_matrix.ravel() for name, f in functions.items()}
    columns |= {name: np.broadcast_to(x, len(first))[curves] for name, x in after.items()}
    return pd.DataFrame(columns)


def interpolated(curves: FDataGrid, points: ArrayLike) -> FDataGrid:
    """Return curves at some points within their grid, by linear interpolation."""
    grid = curves.grid_points[0]
    at = np.unique(np.asarray(points, dtype=float))
    if not (len(at) and grid[0] <= at[0] and at[-1] <= grid[-1]):
        raise ValueError(
            f"points must lie from {grid[0]:g} to {grid[-1]:g}; got {points!r}."
        )
    values = np.apply_along_axis(lambda y: np.interp(at, grid, y), 1, curves.data_matrix)
    return curves.copy(data_matrix=values, grid_points=at)


def as_html(title: str, table: Table) -> str:
    """Write a small table. Every name is escaped, and kept from MathJax, which reads $."""
    notes = []
    has_index = table.index.name is not None
    if table.empty:
        body = "<p>None were found.</p>"
    elif len(table) == 1 and not has_index:
        body = table.map(as_text).T.to_html(header=False, border=0)
    else:
        settings = [name for name in _SETTINGS if name in table]
        notes = [f"{name}: {as_text(table[name].iloc[0])}" for name in settings]
        if len(table) > _MOST_ROWS:
            notes.append(f"first {_MOST_ROWS} of {len(table):,} rows")
        shown = table.drop(columns=settings).head(_MOST_ROWS).map(as_text)
        body = shown.reset_index(drop=not has_index).to_html(index=False, border=0)
    heading = f"<strong>{escape(title)}</strong> {escape('; '.join(notes))}"
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{heading}</p>{body}</div>'


def as_text(value: object) -> str:
    """Write a number with about four digits, and a date without its midnight."""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    return str(value)
