"""Quadrature weights with labels, matched to the grid of any input."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FDataGrid

from .._common import warn
from ..exceptions import LabelWarning
from .tables.fields import is_data_array, time_first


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
        if is_data_array(X):  # X may be a section, at one of the weights' labels.
            single = [d for d in weights.indexes if d in X.coords and X[d].size == 1]
            weights = weights.sel({d: X[d].item() for d in single}, drop=True)
        weights = weights.squeeze(drop=True)
        theirs = {dim: weights.indexes.get(dim) for dim in weights.dims}
    else:
        return weights
    axes = _axes_of(X)
    values = np.asarray(weights)
    if not axes:
        return weights
    names = [name for name, _ in axes]
    if not theirs:
        return np.full(time_first(X).shape[1:], values) if is_data_array(X) else weights
    if len(axes) == len(theirs) == 1:
        if is_data_array(X) and None not in theirs and list(theirs) != names:
            warn(
                f"The weights lie along {next(iter(theirs))!r}, and were applied along "
                f"{names[0]!r}. If that is right, rename their dimension.",
                LabelWarning,
            )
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
    if not is_data_array(X) or X.ndim < 2:
        return []
    X = time_first(X)
    return [(dim, X.indexes.get(dim)) for dim in X.dims[1:]]
