"""Tables and labelled arrays of other libraries, as pandas objects."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
from skfda.representation import FData

from ..._common import Flags
from ..._math.sums.chunks import is_chunked
from .fields import (
    TIME_NAMES,
    as_surfaces,
    check_fits_in_memory,
    is_data_array,
    time_first,
    without_fill_values,
)

#: An object with one of these has labels, which ``np.asarray`` would drop.
_SIGNS_OF_LABELS = ("columns", "column_names", "colnames", "dims", "__dataframe__")


@contextmanager
def as_pandas(X: Any, *, index_dates: bool = True) -> Iterator[Any]:
    """Yield a labelled container as pandas, and anything else as it is.

    Errors from the block give their remedies in pandas, so they are told to convert first.

    Args:
        X: What the user passed.
        index_dates: Whether a table without an index takes its one date column for that.
    """
    table = _converted(X, index_dates)
    try:
        yield table
    except (TypeError, ValueError) as error:
        if table is not X:
            call = "pd.DataFrame(X)" if isinstance(X, list | tuple) else "X.to_pandas()"
            error.args = (f"{error} Remedies are in pandas: begin with frame = {call}.",)
        raise


def without_column(X: Any) -> Any:
    """Return the FData that a pandas column or an xarray field holds, or else X as it is.

    A column's curves are named by the column's index, unless that has no name and counts
    from 0.
    """
    if is_data_array(X) and X.ndim > 2 and not is_chunked(X):
        return as_surfaces(_labelled(X)) if time_first(X).ndim > 2 else X
    column = X.iloc[:, 0] if isinstance(X, pd.DataFrame) and X.shape[1] == 1 else X
    if not (isinstance(column, pd.Series) and isinstance(column.array, FData)):
        return X
    index = column.index
    if index.name is None and index.equals(pd.RangeIndex(len(index))):
        return column.array
    return column.array.copy(sample_names=list(index))


def _converted(X: Any, index_dates: bool) -> Any:
    if isinstance(X, np.ndarray | FData | pd.DataFrame | pd.Series):
        return X
    if is_chunked(X) and not is_data_array(X):
        return X
    if isinstance(X, list | tuple):
        rows = [_converted(row, False) if hasattr(row, "dims") else row for row in X]
        return pd.DataFrame(rows) if any(isinstance(r, pd.Series) for r in rows) else X
    if hasattr(X, "__dask_graph__") and X.__dask_graph__() is not None:
        raise TypeError(
            f"A lazy {type(X).__name__} would be gathered whole. Pass X.compute(); or, if "
            "it holds only values, oldest first, a dask.array such as X.data or "
            "X.to_dask_array(lengths=True)."
        )
    if hasattr(X, "dims") and hasattr(X, "to_pandas"):
        return _from_xarray(X)
    wrapped = nw.from_native(X, pass_through=True)
    if isinstance(wrapped, nw.LazyFrame):
        raise TypeError(f"X is a lazy {type(X).__name__}. Pass X.collect().")
    if getattr(getattr(X, "schema", None), "pandas_metadata", None):
        frame = X.to_pandas()  # Arrow may keep the index in its metadata alone.
    elif isinstance(wrapped, nw.DataFrame):
        frame = pd.DataFrame({name: _column(wrapped[name]) for name in wrapped.columns})
        frame = _with_stored_index(frame)
    elif hasattr(X, "to_pandas"):
        frame = X.to_pandas()
    elif any(hasattr(X, sign) for sign in _SIGNS_OF_LABELS):
        raise TypeError(
            f"X is a {type(X).__name__}, whose labels cannot be read. Convert it to a "
            "pandas DataFrame, with the curves' labels in the index."
        )
    else:
        return X
    return _index_dates(frame) if index_dates and frame.ndim == 2 else frame


def _column(series: nw.Series[Any]) -> Any:
    """Convert a column without pyarrow, which polars' own ``to_pandas`` needs."""
    dtype = series.dtype
    if isinstance(dtype, nw.Enum):
        return pd.Categorical(series.to_list(), dtype.categories, ordered=True)
    if isinstance(dtype, nw.Datetime) and dtype.time_zone:
        naive = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        return pd.DatetimeIndex(naive.to_numpy(), tz="UTC").tz_convert(dtype.time_zone)
    if isinstance(dtype, nw.Int128 | nw.UInt128):  # NumPy has no such type.
        return series.cast(nw.Float64).to_numpy()
    if isinstance(dtype, nw.Date):
        return series.cast(nw.Datetime("us")).to_numpy()
    if (
        dtype.is_float()
        or dtype.is_integer()
        or isinstance(dtype, nw.Datetime | nw.Duration)
    ):
        return series.to_numpy()
    return pd.Series(series.to_list())


