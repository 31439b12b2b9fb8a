"""Listing, removing and drawing the outliers of a record."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from skfda.representation import FDataBasis, FDataGrid, FDataIrregular

from .._common import Flags, Floats, check_number
from .._drawing.axes import AxesLike, FigureLike
from .._drawing.labels import value_label
from .._drawing.outliers import draw_outliers
from .._functional.names import Names
from .._functional.surface_spaces import refuse_surfaces
from .._input.coefficients import CurvesLike, as_coefficients, as_real
from .._input.readings import Readings, as_readings, readings_of
from .._input.tables.containers import as_pandas, with_cells_missing, without_column
from .._input.tables.wide_table import WideTable, read_wide_table
from .._math.sums.chunks import refuse_chunked
from .._summary import Result
from .screening import warn_if_mostly_flagged, without_outlying_curves
from .search import Flagged, flag_readings, outliers_in_curves, outliers_in_readings
from .selection import checked_points

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Outliers(Result):
    """The outcome of :func:`find_outliers`.

    Attributes:
        cleaned: The input again, of its own kind, with the outliers missing. In a
            basis, the curves that have them are missing.

    See Also:
        :func:`find_outliers`

    Examples:
        >>> from skfda_lrc import find_outliers
        >>> from skfda_lrc.datasets import load_el_nino
        >>> X = load_el_nino()
        >>> X.data_matrix[7, 2] = -99.9
        >>> found = find_outliers(X)
        >>> found
        Outliers(1 of 732 readings)
        >>> found.cleaned.data_matrix[7, 2]
        array([nan])
    """

    cleaned: Any
    _columns: dict[str, list[Any]]
    _times: Floats
    _values: Floats
    _flags: Flags
    _labels: tuple[Any, ...]
    _names: Names

    @property
    def table(self) -> pd.DataFrame:
        """A row for each outlier, in time order.

        The columns are ``curve`` (its label, or else its position), ``argument``,
        ``value`` and ``why``, and for vector-valued curves also ``coordinate``. ``why`` is
        ``"code"`` for a repeated or customary extreme, and otherwise ``"isolated"``.
        """
        return pd.DataFrame(self._columns)

    def summary(self) -> pd.DataFrame:
        """Count the outliers.

        Returns:
            A row for each code and one for all isolated readings, for each coordinate. It
            has their number, their ``lowest`` and ``highest`` value, and their
            ``first curve`` and ``last curve``.
        """
        table = self.table
        table["code"] = table["value"].where(table["why"] == "code")
        keys = [name for name in ("coordinate", "why", "code") if name in table]
        columns = {
            "readings": ("value", "size"),
            "lowest": ("value", "min"),
            "highest": ("value", "max"),
            "first curve": ("curve", "first"),
            "last curve": ("curve", "last"),
        }
        counts = table.groupby(keys, dropna=False).agg(**columns)
        return counts.reset_index().drop(columns="code")

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw the readings along time, with the outliers marked.

        The vertical axis follows the ordinary readings. An outlier beyond it is drawn as
        a triangle at the edge, and the legend gives its value.

        Args:
            ax: The axes to draw on, one for each coordinate.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc import find_outliers
            >>> from skfda_lrc.datasets import load_el_nino
            >>> X = load_el_nino()
            >>> X.data_matrix[7, 2] = -99.9
            >>> figure = find_outliers(X).plot()
        """
        return draw_outliers(
            self._times,
            self._values,
            self._flags,
            self._labels,
            self._names,
            ax,
            fig,
        )

    def __repr__(self) -> str:
        n_read = int(np.sum(~np.isnan(self._values)))
        return f"Outliers({int(self._flags.sum()):,} of {n_read:,} readings)"


