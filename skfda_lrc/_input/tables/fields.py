"""An xarray ``DataArray`` of time and two or more other dimensions, as surfaces."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FDataGrid

#: A coordinate tells the time if it holds times, or has such a name.
TIME_NAMES = "time", "date", "year"
#: Convention. A step that is half as long again as the shortest skips a period.
_SKIPS = 1.5


def is_field(X: Any) -> bool:
    """Tell a ``DataArray`` in memory that has three dimensions or more."""
    is_array = hasattr(X, "dims") and hasattr(X, "coords") and not hasattr(X, "data_vars")
    return is_array and len(X.dims) > 2 and X.chunks is None


def as_surfaces(X: Any) -> FDataGrid:
    """Return the field with its coordinates and names."""
    time = _time_dimension(X)
    X = X.transpose(time, ...)
    if time in X.indexes:
        _check_unread_times(X.indexes[time])
    axes = []
    for dim in X.dims[1:]:
        if X[dim].dtype.kind not in "iuf":
            raise ValueError(
                f"The coordinate {dim!r} holds no numbers. Select one of its values with "
                "sel, or give it numbers with assign_coords."
            )
        axes.append(X[dim].to_numpy().astype(float))
    return FDataGrid(
        X.to_numpy()[..., np.newaxis],
        axes,
        domain_range=[(axis.min(), axis.max()) for axis in axes],
        sample_names=list(X.indexes[time]) if time in X.indexes else None,
        argument_names=list(map(str, X.dims[1:])),
        coordinate_names=[None if X.name is None else str(X.name)],
    )


def weights_for(X: Any, weights: Any) -> Any:
    """Return labelled weights as a plain array, matched to the grid by their labels."""
    if isinstance(weights, pd.DataFrame):
        raise ValueError(
            "The weights are a DataFrame. Pass a DataArray, which is matched by its "
            "coordinates, or weights.to_numpy() in the order of the grid."
        )
    if np.ma.is_masked(weights):
        return weights.filled(0)
    if isinstance(weights, pd.Series) and not isinstance(weights.index, pd.RangeIndex):
        theirs = {weights.index.name: weights.index}
    elif hasattr(weights, "dims"):
        theirs = {dim: weights.indexes.get(dim) for dim in weights.dims}
    else:
        return weights
    axes, values = _axes_of(X), np.asarray(weights)
    if not axes:
        return weights
    names = [name for name, _ in axes]
    if len(axes) == len(theirs) == 1:
        names = list(theirs)
    if not set(theirs) <= set(names):
        raise ValueError(
            f"The weights have the dimensions {tuple(theirs)}. Give them some of "
            f"{tuple(names)}, or pass a plain array in the order of the grid."
        )
    for k, (name, labels) in enumerate(theirs.items()):
        points = axes[names.index(name)][1]
        if labels is None or points is None:
            continue
        places = labels.get_indexer(pd.Index(points))
        if (places < 0).any():
            raise ValueError(
                f"The weights have no value at {name} = {points[places.argmin()]}. Give "
                "them exactly the coordinates of the data, with the same dtype."
            )
        values = values.take(places, axis=k)
    absent = [name for name in names if name not in theirs]
    order = [*theirs, *absent]
    values = values.reshape(values.shape + (1,) * len(absent))
    return values.transpose([order.index(name) for name in names])


def _axes_of(X: Any) -> list[tuple[Any, Any]]:
    """Return the name and the points of each argument, if X has any."""
    if isinstance(X, FDataGrid):
        return list(zip(X.argument_names, X.grid_points, strict=True))
    if isinstance(X, pd.DataFrame):
        return [(X.columns.name, X.columns)]
    if not (hasattr(X, "dims") and hasattr(X, "indexes")):
        return []
    time = _time_dimension(X) if is_field(X) else next(iter(X.dims))
    return [(dim, X.indexes.get(dim)) for dim in X.dims if dim != time]


def _check_unread_times(times: pd.Index) -> None:
    """Raise for decimal years or cftime dates that are out of order or have gaps."""
    is_cftime = type(times).__name__ == "CFTimeIndex"
    if len(times) < 2 or not (is_cftime or (times.dtype.kind == "f" and any(times % 1))):
        return
    steps = np.diff(times.asi8 if is_cftime else times.to_numpy())
    if steps.min() <= 0 or steps.max() > _SKIPS * steps.min():
        raise ValueError(
            "The times of the surfaces are out of order or skip periods, and cannot be "
            "read as dates. Use X.sortby('time'), and add the missing periods with "
            "X.reindex; or give X ordinary dates with assign_coords."
        )


def _time_dimension(X: Any) -> Any:
    dated = [dim for dim in X.dims if X[dim].dtype.kind == "M"]
    found = dated or [dim for dim in X.dims if dim in TIME_NAMES]
    if len(found) != 1:
        raise ValueError(
            f"X has the dimensions {tuple(X.dims)}, and it is not clear which is time. "
            "Give just that one dates, or call it 'time' with rename; select along any "
            "that is no argument with sel."
        )
    return found[0]
