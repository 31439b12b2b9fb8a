"""An xarray ``DataArray`` of time and two or more other dimensions, as surfaces."""

from __future__ import annotations

from typing import Any

import numpy as np
from skfda.representation import FDataGrid

#: A coordinate tells the time if it holds times, or has such a name.
TIME_NAMES = "time", "date", "year"


def is_field(X: Any) -> bool:
    """Tell a ``DataArray`` in memory that has three dimensions or more."""
    is_array = hasattr(X, "dims") and hasattr(X, "coords") and not hasattr(X, "data_vars")
    return is_array and len(X.dims) > 2 and X.chunks is None


def as_surfaces(X: Any) -> FDataGrid:
    """Return the field with its coordinates and names."""
    time = _time_dimension(X)
    X = X.transpose(time, ...)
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
    """Return weights in a ``DataArray`` as a plain array, matched by their dimensions."""
    if not (is_field(X) and hasattr(weights, "dims")):
        return weights
    one = X.isel({_time_dimension(X): 0}, drop=True)
    if not set(weights.dims) <= set(one.dims):
        raise ValueError(
            f"The weights have the dimensions {weights.dims}. Give them some of {one.dims}."
        )
    return weights.reindex_like(one).broadcast_like(one).transpose(*one.dims).to_numpy()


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