def find_outliers(X: CurvesLike, threshold: float = 1.0) -> Outliers:
    """Find codes for missing values, such as -999, and the spikes of a faulty sensor.

    A reading is an outlier if a gap separates its value from all ordinary ones. Real
    peaks of prices, rain or pollution have other peaks near them, and are left alone.

    Args:
        X: An ``FDataIrregular``, or a grid, basis, wide table or array that may hold NaN.
        threshold: How wide that gap must be, as a multiple of what the warning uses.
            Below 1, more readings are found; above 1, fewer.

    Returns:
        The outliers as ``table``, the curves without them as ``cleaned``, and a
        ``plot``. ``X`` itself is not changed.

    See Also:
        :class:`.CurveSmoother`, :class:`.OutlierWarning`, :doc:`/guide/outliers`

    References:
        :doc:`Durre et al. (2010) </reference/references>`

    Examples:
        >>> from skfda_lrc import find_outliers
        >>> from skfda_lrc.datasets import load_el_nino
        >>> X = load_el_nino()
        >>> X.data_matrix[7, 2] = -99.9
        >>> find_outliers(X).table
          curve  argument  value   why
        0  1957       3.0  -99.9  code
    """
    threshold = check_number("threshold", threshold, above=0)
    refuse_chunked(X, "Finding outliers")
    curves = without_column(X)
    if getattr(curves, "dim_domain", 1) > 1:
        refuse_surfaces("find_outliers")
    if curves is not X:
        found_in_curves = find_outliers(curves, threshold)
        name = getattr(X, "name", None)
        column = pd.Series(found_in_curves.cleaned, X.index, name=name)  # type: ignore[union-attr]
        cleaned = column.to_frame(X.columns[0]) if isinstance(X, pd.DataFrame) else column
        return replace(found_in_curves, cleaned=cleaned)
    if isinstance(X, FDataBasis):
        data = as_coefficients(X, arrange=False)
        data.scan()
        found = outliers_in_curves(data, threshold)
        points = checked_points(data.space)
        on_grid = data.space.on_grid(X(points), points, X.sample_names)
        readings = as_readings(on_grid, arrange=False)
        flags = np.zeros(readings.values.shape, dtype=bool)
        for i, flagged in enumerate(found):
            firsts = np.searchsorted(readings.curves, flagged.curves)
            offsets = np.searchsorted(points, flagged.points)
            flags[firsts + offsets, i] = True
            readings.values[flags[:, i], i] = flagged.values
        kept = without_outlying_curves(data, found)
        cleaned = X.copy(coefficients=np.array(kept.rows))
    else:
        table = None
        with as_pandas(X) as frame:
            if isinstance(frame, pd.DataFrame):
                table = read_wide_table(frame)
        if table is None:
            readings = as_readings(X, arrange=False)
        else:
            readings = readings_of(table.curves, table.periods, table.names)
        found = outliers_in_readings(readings, threshold)
        flags = flag_readings(readings, [flagged.limits for flagged in found])
        warn_if_mostly_flagged(flags, readings)
        cleaned = _cleaned(X, flags, table)
    low, high = readings.domain
    times = readings.curves + (readings.points - low) / (high - low or 1)
    return Outliers(
        cleaned,
        _table_columns(readings, flags, found),
        times,
        readings.values.copy(),
        flags,
        tuple(readings.periods.names() or [None] * readings.n_curves),
        readings.names,
    )


def _table_columns(
    readings: Readings, flags: Flags, found: list[Flagged]
) -> dict[str, list[Any]]:
    rows, coordinates = np.nonzero(flags)
    values = readings.values[rows, coordinates].tolist()
    columns = {
        "curve": readings.periods.labels_at(readings.curves[rows]),
        "argument": readings.points[rows].tolist(),
        "coordinate": [value_label(readings.names, i) for i in coordinates.tolist()],
        "value": values,
        "why": [
            "code" if value in found[i].limits.codes else "isolated"
            for value, i in zip(values, coordinates, strict=True)
        ],
    }
    if len(found) == 1:
        del columns["coordinate"]
    return columns


def _cleaned(X: Any, flags: Flags, table: WideTable | None) -> Any:
    """Return a copy of X without the flagged readings, which come in time order."""

    def cells(given: Any) -> Flags:
        """Return the flags in the shape of the given values, empty cells included."""
        values = np.asarray(as_real(given), dtype=float)
        n_coordinates = flags.shape[1]
        marks = np.zeros((values.size // n_coordinates, n_coordinates), dtype=bool)
        is_read = ~np.isnan(values).reshape(marks.shape).all(axis=1)
        marks[is_read] = flags
        return marks.reshape(values.shape)

    if isinstance(X, FDataIrregular):
        return X.copy(values=np.where(cells(X.values), np.nan, X.values))
    if isinstance(X, FDataGrid):
        return X.copy(data_matrix=np.where(cells(X.data_matrix), np.nan, X.data_matrix))
    if table is None:
        if np.ma.isMaskedArray(X):
            return np.ma.masked_where(cells(X), X)
        return np.where(cells(X), np.nan, as_real(X))
    in_time_order = cells(table.curves.data_matrix)[..., 0].astype(float)
    with as_pandas(X) as frame:
        marks = np.zeros(frame.shape, dtype=bool)
        marks[:, table.columns] = table.periods.as_given(in_time_order) == 1
        return with_cells_missing(X, frame, marks)
