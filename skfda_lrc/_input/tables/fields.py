"""An xarray ``DataArray``: the one rule that finds its time, and its surfaces."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FDataGrid

from ..._common import warn
from ...exceptions import LabelWarning

#: A coordinate tells the time if it holds dates, or has such a name.
TIME_NAMES = "time", "date", "year"
#: So may the first of two dimensions, where the second is the time within a period.
_PERIOD_NAMES = (*TIME_NAMES, "day", "week", "month", "period")
#: The attributes in which a file that was not decoded gives its code for no data.
_FILL_ATTRIBUTES = "_FillValue", "missing_value"
#: Convention. A step that is half as long again as the shortest skips a period.
_SKIPS = 1.5
#: An estimate in memory holds the values twice, with 8 bytes for each.
_BYTES_PER_VALUE = 16


def is_data_array(X: Any) -> bool:
    """Tell a ``DataArray``, without importing xarray."""
    return hasattr(X, "dims") and hasattr(X, "coords") and not hasattr(X, "data_vars")


def time_first(X: Any) -> Any:
    """Return a ``DataArray`` with time first and labelled, and with no axis of length 1."""
    time, labels = _find_time(X)
    if labels != time:
        X = X.drop_vars(time, errors="ignore").assign_coords({time: X[labels].variable})
    single = [dim for dim in X.dims if dim != time and X.sizes[dim] == 1]
    single = single[: X.ndim - 2]  # A scalar series keeps its one point.
    return X.isel(dict.fromkeys(single, 0), drop=True).transpose(time, ...)


def _find_time(X: Any) -> tuple[Any, Any]:
    """Return the dimension of time, and the coordinate that labels it."""
    along = {
        name: values.dims[0] for name, values in X.coords.items() if values.ndim == 1
    } | {dim: dim for dim in X.dims}
    dated = [name for name in along if _holds_dates(X[name])]
    named = [name for name in along if _is_called_time(X[name])]
    # Dates beside another dimension do not overrule one that is itself called time.
    called = [name for name in named if name in X.dims and X.sizes[name] > 1]
    if called and X.ndim > 2:
        dated = [name for name in dated if name in X.dims or along[name] in called]
    found = dated or named
    found = [name for name in found if X.sizes[along[name]] > 1] or found
    # A dimension's own labels come before those beside it.
    found = [name for name in found if name in X.indexes] or found
    found = [name for name in found if name in X.coords or len(found) == 1] or found
    dims = {along[name] for name in found}
    first = X.dims[0]
    is_period = str(first).lower() in _PERIOD_NAMES
    is_settled = dated and len(dims) == 1 and (first in dims or not is_period)
    if X.ndim == 2 and not is_settled:
        if dims and first not in dims and not is_period:
            _warn_of_second_time(X)
        found = [name for name in found if along[name] == first and first not in X.coords]
        return first, found[0] if len(found) == 1 else first
    if len(dims) != 1:
        raise ValueError(
            f"X has the dimensions {tuple(X.dims)}, and it is not clear which is time. "
            "Give just that one dates, or call it 'time' with rename; select along any "
            "that is no argument with sel."
        )
    (time,) = dims
    if len({tuple(np.argsort(X[name].to_numpy(), kind="stable")) for name in found}) > 1:
        raise ValueError(
            f"The coordinates {found} put {time!r} in different orders. Keep the one that "
            "dates the observations, and remove the others with drop_vars."
        )
    return time, next((name for name in found if name in named), found[0])


def _holds_dates(coordinate: Any) -> bool:
    if coordinate.dtype.kind != "O" or not coordinate.size:
        return bool(coordinate.dtype.kind == "M")
    return hasattr(coordinate.to_numpy()[0], "year")  # As cftime's dates and periods have.


def _is_called_time(coordinate: Any) -> bool:
    attributes = coordinate.attrs  # These two are the CF conventions' marks of time.
    is_marked = attributes.get("axis") == "T" or attributes.get("standard_name") == "time"
    return is_marked or str(coordinate.name).lower() in TIME_NAMES


def _warn_of_second_time(X: Any) -> None:
    if X[X.dims[1]].dtype.kind != "m":
        warn(
            f"Each {X.dims[0]!r} was taken as one curve, along {X.dims[1]!r}, since "
            "neither holds dates. If the curves follow each other along the second, pass "
            "X.T. Otherwise rename it, or call the first 'period'.",
            LabelWarning,
        )


def without_fill_values(X: Any) -> Any:
    """Return a ``DataArray`` with NaN for the code that its attributes state."""
    for name in _FILL_ATTRIBUTES:
        if name in X.attrs and X.dtype.kind in "iuf":
            X = X.where(~X.isin(np.asarray(X.attrs[name], X.dtype)))
    return X


def check_fits_in_memory(X: Any) -> None:
    """Raise, before a file is read, if its values cannot be held."""
    if not hasattr(os, "sysconf"):
        return
    import resource

    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
    memory = min(memory, allowed) if allowed > 0 else memory
    if _BYTES_PER_VALUE * X.size > memory:
        raise ValueError(
            f"X is too large: it needs {_BYTES_PER_VALUE * X.size / 1e9:,.0f} GB of "
            f"memory, and there are {memory / 1e9:,.0f} GB. Pass X.chunk('auto'), which "
            "Dask reads a part at a time."
        )


def in_order_of(X: Any, arguments: Sequence[str | None]) -> Any:
    """Return surfaces with their named arguments in this order; other input as it is."""
    if is_data_array(X) and X.ndim > 2:
        dims = {str(dim): dim for dim in X.dims}
        if all(name in dims for name in arguments):
            return X.transpose(..., *(dims[str(name)] for name in arguments))
    elif isinstance(X, FDataGrid) and X.argument_names != tuple(arguments):
        own = X.argument_names
        if set(own) == set(arguments) and len(set(own) - {None}) == len(own):
            order = [own.index(name) for name in arguments]
            return X.copy(
                data_matrix=X.data_matrix.transpose(0, *np.add(order, 1), -1),
                grid_points=[X.grid_points[k] for k in order],
                domain_range=[X.domain_range[k] for k in order],
                argument_names=arguments,
            )
    return X


def as_surfaces(X: Any) -> FDataGrid:
    """Return a field that has time first, with its coordinates and names."""
    time = X.dims[0]
    labels = X.get_index(time)
    _check_unread_times(labels)
    axes = []
    for dim in X.dims[1:]:
        if X[dim].dtype.kind not in "iuf":
            raise ValueError(
                f"The coordinate {dim!r} holds no numbers. Select one of its values with "
                "sel, or give it numbers with assign_coords."
            )
        axes.append(X[dim].to_numpy().astype(float))
    surfaces = FDataGrid(
        X.to_numpy()[..., np.newaxis],
        axes,
        domain_range=[(axis.min(), axis.max()) for axis in axes],
        sample_names=list(labels) if time in X.indexes else None,
        argument_names=list(map(str, X.dims[1:])),
        coordinate_names=[None if X.name is None else str(X.name)],
    )
    surfaces.time_dimension = time
    stamps = [name for name, values in X.coords.items() if time in values.dims]
    surfaces.as_consecutive = f"drop_vars({stamps}, errors='ignore')"
    if str(time).lower() not in TIME_NAMES:
        surfaces.as_consecutive += f".rename({{{time!r}: 'time'}})"
    return surfaces


def _check_unread_times(times: pd.Index) -> None:
    """Raise for decimal years that are out of order or have gaps."""
    if len(times) < 2 or not (times.dtype.kind == "f" and any(times % 1)):
        return
    steps = np.diff(times.to_numpy())
    if steps.min() <= 0 or steps.max() > _SKIPS * steps.min():
        raise ValueError(
            "The times of the surfaces are out of order or skip periods, and cannot be "
            f"read as dates. Use X.sortby({times.name!r}), and add the missing periods "
            "with X.reindex; or give X ordinary dates with assign_coords."
        )
