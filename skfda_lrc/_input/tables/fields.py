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
    time = time_dimension(X)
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


def _check_unread_times(times: pd.Index) -> None:
    """Raise for decimal years that are out of order or have gaps."""
    if len(times) < 2 or not (times.dtype.kind == "f" and any(times % 1)):
        return
    steps = np.diff(times.to_numpy())
    if steps.min() <= 0 or steps.max() > _SKIPS * steps.min():
        raise ValueError(
            "The times of the surfaces are out of order or skip periods, and cannot be "
            "read as dates. Use X.sortby('time'), and add the missing periods with "
            "X.reindex; or give X ordinary dates with assign_coords."
        )


def time_dimension(X: Any) -> Any:
    dated = [dim for dim in X.dims if X[dim].dtype.kind == "M"]
    found = dated or [dim for dim in X.dims if dim in TIME_NAMES]
    if len(found) != 1:
        raise ValueError(
            f"X has the dimensions {tuple(X.dims)}, and it is not clear which is time. "
            "Give just that one dates, or call it 'time' with rename; select along any "
            "that is no argument with sel."
        )
    return found[0]