def _with_stored_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Restore a nameless pandas index, which Parquet and Arrow store as columns."""
    levels = [name for name in frame.columns if name.startswith("__index_level_")]
    return frame.set_index(levels).rename_axis([None] * len(levels)) if levels else frame


def _index_dates(frame: pd.DataFrame) -> pd.DataFrame:
    kinds = {name: pd.api.types.infer_dtype(column) for name, column in frame.items()}
    dates = [name for name, kind in kinds.items() if kind.startswith("date")]
    unlabelled = isinstance(frame.index, pd.RangeIndex)
    return frame.set_index(dates[0]) if unlabelled and len(dates) == 1 else frame


def _labelled(X: Any) -> Any:
    check_fits_in_memory(X)
    return without_fill_values(time_first(X))


def _from_xarray(X: Any) -> Any:
    is_dataset = hasattr(X, "data_vars")
    if not is_dataset and X.ndim > 1:
        X = _labelled(X)
    most_dimensions = 1 if is_dataset else 2
    if len(X.dims) > most_dimensions:
        raise ValueError(
            f"X has the dimensions {tuple(X.dims)}. Pass one variable, as an array with a "
            "dimension for the curves and one for their points; select along others with "
            "sel."
        )
    for dim in tuple(X.dims):  # A series' stamps, or the times of day, may lie beside it.
        along = [
            name
            for name, values in X.coords.items()
            if values.dims == (dim,) and (values.dtype.kind in "Mm" or name in TIME_NAMES)
        ]
        if dim not in X.coords and len(along) == 1:
            X = X.swap_dims({dim: along[0]})
    table = (X.reset_coords(drop=True) if is_dataset else X).to_pandas()
    if not is_dataset and table.ndim == 2 and X.dims[1] not in X.coords:
        # Without a coordinate, the columns are those of a plain array.
        return table.set_axis(
            pd.Index(np.linspace(0, 1, table.shape[1]), name=X.dims[1]), axis=1
        )
    return table


def with_cells_missing(X: Any, frame: pd.DataFrame, marks: Flags) -> Any:
    """Return a copy of a container without some cells of its pandas form, ``frame``."""
    if hasattr(X, "dims"):
        if is_data_array(X) and X.ndim > 1:
            return X.where(time_first(X).variable.copy(data=~marks))
        return X.where(~marks)
    wrapped = nw.from_native(X, pass_through=True)
    if X is frame or not isinstance(wrapped, nw.DataFrame):
        # Nullable and decimal columns keep their types; whole numbers become floats.
        return frame.mask(marks)
    changed = [
        nw.when(nw.new_series("kept", ~column, backend=wrapped.implementation))
        .then(nw.col(str(name)))
        .alias(str(name))
        for name, column in zip(frame.columns, marks.T, strict=True)
        if column.any()
    ]
    return wrapped.with_columns(*changed).to_native()


def record_features(estimator: Any, X: object) -> None:
    """Set scikit-learn's ``n_features_in_`` and ``feature_names_in_`` for a table."""
    for name in ("n_features_in_", "feature_names_in_"):
        vars(estimator).pop(name, None)
    shape = list(getattr(X, "shape", ()))
    if len(shape) == 2 and not isinstance(X, FData):
        estimator.n_features_in_ = shape[1]
        names = list(getattr(X, "columns", [None]))
        if all(isinstance(name, str) for name in names):
            estimator.feature_names_in_ = np.array(names, dtype=object)
